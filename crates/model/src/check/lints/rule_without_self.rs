//! `rule-without-self`: a domain rule that reads neither SELF nor an attribute, and so says the
//! same of every value (9.1, 9.2.2.2).

use expressc_source::{Code, Diagnostic};

use crate::body::{ExprKind, Slot};
use crate::{Declaration, Model, Rule};

pub(super) fn run(model: &Model) -> Vec<Diagnostic> {
    let named = model.rules.values().filter(|it| model.is_named(it.span.file));
    named.filter_map(|rule| fault(model, rule)).collect()
}

fn fault(model: &Model, rule: &Rule) -> Option<Diagnostic> {
    let (owner, subject, noun, clause) = match rule.owner {
        Declaration::Entity(it) => {
            (&model[it].name, "SELF or any attribute", "instance", "9.2.2.2")
        }
        Declaration::Type(it) => (&model[it].name, "SELF", "value", "9.1"),
        _ => return None,
    };
    let body = model.body(rule.body);
    // A bare attribute is bound as an attribute of SELF, and a name in error may have meant one.
    let may_read_self = |kind: &_| matches!(kind, ExprKind::Variable(Slot::SELF) | ExprKind::Error);
    if body.exprs.values().any(|it| may_read_self(&it.kind)) || body.has_errors() {
        return None;
    }
    let message = format!("this rule of `{owner}` does not mention {subject}");
    Some(
        Diagnostic::new(Code::RuleWithoutSelf, rule.span, message)
            .with_label(format!("this is the same for every {noun}"))
            .with_note(format!(
                "a domain rule must refer to the {noun} that it constrains ({clause})"
            )),
    )
}
