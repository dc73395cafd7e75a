//! A baseline as a file: JSON, sorted, with one finding on each line.

use std::collections::BTreeMap;
use std::path::Path;

use expressc::unstable::diagnostics::unreadable_at;
use expressc::unstable::words::printable;
use expressc::{Diagnostic, Finding, Key, ReadOptions, Severity, Source, Value};
use serde::{Deserialize, Serialize};

use super::every_instance::{EveryInstance, Fault};

/// Every later release reads this version too.
const VERSION: u64 = 1;

/// The findings of each data file, by its path from the folder of the baseline.
pub type Files = BTreeMap<String, Vec<Entry>>;

/// The accepted findings that have one fingerprint. `about` is only for the reader.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Entry {
    code: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    subject: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    about: String,
    pub fingerprint: String,
    pub count: usize,
    /// For a global rule, the fingerprints of the instances that it objects to.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub offenders: Vec<String>,
    /// The entity, if [every instance](super::every_instance) of it has this fault.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    every: Option<String>,
}

impl Entry {
    pub fn fault_of_every_instance(&self) -> Option<Fault> {
        Some(Fault::new(&self.code, &self.subject, self.every.as_ref()?))
    }
}

#[derive(Deserialize)]
struct Versioned {
    baseline_version: u64,
}

#[derive(Deserialize)]
struct Content {
    files: Files,
}

/// The sorted entries for `findings`.
pub fn entries(findings: &[Finding], every: &EveryInstance) -> Vec<Entry> {
    let entry = |&finding: &Finding| {
        let mut offenders = finding.offender_fingerprints();
        offenders.sort();
        Entry {
            code: finding.code().to_string(),
            subject: finding.summary_name(),
            about: about(finding),
            fingerprint: finding.fingerprint(),
            count: 1,
            offenders,
            every: every.fault_of(finding).and_then(|_| finding.entity()),
        }
    };
    let mut entries: Vec<Entry> = findings.iter().map(entry).collect();
    entries.sort_by(|a, b| (&a.fingerprint, a).cmp(&(&b.fingerprint, b)));
    entries.dedup_by(|later, first| {
        let is_same = later.fingerprint == first.fingerprint;
        first.count += usize::from(is_same);
        is_same
    });
    entries.sort();
    entries
}

/// "port of pump 'P-101'". It has no instance number, so renumbering leaves the file as it is.
fn about(finding: Finding) -> String {
    let is_simple = |value: &Value| value.as_instance().is_none() && value.elements().is_none();
    let named = |key: Key| {
        let values = key.attributes().map(|it| it.1);
        let simple = values.filter(|it| is_simple(it));
        printable(&simple.fold(key.entity().to_owned(), |text, it| format!("{text} {it}")))
    };
    // A warning stands for all its occurrences, and not for the instance where it first occurs.
    let Some(entity) = finding.entity().filter(|_| finding.severity() == Severity::Error) else {
        return String::new();
    };
    match (finding.key(), finding.owner()) {
        // Which of the instances is blamed depends on their order, so only what they share is named.
        (Some(key), _) if finding.code().name() == "unique" => {
            if matches!(key.attributes().collect::<Vec<_>>()[..], [(_, value)] if is_simple(value))
            {
                key.to_string()
            } else {
                String::new()
            }
        }
        (Some(key), _) => named(key),
        (_, Some(owner)) if !owner.is_one_of_several() => format!("{entity} of {}", named(owner)),
        _ => entity,
    }
}

pub fn text(files: &Files) -> serde_json::Result<String> {
    let mut lists = Vec::new();
    for (name, entries) in files {
        let lines = entries.iter().map(|it| Ok(format!("\n      {}", serde_json::to_string(it)?)));
        let lines = lines.collect::<serde_json::Result<Vec<_>>>()?.join(",");
        lists.push(format!("\n    {}: [{lines}\n    ]", serde_json::to_string(name)?));
    }
    let lists = lists.join(",");
    Ok(format!("{{\n  \"baseline_version\": {VERSION},\n  \"files\": {{{lists}\n  }}\n}}\n"))
}

/// `advice` says what to do about a file that is no baseline.
pub fn read(path: &Path, advice: &str) -> Result<Files, Vec<Diagnostic>> {
    let source = Source::open(path, &ReadOptions::new()).map_err(|it| it.diagnostics().to_vec())?;
    let (name, text) = (source.name(), source.text());
    let malformed = |error: serde_json::Error| {
        let lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
        let offset = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let (start, end) = (text.floor_char_boundary(offset), text.ceil_char_boundary(offset + 1));
        let reason = error.to_string();
        let reason = reason.rsplit_once(" at line ").map_or(&*reason, |it| it.0);
        let message = format!("`{name}` is not a baseline: {reason}");
        vec![unreadable_at(&source, start..end, message, Some(advice.to_owned()))]
    };
    let Versioned { baseline_version: version } = serde_json::from_str(text).map_err(malformed)?;
    if version != VERSION {
        let message = format!(
            "`{name}` is a baseline of version {version}, and this expressc reads version {VERSION}"
        );
        return Err(vec![unreadable_at(&source, 0..1, message, Some("upgrade expressc".into()))]);
    }
    Ok(serde_json::from_str::<Content>(text).map_err(malformed)?.files)
}
