//! Intersection, union, difference and subset (12.6.2 to 12.6.6).
//!
//! Published rules also apply these to kinds of aggregate that the standard does not list, such as
//! a LIST minus a SET. The left operand's kind and order are then kept.

use expressc_model::{AggregateKind, Logical};

use super::Eval;
use super::budget::cost;
use super::elements::result_descriptor;
use crate::plan::Operands;
use crate::population::Elements;
use crate::value::Values;
use crate::value::aggregate::Aggregate;
use crate::{Evaluator, Tag, Value};

impl Evaluator<'_> {
    /// At least one is an aggregate, and neither is `?`.
    pub(crate) fn union(&mut self, left: Value, right: Value, operands: Operands) -> Eval {
        let population = self.population;
        match self.settle(&left, &right, operands) {
            Operands::RightIsElement => {
                self.change(left, |this, aggregate| this.add_element(aggregate, right))
            }
            Operands::LeftIsElement if population.descriptor(&right).is_unordered() => {
                self.change(right, |this, aggregate| this.add_element(aggregate, left))
            }
            Operands::LeftIsElement => self.change(right, |this, aggregate| {
                this.charge(cost::prepend(aggregate.items().len()))?;
                aggregate.insert(0, left);
                Ok(())
            }),
            Operands::ByValues => {
                let (kind, other) = (population.kind(&left), population.kind(&right));
                let left = if kind.is_none() && other.is_some() {
                    self.convert_kind(left, other)?
                } else {
                    left
                };
                let added = population.elements(&right).unwrap_or(Elements::Values(&[]));
                if added.len() == 0
                    && population.descriptor(&left) == result_descriptor(population.kind(&left))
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
                self.charge(cost::new_elements(added.len()))?;
                self.change(left, |this, aggregate| {
                    added.iter().try_for_each(|item| this.add_element(aggregate, item))
                })
            }
        }
    }

    /// Which operand is an element; [`Operands::ByValues`] if neither is.
    #[inline]
    fn settle(&self, left: &Value, right: &Value, operands: Operands) -> Operands {
        if !right.is_aggregate() {
            return Operands::RightIsElement;
        }
        if !left.is_aggregate() {
            return Operands::LeftIsElement;
        }
        if operands != Operands::ByValues {
            return operands;
        }
        let first =
            |value: &Value| self.population.elements(value).map(|it| it.get(0)).unwrap_or_default();
        let (mut a, mut b) = (first(left), first(right));
        for _ in 0..expressc_part21::MAX_NESTING {
            match (a.is_aggregate(), b.is_aggregate()) {
                (true, true) => (a, b) = (first(&a), first(&b)),
                (true, false) if !b.is_indeterminate() => return Operands::RightIsElement,
                (false, true) if !a.is_indeterminate() => return Operands::LeftIsElement,
                _ => break,
            }
        }
        Operands::ByValues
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
        owned.descriptor = result_descriptor(owned.descriptor.kind);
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
        let removed = match self.settle(&left, &right, operands) {
            Operands::RightIsElement => None,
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
            match if is_typed { self.position_of_same_type(&item, &rest)? } else { None } {
                Some(twin) => {
                    let mut positions = 0..;
                    rest = self.filter(&rest, kind, |_, _| Ok(positions.next() != Some(twin)))?;
                }
                None => others.push(item),
            }
        }
        let mut multiset = self.multiset(Elements::Values(&others))?;
        self.filter(&rest, kind, |this, item| Ok(!this.take_one(&mut multiset, item)?))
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
            return Ok(self.empty(result_descriptor(kind).kind));
        }
        if kind == Some(AggregateKind::Set) && population.size(left).is_some_and(|size| size <= 4) {
            return self
                .filter(left, kind, |this, item| Ok(this.contains(right, item)? == Logical::True));
        }
        let mut multiset = self.multiset(others)?;
        self.filter(left, kind, |this, item| this.take_one(&mut multiset, item))
    }

    /// `small <= large` (12.6.5).
    pub(crate) fn is_subset(&mut self, small: &Value, large: &Value) -> Eval<Logical> {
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

/// One with no defined type and no bounds, as a union gives.
#[inline]
fn is_plain_set(value: &Value) -> bool {
    matches!(value, Value::Aggregate(it, Tag::NONE) if it.descriptor == result_descriptor(Some(AggregateKind::Set)))
}
