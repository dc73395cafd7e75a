//! When the open documents are checked: after a pause in typing, and now and then for changes on
//! the disk, which not every editor reports.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use super::check::Job;
use super::document::Revision;
use super::view::World;

/// The folders are searched no more often than this.
const POLL: Duration = Duration::from_secs(2);
/// In a large workspace they are searched less often, so that this takes one part in so many of the
/// time.
const POLL_SHARE: u32 = 50;

pub struct Schedule {
    jobs: Sender<Job>,
    /// The cancellation flag of the job that is running.
    running: Option<Arc<AtomicBool>>,
    /// When a change has to be followed up.
    due: Option<Instant>,
    /// Whether the next job must search the folders.
    must_search: bool,
    next_poll: Instant,
    /// That of the last change which a check must take in.
    needed: Revision,
}

impl Schedule {
    pub fn new(jobs: Sender<Job>) -> Self {
        Self {
            jobs,
            running: None,
            due: None,
            must_search: false,
            next_poll: Instant::now(),
            needed: Revision::default(),
        }
    }

    pub fn is_current(&self, checked_at: Revision) -> bool {
        checked_at >= self.needed
    }

    /// Cancels the running job, and has another start after `pause`.
    pub fn changed(&mut self, revision: Revision, pause: Duration) {
        self.running.iter().for_each(|it| it.store(true, Ordering::Relaxed));
        (self.needed, self.due) = (revision, Some(Instant::now() + pause));
    }

    /// Like [`Schedule::changed`], and that job searches the folders.
    pub fn changed_on_disk(&mut self, revision: Revision) {
        self.changed(revision, Duration::ZERO);
        self.must_search = true;
    }

    /// `None` while a job runs, and while there is no document to check.
    pub fn next_start(&self, world: &World) -> Option<Instant> {
        let poll = Some(self.next_poll).filter(|_| !world.documents.is_empty());
        self.due.or(poll).filter(|_| self.running.is_none())
    }

    pub fn start_if_due(&mut self, world: &World) {
        let now = Instant::now();
        if self.next_start(world).is_some_and(|it| it <= now) {
            // While the user types, no check waits for a search of the folders.
            let searches_folders =
                std::mem::take(&mut self.must_search) | self.due.take().is_none();
            let cancellation = self.running.insert(Arc::default()).clone();
            let (documents, workspace) = (world.documents.clone(), world.workspace.clone());
            let _ = self.jobs.send(Job {
                documents,
                workspace,
                revision: world.revision,
                searches_folders,
                cancellation,
            });
        }
    }

    /// `search_time` is how long the job took to search the folders, if it did.
    pub fn ended(&mut self, search_time: Option<Duration>) {
        self.running = None;
        if let Some(taken) = search_time {
            self.next_poll = Instant::now() + POLL.max(taken * POLL_SHARE);
        }
    }
}
