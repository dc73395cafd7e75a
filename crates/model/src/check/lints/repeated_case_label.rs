//! `repeated-case-label`: a label that an earlier one always takes first (13.4).

use expressc_source::{Code, Diagnostic, Span};
use rustc_hash::FxHashMap;

use crate::body::{Body, ExprId, ExprKind, StmtKind};
use crate::{DefinedId, Logical, Model, Symbol};

/// A label's value, as far as `=` tells values apart.
#[derive(PartialEq, Eq, Hash)]
enum Value<'m> {
    Integer(i64),
    /// The bits of a REAL that is no whole number.
    Real(u64),
    String(&'m str),
    Binary(&'m [bool]),
    Logical(Logical),
    Item(DefinedId, Symbol),
    /// The same text has the same value, since nothing has side effects.
    Text(&'m str),
}

pub(super) fn run(model: &Model, body: &Body, found: &mut Vec<Diagnostic>) {
    for statement in body.stmts.values() {
        let StmtKind::Case { actions, .. } = &statement.kind else { continue };
        let mut seen = FxHashMap::default();
        for &label in actions.iter().flat_map(|it| &it.labels) {
            let Some(value) = value_of(model, body, label) else { continue };
            let first = *seen.entry(value).or_insert(label);
            if first != label {
                found.push(report(body.span(label), body.span(first)));
            }
        }
    }
}

fn value_of<'m>(model: &'m Model, body: &'m Body, label: ExprId) -> Option<Value<'m>> {
    let (written_in, value) = model.through_constants(body, label);
    Some(match *written_in.kind(value) {
        ExprKind::Integer(value) => Value::Integer(value),
        ExprKind::Real(value) if value == value as i64 as f64 => Value::Integer(value as i64),
        ExprKind::Real(value) => Value::Real(value.to_bits()),
        ExprKind::String(ref text) => Value::String(text),
        ExprKind::Binary(ref bits) => Value::Binary(bits),
        ExprKind::Logical(value) => Value::Logical(value),
        ExprKind::Item { ty, name } => Value::Item(model.first_base(ty), name),
        ExprKind::Error => return None,
        _ => Value::Text(model.text(body.span(label))),
    })
}

fn report(label: Span, first: Span) -> Diagnostic {
    Diagnostic::new(Code::RepeatedCaseLabel, label, "this CASE already has a label with this value")
        .with_label("never chosen")
        .with_related(first, "this one comes first")
}
