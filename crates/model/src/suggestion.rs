//! "Did you mean": the names that a misspelt one may be replaced with. Tools apply these fixes
//! unread, so a name is offered only if it would be legal where it is put.

use expressc_source::words::{nearest, nearest_within, quoted_list};
use expressc_source::{Diagnostic, Fix, Span};
use smol_str::SmolStr;

use crate::resolve::scope::Wanted;
use crate::types::compatibility::Fit;
use crate::{
    AttributeId, AttributeSearch, BuiltinFunction, BuiltinProcedure, Declaration, DefinedId,
    EntityId, Form, Model, ScopeId, Symbol, Ty, Underlying,
};

/// No more equally near names than this are offered.
const MOST_OFFERED: usize = 4;

const SIMPLE_TYPES: [&str; 7] =
    ["BINARY", "BOOLEAN", "INTEGER", "LOGICAL", "NUMBER", "REAL", "STRING"];

/// A name that means nothing, and what is known about where it stands.
#[derive(Clone, Debug)]
pub(crate) struct UnknownName {
    pub text: SmolStr,
    pub scope: Option<ScopeId>,
    pub wanted: Wanted,
    /// The entity whose attributes are in scope.
    pub entity: Option<EntityId>,
    /// Never suggested: `pump_2` is no help in `ENTITY pump_2 SUBTYPE OF (pump)`.
    pub defining: Option<Defining>,
    pub usage: Usage,
    /// The variables of QUERY, REPEAT and standalone input that are spelt like it.
    pub near_variables: Vec<SmolStr>,
}

/// What is being defined in terms of a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Defining {
    Declaration(Declaration),
    Attribute(AttributeId),
}

/// What is done with a name in an expression.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Usage {
    /// It is read where a value of this type is expected.
    Read(Ty),
    /// It stands before `.` and this attribute or item.
    Qualified(Symbol),
    /// It is assigned to, or passed to a VAR parameter.
    Changed,
}

/// The candidates that `word` is most likely a misspelling of, in alphabetical order.
pub(crate) fn all_nearest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Vec<&'a str> {
    let mut candidates: Vec<&str> = candidates.into_iter().collect();
    let Some(first) = nearest(word, candidates.iter().copied()) else { return Vec::new() };
    let edits = (0..word.len()).find(|&it| nearest_within(word, it, [first]).is_some());
    let next = |previous: &&str| {
        candidates.retain(|it| !it.eq_ignore_ascii_case(previous));
        nearest_within(word, edits?, candidates.iter().copied())
    };
    std::iter::successors(Some(first), next).take(MOST_OFFERED).collect()
}

/// Adds "did you mean", and for each of `names` a fix that writes it over `misspelt`.
pub(crate) fn with_suggestions(
    diagnostic: Diagnostic,
    misspelt: Span,
    names: &[impl AsRef<str>],
) -> Diagnostic {
    if names.is_empty() {
        return diagnostic;
    }
    let names = names.iter().map(AsRef::as_ref);
    diagnostic
        .with_help(format!("did you mean {}?", quoted_list(names.clone(), "or")))
        .with_fixes(names.map(|it| Fix::replace(misspelt, it)))
}

impl UnknownName {
    /// What to write in its stead, the likeliest first.
    pub fn suggestions(&self, model: &Model) -> Vec<String> {
        let declared = model.scopes_from(self.scope).flat_map(|scope| &scope.names);
        let declared = declared
            .filter(|(_, it)| self.admits(model, it.declaration))
            .map(|(&symbol, it)| model.spelling(symbol, it.declaration));
        let attributes = self.entity.iter().flat_map(|&entity| model.all_attributes(entity));
        let attributes = attributes.filter(|&it| self.admits_attribute(model, it));
        let mut candidates: Vec<&str> =
            declared.chain(attributes.map(|it| model[it].name.text.as_str())).collect();
        candidates.extend(self.near_variables.iter().map(SmolStr::as_str));
        match self.wanted {
            Wanted::Value if self.admits_items() => candidates.extend(self.visible_items(model)),
            Wanted::Type => candidates.extend(SIMPLE_TYPES),
            Wanted::Function => candidates.extend(BuiltinFunction::ALL.iter().map(|it| it.name())),
            Wanted::Procedure => {
                candidates.extend(BuiltinProcedure::ALL.iter().map(|it| it.name()))
            }
            Wanted::Value | Wanted::Entity => {}
        }
        candidates.retain(|it| !it.eq_ignore_ascii_case(&self.text));
        let mut near = all_nearest(&self.text, candidates);
        near.sort_by_key(|name| !self.is_near_variable(name));
        near.into_iter().flat_map(|name| self.ways_to_write(model, name)).collect()
    }

