//! What some schemas declare or interface, implicitly too (11.4).

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use crate::body::{ExprKind, StmtKind};
use crate::{
    AlgorithmKind, AttributeKind, Body, Declaration, EntityId, Model, RuleId, SchemaId, Type,
    Underlying, index_of,
};

#[derive(Clone, Debug)]
pub struct Visibility {
    /// The schemas themselves, then every schema that they interface, directly or not.
    pub schemas: Vec<SchemaId>,
    entities: FixedBitSet,
    types: FixedBitSet,
    constants: FixedBitSet,
    algorithms: FixedBitSet,
    constraints: FixedBitSet,
}

impl Visibility {
    pub fn of(model: &Model, roots: &[SchemaId]) -> Visibility {
        let mut visibility = Visibility {
            schemas: model.import_closure(roots),
            entities: FixedBitSet::with_capacity(model.entities.len()),
            types: FixedBitSet::with_capacity(model.defined_types.len()),
            constants: FixedBitSet::with_capacity(model.constants.len()),
            algorithms: FixedBitSet::with_capacity(model.algorithms.len()),
            constraints: FixedBitSet::with_capacity(model.constraints.len()),
        };
        let named = roots.iter().flat_map(|&root| model[model[root].scope].names.values());
        let mut pending: Vec<Declaration> = named.map(|binding| binding.declaration).collect();
        if visibility.schemas.iter().all(|schema| roots.contains(schema)) {
            // No other schema is interfaced, so there is no need to resolve the bodies.
            for declaration in pending {
                visibility.insert(declaration);
            }
            return visibility;
        }
        while !pending.is_empty() {
            while let Some(declaration) = pending.pop() {
                if visibility.insert(declaration) {
                    push_needs(model, declaration, Needs::WithExpressions, &mut pending);
                }
            }
            let declared =
                visibility.schemas.iter().flat_map(|&schema| &model[schema].declarations);
            pending.extend(
                declared
                    .filter(|&&it| visibility.comes_along(model, it) && !visibility.contains(it)),
            );
        }
        visibility
    }

    pub fn contains(&self, declaration: Declaration) -> bool {
        match declaration {
            Declaration::Entity(id) => self.entities[index_of(id)],
            Declaration::Type(id) => self.types[index_of(id)],
            Declaration::Constant(id) => self.constants[index_of(id)],
            Declaration::Algorithm(id) => self.algorithms[index_of(id)],
            Declaration::Constraint(id) => self.constraints[index_of(id)],
            Declaration::Variable(..) | Declaration::Unknown => false,
        }
    }

    /// Adds `declaration`, and gives whether it was absent.
    fn insert(&mut self, declaration: Declaration) -> bool {
        !match declaration {
            Declaration::Entity(id) => self.entities.put(index_of(id)),
            Declaration::Type(id) => self.types.put(index_of(id)),
            Declaration::Constant(id) => self.constants.put(index_of(id)),
            Declaration::Algorithm(id) => self.algorithms.put(index_of(id)),
            Declaration::Constraint(id) => self.constraints.put(index_of(id)),
            Declaration::Variable(..) | Declaration::Unknown => true,
        }
    }

    /// Whether `declaration` is interfaced implicitly because of what is already visible: a SELECT
    /// by one of its members, a subtype constraint by its entity, a global rule by all its entities.
    fn comes_along(&self, model: &Model, declaration: Declaration) -> bool {
        let has_entity = |&entity: &EntityId| self.contains(Declaration::Entity(entity));
        match declaration {
            Declaration::Type(id) => match &model[id].underlying {
                Underlying::Select { members, .. } => {
                    members.iter().any(|&it| self.contains(it.into()))
                }
                _ => false,
            },
            Declaration::Constraint(id) => model[id].entity.as_ref().is_some_and(has_entity),
            Declaration::Algorithm(id) => match &model[id].kind {
                AlgorithmKind::Rule { entities, .. } => {
                    !entities.is_empty() && entities.iter().all(has_entity)
                }
                _ => false,
            },
            _ => false,
        }
    }
}

impl Model {
    /// `roots` and every schema that they interface, directly or not, the nearest first.
    pub fn import_closure(&self, roots: &[SchemaId]) -> Vec<SchemaId> {
        let mut seen = FxHashSet::default();
        let mut found: Vec<SchemaId> =
            roots.iter().copied().filter(|&it| seen.insert(it)).collect();
        let mut next = 0;
        while let Some(&schema) = found.get(next) {
            found.extend(self[schema].imports.iter().filter(|&&it| seen.insert(it)));
            next += 1;
        }
        found
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Needs {
    DeclarationsOnly,
    WithExpressions,
}

/// Adds the declarations that `declaration` refers to directly.
pub(crate) fn push_needs(
    model: &Model,
    declaration: Declaration,
    which: Needs,
    needs: &mut Vec<Declaration>,
) {
    let (mut types, mut bodies) = (Vec::new(), Vec::new());
    let rule_bodies =
        |rules: &[RuleId]| rules.iter().map(|&rule| model[rule].body).collect::<Vec<_>>();
    match declaration {
        Declaration::Entity(id) => {
            needs.extend(model[id].supertypes.iter().map(|&it| Declaration::Entity(it)));
            bodies = rule_bodies(&model[id].rules);
            for attribute in model[id].attributes.clone() {
                types.push(model[attribute].ty);
                if let AttributeKind::Derived(body) = model[attribute].kind {
                    bodies.push(body);
                }
            }
        }
        Declaration::Type(id) => {
            needs.extend(model[id].based_on.map(Declaration::Type));
            bodies = rule_bodies(&model[id].rules);
            if let Underlying::Concrete(ty) = model[id].underlying {
                types.push(ty);
            }
        }
        Declaration::Constant(id) => (types, bodies) = (vec![model[id].ty], vec![model[id].body]),
        Declaration::Algorithm(id) => {
            types.extend(model[id].variables.iter().map(|it| it.ty));
            bodies.push(model[id].body);
            if let AlgorithmKind::Function { result } = model[id].kind {
                types.push(result);
            }
        }
        Declaration::Constraint(_) | Declaration::Variable(..) | Declaration::Unknown => {}
    }
    for ty in types {
        bodies.extend(model.bodies_in(ty));
        needs.extend(model.nested_types(ty).filter_map(|ty| match model[ty] {
            Type::Entity(entity) => Some(Declaration::Entity(entity)),
            Type::Defined(defined) => Some(Declaration::Type(defined)),
            _ => None,
        }));
    }
    for body in bodies.into_iter().filter(|_| which == Needs::WithExpressions) {
        needs.extend(model.body(body).mentions().map(|(declaration, _)| declaration));
    }
}

impl Body {
    /// The declarations that it names, each with the range of the expression or statement.
    pub fn mentions(&self) -> impl Iterator<Item = (Declaration, expressc_source::TextRange)> {
        let in_expressions = self.exprs.values().filter_map(|expr| {
            let declaration = match expr.kind {
                ExprKind::Item { ty, .. } => Declaration::Type(ty),
                ExprKind::Constant(id) => Declaration::Constant(id),
                ExprKind::Call { function, .. } => Declaration::Algorithm(function),
                ExprKind::Extent(entity)
                | ExprKind::Group { entity, .. }
                | ExprKind::Construct { entity, .. } => Declaration::Entity(entity),
                _ => return None,
            };
            Some((declaration, expr.range))
        });
        in_expressions.chain(self.stmts.values().filter_map(|stmt| match stmt.kind {
            StmtKind::Call { procedure, .. } => {
                Some((Declaration::Algorithm(procedure), stmt.range))
            }
            _ => None,
        }))
    }
}
