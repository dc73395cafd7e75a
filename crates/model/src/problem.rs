//! Faults found in a schema, and the hints that are worked out only when one is reported.

use expressc_source::{Code, Diagnostic, Fix, Span};
use expressc_syntax::Token;
use smol_str::SmolStr;

use crate::library::OfferKind;
use crate::resolve::edits::interface_text;
use crate::resolve::scope::Wanted;
use crate::suggestion::{UnknownName, Usage, with_suggestions};
use crate::{
    Attribute, Declaration, EntityId, InterfaceKind, Model, Offer, SchemaId, ScopeId, Symbol, Ty,
};

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub diagnostic: Diagnostic,
    pub cause: Cause,
}

#[derive(Clone, Debug)]
pub(crate) enum Cause {
    Plain,
    /// Holds what a hint needs. The hint is put off, as it compares the name with all in scope.
    UnknownName(UnknownName),
    /// An interface lists a name that this schema lacks.
    NotIn(SchemaId),
    /// It follows from another error, and is shown only if that one is not.
    Consequence,
    /// Interfaces bring two declarations under one name. That is reported once, however many
    /// schemas it happens in.
    Clash(Declaration, Declaration, Symbol),
}

impl From<Diagnostic> for Problem {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostic, cause: Cause::Plain }
    }
}

/// A name as it is written at one location.
#[derive(Clone, Copy)]
pub(crate) struct Mention<'a> {
    pub symbol: Symbol,
    pub text: &'a SmolStr,
    pub span: Span,
}

impl Problem {
    pub fn consequence(mention: Mention) -> Problem {
        let message = format!("`{}` is unresolved because of an earlier error", mention.text);
        let diagnostic = Diagnostic::new(Code::UnknownName, mention.span, message);
        Problem { diagnostic, cause: Cause::Consequence }
    }
}

impl Model {
    /// The declaration of the wanted kind that `mention` means.
    #[inline(always)]
    pub(crate) fn look_up(
        &self,
        scope: Option<ScopeId>,
        mention: Mention,
        wanted: Wanted,
    ) -> Result<Declaration, Box<Problem>> {
        match self.resolve(scope, mention.symbol, wanted) {
            Some(found) if found != Declaration::Unknown && self.is_wanted(found, wanted) => {
                Ok(found)
            }
            found => Err(self.failed_look_up(scope, mention, wanted, found)),
        }
    }

    #[cold]
    fn failed_look_up(
        &self,
        scope: Option<ScopeId>,
        mention: Mention,
        wanted: Wanted,
        found: Option<Declaration>,
    ) -> Box<Problem> {
        Box::new(match found {
            Some(Declaration::Unknown) => Problem::consequence(mention),
            Some(found) => self.wrong_kind(mention, found, wanted).into(),
            None => self.unknown_name(scope, mention, wanted, None),
        })
    }

    pub(crate) fn unknown_name(
        &self,
        scope: Option<ScopeId>,
        mention: Mention,
        wanted: Wanted,
        entity: Option<EntityId>,
    ) -> Problem {
        // The parser has reported a reserved word that it took for a name.
        if Token::keyword(mention.text).is_some_and(|it| !it.is_new_in_edition_2())
            || self.may_be_lost(scope, mention.symbol)
            || wanted == Wanted::Value && self.may_be_lost_item(scope, mention.symbol)
            || entity.is_some_and(|it| self[it].is_incomplete)
        {
            return Problem::consequence(mention);
        }
        let message = format!("unknown {} `{}`", wanted.noun(), mention.text);
        Problem {
            diagnostic: Diagnostic::new(Code::UnknownName, mention.span, message)
                .with_label("not found in this scope"),
            cause: Cause::UnknownName(UnknownName {
                text: mention.text.clone(),
                scope,
                wanted,
                entity,
                defining: None,
                usage: Usage::Read(Ty::ANY),
                near_variables: Vec::new(),
            }),
        }
    }

    pub(crate) fn wrong_kind(
        &self,
        mention: Mention,
        found: Declaration,
        wanted: Wanted,
    ) -> Diagnostic {
        let expected = match wanted {
            Wanted::Value => "a value",
            Wanted::Type => "a type",
            Wanted::Entity => "an entity",
            Wanted::Function => "a function",
            Wanted::Procedure => "a procedure",
        };
        let message =
            format!("`{}` is {}, not {expected}", mention.text, self.describe_kind(found));
        let diagnostic = Diagnostic::new(Code::WrongKind, mention.span, message)
            .with_label(format!("expected {expected}"));
        self.with_declaration(diagnostic, found)
    }

    /// Adds a label where `declaration` stands.
    pub(crate) fn with_declaration(
        &self,
        diagnostic: Diagnostic,
        declaration: Declaration,
    ) -> Diagnostic {
        match self.name_of(declaration) {
            Some(name) => diagnostic.with_related(name.span, format!("`{name}` is declared here")),
            None => diagnostic,
        }
    }

    /// The diagnostic of `problem`, with its hint.
    pub(crate) fn with_hint(&self, problem: &Problem) -> Diagnostic {
        let diagnostic = problem.diagnostic.clone();
        let Cause::UnknownName(name @ UnknownName { text, scope, wanted, entity, .. }) =
            &problem.cause
        else {
            return diagnostic;
        };
        let symbol = self.symbols.find(text);
        let outside = scope
            .zip(symbol)
            .filter(|_| name.near_variables.is_empty())
            .and_then(|(scope, symbol)| self.interface_hint(&diagnostic, scope, symbol, *wanted));
        outside.unwrap_or_else(|| {
            let near = name.suggestions(self);
            if !near.is_empty() {
                return with_suggestions(diagnostic, problem.diagnostic.span, &near);
            }
            let help =
                entity.zip(symbol).and_then(|(entity, name)| self.subtype_hint(entity, name));
            let library = scope.filter(|_| help.is_none());
            match library.and_then(|scope| Some((scope, self.best_offer(scope, text, *wanted)?))) {
                Some((scope, offer)) => {
                    let interface = interface_to_add(&offer.schema, text, *wanted);
                    let fix = self.add_interface(&self[self[scope].schema], &interface);
                    diagnostic.with_help(format!("add `{interface}`")).with_fixes(fix)
                }
                None => Diagnostic { help, ..diagnostic },
            }
        })
    }

