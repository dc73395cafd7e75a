//! Statements (clause 13).

use std::rc::Rc;

use expressc_model::{Logical, Operator};

use super::compare::Equality;
use super::{Eval, Evaluator, Stop};
use crate::aggregate::Outline;
use crate::plan::{Growth, Loop, NodeId, Reading, Step, StepId};
use crate::{Plan, Tag, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flow {
    Next,
    Skip,
    Escape,
    Return,
}

impl Evaluator<'_> {
    pub(super) fn run(&mut self, plan: &Plan, block: &[StepId]) -> Eval<Flow> {
        for &id in block {
            match self.step(plan, id) {
                Ok(Flow::Next) => {}
                Ok(flow) => return Ok(flow),
                Err(Stop) => return Err(self.place_failure(plan.step_span(id))),
            }
        }
        Ok(Flow::Next)
    }

    #[inline(always)]
    fn step(&mut self, plan: &Plan, id: StepId) -> Eval<Flow> {
        match plan.steps[id.0 as usize] {
            Step::Set { slot, value, runtime_type } => {
                let mut value = self.eval(plan, value)?;
                if let Some(runtime_type) = runtime_type {
                    value = self.conform(value, runtime_type, &Value::Indeterminate)?;
                }
                self.variable_mut(slot).set(value);
                Ok(Flow::Next)
            }
            Step::Grow(ref growth) => self.grow(plan, growth).map(|()| Flow::Next),
            Step::If { condition, ref then, ref otherwise } => match self.test(plan, condition)? {
                Logical::True => self.run(plan, then),
                _ if otherwise.is_empty() => Ok(Flow::Next),
                _ => self.run(plan, otherwise),
            },
            Step::Return(value) => {
                if let Some(value) = value {
                    let value = self.eval(plan, value)?;
                    self.returned.set(value);
                }
                self.last_return = Some(id);
                Ok(Flow::Return)
            }
            Step::Block(ref block) => self.run(plan, block),
            Step::Repeat(ref repeat) => self.repeat(plan, repeat),
            Step::Escape => Ok(Flow::Escape),
            Step::Skip => Ok(Flow::Skip),
            ref step => self.rare_step(plan, id, step),
        }
    }

    #[inline(never)]
    fn rare_step(&mut self, plan: &Plan, id: StepId, step: &Step) -> Eval<Flow> {
        match *step {
            Step::Case { selector, ref actions, otherwise } => {
                return self.case(plan, selector, actions, otherwise);
            }
            Step::Gather(owner) => return self.gather(plan, owner),
            Step::Preamble(ref preamble) => return self.preamble(plan, preamble),
            Step::Deep(inner) => return self.deeper(|it| it.run(plan, &[inner])),
            Step::Assign(ref place, value) => {
                let (value, location) = (self.eval(plan, value)?, self.locate(plan, place)?);
                self.assign(&location, value)?;
            }
            Step::Call(body, ref arguments) => self.call_procedure(plan, body, arguments)?,
            Step::Insert { ref list, item, position } => {
                let (list, item, position) =
                    (self.locate(plan, list)?, self.eval(plan, item)?, self.eval(plan, position)?);
                self.insert(&list, item, &position)?;
            }
            Step::Remove { ref list, position } => {
                let (list, position) = (self.locate(plan, list)?, self.eval(plan, position)?);
                self.remove(&list, &position)?;
            }
            _ => return Err(self.schema_error(plan, plan.step_span(id))),
        }
        Ok(Flow::Next)
    }

    fn case(
        &mut self,
        plan: &Plan,
        selector: NodeId,
        actions: &[(NodeId, StepId)],
        otherwise: Option<StepId>,
    ) -> Eval<Flow> {
        let selector = self.eval(plan, selector)?;
        for &(label, action) in actions {
            let label = self.eval(plan, label)?;
            if self.equal(&selector, &label, &mut Equality::value())? == Logical::True {
                return self.run(plan, &[action]);
            }
        }
        self.run(plan, otherwise.as_slice())
    }

    /// `s := s + item`. An instance goes straight into an aggregate that `s` alone holds.
    #[inline(never)]
    fn grow(&mut self, plan: &Plan, growth: &Growth) -> Eval<()> {
        let &Growth { slot, runtime_type, kind, item, sum, reading } = growth;
        let item = self.eval(plan, item)?;
        let mut whole = std::mem::take(self.variable_mut(slot));
        let owned = match (&mut whole, &item) {
            (Value::Aggregate(aggregate, Tag::NONE), Value::Instance(_)) => {
                Rc::get_mut(aggregate).filter(|it| it.outline == Outline::of(Some(kind)))
            }
            _ => None,
        };
        if let Some(aggregate) = owned {
            self.add_element(aggregate, item)?;
        } else {
            let result = self.operate(Operator::Add, reading, whole, item);
            whole = self.at(plan, sum, result)?;
            whole = self.conform(whole, runtime_type, &Value::Indeterminate)?;
        }
        self.variable_mut(slot).set(whole);
        Ok(())
    }

    #[inline(never)]
    fn repeat(&mut self, plan: &Plan, repeat: &Loop) -> Eval<Flow> {
        let Some((slot, from, to, by)) = repeat.counter else {
            loop {
                if let Some(flow) = self.iteration(plan, repeat)? {
                    return Ok(flow);
                }
            }
        };
        let (from, to) = (self.eval(plan, from)?, self.eval(plan, to)?);
        let by = by.map_or(Ok(Value::integer(1)), |by| self.eval(plan, by))?;
        let (Value::Integer(first, _), Value::Integer(last, _), Value::Integer(step, _)) =
            (&from, &to, &by)
        else {
            return self.repeat_on_reals(plan, repeat, slot, [from, to, by]);
        };
        let is_within = |it: &i64| (*step > 0 && it <= last) || (*step < 0 && it >= last);
        let mut next = Some(*first);
        while let Some(counter) = next.filter(is_within) {
            self.variable_mut(slot).set(Value::integer(counter));
            if let Some(flow) = self.iteration(plan, repeat)? {
                return Ok(flow);
            }
            next = counter.checked_add(*step);
        }
        Ok(Flow::Next)
    }

    /// A bound or step that is `?`, or a zero step, skips the loop (13.9.1).
    #[inline(never)]
    fn repeat_on_reals(
        &mut self,
        plan: &Plan,
        repeat: &Loop,
        slot: u32,
        control: [Value; 3],
    ) -> Eval<Flow> {
        if control.iter().any(Value::is_indeterminate) {
            return Ok(Flow::Next);
        }
        let [mut counter, last, step] = control;
        let (Some(_), Some(last), Some(direction)) =
            (counter.as_number(), last.as_number(), step.as_number())
        else {
            return Err(self.fail("the bounds and step of REPEAT must be numbers"));
        };
        while counter
            .as_number()
            .is_some_and(|it| (direction > 0.0 && it <= last) || (direction < 0.0 && it >= last))
        {
            *self.variable_mut(slot) = counter.clone();
            if let Some(flow) = self.iteration(plan, repeat)? {
                return Ok(flow);
            }
            counter = self.operate(Operator::Add, Reading::ByValues, counter, step.clone())?;
        }
        Ok(Flow::Next)
    }

    /// One pass; gives how the loop ends, if it does.
    #[inline]
    fn iteration(&mut self, plan: &Plan, repeat: &Loop) -> Eval<Option<Flow>> {
        self.charge(repeat.cost.into())?;
        if let Some(condition) = repeat.while_condition
            && self.test(plan, condition)? != Logical::True
        {
            return Ok(Some(Flow::Next));
        }
        match (self.run(plan, &repeat.body)?, repeat.until_condition) {
            (Flow::Return, _) => Ok(Some(Flow::Return)),
            (Flow::Escape, _) => Ok(Some(Flow::Next)),
            (_, Some(condition)) => {
                Ok((self.test(plan, condition)? == Logical::True).then_some(Flow::Next))
            }
            (_, None) => Ok(None),
        }
    }
}
