//! Formats a document as `fmt` does.

use expressc::Source;
use expressc::unstable::{DEFAULT_WIDTH, format};
use lsp_types::TextEdit;

use super::Answer;
use crate::lsp::document::Document;
use crate::lsp::position;
use crate::lsp::project::Project;
use crate::lsp::transport::Failure;
use crate::lsp::view::World;

pub fn edits(world: &World, document: &Document) -> Answer<Vec<TextEdit>> {
    if document.is_data {
        return Ok(None);
    }
    let project = Project::of(document.path.as_deref(), &world.workspace, &world.shared.copies);
    let refuse = |errors: &[expressc::Diagnostic]| {
        let cause = errors.first().map(ToString::to_string).unwrap_or_default();
        Failure::refusal(format!("Not formatted, because of {cause}"))
    };
    if !project.errors.is_empty() {
        return Err(refuse(&project.errors));
    }
    let source = Source::new(&document.name, document.text.to_string());
    let width = project.settings.width.unwrap_or(DEFAULT_WIDTH);
    let formatted = format(&source, width).map_err(|it| refuse(it.diagnostics()))?;
    let edit = |(bytes, new): (std::ops::Range<usize>, &str)| TextEdit {
        range: position::range(&document.text, bytes.into()),
        new_text: new.to_owned(),
    };
    Ok(Some(differences(source.text(), &formatted).into_iter().map(edit).collect()))
}

/// Small edits keep the cursor and the editor's marks where they are. The two texts have the same
/// characters but for white space and letter case, so one pass over both finds them.
fn differences<'n>(old: &str, new: &'n str) -> Vec<(std::ops::Range<usize>, &'n str)> {
    // Each character that is no white space, with the white space before it, and last the rest.
    fn pieces(text: &str) -> impl Iterator<Item = std::ops::Range<usize>> {
        let ends =
            text.char_indices().filter(|it| !it.1.is_whitespace()).map(|it| it.0 + it.1.len_utf8());
        ends.chain([text.len()]).scan(0, |start, end| Some(std::mem::replace(start, end)..end))
    }
    if pieces(old).count() != pieces(new).count() {
        return vec![(0..old.len(), new)];
    }
    let mut found: Vec<(std::ops::Range<usize>, std::ops::Range<usize>)> = Vec::new();
    for (was, is) in
        pieces(old).zip(pieces(new)).filter(|it| old[it.0.clone()] != new[it.1.clone()])
    {
        match found.last_mut() {
            Some(last) if last.0.end == was.start => (last.0.end, last.1.end) = (was.end, is.end),
            _ => found.push((was, is)),
        }
    }
    found.into_iter().map(|(was, is)| (was, &new[is])).collect()
}
