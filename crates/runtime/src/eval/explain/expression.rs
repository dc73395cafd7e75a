//! Which parts of an expression decided its value.

use expressc_model::body::{ExprId, ExprKind, SlotRole};
use expressc_model::{Body, BuiltinFunction, Logical, Operator, UnaryOperator};

use super::comparison::is_comparison;
use super::{Eval, Explainer, Scene};
use crate::Value;

impl Explainer<'_, '_> {
    /// States what decided `expr`, which the reader has just seen in full.
    pub(super) fn state_quoted(&mut self, scene: Scene, expr: ExprId) -> Eval<()> {
        match *scene.body.kind(expr) {
            ExprKind::Call { function, ref arguments } => self.call(scene, function, arguments),
            ExprKind::Interval { .. } => self.state_operands(scene, expr),
            ExprKind::Operation { operator, .. } if is_comparison(operator) => {
                self.comparison(scene, expr, true)
            }
            _ => self.state(scene, expr),
        }
    }

    /// States the facts that gave `expr` its value.
    pub(super) fn state(&mut self, scene: Scene, expr: ExprId) -> Eval<()> {
        if self.is_full(scene) || is_literal(scene.body, expr) {
            return Ok(());
        }
        expressc_source::with_stack(|| match *scene.body.kind(expr) {
            ExprKind::Unary { operator: UnaryOperator::Not, .. }
            | ExprKind::Builtin {
                function: BuiltinFunction::TypeOf | BuiltinFunction::Exists,
                ..
            } => self.state_operands(scene, expr),
            ExprKind::Operation { operator: operator @ (Operator::And | Operator::Or), .. } => {
                self.connective(scene, expr, operator)
            }
            ExprKind::Operation { operator: Operator::Xor, .. } => self.exclusion(scene, expr),
            ExprKind::Operation { operator, .. } if is_comparison(operator) => {
                self.comparison(scene, expr, false)
            }
            ExprKind::Query { .. } => self.query(scene, expr, None),
            _ => match self.counted(scene, expr)? {
                Some(aggregate) => self.size(scene, aggregate, None),
                None => self.fact(scene, expr, ""),
            },
        })
    }

    pub(super) fn state_all(&mut self, scene: Scene, causes: &[ExprId]) -> Eval<()> {
        let scene = scene.among(causes.iter().filter(|&&it| !is_literal(scene.body, it)).count());
        causes.iter().try_for_each(|&cause| self.state(scene, cause))
    }

    pub(super) fn state_operands(&mut self, scene: Scene, expr: ExprId) -> Eval<()> {
        self.state_all(scene, &scene.body.kind(expr).operands())
    }

    /// Says the value of `expr`, then `remark`, and below that where the value came from.
    pub(super) fn fact(&mut self, scene: Scene, expr: ExprId, remark: &str) -> Eval<()> {
        if remark.is_empty() && is_named_already(scene.body, expr) {
            return Ok(());
        }
        let (value, holder) = (self.value(scene, expr)?, self.holder(scene, expr)?);
        let (quoted, described) = (self.quote(scene, expr), self.evaluator.describe(&value));
        let unread = self.unread(scene, expr, &value)?;
        let text = format!("{quoted}{holder} is {described}{unread}{remark}");
        if self.say(scene, scene.range(expr), text) {
            self.origin(scene.below(), expr, &value)?;
        }
        Ok(())
    }

    /// " in #12", if `expr` is read from a record that the outline has not named.
    pub(super) fn holder(&mut self, scene: Scene, expr: ExprId) -> Eval<String> {
        let mut attribute = expr;
        while let ExprKind::Index { base, .. } = *scene.body.kind(attribute) {
            attribute = base;
        }
        let (ExprKind::Attribute { base, .. } | ExprKind::NamedAttribute { base, .. }) =
            *scene.body.kind(attribute)
        else {
            return Ok(String::new());
        };
        let base = ungrouped(scene.body, base);
        if matches!(scene.body.kind(base), ExprKind::Variable(_)) {
            return Ok(String::new());
        }
        Ok(match *self.value(scene, base)?.whole() {
            Value::Instance(it) => format!(" in #{}", self.evaluator.population.number(it)),
            _ => String::new(),
        })
    }

