//! The changes to the instances that are in no file, and the warning before they are lost.

use std::collections::BTreeMap;

use expressc::unstable::words::list;

use super::console::PromptError;
use super::shell::Shell;

#[derive(Clone, Copy, PartialEq)]
enum Change {
    Added,
    /// Typed, and perhaps in the place of a saved record.
    Typed,
    Removed,
}

#[derive(Default)]
pub struct Unsaved {
    changes: BTreeMap<u64, Change>,
    /// The command that the current input was warned about, and that the one before it was.
    warned: Option<String>,
    warned_before: Option<String>,
}

impl Unsaved {
    /// `are_new` tells that none of the records replaced another.
    pub fn note_typed(&mut self, ids: &[u64], are_new: bool) {
        for &id in ids {
            let change = match self.changes.get(&id) {
                Some(Change::Added) => Change::Added,
                None if are_new => Change::Added,
                _ => Change::Typed,
            };
            self.changes.insert(id, change);
        }
    }

    pub fn note_removed(&mut self, id: u64) {
        if self.changes.insert(id, Change::Removed) == Some(Change::Added) {
            self.changes.remove(&id);
        }
    }

    pub fn clear(&mut self) {
        self.changes.clear();
    }

    /// A warning is answered only by the very next input.
    pub fn start_input(&mut self) {
        self.warned_before = self.warned.take();
    }

    /// As in "what was typed for #9 was not saved". `None` if everything was.
    pub fn in_words(&self) -> Option<String> {
        let clause = |opening: &str, is_removal: bool| {
            let changes = self.changes.iter().filter(|it| (*it.1 == Change::Removed) == is_removal);
            let ids: Vec<String> = changes.map(|(id, _)| format!("#{id}")).collect();
            (!ids.is_empty()).then(|| format!("{opening} {}", list(ids, "and")))
        };
        match (clause("what was typed for", false), clause("the removal of", true)) {
            (Some(typed), Some(removed)) => Some(format!("{typed}, and {removed}, were not saved")),
            (typed, removed) => Some(format!("{} was not saved", typed.or(removed)?)),
        }
    }
}

impl Shell {
    /// Comes before `command` drops the instances. If some changes are unsaved, a person is warned
    /// and must repeat the command. A script is never held up.
    pub fn confirm_loss(&mut self, command: &str) -> Result<(), PromptError> {
        let is_repeated = self.unsaved.warned_before.as_deref() == Some(command);
        match self.unsaved.in_words() {
            Some(unsaved) if self.console.is_interactive && !is_repeated => {
                self.unsaved.warned = Some(command.to_owned());
                Err(PromptError::Unconfirmed(unsaved))
            }
            _ => Ok(()),
        }
    }
}
