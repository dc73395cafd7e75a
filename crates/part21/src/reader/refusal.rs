//! Why a text is not read at all.

use expressc_source::decode::{Content, MAX_TEXT_BYTES, sniff};
use expressc_source::{Code, Diagnostic, FileId, Fix, TextRange};

pub(super) fn refusal(text: &str) -> Option<Diagnostic> {
    let span = FileId::DATA.span(TextRange::default());
    if text.len() as u64 > MAX_TEXT_BYTES {
        return Some(Diagnostic::new(Code::Limit, span, "the text is larger than 4 GiB"));
    }
    let message = match sniff(text) {
        Content::Part21 => return None,
        Content::StepXml => "this is STEP XML, and only Part 21 files are read",
        Content::IfcXml => "this is ifcXML, and only Part 21 files are read",
        Content::OtherXml => "this is XML, and only Part 21 files are read",
        Content::Part21After(at) => {
            let (junk, message) =
                (FileId::DATA.span((0..at).into()), "other text stands before `ISO-10303-21;`");
            let error = Diagnostic::new(
                Code::Syntax,
                FileId::DATA.span((at..at + "ISO-10303-21;".len()).into()),
                message,
            );
            return Some(
                error
                    .with_help("a Part 21 file starts here; remove what comes before")
                    .with_fix(Fix::new("remove the text before it", junk, "")),
            );
        }
        Content::Other if text.trim().is_empty() => "the file is empty",
        Content::Other if text.bytes().all(|byte| byte == 0) => {
            "the file holds only NUL bytes, as a crash or an unfinished copy leaves it"
        }
        Content::StandIn(_) | Content::Other => {
            "this is not a Part 21 file: it does not start with `ISO-10303-21;`"
        }
    };
    Some(Diagnostic::new(Code::Syntax, span, message))
}