    /// States how `expr` came by `value`, unless that is plain from the data.
    pub(super) fn origin(&mut self, scene: Scene, expr: ExprId, value: &Value) -> Eval<()> {
        if self.is_full(scene) {
            return Ok(());
        }
        match *scene.body.kind(expr) {
            ExprKind::Call { function, ref arguments } => self.call(scene, function, arguments),
            ExprKind::Variable(slot) => self.assignment(scene, slot, value),
            ExprKind::Query { .. } => self.query(scene, expr, None),
            ExprKind::Attribute { base, .. } | ExprKind::NamedAttribute { base, .. }
                if value.is_indeterminate() =>
            {
                // The line above has named the record that lacks the value.
                let has_instance = !self.value(scene, base)?.is_indeterminate();
                if has_instance && !self.holder(scene, expr)?.is_empty() {
                    return Ok(());
                }
                self.state(scene, ungrouped(scene.body, base))
            }
            ExprKind::Attribute { .. } | ExprKind::NamedAttribute { .. } => Ok(()),
            ExprKind::Group { .. } | ExprKind::Index { .. } if !value.is_indeterminate() => Ok(()),
            ExprKind::Builtin { function: BuiltinFunction::UsedIn, .. } => Ok(()),
            ExprKind::Operation { operator, .. } => {
                self.state_all(scene, &scene.body.chained(expr, operator))
            }
            _ => self.state_operands(scene, expr),
        }
    }

    /// One operand decides if it can; otherwise all that agree with the whole do.
    fn connective(&mut self, scene: Scene, expr: ExprId, operator: Operator) -> Eval<()> {
        let decisive = if operator == Operator::And { Logical::False } else { Logical::True };
        let (all, mut unknown) = (scene.body.chained(expr, operator), Vec::new());
        for &operand in &all {
            match self.verdict_if_any(scene, operand)? {
                Some(verdict) if verdict == decisive => return self.state(scene, operand),
                Some(Logical::Unknown) => unknown.push(operand),
                _ => {}
            }
        }
        self.state_all(scene, if unknown.is_empty() { &all } else { &unknown })
    }

    fn exclusion(&mut self, scene: Scene, expr: ExprId) -> Eval<()> {
        let all = scene.body.chained(expr, Operator::Xor);
        let (mut held, mut unknown) = (Vec::new(), Vec::new());
        for &operand in &all {
            match self.verdict(scene, operand)? {
                Logical::True => held.push(operand),
                Logical::Unknown => unknown.push(operand),
                Logical::False => {}
            }
        }
        let (text, causes) = match held.len() {
            _ if !unknown.is_empty() => return self.state_all(scene, &unknown),
            0 => ("no operand of XOR is TRUE".to_owned(), &all),
            1 => return self.state_all(scene, &held),
            several => (format!("{several} operands of XOR are TRUE"), &held),
        };
        self.say(scene, scene.range(expr), text);
        self.state_all(scene.below(), causes)
    }
}

fn ungrouped(body: &Body, mut expr: ExprId) -> ExprId {
    while let ExprKind::Group { base, .. } = *body.kind(expr) {
        expr = base;
    }
    expr
}

/// The finding names SELF, and a QUERY is shown with its element.
pub(super) fn is_named_already(body: &Body, expr: ExprId) -> bool {
    matches!(*body.kind(expr), ExprKind::Variable(slot)
        if matches!(body.slots[slot.index()].role, SlotRole::SelfValue | SlotRole::QueryVariable))
}

/// Whether its text says all there is to say of its value.
pub(super) fn is_literal(body: &Body, expr: ExprId) -> bool {
    use ExprKind::*;
    let mut pending = vec![expr];
    while let Some(part) = pending.pop() {
        match body.kind(part) {
            Integer(_)
            | Real(_)
            | String(_)
            | Binary(_)
            | Logical(_)
            | Indeterminate
            | Item { .. } => {}
            kind @ (Unary { .. }
            | Initializer(_)
            | Construct { .. }
            | Operation { operator: Operator::Combine, .. }) => pending.extend(kind.operands()),
            _ => return false,
        }
    }
    true
}
