//! The requests that the server answers, and when it takes each up.

mod at_cursor;
mod formatting;
mod kinds;
mod outline;
pub mod tokens;
mod workspace;

use std::collections::BTreeMap;

use expressc::unstable::editor::WholeWorkspace;
use lsp_types::{
    ErrorCodes, OptionalVersionedTextDocumentIdentifier, TextDocumentEdit, TextDocumentIdentifier,
    TextEdit, Uri, WorkspaceEdit,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::diagnostics;
use super::document::Document;
use super::transport::{self, Failure, Json};
use super::view::{View, World};

/// `None` is the protocol's null: there is nothing to say.
pub type Answer<T> = Result<Option<T>, Failure>;

#[derive(Clone, Copy)]
pub enum Handler {
    /// It runs on the main thread at once, with the last check however old that is. Only if it has
    /// nothing to say does it wait for a newer one.
    Quick(fn(&View, &Value) -> Answer<Json>),
    /// It waits until the document's check is up to date.
    Checked(fn(&View, &Value, &mut WholeWorkspace) -> Answer<Json>),
    /// It needs only the document's text.
    Text(fn(&World, &Document, &Value) -> Answer<Json>),
    /// It is about no one document.
    Global(fn(&World, &Value, &mut WholeWorkspace) -> Answer<Json>),
}

/// Gives `handle` its parameters as a type, and its result to the editor as JSON.
fn typed<P: DeserializeOwned, T: Serialize>(
    params: &Value,
    handle: impl FnOnce(P) -> Answer<T>,
) -> Answer<Json> {
    let params =
        P::deserialize(params).map_err(|it| Failure::new(ErrorCodes::InvalidParams, it))?;
    Ok(handle(params)?.as_ref().map(transport::json))
}

pub fn handler(method: &str) -> Option<Handler> {
    use Handler::{Checked, Global, Quick, Text};
    use expressc::unstable::editor::ide::Relation::{Subtypes, Supertypes};
    Some(match method.strip_prefix("textDocument/").unwrap_or(method) {
        "completion" => Quick(|view, it| typed(it, |it| at_cursor::completion(view, it))),
        "definition" => Quick(|view, it| typed(it, |it| at_cursor::definition(view, it))),
        "hover" => Quick(|view, it| typed(it, |it| at_cursor::hover(view, it))),
        "signatureHelp" => Quick(|view, it| typed(it, |it| at_cursor::signature_help(view, it))),
        "codeAction" => Checked(|view, it, _| typed(it, |it| diagnostics::code_actions(view, it))),
        "documentHighlight" => {
            Checked(|view, it, _| typed(it, |it| at_cursor::highlights(view, it)))
        }
        "documentSymbol" => Checked(|view, it, _| typed(it, |_: Value| outline::symbols(view))),
        "inlayHint" => Checked(|view, it, _| typed(it, |it| tokens::inlay_hints(view, it))),
        "semanticTokens/full" | "semanticTokens/range" => {
            Checked(|view, it, _| typed(it, |it| tokens::semantic(view, it)))
        }
        "prepareRename" => {
            Checked(|view, it, _| typed(it, |it| workspace::prepare_rename(view, it)))
        }
        "prepareTypeHierarchy" => {
            Checked(|view, it, _| typed(it, |it| workspace::type_at(view, it)))
        }
        "references" => {
            Checked(|view, it, all| typed(it, |it| workspace::references(view, it, all)))
        }
        "rename" => Checked(|view, it, all| typed(it, |it| workspace::rename(view, it, all))),
        "foldingRange" => Text(|_, document, it| typed(it, |_: Value| outline::folds(document))),
        "formatting" => {
            Text(|world, document, it| typed(it, |_: Value| formatting::edits(world, document)))
        }
        "typeHierarchy/subtypes" => {
            Global(|world, it, all| typed(it, |it| workspace::relatives(world, it, Subtypes, all)))
        }
        "typeHierarchy/supertypes" => Global(|world, it, all| {
            typed(it, |it| workspace::relatives(world, it, Supertypes, all))
        }),
        "workspace/symbol" => {
            Global(|world, it, _| typed(it, |it| outline::workspace_symbols(world, it)))
        }
        _ => return None,
    })
}

/// If the editor takes them, each open document's edits name the version that they are for.
pub fn workspace_edit(world: &World, edits: Vec<(Uri, TextEdit)>) -> WorkspaceEdit {
    let mut by_file: BTreeMap<String, Vec<TextEdit>> = BTreeMap::new();
    edits.into_iter().for_each(|(uri, edit)| by_file.entry(uri.0).or_default().push(edit));
    if !world.client.takes_versioned_edits {
        let changes = by_file.into_iter().map(|(uri, edits)| (Uri(uri), edits));
        return WorkspaceEdit { changes: Some(changes.collect()), ..WorkspaceEdit::default() };
    }
    let versioned = |(uri, edits): (String, Vec<TextEdit>)| {
        let version = world.documents.values().find(|it| it.uri.0 == uri).map(|it| it.version);
        let text_document_identifier = TextDocumentIdentifier { uri: Uri(uri) };
        let text_document =
            OptionalVersionedTextDocumentIdentifier { version, text_document_identifier };
        TextDocumentEdit { text_document, edits: edits.into_iter().map(Into::into).collect() }
            .into()
    };
    let document_changes = Some(by_file.into_iter().map(versioned).collect());
    WorkspaceEdit { document_changes, ..WorkspaceEdit::default() }
}
