//! Pairs the findings of one file with the entries that accept them.

use std::collections::HashMap;

use expressc::Finding;

use super::can_be_accepted;
use super::every_instance::{EveryInstance, Fault};
use super::format::Entry;

/// Takes the accepted ones out of `findings`, and gives the number of entries that are gone. Those
/// of `waived` findings are not.
pub fn take_accepted(
    findings: &mut Vec<Finding>,
    waived: &[Finding],
    entries: &[Entry],
    every: &EveryInstance,
) -> usize {
    let mut left: HashMap<&str, (usize, &Entry)> = HashMap::new();
    for entry in entries {
        let count = &mut left.entry(&entry.fingerprint).or_insert((0, entry)).0;
        *count = count.saturating_add(entry.count);
    }
    let mut take = |finding: Finding| {
        let (count, entry) = left.get_mut(finding.fingerprint().as_str())?;
        *count = count.checked_sub(1)?;
        Some(*entry)
    };
    findings.retain(|&it| {
        !(can_be_accepted(it) && take(it).is_some_and(|entry| has_no_new_offender(it, entry)))
    });
    waived.iter().for_each(|&it| _ = take(it));

    let mut by_fault: HashMap<Option<Fault>, usize> = HashMap::new();
    for (count, entry) in left.into_values() {
        let sum = by_fault.entry(entry.fault_of_every_instance()).or_default();
        *sum = sum.saturating_add(count);
    }
    let mut take_by_fault = |finding: Finding| {
        let count = by_fault.get_mut(&Some(every.fault_of(finding)?))?;
        *count = count.checked_sub(1)?;
        Some(())
    };
    findings.retain(|&it| !(can_be_accepted(it) && take_by_fault(it).is_some()));
    by_fault.into_values().fold(0, usize::saturating_add)
}

/// A global rule gives one finding however many instances break it, so those are compared too.
fn has_no_new_offender(finding: Finding, entry: &Entry) -> bool {
    if entry.offenders.is_empty() {
        return true;
    }
    let (mut accepted, offenders) = (entry.offenders.clone(), finding.offender_fingerprints());
    let is_accepted = |offender: &String| {
        accepted.iter().position(|it| it == offender).map(|at| accepted.swap_remove(at)).is_some()
    };
    !offenders.is_empty() && offenders.iter().all(is_accepted)
}
