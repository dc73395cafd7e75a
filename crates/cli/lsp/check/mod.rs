//! The thread that checks the open documents, so that the main one is free to answer.

mod data;
mod schema;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

use expressc::unstable::editor::ide::{Analysis, FileId, SourceFile, TextRange};
use expressc::unstable::editor::{self, Buffer, OpenData, SchemaFiles, Search};
use expressc::{Compiler, Diagnostic, Edition, Schemas, Source};

use super::Event;
use super::copies::Copies;
use super::document::{Document, Documents, Revision, Snapshot};
use super::project::Project;

/// The outcome of checking one document.
pub struct Checked {
    pub snapshot: Snapshot,
    pub diagnostics: Vec<Diagnostic>,
    /// The published schemas that a data file needs, and that are not installed.
    pub missing: Vec<Edition>,
    pub data: Option<OpenData>,
    schemas: Option<Schemas>,
    /// Of a schema file. It is made after the diagnostics have gone out.
    analysis: OnceLock<Option<Analysis>>,
}

impl Checked {
    fn new(snapshot: &Snapshot, diagnostics: Vec<Diagnostic>) -> Self {
        let (snapshot, analysis) = (snapshot.clone(), OnceLock::new());
        Self { snapshot, diagnostics, missing: Vec::new(), data: None, schemas: None, analysis }
    }

    /// In it, the document is [`OWN_FILE`].
    pub fn analysis(&self) -> Option<&Analysis> {
        self.analysis.get()?.as_ref()
    }

    /// The name of its first schema, or that in its `FILE_SCHEMA`.
    pub fn heading(&self) -> Option<TextRange> {
        match &self.data {
            Some(data) => Some(data.view().document.schema_span().range),
            None => editor::schema_name_range(self.schemas.as_ref()?),
        }
    }

    pub fn source_named(&self, name: &str) -> Option<&SourceFile> {
        editor::source_named(self.schemas.as_ref()?, name)
    }
}

pub const OWN_FILE: FileId = FileId(0);

/// What the checking thread shares with the one that answers questions about the whole workspace.
#[derive(Default)]
pub struct Shared {
    pub copies: Copies,
    files: Mutex<Files>,
}

#[derive(Default)]
struct Files {
    all: SchemaFiles,
    /// The open schema files, by name, each with its canonical path.
    buffers: HashMap<String, (Revision, PathBuf, Buffer)>,
}

impl Shared {
    fn files(&self) -> MutexGuard<'_, Files> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn search_folders(&self) {
        self.files().all.search_folders();
    }

    /// The schema files that the document called `name` sees among `documents`, and its own buffer
    /// if it is one of them.
    pub fn search(
        &self,
        documents: &Documents,
        project: &Project,
        name: &str,
    ) -> (Search, Option<Buffer>) {
        let Files { all, buffers } = &mut *self.files();
        buffers.retain(|name, it| {
            documents.get(name).is_some_and(|open| open.to_check.revision == it.0)
        });
        for document in documents.values().filter(|it| !it.is_data) {
            buffers.entry(document.name.clone()).or_insert_with(|| {
                let path = Path::new(&document.name);
                let canonical = path.canonicalize().unwrap_or_else(|_| path.to_owned());
                (document.to_check.revision, canonical, Buffer::new(source_of(document)))
            });
        }
        let searched = buffers.iter().filter(|it| !self.copies.holds(Path::new(it.0)));
        all.set_buffers(searched.map(|(_, it)| (it.1.clone(), it.2.clone())));
        (all.search(&project.folders, Path::new(name)), buffers.get(name).map(|it| it.2.clone()))
    }
}

fn source_of(document: &Document) -> Source {
    Source::new(&document.name, String::from(&document.to_check.text))
}

