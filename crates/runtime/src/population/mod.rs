//! The instances of a Part 21 document, as a context reads them. Nothing is copied out of the
//! document: values are read from its cells when a rule asks.

mod layout;
mod read;
mod users;

use std::sync::{Arc, OnceLock};

use expressc_model::{BodyId, Bound, DefinedId, EntityId, NamedType, Symbol, Underlying, index_of};
use expressc_part21::{Document, LayoutId, Name};
pub use layout::LayoutFault;
use rayon::prelude::*;
pub(crate) use read::Elements;
use rustc_hash::FxHashMap;
use users::Users;

use crate::{Context, Evaluator, Limits, Shape, Value};

const TYPE_BOUND_LIMITS: Limits = Limits { call_depth: 1000, steps: 100_000, memory: 32 << 20 };

#[derive(Debug)]
pub struct Population {
    context: Arc<Context>,
    document: Document,
    /// By [`LayoutId`].
    shapes: Vec<Shape>,
    faults: Vec<Vec<LayoutFault>>,
    /// By [`Name`].
    meanings: Vec<Meaning>,
    /// The computed bounds of defined types, which no instance can vary.
    type_bounds: FxHashMap<BodyId, i64>,
    indexes: Indexes,
}

/// What a keyword or enumeration item of the document is in the context.
#[derive(Clone, Copy, Debug)]
struct Meaning {
    symbol: Option<Symbol>,
    named: Option<NamedType>,
}

/// Each is made on first use, and dropped by an edit.
#[derive(Debug, Default)]
struct Indexes {
    users: OnceLock<Users>,
    by_layout: OnceLock<Vec<Vec<u32>>>,
    extents: OnceLock<Vec<OnceLock<Box<[u32]>>>>,
}

impl Population {
    pub fn new(context: Arc<Context>, document: Document) -> Population {
        let mut population = Population {
            context,
            document,
            shapes: Vec::new(),
            faults: Vec::new(),
            meanings: Vec::new(),
            type_bounds: FxHashMap::default(),
            indexes: Indexes::default(),
        };
        population.catch_up();
        population.type_bounds = population.compute_type_bounds();
        population
    }

    /// A stored value of a defined type needs its bounds where no evaluator is at hand, as inside
    /// a SELECT. One that fails is left out, and validation reports it for each such value.
    fn compute_type_bounds(&self) -> FxHashMap<BodyId, i64> {
        let model = self.context.model();
        let bodies = model.defined_types.iter().flat_map(|(_, ty)| match ty.underlying {
            Underlying::Concrete(ty) => Some(model.bodies_in(ty)),
            _ => None,
        });
        let mut evaluator = Evaluator::new(self, TYPE_BOUND_LIMITS, None);
        let mut value =
            |body| evaluator.bound(Bound::Computed(body), &Value::Indeterminate).ok()?;
        bodies.flatten().filter_map(|body| Some((body, value(body)?))).collect()
    }

    pub fn edit<T>(&mut self, change: impl FnOnce(&mut Document) -> T) -> T {
        let result = change(&mut self.document);
        self.indexes = Indexes::default();
        self.catch_up();
        result
    }

    /// Resolves the names and layouts that are new; a document only ever adds to them.
    fn catch_up(&mut self) {
        let context = &*self.context;
        for name in self.document.names().iter().skip(self.meanings.len()) {
            let symbol = context.model().symbols.find(name);
            self.meanings.push(Meaning { symbol, named: context.meaning_of(name) });
        }
        let new = self.document.layouts().get(self.shapes.len()..).unwrap_or_default();
        let (shapes, faults): (Vec<_>, Vec<_>) =
            new.par_iter().with_min_len(16).map(|it| self.resolve(it)).unzip();
        self.shapes.extend(shapes);
        self.faults.extend(faults);
    }

    #[inline]
    pub fn context(&self) -> &Context {
        &self.context
    }

    pub fn shared_context(&self) -> &Arc<Context> {
        &self.context
    }

    #[inline]
    pub fn document(&self) -> &Document {
        &self.document
    }

    pub fn into_document(self) -> Document {
        self.document
    }

    /// Instances are known by their index, from 0 to this.
    pub fn count(&self) -> u32 {
        self.document.records().len() as u32
    }

    /// The `12` of `#12`.
    #[inline]
    pub fn number(&self, instance: u32) -> u64 {
        self.document.records()[instance as usize].id
    }

    #[inline]
    pub fn shape(&self, instance: u32) -> &Shape {
        self.layout_shape(self.document.records()[instance as usize].layout)
    }

    #[inline]
    pub fn layout_shape(&self, layout: LayoutId) -> &Shape {
        &self.shapes[layout.0 as usize]
    }

    pub fn layout_faults(&self, layout: LayoutId) -> &[LayoutFault] {
        &self.faults[layout.0 as usize]
    }

    #[inline]
    pub fn symbol(&self, name: Name) -> Option<Symbol> {
        self.meanings[name.0 as usize].symbol
    }

    /// The type that the keyword of a typed parameter names.
    #[inline]
    pub fn defined_type(&self, keyword: Name) -> Option<DefinedId> {
        match self.meanings[keyword.0 as usize].named {
            Some(NamedType::Defined(defined)) => Some(defined),
            _ => None,
        }
    }

    /// The instances of each layout.
    pub fn by_layout(&self) -> &[Vec<u32>] {
        self.indexes.by_layout.get_or_init(|| {
            let mut lists = vec![Vec::new(); self.shapes.len()];
            for (record, instance) in self.document.records().iter().zip(0..) {
                lists[record.layout.0 as usize].push(instance);
            }
            lists
        })
    }

    /// The instances of `entity` and its subtypes, in the order of the file.
    pub fn extent(&self, entity: EntityId) -> &[u32] {
        let count = self.context.model().entities.len();
        let extents = self
            .indexes
            .extents
            .get_or_init(|| std::iter::repeat_with(OnceLock::new).take(count).collect());
        extents[index_of(entity)].get_or_init(|| {
            let lists =
                self.shapes.iter().zip(self.by_layout()).filter(|(shape, _)| shape.is_a(entity));
            let mut extent: Vec<u32> =
                lists.flat_map(|(_, instances)| instances).copied().collect();
            // The stable sort merges the sorted runs.
            extent.sort();
            extent.into()
        })
    }
}
