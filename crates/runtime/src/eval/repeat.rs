//! REPEAT (13.9).

use expressc_model::{Logical, Operator};

use super::Eval;
use super::budget::cost;
use super::optimized::memo::MANY_ELEMENTS;
use super::statement::{Flow, Observer, Unobserved};
use crate::plan::{Loop, Operands};
use crate::{Evaluator, Plan, Value};

impl Evaluator<'_> {
    #[inline(never)]
    pub(crate) fn repeat<O: Observer>(
        &mut self,
        plan: &Plan,
        repeat: &Loop,
        observer: &mut O,
    ) -> Eval<Flow> {
        let Some((slot, from, to, by)) = repeat.counter else {
            loop {
                if let Some(flow) = self.iteration(plan, repeat, observer)? {
                    return Ok(flow);
                }
            }
        };
        let (from, to) = (self.eval(plan, from)?, self.eval(plan, to)?);
        let by = by.map_or(Ok(Value::integer(1)), |by| self.eval(plan, by))?;
        let (Value::Integer(first, _), Value::Integer(last, _), Value::Integer(increment, _)) =
            (&from, &to, &by)
        else {
            return self.repeat_on_reals(plan, repeat, observer, slot, [from, to, by]);
        };
        let control = [*first, *last, *increment];
        match &repeat.memo {
            Some(memo) if O::IS_ABSENT && first.abs_diff(*last) >= MANY_ELEMENTS as u64 - 1 => self
                .memoized_loop(memo, control, |this| {
                    this.repeat_on_integers(plan, repeat, &mut Unobserved, slot, control)
                }),
            _ => self.repeat_on_integers(plan, repeat, observer, slot, control),
        }
    }

    #[inline(always)]
    fn repeat_on_integers(
        &mut self,
        plan: &Plan,
        repeat: &Loop,
        observer: &mut impl Observer,
        slot: u32,
        [first, last, increment]: [i64; 3],
    ) -> Eval<Flow> {
        let is_within = |&it: &i64| (increment > 0 && it <= last) || (increment < 0 && it >= last);
        let mut next = Some(first);
        while let Some(counter) = next.filter(is_within) {
            self.variable_mut(slot).set(Value::integer(counter));
            if let Some(flow) = self.iteration(plan, repeat, observer)? {
                return Ok(flow);
            }
            next = counter.checked_add(increment);
        }
        Ok(Flow::Next)
    }

    /// A bound or increment that is `?`, or an increment of zero, skips the loop (13.9.1).
    #[inline(never)]
    fn repeat_on_reals(
        &mut self,
        plan: &Plan,
        repeat: &Loop,
        observer: &mut impl Observer,
        slot: u32,
        control: [Value; 3],
    ) -> Eval<Flow> {
        if control.iter().any(Value::is_indeterminate) {
            return Ok(Flow::Next);
        }
        let [mut counter, last, increment] = control;
        let (Some(_), Some(last), Some(direction)) =
            (counter.as_number(), last.as_number(), increment.as_number())
        else {
            return Err(self.fail("the bounds and step of REPEAT must be numbers"));
        };
        while counter
            .as_number()
            .is_some_and(|it| (direction > 0.0 && it <= last) || (direction < 0.0 && it >= last))
        {
            *self.variable_mut(slot) = counter.clone();
            if let Some(flow) = self.iteration(plan, repeat, observer)? {
                return Ok(flow);
            }
            counter =
                self.operate(Operator::Add, Operands::ByValues, counter, increment.clone())?;
        }
        Ok(Flow::Next)
    }

    /// One iteration, with its WHILE and UNTIL. Gives `None` if the loop goes on.
    #[inline]
    fn iteration(
        &mut self,
        plan: &Plan,
        repeat: &Loop,
        observer: &mut impl Observer,
    ) -> Eval<Option<Flow>> {
        self.charge(cost::nodes(repeat.size))?;
        if let Some(condition) = repeat.while_condition
            && self.test(plan, condition)? != Logical::True
        {
            return Ok(Some(Flow::Next));
        }
        match (self.run_observed(plan, &repeat.body, observer)?, repeat.until_condition) {
            (Flow::Return, _) => Ok(Some(Flow::Return)),
            (Flow::Escape, _) => Ok(Some(Flow::Next)),
            (_, Some(condition)) => {
                Ok((self.test(plan, condition)? == Logical::True).then_some(Flow::Next))
            }
            (_, None) => Ok(None),
        }
    }
}
