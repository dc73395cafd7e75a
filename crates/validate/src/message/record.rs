//! Faults of a record as a whole.

use expressc_model::{Declaration, EntityId, Illegality, NamedType};
use expressc_runtime::LayoutFault;
use expressc_source::words::{count, excerpt, grouped, nearest, quoted_list};
use expressc_source::{Diagnostic, FileId, Fix, Span};

use super::Wording;
use crate::finding::{Deviation, Site};

const LONGEST_KEYWORD: usize = 200;

impl Wording<'_> {
    fn keyword(&self, part: u32) -> Span {
        FileId::DATA.span(self.population.document().locate_keyword(self.index(), part))
    }

    pub(super) fn layout_fault(&self, fault: Option<&LayoutFault>) -> Diagnostic {
        let (model, number) = (self.model, self.population.number(self.index()));
        match fault {
            Some(LayoutFault::Count { part, entity, expected, found }) => {
                let name = &model[*entity].name;
                let message = format!(
                    "#{number} gives `{name}` {}, but it takes {}",
                    count(*found as usize, "value"),
                    expected.len()
                );
                let names: Vec<_> =
                    expected.iter().take(50).map(|&it| model[it].name.text.as_str()).collect();
                let note = if names.is_empty() {
                    "it has no attributes here".to_owned()
                } else {
                    format!("in order: {}", names.join(", "))
                };
                self.at(self.keyword(*part), message)
                    .with_related(name.span, "declared here")
                    .with_note(note)
            }
            Some(LayoutFault::RepeatedPart { part, entity }) => self.at(
                self.keyword(*part),
                format!("#{number} holds `{}` twice", model[*entity].name),
            ),
            Some(LayoutFault::UnknownEntity { part }) => self.unknown_entity(self.keyword(*part)),
            None => self.unknown_entity(self.record()),
        }
    }

    fn unknown_entity(&self, span: Span) -> Diagnostic {
        let (model, context) = (self.model, self.population.context());
        let (keyword, schemas) = (
            excerpt(self.population.document().source().slice(span.range), LONGEST_KEYWORD),
            quoted_list(context.governing().iter().map(|&it| &model[it].name), "or"),
        );
        let diagnostic = self
            .at(span, format!("`{keyword}` is not an entity of {schemas}"))
            .with_label("unknown entity");
        let symbol = model.symbols.find(&keyword);
        if let Some(NamedType::Defined(ty)) = symbol.and_then(|it| context.keyword(it)) {
            return diagnostic.with_related(
                model[ty].name.span,
                "it is a type, whose values stand only inside records",
            );
        }
        match model.entities.iter().find(|(_, it)| Some(it.name.symbol) == symbol) {
            Some((id, _)) if context.visibility().contains(Declaration::Entity(id)) => {
                let renamed = context.keyword_of(NamedType::Entity(id));
                diagnostic
                    .with_help(format!("the schema renames it: write `{renamed}`"))
                    .with_fix(Fix::replace(span, &renamed))
            }
            Some((_, entity)) => {
                let home = &model[model.schema_of(entity.scope)].name;
                diagnostic
                    .with_related(entity.name.span, "declared here, but not interfaced")
                    .with_help(format!("add `{home}` to FILE_SCHEMA"))
            }
            None => {
                let visible = || {
                    model
                        .entities
                        .iter()
                        .filter(|(id, _)| context.visibility().contains(Declaration::Entity(*id)))
                };
                let near = nearest(&keyword, visible().map(|(_, it)| it.name.text.as_str()))
                    .and_then(|near| visible().find(|(_, it)| it.name.text == near))
                    .map(|(id, _)| context.keyword_of(NamedType::Entity(id)));
                diagnostic.with_suggestion(span, near.as_deref())
            }
        }
    }

    pub(super) fn instantiation(&self, illegality: &Illegality) -> Diagnostic {
        let (model, number) = (self.model, self.population.number(self.index()));
        let name = |entity: &EntityId| &model[*entity].name;
        let any_of = |entities: &[EntityId]| {
            let visible = entities.iter().filter(|&&it| {
                self.population.context().visibility().contains(Declaration::Entity(it))
            });
            Some(quoted_list(visible.map(name), "or"))
                .filter(|it| !it.is_empty())
                .unwrap_or("a subtype that this schema lacks".to_owned())
        };
        let (message, span, label) = match illegality {
            Illegality::MissingSupertype { entity, supertype } => {
                let message = format!(
                    "#{number} holds `{}` without its supertype `{}`",
                    name(entity),
                    name(supertype)
                );
                let help = "a complex instance has a record for every supertype, even one with no attributes";
                return self
                    .at(self.record(), message)
                    .with_related(name(entity).span, "declared here")
                    .with_help(help);
            }
            Illegality::Unconnected(a, b) => (
                format!(
                    "#{number} joins `{}` and `{}`, which no subtype in it links",
                    name(a),
                    name(b)
                ),
                name(b).span,
                "declared here",
            ),
            Illegality::Abstract { entity, span } => {
                let diagnostic = self.at(
                    self.record(),
                    format!("#{number} is a plain `{}`, which is ABSTRACT", name(entity)),
                );
                return diagnostic
                    .with_related(*span, "made ABSTRACT here")
                    .with_help(format!("write {}", any_of(&model[*entity].subtypes)));
            }
            Illegality::TotalOver { entity, constraint } => {
                let message = format!(
                    "#{number} is a `{}`, so it must also be {}",
                    name(entity),
                    any_of(&model[*constraint].total_over)
                );
                (message, model[*constraint].span, "TOTAL_OVER demands it")
            }
            Illegality::OneOf { first, second, span } => (
                format!("#{number} is both `{}` and `{}`", name(first), name(second)),
                *span,
                "this ONEOF keeps them apart",
            ),
            Illegality::And { present, absent, span } => (
                format!(
                    "#{number} is a `{}`, so it must also be {}",
                    name(present),
                    any_of(absent)
                ),
                *span,
                "this AND demands both",
            ),
        };
        self.at(self.record(), message).with_related(span, label)
    }

    pub(super) fn faulty_entity(&self, entity: EntityId) -> Diagnostic {
        let name = &self.model[entity].name;
        self.at(
            self.record(),
            format!(
                "the values of {} could not be checked: the schema has an error in `{name}`",
                self.this()
            ),
        )
        .with_related(name.span, "declared here")
        .with_help("run `expressc check` on the schema")
    }

    pub(super) fn deviation(&self, what: Deviation, site: Option<&Site>, total: u64) -> Diagnostic {
        let span = site.map_or(self.record(), |site| self.value_span(&site.path));
        let (message, help) = match what {
            Deviation::IntegerForReal => (
                "an integer stands for a real, and is read as one",
                format!("write `{}.`", self.written(span)),
            ),
            Deviation::PartsOutOfOrder => (
                "the records of a complex instance are out of order",
                "sort them by name, with `_` after the letters".to_owned(),
            ),
            Deviation::PlainRecordInBrackets => (
                "a plain record stands in brackets, and is read without them",
                "leave the brackets out".to_owned(),
            ),
            Deviation::SelectNamed => (
                "a value is wrapped in the name of a SELECT, and is read without it",
                "keep only the innermost type's name".to_owned(),
            ),
        };
        let mut diagnostic = self.at(span, message.to_owned()).with_help(help);
        if what == Deviation::IntegerForReal
            && let Some(real) = site.and_then(|site| self.split_real_at(site, span.range))
        {
            diagnostic =
                real.explain(diagnostic).with_note("a real has a point, even if it is whole");
        }
        if total > 1 {
            diagnostic.with_note(format!("this is the first of {} in the file", grouped(total)))
        } else {
            diagnostic
        }
    }
}
