//! Which types' domain rules a value must meet.

use expressc_model::{DefinedId, NamedType, Underlying};
use expressc_part21::Cell;
use expressc_runtime::{RuntimeTypeId, Value};

use crate::instance::Checker;

impl Checker<'_> {
    /// The rules of every type down the chain apply (9.1).
    pub(super) fn apply_rules_of(&mut self, defined: DefinedId, cell: Cell, id: RuntimeTypeId) {
        let (model, value) = (self.model, self.population.read(cell, id));
        if !value.is_indeterminate() {
            for &rule in model.type_chain(defined).flat_map(|it| &model[it].rules) {
                self.apply(rule, value.clone(), |it| Some(Box::new(it.site(cell, id))));
            }
        }
    }

    /// A value that only one nested SELECT admits is a value of that SELECT, and meets its rules.
    #[inline]
    pub(super) fn apply_nested_select_rules(
        &mut self,
        cell: Cell,
        id: RuntimeTypeId,
        select: DefinedId,
    ) {
        if self.checks.has_nested_rules(select) {
            let mut outer = select;
            for _ in 0..self.checks.members(select).selects.len() {
                let Some(nested) = self.only_way_in(cell, id, outer) else { break };
                self.apply_rules_of(nested, cell, id);
                outer = self.model[nested].root;
            }
        }
    }

    fn only_way_in(&self, cell: Cell, id: RuntimeTypeId, select: DefinedId) -> Option<DefinedId> {
        let (model, value) = (self.model, self.population.read(cell, id));
        let own = self.population.tag(&value).defined();
        let admits = |member: &&NamedType| match (**member, &value) {
            (NamedType::Entity(entity), Value::Instance(it)) => {
                self.population.shape(*it).is_a(entity)
            }
            (NamedType::Defined(ty), Value::Instance(it)) => {
                self.population.shape(*it).is_member_of(self.context, model[ty].root)
            }
            (NamedType::Defined(ty), _) if model.is_select(ty) => own.is_some_and(|own| {
                self.checks.members(model[ty].root).types.iter().any(|&it| self.is_kind_of(own, it))
            }),
            (NamedType::Defined(ty), _) => own.is_some_and(|own| self.is_kind_of(own, ty)),
            (NamedType::Entity(_), _) => false,
        };
        let lists = model
            .contributors(select, &|it| self.context.extends(it))
            .into_iter()
            .flat_map(|it| match &model[it].underlying {
                Underlying::Select { members, .. } => members.as_slice(),
                _ => &[],
            });
        let mut ways = lists.filter(admits);
        match (ways.next(), ways.next()) {
            (Some(&NamedType::Defined(nested)), None) if model.is_select(nested) => Some(nested),
            _ => None,
        }
    }
}
