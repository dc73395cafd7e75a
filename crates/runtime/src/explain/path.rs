//! A statement that decided a value, and the loops and conditions that led to it.

use expressc_model::Body;
use expressc_model::body::{ExprId, ExprKind, Slot, SlotRole, StmtId, StmtKind};

use super::expression::is_literal;
use super::{Explainer, Focus};
use crate::eval::Eval;

const MAX_GUARDS: usize = 3;
/// Statements further out than this are not looked at.
const MAX_LEVELS: usize = 32;

impl Explainer<'_, '_> {
    /// Quotes a RETURN or an assignment after `lead`. The frame must be as that statement met it.
    pub(super) fn decisive_statement(
        &mut self,
        focus: Focus,
        statement: StmtId,
        value: ExprId,
        lead: &str,
    ) -> Eval<()> {
        let (body, range) = (focus.body, focus.body.stmts[statement].range);
        let quoted = self.quote_range(focus, range, &body.stmts[statement].kind.operands());
        let source = self.evaluator.model.source(body.file);
        let line = source.map(|it| format!(" at line {}", it.position(range.start).line));
        if !self.say(focus, range, format!("{lead} {quoted}{}", line.unwrap_or_default())) {
            return Ok(());
        }
        // A recursive call may take the same statement for other reasons.
        self.in_force.pop();
        let (focus, path) = (focus.below(), path_to(body, statement));
        for &around in path.iter().rev() {
            self.iteration(focus, around)?;
        }
        let mut guards = guards(body, &path);
        if is_literal(body, value) {
            return self.state_all(focus, &guards.iter().map(|it| it.expr).collect::<Vec<_>>());
        }
        guards.retain(|it| it.is_selector);
        guards.iter().try_for_each(|it| self.state(focus, it.expr))?;
        match *body.kind(value) {
            ExprKind::Variable(slot) if self.is_traceable(focus, slot) => {
                let value = self.value(focus, value)?;
                self.assignment(focus, slot, &value)
            }
            _ => self.state_quoted(focus, value),
        }
    }

    /// Says how far `statement` has got, if it is a loop with a variable.
    fn iteration(&mut self, focus: Focus, statement: StmtId) -> Eval<()> {
        let (body, statement) = (focus.body, &focus.body.stmts[statement]);
        let StmtKind::Repeat(repeat) = &statement.kind else { return Ok(()) };
        self.is_in_example = true;
        let Some(variable) = repeat.increment.map(|it| it.variable) else { return Ok(()) };
        let counter = self.evaluator.describe(self.evaluator.variable(variable.0));
        let mut text = format!("at `{}` = {counter}", body.slots[variable.index()].name);
        if let Some((element, aggregate)) = indexed_by(body, variable, statement.range) {
            let value = self.value(focus, element)?;
            let (quoted, described) = (self.quote(focus, element), self.evaluator.describe(&value));
            text += &format!(", where {quoted} is {described}");
            if let ExprKind::Extent(_) = body.kind(aggregate) {
                self.offenders.offer(self.evaluator.population, [value].into_iter(), true);
            }
        }
        self.say(focus, statement.range, text);
        Ok(())
    }
}

/// The first `aggregate[variable]` in `range` that needs no QUERY or loop further in, and its
/// aggregate.
fn indexed_by(
    body: &Body,
    variable: Slot,
    range: expressc_source::TextRange,
) -> Option<(ExprId, ExprId)> {
    let is_at_hand = |aggregate| match *body.kind(body.root_of(aggregate)) {
        ExprKind::Variable(slot) => body.slots[slot.index()].role != SlotRole::QueryVariable,
        ref root => matches!(root, ExprKind::Extent(_)),
    };
    body.exprs.iter().filter(|(_, it)| range.contains(it.range)).find_map(|(id, it)| {
        let ExprKind::Index { base, index } = it.kind else { return None };
        (matches!(*body.kind(index), ExprKind::Variable(slot) if slot == variable)
            && is_at_hand(base))
        .then_some((id, base))
    })
}

/// `statement`, then each statement around it.
fn path_to(body: &Body, statement: StmtId) -> Vec<StmtId> {
    let parent = |child: &StmtId| {
        body.stmts.iter().find(|(_, it)| it.kind.children().contains(child)).map(|it| it.0)
    };
    std::iter::successors(Some(statement), parent).take(MAX_LEVELS).collect()
}

struct Guard {
    expr: ExprId,
    is_selector: bool,
}

/// The conditions and selectors that were evaluated on the way to `path[0]` with no variable
/// changed since, so that they still have those values; in the order they were met.
fn guards(body: &Body, path: &[StmtId]) -> Vec<Guard> {
    let mut found = Vec::new();
    for (level, statement) in path.iter().enumerate() {
        let around = path.get(level + 1).map(|&it| &body.stmts[it].kind);
        let block: &[StmtId] = match around {
            Some(StmtKind::If { then, .. }) if then.contains(statement) => then,
            Some(StmtKind::If { otherwise: block, .. } | StmtKind::Block(block)) => block,
            Some(StmtKind::Repeat(repeat)) => &repeat.body,
            Some(_) => &[],
            None => &body.block,
        };
        let before = &block[..block.iter().position(|it| it == statement).unwrap_or(0)];
        let inert = before.iter().rev().take_while(|&&it| is_inert(body, it));
        let is_reached_unchanged = inert.clone().count() == before.len();
        // A statement under no condition was reached because the IFs before it did not return.
        let is_guarded = matches!(around, Some(StmtKind::If { .. } | StmtKind::Case { .. }));
        if found.is_empty() && !(is_guarded && is_reached_unchanged) {
            found.extend(inert.flat_map(|&it| tests_of(body, it, None)));
        }
        if !is_reached_unchanged || matches!(around, None | Some(StmtKind::Repeat(_))) {
            break;
        }
        found.extend(tests_of(body, path[level + 1], Some(*statement)));
    }
    found.truncate(MAX_GUARDS);
    found.reverse();
    found
}

/// What an IF or CASE tests, last first, on the way to the branch `taken` or to its end.
fn tests_of(body: &Body, statement: StmtId, taken: Option<StmtId>) -> Vec<Guard> {
    match &body.stmts[statement].kind {
        StmtKind::If { condition, .. } => vec![Guard { expr: *condition, is_selector: false }],
        // In `CASE TRUE OF`, the labels are the conditions.
        StmtKind::Case { selector, actions, .. } if is_literal(body, *selector) => {
            let matched = actions.iter().find(|it| Some(it.body) == taken);
            let tried = matched.map_or(&actions[..], std::slice::from_ref);
            let labels = tried.iter().flat_map(|it| &it.labels).rev();
            labels.map(|&expr| Guard { expr, is_selector: false }).collect()
        }
        StmtKind::Case { selector, .. } => vec![Guard { expr: *selector, is_selector: true }],
        _ => Vec::new(),
    }
}

/// Whether it changes no variable.
fn is_inert(body: &Body, statement: StmtId) -> bool {
    !body.statements_in(&[statement]).any(|it| {
        matches!(it, StmtKind::Assign { .. } | StmtKind::Call { .. } | StmtKind::Builtin { .. })
    })
}
