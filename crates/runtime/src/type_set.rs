//! The result of TYPEOF as a set of bits, and the strings that stand for them (15.25).

use expressc_model::{
    AggregateKind, Declaration, DefinedId, EntityId, Layer, Model, NamedType, QualifiedName,
    Resolution, Role, SchemaId, Symbol, Underlying, Visibility, id_at, index_of,
};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Context, TypeKind};

/// One of [`BUILT_IN`], an entity or a defined type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TypeBit(pub u32);

const BUILT_IN: [&str; 11] = [
    "INTEGER", "REAL", "NUMBER", "BOOLEAN", "LOGICAL", "STRING", "BINARY", "ARRAY", "LIST", "SET",
    "BAG",
];

/// Some of [`BUILT_IN`]; each constant holds its generalisations (9.2.7).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct BuiltInTypes(pub u16);

impl BuiltInTypes {
    pub const NONE: Self = Self(0);
    pub const INTEGER: Self = Self(0b111);
    pub const REAL: Self = Self(0b110);
    pub const NUMBER: Self = Self(0b100);
    pub const BOOLEAN: Self = Self(0b11 << 3);
    pub const LOGICAL: Self = Self(0b10 << 3);
    pub const STRING: Self = Self(1 << 5);
    pub const BINARY: Self = Self(1 << 6);

    /// An initializer has no kind of its own; it is ordered, like a LIST.
    pub fn aggregate(kind: Layer) -> Self {
        Self(match kind {
            Some(AggregateKind::Array) => 1 << 7,
            Some(AggregateKind::List) | None => 1 << 8,
            Some(AggregateKind::Set) => 0b11 << 9,
            Some(AggregateKind::Bag) => 0b10 << 9,
        })
    }

    pub fn of(kind: TypeKind) -> Self {
        match kind {
            TypeKind::Integer => Self::INTEGER,
            TypeKind::Real => Self::REAL,
            TypeKind::Number => Self::NUMBER,
            TypeKind::Boolean => Self::BOOLEAN,
            TypeKind::Logical => Self::LOGICAL,
            TypeKind::String => Self::STRING,
            TypeKind::Binary => Self::BINARY,
            TypeKind::Aggregate { kind, .. } => Self::aggregate(kind),
            _ => Self::NONE,
        }
    }
}

/// The types of one value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TypeSet<'a> {
    pub built_in: BuiltInTypes,
    pub named: Option<&'a FixedBitSet>,
}

impl TypeSet<'_> {
    #[inline]
    pub fn contains(self, bit: TypeBit) -> bool {
        if (bit.0 as usize) < BUILT_IN.len() {
            return self.built_in.0 >> bit.0 & 1 != 0;
        }
        self.named.is_some_and(|named| named.contains(bit.0 as usize))
    }

    pub fn bits(self) -> impl Iterator<Item = TypeBit> {
        let built_in = (0..BUILT_IN.len()).filter(move |bit| self.built_in.0 >> bit & 1 != 0);
        let named = self.named.into_iter().flat_map(FixedBitSet::ones);
        named.chain(built_in).map(|bit| TypeBit(bit as u32))
    }
}

/// Which way a defined type that renames a SELECT is taken.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Closure {
    /// TYPEOF leaves out types defined on top of what it has found, and what is not interfaced.
    TypeOf,
    /// Every type that the value is a value of.
    Membership,
}

/// A defined type that renames a SELECT. No value carries it, so TYPEOF finds it only through the
/// declaration of its argument.
#[derive(Debug)]
pub(crate) struct RenamedSelect {
    pub id: DefinedId,
    /// Itself, and every type whose values may be its values.
    holders: FixedBitSet,
    /// What it adds to TYPEOF.
    pub types: FixedBitSet,
}

/// For each named type, the SELECTs that list it and the types that rename it, if it is one.
pub(crate) fn holders(
    model: &Model,
    visibility: &Visibility,
) -> FxHashMap<NamedType, SmallVec<[DefinedId; 4]>> {
    let mut holders: FxHashMap<NamedType, SmallVec<[DefinedId; 4]>> = FxHashMap::default();
    for (id, ty) in model.defined_types.iter().filter(|(id, _)| model.is_select(*id)) {
        match &ty.underlying {
            Underlying::Select { .. }
                if ty.based_on.is_some() && !visibility.contains(Declaration::Type(id)) => {}
            Underlying::Select { members, .. } => {
                members.iter().for_each(|&it| holders.entry(it).or_default().push(id))
            }
            _ => model
                .type_chain(id)
                .nth(1)
                .into_iter()
                .for_each(|it| holders.entry(NamedType::Defined(it)).or_default().push(id)),
        }
    }
    holders
}

#[inline]
pub(crate) fn entity_bit(entity: EntityId) -> usize {
    BUILT_IN.len() + index_of(entity)
}

impl Context {
    #[inline]
    pub(crate) fn type_bit(&self, named: NamedType) -> TypeBit {
        TypeBit(match named {
            NamedType::Entity(entity) => entity_bit(entity),
            NamedType::Defined(defined) => {
                BUILT_IN.len() + self.model().entities.len() + index_of(defined)
            }
        } as u32)
    }

