//! `unused-loop-variable`: a REPEAT counts through an aggregate, but its body indexes that
//! aggregate with the variable of an outer loop and never reads its own:
//!
//! ```text
//! REPEAT i := 1 TO SIZEOF(rows);
//!   REPEAT j := 1 TO SIZEOF(row);
//!     sum := sum + row[i];
//! ```

use expressc_source::words::excerpt;
use expressc_source::{Code, Diagnostic, TextRange};
use rustc_hash::FxHashMap;

use super::variables::{slots_read, spelling, variable_span};
use crate::body::{Body, ExprId, ExprKind, Increment, Slot, SlotRole, StmtKind};
use crate::{BuiltinFunction, Model};

/// How many nodes of a bound or index, and how many indexings in one loop, are looked at.
const MOST_SEARCHED: usize = 64;

/// An index that reads the loop variable `variable` at `range`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Indexing {
    range: TextRange,
    variable: Slot,
}

struct Loops<'m> {
    model: &'m Model,
    body: &'m Body,
    /// By the spelling of what is indexed, in source order.
    indexings: FxHashMap<String, Vec<Indexing>>,
    /// The values that are assigned to each variable, in source order.
    values: FxHashMap<Slot, Vec<ExprId>>,
}

pub(super) fn run(model: &Model, body: &Body, found: &mut Vec<Diagnostic>) {
    if body.slots.iter().filter(|it| it.role == SlotRole::LoopVariable).count() < 2 {
        return;
    }
    let (is_read, mut loops) = (slots_read(body), None);
    for statement in body.stmts.values() {
        if let StmtKind::Repeat(repeat) = &statement.kind
            && let Some(increment) = repeat.increment
            && !is_read[increment.variable.index()]
        {
            let loops = loops.get_or_insert_with(|| Loops::of(model, body));
            found.extend(loops.fault(statement.range, increment));
        }
    }
}

impl<'m> Loops<'m> {
    fn of(model: &'m Model, body: &'m Body) -> Self {
        let mut loops =
            Self { model, body, indexings: Default::default(), values: Default::default() };
        // A misspelt name may have been meant as the variable.
        if body.exprs.values().any(|it| matches!(it.kind, ExprKind::Error)) {
            return loops;
        }
        for expr in body.exprs.values() {
            if let ExprKind::Index { base, index } | ExprKind::Slice { base, from: index, .. } =
                expr.kind
                && let Some(indexing) = loops.loop_variable_in(index)
                && let Some(spelling) = spelling(model, body, base)
            {
                loops.indexings.entry(spelling).or_default().push(indexing);
            }
        }
        loops.indexings.values_mut().for_each(|it| it.sort_unstable());
        for statement in body.stmts.values() {
            if let StmtKind::Assign { target, value } = statement.kind
                && let Some(slot) = body.variable(target)
            {
                loops.values.entry(slot).or_default().push(value);
            }
        }
        loops
    }

    /// The loop variable in an index such as `i` or `i + 1`.
    fn loop_variable_in(&self, index: ExprId) -> Option<Indexing> {
        let operands = match *self.body.kind(index) {
            ExprKind::Operation { left, right, .. } => [left, right],
            _ => [index; 2],
        };
        operands.into_iter().find_map(|operand| {
            let variable = self.body.variable(operand)?;
            (self.body.slots[variable.index()].role == SlotRole::LoopVariable)
                .then_some(Indexing { range: self.body.exprs[operand].range, variable })
        })
    }

    /// The aggregate whose size `bound` reads, directly or through the last value of a variable.
    fn counted(&self, bound: ExprId) -> Option<ExprId> {
        use BuiltinFunction::{Blength, HiBound, HiIndex, Length, SizeOf};
        let body = self.body;
        let parts = |expr| body.parts_of(expr).take(MOST_SEARCHED);
        let measured = |expr| match body.kind(expr) {
            ExprKind::Builtin {
                function: SizeOf | HiIndex | HiBound | Length | Blength,
                arguments,
            } => arguments.first().copied(),
            _ => None,
        };
        let last_value = |expr| {
            let values = self.values.get(&body.variable(expr)?)?;
            values[..values.partition_point(|&it| it < expr)].last().copied()
        };
        let through_variable =
            || parts(bound).filter_map(last_value).flat_map(parts).find_map(measured);
        parts(bound).find_map(measured).or_else(through_variable)
    }

    fn fault(&self, range: TextRange, increment: Increment) -> Option<Diagnostic> {
        let body = self.body;
        let aggregate = self.counted(increment.to).or_else(|| self.counted(increment.from))?;
        let indexings = self.indexings.get(&spelling(self.model, body, aggregate)?)?;
        let bounds_end = body.exprs[increment.by.unwrap_or(increment.to)].range.end;
        let first = indexings.partition_point(|it| it.range.start < bounds_end);
        let inside = indexings[first..].iter().take_while(|it| range.contains(it.range));
        // An outer loop gets its slot before an inner one.
        let wrong = inside.take(MOST_SEARCHED).find(|it| it.variable < increment.variable)?;
        let [own, outer] =
            [increment.variable, wrong.variable].map(|it| &body.slots[it.index()].name);
        let aggregate = excerpt(self.model.text(body.span(aggregate)), 40);
        let message = format!("the loop variable `{own}` is never read");
        Some(
            Diagnostic::new(
                Code::UnusedLoopVariable,
                variable_span(self.model, body.file.span(range)),
                message,
            )
            .with_label(format!("this counts through `{aggregate}`"))
            .with_related(
                body.file.span(wrong.range),
                format!("but `{aggregate}` is indexed with `{outer}`, from an outer loop"),
            )
            .with_help(format!("index it with `{own}`")),
        )
    }
}
