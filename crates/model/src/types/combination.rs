//! Whether a set of entities may form one instance (9.2.4, 9.2.5, 9.7 and annex B).

use expressc_source::{Span, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::{ConstraintId, EntityId, Model, SupertypeExpr, SupertypeExprId, SupertypeOperator};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Illegality {
    MissingSupertype {
        entity: EntityId,
        supertype: EntityId,
    },
    /// No subtype links join the two within the set.
    Unconnected(EntityId, EntityId),
    Abstract {
        entity: EntityId,
        span: Span,
    },
    TotalOver {
        entity: EntityId,
        constraint: ConstraintId,
    },
    OneOf {
        first: EntityId,
        second: EntityId,
        span: Span,
    },
    And {
        present: EntityId,
        absent: Vec<EntityId>,
        span: Span,
    },
}

/// Which of a supertype expression's demands are tested.
#[derive(Clone, Copy, PartialEq)]
enum Demands {
    All,
    /// Only the ONEOFs, since adding entities could still satisfy an AND.
    Exclusions,
}

impl Model {
    /// The first reason why `entities` is no legal instance. Only the constraints for which
    /// `counts` is true apply.
    pub fn illegality(
        &self,
        entities: &[EntityId],
        counts: &impl Fn(ConstraintId) -> bool,
    ) -> Option<Illegality> {
        let set: FxHashSet<EntityId> = entities.iter().copied().collect();
        for &entity in entities {
            if let Some(&supertype) = self[entity].supertypes.iter().find(|it| !set.contains(it)) {
                return Some(Illegality::MissingSupertype { entity, supertype });
            }
        }
        self.unconnected(entities).or_else(|| {
            let constraints = entities.iter().flat_map(|&entity| {
                self[entity].constraints.iter().map(move |&constraint| (entity, constraint))
            });
            constraints
                .filter(|&(_, constraint)| counts(constraint))
                .find_map(|(entity, constraint)| self.breach(entity, constraint, &set))
        })
    }

    /// A ONEOF that keeps `entities`, with their supertypes, out of any one instance.
    pub fn exclusion(&self, entities: &[EntityId]) -> Option<Illegality> {
        self.exclusion_under(entities, &|_| true)
    }

    /// Like [`Model::exclusion`], with only the constraints for which `counts` is true.
    pub(crate) fn exclusion_under(
        &self,
        entities: &[EntityId],
        counts: &impl Fn(ConstraintId) -> bool,
    ) -> Option<Illegality> {
        let lineages = || entities.iter().flat_map(|&entity| &self[entity].lineage);
        let set: FxHashSet<EntityId> = lineages().copied().collect();
        let constraints = lineages().flat_map(|&entity| &self[entity].constraints);
        constraints
            .filter(|&&constraint| counts(constraint))
            .filter_map(|&constraint| self[constraint].expression)
            .find_map(|expression| self.unmet(expression, &set, Demands::Exclusions))
    }

    /// `entities` must hold all their own supertypes.
    fn unconnected(&self, entities: &[EntityId]) -> Option<Illegality> {
        let &first = entities.first()?;
        // All lines of descent then lead up to the same entity.
        if entities.iter().filter(|&&it| self[it].supertypes.is_empty()).count() == 1 {
            return None;
        }
        // An entity may have far more subtypes than one instance has parts.
        let mut subtypes: FxHashMap<EntityId, Vec<EntityId>> = FxHashMap::default();
        for &entity in entities {
            self[entity]
                .supertypes
                .iter()
                .for_each(|&it| subtypes.entry(it).or_default().push(entity));
        }
        let mut reached = FxHashSet::from_iter([first]);
        let mut pending = vec![first];
        while let Some(entity) = pending.pop() {
            let below = subtypes.get(&entity).into_iter().flatten();
            pending.extend(
                self[entity].supertypes.iter().chain(below).filter(|it| reached.insert(**it)),
            );
        }
        let stranger = entities.iter().find(|it| !reached.contains(it))?;
        Some(Illegality::Unconnected(first, *stranger))
    }

    fn breach(
        &self,
        entity: EntityId,
        id: ConstraintId,
        set: &FxHashSet<EntityId>,
    ) -> Option<Illegality> {
        let constraint = &self[id];
        let holds_any = |entities: &[EntityId]| entities.iter().any(|it| set.contains(it));
        let holds_subtype = || match self[entity].subtypes.len() <= set.len() {
            true => holds_any(&self[entity].subtypes),
            false => set.iter().any(|&it| self[it].supertypes.contains(&entity)),
        };
        if constraint.is_abstract && !holds_subtype() {
            let span = constraint.name.as_ref().unwrap_or(&self[entity].name).span;
            return Some(Illegality::Abstract { entity, span });
        }
        if !constraint.total_over.is_empty() && !holds_any(&constraint.total_over) {
            return Some(Illegality::TotalOver { entity, constraint: id });
        }
        self.unmet(constraint.expression?, set, Demands::All)
    }

    fn unmet(
        &self,
        expression: SupertypeExprId,
        set: &FxHashSet<EntityId>,
        demands: Demands,
    ) -> Option<Illegality> {
        let SupertypeExpr::Group { operator, operands, span } = &self[expression] else {
            return None;
        };
        // Only the operands that name something present are visited: a ONEOF may be very wide.
        let mut mentions: Vec<(SupertypeExprId, EntityId)> = (set.iter())
            .flat_map(|&entity| {
                self.operands_naming(expression, entity).iter().map(move |&it| (it, entity))
            })
            .collect();
        mentions.sort_unstable();
        let touched = || mentions.chunk_by(|a, b| a.0 == b.0);
        let mut present: Vec<EntityId> = mentions.iter().map(|it| it.1).collect();
        present.sort_unstable();
        present.dedup();
        let &first = present.first()?;
        let within = |operand: &[(SupertypeExprId, EntityId)]| {
            with_stack(|| self.unmet(operand[0].0, set, demands))
        };
        match operator {
            // An entity may stand in several operands, so the test is that one operand accounts
            // for all that is present, as annex B has it.
            SupertypeOperator::OneOf => {
                let mut breaches = touched().filter(|it| it.len() == present.len()).map(within);
                match breaches.next() {
                    Some(breach) => breach.filter(|_| breaches.all(|other| other.is_some())),
                    None => {
                        let holds = |operand: &[(_, EntityId)], entity| {
                            operand.iter().any(|it| it.1 == entity)
                        };
                        let beside = touched().find(|it| holds(it, first))?;
                        let &second = present.iter().find(|&&it| !holds(beside, it))?;
                        Some(Illegality::OneOf { first, second, span: *span })
                    }
                }
            }
            SupertypeOperator::And if demands == Demands::All => {
                let untouched = operands.iter().filter(|&&it| {
                    mentions.binary_search_by_key(&it, |mention| mention.0).is_err()
                });
                match untouched.map(|&it| self.entities_in(it)).find(|it| !it.is_empty()) {
                    Some(absent) => Some(Illegality::And { present: first, absent, span: *span }),
                    None => touched().find_map(within),
                }
            }
            _ => touched().find_map(within),
        }
    }

    fn operands_naming(&self, group: SupertypeExprId, entity: EntityId) -> &[SupertypeExprId] {
        let index = self.operands_naming.get_or_init(|| {
            let mut index: FxHashMap<_, SmallVec<_>> = FxHashMap::default();
            for (group, expression) in self.supertype_exprs.iter() {
                let SupertypeExpr::Group { operands, .. } = expression else { continue };
                for &operand in operands {
                    for entity in self.entities_in(operand) {
                        let naming = index.entry((group, entity)).or_default();
                        if naming.last() != Some(&operand) {
                            naming.push(operand);
                        }
                    }
                }
            }
            index
        });
        index.get(&(group, entity)).map_or(&[], SmallVec::as_slice)
    }

    /// The entities that `expression` names, as written.
    pub fn entities_in(&self, expression: SupertypeExprId) -> Vec<EntityId> {
        let (mut found, mut pending) = (Vec::new(), vec![expression]);
        while let Some(expression) = pending.pop() {
            match &self[expression] {
                SupertypeExpr::Entity(entity) => found.push(*entity),
                SupertypeExpr::Group { operands, .. } => pending.extend(operands.iter().rev()),
                SupertypeExpr::Error => {}
            }
        }
        found
    }
}
