//! Hashes of values, which agree with instance equality (12.2.2).

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHasher;

use crate::{Population, Value};

/// A longer aggregate is hashed by its size alone.
const LONGEST_HASHED: usize = 1024;

/// The hash of `?`, and of every aggregate with a hole near its top.
pub(crate) const HOLE: u32 = 0;

impl Population {
    /// Values for which `:=:` is TRUE have one hash.
    #[inline]
    pub fn hash(&self, value: &Value) -> u32 {
        self.hash_counting(value, &mut 0)
    }

    /// Adds to `work` about one for each element that it reads.
    #[inline]
    pub(crate) fn hash_counting(&self, value: &Value, work: &mut usize) -> u32 {
        match *value {
            Value::Instance(instance) => {
                instance.wrapping_add(1).wrapping_mul(0x9E37_79B9).rotate_left(16) | 1
            }
            Value::Text(ref text, _) => {
                if text.hash.get() == 0 {
                    text.hash.set(self.hash_to_depth(value, 0, work));
                }
                text.hash.get()
            }
            _ => self.hash_to_depth(value, 2, work),
        }
    }

    fn hash_to_depth(&self, value: &Value, depth: u32, work: &mut usize) -> u32 {
        let mut hasher = FxHasher::default();
        *work += 1;
        match value.whole() {
            Value::Indeterminate => return HOLE,
            instance @ Value::Instance(_) => return self.hash(instance),
            constructed @ Value::Constructed(_) => identity(constructed).hash(&mut hasher),
            Value::Logical(logical, _) => logical.hash(&mut hasher),
            Value::Item(item, _) => item.hash(&mut hasher),
            Value::Binary(binary, _) => {
                *work += binary.bits.len() / 8;
                binary.bits.hash(&mut hasher)
            }
            // Adding zero gives the two zeros one pattern.
            Value::Integer(..) | Value::Real(..) => {
                value.as_number().map(|it| (it + 0.0).to_bits()).hash(&mut hasher)
            }
            other => match self.elements(other) {
                Some(elements) => {
                    // A sum ignores order, as the equality of BAGs does.
                    let mut sum = elements.len() as u64;
                    let is_read = depth > 0 && elements.len() <= LONGEST_HASHED;
                    for element in elements.iter().take_while(|_| is_read) {
                        match self.hash_to_depth(&element, depth - 1, work) {
                            HOLE => return HOLE,
                            hash => sum += u64::from(hash),
                        }
                    }
                    sum.hash(&mut hasher);
                }
                None => {
                    let text = self.text_bytes(other).unwrap_or_default();
                    *work += text.len() / 64;
                    text.hash(&mut hasher)
                }
            },
        }
        let hash = hasher.finish().wrapping_mul(0x9E37_79B9_7F4A_7C15);
        ((hash >> 32) as u32).max(1)
    }
}

/// A number that only this instance has; addresses are even.
#[inline]
pub(crate) fn identity(value: &Value) -> Option<usize> {
    match value {
        Value::Instance(instance) => Some((*instance as usize) << 1 | 1),
        Value::Constructed(constructed) => Some(Rc::as_ptr(constructed) as usize),
        _ => None,
    }
}
