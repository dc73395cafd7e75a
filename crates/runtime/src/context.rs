//! A model as its governing schemas see it, with all that evaluation derives from it.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use expressc_model::{
    AlgorithmId, BodyId, Declaration, DefinedId, EntityId, Model, NamedType, SchemaId, Symbol,
    TypeId, Visibility, index_of,
};
use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::plan::type_labels::label_owners;
use crate::type_set::{RenamedSelect, TypeBit};
use crate::{Plan, RuntimeType, RuntimeTypeId, Shape};

/// How plans are made. Both ways give the same values, and tests hold them to that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// With the rewrites of `plan/optimize/`.
    #[default]
    Tuned,
    /// Without them, so that each node is evaluated as it is written.
    Plain,
}

/// The full name for each short name (Part 21, 12.2.11). The keys are in upper case.
pub type ShortNames = FxHashMap<String, String>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LiteralId(pub(crate) u32);

/// A shape of constructed instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ShapeId(u32);

#[derive(Debug)]
pub(crate) struct Literal {
    pub text: Box<str>,
    /// The type that it names, worked out when it is first tested against TYPEOF.
    pub ty: OnceLock<Option<TypeBit>>,
}

#[derive(Debug)]
pub struct Context {
    model: Arc<Model>,
    governing: Vec<SchemaId>,
    visibility: Visibility,
    strategy: Strategy,
    short_names: Arc<ShortNames>,
    schemas: FxHashMap<Symbol, SchemaId>,
    runtime_types: Vec<RuntimeType>,
    pub(crate) holders: FxHashMap<NamedType, SmallVec<[DefinedId; 4]>>,
    pub(crate) defined_types: Vec<OnceLock<Box<FixedBitSet>>>,
    pub(crate) type_names: OnceLock<FxHashMap<TypeBit, Vec<(SchemaId, Symbol)>>>,
    pub(crate) renamed_selects: OnceLock<Vec<RenamedSelect>>,
    /// Each enumeration's items, in order of symbol.
    items: Vec<OnceLock<Box<[Symbol]>>>,
    implicit_names: OnceLock<FxHashMap<Symbol, NamedType>>,
    label_owners: OnceLock<FxHashMap<TypeId, AlgorithmId>>,
    plans: Vec<OnceLock<Box<Plan>>>,
    literals: boxcar::Vec<Literal>,
    shapes: boxcar::Vec<Shape>,
    shapes_by_parts: Mutex<FxHashMap<Box<[EntityId]>, ShapeId>>,
}

fn unset<T>(count: usize) -> Vec<OnceLock<T>> {
    std::iter::repeat_with(OnceLock::new).take(count).collect()
}

impl Context {
    pub fn new(model: Arc<Model>, governing: &[SchemaId], strategy: Strategy) -> Context {
        let visibility = Visibility::of(&model, governing);
        Context {
            governing: governing.to_vec(),
            strategy,
            short_names: Arc::default(),
            schemas: visibility
                .schemas
                .iter()
                .rev()
                .map(|&it| (model[it].name.symbol, it))
                .collect(),
            runtime_types: crate::runtime_type::runtime_types(&model),
            holders: crate::type_set::holders(&model, &visibility),
            defined_types: unset(model.defined_types.len()),
            type_names: OnceLock::new(),
            renamed_selects: OnceLock::new(),
            items: unset(model.defined_types.len()),
            implicit_names: OnceLock::new(),
            label_owners: OnceLock::new(),
            plans: unset(model.body_count()),
            literals: boxcar::Vec::new(),
            shapes: boxcar::Vec::new(),
            shapes_by_parts: Mutex::default(),
            visibility,
            model,
        }
    }

    pub fn with_short_names(self, short_names: Arc<ShortNames>) -> Self {
        Self { short_names, ..self }
    }

    pub fn has_short_names(&self) -> bool {
        !self.short_names.is_empty()
    }

    #[inline]
    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn governing(&self) -> &[SchemaId] {
        &self.governing
    }

    pub fn visibility(&self) -> &Visibility {
        &self.visibility
    }

    #[inline]
    pub fn strategy(&self) -> Strategy {
        self.strategy
    }

    /// Whether the extension of a SELECT or enumeration counts here (8.4).
    pub fn extends(&self, extension: DefinedId) -> bool {
        self.visibility.contains(Declaration::Type(extension))
    }

    pub fn has_item(&self, enumeration: DefinedId, item: Symbol) -> bool {
        let items = self.items[index_of(enumeration)].get_or_init(|| {
            let items = self.model.items_among(enumeration, &|it| self.extends(it));
            let mut symbols: Box<[Symbol]> = items.iter().map(|it| it.symbol).collect();
            symbols.sort_unstable();
            symbols
        });
        items.binary_search(&item).is_ok()
    }

    pub(crate) fn schema_named(&self, name: &str) -> Option<SchemaId> {
        self.schemas.get(&self.model.symbols.find(name)?).copied()
    }

