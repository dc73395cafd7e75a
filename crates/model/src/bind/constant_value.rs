//! Which constant, variable or attribute an expression stands for.

use crate::body::{ExprId, ExprKind, Slot};
use crate::{AlgorithmId, AttributeId, Body, Form, Model, Name, NamedType, Type, TypeId};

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

    /// The variable or attribute that `expr` is, with its type as declared.
    pub(crate) fn declaration_of(&self, body: &Body, expr: ExprId) -> Option<(&Name, TypeId)> {
        let variable = |algorithm: AlgorithmId, slot: Slot| {
            self[algorithm].variables.get(slot.index()).map(|it| (&it.name, it.ty))
        };
        let attribute = match *body.kind(expr) {
            ExprKind::Variable(slot) => return variable(body.algorithm?, slot),
            ExprKind::Outer { algorithm, slot } => return variable(algorithm, slot),
            ExprKind::Attribute { attribute, .. } => attribute,
            ExprKind::NamedAttribute { base, name } => match self.form(body.exprs[base].ty) {
                Form::Entity(entity) => self.find_attribute(entity, name).found()?,
                _ => return None,
            },
            _ => return None,
        };
        Some((&self[attribute].name, self[attribute].ty))
    }

    /// Like [`Model::declaration_of`], for a constant and an element too. For `rows[i]` it gives
    /// the name of `rows` and the type of its elements.
    pub(crate) fn declared_type(&self, body: &Body, mut expr: ExprId) -> Option<(&Name, TypeId)> {
        const MOST_INDICES: usize = 16;
        let mut indices = 0;
        while let ExprKind::Index { base, .. } = *body.kind(expr)
            && indices < MOST_INDICES
        {
            (expr, indices) = (base, indices + 1);
        }
        let (name, whole) = match *body.kind(expr) {
            ExprKind::Constant(constant) => (&self[constant].name, self[constant].ty),
            _ => self.declaration_of(body, expr)?,
        };
        let element = (0..indices).try_fold(whole, |ty, _| match self.structure(ty) {
            Type::Aggregate(aggregate) => Some(aggregate.element),
            _ => None,
        });
        Some((name, element?))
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
