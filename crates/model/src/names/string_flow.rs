//! Follows strings through constants, locals and parameters, to find those that are used as the
//! name of a type or a role.

use std::cell::OnceCell;

use expressc_source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::string_value::{StringValue, UNKNOWN};
use crate::body::{Body, BodyId, Expr, ExprId, ExprKind, Slot, SlotRole, StmtKind};
use crate::{AlgorithmId, BuiltinFunction, Form, Model, Operator, SchemaId, Ty, Type, Variable};

/// How many operators, variables and constants are followed from one use.
const EFFORT: usize = 4096;
const DEEPEST: usize = 64;
/// Through how many functions a string is followed.
const MOST_CALLS: usize = 3;

/// The function whose strings a name is compared with, or given to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum UsedWith {
    TypeOf,
    RolesOf,
    UsedIn,
}

pub(crate) struct NameString<'m> {
    pub value: StringValue<'m>,
    pub used_with: UsedWith,
    /// The schema that uses it.
    pub schema: SchemaId,
    pub span: Span,
}

impl NameString<'_> {
    /// Strings with the same key are judged alike.
    pub fn key(&self) -> (SchemaId, UsedWith, &str) {
        (self.schema, self.used_with, &self.value.text)
    }
}

/// The parameters that their algorithm uses as a name, or as an aggregate of names.
pub(crate) struct Parameters(FxHashMap<(AlgorithmId, Slot), UsedWith>);

impl Model {
    /// Those with a parameter that is a STRING, or an aggregate of them.
    pub(super) fn algorithms_taking_strings(&self) -> impl Iterator<Item = AlgorithmId> {
        let takes_strings = |parameter: &Variable| {
            let innermost = self.nested_types(parameter.ty).last();
            innermost.is_some_and(|it| matches!(self.structure(it), Type::String(_)))
        };
        let all = self.algorithms.iter();
        all.filter(move |it| it.1.parameters().iter().any(takes_strings)).map(|it| it.0)
    }
}

impl Parameters {
    pub fn of(model: &Model) -> Parameters {
        let mut known = Parameters(FxHashMap::default());
        for _ in 0..MOST_CALLS {
            let before = known.0.len();
            for id in model.algorithms_taking_strings() {
                let mut found = Vec::new();
                Walk::new(model, model.body(model[id].body)).run(&known, |source, used_with| {
                    if let Source::Parameter(slot) = source {
                        found.push(((id, slot), used_with));
                    }
                });
                known.0.extend(found);
            }
            if known.0.len() == before {
                break;
            }
        }
        known
    }
}

/// Gives `found` the strings in a body that reach TYPEOF, ROLESOF or USEDIN.
pub(crate) fn name_strings<'m>(
    model: &'m Model,
    id: BodyId,
    parameters: &Parameters,
    mut found: impl FnMut(NameString<'m>),
) {
    let schema = model.schema_of(model.scope_of_body(id));
    Walk::new(model, model.body(id)).run(parameters, |source, used_with| {
        if let Source::String(value, span) = source {
            found(NameString { value, used_with, schema, span });
        }
    });
}

/// Every literal and concatenation in a body that is not itself part of a concatenation.
pub(crate) fn all_strings(model: &Model, id: BodyId) -> Vec<(StringValue<'_>, Span)> {
    let walk = Walk::new(model, model.body(id));
    let body = walk.body;
    let (mut operands, mut found) = (FxHashSet::default(), Vec::new());
    // An operation comes after its operands, so going backwards meets it first.
    for (id, expr) in body.exprs.iter().rev() {
        match expr.kind {
            ExprKind::String(ref text) if !operands.contains(&id) => {
                found.push((StringValue::literal(text, body.span(id)), body.span(id)));
            }
            ExprKind::Operation { operator: Operator::Add, left, right }
                if model.form(expr.ty) == Form::String =>
            {
                if !operands.contains(&id) {
                    found.push((walk.concatenation(body, id), body.span(id)));
                }
                operands.extend([left, right]);
            }
            _ => {}
        }
    }
    found
}

