//! The JSON report. It is written as it grows, since a file may have millions of findings.

use std::io::{self, Write};

use expressc::unstable::words::is_unprintable;
use expressc::{Diagnostic, Edition, Finding, Fix, Location, Rule};
use serde::Serialize;

use super::groups::worded;
use super::identity::Identity;
use super::{FileReport, Job, Output, Refusal, Reporter};
use crate::arguments::Color;
use crate::baseline::Comparison;
use crate::waivers::Waived;

pub struct Json {
    output: Output,
    color: Color,
    job: Job,
    diagnostics_written: usize,
    files: Vec<File>,
    waived: Waived,
}

#[derive(Default, Serialize)]
struct Entry<'a> {
    severity: &'a str,
    code: &'a str,
    message: &'a str,
    #[serde(flatten)]
    location: LocationFields<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    instance: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rule: Option<&'a str>,
    #[serde(flatten)]
    identity: Option<Identity<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    corrected: Option<&'a str>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    practice: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    related: Vec<Related<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notes: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    fixes: Vec<FixFields<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    why: Vec<Why<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    offenders: &'a [u64],
}

#[derive(Default, Serialize)]
struct LocationFields<'a> {
    file: &'a str,
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
}

#[derive(Serialize)]
struct Related<'a> {
    message: &'a str,
    #[serde(flatten)]
    location: LocationFields<'a>,
}

#[derive(Serialize)]
struct FixFields<'a> {
    title: &'a str,
    edits: Vec<EditFields<'a>>,
}

#[derive(Serialize)]
struct EditFields<'a> {
    #[serde(flatten)]
    location: LocationFields<'a>,
    replacement: &'a str,
}

#[derive(Serialize)]
struct Why<'a> {
    depth: usize,
    message: &'a str,
    #[serde(flatten)]
    location: Option<LocationFields<'a>>,
}

#[derive(Serialize)]
pub(super) struct File {
    file: String,
    schemas: Vec<String>,
    catalogue: Vec<&'static str>,
    errata: Vec<String>,
    instances: usize,
    rules: Rules,
    waived: Waived,
    #[serde(skip_serializing_if = "Option::is_none")]
    baseline: Option<Comparison>,
}

#[derive(Serialize)]
struct Rules {
    r#true: u64,
    r#false: u64,
    unknown: u64,
    failed: u64,
}

impl<'a> LocationFields<'a> {
    fn whole_file(file: &'a str) -> Self {
        Self { file, line: 1, column: 1, end_line: 1, end_column: 1 }
    }
}

impl<'a> From<&'a Location> for LocationFields<'a> {
    fn from(it: &'a Location) -> Self {
        Self {
            file: it.file(),
            line: it.line(),
            column: it.column(),
            end_line: it.end_line(),
            end_column: it.end_column(),
        }
    }
}

impl<'a> From<&'a Fix> for FixFields<'a> {
    fn from(fix: &'a Fix) -> Self {
        let edits = fix.edits().iter().map(|edit| EditFields {
            location: edit.location().into(),
            replacement: edit.replacement(),
        });
        Self { title: fix.title(), edits: edits.collect() }
    }
}

impl From<&FileReport<'_>> for File {
    fn from(FileReport { population, report, waived, baseline, .. }: &FileReport) -> Self {
        let tally = report.tally();
        let mut errata: Vec<String> = report.corrected_rules().map(Rule::name).collect();
        errata.sort();
        Self {
            file: population.name().to_owned(),
            schemas: population
                .governing_schemas()
                .map(|it| it.name().to_ascii_lowercase())
                .collect(),
            catalogue: population.editions().map(Edition::id).collect(),
            errata,
            instances: population.len(),
            rules: Rules {
                r#true: tally.held(),
                r#false: tally.violated(),
                unknown: tally.unknown(),
                failed: tally.failed(),
            },
            waived: (*waived).clone(),
            baseline: baseline.clone(),
        }
    }
}

