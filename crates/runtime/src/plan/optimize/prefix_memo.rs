//! The first statements of a function are memoised if they read an argument through one attribute.
//!
//! ```text
//! FUNCTION has_shape (usage : assembly_usage) : BOOLEAN;
//!   others := USEDIN(usage.part, 'S.ASSEMBLY_USAGE.PART');
//!   REPEAT i := 1 TO SIZEOF(others); shapes := shapes + …; END_REPEAT;
//!   … statements that read `usage` in other ways …
//! ```
//!
//! No two calls have the same `usage`, but those for one part all start with the same loop, which
//! is as long as the part has uses. So the locals that the loop leaves are remembered by
//! `usage.part`. STEP's `assembly_shape_is_defined` is written like this.

use expressc_model::body::{Slot, SlotRole, StmtId, StmtKind};
use expressc_model::{Body, BodyId};

use super::patterns::{Matcher, is_self_contained, reads_only_through};
use crate::plan::{Statement, StatementId};
use crate::{Key, Plan};

/// Statements that are remembered by one attribute of the first parameter, and the other
/// parameters.
#[derive(Debug)]
pub(crate) struct PrefixMemo {
    /// The function that they are in.
    pub owner: BodyId,
    pub attribute: Key,
    pub parameter_count: u32,
    pub block: Box<[StatementId]>,
    /// The locals that they assign.
    pub outputs: Box<[u32]>,
}

pub(super) fn apply(matcher: &Matcher, plan: &mut Plan) {
    let Matcher { model, body, .. } = *matcher;
    let Some(algorithm) = body.algorithm.filter(|&it| is_self_contained(model, it)) else { return };
    let algorithm = &model[algorithm];
    if algorithm.parameter_count == 0
        || plan.visited_set_memo.is_some()
        || plan.loop_fusion.is_some()
    {
        return;
    }
    let statements: Vec<StmtId> = body.prologue.iter().chain(&body.block).copied().collect();
    let (mut name, mut end) = (None, 0);
    for (position, statement) in statements.iter().enumerate() {
        let all = || body.statements_in(std::slice::from_ref(statement));
        let mut tried = name;
        if !all()
            .all(|it| changes_only_locals(body, it) && reads_only_through(body, it, &mut tried))
        {
            break;
        }
        name = tried;
        if all().any(|it| matches!(it, StmtKind::Repeat(_))) {
            end = position + 1;
        }
    }
    let (Some(name), 1..) = (name, end) else { return };
    let targets = body.statements_in(&statements[..end]).filter_map(|it| match *it {
        StmtKind::Assign { target, .. } => Some(body.variable(target)?.0),
        _ => None,
    });
    let mut outputs: Vec<u32> = targets.collect();
    outputs.sort_unstable();
    outputs.dedup();
    let prefix = PrefixMemo {
        owner: algorithm.body,
        attribute: Key::named(name),
        parameter_count: algorithm.parameter_count as u32,
        block: plan.block[..end].into(),
        outputs: outputs.into(),
    };
    plan.replace_statements(0..end, Statement::PrefixMemo(Box::new(prefix)));
}

fn changes_only_locals(body: &Body, statement: &StmtKind) -> bool {
    let is_local = |it: Slot| body.slots[it.index()].role == SlotRole::Local;
    match *statement {
        StmtKind::Assign { target, .. } => body.variable(target).is_some_and(is_local),
        StmtKind::If { .. } | StmtKind::Block(_) | StmtKind::Repeat(_) => true,
        _ => false,
    }
}
