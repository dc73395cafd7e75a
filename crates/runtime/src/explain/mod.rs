//! Says why a rule has its verdict, by evaluating again the parts that decided it.
//!
//! An explanation is an outline of facts about the data. What the reader has seen already, such
//! as the rule itself, SELF, or the element that a QUERY is shown with, is not said again.

mod call;
mod comparison;
mod describe;
mod expression;
mod path;
mod query;
mod quote;
mod reflection;
mod trace;
mod unread;

pub use query::MOST_OFFENDERS;

use expressc_model::body::ExprId;
use expressc_model::{Body, Logical, RuleId};
use expressc_source::{Span, TextRange};

use crate::eval::{Eval, Stop};
use crate::plan::StatementId;
use crate::{Evaluator, Plan, Value};

const MAX_REASONS: usize = 20;
const MAX_DEPTH: usize = 12;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Explanation {
    /// An outline: each reason explains the last one before it that is less deep.
    pub reasons: Vec<Reason>,
    /// The numbers of the instances that the deciding QUERY selected, or that a global rule's
    /// loop had reached.
    pub instances: Vec<u64>,
    /// The rule objects to `instances`, which are not merely what some QUERY selected.
    pub blames_instances: bool,
    /// The numbers of the instances in the count that the rule finds too high, as in
    /// `SIZEOF(pump) <= 1`. Unlike `instances`, they do not depend on the order of the file.
    pub counted: Vec<u64>,
    /// The rule is FALSE through a defect of its own.
    pub blames_schema: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reason {
    pub depth: usize,
    pub text: String,
    /// What it speaks of, in the schema.
    pub span: Span,
}

/// What is being explained: the running frame, and the position in the outline.
#[derive(Clone, Copy)]
struct Focus<'s> {
    body: &'s Body,
    plan: &'s Plan,
    /// The slots as the body began, if it has run to its end and so can be traced.
    start: Option<&'s [Value]>,
    calls: usize,
    depth: usize,
    /// Nothing else in the rule could have made up for what is being explained.
    is_sole_cause: bool,
}

impl Focus<'_> {
    fn below(self) -> Self {
        Self { depth: self.depth + 1, ..self }
    }

    /// For each of `causes` that decided together.
    fn among(self, causes: usize) -> Self {
        Self { is_sole_cause: self.is_sole_cause && causes < 2, ..self }
    }

    fn range(self, expr: ExprId) -> TextRange {
        self.body.exprs[expr].range
    }
}

struct Explainer<'e, 'a> {
    evaluator: &'e mut Evaluator<'a>,
    reasons: Vec<Reason>,
    offenders: query::Offenders,
    counted: Vec<u64>,
    /// What is being explained concerns one element of a QUERY or one pass of a loop.
    is_in_example: bool,
    /// The positions of the reasons that still hold for the variables as they are now bound.
    in_force: Vec<usize>,
    blames_schema: bool,
}

impl Evaluator<'_> {
    /// `subject` is SELF, and is ignored for a global rule. If a limit is met on the way, the
    /// explanation ends there and says so.
    pub fn explain(&mut self, id: RuleId, subject: Value) -> Explanation {
        let rule = &self.model[id];
        let (body, plan) = (self.model.body(rule.body), self.context.plan(rule.body));
        let mut explanation = Explanation::default();
        let outcome = self.run_job(|evaluator| {
            evaluator.stack.extend(plan.has_subject.then_some(subject));
            evaluator.open_frame(plan, 0)?;
            let mut explainer = Explainer {
                evaluator,
                reasons: Vec::new(),
                offenders: query::Offenders::default(),
                counted: Vec::new(),
                is_in_example: false,
                in_force: Vec::new(),
                blames_schema: false,
            };
            let start = explainer.slots(plan);
            let focus =
                Focus { body, plan, start: Some(&start), calls: 0, depth: 0, is_sole_cause: true };
            let outcome = explainer.rule(focus, id);
            explanation = Explanation {
                reasons: explainer.reasons,
                instances: explainer.offenders.numbers,
                blames_instances: explainer.offenders.is_settled,
                counted: explainer.counted,
                blames_schema: explainer.blames_schema && outcome.is_ok(),
            };
            outcome
        });
        if let Err(failure) = outcome {
            let text = format!("the explanation stops here: {}", failure.message);
            explanation.reasons.push(Reason { depth: 0, text, span: rule.span });
        }
        explanation
    }
}

