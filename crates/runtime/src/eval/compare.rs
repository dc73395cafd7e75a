//! Comparisons and intervals (12.2.1, 12.2.4). Equality has a file of its own.

use std::cmp::Ordering;

use expressc_model::{Logical, Operator, Symbol, Underlying};

use super::Eval;
use super::budget::cost;
use super::equality::Equality;
use crate::plan::NodeId;
use crate::{Evaluator, Plan, Tag, Value};

/// Whether `operator` is TRUE for operands in this `order`.
#[inline]
pub(crate) fn holds(operator: Operator, order: Ordering) -> bool {
    // One bit each for greater, equal and less, so that this compiles to a table and no jump.
    let orders: u8 = match operator {
        Operator::Less => 0b001,
        Operator::LessEqual => 0b011,
        Operator::Greater => 0b100,
        Operator::GreaterEqual => 0b110,
        Operator::NotEqual | Operator::InstanceNotEqual => 0b101,
        _ => 0b010,
    };
    orders >> (order as i8 + 1) & 1 == 1
}

/// Exact, though an INTEGER may have more digits than a REAL.
fn compare_mixed(integer: i64, real: f64) -> Option<Ordering> {
    Some(
        (integer as f64).partial_cmp(&real)?.then_with(|| i128::from(integer).cmp(&(real as i128))),
    )
}

impl Evaluator<'_> {
    #[inline(never)]
    pub(crate) fn comparison(
        &mut self,
        plan: &Plan,
        id: NodeId,
        operator: Operator,
        left: NodeId,
        right: NodeId,
    ) -> Eval<Logical> {
        let (left, right) = (self.eval(plan, left)?, self.eval(plan, right)?);
        let verdict = match (&left, &right) {
            (Value::Integer(a, _), Value::Integer(b, _)) => holds(operator, a.cmp(b)).into(),
            (Value::Real(a, _), Value::Real(b, _)) if let Some(order) = a.partial_cmp(b) => {
                holds(operator, order).into()
            }
            (Value::Instance(a), Value::Instance(b)) if operator == Operator::InstanceEqual => {
                (a == b).into()
            }
            _ => self.compare(plan, id, operator, &left, &right)?,
        };
        left.discard();
        right.discard();
        Ok(verdict)
    }

    #[inline(never)]
    pub(crate) fn compare(
        &mut self,
        plan: &Plan,
        id: NodeId,
        operator: Operator,
        left: &Value,
        right: &Value,
    ) -> Eval<Logical> {
        let result = match operator {
            Operator::Equal => self.equal(left, right, &mut Equality::value()),
            Operator::NotEqual => self.equal(left, right, &mut Equality::value()).map(|it| !it),
            Operator::InstanceEqual => self.equal(left, right, &mut Equality::Instance),
            Operator::InstanceNotEqual => {
                self.equal(left, right, &mut Equality::Instance).map(|it| !it)
            }
            _ => match self.order(left, right) {
                Some(order) => return Ok(holds(operator, order).into()),
                None if operator == Operator::LessEqual
                    && left.is_aggregate()
                    && right.is_aggregate() =>
                {
                    self.is_subset(left, right)
                }
                None if operator == Operator::GreaterEqual
                    && left.is_aggregate()
                    && right.is_aggregate() =>
                {
                    self.is_subset(right, left)
                }
                None => self.unknown_or_mismatch(plan, id, left, right),
            },
        };
        self.at(plan, id, result)
    }

    /// `{low < item <= high}`.
    #[inline(never)]
    pub(crate) fn interval(
        &mut self,
        plan: &Plan,
        id: NodeId,
        &[low, item, high]: &[NodeId; 3],
        [below, above]: [Operator; 2],
    ) -> Eval<Logical> {
        self.located(plan, id, |this| {
            let (low, item, high) =
                (this.eval(plan, low)?, this.eval(plan, item)?, this.eval(plan, high)?);
            if low.is_indeterminate() || high.is_indeterminate() {
                return Ok(Logical::Unknown);
            }
            let is_above_low = this.compare(plan, id, below, &low, &item)?;
            Ok(is_above_low.min(this.compare(plan, id, above, &item, &high)?))
        })
    }

    /// `None` unless both are simple values of one kind.
    #[inline]
    pub(crate) fn order(&mut self, left: &Value, right: &Value) -> Option<Ordering> {
        match (left, right) {
            (Value::Integer(a, _), Value::Integer(b, _)) => Some(a.cmp(b)),
            (Value::Real(a, _), Value::Real(b, _)) => a.partial_cmp(b),
            (Value::Integer(a, _), Value::Real(b, _)) => compare_mixed(*a, *b),
            (Value::Real(a, _), Value::Integer(b, _)) => {
                compare_mixed(*b, *a).map(Ordering::reverse)
            }
            (Value::Logical(a, _), Value::Logical(b, _)) => Some(a.cmp(b)),
            (Value::Item(a, tag), Value::Item(b, other)) => {
                self.item_order(*a, *b, *tag).or_else(|| self.item_order(*a, *b, *other))
            }
            (Value::Binary(a, _), Value::Binary(b, _)) => {
                self.charge_unchecked(cost::scan_text(a.bits.len().min(b.bits.len())));
                Some(a.bits.cmp(&b.bits))
            }
            _ => {
                let (a, b) = (self.population.text(left)?, self.population.text(right)?);
                self.charge_unchecked(cost::scan_text(a.len().min(b.len())));
                Some(a.cmp(b))
            }
        }
    }

    /// Items are in the order of their declaration, unless the enumeration is extended or extends.
    fn item_order(&self, a: Symbol, b: Symbol, tag: Tag) -> Option<Ordering> {
        let ty = &self.model[self.model[tag.defined()?].root];
        let Underlying::Enumeration(items) = &ty.underlying else { return None };
        let position = |item| items.iter().position(|it| it.symbol == item);
        (!ty.is_extensible && ty.based_on.is_none()).then_some(position(a)?.cmp(&position(b)?))
    }
}
