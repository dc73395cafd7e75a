//! How a redeclared type can admit more than the inherited one, although its values are of the
//! right sort: by its bounds, its width, or the defined type that it leaves (9.2.7).

use rustc_hash::FxHashSet;

use crate::{
    AggregateKind, AggregateType, Bound, DefinedId, Model, Type, TypeId, Underlying, Width,
};

/// A type may hold itself, so only this many levels of aggregate are compared.
const MOST_LEVELS: usize = 16;

/// From the mildest to the gravest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Widening {
    /// The new type leaves out bounds, a width, FIXED or UNIQUE. The inherited ones still hold.
    OmitsLimit,
    /// The new enumeration has items that the old one lacks.
    AddsItems,
    /// The new type does not rest on this defined type, whose rules still hold.
    LeavesType(DefinedId),
    /// The new type states bounds or a width that the old one rules out.
    Loosens,
}

/// The gravest way in which `new` widens `old`, at any level of aggregate.
pub(super) fn of_types(model: &Model, old: TypeId, new: TypeId) -> Option<Widening> {
    let levels = |ty| {
        std::iter::successors(Some(ty), |&ty| match model.structure(ty) {
            Type::Aggregate(aggregate) => Some(aggregate.element),
            _ => None,
        })
    };
    let pairs = levels(old).zip(levels(new)).take(MOST_LEVELS).take_while(|(old, new)| old != new);
    pairs.filter_map(|(old, new)| limits(model, old, new).max(defined_type(model, old, new))).max()
}

/// Like [`of_types`], for inverse attributes. A bare entity means exactly one referrer (9.2.1.3).
pub(super) fn of_inverses(model: &Model, old: TypeId, new: TypeId) -> Option<Widening> {
    const ONE: (Bound, Bound) = (Bound::Literal(1), Bound::Literal(1));
    const ANY: (Bound, Bound) = (Bound::Literal(0), Bound::Open);
    let loosens = match (model[old], model[new]) {
        (Type::Aggregate(old), Type::Aggregate(new)) => {
            let set_becomes_bag =
                (old.kind, new.kind) == (Some(AggregateKind::Set), Some(AggregateKind::Bag));
            return if set_becomes_bag {
                Some(Widening::Loosens)
            } else {
                aggregates(model, old, new)
            };
        }
        (Type::Aggregate(old), Type::Entity(_)) => exceeds(model, old.bounds.unwrap_or(ANY), ONE),
        (Type::Entity(_), Type::Aggregate(new)) => exceeds(model, ONE, new.bounds.unwrap_or(ANY)),
        _ => false,
    };
    loosens.then_some(Widening::Loosens)
}

fn limits(model: &Model, old: TypeId, new: TypeId) -> Option<Widening> {
    match (model.structure(old), model.structure(new)) {
        (Type::Aggregate(old), Type::Aggregate(new)) => aggregates(model, old, new),
        (Type::String(old), Type::String(new)) | (Type::Binary(old), Type::Binary(new)) => {
            widths(model, old?, new)
        }
        (Type::Defined(old), Type::Defined(new))
            if !model.is_select(old) && !model.is_select(new) =>
        {
            // The base of an enumeration, or another extension of it, has items that this one lacks.
            let extends_old = model.bases(new).any(|it| it == old || model[it].is_incomplete);
            let has_more = || {
                let [old, new] = [old, new].map(|it| model.items_among(it, &|_| true));
                let old: FxHashSet<_> = old.iter().map(|it| it.symbol).collect();
                new.iter().any(|it| !old.contains(&it.symbol))
            };
            (!extends_old && !model[old].is_incomplete && has_more()).then_some(Widening::AddsItems)
        }
        _ => None,
    }
}

fn aggregates(model: &Model, old: AggregateType, new: AggregateType) -> Option<Widening> {
    let loosens_bounds = old.bounds.zip(new.bounds).is_some_and(|(wide, narrow)| {
        // The bounds of an ARRAY are its indices, which cannot change either way.
        exceeds(model, wide, narrow)
            || old.kind == Some(AggregateKind::Array) && exceeds(model, narrow, wide)
    });
    let omits_bounds =
        new.bounds.is_none() && old.bounds.is_some_and(|it| it != (Bound::Literal(0), Bound::Open));
    if loosens_bounds || new.optional && !old.optional && old.kind.is_some() {
        Some(Widening::Loosens)
    } else {
        (omits_bounds || old.unique && !new.unique).then_some(Widening::OmitsLimit)
    }
}

/// Whether the bounds `new` reach below or above the bounds `old`.
fn exceeds(model: &Model, old: (Bound, Bound), new: (Bound, Bound)) -> bool {
    let is_above =
        |a, b| model.known_bound(a).zip(model.known_bound(b)).is_some_and(|(a, b)| a > b);
    is_above(old.0, new.0)
        || is_above(new.1, old.1)
        || model.is_open_bound(new.1) && model.known_bound(old.1).is_some()
}

fn widths(model: &Model, old: Width, new: Option<Width>) -> Option<Widening> {
    let Some(new) = new else { return Some(Widening::OmitsLimit) };
    match model.known_bound(old.value).zip(model.known_bound(new.value)) {
        Some((wide, narrow)) if narrow > wide || old.fixed && narrow != wide => {
            Some(Widening::Loosens)
        }
        _ => (old.fixed && !new.fixed).then_some(Widening::OmitsLimit),
    }
}

/// A defined type specialises its underlying type, and never the reverse: with
/// `TYPE distance = REAL`, a `distance` may replace a REAL, but no REAL a `distance`.
fn defined_type(model: &Model, old: TypeId, new: TypeId) -> Option<Widening> {
    let Type::Defined(wide) = model[old] else { return None };
    let rests_on = |base| match model[new] {
        Type::Defined(narrow) => model.type_chain(narrow).any(|it| it == base),
        _ => false,
    };
    let leaves = match (model.structure(old), model.structure(new)) {
        _ if rests_on(wide) => false,
        (Type::Error, _) | (_, Type::Error | Type::Entity(_)) => false,
        (Type::Defined(_), Type::Defined(narrow)) if model.is_select(narrow) => false,
        // A SELECT that lists `LIST OF item` is commonly narrowed to `LIST [2:3] OF point`.
        (Type::Defined(_), Type::Aggregate(_)) => false,
        (Type::Defined(select), _) if model.is_select(select) => {
            let members = model.members(select);
            !members.is_open && !members.types.iter().any(|&it| rests_on(it))
        }
        _ => matches!(model[wide].underlying, Underlying::Concrete(_)),
    };
    leaves.then_some(Widening::LeavesType(wide))
}
