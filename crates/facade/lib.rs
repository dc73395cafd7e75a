//! A compiler and interpreter for EXPRESS (ISO 10303-11), the schema language of STEP and IFC.
//!
//! A [`Compiler`] turns schema text into [`Schemas`]. A [`Population`] holds the instances of a
//! Part 21 file, or those that a program inserts; it can be queried, validated and written.
//!
//! ```
//! use expressc::{Compiler, Population, Source, ValidateOptions};
//!
//! let schemas = Compiler::new()
//!     .source(Source::new("plant.exp", "
//!         SCHEMA plant;
//!         ENTITY pump; flow : REAL; WHERE runs : flow > 0; END_ENTITY;
//!         END_SCHEMA;"))
//!     .compile()?;
//! let mut population = Population::new(&schemas);
//! let pump = population.insert("pump", [("flow", (-2.5).into())])?;
//!
//! let report = population.validate(&ValidateOptions::new())?;
//! let finding = report.findings().next().unwrap();
//! assert_eq!(finding.instance(), Some(pump));
//! assert_eq!(finding.rule().as_deref(), Some("pump.runs"));
//! assert_eq!(finding.explained().reasons()[0].text(), "`flow` is -2.5");
//! # Ok::<(), expressc::Error>(())
//! ```
//!
//! Nothing here prints, exits or reads the environment, and no input makes it panic. Work is
//! spread over the current rayon pool.

#![warn(missing_docs)]

mod catalogue;
mod compiler;
mod diagnostic;
mod editor;
mod errata;
mod error;
mod expression;
mod fields;
mod fingerprint;
mod format;
mod input_errors;
mod inspect;
mod limits;
mod population;
mod read_file;
mod replace_file;
mod schemas;
mod session;
mod short_names;
mod source;
mod validation;
mod value;

pub use catalogue::Edition;
pub use compiler::Compiler;
pub use diagnostic::{Code, Diagnostic, Edit, Fix, Label, Location, Reason, Severity, Style};
pub use error::{Error, ErrorKind};
pub use expression::Expression;
pub use inspect::{
    Algorithm, AlgorithmKind, Attribute, AttributeKind, DefinedType, Entity, Rule, RuleKind, Schema,
};
pub use limits::Limits;
pub use population::{DataFile, Header, Instance, Population};
pub use schemas::Schemas;
pub use source::{ReadOptions, Source, SourceKind};
pub use validation::{Finding, Key, Report, RuleCost, Tally, ValidateOptions};
pub use value::{Logical, Value, ValueKind};

/// What the `expressc` program needs beyond the library. It may change in any release.
#[doc(hidden)]
pub mod unstable {
    pub use expressc_source::decode::{Prospect, is_called_data, is_called_other_form};
    pub use expressc_source::{SUBJECTS, words};

    pub use crate::compiler::express_files;
    pub use crate::diagnostic::for_program as diagnostics;
    pub use crate::format::{DEFAULT_WIDTH, FormattedFile, MAX_WIDTH, format};
    pub use crate::replace_file::{replace_file, write_file};
    pub use crate::session::{Reply, Session, TokenKind};

    /// For the language server.
    pub mod editor {
        pub use crate::editor::*;
    }
}

// Release 0.1 exported these here.
#[doc(hidden)]
pub use unstable::{Reply, Session, TokenKind};

const _: () = {
    const fn can_be_shared<T: Send + Sync>() {}
    can_be_shared::<(Compiler, Schemas, Source, DataFile, Population, Expression, Session)>();
    can_be_shared::<(Value, Diagnostic, Error, Entity, Instance, ValidateOptions, Report, Finding)>(
    );
};

/// Runs the manual's examples as doctests.
#[cfg(doctest)]
#[doc = include_str!("../../docs/embedding.md")]
struct Manual;
