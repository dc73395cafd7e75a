//! Semantic tokens in a schema, and inlay hints in a data file.

use expressc::unstable::editor::ide::{Highlight, Kind, TextRange};
use lsp_types::{InlayHint, InlayHintKind, InlayHintParams, Label, Position, Range};
use serde::{Deserialize, Serialize};

use super::Answer;
use crate::lsp::check::OWN_FILE;
use crate::lsp::position;
use crate::lsp::view::View;

pub const TYPES: [&str; 15] = [
    "namespace",
    "class",
    "type",
    "enum",
    "enumMember",
    "property",
    "function",
    "parameter",
    "variable",
    "typeParameter",
    "label",
    "keyword",
    "string",
    "number",
    "comment",
];
pub const MODIFIERS: [&str; 4] = ["declaration", "readonly", "defaultLibrary", "abstract"];

/// Its position in [`TYPES`], and a bit for each of [`MODIFIERS`].
fn encoded(highlight: Highlight) -> [u32; 2] {
    let name = match highlight.kind {
        Kind::Schema => "namespace",
        Kind::Entity => "class",
        Kind::Type => "type",
        Kind::Enumeration => "enum",
        Kind::Item => "enumMember",
        Kind::Attribute => "property",
        Kind::Function | Kind::Builtin | Kind::Rule => "function",
        Kind::Parameter => "parameter",
        Kind::Variable | Kind::Constant => "variable",
        Kind::TypeLabel => "typeParameter",
        Kind::Label => "label",
        Kind::Keyword => "keyword",
        Kind::String => "string",
        Kind::Number => "number",
        Kind::Remark => "comment",
    };
    let Highlight { kind, is_declaration, is_abstract, .. } = highlight;
    let modifiers = [is_declaration, kind == Kind::Constant, kind == Kind::Builtin, is_abstract];
    let bits = modifiers.iter().rev().fold(0, |bits, &it| bits << 1 | u32::from(it));
    [TYPES.iter().position(|it| *it == name).unwrap_or(0) as u32, bits]
}

/// With no range, the whole document is meant.
#[derive(Deserialize)]
pub struct Extent {
    range: Option<Range>,
}

#[derive(Serialize)]
pub struct Tokens {
    data: Vec<u32>,
}

pub fn semantic(view: &View, extent: Extent) -> Answer<Tokens> {
    let (Some(analysis), text) = (view.checked.analysis(), &view.checked.snapshot.text) else {
        return Ok(None);
    };
    let bytes = extent.range.map_or(TextRange::new(0, u32::MAX), |it| view.bytes(it));
    let highlights = match view.world.client.has_grammar {
        true => analysis.name_highlights(OWN_FILE, bytes),
        false => analysis.all_highlights(OWN_FILE, bytes),
    };
    let (mut data, mut last) = (Vec::new(), Position::default());
    for highlight in highlights {
        let Range { start, end } = position::range(text, highlight.range);
        // A token may not span lines.
        for line in start.line..=end.line {
            let from = if line == start.line { start.character } else { 0 };
            let line_end = || position::offset(text, Position { line, character: u32::MAX });
            let to = if line == end.line { end } else { position::position(text, line_end()) };
            if to.character > from {
                let gap = from - if line == last.line { last.character } else { 0 };
                data.extend([line - last.line, gap, to.character - from]);
                data.extend(encoded(highlight));
                last = Position { line, character: from };
            }
        }
    }
    Ok(Some(Tokens { data }))
}

pub fn inlay_hints(view: &View, params: InlayHintParams) -> Answer<Vec<InlayHint>> {
    /// Far more than fit on a screen. Some editors ask for the whole file.
    const MOST: usize = 50_000;
    let Some(data) = &view.checked.data else { return Ok(None) };
    let hints = data.view().hints(view.bytes(params.range)).take(MOST).filter_map(|hint| {
        let now = view.document.offset_now(hint.offset, view.checked.snapshot.revision).exact()?;
        Some(InlayHint {
            position: position::position(&view.document.text, now),
            label: Label::String(format!("{}:", hint.name)),
            kind: Some(InlayHintKind::Parameter),
            text_edits: None,
            tooltip: None,
            padding_left: None,
            padding_right: Some(true),
            data: None,
        })
    });
    Ok(Some(hints.collect()))
}
