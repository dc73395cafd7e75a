//! Remembers calls whose result rests on a few questions about one argument; see [`Probing`].

use expressc_model::{AggregateKind, BodyId, Logical};

use super::memo::{Entry, MemoKey, Portion, Task};
use super::{Eval, Evaluator};
use crate::plan::{Node, NodeId, Probing, Test};
use crate::population::Elements;
use crate::{Plan, Value};

/// Stands for an argument that nothing refers to; only a probe ever looks at it.
pub(super) const NOBODY: u32 = u32::MAX;

impl Evaluator<'_> {
    pub(super) fn probing_call(
        &mut self,
        plan: &Plan,
        task: Task,
        base: usize,
        probing: Probing,
    ) -> Eval {
        let arguments = &self.stack[base..];
        let (key, probed) =
            (self.probing_key(task, arguments, probing), &arguments[probing.parameter]);
        let held = match probing.test {
            Test::Membership => self
                .population
                .elements(probed)
                .filter(|it| it.iter().all(|it| matches!(it, Value::Instance(_)))),
            Test::Users(_) if matches!(probed, Value::Instance(NOBODY)) => {
                Some(Elements::Values(&[]))
            }
            // Some real instance is looked for, so the result is for it alone.
            Test::Users(_) => return self.invoke(plan, base),
        };
        let (Some(key), Some(held)) = (key, held) else {
            self.memo.trails.spoil();
            return self.invoke(plan, base);
        };
        let (trails, mut work) = (&self.memo.trails, held.len());
        let is_unaffected = |entry: &&Entry| {
            let was_asked = |it| trails.holds(entry.trail, it, &mut work);
            !held.iter().filter_map(|it| it.as_instance()).any(was_asked)
        };
        let known =
            self.memo.get(&key).filter(is_unaffected).map(|it| (it.value.clone(), it.trail));
        self.steps += work as u64 / 8;
        if let Some((value, trail)) = known {
            self.memo.trails.pass_on(trail);
            self.stack.truncate(base);
            return Ok(value);
        }
        let opening = self.memo.trails.open();
        let result = self.invoke(plan, base);
        let result = result.and_then(|value| Ok((self.holds_constructed(&value)?, value)));
        self.memo.make_room();
        let trail = self.memo.trails.close(opening);
        // A caller that gets past this failure cannot tell what it rested on.
        let (holds_constructed, value) = result.inspect_err(|_| self.memo.trails.spoil())?;
        if let Some(trail) = trail {
            self.memo.trails.pass_on(trail);
            if !holds_constructed {
                self.memo.insert(key, Entry { trail, ..Entry::of(value.clone()) });
            }
        }
        Ok(value)
    }

    #[inline]
    fn probing_key(&self, task: Task, arguments: &[Value], probing: Probing) -> Option<MemoKey> {
        let others =
            arguments.iter().enumerate().filter(|it| it.0 != probing.parameter).map(|it| it.1);
        match probing.sole_attribute.and_then(|it| self.stored_reference(&arguments[0], it)) {
            Some(end) if task.1 == Portion::Whole => {
                let task = Task(task.0, Portion::WholeByAttribute);
                MemoKey::of(task, [&end].into_iter().chain(others.skip(1)))
            }
            _ => MemoKey::of(task, others),
        }
    }

    /// Calls `body` for [`NOBODY`]. Gives its result and its probes, unless they are spoilt.
    pub(super) fn call_for_nobody(
        &mut self,
        body: BodyId,
        base: usize,
    ) -> Eval<Option<(Value, Vec<u32>)>> {
        let opening = self.memo.trails.open();
        let result = self.call(body, base);
        let (trail, mut work) = (self.memo.trails.close(opening), 0);
        let probes = trail.map(|it| self.memo.trails.instances(it, &mut work));
        self.steps += work as u64 / 8;
        Ok(Some(result?).zip(probes))
    }

    /// Evaluates a test of the probed parameter, and logs what was asked.
    pub(super) fn probe(&mut self, plan: &Plan, test: NodeId) -> Eval {
        let is_for_nobody = plan.probing.is_some_and(|it| {
            matches!(self.variable(it.parameter as u32), Value::Instance(NOBODY))
        });
        match *plan.node(test) {
            Node::In(item, set) if self.memo.trails.is_logging() => {
                let (item, set) = (self.eval(plan, item)?, self.eval(plan, set)?);
                let answer = self.membership(plan, test, &item, &set)?;
                match (item, answer) {
                    (Value::Instance(instance), Logical::False) => self.memo.trails.note(instance),
                    _ => self.memo.trails.spoil(),
                }
                Ok(Value::logical(answer))
            }
            Node::Arithmetic(operator, reading, some, _) if is_for_nobody => {
                let some = self.eval(plan, some)?;
                for item in self.population.elements(&some).into_iter().flat_map(|it| it.iter()) {
                    match item.whole().as_instance() {
                        Some(instance) => self.memo.trails.note(instance),
                        None => self.memo.trails.spoil(),
                    }
                }
                let none = self.empty(Some(AggregateKind::Set));
                self.operate(operator, reading, some, none)
            }
            _ => self.eval(plan, test),
        }
    }
}
