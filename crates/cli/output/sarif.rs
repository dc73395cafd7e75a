//! The SARIF 2.1.0 report, for code scanning.

use std::collections::HashSet;
use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::Path;

use expressc::unstable::words::{count, grouped};
use expressc::{Code, Diagnostic, Edit, Error, Fix, Location};
use serde_json::{Value, json};

use super::groups::worded;
use super::json::{File, write_json};
use super::{FileReport, Job, Output, Refusal, Reporter};
use crate::arguments::Color;
use crate::codes;
use crate::waivers::Waived;

const OPENING: &[u8] = br#"{"$schema":"https://json.schemastore.org/sarif-2.1.0.json","version":"2.1.0","runs":[{"columnKind":"unicodeCodePoints","newlineSequences":["\r\n","\n","\r"],"results":["#;

/// Code scanning refuses a run with more.
const MOST_RESULTS: usize = 25_000;
/// Past this many results, only the first finding of each kind in a file is written.
const MOST_WITH_REPEATS: usize = 20_000;

pub struct Sarif {
    output: Output,
    color: Color,
    job: Job,
    /// In the order of first use; a result refers to its code by position.
    codes: Vec<Code>,
    files: Vec<File>,
    failures: Vec<Value>,
    written: usize,
    left_out: usize,
}

/// A relative path stays relative, which is how code scanning matches it to a repository.
fn uri(file: &str) -> String {
    let path = if cfg!(windows) { file.replace('\\', "/") } else { file.to_owned() };
    let is_absolute = Path::new(file).is_absolute();
    let mut uri = String::from(if !is_absolute {
        ""
    } else if path.starts_with('/') {
        "file://"
    } else {
        "file:///"
    });
    for byte in path.trim_start_matches("./").bytes() {
        let _ = match byte {
            b'/' | b'-' | b'.' | b'_' | b'~' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => {
                write!(uri, "{}", char::from(byte))
            }
            b':' if is_absolute => write!(uri, ":"),
            _ => write!(uri, "%{byte:02X}"),
        };
    }
    uri
}

fn region(location: &Location) -> Value {
    json!({"startLine": location.line(), "startColumn": location.column(), "endLine": location.end_line(), "endColumn": location.end_column()})
}

fn physical(location: &Location) -> Value {
    json!({"artifactLocation": {"uri": uri(location.file())}, "region": region(location)})
}

/// A `fix` object (SARIF 3.55), which has one change for each file.
fn fix(fix: &Fix) -> Value {
    let replacement = |edit: &Edit| json!({"deletedRegion": region(edit.location()), "insertedContent": {"text": edit.replacement()}});
    let change = |edits: &[Edit]| {
        let replacements: Vec<Value> = edits.iter().map(replacement).collect();
        json!({"artifactLocation": {"uri": uri(edits[0].location().file())}, "replacements": replacements})
    };
    let by_file = fix.edits().chunk_by(|a, b| a.location().file() == b.location().file());
    json!({"description": text(fix.title()), "artifactChanges": by_file.map(change).collect::<Vec<_>>()})
}

/// Single braces would be placeholders (SARIF 3.11.5), and EXPRESS writes intervals with them.
fn text(words: &str) -> Value {
    json!({"text": words.replace('{', "{{").replace('}', "}}")})
}

fn message(diagnostic: &Diagnostic) -> Value {
    let reasons = diagnostic
        .reasons()
        .iter()
        .map(|it| format!("{}{}", "  ".repeat(it.depth() + 1), it.text()));
    let notes = diagnostic
        .notes()
        .iter()
        .map(|it| format!("note: {it}"))
        .chain(diagnostic.help().map(|it| format!("help: {it}")));
    let lines: Vec<String> =
        [diagnostic.message().to_owned()].into_iter().chain(reasons).chain(notes).collect();
    text(&lines.join("\n"))
}

impl Sarif {
    pub fn new(color: Color, job: Job) -> Self {
        Self {
            output: Output::new(),
            color,
            job,
            codes: Vec::new(),
            files: Vec::new(),
            failures: Vec::new(),
            written: 0,
            left_out: 0,
        }
    }

    /// Whether another result may be written. Only `validate` without `--all` has a limit.
    fn has_room(&self, results: usize, most: usize) -> bool {
        results < most || !matches!(self.job, Job::Validate { explains_all: false })
    }

