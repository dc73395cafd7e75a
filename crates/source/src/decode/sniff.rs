//! Tells from the start of a text what kind of file it is.

use super::detect;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Part21,
    /// Other text, such as the head of an email, stands before the `ISO-10303-21;` at this offset.
    Part21After(usize),
    /// ISO 10303-28, or the XML of an AP242 domain model.
    StepXml,
    IfcXml,
    OtherXml,
    /// What a failed download or checkout leaves under the name of the file that was wanted.
    StandIn(StandIn),
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StandIn {
    WebPage,
    /// An error in XML or JSON.
    ServerReply,
    LfsPointer,
}

/// Whether a file that is not read may hold a model, from the least to the most worth telling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Prospect {
    /// It holds none.
    NoModel,
    /// It may hold one in a form that is never read, such as ifcXML or 7z.
    UnreadForm,
    /// It holds a Part 21 file, or would have shown whether it does if it were in order.
    Model,
}

impl Content {
    pub fn prospect(self) -> Prospect {
        match self {
            Self::Part21 | Self::Part21After(_) => Prospect::Model,
            Self::StepXml | Self::IfcXml => Prospect::UnreadForm,
            Self::OtherXml | Self::StandIn(_) | Self::Other => Prospect::NoModel,
        }
    }
}

impl StandIn {
    /// What it is, and how to get the real file.
    pub fn wording(self) -> (&'static str, &'static str) {
        match self {
            Self::WebPage => (
                "a saved web page (HTML)",
                "download the file itself, as by the page's \"Raw\" or \"Download\" link; the site may want you to sign in first",
            ),
            Self::ServerReply => (
                "an error reply from a server",
                "the download failed; the reply may say why, as that a link has expired",
            ),
            Self::LfsPointer => {
                ("a Git LFS pointer", "`git lfs pull` fetches the file that it stands for")
            }
        }
    }
}

/// What tells a file's kind comes within this many bytes.
const START: usize = 4096;
const OPENING: &str = "ISO-10303-21;";

pub fn sniff(text: &str) -> Content {
    let rest = skip_blanks(text);
    if starts_part_21(rest) {
        return Content::Part21;
    }
    let start = rest[..rest.floor_char_boundary(START)].to_ascii_lowercase();
    let content = match start.as_bytes().first() {
        Some(b'<') => markup_kind(&start),
        Some(b'{') if is_json_error(&start) => Content::StandIn(StandIn::ServerReply),
        _ if is_web_archive(&start) => Content::StandIn(StandIn::WebPage),
        _ if start.starts_with("version https://git-lfs.") => Content::StandIn(StandIn::LfsPointer),
        _ => Content::Other,
    };
    let is_unknown = matches!(content, Content::Other | Content::OtherXml);
    match late_opening(rest).filter(|_| is_unknown) {
        Some(at) => Content::Part21After(text.len() - rest.len() + at),
        None => content,
    }
}

/// Like [`sniff`], for bytes in any encoding.
pub(super) fn bytes(bytes: &[u8]) -> Content {
    sniff(&as_ascii(bytes))
}

/// Whether more than these first bytes of a file are needed to tell its kind.
pub(super) fn depends_on_end(start: &[u8]) -> bool {
    let text = as_ascii(start);
    text.contains(OPENING) && sniff(&text).prospect() == Prospect::NoModel
}

/// With the byte-order mark and zero bytes removed, ASCII text is the same in every encoding.
fn as_ascii(bytes: &[u8]) -> String {
    let mark = detect::byte_order_mark(bytes).map_or(0, |(_, length)| length);
    String::from_utf8_lossy(&bytes[mark..]).replace('\0', "")
}

fn skip_blanks(text: &str) -> &str {
    text.trim_start_matches(|character| character <= ' ' || character == '\u{FEFF}')
}

