//! Lets the evaluator walk a tree of any height without a check of the stack at every node.
//!
//! A check is put on every path down the tree, once in every few levels.

use expressc_model::body::ExprKind;
use expressc_model::{Body, BuiltinFunction, Operator, index_of};

use super::{Node, Statement};
use crate::Plan;

/// The levels of a tree that lie between two checks of the stack.
const LEVELS_PER_CHECK: u32 = 12;

/// Puts a [`Node::StackCheck`] or [`Statement::StackCheck`] wherever a tree has grown tall since
/// the last one.
pub(super) fn insert(body: &Body, plan: &mut Plan) {
    let mut heights: Vec<u32> = Vec::with_capacity(body.exprs.len());
    for (id, expr) in body.exprs.iter() {
        let height =
            expr.kind.operands().iter().map(|&it| heights[index_of(it)]).max().unwrap_or(0) + 1;
        // A rewritten parent may read the operands of these directly, and so skip their check.
        let may_be_fused = matches!(
            expr.kind,
            ExprKind::Group { .. }
                | ExprKind::Query { .. }
                | ExprKind::Builtin { function: BuiltinFunction::TypeOf, .. }
                | ExprKind::Operation { operator: Operator::Multiply | Operator::Combine, .. }
                | ExprKind::Construct { .. }
        );
        if height >= LEVELS_PER_CHECK {
            plan.wrap(id.into(), Node::StackCheck);
        }
        heights.push(if height >= LEVELS_PER_CHECK && !may_be_fused { 0 } else { height });
    }
    heights.clear();
    for (id, stmt) in body.stmts.iter() {
        let height =
            stmt.kind.children().iter().map(|&it| heights[index_of(it)]).max().unwrap_or(0) + 1;
        if height == LEVELS_PER_CHECK {
            plan.wrap_statement(id.into(), Statement::StackCheck);
        }
        heights.push(height % LEVELS_PER_CHECK);
    }
}
