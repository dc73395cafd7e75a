//! Remembers the results of calls, QUERYs, loops and attributes; see `plan/optimize/memo.rs`.

use expressc_model::AttributeId;

use super::memo_key::{MemoKey, SHORT_AGGREGATE};
use super::memo_table::State;
use super::read_set_table::ReadSet;
use crate::eval::Eval;
use crate::eval::statement::Flow;
use crate::plan::optimize::memo::{Input, Memoized};
use crate::plan::{CacheId, Query};
use crate::value::Values;
use crate::value::aggregate::{Aggregate, Descriptor};
use crate::{Evaluator, Plan, Strategy, Value};

/// Work below this many steps is quicker done again than remembered.
const WORTHWHILE_STEPS: u64 = 24;

/// The same for work that reads only the types of its inputs, of which a file has few.
const WORTHWHILE_STEPS_BY_TYPES: u64 = 4;

/// A QUERY or loop over fewer elements than this is not remembered.
pub(crate) const MANY_ELEMENTS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Run {
    AsWritten,
    /// With the tracked variables masked. It must leave the variables that are read later as they
    /// were.
    Masked,
}

/// Does some memoised work. Gives `None` for a loop that ends by RETURN, which has no result.
pub(super) trait Work: FnMut(&mut Evaluator, Run) -> Eval<Option<Value>> {}

impl<T: FnMut(&mut Evaluator, Run) -> Eval<Option<Value>>> Work for T {}

