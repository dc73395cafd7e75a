//! A recursive function is memoised although it carries a set of visited instances.
//!
//! ```text
//! FUNCTION users_above (x : item; visited : SET OF item) : SET OF item;
//!   … IF NOT (user IN visited) THEN
//!       found := found + user + users_above(user, visited + x); …
//! ```
//!
//! `visited` differs from call to call, so the plain memo never sees a call twice. But the function
//! only ever asks "is this instance in `visited`?". The evaluator records the instances that a call
//! asks about, its *read set*. If every answer was no, the result holds for any `visited` that has
//! none of them. STEP's `using_items` and `acyclic_product_definition_relationship` are written
//! like this.
//!
//! The same works for a parameter that is one instance to look for, as in `item_in_context`; see
//! `semi_join.rs`. Either kind is called the *tracked* parameter.

use expressc_model::body::{ExprId, ExprKind, Slot, Stmt, StmtKind};
use expressc_model::{
    AggregateKind, AlgorithmId, AttributeKind, Body, EntityId, Form, Model, Operator, Role,
};

use super::patterns::{Matcher, is_self_contained, reads_only_through};
use crate::plan::Node;
use crate::{Key, Plan};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct VisitedSetMemo {
    /// The position of the tracked parameter.
    pub parameter: usize,
    pub test: Test,
    /// Set if the function reads only this attribute of its first parameter. The attribute's value
    /// then stands for that argument in the memo.
    pub sole_attribute: Option<Key>,
}

/// How the function tests the tracked parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    /// `x IN visited`, where `visited` is a SET that may grow by `+` on the way down.
    Membership,
    /// `some * wanted.inverse`: does one of `some` refer to `wanted` in this role?
    Users(Role),
}

/// Bodies past this size are not searched, since each parameter takes some passes.
const MAX_BODY_SIZE: usize = 2000;

pub(super) fn apply(matcher: &Matcher, plan: &mut Plan) {
    if let Some((visited_set_memo, tests)) = tracked_parameter(matcher.model, matcher.body) {
        plan.visited_set_memo = Some(visited_set_memo);
        tests.into_iter().for_each(|test| plan.wrap(test.into(), Node::RecordedTest));
    }
}

/// The first parameter of `body` that can be tracked, and the expressions that test it.
pub(super) fn tracked_parameter(
    model: &Model,
    body: &Body,
) -> Option<(VisitedSetMemo, Vec<ExprId>)> {
    let id = body.algorithm.filter(|_| body.exprs.len() <= MAX_BODY_SIZE)?;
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
        let (test, tests) = match model.form(body.slots[parameter].ty) {
            Form::Aggregate(Some(AggregateKind::Set), _) => {
                (Test::Membership, membership_tests(model, body, id, slot)?)
            }
            Form::Entity(entity) => user_tests(model, body, id, slot, entity)?,
            _ => return None,
        };
        let sole_attribute = sole_attribute(body).filter(|_| parameter > 0);
        (!tests.is_empty()).then_some((VisitedSetMemo { parameter, test, sole_attribute }, tests))
    })
}

/// The `IN` tests of the parameter. `None` if it is used in any other way than to be tested, to be
/// added to, to be assigned to a SET variable (a *carrier*), or to be passed on in its own
/// position.
fn membership_tests(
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
    let mut tests = Vec::new();
    for (id, expr) in body.exprs.iter() {
        let allowed = match expr.kind {
            ExprKind::Operation { operator: Operator::Add, left, .. } => Some(left),
            ExprKind::Operation { operator: Operator::In, right, .. } if carries(right) => {
                tests.push(id);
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
    body.stmts.values().all(stays_inside).then_some(tests)
}

/// The intersections with one inverse attribute of the parameter. `None` if it is used in any other
/// way than that, or than to be passed on in its own position.
fn user_tests(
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
    let (mut tests, mut inverse) = (Vec::new(), None);
    for (id, expr) in body.exprs.iter() {
        let allowed = match expr.kind {
            ExprKind::NamedAttribute { base, .. } => Some(base),
            ExprKind::Operation { operator: Operator::Multiply, right, .. }
                if inverse_of(right).is_some() =>
            {
                tests.push(id);
                (*inverse.get_or_insert(inverse_of(right)) == inverse_of(right)).then_some(right)
            }
            ExprKind::Call { function: callee, ref arguments } if callee == function => {
                Some(Some(arguments[parameter.index()]).filter(|&it| is_parameter(it))?)
            }
            _ => None,
        };
        let is_misused = |it: ExprId| {
            is_derived_from_it(it)
                && (Some(it) != allowed || (inverse_of(it).is_some() && tests.last() != Some(&id)))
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
    (is_always_a_set && keeps_role).then_some((Test::Users(role), tests))
}

/// The attribute, if the whole body reads its first parameter through that one alone.
fn sole_attribute(body: &Body) -> Option<Key> {
    let mut name = None;
    let is_sole = body.stmts.values().all(|it| reads_only_through(body, &it.kind, &mut name));
    name.filter(|_| is_sole).map(Key::named)
}
