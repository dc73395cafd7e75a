//! Finding an element in an aggregate by `:=:`: one by one in a small one, by hash in a large.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use expressc_model::{AggregateKind, Logical};
use rustc_hash::FxHasher;

use super::compare::{Equality, identity};
use super::{Eval, Evaluator};
use crate::aggregate::{Aggregate, ELEMENT_BYTES, Index, enter, widen};
use crate::population::Elements;
use crate::{Population, Value};

/// Aggregates up to this size are searched one element at a time.
const SMALL: usize = 32;

/// A longer aggregate is hashed by its size alone.
const LONGEST_HASHED: usize = 1024;

/// The hash of `?`, and of every aggregate with a hole near its top.
const HOLE: u32 = 0;

/// Distinct values, each with a count.
pub(super) struct Tally {
    values: Aggregate,
    counts: Vec<usize>,
}

impl Tally {
    pub fn has_repeats(&self) -> bool {
        self.counts.iter().any(|&count| count > 1)
    }

    pub fn into_remaining(self) -> Vec<Value> {
        let values = self.values.items().iter().zip(self.counts);
        values.flat_map(|(value, count)| std::iter::repeat_n(value.clone(), count)).collect()
    }
}

impl Population {
    /// Values for which `:=:` is TRUE have one hash.
    #[inline]
    pub fn hash(&self, value: &Value) -> u32 {
        self.hash_counting(value, &mut 0)
    }

    /// Adds to `work` about one for each element that it reads.
    #[inline]
    fn hash_counting(&self, value: &Value, work: &mut usize) -> u32 {
        match *value {
            Value::Instance(instance) => {
                instance.wrapping_add(1).wrapping_mul(0x9E37_79B9).rotate_left(16) | 1
            }
            _ => self.hash_to_depth(value, 2, work),
        }
    }

    fn hash_to_depth(&self, value: &Value, depth: u32, work: &mut usize) -> u32 {
        let mut hasher = FxHasher::default();
        *work += 1;
        match value.whole() {
            Value::Indeterminate => return HOLE,
            instance @ Value::Instance(_) => return self.hash(instance),
            built @ Value::Constructed(_) => identity(built).hash(&mut hasher),
            Value::Logical(logical, _) => logical.hash(&mut hasher),
            Value::Item(item, _) => item.hash(&mut hasher),
            Value::Binary(binary, _) => {
                *work += binary.bits.len() / 8;
                binary.bits.hash(&mut hasher)
            }
            // Adding zero gives the two zeros one pattern.
            Value::Integer(..) | Value::Real(..) => {
                value.as_number().map(|it| (it + 0.0).to_bits()).hash(&mut hasher)
            }
            other => match self.elements(other) {
                Some(elements) => {
                    // A sum ignores order, as the equality of BAGs does.
                    let mut sum = elements.len() as u64;
                    let is_read = depth > 0 && elements.len() <= LONGEST_HASHED;
                    for element in elements.iter().take_while(|_| is_read) {
                        match self.hash_to_depth(&element, depth - 1, work) {
                            HOLE => return HOLE,
                            hash => sum += u64::from(hash),
                        }
                    }
                    sum.hash(&mut hasher);
                }
                None => {
                    let text = self.text(other).unwrap_or_default();
                    *work += text.len() / 64;
                    text.hash(&mut hasher)
                }
            },
        }
        let hash = hasher.finish().wrapping_mul(0x9E37_79B9_7F4A_7C15);
        ((hash >> 32) as u32).max(1)
    }
}

