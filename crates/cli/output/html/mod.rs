//! The report as one web page that loads nothing from elsewhere.

mod finding;
mod section;

use std::io::{self, Write};

use expressc::unstable::diagnostics::about_file;
use expressc::{Diagnostic, Finding, Severity};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use rayon::prelude::*;
use section::{Section, Worded};

use super::groups::{Group, Kind, groups};
use super::summary::{Files, totals, waived_in_words};
use super::{FileReport, Job, Output, Refusal, Reporter, printable};
use crate::arguments::Color;
use crate::waivers::Waived;

/// This many findings of each group are explained, unless all are asked for.
const EXPLAINED: usize = 50;
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

pub struct Html {
    color: Color,
    job: Job,
    sections: Vec<Rendered>,
    /// What stopped a job, and the warnings that are about no one data file.
    others: Vec<Diagnostic>,
    files: Files,
}

struct Rendered {
    name: String,
    id: String,
    verdict: Markup,
    markup: Markup,
}

/// A section for diagnostics that are no findings, with a group for each code.
fn section_of(name: &str, diagnostics: &[Diagnostic], facts: Vec<String>) -> Section {
    let mut groups: Vec<Worded> = Vec::new();
    for diagnostic in diagnostics.iter().cloned() {
        let kind = Kind::of_diagnostic(&diagnostic);
        match groups.iter_mut().find(|it| it.kind == kind) {
            Some(group) => group.diagnostics.push(diagnostic),
            None => groups.push(Worded { kind, diagnostics: vec![diagnostic], explained: 0 }),
        }
    }
    groups.sort_by_key(|it| std::cmp::Reverse(it.kind.severity));
    let severities = diagnostics.iter().map(Diagnostic::severity);
    Section {
        name: name.to_owned(),
        has_errors: severities.clone().any(|it| it == Severity::Error),
        headline: totals(severities),
        facts,
        groups,
    }
}

impl Html {
    pub fn new(color: Color, job: Job) -> Self {
        Self { color, job, sections: Vec::new(), others: Vec::new(), files: Files::default() }
    }

    fn add(&mut self, section: Section) {
        let id = format!("part-{}", self.sections.len() + 1);
        let (verdict, markup) = (section.verdict(), section.markup(&id));
        self.sections.push(Rendered { name: section.name, id, verdict, markup });
    }

    fn page(&self) -> Markup {
        let title = match &self.sections[..] {
            [only] => format!("expressc report: {}", printable(&only.name)),
            _ => "expressc report".to_owned(),
        };
        html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta http-equiv="Content-Security-Policy" content=(POLICY);
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (title) }
                    style { (PreEscaped(include_str!("page.css"))) }
                }
                body {
                    header { h1 { "expressc report" } (filter()) }
                    main {
                        @if self.sections.len() > 1 { (self.contents()) }
                        @for section in &self.sections { (section.markup) }
                    }
                    footer { "Written by expressc " (env!("CARGO_PKG_VERSION")) }
                    script type="module" { (PreEscaped(include_str!("page.js"))) }
                }
            }
        }
    }

    fn contents(&self) -> Markup {
        html! {
            nav aria-label="Files" {
                @if let Some(files) = self.files.in_words() { p.headline { (files) } }
                ul {
                    @for Rendered { name, id, verdict, .. } in &self.sections {
                        li { a href={ "#" (id) } { (printable(name)) } ": " (verdict) }
                    }
                }
            }
        }
    }
}

/// The script shows it.
fn filter() -> Markup {
    html! {
        search hidden {
            input #words type="search" aria-label="Filter" aria-keyshortcuts="/"
                placeholder="Filter by rule, #number, key or any word ( / )";
            select #severity aria-label="Severity" {
                option value="" { "All severities" }
                option value="error" { "Errors" }
                option value="warning" { "Warnings" }
                option value="note" { "Notes" }
            }
            output #matches {}
        }
    }
}

impl Reporter for Html {
    fn schemas(&mut self, diagnostics: &[Diagnostic], waived: &Waived) -> io::Result<()> {
        self.add(section_of("Schemas", diagnostics, Vec::from_iter(waived_in_words(waived))));
        Ok(())
    }

    fn file(&mut self, report: &FileReport) -> io::Result<()> {
        self.files.add(report);
        let explained = if self.job.explains_all() { usize::MAX } else { EXPLAINED };
        let word = |(position, finding): (usize, &Finding)| {
            if position < explained { finding.explained() } else { finding.diagnostic() }
        };
        let worded = |group: &Group| Worded {
            kind: group.kind.clone(),
            diagnostics: group.findings.par_iter().enumerate().map(word).collect(),
            explained,
        };
        let groups = groups(report.findings);
        self.add(Section {
            name: report.population.name().to_owned(),
            headline: report.headline(&groups),
            has_errors: report.has_errors(),
            facts: report.facts().collect(),
            groups: groups.iter().flat_map(Group::with_follow_ons).map(worded).collect(),
        });
        Ok(())
    }

    fn warning(&mut self, warning: &Diagnostic) -> io::Result<()> {
        self.others.push(warning.clone());
        Ok(())
    }

    fn failure(&mut self, errors: &[Diagnostic]) -> io::Result<()> {
        super::tell(errors, self.color);
        self.others.extend_from_slice(errors);
        Ok(())
    }

    fn refusal(&mut self, refusal: &Refusal) -> io::Result<()> {
        refusal.tell();
        let Refusal { path, code, message, help } = *refusal;
        let (message, help) = (message.to_owned(), help.map(str::to_owned));
        self.others.push(about_file(Severity::Error, code, path, message, help));
        Ok(())
    }

    fn count_unchecked_file(&mut self) {
        self.files.unchecked += 1;
    }

    fn finish(&mut self) -> io::Result<()> {
        if !self.others.is_empty() {
            let has_errors = self.others.iter().any(|it| it.severity() == Severity::Error);
            let name = if has_errors { "Not checked" } else { "Other warnings" };
            self.add(section_of(name, &self.others, Vec::new()));
            // What could not be checked matters more than anything that was found.
            self.sections.rotate_right(usize::from(has_errors));
        }
        let mut output = Output::new();
        writeln!(output, "{}", self.page().into_string())?;
        output.flush()
    }
}