    fn write(&mut self, it: &Diagnostic) -> io::Result<()> {
        if !self.has_room(self.written, MOST_RESULTS) {
            self.left_out += 1;
            return Ok(());
        }
        self.written += 1;
        self.output.write_all(if self.codes.is_empty() { OPENING } else { b"," })?;
        self.output.write_all(b"\n")?;
        let index = self.codes.iter().position(|&code| code == it.code()).unwrap_or_else(|| {
            self.codes.push(it.code());
            self.codes.len() - 1
        });
        let whole_file =
            || json!({"artifactLocation": {"uri": uri(it.file())}, "region": {"startLine": 1}});
        let related = it.related().iter().enumerate();
        let related = related.map(|(id, it)| json!({"id": id, "message": text(it.message()), "physicalLocation": physical(it.location())}));
        let mut result = json!({
            "ruleId": it.code().name(),
            "ruleIndex": index,
            "level": it.severity().name(),
            "message": message(it),
            "locations": [{"physicalLocation": it.location().map_or_else(whole_file, physical)}],
            "relatedLocations": related.collect::<Vec<_>>(),
        });
        if !it.fixes().is_empty() {
            result["fixes"] = it.fixes().iter().map(fix).collect();
        }
        it.instance().into_iter().for_each(|id| result["properties"]["instance"] = id.into());
        it.rule().into_iter().for_each(|rule| result["properties"]["rule"] = rule.into());
        it.corrected_text()
            .into_iter()
            .for_each(|text| result["properties"]["corrected"] = text.into());
        if it.is_practice() {
            result["properties"]["practice"] = true.into();
        }
        write_json(&mut self.output, &result)
    }
}

impl Reporter for Sarif {
    fn schemas(&mut self, diagnostics: &[Diagnostic], _: &Waived) -> io::Result<()> {
        diagnostics.iter().try_for_each(|it| self.write(it))
    }

    fn file(&mut self, report: &FileReport) -> io::Result<()> {
        self.files.push(report.into());
        let (mut kinds, mut kept) = (HashSet::new(), Vec::new());
        for &finding in report.findings {
            let is_first = kinds.insert((finding.code(), finding.subject()));
            if is_first || self.has_room(self.written + kept.len(), MOST_WITH_REPEATS) {
                kept.push(finding);
            }
        }
        self.left_out += report.findings.len() - kept.len();
        worded(&kept, self.job.explains_all()).try_for_each(|it| self.write(&it))
    }

    fn warning(&mut self, warning: &Diagnostic) -> io::Result<()> {
        self.write(warning)
    }

    fn failure(&mut self, error: &Error) -> io::Result<()> {
        super::tell(error, self.color);
        self.failures.extend(
            error.diagnostics().iter().map(|it| json!({"level": "error", "message": message(it)})),
        );
        error
            .diagnostics()
            .iter()
            .filter(|it| !it.file().is_empty())
            .try_for_each(|it| self.write(it))
    }

    fn refusal(&mut self, refusal: &Refusal) -> io::Result<()> {
        refusal.tell();
        self.failures.push(json!({"level": "error", "message": text(refusal.message)}));
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        let rule = |&code: &Code| {
            let summary = text(&codes::summary(code));
            json!({"id": code.name(), "shortDescription": summary, "fullDescription": summary, "help": text(&codes::explanation(code))})
        };
        let driver = json!({"name": "expressc", "semanticVersion": env!("CARGO_PKG_VERSION"), "rules": self.codes.iter().map(rule).collect::<Vec<_>>()});
        let mut notifications = self.failures.clone();
        if self.left_out > 0 {
            let (left_out, most) = (count(self.left_out, "finding"), grouped(MOST_RESULTS as u64));
            let warning = format!(
                "the report leaves out {left_out}, since code scanning takes at most {most}; \
                 `--all` writes every one"
            );
            let _ = writeln!(io::stderr(), "warning: {warning}");
            notifications.push(json!({"level": "warning", "message": text(&warning)}));
        }
        let invocation = json!({"executionSuccessful": self.failures.is_empty(), "toolExecutionNotifications": notifications});
        self.output.write_all(if self.codes.is_empty() { OPENING } else { b"\n" })?;
        for (opening, value) in [
            ("],\"tool\":", json!({"driver": driver})),
            (",\"invocations\":", json!([invocation])),
            (",\"properties\":", json!({"files": self.files})),
        ] {
            self.output.write_all(opening.as_bytes())?;
            write_json(&mut self.output, &value)?;
        }
        self.output.write_all(b"}]}\n")?;
        self.output.flush()
    }
}
