//! A hash of a finding that stays the same when its file is renumbered or reordered.
//!
//! Baselines hold these hashes, so how one is computed must never change. No message is hashed,
//! since its wording may.

use expressc_model::AttributeId;
use expressc_part21::{Cell, Name, Parameter};
use expressc_runtime::{Content, Datum, Population};
use expressc_source::{Code, Diagnostic, FileId, with_stack};
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::{KeyReader, Keys};
use crate::Finding;
use crate::finding::Kind;

/// An instance without a key is told by its record, and the records up to this many references
/// away. That reaches from the style of a face to the point where its plane lies.
const DEPTH: u8 = 4;
/// A string of up to so many bytes is within the limits on a key, and is hashed without a copy.
const SHORT_TEXT: usize = 256;

pub struct Fingerprinter<'a> {
    population: &'a Population,
    pub(super) keys: KeyReader<'a>,
    /// By instance and depth.
    known: FxHashMap<(u32, u8), u64>,
}

fn text(text: &str) -> u64 {
    xxh3_64(text.as_bytes())
}

/// A hash of `first` and then `second`.
fn join(first: u64, second: u64) -> u64 {
    xxh3_64_with_seed(&second.to_le_bytes(), first)
}

/// `1` and `1.` are one number, and so are `0.` and `-0.`.
fn number(value: f64) -> u64 {
    join(text("number"), (value + 0.0).to_bits())
}

fn bits(bits: &[bool]) -> u64 {
    bits.iter().fold(text("binary"), |hash, &bit| join(hash, bit.into()))
}

impl<'a> Fingerprinter<'a> {
    pub fn new(population: &'a Population) -> Self {
        Self { population, keys: KeyReader::new(population), known: FxHashMap::default() }
    }

    /// `keys` must have been made for the finding's instance.
    pub fn finding(&mut self, finding: &Finding, keys: &Keys) -> u64 {
        let (population, model) = (self.population, self.population.context().model());
        let kind = kind(finding.code(population), &finding.subject(population));
        match (&finding.kind, finding.instance) {
            // These stand for all their occurrences, and lie at whichever comes first.
            (Kind::Deviation(..) | Kind::GivenUp(..), _) | (_, None) => kind,
            // Which of the two instances is blamed depends on their order.
            (Kind::Unique { rule, .. }, Some(instance)) => {
                let in_rule = |attribute: AttributeId| {
                    let mut attributes = model[*rule].attributes.iter().flatten();
                    attributes.any(|&it| model[it].original == model[attribute].original)
                };
                join(kind, self.key(instance, DEPTH, in_rule).unwrap_or(0))
            }
            (_, Some(instance)) => join(kind, self.with_owner(instance, keys)),
        }
    }

    /// For what was found in reading the file.
    pub fn diagnostic(&mut self, diagnostic: &Diagnostic, keys: &Keys) -> u64 {
        let (document, kind) =
            (self.population.document(), kind(diagnostic.code, diagnostic.subject));
        // A warning stands for all its occurrences, and lies at whichever comes first.
        if !diagnostic.is_error() || diagnostic.span.file != FileId::DATA {
            return kind;
        }
        let found = document.source().slice(diagnostic.span.range);
        match diagnostic.instance.and_then(|it| document.index_of(it)) {
            Some(instance) => join(kind, self.with_owner(instance, keys)),
            None => join(kind, text(&found.replace(|it: char| it.is_ascii_digit(), ""))),
        }
    }

    /// Tells `instance` from its like in other parts of the model. The owner of a shared instance
    /// is left out, since it changes as users come and go.
    pub fn with_owner(&mut self, instance: u32, keys: &Keys) -> u64 {
        let own = self.instance(instance);
        match keys.get(instance) {
            Some((owner, _)) if owner != instance && !keys.is_shared(instance) => {
                join(self.instance(owner), own)
            }
            _ => own,
        }
    }

    /// `None` if it has no key.
    pub(super) fn whole_key(&mut self, instance: u32) -> Option<u64> {
        self.key(instance, DEPTH, |_| true)
    }

    fn instance(&mut self, instance: u32) -> u64 {
        self.instance_within(instance, DEPTH)
    }

