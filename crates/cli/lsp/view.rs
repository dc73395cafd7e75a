//! What a request sees: the documents as they were when it was taken up, and the last check of its
//! own. That check may be a few edits old, so offsets are carried to it and back.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use expressc::unstable::editor::ide::{SourceFile, TextRange};
use lsp_types::{Location, Position, Range, Uri};
use ropey::Rope;

use super::capabilities::Client;
use super::check::{Checked, Shared};
use super::copies::Copies;
use super::document::{Document, Documents, Revision};
use super::{position, uri};

/// The state of the editor at one moment.
#[derive(Clone)]
pub struct World {
    pub documents: Documents,
    pub workspace: Vec<PathBuf>,
    pub client: Client,
    pub shared: Arc<Shared>,
    pub revision: Revision,
}

/// The last check of a document, and the latest revision at which it was seen to hold.
#[derive(Clone)]
pub struct Known {
    pub checked: Arc<Checked>,
    pub revision: Revision,
}

/// One document, with its last check.
pub struct View<'w> {
    pub world: &'w World,
    pub document: &'w Document,
    pub checked: &'w Checked,
    pub locator: Locator<'w>,
}

impl<'w> View<'w> {
    pub fn new(world: &'w World, document: &'w Document, known: &'w Known) -> Self {
        let own = Some((&*document.name, known.checked.snapshot.revision));
        let locator = Locator { own, ..Locator::new(world, known.revision) };
        Self { world, document, checked: &known.checked, locator }
    }

    /// Where `position` was in the text that was checked. `None` if it was typed since.
    pub fn offset(&self, position: Position) -> Option<u32> {
        let now = position::offset(&self.document.text, position);
        self.document.offset_then(now, self.checked.snapshot.revision).exact()
    }

    /// About where `range` was in the text that was checked.
    pub fn bytes(&self, range: Range) -> TextRange {
        let now = position::bytes(&self.document.text, range);
        let then = |it| self.document.offset_then(it, self.checked.snapshot.revision).offset;
        TextRange::new(then(now.start), then(now.end))
    }

    /// Where some bytes of the text that was checked are now.
    pub fn range(&self, bytes: TextRange) -> Range {
        self.document.range_now(bytes, self.checked.snapshot.revision).0
    }
}

/// Finds where the spans of an analysis are now, in any file.
pub struct Locator<'w> {
    world: &'w World,
    /// That of the analysis.
    revision: Revision,
    /// A document of which the analysis has an older text, and the revision of that.
    own: Option<(&'w str, Revision)>,
    /// By name.
    files: RefCell<HashMap<String, (Option<Uri>, Rope)>>,
}

impl<'w> Locator<'w> {
    pub fn new(world: &'w World, revision: Revision) -> Self {
        Self { world, revision, own: None, files: RefCell::default() }
    }

    /// `None` if that text has been replaced.
    pub fn locate(&self, source: &SourceFile, bytes: TextRange) -> Option<Location> {
        if let Some(document) = self.world.documents.get(source.name()) {
            let since =
                self.own.filter(|it| it.0 == source.name()).map_or(self.revision, |it| it.1);
            let (range, is_there) = document.range_now(bytes, since);
            return is_there.then(|| Location { uri: document.uri.clone(), range });
        }
        let (uri, text) = self.file(source);
        Some(Location { uri: uri?, range: position::range(&text, bytes) })
    }

    /// The text of `source`, in which to count lines.
    pub fn text(&self, source: &SourceFile) -> Rope {
        self.file(source).1
    }

    fn file(&self, source: &SourceFile) -> (Option<Uri>, Rope) {
        let read = || {
            let uri = match Copies::is_needed_for(source) {
                true => self.world.shared.copies.of(source).map(|it| uri::from_path(&it)),
                false => Some(uri::from_path(Path::new(source.name()))),
            };
            (uri, Rope::from_str(source.text()))
        };
        self.files.borrow_mut().entry(source.name().to_owned()).or_insert_with(read).clone()
    }
}
