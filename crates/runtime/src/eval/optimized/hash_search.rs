//! Finds an element by `:=:`: one by one in a small aggregate, and by hash in a large one.
//!
//! This is a data structure and no rewrite, so both strategies use it.

use std::rc::Rc;

use expressc_model::{AggregateKind, Logical};

use crate::eval::Eval;
use crate::eval::budget::cost;
use crate::population::Elements;
use crate::value::aggregate::{Aggregate, Descriptor, Index, enter, widen};
use crate::value::hash::HOLE;
use crate::{Evaluator, Value};

/// Aggregates up to this size are searched one element at a time.
const SMALL: usize = 32;

impl<'a> Evaluator<'a> {
    /// `item IN aggregate`, if an index can tell: for an extent, and for a large aggregate.
    #[inline(always)]
    pub(crate) fn contains_by_index(
        &mut self,
        aggregate: &Value,
        item: &Value,
    ) -> Eval<Option<Logical>> {
        Ok(Some(match (aggregate, item.whole()) {
            (Value::Extent(entity), Value::Instance(instance)) => {
                self.population.shape(*instance).is_a(*entity).into()
            }
            (&Value::Users { first, len, .. }, Value::Instance(instance))
                if len as usize > SMALL
                    && let Some(users) = self.in_order(first, len) =>
            {
                users.binary_search(instance).is_ok().into()
            }
            _ if !item.is_aggregate()
                && let Some(hashed) = self.hashed(aggregate)? =>
            {
                self.contains_by_hash(&hashed, item)?
            }
            _ => return Ok(None),
        }))
    }

    /// The SET of the elements of `large` that are among a few instances, if an index can tell.
    pub(crate) fn common_by_index(&mut self, large: &Value, few: Elements) -> Eval<Option<Value>> {
        let population = self.population;
        let Some(elements) = population.elements(large).filter(|it| it.len() > SMALL * few.len())
        else {
            return Ok(None);
        };
        let mut positions = Vec::new();
        for item in few.iter() {
            let Value::Instance(instance) = item else { return Ok(None) };
            positions.extend(match *large {
                Value::Extent(entity) => population.extent(entity).binary_search(&instance).ok(),
                Value::Users { first, len, .. } if let Some(users) = self.in_order(first, len) => {
                    users.binary_search(&instance).ok()
                }
                _ if let Some(hashed) = self.hashed(large)? => self.position(&hashed, &item)?,
                _ => return Ok(None),
            });
        }
        self.charge(cost::new_elements(few.len()))?;
        positions.sort_unstable();
        positions.dedup();
        let common = positions.into_iter().map(|it| elements.get(it)).collect();
        Ok(Some(Aggregate::new(Descriptor::of(Some(AggregateKind::Set)), common).into_value()))
    }

    /// `small <= large`, if `small` has no repeats, and each element is known to be in `large` or not.
    pub(crate) fn is_subset_by_index(
        &mut self,
        small: &Value,
        large: &Value,
    ) -> Eval<Option<bool>> {
        let Some(elements) = self.population.elements(small).filter(|_| small.is_known_distinct())
        else {
            return Ok(None);
        };
        for item in elements.iter() {
            self.charge(cost::ELEMENT)?;
            let is_simple = !item.is_indeterminate() && !item.is_aggregate();
            match is_simple.then(|| self.contains_by_index(large, &item)).transpose()?.flatten() {
                Some(Logical::True) => {}
                Some(Logical::False) => return Ok(Some(false)),
                _ => return Ok(None),
            }
        }
        Ok(large.is_aggregate().then_some(true))
    }

