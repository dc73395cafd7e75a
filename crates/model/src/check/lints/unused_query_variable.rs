//! `unused-query-variable`: the condition of a QUERY never reads its variable, and reads something
//! else in its stead (12.6.7):
//!
//! ```text
//! QUERY(p <* pumps | 'PLANT.DOSING_PUMP' IN TYPEOF(pumps))   -- the source, for `p`
//! QUERY(p <* pumps | name = 'main')                          -- SELF's `name`, for `p.name`
//! ```
//!
//! An unread variable alone is not reported. Published rules write
//! `SIZEOF(QUERY(p <* pumps | NOT c)) = 0` on purpose, to mean "if there is any pump, then c".

use expressc_source::{Code, Diagnostic};

use super::variables::{slots_read, spelling, variable_span};
use crate::body::{Body, ExprId, ExprKind, Slot, SlotRole};
use crate::{Form, Model};

/// How many nodes of a condition are looked at.
const MOST_SEARCHED: usize = 256;

pub(super) fn run(model: &Model, body: &Body, found: &mut Vec<Diagnostic>) {
    let is_query_variable = |slot: usize| body.slots[slot].role == SlotRole::QueryVariable;
    // A misspelt name may have been meant as the variable.
    if !(0..body.slots.len()).any(is_query_variable) || body.has_errors() {
        return;
    }
    let is_read = slots_read(body);
    if (0..body.slots.len()).all(|it| is_read[it] || !is_query_variable(it)) {
        return;
    }
    for (query, expr) in body.exprs.iter() {
        if let ExprKind::Query { variable, source, condition } = expr.kind
            && !is_read[variable.index()]
            && let Some((substitute, label)) = substitute(model, body, variable, source, condition)
        {
            let name = &body.slots[variable.index()].name;
            let message = format!("the QUERY variable `{name}` is never read");
            let span = variable_span(model, body.span(query));
            found.push(
                Diagnostic::new(Code::UnusedQueryVariable, span, message)
                    .with_label("so the QUERY selects every element or none")
                    .with_related(body.span(substitute), label),
            );
        }
    }
}

/// The part of `condition` where `variable` was probably meant, and a label that says so.
fn substitute(
    model: &Model,
    body: &Body,
    variable: Slot,
    source: ExprId,
    condition: ExprId,
) -> Option<(ExprId, String)> {
    let element = &body.slots[variable.index()];
    let whole = spelling(model, body, source);
    body.parts_of(condition).take(MOST_SEARCHED).find_map(|part| {
        let is_of_same_type = body.exprs[part].ty == body.exprs[source].ty;
        if is_of_same_type && whole.is_some() && spelling(model, body, part) == whole {
            return Some((part, format!("this is the whole aggregate, not `{}`", element.name)));
        }
        let attribute = match *body.kind(part) {
            ExprKind::Attribute { attribute, .. } => model[attribute].name.symbol,
            ExprKind::NamedAttribute { name, .. } => name,
            _ => return None,
        };
        let Form::Entity(entity) = model.form(element.ty) else { return None };
        let attribute = &model[model.find_attribute(entity, attribute).found()?].name;
        Some((part, format!("`{}.{attribute}` may be meant here", element.name)))
    })
}
