//! The formatter. It changes only white space and the case of reserved words.
//!
//! The parser first shows that the text is valid. Everything else works on tokens:
//!
//! | File | Step |
//! |---|---|
//! | `chunks.rs` | Cuts a long text into parts, each of which goes through the other steps |
//! | `tokens.rs`, `gap.rs` | Reads the tokens, and the white space and remarks between them |
//! | `phrases.rs` | Cuts them into phrases, each of which starts a line, and indents those |
//! | `spacing.rs` | Decides the spaces within a line, and aligns colons |
//! | `wrap/` | Chooses where a phrase is broken if it is too long |
//! | `write.rs` | Writes the tokens and remarks in their order |
//! | `verify.rs` | Reads the result again, and compares it with the input |

mod chunks;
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

use self::chunks::Chunk;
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
    let generic_entity_types = generic_entity_types(&tree);
    let format_chunk = |chunk: &Chunk| {
        let mut tokens = Tokens::read(text, chunk.range.clone(), &generic_entity_types);
        let phrases = phrases::split(&tokens);
        spacing::assign(&mut tokens, &phrases, width);
        let breaks: Vec<_> =
            phrases.iter().flat_map(|it| wrap::line_breaks(&tokens, it, width)).collect();
        let mut formatted = write::text(&tokens, &phrases, &breaks, chunk);
        if let Some(offset) = verify::first_difference(&text[chunk.range.clone()], &formatted) {
            return Err(FormatError::Altered(chunk.range.start as u32 + offset));
        }
        formatted.truncate(formatted.len() - chunk.shared);
        Ok(formatted)
    };
    let chunks = chunks::split(text, &tree);
    let format_all = || chunks.par_iter().map(format_chunk).collect::<Result<Vec<_>, _>>();
    Ok(rayon::join(format_all, || drop(tree)).0?.concat())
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
fn generic_entity_types(tree: &Tree) -> FxHashSet<usize> {
    let types = tree.types.values().filter(|it| matches!(it.kind, TypeExprKind::GenericEntity(_)));
    types.map(|it| it.range.start as usize).collect()
}
