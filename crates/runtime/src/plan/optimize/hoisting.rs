//! A part of a QUERY's condition that does not depend on the element is evaluated once.
//!
//! ```text
//! QUERY(s <* segments | s.dim <> segments[1].dim)
//! ```
//!
//! Here `segments[1].dim` is hoisted, as in IFC's rule `IfcCompositeCurve.SameDim`. It is evaluated
//! when it is first needed, so a part that would fail is still not reached for an empty source.

use expressc_model::body::{ExprId, ExprKind, Slot, SlotRole};
use expressc_model::{Body, index_of};

use super::patterns::Matcher;
use crate::Plan;
use crate::plan::Node;

/// A set of enclosing QUERYs is a `u64` with one bit for each depth, so this many can nest.
const MAX_DEPTH: usize = 64;

/// `tests` are those of tracked variables. Each records what it asks, so none may be skipped.
pub(super) fn apply(matcher: &Matcher, tests: &[ExprId], plan: &mut Plan) {
    let Matcher { body, analysis, .. } = *matcher;
    let Some(nesting) = Nesting::new(body) else { return };
    let has_test = |expr| !tests.is_empty() && body.parts_of(expr).any(|it| tests.contains(&it));
    let variation = nesting.variation(body);
    let level = |expr: ExprId| MAX_DEPTH - variation[index_of(expr)].leading_zeros() as usize;
    // For an expression inside one that is hoisted already, the depth of the QUERY that it left.
    let mut covered: Vec<Option<usize>> = vec![None; body.exprs.len()];
    let mut resets: Vec<(Slot, u32)> = Vec::new();
    for (id, expr) in body.exprs.iter().rev() {
        let (queries, mut cover) = (nesting.around(id), covered[index_of(id)]);
        let is_worthwhile = analysis.sizes[index_of(id)] > 2
            || analysis.efforts[index_of(id)] > 10
            || matches!(expr.kind, ExprKind::NamedAttribute { .. });
        let is_free = level(id) < queries.len() && cover.is_none_or(|depth| level(id) < depth);
        if is_worthwhile
            && is_free
            && !analysis.has_effects[index_of(queries[level(id)].0)]
            && !matches!(plan.node(id.into()), Node::Cached(..))
            && !has_test(id)
        {
            let slot = plan.frame_size;
            plan.frame_size += 1;
            plan.wrap(id.into(), |inner| Node::Hoisted(slot, inner));
            resets.push((queries[level(id)].1, slot));
            cover = Some(level(id));
        }
        for operand in expr.kind.operands() {
            let is_condition =
                matches!(expr.kind, ExprKind::Query { condition, .. } if condition == operand);
            covered[index_of(operand)] = cover.filter(|_| !is_condition);
        }
    }
    resets.sort_unstable();
    for node in &mut plan.nodes {
        if let Node::Query(query) | Node::Count(query) = node {
            let own = &resets[resets.partition_point(|it| it.0.0 < query.variable)..];
            query.rewrites.hoisted =
                own.iter().take_while(|it| it.0.0 == query.variable).map(|it| it.1).collect();
        }
    }
}

/// Which QUERY conditions each expression lies in.
struct Nesting {
    /// The innermost QUERY, for each expression.
    innermost: Vec<Option<(ExprId, Slot)>>,
    /// For each QUERY variable.
    depths: Vec<Option<usize>>,
}

impl Nesting {
    /// `None` if there is no QUERY, if they nest too deeply, or if an ALIAS uses one
    /// expression in several places.
    fn new(body: &Body) -> Option<Nesting> {
        body.slots.iter().find(|it| it.role == SlotRole::QueryVariable)?;
        let mut nesting = Nesting {
            innermost: vec![None; body.exprs.len()],
            depths: vec![None; body.slots.len()],
        };
        let mut has_parent = vec![false; body.exprs.len()];
        for (id, expr) in body.exprs.iter().rev() {
            let around = nesting.innermost[index_of(id)];
            for operand in expr.kind.operands() {
                if std::mem::replace(&mut has_parent[index_of(operand)], true) {
                    return None;
                }
                nesting.innermost[index_of(operand)] = around;
            }
            if let ExprKind::Query { variable, condition, .. } = expr.kind {
                let depth =
                    around.and_then(|it| nesting.depths[it.1.index()]).map_or(0, |depth| depth + 1);
                nesting.depths[variable.index()] =
                    Some(Some(depth).filter(|&depth| depth < MAX_DEPTH)?);
                nesting.innermost[index_of(condition)] = Some((id, variable));
            }
        }
        Some(nesting)
    }

    /// The QUERYs whose conditions hold `expr`, outermost first.
    fn around(&self, expr: ExprId) -> Vec<(ExprId, Slot)> {
        let mut queries: Vec<_> = std::iter::successors(self.innermost[index_of(expr)], |it| {
            self.innermost[index_of(it.0)]
        })
        .collect();
        queries.reverse();
        queries
    }

    /// For each expression, the depths of the QUERYs outside it whose variables it reads.
    fn variation(&self, body: &Body) -> Vec<u64> {
        let bit = |slot: Slot| self.depths[slot.index()].map_or(0, |depth| 1 << depth);
        let mut variation: Vec<u64> = Vec::with_capacity(body.exprs.len());
        for expr in body.exprs.values() {
            let inner =
                expr.kind.operands().iter().fold(0, |bits, &it| bits | variation[index_of(it)]);
            variation.push(match expr.kind {
                ExprKind::Variable(slot) => bit(slot),
                ExprKind::Query { variable, .. } => inner & !bit(variable),
                _ => inner,
            });
        }
        variation
    }
}
