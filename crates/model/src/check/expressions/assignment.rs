//! Finds each value that must be assignment compatible with a declared type (13.3.2): the value of
//! an assignment, a constant or a derived attribute, an argument, a result, and the elements of
//! any of those.

use expressc_source::{Diagnostic, with_stack};

use crate::body::{BodySource, ExprId, ExprKind, Purpose, StmtKind};
use crate::types::inferred::Sorts;
use crate::{
    AlgorithmId, AlgorithmKind, Body, BodyId, BuiltinFunction, BuiltinProcedure, Model, Name,
    Operator, Type, TypeId,
};

#[derive(Clone, Copy)]
pub(crate) struct Assignment<'m> {
    pub value: ExprId,
    /// The type that the value must suit.
    pub ty: TypeId,
    /// The declaration in which that type, or an aggregate of it, is written.
    pub target: &'m Name,
    /// Whether the target is a variable, which later statements may add to.
    pub is_to_variable: bool,
}

impl<'m> Assignment<'m> {
    pub fn new(value: ExprId, ty: TypeId, target: &'m Name) -> Self {
        Self { value, ty, target, is_to_variable: false }
    }

    /// Adds a label at the declaration of the target.
    pub fn with_target(self, diagnostic: Diagnostic) -> Diagnostic {
        let label = format!("the type of `{}` is declared here", self.target);
        diagnostic.with_related(self.target.span, label)
    }
}

pub(super) fn for_each<'m>(model: &'m Model, id: BodyId, visit: &mut dyn FnMut(Assignment<'m>)) {
    let body = model.body(id);
    let mut walk = Walk { model, body, visit };
    if let BodySource::Expression { purpose, .. } = model.bodies[id].source
        && let Some(&value) = body.results.first()
    {
        match purpose {
            Purpose::Constant(it) => {
                walk.value(Assignment::new(value, model[it].ty, &model[it].name))
            }
            Purpose::Attribute(it) => {
                walk.value(Assignment::new(value, model[it].ty, &model[it].name))
            }
            Purpose::Rule | Purpose::Size => {}
        }
    }
    for expr in body.exprs.values() {
        match &expr.kind {
            ExprKind::Call { function, arguments } => walk.arguments(*function, arguments),
            ExprKind::Construct { entity, arguments } => {
                for (attribute, &value) in model.stored_attributes(*entity).zip(arguments) {
                    walk.value(Assignment::new(value, model[attribute].ty, &model[attribute].name));
                }
            }
            _ => {}
        }
    }
    for statement in body.stmts.values() {
        walk.statement(&statement.kind);
    }
}

struct Walk<'m, 'v> {
    model: &'m Model,
    body: &'m Body,
    visit: &'v mut dyn FnMut(Assignment<'m>),
}

impl<'m> Walk<'m, '_> {
    fn statement(&mut self, statement: &StmtKind) {
        let (model, body) = (self.model, self.body);
        let to_variable = |variable, value| {
            let (target, ty) = model.declared_type(body, variable)?;
            Some(Assignment { value, ty, target, is_to_variable: true })
        };
        match *statement {
            StmtKind::Assign { target, value } => {
                to_variable(target, value).into_iter().for_each(|it| self.value(it));
            }
            StmtKind::Call { procedure, ref arguments } => self.arguments(procedure, arguments),
            StmtKind::Builtin { procedure: BuiltinProcedure::Insert, ref arguments } => {
                if let [list, element, _] = **arguments {
                    to_variable(list, element).into_iter().for_each(|it| self.element(it));
                }
            }
            StmtKind::Return(Some(value)) => {
                if let Some(function) = body.algorithm.map(|it| &model[it])
                    && let AlgorithmKind::Function { result } = function.kind
                {
                    self.value(Assignment::new(value, result, &function.name));
                }
            }
            _ => {}
        }
    }

    fn arguments(&mut self, algorithm: AlgorithmId, arguments: &[ExprId]) {
        for (parameter, &value) in self.model[algorithm].parameters().iter().zip(arguments) {
            self.value(Assignment::new(value, parameter.ty, &parameter.name));
        }
    }

    fn value(&mut self, assignment: Assignment<'m>) {
        match self.body.kind(assignment.value) {
            // Either argument may become the value.
            ExprKind::Builtin { function: BuiltinFunction::Nvl, arguments } => {
                for &value in arguments {
                    with_stack(|| self.value(Assignment { value, ..assignment }));
                }
            }
            _ => {
                (self.visit)(assignment);
                self.elements(assignment);
            }
        }
    }

    /// Visits the elements that are written out, as in `[a, b]` or `list + a`.
    fn elements(&mut self, whole: Assignment<'m>) {
        match *self.body.kind(whole.value) {
            ExprKind::Initializer(ref elements) => {
                elements
                    .iter()
                    .for_each(|it| self.element(Assignment { value: it.value, ..whole }));
            }
            ExprKind::Operation { operator: Operator::Add, left, right } => {
                let Type::Aggregate(aggregate) = self.model.structure(whole.ty) else { return };
                let may_be_aggregate = |ty| self.model.sorts(ty).meets(Sorts::AGGREGATE);
                // With nested aggregates, `list + [a]` may add either `a` or `[a]`.
                if may_be_aggregate(self.model.ty(aggregate.element)) {
                    return;
                }
                for value in [left, right] {
                    match may_be_aggregate(self.body.exprs[value].ty) {
                        true => with_stack(|| self.elements(Assignment { value, ..whole })),
                        false => self.element(Assignment { value, ..whole }),
                    }
                }
            }
            _ => {}
        }
    }

    /// Visits a value that becomes one element of the aggregate `to_whole.ty`.
    fn element(&mut self, to_whole: Assignment<'m>) {
        if let Type::Aggregate(aggregate) = self.model.structure(to_whole.ty) {
            with_stack(|| self.value(Assignment { ty: aggregate.element, ..to_whole }));
        }
    }
}
