//! The report for people.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use expressc::unstable::diagnostics::key_in_words;
use expressc::unstable::words::{count, grouped, list};
use expressc::{Code, Diagnostic, Error, Severity, Style};
use rayon::prelude::*;

use super::groups::{FIRST_FEW, Group, groups};
use super::summary::{Files, totals, waived_in_words};
use super::{FileReport, Job, Output, Refusal, Reporter, printable};
use crate::arguments::Color;
use crate::waivers::Waived;

const NUMBERS_LISTED: usize = 6;

pub struct Text {
    output: Output,
    color: Color,
    style: Style,
    job: Job,
    files: Files,
    interruption: Arc<AtomicBool>,
}

impl Text {
    pub fn new(color: Color, job: Job) -> Self {
        Self {
            output: Output::new(),
            color,
            style: super::style(color, &io::stdout()),
            job,
            files: Files::default(),
            interruption: Arc::default(),
        }
    }

    /// Setting the flag cancels a grouped report that is being prepared, and none of it is written.
    pub fn interrupted_by(self, interruption: Arc<AtomicBool>) -> Self {
        Self { interruption, ..self }
    }

    /// Whether the reader of standard output has gone.
    pub fn is_closed(&self) -> bool {
        self.output.is_closed()
    }

    /// The first finding in full, the next few on a line each, and then the numbers of others.
    fn group(group: &Group, style: Style, interruption: &AtomicBool) -> Result<String, Error> {
        let mut text = group.findings[0].explained_until(interruption)?.render(style);
        let (few, rest) =
            group.findings[1..].split_at((FIRST_FEW - 1).min(group.findings.len() - 1));
        for diagnostic in few.iter().map(|finding| finding.diagnostic()) {
            let location = diagnostic.location().map(|it| format!("{it}: ")).unwrap_or_default();
            let key = key_in_words(&diagnostic).map(|(title, key)| format!("; {title}: {key}"));
            let message = printable(diagnostic.message());
            text += &format!("  also {location}{message}{}\n", key.unwrap_or_default());
        }
        if !rest.is_empty() {
            let numbers: Vec<String> = rest
                .iter()
                .filter_map(|it| it.instance())
                .take(NUMBERS_LISTED)
                .map(|id| format!("#{id}"))
                .collect();
            let more = if numbers.len() < rest.len() { ", …" } else { "" };
            let numbers = if numbers.is_empty() {
                String::new()
            } else {
                format!(": {}{more}", numbers.join(", "))
            };
            text += &format!(
                "  and {} more, {} in all{numbers}\n",
                grouped(rest.len() as u64),
                grouped(group.findings.len() as u64)
            );
        }
        Ok(text + &Self::follow_ons(group))
    }

    /// One line in the place of all the findings that may follow from `group`.
    fn follow_ons(group: &Group) -> String {
        let mut totals: Vec<(Code, usize)> = Vec::new();
        for Group { kind, findings, .. } in &group.follow_ons {
            match totals.iter_mut().find(|it| it.0 == kind.code) {
                Some(total) => total.1 += findings.len(),
                None => totals.push((kind.code, findings.len())),
            }
        }
        let each =
            totals.iter().map(|(code, total)| format!("{} of {code}", grouped(*total as u64)));
        let cause = if group.findings.len() == 1 { "this" } else { "these" };
        match totals.iter().map(|it| it.1).sum() {
            0 => String::new(),
            total => {
                let findings = count(total, "other finding");
                format!("  {findings} may follow from {cause}: {}\n", list(each, "and"))
            }
        }
    }

    fn summary(&mut self, report: &FileReport, groups: &[Group]) -> io::Result<()> {
        let name = printable(report.population.name());
        writeln!(self.output, "{name}: {}", report.headline(groups))?;
        let all = || groups.iter().flat_map(Group::with_follow_ons);
        for Group { kind, findings, .. } in all() {
            let marks: String = kind.marks().map(|it| format!(" ({it})")).collect();
            let row = format!(
                "{:>9}  {:7}  {:19}  {}{marks}",
                grouped(findings.len() as u64),
                kind.severity.name(),
                kind.code,
                printable(&kind.subject),
            );
            writeln!(self.output, "{}", row.trim_end())?;
        }
        report.facts().try_for_each(|fact| writeln!(self.output, "  {fact}"))?;
        if all().any(|group| group.kind.is_practice) {
            writeln!(
                self.output,
                "  `--allow practice` waives the errors that most exporters make"
            )?;
        }
        let is_shortened = |it: &Group| it.findings.len() > 1 || !it.follow_ons.is_empty();
        if !self.job.explains_all() && groups.iter().any(is_shortened) {
            writeln!(self.output, "  `--all` explains every finding")?;
        }
        Ok(())
    }
}

impl Reporter for Text {
    fn schemas(&mut self, diagnostics: &[Diagnostic], waived: &Waived) -> io::Result<()> {
        // A long form has hundreds of notes, among which the warnings would be lost.
        for note in diagnostics.iter().filter(|it| it.severity() == Severity::Note) {
            writeln!(self.output, "{note}")?;
            if let Some(help) = note.help() {
                writeln!(self.output, "  help: {}", printable(help))?;
            }
        }
        let (style, graver) =
            (self.style, diagnostics.par_iter().filter(|it| it.severity() != Severity::Note));
        for text in graver.map(|it| it.render(style)).collect::<Vec<_>>() {
            writeln!(self.output, "{text}")?;
        }
        let waived = waived_in_words(waived).map(|it| format!("; {it}")).unwrap_or_default();
        writeln!(self.output, "{}{waived}", totals(diagnostics.iter().map(Diagnostic::severity)))
    }

    fn file(&mut self, report: &FileReport) -> io::Result<()> {
        let (groups, style) = (groups(report.findings), self.style);
        if self.job.explains_all() {
            let all = groups.iter().flat_map(Group::with_follow_ons);
            for findings in all.flat_map(|group| group.findings.chunks(1024)) {
                let findings = if self.output.is_closed() { &[] } else { findings };
                let texts: Vec<String> =
                    findings.par_iter().map(|it| it.explained().render(style)).collect();
                texts.iter().try_for_each(|text| writeln!(self.output, "{text}"))?;
            }
        } else {
            report
                .report
                .foresee(groups.iter().flat_map(|it| it.findings.iter().take(FIRST_FEW)).copied());
            let interruption = &*self.interruption;
            let texts = groups.par_iter().map(|group| Self::group(group, style, interruption));
            let Ok(texts) = texts.collect::<Result<Vec<_>, _>>() else { return Ok(()) };
            texts.iter().try_for_each(|text| writeln!(self.output, "{text}"))?;
        }
        self.files.add(report);
        self.summary(report, &groups)?;
        self.output.flush()
    }

    fn warning(&mut self, warning: &Diagnostic) -> io::Result<()> {
        write!(self.output, "\n{}", warning.render(self.style))
    }

    fn failure(&mut self, errors: &[Diagnostic]) -> io::Result<()> {
        super::tell(errors, self.color);
        Ok(())
    }

    fn refusal(&mut self, refusal: &Refusal) -> io::Result<()> {
        refusal.tell();
        Ok(())
    }

    fn count_unchecked_file(&mut self) {
        self.files.unchecked += 1;
    }

    fn remark(&mut self, text: &str) -> io::Result<()> {
        writeln!(self.output, "{}", printable(text))
    }

    fn finish(&mut self) -> io::Result<()> {
        if let Some(files) = self.files.in_words() {
            writeln!(self.output, "\n{files}")?;
        }
        self.output.flush()
    }
}
