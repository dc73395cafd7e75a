//! One finding, and the details that all the findings of a group share.
//!
//! Every piece of text is escaped by `html!`. None of this markup holds a line break.

use std::path::Path;

use expressc::unstable::diagnostics::{key_in_words, primary_label, source_lines};
use expressc::{Diagnostic, Label};
use maud::{Markup, html};

use crate::output::printable;

/// A sentence, with what it has in backticks shown as code.
pub fn prose(text: &str) -> Markup {
    let text = printable(text);
    // A backtick in a string of the model would pair with the wrong one, and must not be lost.
    if text.matches('`').count() % 2 == 1 {
        return html! { (text) };
    }
    html! {
        @for (position, piece) in text.split('`').enumerate() {
            @if position % 2 == 1 { code { (piece) } } @else { (piece) }
        }
    }
}

/// The lines at `label`, with the name of their file unless that is `own_file`.
fn source(label: &Label, own_file: &str) -> Markup {
    let lines = |text: &str| {
        html! {
            @for (position, line) in text.split('\n').enumerate() {
                @if position > 0 { br; }
                (printable(line))
            }
        }
    };
    let ([before, marked, after], location) = (source_lines(label), label.location());
    // The folders on the sender's machine mean nothing to the reader.
    let file = Path::new(location.file()).file_name().filter(|_| location.file() != own_file);
    html! {
        figure {
            figcaption {
                @if let Some(file) = file { (printable(&file.to_string_lossy())) ", " }
                "line " (location.line())
                @if !label.message().is_empty() { ": " (prose(label.message())) }
            }
            pre { (lines(&before)) mark { (lines(&marked)) } (lines(&after)) }
        }
    }
}

/// What a diagnostic has beside its message, its own location and its reasons.
#[derive(Default)]
pub struct Details<'a> {
    related: Vec<&'a Label>,
    notes: Vec<&'a String>,
    help: Option<&'a str>,
}

impl<'a> Details<'a> {
    fn of(diagnostic: &'a Diagnostic) -> Self {
        Self {
            related: diagnostic.related().iter().collect(),
            notes: diagnostic.notes().iter().collect(),
            help: diagnostic.help(),
        }
    }

    /// Those that are shown once for a group, such as the text of its rule.
    pub fn shared_by(diagnostics: &'a [Diagnostic]) -> Self {
        let [first, others @ ..] = diagnostics else { return Self::default() };
        if others.is_empty() {
            return Self::default();
        }
        let mut shared = Self::of(first);
        for other in others {
            shared.related.retain(|it| other.related().contains(it));
            shared.notes.retain(|it| other.notes().contains(it));
            shared.help = shared.help.filter(|&it| other.help() == Some(it));
        }
        shared
    }

    fn without(mut self, shared: &Self) -> Self {
        self.related.retain(|it| !shared.related.contains(it));
        self.notes.retain(|it| !shared.notes.contains(it));
        Self { help: self.help.filter(|_| shared.help.is_none()), ..self }
    }

    pub fn markup(&self, own_file: &str) -> Markup {
        html! {
            @for label in &self.related { (source(label, own_file)) }
            @for note in &self.notes { p { b { "note: " } (prose(note)) } }
            @if let Some(help) = self.help { p { b { "help: " } (prose(help)) } }
        }
    }
}

/// `own_file` is the data file whose section holds it.
pub fn item(diagnostic: &Diagnostic, shared: &Details, own_file: &str) -> Markup {
    html! {
        li {
            p.message { (prose(diagnostic.message())) }
            @if let Some((title, key)) = key_in_words(diagnostic) {
                p { b { (title) ": " } code { (key) } }
            }
            @if let Some(label) = primary_label(diagnostic) { (source(label, own_file)) }
            @for (position, reason) in diagnostic.reasons().iter().enumerate() {
                p.why style={ "--depth:" (reason.depth()) } {
                    @if position == 0 { b { "why: " } }
                    (prose(reason.text()))
                }
            }
            (Details::of(diagnostic).without(shared).markup(own_file))
        }
    }
}
