//! Resolves attributes, their redeclarations, INVERSE targets and UNIQUE rules (9.2.1 to 9.2.3).

use expressc_source::{Code, Diagnostic};
use expressc_syntax::ast;
use la_arena::{Arena, IdxRange};

use super::Builder;
use super::type_expressions::Site;
use crate::body::Purpose;
use crate::names::record::Meaning;
use crate::problem::{Mention, Problem};
use crate::suggestion::{all_nearest, with_suggestions};
use crate::{
    Attribute, AttributeId, AttributeKind, AttributeSearch, Declaration, EntityId, Form, Model,
    Name, NamedType, OccurrenceKind, Role, ScopeId, Ty, Type, UniqueRule, id_at, index_of,
};

impl Builder<'_> {
    pub(super) fn resolve_attributes(&mut self, supertypes_first: &[EntityId]) {
        let count = self.entities.iter().map(|it| it.attributes.len()).sum();
        self.model.attributes = Arena::with_capacity(count);
        self.model.own_attributes.reserve(count);
        self.model.attributes_by_name.reserve(count / 2);
        for &entity in supertypes_first {
            self.declare_attributes(entity);
        }
        for (index, syntax) in self.entities.clone().into_iter().enumerate() {
            let entity: EntityId = id_at(index);
            for (id, attribute) in self.model[entity].attributes.clone().zip(&syntax.attributes) {
                if let ast::AttributeKind::Inverse(target) = attribute.kind {
                    let role = self.resolve_inverse(id, target);
                    self.model.attributes[id].kind = AttributeKind::Inverse(role);
                    if role.is_none() {
                        let scope = self.model[entity].scope;
                        self.record_entities(scope, target.entity.as_slice(), None);
                    }
                }
            }
            for (position, rule) in syntax.unique_rules.iter().enumerate() {
                let file = self.model[entity].span.file;
                let unqualified = rule.attributes.iter().filter(|it| it.entity.is_none());
                self.warn_of_repeats(file, &unqualified.map(|it| it.name).collect::<Vec<_>>());
                let found: Vec<_> = rule
                    .attributes
                    .iter()
                    .map(|&it| self.look_up_inherited(entity, it, OccurrenceKind::Use))
                    .collect();
                let (label, span) = (self.label(file, rule.label, position), file.span(rule.range));
                let id = self.model.unique_rules.alloc(UniqueRule {
                    entity,
                    label,
                    span,
                    attributes: found.into_iter().collect(),
                });
                self.model.entities[entity].unique_rules.push(id);
            }
        }
    }

    fn declare_attributes(&mut self, entity: EntityId) {
        let scope = self.model[entity].scope;
        let file = self.file_of(scope);
        let first = id_at(self.model.attributes.len());
        let mut previous_type = None;
        let first_rule = self.report_missing_section(entity);
        for (position, syntax) in self.entities[index_of(entity)].attributes.iter().enumerate() {
            let id = id_at(self.model.attributes.len());
            let ty = if position < first_rule {
                self.resolve_shared_type(
                    &mut previous_type,
                    scope,
                    syntax.ty,
                    Site::Attribute(entity),
                )
            } else {
                self.error_type
            };
            let redeclares = syntax.name.entity.and_then(|_| {
                self.look_up_inherited(entity, syntax.name, OccurrenceKind::Redeclaration)
            });
            // If what it redeclares is unknown, so is the number of values in a record.
            self.model.entities[entity].is_incomplete |=
                syntax.name.entity.is_some() && redeclares.is_none();
            let kind = match syntax.kind {
                ast::AttributeKind::Explicit { optional } => AttributeKind::Explicit { optional },
                ast::AttributeKind::Derived(root) => {
                    let subject = Some(NamedType::Entity(entity));
                    AttributeKind::Derived(self.defer_expression(
                        scope,
                        root,
                        subject,
                        Purpose::Attribute(id),
                    ))
                }
                ast::AttributeKind::Inverse(_) => AttributeKind::Inverse(None),
            };
            let name = self.name(file, syntax.renamed.unwrap_or(syntax.name.name));
            let original = redeclares.map_or(id, |it| self.model[it].original);
            let span = file.span(syntax.range);
            self.model.attributes.alloc(Attribute {
                name,
                is_renamed: syntax.renamed.is_some(),
                entity,
                ty,
                kind,
                redeclares,
                original,
                span,
            });
            if redeclares.is_some() {
                self.model.redeclarations.insert((entity, original), id);
            }
            // A redeclaration that failed has been reported, so it is no duplicate name as well.
            let name = self.mention(file, syntax.name.name);
            let is_failed = syntax.name.entity.is_some() && redeclares.is_none();
            if !(is_failed && self.model.own_attributes.contains_key(&(entity, name.symbol))) {
                self.enter_name(id, name, redeclares.is_none());
            }
            if let Some(renamed) = syntax.renamed {
                self.enter_name(id, self.mention(file, renamed), true);
            }
        }
        self.model.entities[entity].attributes =
            IdxRange::new(first..id_at(self.model.attributes.len()));
        let inherits_damage =
            self.model[entity].supertypes.iter().any(|&it| self.model[it].is_incomplete);
        self.model.entities[entity].is_incomplete |= inherits_damage;
    }

    fn enter_name(&mut self, id: AttributeId, name: Mention, is_new: bool) {
        let entity = self.model[id].entity;
        let namesake =
            if is_new { self.model.find_attribute(entity, name.symbol).found() } else { None };
        let first = *self.model.own_attributes.entry((entity, name.symbol)).or_insert(id);
        self.model.attributes_by_name.entry(name.symbol).or_default().push(id);
        let model = &self.model;
        // Namesakes from two supertypes may both be redeclared.
        let both_inherited = !is_new
            && model[first].redeclares.is_some()
            && model[first].original != model[id].original;
        if first != id && !both_inherited {
            let name = Name { symbol: name.symbol, text: name.text.clone(), span: name.span };
            self.report_duplicate("declared", &name, model[first].name.span);
        } else if let Some(inherited) = namesake
            .filter(|&it| model[it].original != model[id].original && !model[entity].is_incomplete)
        {
            let (owner, text) = (&model[model[inherited].entity].name, name.text);
            let message =
                format!("`{}` already inherits an attribute called `{text}`", model[entity].name);
            self.report(
                Diagnostic::new(Code::DuplicateName, name.span, message)
                    .with_related(model[inherited].name.span, "the inherited one")
                    .with_help(format!("to redeclare it, write `SELF\\{owner}.{text}`; otherwise choose another name")),
            );
        }
    }

    /// The attribute that `name` or `SELF\supertype.name` means in `entity`.
    fn look_up_inherited(
        &mut self,
        entity: EntityId,
        written: ast::AttributeRef,
        kind: OccurrenceKind,
    ) -> Option<AttributeId> {
        let scope = self.model[entity].scope;
        let Some(qualifier) = written.entity else {
            return self.look_up_attribute(scope, entity, written.name, kind);
        };
        let mention = self.mention(self.file_of(scope), qualifier);
        if self.model.may_be_lost_supertype(entity, mention.symbol) {
            self.model.problems.push(Problem::consequence(mention));
            return None;
        }
        let supertype = self.look_up_entity(scope, qualifier)?;
        let (model, qualifier) = (&self.model, mention);
        let is_redeclaration = kind == OccurrenceKind::Redeclaration;
        if model.is_subtype(entity, supertype) && !(is_redeclaration && supertype == entity) {
            return self.look_up_attribute(scope, supertype, written.name, kind);
        }
        let problem = if model[entity].is_incomplete {
            Problem::consequence(qualifier)
        } else {
            let message =
                format!("`{}` is not a supertype of `{}`", qualifier.text, model[entity].name);
            let code =
                if is_redeclaration { Code::InvalidRedeclaration } else { Code::UnknownAttribute };
            Diagnostic::new(code, qualifier.span, message).into()
        };
        self.model.problems.push(problem);
        None
    }

    fn look_up_attribute(
        &mut self,
        scope: ScopeId,
        entity: EntityId,
        name: ast::Ident,
        kind: OccurrenceKind,
    ) -> Option<AttributeId> {
        let name = self.mention(self.file_of(scope), name);
        let found = self.model.look_up_attribute(entity, name);
        let attribute = found.map_err(|problem| self.model.problems.push(*problem)).ok()?;
        self.record(name.span, kind, Meaning::Attribute { attribute, name: name.symbol });
        Some(attribute)
    }

    fn resolve_inverse(&mut self, id: AttributeId, target: ast::AttributeRef) -> Option<Role> {
        let (scope, name_span) =
            (self.model[self.model[id].entity].scope, self.model[id].name.span);
        let invalid = |span, message| Diagnostic::new(Code::InvalidInverse, span, message);
        let entity = match self.model[self.model.nested_types(self.model[id].ty).last()?] {
            Type::Entity(entity) => entity,
            Type::Error => return None,
            _ => {
                self.report(invalid(
                    name_span,
                    "an inverse attribute's type must be an entity, or a SET or BAG of one"
                        .to_owned(),
                ));
                return None;
            }
        };
        let holder = match target.entity {
            Some(qualifier) => self.look_up_entity(scope, qualifier)?,
            None => entity,
        };
        let span = name_span.file.span(target.name.range);
        if !self.model.is_subtype(entity, holder) && !self.model[entity].is_incomplete {
            let (holder, entity) = (&self.model[holder].name, &self.model[entity].name);
            self.report(invalid(
                span,
                format!("`{holder}` is neither `{entity}` nor one of its supertypes"),
            ));
            return None;
        }
        let forward = self.look_up_attribute(scope, holder, target.name, OccurrenceKind::Use)?;
        let attribute = self.model[forward].original;
        if !self.model[attribute].is_stored() {
            let name = &self.model[forward].name;
            self.report(
                invalid(
                    span,
                    format!("`{name}` is not an explicit attribute, so it has no inverse"),
                )
                .with_related(name.span, "declared here"),
            );
            return None;
        }
        Some(Role { entity, attribute })
    }
}

