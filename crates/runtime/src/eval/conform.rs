//! Gives a value the type that it is assigned, passed or returned as (13.3.2): the defined type,
//! the kind of aggregate and its indices. Rules and bounds are not tested here; validation tests
//! them.

use expressc_model::{AggregateKind, AggregateType, Bound, Type};

use super::Eval;
use super::budget::cost;
use crate::plan::{Conversion, NodeId};
use crate::value::aggregate::Descriptor;
use crate::{Evaluator, Plan, RuntimeType, RuntimeTypeId, Tag, TypeKind, Value};

impl Evaluator<'_> {
    /// `subject` is what SELF means in computed bounds.
    #[inline(always)]
    pub(crate) fn conform(
        &mut self,
        value: Value,
        runtime_type: RuntimeTypeId,
        subject: &Value,
    ) -> Eval {
        let found = self.context.runtime_type(runtime_type);
        let is_as_declared = match (&value, found.kind) {
            (Value::Instance(_) | Value::Constructed(_) | Value::Indeterminate, _) => true,
            (&Value::Real(_, tag) | &Value::Logical(_, tag), _)
            | (&Value::Integer(_, tag), TypeKind::Integer) => {
                found.tag == Tag::NONE || found.tag == tag
            }
            (&Value::Users { kind, .. }, TypeKind::Aggregate { kind: declared, .. }) => {
                found.tag == Tag::NONE && Some(kind) == declared
            }
            (Value::Aggregate(aggregate, _), TypeKind::Aggregate { kind, .. }) => {
                found.tag == Tag::NONE
                    && aggregate.descriptor.kind == kind
                    && !matches!(kind, None | Some(AggregateKind::Array))
            }
            _ => false,
        };
        if is_as_declared { Ok(value) } else { self.convert(value, found, subject) }
    }

    #[inline(never)]
    fn convert(&mut self, mut value: Value, found: &RuntimeType, subject: &Value) -> Eval {
        match (found.kind, &value) {
            (_, Value::Partial(partial)) => return Ok(partial.instance.clone()),
            (TypeKind::Select(_), _) => return Ok(value),
            (TypeKind::Real, &Value::Integer(integer, tag)) => {
                value = Value::Real(integer as f64, tag)
            }
            (TypeKind::Aggregate { kind: None, .. }, _) if value.is_aggregate() => {
                value = self.conform_to_label(value, found)?
            }
            (TypeKind::Aggregate { .. }, _) if self.needs_reshaping(&value, found) => {
                value = self.reshape(value, found, subject)?
            }
            _ => {}
        }
        if found.tag == Tag::NONE { Ok(value) } else { self.retag(value, found.tag) }
    }

    /// An argument keeps the types that it has in the caller (15.25); only its kind may change.
    #[inline]
    pub(crate) fn conform_argument(&mut self, value: Value, runtime_type: RuntimeTypeId) -> Eval {
        let found = self.context.runtime_type(runtime_type);
        let TypeKind::Aggregate { kind: declared, .. } = found.kind else { return Ok(value) };
        match (self.population.kind(&value), declared) {
            (Some(AggregateKind::Set), Some(AggregateKind::Bag)) => Ok(value),
            (None, None) if value.is_aggregate() => self.conform_to_label(value, found),
            _ if self.needs_reshaping(&value, found) => {
                self.reshape(value, found, &Value::Indeterminate)
            }
            _ => Ok(value),
        }
    }

    #[inline(never)]
    pub(crate) fn converted(
        &mut self,
        plan: &Plan,
        id: NodeId,
        value: NodeId,
        ty: RuntimeTypeId,
        conversion: Conversion,
    ) -> Eval {
        self.located(plan, id, |this| {
            let value = this.eval(plan, value)?;
            match conversion {
                Conversion::Argument => this.conform_argument(value, ty),
                Conversion::Assignment => this.conform(value, ty, &Value::Indeterminate),
            }
        })
    }

    #[inline]
    fn needs_reshaping(&self, value: &Value, runtime_type: &RuntimeType) -> bool {
        let TypeKind::Aggregate { kind: kind @ Some(_), has_computed_bounds, .. } =
            runtime_type.kind
        else {
            return false;
        };
        let is_stored = matches!(value, Value::Stored { .. });
        value.is_aggregate()
            && (self.population.kind(value) != kind
                || kind == Some(AggregateKind::Array)
                || (has_computed_bounds && is_stored))
    }

    fn reshape(&mut self, mut value: Value, runtime_type: &RuntimeType, subject: &Value) -> Eval {
        let (TypeKind::Aggregate { kind, element, .. }, Some(Type::Aggregate(declared))) =
            (runtime_type.kind, runtime_type.structure.map(|ty| self.model[ty]))
        else {
            return Ok(value);
        };
        let is_stored = matches!(value, Value::Stored { .. });
        let is_new_kind = self.population.kind(&value) != kind;

        if is_new_kind || (is_stored && self.has_computed_bounds(element)) {
            self.conform_elements(&mut value, element, subject)?;
        }
        // Only now can a SET tell which of its elements are equal.
        if is_new_kind {
            value = self.convert_kind(value, kind)?;
        }
        // If the bounds read the instance, its constructor did not know them yet.
        if kind == Some(AggregateKind::Array)
            && (is_new_kind || matches!(subject, Value::Constructed(_)))
        {
            let size = self.array_size(declared, subject)?;
            self.fill_array(&mut value, size)?;
        }
        self.with_declared_bounds(value, declared, subject)
    }

    pub(super) fn conform_elements(
        &mut self,
        aggregate: &mut Value,
        element: RuntimeTypeId,
        subject: &Value,
    ) -> Eval<()> {
        if self.context.runtime_type(element).may_convert()
            && self.population.size(aggregate) != Some(0)
        {
            for item in self.make_mut(aggregate)?.items_mut() {
                self.charge(cost::ELEMENT)?;
                *item =
                    self.with_stack(|this| this.conform(std::mem::take(item), element, subject))?;
            }
        }
        Ok(())
    }

    /// 0 if the bounds are not known.
    fn array_size(&mut self, declared: AggregateType, subject: &Value) -> Eval<usize> {
        let Some((low, high)) = declared.bounds else { return Ok(0) };
        let bounds = self.bound_value(low, subject)?.zip(self.bound_value(high, subject)?);
        let size = bounds.map_or(0, |(low, high)| high.saturating_sub(low).saturating_add(1));
        Ok(usize::try_from(size).unwrap_or(0))
    }

    /// Pads `array` with `?`. An ARRAY has all its indices (8.2.1), however few elements it is
    /// given.
    pub(super) fn fill_array(&mut self, array: &mut Value, size: usize) -> Eval<()> {
        let missing = size.saturating_sub(self.population.size(array).unwrap_or(0));
        self.charge(cost::new_elements(missing))?;
        for _ in 0..missing {
            let array = self.make_mut(array)?;
            self.push(array, Value::Indeterminate)?;
        }
        Ok(())
    }

    /// An ARRAY declared without bounds keeps those that it has (9.5.3.5).
    pub(crate) fn with_declared_bounds(
        &mut self,
        value: Value,
        declared: AggregateType,
        subject: &Value,
    ) -> Eval {
        let Some((low, high)) = declared.bounds else { return Ok(value) };
        let now = self.population.descriptor(&value);
        let low = self.bound_value(low, subject)?.unwrap_or(now.low);
        let descriptor = match declared.kind {
            Some(AggregateKind::Array) => Descriptor { low, ..now },
            kind => {
                let max_size = self.bound_value(high, subject)?.and_then(|it| it.try_into().ok());
                Descriptor { low, max_size, ..Descriptor::of(kind) }
            }
        };
        self.with_descriptor(value, descriptor)
    }

    #[inline]
    pub(super) fn with_descriptor(&mut self, mut aggregate: Value, descriptor: Descriptor) -> Eval {
        if self.population.descriptor(&aggregate) != descriptor {
            self.make_mut(&mut aggregate)?.descriptor = descriptor;
        }
        Ok(aggregate)
    }

    /// A value that already has a type defined on top of the declared one keeps it.
    fn retag(&mut self, mut value: Value, tag: Tag) -> Eval {
        let own = self.population.tag(&value);
        if own == tag
            || own
                .defined()
                .is_some_and(|own| self.model.type_chain(own).any(|it| Tag::of(it) == tag))
        {
            return Ok(value);
        }
        if value.is_aggregate() && value.tag_mut().is_none() {
            self.make_mut(&mut value)?;
        }
        if let Some(own) = value.tag_mut() {
            *own = tag;
        }
        Ok(value)
    }

    /// `None` for `?`.
    #[inline]
    pub(crate) fn bound_value(&mut self, bound: Bound, subject: &Value) -> Eval<Option<i64>> {
        match bound {
            Bound::Literal(value) => Ok(Some(value)),
            Bound::Open => Ok(None),
            Bound::Computed(body) => {
                Ok(self.in_own_frame(self.context.plan(body), subject)?.as_integer())
            }
        }
    }
}
