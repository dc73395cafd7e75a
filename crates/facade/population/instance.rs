//! One instance of a population.

use std::fmt;

use expressc_runtime::{Access, Evaluator, Key, Shape};
use expressc_source::Code;
use expressc_source::words::nearest;

use super::Population;
use crate::input_errors::failure_error;
use crate::inspect::attributes_of;
use crate::{Attribute, Entity, Error, Value};

/// One instance of a [`Population`].
///
/// ```
/// # let schemas = expressc::Compiler::new().schema("date_time_schema").compile()?;
/// let mut population = expressc::Population::new(&schemas);
/// population.put_records("#1=COORDINATED_UNIVERSAL_TIME_OFFSET(2,$,.AHEAD.); #2=LOCAL_TIME(9,30,$,#1);")?;
///
/// let zone = population.instance(1).unwrap();
/// assert_eq!(zone.get("sense")?.as_enumeration(), Some("ahead"));
/// assert_eq!(zone.get("actual_minute_offset")?, 0.into(), "it is derived");
/// let (user, attribute) = zone.users().next().unwrap();
/// assert_eq!((user.id(), attribute.name()), (2, "zone"));
/// # Ok::<(), expressc::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Instance<'a> {
    pub(crate) population: &'a Population,
    pub(crate) index: u32,
}

impl<'a> Instance<'a> {
    /// The `12` of `#12`.
    pub fn id(self) -> u64 {
        self.population.inner.number(self.index)
    }

    /// Its entity; several for a complex instance, and none if the record's keyword is unknown.
    pub fn entities(self) -> impl Iterator<Item = Entity<'a>> {
        let model = self.population.schemas.model();
        self.shape().leaves(model).map(move |id| Entity { model, id })
    }

    /// Whether it is an instance of the entity of that name, or of a subtype.
    pub fn is_a(self, entity: &str) -> bool {
        self.population.entity_id(entity).is_ok_and(|entity| self.shape().is_a(entity))
    }

    /// All its attributes, in the order of [`Entity::attributes`].
    pub fn attributes(self) -> impl Iterator<Item = Attribute<'a>> {
        attributes_of(self.population.schemas.model(), &self.shape().entities).into_iter()
    }

    /// The value of an explicit, derived or inverse attribute. If the instance has two of one
    /// name, write `entity.attribute`.
    ///
    /// # Errors
    ///
    /// If it has no such attribute, or a derived one cannot be evaluated.
    pub fn get(self, attribute: &str) -> Result<Value, Error> {
        let (population, key) =
            (self.population, key_of(self.population, self.shape(), attribute)?);
        let mut evaluator = Evaluator::new(&population.inner, population.limits.0, None);
        let datum = evaluator.attribute(self.index, key).and_then(|value| evaluator.datum(&value));
        datum.map(Value).map_err(|failure| failure_error(&population.schemas, None, failure))
    }

    /// Each reference to it: the instance that holds it, and in which attribute.
    pub fn users(self) -> impl Iterator<Item = (Instance<'a>, Attribute<'a>)> {
        let (inner, model) = (&self.population.inner, self.population.schemas.model());
        let uses = inner.uses(self.index);
        let entries = inner.referrers(uses.clone()).iter().zip(inner.referring_attributes(uses));
        entries.map(move |(&index, &id)| (Instance { index, ..self }, Attribute { model, id }))
    }

    /// Its Part 21 record, as it was read or last set.
    pub fn record(self) -> &'a str {
        let document = self.population.inner.document();
        document.source().slice(document.range(self.index))
    }

    fn shape(self) -> &'a Shape {
        self.population.inner.shape(self.index)
    }
}

/// What `attribute` or `entity.attribute` means for instances of `shape`.
pub(super) fn key_of(population: &Population, shape: &Shape, name: &str) -> Result<Key, Error> {
    let model = population.schemas.model();
    let attributes = || shape.entities.iter().flat_map(|&entity| model[entity].attributes.clone());
    let mut originals: Vec<_> = match name.split_once('.') {
        Some((entity, name)) => {
            let entity = Some(population.entity_id(entity)?).filter(|&it| shape.is_a(it));
            entity
                .zip(model.symbols.find(name))
                .and_then(|(entity, name)| model.find_attribute(entity, name).found())
                .into_iter()
                .collect()
        }
        None => attributes().filter(|&it| model[it].name.text.eq_ignore_ascii_case(name)).collect(),
    };
    originals.iter_mut().for_each(|it| *it = model[*it].original);
    originals.sort_unstable();
    originals.dedup();
    match originals[..] {
        [only] => Ok(Key::declared(model, only)),
        [] => {
            let near = nearest(name, attributes().map(|it| model[it].name.text.as_str()));
            let message = format!("`{}` has no attribute `{name}`", shape.name(model));
            Err(Error::invalid(Code::UnknownAttribute, message).with_suggestion(name, near))
        }
        [first, ..] => {
            let help = format!("qualify it, as in `{}.{name}`", model[model[first].entity].name);
            Err(Error::invalid(
                Code::AmbiguousName,
                format!("`{}` has two attributes called `{name}`", shape.name(model)),
            )
            .with_help(Some(help)))
        }
    }
}

/// The offset of an attribute that can be set.
pub(super) fn offset_of(population: &Population, shape: &Shape, name: &str) -> Result<u32, Error> {
    match shape.access(key_of(population, shape, name)?) {
        Access::Stored { offset, .. } => Ok(offset),
        Access::Absent => Err(Error::invalid(
            Code::AttributeCount,
            format!("the record has no place for `{name}`"),
        )),
        _ => Err(Error::invalid(
            Code::InvalidAssignment,
            format!("`{name}` is derived or inverse, and cannot be set"),
        )),
    }
}

impl PartialEq for Instance<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.population, other.population) && self.index == other.index
    }
}

impl Eq for Instance<'_> {}

impl std::hash::Hash for Instance<'_> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}

impl fmt::Debug for Instance<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "#{}", self.id())
    }
}

impl From<Instance<'_>> for Value {
    fn from(instance: Instance) -> Self {
        Value::instance(instance.id())
    }
}
