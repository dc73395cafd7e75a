//! `expressc lsp`, the language server.
//!
//! The main thread takes one [`Event`] at a time, and never waits for a check. Three others feed it:
//! one reads the editor's messages, one [checks](check) the open documents, and one answers the
//! [slower requests](pending).

mod capabilities;
mod check;
mod copies;
mod diagnostics;
mod document;
mod install;
mod markup;
mod notifications;
mod pending;
mod position;
mod project;
mod requests;
mod schedule;
mod server;
mod transport;
mod uri;
mod view;

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use check::{Checked, Shared};
use document::Revision;
use expressc::Edition;
use lsp_types::MessageType;
use requests::Answer;
use serde_json::{Value, json};
use server::Server;

use crate::output;
use crate::status::Status;
use crate::store::StoreError;

pub enum Event {
    Message(transport::Message),
    EndOfInput,
    /// A document's diagnostics are ready. Its analysis follows.
    Diagnosed {
        name: String,
        checked: Arc<Checked>,
    },
    /// `checked`, which may be an earlier check, holds at `revision`.
    UpToDate {
        name: String,
        checked: Arc<Checked>,
        revision: Revision,
    },
    JobEnded {
        search_time: Option<Duration>,
    },
    Answered {
        id: Value,
        answer: Answer<transport::Json>,
    },
    Installed(Edition, Result<(), StoreError>),
}

pub fn run() -> io::Result<Status> {
    if io::stdin().is_terminal() {
        let message = "this is a language server, which waits for an editor's messages";
        output::tell_plainly("note", message, Some("Ctrl-D ends it"));
    }
    let (sender, events) = mpsc::channel();
    let ((jobs, job_receiver), (tasks, task_receiver)) = (mpsc::channel(), mpsc::channel());
    let shared = Arc::<Shared>::default();
    let [for_reader, for_checker, for_answers] = [(); 3].map(|()| sender.clone());
    spawn("reader", move || {
        let mut input = io::stdin().lock();
        let messages = std::iter::from_fn(|| transport::read(&mut input)).map(Event::Message);
        messages.chain([Event::EndOfInput]).for_each(|it| drop(for_reader.send(it)));
    })?;
    let files = shared.clone();
    spawn("checker", move || check::run(&job_receiver, &files, &for_checker))?;
    spawn("answers", move || pending::answer_all(&task_receiver, &for_answers))?;

    let mut server = Server::new(shared.clone(), sender, jobs, tasks);
    let status = loop {
        let wait = server
            .next_start()
            .map_or(Duration::MAX, |it| it.saturating_duration_since(Instant::now()));
        match events.recv_timeout(wait) {
            Ok(event) => server.take(event),
            Err(RecvTimeoutError::Timeout) => server.start_job(),
            Err(RecvTimeoutError::Disconnected) => break Status::Failed,
        }
        if let Some(status) = server.ending() {
            break status;
        }
    };
    shared.copies.remove();
    // The process is about to end, which is quicker than freeing the models.
    std::mem::forget(server);
    Ok(status)
}

fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    let thread = std::thread::Builder::new().name(name.to_owned()).stack_size(crate::STACK_SIZE);
    thread.spawn(work).map(drop)
}

fn show_message(kind: MessageType, message: &str) {
    transport::notify("window/showMessage", &json!({ "type": kind, "message": message }));
}
