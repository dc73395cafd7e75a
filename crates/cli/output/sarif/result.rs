//! One result, and the rule that it refers to.

use std::collections::HashMap;

use expressc::unstable::diagnostics;
use expressc::unstable::words::excerpt;
use expressc::{Code, Diagnostic, Edit, Finding, Fix, Label};
use serde_json::{Value, json};

use super::location::{artifact, physical, region, whole_file};
use super::message::{self, text};
use crate::codes;
use crate::output::identity::Identity;

/// Code scanning takes a name of up to 255 characters.
const LONGEST_SUBJECT: usize = 200;

/// A code, and the subject of findings of that code. Each is a rule of its own in the report, so
/// that a filter can tell them apart. They share the code as their `id` (SARIF 3.49.3).
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rule {
    code: Code,
    subject: String,
}

impl Rule {
    pub fn descriptor(&self) -> Value {
        let (code, summary) = (self.code.name(), codes::summary(self.code));
        let (name, title, tags) = match self.subject.as_str() {
            subject if subject.is_empty() || subject == code => {
                (code.to_owned(), summary.clone(), vec![code])
            }
            subject => {
                (format!("{code}/{subject}"), format!("{code}: {subject}"), vec![code, subject])
            }
        };
        json!({
            "id": code,
            "name": name,
            "shortDescription": text(&title),
            "fullDescription": text(&summary),
            "help": text(&codes::explanation(self.code)),
            "properties": {"tags": tags},
        })
    }
}

/// Makes results, and numbers those of one file that share a fingerprint.
#[derive(Default)]
pub struct Results {
    seen: HashMap<(String, String), usize>,
}

impl Results {
    /// The result lacks only its `ruleIndex`.
    pub fn make(&mut self, it: &Diagnostic, finding: Option<Finding>) -> (Rule, Value) {
        let identity = finding.map(|finding| Identity::of(finding, it));
        let fingerprint = identity
            .as_ref()
            .map_or_else(|| diagnostics::fingerprint(it), |it| it.fingerprint.clone());
        let ordinal = self.seen.entry((it.file().to_owned(), fingerprint.clone())).or_default();
        *ordinal += 1;
        let related = |(id, label): (usize, &Label)| {
            let (message, location) = (message::of_label(label), physical(label.location()));
            json!({"id": id, "message": message, "physicalLocation": location})
        };
        let location = it.location().map_or_else(|| whole_file(it.file()), physical);
        let mut result = json!({
            "ruleId": it.code().name(),
            "level": it.severity().name(),
            "message": message::of_result(it),
            "locations": [{"physicalLocation": location}],
            "relatedLocations": it.related().iter().enumerate().map(related).collect::<Value>(),
            // Code scanning reads this name only.
            "partialFingerprints": {"primaryLocationLineHash": format!("{fingerprint}:{ordinal}")},
        });
        let is_packed = |fix: &&Fix| fix.edits().iter().any(|it| it.location().is_packed());
        let fixes: Vec<Value> = it.fixes().iter().filter(|it| !is_packed(it)).map(fix).collect();
        if !fixes.is_empty() {
            result["fixes"] = fixes.into();
        }
        if let Some(identity) = identity {
            result["properties"] = json!(identity);
        }
        let properties = [
            ("instance", it.instance().map(Value::from)),
            ("rule", it.rule().map(Value::from)),
            ("corrected", it.corrected_text().map(Value::from)),
            ("practice", it.is_practice().then_some(Value::from(true))),
        ];
        for (name, value) in properties {
            value.into_iter().for_each(|value| result["properties"][name] = value);
        }
        let subject = finding.map(|it| excerpt(&it.summary_name(), LONGEST_SUBJECT));
        (Rule { code: it.code(), subject: subject.unwrap_or_default() }, result)
    }
}

/// A `fix` object (SARIF 3.55), which has one change for each file.
fn fix(fix: &Fix) -> Value {
    let replacement = |edit: &Edit| {
        let inserted = json!({"text": edit.replacement()});
        json!({"deletedRegion": region(edit.location()), "insertedContent": inserted})
    };
    let change = |edits: &[Edit]| {
        let replacements: Value = edits.iter().map(replacement).collect();
        json!({"artifactLocation": artifact(edits[0].location().file()), "replacements": replacements})
    };
    let by_file = fix.edits().chunk_by(|a, b| a.location().file() == b.location().file());
    json!({"description": text(fix.title()), "artifactChanges": by_file.map(change).collect::<Value>()})
}
