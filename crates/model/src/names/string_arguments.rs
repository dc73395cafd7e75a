//! Names of which a function has one half, and its callers the other:
//!
//! ```text
//! WR1: all_are(items, ['PUMP', 'VALVE']);
//! …
//! FUNCTION all_are(items : SET OF GENERIC; kinds : SET OF STRING) : LOGICAL;
//!   … ('PLANT.' + kinds[i]) IN TYPEOF(items[j]) …
//! ```

use expressc_source::Span;
use rustc_hash::FxHashMap;

use super::string_value::StringValue;
use crate::body::{Body, ExprId, ExprKind};
use crate::{AlgorithmId, Form, Model, Operator, SchemaId};

/// A concatenation of literals and one parameter, or an element of one.
struct Template {
    parameter: usize,
    operands: Vec<ExprId>,
}

pub(super) struct Templates<'m> {
    model: &'m Model,
    by_function: FxHashMap<AlgorithmId, Vec<Template>>,
}

impl<'m> Templates<'m> {
    pub fn of(model: &'m Model) -> Self {
        let each = model.algorithms_taking_strings().map(|id| (id, templates_in(model, id)));
        Self { model, by_function: each.filter(|it| !it.1.is_empty()).collect() }
    }

    /// The strings that the literal arguments in `body` become. Each comes with the span of its
    /// literal, and the schema of the function.
    pub fn filled_in(&self, body: &Body) -> Vec<(StringValue<'m>, Span, SchemaId)> {
        let (model, mut found) = (self.model, Vec::new());
        for expr in body.exprs.values() {
            let ExprKind::Call { function, arguments } = &expr.kind else { continue };
            for template in self.by_function.get(function).into_iter().flatten() {
                let (callee, scope) = (model.body(model[*function].body), model[*function].scope);
                let literals =
                    match arguments.get(template.parameter).map(|&it| (it, body.kind(it))) {
                        Some((_, ExprKind::Initializer(all))) => {
                            all.iter().map(|it| it.value).collect()
                        }
                        other => Vec::from_iter(other.map(|it| it.0)),
                    };
                for literal in literals {
                    let ExprKind::String(given) = body.kind(literal) else { continue };
                    let mut value = StringValue::default();
                    for &operand in &template.operands {
                        match callee.kind(operand) {
                            ExprKind::String(text) => value.push(text, callee.span(operand)),
                            _ => value.push(given, body.span(literal)),
                        }
                    }
                    found.push((value, body.span(literal), model.schema_of(scope)));
                }
            }
        }
        found
    }
}

fn templates_in(model: &Model, id: AlgorithmId) -> Vec<Template> {
    /// As in `'PLANT.' + kind + '.OWNER'`.
    const MOST_OPERANDS: usize = 3;
    /// More in one function would multiply the work for each call.
    const MOST_TEMPLATES: usize = 8;
    let body = model.body(model[id].body);
    let is_sum =
        |it: ExprId| matches!(body.kind(it), ExprKind::Operation { operator: Operator::Add, .. });
    let template = |(sum, _): (ExprId, _)| {
        let ExprKind::Operation { left, right, .. } = *body.kind(sum) else { return None };
        let halves = [left, right]
            .map(|it| if is_sum(it) { body.kind(it).operands() } else { [it][..].into() });
        let operands: Vec<ExprId> = halves.into_iter().flatten().collect();
        let mut others =
            operands.iter().filter(|&&it| !matches!(body.kind(it), ExprKind::String(_)));
        let variable = match (others.next().map(|&it| (it, body.kind(it)))?, others.next()) {
            ((_, &ExprKind::Index { base, .. }), None)
                if model.form(body.exprs[base].ty) != Form::String =>
            {
                base
            }
            ((only, _), None) => only,
            _ => return None,
        };
        let parameter = body.variable(variable)?.index();
        (parameter < model[id].parameter_count && operands.len() <= MOST_OPERANDS)
            .then_some(Template { parameter, operands })
    };
    let sums = body.exprs.iter().filter(|it| is_sum(it.0) && model.form(it.1.ty) == Form::String);
    sums.filter_map(template).take(MOST_TEMPLATES).collect()
}
