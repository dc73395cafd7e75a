//! Replaces common shapes of expression by nodes that give the same value with less work.

use std::sync::atomic::{AtomicU32, Ordering};

use expressc_model::body::{Body, Element, ExprId, ExprKind, Slot, StmtKind};
use expressc_model::{BuiltinFunction, Operator, index_of};
use expressc_source::FileId;

use super::lower::{Facts, renaming_type};
use super::{Context, Key, Node, NodeId, Plan, Uses, probe, sieve};

/// Names a part of a plan, so that an evaluator can keep what it has learnt of it.
pub(super) fn fresh_number() -> u32 {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

pub(super) fn fixed(inner: NodeId) -> Node {
    Node::Fixed(fresh_number(), inner)
}

struct Rewriter<'a> {
    context: &'a Context,
    body: &'a Body,
    facts: &'a Facts,
}

pub(super) fn rewrite(context: &Context, body: &Body, facts: &Facts, plan: &mut Plan) {
    let rewriter = Rewriter { context, body, facts };
    for (id, expr) in body.exprs.iter() {
        if let Node::Query(query) = &mut plan.nodes[index_of(id)] {
            query.join = probe::join(context.model(), body, facts, id);
            query.sieve = sieve::sieve(body, facts, id);
        } else if let Some(node) = rewriter.node(&expr.kind, plan) {
            plan.nodes[index_of(id)] = node;
        } else if body.file != FileId::INPUT && rewriter.is_fixed_initializer(&expr.kind) {
            plan.wrap(id.into(), fixed);
        }
    }
    for stmt in body.stmts.values() {
        if let Some((expr, slot)) = rewriter.last_read(&stmt.kind) {
            plan.nodes[index_of(expr)] = Node::Take(slot.0);
        }
    }
}

