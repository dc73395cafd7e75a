//! Parses a long text in pieces, on several threads.
//!
//! The cuts are guesses: after a line that looks like the end of a declaration. Each piece is
//! parsed as a schema of its own, and a wrong guess leaves a remark, string or declaration open in
//! the piece before it. Then, and at any other fault, the text is parsed whole instead.

use expressc_source::{FileId, TextRange};
use expressc_syntax::Scanner;
use expressc_syntax::ast::Declaration;
use rayon::prelude::*;

use crate::Parsed;
use crate::parse::parse_piece;

/// Joining shorter pieces costs more than is gained.
const SHORTEST: usize = 64 << 10;
const MOST: usize = 8;
const ENDINGS: [&str; 3] = ["END_ENTITY", "END_FUNCTION", "END_TYPE"];

/// `None` unless the text is long and has no syntax error.
pub fn parse_in_pieces(file: FileId, text: &str) -> Option<Parsed> {
    let count = (text.len() / SHORTEST).min(rayon::current_num_threads()).min(MOST);
    parse_in(file, text, count)
}

fn parse_in(file: FileId, text: &str, count: usize) -> Option<Parsed> {
    let scanner = (count > 1).then(|| Scanner::for_file(text)).filter(|it| !it.is_annotated())?;
    let text = scanner.text();
    let inner =
        balanced_offsets(text, count).into_iter().filter_map(|offset| cut_after(text, offset));
    let mut cuts: Vec<usize> = [0].into_iter().chain(inner).chain([text.len()]).collect();
    cuts.dedup();
    let parse = |ends: &[usize]| {
        let range = TextRange::from(ends[0]..ends[1]);
        // The first tree will take in the others.
        let room = if ends[0] == 0 { text.len() } else { ends[1] - ends[0] };
        parse_piece(file, scanner.within(range), ends[0] > 0, ends[1] < text.len(), room)
    };
    let mut pieces = cuts.par_windows(2).map(parse).collect::<Option<Vec<Parsed>>>()?.into_iter();
    let mut whole = pieces.next()?;
    for piece in pieces {
        // Interfaces and constants must come first in a schema, so here they are an error.
        let rest = piece.tree.schemas.first()?;
        if !rest.interfaces.is_empty()
            || matches!(rest.declarations.first(), Some(Declaration::Constant(_)))
        {
            return None;
        }
        whole.tree.continue_with(piece.tree);
        whole.diagnostics.extend(piece.diagnostics);
    }
    Some(whole)
}

/// Where to cut so that the pieces take about the same time. Equal lengths would not do: functions
/// have twice as many tokens per byte as entities, and come last.
fn balanced_offsets(text: &str, count: usize) -> Vec<usize> {
    const BLOCK: usize = 128;
    const BYTES_PER_MARK: usize = 200;
    let stride = (text.len() / 512).max(BLOCK);
    let work = |block: &[u8]| {
        let sample = &block[..block.len().min(BLOCK)];
        // The count fits in a byte, which lets the loop take many bytes at a time.
        let is_mark =
            |&it: &u8| u8::from((it == b'(') | (it == b'[') | (it == b';') | (it == b','));
        sample.len() + BYTES_PER_MARK * usize::from(sample.iter().map(is_mark).sum::<u8>())
    };
    let sums = text.as_bytes().chunks(stride).scan(0, |sum, block| {
        *sum += work(block);
        Some(*sum)
    });
    let sums: Vec<usize> = sums.collect();
    let total = sums.last().copied().unwrap_or(0);
    // The first piece gets a little more, since its thread need not be woken.
    let (share, extra) = (total / count, total / count / 16);
    (1..count)
        .map(|piece| stride * sums.partition_point(|&it| it < share * piece + extra))
        .collect()
}

/// The end of the next line that starts with one of the [`ENDINGS`].
fn cut_after(text: &str, from: usize) -> Option<usize> {
    let mut end = text.ceil_char_boundary(from);
    let mut lines = text[end..].split_inclusive('\n').take(2000).inspect(|line| end += line.len());
    let ends_declaration = |line: &str| {
        let word = line.split_once(';').map_or("", |(word, _)| word.trim());
        ENDINGS.iter().any(|ending| ending.eq_ignore_ascii_case(word))
    };
    lines.any(ends_declaration).then_some(end)
}

#[cfg(test)]
mod tests {
    use expressc_syntax::ast::Tree;

    use super::*;
    use crate::mode::Goal;
    use crate::parse::parse;

