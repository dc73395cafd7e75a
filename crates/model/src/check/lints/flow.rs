//! Which statements can pass control to the one after them.

use la_arena::ArenaMap;
use rustc_hash::FxHashSet;

use crate::body::{Body, CaseAction, ExprId, ExprKind, Repeat, StmtId, StmtKind};
use crate::{Form, Logical, Model, Symbol};

/// How to treat a CASE that has no OTHERWISE, but has a label for each value of its selector.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FullCase {
    AlwaysMatches,
    /// The selector may still be `?`.
    MayMatchNothing,
}

#[derive(Clone, Copy)]
struct Exits {
    to_next: bool,
    by_escape: bool,
    by_skip: bool,
}

pub(super) struct Flow {
    exits: ArenaMap<StmtId, Exits>,
}

impl Flow {
    pub fn of(model: &Model, body: &Body, full_case: FullCase) -> Flow {
        let mut flow = Flow { exits: ArenaMap::with_capacity(body.stmts.len()) };
        for (id, statement) in body.stmts.iter() {
            let children = statement.kind.children();
            let (mut escapes, mut skips) = (false, false);
            for &child in children.as_slice() {
                escapes |= flow.exits[child].by_escape;
                skips |= flow.exits[child].by_skip;
            }
            let to_next = match &statement.kind {
                StmtKind::Return(_) | StmtKind::Escape | StmtKind::Skip => false,
                StmtKind::Block(block) => flow.completes(block),
                StmtKind::If { then, otherwise, .. } => {
                    flow.completes(then) || flow.completes(otherwise)
                }
                StmtKind::Case { selector, actions, otherwise } => {
                    let always_matches = otherwise.is_some()
                        || full_case == FullCase::AlwaysMatches
                            && labels_every_value(model, body, *selector, actions);
                    !always_matches || children.iter().any(|&it| flow.completes(&[it]))
                }
                StmtKind::Repeat(repeat) => {
                    escapes || may_end(body, repeat, skips || flow.completes(&repeat.body))
                }
                _ => true,
            };
            let (by_escape, by_skip) = match statement.kind {
                StmtKind::Escape => (true, false),
                StmtKind::Skip => (false, true),
                StmtKind::Repeat(_) => (false, false),
                _ => (escapes, skips),
            };
            flow.exits.insert(id, Exits { to_next, by_escape, by_skip });
        }
        flow
    }

    /// Whether control can pass through all of `block`.
    pub fn completes(&self, block: &[StmtId]) -> bool {
        block.iter().all(|&it| self.exits[it].to_next)
    }
}

/// Whether the controls of `repeat` can end it.
fn may_end(body: &Body, repeat: &Repeat, reaches_until: bool) -> bool {
    let is_always = |condition: Option<ExprId>, value| {
        condition.is_none_or(|it| matches!(*body.kind(it), ExprKind::Logical(it) if it == value))
    };
    repeat.increment.is_some()
        || !is_always(repeat.while_condition, Logical::True)
        || reaches_until && !is_always(repeat.until_condition, Logical::False)
}

fn labels_every_value(
    model: &Model,
    body: &Body,
    selector: ExprId,
    actions: &[CaseAction],
) -> bool {
    let labels = || actions.iter().flat_map(|it| &it.labels).map(|&it| body.kind(it));
    let has = |value| labels().any(|it| matches!(*it, ExprKind::Logical(it) if it == value));
    match model.form(body.exprs[selector].ty) {
        Form::Boolean => has(Logical::True) && has(Logical::False),
        Form::Logical => has(Logical::True) && has(Logical::False) && has(Logical::Unknown),
        Form::Enumeration(ty) => {
            let labelled: FxHashSet<Symbol> = labels()
                .filter_map(|label| match *label {
                    ExprKind::Item { name, .. } => Some(name),
                    _ => None,
                })
                .collect();
            model[ty].is_incomplete
                || model.items_among(ty, &|_| true).iter().all(|it| labelled.contains(&it.symbol))
        }
        _ => false,
    }
}
