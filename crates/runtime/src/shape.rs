//! What all instances of one entity combination share: their types, and where each attribute is.

use expressc_model::{
    AggregateKind, AttributeId, AttributeKind, DefinedId, EntityId, Model, NamedType, Symbol,
    index_of,
};
use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::type_set::{Closure, entity_bit};
use crate::{Context, RuntimeTypeId, TypeKind};

/// An attribute by its name or by its original declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key(u32);

impl Key {
    const VACANT: Key = Key(u32::MAX);

    pub fn named(name: Symbol) -> Key {
        Key(name.0 << 1)
    }

    pub fn declared(model: &Model, attribute: AttributeId) -> Key {
        Key((index_of(model[attribute].original) as u32) << 1 | 1)
    }
}

/// How to get an attribute's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// From a record's parameters or a constructed instance's values.
    Stored {
        offset: u32,
        runtime_type: RuntimeTypeId,
        reading: Reading,
    },
    /// Both hold the last redeclaration.
    Derived(AttributeId),
    Inverse(AttributeId),
    /// The instance lacks it, or has two of that name.
    Absent,
}

/// What reading a stored attribute takes, so that the commonest need no look at their type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// An entity or a SELECT.
    Reference,
    /// A BAG, LIST or SET with literal bounds.
    List,
    /// An aggregate whose bounds the instance decides.
    ComputedBounds,
    Other,
}

impl Reading {
    #[inline]
    pub(crate) fn of(kind: TypeKind) -> Reading {
        match kind {
            TypeKind::Entity(_) | TypeKind::Select(_) => Reading::Reference,
            TypeKind::Aggregate { has_computed_bounds: true, .. } => Reading::ComputedBounds,
            TypeKind::Aggregate { kind, .. } if kind != Some(AggregateKind::Array) => Reading::List,
            _ => Reading::Other,
        }
    }
}

/// An attribute that has a parameter in a record.
#[derive(Clone, Debug)]
pub struct StoredAttribute {
    pub offset: u32,
    /// The original declaration, then each explicit redeclaration.
    pub declarations: SmallVec<[AttributeId; 1]>,
    /// The redeclaration that derives it, so that its parameter is `*`.
    pub derived_by: Option<AttributeId>,
    /// Every declaration lets it be unset.
    pub is_optional: bool,
}

#[derive(Debug)]
pub struct Shape {
    /// The entities that were named for it.
    pub parts: Vec<EntityId>,
    /// The parts with all their supertypes, supertypes first.
    pub entities: Vec<EntityId>,
    /// In order of offset.
    pub stored: Vec<StoredAttribute>,
    pub(crate) types: FixedBitSet,
    memberships: FixedBitSet,
    /// Whether any of `stored` has an explicit redeclaration.
    has_redeclarations: bool,
    /// Open addressing; never more than half full.
    table: Box<[(Key, Access)]>,
}

impl Shape {
    /// `offsets` says where the original attributes are stored; any other is absent.
    pub(crate) fn new(
        context: &Context,
        parts: Vec<EntityId>,
        offsets: Vec<(AttributeId, u32)>,
    ) -> Shape {
        let model = context.model();
        let mut seen = FxHashSet::default();
        let entities: Vec<EntityId> = parts
            .iter()
            .flat_map(|&part| &model[part].lineage)
            .copied()
            .filter(|&it| seen.insert(it))
            .collect();
        let attributes = || entities.iter().flat_map(|&entity| model[entity].attributes.clone());
        let mut stored: Vec<StoredAttribute> = offsets
            .iter()
            .map(|&(_, offset)| StoredAttribute {
                offset,
                declarations: SmallVec::new(),
                derived_by: None,
                is_optional: true,
            })
            .collect();
        let positions: FxHashMap<AttributeId, usize> =
            offsets.iter().enumerate().map(|(slot, it)| (it.0, slot)).collect();

        let mut accesses: FxHashMap<AttributeId, Access> = FxHashMap::default();
        for id in attributes() {
            let attribute = &model[id];
            let slot = positions.get(&attribute.original).map(|&slot| &mut stored[slot]);
            let access = accesses.entry(attribute.original).or_insert(Access::Absent);
            match (attribute.kind, slot) {
                (AttributeKind::Explicit { optional }, Some(slot)) => {
                    slot.declarations.push(id);
                    slot.is_optional &= optional;
                    if slot.derived_by.is_none() && can_be_read_as(context, id) {
                        let runtime_type = attribute.ty.into();
                        let reading = Reading::of(context.runtime_type(runtime_type).kind);
                        *access = Access::Stored { offset: slot.offset, runtime_type, reading };
                    }
                }
                (AttributeKind::Explicit { .. }, None) => {}
                (AttributeKind::Derived(_), slot) => {
                    slot.into_iter().for_each(|slot| slot.derived_by = Some(id));
                    *access = Access::Derived(id);
                }
                (AttributeKind::Inverse(_), _) => *access = Access::Inverse(id),
            }
        }

        let mut by_name: FxHashMap<Symbol, Option<AttributeId>> = FxHashMap::default();
        for id in attributes() {
            let original = Some(model[id].original);
            let meaning = by_name.entry(model[id].name.symbol).or_insert(original);
            *meaning = meaning.filter(|_| *meaning == original);
        }
        let named = by_name
            .into_iter()
            .filter_map(|(name, original)| Some((Key::named(name), *accesses.get(&original?)?)));
        let entries: Vec<_> = accesses
            .iter()
            .map(|(&id, &access)| (Key::declared(model, id), access))
            .chain(named)
            .collect();

        let start = || entities.iter().copied().map(NamedType::Entity);
        let (types, memberships) = (
            context.close_types(start(), Closure::TypeOf),
            context.close_types(start(), Closure::Membership),
        );
        let has_redeclarations = stored.iter().any(|it| it.declarations.len() > 1);
        Shape {
            parts,
            stored,
            types,
            memberships,
            has_redeclarations,
            table: table(&entries),
            entities,
        }
    }