/// Writes `value` as JSON in which no character could act on a terminal.
pub(super) fn write_json(output: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    let text = serde_json::to_string(value)?;
    for piece in text.split_inclusive(is_unprintable) {
        match piece.chars().next_back().filter(|&last| is_unprintable(last)) {
            Some(last) => write!(
                output,
                "{}\\u{:04x}",
                &piece[..piece.len() - last.len_utf8()],
                u32::from(last)
            )?,
            None => output.write_all(piece.as_bytes())?,
        }
    }
    Ok(())
}

impl Json {
    pub fn new(color: Color, job: Job) -> Self {
        Self {
            output: Output::new(),
            color,
            job,
            diagnostics_written: 0,
            files: Vec::new(),
            waived: Waived::new(),
        }
    }

    fn write(&mut self, it: &Diagnostic, finding: Option<Finding>) -> io::Result<()> {
        let entry = Entry {
            severity: it.severity().name(),
            code: it.code().name(),
            message: it.message(),
            location: it
                .location()
                .map_or(LocationFields::whole_file(it.file()), LocationFields::from),
            instance: it.instance(),
            rule: it.rule(),
            identity: finding.map(|finding| Identity::of(finding, it)),
            corrected: it.corrected_text(),
            practice: it.is_practice(),
            related: it
                .related()
                .iter()
                .map(|it| Related { message: it.message(), location: it.location().into() })
                .collect(),
            notes: it.notes(),
            help: it.help(),
            fixes: it.fixes().iter().map(FixFields::from).collect(),
            why: it
                .reasons()
                .iter()
                .map(|it| Why {
                    depth: it.depth(),
                    message: it.text(),
                    location: it.location().map(LocationFields::from),
                })
                .collect(),
            offenders: it.offenders(),
        };
        self.write_entry(&entry)
    }

    fn write_entry(&mut self, entry: &Entry) -> io::Result<()> {
        self.output.write_all(if self.diagnostics_written == 0 {
            b"{\"diagnostics\":[\n"
        } else {
            b",\n"
        })?;
        self.diagnostics_written += 1;
        write_json(&mut self.output, entry)
    }
}

impl Reporter for Json {
    fn schemas(&mut self, diagnostics: &[Diagnostic], waived: &Waived) -> io::Result<()> {
        self.waived = waived.clone();
        diagnostics.iter().try_for_each(|it| self.write(it, None))
    }

    fn file(&mut self, report: &FileReport) -> io::Result<()> {
        self.files.push(report.into());
        worded(report.findings, self.job.explains_all())
            .try_for_each(|(finding, it)| self.write(&it, Some(finding)))
    }

    fn warning(&mut self, warning: &Diagnostic) -> io::Result<()> {
        self.write(warning, None)
    }

    fn failure(&mut self, errors: &[Diagnostic]) -> io::Result<()> {
        super::tell(errors, self.color);
        errors.iter().try_for_each(|it| self.write(it, None))
    }

    fn refusal(&mut self, refusal: &Refusal) -> io::Result<()> {
        refusal.tell();
        let (code, message, location) =
            (refusal.code, refusal.message, LocationFields::whole_file(refusal.path));
        let (severity, help) = ("error", refusal.help);
        self.write_entry(&Entry { severity, code, message, location, help, ..Entry::default() })
    }

    fn finish(&mut self) -> io::Result<()> {
        self.output.write_all(if self.diagnostics_written == 0 {
            b"{\"diagnostics\":[],"
        } else {
            b"\n],"
        })?;
        match self.job {
            Job::Check => self
                .output
                .write_all(b"\"waived\":")
                .and_then(|()| write_json(&mut self.output, &self.waived))?,
            Job::Validate { .. } => self
                .output
                .write_all(b"\"files\":")
                .and_then(|()| write_json(&mut self.output, &self.files))?,
        }
        self.output.write_all(b"}\n")?;
        self.output.flush()
    }
}
