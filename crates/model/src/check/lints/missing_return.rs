//! `missing-return`: a function that can reach its end, and then gives `?` (9.5.1).

use expressc_source::{Code, Diagnostic};

use super::flow::{Flow, FullCase};
use crate::body::{Body, StmtId, StmtKind};
use crate::{Algorithm, AlgorithmKind, Model};

pub(super) fn run(model: &Model, function: &Algorithm, body: &Body) -> Option<Diagnostic> {
    // A statement in error may have been meant as a RETURN.
    let has_error = || body.stmts.values().any(|it| matches!(it.kind, StmtKind::Error));
    if !matches!(function.kind, AlgorithmKind::Function { .. }) {
        return None;
    }
    // Most functions end in a RETURN, which spares following their paths.
    if body.block.last().is_some_and(|&it| matches!(body.stmts[it].kind, StmtKind::Return(_))) {
        return None;
    }
    let flow = Flow::of(model, body, FullCase::AlwaysMatches);
    // An empty body is a syntax error.
    if !flow.completes(&body.block) || body.block.is_empty() || has_error() {
        return None;
    }
    let message = format!("`{}` can end without RETURN", function.name);
    let diagnostic = Diagnostic::new(Code::MissingReturn, function.name.span, message)
        .with_label("some path reaches its end")
        .with_note("its value is then `?`; if that is meant, end it with `RETURN (?);`");
    let Some(last) = last_on_open_path(body, &flow) else { return Some(diagnostic) };
    let (span, why) = match &body.stmts[last].kind {
        StmtKind::If { condition, .. } => (body.span(*condition), "when this is not TRUE"),
        StmtKind::Case { selector, .. } => (body.span(*selector), "when no label matches this"),
        StmtKind::Repeat(_) => (keyword(body, last, "REPEAT"), "after this loop"),
        _ => (body.file.span(body.stmts[last].range), "after this statement"),
    };
    Some(diagnostic.with_related(span, format!("nothing is returned {why}")))
}

fn keyword(body: &Body, statement: StmtId, word: &str) -> expressc_source::Span {
    let start = body.stmts[statement].range.start as usize;
    body.file.span((start..start + word.len()).into())
}

/// The last statement on some path that reaches the end of the function.
fn last_on_open_path(body: &Body, flow: &Flow) -> Option<StmtId> {
    let last_of_open = |block: &[StmtId]| block.last().copied().filter(|_| flow.completes(block));
    let inner = |&statement: &StmtId| match &body.stmts[statement].kind {
        StmtKind::Block(block) => last_of_open(block),
        StmtKind::If { then, otherwise, .. } => last_of_open(otherwise).or(last_of_open(then)),
        case @ StmtKind::Case { .. } => case.children().chunks(1).find_map(last_of_open),
        _ => None,
    };
    std::iter::successors(body.block.last().copied(), inner).last()
}
