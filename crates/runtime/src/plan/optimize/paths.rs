//! A path from a variable through attributes and indices is followed in one go.
//!
//! ```text
//! loop.edges[i - 1]\edge.end_vertex    HIINDEX(point.coordinates)    EXISTS(axis)
//! ```
//!
//! No value is made for the instances and lists on the way. Most of a rule is such paths. So is
//! many a derived attribute, such as IFC's `Dim`, which then needs no frame of its own.

use expressc_model::body::{ExprId, ExprKind};
use expressc_model::{BuiltinFunction, EntityId, Operator};

use super::patterns::Matcher;
use crate::plan::{Node, NodeId};
use crate::{Key, Plan};

/// A path that cannot be followed is evaluated as written, which tries each shorter path in turn.
const MAX_LINKS: usize = 6;

#[derive(Debug)]
pub(crate) struct Path {
    pub slot: u32,
    /// For `variable[index].attribute`.
    pub index: Option<Index>,
    /// Each must lead to an instance.
    pub links: Box<[Link]>,
    pub last: Link,
    pub ending: Ending,
    /// The expression as it was lowered.
    pub written: NodeId,
}

/// `\group.key[index]`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub group: Option<EntityId>,
    pub key: Key,
    pub index: Option<Index>,
}

/// `i`, `i - 1` or `2`: the slot of a variable, and what is added to it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Index(pub Option<u32>, pub i32);

/// What is asked of the value at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Value,
    Exists,
    /// SIZEOF or HIINDEX, which differ only for an ARRAY.
    Size,
}

pub(super) fn apply(matcher: &Matcher, plan: &mut Plan) {
    for (id, _) in matcher.body.exprs.iter() {
        if let Some((slot, index, mut links, ending)) = path(matcher, id)
            && let Some(last) = links.pop()
            // A lone `v.a` has a node of its own.
            && !matches!(plan.node(id.into()), Node::VariableAttribute(..))
        {
            let links = links.into();
            plan.wrap(id.into(), |written| {
                Node::Path(Box::new(Path { slot, index, links, last, ending, written }))
            });
        }
    }
}

fn path(matcher: &Matcher, expr: ExprId) -> Option<(u32, Option<Index>, Vec<Link>, Ending)> {
    use BuiltinFunction::{Exists, HiIndex, SizeOf};
    let body = matcher.body;
    let (mut expr, ending) = match *body.kind(expr) {
        ExprKind::Builtin { function: Exists, ref arguments } => (arguments[0], Ending::Exists),
        ExprKind::Builtin { function: SizeOf | HiIndex, ref arguments } => {
            (arguments[0], Ending::Size)
        }
        _ => (expr, Ending::Value),
    };
    let mut links = Vec::new();
    while links.len() <= MAX_LINKS {
        let (base, index) = match *body.kind(expr) {
            ExprKind::Index { base, index: written } => (base, Some(index(matcher, written)?)),
            _ => (expr, None),
        };
        if let Some(slot) = body.variable(base) {
            links.reverse();
            return Some((slot.0, index, links, ending));
        }
        let read = matcher.attribute_read(base)?;
        links.push(Link { group: read.group, key: read.key, index });
        expr = read.base;
    }
    None
}

fn index(matcher: &Matcher, expr: ExprId) -> Option<Index> {
    let slot = |it| matcher.body.variable(it).map(|it| it.0);
    let integer = |it| i32::try_from(matcher.integer(it)?).ok();
    Some(match *matcher.body.kind(expr) {
        ExprKind::Variable(slot) => Index(Some(slot.0), 0),
        ExprKind::Operation { operator: Operator::Add, left, right } => {
            Index(Some(slot(left)?), integer(right)?)
        }
        ExprKind::Operation { operator: Operator::Subtract, left, right } => {
            Index(Some(slot(left)?), integer(right)?.checked_neg()?)
        }
        _ => Index(None, integer(expr)?),
    })
}
