//! `invalid-instance`: constructors that are assigned, passed or returned must form a legal
//! instance of the type that is wanted (9.2.6, 12.10, 13.3.2).

use std::cell::LazyCell;
use std::sync::OnceLock;

use expressc_source::words::{quoted_list, with_article};
use expressc_source::{Code, Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::assignment::{self, Assignment};
use crate::body::{ExprId, ExprKind};
use crate::{Body, BodyId, ConstraintId, EntityId, Form, Illegality, Model, Name, Operator};

/// How many operands of `||` are followed. This also ends a cycle of constants.
const MOST_OPERANDS: usize = 256;

/// The entities that the constructors in one expression make.
#[derive(Default)]
struct Parts {
    entities: SmallVec<[EntityId; 8]>,
    /// Whether some operand of `||` is neither a constructor nor a constant.
    has_unknown: bool,
}

pub(super) fn fault(
    id: BodyId,
    assignment: Assignment,
    partial_values: &PartialValues,
) -> Option<Diagnostic> {
    let (model, body) = (partial_values.model, partial_values.model.body(id));
    let parts = parts_of(model, body, assignment.value)?;
    // A constraint binds only the schemas that take from the one that declares it.
    let here = model.schema_of(model.scope_of_body(id));
    let schemas = LazyCell::new(|| model.import_closure(&[here]));
    let counts = |constraint: ConstraintId| {
        let schema = model.schema_of(model[constraint].scope);
        schema == here || schemas.contains(&schema)
    };
    let illegality = match parts.has_unknown {
        true => model.exclusion_under(&parts.entities, &counts),
        false => model.illegality(&parts.entities, &counts),
    };
    let span = body.span(assignment.value);
    let fault = match (illegality, body.kind(assignment.value)) {
        // Such a constant is reported where it is declared.
        (Some(_), &ExprKind::Constant(it)) if !partial_values.holds(&model[it].name) => {
            return None;
        }
        // No further part can mend this.
        (Some(one_of @ Illegality::OneOf { .. }), _) => return Some(report(model, span, one_of)),
        (Some(illegality), _) => report(model, span, illegality),
        (None, _) if parts.has_unknown || suits(model, &parts.entities, assignment) => return None,
        (None, _) => report_wrong_entity(model, span, &parts.entities, assignment),
    };
    (!partial_values.holds(assignment.target)).then_some(fault)
}

/// `None` if `value` has no constructor, or one of an entity that an error has left incomplete.
fn parts_of(model: &Model, body: &Body, value: ExprId) -> Option<Parts> {
    let (ExprKind::Construct { .. }
    | ExprKind::Constant(_)
    | ExprKind::Operation { operator: Operator::Combine, .. }) = body.kind(value)
    else {
        return None;
    };
    let mut parts = Parts::default();
    let mut pending: SmallVec<[(&Body, ExprId); 8]> = SmallVec::from_slice(&[(body, value)]);
    for _ in 0..MOST_OPERANDS {
        let Some((body, operand)) = pending.pop() else { break };
        let (body, operand) = model.through_constants(body, operand);
        match *body.kind(operand) {
            ExprKind::Operation { operator: Operator::Combine, left, right } => {
                pending.extend([(body, right), (body, left)]);
            }
            ExprKind::Construct { entity, .. } if model[entity].is_incomplete => return None,
            ExprKind::Construct { entity, .. } => parts.entities.push(entity),
            _ => parts.has_unknown = true,
        }
    }
    (pending.is_empty() && !parts.entities.is_empty()).then_some(parts)
}

fn suits(model: &Model, entities: &[EntityId], assignment: Assignment) -> bool {
    match model.form(model.ty(assignment.ty)) {
        Form::Entity(wanted) => entities.contains(&wanted),
        Form::Select(select) => {
            let members = model.members(select);
            members.is_open || entities.iter().any(|it| members.entities.binary_search(it).is_ok())
        }
        _ => true,
    }
}

fn report_wrong_entity(
    model: &Model,
    span: Span,
    entities: &[EntityId],
    assignment: Assignment,
) -> Diagnostic {
    let wanted = model.describe_declared(assignment.ty);
    let made = quoted_list(entities.iter().map(|&it| &model[it].name), "and");
    let message = format!("the constructed instance is not {}", with_article(&wanted));
    let fault = Diagnostic::new(Code::InvalidInstance, span, message)
        .with_label(format!("this makes only {made}"))
        .with_note("an instance of a subtype needs that subtype's own constructor too (9.2.6)");
    assignment.with_target(fault)
}

fn report(model: &Model, span: Span, illegality: Illegality) -> Diagnostic {
    let name = |entity: EntityId| &model[entity].name;
    let any_of = |entities: &[EntityId]| quoted_list(entities.iter().map(|&it| name(it)), "or");
    let (what, cause, label, help) = match illegality {
        Illegality::MissingSupertype { entity, supertype } => (
            format!("lacks `{}`, a supertype of `{}`", name(supertype), name(entity)),
            name(supertype).span,
            "the supertype is declared here",
            Some(format!("join `{}(…)` to it with `||`", name(supertype))),
        ),
        Illegality::Unconnected(one, other) => (
            format!("joins `{}` and `{}`, which no subtype in it links", name(one), name(other)),
            name(other).span,
            "declared here",
            None,
        ),
        Illegality::Abstract { entity, span } => (
            format!("has no subtype of `{}`, which is ABSTRACT", name(entity)),
            span,
            "made ABSTRACT here",
            Some("join the constructor of a subtype to it with `||`".to_owned()),
        ),
        Illegality::TotalOver { constraint, .. } => (
            format!("must also be {}", any_of(&model[constraint].total_over)),
            model[constraint].name.as_ref().map_or(model[constraint].span, |it| it.span),
            "its TOTAL_OVER demands that",
            None,
        ),
        Illegality::OneOf { first, second, span } => (
            format!("is both `{}` and `{}`", name(first), name(second)),
            span,
            "this ONEOF keeps them apart",
            None,
        ),
        Illegality::And { absent, span, .. } => {
            (format!("must also be {}", any_of(&absent)), span, "this AND demands that", None)
        }
    };
    let message = format!("the constructed instance {what}");
    let fault = Diagnostic::new(Code::InvalidInstance, span, message)
        .with_label("this is no legal instance")
        .with_related(cause, label)
        .with_note("only a legal combination of entities may be assigned or passed (13.3.2)");
    Diagnostic { help, ..fault }
}

/// The constants, variables and functions whose values go on to `||`, and so may be partial:
///
/// ```text
/// base : machine := machine('m1');  -- `machine` is ABSTRACT
/// spare : pump := base || pump(2.5);
/// ```
pub(super) struct PartialValues<'m> {
    model: &'m Model,
    /// The spans of their declared names. They are gathered only once a fault needs them.
    declarations: OnceLock<FxHashSet<Span>>,
}

