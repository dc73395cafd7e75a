//! What an editor asks about a Part 21 file.

use expressc_model::{Declaration, Form, Model, Target, Ty};
use expressc_part21::{Document, Mention};
use expressc_runtime::{Population, StoredAttribute};
use expressc_source::words::count;
use expressc_source::{FileId, SourceFile, Span, TextRange};

use super::hover::{describe, shortened};
use super::{Hover, Paragraph, Reference};

#[derive(Clone, Copy)]
pub struct DataView<'a> {
    pub document: &'a Document,
    /// `None` if the file's schema is not at hand. References still work then.
    pub population: Option<&'a Population>,
}

/// The name of the attribute whose value starts at `offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ParameterHint<'a> {
    pub offset: u32,
    pub name: &'a str,
}

/// What is at one offset.
struct Spot<'a> {
    record: u32,
    mention: Option<(TextRange, Mention)>,
    parameter: Option<(TextRange, &'a StoredAttribute)>,
}

impl<'a> DataView<'a> {
    pub fn source(self, file: FileId) -> Option<&'a SourceFile> {
        match file {
            FileId::DATA => Some(self.document.source()),
            _ => self.model()?.source(file),
        }
    }

    fn model(self) -> Option<&'a Model> {
        Some(self.population?.context().model())
    }

    fn spot(self, offset: u32) -> Option<Spot<'a>> {
        let record = self.document.records_in(TextRange::new(offset, offset)).last()?;
        let mentions = self.document.mentions(record).take_while(|it| it.0.start <= offset);
        let parameters = self.parameters(record).take_while(|it| it.0.start <= offset);
        Some(Spot {
            record,
            mention: mentions.last().filter(|it| offset <= it.0.end),
            parameter: parameters.last().filter(|it| offset <= it.0.end),
        })
    }

    /// The parameters of a record that its entity has an attribute for.
    fn parameters(self, record: u32) -> impl Iterator<Item = (TextRange, &'a StoredAttribute)> {
        let stored = self.population.map_or(&[][..], |it| &it.shape(record).stored);
        self.document.parameter_ranges(record).zip(0..).filter_map(|(range, position)| {
            Some((range, &stored[stored.binary_search_by_key(&position, |it| it.offset).ok()?]))
        })
    }

    fn instance_at(self, offset: u32) -> Option<u64> {
        match self.spot(offset)?.mention? {
            (_, Mention::Instance(id)) => Some(id),
            _ => None,
        }
    }

    /// What the schema declares for the keyword or enumeration item at `spot`.
    fn declared(self, spot: &Spot) -> Option<Target> {
        let (model, context) = (self.model()?, self.population?.context());
        match &spot.mention.as_ref()?.1 {
            Mention::Instance(_) => None,
            Mention::Keyword(keyword) => {
                let named = context.meaning_of(&keyword.to_ascii_uppercase())?;
                Some(Target::Declaration(Declaration::from(named)))
            }
            Mention::Item(item) => {
                let declared = model[attribute_of(spot.parameter?.1)?].ty;
                let innermost: Ty = model.ty(model.nested_types(declared).last()?);
                let Form::Enumeration(enumeration) = model.form(innermost) else { return None };
                model.contributors(enumeration, &|_| true).into_iter().find_map(|ty| {
                    let mut items = model.own_items(ty).iter();
                    let position = items.position(|it| it.text.eq_ignore_ascii_case(item))?;
                    Some(Target::Item(ty, position as u32))
                })
            }
        }
    }

    /// The record of a reference, the entity of a keyword, or the attribute of any other value.
    pub fn definition(self, offset: u32) -> Option<Span> {
        let spot = self.spot(offset)?;
        if let Some((_, Mention::Instance(id))) = spot.mention {
            return Some(FileId::DATA.span(self.document.label(self.document.index_of(id)?)));
        }
        let attribute = || Some(Target::Attribute(attribute_of(spot.parameter?.1)?));
        self.model()?.declaring_span(self.declared(&spot).or_else(attribute)?)
    }

    /// The record of the `#12` at `offset`, and every reference to it, in order.
    pub fn references(self, offset: u32) -> Vec<Reference> {
        let (document, Some(id)) = (self.document, self.instance_at(offset)) else {
            return Vec::new();
        };
        let own = document.index_of(id);
        let records = (0..document.records().len() as u32)
            .filter(|&it| Some(it) == own || document.references(it).any(|it| it == id));
        let mentions = records.flat_map(|it| document.mentions(it));
        let reference = |(range, _)| Reference {
            span: FileId::DATA.span(range),
            is_declaration: own.is_some_and(|it| document.label(it) == range),
        };
        mentions.filter(|it| it.1 == Mention::Instance(id)).map(reference).collect()
    }

    pub fn hover(self, offset: u32) -> Option<Hover> {
        let Some(spot) = self.spot(offset) else {
            let mut header = self.document.header_parameters().into_iter();
            let (range, name) = header.find(|it| it.0.bytes().contains(&(offset as usize)))?;
            return Some(Hover { range, paragraphs: vec![Paragraph::Text(format!("`{name}`"))] });
        };
        let mut paragraphs = Vec::new();
        match (&spot.mention, self.model().zip(self.declared(&spot))) {
            (Some((range, _)), _) if *range == self.document.label(spot.record) => {
                paragraphs.extend(self.describe_instance(spot.record));
            }
            (Some((_, Mention::Instance(id))), _) => {
                let text = |it| self.document.source().slice(self.document.range(it));
                let record = self.document.index_of(*id).map(|it| shortened(text(it), ""));
                paragraphs.extend(record.map(Paragraph::Part21));
            }
            (_, Some((model, target))) => paragraphs.extend(describe(model, target)),
            _ => {}
        }
        if let Some((model, (_, stored))) = self.model().zip(spot.parameter) {
            let attribute = stored.derived_by.or(attribute_of(stored))?;
            paragraphs.extend(describe(model, Target::Attribute(attribute)));
        }
        let range = spot.mention.map(|it| it.0).or(spot.parameter.map(|it| it.0))?;
        (!paragraphs.is_empty()).then_some(Hover { range, paragraphs })
    }

    fn describe_instance(self, record: u32) -> Option<Paragraph> {
        let population = self.population?;
        let (shape, users) = (population.shape(record), population.uses(record).len());
        let entity = shape.is_known().then(|| shape.name(population.context().model()))?;
        Some(Paragraph::Text(format!("`{entity}`, with {} to it", count(users, "reference"))))
    }

    /// For the parameters that start in `range`, in order.
    pub fn hints(self, range: TextRange) -> impl Iterator<Item = ParameterHint<'a>> {
        let parameters = self.document.records_in(range).flat_map(move |it| self.parameters(it));
        let named = parameters.filter_map(move |(range, stored)| {
            Some((range, &*self.model()?[attribute_of(stored)?].name.text))
        });
        let all = self
            .document
            .header_parameters()
            .into_iter()
            .map(|(at, name)| (at, name as &str))
            .chain(named);
        let hints = all.map(|(at, name)| ParameterHint { offset: at.start, name });
        hints.filter(move |it| (range.start..=range.end).contains(&it.offset))
    }
}

/// Its last explicit declaration.
fn attribute_of(stored: &StoredAttribute) -> Option<expressc_model::AttributeId> {
    stored.declarations.last().copied()
}
