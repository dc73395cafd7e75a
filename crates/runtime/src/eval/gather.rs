//! Runs a [`Gathering`]. Wherever a share is anything but instances of the population it is `?`,
//! and so is the whole walk; the statements are then run as they are written.

use expressc_model::{AggregateKind, BodyId, Layer, Operator};

use super::memo::{Entry, MemoKey, Portion, Task};
use super::statement::Flow;
use super::{Eval, Evaluator};
use crate::aggregate::{Aggregate, Outline};
use crate::plan::{Gathering, NodeId, Reading};
use crate::value::Values;
use crate::{Plan, Tag, Value};

const SET: Layer = Some(AggregateKind::Set);

impl Evaluator<'_> {
    pub(super) fn gather(&mut self, plan: &Plan, owner: BodyId) -> Eval<Flow> {
        let Some(gathering) = &plan.gathering else { return Ok(Flow::Next) };
        let shares = self.try_aside(|it| it.walk(plan, owner, &gathering.arguments))?;
        let is_usable = |shares: &Value| {
            !shares.is_indeterminate() && self.takes_at_once(self.variable(gathering.found), shares)
        };
        let Some(shares) = shares.filter(is_usable) else {
            return self.run(plan, &gathering.written);
        };
        if self.population.size(&shares) != Some(0) {
            let earlier = std::mem::take(self.variable_mut(gathering.found));
            let all = self.operate(Operator::Add, Reading::ByValues, earlier, shares)?;
            self.variable_mut(gathering.found).set(all);
        }
        Ok(Flow::Next)
    }

    /// Whether `found` comes to the same with all the shares at once as with one after another.
    fn takes_at_once(&self, found: &Value, shares: &Value) -> bool {
        let population = self.population;
        let Some(elements) = population.elements(found) else { return found.is_indeterminate() };
        // Adding even an empty share drops a type and bounds, and the loop may have added one.
        let is_plain =
            || population.tag(found) == Tag::NONE && population.outline(found) == Outline::of(SET);
        // To a set of aggregates, the shares would be one more element.
        !elements.get(0).is_aggregate() && (population.size(shares) != Some(0) || is_plain())
    }

    pub(super) fn walk(&mut self, plan: &Plan, owner: BodyId, arguments: &[NodeId]) -> Eval {
        let Some(gathering) = &self.context.plan(owner).gathering else {
            return Ok(Value::Indeterminate);
        };
        let base = self.push_arguments(plan, arguments)?;
        self.call_for(Task(owner, Portion::Walk), &gathering.walk, base)
    }

    /// The shares of an element, or of all those of an aggregate.
    pub(super) fn shares(&mut self, owner: BodyId, collected: &Value) -> Eval {
        let Some(elements) = self.population.elements(collected) else {
            return self.share(owner, collected);
        };
        let none = self.empty(SET);
        elements.iter().try_fold(none, |all, element| {
            let share = self.share(owner, &element)?;
            self.operate(Operator::Add, Reading::ByValues, all, share)
        })
    }

    fn share(&mut self, owner: BodyId, element: &Value) -> Eval {
        let plan = self.context.plan(owner);
        let key = MemoKey::of(Task(owner, Portion::Share), [element]);
        let (Some(gathering), Some(key), Value::Instance(_)) = (&plan.gathering, key, element)
        else {
            return Ok(Value::Indeterminate);
        };
        if let Some(entry) = self.memo.get(&key) {
            return Ok(entry.value.clone());
        }
        let steps = self.steps;
        let caller = self.open_frame(plan, self.stack.len())?;
        let share = self.one_pass(plan, gathering, element);
        self.close_frame(caller);
        let mut share = share?;
        let elements = self.population.elements(&share);
        if !elements.is_some_and(|all| all.iter().all(|it| it.as_instance().is_some())) {
            share = Value::Indeterminate;
        }
        if self.is_worth_remembering(steps) {
            self.memo.remember(key, Entry::of(share.clone()));
        }
        Ok(share)
    }

    fn one_pass(&mut self, plan: &Plan, gathering: &Gathering, element: &Value) -> Eval {
        let mut source = Values::new();
        source.push(element.share());
        *self.variable_mut(gathering.source) =
            Aggregate::new(Outline::of(SET), source).into_value();
        *self.variable_mut(gathering.counter) = Value::integer(1);
        *self.variable_mut(gathering.found) = self.empty(SET);
        self.deeper(|it| it.run(plan, &gathering.share))?;
        Ok(std::mem::take(self.variable_mut(gathering.found)))
    }
}
