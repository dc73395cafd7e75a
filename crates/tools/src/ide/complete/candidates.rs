//! The names of each kind that are in scope at the cursor.

use expressc_model::{
    AlgorithmKind, Binding, BuiltinFunction, BuiltinProcedure, Declaration, DefinedId, EntityId,
    Form, Model, OfferKind, Origin, ScopeId, Target, Ty,
};
use expressc_syntax::Token;
use rustc_hash::FxHashSet;

use super::wanted::Names;
use super::{Candidate, Candidates, Rank};
use crate::ide::Kind;
use crate::ide::typing::Surroundings;

impl<'a> Candidates<'a> {
    /// `None` if that needs something which the model lacks.
    pub(super) fn add_names(&mut self, here: &'a Surroundings, names: Names) -> Option<()> {
        let model = here.model;
        let is_entity = |it| matches!(it, Declaration::Entity(_));
        match names {
            Names::None => {}
            Names::Members(_) | Names::Groups(_) | Names::Values if !here.is_known => return None,
            Names::Schemas => {
                let own = model.schemas.values().map(|it| it.name.text.to_string());
                let searched = model.library.iter().flat_map(|it| it.schema_names());
                let others = own.chain(searched);
                for name in
                    others.filter(|it| !it.eq_ignore_ascii_case(&model[here.schema].name.text))
                {
                    self.add(Candidate::word(name, Kind::Schema, Rank::Declared));
                }
            }
            Names::Exports { schema, is_use } => self.add_exports(model, schema, is_use),
            Names::Entities => here.scopes().for_each(|it| self.add_scope(it, is_entity)),
            Names::Types => {
                here.scopes().for_each(|it| self.add_scope(it, |it| it.named_type().is_some()))
            }
            Names::ExtensibleTypes => {
                let is_open = |it| matches!(it, Declaration::Type(id) if model[id].is_extensible);
                here.scopes().for_each(|it| self.add_scope(it, is_open));
            }
            Names::Members(operand) => self.add_members(here, here.type_of(operand)?),
            Names::Groups(operand) => match entities_of(model, here.type_of(operand)?) {
                Some(entities) => self.add_groups(here, &entities),
                None => here.scopes().for_each(|it| self.add_scope(it, is_entity)),
            },
            Names::Values => self.add_values(here),
        }
        Some(())
    }

    /// In `'SCHEMA.ENTITY.ATTRIBUTE'`, of which `string` has been typed.
    pub(super) fn add_string_parts(&mut self, here: &'a Surroundings, string: &str) {
        let model = here.model;
        let schema = |name| model.schema_in_string(name, here.schema);
        match string.split('.').collect::<Vec<_>>()[..] {
            // Most strings are not names, so these are offered only once a capital is typed.
            [start] if start.starts_with(|it: char| it.is_ascii_uppercase()) => {
                for (id, schema) in model.schemas.iter() {
                    let rank = if id == here.schema { Rank::Near } else { Rank::Declared };
                    self.add_target(&schema.name.text, Target::Schema(id), rank);
                }
            }
            [name, _] => {
                let scope = schema(name).map(|it| model[it].scope).into_iter();
                scope.for_each(|it| self.add_scope(it, |it| it.named_type().is_some()));
            }
            [name, entity, _] => {
                if let Some(Declaration::Entity(id)) =
                    schema(name).and_then(|it| model.find_in(it, entity))
                {
                    for it in model.all_attributes(id).filter(|&it| model[it].is_stored()) {
                        self.add_target(&model[it].name.text, Target::Attribute(it), Rank::Near);
                    }
                }
            }
            _ => {}
        }
    }

    fn add_scope(&mut self, scope: ScopeId, is_wanted: impl Fn(Declaration) -> bool) {
        let rank = if self.model[scope].algorithm.is_some() { Rank::Near } else { Rank::Declared };
        self.add_ranked(scope, |it| is_wanted(it.declaration).then_some(rank));
    }

