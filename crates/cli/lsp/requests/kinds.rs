//! The protocol's nearest kind for each of ours.

use expressc::unstable::editor::ide::Kind;
use lsp_types::{CompletionItemKind, SymbolKind};

pub fn of_symbol(kind: Kind) -> SymbolKind {
    match kind {
        Kind::Schema => SymbolKind::Namespace,
        Kind::Entity => SymbolKind::Class,
        Kind::Type | Kind::TypeLabel => SymbolKind::TypeParameter,
        Kind::Enumeration => SymbolKind::Enum,
        Kind::Item => SymbolKind::EnumMember,
        Kind::Attribute => SymbolKind::Field,
        Kind::Constant => SymbolKind::Constant,
        Kind::Function | Kind::Builtin => SymbolKind::Function,
        Kind::Rule | Kind::Label => SymbolKind::Boolean,
        _ => SymbolKind::Variable,
    }
}

pub fn of_completion(kind: Kind) -> CompletionItemKind {
    match kind {
        Kind::Schema => CompletionItemKind::Module,
        Kind::Entity => CompletionItemKind::Class,
        Kind::Type | Kind::TypeLabel => CompletionItemKind::TypeParameter,
        Kind::Enumeration => CompletionItemKind::Enum,
        Kind::Item => CompletionItemKind::EnumMember,
        Kind::Attribute => CompletionItemKind::Field,
        Kind::Constant => CompletionItemKind::Constant,
        Kind::Function | Kind::Builtin => CompletionItemKind::Function,
        Kind::Keyword => CompletionItemKind::Keyword,
        _ => CompletionItemKind::Variable,
    }
}
