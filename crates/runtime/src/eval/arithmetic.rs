//! Arithmetic and concatenation (12.1, 12.3.2, 12.5.2).
//!
//! An operation that has no value, such as a division by zero, gives `?`. A result that is too
//! large to hold is a failure.

use std::rc::Rc;

use expressc_model::{Operator, UnaryOperator};

use super::budget::cost;
use super::{Eval, Stop};
use crate::plan::{NodeId, Operands};
use crate::{Evaluator, Plan, Tag, Value};

#[inline(always)]
fn finite(value: f64) -> Option<Value> {
    value.is_finite().then_some(Value::Real(value, Tag::NONE))
}

impl Evaluator<'_> {
    #[inline(never)]
    pub(crate) fn arithmetic(
        &mut self,
        plan: &Plan,
        id: NodeId,
        operator: Operator,
        operands: Operands,
        (left, right): (NodeId, NodeId),
    ) -> Eval {
        let (left, right) = (self.eval(plan, left)?, self.eval(plan, right)?);
        // The commonest cases, which cannot fail, are worked out here.
        let known = match (&left, &right, operator) {
            (&Value::Real(a, _), &Value::Real(b, _), Operator::Add) => finite(a + b),
            (&Value::Real(a, _), &Value::Real(b, _), Operator::Subtract) => finite(a - b),
            (&Value::Real(a, _), &Value::Real(b, _), Operator::Multiply) => finite(a * b),
            (&Value::Integer(a, _), &Value::Integer(b, _), Operator::Add) => {
                a.checked_add(b).map(Value::integer)
            }
            _ => None,
        };
        if let Some(value) = known {
            left.discard();
            right.discard();
            return Ok(value);
        }
        let result = self.operate(operator, operands, left, right);
        self.at(plan, id, result)
    }

    #[inline(never)]
    pub(crate) fn operate(
        &mut self,
        operator: Operator,
        operands: Operands,
        left: Value,
        right: Value,
    ) -> Eval {
        match (&left, &right) {
            (&Value::Integer(a, _), &Value::Integer(b, _)) => self.on_integers(operator, a, b),
            (&Value::Real(a, _), &Value::Real(b, _)) => self.on_reals(operator, a, b),
            (Value::Indeterminate, _) | (_, Value::Indeterminate) => Ok(Value::Indeterminate),
            _ => match (operator, left.is_aggregate(), right.is_aggregate()) {
                (Operator::Add, true, _) | (Operator::Add, _, true) => {
                    self.union(left, right, operands)
                }
                (Operator::Subtract, true, _) => self.difference(left, right, operands),
                (Operator::Multiply, true, true) => self.intersection(&left, &right),
                _ => self.on_others(operator, left, right),
            },
        }
    }

    /// An INTEGER with a REAL, two strings or two binaries.
    #[inline(never)]
    fn on_others(&mut self, operator: Operator, mut left: Value, right: Value) -> Eval {
        let population = self.population;
        if let (Some(a), Some(b)) = (left.as_number(), right.as_number()) {
            return self.on_reals(operator, a, b);
        }
        if let (Operator::Add, Some(tail)) = (operator, population.text(&right)) {
            if let Value::Text(head, tag) = &mut left
                && let Some(head) = Rc::get_mut(head)
            {
                self.charge(cost::append_text(tail.len()))?;
                head.counted.add(tail.len() * 2);
                head.string.push_str(tail);
                head.hash.set(0);
                *tag = Tag::NONE;
                return Ok(left);
            }
            if let Some(head) = population.text(&left) {
                self.charge(cost::copy_text(head.len() + tail.len()))?;
                return Ok(Value::text([head, tail].concat(), Tag::NONE));
            }
        }
        if let (Operator::Add, Value::Binary(head, _), Value::Binary(tail, _)) =
            (operator, &left, &right)
        {
            self.charge(cost::copy_text(head.bits.len() + tail.bits.len()))?;
            return Ok(Value::binary([&head.bits[..], &tail.bits].concat(), Tag::NONE));
        }
        Err(self.fail(format!(
            "`{}` does not apply to {} and {}",
            operator.symbol(),
            self.kind_in_words(&left),
            self.kind_in_words(&right)
        )))
    }

    #[inline]
    fn on_integers(&mut self, operator: Operator, a: i64, b: i64) -> Eval {
        let result = match operator {
            Operator::Add => a.checked_add(b),
            Operator::Subtract => a.checked_sub(b),
            Operator::Multiply => a.checked_mul(b),
            Operator::Div | Operator::Mod if b == 0 => return Ok(Value::Indeterminate),
            Operator::Div => a.checked_div_euclid(b),
            // The Euclidean remainder, with the sign of the divisor.
            Operator::Mod => Some(a.wrapping_rem_euclid(b) * b.signum()),
            Operator::Power if b > 0 && (-1..=1).contains(&a) => {
                Some(if b % 2 == 0 { a * a } else { a })
            }
            Operator::Power if b > 0 || (b == 0 && a != 0) => {
                u32::try_from(b).ok().and_then(|b| a.checked_pow(b))
            }
            _ => return self.on_reals(operator, a as f64, b as f64),
        };
        result.map(Value::integer).ok_or_else(|| self.integer_overflow())
    }

    #[inline]
    fn on_reals(&mut self, operator: Operator, a: f64, b: f64) -> Eval {
        self.real(match operator {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a * b,
            Operator::Divide if b != 0.0 => a / b,
            Operator::Power if a != 0.0 || b > 0.0 => a.powf(b),
            Operator::Div | Operator::Mod => return self.on_truncated(operator, a, b),
            _ => f64::NAN,
        })
    }

    /// DIV and MOD first cut the fraction off a REAL.
    #[cold]
    fn on_truncated(&mut self, operator: Operator, a: f64, b: f64) -> Eval {
        match [a, b].map(|it| Value::Real(it.trunc(), Tag::NONE).as_integer()) {
            [Some(a), Some(b)] => self.on_integers(operator, a, b),
            _ => Err(self.integer_overflow()),
        }
    }

    /// `value` as a REAL: `?` for NaN, and a failure for an infinity.
    #[inline]
    pub(crate) fn real(&mut self, value: f64) -> Eval {
        match value {
            _ if value.is_finite() => Ok(Value::Real(value, Tag::NONE)),
            _ if value.is_nan() => Ok(Value::Indeterminate),
            _ => Err(self.fail("a REAL overflows: the result is beyond about 1.8E308")),
        }
    }

    #[cold]
    pub(crate) fn integer_overflow(&mut self) -> Stop {
        self.fail("an INTEGER overflows: the result does not fit in 64 bits")
    }

    /// Unary `+` and `-`.
    #[inline(never)]
    pub(crate) fn signed(
        &mut self,
        plan: &Plan,
        id: NodeId,
        operator: UnaryOperator,
        operand: NodeId,
    ) -> Eval {
        self.located(plan, id, |this| {
            let operand = this.eval(plan, operand)?;
            this.with_sign(operator, operand)
        })
    }

    fn with_sign(&mut self, operator: UnaryOperator, operand: Value) -> Eval {
        match (operator, operand) {
            (UnaryOperator::Minus, Value::Integer(value, _)) => {
                self.on_integers(Operator::Subtract, 0, value)
            }
            (UnaryOperator::Minus, Value::Real(value, _)) => Ok(Value::Real(-value, Tag::NONE)),
            (_, operand @ (Value::Indeterminate | Value::Integer(..) | Value::Real(..))) => {
                Ok(operand)
            }
            (_, other) => Err(self.fail(format!("{} takes no sign", self.kind_in_words(&other)))),
        }
    }
}