impl<'m> PartialValues<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self { model, declarations: OnceLock::new() }
    }

    fn holds(&self, declaration: &Name) -> bool {
        self.declarations.get_or_init(|| self.gather()).contains(&declaration.span)
    }

    /// Starts at the operands of `||`, and follows assignments backwards.
    fn gather(&self) -> FxHashSet<Span> {
        let model = self.model;
        let (mut pending, mut sources) = (Vec::new(), FxHashMap::<Span, Vec<Span>>::default());
        for id in model.named_bodies() {
            let body = model.body(id);
            let source = |value| match *body.kind(value) {
                ExprKind::Call { function, .. } => Some(model[function].name.span),
                _ => model.declared_type(body, value).map(|(name, _)| name.span),
            };
            for expr in body.exprs.values() {
                if let ExprKind::Operation { operator: Operator::Combine, left, right } = expr.kind
                {
                    pending.extend([left, right].into_iter().filter_map(source));
                }
            }
            assignment::for_each(model, id, &mut |assignment| {
                if let Some(source) = source(assignment.value) {
                    sources.entry(assignment.target.span).or_default().push(source);
                }
            });
        }
        let mut found = FxHashSet::default();
        while let Some(declaration) = pending.pop() {
            found.insert(declaration);
            pending.extend(sources.remove(&declaration).into_iter().flatten());
        }
        found
    }
}
