//! The requests that are not yet answered, and the thread that answers the slower ones.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use expressc::unstable::editor::WholeWorkspace;
use serde_json::Value;

use super::Event;
use super::requests::{Answer, Handler};
use super::transport::{self, Failure, Json};
use super::view::{Known, View, World};

/// The analysis of a whole workspace may be large, so it is dropped if unused for this long.
const CACHE_LIFE: Duration = Duration::from_secs(60);

pub struct Request {
    pub id: Value,
    pub handler: Handler,
    pub params: Value,
    /// The name of the document that it is about.
    pub document: Option<String>,
}

impl Request {
    /// Null for a document that is not open.
    pub fn answer(
        &self,
        world: &World,
        known: Option<&Known>,
        cache: &mut WholeWorkspace,
    ) -> Answer<Json> {
        let document = self.document.as_ref().and_then(|it| world.documents.get(it));
        match (self.handler, document, known) {
            (Handler::Global(handle), ..) => handle(world, &self.params, cache),
            (Handler::Text(handle), Some(document), _) => handle(world, document, &self.params),
            (Handler::Quick(handle), Some(document), Some(known)) => {
                handle(&View::new(world, document, known), &self.params)
            }
            (Handler::Checked(handle), Some(document), Some(known)) => {
                handle(&View::new(world, document, known), &self.params, cache)
            }
            _ => Ok(None),
        }
    }
}

/// A request on its way to the answering thread.
pub struct Task {
    request: Request,
    world: World,
    known: Option<Known>,
    cancellation: Arc<AtomicBool>,
}

pub struct Pending {
    /// Those that wait for a check.
    waiting: Vec<Request>,
    /// Those that the answering thread has.
    running: Vec<(Value, Arc<AtomicBool>)>,
    tasks: Sender<Task>,
}

impl Pending {
    pub fn new(tasks: Sender<Task>) -> Self {
        Self { waiting: Vec::new(), running: Vec::new(), tasks }
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty() && self.running.is_empty()
    }

    /// Answers `request`, has it answered, or keeps it until [`Pending::take_waiting`].
    /// `is_current` says whether `known`, the last check of its document, is up to date.
    pub fn start(
        &mut self,
        request: Request,
        world: &World,
        known: Option<&Known>,
        is_current: bool,
    ) {
        match request.handler {
            Handler::Quick(_) => match request.answer(world, known, &mut WholeWorkspace::default())
            {
                Ok(None) if !is_current => self.waiting.push(request),
                answer => transport::respond(&request.id, answer),
            },
            Handler::Checked(_) if !is_current => self.waiting.push(request),
            _ => {
                let cancellation = Arc::<AtomicBool>::default();
                self.running.push((request.id.clone(), cancellation.clone()));
                let (world, known) = (world.clone(), known.cloned());
                let _ = self.tasks.send(Task { request, world, known, cancellation });
            }
        }
    }

    pub fn take_waiting(&mut self, document: &str) -> Vec<Request> {
        self.waiting.extract_if(.., |it| it.document.as_deref() == Some(document)).collect()
    }

    pub fn finish(&mut self, id: &Value, answer: Answer<Json>) {
        if let Some(position) = self.running.iter().position(|it| it.0 == *id) {
            self.running.remove(position);
            transport::respond(id, answer);
        }
    }

    pub fn cancel(&mut self, id: &Value) {
        let waiting = self.waiting.extract_if(.., |it| it.id == *id).count();
        let running = self.running.extract_if(.., |it| it.0 == *id);
        let running = running.map(|it| it.1.store(true, Ordering::Relaxed)).count();
        if waiting + running > 0 {
            let code = lsp_types::LspErrorCodes::RequestCancelled;
            transport::respond(id, Err(Failure::new(code, "the request was cancelled")));
        }
    }
}

pub fn answer_all(tasks: &Receiver<Task>, events: &Sender<Event>) {
    let mut cache = WholeWorkspace::default();
    loop {
        match tasks.recv_timeout(CACHE_LIFE) {
            Ok(task) if task.cancellation.load(Ordering::Relaxed) => {}
            Ok(Task { request, world, known, .. }) => {
                let answer = request.answer(&world, known.as_ref(), &mut cache);
                let _ = events.send(Event::Answered { id: request.id, answer });
            }
            Err(RecvTimeoutError::Timeout) => cache = WholeWorkspace::default(),
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}
