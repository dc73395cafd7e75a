//! Finds the first statements of a function that read a parameter only through one attribute.
//!
//! A function of a relationship often starts by looping over all the relationships of one of its
//! ends. No two calls have the same argument, but those statements come to the same for them all.

use expressc_model::body::{Body, BodyId, ExprKind, Slot, SlotRole, StmtId, StmtKind};
use expressc_model::{Model, Symbol};

use super::probe::is_self_contained;
use super::{Key, Plan, Step, StepId};

/// Statements that are remembered by one attribute of the first parameter, and the other
/// parameters.
#[derive(Debug)]
pub(crate) struct Preamble {
    pub owner: BodyId,
    pub attribute: Key,
    pub parameter_count: u32,
    pub block: Box<[StepId]>,
    /// The locals that they assign.
    pub outputs: Box<[u32]>,
}

pub(super) fn remember_preamble(model: &Model, body: &Body, plan: &mut Plan) {
    let Some(algorithm) = body.algorithm.filter(|&it| is_self_contained(model, it)) else { return };
    let algorithm = &model[algorithm];
    if algorithm.parameter_count == 0 || plan.probing.is_some() || plan.gathering.is_some() {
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
    let preamble = Preamble {
        owner: algorithm.body,
        attribute: Key::named(name),
        parameter_count: algorithm.parameter_count as u32,
        block: plan.block[..end].into(),
        outputs: outputs.into(),
    };
    plan.replace_steps(0..end, Step::Preamble(Box::new(preamble)));
}

/// The attribute, if the whole body reads its first parameter through that one alone.
pub(super) fn sole_attribute(body: &Body) -> Option<Key> {
    let mut name = None;
    let is_sole = body.stmts.values().all(|it| reads_only_through(body, &it.kind, &mut name));
    name.filter(|_| is_sole).map(Key::named)
}

fn changes_only_locals(body: &Body, statement: &StmtKind) -> bool {
    let is_local = |it: Slot| body.slots[it.index()].role == SlotRole::Local;
    match *statement {
        StmtKind::Assign { target, .. } => body.variable(target).is_some_and(is_local),
        StmtKind::If { .. } | StmtKind::Block(_) | StmtKind::Repeat(_) => true,
        _ => false,
    }
}

/// Whether it mentions the first parameter only to read the attribute `name`, which it sets if
/// that is still open.
fn reads_only_through(body: &Body, statement: &StmtKind, name: &mut Option<Symbol>) -> bool {
    let is_first = |it| body.variable(it) == Some(Slot(0));
    let mut pending = statement.operands();
    let places = match statement {
        StmtKind::Assign { .. } => &pending[..1],
        StmtKind::Call { .. } | StmtKind::Builtin { .. } => &pending[..],
        _ => &[],
    };
    if places.iter().any(|&it| is_first(body.root_of(it))) {
        return false;
    }
    while let Some(expr) = pending.pop() {
        match *body.kind(expr) {
            ExprKind::NamedAttribute { base, name: read } if is_first(base) => {
                if *name.get_or_insert(read) != read {
                    return false;
                }
            }
            _ if is_first(expr) => return false,
            ref kind => pending.extend(kind.operands()),
        }
    }
    true
}
