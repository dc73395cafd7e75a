//! Intersection, union, difference and subset (12.6.2 to 12.6.6).
//!
//! Published rules also apply these to kinds of aggregate that the standard does not list, such as
//! a LIST minus a SET. The left operand's kind and order are then kept.

use std::rc::Rc;

use expressc_model::{AggregateKind, Logical};

use super::Eval;
use super::budget::cost;
use super::elements::result_descriptor;
use super::operands::ElementSide;
use crate::plan::Operands;
use crate::population::Elements;
use crate::value::Values;
use crate::value::aggregate::{Aggregate, Descriptor};
use crate::{Evaluator, Tag, Value};

impl Evaluator<'_> {
    /// At least one is an aggregate, and neither is `?`.
    pub(crate) fn union(&mut self, left: Value, right: Value, operands: Operands) -> Eval {
        let population = self.population;
        match self.element_side(&left, &right, operands) {
            ElementSide::Right if self.is_in_shared_set(&left, &right)? => Ok(left),
            ElementSide::Right => {
                self.change(left, |this, aggregate| this.add_element(aggregate, right))
            }
            ElementSide::Left if population.descriptor(&right).is_unordered() => {
                self.change(right, |this, aggregate| this.add_element(aggregate, left))
            }
            ElementSide::Left => self.change(right, |this, aggregate| {
                this.charge(cost::prepend(aggregate.items().len()))?;
                aggregate.insert(0, left);
                Ok(())
            }),
            ElementSide::Neither => {
                let left = self.with_kind_of(left, &right)?;
                let added = population.elements(&right).unwrap_or(Elements::Values(&[]));
                let mut known = 0;
                if is_plain_set(&left) {
                    if population.size(&left) == Some(0) && matches!(right, Value::Users { .. }) {
                        return self.convert_kind(right, Some(AggregateKind::Set));
                    }
                    if population.size(&left) == Some(0)
                        && is_plain_set(&right)
                        && right.is_known_distinct()
                    {
                        return Ok(right);
                    }
                    known = self.count_known(&left, added)?;
                }
                if known == added.len()
                    && population.descriptor(&left) == result_descriptor(population.kind(&left))
                    && population.tag(&left) == Tag::NONE
                {
                    return Ok(left);
                }
                self.charge(cost::new_elements(added.len() - known))?;
                self.change(left, |this, aggregate| {
                    (known..added.len())
                        .try_for_each(|it| this.add_element(aggregate, added.get(it)))
                })
            }
        }
    }

    /// Whether adding `item` would copy `set` only to leave it as it is.
    #[inline]
    fn is_in_shared_set(&mut self, set: &Value, item: &Value) -> Eval<bool> {
        match set {
            Value::Aggregate(shared, _) if Rc::strong_count(shared) > 1 && is_plain_set(set) => {
                Ok(self.position(shared, item)?.is_some())
            }
            _ => Ok(false),
        }
    }

    /// How many of the first elements of `added` are in `set` already. If all are, a `set` that
    /// something else holds too need not be copied.
    #[inline]
    fn count_known(&mut self, set: &Value, added: Elements) -> Eval<usize> {
        let mut known = 0;
        while let item @ Value::Instance(_) = added.get(known)
            && self.contains(set, &item)? == Logical::True
        {
            known += 1;
        }
        self.charge(cost::visit_elements(known))?;
        Ok(known)
    }

    /// An initializer has no kind of its own, and takes that of the `other` operand (12.9).
    #[inline]
    fn with_kind_of(&mut self, aggregate: Value, other: &Value) -> Eval {
        let population = self.population;
        if population.kind(&aggregate).is_some() {
            return Ok(aggregate);
        }
        let (own, other) = (population.descriptor(&aggregate), population.descriptor(other));
        match other.kind {
            None if other.is_bag_or_set => self.without_order(aggregate),
            None => Ok(aggregate),
            // BAG + LIST is a BAG.
            Some(_) if own.is_bag_or_set && !other.is_unordered() => {
                self.convert_kind(aggregate, own.apparent_kind())
            }
            kind => self.convert_kind(aggregate, kind),
        }
    }

    /// `-` and `*` are defined only for BAGs and SETs, so `[1, 2, 3] - [3]` equals `[2, 1]`.
    /// Whether it is a BAG or a SET is left to where it is used.
    #[inline]
    fn without_order(&mut self, mut result: Value) -> Eval {
        if self.population.kind(&result).is_none() {
            self.make_mut(&mut result)?.descriptor.is_bag_or_set = true;
        }
        Ok(result)
    }

    /// Changes `aggregate` in place if nothing else holds it, and a copy otherwise. The result
    /// has neither the defined type nor the bounds of the operand.
    #[inline]
    fn change(
        &mut self,
        mut aggregate: Value,
        change: impl FnOnce(&mut Self, &mut Aggregate) -> Eval<()>,
    ) -> Eval {
        let owned = self.make_mut(&mut aggregate)?;
        let Descriptor { kind, is_bag_or_set, .. } = owned.descriptor;
        owned.descriptor = Descriptor { is_bag_or_set, ..result_descriptor(kind) };
        change(self, owned)?;
        if let Value::Aggregate(_, tag) = &mut aggregate {
            *tag = Tag::NONE;
        }
        Ok(aggregate)
    }

    /// `left` is an aggregate, and `right` is not `?`.
    pub(crate) fn difference(&mut self, left: Value, right: Value, operands: Operands) -> Eval {
        let population = self.population;
        let single = [right.clone()];
        let removed = match self.element_side(&left, &right, operands) {
            ElementSide::Right => None,
            _ => population.elements(&right),
        };
        let left = if removed.is_some() { self.with_kind_of(left, &right)? } else { left };
        let kind = population.kind(&left);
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
            match if is_typed { self.position_of_same_type(&item, &rest)? } else { None } {
                Some(position) => {
                    let mut positions = 0..;
                    rest =
                        self.filter(&rest, kind, |_, _| Ok(positions.next() != Some(position)))?;
                }
                None => others.push(item),
            }
        }
        let mut multiset = self.multiset(Elements::Values(&others))?;
        let rest =
            self.filter(&rest, kind, |this, item| Ok(!this.take_one(&mut multiset, item)?))?;
        self.without_order(rest)
    }

    /// Where an element stands that has both the value and the defined type of `item`.
    fn position_of_same_type(&mut self, item: &Value, aggregate: &Value) -> Eval<Option<usize>> {
        let population = self.population;
        let elements = population.elements(aggregate).unwrap_or(Elements::Values(&[]));
        self.charge(cost::visit_elements(elements.len()))?;
        for (position, element) in elements.iter().enumerate() {
            if population.tag(&element) == population.tag(item) && self.same(&element, item)? {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    /// Both are aggregates.
    pub(crate) fn intersection(&mut self, left: &Value, right: &Value) -> Eval {
        let population = self.population;
        let kinds = [population.kind(left), population.kind(right)];
        let kind = if kinds.contains(&Some(AggregateKind::Set)) {
            Some(AggregateKind::Set)
        } else {
            kinds[0].or(kinds[1])
        };
        let others = population.elements(right).unwrap_or(Elements::Values(&[]));
        if others.len() == 0 {
            let none = self.empty(result_descriptor(kind).kind);
            return self.without_order(none);
        }
        if kind == Some(AggregateKind::Set) && population.size(left).is_some_and(|size| size <= 4) {
            return self
                .filter(left, kind, |this, item| Ok(this.contains(right, item)? == Logical::True));
        }
        if kind == Some(AggregateKind::Set)
            && let Some(common) = self.common_by_index(left, others)?
        {
            return Ok(common);
        }
        let mut multiset = self.multiset(others)?;
        let common = self.filter(left, kind, |this, item| this.take_one(&mut multiset, item))?;
        self.without_order(common)
    }

    /// `small <= large` (12.6.5).
    pub(crate) fn is_subset(&mut self, small: &Value, large: &Value) -> Eval<Logical> {
        if let Some(verdict) = self.is_subset_by_index(small, large)? {
            return Ok(verdict.into());
        }
        let population = self.population;
        let (Some(small), Some(large)) = (population.elements(small), population.elements(large))
        else {
            return Ok(Logical::Unknown);
        };
        let mut multiset = self.multiset(large)?;
        let (mut holes, mut verdict) =
            (large.iter().filter(Value::is_indeterminate).count(), Logical::True);
        for item in small.iter() {
            if !self.take_one(&mut multiset, &item)? {
                if !item.is_indeterminate() && holes == 0 {
                    return Ok(Logical::False);
                }
                (holes, verdict) = (holes.saturating_sub(1), Logical::Unknown);
            }
        }
        Ok(verdict)
    }
}

/// Whether it is a SET with no defined type and no bounds, as a union gives.
#[inline]
fn is_plain_set(value: &Value) -> bool {
    let plain = Descriptor::of(Some(AggregateKind::Set));
    match value {
        Value::Aggregate(aggregate, Tag::NONE) => aggregate.descriptor == plain,
        other => matches!(other, Value::Users { kind: AggregateKind::Set, .. }),
    }
}