    /// The names of `scope` that have a rank, each as it is spelt there.
    fn add_ranked(&mut self, scope: ScopeId, rank_of: impl Fn(&Binding) -> Option<Rank>) {
        let model = self.model;
        for (&symbol, binding) in &model[scope].names {
            let Some(rank) = rank_of(binding) else { continue };
            let Some(declared) = model.name_of(binding.declaration) else { continue };
            let name = match model.text(binding.span) {
                _ if declared.symbol == symbol => &declared.text,
                as_name if as_name.eq_ignore_ascii_case(model.symbols.text(symbol)) => as_name,
                _ => model.symbols.text(symbol),
            };
            self.add_target(name, Target::Declaration(binding.declaration), rank);
        }
    }

    fn add_exports(&mut self, model: &'a Model, schema: &str, is_use: bool) {
        if let Some(id) = model.schema_named(schema) {
            return self.add_ranked(model[id].scope, |it| {
                let is_offered = match Kind::of(model, Target::Declaration(it.declaration)) {
                    Kind::Constant | Kind::Function => !is_use,
                    kind => kind != Kind::Rule,
                };
                // What a schema only REFERENCEs cannot be had from it (11.2).
                (is_offered && it.origin != Origin::Referenced).then_some(Rank::Declared)
            });
        }
        for offer in model.library.iter().flat_map(|it| it.offers_of(schema)) {
            let kind = match offer.kind {
                OfferKind::Entity => Kind::Entity,
                OfferKind::Type => Kind::Type,
                _ if is_use => continue,
                OfferKind::Constant => Kind::Constant,
                OfferKind::Function | OfferKind::Procedure => Kind::Function,
            };
            self.add(Candidate::word(offer.name.to_string(), kind, Rank::Declared));
        }
    }

    /// A value of one entity may also be of a subtype, so the attributes of those come last.
    fn add_members(&mut self, here: &'a Surroundings, ty: Ty) {
        let model = here.model;
        if let Form::Enumeration(enumeration) = model.form(ty) {
            return self.add_items(&model.contributors(enumeration, &|_| true), Rank::Near);
        }
        let Some(entities) = entities_of(model, ty) else {
            let all = model.entities.iter().map(|it| it.0);
            return self.add_attributes(all, Rank::Remote);
        };
        self.add_attributes(supertypes(model, &entities), Rank::Near);
        let is_exact = here.context.section == Some(Token::Unique)
            || here.context.last() == Some(Token::For)
            || here.context.before(here.context.phrase.len().saturating_sub(2))
                == Some(Token::Backslash);
        if !is_exact {
            self.add_attributes(subtypes(model, &entities), Rank::Remote);
        }
    }

    fn add_attributes(&mut self, entities: impl Iterator<Item = EntityId>, rank: Rank) {
        let model = self.model;
        for attribute in entities.flat_map(|it| model[it].attributes.clone()) {
            self.add_target(&model[attribute].name.text, Target::Attribute(attribute), rank);
        }
    }

    fn add_items(&mut self, types: &[DefinedId], rank: Rank) {
        let model = self.model;
        for &ty in types {
            for (item, position) in model.own_items(ty).iter().zip(0..) {
                self.add_target(&item.text, Target::Item(ty, position), rank);
            }
        }
    }

    /// A complex instance may have a part of any entity in the same subtype graph.
    fn add_groups(&mut self, here: &'a Surroundings, entities: &[EntityId]) {
        let (model, context) = (here.model, here.context);
        let is_redeclaration = context.phrase.len() == 2 && context.section != Some(Token::Where);
        let only_above = is_redeclaration && here.own_entity().is_some();
        let above: FxHashSet<EntityId> = supertypes(model, entities).collect();
        let below: FxHashSet<EntityId> = subtypes(model, entities).collect();
        let families: FxHashSet<EntityId> = entities.iter().map(|&it| model[it].family).collect();
        let rank_of = |it: &Binding| match it.declaration {
            Declaration::Entity(id) if above.contains(&id) => Some(Rank::Near),
            _ if only_above => None,
            Declaration::Entity(id) if below.contains(&id) => Some(Rank::Declared),
            Declaration::Entity(id) if families.contains(&model[id].family) => Some(Rank::Remote),
            _ => None,
        };
        here.scopes().for_each(|it| self.add_ranked(it, rank_of));
    }

