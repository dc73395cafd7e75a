//! What a bare name means in an expression (10.2, 12.7.1, 12.7.2).

use expressc_source::words::{nearest, quoted_list};
use expressc_source::{Code, Diagnostic, TextRange};
use expressc_syntax::ast;

use super::{Binder, InnerBinding, InnerName};
use crate::body::{ExprId, ExprKind, SlotRole};
use crate::names::record::Meaning;
use crate::problem::{Cause, Mention, Problem};
use crate::resolve::scope::Wanted;
use crate::suggestion::{Usage, all_nearest, with_suggestions};
use crate::{
    AggregateKind, AlgorithmKind, AttributeSearch, BuiltinFunction, Declaration, DefinedId,
    EntityId, Form, NamedType, Symbol, Ty,
};

impl Binder<'_> {
    pub(super) fn name(&mut self, ident: ast::Ident) -> ExprId {
        let (model, name, range) = (self.model, self.mention(ident), ident.range);
        if let Some(InnerBinding { meaning, record, .. }) = self.inner_binding(name.symbol) {
            self.record_like(name, record);
            let (kind, ty) = match meaning {
                InnerName::Variable(slot) => {
                    (ExprKind::Variable(slot), self.body.slots[slot.index()].ty)
                }
                InnerName::Alias(target) => (self.body.kind(target).clone(), self.ty(target)),
            };
            return self.add(kind, ty, range);
        }
        match self.own_attribute(name.symbol) {
            AttributeSearch::Found(attribute) => {
                self.record_attributes(name, &[attribute]);
                let base = self.self_value(range);
                return self.add(
                    ExprKind::Attribute { base, attribute },
                    model.ty(model[attribute].ty),
                    range,
                );
            }
            AttributeSearch::Ambiguous(one, other) => {
                self.record_attributes(name, &[one, other]);
                return self.fail(model.ambiguous_attribute(name, one, other), range);
            }
            AttributeSearch::Absent => {}
        }
        let declaration = model.resolve(self.scope, name.symbol, Wanted::Value);
        match declaration {
            Some(Declaration::Variable(algorithm, slot)) => {
                self.record_name(name, Wanted::Value);
                let is_own = self.body.algorithm == Some(algorithm);
                let kind = if is_own {
                    ExprKind::Variable(slot)
                } else {
                    ExprKind::Outer { algorithm, slot }
                };
                self.add(kind, model.ty(model[algorithm].variables[slot.index()].ty), range)
            }
            Some(Declaration::Constant(id)) => {
                self.record_name(name, Wanted::Value);
                self.add(ExprKind::Constant(id), model.ty(model[id].ty), range)
            }
            Some(Declaration::Unknown) => self.fail(Problem::consequence(name), range),
            Some(Declaration::Entity(entity)) if model.is_population(self.scope, entity) => {
                self.record_name(name, Wanted::Value);
                self.extent(entity, range)
            }
            Some(found @ Declaration::Algorithm(id))
                if model[id].parameter_count == 0 && model.is_wanted(found, Wanted::Value) =>
            {
                self.call(ident, &[], range)
            }
            _ => self.item_or_fault(name, declaration, range),
        }
    }

    pub(super) fn inner_name(&self, name: Symbol) -> Option<InnerName> {
        self.inner_binding(name).map(|it| it.meaning)
    }

    fn inner_binding(&self, name: Symbol) -> Option<InnerBinding> {
        self.inner_names.iter().rev().find(|it| it.name == name).copied()
    }

    pub(super) fn own_entity(&self) -> Option<EntityId> {
        match self.body.subject {
            Some(NamedType::Entity(entity)) => Some(entity),
            _ => None,
        }
    }

    pub(super) fn own_attribute(&self, name: Symbol) -> AttributeSearch {
        self.own_entity()
            .map_or(AttributeSearch::Absent, |entity| self.model.find_attribute(entity, name))
    }

    fn extent(&mut self, entity: EntityId, range: TextRange) -> ExprId {
        self.add(
            ExprKind::Extent(entity),
            Ty::entity(entity).within(Some(AggregateKind::Set)),
            range,
        )
    }

    fn item_or_fault(
        &mut self,
        name: Mention,
        declaration: Option<Declaration>,
        range: TextRange,
    ) -> ExprId {
        let model = self.model;
        let owners = model.enumerations_with(self.scope, name.symbol);
        if let Some(&ty) = owners.first() {
            if owners.len() > 1 {
                self.report_ambiguous_item(name, &owners);
            }
            for &owner in &owners {
                let enumeration = model.first_base(owner);
                self.record(name, Meaning::Item { enumeration, name: name.symbol });
            }
            let known = if owners.len() == 1 { Ty::defined(ty) } else { Ty::ANY };
            return self.add(ExprKind::Item { ty, name: name.symbol }, known, range);
        }
        self.record_name(name, Wanted::Value);
        match declaration {
            Some(Declaration::Algorithm(id))
                if matches!(model[id].kind, AlgorithmKind::Function { .. }) =>
            {
                self.fail(self.wrong_count(name, model[id].parameter_count, 0, declaration), range)
            }
            Some(found) if !self.own_entity().is_some_and(|it| model[it].is_incomplete) => {
                let diagnostic = model.wrong_kind(name, found, Wanted::Value);
                let is_in_rule = self
                    .body
                    .algorithm
                    .is_some_and(|it| matches!(model[it].kind, AlgorithmKind::Rule { .. }));
                match found {
                    Declaration::Entity(entity) if is_in_rule => {
                        self.report(
                            diagnostic.with_help(
                                "to mean all its instances, add it to the rule's FOR list",
                            ),
                        );
                        self.extent(entity, range)
                    }
                    _ => self.fail(diagnostic, range),
                }
            }
            None if BuiltinFunction::from_name(name.text).is_some() => {
                let message =
                    format!("`{}` is a built-in function, but is given no arguments", name.text);
                let fault = Diagnostic::new(Code::ArgumentCount, name.span, message);
                self.fail(fault.with_help(format!("write `{}(…)`", name.text)), range)
            }
            _ => {
                let mut problem =
                    model.unknown_name(self.scope, name, Wanted::Value, self.own_entity());
                if let Cause::UnknownName(unknown) = &mut problem.cause {
                    let variables =
                        self.inner_names.iter().rev().take(100).filter_map(|it| match it.meaning {
                            InnerName::Variable(slot) => Some(&self.body.slots[slot.index()].name),
                            InnerName::Alias(_) => None,
                        });
                    let near = variables.filter(|it| nearest(name.text, [it.as_str()]).is_some());
                    unknown.near_variables = near.cloned().collect();
                }
                match self.evident_meaning(name, Wanted::Value) {
                    Some(Declaration::Constant(id)) => {
                        self.guess(problem, ExprKind::Constant(id), range)
                    }
                    Some(Declaration::Type(ty)) => {
                        self.guess(problem, ExprKind::Item { ty, name: name.symbol }, range)
                    }
                    _ => self.fail(problem, range),
                }
            }
        }
    }

    /// The problem of the unknown name that `range` starts with, if that was bound lately.
    pub(super) fn unknown_name_at(&mut self, range: TextRange) -> Option<&mut Problem> {
        const MOST_RECENT: usize = 64;
        self.body.problems.iter_mut().rev().take(MOST_RECENT).find(|it| {
            it.diagnostic.span.range.start == range.start
                && matches!(it.cause, Cause::UnknownName(_))
        })
    }

    /// Notes what is done with the unknown name that `expr` starts with, if there is one.
    pub(super) fn note_usage(&mut self, expr: ExprId, usage: Usage) {
        let inner_names = self.inner_names.iter().rev().take(100);
        let loop_variables: Vec<_> = inner_names
            .filter_map(|it| match it.meaning {
                InnerName::Variable(slot) if usage == Usage::Changed => {
                    Some(&self.body.slots[slot.index()])
                }
                _ => None,
            })
            .filter(|it| it.role == SlotRole::LoopVariable)
            .map(|it| it.name.clone())
            .collect();
        if let Some(Problem { cause: Cause::UnknownName(name), .. }) =
            self.unknown_name_at(self.range(expr))
        {
            name.usage = usage;
            name.near_variables.retain(|it| !loop_variables.contains(it));
        }
    }

    /// The one declaration that an unknown `name` would mean if it were interfaced.
    pub(super) fn evident_meaning(&self, name: Mention, wanted: Wanted) -> Option<Declaration> {
        if self.model.resolve(self.scope, name.symbol, wanted).is_some() {
            return None;
        }
        let mut found = self.model.uninterfaced(self.scope?, name.symbol, wanted);
        found.next().filter(|_| found.next().is_none()).map(|it| it.1)
    }

    fn report_ambiguous_item(&mut self, name: Mention, owners: &[DefinedId]) {
        let names = || owners.iter().map(|&ty| &self.model[ty].name);
        let message = format!("`{}` is an item of {}", name.text, quoted_list(names(), "and"));
        let choices = quoted_list(names().map(|ty| format!("{ty}.{}", name.text)), "or");
        let diagnostic = Diagnostic::new(Code::AmbiguousName, name.span, message)
            .with_help(format!("write {choices}"));
        // Standalone input sees every schema at once, so it would often be ambiguous. That is
        // harmless, since items are compared by name.
        if !self.model.is_open(self.scope) {
            self.report(diagnostic);
        }
    }

    /// `ty.item`, if `ty` names an enumeration here.
    pub(super) fn qualified_item(
        &mut self,
        ty: ast::Ident,
        item: ast::Ident,
        range: TextRange,
    ) -> Option<ExprId> {
        let (model, qualifier, item) = (self.model, self.mention(ty), self.mention(item));
        let Declaration::Type(ty) = model.resolve(self.scope, qualifier.symbol, Wanted::Type)?
        else {
            return None;
        };
        let root = match model.form(Ty::defined(ty)) {
            Form::Enumeration(root) => root,
            // The type has an error of its own, and may have been meant as an enumeration.
            Form::Any if !self.namesake_may_be_an_entity(qualifier.symbol) => {
                self.record_name(qualifier, Wanted::Type);
                return Some(self.fail(Problem::consequence(item), range));
            }
            _ => return None,
        };
        if model.types_listing_item(root, item.symbol).next().is_some() {
            self.record_name(qualifier, Wanted::Type);
            self.record(item, Meaning::Item { enumeration: root, name: item.symbol });
            return Some(self.add(
                ExprKind::Item { ty, name: item.symbol },
                Ty::defined(ty),
                range,
            ));
        }
        if self.namesake_may_be_an_entity(qualifier.symbol) {
            return None;
        }
        self.record_name(qualifier, Wanted::Type);
        if model[root].is_incomplete || model.may_be_lost_item(self.scope, item.symbol) {
            return Some(self.fail(Problem::consequence(item), range));
        }
        let items = model.items_among(root, &|_| true);
        let diagnostic = Diagnostic::new(
            Code::UnknownName,
            item.span,
            format!("`{}` has no item `{}`", qualifier.text, item.text),
        )
        .with_label("unknown item")
        .with_help(format!("its items are {}", quoted_list(&items, "and")));
        let near = all_nearest(item.text, items.iter().map(|it| it.text.as_str()));
        let diagnostic = with_suggestions(diagnostic, item.span, &near);
        Some(self.fail(model.with_declaration(diagnostic, Declaration::Type(ty)), range))
    }

    fn namesake_may_be_an_entity(&self, name: Symbol) -> bool {
        let model = self.model;
        let ty = match (
            self.inner_name(name),
            self.own_attribute(name),
            model.resolve(self.scope, name, Wanted::Value),
        ) {
            (Some(InnerName::Variable(slot)), ..) => self.body.slots[slot.index()].ty,
            (Some(InnerName::Alias(target)), ..) => self.ty(target),
            (_, AttributeSearch::Found(attribute), _) => model.ty(model[attribute].ty),
            (.., Some(Declaration::Constant(id))) => model.ty(model[id].ty),
            (.., Some(Declaration::Variable(algorithm, slot))) => {
                model.ty(model[algorithm].variables[slot.index()].ty)
            }
            _ => return false,
        };
        model.sorts(ty).meets(crate::types::inferred::Sorts::ENTITY)
    }
}
