//! `contradictory-rules`: domain rules of one entity or type that nothing can meet together.
//!
//! The rules become formulas over a few variables (`translate`), and a bounded search looks for
//! values that make none of them FALSE (`solve`). Whatever is not understood becomes UNKNOWN,
//! which never makes a rule FALSE, so a search that fails is a proof.

mod formula;
mod solve;
mod term;
mod translate;

use std::sync::OnceLock;

use expressc_source::words::quoted_list;
use expressc_source::{Code, Diagnostic};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::body::ExprKind;
use crate::{Model, Name, NamedType, RuleId, RuleLabel, index_of};

/// Of more rules than this, only the nearest are looked at.
const MOST_RULES: usize = 64;
/// An entity or type with more ancestors than this is not looked at.
const DEEPEST: usize = 64;

/// The hashes of one rule's expressions, computed once for all the subtypes that inherit it.
type Hashes = OnceLock<Box<[u32]>>;

pub(super) fn run(model: &Model) -> Vec<Diagnostic> {
    let entities = model.entities.iter().filter(|(_, it)| {
        let redeclares = || it.attributes.clone().any(|it| model[it].redeclares.is_some());
        // Any other entity has just the rules and facts of its one supertype.
        !it.rules.is_empty() || it.supertypes.len() > 1 || redeclares()
    });
    let types = model.defined_types.iter().filter(|(_, it)| !it.rules.is_empty());
    let subjects = entities.map(|it| (NamedType::Entity(it.0), &it.1.name));
    let subjects: Vec<(NamedType, &Name)> = subjects
        .chain(types.map(|it| (NamedType::Defined(it.0), &it.1.name)))
        .filter(|(_, name)| model.is_named(name.span.file))
        .collect();
    let hashes: Vec<Hashes> = model.rules.values().map(|_| Hashes::new()).collect();
    let contradiction = |subject| contradiction(model, subject, &hashes);
    let found: Vec<(NamedType, &Name, Vec<RuleId>)> = subjects
        .into_par_iter()
        .filter_map(|(subject, name)| Some((subject, name, contradiction(subject)?)))
        .collect();
    let faulty: FxHashSet<NamedType> = found.iter().map(|it| it.0).collect();
    let inherits_fault = |subject| {
        nearest_first(model, subject).into_iter().skip(1).any(|it| match model.name_of(it.into()) {
            Some(name) if !model.is_named(name.span.file) => contradiction(it).is_some(),
            _ => faulty.contains(&it),
        })
    };
    let first = found.iter().filter(|it| !inherits_fault(it.0));
    first.map(|(subject, name, rules)| report(model, *subject, name, rules)).collect()
}

/// `subject`, then all that it inherits rules from.
fn nearest_first(model: &Model, subject: NamedType) -> Vec<NamedType> {
    match subject {
        NamedType::Entity(id) => {
            model[id].lineage.iter().rev().copied().map(NamedType::Entity).collect()
        }
        NamedType::Defined(id) => model.type_chain(id).map(NamedType::Defined).collect(),
    }
}

/// Some rules that cannot be met together, none of which can be left out, inherited ones first.
fn contradiction(model: &Model, subject: NamedType, hashes: &[Hashes]) -> Option<Vec<RuleId>> {
    let owners = Some(nearest_first(model, subject)).filter(|it| it.len() <= DEEPEST)?;
    let rules = owners.into_iter().flat_map(|owner| match owner {
        NamedType::Entity(id) => model[id].rules.iter().rev(),
        NamedType::Defined(id) => model[id].rules.iter().rev(),
    });
    let mut translator = translate::Translator::new(model, subject);
    let (mut ids, mut formulas) = (Vec::new(), Vec::new());
    for &rule in rules.take(MOST_RULES) {
        let body = model.body(model[rule].body);
        let &condition = body.results.first()?;
        // A rule that says just FALSE forbids the entity on purpose.
        if !body.has_errors() && !matches!(body.kind(condition), ExprKind::Logical(_)) {
            ids.push(rule);
            let hashes = hashes[index_of(rule)].get_or_init(|| term::hashes(model, body));
            formulas.push(translator.rule(term::Term { body, hashes, expr: condition }));
        }
    }
    if formulas.is_empty() {
        return None;
    }
    let core = solve::unsatisfiable_core(&translator.formulas, &formulas)?;
    Some(core.into_iter().rev().map(|position| ids[position]).collect())
}

fn report(model: &Model, subject: NamedType, name: &Name, rules: &[RuleId]) -> Diagnostic {
    let is_own = |rule: RuleId| model[rule].owner == subject.into();
    let label = |&rule: &RuleId| match &model[rule].label {
        RuleLabel::Named(label) if rules.iter().all(|&it| is_own(it)) => label.to_string(),
        _ => model.rule_name(rule),
    };
    let noun = if matches!(subject, NamedType::Entity(_)) { "instance" } else { "value" };
    let labels = quoted_list(rules.iter().map(label), "and");
    let message = match rules.len() {
        1 => format!("no {noun} of `{name}` can meet {labels}"),
        2 => format!("no {noun} of `{name}` can meet both {labels}"),
        _ => format!("no {noun} of `{name}` can meet all of {labels}"),
    };
    let (mut diagnostic, others) = match rules.split_last() {
        Some((&last, others)) if is_own(last) => {
            let when = match others.len() {
                0 => "whatever the values",
                1 => "whenever the other is met",
                _ => "whenever the others are met",
            };
            let diagnostic = Diagnostic::new(Code::ContradictoryRules, model[last].span, message);
            (diagnostic.with_label(format!("this is FALSE {when}")), others)
        }
        _ => (Diagnostic::new(Code::ContradictoryRules, name.span, message), rules),
    };
    for &rule in others {
        let what = if is_own(rule) { "this must hold" } else { "this is inherited" };
        diagnostic = diagnostic.with_related(model[rule].span, what);
    }
    diagnostic
}
