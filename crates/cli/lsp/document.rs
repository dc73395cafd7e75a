//! The documents that the editor has open, and the edits made since they were last checked.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use expressc::unstable::editor::ide::TextRange;
use expressc::unstable::is_called_data;
use expressc::{Source, SourceKind};
use lsp_types::{LanguageKind, Range, TextDocumentItem, Uri};
use ropey::Rope;

use super::{position, uri};

/// A larger data file is validated when it is opened and saved, and not as it is typed.
pub const LARGEST_LIVE: usize = 20 << 20;

/// Counts the changes to all documents and files together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Revision(u64);

impl Revision {
    pub fn advance(&mut self) -> Self {
        self.0 += 1;
        *self
    }
}

/// By [name](uri::name_of). A copy is cheap, and later edits do not change it.
pub type Documents = BTreeMap<String, Arc<Document>>;

/// A document's text at one revision.
#[derive(Clone)]
pub struct Snapshot {
    pub text: Rope,
    pub revision: Revision,
}

#[derive(Clone)]
pub struct Document {
    pub uri: Uri,
    pub name: String,
    pub path: Option<PathBuf>,
    pub is_data: bool,
    pub version: i32,
    pub opened: Revision,
    pub text: Rope,
    /// The present text, or for a large data file the one that was last saved.
    pub to_check: Snapshot,
    /// Whether the user has been told that it is validated on save only.
    pub has_size_notice: bool,
    changes: Vec<Change>,
}

#[derive(Clone, Copy)]
struct Change {
    revision: Revision,
    start: u32,
    old_end: u32,
    new_end: u32,
}

/// An offset, carried across some edits.
#[derive(Clone, Copy)]
pub struct Moved {
    pub offset: u32,
    /// False if the text there was replaced. The offset is then where that text started.
    pub is_exact: bool,
}

impl Moved {
    pub fn exact(self) -> Option<u32> {
        self.is_exact.then_some(self.offset)
    }
}

impl Document {
    pub fn new(item: TextDocumentItem, revision: Revision) -> Self {
        let (name, path) = (uri::name_of(&item.uri), uri::to_path(&item.uri));
        let start = &item.text[..item.text.floor_char_boundary(4096)];
        let is_data = match &item.language_id {
            _ if Source::new("", start).kind() == SourceKind::Part21 => true,
            LanguageKind::Custom(id) if id == "express" => false,
            LanguageKind::Custom(id) if id == "part21" => true,
            _ => is_called_data(Path::new(&name)),
        };
        let text = Rope::from_str(&item.text);
        let to_check = Snapshot { text: text.clone(), revision };
        Self {
            uri: item.uri,
            name,
            path,
            is_data,
            version: item.version,
            opened: revision,
            text,
            to_check,
            has_size_notice: false,
            changes: Vec::new(),
        }
    }

    pub fn is_checked_on_save(&self) -> bool {
        self.is_data && self.text.len_bytes() > LARGEST_LIVE
    }

    /// With no `range`, `new` is the whole text.
    pub fn edit(&mut self, range: Option<Range>, new: &str, revision: Revision) {
        let (old, new) = match range {
            Some(range) => (position::bytes(&self.text, range), new),
            None => difference(&self.text.to_string(), new),
        };
        let [start, end] = [old.start, old.end].map(|it| self.text.byte_to_char(it as usize));
        self.text.remove(start..end);
        self.text.insert(start, new);
        let new_end = old.start + new.len() as u32;
        self.changes.push(Change { revision, start: old.start, old_end: old.end, new_end });
    }

    /// Makes the present text the one to check.
    pub fn save(&mut self, revision: Revision) {
        if self.is_edited_since(self.to_check.revision) {
            self.to_check = Snapshot { text: self.text.clone(), revision };
        }
    }

    pub fn is_edited_since(&self, revision: Revision) -> bool {
        self.changes.last().is_some_and(|it| it.revision > revision)
    }

    pub fn forget_changes_until(&mut self, revision: Revision) {
        self.changes.retain(|it| it.revision > revision);
    }

    fn changes_since(&self, revision: Revision) -> &[Change] {
        &self.changes[self.changes.partition_point(|it| it.revision <= revision)..]
    }

    /// Where the text at a present `offset` was at `revision`.
    pub fn offset_then(&self, offset: u32, revision: Revision) -> Moved {
        let undo = |at: Moved, it: &Change| match at.offset {
            offset if offset < it.start => at,
            offset if offset > it.new_end => {
                Moved { offset: offset - it.new_end + it.old_end, ..at }
            }
            _ => Moved { offset: it.start, is_exact: false },
        };
        self.changes_since(revision).iter().rev().fold(Moved { offset, is_exact: true }, undo)
    }

    /// Where the text that started at `offset` at `revision` starts now.
    pub fn offset_now(&self, offset: u32, revision: Revision) -> Moved {
        let redo = |at: Moved, it: &Change| match at.offset {
            offset if offset < it.start => at,
            offset if offset >= it.old_end => {
                Moved { offset: offset - it.old_end + it.new_end, ..at }
            }
            _ => Moved { offset: it.start, is_exact: false },
        };
        self.changes_since(revision).iter().fold(Moved { offset, is_exact: true }, redo)
    }

    /// The same for a range, with whether its start is still there.
    pub fn range_now(&self, range: TextRange, revision: Revision) -> (Range, bool) {
        let start = self.offset_now(range.start, revision);
        let end = match range.end > range.start {
            true => self.offset_now(range.end - 1, revision).offset + 1,
            false => start.offset,
        };
        (
            position::range(&self.text, TextRange::new(start.offset, end.max(start.offset))),
            start.is_exact,
        )
    }
}

/// The one stretch of `old` outside which the two texts are the same, and what replaces it.
fn difference<'n>(old: &str, new: &'n str) -> (TextRange, &'n str) {
    let start =
        old.floor_char_boundary(old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count());
    let (old_rest, new_rest) = (old[start..].bytes().rev(), new[start..].bytes().rev());
    let end = old
        .ceil_char_boundary(old.len() - old_rest.zip(new_rest).take_while(|(a, b)| a == b).count());
    ((start..end).into(), &new[start..new.len() - (old.len() - end)])
}
