//! Populations and the EXPRESS evaluator. Internal to expressc: no stable API.
//!
//! A [`Context`] is a model as some governing schemas see it. A [`Population`] gives the records
//! of a Part 21 document their meaning in a context, and an [`Evaluator`] walks the model's trees
//! against it. The first two are shared between threads; each thread has its own evaluator.

mod aggregate;
mod context;
mod datum;
mod eval;
mod failure;
mod format;
mod like;
mod memory;
mod plan;
mod population;
mod runtime_type;
mod shape;
mod type_set;
mod value;

pub use context::{Context, Strategy};
pub use datum::{ConstructedDatum, Content, Datum, write_real, write_string};
pub use eval::{Evaluator, Explanation, Reason};
pub use failure::{Failure, FailureKind, Limits};
pub use plan::Plan;
pub use population::{LayoutFault, Population};
pub use runtime_type::{RuntimeType, RuntimeTypeId, TypeKind};
pub use shape::{Access, Key, Shape, StoredAttribute};
pub use value::{Tag, Value};
