//! Questions about subtypes and inherited attributes.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{AttributeId, EntityId, Model, Symbol};

/// The most supertypes that an entity may have, direct and indirect together. A chain of defined
/// types or of BASED_ON has the same limit.
pub const MAX_SUPERTYPES: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AttributeSearch {
    /// The most specific declaration.
    Found(AttributeId),
    /// Two different attributes bear the name (9.2.3.3).
    Ambiguous(AttributeId, AttributeId),
    Absent,
}

impl AttributeSearch {
    pub fn found(self) -> Option<AttributeId> {
        match self {
            Self::Found(attribute) => Some(attribute),
            _ => None,
        }
    }
}

impl Model {
    /// An entity counts as its own subtype.
    #[inline]
    pub fn is_subtype(&self, entity: EntityId, supertype: EntityId) -> bool {
        self[entity].lineage.contains(&supertype)
    }

    /// `entity`, then every subtype once.
    pub fn descendants(&self, entity: EntityId) -> Vec<EntityId> {
        let mut found = vec![entity];
        let mut seen = FxHashSet::default();
        let mut next = 0;
        while let Some(&entity) = found.get(next) {
            found.extend(self[entity].subtypes.iter().filter(|subtype| seen.insert(**subtype)));
            next += 1;
        }
        found
    }

    /// Whether some declared entity is both an `a` and a `b`, of which neither is the other's
    /// subtype. Two lines of descent can meet only in an entity with several supertypes.
    pub(crate) fn have_common_subtype(&self, a: EntityId, b: EntityId) -> bool {
        let meetings = self.meetings_below.get_or_init(|| {
            let mut below: FxHashMap<EntityId, Vec<EntityId>> = FxHashMap::default();
            for (id, entity) in self.entities.iter().filter(|it| it.1.supertypes.len() > 1) {
                entity.lineage.iter().for_each(|&it| below.entry(it).or_default().push(id));
            }
            below
        });
        let (Some(a), Some(b)) = (meetings.get(&a), meetings.get(&b)) else { return false };
        let (few, many) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        few.iter().any(|it| many.binary_search(it).is_ok())
    }

    /// The attribute that `name` means inside `entity`.
    pub fn find_attribute(&self, entity: EntityId, name: Symbol) -> AttributeSearch {
        if !self.attributes_by_name.contains_key(&name) {
            return AttributeSearch::Absent;
        }
        let lineage = self[entity].lineage.iter().rev();
        let mut matches = lineage.filter_map(|&entity| self.own_attributes.get(&(entity, name)));
        let Some(&nearest) = matches.next() else { return AttributeSearch::Absent };
        // A subtype's own attribute hides an inherited namesake, which is reported once, where
        // it is declared.
        if self[nearest].entity == entity {
            return AttributeSearch::Found(nearest);
        }
        let rival = matches.find(|&&other| {
            self[other].original != self[nearest].original
                && !self.is_subtype(self[self[nearest].original].entity, self[other].entity)
        });
        match rival {
            Some(&rival) => AttributeSearch::Ambiguous(rival, nearest),
            None => AttributeSearch::Found(nearest),
        }
    }

    /// The attribute declarations of `entity` and its supertypes, supertypes first.
    pub fn all_attributes(&self, entity: EntityId) -> impl Iterator<Item = AttributeId> {
        self[entity].lineage.iter().flat_map(|&entity| self[entity].attributes.clone())
    }

    /// The attributes that the constructor of `entity` takes (9.2.6).
    pub fn stored_attributes(&self, entity: EntityId) -> impl Iterator<Item = AttributeId> {
        self[entity].attributes.clone().filter(|&attribute| self[attribute].is_stored())
    }

    /// The last declaration of `attribute` that `entity` has or inherits.
    pub fn latest_declaration(&self, entity: EntityId, attribute: AttributeId) -> AttributeId {
        let original = self[attribute].original;
        let latest = self[entity].lineage.iter().rev().find_map(|&entity| {
            let redeclaration = self.redeclarations.get(&(entity, original)).copied();
            redeclaration.or((self[original].entity == entity).then_some(original))
        });
        latest.unwrap_or(attribute)
    }

    /// Whether `entity` says so itself, or any SUBTYPE_CONSTRAINT says it.
    pub fn is_abstract(&self, entity: EntityId) -> bool {
        self[entity].constraints.iter().any(|&constraint| self[constraint].is_abstract)
    }
}