/// The pattern of each LIKE in a body that tests a variable, and the function which that variable
/// is seen to get its string from. An attribute's value is data, and no name.
pub(crate) fn patterns(model: &Model, id: BodyId) -> Vec<(String, Span, Option<UsedWith>)> {
    let (walk, mut found) = (Walk::new(model, model.body(id)), Vec::new());
    for expr in walk.body.exprs.values() {
        let ExprKind::Operation { operator: Operator::Like, left, right } = expr.kind else {
            continue;
        };
        let set = match *walk.body.kind(left) {
            ExprKind::Index { base, .. } => Some(base),
            ExprKind::Variable(_) => walk.queried(left),
            _ => continue,
        };
        let used_with = set.and_then(|it| walk.set_of_names(it));
        walk.sources(right, |source| {
            if let Source::String(value, span) = source {
                found.push((value.text.replace(UNKNOWN, "*"), span, used_with));
            }
        });
    }
    found
}

/// Where a name comes from.
enum Source<'m> {
    String(StringValue<'m>, Span),
    Parameter(Slot),
}

#[derive(Clone, Copy)]
enum Assigned {
    Never,
    /// For the variable of a QUERY, the aggregate.
    Once(ExprId),
    Often,
}

struct Walk<'m> {
    model: &'m Model,
    body: &'m Body,
    /// By slot.
    assigned: OnceCell<Vec<Assigned>>,
}

impl<'m> Walk<'m> {
    fn new(model: &'m Model, body: &'m Body) -> Self {
        Self { model, body, assigned: OnceCell::new() }
    }

