//! Union, difference and intersection (12.6.2 to 12.6.4). Published rules also apply them to
//! kinds that the standard does not list; the left operand's kind and order are then kept.

use std::rc::Rc;

use expressc_model::{AggregateKind, Layer, Logical};

use super::{Eval, Evaluator};
use crate::aggregate::{Aggregate, ELEMENT_BYTES, Outline};
use crate::plan::Reading;
use crate::population::Elements;
use crate::value::Values;
use crate::{Tag, Value};

impl Evaluator<'_> {
    /// At least one is an aggregate, and neither is `?`.
    pub(super) fn union(&mut self, left: Value, right: Value, reading: Reading) -> Eval {
        let population = self.population;
        match self.settle(&left, &right, reading) {
            Reading::RightIsElement => {
                self.change(left, |it, aggregate| it.add_element(aggregate, right))
            }
            Reading::LeftIsElement if population.outline(&right).is_unordered() => {
                self.change(right, |it, aggregate| it.add_element(aggregate, left))
            }
            Reading::LeftIsElement => self.change(right, |it, aggregate| {
                it.charge_for(aggregate.items().len() / 8, 0)?;
                aggregate.insert(0, left);
                Ok(())
            }),
            Reading::ByValues => {
                let (kind, other) = (population.kind(&left), population.kind(&right));
                let left = if kind.is_none() && other.is_some() {
                    self.with_kind(left, other)?
                } else {
                    left
                };
                let added = population.elements(&right).unwrap_or(Elements::Values(&[]));
                if added.len() == 0
                    && population.outline(&left) == plain(population.kind(&left))
                    && population.tag(&left) == Tag::NONE
                {
                    return Ok(left);
                }
                if is_plain_set(&left)
                    && is_plain_set(&right)
                    && right.is_known_distinct()
                    && population.size(&left) == Some(0)
                {
                    return Ok(right);
                }
                self.charge_for(added.len(), ELEMENT_BYTES)?;
                self.change(left, |it, aggregate| {
                    added.iter().try_for_each(|item| it.add_element(aggregate, item))
                })
            }
        }
    }

    /// Which operand is an element; [`Reading::ByValues`] if neither is.
    #[inline]
    fn settle(&self, left: &Value, right: &Value, reading: Reading) -> Reading {
        if !right.is_aggregate() {
            return Reading::RightIsElement;
        }
        if !left.is_aggregate() {
            return Reading::LeftIsElement;
        }
        if reading != Reading::ByValues {
            return reading;
        }
        let first =
            |value: &Value| self.population.elements(value).map(|it| it.get(0)).unwrap_or_default();
        let (mut a, mut b) = (first(left), first(right));
        for _ in 0..expressc_part21::MAX_NESTING {
            match (a.is_aggregate(), b.is_aggregate()) {
                (true, true) => (a, b) = (first(&a), first(&b)),
                (true, false) if !b.is_indeterminate() => return Reading::RightIsElement,
                (false, true) if !a.is_indeterminate() => return Reading::LeftIsElement,
                _ => break,
            }
        }
        Reading::ByValues
    }

    /// Changes `aggregate` in place if nothing else holds it, and a copy otherwise. The result
    /// has neither the defined type nor the bounds of the operand.
    #[inline]
    fn change(
        &mut self,
        mut aggregate: Value,
        change: impl FnOnce(&mut Self, &mut Aggregate) -> Eval<()>,
    ) -> Eval {
        let owned = self.own(&mut aggregate)?;
        owned.outline = plain(owned.outline.kind);
        change(self, owned)?;
        if let Value::Aggregate(_, tag) = &mut aggregate {
            *tag = Tag::NONE;
        }
        Ok(aggregate)
    }

    /// Makes `value`, an aggregate, one that nothing else holds.
    #[inline]
    pub(super) fn own<'v>(&mut self, value: &'v mut Value) -> Eval<&'v mut Aggregate> {
        if !matches!(value, Value::Aggregate(aggregate, _) if Rc::strong_count(aggregate) == 1) {
            *value = Value::Aggregate(Rc::new(self.copy(value)?), self.population.tag(value));
        }
        match value {
            Value::Aggregate(aggregate, _) => Ok(Rc::make_mut(aggregate)),
            _ => Err(self.fail("an aggregate is needed")),
        }
    }

    /// The same elements in another kind of aggregate; a SET drops repeats.
    pub(super) fn with_kind(&mut self, mut aggregate: Value, kind: Layer) -> Eval {
        let population = self.population;
        match population.elements(&aggregate) {
            Some(elements) if elements.len() == 0 => Ok(self.empty(kind)),
            Some(_)
                if let (
                    Value::Users { first, len: 1, .. },
                    Some(kind @ (AggregateKind::Set | AggregateKind::Bag)),
                ) = (&aggregate, kind) =>
            {
                Ok(Value::Users { first: *first, len: 1, kind })
            }
            Some(elements) if kind == Some(AggregateKind::Set) && elements.len() > 1 => {
                self.charge_for(elements.len(), ELEMENT_BYTES)?;
                let mut set = Aggregate::empty(kind);
                elements.iter().try_for_each(|item| self.add_element(&mut set, item))?;
                Ok(set.into_value())
            }
            _ => {
                self.own(&mut aggregate)?.outline = Outline::of(kind);
                Ok(aggregate)
            }
        }
    }

    /// `left` is an aggregate, and `right` is not `?`.
    pub(super) fn difference(&mut self, left: Value, right: Value, reading: Reading) -> Eval {
        let population = self.population;
        let single = [right.clone()];
        let removed = match self.settle(&left, &right, reading) {
            Reading::RightIsElement => None,
            _ => population.elements(&right),
        };
        let kind = population.kind(&left).or(removed.and(population.kind(&right)));
        let removed = removed.unwrap_or(Elements::Values(&single));
        // A SELECT may hold equal values of two types, and the one of the same type is meant.
        let elements = population.elements(&left).into_iter().flat_map(|it| it.iter());
        let mut tags = elements.map(|it| population.tag(&it)).filter(|&it| it != Tag::NONE);
        let has_several_types = tags.next().is_some_and(|first| tags.any(|it| it != first));
        drop(tags);
        let mut others = Values::new();
        let mut rest = left;
        for item in removed.iter() {
            let is_typed = has_several_types && population.tag(&item) != Tag::NONE;
            match if is_typed { self.twin_of(&item, &rest)? } else { None } {
                Some(twin) => {
                    let mut positions = 0..;
                    rest = self.filter(&rest, kind, |_, _| Ok(positions.next() != Some(twin)))?;
                }
                None => others.push(item),
            }
        }
        let mut tally = self.tally(Elements::Values(&others))?;
        self.filter(&rest, kind, |it, item| Ok(!it.take_one(&mut tally, item)?))
    }

    /// Where an element stands that has both the value and the defined type of `item`.
    fn twin_of(&mut self, item: &Value, aggregate: &Value) -> Eval<Option<usize>> {
        let population = self.population;
        let elements = population.elements(aggregate).unwrap_or(Elements::Values(&[]));
        self.charge_for(elements.len(), 0)?;
        for (position, element) in elements.iter().enumerate() {
            if population.tag(&element) == population.tag(item) && self.same(&element, item)? {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    /// Both are aggregates.
    pub(super) fn intersection(&mut self, left: &Value, right: &Value) -> Eval {
        let population = self.population;
        let kinds = [population.kind(left), population.kind(right)];
        let kind = if kinds.contains(&Some(AggregateKind::Set)) {
            Some(AggregateKind::Set)
        } else {
            kinds[0].or(kinds[1])
        };
        let others = population.elements(right).unwrap_or(Elements::Values(&[]));
        if others.len() == 0 {
            return Ok(self.empty(plain(kind).kind));
        }
        if kind == Some(AggregateKind::Set) && population.size(left).is_some_and(|size| size <= 4) {
            return self
                .filter(left, kind, |it, item| Ok(it.contains(right, item)? == Logical::True));
        }
        let mut tally = self.tally(others)?;
        self.filter(left, kind, |it, item| it.take_one(&mut tally, item))
    }

    pub(super) fn filter(
        &mut self,
        source: &Value,
        kind: Layer,
        mut keeps: impl FnMut(&mut Self, &Value) -> Eval<bool>,
    ) -> Eval {
        let elements = self.population.elements(source).unwrap_or(Elements::Values(&[]));
        self.charge_for(elements.len(), ELEMENT_BYTES)?;
        let mut kept = Aggregate::empty(plain(kind).kind);
        let is_set = self.population.kind(source) == Some(AggregateKind::Set);
        for item in elements.iter() {
            // A file may wrongly list an instance twice.
            let is_distinct =
                source.is_known_distinct() || (is_set && item.as_instance().is_none());
            match (keeps(self, &item)?, is_distinct) {
                (true, true) => self.push(&mut kept, item)?,
                (true, false) => self.add_element(&mut kept, item)?,
                (false, _) => {}
            }
        }
        kept.is_known_distinct |= source.is_known_distinct();
        Ok(if kept.items().is_empty() { self.empty(kept.outline.kind) } else { kept.into_value() })
    }
}

/// One with no defined type and no bounds, as a union gives.
#[inline]
fn is_plain_set(value: &Value) -> bool {
    matches!(value, Value::Aggregate(it, Tag::NONE) if it.outline == plain(Some(AggregateKind::Set)))
}

/// An ARRAY cannot grow or shrink, so what comes of one is a LIST.
fn plain(kind: Layer) -> Outline {
    Outline::of(if kind == Some(AggregateKind::Array) { Some(AggregateKind::List) } else { kind })
}