    fn add_values(&mut self, here: &'a Surroundings) {
        let model = here.model;
        self.expected = here.expected_type().filter(|&it| it != Ty::ANY);
        for (name, ty) in here.variables.iter().rev() {
            self.add(Candidate {
                ty: Some(*ty),
                ..Candidate::word(name.as_str(), Kind::Variable, Rank::Near)
            });
        }
        self.add_attributes(supertypes(model, here.own_entity().as_slice()), Rank::Near);
        let is_statement = here.algorithm().is_some()
            && here.context.phrase.is_empty()
            && here.context.section.is_none();
        if let (Some(AlgorithmKind::Rule { entities, .. }), false) =
            (here.algorithm().map(|it| &model[it].kind), is_statement)
        {
            let is_population = |it: &Binding| matches!(it.declaration, Declaration::Entity(id) if entities.contains(&id));
            self.add_ranked(model[here.schema].scope, |it| is_population(it).then_some(Rank::Near));
        }
        for scope in here.scopes() {
            self.add_scope(scope, |it| match it {
                Declaration::Algorithm(id) => match model[id].kind {
                    AlgorithmKind::Function { .. } => !is_statement,
                    AlgorithmKind::Procedure => is_statement,
                    AlgorithmKind::Rule { .. } => false,
                },
                Declaration::Variable(..) | Declaration::Constant(_) => true,
                Declaration::Entity(_) => !is_statement,
                Declaration::Type(id) => !is_statement && !model.own_items(id).is_empty(),
                Declaration::Constraint(_) | Declaration::Unknown => false,
            });
        }
        // Of all the enumeration items in scope, those of the expected type are enough.
        let enumerations = match self.expected.map(|it| model.form(it)) {
            Some(Form::Enumeration(ty)) => model.contributors(ty, &|_| true),
            _ if is_statement => Vec::new(),
            _ => (here.scopes().flat_map(|it| model[it].names.values()))
                .filter_map(|it| {
                    if let Declaration::Type(id) = it.declaration { Some(id) } else { None }
                })
                .collect(),
        };
        self.add_items(&enumerations, Rank::Remote);
        for &it in BuiltinFunction::ALL.iter().filter(|_| !is_statement) {
            self.add_target(it.name(), Target::BuiltinFunction(it), Rank::Reserved);
        }
        for &it in BuiltinProcedure::ALL.iter().filter(|_| is_statement) {
            self.add_target(it.name(), Target::BuiltinProcedure(it), Rank::Reserved);
        }
    }
}

/// The entities that a value of type `ty` is declared to be one of. `None` if it may be of any.
fn entities_of(model: &Model, ty: Ty) -> Option<Vec<EntityId>> {
    match model.form(ty) {
        Form::Any | Form::AnyEntity => None,
        Form::Entity(entity) => Some(vec![entity]),
        Form::Select(select) => Some(model.members(select).entities.clone()),
        _ => Some(Vec::new()),
    }
}

/// `entities` and their supertypes, the most specific first.
fn supertypes(model: &Model, entities: &[EntityId]) -> impl Iterator<Item = EntityId> {
    entities.iter().flat_map(|&it| model[it].lineage.iter().rev().copied())
}

/// `entities`, which are in order of id, and their subtypes.
fn subtypes(model: &Model, entities: &[EntityId]) -> impl Iterator<Item = EntityId> {
    let is_one = |it: &EntityId| entities.binary_search(it).is_ok();
    model.entities.iter().filter(move |it| it.1.lineage.iter().any(is_one)).map(|it| it.0)
}
