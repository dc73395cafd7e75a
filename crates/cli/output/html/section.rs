//! The part of the page for one file: its summary, and then its groups of findings.

use expressc::Diagnostic;
use expressc::unstable::words::{count, grouped};
use maud::{Markup, PreEscaped, html};
use rayon::prelude::*;

use super::finding::{Details, item, prose};
use crate::codes;
use crate::output::groups::Kind;
use crate::output::printable;

/// So many findings of each group are in the page when it opens. The script adds the others on
/// request, since a browser takes minutes to lay out 100,000.
const SHOWN_AT_FIRST: usize = 3;

/// A group of findings, put into words.
pub struct Worded {
    pub kind: Kind,
    pub diagnostics: Vec<Diagnostic>,
    /// How many of them, from the first on, were explained.
    pub explained: usize,
}

pub struct Section {
    /// A data file, or a title.
    pub name: String,
    pub headline: String,
    pub has_errors: bool,
    pub facts: Vec<String>,
    pub groups: Vec<Worded>,
}

impl Section {
    pub fn verdict(&self) -> Markup {
        html! { span.verdict.failed[self.has_errors] { (prose(&self.headline)) } }
    }

    /// `id` is that of the section, and starts those of its groups.
    pub fn markup(&self, id: &str) -> Markup {
        let ids: Vec<String> = (1..=self.groups.len()).map(|it| format!("{id}-{it}")).collect();
        html! {
            section id=(id) {
                h2 { (printable(&self.name)) }
                p.headline { (self.verdict()) }
                @if !self.groups.is_empty() {
                    table {
                        thead { tr { th { "Count" } th { "Severity" } th { "Code" } th { "Subject" } } }
                        tbody { @for (group, id) in self.groups.iter().zip(&ids) { (group.row(id)) } }
                    }
                }
                ul.facts { @for fact in &self.facts { li { (prose(fact)) } } }
                @for (group, id) in self.groups.iter().zip(&ids) { (group.markup(id, &self.name)) }
            }
        }
    }
}

impl Worded {
    fn severity(&self) -> Markup {
        html! { span class={ "severity " (self.kind.severity) } { (self.kind.severity) } }
    }

    fn marks(&self) -> Markup {
        html! { @for mark in self.kind.marks() { " " span.mark { (mark) } } }
    }

    fn row(&self, id: &str) -> Markup {
        let link = |text: &str| html! { a href={ "#" (id) } { (printable(text)) } };
        let Kind { code, subject, .. } = &self.kind;
        html! {
            tr id={ (id) "-row" } {
                td { (grouped(self.diagnostics.len() as u64)) }
                td { (self.severity()) }
                td { @if subject.is_empty() { (link(code.name())) } @else { (code) } }
                td { @if !subject.is_empty() { (link(subject)) } (self.marks()) }
            }
        }
    }

    fn markup(&self, id: &str, file: &str) -> Markup {
        let (kind, total) = (&self.kind, self.diagnostics.len());
        let shared = Details::shared_by(&self.diagnostics);
        let items: Vec<String> =
            self.diagnostics.par_iter().map(|it| item(it, &shared, file).into_string()).collect();
        let lacks_reasons =
            self.explained < total && self.diagnostics.iter().any(|it| !it.reasons().is_empty());
        html! {
            details.group id=(id) data-severity=(kind.severity) open[!kind.is_follow_on] {
                summary {
                    h3 {
                        (self.severity()) " " (kind.code) " " (printable(&kind.subject)) (self.marks())
                    }
                    " " span.count { (count(total, "finding")) }
                }
                div.shared {
                    p.meaning { (prose(&codes::summary(kind.code))) }
                    @if kind.is_follow_on {
                        p.meaning { "These may only follow from an error in reading, a decimal comma or an unknown entity. Mend that first." }
                    }
                    (shared.markup(file))
                    @if lacks_reasons {
                        p.meaning {
                            "The first " (self.explained) " come with their reasons. "
                            code { "--all" } " explains every one."
                        }
                    }
                }
                ol { @for item in items.iter().take(SHOWN_AT_FIRST) { (PreEscaped(item)) } }
                @if total > SHOWN_AT_FIRST {
                    noscript { p.meaning { "Turn on JavaScript to see the others." } }
                }
                button type="button" hidden {}
                // No item can end this element, since each `<` in its text is escaped.
                script type="text/plain" { (PreEscaped(items.join("\n"))) }
            }
        }
    }
}
