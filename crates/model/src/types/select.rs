//! The members of SELECTs and the items of enumerations, after extension (8.4).

use rustc_hash::FxHashSet;

use crate::types::inferred::Sorts;
use crate::{DefinedId, EntityId, Model, Name, NamedType, Ty, Underlying};

/// All that a SELECT admits, with nested SELECTs replaced by their members.
#[derive(Debug, Default)]
pub struct Members {
    /// In order of id.
    pub entities: Vec<EntityId>,
    /// The defined types that are no SELECT themselves.
    pub types: Vec<DefinedId>,
    /// The nested SELECTs, and the types that rename one.
    pub selects: Vec<DefinedId>,
    /// Whether a schema that is not at hand could add to it.
    pub is_open: bool,
    pub(crate) sorts: Sorts,
}

impl Model {
    /// The members of `select` under every extension in the model.
    pub fn members(&self, select: DefinedId) -> &Members {
        self[select].members.get_or_init(|| self.members_among(select, &|_| true))
    }

    /// The members of `select`, from only the extensions for which `counts` is true.
    pub fn members_among(&self, select: DefinedId, counts: &impl Fn(DefinedId) -> bool) -> Members {
        let mut all = Members::default();
        let mut seen = FxHashSet::from_iter([select]);
        let mut pending = vec![self[select].root];
        while let Some(select) = pending.pop() {
            if self[select].is_extensible {
                all.is_open = true;
                let entities_only = self.admits_only_entities(select);
                all.sorts = all.sorts | if entities_only { Sorts::ENTITY } else { Sorts::ALL };
            }
            for source in self.contributors(select, counts) {
                if self[source].is_incomplete {
                    (all.is_open, all.sorts) = (true, Sorts::ALL);
                }
                let Underlying::Select { members, .. } = &self[source].underlying else { continue };
                for &member in members {
                    match member {
                        NamedType::Entity(entity) => all.entities.push(entity),
                        NamedType::Defined(defined) if !seen.insert(defined) => {}
                        NamedType::Defined(defined) if self.is_select(defined) => {
                            all.selects.push(defined);
                            pending.push(self[defined].root);
                        }
                        NamedType::Defined(defined) => {
                            all.sorts = all.sorts | self.sorts(Ty::defined(defined));
                            all.types.push(defined);
                        }
                    }
                }
            }
        }
        all.entities.sort_unstable();
        all.entities.dedup();
        if !all.entities.is_empty() {
            all.sorts = all.sorts | Sorts::ENTITY;
        }
        all
    }

    /// The items of an enumeration, from only the extensions for which `counts` is true.
    pub fn items_among(&self, ty: DefinedId, counts: &impl Fn(DefinedId) -> bool) -> Vec<&Name> {
        let sources = self.contributors(self[ty].root, counts).into_iter();
        let lists = sources.map(|source| match &self[source].underlying {
            Underlying::Enumeration(items) => items.as_slice(),
            _ => &[],
        });
        let mut seen = FxHashSet::default();
        lists.flatten().filter(|item| seen.insert(item.symbol)).collect()
    }

    /// The types whose lists make up `ty`: its bases, itself and its extensions, but not its
    /// bases' other extensions.
    pub fn contributors(
        &self,
        ty: DefinedId,
        counts: &impl Fn(DefinedId) -> bool,
    ) -> Vec<DefinedId> {
        let mut found: Vec<DefinedId> = self.bases(ty).collect();
        found.reverse();
        let mut pending = self[ty].extensions.clone();
        while let Some(extension) = pending.pop() {
            pending.extend(&self[extension].extensions);
            if counts(extension) {
                found.push(extension);
            }
        }
        found
    }

    /// `ty`, then what it is BASED_ON, and so on.
    pub fn bases(&self, ty: DefinedId) -> impl Iterator<Item = DefinedId> {
        std::iter::successors(Some(ty), |&ty| self[ty].based_on)
    }

    /// The type at the start of the BASED_ON chain that leads to `ty`.
    pub fn first_base(&self, ty: DefinedId) -> DefinedId {
        self.bases(self[ty].root).last().unwrap_or(ty)
    }

    pub fn is_select(&self, ty: DefinedId) -> bool {
        matches!(self[self[ty].root].underlying, Underlying::Select { .. })
    }

    pub(crate) fn admits_only_entities(&self, select: DefinedId) -> bool {
        self.bases(select).any(|base| {
            matches!(self[base].underlying, Underlying::Select { generic_entity: true, .. })
        })
    }
}
