//! The bounds of aggregate types (8.2).

use expressc_source::{Code, Diagnostic, Span};

use crate::body::{ExprId, ExprKind};
use crate::{AggregateKind, Body, Bound, Model, Operator, UnaryOperator};

/// How many operators and constants are followed to find a bound's value.
const EFFORT: u32 = 8;

#[derive(Clone, Copy, Debug)]
pub(crate) struct WrittenBounds {
    pub kind: AggregateKind,
    pub low: Bound,
    pub high: Bound,
    pub span: Span,
}

impl WrittenBounds {
    pub(super) fn fault(&self, model: &Model) -> Option<Diagnostic> {
        let (keyword, is_array) = (self.kind.keyword(), self.kind == AggregateKind::Array);
        let message = match (model.known_bound(self.low), model.known_bound(self.high)) {
            _ if self.low == Bound::Open => "a lower bound cannot be `?`".to_owned(),
            _ if is_array && self.high == Bound::Open => {
                "an ARRAY has a fixed size, so its upper bound cannot be `?`".to_owned()
            }
            (Some(low @ ..0), _) if !is_array => {
                format!("a {keyword} cannot have at least {low} elements")
            }
            (Some(low), Some(high)) if low > high => {
                format!("the lower bound {low} is above the upper bound {high}")
            }
            _ => return None,
        };
        Some(Diagnostic::new(Code::InvalidBounds, self.span, message))
    }
}

impl Model {
    /// The value of `bound`, if literals and constants settle it.
    pub(crate) fn known_bound(&self, bound: Bound) -> Option<i64> {
        match bound {
            Bound::Literal(value) => Some(value),
            Bound::Open => None,
            Bound::Computed(body) => {
                self.known_integer(self.body(body), *self.body(body).results.first()?, EFFORT)
            }
        }
    }

    fn known_integer(&self, body: &Body, expr: ExprId, effort: u32) -> Option<i64> {
        let known = |body, expr| self.known_integer(body, expr, effort.checked_sub(1)?);
        match *body.kind(expr) {
            ExprKind::Integer(value) => Some(value),
            ExprKind::Constant(id) => {
                known(self.body(self[id].body), *self.body(self[id].body).results.first()?)
            }
            ExprKind::Unary { operator: UnaryOperator::Minus, operand } => {
                known(body, operand)?.checked_neg()
            }
            ExprKind::Operation { operator, left, right } => match operator {
                Operator::Add => known(body, left)?.checked_add(known(body, right)?),
                Operator::Subtract => known(body, left)?.checked_sub(known(body, right)?),
                Operator::Multiply => known(body, left)?.checked_mul(known(body, right)?),
                _ => None,
            },
            _ => None,
        }
    }
}
