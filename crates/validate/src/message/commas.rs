//! Names a locale's decimal commas as the cause of too many values: `(1,5,2,25)` for `(1.5,2.25)`.

use expressc_model::AttributeId;
use expressc_part21::SplitReal;
use expressc_runtime::{RuntimeTypeId, TypeKind};
use expressc_source::{Diagnostic, TextRange};

use super::Wording;
use crate::finding::Site;

impl Wording<'_> {
    fn is_real(&self, id: RuntimeTypeId) -> bool {
        matches!(self.population.context().runtime_type(id).kind, TypeKind::Real | TypeKind::Number)
    }

    /// For a part of a record that has `found` values.
    pub(super) fn with_commas_in_part(
        &self,
        diagnostic: Diagnostic,
        part: u32,
        expected: &[AttributeId],
        found: u32,
    ) -> Diagnostic {
        let reals = expected.iter().filter(|&&it| self.is_real(self.model[it].ty.into())).count();
        match (found as usize).checked_sub(expected.len()).filter(|excess| *excess <= reals) {
            Some(excess) => {
                let split = self.population.document().split_reals_in_record(self.index(), part);
                explained(diagnostic, &split, excess)
            }
            None => diagnostic,
        }
    }

    /// For an aggregate that has `excess` elements too many.
    pub(super) fn with_commas_in_list(
        &self,
        diagnostic: Diagnostic,
        site: &Site,
        excess: usize,
    ) -> Diagnostic {
        match self.population.context().runtime_type(site.runtime_type).kind {
            TypeKind::Aggregate { element, .. } if self.is_real(element) => {
                let split = self.population.document().split_reals_in_list(diagnostic.span.range);
                explained(diagnostic, &split, excess)
            }
            _ => diagnostic,
        }
    }

    /// The real of which the integer at `range` may be one half, though the number of values fits.
    pub(super) fn split_real_at(&self, site: &Site, range: TextRange) -> Option<SplitReal> {
        let document = self.population.document();
        let (_, list @ [_, ..]) = site.path.split_last()? else { return None };
        let split = document.split_reals_in_list(self.value_span(list).range);
        split.into_iter().find(|it| it.range.cover(range) == it.range && !it.is_whole())
    }
}

/// Blames the commas if there are enough of them to account for the `excess`.
fn explained(diagnostic: Diagnostic, split: &[SplitReal], excess: usize) -> Diagnostic {
    match split.iter().find(|it| !it.is_whole()).or(split.first()) {
        Some(real) if split.len() >= excess => real.explain(diagnostic),
        _ => diagnostic,
    }
}
