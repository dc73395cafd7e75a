//! The state of the main thread, and what it does with each event.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::Instant;

use expressc::Edition;
use expressc::unstable::editor::OpenData;
use lsp_types::{ErrorCodes, PublishDiagnosticsParams, Uri};
use serde_json::Value;

use super::capabilities::{self, Client};
use super::check::{Checked, Job, Shared};
use super::document::{Documents, Revision};
use super::install::{self, INSTALL_COMMAND, Installer};
use super::pending::{Pending, Request, Task};
use super::schedule::Schedule;
use super::transport::{self, Failure, Message};
use super::view::{Known, View, World};
use super::{Event, diagnostics, notifications, requests, uri};
use crate::status::Status;

#[derive(PartialEq)]
pub enum Phase {
    /// Before `initialize`.
    Starting,
    Serving,
    /// The request `shutdown`, with this id, waits for the answers to those before it.
    Draining(Value),
    ShutDown,
}

pub struct Server {
    pub phase: Phase,
    /// Whether `exit` or the end of the input has come.
    is_ending: bool,
    pub world: World,
    /// By the name of the document.
    pub known: HashMap<String, Known>,
    pub schedule: Schedule,
    pub pending: Pending,
    installer: Installer,
    events: Sender<Event>,
    /// How many times the editor has been asked to refresh what it shows.
    refreshes: u64,
}

impl Server {
    pub fn new(
        shared: Arc<Shared>,
        events: Sender<Event>,
        jobs: Sender<Job>,
        tasks: Sender<Task>,
    ) -> Self {
        let (documents, client, revision) =
            (Documents::new(), Client::default(), Revision::default());
        Self {
            phase: Phase::Starting,
            is_ending: false,
            world: World { documents, workspace: Vec::new(), client, shared, revision },
            known: HashMap::new(),
            schedule: Schedule::new(jobs),
            pending: Pending::new(tasks),
            installer: Installer::default(),
            events,
            refreshes: 0,
        }
    }

    pub fn next_start(&self) -> Option<Instant> {
        self.schedule.next_start(&self.world)
    }

    pub fn start_job(&mut self) {
        self.schedule.start_if_due(&self.world);
    }

    /// The exit status, once it is time to end. It is 1 if no `shutdown` came first.
    pub fn ending(&self) -> Option<Status> {
        match self.phase {
            _ if !self.is_ending => None,
            Phase::Draining(_) => None,
            Phase::ShutDown => Some(Status::Clean),
            Phase::Starting | Phase::Serving => Some(Status::Errors),
        }
    }

    pub fn take(&mut self, event: Event) {
        match event {
            Event::Message(message) => self.take_message(message),
            Event::EndOfInput => self.is_ending = true,
            Event::Diagnosed { name, checked } => self.publish(&name, checked),
            Event::UpToDate { name, checked, revision } => {
                self.adopt(name, Known { checked, revision })
            }
            Event::JobEnded { search_time } => {
                self.schedule.ended(search_time);
                self.forget_old_changes();
            }
            Event::Answered { id, answer } => self.pending.finish(&id, answer),
            Event::Installed(edition, outcome) => {
                install::report(edition, &outcome);
                self.schedule.changed_on_disk(self.world.revision.advance());
            }
        }
        if let (Phase::Draining(id), true) = (&self.phase, self.pending.is_empty()) {
            transport::respond(id, Ok(None));
            self.phase = Phase::ShutDown;
        }
        self.start_job();
    }

    fn take_message(&mut self, message: Message) {
        match message {
            Message::Request { id, method, params } => {
                if let Err(failure) = self.take_request(&id, &method, params) {
                    transport::respond(&id, Err(failure));
                }
            }
            Message::Notification { method, .. } if method == "exit" => self.is_ending = true,
            Message::Notification { method, params } if self.phase == Phase::Serving => {
                notifications::take(self, &method, params);
            }
            Message::Notification { .. } => {}
            Message::Response { id, result } => self.installer.answered(&id, &result, &self.events),
            Message::Malformed { id, failure } => transport::respond(&id, Err(failure)),
        }
    }

