//! Nodes whose value is logical, in Kleene's three-valued logic (12.2, 12.4).

use expressc_model::{Logical, Operator};

use super::{Eval, Evaluator, Stop};
use crate::plan::{Node, NodeId};
use crate::{FailureKind, Plan, Value, like};

impl Evaluator<'_> {
    /// The value of a condition; `?` is read as UNKNOWN.
    pub(super) fn test(&mut self, plan: &Plan, id: NodeId) -> Eval<Logical> {
        match *plan.node(id) {
            Node::Not(operand) => self.test(plan, operand).map(|it| !it),
            Node::And(first, second) => self.connective(plan, first, second, Logical::False),
            Node::Or(first, second) => self.connective(plan, first, second, Logical::True),
            Node::HasType(value, bit) => {
                let value = self.eval(plan, value)?;
                let has_it = bit.is_some_and(|bit| self.types_of(&value).contains(bit));
                value.discard();
                Ok(has_it.into())
            }
            Node::CompareSize { operator, slot, limit, written } => {
                match self.population.size(self.variable(slot)) {
                    Some(size) => {
                        Ok(super::compare::holds(operator, (size as i64).cmp(&limit.into())).into())
                    }
                    None => self.test(plan, written),
                }
            }
            Node::Compare(operator, left, right) => {
                self.comparison(plan, id, operator, left, right)
            }
            Node::Logical(value) => Ok(value),
            Node::Xor(..)
            | Node::In(..)
            | Node::Like(..)
            | Node::Interval(..)
            | Node::HasTypeNamed { .. }
            | Node::SameTypes(..) => {
                let result = self.test_rare(plan, id);
                self.at(plan, id, result)
            }
            _ => match self.eval(plan, id)? {
                Value::Logical(value, _) => Ok(value),
                Value::Indeterminate => Ok(Logical::Unknown),
                other => Err(self.not_logical(plan, id, &other)),
            },
        }
    }

    #[inline(never)]
    fn comparison(
        &mut self,
        plan: &Plan,
        id: NodeId,
        operator: Operator,
        left: NodeId,
        right: NodeId,
    ) -> Eval<Logical> {
        let (left, right) = (self.eval(plan, left)?, self.eval(plan, right)?);
        let verdict = match (&left, &right) {
            (Value::Integer(a, _), Value::Integer(b, _)) => {
                super::compare::holds(operator, a.cmp(b)).into()
            }
            (Value::Real(a, _), Value::Real(b, _)) if let Some(order) = a.partial_cmp(b) => {
                super::compare::holds(operator, order).into()
            }
            _ => self.compare(plan, id, operator, &left, &right)?,
        };
        left.discard();
        right.discard();
        Ok(verdict)
    }

    #[cold]
    fn not_logical(&mut self, plan: &Plan, id: NodeId, value: &Value) -> Stop {
        self.fail(format!("{} stands where a LOGICAL is needed", self.sort_of(value)));
        self.place_failure(plan.node_span(id))
    }

    /// AND, which FALSE decides, or OR, which TRUE decides.
    #[inline]
    fn connective(
        &mut self,
        plan: &Plan,
        first: NodeId,
        second: NodeId,
        decisive: Logical,
    ) -> Eval<Logical> {
        let (height, frames, base) = (self.stack.len(), self.frames.len(), self.base);
        match self.test(plan, first) {
            Ok(Logical::Unknown) => {
                self.test(plan, second).map(|it| if it == decisive { it } else { Logical::Unknown })
            }
            Ok(value) if value == decisive => Ok(value),
            Ok(_) => self.test(plan, second),
            Err(Stop) => {
                self.stack.truncate(height);
                self.frames.truncate(frames);
                self.base = base;
                self.decide_despite_failure(plan, second, decisive)
            }
        }
    }

    /// Nothing if `work` fails in a way that leaves another path open.
    #[inline]
    pub(super) fn try_aside<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Eval<T>,
    ) -> Eval<Option<T>> {
        let (height, frames, base) = (self.stack.len(), self.frames.len(), self.base);
        match work(self) {
            Err(Stop) if self.can_go_on() => {
                self.failure = None;
                self.stack.truncate(height);
                self.frames.truncate(frames);
                self.base = base;
                Ok(None)
            }
            result => result.map(Some),
        }
    }

    /// An operand that decides does so whatever became of the other, so that the order in which
    /// they are tried never changes a verdict.
    #[cold]
    fn decide_despite_failure(
        &mut self,
        plan: &Plan,
        other: NodeId,
        decisive: Logical,
    ) -> Eval<Logical> {
        // Trying both sides at every level of an endless recursion would never end either.
        let is_endless = self.failure.as_ref().is_some_and(|it| it.kind == FailureKind::CallDepth)
            && self.frames.len() > 4;
        if !self.can_go_on() || is_endless {
            return Err(Stop);
        }
        let failure = self.failure.take();
        self.memo.trails.spoil();
        self.charge(50)?;
        match self.test(plan, other) {
            Ok(value) if value == decisive => return Ok(value),
            Err(Stop) if !self.can_go_on() => {}
            _ => self.failure = failure,
        }
        Err(Stop)
    }

    #[inline(never)]
    fn test_rare(&mut self, plan: &Plan, id: NodeId) -> Eval<Logical> {
        match *plan.node(id) {
            Node::Xor(left, right) => Ok(self.test(plan, left)?.xor(self.test(plan, right)?)),
            Node::In(item, aggregate) => {
                let (item, aggregate) = (self.eval(plan, item)?, self.eval(plan, aggregate)?);
                self.membership(plan, id, &item, &aggregate)
            }
            Node::HasTypeNamed { name, value } => {
                let (name, value) = (self.eval(plan, name)?, self.eval(plan, value)?);
                Ok(if name.is_indeterminate() {
                    Logical::Unknown
                } else {
                    self.has_type_named(&name, &value)?.into()
                })
            }
            Node::SameTypes(left, right) => {
                let (left, right) = (self.eval(plan, left)?, self.eval(plan, right)?);
                Ok(self.types_of(&left).bits().eq(self.types_of(&right).bits()).into())
            }
            Node::Like(text, pattern) => {
                let (text, pattern) = (self.eval(plan, text)?, self.eval(plan, pattern)?);
                let (Some(text), Some(pattern)) =
                    (self.population.text(&text), self.population.text(&pattern))
                else {
                    return self.unknown_or_misfit(plan, id, &text, &pattern);
                };
                self.charge((text.len() as u64 + 1).saturating_mul(pattern.len() as u64 + 1) / 16)?;
                self.charge_for(text.len() / 16, 16 * like::BYTES_PER_CHARACTER)?;
                Ok(like::matches(text, pattern).into())
            }
            Node::Interval([low, item, high], [below, above]) => {
                let (low, item, high) =
                    (self.eval(plan, low)?, self.eval(plan, item)?, self.eval(plan, high)?);
                if low.is_indeterminate() || high.is_indeterminate() {
                    return Ok(Logical::Unknown);
                }
                Ok(self
                    .compare(plan, id, below, &low, &item)?
                    .min(self.compare(plan, id, above, &item, &high)?))
            }
            _ => Err(self.schema_error(plan, plan.node_span(id))),
        }
    }

    /// `item IN aggregate` (12.2.3).
    pub(super) fn membership(
        &mut self,
        plan: &Plan,
        id: NodeId,
        item: &Value,
        aggregate: &Value,
    ) -> Eval<Logical> {
        if item.is_indeterminate() || !aggregate.is_aggregate() {
            return self.unknown_or_misfit(plan, id, item, aggregate);
        }
        self.contains(aggregate, item)
    }

    #[cold]
    pub(super) fn unknown_or_misfit(
        &mut self,
        plan: &Plan,
        id: NodeId,
        left: &Value,
        right: &Value,
    ) -> Eval<Logical> {
        if !left.is_indeterminate() && !right.is_indeterminate() {
            self.misfit(plan, id)?;
        }
        Ok(Logical::Unknown)
    }
}
