//! What lasts from one input of the prompt to the next.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use expressc::Value;
use expressc::unstable::Session;

use super::console::{Console, PromptError};
use super::files::Files;
use super::unsaved::Unsaved;
use crate::status::Status;
use crate::waivers::Waiver;

pub struct Shell {
    pub session: Session,
    pub files: Files,
    pub console: Console,
    /// Those of the settings.
    pub waivers: Vec<Waiver>,
    /// Set by Ctrl-C.
    pub interruption: Arc<AtomicBool>,
    pub unsaved: Unsaved,
    /// For `:all`.
    pub last_value: Option<Value>,
    pub status: Status,
    pub has_quit: bool,
}

impl Shell {
    pub fn new(session: Session, files: Files, console: Console, waivers: Vec<Waiver>) -> Self {
        Self {
            session,
            files,
            console,
            waivers,
            interruption: Arc::default(),
            unsaved: Unsaved::default(),
            last_value: None,
            status: Status::Clean,
            has_quit: false,
        }
    }

    pub fn is_over(&self) -> bool {
        self.has_quit || self.console.output.is_closed()
    }

    pub fn check_interruption(&self) -> Result<(), PromptError> {
        if self.interruption.load(Ordering::Relaxed) {
            Err(PromptError::Interrupted)
        } else {
            Ok(())
        }
    }
}
