//! `AGGREGATE : label` (9.5.3.4): a variable or result takes the kind and indices of the argument
//! whose parameter has the same label.
//!
//! ```text
//! FUNCTION doubled (a : AGGREGATE : k OF REAL) : AGGREGATE : k OF REAL;
//! ```
//!
//! This gives a SET for a SET, and an `ARRAY [0:2]` for an `ARRAY [0:2]`.

use expressc_model::{AggregateKind, AggregateType, Logical, Type};

use super::Eval;
use crate::plan::Place;
use crate::{Evaluator, Plan, RuntimeType, Tag, TypeKind, Value};

/// What a label's slot holds once its arguments have disagreed: anything but `?` or an aggregate.
const IN_CONFLICT: Value = Value::Logical(Logical::False, Tag::NONE);

impl Evaluator<'_> {
    /// Keeps each label's argument in the label's slot, since the parameter may be assigned to.
    #[inline(never)]
    pub(super) fn bind_type_labels(&mut self, plan: &Plan) {
        for label in &plan.type_labels {
            let argument = self.variable(label.parameter).clone();
            let argument = (0..label.depth).fold(argument, |outer, _| self.first_element(&outer));
            self.bind_type_label(label.slot, argument);
        }
    }

    /// For a VAR argument that is still `?`, an empty aggregate of its variable's declared type, from
    /// which the label can take its kind. `?` for any other argument.
    pub(super) fn empty_value_of(&mut self, place: &Place, value: &Value) -> Eval {
        match place.runtime_type.filter(|_| place.path.is_empty() && value.is_indeterminate()) {
            Some(declared) => {
                let empty = self.empty(None);
                self.conform(empty, declared, &Value::Indeterminate)
            }
            None => Ok(Value::Indeterminate),
        }
    }

    /// An initializer has no kind, and binds nothing. If two arguments differ in kind or indices,
    /// the label converts nothing, since a SET would drop the repeats of a BAG.
    pub(super) fn bind_type_label(&mut self, slot: u32, argument: Value) {
        let population = self.population;
        let Some(kind) = population.kind(&argument) else { return };
        let indices = |it: &Value| (population.first_index(it), population.size(it));
        let bound = self.variable(slot);
        *self.variable_mut(slot) = match population.kind(bound) {
            None if bound.is_indeterminate() => argument,
            Some(AggregateKind::Array) if indices(bound) != indices(&argument) => IN_CONFLICT,
            Some(earlier) if earlier == kind => return,
            _ => IN_CONFLICT,
        };
    }

    /// Gives `value` the kind and indices that the label of `declared` stands for, if it has one.
    pub(super) fn conform_to_label(&mut self, mut value: Value, declared: &RuntimeType) -> Eval {
        let (argument, population) = (self.labelled_argument(declared)?, self.population);
        let (Some(size), TypeKind::Aggregate { element, .. }) =
            (population.size(&argument), declared.kind)
        else {
            return Ok(value);
        };
        let wanted = population.descriptor(&argument);
        if population.kind(&value) != wanted.kind {
            self.conform_elements(&mut value, element, &Value::Indeterminate)?;
            value = self.convert_kind(value, wanted.kind)?;
            if wanted.kind == Some(AggregateKind::Array) {
                self.fill_array(&mut value, size)?;
            }
        }
        self.with_descriptor(value, wanted)
    }

    /// Not an aggregate if `declared` has no label, or the arguments have given it no one kind.
    fn labelled_argument(&mut self, declared: &RuntimeType) -> Eval {
        if let Some(ty) = declared.structure
            && let Type::Aggregate(AggregateType { label: Some(name), .. }) = self.model[ty]
            && let Some(owner) = self.context.label_owner(ty)
            && let labels = &self.context.plan(self.model[owner].body).type_labels
            && let Some(label) = labels.iter().find(|it| it.name == name)
        {
            return self.outer_variable(owner, label.slot);
        }
        Ok(Value::Indeterminate)
    }
}
