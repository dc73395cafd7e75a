//! Finds the strings that are used as the name of a type or a role.

use std::borrow::Cow;
use std::cell::OnceCell;

use expressc_source::Span;
use rustc_hash::FxHashMap;

use crate::body::{Body, BodyId, Expr, ExprId, ExprKind, Slot, SlotRole, StmtKind};
use crate::{AlgorithmId, BuiltinFunction, Form, Model, Operator, SchemaId, Ty, Type, Variable};

/// How many operators, variables and constants are followed from one use.
const EFFORT: usize = 4096;
const DEEPEST: usize = 64;
/// Through how many functions a string is followed.
const MOST_CALLS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Purpose {
    TypeOf,
    RolesOf,
    UsedIn,
}

impl Purpose {
    pub fn consequence(self) -> &'static str {
        match self {
            Self::TypeOf => "TYPEOF never gives this",
            Self::RolesOf => "ROLESOF never gives this",
            Self::UsedIn => "USEDIN finds nothing in this role",
        }
    }
}

pub(super) struct NameString<'m> {
    pub text: Cow<'m, str>,
    pub purpose: Purpose,
    /// The schema that uses it.
    pub schema: SchemaId,
    pub span: Span,
}

impl NameString<'_> {
    /// Strings with one key have one verdict.
    pub fn key(&self) -> (SchemaId, Purpose, &str) {
        (self.schema, self.purpose, &self.text)
    }
}

/// The parameters that their algorithm uses as a name, or as an aggregate of names.
pub(super) struct Parameters(FxHashMap<(AlgorithmId, Slot), Purpose>);

impl Parameters {
    pub fn of(model: &Model) -> Parameters {
        let takes_strings = |parameter: &Variable| {
            let innermost = model.nested_types(parameter.ty).last();
            innermost.is_some_and(|it| matches!(model.structure(it), Type::String(_)))
        };
        let candidates =
            || model.algorithms.iter().filter(|(_, it)| it.parameters().iter().any(takes_strings));
        let mut known = Parameters(FxHashMap::default());
        for _ in 0..MOST_CALLS {
            let before = known.0.len();
            for (id, algorithm) in candidates() {
                let mut found = Vec::new();
                Walk::new(model, model.body(algorithm.body)).run(&known, |source, purpose| {
                    if let Source::Parameter(slot) = source {
                        found.push(((id, slot), purpose));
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

pub(super) fn name_strings<'m>(
    model: &'m Model,
    id: BodyId,
    parameters: &Parameters,
) -> Vec<NameString<'m>> {
    let schema = model.schema_of(model.scope_of_body(id));
    let mut found = Vec::new();
    Walk::new(model, model.body(id)).run(parameters, |source, purpose| {
        if let Source::String(text, span) = source {
            found.push(NameString { text, purpose, schema, span });
        }
    });
    found
}

/// Where a name comes from.
enum Source<'m> {
    String(Cow<'m, str>, Span),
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

    fn run(&self, parameters: &Parameters, mut found: impl FnMut(Source<'m>, Purpose)) {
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
                        if let Some(purpose) = self.set_of_names(set) {
                            self.sources(names, |source| found(source, purpose));
                        }
                    }
                }
                ExprKind::Builtin { function, ref arguments } => match (function, &**arguments) {
                    (BuiltinFunction::UsedIn, &[_, role]) => {
                        self.sources(role, |source| found(source, Purpose::UsedIn));
                    }
                    (BuiltinFunction::ValueIn, &[set, name]) => {
                        if let Some(purpose) = self.set_of_names(set) {
                            self.sources(name, |source| found(source, purpose));
                        }
                    }
                    _ => {}
                },
                ExprKind::Call { function, ref arguments } => {
                    for (&argument, slot) in arguments.iter().zip((0..).map(Slot)) {
                        let Some(&purpose) = parameters.0.get(&(function, slot)) else { continue };
                        self.sources(argument, |source| match source {
                            // The function may give a word of its own some other meaning.
                            Source::String(text, _) if !text.contains('.') => {}
                            source => found(source, purpose),
                        });
                    }
                }
                _ => {}
            }
        }
    }

    /// The source of the QUERY whose variable `expr` is, if that goes through strings.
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
    fn set_of_names(&self, mut expr: ExprId) -> Option<Purpose> {
        for _ in 0..DEEPEST {
            let Expr { kind, ty, .. } = &self.body.exprs[expr];
            expr = match *kind {
                ExprKind::Builtin { function: BuiltinFunction::TypeOf, .. } => {
                    return Some(Purpose::TypeOf);
                }
                ExprKind::Builtin { function: BuiltinFunction::RolesOf, .. } => {
                    return Some(Purpose::RolesOf);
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
                ExprKind::String(ref text) => {
                    found(Source::String((**text).into(), body.span(expr)))
                }
                ExprKind::Operation { operator: Operator::Add, .. } if is_string(expr) => {
                    let mut text = String::new();
                    if self.spell(body, expr, &mut text, DEEPEST).is_some() {
                        found(Source::String(text.into(), body.span(expr)));
                    }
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

    /// Appends the value of a string that literals and constants settle.
    fn spell(&self, body: &'m Body, expr: ExprId, text: &mut String, depth: usize) -> Option<()> {
        let (body, expr) = self.model.through_constants(body, expr);
        let depth = depth.checked_sub(1).filter(|_| text.len() < EFFORT)?;
        match *body.kind(expr) {
            // Every part adds a character, so the length bounds the work.
            ExprKind::String(ref part) => (!part.is_empty()).then(|| text.push_str(part)),
            ExprKind::Operation { operator: Operator::Add, left, right } => {
                self.spell(body, left, text, depth)?;
                self.spell(body, right, text, depth)
            }
            ExprKind::Variable(slot) if std::ptr::eq(body, self.body) => {
                self.spell(body, self.only_value(slot)?, text, depth)
            }
            _ => None,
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