impl Focus<'_> {
    /// The outermost statements of the body. The plan's own may have been rewritten.
    fn written_block(self) -> Vec<StatementId> {
        self.body.statements().into_iter().map(Into::into).collect()
    }
}

impl Explainer<'_, '_> {
    fn rule(&mut self, focus: Focus, id: RuleId) -> Eval<()> {
        let model = self.evaluator.model;
        let condition = focus.body.results[model[id].result];
        self.evaluator.run(focus.plan, &focus.plan.block)?;
        self.state_quoted(focus, condition)?;
        self.blames_schema =
            self.blames_schema && self.verdict(focus, condition)? == Logical::False;
        Ok(())
    }

    /// The variables of the running frame.
    fn slots(&self, plan: &Plan) -> Vec<Value> {
        self.evaluator.slots(plan).to_vec()
    }

    fn set_slots(&mut self, slots: &[Value]) {
        self.evaluator.stack[self.evaluator.base..][..slots.len()].clone_from_slice(slots);
    }

    /// Leaves the frame as it was, even if it fails.
    fn value(&mut self, focus: Focus, expr: ExprId) -> Eval {
        let plan = focus.plan;
        // What was hoisted may be for another element than the one now bound.
        self.evaluator.reset_hoisted(plan.first_hoisted_slot..plan.frame_size);
        let checkpoint = self.evaluator.checkpoint();
        let slots = self.slots(plan);
        let value = self.evaluator.with_stack(|this| this.eval(plan, expr.into()));
        self.evaluator.unwind_to(checkpoint);
        self.set_slots(&slots);
        value
    }

    fn verdict(&mut self, focus: Focus, expr: ExprId) -> Eval<Logical> {
        Ok(match self.value(focus, expr)? {
            Value::Logical(logical, _) => logical,
            _ => Logical::Unknown,
        })
    }

    /// `None` if it fails in a way that another operand of AND or OR can overrule.
    fn verdict_if_any(&mut self, focus: Focus, expr: ExprId) -> Eval<Option<Logical>> {
        match self.verdict(focus, expr) {
            Err(Stop) if self.evaluator.can_recover() => {
                self.evaluator.failure = None;
                Ok(None)
            }
            verdict => verdict.map(Some),
        }
    }

    fn is_full(&self, focus: Focus) -> bool {
        self.reasons.len() >= MAX_REASONS || focus.depth > MAX_DEPTH
    }

    /// Adds a reason. Gives whether it was new, and there was room for it.
    fn say(&mut self, focus: Focus, range: TextRange, text: String) -> bool {
        let is_new = !self.is_full(focus)
            && !self.in_force.iter().any(|&earlier| includes(&self.reasons[earlier].text, &text));
        if is_new {
            let is_outdone = |it: &mut Reason| it.depth == focus.depth && includes(&text, &it.text);
            if self.reasons.pop_if(is_outdone).is_some() {
                self.in_force.retain(|&it| it < self.reasons.len());
            }
            self.in_force.push(self.reasons.len());
            let span = focus.body.file.span(range);
            self.reasons.push(Reason { depth: focus.depth, text, span });
        }
        is_new
    }
}

/// Whether `part` is `whole`, or its first or last clause.
fn includes(whole: &str, part: &str) -> bool {
    whole.strip_prefix(part).is_some_and(|rest| rest.is_empty() || rest.starts_with(", "))
        || whole.strip_suffix(part).is_some_and(|rest| rest.ends_with(", where "))
}
