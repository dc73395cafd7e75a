//! Whether a value of one type can stand where another is wanted (9.2.7, 12.11, 13.3.2).

use crate::types::inferred::Sorts;
use crate::{AggregateKind, DefinedId, EntityId, Form, Layer, Model, Ty};

/// From worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    Never,
    /// They are entities of one family that a ONEOF keeps apart.
    Excluded,
    /// Only by a complex instance of two unrelated subtypes, or by changing an aggregate's kind.
    Doubtful,
    /// Some values of the one type are values of the other.
    Possible,
}

/// A type may hold itself through an aggregate, so comparisons stop at this depth.
const DEEPEST: u32 = 3;

impl Model {
    /// Whether some values of type `value` can stand where a `target` is wanted.
    pub fn may_fit(&self, value: Ty, target: Ty) -> bool {
        self.fit(value, target) == Fit::Possible
    }

    pub(crate) fn fit(&self, value: Ty, target: Ty) -> Fit {
        self.fit_at(value, target, 0)
    }

    fn fit_at(&self, value: Ty, target: Ty, depth: u32) -> Fit {
        if value == target || depth > DEEPEST {
            return Fit::Possible;
        }
        if !self.sorts(value).meets(self.sorts(target)) {
            return Fit::Never;
        }
        match (self.form(value), self.form(target)) {
            (Form::Any | Form::AnyEntity, _) | (_, Form::Any | Form::AnyEntity) => Fit::Possible,
            (Form::Select(select), _) => self.fit_select(select, target, depth),
            (_, Form::Select(select)) => self.fit_select(select, value, depth),
            (Form::Entity(a), Form::Entity(b)) => self.fit_entities(&[a], &[b]),
            (Form::Enumeration(a), Form::Enumeration(b)) => {
                if self.have_common_base(a, b) {
                    Fit::Possible
                } else {
                    Fit::Never
                }
            }
            (Form::Aggregate(a, x), Form::Aggregate(b, y)) => {
                let named = u32::from(value.as_defined().is_some());
                let elements = self.fit_at(x, y, depth + named);
                if kinds_agree(a, b) { elements } else { elements.min(Fit::Doubtful) }
            }
            _ => Fit::Possible,
        }
    }

    fn fit_select(&self, select: DefinedId, other: Ty, depth: u32) -> Fit {
        let members = self.members(select);
        if members.is_open {
            return Fit::Possible;
        }
        let mut best = match self.form(other) {
            Form::Select(other) if self.members(other).is_open => Fit::Possible,
            Form::Select(other) => {
                self.fit_entities(&members.entities, &self.members(other).entities)
            }
            Form::Entity(entity) => self.fit_entities(&members.entities, &[entity]),
            _ => Fit::Never,
        };
        for &member in &members.types {
            if best == Fit::Possible {
                break;
            }
            best = best.max(self.fit_at(Ty::defined(member), other, depth));
        }
        best
    }

    /// An enumeration whose base is in error may be of any family.
    fn have_common_base(&self, a: DefinedId, b: DefinedId) -> bool {
        let (a, b) = (self.first_base(a), self.first_base(b));
        a == b || self[a].is_incomplete || self[b].is_incomplete
    }

    /// The best fit between an entity of `left` and one of `right`. Both lists are in order of id.
    pub(crate) fn fit_entities(&self, left: &[EntityId], right: &[EntityId]) -> Fit {
        let descends = |from: &[EntityId], to: &[EntityId]| {
            from.iter().any(|&entity| {
                self[entity].is_incomplete
                    || self[entity].lineage.iter().any(|it| to.binary_search(it).is_ok())
            })
        };
        if descends(left, right) || descends(right, left) {
            return Fit::Possible;
        }
        let relatives = || {
            let pairs = left.iter().flat_map(|&a| right.iter().map(move |&b| (a, b)));
            pairs.filter(|&(a, b)| self[a].family == self[b].family)
        };
        if relatives().any(|(a, b)| self.have_common_subtype(a, b)) {
            return Fit::Possible;
        }
        let mut best = Fit::Never;
        for (a, b) in relatives() {
            if self.exclusion(&[a, b]).is_none() {
                return Fit::Doubtful;
            }
            best = Fit::Excluded;
        }
        best
    }

    /// Whether the two are aggregates that are of different kinds at some depth.
    pub(crate) fn kinds_differ(&self, a: Ty, b: Ty) -> bool {
        const MOST_LAYERS: usize = 10;
        let layers = |ty| {
            let first = Some(self.form(ty));
            std::iter::successors(first, |form| match *form {
                Form::Aggregate(_, element) => Some(self.form(element)),
                _ => None,
            })
        };
        layers(a).zip(layers(b)).take(MOST_LAYERS).any(|pair| {
            matches!(pair, (Form::Aggregate(a, _), Form::Aggregate(b, _)) if !kinds_agree(a, b))
        })
    }

    /// Whether every value of `narrow` is a value of `wide`, bounds and rules aside.
    pub(crate) fn specialises(&self, narrow: Ty, wide: Ty) -> bool {
        self.specialises_at(narrow, wide, 0)
    }

    fn specialises_at(&self, narrow: Ty, wide: Ty, depth: u32) -> bool {
        if narrow == wide || depth > DEEPEST {
            return true;
        }
        match (self.form(narrow), self.form(wide)) {
            (Form::Any, _) | (_, Form::Any) => true,
            (Form::Select(select), _) => {
                let members = self.members(select);
                let entities = members.entities.iter().map(|&it| Ty::entity(it));
                let mut all = entities.chain(members.types.iter().map(|&it| Ty::defined(it)));
                all.all(|member| self.specialises_at(member, wide, depth))
            }
            (_, Form::AnyEntity) => self.sorts(narrow) == Sorts::ENTITY,
            (form, Form::Select(select)) => {
                let members = self.members(select);
                let is_listed = |entity: &EntityId| members.entities.binary_search(entity).is_ok();
                match form {
                    _ if members.is_open => members.sorts.meets(self.sorts(narrow)),
                    Form::Entity(entity) => {
                        self[entity].is_incomplete || self[entity].lineage.iter().any(is_listed)
                    }
                    _ => (members.types.iter())
                        .any(|&member| self.specialises_at(narrow, Ty::defined(member), depth)),
                }
            }
            (Form::Entity(a), Form::Entity(b)) => self[a].is_incomplete || self.is_subtype(a, b),
            (Form::Enumeration(a), Form::Enumeration(b)) => self.have_common_base(a, b),
            (Form::Aggregate(a, x), Form::Aggregate(b, y)) => {
                let set_for_bag = (a, b) == (Some(AggregateKind::Set), Some(AggregateKind::Bag));
                let named = u32::from(narrow.as_defined().is_some());
                (a == b || b.is_none() || set_for_bag) && self.specialises_at(x, y, depth + named)
            }
            (Form::Integer, Form::Real | Form::Number)
            | (Form::Real, Form::Number)
            | (Form::Boolean, Form::Logical) => true,
            (a, b) => a == b,
        }
    }
}

/// A BAG may be a SET, so either may stand for the other.
fn kinds_agree(a: Layer, b: Layer) -> bool {
    use AggregateKind::{Bag, Set};
    a == b || matches!((a, b), (None, _) | (_, None) | (Some(Bag | Set), Some(Bag | Set)))
}
