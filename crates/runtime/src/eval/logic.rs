//! Conditions, and NOT, AND, OR and XOR in Kleene's three-valued logic (12.4).

use expressc_model::Logical;

use super::budget::cost;
use super::{Eval, Stop};
use crate::plan::{Node, NodeId};
use crate::{Evaluator, FailureKind, Plan, Value};

/// A recursion that is too deep is recovered from only in this many outermost frames. To try both
/// operands at every level of an endless recursion would never end either.
const MAX_FRAMES_TO_RECOVER: usize = 4;

impl Evaluator<'_> {
    /// The value of a condition; `?` is read as UNKNOWN.
    ///
    /// Each arm is a leaf or a single call, so this function needs no stack frame.
    pub(crate) fn test(&mut self, plan: &Plan, id: NodeId) -> Eval<Logical> {
        match *plan.node(id) {
            Node::Logical(value) => Ok(value),
            Node::Not(operand) => self.not(plan, operand),
            Node::And(first, second) => self.connective(plan, first, second, Logical::False),
            Node::Or(first, second) => self.connective(plan, first, second, Logical::True),
            Node::Xor(left, right) => self.xor(plan, id, left, right),
            Node::Compare(operator, left, right) => {
                self.comparison(plan, id, operator, left, right)
            }
            Node::In(item, aggregate) => self.is_in(plan, id, item, aggregate),
            Node::Like(text, pattern) => self.like(plan, id, text, pattern),
            Node::Interval(ref operands, operators) => self.interval(plan, id, operands, operators),

            // What the rewrites have made. These functions are in `optimized/`.
            Node::CompareSize { operator, slot, limit, written } => {
                self.compare_size(plan, operator, (slot, limit), written)
            }
            Node::CompareInteger(operator, left, right) => {
                self.compare_integer(plan, id, operator, left, right)
            }
            Node::RecordedTest(ref test) if self.masked.is_empty() => self.test(plan, test.written),
            Node::HasType(value, bit) => self.has_type(plan, value, bit),
            Node::HasTypeNamed { name, value } => self.has_computed_type(plan, id, name, value),
            Node::SameTypes(left, right) => self.same_types(plan, id, left, right),

            // Any other node, such as a call or a variable, may have a logical value.
            _ => self.test_value(plan, id),
        }
    }

    #[inline(never)]
    fn test_value(&mut self, plan: &Plan, id: NodeId) -> Eval<Logical> {
        match self.eval(plan, id)? {
            value @ Value::Logical(logical, _) => {
                value.discard();
                Ok(logical)
            }
            Value::Indeterminate => Ok(Logical::Unknown),
            other => Err(self.not_logical(plan, id, &other)),
        }
    }

    #[inline(never)]
    fn not(&mut self, plan: &Plan, operand: NodeId) -> Eval<Logical> {
        self.test(plan, operand).map(|it| !it)
    }

    #[inline(never)]
    fn xor(&mut self, plan: &Plan, id: NodeId, left: NodeId, right: NodeId) -> Eval<Logical> {
        self.located(plan, id, |this| Ok(this.test(plan, left)?.xor(this.test(plan, right)?)))
    }

    #[cold]
    fn not_logical(&mut self, plan: &Plan, id: NodeId, value: &Value) -> Stop {
        self.fail(format!("{} stands where a LOGICAL is needed", self.kind_in_words(value)));
        self.locate_failure(plan.node_span(id))
    }

    /// AND, which FALSE decides, or OR, which TRUE decides.
    #[inline(never)]
    fn connective(
        &mut self,
        plan: &Plan,
        first: NodeId,
        second: NodeId,
        decisive: Logical,
    ) -> Eval<Logical> {
        let checkpoint = self.checkpoint();
        match self.test(plan, first) {
            Ok(Logical::Unknown) => {
                self.test(plan, second).map(|it| if it == decisive { it } else { Logical::Unknown })
            }
            Ok(value) if value == decisive => Ok(value),
            Ok(_) => self.test(plan, second),
            Err(Stop) => {
                self.unwind_to(checkpoint);
                self.decide_despite_failure(plan, second, decisive)
            }
        }
    }

    /// One operand has failed. If the `other` decides, as in `overflows() AND FALSE`, that is the
    /// value. So the order of the operands cannot change a verdict, unless one meets a limit.
    #[cold]
    fn decide_despite_failure(
        &mut self,
        plan: &Plan,
        other: NodeId,
        decisive: Logical,
    ) -> Eval<Logical> {
        let is_endless = self.failure.as_ref().is_some_and(|it| it.kind == FailureKind::CallDepth)
            && self.frames.len() > MAX_FRAMES_TO_RECOVER;
        if !self.can_recover() || is_endless {
            return Err(Stop);
        }
        let failure = self.failure.take();
        self.charge(cost::RECOVERY)?;
        match self.test(plan, other) {
            Ok(value) if value == decisive => return Ok(value),
            // With a higher limit the other operand might have decided, so that is what to report.
            Err(Stop) if self.failure.as_ref().is_some_and(|it| it.kind != FailureKind::Error) => {}
            _ => self.failure = failure,
        }
        Err(Stop)
    }
}
