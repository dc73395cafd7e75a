//! Finds the parameter of a recursive function that is only ever tested for some instances.
//!
//! A walk up the reference graph often carries along a set of visited instances, or the one
//! instance that it looks for. That argument differs from call to call, so no call is seen twice.
//! But if the function only asks "is this instance in there?", then every argument that answers
//! no to all the same questions gives the same result. The evaluator logs the questions, the
//! probes, and remembers them with the result.

use expressc_model::body::{Body, ExprId, ExprKind, Slot, Stmt, StmtKind};
use expressc_model::{
    AggregateKind, AlgorithmId, AlgorithmKind, AttributeKind, EntityId, Form, Model, Operator,
    Role, Type, index_of,
};

use super::lower::Facts;
use super::preamble::sole_attribute;
use super::{Join, Node, Plan};
use crate::Key;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Probing {
    pub parameter: usize,
    pub test: Test,
    /// All that it reads of its first parameter, if that is one attribute.
    pub sole_attribute: Option<Key>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    /// `x IN visited`, where `visited` is a SET that may grow by `+` on the way down.
    Membership,
    /// `some * wanted.inverse`.
    Users(Role),
}

/// Bodies past this size are not searched, since each parameter takes some passes.
const LARGEST: usize = 2000;

pub(super) fn mark_probes(model: &Model, body: &Body, plan: &mut Plan) {
    if let Some((probing, probes)) = find(model, body) {
        plan.probing = Some(probing);
        probes.into_iter().for_each(|probe| plan.wrap(probe.into(), Node::Probe));
    }
}

/// Whether it is a function whose variables only its own statements can read or change.
pub(super) fn is_self_contained(model: &Model, id: AlgorithmId) -> bool {
    let algorithm = &model[id];
    let AlgorithmKind::Function { result } = algorithm.kind else { return false };
    let declares_only_variables = model[algorithm.scope].names.len() == algorithm.variables.len();
    let is_top_level =
        model[algorithm.scope].parent == Some(model[model.schema_of(algorithm.scope)].scope);
    let mut types = algorithm.variables.iter().map(|it| it.ty).chain([result]);
    is_top_level && declares_only_variables && types.all(|ty| model.bodies_in(ty).next().is_none())
}

fn find(model: &Model, body: &Body) -> Option<(Probing, Vec<ExprId>)> {
    let id = body.algorithm.filter(|_| body.exprs.len() <= LARGEST)?;
    let algorithm = &model[id];
    let is_recursive = body
        .exprs
        .values()
        .any(|it| matches!(it.kind, ExprKind::Call { function, .. } if function == id));
    if !is_recursive || !is_self_contained(model, id) {
        return None;
    }
    (0..algorithm.parameter_count).find_map(|parameter| {
        let slot = Slot(parameter as u32);
        let (test, probes) = match model.form(body.slots[parameter].ty) {
            Form::Aggregate(Some(AggregateKind::Set), _) => {
                (Test::Membership, membership_probes(model, body, id, slot)?)
            }
            Form::Entity(entity) => user_probes(model, body, id, slot, entity)?,
            _ => return None,
        };
        let sole_attribute = sole_attribute(body).filter(|_| parameter > 0);
        (!probes.is_empty()).then_some((Probing { parameter, test, sole_attribute }, probes))
    })
}

/// The `IN` tests, if the parameter reaches nothing but them, other sets and itself.
fn membership_probes(
    model: &Model,
    body: &Body,
    function: AlgorithmId,
    parameter: Slot,
) -> Option<Vec<ExprId>> {
    let carrier = |carriers: &[Slot], mut expr: ExprId| loop {
        match *body.kind(expr) {
            ExprKind::Operation { operator: Operator::Add, left, .. } => expr = left,
            ExprKind::Variable(slot) => return carriers.contains(&slot),
            _ => return false,
        }
    };
    let mut carriers = vec![parameter];
    while let Some(slot) = body.stmts.values().find_map(|stmt| match stmt.kind {
        StmtKind::Assign { target, value } if carrier(&carriers, value) => match *body.kind(target)
        {
            ExprKind::Variable(slot) if !carriers.contains(&slot) => Some(slot),
            _ => None,
        },
        _ => None,
    }) {
        carriers.push(slot);
    }
    if !carriers.iter().all(|it| {
        matches!(
            model.form(body.slots[it.index()].ty),
            Form::Aggregate(Some(AggregateKind::Set), _)
        )
    }) {
        return None;
    }
    let carries = |expr| carrier(&carriers, expr);
    let stays_inside = |stmt: &Stmt| match stmt.kind {
        StmtKind::Assign { target, value } => {
            matches!(body.kind(target), ExprKind::Variable(_)) || !carries(value)
        }
        ref kind => !kind.operands().into_iter().any(carries),
    };
    let mut probes = Vec::new();
    for (id, expr) in body.exprs.iter() {
        let allowed = match expr.kind {
            ExprKind::Operation { operator: Operator::Add, left, .. } => Some(left),
            ExprKind::Operation { operator: Operator::In, right, .. } if carries(right) => {
                probes.push(id);
                Some(right)
            }
            ExprKind::Call { function: callee, ref arguments } if callee == function => {
                Some(arguments[parameter.index()])
            }
            _ => None,
        };
        if expr.kind.operands().into_iter().any(|it| carries(it) && Some(it) != allowed) {
            return None;
        }
    }
    body.stmts.values().all(stays_inside).then_some(probes)
}

