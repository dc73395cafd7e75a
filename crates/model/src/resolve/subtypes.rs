//! Resolves SUBTYPE OF, SUPERTYPE OF and SUBTYPE_CONSTRAINT (9.2.3 to 9.2.5, 9.7).

use expressc_source::{Code, Diagnostic, Span, with_stack};
use expressc_syntax::ast;
use smallvec::SmallVec;

use super::Builder;
use crate::{
    Constraint, ConstraintId, Declaration, Entity, EntityId, MAX_SUPERTYPES, ScopeId,
    SupertypeExpr, SupertypeExprId, id_at, index_of,
};

/// The time to decide whether a combination of entities is legal grows with the square of this.
const DEEPEST_SUPERTYPE_EXPRESSION: usize = 100;

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Ahead,
    Begun,
    Done,
}

impl Builder<'_> {
    /// Gives the entities with every supertype before its subtypes.
    pub(super) fn resolve_supertypes(&mut self) -> Vec<EntityId> {
        let mut visits = vec![Visit::Ahead; self.entities.len()];
        let mut order = Vec::with_capacity(visits.len());
        for entity in (0..visits.len()).map(id_at) {
            self.visit(entity, &mut visits, &mut order);
        }
        self.find_families();
        order
    }

    fn visit(&mut self, entity: EntityId, visits: &mut [Visit], order: &mut Vec<EntityId>) {
        if visits[index_of(entity)] != Visit::Ahead {
            return;
        }
        visits[index_of(entity)] = Visit::Begun;
        let (scope, written) =
            (self.model[entity].scope, &self.entities[index_of(entity)].supertypes);
        let file = self.file_of(scope);
        if written.len() > 1 {
            self.report_repeats("listed", file, written.iter().copied());
        }
        for &ident in written {
            let supertype =
                self.defining(Declaration::Entity(entity), |it| it.look_up_entity(scope, ident));
            if let Some(supertype) = supertype {
                with_stack(|| self.visit(supertype, visits, order));
            }
            let is_linked = supertype.is_some_and(|supertype| {
                self.link(entity, supertype, visits[index_of(supertype)], file.span(ident.range))
            });
            self.model.entities[entity].is_incomplete |= !is_linked;
        }
        self.model.entities[entity].lineage.push(entity);
        visits[index_of(entity)] = Visit::Done;
        order.push(entity);
    }

    fn link(&mut self, entity: EntityId, supertype: EntityId, visit: Visit, span: Span) -> bool {
        let (child, parent) = (&self.model[entity], &self.model[supertype]);
        let name = &child.name;
        if visit == Visit::Begun {
            let mut fault =
                Diagnostic::new(Code::Cycle, span, format!("`{name}` is a subtype of itself"));
            if supertype != entity {
                fault = fault.with_related(
                    parent.name.span,
                    format!("`{}` is a subtype of `{name}`", parent.name),
                );
            }
            self.report(fault);
            return false;
        }
        if child.supertypes.contains(&supertype) {
            return true;
        }
        let new: SmallVec<[EntityId; 16]> =
            parent.lineage.iter().copied().filter(|it| !child.lineage.contains(it)).collect();
        if child.lineage.len() + new.len() > MAX_SUPERTYPES {
            self.report(Diagnostic::new(
                Code::Limit,
                span,
                format!("`{name}` has more than {MAX_SUPERTYPES} supertypes"),
            ));
            return false;
        }
        let inherits_damage = parent.is_incomplete;
        self.model.entities[supertype].subtypes.push(entity);
        let child = &mut self.model.entities[entity];
        child.supertypes.push(supertype);
        child.lineage.extend_from_slice(&new);
        child.is_incomplete |= inherits_damage;
        true
    }

    fn find_families(&mut self) {
        let (entities, mut pending) = (&mut self.model.entities, Vec::new());
        for founder in (0..entities.len()).map(id_at::<Entity>) {
            if entities[founder].family != founder {
                continue;
            }
            pending.push(founder);
            while let Some(member) = pending.pop() {
                if member == founder || entities[member].family != founder {
                    entities[member].family = founder;
                    let neighbours =
                        entities[member].supertypes.iter().chain(&entities[member].subtypes);
                    pending.extend(neighbours.filter(|&&it| entities[it].family != founder));
                }
            }
        }
    }

    pub(super) fn resolve_constraints(&mut self) {
        for (index, syntax) in self.entities.clone().into_iter().enumerate() {
            if syntax.is_abstract || syntax.subtypes.is_some() {
                let entity: EntityId = id_at(index);
                let (scope, span) = (self.model[entity].scope, self.model[entity].span);
                let expression =
                    syntax.subtypes.map(|it| self.resolve_expression(scope, entity, it, 0));
                let is_abstract = syntax.is_abstract;
                let constraint = Constraint {
                    name: None,
                    scope,
                    span,
                    entity: Some(entity),
                    is_abstract,
                    total_over: Vec::new(),
                    expression,
                };
                let id = self.model.constraints.alloc(constraint);
                self.model.entities[entity].constraints.push(id);
            }
        }
        for (index, syntax) in self.constraints.clone().into_iter().enumerate() {
            let id: ConstraintId = id_at(index);
            let scope = self.model[id].scope;
            let Some(entity) = self.look_up_entity(scope, syntax.entity) else {
                self.record_entities(scope, &syntax.total_over, syntax.expression);
                continue;
            };
            self.warn_of_repeats(self.file_of(scope), &syntax.total_over);
            let total_over = syntax
                .total_over
                .iter()
                .filter_map(|&it| self.look_up_subtype(scope, entity, it))
                .collect();
            let expression =
                syntax.expression.map(|it| self.resolve_expression(scope, entity, it, 0));
            let constraint = &mut self.model.constraints[id];
            (constraint.entity, constraint.total_over, constraint.expression) =
                (Some(entity), total_over, expression);
            self.model.entities[entity].constraints.push(id);
        }
    }

    fn resolve_expression(
        &mut self,
        scope: ScopeId,
        entity: EntityId,
        written: ast::SupertypeExprId,
        depth: usize,
    ) -> SupertypeExprId {
        let file = self.file_of(scope);
        let expression = match &self.tree(file).supertype_exprs[written] {
            ast::SupertypeExpr::Entity(ident) => self
                .look_up_subtype(scope, entity, *ident)
                .map_or(SupertypeExpr::Error, SupertypeExpr::Entity),
            ast::SupertypeExpr::Group { range, .. } if depth == DEEPEST_SUPERTYPE_EXPRESSION => {
                let message = format!("a supertype expression may nest at most {depth} deep");
                self.report(Diagnostic::new(Code::Limit, file.span(*range), message));
                self.record_entities(scope, &[], Some(written));
                SupertypeExpr::Error
            }
            ast::SupertypeExpr::Group { operator, operands, range } => {
                let name = |&operand: &ast::SupertypeExprId| match self.tree(file).supertype_exprs
                    [operand]
                {
                    ast::SupertypeExpr::Entity(ident) => Some(ident),
                    ast::SupertypeExpr::Group { .. } => None,
                };
                let names: Vec<ast::Ident> = operands.iter().filter_map(name).collect();
                self.warn_of_repeats(file, &names);
                let operands = operands
                    .iter()
                    .map(|&it| self.resolve_expression(scope, entity, it, depth + 1));
                SupertypeExpr::Group {
                    operator: *operator,
                    operands: operands.collect(),
                    span: file.span(*range),
                }
            }
        };
        self.model.supertype_exprs.alloc(expression)
    }

    fn look_up_subtype(
        &mut self,
        scope: ScopeId,
        supertype: EntityId,
        ident: ast::Ident,
    ) -> Option<EntityId> {
        let entity =
            self.defining(Declaration::Entity(supertype), |it| it.look_up_entity(scope, ident))?;
        let model = &self.model;
        if (entity != supertype && model.is_subtype(entity, supertype))
            || model[entity].is_incomplete
        {
            return Some(entity);
        }
        let (name, parent) = (&model[entity].name, &model[supertype].name);
        let span = self.file_of(scope).span(ident.range);
        self.report(
            Diagnostic::new(
                Code::InvalidSubtypeConstraint,
                span,
                format!("`{name}` is not a subtype of `{parent}`"),
            )
            .with_related(name.span, format!("declared without `SUBTYPE OF ({parent})`")),
        );
        None
    }
}
