//! What can be known of an expression without evaluating it.

use crate::body::{ExprId, ExprKind, Slot};
use crate::{AttributeId, Body, Model, NamedType};

/// A constant may be defined as itself, so only this many are followed.
const LONGEST_CHAIN: usize = 8;

impl Model {
    /// `expr`, or if it names a constant, the expression that gives its value.
    pub(crate) fn through_constants<'m>(
        &'m self,
        mut body: &'m Body,
        mut expr: ExprId,
    ) -> (&'m Body, ExprId) {
        for _ in 0..LONGEST_CHAIN {
            let ExprKind::Constant(constant) = *body.kind(expr) else { break };
            let definition = self.body(self[constant].body);
            let Some(&value) = definition.results.first() else { break };
            (body, expr) = (definition, value);
        }
        (body, expr)
    }

    /// The attribute that `expr` reads, if it is one that SELF is sure to have.
    pub(crate) fn attribute_of_self(&self, body: &Body, expr: ExprId) -> Option<AttributeId> {
        let Some(NamedType::Entity(entity)) = body.subject else { return None };
        let (ExprKind::Attribute { mut base, .. } | ExprKind::NamedAttribute { mut base, .. }) =
            *body.kind(expr)
        else {
            return None;
        };
        while let ExprKind::Group { base: inner, entity: group } = *body.kind(base) {
            base = self.is_subtype(entity, group).then_some(inner)?;
        }
        match (body.kind(base), body.kind(expr)) {
            (ExprKind::Variable(Slot::SELF), &ExprKind::Attribute { attribute, .. }) => {
                Some(attribute)
            }
            (ExprKind::Variable(Slot::SELF), &ExprKind::NamedAttribute { name, .. }) => {
                self.find_attribute(entity, name).found()
            }
            _ => None,
        }
    }
}
