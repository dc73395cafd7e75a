//! `x.attribute`, `x\entity` and `x[index]` (12.6.1, 12.7.3, 12.7.4).

use expressc_source::words::with_article;
use expressc_source::{Code, Diagnostic, TextRange};
use expressc_syntax::ast;

use super::Binder;
use super::expect::Demand;
use crate::body::{ExprId, ExprKind, Slot};
use crate::names::candidates::MOST_NAMESAKES;
use crate::problem::{Mention, Problem};
use crate::resolve::scope::Wanted;
use crate::suggestion::{Defining, Usage, all_nearest, with_suggestions};
use crate::types::compatibility::Fit;
use crate::types::inferred::Sorts;
use crate::{AttributeId, AttributeSearch, Declaration, EntityId, Form, Ty};

impl Binder<'_> {
    /// Binds the `x` of `x.a` or `x\e`. It may not be an entity constructor (annex A), which the
    /// grammar cannot tell from a function call.
    fn qualified(&mut self, written: ast::ExprId) -> ExprId {
        let base = self.expression(written);
        if matches!(self.body.kind(base), ExprKind::Construct { .. }) {
            let message = "an entity constructor takes no qualifier";
            self.report(
                Diagnostic::new(Code::Nonstandard, self.span(base), message)
                    .with_note("it is evaluated as written, but other tools may refuse it")
                    .with_help("give the instance to a constant or variable, and qualify that"),
            );
        }
        base
    }

    pub(super) fn attribute(
        &mut self,
        base: ast::ExprId,
        ident: ast::Ident,
        range: TextRange,
    ) -> ExprId {
        if let ast::ExprKind::Name(ty) = self.tree.exprs[base].kind
            && let Some(item) = self.qualified_item(ty, ident, range)
        {
            return item;
        }
        let is_on_name = matches!(self.tree.exprs[base].kind, ast::ExprKind::Name(_));
        let base = self.qualified(base);
        let (model, name) = (self.model, self.mention(ident));
        if self.is_error(base) {
            if is_on_name {
                self.note_usage(base, Usage::Qualified(name.symbol));
            }
            return self.add(ExprKind::Error, Ty::ANY, range);
        }
        if let ExprKind::Group { entity, .. } = *self.body.kind(base) {
            match model.look_up_attribute(entity, name) {
                Err(_) if self.ty(base) == Ty::ANY => {
                    return self.add(ExprKind::Error, Ty::ANY, range);
                }
                Ok(attribute) => {
                    self.record_attributes(name, &[attribute]);
                    return self.add(
                        ExprKind::Attribute { base, attribute },
                        model.ty(model[attribute].ty),
                        range,
                    );
                }
                Err(mut problem) => {
                    if let Some(own) = self.being_derived(base)
                        && problem.diagnostic.code == Code::UnknownAttribute
                    {
                        problem.diagnostic =
                            model.absent_attribute(self.ty(base), &[entity], name, Some(own));
                    }
                    return self.attribute_outside_group(base, entity, name, *problem, range);
                }
            }
        }
        match self.attribute_type(base, name) {
            Ok(ty) => {
                self.record_attribute_of(self.ty(base), name);
                self.add(ExprKind::NamedAttribute { base, name: name.symbol }, ty, range)
            }
            Err(problem) => self.fail(*problem, range),
        }
    }

    /// The attribute whose value is being bound, if `base` is SELF or a group of it.
    fn being_derived(&self, mut base: ExprId) -> Option<AttributeId> {
        let Some(Defining::Attribute(attribute)) = self.defining else { return None };
        while let ExprKind::Group { base: whole, .. } = *self.body.kind(base) {
            base = whole;
        }
        (self.body.variable(base) == Some(Slot::SELF)).then_some(attribute)
    }

    /// `x\e.a` where `a` is a subtype's breaks 12.7.4, but has one evident meaning.
    fn attribute_outside_group(
        &mut self,
        group: ExprId,
        entity: EntityId,
        name: Mention,
        mut problem: Problem,
        range: TextRange,
    ) -> ExprId {
        let model = self.model;
        let mut owners = model
            .attributes_named(name.symbol)
            .iter()
            .filter(|&&it| model.is_subtype(model[it].entity, entity));
        let (Some(&attribute), Code::UnknownAttribute) = (owners.next(), problem.diagnostic.code)
        else {
            return self.fail(problem, range);
        };
        let owner = &model[model[attribute].entity].name;
        problem.diagnostic = problem.diagnostic.with_help(format!(
            "it belongs to the subtype `{owner}`: write `\\{owner}.{}`",
            name.text
        ));
        // The help no longer offers a near name.
        problem.diagnostic.fixes.clear();
        self.body.problems.push(problem);
        self.record_attribute_of(Ty::entity(entity), name);
        self.add(ExprKind::NamedAttribute { base: group, name: name.symbol }, Ty::ANY, range)
    }

    /// The attribute may belong to a supertype or a subtype of anything that `base` may be.
    fn attribute_type(&mut self, base: ExprId, name: Mention) -> Result<Ty, Box<Problem>> {
        let (model, ty) = (self.model, self.ty(base));
        let namesakes = model.attributes_named(name.symbol);
        let single;
        let entities: &[EntityId] = match model.form(ty) {
            Form::Entity(entity) => match model.find_attribute(entity, name.symbol) {
                AttributeSearch::Found(attribute) => return Ok(model.ty(model[attribute].ty)),
                AttributeSearch::Ambiguous(one, other) => {
                    self.report(model.ambiguous_attribute(name, one, other));
                    return Ok(Ty::ANY);
                }
                AttributeSearch::Absent => {
                    single = [entity];
                    &single
                }
            },
            Form::Select(select) if model.members(select).is_open => return Ok(Ty::ANY),
            Form::Select(select) => &model.members(select).entities,
            Form::Any | Form::AnyEntity if namesakes.is_empty() => {
                return self.undeclared_attribute(name);
            }
            Form::Any | Form::AnyEntity => return Ok(Ty::ANY),
            Form::Aggregate(_, element) => {
                let fault = model.absent_attribute(ty, &[], name, None);
                let has_entities = model.sorts(element).meets(Sorts::ENTITY);
                let help = "pick an element with an index, or go through them with QUERY";
                return Err(Box::new(
                    if has_entities { fault.with_help(help) } else { fault }.into(),
                ));
            }
            _ => &[],
        };
        if namesakes.len() > MOST_NAMESAKES {
            return Ok(Ty::ANY);
        }
        let own =
            entities.iter().filter_map(|&entity| match model.find_attribute(entity, name.symbol) {
                AttributeSearch::Found(attribute) | AttributeSearch::Ambiguous(attribute, _) => {
                    Some(attribute)
                }
                AttributeSearch::Absent => None,
            });
        let is_below = |it: &AttributeId| {
            model[model[*it].entity].lineage.iter().any(|it| entities.binary_search(it).is_ok())
        };
        let mut joined = own.map(|it| model.ty(model[it].ty)).reduce(|a, b| model.join(a, b));
        for namesake in namesakes {
            let ty = model.ty(model[*namesake].ty);
            if joined != Some(ty) && is_below(namesake) {
                joined = Some(joined.map_or(ty, |it| model.join(it, ty)));
            }
        }
        if let Some(ty) = joined {
            return Ok(ty);
        }
        if entities.iter().any(|&it| model[it].is_incomplete)
            || model.may_be_lost(self.scope, name.symbol)
        {
            return Err(Box::new(Problem::consequence(name)));
        }
        let fits = namesakes
            .iter()
            .map(|&it| (model.fit_entities(&[model[it].entity], entities), model[it].entity));
        let own = self.being_derived(base);
        let fault = || model.absent_attribute(ty, entities, name, own);
        match fits.max_by_key(|it| it.0) {
            Some((Fit::Possible, _)) => {}
            Some((Fit::Doubtful, owner)) => {
                let note = format!(
                    "this is `?` unless the instance is a complex one, with `{}`",
                    model[owner].name
                );
                let fault = fault();
                self.report(
                    Diagnostic {
                        code: Code::DoubtfulType,
                        severity: Code::DoubtfulType.severity(),
                        ..fault
                    }
                    .with_note(note),
                );
            }
            _ => return Err(Box::new(fault().into())),
        }
        Ok(Ty::ANY)
    }

    /// An attribute of a generic value that no entity at hand has.
    fn undeclared_attribute(&mut self, name: Mention) -> Result<Ty, Box<Problem>> {
        let message = format!("no entity has an attribute `{}`", name.text);
        if self.scope.is_none() {
            let names = self.model.attributes.values().map(|it| it.name.text.as_str());
            let fault = Diagnostic::new(Code::UnknownAttribute, name.span, message);
            return Err(Box::new(
                with_suggestions(fault, name.span, &all_nearest(name.text, names)).into(),
            ));
        }
        // The value may have no type only because of an error, and its entity may be missing.
        if !self.model.has_declaration_errors()
            && !self.model.may_be_lost(self.scope, name.symbol)
            && !self.body.has_errors()
        {
            self.report(
                Diagnostic::new(Code::DoubtfulType, name.span, message)
                    .with_label("this is always `?`"),
            );
        }
        Ok(Ty::ANY)
    }

    pub(super) fn group(
        &mut self,
        base: ast::ExprId,
        ident: ast::Ident,
        range: TextRange,
    ) -> ExprId {
        let base = self.qualified(base);
        let (model, name) = (self.model, self.mention(ident));
        self.record_name(name, Wanted::Entity);
        let entity = match model.look_up(self.scope, name, Wanted::Entity) {
            Ok(Declaration::Entity(entity)) if !self.is_error(base) => entity,
            Ok(_) => return self.add(ExprKind::Error, Ty::ANY, range),
            Err(_)
                if self
                    .own_entity()
                    .is_some_and(|it| model.may_be_lost_supertype(it, name.symbol)) =>
            {
                return self.fail(Problem::consequence(name), range);
            }
            Err(problem) => {
                return match self.evident_meaning(name, Wanted::Entity) {
                    Some(Declaration::Entity(entity)) => {
                        self.guess(*problem, ExprKind::Group { base, entity }, range)
                    }
                    _ => self.fail(*problem, range),
                };
            }
        };
        let fit = model.fit(self.ty(base), Ty::entity(entity));
        if fit < Fit::Doubtful {
            let found = self.describe(base);
            // Within one subtype graph the qualifier is legal, and gives `?` (12.7.4).
            let code = if fit == Fit::Excluded { Code::DoubtfulType } else { Code::TypeMismatch };
            let message = format!("no `{found}` is also {}", with_article(name.text));
            let mut fault = Diagnostic::new(code, name.span, message)
                .with_related(self.span(base), format!("this is `{found}`"));
            if fit == Fit::Excluded {
                fault = fault
                    .with_label("this always gives `?`")
                    .with_note("a ONEOF keeps any instance from being both");
            }
            self.report(fault);
        }
        self.add(ExprKind::Group { base, entity }, Ty::entity(entity), range)
    }

    pub(super) fn index(
        &mut self,
        base: ast::ExprId,
        index: ast::ExprId,
        end: Option<ast::ExprId>,
        range: TextRange,
    ) -> ExprId {
        let (base, index, end) =
            (self.expression(base), self.expression(index), end.map(|it| self.expression(it)));
        for position in [Some(index), end].into_iter().flatten() {
            self.expect(position, Ty::INTEGER, Demand::Of("an index"));
        }
        let sequences = Sorts::STRING | Sorts::BINARY;
        let ty = match self.form(base) {
            Form::String => Ty::STRING,
            Form::Binary => Ty::BINARY,
            Form::Aggregate(_, element) if end.is_none() => element,
            _ => Ty::ANY,
        };
        match end {
            Some(to) => {
                self.expect_sort(
                    base,
                    sequences,
                    "what takes a range of indices",
                    "a STRING or BINARY",
                );
                self.add(ExprKind::Slice { base, from: index, to }, ty, range)
            }
            None => {
                self.expect_sort(
                    base,
                    sequences | Sorts::AGGREGATE,
                    "what is indexed",
                    "an aggregate, STRING or BINARY",
                );
                self.add(ExprKind::Index { base, index }, ty, range)
            }
        }
    }
}
