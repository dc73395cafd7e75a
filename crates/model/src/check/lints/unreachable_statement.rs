//! `unreachable-statement`: a statement after one that never passes control on.

use expressc_source::{Code, Diagnostic};

use super::flow::{Flow, FullCase};
use crate::Model;
use crate::body::{Body, Stmt, StmtId, StmtKind};

pub(super) fn run(model: &Model, body: &Body, found: &mut Vec<Diagnostic>) {
    let flow = Flow::of(model, body, FullCase::MayMatchNothing);
    let mut check = |block: &[StmtId]| found.extend(first_unreachable(body, &flow, block));
    check(&body.block);
    for statement in body.stmts.values() {
        match &statement.kind {
            StmtKind::Block(block) => check(block),
            StmtKind::Repeat(repeat) => check(&repeat.body),
            StmtKind::If { then, otherwise, .. } => {
                check(then);
                check(otherwise);
            }
            _ => {}
        }
    }
}

fn first_unreachable(body: &Body, flow: &Flow, block: &[StmtId]) -> Option<Diagnostic> {
    let position = block.iter().position(|&it| !flow.completes(&[it]))?;
    let is_empty = |it: &&Stmt| matches!(&it.kind, StmtKind::Block(block) if block.is_empty());
    let mut after = block[position + 1..].iter().map(|&it| &body.stmts[it]);
    let (last, dead) = (&body.stmts[block[position]], after.find(|it| !is_empty(it))?);
    let is_jump = matches!(last.kind, StmtKind::Return(_) | StmtKind::Escape | StmtKind::Skip);
    // Authors add a last RETURN after branches that all return, to be safe.
    if !is_jump && matches!(dead.kind, StmtKind::Return(_)) {
        return None;
    }
    let why = if is_jump { "control leaves here" } else { "no path leads past this" };
    Some(
        Diagnostic::new(
            Code::UnreachableStatement,
            body.file.span(dead.range),
            "this statement can never run",
        )
        .with_label("unreachable")
        .with_related(body.file.span(last.range), why),
    )
}
