//! Explicit, derived and inverse attributes, and group qualifiers (9.2.1, 12.7.3, 12.7.4).

use std::rc::Rc;

use expressc_model::{AggregateKind, AttributeId, AttributeKind, Bound, EntityId, Type};

use super::memo::{Entry, MemoKey, Portion, Reuse, Task};
use super::{Eval, Evaluator};
use crate::plan::{NodeId, Uses};
use crate::value::{Constructed, Partial};
use crate::{Access, Key, Plan, RuntimeTypeId, Shape, TypeKind, Value};

impl<'a> Evaluator<'a> {
    #[inline(never)]
    pub(super) fn variable_attribute(&mut self, slot: u32, key: Key) -> Eval {
        match *self.variable(slot) {
            Value::Instance(instance) => self.instance_attribute(instance, key),
            Value::Constructed(ref built) if let Some(value) = self.plain_attribute(built, key) => {
                Ok(value)
            }
            ref other => self.other_attribute(other.clone(), key),
        }
    }

    #[inline(never)]
    pub(super) fn attribute_of(&mut self, plan: &Plan, base: NodeId, key: Key) -> Eval {
        match self.eval(plan, base)? {
            Value::Instance(instance) => self.instance_attribute(instance, key),
            other => self.other_attribute(other, key),
        }
    }

    #[inline(never)]
    pub(super) fn group_attribute(
        &mut self,
        plan: &Plan,
        base: NodeId,
        entity: EntityId,
        key: Key,
    ) -> Eval {
        match self.eval(plan, base)? {
            Value::Instance(instance) if self.population.shape(instance).is_a(entity) => {
                self.instance_attribute(instance, key)
            }
            other if self.is_a(&other, entity) => self.other_attribute(other, key),
            _ => Ok(Value::Indeterminate),
        }
    }

    /// An attribute that is stored, and needs no bound worked out.
    #[inline(always)]
    fn plain_attribute(&self, built: &Constructed, key: Key) -> Option<Value> {
        match self.context.shape(built.shape).access(key) {
            Access::Stored { offset, runtime_type } if !self.has_computed_bounds(runtime_type) => {
                Some(built.values.borrow()[offset as usize].share())
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn instance_attribute(&mut self, instance: u32, key: Key) -> Eval {
        let population = self.population;
        match population.shape(instance).access(key) {
            Access::Stored { offset, runtime_type } if !self.has_computed_bounds(runtime_type) => {
                Ok(population.read(population.cell(instance, offset), runtime_type))
            }
            access => self.computed_attribute(instance, access),
        }
    }

    #[inline(never)]
    fn computed_attribute(&mut self, instance: u32, access: Access) -> Eval {
        let population = self.population;
        match access {
            Access::Stored { offset, runtime_type } => {
                let value = population.read(population.cell(instance, offset), runtime_type);
                self.conform(value, runtime_type, &Value::Instance(instance))
            }
            Access::Absent => Ok(Value::Indeterminate),
            Access::Derived(attribute) => self.derived(attribute, Value::Instance(instance)),
            Access::Inverse(attribute) => self.inverse(attribute, &Value::Instance(instance)),
        }
    }

    #[inline]
    fn has_computed_bounds(&self, runtime_type: RuntimeTypeId) -> bool {
        matches!(
            self.context.runtime_type(runtime_type).kind,
            TypeKind::Aggregate { has_computed_bounds: true, .. }
        )
    }

    /// An attribute of any value; `?` unless it is an instance that has it.
    pub(super) fn other_attribute(&mut self, base: Value, key: Key) -> Eval {
        match &base {
            Value::Instance(instance) => self.instance_attribute(*instance, key),
            Value::Partial(partial) => self.other_attribute(partial.instance.clone(), key),
            Value::Constructed(built) => match self.context.shape(built.shape).access(key) {
                Access::Stored { offset, runtime_type } => {
                    let value = built.values.borrow()[offset as usize].clone();
                    if self.has_computed_bounds(runtime_type) {
                        self.conform(value, runtime_type, &base)
                    } else {
                        Ok(value)
                    }
                }
                Access::Absent => Ok(Value::Indeterminate),
                Access::Derived(attribute) => self.derived(attribute, base),
                Access::Inverse(attribute) => self.inverse(attribute, &base),
            },
            _ => Ok(Value::Indeterminate),
        }
    }

    #[inline]
    pub(super) fn shape_of(&self, value: &Value) -> Option<&'a Shape> {
        match value.whole() {
            Value::Instance(instance) => Some(self.population.shape(*instance)),
            Value::Constructed(built) => Some(self.context.shape(built.shape)),
            _ => None,
        }
    }

    pub(super) fn is_a(&self, value: &Value, entity: EntityId) -> bool {
        self.shape_of(value).is_some_and(|shape| shape.is_a(entity))
    }

    pub(super) fn group(&self, base: Value, entity: EntityId) -> Value {
        if !self.is_a(&base, entity) {
            return Value::Indeterminate;
        }
        Value::Partial(Rc::new(Partial { instance: base.whole().clone(), entity }))
    }

    fn derived(&mut self, attribute: AttributeId, subject: Value) -> Eval {
        let attribute = &self.model[attribute];
        let AttributeKind::Derived(body) = attribute.kind else { return Ok(Value::Indeterminate) };
        let key = MemoKey::of(Task(body, Portion::Whole), [&subject]);
        if let Some(entry) = key.as_ref().and_then(|key| self.memo.get(key)) {
            return Ok(entry.value.clone());
        }
        let steps = self.steps;
        let value = self.in_own_frame(self.context.plan(body), &subject)?;
        let value = self.conform(value, attribute.ty.into(), &subject)?;
        let Some(key) = key else { return Ok(value) };
        if self.freeze(&value)? {
            let constructed = Reuse::Shared;
            self.memo.remember(key, Entry { constructed, ..Entry::of(value.clone()) });
        } else if self.is_worth_remembering(steps) {
            self.memo.remember(key, Entry::of(value.clone()));
        }
        Ok(value)
    }

    fn inverse(&mut self, attribute: AttributeId, target: &Value) -> Eval {
        let attribute = &self.model[attribute];
        let AttributeKind::Inverse(Some(role)) = attribute.kind else {
            self.fail(format!(
                "the schema has an error in the inverse attribute `{}`",
                attribute.name
            ));
            return Err(self.place_failure(attribute.span));
        };
        let users = self.used_in(target, Uses::In(role));
        let Type::Aggregate(declared) = self.model[attribute.ty] else {
            // With several referrers, none is the value.
            let users = self.with_kind(users, Some(AggregateKind::Set))?;
            return Ok(self
                .population
                .elements(&users)
                .filter(|it| it.len() == 1)
                .map(|it| it.get(0))
                .unwrap_or_default());
        };
        let has_bounds = !matches!(declared.bounds, None | Some((Bound::Literal(0), Bound::Open)));
        match (users, declared.kind) {
            (Value::Users { first, len, .. }, Some(kind)) if !has_bounds => {
                self.charge(u64::from(len) / 64)?;
                let users = Value::Users { first, len, kind };
                let has_repeats = kind == AggregateKind::Set
                    && self
                        .population
                        .referrers(first..first + len)
                        .windows(2)
                        .any(|it| it[0] == it[1]);
                if has_repeats { self.with_kind(users, declared.kind) } else { Ok(users) }
            }
            (users, _) => {
                let users = self.with_kind(users, declared.kind)?;
                self.with_declared_bounds(users, declared, target)
            }
        }
    }
}