impl Evaluator<'_> {
    /// The result of `work`, whose variables lie on the stack from `base`. `key` has any other
    /// inputs.
    #[inline(always)]
    pub(super) fn memoized(
        &mut self,
        work: &Memoized,
        base: usize,
        mut key: MemoKey,
        mut run: impl Work,
    ) -> Eval<Option<Value>> {
        if self.add_inputs(&mut key, work, base).is_none() {
            return run(self, Run::AsWritten);
        }
        if work.tracked.is_empty() {
            return self.by_key(work, &key, &mut run);
        }
        if let Some(value) = self.by_read_set(work, base, &key, &mut run)? {
            return Ok(Some(value));
        }
        self.with_real_values(work, base, &key, &mut run)
    }

    /// For work that has tracked variables, if no masked run holds for them.
    #[inline(never)]
    fn with_real_values(
        &mut self,
        work: &Memoized,
        base: usize,
        key: &MemoKey,
        run: &mut impl Work,
    ) -> Eval<Option<Value>> {
        let (steps, mut whole) = (self.steps(), key.clone());
        // A visited set is hardly ever the same twice.
        let has_key = work.tracked.iter().all(|it| {
            !it.is_set && self.add_variable(&mut whole, base + it.slot as usize).is_some()
        });
        let value = match has_key {
            true => self.by_key(work, &whole, run)?,
            false => run(self, Run::AsWritten)?,
        };
        if self.steps() - steps >= WORTHWHILE_STEPS && self.memo.get(key).is_none() {
            self.memo.mark(key, State::Wanted);
        }
        Ok(value)
    }

    #[inline(always)]
    fn by_key(
        &mut self,
        work: &Memoized,
        key: &MemoKey,
        run: &mut impl Work,
    ) -> Eval<Option<Value>> {
        match self.memo.get(key).map(|it| (it.state, it.value.cheap_clone())) {
            Some((State::Known, value)) => return Ok(Some(value)),
            Some((_, value)) if let Some(copy) = self.duplicate(&value) => return Ok(Some(copy)),
            _ => {}
        }
        let steps = self.steps();
        let Some(value) = run(self, Run::AsWritten)? else { return Ok(None) };
        let steps = self.steps() - steps;
        if steps >= WORTHWHILE_STEPS
            || (steps >= WORTHWHILE_STEPS_BY_TYPES
                && work.inputs.iter().any(|it| it.1 == Input::Types))
        {
            self.remember(key, &value, work.outputs.is_empty(), steps)?;
        }
        Ok(Some(value))
    }

    #[inline(never)]
    fn remember(&mut self, key: &MemoKey, value: &Value, may_copy: bool, steps: u64) -> Eval<()> {
        let (state, value) = match self.holds_constructed(value)? {
            false => (State::Known, value.cheap_clone()),
            true if may_copy && let Some(copy) = self.duplicate(value) => (State::Copied, copy),
            true => return Ok(()),
        };
        self.memo.fill(key, None, (state, value, ReadSet::default()), steps);
        Ok(())
    }

    /// Calls a pure function whose arguments lie on the stack from `base`.
    pub(crate) fn memoized_call(&mut self, plan: &Plan, work: &Memoized, base: usize) -> Eval {
        let result =
            self.memoized(work, base, MemoKey::new(work.id), |this: &mut Evaluator, run| {
                if run == Run::AsWritten {
                    this.mask_sets_if_nested(work, base);
                    return this.invoke(plan, base).map(Some);
                }
                let copy = this.stack.len();
                this.stack.extend_from_within(base..);
                this.mask(work, copy);
                let result = this.invoke(plan, copy);
                this.unmask_from(copy);
                result.map(Some)
            });
        self.drop_from(base);
        self.unmask_from(base);
        result.map(Option::unwrap_or_default)
    }

    /// The value that `select` gives for `query` on `source`, which has many elements.
    #[inline(never)]
    pub(crate) fn memoized_query(
        &mut self,
        query: &Query,
        source: &Value,
        is_counted: bool,
        select: impl Fn(&mut Evaluator) -> Eval,
    ) -> Eval {
        let Some(work) = &query.rewrites.memo else { return select(self) };
        let mut key = MemoKey::of(work.id, [is_counted.into()]);
        if key.add(source).is_none() {
            return select(self);
        }
        let value = self.memoized(work, self.base, key, |this: &mut Evaluator, run| {
            this.in_this_frame(work, run, &select).map(Some)
        });
        value.map(Option::unwrap_or_default)
    }

    /// Runs a loop of many iterations, or gives its variables the values that it left before.
    #[inline(never)]
    pub(crate) fn memoized_loop(
        &mut self,
        work: &Memoized,
        control: [i64; 3],
        iterate: impl Fn(&mut Evaluator) -> Eval<Flow>,
    ) -> Eval<Flow> {
        // A large aggregate that the loop adds to must stay the variable's alone, or be copied.
        let is_large = |&it: &u32| self.population.size(self.variable(it)) > Some(SHORT_AGGREGATE);
        if work.outputs.iter().any(is_large) {
            return iterate(self);
        }
        let key = MemoKey::of(work.id, control.map(|it| it as u64));
        let left = self.memoized(work, self.base, key, |this: &mut Evaluator, run| {
            let before = (run == Run::Masked).then(|| this.outputs(work));
            let flow = this.in_this_frame(work, run, &iterate);
            let after = this.outputs(work);
            before.inspect(|before| this.set_outputs(work, before));
            Ok((flow? == Flow::Next)
                .then(|| Aggregate::new(Descriptor::of(None), after).into_value()))
        })?;
        let Some(Value::Aggregate(values, _)) = left else { return Ok(Flow::Return) };
        self.set_outputs(work, values.items());
        Ok(Flow::Next)
    }

    fn in_this_frame<T>(
        &mut self,
        work: &Memoized,
        run: Run,
        part: impl Fn(&mut Evaluator) -> Eval<T>,
    ) -> Eval<T> {
        let (masked, checkpoint) = (self.masked.len(), self.checkpoint());
        if run == Run::Masked {
            self.mask(work, self.base);
        }
        let result = self.with_stack(|this| part(this));
        self.unwind_to(checkpoint);
        self.masked.truncate(masked);
        result
    }

    fn outputs(&self, work: &Memoized) -> Values {
        work.outputs.iter().map(|&it| self.variable(it).cheap_clone()).collect()
    }

    fn set_outputs(&mut self, work: &Memoized, values: &[Value]) {
        for (&slot, value) in work.outputs.iter().zip(values) {
            self.variable_mut(slot).set(value.cheap_clone());
        }
    }

    /// A derived attribute of `subject`, with the plan of its expression; `derive` computes it.
    ///
    /// A value with constructed instances is remembered under either strategy, since they must be
    /// the same instances each time the attribute is read (12.8).
    #[inline(always)]
    pub(crate) fn memoized_attribute(
        &mut self,
        (attribute, plan): (AttributeId, &Plan),
        subject: &Value,
        derive: impl FnOnce(&mut Self) -> Eval,
    ) -> Eval {
        let Value::Instance(instance) = *subject else { return derive(self) };
        if let Some(value) = self.caches.recent.get(instance, attribute) {
            return Ok(value);
        }
        let key = || MemoKey::of(plan.id, [instance.into()]);
        if self.memo.may_have(plan.id)
            && let Some(entry) = self.memo.get(&key())
        {
            return Ok(entry.value.cheap_clone());
        }
        let steps = self.steps();
        let value = derive(self)?;
        let steps = self.steps() - steps;
        let state = match value.is_container() && self.freeze(&value)? {
            true => State::Shared,
            false if !self.is_tuned() => return Ok(value),
            false if steps >= WORTHWHILE_STEPS => State::Known,
            false => {
                self.caches.recent.set(instance, attribute, &value);
                return Ok(value);
            }
        };
        self.memo.fill(&key(), None, (state, value.clone(), ReadSet::default()), steps);
        Ok(value)
    }

    /// An aggregate of the `count` users of an instance, which `collect` makes.
    #[inline(always)]
    pub(crate) fn memoized_users(
        &mut self,
        count: usize,
        (work, inputs): (CacheId, [u64; 3]),
        collect: impl FnOnce(&mut Self) -> Eval,
    ) -> Eval {
        let key = (count >= MANY_ELEMENTS && self.is_tuned()).then(|| MemoKey::of(work, inputs));
        if let Some(entry) = key.as_ref().and_then(|key| self.memo.get(key)) {
            return Ok(entry.value.clone());
        }
        let value = collect(self)?;
        if let Some(key) = key {
            let outcome = (State::Known, value.clone(), ReadSet::default());
            self.memo.fill(&key, None, outcome, count as u64);
        }
        Ok(value)
    }

    fn is_tuned(&self) -> bool {
        self.context.strategy() == Strategy::Tuned
    }

    /// Drops all that is only kept for speed.
    pub(crate) fn forget(&mut self) {
        self.memo.forget();
        self.caches.searched.clear();
        self.caches.indexes.clear();
        if !self.read_sets.is_recording() {
            self.read_sets = Default::default();
        }
    }
}
