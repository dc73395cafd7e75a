//! Copies of constructed values, for the memo. Each call of a function that constructs an
//! instance must give another instance (12.8), but need not work it out again.

use std::rc::Rc;

use smallvec::SmallVec;

use super::Evaluator;
use crate::Value;
use crate::aggregate::Aggregate;
use crate::value::{Constructed, Values};

/// A larger value is not copied. This also ends a walk around a cycle.
const MOST_PARTS: usize = 64;

struct Copies {
    made: SmallVec<[(*const Constructed, Rc<Constructed>); 4]>,
    parts_left: usize,
}

impl Evaluator<'_> {
    /// `value` with new instances in place of the constructed ones, or nothing if it is large.
    /// The instances of constants and derived attributes are the same in every call, and stay.
    pub(super) fn duplicate(&mut self, value: &Value) -> Option<Value> {
        self.duplicate_part(value, &mut Copies { made: SmallVec::new(), parts_left: MOST_PARTS })
    }

    fn duplicate_part(&mut self, value: &Value, copies: &mut Copies) -> Option<Value> {
        match value {
            Value::Constructed(built) if built.birth.get() != 0 => {
                if let Some((_, copy)) = copies.made.iter().find(|it| it.0 == Rc::as_ptr(built)) {
                    return Some(Value::Constructed(copy.clone()));
                }
                let values = self.duplicate_all(&built.values.borrow(), copies)?;
                let copy = self.build(built.shape, values);
                copies.made.push((Rc::as_ptr(built), copy.clone()));
                Some(Value::Constructed(copy))
            }
            Value::Aggregate(aggregate, tag) => {
                let items = Some(aggregate.items()).filter(|it| it.len() <= MOST_PARTS)?;
                if !items.iter().any(Value::is_container) {
                    return Some(value.clone());
                }
                let copy = Aggregate::new(aggregate.outline, self.duplicate_all(items, copies)?);
                Some(Value::Aggregate(Rc::new(copy), *tag))
            }
            Value::Partial(_) => None,
            _ => Some(value.share()),
        }
    }

    fn duplicate_all(&mut self, values: &[Value], copies: &mut Copies) -> Option<Values> {
        copies.parts_left = copies.parts_left.checked_sub(values.len())?;
        values.iter().map(|it| self.duplicate_part(it, copies)).collect()
    }
}
