//! A function's arguments, and the RETURN that it took.

use expressc_model::AlgorithmId;
use expressc_model::body::{ExprId, ExprKind, StmtKind};

use super::{Eval, Explainer, Scene};
use crate::Value;
use crate::eval::statement::Flow;

const MOST_CALLS: usize = 3;

impl Explainer<'_, '_> {
    pub(super) fn call(
        &mut self,
        scene: Scene,
        function: AlgorithmId,
        arguments: &[ExprId],
    ) -> Eval<()> {
        // A variable that is only passed on is stated where the function reads it.
        let is_passed_on =
            |it: &ExprId| scene.calls > 0 && matches!(scene.body.kind(*it), ExprKind::Variable(_));
        let stated: Vec<ExprId> =
            arguments.iter().copied().filter(|it| !is_passed_on(it)).collect();
        self.state_all(Scene { calls: MOST_CALLS, is_sole_cause: false, ..scene }, &stated)?;
        if scene.calls >= MOST_CALLS || self.is_full(scene) {
            return Ok(());
        }
        let values = arguments.iter().map(|&it| Ok(self.value(scene, it)?.whole().clone()));
        let values = values.collect::<Eval<Vec<Value>>>()?;
        let (model, base) = (self.evaluator.model, self.evaluator.stack.len());
        let body = model[function].body;
        let plan = self.evaluator.context.plan(body);
        self.evaluator.stack.extend(values);
        let caller = self.evaluator.open_frame(plan, base)?;
        let start = self.slots(plan);
        let callee = Scene {
            body: model.body(body),
            plan,
            start: Some(&start),
            calls: scene.calls + 1,
            ..scene
        };
        self.return_taken(callee, function)?;
        self.evaluator.close_frame(caller);
        Ok(())
    }

    fn return_taken(&mut self, scene: Scene, function: AlgorithmId) -> Eval<()> {
        let name = &self.evaluator.model[function].name;
        let flow = self.evaluator.deeper(|it| it.run_statements(scene.plan))?;
        let taken = self.evaluator.last_return.filter(|_| flow == Flow::Return);
        let taken = taken.map(|step| scene.plan.step_span(step).range);
        let returns = || {
            scene.body.stmts.iter().filter_map(|(id, it)| match it.kind {
                StmtKind::Return(value) => Some((id, it.range, value?)),
                _ => None,
            })
        };
        let Some((statement, _, value)) = returns().find(|it| Some(it.1) == taken) else {
            let text = format!("`{name}` ends without RETURN, which gives ?");
            self.say(scene, name.span.range, text);
            return Ok(());
        };
        // That a function returns what it has gathered tells nothing.
        let is_gathered = returns().count() == 1
            && matches!(scene.body.kind(value), ExprKind::Variable(_))
            && !matches!(self.value(scene, value)?, Value::Logical(..));
        if is_gathered {
            return Ok(());
        }
        self.decisive_statement(scene, statement, value, &format!("`{name}` took"))
    }
}
