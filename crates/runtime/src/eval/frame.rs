//! The variables of the running algorithms (9.5.3, 9.5.4).
//!
//! All lie on one stack of values. A *frame* is the part of it that holds one call's parameters and
//! locals, each in its *slot*.

use expressc_model::AlgorithmId;

use super::Eval;
use super::budget::cost;
use crate::{Evaluator, Plan, Value};

/// What is restored when a frame is closed.
pub(crate) struct Caller {
    base: usize,
    frame_start: u64,
}

/// The height of the stack at some moment. A failure leaves the stack as it was where it happened,
/// so whoever goes on after one returns to a checkpoint.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoint {
    values: usize,
    frames: usize,
    base: usize,
}

impl Evaluator<'_> {
    #[inline(always)]
    pub(crate) fn variable(&self, slot: u32) -> &Value {
        &self.stack[self.base + slot as usize]
    }

    #[inline(always)]
    pub(crate) fn variable_mut(&mut self, slot: u32) -> &mut Value {
        &mut self.stack[self.base + slot as usize]
    }

    /// All the variables of the innermost frame, which is running `plan`.
    pub(crate) fn slots(&self, plan: &Plan) -> &[Value] {
        &self.stack[self.base..][..plan.frame_size as usize]
    }

    /// Starts a frame whose first slots already lie on the stack from `base`.
    #[inline]
    pub(crate) fn open_frame(&mut self, plan: &Plan, base: usize) -> Eval<Caller> {
        self.check_call_depth()?;
        self.charge(cost::nodes(plan.size))?;
        let height = base + plan.frame_size as usize;
        if self.stack.len() != height {
            self.stack.resize_with(height, Value::default);
        }
        self.frames.push((plan.algorithm, base));
        let caller = Caller { base: self.base, frame_start: self.frame_start };
        (self.base, self.frame_start) = (base, self.clock);
        Ok(caller)
    }

    /// Lets the frame that was just opened change in place whatever instances its caller may.
    pub(crate) fn adopt_instances_of(&mut self, caller: &Caller) {
        self.frame_start = caller.frame_start;
    }

    #[inline]
    pub(crate) fn close_frame(&mut self, caller: Caller) {
        self.drop_from(self.base);
        self.frames.pop();
        (self.base, self.frame_start) = (caller.base, caller.frame_start);
    }

    /// Cuts the stack back to `height`.
    #[inline(always)]
    pub(crate) fn drop_from(&mut self, height: usize) {
        while self.stack.len() > height {
            self.stack.pop().into_iter().for_each(Value::discard);
        }
    }

    /// The value of a body that is one expression, with `subject` as SELF if it has one.
    pub(crate) fn in_own_frame(&mut self, plan: &Plan, subject: &Value) -> Eval {
        let base = self.stack.len();
        if plan.has_subject {
            self.stack.push(subject.cheap_clone());
        }
        let caller = self.open_frame(plan, base)?;
        let value = self.with_stack(|this| this.eval(plan, plan.results[0]));
        self.close_frame(caller);
        value
    }

    /// Where the innermost running frame of `algorithm` starts.
    pub(crate) fn outer_base(&mut self, algorithm: AlgorithmId) -> Eval<usize> {
        match self.frames.iter().rposition(|frame| frame.0 == Some(algorithm)) {
            Some(position) => {
                self.charge_unchecked(cost::search_frames(self.frames.len() - position));
                Ok(self.frames[position].1)
            }
            None => Err(self.fail(format!(
                "a variable of `{}` is needed while it is not running",
                self.model[algorithm].name
            ))),
        }
    }

    #[inline(always)]
    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint { values: self.stack.len(), frames: self.frames.len(), base: self.base }
    }

    pub(crate) fn unwind_to(&mut self, checkpoint: Checkpoint) {
        self.stack.truncate(checkpoint.values);
        self.unmask_from(checkpoint.values);
        self.frames.truncate(checkpoint.frames);
        self.base = checkpoint.base;
    }
}