    /// `start`, with every SELECT that holds any of it.
    pub(crate) fn close_types(
        &self,
        start: impl IntoIterator<Item = NamedType>,
        closure: Closure,
    ) -> FixedBitSet {
        let model = self.model();
        let mut bits = FixedBitSet::with_capacity(
            BUILT_IN.len() + model.entities.len() + model.defined_types.len(),
        );
        let mut seen = bits.clone();
        let mut pending: Vec<NamedType> = start.into_iter().collect();
        while let Some(named) = pending.pop() {
            let bit = self.type_bit(named).0 as usize;
            if seen.put(bit) {
                continue;
            }
            bits.set(bit, closure == Closure::Membership || self.has_name(named));
            for &holder in self.holders.get(&named).into_iter().flatten() {
                let ty = &model[holder];
                if ty.root != holder && closure == Closure::TypeOf {
                    continue;
                }
                if ty.based_on.is_none() && ty.extensions.is_empty() {
                    pending.push(NamedType::Defined(holder));
                } else {
                    pending.extend(
                        model
                            .contributors(holder, &|it| self.extends(it))
                            .into_iter()
                            .map(NamedType::Defined),
                    );
                }
            }
        }
        bits
    }

    /// Those that `declared` is, or reaches through its members.
    pub(crate) fn renamed_selects_in(
        &self,
        declared: DefinedId,
    ) -> impl Iterator<Item = &RenamedSelect> {
        let model = self.model();
        let all = self.renamed_selects.get_or_init(|| {
            let renamed = model
                .defined_types
                .iter()
                .filter(|(id, ty)| ty.root != *id && model.is_select(*id));
            let described = renamed.map(|(id, _)| RenamedSelect {
                id,
                holders: self.close_types([NamedType::Defined(id)], Closure::Membership),
                types: self.close_types([NamedType::Defined(id)], Closure::TypeOf),
            });
            described.collect()
        });
        let bit = self.type_bit(NamedType::Defined(declared)).0 as usize;
        all.iter().filter(move |it| it.holders.contains(bit))
    }

    /// Whether some schema in the context gives it a name.
    fn has_name(&self, named: NamedType) -> bool {
        let model = self.model();
        let scope = match named {
            NamedType::Entity(entity) => &model[model[entity].scope],
            NamedType::Defined(defined) => &model[model[defined].scope],
        };
        scope.parent.is_none() && self.has_schema(scope.schema)
    }

    /// The named types of a value that was declared with `defined`.
    pub(crate) fn types_of_defined(&self, defined: DefinedId) -> &FixedBitSet {
        self.defined_types[index_of(defined)].get_or_init(|| {
            let (model, mut start) = (self.model(), Vec::new());
            start.extend(model.type_chain(defined));
            if let Underlying::Enumeration(_) = model[model[defined].root].underlying {
                start.extend(model.contributors(model[defined].root, &|it| self.extends(it)));
            }
            Box::new(self.close_types(start.into_iter().map(NamedType::Defined), Closure::TypeOf))
        })
    }

    /// The SELECTs in the TYPEOF of a value that was declared with `defined`.
    pub(crate) fn selects_of(&self, defined: DefinedId) -> impl Iterator<Item = DefinedId> {
        let first_bit = BUILT_IN.len() + self.model().entities.len();
        let bits = self.types_of_defined(defined).ones();
        let types = bits.filter_map(move |bit| Some(id_at(bit.checked_sub(first_bit)?)));
        types.filter(|&it| self.model().is_select(it))
    }

    /// The type that TYPEOF would call `text`.
    pub(crate) fn type_named(&self, text: &str) -> Option<TypeBit> {
        let Some(resolution) = self.resolve_name(text) else {
            return BUILT_IN.iter().position(|it| *it == text).map(|bit| TypeBit(bit as u32));
        };
        if text.bytes().any(|byte| byte.is_ascii_lowercase()) {
            return None;
        }
        Some(self.type_bit(resolution.named_type()?))
    }

    /// Every string that stands for `bit`: one for each schema that has a name for the type.
    pub(crate) fn names_of_type(&self, bit: TypeBit) -> Vec<String> {
        if let Some(name) = BUILT_IN.get(bit.0 as usize) {
            return vec![(*name).to_owned()];
        }
        let model = self.model();
        let all = self.type_names.get_or_init(|| {
            let mut all: FxHashMap<TypeBit, Vec<(SchemaId, Symbol)>> = FxHashMap::default();
            for &schema in &self.visibility().schemas {
                for (&symbol, binding) in &model[model[schema].scope].names {
                    if let Some(named) = binding.declaration.named_type() {
                        all.entry(self.type_bit(named)).or_default().push((schema, symbol));
                    }
                }
            }
            all
        });
        let names = all.get(&bit).into_iter().flatten();
        let spelt = |&(schema, symbol): &(SchemaId, Symbol)| {
            format!("{}.{}", model[schema].name, model.symbols.text(symbol)).to_ascii_uppercase()
        };
        let mut names: Vec<String> = names.map(spelt).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The role that `SCHEMA.ENTITY.ATTRIBUTE` names, in any letter case (15.26).
    pub fn role_named(&self, text: &str) -> Option<Role> {
        self.resolve_name(text)?.role(self.model())
    }

    /// What `text` means among the schemas of this context, if it is a qualified name.
    pub(crate) fn resolve_name(&self, text: &str) -> Option<Resolution> {
        Some(QualifiedName::parse(text)?.resolve(self.model(), |name| self.schema_named(name)))
    }
}
