//! Follow-on findings: those that may only follow from a record that was lost or is unknown.
//!
//! ```text
//! #15=ADVANCED_FACE(…);
//! #16=CLOSED_SHELL('',,(#15));
//! ```
//!
//! The stray comma loses the shell's list of faces. So the face, and all that it is made of, break
//! the rule that every item is used in a representation. Those findings follow from the syntax
//! error. A face elsewhere that breaks the same rule does not.

mod commas;
mod losses;
mod reads;

use expressc_model::{AttributeId, AttributeKind, RuleId};
use expressc_runtime::Population;
use expressc_source::Code;
use losses::Losses;
use reads::Reads;
use rustc_hash::FxHashMap;

use crate::Finding;
use crate::finding::{InverseFault, Kind, ValueFault};

/// What a finding may follow from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// What was found in reading, by its position among the diagnostics of the document.
    Reading(usize),
    /// An instance whose record has an unknown keyword.
    UnknownEntity(u32),
    /// A finding that blames a decimal comma, by its position.
    DecimalComma(usize),
}

/// The cause of each follow-on finding, by its position in `findings`.
pub fn causes(population: &Population, findings: &[Finding]) -> FxHashMap<usize, Cause> {
    let Some(losses) = Losses::of(population, findings) else { return FxHashMap::default() };
    let model = population.context().model();
    let mut causes = FxHashMap::default();
    // The rule of a type reads the attribute that holds the value, without naming it.
    let mut by_rule: FxHashMap<(RuleId, Option<AttributeId>), Vec<usize>> = FxHashMap::default();
    for (position, finding) in findings.iter().enumerate() {
        let cause = match (&finding.kind, finding.instance) {
            (kind, _)
                if let Some((site, ValueFault::Dangling | ValueFault::Type)) =
                    kind.value_fault() =>
            {
                site.cell.as_reference().and_then(|number| losses.of_number(population, number))
            }
            (Kind::Inverse(attribute, fault), Some(instance))
                if let InverseFault::Count { least, .. } = &**fault
                    && let AttributeKind::Inverse(Some(role)) = model[*attribute].kind
                    && (population.users_in(instance, role).count() as i64) < *least =>
            {
                let mut users = losses.users_of(instance).iter().map(|it| &it.user);
                users.find(|it| it.may_be(role.entity)).map(|it| it.cause).or(losses.vanished)
            }
            (Kind::Layout(_) | Kind::Instantiation(_), Some(instance))
                if finding.code(population) != Code::UnknownEntity =>
            {
                losses.damaged.get(&instance).copied()
            }
            (kind, _) if let Some((rule, site)) = kind.application() => {
                let holder = site.map(|it| model[it.attribute].original);
                by_rule.entry((rule, holder)).or_default().push(position);
                None
            }
            _ => None,
        };
        causes.extend(cause.map(|cause| (position, cause)));
    }
    for ((rule, holder), positions) in by_rule {
        let reads = Reads::of(population.context(), rule, holder);
        let affected = reads.affected(population, &losses);
        let everywhere = reads.affected_everywhere(population, &losses, &affected);
        for position in positions {
            let own = findings[position].instance.and_then(|it| affected.get(&it).copied());
            causes.extend(own.or(everywhere).map(|cause| (position, cause)));
        }
    }
    causes
}