/// Brings the check of every open document up to date.
pub struct Job {
    pub documents: Documents,
    pub workspace: Vec<PathBuf>,
    pub revision: Revision,
    /// Whether it looks for new schema files too, and not only at the known ones.
    pub searches_folders: bool,
    /// Set when an edit has made the job stale.
    pub cancellation: Arc<AtomicBool>,
}

/// What the last check of a document rested on.
struct Inputs {
    project: Project,
    search: Search,
    checked: Arc<Checked>,
}

pub fn run(jobs: &Receiver<Job>, shared: &Shared, events: &Sender<Event>) {
    let mut known: HashMap<String, Inputs> = HashMap::new();
    for job in jobs {
        let start = Instant::now();
        let search_time =
            job.searches_folders.then(|| shared.search_folders()).map(|()| start.elapsed());
        if search_time.is_none() {
            shared.files().all.renew();
        }
        known.retain(|name, _| job.documents.contains_key(name));
        // The user is waiting for the one that was edited last.
        let mut documents: Vec<&Arc<Document>> = job.documents.values().collect();
        documents.sort_by_key(|it| std::cmp::Reverse(it.to_check.revision));
        for document in documents {
            let name = document.name.clone();
            let Some(inputs) = update(document, known.get(&name), &job, shared, events) else {
                break;
            };
            let checked = inputs.checked.clone();
            let _ = events.send(Event::UpToDate {
                name: name.clone(),
                checked,
                revision: job.revision,
            });
            known.insert(name, inputs);
        }
        let _ = events.send(Event::JobEnded { search_time });
    }
}

/// Checks `document` again, unless nothing that it rests on has changed. `None` if cancelled.
fn update(
    document: &Document,
    old: Option<&Inputs>,
    job: &Job,
    shared: &Shared,
    events: &Sender<Event>,
) -> Option<Inputs> {
    let proceed = || (!job.cancellation.load(Ordering::Relaxed)).then_some(());
    proceed()?;
    let project = Project::of(document.path.as_deref(), &job.workspace, &shared.copies);
    let (search, buffer) = shared.search(&job.documents, &project, &document.name);
    let compiler = || -> Result<Compiler, Vec<Diagnostic>> {
        let base = project.compiler().map_err(|it| it.diagnostics().to_vec())?;
        match &buffer {
            Some(buffer) => search.compiler_of(buffer, base),
            None => Ok(search.compiler(base)),
        }
    };
    let is_same = |old: &&Inputs| {
        old.checked.snapshot.revision == document.to_check.revision
            && old.project == project
            && (old.search == search || compiler().is_ok_and(|it| is_unaffected(&old.checked, it)))
    };
    if let Some(old) = old.filter(is_same) {
        return Some(Inputs { checked: old.checked.clone(), project, search });
    }
    proceed()?;
    let mut checked = match compiler() {
        Ok(compiler) if document.is_data => {
            data::check(document, compiler, &project, &job.cancellation)?
        }
        Ok(compiler) => schema::check(document, &compiler, &project, &job.cancellation)?,
        Err(errors) => Checked::new(&document.to_check, errors),
    };
    checked.diagnostics.extend(project.errors.iter().cloned());
    let checked = Arc::new(checked);
    let _ = events.send(Event::Diagnosed { name: document.name.clone(), checked: checked.clone() });
    checked.analysis.get_or_init(|| editor::analysis(checked.schemas.as_ref()?));
    Some(Inputs { project, search, checked })
}

/// Whether a change among the schema files leaves the outcome as it is. For an unknown name, a
/// schema's diagnostics tell which file declares it, and that may be any file.
fn is_unaffected(old: &Checked, compiler: Compiler) -> bool {
    let has_unknown_name = old.diagnostics.iter().any(|it| it.code().name() == "unknown-name");
    let compiler = match &old.data {
        Some(data) => data.wanted_by(compiler),
        None => compiler,
    };
    !has_unknown_name
        && old.schemas.as_ref().is_some_and(|it| editor::has_same_files(&compiler, it))
}
