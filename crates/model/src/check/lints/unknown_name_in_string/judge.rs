//! Decides whether a string names a type or a role, and if not, what was meant.

use std::sync::OnceLock;

use expressc_source::words::{excerpt, nearest, nearest_within};
use la_arena::ArenaMap;

use super::near::NearNames;
use crate::names::string_flow::{NameString, UsedWith};
use crate::{
    AttributeId, AttributeKind, Declaration, EntityId, Model, QualifiedName, Resolution, SchemaId,
};

/// What TYPEOF gives without a schema's name.
const SIMPLE_NAMES: [&str; 11] = [
    "ARRAY", "BAG", "BINARY", "BOOLEAN", "INTEGER", "LIST", "LOGICAL", "NUMBER", "REAL", "SET",
    "STRING",
];

/// At most this many of the schemas that declare a name are considered for a suggestion.
const MOST_HOMES: usize = 16;

/// Whether a string that matches nothing is a mistake, or may have a good reason.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Likelihood {
    Mistake,
    /// The schema lacks the name, and has none that it is surely a typo for.
    MayBePruned,
    /// A short form puts its own name before that of another schema's type.
    MayBeForLongForm,
    /// Neither the schema nor the name is at hand.
    MayBeElsewhere,
}

/// Why a string matches nothing.
pub(super) struct Mismatch {
    pub message: String,
    /// The string that was probably meant, in upper case.
    pub meant: Option<String>,
    pub likelihood: Likelihood,
}

impl Mismatch {
    fn mistake(message: String, meant: Option<String>) -> Mismatch {
        let meant = meant.map(|it| it.to_ascii_uppercase());
        Mismatch { message, meant, likelihood: Likelihood::Mistake }
    }
}

/// `None` unless `text` has as many parts as `used_with` asks for.
fn parse_for(text: &str, used_with: UsedWith) -> Option<QualifiedName<'_>> {
    QualifiedName::parse(text)
        .filter(|it| it.attribute.is_none() == (used_with == UsedWith::TypeOf))
}

pub(super) struct Judge<'m> {
    model: &'m Model,
    type_names: ArenaMap<SchemaId, OnceLock<NearNames<'m>>>,
    schema_names: OnceLock<NearNames<'m>>,
}

impl<'m> Judge<'m> {
    pub fn new(model: &'m Model) -> Self {
        let type_names = model.schemas.iter().map(|(id, _)| (id, OnceLock::new())).collect();
        Self { model, type_names, schema_names: OnceLock::new() }
    }

    pub fn matches(&self, string: &NameString) -> bool {
        // With no early exit, the loop takes many bytes at a time.
        !string.value.text.bytes().fold(false, |any, it| any | it.is_ascii_lowercase())
            && self.names_something(&string.value.text, string)
    }

    /// Whether `text` would match if it stood where `string` does, letter case aside.
    fn names_something(&self, text: &str, string: &NameString) -> bool {
        let Some(parts) = parse_for(text, string.used_with) else {
            return match string.used_with {
                UsedWith::TypeOf => SIMPLE_NAMES.iter().any(|it| it.eq_ignore_ascii_case(text)),
                UsedWith::UsedIn => text.is_empty(),
                UsedWith::RolesOf => false,
            };
        };
        let model = self.model;
        match self.resolve(parts, string) {
            Resolution::Type { .. } | Resolution::TypeInError { .. } => true,
            Resolution::UnknownAttribute { entity, .. } => model[entity].is_incomplete,
            Resolution::Attribute { entity, attribute, .. }
            | Resolution::AmbiguousAttribute { entity, candidates: [attribute, _], .. } => {
                let is_role = model[model[attribute].original].is_stored()
                    && (string.used_with == UsedWith::UsedIn || model[attribute].entity == entity);
                is_role || model[entity].is_incomplete
            }
            Resolution::UnknownSchema
            | Resolution::UnknownType { .. }
            | Resolution::WrongKind { .. } => false,
        }
    }

    fn resolve(&self, parts: QualifiedName, string: &NameString) -> Resolution {
        parts.resolve(self.model, |name| self.model.schema_in_string(name, string.schema))
    }

