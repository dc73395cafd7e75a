//! Statements (clause 13).

use expressc_model::Logical;

use super::equality::Equality;
use super::{Eval, Stop};
use crate::plan::{NodeId, Statement, StatementId};
use crate::{Evaluator, Plan, Value};

/// Where control goes after a statement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flow {
    Next,
    Skip,
    Escape,
    Return,
}

/// Is called for each statement of one body, nested ones too, and runs it. An explanation
/// watches a variable this way.
pub(crate) trait Observer {
    /// Whether it watches nothing, so that a remembered loop need not be run.
    const IS_ABSENT: bool = false;

    fn statement(&mut self, evaluator: &mut Evaluator, plan: &Plan, id: StatementId) -> Eval<Flow>;
}

/// The observer of an ordinary run, which compiles to nothing.
pub(crate) struct Unobserved;

impl Observer for Unobserved {
    const IS_ABSENT: bool = true;

    #[inline(always)]
    fn statement(&mut self, evaluator: &mut Evaluator, plan: &Plan, id: StatementId) -> Eval<Flow> {
        evaluator.execute(plan, id, self)
    }
}

impl Evaluator<'_> {
    #[inline(always)]
    pub(crate) fn run(&mut self, plan: &Plan, block: &[StatementId]) -> Eval<Flow> {
        self.run_observed(plan, block, &mut Unobserved)
    }

    pub(crate) fn run_observed(
        &mut self,
        plan: &Plan,
        block: &[StatementId],
        observer: &mut impl Observer,
    ) -> Eval<Flow> {
        for &id in block {
            match observer.statement(self, plan, id) {
                Ok(Flow::Next) => {}
                Ok(flow) => return Ok(flow),
                Err(Stop) => return Err(self.locate_failure(plan.statement_span(id))),
            }
        }
        Ok(Flow::Next)
    }

    #[inline(always)]
    pub(crate) fn execute(
        &mut self,
        plan: &Plan,
        id: StatementId,
        observer: &mut impl Observer,
    ) -> Eval<Flow> {
        let next = |()| Flow::Next;
        match *plan.statement(id) {
            Statement::Set { slot, value, runtime_type } => {
                let mut value = self.eval(plan, value)?;
                if let Some(runtime_type) = runtime_type {
                    value = self.conform(value, runtime_type, &Value::Indeterminate)?;
                }
                self.variable_mut(slot).set(value);
                Ok(Flow::Next)
            }
            Statement::Assign(ref place, value) => self.assignment(plan, place, value).map(next),
            Statement::Block(ref block) => self.run_observed(plan, block, observer),
            // UNKNOWN takes the ELSE branch (13.7).
            Statement::If { condition, ref then, ref otherwise } => {
                match self.test(plan, condition)? {
                    Logical::True => self.run_observed(plan, then, observer),
                    _ if otherwise.is_empty() => Ok(Flow::Next),
                    _ => self.run_observed(plan, otherwise, observer),
                }
            }
            Statement::Case { selector, ref actions, otherwise } => {
                let action = self.matching_action(plan, selector, actions)?.or(otherwise);
                self.run_observed(plan, action.as_slice(), observer)
            }
            Statement::Repeat(ref repeat) => self.repeat(plan, repeat, observer),
            Statement::Escape => Ok(Flow::Escape),
            Statement::Skip => Ok(Flow::Skip),
            Statement::Return(value) => {
                if let Some(value) = value {
                    let value = self.eval(plan, value)?;
                    self.returned.set(value);
                }
                self.last_return = Some(id);
                Ok(Flow::Return)
            }
            Statement::Call(body, ref arguments) => {
                self.call_procedure(plan, body, arguments).map(next)
            }
            Statement::Insert { ref list, item, position } => {
                self.insert(plan, list, item, position).map(next)
            }
            Statement::Remove { ref list, position } => self.remove(plan, list, position).map(next),
            Statement::Error => Err(self.schema_error(plan, plan.statement_span(id))),
            Statement::StackCheck(inner) => self.run_with_stack(plan, inner, observer),

            // What the rewrites have made. These functions are in `optimized/`.
            Statement::AddInPlace(ref add) => self.add_in_place(plan, add).map(next),
            Statement::AddAll(ref add) => self.add_all(plan, add),
            Statement::NeedsRealValue(slot) => self.needs_real_value(slot).map(next),
            Statement::FusedLoop => self.fused_loop(plan),
        }
    }

    /// The action of the first label that equals the selector (13.4).
    #[inline(never)]
    fn matching_action(
        &mut self,
        plan: &Plan,
        selector: NodeId,
        actions: &[(NodeId, StatementId)],
    ) -> Eval<Option<StatementId>> {
        let selector = self.eval(plan, selector)?;
        for &(label, action) in actions {
            let label = self.eval(plan, label)?;
            if self.equal(&selector, &label, &mut Equality::value())? == Logical::True {
                return Ok(Some(action));
            }
        }
        Ok(None)
    }

    #[inline(never)]
    fn run_with_stack(
        &mut self,
        plan: &Plan,
        id: StatementId,
        observer: &mut impl Observer,
    ) -> Eval<Flow> {
        self.with_stack(|this| this.run_observed(plan, &[id], observer))
    }
}