    fn is_near_variable(&self, name: &str) -> bool {
        self.near_variables.iter().any(|it| it.eq_ignore_ascii_case(name))
    }

    fn admits(&self, model: &Model, declaration: Declaration) -> bool {
        let is_circular = match (self.defining, declaration) {
            // The later locals have no value yet either (9.5.4).
            (
                Some(Defining::Declaration(Declaration::Variable(own, first))),
                Declaration::Variable(algorithm, slot),
            ) => own == algorithm && slot >= first,
            (defining, _) => defining == Some(Defining::Declaration(declaration)),
        };
        match (declaration, self.usage) {
            // A placeholder is itself a name in error.
            (Declaration::Unknown, _) => false,
            _ if is_circular => false,
            _ if self.wanted != Wanted::Value => model.is_wanted(declaration, self.wanted),
            (Declaration::Variable(..), _) => true,
            (_, Usage::Changed) => false,
            (Declaration::Entity(entity), _) => model.is_population(self.scope, entity),
            (Declaration::Type(ty), Usage::Qualified(item)) => matches!(
                model.form(Ty::defined(ty)),
                Form::Enumeration(root) if model.types_listing_item(root, item).next().is_some()
            ),
            (Declaration::Algorithm(id), _) if model[id].parameter_count > 0 => false,
            _ => model.is_wanted(declaration, Wanted::Value),
        }
    }

    fn admits_attribute(&self, model: &Model, attribute: AttributeId) -> bool {
        !matches!(self.defining, Some(Defining::Attribute(own)) if model[own].original == model[attribute].original)
    }

    fn admits_items(&self) -> bool {
        matches!(self.usage, Usage::Read(_))
    }

    fn visible_items<'m>(&self, model: &'m Model) -> impl Iterator<Item = &'m str> {
        let scope = self.scope;
        model.defined_types.iter().flat_map(move |(id, ty)| {
            let items = match &ty.underlying {
                Underlying::Enumeration(items) if model.is_nameable(scope, id) => items.as_slice(),
                _ => &[],
            };
            items.iter().map(|item| item.text.as_str())
        })
    }

    /// `name` itself if it has one meaning here. An item that is ambiguous or hidden is qualified
    /// with its enumeration, and any other hidden name cannot be written at all.
    fn ways_to_write(&self, model: &Model, name: &str) -> Vec<String> {
        let is_bare = self.wanted != Wanted::Value || self.is_near_variable(name);
        let Some(symbol) = model.symbols.find(name).filter(|_| !is_bare) else {
            return vec![name.to_owned()];
        };
        let attribute =
            self.entity.map_or(AttributeSearch::Absent, |it| model.find_attribute(it, symbol));
        let mut owners = model.enumerations_with(self.scope, symbol);
        let is_enough = match (attribute, model.resolve(self.scope, symbol, Wanted::Value)) {
            (AttributeSearch::Found(attribute), _) => self.admits_attribute(model, attribute),
            (AttributeSearch::Ambiguous(..), _) => false,
            (_, Some(found)) if self.admits(model, found) => true,
            (_, Some(Declaration::Variable(..) | Declaration::Constant(_))) => false,
            _ => self.admits_items() && owners.len() == 1,
        };
        match self.usage {
            _ if is_enough => vec![name.to_owned()],
            Usage::Read(expected) => {
                let fits = |ty: DefinedId| model.fit(Ty::defined(ty), expected) != Fit::Never;
                if owners.iter().copied().any(fits) {
                    owners.retain(|it| fits(*it));
                }
                let qualifiers = owners.into_iter().filter_map(|it| self.qualifier(model, it));
                qualifiers.map(|ty| format!("{ty}.{name}")).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The name in scope of `enumeration`, or else of a base or extension of it.
    fn qualifier<'m>(&self, model: &'m Model, enumeration: DefinedId) -> Option<&'m str> {
        let family = std::iter::once(enumeration).chain(model.contributors(enumeration, &|_| true));
        family.filter(|&it| model.is_nameable(self.scope, it)).map(Declaration::Type).find_map(
            |ty| {
                let names = model.scopes_from(self.scope).flat_map(|scope| &scope.names);
                let names = names.filter(|(_, it)| it.declaration == ty);
                names.map(|(&symbol, _)| model.spelling(symbol, ty)).min()
            },
        )
    }
}
