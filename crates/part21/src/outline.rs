//! Where the keywords, parameters and references of a record are written, for an editor.

use expressc_source::TextRange;

use crate::header::REQUIRED;
use crate::ignored::significant;
use crate::{Document, locate};

/// A token that names something.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mention {
    /// `#12`, where it starts its record or refers to it.
    Instance(u64),
    /// The keyword of a record or of a typed parameter.
    Keyword(String),
    /// `.RED.`, without the full stops.
    Item(String),
}

impl Document {
    /// The indices of the records that have some text in `range`, or touch it.
    pub fn records_in(&self, range: TextRange) -> std::ops::Range<u32> {
        let first = self.records_before(range.start);
        let reaches = |before: &u32| self.range(*before).end >= range.start;
        let first = first.checked_sub(1).filter(reaches).unwrap_or(first);
        first..self.records_before(range.end.saturating_add(1))
    }

    /// The `#12` that the record starts with.
    pub fn label(&self, record_index: u32) -> TextRange {
        locate::label(self.source.text(), self.range(record_index))
    }

    /// The text of each parameter, over all the record's parts.
    pub fn parameter_ranges(&self, record_index: u32) -> impl Iterator<Item = TextRange> {
        locate::parameters(self.source.text(), self.range(record_index))
    }

    /// The text of each parameter of the three entities that every header has, with its name.
    pub fn header_parameters(&self) -> Vec<(TextRange, &'static str)> {
        let text = self.source.text();
        let end = if self.records().is_empty() { text.len() as u32 } else { self.range(0).start };
        let mut unseen = REQUIRED.to_vec();
        let entities = locate::tokens(text, TextRange::new(0, end)).filter_map(|keyword| {
            let is_it = |it: &(&str, _)| {
                it.0.as_bytes().eq_ignore_ascii_case(&text.as_bytes()[keyword.clone()])
            };
            let (_, names) = unseen.remove(unseen.iter().position(is_it)?);
            let parameters = locate::parameters(text, TextRange::new(keyword.start as u32, end));
            Some(parameters.zip(names.iter().copied()))
        });
        entities.flatten().collect()
    }

    /// In the order of the text.
    pub fn mentions(&self, record_index: u32) -> impl Iterator<Item = (TextRange, Mention)> {
        let text = self.source.text();
        locate::tokens(text, self.range(record_index)).filter_map(move |token| {
            let bytes = &text.as_bytes()[token.clone()];
            let word = || significant(bytes).map(char::from).collect::<String>();
            let mention = match bytes.first()? {
                b'#' => Mention::Instance(word()[1..].parse().ok()?),
                b'.' => Mention::Item(word().trim_matches('.').to_owned()),
                first if first.is_ascii_alphabetic() => Mention::Keyword(word()),
                _ => return None,
            };
            Some((token.into(), mention))
        })
    }
}
