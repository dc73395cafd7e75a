//! Checks of resolved declarations. Building the model does not need them, so only `check` runs
//! them. Each has a file.

mod bounds;
mod cycles;
mod generalised;
mod inverse;
mod label_clash;
mod missing_type_label;
mod redeclaration;
mod repeated_extension;
mod valueless;
mod widening;

pub(crate) use bounds::WrittenBounds;
use expressc_source::Diagnostic;

use crate::Model;

pub(crate) fn verify(model: &Model) -> Vec<Diagnostic> {
    let mut found: Vec<Diagnostic> =
        model.written_bounds.iter().filter_map(|it| it.fault(model)).collect();
    let widths = model.computed_widths.iter();
    found.extend(widths.filter_map(|&(width, span)| bounds::width_fault(model, width, span)));
    for (id, _) in model.attributes.iter() {
        found.extend(redeclaration::fault(model, id));
        found.extend(inverse::fault(model, id));
    }
    found.extend(model.defined_types.iter().filter_map(|(id, _)| valueless::fault(model, id)));
    found.extend(generalised::faults(model));
    found.extend(cycles::faults(model));
    found.extend(label_clash::faults(model));
    found.extend(repeated_extension::faults(model));
    found.extend(model.algorithms.values().flat_map(|it| missing_type_label::faults(model, it)));
    found
}