/// The intersections, if the parameter is only passed on and asked for one inverse attribute.
fn user_probes(
    model: &Model,
    body: &Body,
    function: AlgorithmId,
    parameter: Slot,
    entity: EntityId,
) -> Option<(Test, Vec<ExprId>)> {
    let is_parameter =
        |expr: ExprId| matches!(*body.kind(expr), ExprKind::Variable(slot) if slot == parameter);
    let inverse_of = |expr: ExprId| match *body.kind(expr) {
        ExprKind::NamedAttribute { base, name } if is_parameter(base) => Some(name),
        _ => None,
    };
    let is_derived_from_it = |expr| is_parameter(expr) || inverse_of(expr).is_some();
    if body.stmts.values().any(|stmt| stmt.kind.operands().into_iter().any(is_derived_from_it)) {
        return None;
    }
    let (mut probes, mut inverse) = (Vec::new(), None);
    for (id, expr) in body.exprs.iter() {
        let allowed = match expr.kind {
            ExprKind::NamedAttribute { base, .. } => Some(base),
            ExprKind::Operation { operator: Operator::Multiply, right, .. }
                if inverse_of(right).is_some() =>
            {
                probes.push(id);
                (*inverse.get_or_insert(inverse_of(right)) == inverse_of(right)).then_some(right)
            }
            ExprKind::Call { function: callee, ref arguments } if callee == function => {
                Some(Some(arguments[parameter.index()]).filter(|&it| is_parameter(it))?)
            }
            _ => None,
        };
        let is_misused = |it: ExprId| {
            is_derived_from_it(it)
                && (Some(it) != allowed || (inverse_of(it).is_some() && probes.last() != Some(&id)))
        };
        if expr.kind.operands().into_iter().any(is_misused) {
            return None;
        }
    }
    let name = inverse??;
    let original = model[model.find_attribute(entity, name).found()?].original;
    let is_always_a_set = model.attributes_named(name).iter().all(|&it| {
        model[it].original == original
            && matches!(
                model.form(model.ty(model[it].ty)),
                Form::Aggregate(Some(AggregateKind::Set), _)
            )
    });
    let AttributeKind::Inverse(Some(role)) = model[original].kind else { return None };
    // A redeclaration may be FOR another attribute.
    let keeps_role = model.attributes.values().filter(|it| it.original == original).all(
        |it| matches!(it.kind, AttributeKind::Inverse(Some(it)) if it.attribute == role.attribute),
    );
    (is_always_a_set && keeps_role).then_some((Test::Users(role), probes))
}

/// A call in the condition of `query` that can name the few elements for which it may be TRUE.
pub(super) fn join(model: &Model, body: &Body, facts: &Facts, query: ExprId) -> Option<Join> {
    let ExprKind::Query { variable, source, condition } = *body.kind(query) else { return None };
    if facts.has_effects[index_of(query)] || facts.sizes[index_of(condition)] as usize > LARGEST {
        return None;
    }
    let ExprKind::Extent(extent) = *body.kind(source) else { return None };
    let is_variable = |expr: ExprId| body.variable(expr) == Some(variable);
    let reads_variable = |expr: ExprId| body.parts_of(expr).any(is_variable);
    body.chained(condition, Operator::And).into_iter().find_map(|conjunct| {
        let ExprKind::Call { function, ref arguments } = *body.kind(conjunct) else { return None };
        let callee = &model[function];
        let (Probing { parameter, test: Test::Users(role), .. }, _) =
            find(model, model.body(callee.body))?
        else {
            return None;
        };
        let has_inverse = matches!(
            model[callee.variables[parameter].ty],
            Type::Entity(it) if model.is_subtype(extent, it)
        );
        let is_sound = |(position, &it): (usize, &ExprId)| {
            if position == parameter { is_variable(it) } else { !reads_variable(it) }
        };
        (has_inverse && arguments.iter().enumerate().all(is_sound)).then(|| {
            let arguments = arguments.iter().map(|&it| it.into()).collect();
            Join { function: callee.body, arguments, parameter, role }
        })
    })
}