    fn take_request(&mut self, id: &Value, method: &str, params: Value) -> Result<(), Failure> {
        match (&self.phase, method) {
            (Phase::Starting, "initialize") => self.initialize(id, &params),
            (Phase::Starting, _) => {
                return Err(Failure::new(
                    ErrorCodes::ServerNotInitialized,
                    "`initialize` must come first",
                ));
            }
            (Phase::Draining(_) | Phase::ShutDown, _) | (_, "initialize") => {
                return Err(Failure::new(
                    ErrorCodes::InvalidRequest,
                    format!("it is too late for `{method}`"),
                ));
            }
            (_, "shutdown") => self.phase = Phase::Draining(id.clone()),
            (_, "workspace/executeCommand") => {
                let is_asked = |it: &Edition| {
                    params["command"] == INSTALL_COMMAND && params["arguments"][0] == it.id()
                };
                let unknown = || {
                    Failure::new(ErrorCodes::InvalidParams, "there is no such command or schema")
                };
                self.installer.offer(Edition::all().find(is_asked).ok_or_else(unknown)?);
                transport::respond(id, Ok(None));
            }
            _ => {
                let unknown = || {
                    Failure::new(
                        ErrorCodes::MethodNotFound,
                        format!("there is no method `{method}`"),
                    )
                };
                let handler = requests::handler(method).ok_or_else(unknown)?;
                let document = params["textDocument"]["uri"]
                    .as_str()
                    .map(|it| uri::name_of(&Uri(it.to_owned())));
                if document.is_none() && method.starts_with("textDocument/") {
                    return Err(Failure::new(
                        ErrorCodes::InvalidParams,
                        "`textDocument.uri` is missing",
                    ));
                }
                self.start_request(Request { id: id.clone(), handler, params, document });
            }
        }
        Ok(())
    }

    fn initialize(&mut self, id: &Value, params: &Value) {
        let folders =
            params["workspaceFolders"].as_array().into_iter().flatten().map(|it| &it["uri"]);
        let mut uris: Vec<&str> = folders.filter_map(Value::as_str).collect();
        if uris.is_empty() {
            uris.extend(params["rootUri"].as_str());
        }
        self.world.workspace =
            uris.into_iter().filter_map(|it| uri::to_path(&Uri(it.to_owned()))).collect();
        self.world.client = Client::new(params);
        self.phase = Phase::Serving;
        transport::respond(id, Ok(Some(capabilities::of_server().to_string())));
    }

    fn start_request(&mut self, request: Request) {
        let name = request.document.as_deref().filter(|it| self.world.documents.contains_key(*it));
        let known = name.and_then(|it| self.known.get(it));
        let is_current =
            name.is_none() || known.is_some_and(|it| self.schedule.is_current(it.revision));
        self.pending.start(request, &self.world, known, is_current);
    }

    /// Nothing is published if the text has changed meanwhile, as another check is on its way.
    fn publish(&mut self, name: &str, checked: Arc<Checked>) {
        let open = self.world.documents.get(name);
        let Some(document) = open.filter(|it| it.to_check.revision == checked.snapshot.revision)
        else {
            return;
        };
        let known = Known { revision: self.world.revision, checked };
        let diagnostics = diagnostics::all(&View::new(&self.world, document, &known));
        let (uri, version) = (document.uri.clone(), Some(document.version));
        transport::notify(
            "textDocument/publishDiagnostics",
            &PublishDiagnosticsParams { uri, version, diagnostics },
        );
        // If another edition is at hand, the right one is offered only as a quick fix.
        if let Some(OpenData::Alone(_)) = known.checked.data {
            known.checked.missing.iter().for_each(|&it| self.installer.offer_once(it));
        }
    }

    fn adopt(&mut self, name: String, known: Known) {
        let Some(document) =
            self.world.documents.get(&name).filter(|it| it.opened <= known.revision)
        else {
            return;
        };
        let (is_data, new) = (document.is_data, known.checked.clone());
        if let Some(Known { checked: old, .. }) = self.known.insert(name.clone(), known) {
            // After an edit the editor asks again by itself, but not after a change elsewhere.
            let is_unasked =
                old.snapshot.revision == new.snapshot.revision || document.is_checked_on_save();
            if is_unasked && !Arc::ptr_eq(&old, &new) {
                self.ask_to_refresh(is_data);
            }
            // Freeing a large model takes longer than answering a hover.
            rayon::spawn(move || drop(old));
        }
        self.pending.take_waiting(&name).into_iter().for_each(|it| self.start_request(it));
    }

    fn ask_to_refresh(&mut self, is_data: bool) {
        let method = match self.world.client {
            Client { refreshes_hints: true, .. } if is_data => "workspace/inlayHint/refresh",
            Client { refreshes_tokens: true, .. } if !is_data => "workspace/semanticTokens/refresh",
            _ => return,
        };
        self.refreshes += 1;
        transport::request(&format!("refresh-{}", self.refreshes), method, None);
    }

    /// No offset needs to be carried across the edits that every check has taken in.
    fn forget_old_changes(&mut self) {
        let oldest = self.known.values().map(|it| it.revision).min().unwrap_or_default();
        for (name, document) in &mut self.world.documents {
            let own =
                self.known.get(name).map(|it| it.checked.snapshot.revision).unwrap_or_default();
            Arc::make_mut(document).forget_changes_until(oldest.min(own));
        }
    }
}
