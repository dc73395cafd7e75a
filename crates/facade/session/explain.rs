//! Why one rule has its verdict, whether it holds or not.

use std::sync::atomic::AtomicBool;

use expressc_model::{AlgorithmKind, Declaration, Logical, RuleId};
use expressc_runtime::{Evaluator, Value};
use expressc_source::words::{nearest, quoted_list};
use expressc_source::{Code, Severity};
use expressc_validate::global_rule_limits;

use super::Session;
use crate::input_errors::failure_error;
use crate::inspect::AnyRule;
use crate::{Diagnostic, Entity, Error, Instance, Rule, RuleKind, ValidateOptions};

impl Session {
    /// The verdict of each rule on the instance `#id` that `rule` names, with its
    /// [reasons](Diagnostic::reasons). `rule` is a label, an owner or `entity.label`, and may be of
    /// the instance's entities or of the types of its values. Only FALSE is an error.
    ///
    /// ```
    /// # use expressc::unstable::Session;
    /// # use expressc::Compiler;
    /// let mut session = Session::new(Compiler::new().bundled(), None)?;
    /// session.execute("#1=CALENDAR_DATE(2023,29,2);")?;
    /// let verdicts = session.explain(1, "calendar_date.wr1", &false.into())?;
    /// assert!(verdicts[0].reasons().iter().any(|it| it.text() == "`last_day` is 28"));
    /// # Ok::<(), expressc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no such instance, it has no such rule, or the evaluation fails.
    pub fn explain(
        &self,
        id: u64,
        rule: &str,
        cancellation: &AtomicBool,
    ) -> Result<Vec<Diagnostic>, Error> {
        let (population, model) = (&self.population, self.population.schemas().model());
        let instance = population.instance(id).ok_or_else(|| Error::no_instance(id))?;
        let mut rules: Vec<Rule> = Vec::new();
        for rule in instance.entities().flat_map(Entity::rules) {
            if !rules.contains(&rule) {
                rules.push(rule);
            }
        }
        let where_rule = |rule: Rule| match rule.id {
            AnyRule::Domain(id) if matches!(model[id].owner, Declaration::Entity(_)) => Some(id),
            _ => None,
        };
        // The validator knows which values a type's rule applies to, and its profile lists those rules.
        let options = ValidateOptions::new()
            .only(id)
            .report_unknown(true)
            .profile(true)
            .cancellation(cancellation);
        let report = population.validate(&options)?;
        let mut of_types: Vec<Rule> =
            report.costs().map(|it| it.rule()).filter(|it| !rules.contains(it)).collect();
        of_types.sort_by_cached_key(|it| it.name());
        rules.extend(of_types);
        let meant: Vec<Rule> = rules.iter().copied().filter(|it| names(rule, &it.name())).collect();
        // Nearly every type has a `wr1`. So if the name matches a rule of an entity, rules of types
        // are shown only when they do not hold.
        let is_own_meant = meant.iter().any(|&it| where_rule(it).is_some());
        let mut verdicts = Vec::new();
        for rule in meant {
            let findings: Vec<_> =
                report.findings().filter(|it| it.rule() == Some(rule.name())).collect();
            match where_rule(rule) {
                Some(own) => verdicts.push(self.where_verdict(instance, own, cancellation)?),
                None if findings.is_empty() => {
                    let is_left_out = is_own_meant && rule.kind() == RuleKind::Where;
                    verdicts.extend((!is_left_out).then(|| self.unbroken(instance, rule)));
                }
                None => {
                    for finding in findings {
                        verdicts.push(finding.explained_until(cancellation)?);
                    }
                }
            }
        }
        if verdicts.is_empty() {
            let known = quoted_list(rules.iter().map(|it| it.name()), "and");
            let help =
                if rules.is_empty() { "it has none".into() } else { format!("it has {known}") };
            let message = format!("#{id} has no rule `{rule}`");
            return Err(Error::invalid(Code::UnknownName, message).with_help(Some(help)));
        }
        Ok(verdicts)
    }

