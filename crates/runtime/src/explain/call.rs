//! A function's arguments, and the RETURN that it took.

use expressc_model::AlgorithmId;
use expressc_model::body::{ExprId, ExprKind, StmtKind};

use super::{Explainer, Focus};
use crate::Value;
use crate::eval::Eval;
use crate::eval::statement::Flow;

const MAX_CALLS: usize = 3;

impl Explainer<'_, '_> {
    pub(super) fn call(
        &mut self,
        focus: Focus,
        function: AlgorithmId,
        arguments: &[ExprId],
    ) -> Eval<()> {
        // A variable that is only passed on is stated where the function reads it.
        let is_passed_on =
            |it: &ExprId| focus.calls > 0 && matches!(focus.body.kind(*it), ExprKind::Variable(_));
        let stated: Vec<ExprId> =
            arguments.iter().copied().filter(|it| !is_passed_on(it)).collect();
        self.state_all(Focus { calls: MAX_CALLS, is_sole_cause: false, ..focus }, &stated)?;
        if focus.calls >= MAX_CALLS || self.is_full(focus) {
            return Ok(());
        }
        let values = arguments.iter().map(|&it| Ok(self.value(focus, it)?.whole().clone()));
        let values = values.collect::<Eval<Vec<Value>>>()?;
        let (model, base) = (self.evaluator.model, self.evaluator.stack.len());
        let body = model[function].body;
        let plan = self.evaluator.context.plan(body);
        self.evaluator.stack.extend(values);
        let caller = self.evaluator.open_frame(plan, base)?;
        let start = self.slots(plan);
        let callee = Focus {
            body: model.body(body),
            plan,
            start: Some(&start),
            calls: focus.calls + 1,
            ..focus
        };
        self.return_taken(callee, function)?;
        self.evaluator.close_frame(caller);
        Ok(())
    }

    fn return_taken(&mut self, focus: Focus, function: AlgorithmId) -> Eval<()> {
        let name = &self.evaluator.model[function].name;
        let flow = self.evaluator.with_stack(|this| {
            this.conform_parameters(focus.plan)?;
            this.run(focus.plan, &focus.written_block())
        })?;
        let taken = self.evaluator.last_return.filter(|_| flow == Flow::Return);
        let taken = taken.map(|id| focus.plan.statement_span(id).range);
        let returns = || {
            focus.body.stmts.iter().filter_map(|(id, it)| match it.kind {
                StmtKind::Return(value) => Some((id, it.range, value?)),
                _ => None,
            })
        };
        let Some((statement, _, value)) = returns().find(|it| Some(it.1) == taken) else {
            let text = format!("`{name}` ends without RETURN, which gives ?");
            self.say(focus, name.span.range, text);
            return Ok(());
        };
        // To say that a function took its only `RETURN (result)` would tell the reader nothing.
        let is_collected = returns().count() == 1
            && matches!(focus.body.kind(value), ExprKind::Variable(_))
            && !matches!(self.value(focus, value)?, Value::Logical(..));
        if is_collected {
            return Ok(());
        }
        self.decisive_statement(focus, statement, value, &format!("`{name}` took"))
    }
}
