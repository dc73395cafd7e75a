//! The fix that makes a string say what was meant.

use std::ops::Range;

use expressc_source::{Edit, Fix};

use crate::Model;
use crate::names::string_flow::NameString;
use crate::names::string_value::part_ranges;

/// Rewrites only the parts of `string` that differ from those of `meant`. If one cannot be edited
/// where it stands, the whole expression is replaced: other strings may use the same constant.
pub(super) fn respell(model: &Model, string: &NameString, meant: &str) -> Fix {
    let literal = format!("'{meant}'");
    let edits = differences(&string.value.text, meant).into_iter();
    match edits.map(|(range, text)| edit_in_place(model, string, range, text)).collect() {
        Some(edits) => Fix { edits, ..Fix::replace(string.span, &literal) },
        None => Fix::replace(string.span, &literal),
    }
}

/// The ranges of `written` to replace, each one or more whole parts, and their new text.
fn differences<'m>(written: &str, meant: &'m str) -> Vec<(Range<usize>, &'m str)> {
    let old: Vec<Range<usize>> = part_ranges(written).collect();
    let new: Vec<Range<usize>> = part_ranges(meant).collect();
    let is_same = |(old, new): &(&Range<usize>, &Range<usize>)| {
        written[(*old).clone()] == meant[(*new).clone()]
    };
    if old.len() == new.len() {
        let changed = old.iter().zip(&new).filter(|pair| !is_same(pair));
        return changed.map(|(old, new)| (old.clone(), &meant[new.clone()])).collect();
    }
    // At least one part of each is left between the equal ones at the two ends.
    let most = old.len().min(new.len()) - 1;
    let leading = old.iter().zip(&new).take(most).take_while(is_same).count();
    let trailing =
        old.iter().rev().zip(new.iter().rev()).take(most - leading).take_while(is_same).count();
    let middle =
        |parts: &[Range<usize>]| parts[leading].start..parts[parts.len() - 1 - trailing].end;
    vec![(middle(&old), &meant[middle(&new)])]
}

/// `None` unless `range` is written in simple literals of the expression itself, with nothing
/// between them but `+`.
fn edit_in_place(
    model: &Model,
    string: &NameString,
    range: Range<usize>,
    replacement: &str,
) -> Option<Edit> {
    let spans = string.value.spans(model, range.clone());
    if !spans.iter().all(|it| it.file == string.span.file && string.span.range.contains(it.range)) {
        return None;
    }
    let span = string.span.file.span(spans.first()?.range.cover(spans.last()?.range));
    let letters = |text: &str| text.replace(|it: char| it.is_whitespace() || "'+".contains(it), "");
    (letters(model.text(span)) == letters(&string.value.text[range]))
        .then(|| Edit { span, replacement: replacement.to_owned() })
}
