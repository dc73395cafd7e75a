//! Entities and their attributes.

use expressc_model::{AttributeId, EntityId, Model};

use super::Rule;
use super::rule::AnyRule;

view! {
    /// One ENTITY.
    ///
    /// ```
    /// let schemas = expressc::Compiler::new().schema("date_time_schema").compile()?;
    /// let entity = schemas.entity("calendar_date").unwrap();
    /// assert_eq!(entity.supertypes().next(), schemas.entity("date"));
    /// assert_eq!(entity.rules().next().unwrap().name(), "calendar_date.wr1");
    /// # Ok::<(), expressc::Error>(())
    /// ```
    Entity, EntityId
}

impl<'a> Entity<'a> {
    declared!();

    /// Whether it, or a SUBTYPE_CONSTRAINT, says ABSTRACT.
    pub fn is_abstract(self) -> bool {
        self.model.is_abstract(self.id)
    }

    /// Whether `other` is this entity or one of its supertypes, near or far.
    pub fn is_a(self, other: Entity) -> bool {
        std::ptr::eq(self.model, other.model) && self.model.is_subtype(self.id, other.id)
    }

    /// Its direct supertypes.
    pub fn supertypes(self) -> impl Iterator<Item = Entity<'a>> {
        self.model[self.id].supertypes.iter().map(move |&id| Entity { id, ..self })
    }

    /// Its direct subtypes.
    pub fn subtypes(self) -> impl Iterator<Item = Entity<'a>> {
        self.model[self.id].subtypes.iter().map(move |&id| Entity { id, ..self })
    }

    /// All its attributes, inherited ones included, each as last redeclared: those that have a
    /// place in a Part 21 record in that order, then the derived and inverse ones.
    pub fn attributes(self) -> impl Iterator<Item = Attribute<'a>> {
        attributes_of(self.model, &self.model[self.id].lineage).into_iter()
    }

    /// All the UNIQUE, WHERE and INVERSE rules that its instances must meet, its supertypes' first.
    pub fn rules(self) -> impl Iterator<Item = Rule<'a>> {
        self.model[self.id].lineage.iter().flat_map(move |&id| Entity { id, ..self }.own_rules())
    }

    pub(super) fn own_rules(self) -> impl Iterator<Item = Rule<'a>> {
        let (model, entity) = (self.model, &self.model[self.id]);
        let unique = entity.unique_rules.iter().copied().map(AnyRule::Unique);
        let inverse = entity
            .attributes
            .clone()
            .filter(move |&it| matches!(model[it].kind, expressc_model::AttributeKind::Inverse(_)));
        let all = unique
            .chain(entity.rules.iter().copied().map(AnyRule::Domain))
            .chain(inverse.map(AnyRule::Inverse));
        all.map(move |id| Rule { model, id })
    }
}

/// `entities` has every supertype before its subtypes.
pub(crate) fn attributes_of<'a>(model: &'a Model, entities: &[EntityId]) -> Vec<Attribute<'a>> {
    let mut attributes: Vec<Attribute> = Vec::new();
    for id in entities.iter().flat_map(|&entity| model[entity].attributes.clone()) {
        let earlier = model[id].redeclares.and_then(|_| {
            attributes.iter_mut().find(|it| model[it.id].original == model[id].original)
        });
        match earlier {
            Some(earlier) => earlier.id = id,
            None => attributes.push(Attribute { model, id }),
        }
    }
    attributes.sort_by_key(|attribute| !attribute.has_parameter());
    attributes
}

/// Where an attribute's value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AttributeKind {
    /// It is stored.
    Explicit,
    /// It is computed.
    Derived,
    /// It is the instances that refer to this one.
    Inverse,
}

view! {
    /// One declaration of an attribute.
    ///
    /// ```
    /// use expressc::{AttributeKind, Compiler};
    ///
    /// let schemas = Compiler::new().schema("measure_schema").compile()?;
    /// let dimensions = schemas.entity("si_unit").unwrap().attributes().next().unwrap();
    /// assert_eq!(dimensions.kind(), AttributeKind::Derived);
    /// assert!(dimensions.has_parameter(), "a record has `*` for it");
    /// # Ok::<(), expressc::Error>(())
    /// ```
    Attribute, AttributeId
}

impl<'a> Attribute<'a> {
    declared!();

    /// The entity that holds this declaration.
    pub fn entity(self) -> Entity<'a> {
        Entity { model: self.model, id: self.model[self.id].entity }
    }

    /// Where its value comes from.
    pub fn kind(self) -> AttributeKind {
        match self.model[self.id].kind {
            expressc_model::AttributeKind::Explicit { .. } => AttributeKind::Explicit,
            expressc_model::AttributeKind::Derived(_) => AttributeKind::Derived,
            expressc_model::AttributeKind::Inverse(_) => AttributeKind::Inverse,
        }
    }

    /// Whether it is explicit and OPTIONAL.
    pub fn is_optional(self) -> bool {
        matches!(
            self.model[self.id].kind,
            expressc_model::AttributeKind::Explicit { optional: true }
        )
    }

    /// Whether it has a place in a Part 21 record: it is explicit, or redeclares an explicit
    /// attribute as derived.
    pub fn has_parameter(self) -> bool {
        self.model[self.model[self.id].original].is_stored()
    }

    /// Its type in EXPRESS, such as `SET [1:?] OF pump`.
    pub fn type_text(self) -> String {
        self.model.describe_declared(self.model[self.id].ty)
    }

    /// The inherited declaration that it redeclares.
    pub fn redeclares(self) -> Option<Attribute<'a>> {
        self.model[self.id].redeclares.map(|id| Attribute { id, ..self })
    }
}
