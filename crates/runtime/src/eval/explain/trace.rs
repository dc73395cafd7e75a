//! Finds the assignment that gave a flag or a count its final value, by running the body again.
//!
//! Many functions and global rules keep their verdict in one. Only the statements around its
//! assignments are stepped through here, so the evaluator pays nothing for being traceable.

use expressc_model::body::{ExprId, ExprKind, Repeat, Slot, SlotRole, StmtId, StmtKind};
use expressc_model::{Body, Logical, index_of};

use super::expression::is_literal;
use super::{Eval, Explainer, Scene};
use crate::eval::compare::Equality;
use crate::eval::statement::Flow;
use crate::{Plan, Value};

struct Trace<'s> {
    scene: Scene<'s>,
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
    /// Whether an assignment could tell more than `last`. A flag that stays as it is owes that to
    /// the first statement that made it so, but its initial value tells least of all.
    fn is_open(&self) -> bool {
        matches!(self.wanted, Outcome::Count(_))
            || self.last.as_ref().is_none_or(|it| self.scene.body.prologue.contains(&it.statement))
    }
}

struct Change {
    statement: StmtId,
    value: ExprId,
    /// The frame just before it.
    slots: Vec<Value>,
}

impl Explainer<'_, '_> {
    pub(super) fn is_traceable(&self, scene: Scene, slot: Slot) -> bool {
        scene.start.is_some()
            && scene.body.slots[slot.index()].role == SlotRole::Local
            && Outcome::of(self.evaluator.variable(slot.0)).is_some()
    }

    /// States what gave the variable in `slot` the `value` that it has at the end of the body.
    pub(super) fn assignment(&mut self, scene: Scene, slot: Slot, value: &Value) -> Eval<()> {
        let (true, Some(start), Some(wanted)) =
            (self.is_traceable(scene, slot), scene.start, Outcome::of(value))
        else {
            return Ok(());
        };
        let (body, end) = (scene.body, self.slots(scene.plan));
        let mut trace = Trace { scene, slot, wanted, assigns: assigning(body, slot), last: None };
        self.set_slots(start);
        self.evaluator.conform_parameters(scene.plan)?;
        self.trace_block(&mut trace, &body.prologue)?;
        self.trace_block(&mut trace, &body.block)?;
        if let Some(Change { statement, value, slots }) = trace.last {
            self.set_slots(&slots);
            let name = &body.slots[slot.index()].name;
            let earlier = Scene { start: None, ..scene };
            if !body.prologue.contains(&statement) {
                self.decisive_statement(earlier, statement, value, "it comes from")?;
            } else if !is_literal(body, value) {
                self.state(earlier, value)?;
            } else if let Outcome::Flag(flag) = wanted {
                let text = format!("`{name}` starts as {}, and nothing changed it", flag.keyword());
                self.say(scene, body.stmts[statement].range, text);
            }
        }
        self.set_slots(&end);
        Ok(())
    }

    fn has_wanted(&self, trace: &Trace) -> bool {
        Outcome::of(self.evaluator.variable(trace.slot.0)) == Some(trace.wanted)
    }

    fn trace_block(&mut self, trace: &mut Trace, block: &[StmtId]) -> Eval<Flow> {
        for &statement in block {
            match expressc_source::with_stack(|| self.trace_statement(trace, statement))? {
                Flow::Next => {}
                flow => return Ok(flow),
            }
        }
        Ok(Flow::Next)
    }

    fn trace_statement(&mut self, trace: &mut Trace, statement: StmtId) -> Eval<Flow> {
        let Scene { body, plan, .. } = trace.scene;
        match &body.stmts[statement].kind {
            _ if !trace.assigns[index_of(statement)] => self.run_whole(trace, statement),
            &StmtKind::Assign { value, .. } if trace.is_open() => {
                let slots = self.slots(plan);
                let flow = self.run_whole(trace, statement)?;
                trace.last = self.has_wanted(trace).then_some(Change { statement, value, slots });
                Ok(flow)
            }
            StmtKind::Block(block) => self.trace_block(trace, block),
            StmtKind::If { condition, then, otherwise } => {
                let holds = self.holds(plan, *condition)?;
                self.trace_block(trace, if holds { then } else { otherwise })
            }
            StmtKind::Case { selector, actions, otherwise } => {
                let selector = self.evaluate(plan, *selector)?;
                for action in actions {
                    for &label in &action.labels {
                        let label = self.evaluate(plan, label)?;
                        let equality = &mut Equality::value();
                        if self.evaluator.equal(&selector, &label, equality)? == Logical::True {
                            return self.trace_block(trace, &[action.body]);
                        }
                    }
                }
                self.trace_block(trace, otherwise.as_slice())
            }
            StmtKind::Repeat(repeat) => self.trace_loop(trace, statement, repeat),
            _ => self.run_whole(trace, statement),
        }
    }

    /// If the variable loses the wanted value in there, what was found before is not its origin.
    fn run_whole(&mut self, trace: &mut Trace, statement: StmtId) -> Eval<Flow> {
        let flow = self.evaluator.deeper(|it| it.run(trace.scene.plan, &[statement.into()]))?;
        if !self.has_wanted(trace) {
            trace.last = None;
        }
        Ok(flow)
    }

    fn trace_loop(&mut self, trace: &mut Trace, statement: StmtId, repeat: &Repeat) -> Eval<Flow> {
        let plan = trace.scene.plan;
        let (mut next, mut last, mut step) = (Some(0), 0, 0);
        if let Some(increment) = repeat.increment {
            let by = increment.by.map_or(Ok(Value::integer(1)), |it| self.evaluate(plan, it))?;
            match (self.evaluate(plan, increment.from)?, self.evaluate(plan, increment.to)?, by) {
                (Value::Integer(from, _), Value::Integer(to, _), Value::Integer(by, _))
                    if by != 0 =>
                {
                    (next, last, step) = (Some(from), to, by)
                }
                _ => return self.run_whole(trace, statement),
            }
        }
        while let Some(counter) = next.filter(|&it| if step > 0 { it <= last } else { it >= last })
        {
            self.evaluator.charge(1)?;
            if let Some(increment) = repeat.increment {
                *self.evaluator.variable_mut(increment.variable.0) = Value::integer(counter);
            }
            if !repeat.while_condition.map_or(Ok(true), |it| self.holds(plan, it))? {
                break;
            }
            match self.trace_block(trace, &repeat.body)? {
                Flow::Return => return Ok(Flow::Return),
                Flow::Escape => break,
                Flow::Next | Flow::Skip => {}
            }
            if repeat.until_condition.map_or(Ok(false), |it| self.holds(plan, it))? {
                break;
            }
            next = counter.checked_add(step);
        }
        Ok(Flow::Next)
    }

    fn evaluate(&mut self, plan: &Plan, expr: ExprId) -> Eval {
        self.evaluator.deeper(|it| it.eval(plan, expr.into()))
    }

    fn holds(&mut self, plan: &Plan, condition: ExprId) -> Eval<bool> {
        Ok(matches!(self.evaluate(plan, condition)?, Value::Logical(Logical::True, _)))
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
