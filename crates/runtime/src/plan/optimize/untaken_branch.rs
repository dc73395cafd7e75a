//! A variable that a loop reads only in a branch is no input while that branch is not taken.
//!
//! ```text
//! REPEAT i := 1 TO SIZEOF(links);
//!   IF links[i].parent IN parents THEN … USEDIN(usage, …) … END_IF;
//! END_REPEAT;
//! ```
//!
//! `usage` differs in every call, but for most calls no link passes the test. So `usage` is tracked
//! (see `read_set.rs`), and a masked run that enters the branch is given up. The last loop of
//! `assembly_shape_is_defined` in AP214 is written like this.

use expressc_model::body::{Slot, StmtId, StmtKind};
use expressc_model::index_of;

use super::memo::{Input, Memoized};
use super::patterns::Matcher;
use super::read_set::Tracked;
use crate::Plan;
use crate::plan::{Statement, StatementId};

/// Tracks the inputs of a loop that are instances, and are mentioned only in the branches of an IF.
pub(super) fn apply(matcher: &Matcher, id: StmtId, memoized: &mut Memoized, plan: &mut Plan) {
    // Results may be shared already among instances of which only an attribute is read.
    let is_of_one_instance = |&&(slot, input): &&(u32, Input)| {
        let form = matcher.model.form(matcher.body.slots[slot as usize].ty);
        matches!(input, Input::Whole | Input::Users)
            && matcher.is_instance(form)
            && !memoized.outputs.contains(&slot)
    };
    let slots: Vec<u32> =
        memoized.inputs.iter().filter(is_of_one_instance).map(|it| it.0).collect();
    for slot in slots {
        if let Some(branches) = branches_with(matcher, id, Slot(slot)) {
            branches.into_iter().for_each(|it| guard(plan, it, slot));
            memoized.inputs.retain(|it| it.0 != slot);
            memoized.tracked.push(Tracked { slot, ..Tracked::default() });
        }
    }
}

/// An IF, and whether its THEN or its ELSE is meant.
type Branch = (StmtId, bool);

/// The outermost branches in `statement` that mention `slot`. `None` if anything else does.
fn branches_with(matcher: &Matcher, statement: StmtId, slot: Slot) -> Option<Vec<Branch>> {
    let (mut branches, mut pending) = (Vec::new(), vec![statement]);
    while let Some(id) = pending.pop() {
        let kind = &matcher.body.stmts[id].kind;
        // An inner loop may be remembered, and would then skip its branches.
        let is_inner_loop = id != statement && matches!(kind, StmtKind::Repeat(_));
        let read =
            if is_inner_loop { matcher.expressions_in(&[id]) } else { kind.operands().to_vec() };
        if matcher.free_variables(&read).contains(&slot) {
            return None;
        }
        let StmtKind::If { then, otherwise, .. } = kind else {
            pending.extend(kind.children());
            continue;
        };
        for (block, is_then) in [(then, true), (otherwise, false)] {
            if matcher.free_variables(&matcher.expressions_in(block)).contains(&slot) {
                branches.push((id, is_then));
            }
        }
    }
    Some(branches)
}

fn guard(plan: &mut Plan, (id, is_then): Branch, slot: u32) {
    let guard = plan.add_statement(Statement::NeedsRealValue(slot), StatementId::from(id));
    if let Statement::If { then, otherwise, .. } = &mut plan.statements[index_of(id)] {
        let block = if is_then { then } else { otherwise };
        *block = [guard].into_iter().chain(block.iter().copied()).collect();
    }
}
