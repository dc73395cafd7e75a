//! Assignment to an element, a range or an attribute; INSERT and REMOVE (13.3, 16).

use smallvec::SmallVec;

use super::expression::character_range;
use super::{Eval, Evaluator};
use crate::plan::{Place, Selector};
use crate::{Access, Plan, RuntimeTypeId, TypeKind, Value};

/// A [`Place`] with its indices evaluated.
pub(super) struct Location {
    /// On the stack.
    position: usize,
    runtime_type: Option<RuntimeTypeId>,
    path: SmallVec<[Selector<i64>; 2]>,
}

/// Changes the value at the end of a path, whose declared type it is given.
type Change<'c, 'a> =
    &'c mut dyn FnMut(&mut Evaluator<'a>, &mut Value, Option<RuntimeTypeId>) -> Eval<()>;

impl<'a> Evaluator<'a> {
    pub(super) fn locate(&mut self, plan: &Plan, place: &Place) -> Eval<Location> {
        let mut path = SmallVec::new();
        for selector in &place.path {
            let mut index = |node| match self.eval(plan, node)? {
                index if let Some(index) = index.as_integer() => Ok(index),
                other => Err(self
                    .fail(format!("{} is the index of what is assigned to", self.sort_of(&other)))),
            };
            path.push(match *selector {
                Selector::Attribute(key) => Selector::Attribute(key),
                Selector::Index(at) => Selector::Index(index(at)?),
                Selector::Slice(from, to) => Selector::Slice(index(from)?, index(to)?),
            });
        }
        let base = place.outer.map_or(Ok(self.base), |algorithm| self.outer_base(algorithm))?;
        Ok(Location {
            position: base + place.slot as usize,
            runtime_type: place.runtime_type,
            path,
        })
    }

    pub(super) fn assign(&mut self, location: &Location, mut value: Value) -> Eval<()> {
        // Bounds may read the variable, so it stays in place while they are evaluated.
        if let (true, Some(runtime_type)) = (location.path.is_empty(), location.runtime_type) {
            self.stack[location.position] =
                self.conform(value, runtime_type, &Value::Indeterminate)?;
            return Ok(());
        }
        self.change_at(location, &mut |it, target, runtime_type| {
            *target = match runtime_type {
                Some(runtime_type) => {
                    it.conform(std::mem::take(&mut value), runtime_type, &Value::Indeterminate)?
                }
                None => std::mem::take(&mut value),
            };
            Ok(())
        })
    }

    /// Puts `item` after `position`.
    pub(super) fn insert(&mut self, list: &Location, item: Value, position: &Value) -> Eval<()> {
        self.change_at(list, &mut |it, list, runtime_type| {
            if [&*list, &item, position].iter().any(|it| it.is_indeterminate()) {
                return Ok(());
            }
            let position = it.list_position("INSERT", list, position, 0)?;
            let item = match it.element_type(runtime_type) {
                Some(element) => it.conform(item.clone(), element, &Value::Indeterminate)?,
                None => item.clone(),
            };
            it.own(list)?.insert(position, item);
            Ok(())
        })
    }

    pub(super) fn remove(&mut self, list: &Location, position: &Value) -> Eval<()> {
        self.change_at(list, &mut |it, list, _| {
            if !list.is_indeterminate() && !position.is_indeterminate() {
                let position = it.list_position("REMOVE", list, position, 1)?;
                it.own(list)?.items_mut().remove(position - 1);
            }
            Ok(())
        })
    }

    fn list_position(
        &mut self,
        procedure: &str,
        list: &Value,
        position: &Value,
        least: i64,
    ) -> Eval<usize> {
        let (Some(size), Some(position)) = (self.population.size(list), position.as_integer())
        else {
            return Err(self.fail(format!("{procedure} needs a LIST and an INTEGER position")));
        };
        if !(least..=size as i64).contains(&position) {
            return Err(
                self.fail(format!("{procedure} is given position {position} in a list of {size}"))
            );
        }
        self.charge((size as u64 - position as u64) / 64)?;
        Ok(position as usize)
    }

