//! `AGGREGATE : label` (9.5.3.4): a variable or result takes the kind and indices of the argument
//! whose parameter has the same label.
//!
//! ```text
//! FUNCTION doubled (a : AGGREGATE : k OF REAL) : AGGREGATE : k OF REAL;
//! ```
//!
//! This gives a SET for a SET, and an `ARRAY [0:2]` for an `ARRAY [0:2]`.

use expressc_model::{AggregateKind, AggregateType, Type};

use super::Eval;
use crate::{Evaluator, Plan, RuntimeType, TypeKind, Value};

impl Evaluator<'_> {
    /// Keeps each label's argument in the label's slot, since the parameter may be assigned to. Of
    /// several arguments the first with a kind counts; an initializer has none.
    #[inline(never)]
    pub(super) fn bind_type_labels(&mut self, plan: &Plan) {
        for label in &plan.type_labels {
            let argument = self.variable(label.parameter).clone();
            let argument = (0..label.depth).fold(argument, |outer, _| self.first_element(&outer));
            if self.variable(label.slot).is_indeterminate()
                && self.population.kind(&argument).is_some()
            {
                *self.variable_mut(label.slot) = argument;
            }
        }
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

    /// `?` if `declared` has no label, or no argument has given the label a kind.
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
