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

use super::memo::Input;
use super::patterns::Matcher;
use super::usage::{Test, Tests, Usage, is_set_of_instances};
use crate::Plan;
use crate::plan::analysis::Analysis;
use crate::plan::{Node, NodeId, Operands};

/// To find whether a callee tracks a parameter, at most this many functions are searched for a
/// body's parameters, and as many again for its loops and QUERYs.
const MAX_CALLEES: u32 = 32;

/// Each variable takes a pass over the code, so work that has more of them tracks none.
pub(super) const MAX_VARIABLES: usize = 16;

#[derive(Clone, Debug, Default)]
pub(crate) struct Tracked {
    pub slot: u32,
    pub is_set: bool,
    /// The entities whose inverse attributes the tests read. An instance of another gives `?`.
    pub entities: Vec<EntityId>,
    /// What else is read of it. Masking does not hide these.
    pub parts: Vec<Input>,
    /// Whether it is passed on through a recursion.
    pub is_recursive: bool,
}

/// An operation with a tracked variable on one side, and `other` on the other.
#[derive(Debug)]
pub(crate) struct RecordedTest {
    pub slot: u32,
    pub side: Side,
    pub other: NodeId,
    pub form: Form,
    /// The operation as it was lowered.
    pub written: NodeId,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Form {
    Operation {
        operator: Operator,
        operands: Operands,
        is_other_first: bool,
    },
    /// The size of a QUERY over the tracked side.
    Count(Selected),
}

/// Which instances such a QUERY can select.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Selected {
    /// `c :=: other`.
    Itself,
    /// `c IN other`.
    Elements,
    /// `other IN c.items`.
    Users,
}

/// The operand that depends on the tracked variable.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Side {
    /// `visited` or `visited + x`.
    Set(NodeId),
    /// `wanted`.
    Instance,
    /// The `x` of `visited + x`, which only the tests of `visited` look at.
    Added,
    /// `wanted.inverse` or `USEDIN(wanted, …)`: those that refer to it through this attribute.
    Users(AttributeId, AggregateKind),
}

/// The tracked variables of a body. An operation is a test of at most one variable.
pub(super) struct Tracking<'m, 'a> {
    matcher: &'m Matcher<'a>,
    tests: Vec<(ExprId, Test, Slot)>,
    /// The tracked sets and the carriers. The memo cannot take their values for keys.
    pub carriers: Vec<Slot>,
    /// Those of them that stand for a set.
    sets: Vec<Slot>,
    pub parameters: Vec<Tracked>,
    /// How many more functions may be searched; `None` once the search has needed more.
    callees_left: Option<u32>,
}

impl<'m, 'a> Tracking<'m, 'a> {
    /// Tracks the parameters that can be.
    pub fn new(matcher: &'m Matcher<'a>) -> Self {
        let found = Self::with_callees(matcher, MAX_CALLEES);
        match found.callees_left {
            Some(_) => Self { callees_left: Some(MAX_CALLEES), ..found },
            // A caller that searches this function gives up too, and takes it to track nothing.
            None => Self::none(matcher, MAX_CALLEES),
        }
    }

    fn none(matcher: &'m Matcher<'a>, callees: u32) -> Self {
        let (tests, carriers, sets, parameters) = Default::default();
        Self { matcher, tests, carriers, sets, parameters, callees_left: Some(callees) }
    }

    fn with_callees(matcher: &'m Matcher<'a>, callees: u32) -> Self {
        let mut this = Self::none(matcher, callees);
        let Some(function) = matcher.body.algorithm.filter(|_| matcher.can_follow_variables) else {
            return this;
        };
        let mut slots: Vec<Slot> =
            (0..matcher.model[function].parameter_count as u32).map(Slot).collect();
        if slots.len() > MAX_VARIABLES {
            return this;
        }
        slots.sort_by_key(|&it| !is_set_of_instances(matcher, it));
        // Where an operation could be a test of two variables, one that is only tested comes first.
        for is_wanted in [Usage::is_only_tested, Usage::can_be_tracked] {
            slots.retain(|&slot| {
                let usage = this.search(slot, |tests| Usage::of_parameter(matcher, slot, tests));
                let usage = is_wanted(&usage).then(|| this.through_calls(usage, Some(function)));
                let tracked = usage.filter(is_wanted).map(|it| this.track(it));
                tracked.map(|it| this.parameters.push(it)).is_none()
            });
        }
        let is_recursive = this.parameters.iter().any(|it| it.is_recursive);
        this.parameters.iter_mut().for_each(|it| it.is_recursive = is_recursive);
        this
    }