    /// Why `string` matches nothing, unless an error that is reported may be the reason.
    pub fn mismatch(&self, string: &NameString) -> Option<Mismatch> {
        let text = &*string.value.text;
        let shown = excerpt(text, 200);
        if self.names_something(text, string) {
            let message = format!("`'{shown}'` is not in upper case");
            return Some(Mismatch::mistake(message, Some(text.to_owned())));
        }
        let squeezed: String = text.split_whitespace().collect();
        if !squeezed.is_empty() && self.names_something(&squeezed, string) {
            let message = "a name in a string cannot hold a space or a line break".to_owned();
            return Some(Mismatch::mistake(message, Some(squeezed)));
        }
        let Some(parts) = parse_for(text, string.used_with) else {
            let form = match string.used_with {
                UsedWith::TypeOf => "SCHEMA.TYPE",
                UsedWith::RolesOf | UsedWith::UsedIn => "SCHEMA.ENTITY.ATTRIBUTE",
            };
            let message = format!("`'{shown}'` is not of the form `'{form}'`");
            return Some(Mismatch::mistake(message, self.well_formed(string)));
        };
        match self.resolve(parts, string) {
            Resolution::Type { .. } | Resolution::TypeInError { .. } => None,
            Resolution::UnknownSchema => self.unknown_schema(parts, string),
            Resolution::UnknownType { schema } => self.unknown_type(schema, parts, string),
            Resolution::WrongKind { found, .. } => Some(self.wrong_kind(parts, found)),
            Resolution::UnknownAttribute { entity, .. } => self.unknown_attribute(entity, parts),
            Resolution::Attribute { attribute, .. }
            | Resolution::AmbiguousAttribute { candidates: [attribute, _], .. } => {
                self.not_a_role(attribute, parts)
            }
        }
    }

    /// `string` with a missing schema or full stop put in, or with a part too many left out.
    fn well_formed(&self, string: &NameString) -> Option<String> {
        const LONGEST: usize = 300;
        let text = Some(&*string.value.text).filter(|it| it.len() <= LONGEST && it.is_ascii())?;
        let qualified = format!("{}.{text}", self.model[string.schema].name);
        let split = (1..text.len()).flat_map(|at| {
            [&text[at..], &text[at + 1..]].map(|rest| format!("{}.{rest}", &text[..at]))
        });
        let shortened = [text.split_once('.').map(|it| it.1), text.rsplit_once('.').map(|it| it.0)];
        let others = shortened.into_iter().flatten().chain(nearest(text, SIMPLE_NAMES));
        let guesses = [qualified, text.replace("..", ".")].into_iter().chain(split);
        guesses
            .chain(others.map(str::to_owned))
            .find(|it| !it.is_empty() && self.names_something(it, string))
    }

    fn unknown_schema(&self, parts: QualifiedName, string: &NameString) -> Option<Mismatch> {
        let (model, here) = (self.model, &self.model[string.schema]);
        let file = &model[here.file];
        // A schema that is interfaced but missing is reported at the interface.
        if model
            .interfaces_of(here)
            .iter()
            .any(|it| Some(file.symbol(it.schema)) == model.symbols.find(parts.schema))
        {
            return None;
        }
        let known = self
            .schema_names
            .get_or_init(|| NearNames::new(model.schemas.values().map(|it| &*it.name.text)));
        let meant = [known.nearest(parts.schema, 2), Some(&*here.name.text)]
            .into_iter()
            .flatten()
            .map(|schema| QualifiedName { schema, ..parts }.to_string())
            .find(|it| self.names_something(it, string));
        let message = format!("there is no schema `{}` here", excerpt(parts.schema, 200));
        let likelihood = match (&meant, model.stands_alone(string.schema)) {
            (Some(_), _) => Likelihood::Mistake,
            (None, true) => Likelihood::MayBePruned,
            (None, false) => Likelihood::MayBeElsewhere,
        };
        Some(Mismatch { likelihood, ..Mismatch::mistake(message, meant) })
    }

    fn wrong_kind(&self, parts: QualifiedName, found: Declaration) -> Mismatch {
        let wanted = if parts.attribute.is_some() { "an entity" } else { "a type" };
        let kind = self.model.describe_kind(found);
        Mismatch::mistake(format!("`{}` is {kind}, not {wanted}", parts.ty), None)
    }

    fn unknown_attribute(&self, entity: EntityId, parts: QualifiedName) -> Option<Mismatch> {
        let (model, name) = (self.model, parts.attribute?);
        let names = model.all_attributes(entity).map(|it| &*model[it].name.text);
        let meant = nearest(name, names)
            .map(|it| QualifiedName { attribute: Some(it), ..parts }.to_string());
        let message = format!("`{}` has no attribute `{}`", parts.ty, excerpt(name, 200));
        Some(Mismatch::mistake(message, meant))
    }

