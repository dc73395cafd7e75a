//! The schema's text on one line, with its least telling parts left out if it is long.

use expressc_model::BuiltinFunction;
use expressc_model::body::{Element, ExprId, ExprKind};
use expressc_source::TextRange;
use expressc_source::words::excerpt;

use super::{Explainer, Focus};
use crate::write_string;

const WIDTH: usize = 80;
/// How much of a long initializer is kept, if there is room.
const INITIALIZER_WIDTH: u32 = 60;
/// No more expressions than this are looked at for one quotation.
const MAX_PARTS: usize = 500;

/// What is left out; each level includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Omission {
    SchemaNames,
    GroupQualifiers,
    Queries,
    LongInitializers,
    Initializers,
    Arguments,
}

impl Explainer<'_, '_> {
    pub(super) fn quote(&self, focus: Focus, expr: ExprId) -> String {
        self.quote_range(focus, focus.range(expr), &[expr])
    }

    /// `parts` are the expressions that stand directly in `range`.
    pub(super) fn quote_range(&self, focus: Focus, range: TextRange, parts: &[ExprId]) -> String {
        use Omission::*;
        let mut text = String::new();
        for omission in
            [SchemaNames, GroupQualifiers, Queries, LongInitializers, Initializers, Arguments]
        {
            text = tidied(&self.abridged(focus, range, parts, omission));
            if text.chars().nth(WIDTH).is_none() {
                break;
            }
        }
        format!("`{}`", excerpt(&text, WIDTH))
    }

    fn abridged(
        &self,
        focus: Focus,
        range: TextRange,
        parts: &[ExprId],
        omission: Omission,
    ) -> String {
        let (mut cuts, mut pending) = (Vec::new(), parts.to_vec());
        pending.reverse();
        for _ in 0..MAX_PARTS {
            let Some(expr) = pending.pop() else { break };
            cuts.extend(self.cut(focus, expr, omission));
            pending.extend(focus.body.kind(expr).operands().into_iter().rev());
        }
        cuts.sort_by_key(|(cut, _)| cut.start);
        let source =
            |start, end| self.evaluator.model.text(focus.body.file.span(TextRange { start, end }));
        let (mut text, mut at) = (String::new(), range.start);
        // The target of an ALIAS stands elsewhere, and a cut may lie inside another.
        for (cut, replacement) in cuts {
            if at <= cut.start && cut.start <= cut.end && cut.end <= range.end {
                text += source(at, cut.start);
                text += &replacement;
                at = cut.end;
            }
        }
        text + source(at, range.end)
    }

    /// The text of `expr` that `omission` leaves out, and what takes its place.
    fn cut(&self, focus: Focus, expr: ExprId, omission: Omission) -> Option<(TextRange, String)> {
        let range = focus.range(expr);
        let (range, replacement) = match focus.body.kind(expr) {
            ExprKind::String(text) => return Some((range, self.short_string(text))),
            ExprKind::Group { base, entity } if omission >= Omission::GroupQualifiers => {
                let model = self.evaluator.model;
                let text = model.text(focus.body.file.span(range));
                let start = range.start + text.rfind('\\')? as u32;
                let is_plain = start >= focus.range(*base).end
                    && text.len() > model[*entity].name.text.len()
                    && !text.ends_with(')');
                (Some(TextRange { start, ..range }).filter(|_| is_plain)?, "")
            }
            ExprKind::Query { .. } if omission >= Omission::Queries => (range, "QUERY(…)"),
            ExprKind::Initializer(elements) if omission >= Omission::LongInitializers => {
                let room = if omission >= Omission::Initializers { 0 } else { INITIALIZER_WIDTH };
                let is_beyond =
                    |it: &&Element| focus.range(it.value).end.saturating_sub(range.start) > room;
                let (first_cut, last) =
                    (elements.iter().skip(1).find(is_beyond)?, elements.last()?);
                let end = focus.range(last.repetition.unwrap_or(last.value)).end;
                (TextRange { start: focus.range(first_cut.value).start, end }, "…")
            }
            kind @ (ExprKind::Call { .. }
            | ExprKind::Construct { .. }
            | ExprKind::Builtin { function: BuiltinFunction::UsedIn, .. })
                if omission >= Omission::Arguments =>
            {
                let arguments = kind.operands();
                let (first, last) = (*arguments.first()?, *arguments.last()?);
                (TextRange { start: focus.range(first).start, end: focus.range(last).end }, "…")
            }
            _ => return None,
        };
        Some((range, replacement.to_owned()))
    }

    /// A string literal, without the schema's name if it starts with one.
    fn short_string(&self, text: &str) -> String {
        let is_schema = |name: &str| self.evaluator.context.schema_named(name).is_some();
        let mut literal = String::new();
        let _ = match text.split_once('.').filter(|it| is_schema(it.0)) {
            Some((_, rest)) => write_string(&mut literal, &format!("….{rest}")),
            None => write_string(&mut literal, text),
        };
        literal
    }
}

/// `text` without remarks, needless spaces, outer parentheses and a final semicolon.
fn tidied(text: &str) -> String {
    let (mut out, mut rest, mut is_spaced) = (String::new(), text, false);
    while let Some(first) = rest.chars().next().filter(|_| out.len() < 20 * WIDTH) {
        let through = |end: &str, from: usize| {
            rest[from..].find(end).map_or(rest.len(), |at| from + at + end.len())
        };
        let (length, is_blank) = match first {
            '\'' => (through("'", 1), false),
            _ if rest.starts_with("--") => (through("\n", 2), true),
            _ if rest.starts_with("(*") => (through("*)", 2), true),
            _ => (first.len_utf8(), first.is_whitespace()),
        };
        if !is_blank {
            if is_spaced && needs_space(&out, first) {
                out.push(' ');
            }
            out += &rest[..length];
        }
        (rest, is_spaced) = (&rest[length..], is_blank);
    }
    let mut text = out.trim_end_matches(';');
    while let Some(inner) =
        text.strip_prefix('(').and_then(|it| it.strip_suffix(')')).filter(|it| is_balanced(it))
    {
        text = inner;
    }
    text.to_owned()
}

fn needs_space(before: &str, next: char) -> bool {
    let ends_a_real = |stem: &str| {
        let word = stem.rsplit(|it: char| !it.is_ascii_alphanumeric() && it != '_').next();
        word.is_some_and(|it| it.starts_with(|first: char| first.is_ascii_digit()))
    };
    !before.is_empty()
        && !before.ends_with(['(', '[', '\\'])
        && before.strip_suffix('.').is_none_or(ends_a_real)
        && !matches!(next, ')' | ']' | '.' | '\\' | ',' | ';')
}

fn is_balanced(text: &str) -> bool {
    let next_depth = |depth: usize, byte| match byte {
        b'(' => Some(depth + 1),
        b')' => depth.checked_sub(1),
        _ => Some(depth),
    };
    text.bytes().try_fold(0, next_depth) == Some(0)
}

#[cfg(test)]
mod tests {
    use super::tidied;

    #[test]
    fn layout_and_remarks_go_but_strings_stay() {
        assert_eq!(tidied("(( a\\ b. c > 0. AND -- why\n d (* not *) ) )"), "a\\b.c > 0. AND d");
        assert_eq!(tidied("(rep_1. name = '( -- ') OR (x)"), "(rep_1.name = '( -- ') OR (x)");
    }
}
