//! Checks of declarations that nothing else in the model depends on, so only `check` pays.

mod bounds;
mod cycles;
mod generalised;
mod inverse;
mod redeclaration;
mod valueless;

pub(crate) use bounds::WrittenBounds;
use expressc_source::Diagnostic;

use crate::Model;

pub(crate) fn verify(model: &Model) -> Vec<Diagnostic> {
    let mut found: Vec<Diagnostic> =
        model.written_bounds.iter().filter_map(|it| it.fault(model)).collect();
    for (id, _) in model.attributes.iter() {
        found.extend(redeclaration::fault(model, id));
        found.extend(inverse::fault(model, id));
    }
    found.extend(model.defined_types.iter().filter_map(|(id, _)| valueless::fault(model, id)));
    found.extend(generalised::faults(model));
    found.extend(cycles::faults(model));
    found
}
