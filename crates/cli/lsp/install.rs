//! Offers to download a published schema that a data file needs. Only the user's "Download" in the
//! editor's dialogue starts that.

use std::collections::HashSet;
use std::sync::mpsc::Sender;

use expressc::Edition;
use lsp_types::MessageType;
use serde_json::{Value, json};

use super::{Event, show_message, transport};
use crate::store::{self, Store, StoreError};

/// Its one argument is the id of an edition. It asks the user before it downloads.
pub const INSTALL_COMMAND: &str = "expressc.installSchema";
const CONSENT: &str = "Download";

#[derive(Default)]
pub struct Installer {
    offered: HashSet<Edition>,
    /// The questions that have no answer yet, each with the id of its request.
    asked: Vec<(String, Edition)>,
    questions: u64,
}

impl Installer {
    /// Asks, unless it has asked about this edition before.
    pub fn offer_once(&mut self, edition: Edition) {
        if !self.offered.contains(&edition) {
            self.offer(edition);
        }
    }

    pub fn offer(&mut self, edition: Edition) {
        self.offered.insert(edition);
        let addresses = match store::shown_addresses(edition) {
            Ok(addresses) => addresses.join(" or "),
            Err(error) => return show_error(&error),
        };
        let message = format!(
            "The schema {edition} is not installed. Download it from {addresses}? Terms: {}",
            edition.terms()
        );
        self.questions += 1;
        let id = format!("install-{}", self.questions);
        let actions = [CONSENT, "Not now"].map(|it| json!({ "title": it }));
        let params = json!({ "type": MessageType::Info, "message": message, "actions": actions });
        transport::request(&id, "window/showMessageRequest", Some(params));
        self.asked.push((id, edition));
    }

    /// Takes the editor's response to any request of the server's.
    pub fn answered(&mut self, id: &Value, result: &Value, events: &Sender<Event>) {
        let Some(position) = self.asked.iter().position(|it| *id == it.0) else { return };
        let (edition, events) = (self.asked.remove(position).1, events.clone());
        if result["title"] == CONSENT {
            let started = super::spawn("download", move || {
                let outcome = Store::locate().and_then(|it| store::install(&it, edition, false));
                let _ = events.send(Event::Installed(edition, outcome));
            });
            started.unwrap_or_else(|error| show_error(&StoreError::new(error.to_string())));
        }
    }
}

pub fn report(edition: Edition, outcome: &Result<(), StoreError>) {
    match outcome {
        Ok(()) => show_message(MessageType::Info, &format!("Installed {edition}.")),
        Err(error) => show_error(error),
    }
}

fn show_error(StoreError { message, help }: &StoreError) {
    let help = help.as_ref().map(|it| format!("; {it}")).unwrap_or_default();
    show_message(MessageType::Error, &format!("expressc: {message}{help}"));
}
