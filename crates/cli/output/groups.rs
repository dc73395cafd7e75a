//! Findings of one kind, such as all those of one rule.

use std::collections::HashMap;

use expressc::{Code, Diagnostic, Finding, Severity};

/// This many findings of each group are explained, unless all are asked for.
pub const FIRST_FEW: usize = 3;

pub struct Group<'a> {
    pub severity: Severity,
    pub code: Code,
    pub subject: String,
    pub is_practice: bool,
    pub findings: Vec<Finding<'a>>,
}

/// The codes that say why the rest of a report may be misleading.
const CAUSES: [&str; 2] = ["short-names", "schema-mismatch"];

/// The [causes](CAUSES) first, then the most severe, and then in the order of the file.
pub fn groups<'a>(findings: &[Finding<'a>]) -> Vec<Group<'a>> {
    let (mut groups, mut positions) = (Vec::new(), HashMap::new());
    for &finding in findings {
        // Each cause has its own advice, so it is a group by itself.
        let alone = CAUSES.contains(&finding.code().name()).then_some(groups.len());
        let position = *positions
            .entry((
                finding.severity(),
                finding.code(),
                finding.subject(),
                finding.is_practice(),
                alone,
            ))
            .or_insert_with_key(|(severity, code, subject, is_practice, _)| {
                groups.push(Group {
                    severity: *severity,
                    code: *code,
                    subject: subject.clone(),
                    is_practice: *is_practice,
                    findings: Vec::new(),
                });
                groups.len() - 1
            });
        groups[position].findings.push(finding);
    }
    groups.sort_by_key(|group| {
        std::cmp::Reverse((CAUSES.contains(&group.code.name()), group.severity))
    });
    groups
}

/// Every finding in words, in order; the first few of each rule with their reasons.
pub fn worded<'a>(
    findings: &'a [Finding],
    explains_all: bool,
) -> impl Iterator<Item = Diagnostic> + 'a {
    let mut seen: HashMap<(Code, Option<String>), usize> = HashMap::new();
    findings.iter().map(move |finding| {
        let count = seen.entry((finding.code(), finding.rule())).or_default();
        *count += 1;
        if explains_all || *count <= FIRST_FEW { finding.explained() } else { finding.diagnostic() }
    })
}
