//! Fixes that add a name to a schema's interfaces, or take one out. They keep every remark outside
//! the clause, and follow the file's line ends and indentation.

use expressc_source::{Edit, Fix, Span, TextRange};
use expressc_syntax::{Token, ast};

use crate::{InterfaceKind, Model, Schema};

/// No line is searched further than this, so that a file of one line costs no more than another.
const LONGEST_LINE: usize = 1024;

/// `USE FROM schema (item);`, or the same with REFERENCE.
pub(crate) fn interface_text(kind: InterfaceKind, schema: &str, item: &str) -> String {
    let keyword = match kind {
        InterfaceKind::Use => "USE",
        InterfaceKind::Reference => "REFERENCE",
    };
    format!("{keyword} FROM {schema} ({item});")
}

impl Model {
    /// Adds the clause `text` after the last interface of `schema`, or after its heading.
    pub(crate) fn add_interface(&self, schema: &Schema, text: &str) -> Option<Fix> {
        let previous = match self.interfaces_of(schema).last() {
            Some(last) => last.range,
            None => {
                let rest = TextRange::new(schema.name.span.range.end, schema.span.range.end);
                // Only a version may come between the name and the semicolon.
                let mut heading = self.tokens_in(schema.file.span(rest)).take(2);
                let semicolon = heading.find(|it| it.token == Token::Semicolon)?;
                TextRange::new(schema.span.range.start, semicolon.range.end)
            }
        };
        let line = self.line_around(schema.file.span(previous));
        let after = line.after.trim_start();
        let ends_line = !line.ending.is_empty() && (after.is_empty() || after.starts_with("--"));
        let (offset, inserted) = if ends_line {
            let indent = &line.before[..line.before.len() - line.before.trim_start().len()];
            (previous.end + line.after.len() as u32, format!("{}{indent}{text}", line.ending))
        } else {
            (previous.end, format!(" {text}"))
        };
        let span = schema.file.span(TextRange::new(offset, offset));
        Some(Fix::new(format!("add `{text}`"), span, inserted))
    }

    /// Removes the item at `position` in the list of `interface`, with one comma. The only item
    /// takes the whole clause with it, since a clause without a list would take every name.
    ///
    /// The last two items claim the same comma. So a tool that passes over overlapping fixes never
    /// empties a list, even if every item has such a fix.
    pub(crate) fn remove_interface_item(
        &self,
        schema: &Schema,
        interface: &ast::Interface,
        position: usize,
    ) -> Option<Fix> {
        let (file, items) = (schema.file, interface.items.as_deref()?);
        let item = item_range(*items.get(position)?);
        let ranges = match (items[..position].last(), items.get(position + 1)) {
            (None, None) => vec![self.with_line_if_alone(file.span(interface.range))],
            (_, Some(next)) => {
                self.with_comma(file.span(item), TextRange::new(item.end, next.name.range.start))?
            }
            (Some(&previous), None) => self.with_comma(
                file.span(item),
                TextRange::new(item_range(previous).end, item.start),
            )?,
        };
        let delete = |range| Edit { span: file.span(range), replacement: String::new() };
        let title = format!("remove `{}`", self.text(file.span(items[position].name.range)));
        Some(Fix { title, edits: ranges.into_iter().map(delete).collect() })
    }

    /// Takes an item out of `interface`, and gives it a clause of its own: `kind FROM source`.
    pub(crate) fn move_interface_item(
        &self,
        schema: &Schema,
        (interface, position): (&ast::Interface, usize),
        kind: InterfaceKind,
        source: &str,
    ) -> Option<Fix> {
        let items = interface.items.as_deref()?;
        let item = self.text(schema.file.span(item_range(*items.get(position)?)));
        let text = interface_text(kind, source, item);
        if items.len() == 1 {
            return Some(Fix::replace(schema.file.span(interface.range), &text));
        }
        let mut edits = self.remove_interface_item(schema, interface, position)?.edits;
        edits.extend(self.add_interface(schema, &text)?.edits);
        Some(Fix { title: format!("move it to `{text}`"), edits })
    }

    /// `item` and all of `gap`, or if there is a remark in the gap, `item` and only the comma.
    fn with_comma(&self, item: Span, gap: TextRange) -> Option<Vec<TextRange>> {
        if self.text(item.file.span(gap)).trim() == "," {
            return Some(vec![item.range.cover(gap)]);
        }
        let comma = self.tokens_in(item.file.span(gap)).find(|it| it.token == Token::Comma)?;
        let mut ranges = vec![item.range, comma.range];
        ranges.sort_unstable();
        Some(ranges)
    }

    /// The range of `span`, widened to the whole line if nothing else is on it.
    fn with_line_if_alone(&self, span: Span) -> TextRange {
        let Line { before, after, ending } = self.line_around(span);
        if !before.trim().is_empty() || !after.trim().is_empty() {
            return span.range;
        }
        let TextRange { start, end } = span.range;
        TextRange::new(start - before.len() as u32, end + (after.len() + ending.len()) as u32)
    }

    fn line_around(&self, span: Span) -> Line<'_> {
        let text = self[span.file].parsed.source.text();
        let (start, end) = (span.range.start as usize, span.range.end as usize);
        let before = &text[text.ceil_char_boundary(start.saturating_sub(LONGEST_LINE))..start];
        let rest = &text[end..text.floor_char_boundary(end + LONGEST_LINE)];
        let before = before.rsplit(['\n', '\r']).next().unwrap_or_default();
        let after = rest.split(['\n', '\r']).next().unwrap_or_default();
        let endings = ["\r\n", "\n", "\r"];
        let ending = endings.into_iter().find(|it| text[end + after.len()..].starts_with(it));
        Line { before, after, ending: ending.unwrap_or_default() }
    }
}

/// What is on the same line as a span.
struct Line<'t> {
    before: &'t str,
    after: &'t str,
    /// Empty if the text ends first, or the line is too long.
    ending: &'static str,
}

/// `name` or `name AS alias`.
fn item_range(item: ast::InterfaceItem) -> TextRange {
    item.name.range.cover(item.alias.unwrap_or(item.name).range)
}
