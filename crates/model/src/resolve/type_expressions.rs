//! Resolves type expressions, and with them constants and the headings of algorithms.

use expressc_source::{Code, Diagnostic, Span, with_stack};
use expressc_syntax::ast::{self, TypeExprKind};
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::Builder;
use crate::body::Purpose;
use crate::check::verify::WrittenBounds;
use crate::problem::Mention;
use crate::resolve::scope::Wanted;
use crate::suggestion::{all_nearest, with_suggestions};
use crate::{
    AggregateKind, AggregateType, AlgorithmId, AlgorithmKind, Bound, ConstantId, Declaration,
    EntityId, NamedType, ScopeId, Symbol, Type, TypeId, UnaryOperator, Width, id_at,
};

const GENERIC_ENTITY: &str = "generic_entity";

/// Where a type is written, which decides whether it may be generalised (9.5.3).
#[derive(Clone, Copy)]
pub(super) enum Site {
    /// An underlying type, or a constant's.
    Concrete,
    Attribute(EntityId),
    Parameter(AlgorithmId),
    /// A result or local, whose type labels must come from the parameters.
    Within(AlgorithmId),
}

/// What a type label is written on.
#[derive(Clone, Copy, PartialEq)]
enum Labelled {
    Aggregate,
    Generic,
}