    pub(crate) fn has_schema(&self, schema: SchemaId) -> bool {
        self.schemas.get(&self.model[schema].name.symbol) == Some(&schema)
    }

    #[inline]
    pub fn runtime_type(&self, id: RuntimeTypeId) -> &RuntimeType {
        &self.runtime_types[id.0 as usize]
    }

    #[inline]
    pub fn runtime_type_of(&self, defined: DefinedId) -> RuntimeTypeId {
        RuntimeTypeId((self.model.types.len() + index_of(defined)) as u32)
    }

    /// The entity or type that a Part 21 keyword means: by its name in a governing schema, or,
    /// if it has none there, by the name that it was declared with.
    pub fn keyword(&self, keyword: Symbol) -> Option<NamedType> {
        let model = &*self.model;
        let scopes = || self.governing.iter().map(|&schema| &model[model[schema].scope].names);
        let named = scopes().find_map(|names| names.get(&keyword)?.declaration.named_type());
        named.or_else(|| {
            let implicit = self.implicit_names.get_or_init(|| {
                let others =
                    self.visibility.schemas.iter().filter(|it| !self.governing.contains(it));
                let mut declared =
                    others.flat_map(|&schema| &model[schema].declarations).peekable();
                let explicit: FxHashSet<Declaration> = match declared.peek() {
                    Some(_) => {
                        scopes().flat_map(|names| names.values()).map(|it| it.declaration).collect()
                    }
                    None => FxHashSet::default(),
                };
                let mut implicit = FxHashMap::default();
                // A SELECT's members are not interfaced with it, yet its values need their names.
                let counts = |it: &&Declaration| {
                    !explicit.contains(it)
                        && (matches!(it, Declaration::Type(_)) || self.visibility.contains(**it))
                };
                for &declaration in declared.filter(counts) {
                    if let (Some(name), Some(named)) =
                        (model.name_of(declaration), declaration.named_type())
                    {
                        implicit.entry(name.symbol).or_insert(named);
                    }
                }
                implicit
            });
            implicit.get(&keyword).copied()
        })
    }

    /// Like [`Context::keyword`], for a keyword in upper case that may also be a short name.
    pub fn meaning_of(&self, keyword: &str) -> Option<NamedType> {
        let named = |name: &str| self.keyword(self.model.symbols.find(name)?);
        named(keyword).or_else(|| named(self.short_names.get(keyword)?))
    }

    /// The name that a data file must use for `named`.
    pub fn keyword_of(&self, named: NamedType) -> String {
        let model = &*self.model;
        let declared = model
            .name_of(named.into())
            .map(|it| it.symbol)
            .filter(|&it| self.keyword(it) == Some(named));
        let aliases = self.governing.iter().flat_map(|&schema| &model[model[schema].scope].names);
        let symbol = declared.or_else(|| {
            aliases.filter(|it| it.1.declaration == named.into()).map(|it| *it.0).min()
        });
        let symbol = symbol.or(model.name_of(named.into()).map(|it| it.symbol));
        symbol.map_or("", |it| model.symbols.text(it)).to_ascii_uppercase()
    }

    #[inline]
    pub(crate) fn plan(&self, body: BodyId) -> &Plan {
        self.plans[index_of(body)].get_or_init(|| Box::new(Plan::new(self, self.model.body(body))))
    }

    /// The algorithm whose parameter declares the label of `ty`, an `AGGREGATE : label`.
    pub(crate) fn label_owner(&self, ty: TypeId) -> Option<AlgorithmId> {
        self.label_owners.get_or_init(|| label_owners(&self.model)).get(&ty).copied()
    }

    pub(crate) fn add_literal(&self, text: Box<str>) -> LiteralId {
        LiteralId(self.literals.push(Literal { text, ty: OnceLock::new() }) as u32)
    }

    #[inline]
    pub(crate) fn literal(&self, id: LiteralId) -> &Literal {
        &self.literals[id.0 as usize]
    }

    #[inline]
    pub(crate) fn shape(&self, id: ShapeId) -> &Shape {
        &self.shapes[id.0 as usize]
    }

    /// The shape of an instance of `entities` and all their supertypes.
    pub fn shape_of_entities(&self, entities: &[EntityId]) -> &Shape {
        let mut parts: Vec<EntityId> =
            entities.iter().flat_map(|&it| &self.model[it].lineage).copied().collect();
        parts.sort_unstable();
        parts.dedup();
        self.shape(self.shape_of_parts(&parts))
    }

    /// The shape of an instance that is constructed from `parts`, which are in order of id.
    pub(crate) fn shape_of_parts(&self, parts: &[EntityId]) -> ShapeId {
        let mut known = self.shapes_by_parts.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&id) = known.get(parts) {
            return id;
        }
        let attributes = parts.iter().flat_map(|&part| self.model.stored_attributes(part));
        let id = ShapeId(self.shapes.push(Shape::new(
            self,
            parts.to_vec(),
            attributes.zip(0..).collect(),
        )) as u32);
        known.insert(parts.into(), id);
        id
    }
}
