//! Runs a fused loop; see `plan/optimize/loop_fusion/mod.rs`.
//!
//! A contribution must consist of instances of the population. Any other is given as `?`, which
//! makes the producer's whole result `?`. The statements are then run as they are written.

use expressc_model::{AggregateKind, BodyId, Layer, Operator};

use super::memo_key::MemoKey;
use crate::eval::Eval;
use crate::eval::statement::Flow;
use crate::plan::optimize::loop_fusion::LoopFusion;
use crate::plan::{NodeId, Operands};
use crate::value::aggregate::Descriptor;
use crate::{Evaluator, Plan, Tag, Value};

const SET: Layer = Some(AggregateKind::Set);

impl Evaluator<'_> {
    #[inline(never)]
    pub(crate) fn fused_loop(&mut self, plan: &Plan) -> Eval<Flow> {
        let Some(fusion) = &plan.loop_fusion else { return Ok(Flow::Next) };
        let contributions = self.speculate(|this| this.eval(plan, fusion.contributions))?;
        let is_usable = |contributions: &Value| {
            !contributions.is_indeterminate()
                && self.can_add_at_once(self.variable(fusion.found), contributions)
        };
        let Some(contributions) = contributions.filter(is_usable) else {
            return self.run(plan, &fusion.written);
        };
        if self.population.size(&contributions) != Some(0) {
            let earlier = std::mem::take(self.variable_mut(fusion.found));
            let all = self.operate(Operator::Add, Operands::Aggregates, earlier, contributions)?;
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
        let Some(fusion) = &self.context.plan(owner).loop_fusion else {
            return Ok(Value::Indeterminate);
        };
        let base = self.push_arguments(plan, arguments)?;
        let result = self.call_plan(&fusion.producer, base);
        self.at(plan, id, result)
    }

    /// The contributions of all the elements of an aggregate, or that of one element.
    #[inline(never)]
    pub(crate) fn contributions(
        &mut self,
        plan: &Plan,
        owner: BodyId,
        collected: NodeId,
        may_be_element: bool,
    ) -> Eval {
        let collected = self.eval(plan, collected)?;
        match (&self.context.plan(owner).loop_fusion, self.population.elements(&collected)) {
            (Some(fusion), None) if may_be_element => self.contribution(fusion, &collected),
            (Some(fusion), Some(elements)) => {
                let none = self.empty(SET);
                elements.iter().try_fold(none, |all, element| {
                    let contribution = self.contribution(fusion, &element)?;
                    self.operate(Operator::Add, Operands::Aggregates, all, contribution)
                })
            }
            _ => Ok(Value::Indeterminate),
        }
    }

    fn contribution(&mut self, fusion: &LoopFusion, element: &Value) -> Eval {
        let (Some(work), &Value::Instance(instance)) = (&fusion.iteration.memo, element) else {
            return Ok(Value::Indeterminate);
        };
        let base = self.stack.len();
        self.stack.push(Value::Instance(instance));
        let result = self.memoized(work, base, MemoKey::new(work.id), |this: &mut Evaluator, _| {
            let caller = this.open_frame(&fusion.iteration, base)?;
            *this.variable_mut(fusion.found) = this.empty(SET);
            let flow = this.with_stack(|this| this.run(&fusion.iteration, &fusion.iteration.block));
            let found = std::mem::take(this.variable_mut(fusion.found));
            this.close_frame(caller);
            let is_usable = this.population.elements(&found).is_some_and(|it| it.are_instances());
            flow.map(|_| Some(if is_usable { found } else { Value::Indeterminate }))
        });
        self.drop_from(base);
        result.map(Option::unwrap_or_default)
    }
}