impl Model {
    pub(crate) fn look_up_attribute(
        &self,
        entity: EntityId,
        name: Mention,
    ) -> Result<AttributeId, Box<Problem>> {
        Err(Box::new(match self.find_attribute(entity, name.symbol) {
            AttributeSearch::Found(attribute) => return Ok(attribute),
            AttributeSearch::Ambiguous(one, other) => {
                self.ambiguous_attribute(name, one, other).into()
            }
            AttributeSearch::Absent if self[entity].is_incomplete => Problem::consequence(name),
            AttributeSearch::Absent => {
                self.absent_attribute(Ty::entity(entity), &[entity], name, None).into()
            }
        }))
    }

    pub(crate) fn ambiguous_attribute(
        &self,
        name: Mention,
        one: AttributeId,
        other: AttributeId,
    ) -> Diagnostic {
        let owner = |attribute: AttributeId| &self[self[attribute].entity].name;
        let text = name.text;
        Diagnostic::new(
            Code::AmbiguousName,
            name.span,
            format!("two inherited attributes are called `{text}`"),
        )
        .with_related(self[one].name.span, format!("one comes from `{}`", owner(one)))
        .with_related(self[other].name.span, format!("one comes from `{}`", owner(other)))
        .with_help(format!(
            "qualify it: `SELF\\{}.{text}` or `SELF\\{}.{text}`",
            owner(one),
            owner(other)
        ))
    }

    /// `entities` are those that a value of `ty` may be. `except` is never suggested.
    pub(crate) fn absent_attribute(
        &self,
        ty: Ty,
        entities: &[EntityId],
        name: Mention,
        except: Option<AttributeId>,
    ) -> Diagnostic {
        const MOST_COMPARED: usize = 2000;
        let attributes = entities.iter().flat_map(|&entity| self.all_attributes(entity));
        let except = except.map(|it| self[it].original);
        let candidates = attributes
            .take(MOST_COMPARED)
            .filter(|&it| Some(self[it].original) != except)
            .map(|it| self[it].name.text.as_str());
        let message = format!("`{}` has no attribute `{}`", self.describe(ty), name.text);
        let diagnostic = Diagnostic::new(Code::UnknownAttribute, name.span, message)
            .with_label("unknown attribute");
        let diagnostic =
            with_suggestions(diagnostic, name.span, &all_nearest(name.text, candidates));
        match self.form(ty) {
            Form::Entity(entity) => self.with_declaration(diagnostic, Declaration::Entity(entity)),
            Form::Select(select) => self.with_declaration(diagnostic, Declaration::Type(select)),
            _ => diagnostic,
        }
    }
}
