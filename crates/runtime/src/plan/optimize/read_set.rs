//! A result is remembered with the instances that it looked for, instead of the set it looked in.
//!
//! ```text
//! FUNCTION users_above (x : item; visited : SET OF item) : SET OF item;
//!   … IF NOT (user IN visited) THEN
//!       found := found + user + users_above(user, visited + x); …
//! ```
//!
//! `visited` differs from call to call, so the memo would never see a call twice. But the function
//! only ever asks "is this instance in `visited`?". Such a variable is *tracked*. The evaluator runs
//! the function with the variable *masked*: it answers no, and records the instances that were
//! asked about, the *read set*. The result then holds for any `visited` that has none of them.
//! STEP's `using_items` and `acyclic_mapped_representation` are written like this.
//!
//! A variable that holds one instance is tracked in the same way, if it is only compared, as in
//! `x :=: wanted` or `x IN wanted.sheets`. The result holds for any instance outside the read set.
//! STEP's `item_in_context` and the last loop of `assembly_shape_is_defined` are examples.

use expressc_model::body::{ExprId, ExprKind, Slot};
use expressc_model::{AggregateKind, AlgorithmId, AttributeId, EntityId, Operator, index_of};

use super::patterns::Matcher;
use super::usage::{Test, Usage};
use crate::Plan;
use crate::plan::analysis::Analysis;
use crate::plan::{Node, NodeId, Operands};

/// To find whether a callee tracks a parameter, at most this many functions are searched.
const MAX_CALLEES: u32 = 16;

#[derive(Clone, Debug)]
pub(crate) struct Tracked {
    pub slot: u32,
    pub is_set: bool,
    /// The entities whose inverse attributes the tests read. An instance of another gives `?`.
    pub entities: Vec<EntityId>,
}

/// An operation with a tracked variable on one side, and `other` on the other.
#[derive(Debug)]
pub(crate) struct RecordedTest {
    pub slot: u32,
    pub operator: Operator,
    pub operands: Operands,
    pub side: Side,
    pub other: NodeId,
    pub is_other_first: bool,
    /// The operation as it was lowered.
    pub written: NodeId,
}

/// The operand that depends on the tracked variable.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Side {
    /// `visited` or `visited + x`.
    Set(NodeId),
    /// `wanted`.
    Instance,
    /// `wanted.inverse` or `USEDIN(wanted, …)`: those that refer to it through this attribute.
    Users(AttributeId, AggregateKind),
}

/// The tracked variables of a body. An operation is a test of at most one variable.
pub(super) struct Tracking<'m, 'a> {
    matcher: &'m Matcher<'a>,
    tests: Vec<(ExprId, Test, Slot)>,
    /// The tracked sets and the carriers. The memo cannot take their values for keys.
    pub carriers: Vec<Slot>,
    pub parameters: Vec<Tracked>,
    /// `None` once too many have been searched.
    callees_left: Option<u32>,
}

impl<'m, 'a> Tracking<'m, 'a> {
    /// Tracks the parameters that are only tested.
    pub fn new(matcher: &'m Matcher<'a>) -> Self {
        let found = Self::with_callees(matcher, MAX_CALLEES);
        match found.callees_left {
            Some(_) => found,
            // A caller, which would give up too, must come to the same answer.
            None => Self::none(matcher, MAX_CALLEES),
        }
    }

    fn none(matcher: &'m Matcher<'a>, callees: u32) -> Self {
        let (tests, carriers, parameters) = Default::default();
        Self { matcher, tests, carriers, parameters, callees_left: Some(callees) }
    }

    fn with_callees(matcher: &'m Matcher<'a>, callees: u32) -> Self {
        let mut this = Self::none(matcher, callees);
        if let Some(function) = matcher.body.algorithm.filter(|_| matcher.can_follow_variables) {
            let assigned = matcher.assigned_in(&matcher.statements());
            for slot in (0..matcher.model[function].parameter_count as u32).map(Slot) {
                let usage = this.settle(Usage::of_parameter(matcher, slot), Some(function));
                let is_changed = !usage.variable.is_set && assigned.contains(&slot);
                if usage.is_only_tested() && !is_changed {
                    let tracked = this.track(usage);
                    this.parameters.push(tracked);
                }
            }
        }
        this
    }

