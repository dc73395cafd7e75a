//! Remembers calls and derived attributes; see `plan/optimize/call_memo.rs`.

use std::rc::Rc;

use expressc_model::BodyId;
use smallvec::SmallVec;

use super::memo::{Entry, MemoKey, Part, Reuse, Task};
use crate::eval::Eval;
use crate::value::aggregate::Aggregate;
use crate::value::{Constructed, Values};
use crate::{Evaluator, Plan, Value};

/// A larger value is not copied. This also ends a walk around a cycle.
const MAX_PARTS: usize = 64;

struct Copies {
    made: SmallVec<[(*const Constructed, Rc<Constructed>); 4]>,
    parts_left: usize,
}

impl Evaluator<'_> {
    /// Calls a pure function whose arguments lie on the stack from `base`.
    pub(crate) fn memoized_call(&mut self, task: Task, plan: &Plan, base: usize) -> Eval {
        if let Some(memo) = plan.visited_set_memo {
            return self.call_with_visited_set(plan, task, base, memo);
        }
        let Some(key) = MemoKey::of(task, &self.stack[base..]) else {
            return self.invoke(plan, base);
        };
        if let Some(entry) = self.memo.get(&key) {
            let (value, needs_copy) = (entry.value.clone(), entry.constructed == Reuse::Copied);
            if let Some(value) = if needs_copy { self.duplicate(&value) } else { Some(value) } {
                self.stack.truncate(base);
                return Ok(value);
            }
        }
        let steps = self.steps();
        let value = self.invoke(plan, base)?;
        if self.is_worth_remembering(steps) {
            if !self.holds_constructed(&value)? {
                self.memo.remember(key, Entry::of(value.clone()));
            } else if let Some(copy) = self.duplicate(&value) {
                let constructed = Reuse::Copied;
                self.memo.remember(key, Entry { constructed, ..Entry::of(copy) });
            }
        }
        Ok(value)
    }

    /// The derived attribute of `subject` that has this `body`; `derive` computes it.
    ///
    /// A value with constructed instances is remembered under either strategy, since they must be
    /// the same instances each time the attribute is read (12.8).
    #[inline(always)]
    pub(crate) fn memoized_attribute(
        &mut self,
        body: BodyId,
        subject: &Value,
        derive: impl FnOnce(&mut Self) -> Eval,
    ) -> Eval {
        let key = MemoKey::of(Task(body, Part::Whole), [subject]);
        if let Some(entry) = key.as_ref().and_then(|key| self.memo.get(key)) {
            return Ok(entry.value.clone());
        }
        let steps = self.steps();
        let value = derive(self)?;
        let Some(key) = key else { return Ok(value) };
        if self.freeze(&value)? {
            self.memo
                .remember(key, Entry { constructed: Reuse::Shared, ..Entry::of(value.clone()) });
        } else if self.is_worth_remembering(steps) {
            self.memo.remember(key, Entry::of(value.clone()));
        }
        Ok(value)
    }

    /// `value` with new instances in place of the constructed ones; `None` if it is large.
    ///
    /// Each call of a function that constructs an instance must give another instance (12.8). Those
    /// of constants and derived attributes are the same in every call, and are not copied.
    fn duplicate(&mut self, value: &Value) -> Option<Value> {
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
