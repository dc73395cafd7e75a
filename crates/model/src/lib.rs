//! Name resolution, type checking and lints for EXPRESS. Internal to expressc: no stable API.
//!
//! [`Model::build`] resolves the declarations of some parsed files. Expressions and statements
//! are resolved into a [`Body`] on first use, so a job pays only for the rules that it meets.
//! [`Names`] is the index of every declaration and use of a name, made only on request.

mod bind;
pub mod body;
mod check;
mod correction;
mod declaration;
mod dependencies;
mod library;
mod model;
mod names;
mod problem;
mod resolve;
mod subsets;
mod suggestion;
mod symbol;
mod types;

pub use body::{Body, BodyId};
pub use correction::{Corrected, Correction};
pub use declaration::*;
pub use expressc_syntax::ast::{
    AggregateKind, InterfaceKind, Logical, Operator, SupertypeOperator, UnaryOperator,
};
pub use expressc_syntax::{BuiltinFunction, BuiltinProcedure};
pub use library::{Library, Offer, OfferKind};
pub use model::{File, FileRole, Model, ParsedFile};
pub use names::patterns::NamePattern;
pub use names::qualified::{QualifiedName, Resolution};
pub use names::strings::{QualifiedString, StringPart};
pub use names::tags::Documentation;
pub use names::target::{InnerVariable, InnerVariableKind, Target};
pub use names::{Names, Occurrence, OccurrenceKind};
pub use resolve::scope::{Binding, Origin, Scope, ScopeId};
pub use resolve::visibility::Visibility;
pub use symbol::{Name, Symbol, Symbols};
pub use types::combination::Illegality;
pub use types::declared::{AggregateType, Bound, Type, TypeId, Width};
pub use types::hierarchy::{AttributeSearch, MAX_SUPERTYPES};
pub use types::inferred::{Form, Layer, Ty};
pub use types::select::Members;
