//! The verdicts of WHERE, UNIQUE, INVERSE and global rules.

use expressc_model::{AttributeId, AttributeKind, Role, RuleId, UniqueRuleId};
use expressc_runtime::{Evaluator, Failure, FailureKind, Key, Limits};
use expressc_source::Diagnostic;
use expressc_source::words::with_article;
use expressc_source::words::{count, list, quoted_list};

use super::Wording;
use super::value::range_in_words;
use crate::finding::{InverseFault, Site, Verdict, attribute_name};

impl Wording<'_> {
    pub(super) fn verdict(
        &self,
        id: RuleId,
        verdict: Result<Verdict, &Failure>,
        site: Option<&Site>,
    ) -> Diagnostic {
        let (rule, name) = (&self.model[id], self.model.rule_name(id));
        let (span, subject) = match site {
            Some(site) => (self.value_span(&site.path), self.holder(site)),
            None => (self.record(), self.this()),
        };
        let value =
            || site.map(|_| format!(" is {}, which", self.written(span))).unwrap_or_default();
        match verdict {
            Ok(Verdict::False) if self.instance.is_none() => self
                .at(span, format!("the file breaks the global rule `{name}`"))
                .with_label("the rule comes with this schema")
                .with_related(rule.span, "this is FALSE"),
            Ok(Verdict::False) => self
                .at(span, format!("{subject}{} breaks `{name}`", value()))
                .with_related(rule.span, "this is FALSE"),
            Ok(Verdict::Unknown) => self
                .at(span, format!("`{name}` is UNKNOWN for {subject}"))
                .with_related(rule.span, "this is UNKNOWN"),
            Err(failure) => {
                let diagnostic = self.at(
                    span,
                    format!("`{name}` could not be evaluated for {subject}: {}", failure.message),
                );
                let is_inside = failure.span.is_some_and(|it| {
                    it.file == rule.span.file && rule.span.range.contains(it.range)
                });
                self.with_failure(
                    if is_inside {
                        diagnostic
                    } else {
                        diagnostic.with_related(rule.span, "the rule")
                    },
                    failure,
                )
            }
        }
    }

    pub(super) fn with_failure(&self, mut diagnostic: Diagnostic, failure: &Failure) -> Diagnostic {
        if let Some(span) = failure.span {
            diagnostic = diagnostic.with_related(span, "it stopped here");
        }
        match failure.kind {
            FailureKind::CallDepth => diagnostic
                .with_help("look for a cycle in the data; if there is none, raise `--max-depth`"),
            FailureKind::Steps => diagnostic
                .with_help("look for a cycle in the data; if there is none, raise `--max-steps`"),
            FailureKind::Memory => diagnostic.with_help("raise `--max-memory`"),
            FailureKind::Cancelled | FailureKind::Error => diagnostic,
        }
    }

    pub(super) fn given_up(&self, id: RuleId, skipped: u64) -> Diagnostic {
        let (name, skipped) = (self.model.rule_name(id), count(skipped as usize, "more time"));
        self.at(
            self.record(),
            format!("`{name}` kept meeting a limit, and was given up from {} on", self.this()),
        )
        .with_related(self.model[id].span, "the rule")
        .with_note(format!("it applies {skipped}, and each counts as failed"))
    }

    pub(super) fn unique(&self, id: UniqueRuleId, first: u32) -> Diagnostic {
        let (model, rule) = (self.model, &self.model[id]);
        let attributes = rule.attributes.as_deref().unwrap_or_default();
        let names = quoted_list(attributes.iter().map(|&it| &model[it].name), "and");
        let (number, owner) = (self.population.number(first), &model[rule.entity].name);
        let mut evaluator = Evaluator::new(self.population, Limits::default(), None);
        let values = attributes.iter().filter_map(|&it| {
            let value = evaluator.attribute(first, Key::declared(model, it)).ok()?;
            Some(evaluator.describe(&value))
        });
        self.at(
            self.record(),
            format!(
                "{} has the same {names} as #{number}, which breaks `{owner}.{}`",
                self.this(),
                rule.label
            ),
        )
        .with_related(self.record_of(first), "the first with that key")
        .with_related(rule.span, "the UNIQUE rule")
        .with_note(format!("both have {}", list(values, "and")))
    }

    pub(super) fn unique_unknown(&self, id: UniqueRuleId) -> Diagnostic {
        let (model, rule) = (self.model, &self.model[id]);
        let mut evaluator = Evaluator::new(self.population, Limits::default(), None);
        let unset = rule.attributes.iter().flatten().filter(|&&it| {
            let value = evaluator.attribute(self.index(), Key::declared(model, it));
            value.is_ok_and(|value| self.population.hash(&value) == 0)
        });
        let unset = quoted_list(unset.map(|&it| &model[it].name), "and");
        let (owner, this) = (&model[rule.entity].name, self.this());
        self.at(self.record(), format!("`{owner}.{}` is UNKNOWN for {this}", rule.label))
            .with_related(rule.span, "this is UNKNOWN")
            .with_note(format!("its key cannot be compared, for lack of a value in {unset}"))
    }

    pub(super) fn unique_failed(&self, id: UniqueRuleId, failure: &Failure) -> Diagnostic {
        let (owner, label) = (&self.model[self.model[id].entity].name, &self.model[id].label);
        let message = format!(
            "`{owner}.{label}` could not be evaluated for {}: {}",
            self.this(),
            failure.message
        );
        self.with_failure(self.at(self.record(), message), failure)
    }

    pub(super) fn inverse(&self, id: AttributeId, fault: &InverseFault) -> Diagnostic {
        let (model, this, name) = (self.model, self.this(), attribute_name(self.model, id));
        let diagnostic = match (fault, model[id].kind) {
            (InverseFault::Count { least, most }, AttributeKind::Inverse(Some(role))) => {
                let users: Vec<u32> = self.population.users_in(self.index(), role).collect();
                let (through, wanted) = (self.role_name(role), range_in_words(*least, *most));
                let message = format!(
                    "{this} has {} from `{through}`, but `{name}` takes {wanted}",
                    count(users.len(), "reference")
                );
                let numbers =
                    list(users.iter().map(|&it| format!("#{}", self.population.number(it))), "and");
                let mut diagnostic = self.at(self.record(), message);
                if !users.is_empty() {
                    diagnostic = diagnostic.with_note(format!("it is used by {numbers}"));
                }
                if (users.len() as i64) < *least {
                    self.with_missing_users(diagnostic, role)
                } else {
                    diagnostic
                }
            }
            (InverseFault::Repeated(user), AttributeKind::Inverse(Some(role))) => {
                let message = format!(
                    "{this} stands twice in `{}` of #{}, but `{name}` is a SET",
                    self.role_name(role),
                    self.population.number(*user)
                );
                self.at(self.record(), message)
                    .with_related(self.record_of(*user), "this uses it twice")
            }
            (InverseFault::Unchecked(failure), _) => self.with_failure(
                self.at(
                    self.record(),
                    format!("`{name}` could not be checked for {this}: {}", failure.message),
                ),
                failure,
            ),
            _ => self.at(self.record(), format!("{this} breaks `{name}`")),
        };
        diagnostic.with_related(model[id].span, "the inverse attribute")
    }

    fn with_missing_users(&self, diagnostic: Diagnostic, role: Role) -> Diagnostic {
        let (entity, attribute) = (&self.model[role.entity].name, &self.model[role.attribute].name);
        let number = self.population.number(self.index());
        let help = format!("refer to #{number} in `{attribute}` of {}", with_article(&entity.text));
        diagnostic.with_help(help)
    }

    fn role_name(&self, role: Role) -> String {
        format!("{}.{}", self.model[role.entity].name, self.model[role.attribute].name)
    }
}
