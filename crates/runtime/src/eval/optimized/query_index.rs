//! Groups the elements of a QUERY by their field; see `plan/optimize/query_index.rs`.

use std::rc::Rc;

use expressc_model::{Logical, Operator};
use smallvec::SmallVec;

use super::Candidates;
use super::memo_key::MemoKey;
use crate::eval::Eval;
use crate::eval::budget::cost;
use crate::plan::Query;
use crate::plan::optimize::query_index::Indexed;
use crate::population::Elements;
use crate::value::aggregate::Aggregate;
use crate::value::memory::CountedBytes;
use crate::{Evaluator, Plan, Value};

/// With this many sources indexed or met, the evaluator starts again.
const MAX_INDEXES: usize = 1 << 12;

pub(crate) struct QueryIndex {
    /// The distinct values of the field. For `key IN field`, those of its elements.
    values: Aggregate,
    /// For each of those, the positions of the elements that have it.
    groups: Vec<Candidates>,
    /// The elements whose field is `?`, fails, or cannot be grouped. They are always tested.
    others: Candidates,
    _counted: CountedBytes,
}

/// The groups of an index that a key selects.
pub(super) struct Selection {
    index: Rc<QueryIndex>,
    groups: SmallVec<[usize; 4]>,
}

impl Selection {
    fn lists(&self) -> impl Iterator<Item = &Candidates> {
        self.groups.iter().map(|&it| &self.index.groups[it]).chain([&self.index.others])
    }

    pub fn len(&self) -> usize {
        self.lists().map(|it| it.len()).sum()
    }

    pub fn candidates(&self) -> Candidates {
        let mut all: Candidates = self.lists().flatten().copied().collect();
        all.sort_unstable();
        all.dedup();
        all
    }
}

impl Evaluator<'_> {
    /// The only elements for which the comparison may not be FALSE; `None` if that is not known.
    #[inline(never)]
    pub(super) fn look_up_key(
        &mut self,
        plan: &Plan,
        query: &Query,
        indexed: &Indexed,
        source: &Value,
    ) -> Eval<Option<Selection>> {
        if indexed.tested.is_some_and(|slot| self.is_masked(slot)) {
            return Ok(None);
        }
        let Some(index) = self.query_index(plan, query, indexed, source)? else { return Ok(None) };
        let groups = self.speculate(|this| {
            let key = this.eval(plan, indexed.key)?;
            this.groups_for(plan, indexed, &index, &key)
        })?;
        Ok(groups.flatten().map(|groups| Selection { index, groups }))
    }

    fn groups_for(
        &mut self,
        plan: &Plan,
        indexed: &Indexed,
        index: &QueryIndex,
        key: &Value,
    ) -> Eval<Option<SmallVec<[usize; 4]>>> {
        let one = Some(Elements::Values(std::slice::from_ref(key)));
        let sought = match indexed.operator {
            Operator::In if !indexed.is_key_first => self.population.elements(key),
            Operator::In | Operator::InstanceEqual => one,
            // Two different instances may be `=`, which their hashes do not show.
            Operator::Equal if key.as_instance().is_none() => one,
            _ => return self.groups_one_by_one(plan, indexed, index, key).map(Some),
        };
        let Some(sought) = sought.filter(|it| it.len() <= index.groups.len().max(1)) else {
            return Ok(None);
        };
        self.charge(cost::each(sought.len()))?;
        let mut groups = SmallVec::new();
        for value in sought.iter() {
            if !can_group(&value) {
                return Ok(None);
            }
            groups.extend(self.position(&index.values, &value)?);
        }
        Ok(Some(groups))
    }

    /// For a comparison that a hash cannot answer, such as `<>`.
    fn groups_one_by_one(
        &mut self,
        plan: &Plan,
        indexed: &Indexed,
        index: &QueryIndex,
        key: &Value,
    ) -> Eval<SmallVec<[usize; 4]>> {
        let (id, mut groups) = (indexed.comparison, SmallVec::new());
        self.charge(cost::each(index.groups.len()))?;
        for (group, field) in index.values.items().iter().enumerate() {
            let (left, right) = if indexed.is_key_first { (key, field) } else { (field, key) };
            let verdict = self.compare(plan, id, indexed.operator, left, right)?;
            groups.extend((verdict != Logical::False).then_some(group));
        }
        Ok(groups)
    }

    /// `None` the first time that `source` is met, as one pass is cheaper than an index.
    fn query_index(
        &mut self,
        plan: &Plan,
        query: &Query,
        indexed: &Indexed,
        source: &Value,
    ) -> Eval<Option<Rc<QueryIndex>>> {
        let mut key = MemoKey::new(indexed.id);
        let Some(elements) = key.add(source).and(self.population.elements(source)) else {
            return Ok(None);
        };
        let index = match self.caches.indexes.get(&key) {
            Some(Some(index)) => return Ok(Some(index.clone())),
            Some(None) => Some(Rc::new(self.group_elements(plan, query, indexed, elements)?)),
            None => None,
        };
        if self.caches.indexes.len() >= MAX_INDEXES {
            self.caches.indexes.clear();
        }
        self.caches.indexes.insert(key, index.clone());
        Ok(index)
    }

    fn group_elements(
        &mut self,
        plan: &Plan,
        query: &Query,
        indexed: &Indexed,
        elements: Elements,
    ) -> Eval<QueryIndex> {
        let population = self.population;
        let (mut values, mut groups, mut others) =
            (Aggregate::empty(None), Vec::<Candidates>::new(), Candidates::new());
        let mut counted = CountedBytes::default();
        for (element, position) in elements.iter().zip(0..) {
            self.charge(cost::nodes(query.size))?;
            self.variable_mut(query.variable).set(element);
            let field = self.speculate(|this| this.eval(plan, indexed.field))?.unwrap_or_default();
            let parts = match (indexed.operator, indexed.is_key_first) {
                (Operator::In, true) => population.elements(&field),
                _ => Some(Elements::Values(std::slice::from_ref(&field))),
            };
            let Some(parts) = parts.filter(|it| it.iter().all(|it| can_group(&it))) else {
                others.push(position);
                continue;
            };
            self.charge(cost::new_elements(parts.len()))?;
            counted.add(parts.len() * size_of::<Candidates>());
            for part in parts.iter() {
                match self.position(&values, &part)? {
                    // The order of enumeration items depends on their type.
                    Some(group)
                        if population.tag(&values.items()[group]) != population.tag(&part) =>
                    {
                        others.push(position)
                    }
                    Some(group) => groups[group].push(position),
                    None => {
                        self.push(&mut values, part)?;
                        groups.push(Candidates::from_slice(&[position]));
                    }
                }
            }
        }
        Ok(QueryIndex { values, groups, others, _counted: counted })
    }
}

/// Whether it is a simple value or an instance of the population. For two of those, `:=:` is never
/// UNKNOWN.
fn can_group(value: &Value) -> bool {
    !value.is_indeterminate() && !value.is_aggregate() && !value.is_container()
}
