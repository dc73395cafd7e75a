//! What a file holds besides its header and its records, kept so that it can be written back.

use expressc_source::TextRange;
use rustc_hash::FxHashMap;

use crate::term::Term;

#[derive(Clone, Debug, Default)]
pub(crate) struct Sections {
    pub anchors: Vec<Anchor>,
    pub bindings: Vec<Binding>,
    /// The instance numbers among the bindings, each with its location.
    pub external_ids: FxHashMap<u64, TextRange>,
    pub data: Vec<DataSection>,
    /// The Base64 text of each signature.
    pub signatures: Vec<String>,
}

/// `<name>=item{tag:item};` (clause 9).
#[derive(Clone, Debug)]
pub(crate) struct Anchor {
    pub name: String,
    pub item: Term,
    pub tags: Vec<(String, Term)>,
}

/// `#1=<uri>;` or `@1=<uri>;` (clause 10).
#[derive(Clone, Debug)]
pub(crate) struct Binding {
    pub name: Term,
    pub resource: String,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct DataSection {
    /// The section's name and schema, if it has them.
    pub parameters: Vec<Term>,
    pub first_record: u32,
}
