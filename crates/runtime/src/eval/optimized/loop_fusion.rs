//! Runs a fused loop; see `plan/optimize/loop_fusion.rs`.
//!
//! A contribution must consist of instances of the population. Any other is given as `?`, which
//! makes the producer's whole result `?`. The statements are then run as they are written.

use expressc_model::{AggregateKind, BodyId, Layer, Operator};

use super::memo::{Entry, MemoKey, Part, Task};
use crate::eval::Eval;
use crate::eval::statement::Flow;
use crate::plan::optimize::loop_fusion::LoopFusion;
use crate::plan::{NodeId, Operands};
use crate::value::Values;
use crate::value::aggregate::{Aggregate, Descriptor};
use crate::{Evaluator, Plan, Tag, Value};

const SET: Layer = Some(AggregateKind::Set);

impl Evaluator<'_> {
    #[inline(never)]
    pub(crate) fn fused_loop(&mut self, plan: &Plan, owner: BodyId) -> Eval<Flow> {
        let Some(fusion) = &plan.loop_fusion else { return Ok(Flow::Next) };
        let contributions = self.speculate(|this| this.produce(plan, owner, &fusion.arguments))?;
        let is_usable = |contributions: &Value| {
            !contributions.is_indeterminate()
                && self.can_add_at_once(self.variable(fusion.found), contributions)
        };
        let Some(contributions) = contributions.filter(is_usable) else {
            return self.run(plan, &fusion.written);
        };
        if self.population.size(&contributions) != Some(0) {
            let earlier = std::mem::take(self.variable_mut(fusion.found));
            let all = self.operate(Operator::Add, Operands::ByValues, earlier, contributions)?;
            self.variable_mut(fusion.found).set(all);
        }
        Ok(Flow::Next)
    }

    /// Whether one union with all the contributions gives what the loop would, adding one at a
    /// time.
    fn can_add_at_once(&self, found: &Value, contributions: &Value) -> bool {
        let population = self.population;
        let Some(elements) = population.elements(found) else { return found.is_indeterminate() };
        // `+` drops the defined type and bounds of `found`, even if it adds nothing. With no
        // contributions it is unknown whether the loop would have run a `+`.
        let is_plain = || {
            population.tag(found) == Tag::NONE
                && population.descriptor(found) == Descriptor::of(SET)
        };
        // If `found` holds aggregates, `+` would take all the contributions for one element.
        !elements.get(0).is_aggregate() && (population.size(contributions) != Some(0) || is_plain())
    }

    #[inline(never)]
    pub(crate) fn fused_call(
        &mut self,
        plan: &Plan,
        id: NodeId,
        owner: BodyId,
        arguments: &[NodeId],
    ) -> Eval {
        self.located(plan, id, |this| this.produce(plan, owner, arguments))
    }

    #[inline(never)]
    pub(crate) fn contributions(
        &mut self,
        plan: &Plan,
        id: NodeId,
        owner: BodyId,
        collected: NodeId,
    ) -> Eval {
        self.located(plan, id, |this| {
            let collected = this.eval(plan, collected)?;
            this.all_contributions(owner, &collected)
        })
    }

    fn produce(&mut self, plan: &Plan, owner: BodyId, arguments: &[NodeId]) -> Eval {
        let Some(fusion) = &self.context.plan(owner).loop_fusion else {
            return Ok(Value::Indeterminate);
        };
        let base = self.push_arguments(plan, arguments)?;
        self.memoized_call(Task(owner, Part::Producer), &fusion.producer, base)
    }

    /// The contributions of an element, or of all those of an aggregate.
    fn all_contributions(&mut self, owner: BodyId, collected: &Value) -> Eval {
        let Some(elements) = self.population.elements(collected) else {
            return self.contribution(owner, collected);
        };
        let none = self.empty(SET);
        elements.iter().try_fold(none, |all, element| {
            let contribution = self.contribution(owner, &element)?;
            self.operate(Operator::Add, Operands::ByValues, all, contribution)
        })
    }

    fn contribution(&mut self, owner: BodyId, element: &Value) -> Eval {
        let plan = self.context.plan(owner);
        let key = MemoKey::of(Task(owner, Part::Contribution), [element]);
        let (Some(fusion), Some(key), Value::Instance(_)) = (&plan.loop_fusion, key, element)
        else {
            return Ok(Value::Indeterminate);
        };
        if let Some(entry) = self.memo.get(&key) {
            return Ok(entry.value.clone());
        }
        let steps = self.steps();
        let caller = self.open_frame(plan, self.stack.len())?;
        let contribution = self.one_iteration(plan, fusion, element);
        self.close_frame(caller);
        let mut contribution = contribution?;
        let elements = self.population.elements(&contribution);
        if !elements.is_some_and(|all| all.iter().all(|it| it.as_instance().is_some())) {
            contribution = Value::Indeterminate;
        }
        if self.is_worth_remembering(steps) {
            self.memo.remember(key, Entry::of(contribution.clone()));
        }
        Ok(contribution)
    }

    fn one_iteration(&mut self, plan: &Plan, fusion: &LoopFusion, element: &Value) -> Eval {
        let mut source = Values::new();
        source.push(element.cheap_clone());
        *self.variable_mut(fusion.source) =
            Aggregate::new(Descriptor::of(SET), source).into_value();
        *self.variable_mut(fusion.counter) = Value::integer(1);
        *self.variable_mut(fusion.found) = self.empty(SET);
        self.with_stack(|this| this.run(plan, &fusion.loop_body))?;
        Ok(std::mem::take(self.variable_mut(fusion.found)))
    }
}
