//! Copies the constructed instances of a remembered result.

use std::rc::Rc;

use smallvec::SmallVec;

use crate::value::aggregate::Aggregate;
use crate::value::{Constructed, Values};
use crate::{Evaluator, Value};

/// A larger value is not copied. This also ends a walk around a cycle.
const MAX_PARTS: usize = 64;

struct Copies {
    made: SmallVec<[(*const Constructed, Rc<Constructed>); 4]>,
    parts_left: usize,
}

impl Evaluator<'_> {
    /// `value` with new instances in place of the constructed ones; `None` if it is large.
    ///
    /// Each call of a function that constructs an instance must give another instance (12.8). Those
    /// of constants and derived attributes are the same in every call, and are not copied.
    pub(super) fn duplicate(&mut self, value: &Value) -> Option<Value> {
        self.duplicate_part(value, &mut Copies { made: SmallVec::new(), parts_left: MAX_PARTS })
    }

    fn duplicate_part(&mut self, value: &Value, copies: &mut Copies) -> Option<Value> {
        match value {
            Value::Constructed(constructed) if constructed.created_at.get() != 0 => {
                if let Some((_, copy)) =
                    copies.made.iter().find(|it| it.0 == Rc::as_ptr(constructed))
                {
                    return Some(Value::Constructed(copy.clone()));
                }
                let values = self.duplicate_all(&constructed.values.borrow(), copies)?;
                let copy = self.new_instance(constructed.shape, values);
                copies.made.push((Rc::as_ptr(constructed), copy.clone()));
                Some(Value::Constructed(copy))
            }
            Value::Aggregate(aggregate, tag) => {
                let items = Some(aggregate.items()).filter(|it| it.len() <= MAX_PARTS)?;
                if !items.iter().any(Value::is_container) {
                    return Some(value.clone());
                }
                let copy = Aggregate::new(aggregate.descriptor, self.duplicate_all(items, copies)?);
                Some(Value::Aggregate(Rc::new(copy), *tag))
            }
            Value::Partial(_) => None,
            _ => Some(value.cheap_clone()),
        }
    }

    fn duplicate_all(&mut self, values: &[Value], copies: &mut Copies) -> Option<Values> {
        copies.parts_left = copies.parts_left.checked_sub(values.len())?;
        values.iter().map(|it| self.duplicate_part(it, copies)).collect()
    }
}
