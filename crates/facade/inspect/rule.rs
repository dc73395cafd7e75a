//! Rules of every kind.

use expressc_model::{AttributeId, Declaration, RuleId, UniqueRuleId};
use expressc_source::Span;

use crate::Location;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum AnyRule {
    Domain(RuleId),
    Unique(UniqueRuleId),
    Inverse(AttributeId),
}

/// The kind of a [`Rule`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RuleKind {
    /// A WHERE rule of an entity or a type.
    Where,
    /// A UNIQUE rule.
    Unique,
    /// The bounds of an INVERSE attribute.
    Inverse,
    /// A condition of a global RULE.
    Global,
}

view! {
    /// One rule that a population must meet.
    ///
    /// ```
    /// let schemas = expressc::Compiler::new().schema("date_time_schema").compile()?;
    /// let rule = schemas.defined_type("year_number").unwrap().rules().next().unwrap();
    /// assert_eq!(rule.name(), "year_number.wr1");
    /// assert!(rule.text().contains("1581"));
    /// # Ok::<(), expressc::Error>(())
    /// ```
    Rule, AnyRule
}

impl<'a> Rule<'a> {
    /// The name that findings give it, in lower case: `entity.label`, or `owner.2` for a second rule
    /// with no label.
    pub fn name(self) -> String {
        let model = self.model;
        let name = match self.id {
            AnyRule::Domain(id) => model.rule_name(id),
            AnyRule::Unique(id) => format!("{}.{}", model[model[id].entity].name, model[id].label),
            AnyRule::Inverse(id) => format!("{}.{}", model[model[id].entity].name, model[id].name),
        };
        name.to_ascii_lowercase()
    }

    /// What kind of rule it is.
    pub fn kind(self) -> RuleKind {
        match self.id {
            AnyRule::Domain(id) if matches!(self.model[id].owner, Declaration::Algorithm(_)) => {
                RuleKind::Global
            }
            AnyRule::Domain(_) => RuleKind::Where,
            AnyRule::Unique(_) => RuleKind::Unique,
            AnyRule::Inverse(_) => RuleKind::Inverse,
        }
    }

    /// Its text, from the label on.
    pub fn text(self) -> &'a str {
        self.model.text(self.span())
    }

    /// Whether its text is from an erratum.
    pub fn is_corrected(self) -> bool {
        self.model[self.span().file].role == expressc_model::FileRole::Erratum
    }

    /// Where it is declared.
    pub fn location(self) -> Location {
        super::locate(self.model, self.span())
    }

    fn span(self) -> Span {
        match self.id {
            AnyRule::Domain(id) => self.model[id].span,
            AnyRule::Unique(id) => self.model[id].span,
            AnyRule::Inverse(id) => self.model[id].span,
        }
    }
}