    fn search(&self, slot: Slot, search: impl FnOnce(Tests) -> Usage) -> Usage {
        let position = |test| match test {
            Test::Argument(position) => Some(position),
            _ => None,
        };
        let is_free = |expr, test| {
            let mut taken = self.tests.iter().filter(|it| it.0 == expr && it.2 != slot);
            !taken.any(|it| position(it.1) == position(test))
        };
        search(Tests { is_free: &is_free, sets: &self.sets })
    }

    /// Makes the tests in `usage` record what they ask.
    pub fn track(&mut self, usage: Usage) -> Tracked {
        let slot = Slot(usage.variable.slot);
        self.tests.extend(usage.tests.into_iter().map(|(expr, test)| (expr, test, slot)));
        self.sets.extend(usage.carriers.iter().filter(|_| usage.variable.is_set));
        self.carriers.extend(usage.carriers);
        usage.variable
    }

    /// How `roots` use a variable that they do not change.
    pub fn usage(&mut self, slot: Slot, roots: &[ExprId]) -> Usage {
        let usage = self.search(slot, |tests| {
            Usage::in_expressions(self.matcher, slot, roots, Tests { sets: &[], ..tests })
        });
        self.through_calls(usage, None)
    }

    /// Adds how the callees use the variable that they are passed. The function `itself` is taken
    /// to track the parameter that is being searched for.
    fn through_calls(&mut self, mut usage: Usage, itself: Option<AlgorithmId>) -> Usage {
        for (expr, test) in usage.tests.clone() {
            let (Test::Argument(position), &ExprKind::Call { function, .. }, false) =
                (test, self.matcher.body.kind(expr), usage.is_read_whole)
            else {
                continue;
            };
            if Some(function) == itself {
                usage.is_read_whole = position != usage.variable.slot as usize;
                usage.variable.is_recursive = true;
                continue;
            }
            match self.parameter_of(function, position) {
                Some(theirs) if theirs.is_set == usage.variable.is_set => {
                    usage.variable.entities.extend(theirs.entities);
                    usage.variable.is_recursive |= theirs.is_recursive;
                    theirs.parts.into_iter().for_each(|it| usage.add_part(it));
                }
                _ => usage.is_read_whole = true,
            }
        }
        usage
    }

    fn parameter_of(&mut self, function: AlgorithmId, position: usize) -> Option<Tracked> {
        let Matcher { context, model, .. } = *self.matcher;
        self.callees_left = self.callees_left?.checked_sub(1);
        let callees = self.callees_left?;
        let body = model.body(model[function].body);
        let analysis = Analysis::new(model, body);
        let matcher = Matcher::new(context, body, &analysis);
        let theirs = Tracking::with_callees(&matcher, callees);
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
            let (side, other, form) = match (test, self.matcher.body.kind(expr)) {
                (Test::Argument(position), _) => {
                    pass_on(plan, expr, position, slot);
                    continue;
                }
                _ if matches!(plan.node(expr.into()), Node::RecordedTest(_)) => continue,
                (Test::Count { side, other, selected }, _) => (side, other, Form::Count(selected)),
                (Test::Operation { side, other }, &ExprKind::Operation { operator, left, .. }) => {
                    let operands = match *plan.node(expr.into()) {
                        Node::Arithmetic(_, operands, ..) => operands,
                        _ => Operands::ByValues,
                    };
                    (
                        side,
                        other,
                        Form::Operation { operator, operands, is_other_first: other == left },
                    )
                }
                _ => continue,
            };
            plan.wrap(expr.into(), |written| {
                let other = other.into();
                Node::RecordedTest(Box::new(RecordedTest { slot, side, other, form, written }))
            });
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
