//! The SARIF 2.1.0 report, for code scanning.

mod location;
mod message;
mod result;
mod selection;

use std::collections::HashMap;
use std::io::{self, Write};

use expressc::unstable::words::{count, grouped};
use expressc::{Diagnostic, Finding};
use message::text;
use result::{Results, Rule};
use selection::{MOST_RESULTS, Selection};
use serde_json::{Value, json};

use super::groups::{Kind, worded};
use super::json::{File, write_json};
use super::{FileReport, Job, Output, Refusal, Reporter};
use crate::arguments::Color;
use crate::waivers::Waived;

const OPENING: &[u8] = br#"{"$schema":"https://json.schemastore.org/sarif-2.1.0.json","version":"2.1.0","runs":[{"columnKind":"unicodeCodePoints","newlineSequences":["\r\n","\n","\r"],"results":["#;

pub struct Sarif {
    output: Output,
    color: Color,
    job: Job,
    results: Results,
    /// `None` if every result is written, each as it comes.
    selection: Option<Selection<(Rule, Value)>>,
    /// The position of each in the list of rules.
    rules: HashMap<Rule, usize>,
    files: Vec<File>,
    failures: Vec<Value>,
}

impl Sarif {
    pub fn new(color: Color, job: Job) -> Self {
        Self {
            output: Output::new(),
            color,
            job,
            results: Results::default(),
            selection: (job == Job::Validate { explains_all: false }).then(Selection::new),
            rules: HashMap::new(),
            files: Vec::new(),
            failures: Vec::new(),
        }
    }

    fn write(&mut self, (rule, mut result): (Rule, Value)) -> io::Result<()> {
        self.output.write_all(if self.rules.is_empty() { OPENING } else { b"," })?;
        self.output.write_all(b"\n")?;
        let next = self.rules.len();
        result["ruleIndex"] = (*self.rules.entry(rule).or_insert(next)).into();
        write_json(&mut self.output, &result)
    }

    /// For a diagnostic that is no finding.
    fn add(&mut self, diagnostic: &Diagnostic) -> io::Result<()> {
        let result = self.results.make(diagnostic, None);
        let Some(selection) = &mut self.selection else { return self.write(result) };
        if let Some((_, priority)) = selection.offer([Kind::of_diagnostic(diagnostic)]).pop() {
            selection.fill(priority, result);
        }
        Ok(())
    }

    /// Gives the notification that some were left out.
    fn write_selection(&mut self) -> io::Result<Option<Value>> {
        let Some(selection) = self.selection.take() else { return Ok(None) };
        let left_out = selection.left_out();
        selection.into_results().try_for_each(|it| self.write(it))?;
        if left_out == 0 {
            return Ok(None);
        }
        let (left_out, most) = (count(left_out, "finding"), grouped(MOST_RESULTS as u64));
        let warning = format!(
            "the report leaves out {left_out}, since code scanning shows at most {most}; \
             `--all` writes every one"
        );
        super::tell_plainly("warning", &warning, None);
        Ok(Some(json!({"level": "warning", "message": text(&warning)})))
    }
}

impl Reporter for Sarif {
    fn schemas(&mut self, diagnostics: &[Diagnostic], _: &Waived) -> io::Result<()> {
        diagnostics.iter().try_for_each(|it| self.add(it))
    }

    fn file(&mut self, report: &FileReport) -> io::Result<()> {
        self.files.push(report.into());
        let Some(selection) = &mut self.selection else {
            return worded(report.findings, self.job.explains_all()).try_for_each(
                |(finding, it)| {
                    let result = self.results.make(&it, Some(finding));
                    self.write(result)
                },
            );
        };
        let kept = selection.offer(report.findings.iter().map(|&it| Kind::of(it)));
        let findings: Vec<Finding> = kept.iter().map(|it| report.findings[it.0]).collect();
        for ((finding, diagnostic), (_, priority)) in worded(&findings, false).zip(kept) {
            selection.fill(priority, self.results.make(&diagnostic, Some(finding)));
        }
        Ok(())
    }

    fn warning(&mut self, warning: &Diagnostic) -> io::Result<()> {
        self.add(warning)
    }

    fn failure(&mut self, errors: &[Diagnostic]) -> io::Result<()> {
        super::tell(errors, self.color);
        let notification = |it| json!({"level": "error", "message": message::of_notification(it)});
        self.failures.extend(errors.iter().map(notification));
        errors.iter().filter(|it| !it.file().is_empty()).try_for_each(|it| self.add(it))
    }

    fn refusal(&mut self, refusal: &Refusal) -> io::Result<()> {
        refusal.tell();
        self.failures.push(json!({"level": "error", "message": text(refusal.message)}));
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        let left_out = self.write_selection()?;
        let notifications: Value = self.failures.iter().cloned().chain(left_out).collect();
        let invocation = json!({
            "executionSuccessful": self.failures.is_empty(),
            "toolExecutionNotifications": notifications,
        });
        let mut rules: Vec<_> = self.rules.iter().collect();
        rules.sort_by_key(|it| it.1);
        let rules: Value = rules.iter().map(|it| it.0.descriptor()).collect();
        let driver = json!({"name": "expressc", "semanticVersion": env!("CARGO_PKG_VERSION"), "rules": rules});
        self.output.write_all(if self.rules.is_empty() { OPENING } else { b"\n" })?;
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
