//! Populations and the EXPRESS evaluator. Internal to expressc: no stable API.
//!
//! A [`Context`] is a model as some governing schemas see it. A [`Population`] gives the records
//! of a Part 21 document their meaning in a context, and an [`Evaluator`] walks each [`Plan`]
//! against it. All threads use the same context and population; each has its own evaluator.

mod context;
mod eval;
mod explain;
mod failure;
mod plan;
mod population;
mod runtime_type;
mod shape;
mod type_set;
mod value;

pub use context::{Context, ShortNames, Strategy};
pub use eval::Evaluator;
pub use eval::budget::Limits;
pub use eval::like::matches as matches_pattern;
pub use explain::{Explanation, MOST_OFFENDERS, Reason};
pub use failure::{Failure, FailureKind};
pub use plan::Plan;
pub use population::{LayoutFault, Population};
pub use runtime_type::{RuntimeType, RuntimeTypeId, TypeKind};
pub use shape::{Access, Key, Reading, Shape, StoredAttribute};
pub use value::datum::{ConstructedDatum, Content, Datum, write_real, write_string};
pub use value::{Tag, Value};
