//! `contradictory-rules`: domain rules of one entity or type that nothing can meet together.
//!
//! The rules become formulas over a few variables (`translate`), and a bounded search looks for
//! values that make none of them FALSE (`solve`). Whatever is not understood becomes UNKNOWN,
//! which never makes a rule FALSE, so a search that fails is a proof.

mod formula;
mod solve;
mod summary;
mod term;
mod translate;

use std::borrow::Cow;
use std::sync::OnceLock;

use expressc_source::words::quoted_list;
use expressc_source::{Code, Diagnostic};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use self::summary::Summary;
use self::term::Term;
use self::translate::{MOST_FORMULAS, Translator};
use crate::body::{Body, BodyId, BodySource, ExprId, ExprKind, Purpose};
use crate::{Model, Name, NamedType, RuleId, RuleLabel, index_of};

/// Of more rules than this, only the nearest are looked at.
const MOST_RULES: usize = 64;
/// An entity or type with more ancestors than this is not looked at.
const DEEPEST: usize = 64;
/// Small jobs keep all the threads busy to the end.
const SUBJECTS_PER_JOB: usize = 128;

pub(super) struct ContradictoryRules<'m> {
    model: &'m Model,
    /// By body, for all the subtypes that inherit a rule. `None` for a rule that is not looked at.
    studied: Vec<OnceLock<Option<Box<Studied<'m>>>>>,
}

struct Studied<'m> {
    body: &'m Body,
    condition: ExprId,
    hashes: Box<[u32]>,
    /// For the entity or type that declares the rule.
    summary: Summary,
}

impl Studied<'_> {
    fn condition(&self) -> Term<'_> {
        Term { body: self.body, hashes: &self.hashes, expr: self.condition }
    }
}

/// A rule that the subject has or inherits.
struct Candidate<'s> {
    id: RuleId,
    owner: NamedType,
    studied: &'s Studied<'s>,
    /// Owned if a redeclaration makes the rule differ from what it is for its owner.
    summary: Cow<'s, Summary>,
}

