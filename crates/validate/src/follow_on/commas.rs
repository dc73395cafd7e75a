//! The values that a locale's decimal commas have split, as `(1,5,2,25)` for `(1.5,2.25)`.

use expressc_model::AttributeId;
use expressc_part21::{Cell, Document, Parameter};
use expressc_runtime::{Context, Population, RuntimeTypeId, TypeKind};
use expressc_source::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Cause;
use crate::Finding;
use crate::finding::Kind;

/// Each as its instance and attribute. There are none unless a finding blames such a comma. If one
/// does, any integer in a list of reals is suspect, since `(1,5,0.)` has a size that fits too.
pub(super) fn split_values(
    population: &Population,
    findings: &[Finding],
) -> Vec<(u32, AttributeId, Cause)> {
    let (mut asked, mut blamed) = (FxHashSet::default(), FxHashMap::default());
    for (position, finding) in findings.iter().enumerate() {
        // Finding a value in the text takes as long as its record is, so each is asked once.
        if let Some(instance) = finding.instance
            && finding.has_too_many_values(population)
            && asked.insert(instance)
            && finding.decimal_comma(population).is_some()
        {
            blamed.insert(instance, position);
        }
    }
    let Some(&first) = blamed.values().min() else { return Vec::new() };
    let (context, mut values) = (population.context(), Vec::new());
    for instance in 0..population.count() {
        let own = blamed.get(&instance).copied();
        let is_all_lost = own.is_some_and(|it| matches!(findings[it].kind, Kind::Layout(_)));
        let (shape, cause) =
            (population.shape(instance), Cause::DecimalComma(own.unwrap_or(first)));
        let attributes =
            shape.entities.iter().flat_map(|&it| context.model().stored_attributes(it));
        let is_split = |&attribute: &AttributeId| {
            let stored = shape.stored.iter().find(|it| it.declarations[0] == attribute);
            stored.is_some_and(|stored| {
                is_list_of_reals(context, context.model()[attribute].ty.into())
                    && has_integer(population.document(), population.cell(instance, stored.offset))
            })
        };
        let split = attributes.filter(|it| is_all_lost || is_split(it));
        values.extend(split.map(|attribute| (instance, attribute, cause)));
    }
    values
}

/// Or a list of such lists.
fn is_list_of_reals(context: &Context, id: RuntimeTypeId) -> bool {
    let element = |&id: &RuntimeTypeId| match context.runtime_type(id).kind {
        TypeKind::Aggregate { element, .. } => Some(element),
        _ => None,
    };
    // A type may be a list of itself.
    let mut levels = std::iter::successors(element(&id), element).take(4);
    levels.any(|it| context.runtime_type(it).kind == TypeKind::Real)
}

fn has_integer(document: &Document, cell: Cell) -> bool {
    match document.parameter(cell) {
        Parameter::List { first, len } => document.cells()[first as usize..][..len as usize]
            .iter()
            .any(|&it| with_stack(|| has_integer(document, it))),
        other => matches!(other, Parameter::Integer(_)),
    }
}
