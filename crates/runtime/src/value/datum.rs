//! A value that outlives its evaluation. It holds names and instance numbers, not ids, so it
//! keeps its meaning when a schema is compiled again or a population is edited.

use std::fmt::{self, Write};
use std::sync::Arc;

use expressc_model::{Layer, Logical};
use smol_str::SmolStr;

#[derive(Clone, Debug, PartialEq)]
pub struct Datum {
    /// The defined type that it was declared with.
    pub type_name: Option<SmolStr>,
    pub content: Content,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    Indeterminate,
    Logical(Logical),
    Integer(i64),
    Real(f64),
    String(Arc<str>),
    Binary(Arc<[bool]>),
    Item(SmolStr),
    /// By its number.
    Instance(u64),
    Constructed(Arc<ConstructedDatum>),
    /// `low` is an ARRAY's first index.
    Aggregate {
        kind: Layer,
        low: i64,
        items: Arc<[Datum]>,
    },
}

/// An instance outside the population: each entity, with the attributes that it introduces.
#[derive(Debug, PartialEq)]
pub struct ConstructedDatum {
    pub parts: Vec<(SmolStr, Vec<Datum>)>,
}

impl From<Content> for Datum {
    fn from(content: Content) -> Self {
        Self { type_name: None, content }
    }
}

/// EXPRESS notation, on one line.
impl fmt::Display for Datum {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.content {
            Content::Indeterminate => out.write_char('?'),
            Content::Logical(value) => out.write_str(value.keyword()),
            Content::Integer(value) => write!(out, "{value}"),
            // EXPRESS has one zero, and adding zero gives it.
            Content::Real(value) => write_real(out, *value + 0.0),
            Content::String(text) => write_string(out, text),
            Content::Binary(bits) => {
                out.write_char('%')?;
                bits.iter().try_for_each(|&bit| out.write_char(if bit { '1' } else { '0' }))
            }
            Content::Item(name) => out.write_str(name),
            Content::Instance(number) => write!(out, "#{number}"),
            Content::Aggregate { items, .. } => write_list(out, '[', items, ']'),
            Content::Constructed(constructed) => {
                constructed.parts.iter().enumerate().try_for_each(|(position, (entity, values))| {
                    write!(out, "{}{entity}", if position == 0 { "" } else { " || " })?;
                    write_list(out, '(', values, ')')
                })
            }
        }
    }
}

fn write_list(
    out: &mut fmt::Formatter<'_>,
    open: char,
    items: &[Datum],
    close: char,
) -> fmt::Result {
    out.write_char(open)?;
    for (position, item) in items.iter().enumerate() {
        out.write_str(if position == 0 { "" } else { ", " })?;
        expressc_source::with_stack(|| fmt::Display::fmt(item, out))?;
    }
    out.write_char(close)
}

/// The shortest real literal that reads back as `value` (7.5.3).
pub fn write_real(out: &mut impl Write, value: f64) -> fmt::Result {
    let text = format!("{value:?}");
    match text.split_once('e') {
        Some((mantissa, exponent)) if mantissa.contains('.') => {
            write!(out, "{mantissa}E{exponent}")
        }
        Some((mantissa, exponent)) => write!(out, "{mantissa}.0E{exponent}"),
        None => out.write_str(&text),
    }
}

/// A string literal. Control characters go in encoded strings (7.5.4), joined on by `+`.
pub fn write_string(out: &mut impl Write, text: &str) -> fmt::Result {
    if text.is_empty() {
        return out.write_str("''");
    }
    let mut quote = None;
    for character in text.chars() {
        let needed = if expressc_source::words::is_unprintable(character) { '"' } else { '\'' };
        match quote.replace(needed) {
            None => out.write_char(needed)?,
            Some(open) if open != needed => write!(out, "{open} + {needed}")?,
            Some(_) => {}
        }
        match character {
            _ if needed == '"' => write!(out, "{:08X}", u32::from(character))?,
            '\'' => out.write_str("''")?,
            _ => out.write_char(character)?,
        }
    }
    quote.into_iter().try_for_each(|quote| out.write_char(quote))
}
