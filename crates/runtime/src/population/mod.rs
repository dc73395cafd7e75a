//! The instances of a Part 21 document, as a context reads them. Nothing is copied out of the
//! document: values are read from its cells when a rule asks.

mod extents;
mod layout;
mod read;
mod users;

use std::sync::{Arc, OnceLock};

use expressc_model::{BodyId, Bound, DefinedId, Logical, NamedType, Symbol, Underlying};
use expressc_part21::{Document, LayoutId, Name};
use extents::Extents;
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
    /// Whether any of `shapes` is of no known entity.
    has_unknown_shapes: bool,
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
    logical: Option<Logical>,
}

/// Each is made on first use, and dropped by an edit.
#[derive(Debug, Default)]
struct Indexes {
    users: OnceLock<Users>,
    extents: OnceLock<Extents>,
}

impl Population {
    pub fn new(context: Arc<Context>, document: Document) -> Population {
        let mut population = Population {
            context,
            document,
            shapes: Vec::new(),
            faults: Vec::new(),
            has_unknown_shapes: false,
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
            let logical = match name.as_str() {
                "T" => Some(Logical::True),
                "F" => Some(Logical::False),
                "U" => Some(Logical::Unknown),
                _ => None,
            };
            self.meanings.push(Meaning { symbol, named: context.meaning_of(name), logical });
        }
        let new = self.document.layouts().get(self.shapes.len()..).unwrap_or_default();
        let (shapes, faults): (Vec<_>, Vec<_>) =
            new.par_iter().with_min_len(16).map(|it| self.resolve(it)).unzip();
        self.has_unknown_shapes |= !shapes.iter().all(Shape::is_known);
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
    pub fn number(&self, instance: u32) -> u64 {
        self.document.id(instance)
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

    /// The value of `.T.`, `.F.` or `.U.`.
    #[inline]
    pub fn logical(&self, item: Name) -> Option<Logical> {
        self.meanings[item.0 as usize].logical
    }

    /// The type that the keyword of a typed parameter names.
    #[inline]
    pub fn defined_type(&self, keyword: Name) -> Option<DefinedId> {
        match self.meanings[keyword.0 as usize].named {
            Some(NamedType::Defined(defined)) => Some(defined),
            _ => None,
        }
    }
}
