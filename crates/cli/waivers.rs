//! `--allow`.

use std::collections::BTreeMap;
use std::str::FromStr;

use expressc::unstable::words::nearest;
use expressc::{Code, Diagnostic, Finding, Schemas, Severity};

use crate::status::Status;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Waiver {
    Code(Code),
    /// `owner.label`, in lower case.
    Rule(String),
    /// The findings that most exporters' files have.
    Practice,
}

const PRACTICE: &str = "practice";

impl std::fmt::Display for Waiver {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(match self {
            Self::Code(code) => code.name(),
            Self::Rule(name) => name,
            Self::Practice => PRACTICE,
        })
    }
}

impl FromStr for Waiver {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.contains('.') {
            return Ok(Self::Rule(text.to_ascii_lowercase()));
        }
        if text.eq_ignore_ascii_case(PRACTICE) {
            return Ok(Self::Practice);
        }
        crate::codes::parse(text)
            .map(Self::Code)
            .map_err(|reason| format!("{reason} (a rule is written as entity.label)"))
    }
}

/// How many findings each waiver has taken away.
pub type Waived = BTreeMap<String, usize>;

/// The name of the waiver that covers a finding, if any does. A finding that gives exit status 2
/// cannot be waived.
pub fn covering(waivers: &[Waiver], code: Code, finding: Option<Finding>) -> Option<String> {
    if Status::of(Severity::Error, code, false) == Status::Failed {
        return None;
    }
    let has_rules = waivers.iter().any(|it| matches!(it, Waiver::Rule(_)));
    let rule = finding.filter(|_| has_rules).and_then(Finding::rule).map(Waiver::Rule);
    let practice = finding.filter(|it| waivers.contains(&Waiver::Practice) && it.is_practice());
    let narrowest_first = [rule, practice.map(|_| Waiver::Practice), Some(Waiver::Code(code))];
    narrowest_first.into_iter().flatten().find(|it| waivers.contains(it)).map(|it| it.to_string())
}

/// Takes away, and counts, the waived ones of diagnostics that are about no data.
pub fn apply(waivers: &[Waiver], diagnostics: &mut Vec<Diagnostic>, waived: &mut Waived) {
    diagnostics.retain(|it| {
        let waiver = covering(waivers, it.code(), None);
        waiver.map(|name| *waived.entry(name).or_default() += 1).is_none()
    });
}

/// A warning for each waived rule that none of the schemas has.
pub fn unknown_rule_warnings(waivers: &[Waiver], compiled: &[&Schemas]) -> Vec<String> {
    let waived: Vec<&String> = waivers
        .iter()
        .filter_map(|it| if let Waiver::Rule(name) = it { Some(name) } else { None })
        .collect();
    if waived.is_empty() || compiled.is_empty() {
        return Vec::new();
    }
    let schemas = compiled.iter().flat_map(|it| it.schemas());
    let known: Vec<String> =
        schemas.flat_map(|schema| schema.rules().map(|rule| rule.name())).collect();
    let warning = |name: &String| {
        let near = nearest(name, known.iter().map(String::as_str))
            .map(|near| format!("; did you mean `{near}`?"));
        format!("`--allow {name}` names no rule of the schemas{}", near.unwrap_or_default())
    };
    waived.into_iter().filter(|name| !known.contains(name)).map(warning).collect()
}
