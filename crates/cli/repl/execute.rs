//! Runs inputs, wherever they come from.

use std::io::{self, Write};

use expressc::unstable::Reply;
use expressc::unstable::words::{count, excerpt, list};
use expressc::{Error, Severity, ValidateOptions, Value, ValueKind};

use super::commands;
use super::console::PromptError;
use super::script::{Input, Line, Script};
use super::shell::Shell;
use crate::status::Status;

impl Shell {
    /// Gives the text that is left unfinished at the end. Ctrl-C drops the rest of a paste, and so
    /// does a command that waits to be repeated, since the rest counts on it.
    pub fn run_script(
        &mut self,
        mut script: Script<impl Iterator<Item = Line>>,
    ) -> io::Result<Option<String>> {
        while !self.is_over() {
            let input = match script.next() {
                None => break,
                Some(Input::Unfinished(text)) => return Ok(Some(text)),
                Some(input) => input,
            };
            let mut outcome = self.check_interruption().and_then(|()| self.attempt(&input));
            // A declaration may use those that follow it, as in a schema.
            if matches!(&outcome, Err(PromptError::Library(error)) if lacks_a_name(error))
                && let Some((joined, taken)) = script.peek_declarations(&input)
                && self.session.execute(&joined).is_ok()
            {
                script.by_ref().take(taken).for_each(drop);
                outcome = Ok(());
            }
            let is_interrupted = matches!(outcome, Err(PromptError::Interrupted));
            let is_unconfirmed = matches!(outcome, Err(PromptError::Unconfirmed(_)));
            self.report_outcome(outcome)?;
            if is_unconfirmed
                && script.any(|it| !matches!(it, Input::Express(text) if text.trim().is_empty()))
            {
                self.console.warn("the rest of the paste was not run");
            }
            if is_interrupted || is_unconfirmed {
                break;
            }
        }
        Ok(None)
    }

    pub fn run(&mut self, input: &Input) -> io::Result<()> {
        let outcome = self.attempt(input);
        self.report_outcome(outcome)
    }

    fn report_outcome(&mut self, outcome: Result<(), PromptError>) -> io::Result<()> {
        self.console.output.flush()?;
        outcome.or_else(|error| {
            self.status = self.status.max(Status::Errors);
            self.console.tell(error)
        })
    }

    fn attempt(&mut self, input: &Input) -> Result<(), PromptError> {
        self.unsaved.start_input();
        let text = match input {
            Input::Command(line) => return commands::run(self, line),
            Input::Express(text) | Input::Unfinished(text) => text,
            Input::Undecoded(text) => {
                let line = text.lines().find(|it| it.contains(char::REPLACEMENT_CHARACTER));
                let line = excerpt(line.unwrap_or(text), 60);
                let message = format!("this input is not UTF-8: {line}");
                return Err(PromptError::usage(
                    message,
                    "convert it first, as with `iconv -t utf-8`",
                ));
            }
        };
        let instances = self.session.population().len();
        match self.session.execute_until(text, &self.interruption) {
            Ok(Reply::Value(value)) => {
                self.show(&value)?;
                self.warn_of_absent_attribute(&value, text)
            }
            Ok(Reply::Records(ids)) => self.acknowledge(&ids, instances),
            Ok(_) => Ok(()),
            Err(error) => match text.trim().trim_end_matches(';') {
                // People try these words first. They are commands unless a schema declares them.
                word @ ("help" | "quit" | "exit") if self.console.is_interactive => {
                    commands::run(self, if word == "help" { ":help" } else { ":quit" })
                }
                _ => Err(error.into()),
            },
        }
    }

    /// An attribute that an instance does not have gives `?`, just as an unset one does. At an
    /// interactive prompt, this warns of the first case.
    fn warn_of_absent_attribute(
        &mut self,
        value: &Value,
        expression: &str,
    ) -> Result<(), PromptError> {
        if self.console.is_interactive
            && value.kind() == ValueKind::Indeterminate
            && let Err(error) = self.session.type_of(expression)
        {
            self.console.output.flush()?;
            error.diagnostics().iter().for_each(|it| self.console.warn_briefly(it));
        }
        Ok(())
    }

    /// Says whether typed records were added or replaced. The population had `instances` before.
    fn acknowledge(&mut self, ids: &[u64], instances: usize) -> Result<(), PromptError> {
        let population = self.session.population();
        let added = population.len() - instances;
        self.unsaved.note_typed(ids, added == ids.len());
        let only = |id| ValidateOptions::new().only(id).cancellation(&self.interruption);
        let is_unknown =
            |id: &u64| population.instance(*id).is_some_and(|it| it.entities().next().is_none());
        // Not an error, since its ENTITY may yet be declared.
        for id in ids.iter().copied().filter(is_unknown) {
            let report = population.validate(&only(id))?;
            report.findings().take(1).for_each(|it| self.console.warn_briefly(&it.diagnostic()));
        }
        match *ids {
            [id] if self.console.is_interactive => {
                let done = format!("#{id} {}", if added == 1 { "added" } else { "replaced" });
                let report =
                    population.validate(&only(id)).inspect_err(|_| self.console.confirm(&done))?;
                let errors = report.findings().filter(|it| it.severity() == Severity::Error);
                self.console.confirm(&match errors.count() {
                    0 => done,
                    errors => {
                        format!("{done}, with {}: see `:validate #{id}`", count(errors, "error"))
                    }
                });
            }
            [] => {}
            _ => {
                let parts = [(added, "added"), (ids.len() - added, "replaced")];
                let parts = parts.iter().filter(|it| it.0 > 0);
                let words =
                    parts.map(|(number, verb)| format!("{} {verb}", count(*number, "instance")));
                self.console.confirm(&list(words, "and"));
            }
        }
        Ok(())
    }
}

fn lacks_a_name(error: &Error) -> bool {
    error.diagnostics().iter().any(|it| it.code().name() == "unknown-name")
}
