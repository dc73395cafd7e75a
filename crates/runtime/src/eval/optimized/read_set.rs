//! Runs work with its tracked variables masked; see `plan/optimize/read_set.rs`.
//!
//! A masked variable stands for any value that has none of the instances that it is asked about. A
//! masked set starts empty, and holds only what the work itself adds. So a recursion that is
//! thousands of calls deep copies no long set.

use expressc_model::{AggregateKind, Logical, Operator};

use super::memo::{Run, Work};
use super::memo_key::MemoKey;
use super::memo_table::State;
use super::read_set_table::ReadSet;
use crate::eval::budget::cost;
use crate::eval::{Eval, Stop};
use crate::plan::optimize::memo::Memoized;
use crate::plan::optimize::read_set::{Form, RecordedTest, Selected, Side, Tracked};
use crate::plan::{Node, NodeId, Uses};
use crate::population::Elements;
use crate::{Evaluator, Plan, Value};

impl Evaluator<'_> {
    /// Whether the variable at this position of the stack is masked. It must be in the innermost
    /// frame, or an argument above that.
    #[inline]
    pub(super) fn is_masked_at(&self, position: usize) -> bool {
        self.masked.iter().rev().take_while(|&&it| it >= self.base).any(|&it| it == position)
    }

    #[inline]
    pub(crate) fn is_masked(&self, slot: u32) -> bool {
        self.is_masked_at(self.base + slot as usize)
    }

    /// Masks the tracked variables of `work`, which lie on the stack from `base`.
    pub(super) fn mask(&mut self, work: &Memoized, base: usize) {
        for tracked in &work.tracked {
            let position = base + tracked.slot as usize;
            self.masked.push(position);
            if tracked.is_set {
                self.stack[position] = self.empty(Some(AggregateKind::Set));
            }
        }
    }

    /// A masked argument may be added to a tracked set, whose tests must then be recorded too.
    #[inline]
    pub(super) fn mask_sets_if_nested(&mut self, work: &Memoized, base: usize) {
        if self.masked.last().is_some_and(|&it| it >= base) {
            let sets = work.tracked.iter().filter(|it| it.is_set);
            self.masked.extend(sets.map(|it| base + it.slot as usize));
        }
    }

    /// For when the stack is cut back to `height`.
    #[inline]
    pub(crate) fn unmask_from(&mut self, height: usize) {
        while self.masked.pop_if(|it| *it >= height).is_some() {}
    }

    /// The result of the masked run, now or from the memo, if it holds for the tracked variables as
    /// they are. `key` has the other inputs.
    #[inline(always)]
    pub(super) fn by_read_set(
        &mut self,
        work: &Memoized,
        base: usize,
        key: &MemoKey,
        run: &mut impl Work,
    ) -> Eval<Option<Value>> {
        let (value, read_set) = match self.memo.get(key) {
            Some(entry) if entry.state == State::Known => {
                (entry.value.cheap_clone(), entry.read_set)
            }
            None if !work.is_recursive => return Ok(None),
            other => {
                let state = other.map(|it| it.state);
                let Some(outcome) = self.try_masked(work, base, (key, state), run)? else {
                    return Ok(None);
                };
                outcome
            }
        };
        let (mut searched, mut is_nested) = (0, false);
        let holds = work.tracked.iter().all(|tracked| {
            let position = base + tracked.slot as usize;
            let is_masked = self.is_masked_at(position);
            is_nested |= is_masked;
            self.is_apart_from(read_set, tracked, &self.stack[position], is_masked, &mut searched)
        });
        self.charge(cost::visit_elements(searched))?;
        if is_nested && holds {
            self.read_sets.include(read_set);
        }
        Ok(holds.then_some(value))
    }

    /// Whether each test that `read_set` records gives the same for this `value` as when masked.
    #[inline(always)]
    fn is_apart_from(
        &self,
        read_set: ReadSet,
        tracked: &Tracked,
        value: &Value,
        is_masked: bool,
        searched: &mut usize,
    ) -> bool {
        let mut was_not_asked = |item: &Value| {
            *searched += 1;
            item.as_instance().is_some_and(|it| !self.read_sets.holds(read_set, it, searched))
        };
        match *value {
            Value::Aggregate(ref set, _) if tracked.is_set => set.items().iter().all(was_not_asked),
            _ if tracked.is_set => {
                let elements = self.population.elements(value);
                elements.is_some_and(|all| all.iter().all(|it| was_not_asked(&it)))
            }
            _ if is_masked => true,
            Value::Instance(instance) => {
                tracked.entities.iter().all(|&it| self.population.shape(instance).is_a(it))
                    && was_not_asked(value)
            }
            _ => false,
        }
    }

    /// For work whose entry is in this `state`, or missing. `None` if it must run as written.
    #[inline(never)]
    fn try_masked(
        &mut self,
        work: &Memoized,
        base: usize,
        (key, state): (&MemoKey, Option<State>),
        run: &mut impl Work,
    ) -> Eval<Option<(Value, ReadSet)>> {
        let mut is_nested = false;
        for tracked in &work.tracked {
            let position = base + tracked.slot as usize;
            let (value, is_masked) = (&self.stack[position], self.is_masked_at(position));
            is_nested |= is_masked;
            // A masked run is of no use for a value such as `?`, whose tests are UNKNOWN.
            if !self.is_apart_from(ReadSet::default(), tracked, value, is_masked, &mut 0) {
                return Ok(None);
            }
        }
        match state {
            // The data has a cycle, which only the real set can end. This failure goes up to the
            // caller that has the real set.
            Some(State::Running) if is_nested => Err(self.fail("it never ends")),
            Some(State::Running | State::Unusable) => Ok(None),
            _ => self.run_masked(key, run, is_nested),
        }
    }

    /// `is_nested` tells whether this is part of another masked run.
    fn run_masked(
        &mut self,
        key: &MemoKey,
        run: &mut impl Work,
        is_nested: bool,
    ) -> Eval<Option<(Value, ReadSet)>> {
        let (steps, checkpoint) = (self.steps(), self.checkpoint());
        let (place, recording) = (self.memo.mark(key, State::Running), self.read_sets.open());
        let result = run(self, Run::Masked).and_then(|value| match value {
            Some(value) if !self.holds_constructed(&value)? => Ok(Some(value)),
            _ => Ok(None),
        });
        let read_set = self.read_sets.close(recording);
        match result {
            Ok(Some(value)) => {
                let outcome = (State::Known, value.cheap_clone(), read_set);
                self.memo.fill(key, Some(place), outcome, self.steps() - steps);
                return Ok(Some((value, read_set)));
            }
            Err(Stop) if !self.can_recover() => {
                self.memo.mark(key, State::Wanted);
                return Err(Stop);
            }
            _ => self.memo.mark(key, State::Unusable),
        };
        match result {
            // If each level of a recursion tried again, that would take quadratic time.
            Err(Stop) if is_nested => return Err(Stop),
            _ => self.failure = None,
        }
        self.unwind_to(checkpoint);
        Ok(None)
    }

    /// See `plan/optimize/untaken_branch.rs`. The failure goes no further than the masked run.
    #[inline(never)]
    pub(crate) fn needs_real_value(&mut self, slot: u32) -> Eval<()> {
        if self.is_masked(slot) { Err(self.fail("a masked variable is read")) } else { Ok(()) }
    }

    #[inline(never)]
    pub(crate) fn tracked_argument(&mut self, plan: &Plan, slot: u32, argument: NodeId) -> Eval {
        let value = self.eval(plan, argument)?;
        if self.is_masked(slot) {
            self.masked.push(self.stack.len());
        }
        Ok(value)
    }

    /// Evaluates a test, and records the instances that it asks a masked variable about.
    #[inline(never)]
    pub(crate) fn recorded_test(&mut self, plan: &Plan, id: NodeId, test: &RecordedTest) -> Eval {
        if !self.is_masked(test.slot) {
            return self.eval(plan, test.written);
        }
        self.located(plan, id, |this| match test.form {
            Form::Operation { operator, operands, is_other_first } => {
                let other = this.eval(plan, test.other)?;
                if let Side::Added = test.side {
                    return Ok(other);
                }
                let asks_elements = matches!(operator, Operator::Multiply | Operator::Subtract);
                this.ask_about(&other, asks_elements, test.side)?;
                let own = match test.side {
                    Side::Set(set) => this.eval(plan, set)?,
                    Side::Users(_, kind) => this.empty(Some(kind)),
                    _ if other.is_indeterminate() => return Ok(Value::logical(Logical::Unknown)),
                    _ => return Ok(Value::logical(operator == Operator::InstanceNotEqual)),
                };
                match (operator, is_other_first) {
                    (Operator::In, _) => {
                        this.membership(plan, id, &other, &own).map(Value::logical)
                    }
                    (_, true) => this.operate(operator, operands, other, own),
                    (_, false) => this.operate(operator, operands, own, other),
                }
            }
            Form::Count(selected) => this.masked_count(plan, test, selected),
        })
    }

    fn masked_count(&mut self, plan: &Plan, test: &RecordedTest, selected: Selected) -> Eval {
        // `other` stands in the QUERY, and is evaluated here without it.
        if let Node::Count(query) = plan.node(test.written) {
            self.reset_hoisted(query.rewrites.hoisted.iter().copied());
        }
        let other = self.eval(plan, test.other)?;
        match (selected, other.whole()) {
            (_, Value::Indeterminate) => {}
            (Selected::Itself, _) => self.ask_about(&other, false, test.side)?,
            (Selected::Elements, all) if all.is_aggregate() => {
                self.ask_about(all, true, test.side)?
            }
            (Selected::Users, Value::Instance(_)) => {
                let users = self.used_in(&other, Uses::All)?;
                self.ask_about(&users, true, test.side)?
            }
            _ => return Err(self.fail("only the real elements can tell")),
        }
        match test.side {
            Side::Set(_) => self.eval(plan, test.written),
            _ => Ok(Value::integer(0)),
        }
    }

    /// Records `other`, or each of its elements.
    fn ask_about(&mut self, other: &Value, asks_elements: bool, side: Side) -> Eval<()> {
        let population = self.population;
        let elements = population.elements(other).filter(|_| asks_elements);
        let mut count = 0;
        for item in elements.unwrap_or(Elements::Values(std::slice::from_ref(other))).iter() {
            let mut ask = |instance| {
                count += 1;
                self.read_sets.ask(instance)
            };
            match (item.whole().as_instance(), side) {
                (Some(user), Side::Users(attribute, _)) => {
                    population.each_target_through(user, attribute, ask)
                }
                (Some(instance), _) => ask(instance),
                (None, _) => {}
            }
        }
        self.charge(cost::visit_elements(count))
    }
}