impl Rewriter<'_> {
    fn node(&self, kind: &ExprKind, plan: &Plan) -> Option<Node> {
        let model = self.context.model();
        match *kind {
            ExprKind::Attribute { base, attribute } => {
                self.attribute(base, Key::declared(model, attribute))
            }
            ExprKind::NamedAttribute { base, name } => self.attribute(base, Key::named(name)),
            ExprKind::Operation { operator, left, right } => self.operation(operator, left, right),
            ExprKind::Index { base, index } if !self.facts.has_effects[index_of(index)] => {
                match *self.body.kind(base) {
                    ExprKind::Variable(slot) => Some(Node::VariableElement(slot.0, index.into())),
                    _ => None,
                }
            }
            ExprKind::Builtin { function: BuiltinFunction::SizeOf, ref arguments } => {
                match plan.node(arguments[0].into()) {
                    // QUERY on an ARRAY keeps its size, which `Count` minds.
                    Node::Query(query) => Some(Node::Count(query.clone())),
                    _ => self.count_types(arguments[0]),
                }
            }
            ExprKind::Builtin { function: BuiltinFunction::UsedIn, ref arguments } => {
                let uses = match self.string(arguments[1])? {
                    "" => Uses::All,
                    role => self.context.role_named(role).map_or(Uses::UnknownRole, Uses::In),
                };
                Some(Node::UsedIn(arguments[0].into(), uses))
            }
            _ => None,
        }
    }

    fn attribute(&self, base: ExprId, key: Key) -> Option<Node> {
        match *self.body.kind(base) {
            ExprKind::Variable(slot) => Some(Node::VariableAttribute(slot.0, key)),
            ExprKind::Group { base, entity } => {
                Some(Node::GroupAttribute(base.into(), entity, key))
            }
            _ => None,
        }
    }

    fn operation(&self, operator: Operator, left: ExprId, right: ExprId) -> Option<Node> {
        match operator {
            Operator::And if self.is_better_second(left, right) => {
                Some(Node::And(right.into(), left.into()))
            }
            Operator::Or if self.is_better_second(left, right) => {
                Some(Node::Or(right.into(), left.into()))
            }
            Operator::In => {
                let value = self.typeof_argument(right)?;
                Some(match self.string(left) {
                    Some(name) => Node::HasType(value, self.context.type_named(name)),
                    None => Node::HasTypeNamed { name: left.into(), value },
                })
            }
            Operator::Multiply => {
                Some(Node::CommonTypes { names: left.into(), value: self.typeof_argument(right)? })
            }
            Operator::Equal | Operator::InstanceEqual => {
                Some(Node::SameTypes(self.typeof_argument(left)?, self.typeof_argument(right)?))
            }
            _ => None,
        }
    }

    /// Authors put a guard first, so only a costly side gives way, and only to a far cheaper one.
    fn is_better_second(&self, left: ExprId, right: ExprId) -> bool {
        let effort = |it| self.facts.efforts[index_of(it)];
        let has_effects =
            self.facts.has_effects[index_of(left)] || self.facts.has_effects[index_of(right)];
        !has_effects && effort(right) < 30 && effort(left) > 100
    }

    fn count_types(&self, intersection: ExprId) -> Option<Node> {
        let ExprKind::Operation { operator: Operator::Multiply, left, right } =
            *self.body.kind(intersection)
        else {
            return None;
        };
        let (value, names) = [(left, right), (right, left)]
            .into_iter()
            .find_map(|(a, b)| Some((self.typeof_argument(a)?, b)))?;
        let ExprKind::Initializer(elements) = self.body.kind(names) else { return None };
        let names =
            elements.iter().map(|it| self.string(it.value).filter(|_| it.repetition.is_none()));
        let mut names: Vec<&str> = names.collect::<Option<_>>()?;
        names.sort_unstable();
        names.dedup();
        Some(Node::CountTypes(
            value,
            names.into_iter().filter_map(|it| self.context.type_named(it)).collect(),
        ))
    }

    fn typeof_argument(&self, expr: ExprId) -> Option<NodeId> {
        match self.body.kind(expr) {
            ExprKind::Builtin { function: BuiltinFunction::TypeOf, arguments }
                if renaming_type(self.context, self.body, arguments[0]).is_none() =>
            {
                Some(arguments[0].into())
            }
            _ => None,
        }
    }

    fn string(&self, expr: ExprId) -> Option<&str> {
        match self.body.kind(expr) {
            ExprKind::String(text) => Some(text),
            _ => None,
        }
    }

    fn is_fixed_initializer(&self, kind: &ExprKind) -> bool {
        let is_literal = |it: &Element| {
            it.repetition.is_none()
                && matches!(
                    self.body.kind(it.value),
                    ExprKind::String(_)
                        | ExprKind::Item { .. }
                        | ExprKind::Integer(_)
                        | ExprKind::Real(_)
                )
        };
        matches!(kind, ExprKind::Initializer(elements) if  elements.iter().all(is_literal))
    }

    /// The `s` of `s := s + x`, whose value may be moved instead of shared.
    fn last_read(&self, kind: &StmtKind) -> Option<(ExprId, Slot)> {
        let StmtKind::Assign { target, value } = *kind else { return None };
        let ExprKind::Variable(slot) = *self.body.kind(target) else { return None };
        let (mut first, mut others) = (value, Vec::new());
        while let ExprKind::Operation {
            operator: Operator::Add | Operator::Subtract,
            left,
            right,
        } = *self.body.kind(first)
        {
            others.push(right);
            first = left;
        }
        let is_slot =
            |it: ExprId| matches!(*self.body.kind(it), ExprKind::Variable(read) if read == slot);
        // A computed bound of the variable's type may read the variable.
        let has_bounds = self.body.slots[slot.index()]
            .declared
            .is_some_and(|ty| self.context.model().bodies_in(ty).next().is_some());
        if !is_slot(first) || has_bounds || self.facts.has_effects[index_of(value)] {
            return None;
        }
        while let Some(other) = others.pop() {
            if is_slot(other) {
                return None;
            }
            others.extend(self.body.kind(other).operands());
        }
        Some((first, slot))
    }
}
