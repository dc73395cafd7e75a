//! Which parts of an expression decided its value.

use expressc_model::body::{ExprId, ExprKind, SlotRole};
use expressc_model::{Body, BuiltinFunction, Logical, Operator, UnaryOperator};

use super::{Explainer, Focus};
use crate::Value;
use crate::eval::Eval;

impl Explainer<'_, '_> {
    /// States what decided `expr`, which the reader has just seen in full.
    pub(super) fn state_quoted(&mut self, focus: Focus, expr: ExprId) -> Eval<()> {
        match *focus.body.kind(expr) {
            ExprKind::Call { function, ref arguments } => self.call(focus, function, arguments),
            ExprKind::Interval { .. } => self.state_operands(focus, expr),
            ExprKind::Operation { operator, .. } if is_comparison(operator) => {
                self.comparison(focus, expr, true)
            }
            _ => self.state(focus, expr),
        }
    }

    /// States the facts that gave `expr` its value.
    pub(super) fn state(&mut self, focus: Focus, expr: ExprId) -> Eval<()> {
        if self.is_full(focus) || is_literal(focus.body, expr) {
            return Ok(());
        }
        expressc_source::with_stack(|| match *focus.body.kind(expr) {
            ExprKind::Unary { operator: UnaryOperator::Not, .. }
            | ExprKind::Builtin {
                function: BuiltinFunction::TypeOf | BuiltinFunction::Exists,
                ..
            } => self.state_operands(focus, expr),
            ExprKind::Operation { operator: operator @ (Operator::And | Operator::Or), .. } => {
                self.connective(focus, expr, operator)
            }
            ExprKind::Operation { operator: Operator::Xor, .. } => self.exclusion(focus, expr),
            ExprKind::Operation { operator, .. } if is_comparison(operator) => {
                self.comparison(focus, expr, false)
            }
            ExprKind::Query { .. } => self.query(focus, expr, None),
            _ => match self.counted(focus, expr)? {
                Some(aggregate) => self.size(focus, aggregate, None),
                None => self.fact(focus, expr, ""),
            },
        })
    }

    pub(super) fn state_all(&mut self, focus: Focus, causes: &[ExprId]) -> Eval<()> {
        let focus = focus.among(causes.iter().filter(|&&it| !is_literal(focus.body, it)).count());
        causes.iter().try_for_each(|&cause| self.state(focus, cause))
    }

    pub(super) fn state_operands(&mut self, focus: Focus, expr: ExprId) -> Eval<()> {
        self.state_all(focus, &focus.body.kind(expr).operands())
    }

    /// Says the value of `expr`, then `remark`, and below that where the value came from.
    pub(super) fn fact(&mut self, focus: Focus, expr: ExprId, remark: &str) -> Eval<()> {
        if remark.is_empty() && is_named_already(focus.body, expr) {
            return Ok(());
        }
        let (value, holder) = (self.value(focus, expr)?, self.holder(focus, expr)?);
        let (quoted, described) = (self.quote(focus, expr), self.evaluator.describe(&value));
        let unread = self.unread(focus, expr, &value)?;
        let text = format!("{quoted}{holder} is {described}{unread}{remark}");
        if self.say(focus, focus.range(expr), text) {
            self.origin(focus.below(), expr, &value)?;
        }
        Ok(())
    }

    /// " in #12", if `expr` is read from a record that the outline has not named.
    pub(super) fn holder(&mut self, focus: Focus, expr: ExprId) -> Eval<String> {
        let mut attribute = expr;
        while let ExprKind::Index { base, .. } = *focus.body.kind(attribute) {
            attribute = base;
        }
        let (ExprKind::Attribute { base, .. } | ExprKind::NamedAttribute { base, .. }) =
            *focus.body.kind(attribute)
        else {
            return Ok(String::new());
        };
        let base = ungrouped(focus.body, base);
        if matches!(focus.body.kind(base), ExprKind::Variable(_)) {
            return Ok(String::new());
        }
        Ok(match *self.value(focus, base)?.whole() {
            Value::Instance(it) => format!(" in #{}", self.evaluator.population.number(it)),
            _ => String::new(),
        })
    }

    /// States how `expr` came by `value`, unless that is plain from the data.
    pub(super) fn origin(&mut self, focus: Focus, expr: ExprId, value: &Value) -> Eval<()> {
        if self.is_full(focus) {
            return Ok(());
        }
        match *focus.body.kind(expr) {
            ExprKind::Call { function, ref arguments } => self.call(focus, function, arguments),
            ExprKind::Variable(slot) => self.assignment(focus, slot, value),
            ExprKind::Query { .. } => self.query(focus, expr, None),
            ExprKind::Attribute { base, .. } | ExprKind::NamedAttribute { base, .. }
                if value.is_indeterminate() =>
            {
                // The line above has named the record that lacks the value.
                let has_instance = !self.value(focus, base)?.is_indeterminate();
                if has_instance && !self.holder(focus, expr)?.is_empty() {
                    return Ok(());
                }
                self.state(focus, ungrouped(focus.body, base))
            }
            ExprKind::Attribute { .. } | ExprKind::NamedAttribute { .. } => Ok(()),
            ExprKind::Group { .. } | ExprKind::Index { .. } if !value.is_indeterminate() => Ok(()),
            ExprKind::Builtin { function: BuiltinFunction::UsedIn, .. } => Ok(()),
            ExprKind::Operation { operator, .. } => {
                self.state_all(focus, &focus.body.chained(expr, operator))
            }
            _ => self.state_operands(focus, expr),
        }
    }

    /// One operand decides if it can; otherwise all that agree with the whole do.
    fn connective(&mut self, focus: Focus, expr: ExprId, operator: Operator) -> Eval<()> {
        let decisive = if operator == Operator::And { Logical::False } else { Logical::True };
        let (all, mut unknown) = (focus.body.chained(expr, operator), Vec::new());
        for &operand in &all {
            match self.verdict_if_any(focus, operand)? {
                Some(verdict) if verdict == decisive => return self.state(focus, operand),
                Some(Logical::Unknown) => unknown.push(operand),
                _ => {}
            }
        }
        self.state_all(focus, if unknown.is_empty() { &all } else { &unknown })
    }

    fn exclusion(&mut self, focus: Focus, expr: ExprId) -> Eval<()> {
        let all = focus.body.chained(expr, Operator::Xor);
        let (mut held, mut unknown) = (Vec::new(), Vec::new());
        for &operand in &all {
            match self.verdict(focus, operand)? {
                Logical::True => held.push(operand),
                Logical::Unknown => unknown.push(operand),
                Logical::False => {}
            }
        }
        let (text, causes) = match held.len() {
            _ if !unknown.is_empty() => return self.state_all(focus, &unknown),
            0 => ("no operand of XOR is TRUE".to_owned(), &all),
            1 => return self.state_all(focus, &held),
            several => (format!("{several} operands of XOR are TRUE"), &held),
        };
        self.say(focus, focus.range(expr), text);
        self.state_all(focus.below(), causes)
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

pub(super) fn is_comparison(operator: Operator) -> bool {
    use Operator::*;
    matches!(operator, Equal | NotEqual | InstanceEqual | InstanceNotEqual | In | Like)
        || matches!(operator, Less | LessEqual | Greater | GreaterEqual)
}
