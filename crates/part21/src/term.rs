//! Values as owned trees, for building and editing records.

use crate::cell::{Cell, Parameter};
use crate::ignored::significant;
use crate::store::Store;
use crate::{literal, strings};

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Unset,
    Derived,
    Integer(i64),
    Real(f64),
    Reference(u64),
    /// The value, with no escapes in it.
    Text(String),
    Binary(Vec<bool>),
    /// The item without its points.
    Enumeration(String),
    List(Vec<Term>),
    Typed {
        keyword: String,
        value: Box<Term>,
    },
    /// As it is written: `@1`, `#NAME`, `@NAME` or `<uri>`.
    External(String),
    Unreadable,
}

/// A keyword and its parameters: a plain record, a part of a complex one, or a header entity.
#[derive(Clone, Debug, PartialEq)]
pub struct PartTerms {
    pub keyword: String,
    pub terms: Vec<Term>,
}

impl Term {
    pub(crate) fn from_cell(cell: Cell, store: &Store, text: &str) -> Term {
        let source = || text.get(store.cells.source_range(cell).bytes()).unwrap_or_default();
        match store.cells.parameter(cell) {
            Parameter::Unset => Term::Unset,
            Parameter::Derived => Term::Derived,
            Parameter::Integer(value) => Term::Integer(value),
            Parameter::Real(value) => Term::Real(value),
            Parameter::Reference(id) => Term::Reference(id),
            Parameter::Text(_) => Term::Text(source().to_owned()),
            Parameter::EscapedText(_) => Term::Text(strings::unescape(source())),
            Parameter::Binary(_) => Term::Binary(literal::bits(source().as_bytes())),
            Parameter::Enumeration(item) => Term::Enumeration(store.spelling(item).to_owned()),
            Parameter::List { first, len } => {
                Term::List(Term::from_cells(store.cells.run(first, len), store, text))
            }
            Parameter::Typed { keyword, value } => Term::Typed {
                keyword: store.spelling(keyword).to_owned(),
                value: Box::new(Term::from_cell(value, store, text)),
            },
            Parameter::External => Term::External(external_spelling(source().as_bytes())),
            Parameter::Unreadable => Term::Unreadable,
        }
    }

    pub(crate) fn from_cells(cells: &[Cell], store: &Store, text: &str) -> Vec<Term> {
        cells.iter().map(|cell| Term::from_cell(*cell, store, text)).collect()
    }

    pub fn is_readable(&self) -> bool {
        match self {
            Term::Unreadable => false,
            Term::List(terms) => terms.iter().all(Term::is_readable),
            Term::Typed { value, .. } => value.is_readable(),
            _ => true,
        }
    }
}

/// Without line breaks, and in upper case unless it is a resource.
pub(crate) fn external_spelling(token: &[u8]) -> String {
    let mut spelling: Vec<u8> = significant(token).collect();
    if !spelling.starts_with(b"<") {
        spelling.make_ascii_uppercase();
    }
    String::from_utf8_lossy(&spelling).into_owned()
}