    /// A bare name is never a subtype's attribute, though `SELF.name` may be (12.7.3).
    fn subtype_hint(&self, entity: EntityId, name: Symbol) -> Option<String> {
        let mut namesakes = self.attributes_named(name).iter().map(|&it| &self[it]);
        let Attribute { name, entity: owner, .. } =
            namesakes.find(|it| self.is_subtype(it.entity, entity))?;
        let owner = &self[*owner].name;
        Some(format!("it belongs to the subtype `{owner}`: write `SELF\\{owner}.{name}`"))
    }

    /// `symbol` spelt as `declaration` spells it, or in lower case if it is an AS name.
    pub(crate) fn spelling(&self, symbol: Symbol, declaration: Declaration) -> &str {
        match self.name_of(declaration) {
            Some(name) if name.symbol == symbol => &name.text,
            _ => self.symbols.text(symbol),
        }
    }

    /// The declarations in other schemas that would give `name` a meaning if they were interfaced;
    /// for an enumeration item, its types.
    pub(crate) fn uninterfaced(
        &self,
        scope: ScopeId,
        name: Symbol,
        wanted: Wanted,
    ) -> impl Iterator<Item = (SchemaId, Declaration)> {
        const MOST: usize = 16;
        let declared = self.declared_anywhere(name).iter().copied().take(MOST);
        let enumerations = self.enumerations_by_item.get(&name).filter(|_| wanted == Wanted::Value);
        let enumerations = enumerations.into_iter().flatten().take(MOST);
        declared
            .filter(move |it| self.is_wanted(it.1, wanted))
            .chain(enumerations.map(|&ty| (self.schema_of(self[ty].scope), Declaration::Type(ty))))
            .filter(move |it| it.0 != self.schema_of(scope))
    }

    /// The schema and the name, if one more interface there would mend `problem`.
    pub(crate) fn missing_interface(&self, problem: &Problem) -> Option<(SchemaId, Symbol)> {
        let &Cause::UnknownName(UnknownName { ref text, scope: Some(scope), wanted, .. }) =
            &problem.cause
        else {
            return None;
        };
        let (schema, name) = (self.schema_of(scope), self.symbols.find(text)?);
        self.uninterfaced(scope, name, wanted).next().map(|_| (schema, name))
    }

    /// Says how to reach a name that another schema declares.
    fn interface_hint(
        &self,
        diagnostic: &Diagnostic,
        scope: ScopeId,
        symbol: Symbol,
        wanted: Wanted,
    ) -> Option<Diagnostic> {
        let here = &self[self[scope].schema];
        let nearest_first = self.import_closure(&[self[scope].schema]);
        let distance =
            |schema| nearest_first.iter().position(|&it| it == schema).unwrap_or(usize::MAX);
        let (source, declaration) =
            self.uninterfaced(scope, symbol, wanted).min_by_key(|it| distance(it.0))?;
        let schema = &self[source];
        let name = self.name_of(declaration)?;
        let aliases = self[here.scope].names.iter().filter(|(_, it)| it.declaration == declaration);
        let diagnostic = self.with_declaration(diagnostic.clone(), declaration);
        Some(match aliases.map(|(&alias, it)| (alias, it.span)).min() {
            Some((alias, span)) => {
                let alias = self.symbols.text(alias);
                let fix = (name.symbol == symbol).then(|| Fix::replace(diagnostic.span, alias));
                diagnostic
                    .with_related(span, "renamed here")
                    .with_help(format!("this schema knows it as `{alias}`"))
                    .with_fixes(fix)
            }
            None => {
                let interface = interface_to_add(&schema.name.text, &name.text, wanted);
                // An item's enumeration may be declared in a function, or have a name that is taken.
                let can_add = self.find_in(source, &name.text) == Some(declaration)
                    && !self[here.scope].names.contains_key(&name.symbol);
                let fix = self.add_interface(here, &interface).filter(|_| can_add);
                diagnostic.with_help(format!("add `{interface}`")).with_fixes(fix)
            }
        })
    }

    /// The declaration of `name` in a schema outside the model that is most likely meant.
    fn best_offer(&self, scope: ScopeId, name: &str, wanted: Wanted) -> Option<Offer> {
        let library =
            self.library.as_ref().filter(|_| self.is_named(self[self[scope].schema].file))?;
        let suits = |offer: &Offer| match offer.kind {
            OfferKind::Entity => matches!(wanted, Wanted::Entity | Wanted::Type | Wanted::Function),
            OfferKind::Type => wanted == Wanted::Type,
            OfferKind::Constant => wanted == Wanted::Value,
            OfferKind::Function => wanted == Wanted::Function,
            OfferKind::Procedure => wanted == Wanted::Procedure,
        };
        let offers = library
            .offers(name)
            .into_iter()
            .filter(|it| suits(it) && self.schema_named(&it.schema).is_none());
        // The smallest schema is the short form; a long form only repeats its declarations.
        offers.min_by_key(|it| it.schema_size)
    }
}

fn interface_to_add(schema: &str, name: &str, wanted: Wanted) -> String {
    let kind = if wanted == Wanted::Entity { InterfaceKind::Use } else { InterfaceKind::Reference };
    interface_text(kind, schema, name)
}
