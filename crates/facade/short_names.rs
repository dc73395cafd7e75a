//! Reads a list of short names (Part 21, 12.2.11), which has lines like `DIRECTION,DRCTN`.

use expressc_runtime::ShortNames;
use expressc_source::words::excerpt;
use expressc_source::{Code, FileId, TextRange};

use crate::{Diagnostic, Error, ErrorKind, Source};

/// Adds the entries of `list` to `names`. The columns may be in either order, and a comment
/// starts at `#`.
pub(crate) fn read(list: &Source, names: &mut ShortNames) -> Result<(), Error> {
    list.check_size()?;
    let fail = |range: TextRange, message: String| {
        let inner = expressc_source::Diagnostic::new(Code::Syntax, FileId(0).span(range), message)
            .with_help("write a full name and its short name on each line: `DIRECTION,DRCTN`");
        Err(Error::new(ErrorKind::Unreadable, vec![Diagnostic::new(inner, &|_| Some(&list.file))]))
    };
    let is_name = |word: &str| word.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_');
    let (mut next, mut is_empty) = (0, true);
    for line in list.text().split_inclusive(['\n', '\r']) {
        let range = TextRange::from(next..next + line.trim_end().len());
        next += line.len();
        let entry = line.split('#').next().unwrap_or_default().to_ascii_uppercase();
        let words = entry.split(|it: char| it.is_whitespace() || ",;\"".contains(it));
        match words.filter(|it| !it.is_empty()).collect::<Vec<_>>()[..] {
            [] => {}
            [full, short] if is_name(full) && is_name(short) => {
                is_empty = false;
                let (full, short) =
                    if short.len() > full.len() { (short, full) } else { (full, short) };
                let first = names.entry(short.to_owned()).or_insert_with(|| full.to_owned());
                if first != full {
                    return fail(range, format!("`{short}` already stands for `{first}`"));
                }
            }
            _ => return fail(range, format!("`{}` is not a pair of names", excerpt(line, 60))),
        }
    }
    if is_empty {
        return fail(TextRange::default(), format!("`{}` holds no short names", list.name()));
    }
    Ok(())
}
