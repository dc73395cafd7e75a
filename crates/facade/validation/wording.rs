//! Adds to a finding what the validator does not know: errata, practices, and the likely cause of
//! an unknown entity.

use expressc_model::{Corrected, Declaration};
use expressc_source::{Code, Diagnostic};
use expressc_validate::Finding;

use crate::Population;

impl Population {
    pub(super) fn word(&self, finding: &Finding) -> Diagnostic {
        let mut diagnostic = finding.diagnostic(&self.inner);
        if let Some(rule) = finding.domain_rule() {
            diagnostic = self.schemas.with_corrections(rule, diagnostic);
        }
        if let Some(reason) = self.practice(finding) {
            diagnostic = diagnostic
                .with_note(format!("the rule is sound, but most exporters do the same. {reason}"))
                .with_help("`--allow practice` waives all such findings");
        }
        if let Some(cause) = &self.cause_of_unknown
            && diagnostic.code == Code::UnknownEntity
            && cause.keywords.contains(&finding.subject(&self.inner))
        {
            diagnostic = Diagnostic { fixes: Vec::new(), ..diagnostic }.with_help(&cause.help);
        }
        diagnostic
    }

    /// The reason of the practice that covers `finding`.
    pub(super) fn practice(&self, finding: &Finding) -> Option<&str> {
        let model = self.schemas.model();
        let is_a = |name: &str| match (finding.instance, model.find(name)) {
            (Some(instance), Some(Declaration::Entity(entity))) => {
                self.inner.shape(instance).is_a(entity)
            }
            _ => false,
        };
        self.schemas.parts().errata.practice(finding.broken_rule(model)?, is_a)
    }

    /// The text that ran in the place of the finding's rule, and of the functions that it calls.
    pub(super) fn corrected_text(&self, finding: &Finding) -> Option<String> {
        let model = self.schemas.model();
        let corrections = self.schemas.corrections(finding.domain_rule()?).iter();
        let texts = corrections.map(|it| match it.corrected {
            Corrected::Rule(id) => model.text(model[id].span),
            Corrected::Algorithm(id) => model.text(model[id].span),
        });
        Some(texts.collect::<Vec<_>>().join("\n")).filter(|it| !it.is_empty())
    }
}
