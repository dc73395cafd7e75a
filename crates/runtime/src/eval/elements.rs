//! What the operators on aggregates are made of: adding, copying and counting elements (8.2).

use std::rc::Rc;

use expressc_model::{AggregateKind, Layer};

use super::Eval;
use super::budget::cost;
use crate::population::Elements;
use crate::value::Values;
use crate::value::aggregate::{Aggregate, Descriptor};
use crate::{Evaluator, Value};

/// Distinct values, each with a count.
pub(crate) struct Multiset {
    values: Aggregate,
    counts: Vec<usize>,
}

impl Multiset {
    pub fn has_repeats(&self) -> bool {
        self.counts.iter().any(|&count| count > 1)
    }

    pub fn into_remaining(self) -> Vec<Value> {
        let values = self.values.items().iter().zip(self.counts);
        values.flat_map(|(value, count)| std::iter::repeat_n(value.clone(), count)).collect()
    }
}

impl Elements<'_> {
    /// Whether all are instances of the population.
    #[inline]
    pub fn are_instances(self) -> bool {
        match self {
            Self::Instances(_) => true,
            Self::Values(values) => values.iter().all(|it| matches!(it, Value::Instance(_))),
            _ => self.iter().all(|it| matches!(it, Value::Instance(_))),
        }
    }
}

impl Evaluator<'_> {
    /// Adds `item` as its kind of aggregate does: a SET takes no second copy.
    #[inline]
    pub(crate) fn add_element(&mut self, aggregate: &mut Aggregate, item: Value) -> Eval<()> {
        let is_set = aggregate.descriptor.kind == Some(AggregateKind::Set);
        if !is_set || self.position(aggregate, &item)?.is_none() {
            let stays_distinct = is_set && aggregate.is_known_distinct;
            self.push(aggregate, item)?;
            aggregate.is_known_distinct = stays_distinct;
        }
        Ok(())
    }

    /// Makes `value`, an aggregate, one that nothing else holds.
    #[inline]
    pub(crate) fn make_mut<'v>(&mut self, value: &'v mut Value) -> Eval<&'v mut Aggregate> {
        if !matches!(value, Value::Aggregate(aggregate, _) if Rc::strong_count(aggregate) == 1) {
            *value = Value::Aggregate(Rc::new(self.copy(value)?), self.population.tag(value));
        }
        match value {
            Value::Aggregate(aggregate, _) => Ok(Rc::make_mut(aggregate).changed()),
            _ => Err(self.fail("an aggregate is needed")),
        }
    }

    /// Any aggregate as one that can be changed.
    pub(crate) fn copy(&mut self, aggregate: &Value) -> Eval<Aggregate> {
        let population = self.population;
        let elements = population.elements(aggregate).unwrap_or(Elements::Values(&[]));
        self.charge(cost::new_elements(elements.len()))?;
        let mut items = Values::with_capacity(elements.len() + 1);
        match elements {
            Elements::Values(values) => {
                values.iter().for_each(|value| items.push(value.cheap_clone()))
            }
            _ => elements.iter().for_each(|value| items.push(value)),
        }
        let mut copy = Aggregate::new(population.descriptor(aggregate), items);
        copy.is_known_distinct |= aggregate.is_known_distinct();
        Ok(copy)
    }

    /// The same elements in another kind of aggregate; a SET drops repeats.
    pub(crate) fn convert_kind(&mut self, mut aggregate: Value, kind: Layer) -> Eval {
        let population = self.population;
        match population.elements(&aggregate) {
            Some(elements) if elements.len() == 0 => Ok(self.empty(kind)),
            Some(Elements::Instances(users))
                if let (&Value::Users { first, len, .. }, Some(kind)) = (&aggregate, kind)
                    && (kind == AggregateKind::Bag
                        || (kind == AggregateKind::Set && self.are_distinct(users)?)) =>
            {
                Ok(Value::Users { first, len, kind })
            }
            Some(elements) if kind == Some(AggregateKind::Set) && elements.len() > 1 => {
                self.charge(cost::new_elements(elements.len()))?;
                let mut set = Aggregate::empty(kind);
                elements.iter().try_for_each(|item| self.add_element(&mut set, item))?;
                Ok(set.into_value())
            }
            _ => {
                self.make_mut(&mut aggregate)?.descriptor = Descriptor::of(kind);
                Ok(aggregate)
            }
        }
    }

    /// Whether it is quick to see that no user is listed twice. Those in one role are in order.
    #[inline]
    fn are_distinct(&mut self, users: &[u32]) -> Eval<bool> {
        const FEW: usize = 8;
        self.charge(cost::scan_memory(users.len()))?;
        let is_new = |at: usize| !users[..at].contains(&users[at]);
        Ok(users.is_sorted_by(|a, b| a < b) || (users.len() <= FEW && (1..users.len()).all(is_new)))
    }

    /// The elements that `keeps` accepts, as an aggregate of `kind`.
    pub(crate) fn filter(
        &mut self,
        source: &Value,
        kind: Layer,
        mut keeps: impl FnMut(&mut Self, &Value) -> Eval<bool>,
    ) -> Eval {
        let elements = self.population.elements(source).unwrap_or(Elements::Values(&[]));
        self.charge(cost::new_elements(elements.len()))?;
        let mut kept = Aggregate::empty(result_descriptor(kind).kind);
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
        Ok(if kept.items().is_empty() {
            self.empty(kept.descriptor.kind)
        } else {
            kept.into_value()
        })
    }

    pub(crate) fn multiset(&mut self, elements: Elements) -> Eval<Multiset> {
        self.charge(cost::new_elements(elements.len()))?;
        let mut multiset =
            Multiset { values: Aggregate::empty(None), counts: Vec::with_capacity(elements.len()) };
        for item in elements.iter() {
            match self.position(&multiset.values, &item)? {
                Some(position) => multiset.counts[position] += 1,
                None => {
                    self.push(&mut multiset.values, item)?;
                    multiset.counts.push(1);
                }
            }
        }
        Ok(multiset)
    }

    /// Removes one copy of `item`, and gives whether there was one.
    pub(crate) fn take_one(&mut self, multiset: &mut Multiset, item: &Value) -> Eval<bool> {
        let position = self.position(&multiset.values, item)?.filter(|&it| multiset.counts[it] > 0);
        Ok(position.map(|position| multiset.counts[position] -= 1).is_some())
    }
}

/// For the result of an operator, which has no bounds. An ARRAY cannot grow or shrink, so an
/// operator makes a LIST of it.
pub(crate) fn result_descriptor(kind: Layer) -> Descriptor {
    Descriptor::of(if kind == Some(AggregateKind::Array) {
        Some(AggregateKind::List)
    } else {
        kind
    })
}
