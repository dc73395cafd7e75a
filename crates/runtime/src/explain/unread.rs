//! Why an attribute is `?` although its record gives it a value.

use expressc_model::body::{ExprId, ExprKind};
use expressc_part21::Parameter;

use super::{Explainer, Focus};
use crate::eval::Eval;
use crate::{Access, Key, Value};

impl Explainer<'_, '_> {
    /// " (#9 is not in the file)", if `expr` is an attribute with such a fault, in itself or in
    /// one of its elements.
    pub(super) fn unread(&mut self, focus: Focus, expr: ExprId, value: &Value) -> Eval<String> {
        let (base, key) = match *focus.body.kind(expr) {
            ExprKind::Attribute { base, attribute } => {
                (base, Key::declared(self.evaluator.model, attribute))
            }
            ExprKind::NamedAttribute { base, name } => (base, Key::named(name)),
            _ => return Ok(String::new()),
        };
        let population = self.evaluator.population;
        if !value.is_indeterminate() && population.size(value).is_none() {
            return Ok(String::new());
        }
        let Value::Instance(instance) = *self.value(focus, base)?.whole() else {
            return Ok(String::new());
        };
        let Access::Stored { offset, .. } = population.shape(instance).access(key) else {
            return Ok(String::new());
        };
        let document = population.document();
        let fault = |parameter| match parameter {
            Parameter::Reference(number) if population.instance(number).is_none() => {
                Some(match document.index_of(number) {
                    Some(_) => format!(" (#{number} is of no known entity)"),
                    None if document.is_external(number) => {
                        format!(" (#{number} lies outside the file)")
                    }
                    None => format!(" (#{number} is not in the file)"),
                })
            }
            Parameter::Unreadable => Some(" (what is written could not be read)".to_owned()),
            Parameter::External => Some(" (a value outside the file is not followed)".to_owned()),
            _ => None,
        };
        Ok(match document.parameter(population.cell(instance, offset)) {
            Parameter::Unset | Parameter::Derived => None,
            Parameter::List { first, len } if !value.is_indeterminate() => {
                let cells = document.cells().iter().skip(first as usize).take(len as usize);
                cells.map(|&it| document.parameter(it)).find_map(fault)
            }
            written => fault(written).or_else(|| {
                value.is_indeterminate().then(|| " (what is written is not of its type)".to_owned())
            }),
        }
        .unwrap_or_default())
    }
}
