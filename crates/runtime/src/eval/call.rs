//! Calls of functions (9.5, 12.8).

use expressc_model::BodyId;

use super::Eval;
use super::statement::Flow;
use crate::plan::NodeId;
use crate::{Evaluator, Plan, Value};

impl Evaluator<'_> {
    /// A call as it stands in an expression.
    #[inline(never)]
    pub(crate) fn call_with(
        &mut self,
        plan: &Plan,
        id: NodeId,
        body: BodyId,
        arguments: &[NodeId],
    ) -> Eval {
        let base = self.push_arguments(plan, arguments)?;
        let result = self.call(body, base);
        self.at(plan, id, result)
    }

    /// Evaluates the arguments onto the stack, and gives where they start.
    #[inline(always)]
    pub(crate) fn push_arguments(&mut self, plan: &Plan, arguments: &[NodeId]) -> Eval<usize> {
        let base = self.stack.len();
        for &argument in arguments {
            let mut value = self.eval(plan, argument)?;
            if let Value::Partial(_) = value {
                value = value.whole().clone();
            }
            self.stack.push(value);
        }
        Ok(base)
    }

    /// Calls a function whose arguments lie on the stack from `base`.
    #[inline]
    pub(crate) fn call(&mut self, body: BodyId, base: usize) -> Eval {
        self.call_plan(self.context.plan(body), base)
    }

    #[inline]
    pub(crate) fn call_plan(&mut self, plan: &Plan, base: usize) -> Eval {
        match &plan.memo {
            Some(_) if let Some(converted) = self.convert_users(plan) => converted,
            Some(memo) => self.memoized_call(plan, memo, base),
            None => self.invoke(plan, base),
        }
    }

    /// Runs the function in a frame of its own.
    pub(crate) fn invoke(&mut self, plan: &Plan, base: usize) -> Eval {
        let caller = self.open_frame(plan, base)?;
        let value = self.with_stack(|this| this.run_algorithm(plan));
        self.close_frame(caller);
        value
    }

    /// A function that ends without RETURN gives `?`.
    #[inline]
    pub(crate) fn run_algorithm(&mut self, plan: &Plan) -> Eval {
        self.conform_parameters(plan)?;
        let flow = self.run(plan, &plan.block)?;
        let value = std::mem::take(&mut self.returned);
        match (flow, plan.result) {
            (Flow::Return, Some(runtime_type)) => {
                self.conform(value, runtime_type, &Value::Indeterminate)
            }
            _ => Ok(Value::Indeterminate),
        }
    }

    /// Gives each aggregate argument the kind that its parameter declares.
    #[inline]
    pub(crate) fn conform_parameters(&mut self, plan: &Plan) -> Eval<()> {
        if !plan.type_labels.is_empty() {
            self.bind_type_labels(plan);
        }
        for &(slot, runtime_type) in &plan.aggregate_parameters {
            let argument = std::mem::take(self.variable_mut(slot));
            *self.variable_mut(slot) = self.conform_argument(argument, runtime_type)?;
        }
        Ok(())
    }
}
