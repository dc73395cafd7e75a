//! Follows a path through the population; see `plan/optimize/paths.rs`.
//!
//! The functions that give an `Option` give `None` for anything unusual, such as a derived attribute
//! on the way or an index that is no integer. The path is then evaluated as it is written.

use expressc_model::AggregateKind;
use expressc_part21::Cell;

use crate::eval::Eval;
use crate::plan::Node;
use crate::plan::optimize::paths::{Ending, Index, Link, Path};
use crate::value::Constructed;
use crate::{Access, Evaluator, Plan, Reading, RuntimeTypeId, TypeKind, Value};

impl Evaluator<'_> {
    #[inline(never)]
    pub(crate) fn path(&mut self, plan: &Plan, path: &Path) -> Eval {
        let start = match (self.variable(path.slot), path.index) {
            (&Value::Instance(start), None) => Some(start),
            (Value::Constructed(start), None)
                if let Some(value) = self.constructed_element(start, path) =>
            {
                return Ok(value);
            }
            (aggregate, Some(index)) => self.instance_at(aggregate, index),
            _ => None,
        };
        let value = match start.and_then(|it| self.last_access(it, path)) {
            Some((instance, access @ (Access::Derived(_) | Access::Inverse(_))))
                if path.last.index.is_none() && path.ending == Ending::Value =>
            {
                return self.computed_attribute(instance, access);
            }
            found => found.and_then(|(instance, access)| self.end(instance, access, path)),
        };
        match value {
            Some(value) => Ok(value),
            None => self.eval(plan, path.written),
        }
    }

    /// The value of a derived attribute's `plan`, if that is a path through stored attributes.
    #[inline(always)]
    pub(crate) fn stored_path_from(&self, plan: &Plan, subject: &Value) -> Option<Value> {
        let Node::Path(path) = plan.node(plan.results[0]) else { return None };
        // It has no frame to read an index from.
        let has_variable = |it: &Link| matches!(it.index, Some(Index(Some(_), _)));
        if path.index.is_some() || has_variable(&path.last) || path.links.iter().any(has_variable) {
            return None;
        }
        let (instance, access) = self.last_access(subject.as_instance()?, path)?;
        self.end(instance, access, path)
    }

    /// The instance that has the last attribute, and how to get that.
    #[inline(always)]
    fn last_access(&self, mut instance: u32, path: &Path) -> Option<(u32, Access)> {
        for link in &path.links {
            let (cell, _) = self.linked_cell(instance, self.access(instance, link), link)?;
            instance = self.population.instance(cell.as_reference()?)?;
        }
        Some((instance, self.access(instance, &path.last)))
    }

    #[inline(always)]
    fn access(&self, instance: u32, link: &Link) -> Access {
        let shape = self.population.shape(instance);
        if link.group.is_none_or(|it| shape.is_a(it)) {
            shape.access(link.key)
        } else {
            Access::Absent
        }
    }

    /// The cell of an attribute that may be a reference, or of an element, with its type.
    #[inline(always)]
    fn linked_cell(
        &self,
        instance: u32,
        access: Access,
        link: &Link,
    ) -> Option<(Cell, RuntimeTypeId)> {
        let Access::Stored { offset, runtime_type, reading } = access else { return None };
        let cell = self.population.cell(instance, offset);
        match (reading, link.index) {
            (Reading::Reference, None) => Some((cell, runtime_type)),
            (Reading::List, Some(index)) => {
                let ((first, len), position) = (cell.as_short_list()?, self.position_of(index)?);
                let TypeKind::Aggregate { element, .. } =
                    self.context.runtime_type(runtime_type).kind
                else {
                    return None;
                };
                let cells = self.population.document().cells();
                let cell =
                    *cells.get(first as usize + position).filter(|_| position < len as usize)?;
                // In a list of numbers, a reference is no instance.
                let kind = || self.context.runtime_type(element).kind;
                (cell.as_reference().is_none() || Reading::of(kind()) == Reading::Reference)
                    .then_some((cell, element))
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn end(&self, instance: u32, access: Access, path: &Path) -> Option<Value> {
        let value = match (access, path.last.index) {
            (Access::Absent, None) => Value::Indeterminate,
            (Access::Stored { offset, reading: Reading::List, .. }, None)
                if path.ending == Ending::Size =>
            {
                let (_, len) = self.population.cell(instance, offset).as_short_list()?;
                return Some(Value::integer(len.into()));
            }
            (_, None) => self.stored_attribute(instance, access)?,
            (_, Some(_)) => {
                let (cell, runtime_type) = self.linked_cell(instance, access, &path.last)?;
                self.read_cell(cell, runtime_type)
            }
        };
        match path.ending {
            Ending::Value => Some(value),
            Ending::Exists => {
                let exists = !value.is_indeterminate();
                value.discard();
                Some(Value::logical(exists))
            }
            Ending::Size => None,
        }
    }

    /// `v.list[i]`, where a constructor made `v`.
    #[inline(never)]
    fn constructed_element(&self, start: &Constructed, path: &Path) -> Option<Value> {
        let (shape, link) = (self.context.shape(start.shape), &path.last);
        let Access::Stored { offset, reading: Reading::List, .. } = shape.access(link.key) else {
            return None;
        };
        let is_plain = path.links.is_empty()
            && path.ending == Ending::Value
            && !shape.is_redeclared(offset)
            && link.group.is_none_or(|it| shape.is_a(it));
        let position = self.position_of(link.index.filter(|_| is_plain)?)?;
        self.element_from_one(&start.values.borrow()[offset as usize], position)
    }

    #[inline(never)]
    fn instance_at(&self, aggregate: &Value, index: Index) -> Option<u32> {
        let element = self.element_from_one(aggregate, self.position_of(index)?)?;
        let instance = element.as_instance();
        element.discard();
        instance
    }

    /// The element at `position`, counted from 0, if it is there and the first index is 1.
    #[inline(always)]
    pub(super) fn element_from_one(&self, aggregate: &Value, position: usize) -> Option<Value> {
        let population = self.population;
        match *aggregate {
            Value::Aggregate(ref list, _) if list.descriptor.first_index() == 1 => {
                list.items().get(position).map(Value::cheap_clone)
            }
            Value::Users { first, len, .. } => population
                .referrers(first..first + len)
                .get(position)
                .map(|&it| Value::Instance(it)),
            Value::Stored { first, len, runtime_type }
                if let TypeKind::Aggregate { kind, element, .. } =
                    self.context.runtime_type(runtime_type).kind
                    && kind != Some(AggregateKind::Array)
                    && position < len as usize =>
            {
                Some(self.read_cell(
                    *population.document().cells().get(first as usize + position)?,
                    element,
                ))
            }
            _ => None,
        }
    }

    /// Counted from 0.
    #[inline(always)]
    fn position_of(&self, Index(slot, added): Index) -> Option<usize> {
        let index = match slot.map(|it| self.variable(it)) {
            Some(&Value::Integer(index, _)) => index.checked_add(added.into())?,
            Some(_) => return None,
            None => added.into(),
        };
        usize::try_from(u32::try_from(index).ok()?.checked_sub(1)?).ok()
    }
}
