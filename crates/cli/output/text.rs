//! The report for people.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use expressc::unstable::words::{count, grouped, list, quoted_list};
use expressc::{Diagnostic, Error, Severity, Style, Tally};
use rayon::prelude::*;

use super::groups::{FIRST_FEW, Group, groups};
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

#[derive(Default)]
struct Files {
    clean: usize,
    with_errors: usize,
    failed: usize,
}

/// "2 errors and 1 warning", or "no errors".
fn totals(severities: impl Iterator<Item = Severity> + Clone) -> String {
    let of = |wanted: Severity| (severities.clone().filter(|&it| it == wanted).count(), wanted);
    let totals = [of(Severity::Error), of(Severity::Warning), of(Severity::Note)];
    let words = totals
        .iter()
        .filter(|it| it.0 > 0)
        .map(|(number, severity)| count(*number, severity.name()));
    list((totals[0].0 == 0).then(|| "no errors".to_owned()).into_iter().chain(words), "and")
}

pub fn tally_in_words(tally: Tally) -> String {
    let [held, violated, unknown, failed] =
        [tally.held(), tally.violated(), tally.unknown(), tally.failed()].map(grouped);
    format!("rules: {held} TRUE, {violated} FALSE, {unknown} UNKNOWN, {failed} failed")
}

fn waived_in_words(waived: &Waived) -> String {
    list(
        waived.iter().map(|(name, &number)| format!("{} of {name}", grouped(number as u64))),
        "and",
    )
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
            text += &format!("  also {location}{}\n", printable(diagnostic.message()));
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
        Ok(text)
    }

    fn summary(&mut self, report: &FileReport, groups: &[Group]) -> io::Result<()> {
        let (population, tally) = (report.population, report.report.tally());
        let schemas = quoted_list(population.governing_schemas().map(|it| it.name()), "and");
        let findings = totals(report.findings.iter().map(|it| it.severity()));
        writeln!(
            self.output,
            "{}: {findings} in {} of {schemas}",
            printable(population.name()),
            count(population.len(), "instance")
        )?;
        for group in groups {
            let row = format!(
                "{:>9}  {:7}  {:19}  {}{}",
                grouped(group.findings.len() as u64),
                group.severity.name(),
                group.code,
                printable(&group.subject),
                if group.is_practice { " (practice)" } else { "" }
            );
            writeln!(self.output, "{}", row.trim_end())?;
        }
        if population.editions().next().is_some() {
            writeln!(self.output, "  edition: {}", list(population.editions(), "and"))?;
        }
        writeln!(self.output, "  {}", tally_in_words(tally))?;
        if let corrected @ 1.. = report.report.corrected_rules().count() {
            writeln!(self.output, "  errata: {} ran corrected", count(corrected, "rule"))?;
        }
        if !report.waived.is_empty() {
            writeln!(self.output, "  waived: {}", waived_in_words(report.waived))?;
        }
        if groups.iter().any(|group| group.is_practice) {
            writeln!(
                self.output,
                "  `--allow practice` waives the errors that most exporters make"
            )?;
        }
        if !self.job.explains_all() && groups.iter().any(|group| group.findings.len() > 1) {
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
        let waived = if waived.is_empty() {
            String::new()
        } else {
            format!("; waived: {}", waived_in_words(waived))
        };
        writeln!(self.output, "{}{waived}", totals(diagnostics.iter().map(Diagnostic::severity)))
    }

    fn file(&mut self, report: &FileReport) -> io::Result<()> {
        let (groups, style) = (groups(report.findings), self.style);
        if self.job.explains_all() {
            for findings in groups.iter().flat_map(|group| group.findings.chunks(1024)) {
                let findings = if self.output.is_closed() { &[] } else { findings };
                let texts: Vec<String> =
                    findings.par_iter().map(|it| it.explained().render(style)).collect();
                texts.iter().try_for_each(|text| writeln!(self.output, "{text}"))?;
            }
        } else {
            let interruption = &*self.interruption;
            let texts = groups.par_iter().map(|group| Self::group(group, style, interruption));
            let Ok(texts) = texts.collect::<Result<Vec<_>, _>>() else { return Ok(()) };
            texts.iter().try_for_each(|text| writeln!(self.output, "{text}"))?;
        }
        let has_errors = groups.iter().any(|group| group.severity == Severity::Error);
        *(if has_errors { &mut self.files.with_errors } else { &mut self.files.clean }) += 1;
        self.summary(report, &groups)?;
        self.output.flush()
    }

    fn warning(&mut self, warning: &Diagnostic) -> io::Result<()> {
        write!(self.output, "\n{}", warning.render(self.style))
    }

    fn failure(&mut self, error: &Error) -> io::Result<()> {
        super::tell(error, self.color);
        Ok(())
    }

    fn refusal(&mut self, refusal: &Refusal) -> io::Result<()> {
        refusal.tell();
        Ok(())
    }

    fn count_unchecked_file(&mut self) {
        self.files.failed += 1;
    }

    fn finish(&mut self) -> io::Result<()> {
        let Files { clean, with_errors, failed } = self.files;
        if clean + with_errors + failed > 1 {
            let files = count(clean + with_errors + failed, "file");
            writeln!(
                self.output,
                "\n{files}: {clean} without errors, {with_errors} with errors, {failed} not checked"
            )?;
        }
        self.output.flush()
    }
}
