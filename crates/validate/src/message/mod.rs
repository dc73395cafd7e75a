//! Puts a finding in words, at its location in the data file.

mod advice;
mod commas;
mod record;
mod rule;
mod value;

use expressc_model::Model;
use expressc_runtime::Population;
use expressc_source::words::excerpt;
use expressc_source::{Code, Diagnostic, FileId, Span};

use crate::Finding;
use crate::finding::{Kind, Site};

/// A finding that is being worded.
struct Wording<'a> {
    population: &'a Population,
    model: &'a Model,
    code: Code,
    instance: Option<u32>,
}

impl Finding {
    pub fn diagnostic(&self, population: &Population) -> Diagnostic {
        let wording = Wording {
            population,
            model: population.context().model(),
            code: self.code(population),
            instance: self.instance,
        };
        let diagnostic = match &self.kind {
            Kind::Layout(position) => {
                wording.layout_fault(self.layout_fault(population, *position))
            }
            Kind::Instantiation(illegality) => wording.instantiation(illegality),
            Kind::FaultyEntity(entity) => wording.faulty_entity(*entity),
            Kind::Deviation(what, places) => {
                wording.deviation(*what, places.0.as_deref(), places.1)
            }
            Kind::Value(value) => wording.value_fault(&value.0, &value.1),
            Kind::Rule(rule, verdict, site) => {
                wording.verdict(*rule, Ok(*verdict), site.as_deref())
            }
            Kind::RuleFailed(rule, failed) => {
                wording.verdict(*rule, Err(&failed.0), failed.1.as_deref())
            }
            Kind::GivenUp(rule, skipped) => wording.given_up(*rule, *skipped),
            Kind::Unique { rule, first } => wording.unique(*rule, *first),
            Kind::UniqueUnknown(rule) => wording.unique_unknown(*rule),
            Kind::UniqueFailed(rule, failure) => wording.unique_failed(*rule, failure),
            Kind::Inverse(attribute, fault) => wording.inverse(*attribute, fault),
        };
        let diagnostic = match self.decimal_comma(population) {
            Some(real) => real.explain(diagnostic),
            None => diagnostic,
        };
        Diagnostic { instance: self.instance.map(|it| population.number(it)), ..diagnostic }
    }
}

impl Wording<'_> {
    fn at(&self, span: Span, message: String) -> Diagnostic {
        Diagnostic::new(self.code, span, message)
    }

    fn index(&self) -> u32 {
        self.instance.unwrap_or(0)
    }

    /// The record; for the file as a whole, the schema's name in its header.
    fn record(&self) -> Span {
        let header = || self.population.document().schema_span();
        self.instance.map_or_else(header, |instance| self.record_of(instance))
    }

    fn record_of(&self, instance: u32) -> Span {
        FileId::DATA.span(self.population.document().range(instance))
    }

    fn value_span(&self, path: &[u32]) -> Span {
        FileId::DATA.span(self.population.document().locate(self.index(), path))
    }

    /// "#12 (pump)".
    fn named(&self, instance: u32) -> String {
        format!(
            "#{} ({})",
            self.population.number(instance),
            self.population.shape(instance).name(self.model)
        )
    }

    fn this(&self) -> String {
        self.instance.map_or_else(|| "the file".to_owned(), |instance| self.named(instance))
    }

    /// "`route[2]` of #12 (pipe)", counting elements from 1.
    fn holder(&self, site: &Site) -> String {
        let positions: String =
            site.path[1..].iter().map(|position| format!("[{}]", position + 1)).collect();
        format!("`{}{positions}` of {}", self.model[site.attribute].name, self.this())
    }

    /// The value as the file has it.
    fn written(&self, span: Span) -> String {
        excerpt(self.population.document().source().slice(span.range), 40)
    }
}