impl Evaluator<'_> {
    /// `item IN aggregate`, where neither is `?`.
    pub(super) fn contains(&mut self, aggregate: &Value, item: &Value) -> Eval<Logical> {
        let population = self.population;
        match (aggregate, item.whole()) {
            (Value::Extent(entity), Value::Instance(instance)) => {
                Ok(population.shape(*instance).is_a(*entity).into())
            }
            (Value::Aggregate(aggregate, _), _)
                if aggregate.items().len() > SMALL && !item.is_aggregate() =>
            {
                self.contains_by_hash(aggregate, item)
            }
            (&Value::Stored { first, len, .. }, _)
                if len as usize > SMALL && !item.is_aggregate() =>
            {
                let copy = match self.caches.searched.get(&first) {
                    Some(copy) if copy.items().len() == len as usize => copy.clone(),
                    _ => Rc::new(self.copy(aggregate)?),
                };
                self.caches.searched.insert(first, copy.clone());
                self.contains_by_hash(&copy, item)
            }
            _ => match population.elements(aggregate) {
                Some(elements) => self.contains_one_by_one(elements, item, &mut Equality::Instance),
                None => Ok(Logical::Unknown),
            },
        }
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

    pub(super) fn contains_one_by_one(
        &mut self,
        elements: Elements,
        item: &Value,
        equality: &mut Equality,
    ) -> Eval<Logical> {
        self.charge(elements.len() as u64 / 8)?;
        let mut verdict = Logical::False;
        for element in elements.iter() {
            verdict = verdict.max(match (&element, item, &*equality) {
                (Value::Instance(a), Value::Instance(b), Equality::Instance) => (a == b).into(),
                _ => self.equal(&element, item, equality)?,
            });
            if verdict == Logical::True {
                break;
            }
        }
        Ok(verdict)
    }

    /// Where an element that is `:=:` to `item` stands.
    #[inline]
    pub(super) fn position(&mut self, aggregate: &Aggregate, item: &Value) -> Eval<Option<usize>> {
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
            self.charge((items.len() * (text.len() + 32) / 256) as u64)?;
            return Ok(items.iter().position(|it| population.text_bytes(it) == Some(text)));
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
        self.charge(work as u64 / 4)?;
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
            self.charge(1)?;
        }
        Ok(None)
    }

    fn index_over(&mut self, items: &[Value]) -> Eval<Box<Index>> {
        self.charge_for(items.len(), 0)?;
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
    pub(super) fn push(&mut self, aggregate: &mut Aggregate, item: Value) -> Eval<()> {
        match aggregate.push(item) {
            Some((index, items)) => self.enter_if_new(index, items, items.len() - 1),
            None => Ok(()),
        }
    }

    /// Adds `item` as its kind of aggregate does: a SET takes no second copy.
    #[inline]
    pub(super) fn add_element(&mut self, aggregate: &mut Aggregate, item: Value) -> Eval<()> {
        let is_set = aggregate.outline.kind == Some(AggregateKind::Set);
        if !is_set || self.position(aggregate, &item)?.is_none() {
            let stays_distinct = is_set && aggregate.is_known_distinct;
            self.push(aggregate, item)?;
            aggregate.is_known_distinct = stays_distinct;
        }
        Ok(())
    }

    /// Any aggregate as one that can be changed.
    pub(super) fn copy(&mut self, aggregate: &Value) -> Eval<Aggregate> {
        let population = self.population;
        let elements = population.elements(aggregate).unwrap_or(Elements::Values(&[]));
        self.charge_for(elements.len(), ELEMENT_BYTES)?;
        let mut items = crate::value::Values::with_capacity(elements.len() + 1);
        match elements {
            Elements::Values(values) => values.iter().for_each(|value| items.push(value.share())),
            _ => elements.iter().for_each(|value| items.push(value)),
        }
        let mut copy = Aggregate::new(population.outline(aggregate), items);
        copy.is_known_distinct |= aggregate.is_known_distinct();
        Ok(copy)
    }

    pub(super) fn tally(&mut self, elements: Elements) -> Eval<Tally> {
        self.charge_for(elements.len(), ELEMENT_BYTES)?;
        let mut tally =
            Tally { values: Aggregate::empty(None), counts: Vec::with_capacity(elements.len()) };
        for item in elements.iter() {
            match self.position(&tally.values, &item)? {
                Some(position) => tally.counts[position] += 1,
                None => {
                    self.push(&mut tally.values, item)?;
                    tally.counts.push(1);
                }
            }
        }
        Ok(tally)
    }

    /// Whether a copy of `item` was left to take.
    pub(super) fn take_one(&mut self, tally: &mut Tally, item: &Value) -> Eval<bool> {
        let position = self.position(&tally.values, item)?.filter(|&it| tally.counts[it] > 0);
        Ok(position.map(|position| tally.counts[position] -= 1).is_some())
    }
}
