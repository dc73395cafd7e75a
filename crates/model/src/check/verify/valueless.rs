//! Defined types that have no finite value, such as `TYPE t = LIST [1:?] OF t`.

use expressc_source::{Code, Diagnostic};
use rustc_hash::FxHashSet;

use crate::{AggregateKind, AggregateType, Bound, DefinedId, Model, NamedType, Type, Underlying};

/// How many types are followed from one.
const EFFORT: usize = 64;

/// A cycle is reported at the first of its types.
pub(super) fn fault(model: &Model, id: DefinedId) -> Option<Diagnostic> {
    let (mut pending, mut seen) = (parts(model, id)?, FxHashSet::default());
    while let Some(part) = pending.pop() {
        if seen.insert(part) {
            pending.extend(parts(model, part).filter(|_| part >= id && seen.len() <= EFFORT)?);
        }
    }
    let name = &model[id].name;
    seen.contains(&id).then(|| {
        Diagnostic::new(Code::Cycle, name.span, format!("`{name}` is defined in terms of itself"))
            .with_note("each of its values would have to hold another, so it has none")
    })
}

/// Every value of `id` is or contains a value of one of these types. `None` if some value needs no
/// defined type, as an empty list or an entity instance does not.
fn parts(model: &Model, id: DefinedId) -> Option<Vec<DefinedId>> {
    let ty = &model[id];
    match &ty.underlying {
        Underlying::Select { .. }
            if ty.is_extensible || ty.is_incomplete || ty.based_on.is_some() =>
        {
            None
        }
        Underlying::Select { members, .. } => members
            .iter()
            .map(|member| match *member {
                NamedType::Defined(member) => Some(member),
                NamedType::Entity(_) => None,
            })
            .collect(),
        Underlying::Concrete(written) => {
            let may_be_empty = |it: AggregateType| match it.kind {
                Some(AggregateKind::Array) => it.optional,
                _ => !matches!(it.bounds, Some((Bound::Literal(1..), _))),
            };
            let mut nested = model.nested_types(*written).map(|it| model[it]);
            match nested.find(|it| !matches!(*it, Type::Aggregate(it) if !may_be_empty(it)))? {
                Type::Defined(element) => Some(vec![element]),
                _ => None,
            }
        }
        Underlying::Enumeration(_) => None,
    }
}
