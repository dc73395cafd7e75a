//! Remembers a call with its read set; see `plan/optimize/visited_set_memo.rs`.

use expressc_model::{AggregateKind, BodyId, Logical};

use super::memo::{Entry, MemoKey, Part, Task};
use crate::eval::Eval;
use crate::eval::budget::cost;
use crate::plan::optimize::visited_set_memo::{Test, VisitedSetMemo};
use crate::plan::{Node, NodeId};
use crate::population::Elements;
use crate::{Evaluator, Plan, Value};

/// The index of an imaginary instance to which nothing refers. Only a recorded test looks at it.
pub(crate) const UNREFERENCED: u32 = u32::MAX;

impl Evaluator<'_> {
    pub(crate) fn call_with_visited_set(
        &mut self,
        plan: &Plan,
        task: Task,
        base: usize,
        memo: VisitedSetMemo,
    ) -> Eval {
        let arguments = &self.stack[base..];
        let (key, tracked) =
            (self.untracked_key(task, arguments, memo), &arguments[memo.parameter]);
        let held = match memo.test {
            Test::Membership => self
                .population
                .elements(tracked)
                .filter(|it| it.iter().all(|it| matches!(it, Value::Instance(_)))),
            Test::Users(_) if matches!(tracked, Value::Instance(UNREFERENCED)) => {
                Some(Elements::Values(&[]))
            }
            // A real instance is looked for, so the result holds for no other.
            Test::Users(_) => return self.invoke(plan, base),
        };
        let (Some(key), Some(held)) = (key, held) else {
            self.memo.read_sets.invalidate();
            return self.invoke(plan, base);
        };
        let (read_sets, mut work) = (&self.memo.read_sets, held.len());
        let is_unaffected = |entry: &&Entry| {
            // The remembered call holds only if it asked about nothing that this argument has.
            let was_asked = |it| read_sets.holds(entry.read_set, it, &mut work);
            !held.iter().filter_map(|it| it.as_instance()).any(was_asked)
        };
        let known =
            self.memo.get(&key).filter(is_unaffected).map(|it| (it.value.clone(), it.read_set));
        self.charge_unchecked(cost::scan_elements(work));
        if let Some((value, read_set)) = known {
            self.memo.read_sets.pass_on(read_set);
            self.stack.truncate(base);
            return Ok(value);
        }
        let recording = self.memo.read_sets.open();
        let result = self.invoke(plan, base);
        let result = result.and_then(|value| Ok((self.holds_constructed(&value)?, value)));
        self.memo.make_room();
        let read_set = self.memo.read_sets.close(recording);
        // A caller may recover from this failure, and would then not know what it depended on.
        let (holds_constructed, value) =
            result.inspect_err(|_| self.memo.read_sets.invalidate())?;
        if let Some(read_set) = read_set {
            self.memo.read_sets.pass_on(read_set);
            if !holds_constructed {
                self.memo.insert(key, Entry { read_set, ..Entry::of(value.clone()) });
            }
        }
        Ok(value)
    }

    /// The key for all the arguments but the tracked one.
    #[inline]
    fn untracked_key(
        &self,
        task: Task,
        arguments: &[Value],
        memo: VisitedSetMemo,
    ) -> Option<MemoKey> {
        let others =
            arguments.iter().enumerate().filter(|it| it.0 != memo.parameter).map(|it| it.1);
        match memo.sole_attribute.and_then(|it| self.stored_reference(&arguments[0], it)) {
            Some(end) if task.1 == Part::Whole => {
                let task = Task(task.0, Part::WholeByAttribute);
                MemoKey::of(task, [&end].into_iter().chain(others.skip(1)))
            }
            _ => MemoKey::of(task, others),
        }
    }

    /// Calls `body`, and gives its result with its read set; `None` if that was invalidated.
    pub(crate) fn call_recording(
        &mut self,
        body: BodyId,
        base: usize,
    ) -> Eval<Option<(Value, Vec<u32>)>> {
        let recording = self.memo.read_sets.open();
        let result = self.call(body, base);
        let (read_set, mut work) = (self.memo.read_sets.close(recording), 0);
        let instances = read_set.map(|it| self.memo.read_sets.instances(it, &mut work));
        self.charge_unchecked(cost::scan_elements(work));
        Ok(Some(result?).zip(instances))
    }

    /// Evaluates a test of the tracked parameter, and records the instances that it asks about.
    #[inline(never)]
    pub(crate) fn recorded_test(&mut self, plan: &Plan, id: NodeId, test: NodeId) -> Eval {
        self.located(plan, id, |this| this.record(plan, test))
    }

    fn record(&mut self, plan: &Plan, test: NodeId) -> Eval {
        let is_unreferenced = plan.visited_set_memo.is_some_and(|it| {
            matches!(self.variable(it.parameter as u32), Value::Instance(UNREFERENCED))
        });
        match *plan.node(test) {
            Node::In(item, set) if self.memo.read_sets.is_logging() => {
                let (item, set) = (self.eval(plan, item)?, self.eval(plan, set)?);
                let answer = self.membership(plan, test, &item, &set)?;
                match (item, answer) {
                    (Value::Instance(instance), Logical::False) => {
                        self.memo.read_sets.note(instance)
                    }
                    _ => self.memo.read_sets.invalidate(),
                }
                Ok(Value::logical(answer))
            }
            Node::Arithmetic(operator, operands, some, _) if is_unreferenced => {
                let some = self.eval(plan, some)?;
                for item in self.population.elements(&some).into_iter().flat_map(|it| it.iter()) {
                    match item.whole().as_instance() {
                        Some(instance) => self.memo.read_sets.note(instance),
                        None => self.memo.read_sets.invalidate(),
                    }
                }
                let none = self.empty(Some(AggregateKind::Set));
                self.operate(operator, operands, some, none)
            }
            _ => self.eval(plan, test),
        }
    }
}
