//! The formatter. It changes only white space and the case of reserved words.
//!
//! The parser first shows that the text is valid. Everything else works on tokens:
//!
//! | File | Step |
//! |---|---|
//! | `tokens.rs`, `gap.rs` | Reads the tokens, and the white space and remarks between them |
//! | `phrases.rs` | Cuts them into phrases, each of which starts a line, and indents those |
//! | `spacing.rs` | Decides the spaces within a line, and aligns colons |
//! | `wrap/` | Chooses where a phrase is broken if it is too long |
//! | `write.rs` | Writes the tokens and remarks in their order |
//! | `verify.rs` | Reads the result again, and compares it with the input |

mod gap;
mod phrases;
mod spacing;
mod tokens;
mod verify;
mod wrap;
mod write;

use expressc_source::{Diagnostic, FileId};
use expressc_syntax::Scanner;
use expressc_syntax::ast::{Tree, TypeExprKind};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use self::tokens::Tokens;

/// The width of ISO's long forms.
pub const DEFAULT_WIDTH: usize = 120;
/// A greater width counts as this one. The time to lay out a deep expression grows with the width.
pub const MAX_WIDTH: usize = 10_000;

/// The columns of one level of indentation.
const INDENT: usize = 2;
/// Indentation stops here, or the output would grow with the square of the nesting.
const MAX_INDENT: usize = 100;

/// What a text holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contents {
    Schemas,
    /// Declarations with no SCHEMA around them, as in an erratum.
    Declarations,
}

/// Why a text was not formatted.
#[derive(Debug)]
pub enum FormatError {
    /// The parser's errors, of which there is at least one.
    Syntax(Vec<Diagnostic>),
    /// It is annotated EXPRESS: prose, with the code between `*)` and `(*`.
    WebPage,
    /// The result would differ from the input at this offset, which is a bug in the formatter.
    Altered(u32),
}

/// Lays `text` out in lines of `width` columns. The result has the same tokens, remarks and line
/// ends. `text` must be shorter than 4 GiB.
pub fn format(text: &str, contents: Contents, width: usize) -> Result<String, FormatError> {
    let tree = parse(text, contents)?;
    let width = width.min(MAX_WIDTH);
    let mut tokens = Tokens::read(text, &generic_entity_types(&tree));
    drop(tree);
    let phrases = phrases::split(&tokens);
    spacing::assign(&mut tokens, &phrases, width);
    let breaks: Vec<_> =
        phrases.par_iter().flat_map_iter(|it| wrap::line_breaks(&tokens, it, width)).collect();
    let formatted = write::text(&tokens, &phrases, &breaks);
    match verify::first_difference(text, &formatted) {
        Some(offset) => Err(FormatError::Altered(offset)),
        None => Ok(formatted),
    }
}

fn parse(text: &str, contents: Contents) -> Result<Tree, FormatError> {
    let (tree, mut diagnostics) = match contents {
        Contents::Schemas if Scanner::for_file(text).is_annotated() => {
            return Err(FormatError::WebPage);
        }
        Contents::Schemas => {
            let parsed = expressc_grammar::parse_file(FileId(0), text);
            (parsed.tree, parsed.diagnostics)
        }
        Contents::Declarations => {
            let parsed = expressc_grammar::parse_declarations(FileId(0), text);
            (parsed.tree, parsed.diagnostics)
        }
    };
    diagnostics.retain(Diagnostic::is_error);
    if diagnostics.is_empty() { Ok(tree) } else { Err(FormatError::Syntax(diagnostics)) }
}

/// The offsets at which `generic_entity` is a type. Elsewhere it is a name, as edition 1 allows.
fn generic_entity_types(tree: &Tree) -> FxHashSet<u32> {
    let types = tree.types.values().filter(|it| matches!(it.kind, TypeExprKind::GenericEntity(_)));
    types.map(|it| it.range.start).collect()
}
