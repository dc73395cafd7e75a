//! Comparisons. One with a literal takes a single line, which is about its other operand.

use expressc_model::body::{ExprId, ExprKind};
use expressc_model::{AggregateKind, BuiltinFunction, Logical, Operator};
use expressc_source::words::count;

use super::expression::is_literal;
use super::{Explainer, Focus};
use crate::eval::Eval;
use crate::eval::equality::Equality;
use crate::{Key, Value};

/// What a count was held against.
pub(super) struct CountTest {
    /// ", so `SIZEOF(…) = 1` is FALSE"; empty if the count speaks for itself.
    pub remark: String,
    /// The test is FALSE, and there are counts below its literal that it accepts.
    pub wants_fewer: bool,
}

/// The operator that says the same with its operands swapped.
fn mirrored(operator: Operator) -> Option<Operator> {
    use Operator::*;
    match operator {
        Less => Some(Greater),
        LessEqual => Some(GreaterEqual),
        Greater => Some(Less),
        GreaterEqual => Some(LessEqual),
        In | Like => None,
        symmetric => Some(symmetric),
    }
}

/// Words for how a value compares with the literal on its right, as in "is 3, *not* 2". `None` if
/// the value alone makes that plain.
fn relation(operator: Operator, verdict: Logical) -> Option<&'static str> {
    use Logical::{False, True};
    use Operator::*;
    Some(match (operator, verdict) {
        (Equal | InstanceEqual, False) | (NotEqual | InstanceNotEqual, True) => "not",
        (Less, True) | (GreaterEqual, False) => "less than",
        (Less, False) | (GreaterEqual, True) => "not less than",
        (Greater, True) | (LessEqual, False) => "more than",
        (Greater, False) | (LessEqual, True) => "not more than",
        (In, False) => "not in",
        (Like, True) => "which is LIKE",
        (Like, False) => "not LIKE",
        _ => return None,
    })
}

impl Explainer<'_, '_> {
    /// If `is_quoted`, the reader has just seen the comparison and knows its verdict.
    pub(super) fn comparison(&mut self, focus: Focus, expr: ExprId, is_quoted: bool) -> Eval<()> {
        let ExprKind::Operation { operator, left, right } = *focus.body.kind(expr) else {
            return Ok(());
        };
        if operator == Operator::In && self.type_test(focus, left, right)? {
            return Ok(());
        }
        let verdict = self.verdict(focus, expr)?;
        let mut inner = focus;
        match mirrored(operator) {
            _ if is_literal(focus.body, right) => {
                self.against_literal(focus, (left, operator, right), verdict, is_quoted)?
            }
            Some(operator) if is_literal(focus.body, left) => {
                self.against_literal(focus, (right, operator, left), verdict, is_quoted)?
            }
            _ if is_quoted => self.state_operands(focus, expr)?,
            _ => {
                let text = format!("{} is {}", self.quote(focus, expr), verdict.keyword());
                if !self.say(focus, focus.range(expr), text) {
                    return Ok(());
                }
                inner = focus.below();
                self.state_operands(inner, expr)?;
            }
        }
        match (operator, verdict) {
            (Operator::Equal, Logical::False) | (Operator::NotEqual, Logical::True) => {
                self.difference(inner, expr, [left, right])
            }
            _ => Ok(()),
        }
    }

    fn against_literal(
        &mut self,
        focus: Focus,
        (subject, operator, literal): (ExprId, Operator, ExprId),
        verdict: Logical,
        is_quoted: bool,
    ) -> Eval<()> {
        use Operator::*;
        let quoted = self.quote(focus, literal);
        let quoted = quoted.trim_matches('`');
        if let Some(aggregate) = self.counted(focus, subject)? {
            let asks_for_any = matches!(
                (operator, focus.body.kind(literal)),
                (_, ExprKind::Integer(0)) | (GreaterEqual | Less, ExprKind::Integer(1))
            );
            let remark = if is_quoted || asks_for_any {
                String::new()
            } else {
                format!(", so `… {} {quoted}` is {}", operator.symbol(), verdict.keyword())
            };
            let wants_fewer =
                verdict == Logical::False && matches!(operator, Equal | Less | LessEqual);
            return self.size(focus, aggregate, Some(CountTest { remark, wants_fewer }));
        }
        match relation(operator, verdict).filter(|_| !is_quoted) {
            Some(relation) => self.fact(focus, subject, &format!(", {relation} {quoted}")),
            None => self.state(focus, subject),
        }
    }