fn starts_part_21(mut text: &str) -> bool {
    while let Some(comment) = text.strip_prefix("/*") {
        // Of the files that are read, only Part 21 has such comments.
        let Some((_, after)) = comment.split_once("*/") else { return true };
        text = skip_blanks(after);
    }
    let printing = text.bytes().take(256).filter(|byte| *byte > b' ');
    let start: Vec<u8> = printing.take(32).map(|byte| byte.to_ascii_uppercase()).collect();
    let openings = [&b"ISO-10303-21"[..], b"HEADER;", b"DATA;"];
    let is_cut_in_opening = start.len() >= "ISO-".len() && openings[0].starts_with(&start);
    openings.iter().any(|it| start.starts_with(it)) || starts_record(&start) || is_cut_in_opening
}

fn starts_record(start: &[u8]) -> bool {
    let [b'#', b'0'..=b'9', rest @ ..] = start else { return false };
    rest.iter().find(|byte| !byte.is_ascii_digit()) == Some(&b'=')
}

/// Where a model starts after other text. Manuals, programs and remarks quote models too, so it
/// must start on the first line or reach to the end of the text.
fn late_opening(text: &str) -> Option<usize> {
    let at = text[..text.floor_char_boundary(START)].find(OPENING)?;
    let (before, after) = (&text[..at], &text[at + OPENING.len()..]);
    let is_remark = before.starts_with("(*") || before.starts_with("--");
    let is_on_first_line = !before.contains(['\n', '\r']) && !is_remark;
    // The foot of an email or of a web form may follow, if it is far shorter than the model.
    let reaches_end = after.rfind("END-ISO-10303-21;").is_some_and(|end| {
        let foot = skip_blanks(&after[end + "END-".len() + OPENING.len()..]);
        foot.is_empty() || (end > START && foot.len() < end / 20 && before.ends_with('\n'))
    });
    (starts_part_21(skip_blanks(after)) && (is_on_first_line || reaches_end)).then_some(at)
}

/// A page that a browser saved as a single file (MHTML).
fn is_web_archive(start: &str) -> bool {
    ["from: <saved by", "from: \"saved by", "mime-version:"].iter().any(|it| start.starts_with(it))
        && start.contains("multipart/related")
}

fn is_json_error(start: &str) -> bool {
    ["\"error", "\"message\"", "\"status", "\"detail\""].iter().any(|key| start.contains(key))
}

/// The root element decides, since other documents mention IFC and STEP too.
fn markup_kind(start: &str) -> Content {
    let tag = root_tag(start);
    let name = tag.split(|it: char| it <= ' ' || it == '/').next().unwrap_or_default();
    let mentions = |text: &str, marks: &[&str]| marks.iter().any(|mark| text.contains(mark));
    let ifc = ["ifcxml", "xmlns:ifc", "iai-tech.org"];
    let step = ["iso_10303", "iso10303", "iso-10303", "/10303/", ":10303"];
    match name.rsplit(':').next().unwrap_or_default() {
        _ if start.contains("<!doctype html") => Content::StandIn(StandIn::WebPage),
        "html" | "head" | "body" | "meta" | "title" | "script" | "div" | "pre" | "h1" => {
            Content::StandIn(StandIn::WebPage)
        }
        "error" | "errors" => Content::StandIn(StandIn::ServerReply),
        "schema" | "stylesheet" | "configuration" | "ids" => Content::OtherXml,
        name if name.starts_with("ifc") || mentions(tag, &ifc) => Content::IfcXml,
        name if name != "uos" && !mentions(tag, &step) => Content::OtherXml,
        _ if mentions(start, &ifc) || start.contains("<ifc") => Content::IfcXml,
        _ => Content::StepXml,
    }
}

/// What stands between the `<` and the `>` of the first element.
fn root_tag(mut text: &str) -> &str {
    while let Some((_, rest)) = text.split_once('<') {
        let end = if rest.starts_with("!--") { "-->" } else { ">" };
        let (tag, after) = rest.split_once(end).unwrap_or((rest, ""));
        if !tag.starts_with(['?', '!']) {
            return tag;
        }
        text = after;
    }
    ""
}