impl Builder<'_> {
    pub(super) fn resolve_constants_and_algorithms(&mut self) {
        for (index, syntax) in self.constants.clone().into_iter().enumerate() {
            let id: ConstantId = id_at(index);
            self.model.constants[id].ty =
                self.resolve_type(self.model[id].scope, syntax.ty, Site::Concrete);
        }
        for id in (0..self.model.algorithms.len()).map(id_at) {
            self.resolve_heading(id);
        }
    }

    fn resolve_heading(&mut self, id: AlgorithmId) {
        let scope = self.model[id].scope;
        let syntax = &self.tree(self.file_of(scope)).algorithms[self.model[id].syntax];
        let parameters = syntax.parameters.iter().map(|it| (it.ty, Site::Parameter(id)));
        let locals = syntax.locals.iter().map(|it| (it.ty, Site::Within(id)));
        let mut previous = None;
        for (slot, (written, site)) in parameters.chain(locals).enumerate() {
            let ty = self.resolve_shared_type(&mut previous, scope, written, site);
            self.model.algorithms[id].variables[slot].ty = ty;
        }
        match &syntax.kind {
            ast::AlgorithmKind::Function { result } => {
                let result = self.resolve_type(scope, *result, Site::Within(id));
                self.model.algorithms[id].kind = AlgorithmKind::Function { result };
            }
            ast::AlgorithmKind::Procedure => {}
            ast::AlgorithmKind::Rule { entities: written, .. } => {
                self.warn_of_repeats(self.file_of(scope), written);
                let found =
                    written.iter().filter_map(|&it| self.look_up_population(scope, it)).collect();
                if let AlgorithmKind::Rule { entities, .. } = &mut self.model.algorithms[id].kind {
                    *entities = found;
                }
            }
        }
    }

    /// A name in a rule's FOR list that is no entity gets a placeholder, so that its uses give
    /// no further errors.
    fn look_up_population(&mut self, scope: ScopeId, ident: ast::Ident) -> Option<EntityId> {
        let entity = self.look_up_entity(scope, ident);
        if entity.is_none() {
            self.declare(scope, ident, Declaration::Unknown);
        }
        entity
    }

    /// `a, b : t` share one type, whose faults are reported once.
    pub(super) fn resolve_shared_type(
        &mut self,
        previous: &mut Option<(ast::TypeExprId, TypeId)>,
        scope: ScopeId,
        written: ast::TypeExprId,
        site: Site,
    ) -> TypeId {
        match *previous {
            Some((same, ty)) if same == written => ty,
            _ => previous.insert((written, self.resolve_type(scope, written, site))).1,
        }
    }

    pub(super) fn resolve_type(
        &mut self,
        scope: ScopeId,
        written: ast::TypeExprId,
        site: Site,
    ) -> TypeId {
        let file = self.file_of(scope);
        let ast::TypeExpr { kind, range } = self.tree(file).types[written];
        let span = file.span(range);
        let ty = match kind {
            TypeExprKind::Integer => Type::Integer,
            TypeExprKind::Real { precision } => {
                // A precision is checked and then dropped, since it changes no value (12.2.1.1).
                self.resolve_width(
                    scope,
                    precision.map(|value| ast::Width { value, fixed: false }),
                    site,
                );
                Type::Real
            }
            TypeExprKind::Number => Type::Number,
            TypeExprKind::Boolean => Type::Boolean,
            TypeExprKind::Logical => Type::Logical,
            TypeExprKind::String(width) => Type::String(self.resolve_width(scope, width, site)),
            TypeExprKind::Binary(width) => Type::Binary(self.resolve_width(scope, width, site)),
            TypeExprKind::Named(ident) => named(self.look_up(scope, ident, Wanted::Type)),
            TypeExprKind::Aggregate { kind, bounds, optional, unique, element } => {
                let bounds = bounds.map(|written| self.resolve_bounds(scope, kind, written, site));
                if bounds.is_none() && kind == AggregateKind::Array {
                    self.permit_generalised("an ARRAY without bounds", span, site);
                }
                let element = with_stack(|| self.resolve_type(scope, element, site));
                Type::Aggregate(AggregateType {
                    kind: Some(kind),
                    label: None,
                    bounds,
                    optional,
                    unique,
                    element,
                })
            }
            TypeExprKind::AnyAggregate { label, element } => {
                self.permit_generalised("AGGREGATE", span, site);
                let label = self.resolve_label(scope, label, Labelled::Aggregate, site);
                let element = with_stack(|| self.resolve_type(scope, element, site));
                Type::Aggregate(AggregateType {
                    kind: None,
                    label,
                    bounds: None,
                    optional: false,
                    unique: false,
                    element,
                })
            }
            TypeExprKind::Generic(label) => {
                self.permit_generalised("GENERIC", span, site);
                Type::Generic(self.resolve_label(scope, label, Labelled::Generic, site))
            }
            TypeExprKind::GenericEntity(label) => match self.edition_1_namesake(scope) {
                Some((name, declaration)) if label.is_none() => {
                    let text = &SmolStr::new_static(GENERIC_ENTITY);
                    self.record_name(scope, Mention { symbol: name, text, span }, Wanted::Type);
                    named(Some(declaration))
                }
                _ => {
                    self.permit_generalised("GENERIC_ENTITY", span, site);
                    Type::GenericEntity(self.resolve_label(scope, label, Labelled::Generic, site))
                }
            },
            TypeExprKind::Error => Type::Error,
        };
        self.model.add_type(ty)
    }

    /// Edition 1 does not reserve GENERIC_ENTITY, so a schema may declare it.
    fn edition_1_namesake(&self, scope: ScopeId) -> Option<(Symbol, Declaration)> {
        let symbol = self.model.symbols.find(GENERIC_ENTITY)?;
        let found = self.model.resolve(Some(scope), symbol, Wanted::Type)?;
        found.named_type().map(|_| (symbol, found))
    }

    fn permit_generalised(&mut self, what: &str, span: Span, site: Site) {
        let help = match site {
            Site::Parameter(_) | Site::Within(_) => return,
            Site::Attribute(entity) if self.model.is_abstract(entity) => return,
            Site::Attribute(_) => {
                "give it an exact type, or make the entity ABSTRACT and redeclare it in subtypes"
            }
            Site::Concrete => "give it an exact type",
        };
        let message = format!("{what} is only for algorithms and ABSTRACT entities");
        self.report(Diagnostic::new(Code::Misplaced, span, message).with_help(help));
    }

    fn resolve_label(
        &mut self,
        scope: ScopeId,
        label: Option<ast::Ident>,
        labelled: Labelled,
        site: Site,
    ) -> Option<Symbol> {
        let label = self.mention(self.file_of(scope), label?);
        if self.model.records_everything {
            self.record_type_label(scope, label, site);
        }
        let Site::Within(algorithm) = site else { return Some(label.symbol) };
        let model = &self.model;
        let algorithms = model.scopes_from(Some(scope)).filter_map(|scope| scope.algorithm);
        let parameters = algorithms.flat_map(|it| model[it].parameters());
        let declared =
            parameters.flat_map(|it| model.nested_types(it.ty)).filter_map(|ty| match model[ty] {
                Type::Generic(it) | Type::GenericEntity(it) => Some((it?, Labelled::Generic)),
                Type::Aggregate(aggregate) => Some((aggregate.label?, Labelled::Aggregate)),
                _ => None,
            });
        let declared: SmallVec<[_; 4]> = declared.collect();
        if !declared.iter().any(|it| it.0 == label.symbol) {
            let message = format!(
                "no parameter of `{}` has the type label `{}`",
                model[algorithm].name, label.text
            );
            let fault = Diagnostic::new(Code::GenericLabel, label.span, message)
                .with_note("a result or local takes its generic type from a parameter (9.5.3.4)");
            let alike = declared.iter().filter(|it| it.1 == labelled);
            let near = all_nearest(label.text, alike.map(|it| model.symbols.text(it.0)));
            self.report(with_suggestions(fault, label.span, &near));
        }
        Some(label.symbol)
    }

    fn resolve_width(
        &mut self,
        scope: ScopeId,
        width: Option<ast::Width>,
        site: Site,
    ) -> Option<Width> {
        let width = width?;
        let (value, span) = self.resolve_bound(scope, width.value, site);
        if matches!(value, Bound::Literal(..=0) | Bound::Open) {
            self.report(Diagnostic::new(
                Code::InvalidBounds,
                span,
                "a width or precision must be a positive integer",
            ));
            return None;
        }
        if let Bound::Computed(_) = value {
            self.model.computed_widths.push((value, span));
        }
        Some(Width { value, fixed: width.fixed })
    }

    fn resolve_bounds(
        &mut self,
        scope: ScopeId,
        kind: AggregateKind,
        written: (ast::ExprId, ast::ExprId),
        site: Site,
    ) -> (Bound, Bound) {
        let (low, low_span) = self.resolve_bound(scope, written.0, site);
        let (high, high_span) = self.resolve_bound(scope, written.1, site);
        let span = low_span.file.span(low_span.range.cover(high_span.range));
        self.model.written_bounds.push(WrittenBounds { kind, low, high, span });
        (low, high)
    }

    fn resolve_bound(&mut self, scope: ScopeId, written: ast::ExprId, site: Site) -> (Bound, Span) {
        let file = self.file_of(scope);
        let exprs = &self.tree(file).exprs;
        let literal = match exprs[written].kind {
            ast::ExprKind::Integer(value) => Some(Bound::Literal(value)),
            ast::ExprKind::Indeterminate => Some(Bound::Open),
            ast::ExprKind::Unary { operator: UnaryOperator::Minus, operand } => {
                match exprs[operand].kind {
                    ast::ExprKind::Integer(value) => Some(Bound::Literal(-value)),
                    _ => None,
                }
            }
            _ => None,
        };
        let subject = match site {
            Site::Attribute(entity) => Some(NamedType::Entity(entity)),
            _ => None,
        };
        let bound = literal.unwrap_or_else(|| {
            Bound::Computed(self.defer_expression(scope, written, subject, Purpose::Size))
        });
        (bound, file.span(exprs[written].range))
    }
}

fn named(declaration: Option<Declaration>) -> Type {
    match declaration {
        Some(Declaration::Entity(entity)) => Type::Entity(entity),
        Some(Declaration::Type(defined)) => Type::Defined(defined),
        _ => Type::Error,
    }
}
