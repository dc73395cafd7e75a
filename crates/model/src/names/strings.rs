//! The qualified names that stand in strings, and the uses that their parts are.

use expressc_source::Span;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::OccurrenceKind;
use super::record::{Meaning, Record};
use super::string_arguments::Templates;
use super::string_flow::{self, NameString, Parameters};
use super::string_value::{StringValue, UNKNOWN, part_ranges};
use super::target::Target;
use crate::{BodyId, Model, QualifiedName, Resolution, SchemaId};

/// A string of the form `'SCHEMA.TYPE'` or `'SCHEMA.ENTITY.ATTRIBUTE'`, perhaps put together from
/// literals, constants and locals.
///
/// A string that is seen to reach TYPEOF, ROLESOF or USEDIN counts whatever it resolves to. Any
/// other counts if it resolves completely, or is in upper case and starts with a schema's name;
/// so `'plant.exp'` does not count in the schema `plant`.
#[derive(Clone, Debug)]
pub struct QualifiedString {
    /// The whole expression; or the argument, if a function puts the string together from that.
    pub span: Span,
    /// The schema that uses it.
    pub schema: SchemaId,
    /// Two or three. One that depends on run-time data, as `kind` makes the second of
    /// `'PLANT.' + kind`, is `None`.
    pub parts: SmallVec<[Option<StringPart>; 3]>,
    pub resolution: Resolution,
    /// The same, unless the first part is the wrong schema or is not known until run time, and the
    /// other parts have one evident meaning all the same. Short forms have many such strings.
    pub meant: Resolution,
}

#[derive(Clone, Debug)]
pub struct StringPart {
    pub text: Box<str>,
    /// One span in each literal that holds some of the text.
    pub spans: SmallVec<[Span; 1]>,
}

/// The qualified strings in `bodies`, in order of span.
pub(super) fn find(model: &Model, bodies: &[BodyId]) -> Vec<QualifiedString> {
    let (parameters, templates) = (&Parameters::of(model), &Templates::of(model));
    let mut candidates: Vec<Candidate> = (bodies.par_iter())
        .flat_map_iter(|&body| {
            let schema = model.schema_of(model.scope_of_body(body));
            let mut sure = Vec::new();
            string_flow::name_strings(
                model,
                body,
                parameters,
                |NameString { value, span, schema, .. }| {
                    sure.push(Candidate { value, span, schema, is_used_as_name: true });
                },
            );
            let others =
                string_flow::all_strings(model, body).into_iter().map(move |(value, span)| {
                    Candidate { value, span, schema, is_used_as_name: false }
                });
            let filled_in = templates.filled_in(model.body(body)).into_iter();
            let filled_in = filled_in.map(|(value, span, schema)| Candidate {
                value,
                span,
                schema,
                is_used_as_name: false,
            });
            sure.into_iter().chain(others).chain(filled_in)
        })
        .collect();
    candidates
        .sort_by(|a, b| a.key().cmp(&b.key()).then(b.is_used_as_name.cmp(&a.is_used_as_name)));
    candidates.dedup_by(|a, b| a.key() == b.key());
    candidates.into_par_iter().filter_map(|it| it.into_qualified(model)).collect()
}

struct Candidate<'m> {
    value: StringValue<'m>,
    span: Span,
    schema: SchemaId,
    is_used_as_name: bool,
}

impl Candidate<'_> {
    fn key(&self) -> (Span, &str) {
        (self.span, &self.value.text)
    }

    fn into_qualified(self, model: &Model) -> Option<QualifiedString> {
        let Self { value, span, schema, is_used_as_name } = self;
        let name = QualifiedName::parse(&value.text)?;
        let resolution = name.resolve(model, |name| model.schema_in_string(name, schema));
        let counts = match resolution {
            _ if is_used_as_name => true,
            Resolution::Type { .. } | Resolution::Attribute { .. } => true,
            Resolution::UnknownSchema => false,
            _ => !value.text.bytes().any(|it| it.is_ascii_lowercase()),
        };
        let parts = part_ranges(&value.text).map(|range| {
            let text = Some(&value.text[range.clone()]).filter(|it| !it.contains(UNKNOWN))?;
            Some(StringPart { text: text.into(), spans: value.spans(model, range) })
        });
        counts.then(|| {
            let meant = match resolution {
                Resolution::UnknownSchema | Resolution::UnknownType { .. } => {
                    let home = model.evident_home(name.ty, schema);
                    home.map_or(resolution, |home| name.resolve(model, |_| Some(home)))
                }
                _ => resolution,
            };
            QualifiedString { span, schema, parts: parts.collect(), resolution, meant }
        })
    }
}

impl Model {
    /// The schema that has the declaration which `name` evidently means in `here`: `here` itself,
    /// or else the only one that declares it among all, or among those that `here` imports.
    /// Nothing is evident if `here` imports a schema that is missing, which may declare it too.
    pub fn evident_home(&self, name: &str, here: SchemaId) -> Option<SchemaId> {
        if self.find_in(here, name).is_some() {
            return Some(here);
        }
        if self[here].is_incomplete {
            return None;
        }
        let declared = self.declared_anywhere(self.symbols.find(name)?);
        let mut homes: Vec<SchemaId> = declared.iter().map(|it| it.0).collect();
        if homes.len() > 1 {
            let imported = self.import_closure(&[here]);
            homes.retain(|it| imported.contains(it));
        }
        homes.pop().filter(|_| homes.is_empty())
    }
}

impl QualifiedString {
    /// Adds a record for each part that was resolved.
    pub(super) fn record(&self, model: &Model, records: &mut Vec<Record>) {
        let Some(schema) = self.meant.schema() else { return };
        let part = |position: usize| self.parts.get(position)?.as_ref();
        let symbol = |position| model.symbols.find(&part(position)?.text);
        let mut add = |position, meaning| {
            let mut kind = OccurrenceKind::InString;
            for &span in part(position).into_iter().flat_map(|it| &it.spans) {
                records.push(Record::new(span, kind, meaning));
                kind = OccurrenceKind::StringContinuation;
            }
        };
        if let Some(named) = self.resolution.schema() {
            add(0, Meaning::Target(Target::Schema(named)));
        }
        if let Some((declaration, name)) = self.meant.declaration().zip(symbol(1)) {
            add(1, Meaning::InSchema { schema, name, declaration });
        }
        if let Some(name) = symbol(2) {
            for &attribute in self.meant.attributes() {
                add(2, Meaning::Attribute { attribute, name });
            }
        }
    }
}