    #[inline]
    pub fn access(&self, key: Key) -> Access {
        let mask = self.table.len() - 1;
        let mut at = home(key) & mask;
        loop {
            let (found, access) = self.table[at];
            if found == key || found == Key::VACANT {
                return access;
            }
            at = (at + 1) & mask;
        }
    }

    /// For a constructed instance, whether a subtype narrows the attribute at `offset`.
    #[inline]
    pub(crate) fn is_redeclared(&self, offset: u32) -> bool {
        self.has_redeclarations && self.stored[offset as usize].declarations.len() > 1
    }

    #[inline]
    pub fn is_a(&self, entity: EntityId) -> bool {
        self.memberships.contains(entity_bit(entity))
    }

    #[inline]
    pub fn is_member_of(&self, context: &Context, select: DefinedId) -> bool {
        self.memberships.contains(context.type_bit(NamedType::Defined(select)).0 as usize)
    }

    /// False for a record of no known entity, which no rule can see.
    #[inline]
    pub fn is_known(&self) -> bool {
        !self.entities.is_empty()
    }

    /// The entities of which it holds no subtype.
    pub fn leaves<'a>(&'a self, model: &'a Model) -> impl Iterator<Item = EntityId> + 'a {
        self.entities
            .iter()
            .copied()
            .filter(|&entity| !model[entity].subtypes.iter().any(|&it| self.is_a(it)))
    }

    /// "pump", or "powered + metered" for a complex instance.
    pub fn name(&self, model: &Model) -> String {
        self.leaves(model)
            .map(|leaf| model[leaf].name.text.as_str())
            .collect::<Vec<_>>()
            .join(" + ")
    }
}

/// False if `declaration` narrows a simple type to a SELECT. The record then holds a bare value,
/// as the original declaration asks, and that does not say which member of the SELECT it is.
fn can_be_read_as(context: &Context, declaration: AttributeId) -> bool {
    let model = context.model();
    let kind = |it: AttributeId| context.runtime_type(model[it].ty.into()).kind;
    !matches!(kind(declaration), TypeKind::Select(_))
        || matches!(
            kind(model[declaration].original),
            TypeKind::Select(_)
                | TypeKind::Entity(_)
                | TypeKind::AnyEntity
                | TypeKind::Any
                | TypeKind::Unresolved
        )
}

#[inline]
fn home(key: Key) -> usize {
    (key.0.wrapping_mul(0x9E37_79B9) >> 12) as usize
}

fn table(entries: &[(Key, Access)]) -> Box<[(Key, Access)]> {
    let size = (entries.len() * 3).next_power_of_two();
    let mut table = vec![(Key::VACANT, Access::Absent); size];
    for &entry in entries {
        let mut at = home(entry.0) & (size - 1);
        while table[at].0 != Key::VACANT {
            at = (at + 1) & (size - 1);
        }
        table[at] = entry;
    }
    table.into()
}
