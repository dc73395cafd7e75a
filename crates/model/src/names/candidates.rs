//! The declarations that `x.name` or an enumeration item may mean.

use crate::types::compatibility::Fit;
use crate::{AttributeId, DefinedId, EntityId, Form, Model, Symbol, Ty};

/// An attribute name that more entities than this declare is not looked for among subtypes.
pub(crate) const MOST_NAMESAKES: usize = 4096;

impl Model {
    /// The declarations called `name` that a value of type `base` may have: those of each declared
    /// entity that it may be an instance of, or if there are none, those that only a complex
    /// instance could add (12.7.3).
    pub(super) fn possible_attributes(&self, base: Ty, name: Symbol) -> Vec<AttributeId> {
        let (namesakes, form) = (self.attributes_named(name), self.form(base));
        let entities: &[EntityId] = match &form {
            Form::Entity(entity) => std::slice::from_ref(entity),
            &Form::Select(select) if !self.members(select).is_open => {
                &self.members(select).entities
            }
            _ => return namesakes.to_vec(),
        };
        let fit = |attribute: AttributeId| self.fit_entities(&[self[attribute].entity], entities);
        let fits: Vec<(Fit, AttributeId)> = namesakes.iter().map(|&it| (fit(it), it)).collect();
        let best = fits.iter().map(|it| it.0).max();
        fits.into_iter().filter(|it| Some(it.0) == best).map(|it| it.1).collect()
    }

    /// The types that list the item `name`, among `enumeration`, its bases and its extensions.
    pub(crate) fn types_listing_item(
        &self,
        enumeration: DefinedId,
        name: Symbol,
    ) -> impl Iterator<Item = DefinedId> {
        let owners = self.enumerations_by_item.get(&name).map_or(&[][..], Vec::as_slice);
        let bases = self.bases(enumeration).filter(|it| owners.binary_search(it).is_ok());
        let others = if self[enumeration].extensions.is_empty() { &[] } else { owners };
        let extends =
            move |&owner: &DefinedId| self.bases(owner).skip(1).any(|it| it == enumeration);
        bases.chain(others.iter().copied().filter(extends))
    }
}
