//! Finds the assignment that gave a flag or a count its final value, by running the body again.
//!
//! Many functions and global rules keep their verdict in such a variable. The second run has an
//! [`Observer`], so an ordinary run pays nothing for this.

use expressc_model::body::{ExprId, ExprKind, Slot, SlotRole, StmtId, StmtKind};
use expressc_model::{Body, Logical, id_at, index_of};

use super::expression::is_literal;
use super::{Explainer, Focus};
use crate::eval::Eval;
use crate::eval::statement::{Flow, Observer};
use crate::plan::StatementId;
use crate::{Evaluator, Plan, Value};

struct Trace<'s> {
    focus: Focus<'s>,
    slot: Slot,
    wanted: Outcome,
    /// For each statement, whether it is or holds an assignment to the variable.
    assigns: Vec<bool>,
    /// The assignment that made the variable `wanted`, if it is that now.
    last: Option<Change>,
}

/// The values that are traced.
#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Flag(Logical),
    Count(i64),
}

impl Outcome {
    fn of(value: &Value) -> Option<Outcome> {
        match *value {
            Value::Logical(logical, _) => Some(Outcome::Flag(logical)),
            Value::Integer(integer, _) => Some(Outcome::Count(integer)),
            _ => None,
        }
    }
}

impl Trace<'_> {
    /// Whether a later assignment would explain the value better than `last`. A count is explained
    /// by its last assignment. A flag is explained by the first that gave it the value, unless that
    /// is only its initial value.
    fn is_open(&self) -> bool {
        matches!(self.wanted, Outcome::Count(_))
            || self.last.as_ref().is_none_or(|it| self.focus.body.prologue.contains(&it.statement))
    }
}

impl Observer for Trace<'_> {
    fn statement(&mut self, evaluator: &mut Evaluator, plan: &Plan, id: StatementId) -> Eval<Flow> {
        // A statement that the body does not have was moved here by a stack check, from an id
        // that has just been observed.
        let Some(&assigns) = self.assigns.get(id.0 as usize) else {
            return evaluator.execute(plan, id, self);
        };
        let statement: StmtId = id_at(id.0 as usize);
        let change = match self.focus.body.stmts[statement].kind {
            StmtKind::Assign { value, .. } if assigns && self.is_open() => {
                Some(Change { statement, value, slots: evaluator.slots(plan).to_vec() })
            }
            StmtKind::Assign { .. } => None,
            _ if assigns => return evaluator.execute(plan, id, self),
            _ => None,
        };
        let flow = evaluator.run(plan, &[id])?;
        if Outcome::of(evaluator.variable(self.slot.0)) != Some(self.wanted) {
            // The variable has lost the value, so no earlier assignment is where it came from.
            self.last = None;
        } else if change.is_some() {
            self.last = change;
        }
        Ok(flow)
    }
}

struct Change {
    statement: StmtId,
    value: ExprId,
    /// The frame just before it.
    slots: Vec<Value>,
}

impl Explainer<'_, '_> {
    pub(super) fn is_traceable(&self, focus: Focus, slot: Slot) -> bool {
        focus.start.is_some()
            && focus.body.slots[slot.index()].role == SlotRole::Local
            && Outcome::of(self.evaluator.variable(slot.0)).is_some()
    }

    /// States what gave the variable in `slot` the `value` that it has at the end of the body.
    pub(super) fn assignment(&mut self, focus: Focus, slot: Slot, value: &Value) -> Eval<()> {
        let (true, Some(start), Some(wanted)) =
            (self.is_traceable(focus, slot), focus.start, Outcome::of(value))
        else {
            return Ok(());
        };
        let (body, end) = (focus.body, self.slots(focus.plan));
        let mut trace = Trace { focus, slot, wanted, assigns: assigning(body, slot), last: None };
        self.set_slots(start);
        self.evaluator.conform_parameters(focus.plan)?;
        let block = focus.written_block();
        self.evaluator.with_stack(|this| this.run_observed(focus.plan, &block, &mut trace))?;
        if let Some(Change { statement, value, slots }) = trace.last {
            self.set_slots(&slots);
            let name = &body.slots[slot.index()].name;
            let earlier = Focus { start: None, ..focus };
            if !body.prologue.contains(&statement) {
                self.decisive_statement(earlier, statement, value, "it comes from")?;
            } else if !is_literal(body, value) {
                self.state(earlier, value)?;
            } else if let Outcome::Flag(flag) = wanted {
                let text = format!("`{name}` starts as {}, and nothing changed it", flag.keyword());
                self.say(focus, body.stmts[statement].range, text);
            }
        }
        self.set_slots(&end);
        Ok(())
    }
}

fn assigning(body: &Body, slot: Slot) -> Vec<bool> {
    let mut assigns = Vec::with_capacity(body.stmts.len());
    for (_, statement) in body.stmts.iter() {
        assigns.push(match statement.kind {
            StmtKind::Assign { target, .. } => {
                matches!(*body.kind(target), ExprKind::Variable(it) if it == slot)
            }
            ref kind => kind.children().into_iter().any(|it| assigns[index_of(it)]),
        });
    }
    assigns
}
