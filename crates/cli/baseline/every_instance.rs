//! Faults that every instance of an entity has, where elements share those instances.
//!
//! All the elements of an IFC model share one `IfcOwnerHistory`. Its time stamp, and so its
//! fingerprint, changes with each export. If it breaks the same rule as before, that is no new fault.

use std::collections::{HashMap, HashSet};

use expressc::{Finding, Population};

/// A code, a subject and an entity, in lower case.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Fault([String; 3]);

impl Fault {
    pub fn new(code: &str, subject: &str, entity: &str) -> Self {
        Self([code, subject, entity].map(str::to_ascii_lowercase))
    }

    /// `None` unless several owners share the instance.
    fn of_shared_instance(finding: Finding) -> Option<Self> {
        finding.owner().filter(|it| it.is_one_of_several())?;
        Some(Self::new(finding.code().name(), &finding.summary_name(), &finding.entity()?))
    }
}

/// Those of one file.
pub struct EveryInstance(HashSet<Fault>);

impl EveryInstance {
    pub fn among(findings: &[Finding], population: &Population) -> Self {
        let mut instances: HashMap<Fault, HashSet<u64>> = HashMap::new();
        for &finding in findings {
            if let Some(fault) = Fault::of_shared_instance(finding) {
                instances.entry(fault).or_default().extend(finding.instance());
            }
        }
        instances.retain(|Fault([.., entity]), faulty| {
            population.extent(entity).is_ok_and(|mut all| all.all(|it| faulty.contains(&it.id())))
        });
        Self(instances.into_keys().collect())
    }

    pub fn fault_of(&self, finding: Finding) -> Option<Fault> {
        Fault::of_shared_instance(finding).filter(|it| self.0.contains(it))
    }
}
