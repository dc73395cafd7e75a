//! The remark that starts an erratum, and says what it applies to and why.
//!
//! ```text
//! (* expressc erratum 1
//! schema: plant 9f86d081884c7d65
//! reason: A pump at rest is legal.
//! *)
//! ```

use expressc_source::words::nearest;
use expressc_source::{Code, Diagnostic, FileId, TextRange};

use crate::fields::{Field, fields};
use crate::fingerprint::DIGITS;

/// The number on the first line. Every earlier format must still be read when it is raised.
const FORMAT: &str = "1";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// It replaces rules that are wrong.
    Erratum,
    /// It marks rules that are sound, and that most exporters break.
    Practice,
}

#[derive(Debug)]
pub(crate) struct Header {
    pub kind: Kind,
    pub schemas: Vec<SchemaLine>,
    pub reason: String,
    /// Further declarations and rules that the fingerprint covers.
    pub depends_on: Vec<String>,
    /// The rules of a practice, as `entity.label`.
    pub rules: Vec<String>,
    /// A practice covers only the instances of this entity.
    pub only_for: Option<String>,
}

#[derive(Debug)]
pub(crate) struct SchemaLine {
    pub name: String,
    /// Without one, the line applies to any text of the schema.
    pub fingerprint: Option<String>,
    pub range: TextRange,
}

/// The kind that the first line of `text` gives, the rest of that line, and its range.
fn first_line(text: &str) -> Option<(Kind, &str, TextRange)> {
    let start = text.len() - text.trim_start().len();
    let rest = text[start..].strip_prefix("(*")?.trim_start().strip_prefix("expressc ")?;
    let line = rest.split(['\n', '\r']).next()?;
    let range = (start..text.len() - rest.len() + line.len()).into();
    let of_kind = |word, kind| Some((kind, line.trim_start().strip_prefix(word)?.trim(), range));
    of_kind("erratum", Kind::Erratum).or_else(|| of_kind("practice", Kind::Practice))
}

pub(crate) fn is_erratum(text: &str) -> bool {
    // This is asked of large data files too, so it looks only at the start.
    first_line(&text[..text.floor_char_boundary(1024)]).is_some()
}

pub(super) fn invalid(range: TextRange, message: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::new(Code::InvalidErratum, FileId(0).span(range), message))
}

impl Header {
    pub fn parse(text: &str) -> Result<Header, Box<Diagnostic>> {
        let Some((kind, format, first)) = first_line(text) else {
            let message =
                format!("an erratum must start with the line `(* expressc erratum {FORMAT}`");
            return Err(invalid(TextRange::default(), message));
        };
        if format != FORMAT {
            let message = format!(
                "this line must end in `{FORMAT}`, the only format that this version of expressc reads"
            );
            return Err(invalid(first, message));
        }
        let remark = expressc_syntax::Scanner::new(text).next();
        let Some(remark) = remark.filter(|it| it.token == expressc_syntax::Token::EmbeddedRemark)
        else {
            return Err(invalid(first, "the header is never closed with `*)`"));
        };
        let mut header = Header {
            kind,
            schemas: Vec::new(),
            reason: String::new(),
            depends_on: Vec::new(),
            rules: Vec::new(),
            only_for: None,
        };
        let all = fields(text, TextRange::new(first.end, remark.range.end - 2));
        all.into_iter().try_for_each(|field| header.add(field))?;
        let needed = [
            ("schema", header.schemas.is_empty()),
            ("reason", header.reason.is_empty()),
            ("rules", kind == Kind::Practice && header.rules.is_empty()),
        ];
        match needed.iter().find(|it| it.1) {
            Some((key, _)) => Err(invalid(first, format!("the header lacks a line `{key}: …`"))),
            None => Ok(header),
        }
    }

    /// The `schema` lines, with those that name one schema together.
    pub fn lines_by_schema(&self) -> Vec<Vec<&SchemaLine>> {
        let mut groups: Vec<Vec<&SchemaLine>> = Vec::new();
        for line in &self.schemas {
            match groups.iter_mut().find(|it| it[0].name.eq_ignore_ascii_case(&line.name)) {
                Some(group) => group.push(line),
                None => groups.push(vec![line]),
            }
        }
        groups
    }

    fn add(&mut self, Field { key, value, range }: Field) -> Result<(), Box<Diagnostic>> {
        let names = || value.split([',', ' ']).filter(|it| !it.is_empty()).map(str::to_owned);
        match (key, self.kind) {
            ("schema", _) => self.schemas.push(SchemaLine::parse(&value, range)?),
            ("reason", _) if self.reason.is_empty() => self.reason = value,
            ("evidence", _) => {}
            ("depends on", _) => self.depends_on.extend(names()),
            ("rules", Kind::Practice) => self.rules.extend(names()),
            ("only for", Kind::Practice) if self.only_for.is_none() => self.only_for = Some(value),
            ("rules" | "only for", Kind::Erratum) => {
                return Err(invalid(range, format!("only a practice has `{key}`")));
            }
            ("reason" | "only for", _) => {
                return Err(invalid(range, format!("`{key}` is given twice")));
            }
            _ => {
                let keys = ["schema", "reason", "evidence", "depends on", "rules", "only for"];
                let help = match nearest(key, keys) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => "to continue the line above, indent this one".to_owned(),
                };
                let error = invalid(range, "this line does not start with a key of the header");
                return Err(Box::new(error.with_help(help)));
            }
        }
        Ok(())
    }
}

impl SchemaLine {
    /// `name`, or `name fingerprint`. Text in parentheses after them is a comment.
    fn parse(value: &str, range: TextRange) -> Result<Self, Box<Diagnostic>> {
        let is_name = |word: &str| word.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_');
        let is_fingerprint =
            |word: &&str| word.len() == DIGITS && word.bytes().all(|it| it.is_ascii_hexdigit());
        let words = value.split('(').next().unwrap_or_default().split_whitespace();
        match words.collect::<Vec<_>>()[..] {
            [name, ref rest @ ..]
                if is_name(name) && rest.len() < 2 && rest.iter().all(is_fingerprint) =>
            {
                let fingerprint = rest.first().map(|it| it.to_ascii_lowercase());
                Ok(Self { name: name.to_owned(), fingerprint, range })
            }
            _ => Err(invalid(
                range,
                format!(
                    "give one schema's name, and optionally a fingerprint of {DIGITS} hexadecimal digits"
                ),
            )),
        }
    }
}
