//! Constants and derived attributes whose values need themselves.

use expressc_source::{Code, Diagnostic, Span, TextRange, with_stack};
use rustc_hash::FxHashMap;

use crate::body::{ExprId, ExprKind};
use crate::{Attribute, AttributeKind, Body, BodyId, BuiltinFunction, Model, Name, NamedType};

struct Search<'m> {
    model: &'m Model,
    /// For each body that the search has entered, whether it has yet to leave it.
    is_on_path: FxHashMap<BodyId, bool>,
    faults: Vec<Diagnostic>,
}

pub(super) fn faults(model: &Model) -> Vec<Diagnostic> {
    let mut search = Search { model, is_on_path: FxHashMap::default(), faults: Vec::new() };
    let derived = model.attributes.values().filter_map(derivation);
    for (body, name) in model.constants.values().map(|it| (it.body, &it.name)).chain(derived) {
        search.visit(body, name, name.span);
    }
    search.faults
}

fn derivation(attribute: &Attribute) -> Option<(BodyId, &Name)> {
    match attribute.kind {
        AttributeKind::Derived(body) => Some((body, &attribute.name)),
        _ => None,
    }
}

impl Search<'_> {
    fn visit(&mut self, id: BodyId, name: &Name, mention: Span) {
        match self.is_on_path.get(&id) {
            Some(false) => return,
            Some(true) => {
                let fault = Diagnostic::new(
                    Code::Cycle,
                    name.span,
                    format!("the value of `{name}` depends on itself"),
                );
                return self.faults.push(fault.with_related(mention, "it is needed here"));
            }
            None => self.is_on_path.insert(id, true),
        };
        let (model, body) = (self.model, self.model.body(id));
        // `a := NVL(x, b)` with `b := NVL(y, a)` is no cycle, provided that `x` or `y` is set.
        let substitutes: Vec<TextRange> = (body.exprs.values())
            .filter_map(|expr| match &expr.kind {
                ExprKind::Builtin { function: BuiltinFunction::Nvl, arguments } => arguments.last(),
                _ => None,
            })
            .map(|&it| body.exprs[it].range)
            .collect();
        for (expr, node) in body.exprs.iter() {
            if let Some((needed, name)) = definition(model, body, expr)
                && !substitutes.iter().any(|it| it.contains(node.range))
            {
                with_stack(|| self.visit(needed, name, body.span(expr)));
            }
        }
        self.is_on_path.insert(id, false);
    }
}

/// The body that gives the value of `expr`, if that is a constant or a derived attribute of SELF.
fn definition<'m>(model: &'m Model, body: &Body, expr: ExprId) -> Option<(BodyId, &'m Name)> {
    match (body.kind(expr), body.subject) {
        (&ExprKind::Constant(constant), _) => Some((model[constant].body, &model[constant].name)),
        (_, Some(NamedType::Entity(entity))) => {
            let attribute = model.attribute_of_self(body, expr)?;
            derivation(&model[model.latest_declaration(entity, attribute)])
        }
        _ => None,
    }
}