    fn instance_within(&mut self, instance: u32, depth: u8) -> u64 {
        if let Some(&hash) = self.known.get(&(instance, depth)) {
            return hash;
        }
        let hash =
            self.key(instance, depth, |_| true).unwrap_or_else(|| self.record(instance, depth));
        self.known.insert((instance, depth), hash);
        hash
    }

    fn key(
        &mut self,
        instance: u32,
        depth: u8,
        counts: impl Fn(AttributeId) -> bool,
    ) -> Option<u64> {
        let mut hash = None;
        for (attribute, value) in self.keys.values(instance) {
            let own = match self.population.text(&value).filter(|it| it.len() <= SHORT_TEXT) {
                Some(string) => counts(attribute).then(|| text(string)),
                None => {
                    let Some(datum) = self.keys.datum(&value) else { continue };
                    counts(attribute).then(|| self.datum(&datum, depth))
                }
            };
            let earlier = hash.unwrap_or_else(|| text("key"));
            hash = Some(own.map_or(earlier, |own| join(earlier, own)));
        }
        hash
    }

    /// The parts of a complex instance may come in any order.
    fn record(&mut self, instance: u32, depth: u8) -> u64 {
        let document = self.population.document();
        let layout = &document.layouts()[document.records()[instance as usize].layout.0 as usize];
        let mut cells = document.parameters(instance).iter();
        let mut sum = 0u64;
        for part in &layout.parts {
            let keyword = self.name(part.keyword);
            let values = cells.by_ref().take(part.count as usize);
            sum =
                sum.wrapping_add(values.fold(keyword, |all, &it| join(all, self.cell(it, depth))));
        }
        sum
    }

    fn name(&self, name: Name) -> u64 {
        join(text("name"), text(&self.population.document().names()[name.0 as usize]))
    }

    fn reference(&mut self, number: u64, depth: u8) -> u64 {
        match (self.population.document().index_of(number), depth) {
            (Some(target), 1..) => self.instance_within(target, depth - 1),
            _ => text("reference"),
        }
    }

    fn cell(&mut self, cell: Cell, depth: u8) -> u64 {
        let document = self.population.document();
        match document.parameter(cell) {
            Parameter::Unset | Parameter::External | Parameter::Unreadable => text("unset"),
            Parameter::Derived => text("derived"),
            Parameter::Integer(value) => number(value as f64),
            Parameter::Real(value) => number(value),
            Parameter::Reference(number) => self.reference(number, depth),
            Parameter::Text(range) => text(document.source().slice(range)),
            Parameter::EscapedText(range) => text(&document.unescape(range)),
            Parameter::Binary(range) => bits(&document.bits(range)),
            Parameter::Enumeration(item) => self.name(item),
            Parameter::Typed { keyword, value } => {
                join(self.name(keyword), with_stack(|| self.cell(value, depth)))
            }
            Parameter::List { first, len } => with_stack(|| {
                // An exporter may write a set of references in any order.
                let (mut values, mut references) = (text("list"), 0u64);
                for &element in &document.cells()[first as usize..][..len as usize] {
                    let hash = self.cell(element, depth);
                    match element.as_reference() {
                        Some(_) => references = references.wrapping_add(hash),
                        None => values = join(values, hash),
                    }
                }
                join(values, references)
            }),
        }
    }

    /// A value in a key. The elements of an aggregate may come in any order.
    fn datum(&mut self, datum: &Datum, depth: u8) -> u64 {
        let mut sum = |items: &mut dyn Iterator<Item = &Datum>| {
            with_stack(|| items.fold(0u64, |sum, it| sum.wrapping_add(self.datum(it, depth))))
        };
        match &datum.content {
            Content::Indeterminate => text("unset"),
            Content::Logical(value) => text(value.keyword()),
            Content::Integer(value) => join(text("integer"), *value as u64),
            Content::Real(value) => number(*value),
            Content::String(value) => text(value),
            Content::Binary(value) => bits(value),
            Content::Item(item) => text(&item.to_ascii_uppercase()),
            Content::Aggregate { items, .. } => join(text("list"), sum(&mut items.iter())),
            Content::Constructed(it) => sum(&mut it.parts.iter().flat_map(|part| &part.1)),
            Content::Instance(number) => self.reference(*number, depth),
        }
    }
}

fn kind(code: Code, subject: &str) -> u64 {
    join(text(code.name()), text(&subject.to_ascii_lowercase()))
}
