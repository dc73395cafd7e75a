//! An exchange file as it was read: flat tables that point into its text.

use std::collections::BTreeMap;

use expressc_source::{Diagnostic, FileId, SourceFile, Span, TextRange};
use smol_str::SmolStr;

use crate::cell::{Cell, Kind, Parameter};
use crate::header::{Header, SchemaName};
use crate::index::IdIndex;
use crate::records::{Head, Records};
use crate::sections::Sections;
use crate::store::{Layout, Record, Store};
use crate::term::{PartTerms, Term};
use crate::{literal, locate, strings};

/// Methods that take a record's index give an empty answer for one that does not exist.
#[derive(Clone, Debug)]
pub struct Document {
    pub(crate) source: SourceFile,
    pub(crate) store: Store,
    pub(crate) contents: Contents,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) header: Header,
    pub(crate) schema_names: Vec<SchemaName>,
    pub(crate) is_exchange_file: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Contents {
    pub records: Records,
    pub index: IdIndex,
    /// The largest number that a record or a binding has ever had.
    pub highest_id: u64,
    pub sections: Sections,
    pub losses: Losses,
    /// The text of `FILE_SCHEMA`. If that could not be parsed, all the text before the data.
    pub schema_place: TextRange,
}

/// What the text holds and the document does not, which a write would drop.
#[derive(Clone, Debug, Default)]
pub(crate) struct Losses {
    /// The stretches that were skipped outside the header, in order.
    pub text: Vec<TextRange>,
    pub header: Option<TextRange>,
    /// The first record left out under each repeated number.
    pub duplicates: BTreeMap<u64, TextRange>,
}

impl Contents {
    pub fn for_text(length: usize) -> Self {
        Self {
            records: Records::default(),
            index: IdIndex::for_text(length),
            highest_id: 0,
            sections: Sections::default(),
            losses: Losses::default(),
            schema_place: (0..length).into(),
        }
    }

    #[inline]
    pub fn push(&mut self, record: Record) {
        self.index.set(record.id, self.records.count());
        self.highest_id = self.highest_id.max(record.id);
        self.records.push(record);
    }
}

impl Document {
    #[inline]
    pub fn source(&self) -> &SourceFile {
        &self.source
    }

    /// In the order of the text.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The names in `FILE_SCHEMA` without their versions, each with the location of its string.
    pub fn schema_names(&self) -> &[SchemaName] {
        &self.schema_names
    }

    /// The first name in `FILE_SCHEMA`, where a diagnostic about the whole file is placed.
    pub fn schema_span(&self) -> Span {
        let place = self.contents.schema_place;
        // Only the text before the data starts at 0.
        let otherwise = if place.start == 0 { TextRange::default() } else { place };
        FileId::DATA.span(self.schema_names.first().map_or(otherwise, |it| it.range))
    }

    /// If it has no schema names: the errors that may have kept them from being read.
    pub fn schema_errors(&self) -> impl Iterator<Item = &Diagnostic> {
        let place = self.contents.schema_place.bytes();
        let is_there = move |it: &&Diagnostic| place.contains(&(it.span.range.start as usize));
        let errors = self.diagnostics.iter().filter(|it| it.is_error());
        errors.filter(is_there).filter(|_| self.schema_names.is_empty())
    }

    /// False if the text is something else altogether. It then has one error and no records.
    pub fn is_exchange_file(&self) -> bool {
        self.is_exchange_file
    }

    /// In the order of the text.
    #[inline]
    pub fn records(&self) -> &[Head] {
        &self.contents.records.heads
    }

    /// The `12` of the record `#12`.
    pub fn id(&self, record_index: u32) -> u64 {
        self.contents.records.id(record_index, self.source.text())
    }

    /// The text of a record, from the `#` to the `;`.
    pub fn range(&self, record_index: u32) -> TextRange {
        self.contents.records.range(record_index)
    }

    /// How many records start before `offset`.
    pub fn records_before(&self, offset: u32) -> u32 {
        let (mut low, mut high) = (0, self.contents.records.count());
        while low < high {
            let middle = low.midpoint(high);
            if self.range(middle).start < offset { low = middle + 1 } else { high = middle }
        }
        low
    }

    #[inline(always)]
    pub fn index_of(&self, id: u64) -> Option<u32> {
        self.contents.index.get(id)
    }