    /// The aggregate whose elements `expr` counts.
    pub(super) fn counted(&mut self, focus: Focus, expr: ExprId) -> Eval<Option<ExprId>> {
        let ExprKind::Builtin { function, ref arguments } = *focus.body.kind(expr) else {
            return Ok(None);
        };
        Ok(match (function, arguments.first()) {
            (BuiltinFunction::SizeOf, Some(&aggregate)) => Some(aggregate),
            (BuiltinFunction::HiIndex, Some(&aggregate)) => {
                let value = self.value(focus, aggregate)?;
                let kind = self.evaluator.population.kind(&value);
                (kind != Some(AggregateKind::Array)).then_some(aggregate)
            }
            _ => None,
        })
    }

    /// States how many elements `aggregate` has.
    pub(super) fn size(
        &mut self,
        focus: Focus,
        aggregate: ExprId,
        test: Option<CountTest>,
    ) -> Eval<()> {
        if let ExprKind::Query { .. } = focus.body.kind(aggregate) {
            return self.query(focus, aggregate, test);
        }
        let (remark, wants_fewer) = test.map(|it| (it.remark, it.wants_fewer)).unwrap_or_default();
        if self.common_types(focus, aggregate)? || self.no_users(focus, aggregate)? {
            return Ok(());
        }
        let value = self.value(focus, aggregate)?;
        if wants_fewer {
            self.note_too_many(&value);
        }
        let subject = self.quote(focus, aggregate) + &self.holder(focus, aggregate)?;
        let text = match self.evaluator.population.size(&value) {
            None => return self.state(focus, aggregate),
            Some(0) => format!("{subject} is empty{remark}"),
            Some(size) => {
                let (size, elements) = (count(size, "element"), self.evaluator.describe(&value));
                format!("{subject} has {size}, {elements}{remark}")
            }
        };
        if self.say(focus, focus.range(aggregate), text) {
            self.origin(focus.below(), aggregate, &value)?;
        }
        Ok(())
    }

    /// Names the first attribute in which two unequal entity values differ.
    fn difference(&mut self, focus: Focus, expr: ExprId, operands: [ExprId; 2]) -> Eval<()> {
        if operands.iter().any(|&it| matches!(focus.body.kind(it), ExprKind::Builtin { .. })) {
            return Ok(());
        }
        let (left, right) = (self.value(focus, operands[0])?, self.value(focus, operands[1])?);
        let evaluator = &mut *self.evaluator;
        let (Some(shape), Some(other)) = (evaluator.shape_of(&left), evaluator.shape_of(&right))
        else {
            return Ok(());
        };
        // `x\e = y\e` compares only some attributes.
        if shape.types != other.types || matches!(left, Value::Partial(_)) {
            return Ok(());
        }
        for stored in &shape.stored {
            let key = Key::declared(evaluator.model, stored.declarations[0]);
            let (a, b) = (
                evaluator.attribute_of_value(left.clone(), key)?,
                evaluator.attribute_of_value(right.clone(), key)?,
            );
            if evaluator.equal(&a, &b, &mut Equality::value())? == Logical::False {
                let name = &evaluator.model[stored.declarations[0]].name;
                let text = format!(
                    "the two sides differ in `{name}`: {} and {}",
                    evaluator.describe(&a),
                    evaluator.describe(&b)
                );
                self.say(focus, focus.range(expr), text);
                break;
            }
        }
        Ok(())
    }
}