    fn run(&self, parameters: &Parameters, mut found: impl FnMut(Source<'m>, UsedWith)) {
        use Operator::*;
        for expr in self.body.exprs.values() {
            match expr.kind {
                ExprKind::Operation {
                    operator:
                        operator @ (In | Multiply | Subtract | Equal | NotEqual | InstanceEqual
                        | InstanceNotEqual | LessEqual | GreaterEqual),
                    left,
                    right,
                } => {
                    for (names, set) in [(left, right), (right, left)] {
                        let is_ordering = matches!(operator, LessEqual | GreaterEqual);
                        let set = if is_ordering { set } else { self.queried(set).unwrap_or(set) };
                        if let Some(used_with) = self.set_of_names(set) {
                            self.sources(names, |source| found(source, used_with));
                        }
                    }
                }
                ExprKind::Builtin { function, ref arguments } => match (function, &**arguments) {
                    (BuiltinFunction::UsedIn, &[_, role]) => {
                        self.sources(role, |source| found(source, UsedWith::UsedIn));
                    }
                    (BuiltinFunction::ValueIn, &[set, name]) => {
                        if let Some(used_with) = self.set_of_names(set) {
                            self.sources(name, |source| found(source, used_with));
                        }
                    }
                    _ => {}
                },
                ExprKind::Call { function, ref arguments } => {
                    for (&argument, slot) in arguments.iter().zip((0..).map(Slot)) {
                        let Some(&used_with) = parameters.0.get(&(function, slot)) else {
                            continue;
                        };
                        self.sources(argument, |source| match source {
                            // A word such as `'any'` may be an option of the function, and no name.
                            Source::String(value, _)
                                if !value.is_partial && !value.text.contains('.') => {}
                            source => found(source, used_with),
                        });
                    }
                }
                _ => {}
            }
        }
    }

    /// `source`, if `expr` is the `t` of `QUERY(t <* source | …)` and is a string.
    fn queried(&self, expr: ExprId) -> Option<ExprId> {
        match self.body.exprs[expr] {
            Expr { kind: ExprKind::Variable(slot), ty: Ty::STRING, .. }
                if self.body.slots[slot.index()].role == SlotRole::QueryVariable =>
            {
                self.only_value(slot)
            }
            _ => None,
        }
    }

    /// Which function gave all the strings in `expr`, if TYPEOF or ROLESOF did.
    fn set_of_names(&self, mut expr: ExprId) -> Option<UsedWith> {
        for _ in 0..DEEPEST {
            let Expr { kind, ty, .. } = &self.body.exprs[expr];
            expr = match *kind {
                ExprKind::Builtin { function: BuiltinFunction::TypeOf, .. } => {
                    return Some(UsedWith::TypeOf);
                }
                ExprKind::Builtin { function: BuiltinFunction::RolesOf, .. } => {
                    return Some(UsedWith::RolesOf);
                }
                ExprKind::Operation {
                    operator: Operator::Multiply | Operator::Subtract,
                    left,
                    ..
                } => left,
                ExprKind::Variable(slot)
                    if self.body.slots[slot.index()].role == SlotRole::Local
                        && matches!(self.model.form(*ty), Form::Aggregate(..)) =>
                {
                    self.only_value(slot)?
                }
                _ => return None,
            };
        }
        None
    }

    /// Gives the strings and parameters that `start` is, or that its elements are.
    fn sources(&self, start: ExprId, mut found: impl FnMut(Source<'m>)) {
        let model = self.model;
        let mut pending = smallvec::SmallVec::<[_; 8]>::from_elem((self.body, start), 1);
        for _ in 0..EFFORT {
            let Some((body, expr)) = pending.pop() else { return };
            let (body, expr) = model.through_constants(body, expr);
            let is_string = |expr: ExprId| model.form(body.exprs[expr].ty) == Form::String;
            match *body.kind(expr) {
                ExprKind::String(ref text) => found(Source::String(
                    StringValue::literal(text, body.span(expr)),
                    body.span(expr),
                )),
                ExprKind::Operation { operator: Operator::Add, .. } if is_string(expr) => {
                    found(Source::String(self.concatenation(body, expr), body.span(expr)));
                }
                ExprKind::Operation { operator: Operator::Add, left, right }
                    if matches!(model.form(body.exprs[expr].ty), Form::Aggregate(..)) =>
                {
                    pending.extend([(body, left), (body, right)]);
                }
                ExprKind::Initializer(ref elements) => {
                    pending.extend(elements.iter().map(|it| (body, it.value)));
                }
                ExprKind::Index { base, .. } if !is_string(base) => pending.push((body, base)),
                ExprKind::Variable(slot) if std::ptr::eq(body, self.body) => {
                    match (self.assigned(slot), body.slots[slot.index()].role) {
                        (Assigned::Never, SlotRole::Parameter) => found(Source::Parameter(slot)),
                        _ => pending.extend(self.only_value(slot).map(|it| (body, it))),
                    }
                }
                _ => {}
            }
        }
    }

    /// The value of a concatenation, as far as literals, constants and locals settle it.
    fn concatenation(&self, body: &'m Body, expr: ExprId) -> StringValue<'m> {
        let mut value = StringValue::default();
        self.append(body, expr, &mut value, DEEPEST);
        value
    }

    /// Every operand adds at least one character, so the length of the value bounds the work.
    fn append(&self, body: &'m Body, expr: ExprId, value: &mut StringValue, depth: usize) {
        let (body, expr) = self.model.through_constants(body, expr);
        let Some(depth) = depth.checked_sub(1).filter(|_| value.text.len() < EFFORT) else {
            return value.push_unknown();
        };
        match *body.kind(expr) {
            ExprKind::String(ref text) if (1..EFFORT).contains(&text.len()) => {
                value.push(text, body.span(expr));
            }
            ExprKind::Operation { operator: Operator::Add, left, right } => {
                self.append(body, left, value, depth);
                self.append(body, right, value, depth);
            }
            ExprKind::Variable(slot) if std::ptr::eq(body, self.body) => {
                match self.only_value(slot) {
                    Some(assigned) => self.append(body, assigned, value, depth),
                    None => value.push_unknown(),
                }
            }
            _ => value.push_unknown(),
        }
    }

    fn only_value(&self, slot: Slot) -> Option<ExprId> {
        match self.assigned(slot) {
            Assigned::Once(value) if self.body.slots[slot.index()].role != SlotRole::Parameter => {
                Some(value)
            }
            _ => None,
        }
    }

    fn assigned(&self, slot: Slot) -> Assigned {
        self.assigned.get_or_init(|| assignments(self.body))[slot.index()]
    }
}

fn assignments(body: &Body) -> Vec<Assigned> {
    let mut assigned = vec![Assigned::Never; body.slots.len()];
    let mut change = |target: ExprId, value: Option<ExprId>| {
        let root = body.root_of(target);
        if let ExprKind::Variable(slot) = body.kind(root) {
            let known = &mut assigned[slot.index()];
            *known = match (*known, value) {
                (Assigned::Never, Some(value)) if root == target => Assigned::Once(value),
                _ => Assigned::Often,
            };
        }
    };
    let is_empty = |value| matches!(body.kind(value), ExprKind::Initializer(it) if it.is_empty());
    for statement in body.stmts.values() {
        match &statement.kind {
            &StmtKind::Assign { target, value } if !is_empty(value) => change(target, Some(value)),
            StmtKind::Call { arguments, .. } | StmtKind::Builtin { arguments, .. } => {
                arguments.iter().for_each(|&it| change(it, None));
            }
            _ => {}
        }
    }
    for expr in body.exprs.values() {
        if let ExprKind::Query { variable, source, .. } = expr.kind {
            assigned[variable.index()] = Assigned::Once(source);
        }
    }
    assigned
}
