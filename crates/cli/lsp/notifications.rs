//! What the editor tells the server: documents are opened, edited, saved and closed.

use std::sync::Arc;

use lsp_types::{
    DidChangeTextDocumentParams, DidChangeWorkspaceFoldersParams, DidCloseTextDocumentParams,
    DidOpenTextDocumentParams, DidSaveTextDocumentParams, LspErrorCodes, MessageType,
    PublishDiagnosticsParams, TextDocumentContentChangeEvent, WorkspaceFolder,
};
use serde_json::{Value, from_value, json};

use super::document::{Document, LARGEST_LIVE};
use super::server::Server;
use super::transport::{self, Failure};
use super::{capabilities, show_message, uri};

/// One that the server does not know is passed over, as the protocol allows.
pub fn take(server: &mut Server, method: &str, params: Value) {
    let outcome = match method {
        "initialized" if server.world.client.watches_files => {
            transport::request(
                "watch",
                "client/registerCapability",
                Some(capabilities::file_watchers()),
            );
            Ok(())
        }
        "$/cancelRequest" => {
            server.pending.cancel(&params["id"]);
            Ok(())
        }
        "textDocument/didOpen" => from_value(params).map(|it| open(server, it)),
        "textDocument/didChange" => from_value(params).map(|it| change(server, it)),
        "textDocument/didSave" => from_value(params).map(|it| save(server, &it)),
        "textDocument/didClose" => from_value(params).map(|it| close(server, it)),
        "workspace/didChangeWorkspaceFolders" => {
            from_value(params).map(|it| move_folders(server, &it))
        }
        "workspace/didChangeWatchedFiles" => {
            note_change_on_disk(server);
            Ok(())
        }
        _ => Ok(()),
    };
    if let Err(error) = outcome {
        let message = format!("`{method}` was ignored: {error}");
        transport::notify(
            "window/logMessage",
            &json!({ "type": MessageType::Error, "message": message }),
        );
    }
}

fn note_change_on_disk(server: &mut Server) {
    server.schedule.changed_on_disk(server.world.revision.advance());
}

/// The positions in them are those of a text that is gone.
fn refuse_waiting_requests(server: &mut Server, document: &str) {
    for request in server.pending.take_waiting(document) {
        let failure = Failure::new(LspErrorCodes::ContentModified, "the document has changed");
        transport::respond(&request.id, Err(failure));
    }
}

fn open(server: &mut Server, params: DidOpenTextDocumentParams) {
    let document = Document::new(params.text_document, server.world.revision.advance());
    refuse_waiting_requests(server, &document.name);
    server.known.remove(&document.name);
    server.world.documents.insert(document.name.clone(), Arc::new(document));
    note_change_on_disk(server);
}

fn change(server: &mut Server, params: DidChangeTextDocumentParams) {
    use TextDocumentContentChangeEvent as Change;
    let name = uri::name_of(&params.text_document.text_document_identifier.uri);
    let Some(document) = server.world.documents.get_mut(&name).map(Arc::make_mut) else { return };
    let revision = server.world.revision.advance();
    document.version = params.text_document.version;
    for change in params.content_changes {
        match change {
            Change::TextDocumentContentChangePartial(it) => {
                document.edit(Some(it.range), &it.text, revision)
            }
            Change::TextDocumentContentChangeWholeDocument(it) => {
                document.edit(None, &it.text, revision)
            }
        }
    }
    if !document.is_checked_on_save() {
        document.save(revision);
        server.schedule.changed(revision, server.world.client.pause);
    } else if !std::mem::replace(&mut document.has_size_notice, true) {
        let message = format!(
            "`{name}` is larger than {} MiB, so it is validated only when it is saved.",
            LARGEST_LIVE >> 20
        );
        show_message(MessageType::Info, &message);
    }
    refuse_waiting_requests(server, &name);
}

fn save(server: &mut Server, params: &DidSaveTextDocumentParams) {
    if let Some(document) = server.world.documents.get_mut(&uri::name_of(&params.text_document.uri))
    {
        Arc::make_mut(document).save(server.world.revision.advance());
    }
    note_change_on_disk(server);
}

fn close(server: &mut Server, params: DidCloseTextDocumentParams) {
    let (name, uri) = (uri::name_of(&params.text_document.uri), params.text_document.uri);
    refuse_waiting_requests(server, &name);
    server.known.remove(&name);
    if server.world.documents.remove(&name).is_some() {
        let cleared = PublishDiagnosticsParams { uri, version: None, diagnostics: Vec::new() };
        transport::notify("textDocument/publishDiagnostics", &cleared);
        note_change_on_disk(server);
    }
}

fn move_folders(server: &mut Server, params: &DidChangeWorkspaceFoldersParams) {
    let paths = |folders: &[WorkspaceFolder]| {
        folders.iter().filter_map(|it| uri::to_path(&it.uri)).collect::<Vec<_>>()
    };
    let removed = paths(&params.event.removed);
    server.world.workspace.retain(|it| !removed.contains(it));
    server.world.workspace.extend(paths(&params.event.added));
    note_change_on_disk(server);
}
