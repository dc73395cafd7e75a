//! `uninstantiable-entity`: an entity that is in no legal combination (9.2.5, 9.7, annex B).

use std::cell::LazyCell;

use expressc_source::words::quoted_list;
use expressc_source::{Code, Diagnostic, Severity, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::{
    ConstraintId, Entity, EntityId, Illegality, Model, SchemaId, SupertypeExpr, SupertypeExprId,
    SupertypeOperator,
};

/// A demand with more choices than this is taken to be satisfiable.
const MOST_CHOICES: usize = 32;

/// An instance of some entity must also be one of `choices`, by an AND or a TOTAL_OVER.
struct Demand {
    choices: Vec<EntityId>,
    constraint: ConstraintId,
    span: Span,
}

/// What the subtype constraints say of each entity that they name.
#[derive(Default)]
struct Constraints {
    one_ofs: FxHashMap<EntityId, SmallVec<[SupertypeExprId; 2]>>,
    demands: FxHashMap<EntityId, Vec<Demand>>,
}

pub(super) fn run(model: &Model) -> Vec<Diagnostic> {
    let constraints = Constraints::of(model);
    let imported: FxHashSet<SchemaId> =
        model.schemas.values().flat_map(|it| it.imports.iter().copied()).collect();
    let named = model.entities.iter().filter(|(_, it)| model.is_named(it.span.file));
    let sound = || named.clone().filter(|(_, it)| !it.is_incomplete).map(|(id, _)| id);
    let excluded: FxHashMap<EntityId, Diagnostic> =
        sound().filter_map(|id| Some((id, constraints.fault(model, id)?))).collect();
    // The fault is reported once, and not again for each subtype.
    let is_first = |id: EntityId| !model[id].supertypes.iter().any(|it| excluded.contains_key(it));
    let mut found: Vec<Diagnostic> =
        excluded.iter().filter(|it| is_first(*it.0)).map(|it| it.1.clone()).collect();
    found.extend(sound().filter_map(|id| abstract_leaf(model, id, &imported)));
    found
}

impl Constraints {
    fn of(model: &Model) -> Constraints {
        let mut all = Constraints::default();
        for (id, constraint) in model.constraints.iter() {
            if let (Some(entity), [_, ..]) = (constraint.entity, constraint.total_over.as_slice()) {
                let span = constraint.name.as_ref().map_or(constraint.span, |it| it.span);
                all.demand(entity, &constraint.total_over, id, span);
            }
            let mut pending: Vec<SupertypeExprId> = constraint.expression.into_iter().collect();
            while let Some(group) = pending.pop() {
                let SupertypeExpr::Group { operator, operands, span } = &model[group] else {
                    continue;
                };
                pending.extend(operands);
                match operator {
                    SupertypeOperator::OneOf => {
                        for entity in model.entities_in(group) {
                            all.one_ofs.entry(entity).or_default().push(group);
                        }
                    }
                    SupertypeOperator::And => all.add_and(model, id, group, operands, *span),
                    SupertypeOperator::AndOr => {}
                }
            }
        }
        all
    }

    fn add_and(
        &mut self,
        model: &Model,
        constraint: ConstraintId,
        group: SupertypeExprId,
        operands: &[SupertypeExprId],
        span: Span,
    ) {
        let members = model.entities_in(group);
        let whole = model[constraint].expression.filter(|_| members.len() <= MOST_CHOICES);
        let Some(named) = whole.map(|it| model.entities_in(it)) else { return };
        // An entity that the expression names twice may be legal through its other mention.
        let is_named_once = |entity| named.iter().filter(|&&it| it == entity).count() == 1;
        for member in members.into_iter().filter(|&it| is_named_once(it)) {
            for choices in operands.iter().map(|&it| model.entities_in(it)) {
                if !choices.is_empty() && !choices.contains(&member) {
                    self.demand(member, &choices, constraint, span);
                }
            }
        }
    }

    fn demand(&mut self, of: EntityId, choices: &[EntityId], constraint: ConstraintId, span: Span) {
        if choices.len() <= MOST_CHOICES {
            let demand = Demand { choices: choices.to_vec(), constraint, span };
            self.demands.entry(of).or_default().push(demand);
        }
    }

    fn fault(&self, model: &Model, id: EntityId) -> Option<Diagnostic> {
        let Entity { name, lineage, scope, .. } = &model[id];
        let mut demands = lineage.iter().filter_map(|it| self.demands.get(it)).flatten().peekable();
        let meets_a_one_of_twice = self.meets_a_one_of_twice(lineage);
        if !meets_a_one_of_twice && demands.peek().is_none() {
            return None;
        }
        // A constraint binds only the schemas that take from the one that declares it.
        let here = model.schema_of(*scope);
        let schemas = LazyCell::new(|| model.import_closure(&[here]));
        let counts = |it: ConstraintId| {
            let schema = model.schema_of(model[it].scope);
            schema == here || schemas.contains(&schema)
        };
        let diagnostic = || {
            let message = format!("`{name}` can never be instantiated");
            Diagnostic::new(Code::UninstantiableEntity, name.span, message)
        };
        if meets_a_one_of_twice
            && let Some(Illegality::OneOf { first, second, span }) =
                model.exclusion_under(&[id], &counts)
        {
            let both = quoted_list([&model[first].name, &model[second].name], "and");
            return Some(
                diagnostic()
                    .with_label(format!("its instances would be both {both}"))
                    .with_related(span, "this keeps the two apart"),
            );
        }
        let is_excluded = |&choice: &EntityId| {
            !lineage.contains(&choice) && model.exclusion_under(&[id, choice], &counts).is_some()
        };
        let unmet =
            demands.find(|it| counts(it.constraint) && it.choices.iter().all(is_excluded))?;
        let choices = quoted_list(unmet.choices.iter().map(|&it| &model[it].name), "or");
        Some(
            diagnostic()
                .with_label(format!("a ONEOF keeps it from being {choices}"))
                .with_related(unmet.span, format!("this demands that it also be {choices}")),
        )
    }

    /// Whether one ONEOF names two of `lineage`. That is rare, so this saves the slow, exact test.
    fn meets_a_one_of_twice(&self, lineage: &[EntityId]) -> bool {
        let groups = lineage.iter().filter_map(|it| self.one_ofs.get(it)).flatten();
        let mut groups: SmallVec<[SupertypeExprId; 16]> = groups.copied().collect();
        groups.sort_unstable();
        groups.windows(2).any(|pair| pair[0] == pair[1])
    }
}

/// An ABSTRACT entity without subtypes is often meant to be extended by other schemas. So it gets
/// only a note, and only in a schema that stands alone and has no error, since an error may have
/// hidden a subtype.
fn abstract_leaf(
    model: &Model,
    id: EntityId,
    imported: &FxHashSet<SchemaId>,
) -> Option<Diagnostic> {
    let entity = &model[id];
    let schema = model.schema_of(entity.scope);
    let is_reported = entity.subtypes.is_empty()
        && entity.constraints.iter().all(|&it| model[it].expression.is_none())
        && model.is_abstract(id)
        && model.stands_alone(schema)
        && !model.has_declaration_errors()
        && model[entity.span.file].parsed.tree.damage.is_empty()
        && !imported.contains(&schema);
    is_reported.then(|| {
        let message = format!("`{}` is ABSTRACT, and has no subtype here", entity.name);
        Diagnostic::new(Code::UninstantiableEntity, entity.name.span, message)
            .with_severity(Severity::Note)
            .with_label("only a schema that adds one can have instances of it")
    })
}