    /// The text outside the header that belongs to no record: what was skipped after an error, and
    /// the first record left out under each repeated number.
    pub fn unread_text(&self) -> impl Iterator<Item = TextRange> {
        let losses = &self.contents.losses;
        losses.text.iter().chain(losses.duplicates.values()).copied()
    }

    /// Whether a `REFERENCE` section says that the instance lies in another file.
    pub fn is_external(&self, id: u64) -> bool {
        self.contents.sections.external_ids.contains_key(&id)
    }

    /// May hold layouts that no record has any longer.
    #[inline]
    pub fn layouts(&self) -> &[Layout] {
        &self.store.layouts
    }

    /// May hold the cells of records that were left out, replaced or removed.
    #[inline]
    pub fn cells(&self) -> &[Cell] {
        &self.store.cells.all
    }

    /// Keywords and enumeration items, in upper case.
    #[inline]
    pub fn names(&self) -> &[SmolStr] {
        &self.store.names
    }

    #[inline(always)]
    pub fn parameter(&self, cell: Cell) -> Parameter {
        self.store.cells.parameter(cell)
    }

    /// The parameters of all the record's parts.
    #[inline]
    pub fn parameters(&self, record_index: u32) -> &[Cell] {
        let Some((record, layout)) = self.record(record_index) else { return &[] };
        self.store.cells.run(record.first, layout.count())
    }

    /// Every cell of the record at any depth: first the nested ones, then its parameters.
    #[inline]
    pub fn record_cells(&self, record_index: u32) -> &[Cell] {
        let Some((record, layout)) = self.record(record_index) else { return &[] };
        let (cells, count) = (&self.store.cells, layout.count());
        // A list is stored when it closes. So the record's first cell is in the innermost list of
        // its first nested parameter.
        let (mut first, mut len) = (record.first, count);
        while let Some(&cell) = cells.run(first, len).iter().find(|it| it.holds_cells()) {
            (first, len) = cells.halves(cell);
            if cell.kind() == Some(Kind::Typed) {
                len = 1;
            }
        }
        cells.run(first, record.first + count - first)
    }

    /// The numbers that the record refers to at any depth, with repeats, in the order of
    /// [`Self::record_cells`].
    #[inline]
    pub fn references(&self, record_index: u32) -> impl Iterator<Item = u64> + '_ {
        self.record_cells(record_index).iter().filter_map(|cell| cell.as_reference())
    }

    /// The value of a [`Parameter::EscapedText`].
    pub fn unescape(&self, range: TextRange) -> String {
        strings::unescape(self.source.slice(range))
    }

    /// The value of a [`Parameter::Binary`], from the left.
    pub fn bits(&self, range: TextRange) -> Vec<bool> {
        literal::bits(self.source.slice(range).as_bytes())
    }

    /// The text of a value. `path` holds the index of a parameter, counted over all parts, and then
    /// positions in lists; a typed parameter adds no position. If the path goes too far, the result
    /// is the last value on it that exists. The record is scanned again up to the value.
    pub fn locate(&self, record_index: u32, path: &[u32]) -> TextRange {
        locate::value(self.source.text(), self.range(record_index), path)
    }

    /// The keyword of a part, or the whole record if there is no such part.
    pub fn locate_keyword(&self, record_index: u32, part: u32) -> TextRange {
        let range = self.range(record_index);
        let found = locate::parts(self.source.text(), range).nth(part as usize);
        found.map_or(range, |(keyword, _)| keyword.into())
    }

    /// The keyword or enumeration item `word` inside the value at `within`, such as `LABEL` or
    /// `.T.` in `LABEL(.T.)`.
    pub fn locate_word(&self, within: TextRange, word: &str) -> Option<TextRange> {
        locate::word(self.source.text(), within, word)
    }

    /// The record's parts as owned trees.
    pub fn terms(&self, record_index: u32) -> Vec<PartTerms> {
        let Some((record, layout)) = self.record(record_index) else { return Vec::new() };
        let mut first = record.first;
        let parts = layout.parts.iter().map(|part| {
            let cells = self.store.cells.run(first, part.count);
            first += part.count;
            PartTerms {
                keyword: self.store.spelling(part.keyword).to_owned(),
                terms: Term::from_cells(cells, &self.store, self.source.text()),
            }
        });
        parts.collect()
    }

    #[inline]
    pub(crate) fn record(&self, index: u32) -> Option<(&Head, &Layout)> {
        let record = self.records().get(index as usize)?;
        Some((record, self.store.layouts.get(record.layout.0 as usize)?))
    }
}
