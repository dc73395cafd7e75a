//! Explicit, derived and inverse attributes, and group qualifiers (9.2.1, 12.7.3, 12.7.4).

use std::rc::Rc;

use expressc_model::{AggregateKind, AttributeId, AttributeKind, EntityId, Type, TypeId, index_of};
use expressc_part21::Cell;

use super::Eval;
use crate::plan::{CacheId, NodeId, Uses};
use crate::value::Partial;
use crate::{Access, Evaluator, Key, Plan, Reading, RuntimeTypeId, Shape, TypeKind, Value};

impl<'a> Evaluator<'a> {
    #[inline(never)]
    pub(crate) fn attribute_of(&mut self, plan: &Plan, base: NodeId, key: Key) -> Eval {
        match self.eval(plan, base)? {
            Value::Instance(instance) => self.instance_attribute(instance, key),
            other => self.attribute_of_value(other, key),
        }
    }

    #[inline(always)]
    pub(crate) fn instance_attribute(&mut self, instance: u32, key: Key) -> Eval {
        let access = self.population.shape(instance).access(key);
        match self.stored_attribute(instance, access) {
            Some(value) => Ok(value),
            None => self.computed_attribute(instance, access),
        }
    }

    /// `None` if it takes an evaluation.
    #[inline(always)]
    pub(crate) fn stored_attribute(&self, instance: u32, access: Access) -> Option<Value> {
        let population = self.population;
        let Access::Stored { offset, runtime_type, reading } = access else { return None };
        let cell = population.cell(instance, offset);
        Some(match reading {
            Reading::Reference if let Some(number) = cell.as_reference() => {
                population.instance(number).map_or(Value::Indeterminate, Value::Instance)
            }
            Reading::List if let Some((first, len)) = cell.as_short_list() => {
                Value::Stored { first, len, runtime_type }
            }
            Reading::ComputedBounds => return None,
            _ => self.read_cell(cell, runtime_type),
        })
    }

    /// Out of line, so that the commonest attributes are read with few registers.
    #[inline(never)]
    pub(crate) fn read_cell(&self, cell: Cell, runtime_type: RuntimeTypeId) -> Value {
        self.population.read(cell, runtime_type)
    }

    #[inline(never)]
    pub(crate) fn computed_attribute(&mut self, instance: u32, access: Access) -> Eval {
        let population = self.population;
        match access {
            Access::Stored { offset, runtime_type, .. } => {
                let value = population.read(population.cell(instance, offset), runtime_type);
                self.conform(value, runtime_type, &Value::Instance(instance))
            }
            Access::Absent => Ok(Value::Indeterminate),
            Access::Derived(attribute) => self.derived(attribute, Value::Instance(instance)),
            Access::Inverse(attribute) => self.inverse(attribute, &Value::Instance(instance)),
        }
    }

    #[inline]
    pub(crate) fn has_computed_bounds(&self, runtime_type: RuntimeTypeId) -> bool {
        matches!(
            self.context.runtime_type(runtime_type).kind,
            TypeKind::Aggregate { has_computed_bounds: true, .. }
        )
    }

    /// An attribute of any value; `?` unless it is an instance that has it.
    pub(crate) fn attribute_of_value(&mut self, base: Value, key: Key) -> Eval {
        match &base {
            Value::Instance(instance) => self.instance_attribute(*instance, key),
            Value::Partial(partial) => self.attribute_of_value(partial.instance.clone(), key),
            Value::Constructed(constructed) => {
                match self.context.shape(constructed.shape).access(key) {
                    Access::Stored { offset, runtime_type, .. } => {
                        self.constructed_attribute(constructed, offset, runtime_type)
                    }
                    Access::Absent => Ok(Value::Indeterminate),
                    Access::Derived(attribute) => self.derived(attribute, base),
                    Access::Inverse(attribute) => self.inverse(attribute, &base),
                }
            }
            _ => Ok(Value::Indeterminate),
        }
    }

    #[inline]
    pub(crate) fn shape_of(&self, value: &Value) -> Option<&'a Shape> {
        match value.whole() {
            Value::Instance(instance) => Some(self.population.shape(*instance)),
            Value::Constructed(constructed) => Some(self.context.shape(constructed.shape)),
            _ => None,
        }
    }

    pub(crate) fn is_a(&self, value: &Value, entity: EntityId) -> bool {
        self.shape_of(value).is_some_and(|shape| shape.is_a(entity))
    }

    /// `base\entity`, which is `?` unless `base` is such an entity.
    #[inline(never)]
    pub(crate) fn group(
        &mut self,
        plan: &Plan,
        id: NodeId,
        base: NodeId,
        entity: EntityId,
    ) -> Eval {
        self.located(plan, id, |this| {
            let base = this.eval(plan, base)?;
            if !this.is_a(&base, entity) {
                return Ok(Value::Indeterminate);
            }
            Ok(Value::Partial(Rc::new(Partial { instance: base.whole().clone(), entity })))
        })
    }

    fn derived(&mut self, id: AttributeId, subject: Value) -> Eval {
        let attribute = &self.model[id];
        let AttributeKind::Derived(body) = attribute.kind else { return Ok(Value::Indeterminate) };
        let plan = self.context.plan(body);
        if let Some(value) = self.stored_path_from(plan, &subject) {
            return self.conform_deeply(value, attribute.ty.into(), &subject);
        }
        self.memoized_attribute((id, plan), &subject, |this| {
            let value = this.in_own_frame(plan, &subject)?;
            this.conform_deeply(value, attribute.ty.into(), &subject)
        })
    }

    fn inverse(&mut self, id: AttributeId, target: &Value) -> Eval {
        let attribute = &self.model[id];
        let AttributeKind::Inverse(Some(role)) = attribute.kind else {
            self.fail(format!(
                "the schema has an error in the inverse attribute `{}`",
                attribute.name
            ));
            return Err(self.locate_failure(attribute.span));
        };
        let users = self.used_in(target, Uses::In(role))?;
        let instance = target.as_instance().unwrap_or_default();
        let key = (CacheId::INVERSE, [index_of(id) as u64, instance.into(), 0]);
        self.memoized_users(self.population.size(&users).unwrap_or(0), key, |this| {
            this.as_declared(users, attribute.ty, target)
        })
    }

    /// The `users` of `target` as the value of an inverse attribute of this type.
    fn as_declared(&mut self, users: Value, ty: TypeId, target: &Value) -> Eval {
        let Type::Aggregate(declared) = self.model[ty] else {
            // With several referrers, none is the value.
            let users = self.convert_kind(users, Some(AggregateKind::Set))?;
            return Ok(self
                .population
                .elements(&users)
                .filter(|it| it.len() == 1)
                .map(|it| it.get(0))
                .unwrap_or_default());
        };
        let users = self.convert_kind(users, declared.kind)?;
        self.with_declared_bounds(users, declared, target)
    }
}
