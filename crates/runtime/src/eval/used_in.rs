//! USEDIN and ROLESOF (15.26, 15.20), which read the reverse index of the population.

use expressc_model::{AggregateKind, NamedType, Role, index_of};

use super::Eval;
use super::budget::cost;
use crate::plan::{CacheId, Uses};
use crate::value::aggregate::{Aggregate, Descriptor};
use crate::{Evaluator, Tag, Value};

impl Evaluator<'_> {
    pub(crate) fn used_in_named(&mut self, value: &Value, role: &Value) -> Eval {
        let role = self.population.text(role);
        self.charge_unchecked(cost::look_up_name(role.map_or(0, str::len)));
        let uses = role.map_or(Uses::UnknownRole, |role| Uses::named(self.context, role));
        self.used_in(value, uses)
    }

    /// Empty for a constructed instance, since no record can refer to one.
    #[inline(always)]
    pub(crate) fn used_in(&mut self, value: &Value, uses: Uses) -> Eval {
        let population = self.population;
        let entries = match (value.whole(), uses) {
            (&Value::Instance(target), Uses::All) => population.uses(target),
            (&Value::Instance(target), Uses::In(role)) => {
                let entries = population.uses_through(target, role.attribute);
                if !entries.is_empty() && self.model[role.attribute].entity != role.entity {
                    return self.users_of_subtype(target, role, entries.len());
                }
                entries
            }
            _ => 0..0,
        };
        Ok(Value::Users {
            first: entries.start,
            len: entries.len() as u32,
            kind: AggregateKind::Bag,
        })
    }

    /// For a role whose entity only inherits the attribute, through which `target` has `count` users.
    #[inline(never)]
    fn users_of_subtype(&mut self, target: u32, role: Role, count: usize) -> Eval {
        let inputs = [index_of(role.entity) as u64, index_of(role.attribute) as u64, target.into()];
        self.memoized_users(count, (CacheId::USED_IN, inputs), |this| {
            this.charge(cost::scan_elements(count))?;
            let users = this.population.users_in(target, role).map(Value::Instance).collect();
            Ok(Aggregate::new(Descriptor::of(Some(AggregateKind::Bag)), users).into_value())
        })
    }

    pub(crate) fn roles_of(&mut self, value: &Value) -> Eval {
        let &Value::Instance(target) = value.whole() else {
            return Ok(self.empty(Some(AggregateKind::Set)));
        };
        let (context, model) = (self.context, self.model);
        let mut attributes =
            self.population.referring_attributes(self.population.uses(target)).to_vec();
        self.charge(cost::new_elements(attributes.len()))?;
        attributes.dedup();
        let roles = attributes.into_iter().flat_map(|attribute| {
            let (entity, name) = (
                NamedType::Entity(model[attribute].entity),
                model[attribute].name.text.to_ascii_uppercase(),
            );
            context
                .names_of_type(context.type_bit(entity))
                .into_iter()
                .map(move |entity| Value::text(format!("{entity}.{name}"), Tag::NONE))
        });
        Ok(Aggregate::new(Descriptor::of(Some(AggregateKind::Set)), roles.collect()).into_value())
    }
}
