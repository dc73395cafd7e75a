//! Finds reals that were written with the decimal comma of a locale, and so fell in two: `1,5`.

use std::ops::Range;

use expressc_source::{Diagnostic, TextRange};

use crate::{Document, locate};

const CAUSE: &str =
    "the program that wrote the file must use a decimal point, whatever the computer's locale";

/// What may be one real, and is read as two values.
#[derive(Clone, Debug)]
pub struct SplitReal {
    pub range: TextRange,
    written: String,
}

impl SplitReal {
    pub(crate) fn new(text: &str, range: Range<usize>) -> Self {
        Self { written: text[range.clone()].to_owned(), range: range.into() }
    }

    /// `1.5` for `1,5`. Some writers add a point to whatever has none, which gives `1,5.`.
    pub(crate) fn mended(&self) -> String {
        self.written.replace('.', "").replace(',', ".").to_ascii_uppercase()
    }

    /// Whether only zeros follow the comma, as in a list of integers such as `(1,0,0)`.
    pub fn is_whole(&self) -> bool {
        self.written.ends_with(",0")
    }

    /// Gives this as the likely cause of `diagnostic`, in the place of other advice.
    pub fn explain(&self, diagnostic: Diagnostic) -> Diagnostic {
        let shown = |text: &str| expressc_source::words::excerpt(text, 40);
        let (written, mended) = (shown(&self.written), shown(&self.mended()));
        diagnostic.with_help(format!(
            "if `{written}` is one number with a decimal comma, write `{mended}`; {CAUSE}"
        ))
    }
}

pub(crate) fn with_cause(diagnostic: Diagnostic) -> Diagnostic {
    diagnostic.with_help(CAUSE)
}

impl Document {
    /// Those among the elements of the list at `range`.
    pub fn split_reals_in_list(&self, range: TextRange) -> Vec<SplitReal> {
        let text = self.source.text();
        among(text, locate::elements(text, range))
    }

    /// Those among the parameters of one part of a record.
    pub fn split_reals_in_record(&self, record_index: u32, part: u32) -> Vec<SplitReal> {
        let (text, range) = (self.source.text(), self.range(record_index));
        let part = locate::parts(text, range).nth(part as usize);
        among(text, part.into_iter().flat_map(|(_, open)| locate::values_from(text, range, open)))
    }
}

/// Pairs the values from the left. There are none if one of them shows that the writer has a
/// decimal point.
fn among(text: &str, values: impl Iterator<Item = TextRange>) -> Vec<SplitReal> {
    let (mut found, mut whole) = (Vec::new(), None::<Range<usize>>);
    for range in values.map(TextRange::bytes) {
        let value = text.as_bytes().get(range.clone()).unwrap_or_default();
        if value.first().is_some_and(|it| b"+-0123456789".contains(it)) && has_point(value) {
            return Vec::new();
        }
        match whole.take() {
            Some(whole) if whole.end + 1 == range.start && is_fraction(value) => {
                found.push(SplitReal::new(text, whole.start..range.end));
            }
            _ => whole = is_whole_part(value).then_some(range),
        }
    }
    found
}

/// Whether a digit follows a point.
pub(crate) fn has_point(text: &[u8]) -> bool {
    text.windows(2).any(|pair| matches!(pair, [b'.', b'0'..=b'9']))
}

pub(crate) fn is_whole_part(word: &[u8]) -> bool {
    let ([b'+' | b'-', digits @ ..] | digits) = word;
    crate::literal::is_digits(digits)
}

/// `5`, `5.`, `5E-3` or `E-3`.
pub(crate) fn is_fraction(word: &[u8]) -> bool {
    let digits = word.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let ([b'.', rest @ ..] | rest) = &word[digits..];
    match rest {
        [] => digits > 0,
        [b'E' | b'e', exponent @ ..] => is_whole_part(exponent),
        _ => false,
    }
}

/// Gives a decimal comma as the likely cause of `diagnostic`, if a real ends with `fraction`.
pub(crate) fn explain_fraction(
    diagnostic: Diagnostic,
    text: &str,
    fraction: Range<usize>,
) -> Diagnostic {
    match ending_with(text, fraction) {
        Some(real) => real.explain(diagnostic),
        None => diagnostic,
    }
}

/// The real that ends with `fraction`, which may be empty, if an integer and a comma stand directly
/// before that.
fn ending_with(text: &str, fraction: Range<usize>) -> Option<SplitReal> {
    let before = text.as_bytes().get(..fraction.start)?.strip_suffix(b",")?;
    let start = before.iter().rposition(|byte| !b"+-0123456789".contains(byte))? + 1;
    let is_real = matches!(before[start - 1], b'(' | b',' | ..=b' ')
        && is_whole_part(&before[start..])
        && (fraction.is_empty() || is_fraction(text.as_bytes().get(fraction.clone())?));
    is_real.then(|| SplitReal::new(text, start..fraction.end))
}