    /// Like [`Session::explain`], for the conditions of a global RULE: `name` or `name.label`.
    ///
    /// ```
    /// # use expressc::unstable::Session;
    /// # use expressc::{Compiler, Severity};
    /// let mut session = Session::new(Compiler::new().bundled(), None)?;
    /// session.execute("RULE dated FOR (date); WHERE wr1 : SIZEOF(date) > 0; END_RULE;")?;
    /// assert_eq!(session.explain_global("dated", &false.into())?[0].severity(), Severity::Error);
    /// # Ok::<(), expressc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no such rule, or the evaluation fails.
    pub fn explain_global(
        &self,
        rule: &str,
        cancellation: &AtomicBool,
    ) -> Result<Vec<Diagnostic>, Error> {
        let (population, model) = (&self.population, self.population.schemas().model());
        let unknown = || {
            let global =
                model.rules.iter().filter(|it| matches!(it.1.owner, Declaration::Algorithm(_)));
            let full: Vec<String> = global.map(|it| model.rule_name(it.0)).collect();
            let owners = full.iter().filter_map(|it| it.split('.').next());
            let near = nearest(rule, full.iter().map(String::as_str).chain(owners));
            Error::invalid(Code::UnknownName, format!("there is no global rule `{rule}`"))
                .with_suggestion(rule, near)
        };
        let owner = rule.split('.').next().and_then(|it| model.find(it));
        let Some(Declaration::Algorithm(owner)) = owner else { return Err(unknown()) };
        let AlgorithmKind::Rule { rules, .. } = &model[owner].kind else { return Err(unknown()) };
        let limits = crate::Limits(global_rule_limits(&population.inner, population.limits.0));
        let mut evaluator = Evaluator::new(&population.inner, limits.0, Some(cancellation));
        let results = evaluator.global_rule(rules);
        let meant = rules.iter().zip(results).filter(|it| names(rule, &model.rule_name(*it.0)));
        let verdicts = meant.map(|(&condition, result)| {
            let verdict = result.map_err(|it| failure_error(population.schemas(), None, it))?;
            Ok(self.verdict(&mut evaluator, condition, None, verdict))
        });
        let verdicts = verdicts.collect::<Result<Vec<_>, Error>>()?;
        if verdicts.is_empty() { Err(unknown()) } else { Ok(verdicts) }
    }

    fn where_verdict(
        &self,
        instance: Instance,
        rule: RuleId,
        cancellation: &AtomicBool,
    ) -> Result<Diagnostic, Error> {
        let population = &self.population;
        let mut evaluator =
            Evaluator::new(&population.inner, population.limits.0, Some(cancellation));
        let verdict = evaluator
            .rule(rule, Value::Instance(instance.index))
            .map_err(|failure| failure_error(population.schemas(), None, failure))?;
        Ok(self.verdict(&mut evaluator, rule, Some(instance), verdict))
    }

    fn verdict(
        &self,
        evaluator: &mut Evaluator,
        rule: RuleId,
        instance: Option<Instance>,
        verdict: Logical,
    ) -> Diagnostic {
        let (population, model) = (&self.population, self.population.schemas().model());
        let (name, word) = (model.rule_name(rule), verdict.keyword());
        let subject = instance.map(|it| Value::Instance(it.index)).unwrap_or_default();
        let span = model[rule].span;
        let inner = match instance {
            Some(instance) => {
                let message = format!("`{name}` is {word} for {}", evaluator.describe(&subject));
                expressc_source::Diagnostic::new(Code::Where, span, message)
                    .with_instance(instance.id())
            }
            None => expressc_source::Diagnostic::new(
                Code::GlobalRule,
                span,
                format!("`{name}` is {word}"),
            ),
        };
        let severity = if verdict == Logical::False { Severity::Error } else { Severity::Note };
        let inner = inner.with_label(format!("this is {word}")).with_severity(severity);
        let mut diagnostic =
            population.diagnostic(population.schemas().with_corrections(rule, inner));
        diagnostic.rule = Some(name.to_ascii_lowercase());
        diagnostic
            .with_explanation(evaluator.explain(rule, subject), &|file| population.source(file))
    }

    /// The note for a rule that the validator applied without a finding.
    fn unbroken(&self, instance: Instance, rule: Rule) -> Diagnostic {
        let model = self.population.schemas().model();
        let (code, span) = match rule.id {
            AnyRule::Domain(id) => (Code::Where, model[id].span),
            AnyRule::Unique(id) => (Code::Unique, model[id].span),
            AnyRule::Inverse(id) => (Code::Inverse, model[id].span),
        };
        let message = format!("#{} does not break `{}`", instance.id(), rule.name());
        let inner = expressc_source::Diagnostic::new(code, span, message)
            .with_label("the rule")
            .with_severity(Severity::Note)
            .with_instance(instance.id());
        let mut diagnostic = self.population.diagnostic(inner);
        diagnostic.rule = Some(rule.name());
        diagnostic
    }
}

/// Whether `wanted` is `entity.label`, or either half of it.
fn names(wanted: &str, rule: &str) -> bool {
    rule.split('.').chain([rule]).any(|it| it.eq_ignore_ascii_case(wanted))
}
