//! Runs the nodes of `plan/optimize/superinstructions.rs`.

use expressc_model::{EntityId, Logical, Operator};

use crate::eval::Eval;
use crate::eval::compare::holds;
use crate::plan::{Node, NodeId};
use crate::value::Constructed;
use crate::{Access, Evaluator, Key, Plan, Value};

impl Evaluator<'_> {
    #[inline(never)]
    pub(crate) fn variable_attribute(&mut self, slot: u32, key: Key) -> Eval {
        match *self.variable(slot) {
            Value::Instance(instance) => self.instance_attribute(instance, key),
            Value::Constructed(ref constructed)
                if let Some(value) = self.plain_attribute(constructed, key) =>
            {
                Ok(value)
            }
            ref other => self.attribute_of_value(other.clone(), key),
        }
    }

    #[inline(never)]
    pub(crate) fn group_attribute(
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
            other if self.is_a(&other, entity) => self.attribute_of_value(other, key),
            _ => Ok(Value::Indeterminate),
        }
    }

    /// An explicit attribute whose stored value needs no conversion.
    #[inline(always)]
    fn plain_attribute(&self, constructed: &Constructed, key: Key) -> Option<Value> {
        match self.context.shape(constructed.shape).access(key) {
            Access::Stored { offset, runtime_type, .. }
                if !self.is_typed_on_reading(constructed, offset, runtime_type) =>
            {
                Some(constructed.values.borrow()[offset as usize].cheap_clone())
            }
            _ => None,
        }
    }

    #[inline(never)]
    pub(crate) fn variable_element(
        &mut self,
        plan: &Plan,
        id: NodeId,
        slot: u32,
        index: NodeId,
    ) -> Eval {
        let known = match *plan.node(index) {
            Node::Integer(index) => index,
            Node::Variable(counter) if let Value::Integer(index, _) = *self.variable(counter) => {
                index
            }
            _ => 0,
        };
        let position = u32::try_from(known).ok().and_then(|it| it.checked_sub(1));
        match position.and_then(|it| self.element_from_one(self.variable(slot), it as usize)) {
            Some(element) => Ok(element),
            None => self.any_variable_element(plan, id, slot, index),
        }
    }

    #[inline(never)]
    fn any_variable_element(&mut self, plan: &Plan, id: NodeId, slot: u32, index: NodeId) -> Eval {
        let index = self.eval(plan, index)?;
        match self.element(self.variable(slot), &index) {
            Some(element) => {
                index.discard();
                Ok(element)
            }
            None => self.slice(plan, id, &self.variable(slot).clone(), &index, &index),
        }
    }

    /// `SIZEOF(variable)` against `limit`.
    #[inline(never)]
    pub(crate) fn compare_size(
        &mut self,
        plan: &Plan,
        operator: Operator,
        (slot, limit): (u32, i32),
        written: NodeId,
    ) -> Eval<Logical> {
        match self.population.size(self.variable(slot)) {
            Some(size) => Ok(holds(operator, (size as i64).cmp(&limit.into())).into()),
            None => self.test(plan, written),
        }
    }

    #[inline(never)]
    pub(crate) fn compare_integer(
        &mut self,
        plan: &Plan,
        id: NodeId,
        operator: Operator,
        left: NodeId,
        right: i64,
    ) -> Eval<Logical> {
        match self.eval(plan, left)? {
            value @ Value::Integer(left, _) => {
                value.discard();
                Ok(holds(operator, left.cmp(&right)).into())
            }
            other => self.compare(plan, id, operator, &other, &Value::integer(right)),
        }
    }
}
