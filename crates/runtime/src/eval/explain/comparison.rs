//! Comparisons. One with a literal takes a single line, which is about its other operand.

use expressc_model::body::{ExprId, ExprKind};
use expressc_model::{AggregateKind, BuiltinFunction, Logical, Operator};
use expressc_source::words::count;

use super::expression::is_literal;
use super::{Eval, Explainer, Scene};
use crate::eval::compare::Equality;
use crate::{Key, Value};

/// What a count was held against.
pub(super) struct CountTest {
    /// ", so `SIZEOF(…) = 1` is FALSE"; empty if the count speaks for itself.
    pub remark: String,
    /// The test is FALSE, and there are counts below its literal that it accepts.
    pub wants_fewer: bool,
}

pub(super) fn is_comparison(operator: Operator) -> bool {
    use Operator::*;
    matches!(operator, Equal | NotEqual | InstanceEqual | InstanceNotEqual | In | Like)
        || matches!(operator, Less | LessEqual | Greater | GreaterEqual)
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

/// How a value stands to the literal on its right; nothing if the value shows that.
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
    /// If it `is_quoted`, the reader has just seen the comparison and knows its verdict.
    pub(super) fn comparison(&mut self, scene: Scene, expr: ExprId, is_quoted: bool) -> Eval<()> {
        let ExprKind::Operation { operator, left, right } = *scene.body.kind(expr) else {
            return Ok(());
        };
        if operator == Operator::In && self.type_test(scene, left, right)? {
            return Ok(());
        }
        let verdict = self.verdict(scene, expr)?;
        let mut inner = scene;
        match mirrored(operator) {
            _ if is_literal(scene.body, right) => {
                self.against_literal(scene, (left, operator, right), verdict, is_quoted)?
            }
            Some(operator) if is_literal(scene.body, left) => {
                self.against_literal(scene, (right, operator, left), verdict, is_quoted)?
            }
            _ if is_quoted => self.state_operands(scene, expr)?,
            _ => {
                let text = format!("{} is {}", self.quote(scene, expr), verdict.keyword());
                if !self.say(scene, scene.range(expr), text) {
                    return Ok(());
                }
                inner = scene.below();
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
        scene: Scene,
        (subject, operator, literal): (ExprId, Operator, ExprId),
        verdict: Logical,
        is_quoted: bool,
    ) -> Eval<()> {
        use Operator::*;
        let quoted = self.quote(scene, literal);
        let quoted = quoted.trim_matches('`');
        if let Some(aggregate) = self.counted(scene, subject)? {
            let asks_for_any = matches!(
                (operator, scene.body.kind(literal)),
                (_, ExprKind::Integer(0)) | (GreaterEqual | Less, ExprKind::Integer(1))
            );
            let remark = if is_quoted || asks_for_any {
                String::new()
            } else {
                format!(", so `… {} {quoted}` is {}", operator.symbol(), verdict.keyword())
            };
            let wants_fewer =
                verdict == Logical::False && matches!(operator, Equal | Less | LessEqual);
            return self.size(scene, aggregate, Some(CountTest { remark, wants_fewer }));
        }
        match relation(operator, verdict).filter(|_| !is_quoted) {
            Some(relation) => self.fact(scene, subject, &format!(", {relation} {quoted}")),
            None => self.state(scene, subject),
        }
    }

    /// The aggregate whose elements `expr` counts.
    pub(super) fn counted(&mut self, scene: Scene, expr: ExprId) -> Eval<Option<ExprId>> {
        let ExprKind::Builtin { function, ref arguments } = *scene.body.kind(expr) else {
            return Ok(None);
        };
        Ok(match (function, arguments.first()) {
            (BuiltinFunction::SizeOf, Some(&aggregate)) => Some(aggregate),
            (BuiltinFunction::HiIndex, Some(&aggregate)) => {
                let value = self.value(scene, aggregate)?;
                let kind = self.evaluator.population.kind(&value);
                (kind != Some(AggregateKind::Array)).then_some(aggregate)
            }
            _ => None,
        })
    }

    /// States how many elements `aggregate` has.
    pub(super) fn size(
        &mut self,
        scene: Scene,
        aggregate: ExprId,
        test: Option<CountTest>,
    ) -> Eval<()> {
        if let ExprKind::Query { .. } = scene.body.kind(aggregate) {
            return self.query(scene, aggregate, test);
        }
        let remark = test.map(|it| it.remark).unwrap_or_default();
        if self.common_types(scene, aggregate)? || self.no_users(scene, aggregate)? {
            return Ok(());
        }
        let value = self.value(scene, aggregate)?;
        let subject = self.quote(scene, aggregate) + &self.holder(scene, aggregate)?;
        let text = match self.evaluator.population.size(&value) {
            None => return self.state(scene, aggregate),
            Some(0) => format!("{subject} is empty{remark}"),
            Some(size) => {
                let (size, elements) = (count(size, "element"), self.evaluator.describe(&value));
                format!("{subject} has {size}, {elements}{remark}")
            }
        };
        if self.say(scene, scene.range(aggregate), text) {
            self.origin(scene.below(), aggregate, &value)?;
        }
        Ok(())
    }

    /// Names the first attribute in which two unequal entity values differ.
    fn difference(&mut self, scene: Scene, expr: ExprId, operands: [ExprId; 2]) -> Eval<()> {
        if operands.iter().any(|&it| matches!(scene.body.kind(it), ExprKind::Builtin { .. })) {
            return Ok(());
        }
        let (left, right) = (self.value(scene, operands[0])?, self.value(scene, operands[1])?);
        let it = &mut *self.evaluator;
        let (Some(shape), Some(other)) = (it.shape_of(&left), it.shape_of(&right)) else {
            return Ok(());
        };
        // `x\e = y\e` compares only some attributes.
        if shape.types != other.types || matches!(left, Value::Partial(_)) {
            return Ok(());
        }
        for stored in &shape.stored {
            let key = Key::declared(it.model, stored.declarations[0]);
            let (a, b) =
                (it.other_attribute(left.clone(), key)?, it.other_attribute(right.clone(), key)?);
            if it.equal(&a, &b, &mut Equality::value())? == Logical::False {
                let name = &it.model[stored.declarations[0]].name;
                let text = format!(
                    "the two sides differ in `{name}`: {} and {}",
                    it.describe(&a),
                    it.describe(&b)
                );
                self.say(scene, scene.range(expr), text);
                break;
            }
        }
        Ok(())
    }
}
