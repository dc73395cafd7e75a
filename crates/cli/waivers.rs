//! `--allow`.

use std::collections::{BTreeMap, HashSet};
use std::str::FromStr;

use expressc::unstable::SUBJECTS;
use expressc::unstable::words::nearest;
use expressc::{Code, Diagnostic, Finding, Report, Schemas};

use crate::status::Status;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Waiver {
    Code(Code),
    /// What the summary lists findings under: a rule, an attribute, an entity, an unknown keyword,
    /// or a name such as `byte-order-mark`. Letter case and spaces do not matter.
    Subject(String),
    /// The findings that most exporters' files have.
    Practice,
    /// The findings that may follow from a lost or unknown record.
    FollowOn,
}

pub const PRACTICE: &str = "practice";
pub const FOLLOW_ON: &str = "follow-on";

impl std::fmt::Display for Waiver {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Code(code) => out.write_str(code.name()),
            Self::Subject(name) => out.write_str(&name.to_ascii_lowercase()),
            Self::Practice => out.write_str(PRACTICE),
            Self::FollowOn => out.write_str(FOLLOW_ON),
        }
    }
}

impl FromStr for Waiver {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let lower = text.to_ascii_lowercase();
        match (Code::from_name(text), lower.as_str()) {
            (Some(code), _) => Ok(Self::Code(code)),
            (_, PRACTICE) => Ok(Self::Practice),
            (_, FOLLOW_ON) => Ok(Self::FollowOn),
            // No name in a schema or a data file has a hyphen.
            (_, name) if name.is_empty() || name.contains('-') && !name.contains('.') => {
                match fixed_names().any(|it| it == name) {
                    true => Ok(Self::Subject(lower)),
                    false => Err(no_such_code(name)),
                }
            }
            _ => Ok(Self::Subject(text.to_owned())),
        }
    }
}

/// The names that depend on no schema.
fn fixed_names<'a>() -> impl Iterator<Item = &'a str> {
    Code::all().map(|it| it.name()).chain([PRACTICE, FOLLOW_ON]).chain(SUBJECTS)
}

pub fn no_such_code(name: &str) -> String {
    match nearest(name, fixed_names()) {
        Some(near) => format!("there is no code `{name}`; did you mean `{near}`?"),
        None => format!(
            "there is no code `{name}`; `expressc explain` lists them, and a rule is written as \
             entity.label"
        ),
    }
}

fn is_same_name(a: &str, b: &str) -> bool {
    let letters = |it| str::bytes(it).filter(|&it| it != b' ').map(|it| it.to_ascii_lowercase());
    letters(a).eq(letters(b))
}

/// How many findings each waiver has taken away.
pub type Waived = BTreeMap<String, usize>;

/// The findings of a report, parted by the waivers.
#[derive(Default)]
pub struct Parted<'a> {
    pub kept: Vec<Finding<'a>>,
    pub waived: Vec<Finding<'a>>,
    pub counts: Waived,
}

pub fn part<'a>(waivers: &[Waiver], report: &'a Report) -> Parted<'a> {
    let mut parted = Parted::default();
    parted.kept.reserve_exact(report.findings().count());
    for finding in report.findings() {
        match covering(waivers, finding) {
            Some(name) => {
                *parted.counts.entry(name).or_default() += 1;
                parted.waived.push(finding);
            }
            None => parted.kept.push(finding),
        }
    }
    parted
}

/// The name of the narrowest waiver that covers `finding`, if any does.
fn covering(waivers: &[Waiver], finding: Finding) -> Option<String> {
    if waivers.is_empty() || Status::is_failure(finding.code()) {
        return None;
    }
    let subject = finding.summary_name();
    let narrowness = |waiver: &Waiver| match waiver {
        Waiver::Subject(name) => is_same_name(name, &subject).then_some(3),
        Waiver::Practice => finding.is_practice().then_some(2),
        Waiver::FollowOn => finding.cause().map(|_| 1),
        Waiver::Code(code) => (*code == finding.code()).then_some(0),
    };
    let covers = waivers.iter().filter_map(|it| Some((narrowness(it)?, it)));
    covers.max_by_key(|it| it.0).map(|it| it.1.to_string())
}

/// Takes away, and counts, the waived ones of diagnostics that are about no data.
pub fn apply(waivers: &[Waiver], diagnostics: &mut Vec<Diagnostic>, waived: &mut Waived) {
    diagnostics.retain(|it| {
        let is_waived =
            waivers.contains(&Waiver::Code(it.code())) && !Status::is_failure(it.code());
        if is_waived {
            *waived.entry(it.code().to_string()).or_default() += 1;
        }
        !is_waived
    });
}

/// A waiver that names nothing.
pub enum Mistake {
    /// It looks like a code, as `wher` does.
    Code(String),
    Other(String),
}

/// Those of `waivers` that took no finding away, and name nothing in the schemas either. A word in
/// capitals may be an unknown keyword that today's files lack, so it is no mistake.
pub fn mistakes(waivers: &[Waiver], used: &Waived, compiled: &[&Schemas]) -> Vec<Mistake> {
    let is_keyword = |name: &str| !name.contains(|it: char| it == '.' || it.is_ascii_lowercase());
    let unused: Vec<&String> = (waivers.iter())
        .filter(|it| !used.contains_key(&it.to_string()))
        .filter_map(|it| if let Waiver::Subject(name) = it { Some(name) } else { None })
        .filter(|name| !is_keyword(name) && !fixed_names().any(|it| it == *name))
        .collect();
    if unused.is_empty() || compiled.is_empty() {
        return Vec::new();
    }
    let known = names_in(compiled);
    let mistake = |written: &String| {
        let name = written.to_ascii_lowercase();
        let unknown = name.split('+').map(str::trim).find(|it| !known.contains(*it))?;
        let all = known.iter().map(String::as_str).chain(fixed_names());
        let near = nearest(unknown, all.filter(|it| it.contains('.') == unknown.contains('.')));
        let is_code_meant = near.is_none_or(|it| !known.contains(it));
        if is_code_meant && written.bytes().all(|it| it.is_ascii_lowercase()) {
            return Some(Mistake::Code(no_such_code(written)));
        }
        let near = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
        let kinds = if name.contains('.') { "rule or attribute" } else { "entity" };
        Some(Mistake::Other(format!(
            "the waiver `{written}` names no {kinds} of the schemas{near}"
        )))
    };
    unused.into_iter().filter_map(mistake).collect()
}

/// The rules, entities and attributes, in lower case.
fn names_in(compiled: &[&Schemas]) -> HashSet<String> {
    let mut names = HashSet::new();
    for schema in compiled.iter().flat_map(|it| it.schemas()) {
        names.extend(schema.rules().map(|rule| rule.name()));
        for entity in schema.entities() {
            names.insert(entity.name().to_ascii_lowercase());
            let attributes = entity.attributes().flat_map(|last| {
                std::iter::successors(Some(last), |attribute| attribute.redeclares())
            });
            let name = |it: expressc::Attribute| format!("{}.{}", it.entity().name(), it.name());
            names.extend(attributes.map(|it| name(it).to_ascii_lowercase()));
        }
    }
    names
}
