//! Frames: calls of functions and procedures, and constants (9.4, 9.5, 12.8, 13.8).

use expressc_model::{AlgorithmId, BodyId, ConstantId};
use expressc_source::words::grouped;

use super::statement::Flow;
use super::{Eval, Evaluator};
use crate::plan::{Argument, NodeId};
use crate::{FailureKind, Plan, Value};

/// What a frame puts aside of its caller's.
pub(super) struct Caller {
    base: usize,
    frame_birth: u64,
}

impl Evaluator<'_> {
    /// Starts a frame whose first slots already lie on the stack from `base`.
    #[inline]
    pub(super) fn open_frame(&mut self, plan: &Plan, base: usize) -> Eval<Caller> {
        if self.frames.len() > self.limits.call_depth as usize {
            let message =
                format!("its calls nest more than {} deep", grouped(self.limits.call_depth.into()));
            return Err(self.fail_as(FailureKind::CallDepth, message));
        }
        self.charge(plan.cost.into())?;
        self.stack.resize_with(base + plan.frame_size as usize, Value::default);
        self.frames.push((plan.algorithm, base));
        let caller = Caller { base: self.base, frame_birth: self.frame_birth };
        (self.base, self.frame_birth) = (base, self.next_birth);
        Ok(caller)
    }

    #[inline]
    pub(super) fn close_frame(&mut self, caller: Caller) {
        while self.stack.len() > self.base {
            self.stack.pop().into_iter().for_each(Value::discard);
        }
        self.frames.pop();
        (self.base, self.frame_birth) = (caller.base, caller.frame_birth);
    }

    /// The value of a body that is one expression, with `subject` as SELF if it has one.
    pub(super) fn in_own_frame(&mut self, plan: &Plan, subject: &Value) -> Eval {
        let base = self.stack.len();
        if plan.has_subject {
            self.stack.push(subject.share());
        }
        let caller = self.open_frame(plan, base)?;
        let value = self.deeper(|it| it.eval(plan, plan.results[0]));
        self.close_frame(caller);
        value
    }

    #[inline(never)]
    pub(super) fn call_with(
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

    /// Gives where they start.
    #[inline]
    pub(super) fn push_arguments(&mut self, plan: &Plan, arguments: &[NodeId]) -> Eval<usize> {
        let base = self.stack.len();
        for &argument in arguments {
            match self.eval(plan, argument)? {
                Value::Partial(partial) => self.stack.push(partial.instance.clone()),
                value => self.stack.push(value),
            }
        }
        Ok(base)
    }

    pub(super) fn invoke(&mut self, plan: &Plan, base: usize) -> Eval {
        let caller = self.open_frame(plan, base)?;
        let value = self.deeper(|it| it.run_algorithm(plan));
        self.close_frame(caller);
        value
    }

    #[inline]
    pub(super) fn conform_parameters(&mut self, plan: &Plan) -> Eval<()> {
        for &(slot, runtime_type) in &plan.aggregate_parameters {
            let argument = std::mem::take(self.variable_mut(slot));
            *self.variable_mut(slot) = self.conform_argument(argument, runtime_type)?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn run_statements(&mut self, plan: &Plan) -> Eval<Flow> {
        self.conform_parameters(plan)?;
        self.run(plan, &plan.block)
    }

    /// A function that ends without RETURN gives `?`.
    #[inline]
    pub(super) fn run_algorithm(&mut self, plan: &Plan) -> Eval {
        let flow = self.run_statements(plan)?;
        let value = std::mem::take(&mut self.returned);
        match (flow, plan.result) {
            (Flow::Return, Some(runtime_type)) => {
                self.conform(value, runtime_type, &Value::Indeterminate)
            }
            _ => Ok(Value::Indeterminate),
        }
    }

    /// VAR arguments are copied in, and back out when the procedure ends.
    pub(super) fn call_procedure(
        &mut self,
        plan: &Plan,
        body: BodyId,
        arguments: &[Argument],
    ) -> Eval<()> {
        let (callee, base) = (self.context.plan(body), self.stack.len());
        let (mut changed, mut is_lent_by_value) = (Vec::new(), false);
        for (position, argument) in arguments.iter().enumerate() {
            let (Argument::Value(value) | Argument::Var(value, _)) = *argument;
            self.push_arguments(plan, &[value])?;
            if let Argument::Var(_, place) = argument {
                changed.push((position, self.locate(plan, place)?));
            } else {
                let value = self.stack[base + position].clone();
                is_lent_by_value |= self.holds_constructed(&value)?;
            }
        }
        let caller = self.open_frame(callee, base)?;
        // What the caller may change in place, so may a VAR parameter, but no other parameter.
        if !is_lent_by_value {
            self.frame_birth = caller.frame_birth;
        }
        let outcome = self.deeper(|it| it.run_algorithm(callee));
        let values: Vec<Value> =
            changed.iter().map(|it| std::mem::take(&mut self.stack[base + it.0])).collect();
        self.close_frame(caller);
        outcome?;
        changed
            .into_iter()
            .zip(values)
            .try_for_each(|((_, location), value)| self.assign(&location, value))
    }

    /// Where the innermost running frame of `algorithm` starts.
    pub(super) fn outer_base(&mut self, algorithm: AlgorithmId) -> Eval<usize> {
        match self.frames.iter().rposition(|frame| frame.0 == Some(algorithm)) {
            Some(position) => {
                self.steps += (self.frames.len() - position) as u64 / 16;
                Ok(self.frames[position].1)
            }
            None => Err(self.fail(format!(
                "a variable of `{}` is needed while it is not running",
                self.model[algorithm].name
            ))),
        }
    }

    pub(super) fn constant(&mut self, id: ConstantId) -> Eval {
        if let Some(value) = self.caches.constants.get(&id) {
            return Ok(value.clone());
        }
        let (constant, nothing) = (&self.model[id], &Value::Indeterminate);
        let plan = self.context.plan(constant.body);
        let value = self.in_own_frame(plan, nothing)?;
        let value = self.conform(value, constant.ty.into(), nothing)?;
        // One inside an algorithm may read that algorithm's parameters.
        if self.model[constant.scope].parent.is_none() || plan.is_pure {
            self.freeze(&value)?;
            self.caches.constants.insert(id, value.clone());
        }
        Ok(value)
    }
}
