//! Warnings about the way in which a data file is saved or packed.

use super::{Decoded, Encoding};
use crate::words::{count, quoted_list};
use crate::{Code, Diagnostic, FileId, Span, TextRange};

impl Decoded {
    /// They do not apply to a schema, for which no standard lays down an encoding.
    pub fn data_warnings(&self) -> Vec<Diagnostic> {
        let form = match self.wide {
            Some(encoding) => Some(wide_warning(encoding)),
            None => self.has_mark.then(byte_order_mark_warning),
        };
        form.into_iter().chain(unchecked_warning(&self.unchecked)).collect()
    }
}

fn start() -> Span {
    FileId::DATA.span(TextRange::default())
}

/// The grammar of Part 21 has no place for one.
pub fn byte_order_mark_warning() -> Diagnostic {
    let message = "the file starts with a byte-order mark, which other readers may refuse";
    Diagnostic::new(Code::Nonstandard, start(), message)
        .with_help("save it as UTF-8 without a byte-order mark (BOM)")
        .with_subject("byte-order-mark")
}

fn wide_warning(encoding: Encoding) -> Diagnostic {
    let message = format!("the file is saved as {}, which other readers refuse", encoding.name());
    Diagnostic::new(Code::Nonstandard, start(), message)
        .with_help("save it as UTF-8 without a byte-order mark (BOM)")
        .with_subject("wide-encoding")
}

fn unchecked_warning(members: &[String]) -> Option<Diagnostic> {
    (!members.is_empty()).then(|| {
        let message = format!(
            "{} of the archive may hold a model, and {} not checked: {}",
            count(members.len(), "other member"),
            if members.len() == 1 { "was" } else { "were" },
            quoted_list(members, "and")
        );
        Diagnostic::new(Code::ExternalReference, start(), message)
            .with_help("unpack the archive, and validate the folder")
            .with_subject("unchecked-member")
    })
}
