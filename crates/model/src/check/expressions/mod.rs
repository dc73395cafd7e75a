//! Checks of bound bodies that need the values of constants. The binder cannot make them, since
//! it would have to bind one body in the middle of another. Each check has a file.
//!
//! What they find is kept out of [`Body::problems`], so it has no effect on evaluation.

mod array_indices;
mod assignment;
mod index_range;
mod initializer_size;
mod invalid_instance;
mod repeated_element;
mod sibling_item;
mod string_width;

use expressc_source::Diagnostic;

pub(crate) use self::assignment::Assignment;
use self::invalid_instance::PartialValues;
use crate::body::{ExprKind, StmtKind};
use crate::{Body, BodyId, Model, Operator};

pub(super) struct ExpressionChecks<'m> {
    model: &'m Model,
    partial_values: PartialValues<'m>,
}

impl<'m> ExpressionChecks<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self { model, partial_values: PartialValues::new(model) }
    }

    pub fn faults(&self, id: BodyId) -> Vec<Diagnostic> {
        let (model, body) = (self.model, self.model.body(id));
        let mut found = Vec::new();
        assignment::for_each(model, id, &mut |assignment| {
            found.extend(self.assignment_fault(id, body, assignment));
        });
        for expr in body.exprs.values() {
            match expr.kind {
                ExprKind::Index { base, index } => {
                    found.extend(index_range::index_fault(model, body, base, index));
                }
                ExprKind::Slice { base, from, to } => {
                    found.extend(index_range::slice_fault(model, body, base, from, to));
                }
                ExprKind::Initializer(ref elements) => {
                    found.extend(initializer_size::negative_repetitions(model, body, elements));
                }
                ExprKind::Operation {
                    operator:
                        Operator::Equal
                        | Operator::NotEqual
                        | Operator::InstanceEqual
                        | Operator::InstanceNotEqual,
                    left,
                    right,
                } => {
                    found.extend(sibling_item::compared(model, body, left, right));
                    found.extend(sibling_item::compared(model, body, right, left));
                }
                _ => {}
            }
        }
        for statement in body.stmts.values() {
            if let StmtKind::Case { selector, ref actions, .. } = statement.kind {
                let labels = actions.iter().flat_map(|it| &it.labels);
                found.extend(
                    labels.filter_map(|&it| sibling_item::compared(model, body, selector, it)),
                );
            }
        }
        if !found.is_empty() {
            drop_repeats(body, &mut found);
        }
        found
    }

    fn assignment_fault(
        &self,
        id: BodyId,
        body: &Body,
        assignment: Assignment,
    ) -> Option<Diagnostic> {
        let model = self.model;
        let of_value = || {
            string_width::fault(model, body, assignment)
                .or_else(|| bounds_fault(model, body, assignment))
                .or_else(|| repeated_element::fault(model, body, assignment))
                .or_else(|| sibling_item::assigned(model, body, assignment))
        };
        let of_instance = || invalid_instance::fault(id, assignment, &self.partial_values);
        match *body.kind(assignment.value) {
            // These are most values, and nothing is known of them but their type.
            ExprKind::Variable(_)
            | ExprKind::Attribute { .. }
            | ExprKind::NamedAttribute { .. } => array_indices::fault(model, body, assignment),
            ExprKind::Call { .. } => None,
            ExprKind::Constant(constant) => {
                // A constant that does not suit its own type is reported where it is declared.
                let is_of_another_type = |_: &Diagnostic| {
                    model.describe_declared(model[constant].ty)
                        != model.describe_declared(assignment.ty)
                };
                of_value().filter(is_of_another_type).or_else(of_instance)
            }
            _ => of_value().or_else(of_instance),
        }
    }
}

/// Whether an aggregate misses the bounds of its target.
pub(crate) fn bounds_fault(
    model: &Model,
    body: &Body,
    assignment: Assignment,
) -> Option<Diagnostic> {
    initializer_size::fault(model, body, assignment)
        .or_else(|| array_indices::fault(model, body, assignment))
}

/// Keeps one message for each expression, and none for one that the binder has objected to.
/// An expression is bound twice in `a, b : t := e`, and at each use of an ALIAS.
fn drop_repeats(body: &Body, found: &mut Vec<Diagnostic>) {
    let mut objections: Vec<_> = body
        .problems
        .iter()
        .map(|it| (it.diagnostic.span.range, it.diagnostic.is_error()))
        .collect();
    objections.sort_unstable();
    let errors: Vec<u32> = objections.iter().filter(|it| it.1).map(|it| it.0.start).collect();
    found.sort_by_key(|it| it.span);
    found.dedup_by_key(|it| it.span);
    found.retain(|fault| {
        let range = fault.span.range;
        let next_error = errors.get(errors.partition_point(|&it| it < range.start));
        next_error.is_none_or(|&it| it >= range.end)
            && objections.binary_search(&(range, false)).is_err()
    });
}
