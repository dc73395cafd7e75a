//! What the editor and the server tell each other that they can do.

use std::time::Duration;

use serde_json::{Value, json};

use super::install::INSTALL_COMMAND;
use super::requests::tokens::{MODIFIERS, TYPES};

/// How long typing must stop before a check starts.
const PAUSE: Duration = Duration::from_millis(150);

#[derive(Clone, Copy, Default)]
pub struct Client {
    pub shows_markdown: bool,
    pub takes_versioned_edits: bool,
    pub watches_files: bool,
    pub refreshes_tokens: bool,
    pub refreshes_hints: bool,
    /// It colours keywords, literals and remarks itself, so it gets tokens for names alone.
    pub has_grammar: bool,
    pub pause: Duration,
}

impl Client {
    /// From the parameters of `initialize`. What is missing or malformed counts as "no".
    pub fn new(params: &Value) -> Self {
        let (can, options) = (&params["capabilities"], &params["initializationOptions"]);
        let (workspace, formats) =
            (&can["workspace"], &can["textDocument"]["hover"]["contentFormat"]);
        let pause = options["pause"].as_u64().map(|it| Duration::from_millis(it.min(60_000)));
        Self {
            shows_markdown: formats.as_array().is_some_and(|it| it.contains(&"markdown".into())),
            takes_versioned_edits: workspace["workspaceEdit"]["documentChanges"] == true,
            watches_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            refreshes_tokens: workspace["semanticTokens"]["refreshSupport"] == true,
            refreshes_hints: workspace["inlayHint"]["refreshSupport"] == true,
            has_grammar: options["hasGrammar"] == true,
            pause: pause.unwrap_or(PAUSE),
        }
    }
}

/// The result of `initialize`.
pub fn of_server() -> Value {
    const INCREMENTAL: u8 = 2;
    json!({
        "serverInfo": { "name": "expressc", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": INCREMENTAL, "save": true },
            "codeActionProvider": { "codeActionKinds": ["quickfix"] },
            "completionProvider": { "triggerCharacters": [".", "\\"] },
            "definitionProvider": true,
            "documentFormattingProvider": true,
            "documentHighlightProvider": true,
            "documentSymbolProvider": true,
            "executeCommandProvider": { "commands": [INSTALL_COMMAND] },
            "foldingRangeProvider": true,
            "hoverProvider": true,
            "inlayHintProvider": true,
            "referencesProvider": true,
            "renameProvider": { "prepareProvider": true },
            "semanticTokensProvider": {
                "legend": { "tokenTypes": TYPES, "tokenModifiers": MODIFIERS },
                "full": true,
                "range": true,
            },
            "signatureHelpProvider": { "triggerCharacters": ["(", ","] },
            "typeHierarchyProvider": true,
            "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
            "workspaceSymbolProvider": true,
        },
    })
}

/// The parameters of `client/registerCapability`, which ask to be told of changes on the disk.
pub fn file_watchers() -> Value {
    let patterns =
        ["**/*.{exp,EXP,express}", "**/expressc.toml"].map(|it| json!({ "globPattern": it }));
    json!({ "registrations": [{
        "id": "schema-files",
        "method": "workspace/didChangeWatchedFiles",
        "registerOptions": { "watchers": patterns },
    }] })
}
