//! Gives the value of an attribute or constant its whole declared type (9.2.1, 9.2.3.4, 9.4).
//!
//! `conform.rs` leaves an aggregate alone if it is of the right kind, because a loop may assign it
//! many times. Here it also gets the declared bounds, and its elements get their type. So a
//! constructed instance answers HIBOUND and TYPEOF as the same record in a file would.

use std::rc::Rc;

use expressc_model::{AggregateKind, Type};

use super::Eval;
use super::budget::cost;
use crate::value::Constructed;
use crate::value::aggregate::Descriptor;
use crate::{Evaluator, RuntimeTypeId, Tag, TypeKind, Value};

impl Evaluator<'_> {
    /// `subject` is what SELF means in computed bounds.
    #[inline(always)]
    pub(crate) fn conform_deeply(
        &mut self,
        value: Value,
        id: RuntimeTypeId,
        subject: &Value,
    ) -> Eval {
        match self.conform(value, id, subject)? {
            value @ Value::Stored { runtime_type, .. } if runtime_type == id => Ok(value),
            value if value.is_aggregate() => self.with_element_type(value, id, subject),
            value => Ok(value),
        }
    }

    /// The explicit attribute at `offset` of a constructed instance.
    ///
    /// A constructor converts its argument to the original declaration. Only the whole instance
    /// knows whether a subtype redeclares the attribute, and what computed bounds come to.
    pub(crate) fn constructed_attribute(
        &mut self,
        instance: &Rc<Constructed>,
        offset: u32,
        id: RuntimeTypeId,
    ) -> Eval {
        let value = instance.values.borrow()[offset as usize].clone();
        let subject = || Value::Constructed(instance.clone());
        if self.context.shape(instance.shape).is_redeclared(offset) {
            return self.narrow(value, id, &subject());
        }
        match self.context.runtime_type(id).kind {
            TypeKind::Aggregate { has_computed_bounds: true, element, .. }
                if value.is_aggregate() =>
            {
                let subject = &subject();
                let value = self.conform(value, id, subject)?;
                // The constructor has converted the elements already, but for their bounds.
                if self.has_computed_bounds(element) {
                    self.with_element_type(value, id, subject)
                } else {
                    self.with_bounds_of(value, id, subject)
                }
            }
            _ => Ok(value),
        }
    }

    /// Whether [`Self::constructed_attribute`] may give anything but the stored value.
    #[inline(always)]
    pub(crate) fn is_typed_on_reading(
        &self,
        instance: &Constructed,
        offset: u32,
        id: RuntimeTypeId,
    ) -> bool {
        self.context.shape(instance.shape).is_redeclared(offset) || self.has_computed_bounds(id)
    }

    /// [`Self::conform_deeply`] for a value that was stored as a more general type.
    fn narrow(&mut self, value: Value, id: RuntimeTypeId, subject: &Value) -> Eval {
        // A REAL attribute has made 1.0 of 1, and a subtype may redeclare it as INTEGER.
        let value = match (self.context.runtime_type(id).kind, &value, value.as_integer()) {
            (TypeKind::Integer, &Value::Real(_, tag), Some(integer)) => {
                Value::Integer(integer, tag)
            }
            _ => value,
        };
        self.conform_deeply(value, id, subject)
    }

    /// Converts the elements of `aggregate`, and then gives it its bounds.
    #[inline(never)]
    fn with_element_type(
        &mut self,
        mut aggregate: Value,
        id: RuntimeTypeId,
        subject: &Value,
    ) -> Eval {
        if let TypeKind::Aggregate { element, .. } = self.context.runtime_type(id).kind
            && self.has_element_to_convert(&aggregate, element)?
        {
            for item in self.make_mut(&mut aggregate)?.items_mut() {
                self.charge(cost::ELEMENT)?;
                *item =
                    self.with_stack(|this| this.narrow(std::mem::take(item), element, subject))?;
            }
        }
        self.with_bounds_of(aggregate, id, subject)
    }

    /// A BAG, LIST or SET that is declared without bounds has `[0:?]` (8.2).
    #[inline(always)]
    fn with_bounds_of(&mut self, aggregate: Value, id: RuntimeTypeId, subject: &Value) -> Eval {
        let declared = self.context.runtime_type(id).structure.map(|ty| self.model[ty]);
        let Some(Type::Aggregate(declared)) = declared else { return Ok(aggregate) };
        match (declared.kind, declared.bounds) {
            (None | Some(AggregateKind::Array), _) | (_, Some(_)) => {
                self.with_declared_bounds(aggregate, declared, subject)
            }
            (kind, None) => self.with_descriptor(aggregate, Descriptor::of(kind)),
        }
    }

    #[inline(always)]
    fn has_element_to_convert(&mut self, aggregate: &Value, element: RuntimeTypeId) -> Eval<bool> {
        let (population, wanted) = (self.population, self.context.runtime_type(element));
        let may_convert = wanted.may_convert() || wanted.kind == TypeKind::Integer;
        let Some(elements) = population.elements(aggregate).filter(|_| may_convert) else {
            return Ok(false);
        };
        self.charge(cost::visit_elements(elements.len()))?;
        Ok(elements.iter().any(|item| match (&item, wanted.kind) {
            (Value::Indeterminate, _) => false,
            (Value::Integer(..), TypeKind::Real) | (Value::Real(..), TypeKind::Integer) => true,
            (_, TypeKind::Aggregate { .. }) => true,
            _ => wanted.tag != Tag::NONE && population.tag(&item) != wanted.tag,
        }))
    }
}
