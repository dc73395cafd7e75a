//! The requests about one position that need nothing but the document's own check.

use expressc::unstable::editor::ide::{Cursor, Paragraph, Reference, Span, TextRange};
use lsp_types::{
    ActiveParameter, CompletionItem, CompletionList, DocumentHighlight, DocumentHighlightKind,
    Hover, Location, ParameterInformation, ParameterInformationLabel, Position, SignatureHelp,
    SignatureInformation, TextDocumentPositionParams, TextEdit,
};

use super::{Answer, kinds};
use crate::lsp::check::OWN_FILE;
use crate::lsp::view::View;
use crate::lsp::{markup, position};

pub fn hover(view: &View, params: TextDocumentPositionParams) -> Answer<Hover> {
    let found = view.offset(params.position).and_then(|offset| match &view.checked.data {
        Some(data) => data.view().hover(offset),
        None => view.checked.analysis()?.hover(OWN_FILE, offset),
    });
    Ok(found.map(|it| Hover {
        contents: markup::content(&it.paragraphs, view.world.client).into(),
        range: Some(view.range(it.range)),
    }))
}

/// A span of the document's own check.
pub fn locate(view: &View, span: Span) -> Option<Location> {
    let source = match &view.checked.data {
        Some(data) => data.view().source(span.file),
        None => view.checked.analysis()?.source(span.file),
    };
    view.locator.locate(source?, span.range)
}

pub fn definition(view: &View, params: TextDocumentPositionParams) -> Answer<Vec<Location>> {
    let spans = view.offset(params.position).and_then(|offset| match &view.checked.data {
        Some(data) => Some(vec![data.view().definition(offset)?]),
        None => Some(view.checked.analysis()?.definitions(OWN_FILE, offset)),
    });
    let spans = spans.filter(|it| !it.is_empty());
    Ok(spans.and_then(|it| it.into_iter().map(|span| locate(view, span)).collect()))
}

/// Those in the document itself.
pub fn own_references(view: &View, position: Position) -> Option<Vec<Reference>> {
    let offset = view.offset(position)?;
    match &view.checked.data {
        Some(data) => Some(data.view().references(offset)),
        None => Some(view.checked.analysis()?.references(OWN_FILE, offset)),
    }
}

pub fn highlights(
    view: &View,
    params: TextDocumentPositionParams,
) -> Answer<Vec<DocumentHighlight>> {
    let highlight = |it: Reference| {
        let kind = if it.is_declaration {
            DocumentHighlightKind::Write
        } else {
            DocumentHighlightKind::Read
        };
        Some(DocumentHighlight { range: locate(view, it.span)?.range, kind: Some(kind) })
    };
    Ok(own_references(view, params.position)
        .map(|it| it.into_iter().filter_map(highlight).collect()))
}

/// Gives `ask` the present text before the offset `now`, from the nearest point that the last check
/// knows and that has not been edited away.
fn with_cursor<T>(view: &View, now: u32, ask: impl FnOnce(Cursor) -> Option<T>) -> Option<T> {
    let (document, checked) = (view.document, view.checked.snapshot.revision);
    let mut points =
        view.checked.analysis()?.resume_points(OWN_FILE, document.offset_then(now, checked).offset);
    let (resume_point, start) = points.find_map(|point| match point {
        0 => Some((0, 0)),
        _ => Some((point, document.offset_now(point, checked).exact()?)),
    })?;
    let before = document.text.get_byte_slice(start as usize..now as usize)?.to_string();
    ask(Cursor { file: OWN_FILE, resume_point, before: &before })
}

pub fn completion(view: &View, params: TextDocumentPositionParams) -> Answer<CompletionList> {
    let (text, is_stale) =
        (&view.document.text, view.document.is_edited_since(view.checked.snapshot.revision));
    let now = position::offset(text, params.position);
    let Some(found) = with_cursor(view, now, |it| view.checked.analysis()?.completions(it)) else {
        return Ok(None);
    };
    let range = position::range(text, TextRange::new(now - found.typed as u32, now));
    let items = found.items.into_iter().enumerate().map(|(rank, it)| CompletionItem {
        kind: Some(kinds::of_completion(it.kind)),
        detail: it.detail,
        sort_text: Some(format!("{rank:03}")),
        text_edit: Some(TextEdit { range, new_text: it.label.clone() }.into()),
        label: it.label,
        ..CompletionItem::default()
    });
    // The editor asks again after the next letter if the list is incomplete.
    let is_incomplete = found.is_cut_short || is_stale;
    Ok(Some(CompletionList { is_incomplete, items: items.collect(), ..CompletionList::default() }))
}

pub fn signature_help(view: &View, params: TextDocumentPositionParams) -> Answer<SignatureHelp> {
    let now = position::offset(&view.document.text, params.position);
    let Some((signature, argument)) =
        with_cursor(view, now, |it| view.checked.analysis()?.signature(it))
    else {
        return Ok(None);
    };
    let units = |bytes: usize| signature.label[..bytes].encode_utf16().count() as u32;
    let parameters = signature.parameters.iter().map(|it| ParameterInformation {
        label: ParameterInformationLabel::Tuple((units(it.start), units(it.end))),
        documentation: None,
    });
    let summary = signature.summary.clone().map(Paragraph::Text);
    let information = SignatureInformation {
        parameters: Some(parameters.collect()),
        documentation: summary.map(|it| markup::content(&[it], view.world.client).into()),
        active_parameter: None,
        label: signature.label,
    };
    let active_parameter = Some(ActiveParameter::Int(argument as u32));
    Ok(Some(SignatureHelp {
        signatures: vec![information],
        active_signature: Some(0),
        active_parameter,
    }))
}
