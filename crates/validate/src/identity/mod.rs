//! Tells which instance a finding is about without using its number, which changes with every
//! export.

mod fingerprint;
mod owners;

pub use fingerprint::Fingerprinter;

use expressc_model::AttributeId;
use expressc_runtime::{Content, Datum, Evaluator, Key, Limits, Population, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A derived attribute in a key is left out if it takes more than this.
const KEY_LIMITS: Limits = Limits { call_depth: 100, steps: 10_000, memory: 16 << 20 };

/// The *key* of an instance: those attributes of its UNIQUE rules that have a value.
pub type KeyValues = Box<[(AttributeId, Datum)]>;

/// For each of some instances, itself if it has a key, and else its *owner*: its nearest user that
/// has one.
pub struct Keys {
    owners: FxHashMap<u32, owners::Owner>,
    values: FxHashMap<u32, KeyValues>,
}

impl Keys {
    pub fn of(population: &Population, instances: impl IntoIterator<Item = u32>) -> Self {
        let (mut fingerprinter, mut values) =
            (Fingerprinter::new(population), FxHashMap::default());
        let mut without_key = Vec::new();
        for instance in instances {
            if !fingerprinter.keys.add(instance, &mut values) {
                without_key.push(instance);
            }
        }
        let owners = owners::search(population, &mut fingerprinter, without_key);
        for owner in owners.values() {
            fingerprinter.keys.add(owner.instance, &mut values);
        }
        Self { owners, values }
    }

    /// The instance whose key identifies `instance`, and that key.
    pub fn get(&self, instance: u32) -> Option<(u32, &KeyValues)> {
        let holder = self.owners.get(&instance).map_or(instance, |it| it.instance);
        Some((holder, self.values.get(&holder)?))
    }

    /// Whether other users with a key are as near to `instance` as its owner.
    pub fn is_shared(&self, instance: u32) -> bool {
        self.owners.get(&instance).is_some_and(|it| it.has_equals)
    }
}

/// Reads keys. It keeps none, since a record that every element shares has a user for each.
struct KeyReader<'a> {
    population: &'a Population,
    evaluator: Evaluator<'a>,
    /// The attributes of the UNIQUE rules, by layout.
    attributes: Vec<Option<Box<[AttributeId]>>>,
}

impl<'a> KeyReader<'a> {
    fn new(population: &'a Population) -> Self {
        Self {
            population,
            evaluator: Evaluator::new(population, KEY_LIMITS, None),
            attributes: vec![None; population.document().layouts().len()],
        }
    }

    /// Adds the key of `instance` to `keys`. Returns whether it has one.
    fn add(&mut self, instance: u32, keys: &mut FxHashMap<u32, KeyValues>) -> bool {
        keys.contains_key(&instance)
            || self.get(instance).map(|it| keys.insert(instance, it)).is_some()
    }

    fn get(&mut self, instance: u32) -> Option<KeyValues> {
        let values = self.values(instance).into_iter();
        let key = values.filter_map(|(attribute, value)| Some((attribute, self.datum(&value)?)));
        Some(key.collect::<KeyValues>()).filter(|it| !it.is_empty())
    }

    /// `None` if the value is no part of a key.
    fn datum(&mut self, value: &Value) -> Option<Datum> {
        self.evaluator.datum(value).ok().filter(|it| it.content != Content::Indeterminate)
    }

    /// Those attributes of its UNIQUE rules that can be evaluated.
    fn values(&mut self, instance: u32) -> SmallVec<[(AttributeId, Value); 2]> {
        let (population, model) = (self.population, self.population.context().model());
        let layout = population.document().records()[instance as usize].layout;
        let attributes = self.attributes[layout.0 as usize].get_or_insert_with(|| {
            let entities = population.layout_shape(layout).entities.iter();
            let rules = entities.flat_map(|&entity| &model[entity].unique_rules);
            let mut attributes: Vec<AttributeId> = Vec::new();
            for &attribute in rules.flat_map(|&rule| model[rule].attributes.iter().flatten()) {
                if attributes.iter().all(|&it| model[it].original != model[attribute].original) {
                    attributes.push(attribute);
                }
            }
            attributes.into()
        });
        let value = |&attribute: &AttributeId| {
            let value = self.evaluator.attribute(instance, Key::declared(model, attribute));
            Some((attribute, value.ok()?))
        };
        attributes.iter().filter_map(value).collect()
    }
}
