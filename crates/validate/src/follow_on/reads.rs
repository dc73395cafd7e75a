//! What a rule may read, judged by its text, and the instances for which that includes a loss.

use std::collections::hash_map::Entry;

use expressc_model::body::ExprKind;
use expressc_model::{AttributeId, AttributeKind, BuiltinFunction, EntityId, Role, RuleId};
use expressc_runtime::{Context, Population};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Cause;
use super::losses::{Losses, LostRecord};

#[derive(Default)]
pub(super) struct Reads {
    /// Explicit attributes, as original declarations. They lead from an instance to its parts.
    attributes: FxHashSet<AttributeId>,
    /// Those of its USEDIN calls and inverse attributes. They lead from an instance to its users.
    roles: FxHashSet<Role>,
    /// It calls ROLESOF, or USEDIN with no role or a computed one.
    has_every_role: bool,
    extents: FxHashSet<EntityId>,
}

impl Reads {
    pub fn of(context: &Context, rule: RuleId, holder: Option<AttributeId>) -> Self {
        let model = context.model();
        let mut reads = Self { attributes: holder.into_iter().collect(), ..Self::default() };
        for body in model.bodies_run_by(rule) {
            for attribute in model.attributes_read_by(body).map(|it| &model[it]) {
                match attribute.kind {
                    AttributeKind::Inverse(role) => reads.roles.extend(role),
                    _ => _ = reads.attributes.insert(attribute.original),
                }
            }
            for expr in body.exprs.values() {
                match &expr.kind {
                    ExprKind::Extent(entity) => _ = reads.extents.insert(*entity),
                    ExprKind::Builtin { function: BuiltinFunction::RolesOf, .. } => {
                        reads.has_every_role = true;
                    }
                    ExprKind::Builtin { function: BuiltinFunction::UsedIn, arguments } => {
                        match arguments.get(1).map(|&it| body.kind(it)) {
                            Some(ExprKind::String(role)) if !role.is_empty() => {
                                reads.roles.extend(context.role_named(role));
                            }
                            _ => reads.has_every_role = true,
                        }
                    }
                    _ => {}
                }
            }
        }
        reads
    }

    /// The instances from which the rule can get to a loss, by the attributes and roles it reads.
    pub fn affected(&self, population: &Population, losses: &Losses) -> FxHashMap<u32, Cause> {
        let values = losses.values.iter().filter(|it| self.attributes.contains(&it.1));
        let references = losses.references.iter().filter(|it| self.would_see(&it.user));
        let mut found: Vec<(u32, Cause)> = (losses.types.iter().copied())
            .chain(values.map(|it| (it.0, it.2)))
            .chain(references.map(|it| (it.target, it.user.cause)))
            .collect();
        let role_attributes: FxHashSet<_> = self.roles.iter().map(|it| it.attribute).collect();
        let (mut affected, mut next) = (FxHashMap::default(), 0);
        // Breadth first, so that each instance gets the nearest cause.
        while let Some(&(instance, cause)) = found.get(next) {
            next += 1;
            let Entry::Vacant(entry) = affected.entry(instance) else { continue };
            entry.insert(cause);
            let uses = population.uses(instance);
            let users = population.referrers(uses.clone()).iter();
            let users = users.zip(population.referring_attributes(uses));
            found
                .extend(users.filter(|it| self.attributes.contains(it.1)).map(|it| (*it.0, cause)));
            population.each_reference(instance, |attribute, part| {
                if self.has_every_role || role_attributes.contains(&attribute) {
                    found.push((part, cause));
                }
            });
        }
        affected
    }

    /// A loss that the rule may meet wherever it starts.
    pub fn affected_everywhere(
        &self,
        population: &Population,
        losses: &Losses,
        affected: &FxHashMap<u32, Cause>,
    ) -> Option<Cause> {
        if self.extents.is_empty() {
            return losses.vanished.filter(|_| self.has_every_role || !self.roles.is_empty());
        }
        let is_in_extent = |it: u32| self.extents.iter().any(|&of| population.shape(it).is_a(of));
        let members = affected.iter().filter(|it| is_in_extent(*it.0));
        let mut lost = losses.records.iter();
        (members.min_by_key(|it| it.0).map(|it| *it.1))
            .or_else(|| Some(lost.find(|it| self.extents.iter().any(|&of| it.may_be(of)))?.cause))
            .or(losses.vanished)
    }

    /// Whether the rule might have read the references of `user`.
    fn would_see(&self, user: &LostRecord) -> bool {
        let mut entities = self.roles.iter().map(|it| &it.entity).chain(&self.extents);
        self.has_every_role || entities.any(|&it| user.may_be(it))
    }
}