    /// These entries of the reverse index, if they are all of one attribute, and so are in order.
    fn in_order(&self, first: u32, len: u32) -> Option<&'a [u32]> {
        let attributes = self.population.referring_attributes(first..first + len);
        (attributes.first() == attributes.last())
            .then(|| self.population.referrers(first..first + len))
    }

    /// A large aggregate, or a copy of it, that can keep a hash index.
    #[inline]
    fn hashed(&mut self, aggregate: &Value) -> Eval<Option<Rc<Aggregate>>> {
        Ok(match *aggregate {
            Value::Aggregate(ref it, _) if it.items().len() > SMALL => Some(it.clone()),
            Value::Stored { first, len, .. } if len as usize > SMALL => {
                let copy = match self.caches.searched.get(&first) {
                    Some(copy) if copy.items().len() == len as usize => copy.clone(),
                    _ => Rc::new(self.copy(aggregate)?),
                };
                self.caches.searched.insert(first, copy.clone());
                Some(copy)
            }
            _ => None,
        })
    }

    fn contains_by_hash(&mut self, aggregate: &Aggregate, item: &Value) -> Eval<Logical> {
        if self.position(aggregate, item)?.is_some() {
            return Ok(Logical::True);
        }
        let mut holes =
            aggregate.index.get().into_iter().flat_map(|index| index.iter_hash(widen(HOLE)));
        Ok(if holes.any(|it| aggregate.items()[it.1 as usize].is_indeterminate()) {
            Logical::Unknown
        } else {
            Logical::False
        })
    }

    /// Where an element that is `:=:` to `item` stands.
    #[inline]
    pub(crate) fn position(&mut self, aggregate: &Aggregate, item: &Value) -> Eval<Option<usize>> {
        match (aggregate.items(), item) {
            (items, &Value::Instance(wanted)) if items.len() <= SMALL => {
                let is_it =
                    |it: &Value| matches!(*it.whole(), Value::Instance(found) if found == wanted);
                Ok(items.iter().position(is_it))
            }
            _ => self.position_of_any(aggregate, item),
        }
    }

    fn position_of_any(&mut self, aggregate: &Aggregate, item: &Value) -> Eval<Option<usize>> {
        let (population, items) = (self.population, aggregate.items());
        if items.len() <= SMALL
            && let Some(text) = population.text_bytes(item)
        {
            self.charge(cost::search_strings(items.len(), text.len()))?;
            return Ok(items.iter().position(|it| match it {
                Value::StoredText(range, _) if range.bytes().len() != text.len() => false,
                Value::Text(other, _) => other.string.as_bytes() == text,
                _ => population.text_bytes(it) == Some(text),
            }));
        }
        if items.len() <= SMALL / 4 && aggregate.index.get().is_none() {
            for (position, element) in items.iter().enumerate() {
                if self.same(element, item)? {
                    return Ok(Some(position));
                }
            }
            return Ok(None);
        }
        let index = match aggregate.index.get() {
            Some(index) => index,
            None => {
                let index = self.index_over(items)?;
                aggregate.index.get_or_init(|| index)
            }
        };
        match self.hash(item)? {
            HOLE => Ok(None),
            hash => self.look_up(index, items, item, hash),
        }
    }

    #[inline]
    fn hash(&mut self, item: &Value) -> Eval<u32> {
        let mut work = 0;
        let hash = self.population.hash_counting(item, &mut work);
        self.charge(cost::visit_elements(work))?;
        Ok(hash)
    }

    #[inline]
    fn look_up(
        &mut self,
        index: &Index,
        items: &[Value],
        item: &Value,
        hash: u32,
    ) -> Eval<Option<usize>> {
        for &(_, position) in index.iter_hash(widen(hash)).filter(|it| it.0 == hash) {
            if hash == HOLE || self.same(&items[position as usize], item)? {
                return Ok(Some(position as usize));
            }
            self.charge(cost::ELEMENT)?;
        }
        Ok(None)
    }

    fn index_over(&mut self, items: &[Value]) -> Eval<Box<Index>> {
        self.charge(cost::visit_elements(items.len()))?;
        let mut index = Box::new(Index::with_capacity(items.len() * 2));
        (0..items.len()).try_for_each(|position| self.enter_if_new(&mut index, items, position))?;
        Ok(index)
    }

    /// Only the first of equal elements is entered, since a table slows with every repeat.
    #[inline]
    fn enter_if_new(&mut self, index: &mut Index, items: &[Value], position: usize) -> Eval<()> {
        let item = &items[position];
        let hash = self.hash(item)?;
        let can_be_found = hash != HOLE || item.is_indeterminate();
        if can_be_found && self.look_up(index, items, item, hash)?.is_none() {
            enter(index, hash, position);
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn push(&mut self, aggregate: &mut Aggregate, item: Value) -> Eval<()> {
        match aggregate.push(item) {
            Some((index, items)) => self.enter_if_new(index, items, items.len() - 1),
            None => Ok(()),
        }
    }
}
