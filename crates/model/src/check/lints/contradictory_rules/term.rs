//! Tells when expressions in different rules stand for the same value.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::body::{Body, ExprId, ExprKind, Slot};
use crate::{Model, Ty, index_of};

/// Expressions that are nested deeper than this are taken to be different.
const DEEPEST: usize = 24;

/// An expression in a rule.
#[derive(Clone, Copy)]
pub(super) struct Term<'m> {
    pub body: &'m Body,
    /// By expression: equal for any two that are the same.
    pub hashes: &'m [u32],
    pub expr: ExprId,
}

impl<'m> Term<'m> {
    pub fn kind(self) -> &'m ExprKind {
        self.body.kind(self.expr)
    }

    pub fn ty(self) -> Ty {
        self.body.exprs[self.expr].ty
    }

    pub fn part(self, expr: ExprId) -> Term<'m> {
        Term { expr, ..self }
    }

    pub fn hash(self) -> u32 {
        self.hashes[index_of(self.expr)]
    }

    pub fn is_same(self, other: Term, model: &Model) -> bool {
        self.hash() == other.hash()
            && Comparison { model, query_variables: Vec::new() }.same(self, other, DEEPEST)
    }
}

/// A hash for each expression. Only the end of a string is hashed, since type names begin alike.
pub(super) fn hashes(model: &Model, body: &Body) -> Box<[u32]> {
    const TAIL: usize = 8;
    let mut hashes: Vec<u32> = Vec::with_capacity(body.exprs.len());
    for (id, expr) in body.exprs.iter() {
        let of = |part: ExprId| hashes[index_of(part)];
        let mix = |a: u32, b: u32| FxBuildHasher.hash_one((a, b)) as u32;
        hashes.push(match expr.kind {
            ExprKind::String(ref text) => {
                FxBuildHasher.hash_one(&text.as_bytes()[text.len().saturating_sub(TAIL)..]) as u32
            }
            ExprKind::Integer(value) => value as u32,
            // An attribute of SELF has several spellings: `a`, `SELF.a` and `SELF\e.a`.
            ExprKind::Attribute { base, .. } | ExprKind::NamedAttribute { base, .. } => {
                match (model.attribute_of_self(body, id), &expr.kind) {
                    (Some(own), _) => index_of(model[own].original) as u32,
                    (None, ExprKind::NamedAttribute { name, .. }) => mix(of(base), name.0),
                    (None, _) => of(base),
                }
            }
            ExprKind::Group { base, .. }
            | ExprKind::Index { base, .. }
            | ExprKind::Unary { operand: base, .. } => of(base),
            ExprKind::Call { function, .. } => index_of(function) as u32,
            ExprKind::Operation { left: a, right: b, .. }
            | ExprKind::Query { source: a, condition: b, .. } => mix(of(a), of(b)),
            ExprKind::Builtin { ref arguments, .. } => {
                arguments.iter().map(|&it| of(it)).fold(1, mix)
            }
            ExprKind::Initializer(ref elements) => {
                elements.iter().map(|it| of(it.value)).fold(2, mix)
            }
            _ => 0,
        });
    }
    hashes.into()
}

struct Comparison<'m> {
    model: &'m Model,
    /// The variables of the QUERYs that are open on each side.
    query_variables: Vec<(Slot, Slot)>,
}

impl Comparison<'_> {
    fn same(&mut self, a: Term, b: Term, depth: usize) -> bool {
        use ExprKind::*;
        if std::ptr::eq(a.body, b.body) && a.expr == b.expr {
            return true;
        }
        let model = self.model;
        let own = |it: Term| model.attribute_of_self(it.body, it.expr).map(|it| model[it].original);
        let heads_agree = match (a.kind(), b.kind()) {
            (Attribute { .. } | NamedAttribute { .. }, _) if own(a).is_some() => {
                return own(a) == own(b);
            }
            (Variable(Slot::SELF), Variable(Slot::SELF)) | (Indeterminate, Indeterminate) => true,
            (Variable(x), Variable(y)) => self.query_variables.contains(&(*x, *y)),
            (Integer(x), Integer(y)) => x == y,
            (Real(x), Real(y)) => x == y,
            (String(x), String(y)) => x == y,
            (Logical(x), Logical(y)) => x == y,
            (Constant(x), Constant(y)) => x == y,
            (Item { name: x, .. }, Item { name: y, .. })
            | (NamedAttribute { name: x, .. }, NamedAttribute { name: y, .. }) => x == y,
            (Attribute { attribute: x, .. }, Attribute { attribute: y, .. }) => x == y,
            (Group { entity: x, .. }, Group { entity: y, .. }) => x == y,
            (Index { .. }, Index { .. }) => true,
            (Unary { operator: x, .. }, Unary { operator: y, .. }) => x == y,
            (Operation { operator: x, .. }, Operation { operator: y, .. }) => x == y,
            (Call { function: x, .. }, Call { function: y, .. }) => x == y,
            (Builtin { function: x, .. }, Builtin { function: y, .. }) => x == y,
            (Initializer(x), Initializer(y)) => x.iter().chain(y).all(|it| it.repetition.is_none()),
            (Query { variable: x, .. }, Query { variable: y, .. }) => {
                self.query_variables.push((*x, *y));
                true
            }
            _ => false,
        };
        if !heads_agree || depth == 0 {
            return false;
        }
        let (left, right) = (a.kind().operands(), b.kind().operands());
        left.len() == right.len()
            && left.iter().zip(right).all(|(&x, y)| self.same(a.part(x), b.part(y), depth - 1))
    }
}
