//! The cheap derived attributes that were read last.
//!
//! Each takes too little work for an entry in the memo. But the rules of one face read the ends of
//! its edges several times in a row, and a small table of fixed size catches those.

use expressc_model::{AttributeId, index_of};

use crate::Value;

const PLACES: usize = 512;

/// Each instance and attribute has one place, where it replaces whatever was there.
#[derive(Default)]
pub(super) struct RecentAttributes(Vec<Option<(u32, AttributeId, Value)>>);

#[inline]
fn place(instance: u32, attribute: AttributeId) -> usize {
    (instance as usize * 2 + index_of(attribute)) % PLACES
}

impl RecentAttributes {
    #[inline]
    pub fn get(&self, instance: u32, attribute: AttributeId) -> Option<Value> {
        let found = self.0.get(place(instance, attribute))?.as_ref()?;
        (found.0 == instance && found.1 == attribute).then(|| found.2.cheap_clone())
    }

    #[inline]
    pub fn set(&mut self, instance: u32, attribute: AttributeId, value: &Value) {
        if matches!(value, Value::Instance(_) | Value::Integer(..)) {
            if self.0.is_empty() {
                self.0.resize(PLACES, None);
            }
            self.0[place(instance, attribute)] = Some((instance, attribute, value.cheap_clone()));
        }
    }
}