    fn not_a_role(&self, attribute: AttributeId, parts: QualifiedName) -> Option<Mismatch> {
        let (model, name) = (self.model, parts.attribute?);
        let original = &model[model[attribute].original];
        let (message, meant) = match original.kind {
            AttributeKind::Explicit { .. } => (
                format!("ROLESOF gives `{name}` under the entity that declares it"),
                Some(QualifiedName { ty: &model[original.entity].name.text, ..parts }.to_string()),
            ),
            AttributeKind::Derived(_) => {
                (format!("`{name}` is derived, and only an explicit attribute is a role"), None)
            }
            AttributeKind::Inverse(_) => {
                (format!("`{name}` is an inverse, and only an explicit attribute is a role"), None)
            }
        };
        Some(Mismatch::mistake(message, meant))
    }

    fn unknown_type(
        &self,
        schema: SchemaId,
        parts: QualifiedName,
        string: &NameString,
    ) -> Option<Mismatch> {
        let model = self.model;
        let (scope, symbol) = (model[schema].scope, model.symbols.find(parts.ty));
        if model[schema].is_incomplete
            || symbol.is_some_and(|it| model.may_be_lost(Some(scope), it))
        {
            return None;
        }
        let name = excerpt(parts.ty, 200);
        let elsewhere = symbol.map_or(&[][..], |it| model.declared_anywhere(it));
        let visible = model.find_in(string.schema, parts.ty);
        // Long forms that are checked side by side have nothing to do with one another.
        let is_related = |home: SchemaId| {
            !model.stands_alone(string.schema) || model[home].file == model[string.schema].file
        };
        let homes = elsewhere.iter().filter(|it| it.1.named_type().is_some() && is_related(it.0));
        let homes: Vec<&(SchemaId, Declaration)> = homes.take(MOST_HOMES).collect();
        let nearest_first =
            if homes.len() > 1 { model.import_closure(&[string.schema]) } else { Vec::new() };
        let distance = |home| nearest_first.iter().position(|&it| it == home).unwrap_or(usize::MAX);
        if let Some(&(home, _)) =
            homes.into_iter().min_by_key(|it| (Some(it.1) != visible, distance(it.0)))
        {
            let message = format!("`{}` neither declares nor interfaces `{name}`", parts.schema);
            let meant = QualifiedName { schema: &model[home].name.text, ..parts }.to_string();
            let likelihood = if schema == string.schema {
                Likelihood::MayBeForLongForm
            } else {
                Likelihood::Mistake
            };
            return Some(Mismatch { likelihood, ..Mismatch::mistake(message, Some(meant)) });
        }
        let known = self.type_names[schema].get_or_init(|| {
            let types =
                model[scope].names.iter().filter(|it| it.1.declaration.named_type().is_some());
            NearNames::new(types.map(|(&symbol, _)| model.symbols.text(symbol)))
        });
        let near = known.nearest(parts.ty, (parts.ty.len() / 3).clamp(1, 2));
        let wanted = if parts.attribute.is_some() { "entity" } else { "type or entity" };
        let message = format!("`{}` has no {wanted} `{name}`", parts.schema);
        let mut mismatch =
            Mismatch::mistake(message, near.map(|ty| QualifiedName { ty, ..parts }.to_string()));
        if !near.is_some_and(|near| is_typo(parts.ty, near)) {
            mismatch.likelihood = Likelihood::MayBePruned;
        }
        Some(mismatch)
    }
}

/// Whether two near names differ as a typo would make them, and not as `point_2d` and `point_3d`,
/// `x_axis` and `y_axis`, or `fill_style` and `fill_tile` do.
fn is_typo(written: &str, near: &str) -> bool {
    const LETTERS_PER_EDIT: usize = 4;
    let digits = |name: &str| name.bytes().filter(u8::is_ascii_digit).collect::<Vec<_>>();
    let (words, near_words) = (written.split('_'), near.split('_'));
    let is_typo_in_word = |(a, b): (&str, &str)| {
        nearest_within(a, a.len().max(b.len()) / LETTERS_PER_EDIT, [b]).is_some()
    };
    digits(written) == digits(near)
        && (words.clone().count() != near_words.clone().count()
            || words.zip(near_words).all(is_typo_in_word))
}
