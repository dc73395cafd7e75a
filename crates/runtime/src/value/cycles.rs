//! Frees constructed instances that hold one another, which counting references never would.

use std::rc::{Rc, Weak};

use rustc_hash::FxHashMap;

use super::Constructed;
use crate::Value;

/// The instances that may lie on a cycle. Only assigning to an attribute can close one.
#[derive(Default)]
pub(crate) struct Cycles {
    suspects: FxHashMap<*const Constructed, Weak<Constructed>>,
}

impl Cycles {
    /// `assigned` is about to become an attribute of `holder`.
    #[inline]
    pub fn watch(&mut self, holder: &Rc<Constructed>, assigned: &Value) {
        if !assigned.is_container() {
            return;
        }
        if self.suspects.len() == self.suspects.capacity() {
            self.suspects.retain(|_, suspect| suspect.strong_count() > 0);
            self.suspects.reserve(self.suspects.len().max(16));
        }
        self.suspects.entry(Rc::as_ptr(holder)).or_insert_with(|| Rc::downgrade(holder));
    }
}

impl Drop for Cycles {
    fn drop(&mut self) {
        for suspect in self.suspects.values().filter_map(Weak::upgrade) {
            suspect.values.borrow_mut().fill(Value::Indeterminate);
        }
    }
}
