//! Calls of functions and procedures, and entity constructors (9.2.6, 9.5.3, 12.8, 13.8).

use expressc_source::words::{count, quoted_list};
use expressc_source::{Code, Diagnostic, TextRange};
use expressc_syntax::ast;
use smallvec::SmallVec;

use super::Binder;
use crate::body::{ExprId, ExprKind, StmtKind};
use crate::names::record::Meaning;
use crate::problem::{Mention, Problem};
use crate::resolve::scope::Wanted;
use crate::types::compatibility::Fit;
use crate::{
    AggregateKind, AlgorithmId, AlgorithmKind, AttributeSearch, BuiltinFunction, BuiltinProcedure,
    Declaration, EntityId, Form, Name, Symbol, Target, Ty, Type, TypeId,
};

/// What each type label stands for in one call, and the argument that settled it.
type Labels = SmallVec<[(Symbol, Ty, ExprId); 2]>;

/// The same for the labels of AGGREGATEs, which stand for a kind of aggregate.
type Kinds = SmallVec<[(Symbol, AggregateKind, ExprId); 1]>;

impl Binder<'_> {
    pub(super) fn call(
        &mut self,
        callee: ast::Ident,
        arguments: &[ast::ExprId],
        range: TextRange,
    ) -> ExprId {
        let (model, name) = (self.model, self.mention(callee));
        if let Some(function) = BuiltinFunction::from_name(name.text) {
            self.record(name, Meaning::Target(Target::BuiltinFunction(function)));
            return self.builtin_function(name, function, arguments, range);
        }
        let arguments: Box<[ExprId]> = self.expressions(arguments);
        if let Some(procedure) = BuiltinProcedure::from_name(name.text) {
            let message = format!("{} is a procedure, and gives no value", procedure.name());
            return self.fail(Diagnostic::new(Code::WrongKind, name.span, message), range);
        }
        self.record_name(name, Wanted::Function);
        match model.look_up(self.scope, name, Wanted::Function) {
            Ok(Declaration::Entity(entity)) => self.constructor(name, entity, arguments, range),
            Ok(Declaration::Algorithm(function)) => {
                match (self.arguments(name, function, &arguments), &model[function].kind) {
                    (Some(labels), AlgorithmKind::Function { result }) => {
                        let meaning = |label| labels.iter().find(|it| it.0 == label).map(|it| it.1);
                        let ty = if labels.is_empty() {
                            model.ty(*result)
                        } else {
                            model.ty_with_labels(*result, &meaning)
                        };
                        self.add(ExprKind::Call { function, arguments }, ty, range)
                    }
                    _ => self.add(ExprKind::Error, Ty::ANY, range),
                }
            }
            Ok(_) => self.add(ExprKind::Error, Ty::ANY, range),
            Err(_) if self.own_attribute(name.symbol) != AttributeSearch::Absent => {
                let message = format!("`{}` is an attribute, not a function", name.text);
                let help = "an index goes in square brackets";
                self.fail(
                    Diagnostic::new(Code::WrongKind, name.span, message).with_help(help),
                    range,
                )
            }
            Err(problem) => match self.evident_meaning(name, Wanted::Function) {
                Some(Declaration::Algorithm(function))
                    if model[function].parameter_count == arguments.len() =>
                {
                    self.guess(*problem, ExprKind::Call { function, arguments }, range)
                }
                Some(Declaration::Entity(entity))
                    if model.stored_attributes(entity).count() == arguments.len() =>
                {
                    self.guess(*problem, ExprKind::Construct { entity, arguments }, range)
                }
                _ => self.fail(*problem, range),
            },
        }
    }

    pub(super) fn procedure_call(
        &mut self,
        callee: ast::Ident,
        arguments: &[ast::ExprId],
    ) -> StmtKind {
        let (model, name) = (self.model, self.mention(callee));
        let arguments: Box<[ExprId]> = self.expressions(arguments);
        if let Some(procedure) = BuiltinProcedure::from_name(name.text) {
            self.record(name, Meaning::Target(Target::BuiltinProcedure(procedure)));
            return self.builtin_procedure(name, procedure, arguments);
        }
        if let Some(function) = BuiltinFunction::from_name(name.text) {
            let message = format!("{} is a function, so its value must be used", function.name());
            self.report(Diagnostic::new(Code::WrongKind, name.span, message));
            return StmtKind::Error;
        }
        self.record_name(name, Wanted::Procedure);
        match model.look_up(self.scope, name, Wanted::Procedure) {
            Ok(Declaration::Algorithm(procedure))
                if self.arguments(name, procedure, &arguments).is_some() =>
            {
                let mut changed =
                    model[procedure].parameters().iter().zip(&arguments).filter(|it| it.0.is_var);
                let faults = self.body.problems.len();
                let Some((parameter, _)) = changed.find(|it| !self.expect_place(*it.1)) else {
                    return StmtKind::Call { procedure, arguments };
                };
                if let Some(fault) = self.body.problems.get_mut(faults) {
                    let Name { text, span, .. } = &parameter.name;
                    fault.diagnostic = fault
                        .diagnostic
                        .clone()
                        .with_related(*span, format!("`{text}` is a VAR parameter"));
                }
            }
            Ok(_) => {}
            Err(problem) => self.body.problems.push(*problem),
        }
        StmtKind::Error
    }

    /// Checks the arguments of a call. `None` if their number is wrong.
    fn arguments(
        &mut self,
        name: Mention,
        algorithm: AlgorithmId,
        arguments: &[ExprId],
    ) -> Option<Labels> {
        let parameters = self.model[algorithm].parameters();
        if parameters.len() != arguments.len() {
            let fault = self.wrong_count(
                name,
                parameters.len(),
                arguments.len(),
                Some(Declaration::Algorithm(algorithm)),
            );
            let names = quoted_list(parameters.iter().map(|it| &it.name), "and");
            self.report(if parameters.is_empty() {
                fault
            } else {
                fault.with_note(format!("it takes {names}"))
            });
            return None;
        }
        let (mut labels, mut kinds) = (Labels::new(), Kinds::new());
        for (parameter, &argument) in parameters.iter().zip(arguments) {
            self.expect_declared(argument, parameter.ty, &parameter.name);
            self.settle_labels(&mut labels, &mut kinds, parameter.ty, argument);
        }
        Some(labels)
    }

    /// Notes what the labels in the type of `parameter` stand for.
    fn settle_labels(
        &mut self,
        labels: &mut Labels,
        kinds: &mut Kinds,
        parameter: TypeId,
        argument: ExprId,
    ) {
        let (model, mut ty) = (self.model, self.ty(argument));
        for declared in model.nested_types(parameter) {
            match model[declared] {
                Type::Aggregate(aggregate) => {
                    if let Some(label) = aggregate.label
                        && let Form::Aggregate(Some(kind), _) = model.form(ty)
                    {
                        self.settle_kind(kinds, label, kind, argument);
                    }
                    ty = model.element_of(ty).unwrap_or(Ty::ANY);
                }
                Type::Generic(Some(label)) | Type::GenericEntity(Some(label)) => {
                    self.settle_label(labels, label, ty, argument);
                }
                _ => {}
            }
        }
    }

    /// Arguments whose parameters share a type label must be compatible (9.5.3.4).
    fn settle_label(&mut self, labels: &mut Labels, label: Symbol, ty: Ty, argument: ExprId) {
        let model = self.model;
        let Some((_, settled, first)) = labels.iter_mut().find(|it| it.0 == label) else {
            return labels.push((label, ty, argument));
        };
        if model.fit(ty, *settled) == Fit::Never {
            let meanings = [*settled, ty].map(|it| model.describe(it));
            self.report(self.label_clash(label, meanings, *first, argument));
        }
        *settled = model.join(*settled, ty);
    }

    /// Arguments whose parameters share the label of an AGGREGATE must be aggregates of one kind,
    /// where a SET counts as a BAG (9.5.3.4, 9.2.7).
    fn settle_kind(
        &mut self,
        kinds: &mut Kinds,
        label: Symbol,
        kind: AggregateKind,
        argument: ExprId,
    ) {
        use AggregateKind::{Bag, Set};
        let Some(&(_, settled, first)) = kinds.iter().find(|it| it.0 == label) else {
            return kinds.push((label, kind, argument));
        };
        if kind != settled && !matches!((kind, settled), (Bag, Set) | (Set, Bag)) {
            let meanings = [settled, kind].map(|it| it.keyword().to_owned());
            self.report(self.label_clash(label, meanings, first, argument));
        }
    }

    fn label_clash(
        &self,
        label: Symbol,
        [one, other]: [String; 2],
        first: ExprId,
        second: ExprId,
    ) -> Diagnostic {
        let label = self.model.symbols.text(label);
        let message =
            format!("the type label `{label}` cannot stand for both `{one}` and `{other}`");
        let diagnostic = Diagnostic::new(Code::GenericLabel, self.span(second), message);
        self.with_operands(diagnostic, first, second)
    }

    fn constructor(
        &mut self,
        name: Mention,
        entity: EntityId,
        arguments: Box<[ExprId]>,
        range: TextRange,
    ) -> ExprId {
        let model = self.model;
        let attributes = || model.stored_attributes(entity).map(|it| &model[it]);
        if attributes().count() != arguments.len() {
            if model[entity].is_incomplete {
                return self.fail(Problem::consequence(name), range);
            }
            let mut fault = self.wrong_count(
                name,
                attributes().count(),
                arguments.len(),
                Some(Declaration::Entity(entity)),
            );
            if attributes().next().is_some() {
                fault = fault.with_note(format!(
                    "it takes {}",
                    quoted_list(attributes().map(|it| &it.name), "and")
                ));
            }
            if !model[entity].supertypes.is_empty() {
                fault = fault.with_help("a constructor takes no inherited attribute; join the supertypes' constructors with `||`");
            }
            return self.fail(fault, range);
        }
        for (attribute, &argument) in attributes().zip(&arguments) {
            self.expect_declared(argument, attribute.ty, &attribute.name);
        }
        self.add(ExprKind::Construct { entity, arguments }, Ty::entity(entity), range)
    }

    pub(super) fn wrong_count(
        &self,
        name: Mention,
        expected: usize,
        given: usize,
        declaration: Option<Declaration>,
    ) -> Diagnostic {
        let message =
            format!("`{}` takes {}, but is given {given}", name.text, count(expected, "argument"));
        let diagnostic = Diagnostic::new(Code::ArgumentCount, name.span, message)
            .with_label(format!("called with {}", count(given, "argument")));
        self.model.with_declaration(diagnostic, declaration.unwrap_or(Declaration::Unknown))
    }
}