impl<'m> ContradictoryRules<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self { model, studied: model.bodies.values().map(|_| OnceLock::new()).collect() }
    }

    pub fn visit(&self, body: BodyId) {
        if let BodySource::Expression { purpose: Purpose::Rule, .. } =
            self.model.bodies[body].source
        {
            self.study(body);
        }
    }

    pub fn finish(self) -> Vec<Diagnostic> {
        let model = self.model;
        let entities = model.entities.iter().map(|it| NamedType::Entity(it.0));
        let subjects =
            entities.chain(model.defined_types.iter().map(|it| NamedType::Defined(it.0)));
        let check = |subject: NamedType| {
            let name = model.name_of(subject.into()).filter(|it| model.is_named(it.span.file))?;
            let rules = adds_something(model, subject).then(|| self.contradiction(subject))??;
            Some((subject, name, rules))
        };
        let found: Vec<(NamedType, &Name, Vec<RuleId>)> = Vec::from_iter(subjects)
            .into_par_iter()
            .with_max_len(SUBJECTS_PER_JOB)
            .filter_map(check)
            .collect();
        let faulty: FxHashSet<NamedType> = found.iter().map(|it| it.0).collect();
        let inherits_fault = |subject| {
            nearest_first(model, subject).into_iter().skip(1).any(|it| {
                match model.name_of(it.into()) {
                    Some(name) if !model.is_named(name.span.file) => {
                        self.contradiction(it).is_some()
                    }
                    _ => faulty.contains(&it),
                }
            })
        };
        let first = found.iter().filter(|it| !inherits_fault(it.0));
        first.map(|(subject, name, rules)| report(model, *subject, name, rules)).collect()
    }

    fn study(&self, id: BodyId) -> Option<&Studied<'m>> {
        let study = || {
            let body = self.model.body(id);
            let &condition = body.results.first()?;
            // A rule that says just FALSE forbids the entity on purpose.
            if body.has_errors() || matches!(body.kind(condition), ExprKind::Logical(_)) {
                return None;
            }
            let hashes = term::hashes(self.model, body);
            let term = Term { body, hashes: &hashes, expr: condition };
            let summary = Summary::of(self.model, body.subject?, term);
            Some(Box::new(Studied { body, condition, hashes, summary }))
        };
        self.studied[index_of(id)].get_or_init(study).as_deref()
    }

    /// Some rules that cannot be met together, none of which can be left out, inherited ones first.
    /// It may give `None` if an ancestor of `subject` has that contradiction too.
    fn contradiction(&self, subject: NamedType) -> Option<Vec<RuleId>> {
        let model = self.model;
        let owners = Some(nearest_first(model, subject)).filter(|it| it.len() <= DEEPEST)?;
        let rules = owners.iter().flat_map(|&owner| {
            let rules = match owner {
                NamedType::Entity(id) => &model[id].rules,
                NamedType::Defined(id) => &model[id].rules,
            };
            rules.iter().rev().map(move |&id| (id, owner))
        });
        let candidate = |(id, owner): (RuleId, NamedType)| {
            let studied = self.study(model[id].body)?;
            let summary = match owner == subject || studied.summary.holds_for(model, subject) {
                true => Cow::Borrowed(&studied.summary),
                false => Cow::Owned(Summary::of(model, subject, studied.condition())),
            };
            Some(Candidate { id, owner, studied, summary })
        };
        let count = rules.clone().count();
        let mut candidates = Vec::with_capacity(count.min(MOST_RULES));
        candidates.extend(rules.take(MOST_RULES).filter_map(candidate));
        // Past these limits, what is seen of one rule depends on the others.
        if count <= MOST_RULES
            && candidates.iter().map(|it| it.summary.size).sum::<usize>() < MOST_FORMULAS
        {
            drop_harmless(&mut candidates);
            if is_all_inherited(model, subject, &candidates) {
                return None;
            }
        }
        let mut translator = Translator::new(model, subject);
        let formulas: Vec<_> =
            candidates.iter().map(|it| translator.rule(it.studied.condition())).collect();
        let core = solve::unsatisfiable_core(&translator.formulas, &formulas)?;
        Some(core.into_iter().rev().map(|position| candidates[position].id).collect())
    }
}

/// False if `subject` has just the rules and facts of its one supertype or underlying type.
fn adds_something(model: &Model, subject: NamedType) -> bool {
    match subject {
        NamedType::Entity(id) => {
            let entity = &model[id];
            let redeclares = || entity.attributes.clone().any(|it| model[it].redeclares.is_some());
            !entity.rules.is_empty() || entity.supertypes.len() > 1 || redeclares()
        }
        NamedType::Defined(id) => !model[id].rules.is_empty(),
    }
}

/// Drops the rules that can be met and share no term with another.
fn drop_harmless(candidates: &mut Vec<Candidate>) {
    let mut terms: SmallVec<[u32; 64]> = SmallVec::new();
    candidates.iter().for_each(|it| terms.extend_from_slice(&it.summary.terms));
    terms.sort_unstable();
    let is_shared = |term: &u32| terms.get(terms.partition_point(|it| it < term) + 1) == Some(term);
    candidates.retain(|it| it.summary.is_refuted || it.summary.terms.iter().any(is_shared));
}

/// Whether one ancestor of `subject` has all the `candidates` just as they are here.
fn is_all_inherited(model: &Model, subject: NamedType, candidates: &[Candidate]) -> bool {
    let Some(nearest) = candidates.first().map(|it| it.owner) else { return true };
    let above = nearest_first(model, nearest);
    nearest != subject
        && candidates
            .iter()
            .all(|it| matches!(it.summary, Cow::Borrowed(_)) && above.contains(&it.owner))
}

/// `subject`, then all that it inherits rules from.
fn nearest_first(model: &Model, subject: NamedType) -> SmallVec<[NamedType; 16]> {
    match subject {
        NamedType::Entity(id) => {
            model[id].lineage.iter().rev().copied().map(NamedType::Entity).collect()
        }
        NamedType::Defined(id) => model.type_chain(id).map(NamedType::Defined).collect(),
    }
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
