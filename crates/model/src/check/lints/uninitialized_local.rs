//! `uninitialized-local`: an initial value that reads a local which is still `?`, as in
//! `n : INTEGER := n + 1` (9.5.4).

use expressc_source::{Code, Diagnostic};

use crate::body::{Body, ExprId, ExprKind, Slot, StmtKind};
use crate::{Algorithm, BuiltinFunction};

pub(super) fn run(algorithm: &Algorithm, body: &Body) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    if body.prologue.is_empty() {
        return found;
    }
    let mut is_set = vec![false; algorithm.variables.len()];
    is_set[..algorithm.parameter_count].fill(true);
    for &statement in &body.prologue {
        let StmtKind::Assign { target, value } = body.stmts[statement].kind else { continue };
        let Some(local) = body.variable(target) else { continue };
        let reads = unguarded_parts(body, value).filter_map(|it| Some((it, body.variable(it)?)));
        let first = reads.filter(|(_, slot)| is_set.get(slot.index()) == Some(&false)).min();
        found.extend(first.map(|(read, unset)| report(algorithm, body, local, read, unset)));
        is_set[local.index()] = true;
    }
    // `a, b : t := e` has one initial value.
    found.dedup_by_key(|it| it.span);
    found
}

/// `value` and its parts, except where `?` is expected: in the first argument of NVL or EXISTS.
fn unguarded_parts(body: &Body, value: ExprId) -> impl Iterator<Item = ExprId> {
    use BuiltinFunction::{Exists, Nvl};
    let mut pending = vec![value];
    std::iter::from_fn(move || {
        let part = pending.pop()?;
        let is_guard = matches!(body.kind(part), ExprKind::Builtin { function: Nvl | Exists, .. });
        pending.extend(body.kind(part).operands().into_iter().skip(is_guard.into()));
        Some(part)
    })
}

fn report(
    algorithm: &Algorithm,
    body: &Body,
    local: Slot,
    read: ExprId,
    unset: Slot,
) -> Diagnostic {
    let [local_name, unset_name] = [local, unset].map(|it| &algorithm.variables[it.index()].name);
    let message = match local == unset {
        true => format!("the local `{local_name}` is initialised from itself"),
        false => {
            format!("`{local_name}` is initialised from `{unset_name}`, which has no value yet")
        }
    };
    Diagnostic::new(Code::UninitializedLocal, body.span(read), message)
        .with_label("this is still `?`")
        .with_related(unset_name.span, format!("`{unset_name}` is declared here"))
        .with_note("locals start as `?`, and get their initial values in the order written (9.5.4)")
}
