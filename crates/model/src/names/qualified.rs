//! The one resolver of qualified names in strings: `'SCHEMA.TYPE'` as TYPEOF gives it (15.25),
//! and `'SCHEMA.ENTITY.ATTRIBUTE'` as ROLESOF gives it and USEDIN takes it (15.20, 15.26).
//!
//! ```text
//! let name = QualifiedName::parse("PLANT.PUMP.OWNER")?;
//! let role = name.resolve(model, |schema| model.schema_named(schema)).role(model)?;
//! ```
//!
//! Letter case is ignored here, as USEDIN ignores it. TYPEOF and ROLESOF give only upper case, so
//! a caller that stands in for them checks the case itself.

use std::fmt;

use crate::{
    AttributeId, AttributeSearch, Declaration, EntityId, Model, NamedType, Role, SchemaId,
};

/// `schema.ty` or `schema.ty.attribute`, split at its full stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct QualifiedName<'t> {
    pub schema: &'t str,
    /// The name that a type or entity has in that schema, which may come from AS.
    pub ty: &'t str,
    pub attribute: Option<&'t str>,
}

/// How far a [`QualifiedName`] could be resolved. Only [`Resolution::Type`] and
/// [`Resolution::Attribute`] are complete; the others say why resolution stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resolution {
    /// The caller knows no schema by the first part.
    UnknownSchema,
    /// The schema neither declares nor interfaces the second part.
    UnknownType { schema: SchemaId },
    /// The schema has the second part, but an error reported elsewhere has left it unresolved.
    TypeInError { schema: SchemaId },
    /// The second part is neither a type nor an entity, or is no entity though a third follows.
    WrongKind { schema: SchemaId, found: Declaration },
    /// A name of two parts.
    Type { schema: SchemaId, ty: NamedType },
    /// The entity neither declares nor inherits the third part.
    UnknownAttribute { schema: SchemaId, entity: EntityId },
    /// The entity inherits two different attributes by that name (9.2.3.3).
    AmbiguousAttribute { schema: SchemaId, entity: EntityId, candidates: [AttributeId; 2] },
    /// A name of three parts. `attribute` is the entity's most specific declaration of it, and may
    /// be derived or inverse.
    Attribute { schema: SchemaId, entity: EntityId, attribute: AttributeId },
}

impl<'t> QualifiedName<'t> {
    /// `None` unless `text` has two or three parts. `'INTEGER'` and `''` are not qualified names.
    pub fn parse(text: &'t str) -> Option<Self> {
        let mut stops = memchr::memchr_iter(b'.', text.as_bytes());
        let (first, second) = (stops.next()?, stops.next());
        let (schema, ty) = (&text[..first], &text[first + 1..second.unwrap_or(text.len())]);
        let attribute = second.map(|stop| &text[stop + 1..]);
        stops.next().is_none().then_some(Self { schema, ty, attribute })
    }

    /// Resolves the parts from left to right. `find_schema` is given the first part, and decides
    /// which schemas count: all those of the model, say, or only those that govern a data file.
    pub fn resolve(
        self,
        model: &Model,
        find_schema: impl FnOnce(&str) -> Option<SchemaId>,
    ) -> Resolution {
        let Some(schema) = find_schema(self.schema) else { return Resolution::UnknownSchema };
        let Some(found) = model.find_in(schema, self.ty) else {
            return Resolution::UnknownType { schema };
        };
        let (entity, attribute) = match (found.named_type(), self.attribute) {
            (Some(ty), None) => return Resolution::Type { schema, ty },
            (Some(NamedType::Entity(entity)), Some(attribute)) => (entity, attribute),
            _ if found == Declaration::Unknown => return Resolution::TypeInError { schema },
            _ => return Resolution::WrongKind { schema, found },
        };
        match model.symbols.find(attribute).map(|name| model.find_attribute(entity, name)) {
            Some(AttributeSearch::Found(attribute)) => {
                Resolution::Attribute { schema, entity, attribute }
            }
            Some(AttributeSearch::Ambiguous(one, other)) => {
                Resolution::AmbiguousAttribute { schema, entity, candidates: [one, other] }
            }
            Some(AttributeSearch::Absent) | None => Resolution::UnknownAttribute { schema, entity },
        }
    }
}

impl fmt::Display for QualifiedName<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}.{}", self.schema, self.ty)?;
        self.attribute.map_or(Ok(()), |attribute| write!(formatter, ".{attribute}"))
    }
}

impl Resolution {
    /// The type that a complete name of two parts means.
    pub fn named_type(self) -> Option<NamedType> {
        match self {
            Self::Type { ty, .. } => Some(ty),
            _ => None,
        }
    }

    /// The role that a complete name of three parts means.
    pub fn role(self, model: &Model) -> Option<Role> {
        match self {
            Self::Attribute { entity, attribute, .. } => {
                Some(Role { entity, attribute: model[attribute].original })
            }
            _ => None,
        }
    }

    /// What the first part means, whether or not the others were resolved.
    pub fn schema(self) -> Option<SchemaId> {
        match self {
            Self::UnknownSchema => None,
            Self::UnknownType { schema }
            | Self::TypeInError { schema }
            | Self::WrongKind { schema, .. }
            | Self::Type { schema, .. }
            | Self::UnknownAttribute { schema, .. }
            | Self::AmbiguousAttribute { schema, .. }
            | Self::Attribute { schema, .. } => Some(schema),
        }
    }

    /// What the second part means, of whatever kind, and whether or not a third was resolved.
    pub fn declaration(self) -> Option<Declaration> {
        match self {
            Self::UnknownSchema | Self::UnknownType { .. } | Self::TypeInError { .. } => None,
            Self::WrongKind { found, .. } => Some(found),
            Self::Type { ty, .. } => Some(ty.into()),
            Self::UnknownAttribute { entity, .. }
            | Self::AmbiguousAttribute { entity, .. }
            | Self::Attribute { entity, .. } => Some(Declaration::Entity(entity)),
        }
    }

    /// What the third part means: no attribute, one, or two if it is ambiguous.
    pub fn attributes(&self) -> &[AttributeId] {
        match self {
            Self::Attribute { attribute, .. } => std::slice::from_ref(attribute),
            Self::AmbiguousAttribute { candidates, .. } => candidates,
            _ => &[],
        }
    }
}

impl Model {
    /// The schema that `name` means in a string written in `here`. Two files may declare schemas
    /// of one name, so `here` comes first.
    pub fn schema_in_string(&self, name: &str, here: SchemaId) -> Option<SchemaId> {
        let is_here = self[here].name.text.eq_ignore_ascii_case(name);
        if is_here { Some(here) } else { self.schema_named(name) }
    }
}