    fn element_type(&self, runtime_type: Option<RuntimeTypeId>) -> Option<RuntimeTypeId> {
        match self.context.runtime_type(runtime_type?).kind {
            TypeKind::Aggregate { element, .. } => Some(element),
            _ => None,
        }
    }

    /// The variable leaves the stack meanwhile, so that what it alone holds changes in place.
    fn change_at(&mut self, location: &Location, change: Change<'_, 'a>) -> Eval<()> {
        let mut root = std::mem::take(&mut self.stack[location.position]);
        let outcome = self.change_along(&mut root, &location.path, location.runtime_type, change);
        self.stack[location.position] = root;
        outcome
    }

    fn change_along(
        &mut self,
        value: &mut Value,
        path: &[Selector<i64>],
        runtime_type: Option<RuntimeTypeId>,
        change: Change<'_, 'a>,
    ) -> Eval<()> {
        let Some((&selector, rest)) = path.split_first() else {
            return change(self, value, runtime_type);
        };
        match selector {
            _ if value.is_indeterminate() => Err(self.fail("a part of `?` is assigned to")),
            Selector::Attribute(key) => {
                let mut built = self.constructed(value.whole().clone())?;
                let Access::Stored { offset, runtime_type } =
                    self.context.shape(built.shape).access(key)
                else {
                    return Err(
                        self.fail("the instance has no such explicit attribute to assign to")
                    );
                };
                if built.birth.get() <= self.frame_birth {
                    let values = built.values.borrow().clone();
                    built = self.build(built.shape, values);
                }
                let mut inner = std::mem::take(&mut built.values.borrow_mut()[offset as usize]);
                let outcome =
                    self.deeper(|it| it.change_along(&mut inner, rest, Some(runtime_type), change));
                self.cycles.watch(&built, &inner);
                built.values.borrow_mut()[offset as usize] = inner;
                *value = Value::Constructed(built);
                outcome
            }
            Selector::Index(index) if value.is_aggregate() => {
                let position = index
                    .checked_sub(self.population.first_index(value))
                    .and_then(|it| usize::try_from(it).ok());
                let element = self.element_type(runtime_type);
                let items = self.own(value)?.items_mut();
                let size = items.len();
                match position.and_then(|position| items.get_mut(position)) {
                    Some(item) => self.deeper(|it| it.change_along(item, rest, element, change)),
                    None => Err(self
                        .fail(format!("index {index} is assigned to, in an aggregate of {size}"))),
                }
            }
            Selector::Index(index) => self.change_range(value, index, index, change),
            Selector::Slice(from, to) => self.change_range(value, from, to, change),
        }
    }

    /// The new part may be of another length.
    fn change_range(
        &mut self,
        value: &mut Value,
        from: i64,
        to: i64,
        change: Change<'_, 'a>,
    ) -> Eval<()> {
        let (population, mut part) = (self.population, Value::Indeterminate);
        change(self, &mut part, None)?;
        let range = (1..=to).contains(&from).then(|| from as usize - 1..to as usize);
        let changed = match (&*value, &part, population.text(value).zip(population.text(&part))) {
            (_, Value::Indeterminate, _) => Some(Value::Indeterminate),
            (Value::Binary(whole, tag), Value::Binary(part, _), _) => {
                self.charge_for((whole.bits.len() + part.bits.len()) / 16, 16)?;
                let range = range.filter(|range| range.end <= whole.bits.len());
                range.map(|range| {
                    Value::binary(
                        [&whole.bits[..range.start], &part.bits, &whole.bits[range.end..]].concat(),
                        *tag,
                    )
                })
            }
            (.., Some((whole, part))) => {
                self.charge_for((whole.len() + part.len()) / 16, 16)?;
                let range = range.and_then(|range| character_range(whole, range));
                range.map(|range| {
                    Value::text(
                        [&whole[..range.start], part, &whole[range.end..]].concat(),
                        population.tag(value),
                    )
                })
            }
            _ => {
                return Err(self.fail(format!(
                    "{} is assigned to a part of {}",
                    self.sort_of(&part),
                    self.sort_of(value)
                )));
            }
        };
        *value = changed.ok_or_else(|| {
            self.fail(format!("positions {from} to {to} are assigned to, but do not all exist"))
        })?;
        Ok(())
    }
}
