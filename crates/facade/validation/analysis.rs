//! What is worked out for all the findings of a report together, when one of them first needs it.

use std::sync::OnceLock;

use expressc_source::Code;
use expressc_validate::{Cause, Fingerprinter, Keys};
use rustc_hash::{FxHashMap, FxHashSet};

use super::finding::Origin;
use super::{Finding, Report, offset_in_data};

/// None of these is made on several threads. A thread that waits for others takes up more work,
/// which might need the same lock.
#[derive(Default)]
pub(super) struct Analysis {
    keys: OnceLock<Keys>,
    /// Some instances, with their keys.
    foreseen_keys: OnceLock<(FxHashSet<u32>, Keys)>,
    /// Those of the diagnostics from reading, and then those of the other findings.
    fingerprints: OnceLock<Vec<u64>>,
    causes: OnceLock<FxHashMap<usize, Cause>>,
}

impl Report<'_> {
    /// For the `expressc` program: works out the keys and owners of just these findings, which
    /// spares those of the others unless one of them is asked for too.
    #[doc(hidden)]
    pub fn foresee<'f>(&self, shown: impl Iterator<Item = Finding<'f>>) {
        self.analysis.foreseen_keys.get_or_init(|| {
            let instances: FxHashSet<u32> = shown.filter_map(Finding::index).collect();
            let keys = Keys::of(&self.population.inner, instances.iter().copied());
            (instances, keys)
        });
    }

    /// Keys that were made for `instance`, which has a finding.
    pub(super) fn keys_with(&self, instance: u32) -> &Keys {
        let foreseen = self.analysis.foreseen_keys.get().filter(|it| it.0.contains(&instance));
        foreseen.map_or_else(|| self.keys(), |it| &it.1)
    }

    fn keys(&self) -> &Keys {
        self.analysis.keys.get_or_init(|| {
            Keys::of(&self.population.inner, self.findings().filter_map(|it| it.index()))
        })
    }

    pub(super) fn fingerprint(&self, position: usize) -> u64 {
        let keys = self.keys();
        let all = self.analysis.fingerprints.get_or_init(|| {
            let mut fingerprinter = Fingerprinter::new(&self.population.inner);
            let mut all: Vec<u64> =
                self.read.iter().map(|it| fingerprinter.diagnostic(it, keys)).collect();
            all.extend(self.outcome.findings.iter().map(|it| fingerprinter.finding(it, keys)));
            all
        });
        all[position]
    }

    /// `None` also if the cause is not in the report, which may be of one instance alone.
    pub(super) fn cause(&self, origin: Origin) -> Option<Origin> {
        let Origin::Checked(position) = origin else { return None };
        let (population, findings) = (&self.population.inner, &self.outcome.findings);
        let causes =
            self.analysis.causes.get_or_init(|| expressc_validate::causes(population, findings));
        match *causes.get(&position)? {
            Cause::Reading(error) => {
                let error = &population.document().diagnostics()[error];
                let offset = offset_in_data(error);
                let first = self.read.partition_point(|it| offset_in_data(it) < offset);
                let position =
                    (first..self.read.len()).find(|&it| std::ptr::eq(self.read[it], error));
                position.map(Origin::Read)
            }
            Cause::DecimalComma(position) => Some(Origin::Checked(position)),
            Cause::UnknownEntity(instance) => {
                let first =
                    findings.partition_point(|it| it.instance.is_some_and(|it| it < instance));
                let mut own = (first..findings.len())
                    .take_while(|&it| findings[it].instance == Some(instance));
                own.find(|&it| findings[it].code(population) == Code::UnknownEntity)
                    .map(Origin::Checked)
            }
        }
    }
}
