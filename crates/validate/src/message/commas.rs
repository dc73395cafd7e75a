//! Names a locale's decimal commas as the cause of too many values: `(1,5,2,25)` for `(1.5,2.25)`.

use expressc_part21::SplitReal;
use expressc_runtime::{LayoutFault, Population, RuntimeTypeId, TypeKind};
use expressc_source::TextRange;

use super::Wording;
use crate::Finding;
use crate::finding::{Kind, Site, ValueFault};

impl Finding {
    /// How many values too many it finds in a record or a list of reals, if reals that fell in two
    /// could account for them.
    fn excess(&self, population: &Population) -> Option<usize> {
        let context = population.context();
        let is_real = |id: RuntimeTypeId| {
            matches!(context.runtime_type(id).kind, TypeKind::Real | TypeKind::Number)
        };
        let excess = match &self.kind {
            Kind::Layout(position) => {
                let fault = self.layout_fault(population, *position)?;
                let LayoutFault::Count { expected, found, .. } = fault else { return None };
                let reals = expected.iter().filter(|&&it| is_real(context.model()[it].ty.into()));
                (*found as usize).checked_sub(expected.len()).filter(|it| *it <= reals.count())
            }
            Kind::Value(value)
                if let (site, ValueFault::Size { found, most: Some(most), .. }) = &**value
                    && let TypeKind::Aggregate { element, .. } =
                        context.runtime_type(site.runtime_type).kind
                    && is_real(element) =>
            {
                i64::from(*found).saturating_sub(*most).try_into().ok()
            }
            _ => None,
        };
        excess.filter(|it| *it > 0)
    }

    pub(crate) fn has_too_many_values(&self, population: &Population) -> bool {
        self.excess(population).is_some()
    }

    /// A real that fell in two, if there are enough of those to account for this finding.
    pub(crate) fn decimal_comma(&self, population: &Population) -> Option<SplitReal> {
        let (excess, instance) = (self.excess(population)?, self.instance?);
        let document = population.document();
        let split = match &self.kind {
            Kind::Value(value) => {
                document.split_reals_in_list(document.locate(instance, &value.0.path))
            }
            Kind::Layout(position)
                if let Some(LayoutFault::Count { part, .. }) =
                    self.layout_fault(population, *position) =>
            {
                document.split_reals_in_record(instance, *part)
            }
            _ => return None,
        };
        let example = split.iter().find(|it| !it.is_whole()).or(split.first());
        example.filter(|_| split.len() >= excess).cloned()
    }
}

impl Wording<'_> {
    /// The real of which the integer at `range` may be one half, though the number of values fits.
    pub(super) fn split_real_at(&self, site: &Site, range: TextRange) -> Option<SplitReal> {
        let document = self.population.document();
        let (_, list @ [_, ..]) = site.path.split_last()? else { return None };
        let split = document.split_reals_in_list(self.value_span(list).range);
        split.into_iter().find(|it| it.range.cover(range) == it.range && !it.is_whole())
    }
}