    /// Makes the tests in `usage` record what they ask.
    pub fn track(&mut self, usage: Usage) -> Tracked {
        let slot = Slot(usage.variable.slot);
        self.tests.extend(usage.tests.into_iter().map(|(expr, test)| (expr, test, slot)));
        self.carriers.extend(usage.carriers);
        usage.variable
    }

    /// How `roots` use a variable that they do not change.
    pub fn usage(&mut self, slot: Slot, roots: &[ExprId]) -> Usage {
        self.callees_left = Some(MAX_CALLEES);
        self.settle(Usage::in_expressions(self.matcher, slot, roots), None)
    }

    /// Checks that the callees track what they are passed, and that no test is another variable's.
    /// The function `itself` is taken to track the parameter that is being searched for.
    fn settle(&mut self, mut usage: Usage, itself: Option<AlgorithmId>) -> Usage {
        let (slot, body) = (Slot(usage.variable.slot), self.matcher.body);
        for (expr, test) in usage.tests.clone() {
            if usage.is_read_whole {
                break;
            }
            let (Test::Argument(position), &ExprKind::Call { function, .. }) =
                (test, body.kind(expr))
            else {
                usage.is_read_whole = self.tests.iter().any(|it| it.0 == expr && it.2 != slot);
                continue;
            };
            let is_taken = self.tests.iter().any(|it| {
                it.0 == expr && it.2 != slot && matches!(it.1, Test::Argument(at) if at == position)
            });
            if Some(function) == itself {
                usage.is_read_whole = is_taken || position != slot.index();
                continue;
            }
            match self.parameter_of(function, position) {
                Some(theirs) if theirs.is_set == usage.variable.is_set && !is_taken => {
                    usage.variable.entities.extend(theirs.entities)
                }
                _ => usage.is_read_whole = true,
            }
        }
        usage
    }

    fn parameter_of(&mut self, function: AlgorithmId, position: usize) -> Option<Tracked> {
        let Matcher { context, model, .. } = *self.matcher;
        self.callees_left = self.callees_left?.checked_sub(1);
        let body = model.body(model[function].body);
        let analysis = Analysis::new(model, body);
        let matcher = Matcher::new(context, body, &analysis);
        let theirs = Tracking::with_callees(&matcher, self.callees_left?);
        self.callees_left = theirs.callees_left;
        self.callees_left.and(theirs.parameters.into_iter().find(|it| it.slot as usize == position))
    }

    /// The variable that `expr` is a test of.
    pub fn tested_by(&self, expr: ExprId) -> Option<Slot> {
        self.tests.iter().find(|it| it.0 == expr).map(|it| it.2)
    }

    /// Puts the tests into the plan, and gives their expressions.
    pub fn apply(self, plan: &mut Plan) -> Vec<ExprId> {
        for &(expr, test, Slot(slot)) in &self.tests {
            match (test, self.matcher.body.kind(expr)) {
                (Test::Argument(position), _) => pass_on(plan, expr, position, slot),
                _ if matches!(plan.node(expr.into()), Node::RecordedTest(_)) => {}
                (Test::Operation { side, other }, &ExprKind::Operation { operator, left, .. }) => {
                    let operands = match *plan.node(expr.into()) {
                        Node::Arithmetic(_, operands, ..) => operands,
                        _ => Operands::ByValues,
                    };
                    let (other, is_other_first) = (other.into(), other == left);
                    plan.wrap(expr.into(), |written| {
                        Node::RecordedTest(Box::new(RecordedTest {
                            slot,
                            operator,
                            operands,
                            side,
                            other,
                            is_other_first,
                            written,
                        }))
                    });
                }
                _ => {}
            }
        }
        self.tests.into_iter().map(|it| it.0).collect()
    }
}

fn pass_on(plan: &mut Plan, call: ExprId, position: usize, slot: u32) {
    if let Node::Call(_, arguments) = plan.node(call.into())
        && let argument = arguments[position]
        && !matches!(plan.node(argument), Node::TrackedArgument(..))
    {
        let tracked = plan.add(Node::TrackedArgument(slot, argument), argument);
        if let Node::Call(_, arguments) = &mut plan.nodes[index_of(call)] {
            arguments[position] = tracked;
        }
    }
}
