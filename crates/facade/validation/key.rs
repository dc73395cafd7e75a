//! What identifies an instance in the program that made it.

use std::fmt;

use expressc_source::words::{excerpt, printable};
use expressc_validate::Keys;

use crate::{Population, Value};

/// A value in a key is shown with at most this many characters.
const LONGEST_VALUE: usize = 100;

/// An instance, and those attributes of its UNIQUE rules that have a value. In IFC that is the
/// `GlobalId`. Unlike the number of an instance, it stays the same from one export to the next.
///
/// ```
/// use expressc::{Compiler, Population, Source, ValidateOptions};
///
/// let schemas = Compiler::new()
///     .source(Source::new("plant.exp", "
///         SCHEMA plant;
///         ENTITY pump; tag : STRING; inlet : port; UNIQUE one : tag; END_ENTITY;
///         ENTITY port; bore : REAL; WHERE open : bore > 0; END_ENTITY;
///         END_SCHEMA;"))
///     .compile()?;
/// let mut population = Population::new(&schemas);
/// population.put_records("#1=PORT(0.); #2=PUMP('P-101',#1);")?;
///
/// let report = population.validate(&ValidateOptions::new())?;
/// let owner = report.findings().next().unwrap().owner().unwrap();
/// assert_eq!((owner.instance(), owner.entity()), (2, "pump"));
/// assert_eq!(owner.to_string(), "tag 'P-101'");
/// # Ok::<(), expressc::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Key {
    instance: u64,
    entity: String,
    attributes: Vec<(String, Value)>,
    is_one_of_several: bool,
}

/// No value is a NaN.
impl Eq for Key {}

impl Key {
    /// That of the instance at `index`, or else that of its owner.
    pub(super) fn nearest(population: &Population, keys: &Keys, index: u32) -> Option<Self> {
        let (holder, values) = keys.get(index)?;
        let model = population.schemas().model();
        let attributes =
            values.iter().map(|(id, value)| (model[*id].name.to_string(), Value(value.clone())));
        Some(Self {
            instance: population.inner.number(holder),
            entity: population.inner.shape(holder).name(model),
            attributes: attributes.collect(),
            is_one_of_several: keys.is_shared(index),
        })
    }

    /// For an [owner](crate::Finding::owner), whether other users with a key are as near, as when
    /// many walls share one faulty direction.
    pub fn is_one_of_several(&self) -> bool {
        self.is_one_of_several
    }

    /// The number of the instance.
    pub fn instance(&self) -> u64 {
        self.instance
    }

    /// Its entity; for a complex instance, such as `powered + metered`.
    pub fn entity(&self) -> &str {
        &self.entity
    }

    /// The name and the value of each attribute.
    pub fn attributes(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.attributes.iter().map(|(name, value)| (name.as_str(), value))
    }
}

/// The attributes on one line: `site 'North', tag 'P-101'`.
impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |(name, value): (&str, &Value)| {
            format!("{name} {}", printable(&excerpt(&value.to_string(), LONGEST_VALUE)))
        };
        out.write_str(&self.attributes().map(shown).collect::<Vec<_>>().join(", "))
    }
}