    const DECLARATIONS: &str = "
        TYPE t@ = EXTENSIBLE SELECT BASED_ON u WITH (e@); WHERE w : SELF :<>: ?;
        END_TYPE; -- a remark
        TYPE n@ = ENUMERATION OF (a@, b);
        END_TYPE;
        TYPE r@ = ARRAY [1:c] OF STRING (4) FIXED;
        END_TYPE;
        ENTITY e@ SUPERTYPE OF (ONEOF (f@, g) AND h) SUBTYPE OF (d@);
          x, y@ : OPTIONAL REAL (6); SELF\\d@.z RENAMED v@ : BINARY (8);
        DERIVE k : t@ := [x : 2, -y@]; INVERSE i : SET OF g FOR g.j@;
        UNIQUE u1 : x, SELF\\d@.q; WHERE {1 < SELF\\d@.z[1:2] <= (f(x) + 'a@
')};
        END_ENTITY;
        SUBTYPE_CONSTRAINT s@ FOR e@; TOTAL_OVER (f@); f@ ANDOR g; END_SUBTYPE_CONSTRAINT;
        RULE o@ FOR (e@); LOCAL l@ : GENERIC_ENTITY : m; END_LOCAL; p@(l@);
        WHERE w : QUERY(x@ <* e@ | x@[1]); END_RULE;
        FUNCTION f@ (a : AGGREGATE : m@ OF GENERIC : n) : BAG OF t@;
          PROCEDURE p@ (VAR b@ : INTEGER); b@ := 1; END_PROCEDURE;
          CONSTANT c@ : INTEGER := 2; END_CONSTANT;
          LOCAL l : INTEGER := c@; END_LOCAL;
          ALIAS x@ FOR a[1]; BEGIN ; END; END_ALIAS;
          CASE l OF 1, c@ : SKIP; OTHERWISE : ESCAPE; END_CASE;
          REPEAT i@ := 1 TO l BY 2 WHILE TRUE UNTIL l > 1; IF l THEN p@(l); ELSE l := 1; END_IF; END_REPEAT;
          RETURN (a);
        END_FUNCTION;
        (* not here *)\n";

    fn schema(name: &str, middle: &str) -> String {
        let half = |from: usize| {
            (from..from + 4).map(|n| DECLARATIONS.replace('@', &n.to_string())).collect::<String>()
        };
        format!(
            "SCHEMA {name}; USE FROM other (a AS b); {}{middle}{} END_SCHEMA;\n",
            half(0),
            half(4)
        )
    }

    /// The tree with each name in place of its id, and its spellings in order of first use.
    fn spelt_out(mut tree: Tree) -> (String, Vec<String>) {
        let names: Vec<String> =
            std::mem::take(&mut tree.names).values().map(|it| it.to_string()).collect();
        let dump = format!("{tree:?}");
        let mut parts = dump.split("Idx::<SmolStr>(");
        let start = parts.next().unwrap().to_owned();
        let dump = parts.fold(start, |dump, part| {
            let (id, rest) = part.split_once(')').unwrap();
            dump + &names[id.parse::<usize>().unwrap()] + rest
        });
        let mut seen = std::collections::HashSet::new();
        (dump, names.iter().filter(|it| seen.insert(*it)).cloned().collect())
    }

    #[test]
    fn pieces_give_the_tree_of_the_whole() {
        let text = schema("one", "") + &schema("two", "") + &schema("three", "");
        let whole = parse(FileId(0), &text, Goal::File);
        assert!(whole.diagnostics.len() == 24 && !whole.diagnostics.iter().any(|it| it.is_error()));
        let expected = spelt_out(whole.tree);
        for count in 2..40 {
            let Parsed { tree, diagnostics } = parse_in(FileId(0), &text, count).unwrap();
            assert_eq!(diagnostics, whole.diagnostics);
            assert_eq!(spelt_out(tree), expected, "in {count} pieces");
        }
    }

    #[test]
    fn a_cut_in_the_wrong_place_gives_no_tree() {
        let lines = "ENTITY e;\nEND_ENTITY;\n".repeat(100);
        for middle in [
            format!("(* {lines} *)"),
            format!("FUNCTION outer : REAL; {lines} RETURN (1); END_FUNCTION;"),
            format!("{lines}CONSTANT late : REAL := 1; END_CONSTANT;"),
            format!("{lines}USE FROM late;"),
        ] {
            for count in [2, 400] {
                assert!(parse_in(FileId(0), &schema("s", &middle), count).is_none(), "{middle}");
            }
        }
    }
}
