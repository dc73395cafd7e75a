//! Assignment to a variable, an element, a range or an attribute (13.3).

use std::rc::Rc;

use smallvec::SmallVec;

use super::Eval;
use super::budget::cost;
use super::index::character_range;
use crate::plan::{NodeId, Place, Selector};
use crate::value::Constructed;
use crate::{Access, Evaluator, Plan, RuntimeTypeId, TypeKind, Value};

/// A [`Place`] with its indices evaluated.
pub(crate) struct ResolvedPlace {
    /// Of the variable, on the stack.
    position: usize,
    runtime_type: Option<RuntimeTypeId>,
    path: SmallVec<[Selector<i64>; 2]>,
}

/// Changes the value at the end of a path, whose declared type it is given.
pub(crate) type Change<'c, 'a> =
    &'c mut dyn FnMut(&mut Evaluator<'a>, &mut Value, Option<RuntimeTypeId>) -> Eval<()>;

impl<'a> Evaluator<'a> {
    #[inline(never)]
    pub(crate) fn assignment(&mut self, plan: &Plan, place: &Place, value: NodeId) -> Eval<()> {
        let (value, place) = (self.eval(plan, value)?, self.resolve_place(plan, place)?);
        self.assign(&place, value)
    }

    pub(crate) fn resolve_place(&mut self, plan: &Plan, place: &Place) -> Eval<ResolvedPlace> {
        let mut path = SmallVec::new();
        for selector in &place.path {
            let mut index = |node| match self.eval(plan, node)? {
                index if let Some(index) = index.as_integer() => Ok(index),
                other => Err(self.fail(format!(
                    "{} is the index of what is assigned to",
                    self.kind_in_words(&other)
                ))),
            };
            path.push(match *selector {
                Selector::Attribute(key) => Selector::Attribute(key),
                Selector::Index(at) => Selector::Index(index(at)?),
                Selector::Slice(from, to) => Selector::Slice(index(from)?, index(to)?),
            });
        }
        let base = place.outer.map_or(Ok(self.base), |algorithm| self.outer_base(algorithm))?;
        Ok(ResolvedPlace {
            position: base + place.slot as usize,
            runtime_type: place.runtime_type,
            path,
        })
    }

    pub(crate) fn assign(&mut self, place: &ResolvedPlace, mut value: Value) -> Eval<()> {
        // Bounds may read the variable, so it stays in place while they are evaluated.
        if let (true, Some(runtime_type)) = (place.path.is_empty(), place.runtime_type) {
            self.stack[place.position] =
                self.conform(value, runtime_type, &Value::Indeterminate)?;
            return Ok(());
        }
        self.change_at(place, &mut |this, target, runtime_type| {
            *target = match runtime_type {
                Some(runtime_type) => {
                    this.conform(std::mem::take(&mut value), runtime_type, &Value::Indeterminate)?
                }
                None => std::mem::take(&mut value),
            };
            Ok(())
        })
    }

    pub(crate) fn element_type(
        &self,
        runtime_type: Option<RuntimeTypeId>,
    ) -> Option<RuntimeTypeId> {
        match self.context.runtime_type(runtime_type?).kind {
            TypeKind::Aggregate { element, .. } => Some(element),
            _ => None,
        }
    }

    /// Applies `change` to what `place` names. The variable is taken off the stack meanwhile, so
    /// that an aggregate which nothing else holds can change in place.
    pub(crate) fn change_at(&mut self, place: &ResolvedPlace, change: Change<'_, 'a>) -> Eval<()> {
        let mut root = std::mem::take(&mut self.stack[place.position]);
        let outcome = self.change_along(&mut root, &place.path, place.runtime_type, change);
        self.stack[place.position] = root;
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
                let mut constructed = self.constructed(value.whole().clone())?;
                let Access::Stored { offset, runtime_type, .. } =
                    self.context.shape(constructed.shape).access(key)
                else {
                    return Err(
                        self.fail("the instance has no such explicit attribute to assign to")
                    );
                };
                // A function has no side effects (9.5.1), so a caller's instance is copied first.
                if constructed.created_at.get() <= self.frame_start {
                    let values = constructed.values.borrow().clone();
                    constructed = self.new_instance(constructed.shape, values);
                }
                self.change_attribute(&constructed, (offset, runtime_type), rest, change)?;
                *value = Value::Constructed(constructed);
                Ok(())
            }
            Selector::Index(index) if value.is_aggregate() => {
                let position = index
                    .checked_sub(self.population.first_index(value))
                    .and_then(|it| usize::try_from(it).ok());
                let element = self.element_type(runtime_type);
                let items = self.make_mut(value)?.items_mut();
                let size = items.len();
                match position.and_then(|position| items.get_mut(position)) {
                    Some(item) => {
                        self.with_stack(|this| this.change_along(item, rest, element, change))
                    }
                    None => Err(self
                        .fail(format!("index {index} is assigned to, in an aggregate of {size}"))),
                }
            }
            Selector::Index(index) => self.change_range(value, index, index, change),
            Selector::Slice(from, to) => self.change_range(value, from, to, change),
        }
    }

    fn change_attribute(
        &mut self,
        instance: &Rc<Constructed>,
        (offset, id): (u32, RuntimeTypeId),
        path: &[Selector<i64>],
        change: Change<'_, 'a>,
    ) -> Eval<()> {
        // An index into `ARRAY [low:high]` counts from the bounds that the instance has now.
        if !path.is_empty() && self.is_typed_on_reading(instance, offset, id) {
            let typed = self.constructed_attribute(instance, offset, id)?;
            instance.values.borrow_mut()[offset as usize] = typed;
        }
        let mut value = std::mem::take(&mut instance.values.borrow_mut()[offset as usize]);
        let outcome = self.with_stack(|this| this.change_along(&mut value, path, Some(id), change));
        if outcome.is_ok() && path.is_empty() && value.is_aggregate() {
            value = self.conform_deeply(value, id, &Value::Indeterminate)?;
        }
        self.cycles.watch(instance, &value);
        instance.values.borrow_mut()[offset as usize] = value;
        outcome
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
                self.charge(cost::copy_text(whole.bits.len() + part.bits.len()))?;
                let range = range.filter(|range| range.end <= whole.bits.len());
                range.map(|range| {
                    Value::binary(
                        [&whole.bits[..range.start], &part.bits, &whole.bits[range.end..]].concat(),
                        *tag,
                    )
                })
            }
            (.., Some((whole, part))) => {
                self.charge(cost::copy_text(whole.len() + part.len()))?;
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
                    self.kind_in_words(&part),
                    self.kind_in_words(value)
                )));
            }
        };
        *value = changed.ok_or_else(|| {
            self.fail(format!("positions {from} to {to} are assigned to, but do not all exist"))
        })?;
        Ok(())
    }
}
