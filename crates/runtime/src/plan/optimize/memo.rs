//! A costly result is remembered by the inputs that it was worked out from.
//!
//! ```text
//! wr1 : dimension_of(SELF) = dimension_of(other);
//! ```
//!
//! A function has no side effects (9.5.1), so the same arguments give the same result. The same
//! goes for a QUERY and for a REPEAT, whose result is the variables that it leaves. Those two are
//! remembered only over many elements. So what a loop or QUERY does not vary is worked out once,
//! however often the code around it runs.
//!
//! ```text
//! FUNCTION has_shape (usage : assembly_usage) : BOOLEAN;
//!   others := USEDIN(usage.part, 'S.ASSEMBLY_USAGE.PART');
//!   REPEAT i := 1 TO SIZEOF(others); shapes := shapes + …; END_REPEAT;
//! ```
//!
//! No two calls have the same `usage`, but those for one part all run the loop with the same
//! `others` and `shapes`. STEP's `assembly_shape_is_defined` is written like this.
//!
//! The key holds only as much of a variable as is read. For `usage.part` that is the part, for
//! `TYPEOF(x)` the types, and for `USEDIN(x, …)` the users. So the control points of one curve
//! share the result of STEP's `using_representations`. A variable that is only searched is left out; see `read_set.rs`.

use expressc_model::body::{ExprId, ExprKind, Repeat, Slot, SlotRole, StmtId, StmtKind};
use expressc_model::{EntityId, index_of};

use super::patterns::{Matcher, sorted};
use super::read_set::{MAX_VARIABLES, Tracked, Tracking};
use super::untaken_branch;
use super::usage::{Tests, Usage};
use crate::plan::{CacheId, Node, Statement};
use crate::{Key, Plan};

/// A function, a QUERY or a loop whose results are remembered.
#[derive(Clone, Debug)]
pub(crate) struct Memoized {
    pub id: CacheId,
    /// Each with the slot of its variable.
    pub inputs: Vec<(u32, Input)>,
    pub tracked: Vec<Tracked>,
    /// Whether the first run is masked already. Other work is masked only once it has been costly.
    pub is_recursive: bool,
    /// For a loop, the variables that it assigns and that are read later.
    pub outputs: Vec<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    Whole,
    /// With the entity of its group qualifier.
    Attribute(Key, Option<EntityId>),
    /// What TYPEOF and EXISTS read.
    Types,
    /// What USEDIN and ROLESOF read.
    Users,
}

impl Memoized {
    /// With these variables, whole, as its inputs.
    pub fn by(slots: impl IntoIterator<Item = u32>) -> Memoized {
        Memoized {
            id: CacheId::fresh(),
            inputs: slots.into_iter().map(|it| (it, Input::Whole)).collect(),
            tracked: Vec::new(),
            is_recursive: false,
            outputs: Vec::new(),
        }
    }

    fn add(&mut self, slot: u32, inputs: &[Input]) {
        self.inputs.extend(inputs.iter().map(|&it| (slot, it)));
    }

    /// Adds a variable that `roots` read and do not change.
    fn add_read(&mut self, tracking: &mut Tracking, slot: Slot, roots: &[ExprId]) {
        let usage = tracking.usage(slot, roots);
        self.add(slot.0, &usage.inputs());
        if usage.can_be_tracked() {
            self.tracked.push(tracking.track(usage));
        }
    }
}

pub(super) fn apply(matcher: &Matcher, tracking: &mut Tracking, plan: &mut Plan) {
    if plan.is_pure && plan.result.is_some() {
        plan.memo = function(matcher, tracking);
    }
    if !matcher.can_follow_variables {
        return;
    }
    for (id, statement) in matcher.body.stmts.iter() {
        let StmtKind::Repeat(written) = &statement.kind else { continue };
        let Some(mut memoized) = repeat(matcher, tracking, id, written) else { continue };
        // A masked run that is given up would spoil the tracking of any other variable.
        if memoized.tracked.is_empty() && tracking.parameters.is_empty() {
            untaken_branch::apply(matcher, id, &mut memoized, plan);
        }
        if let Statement::Repeat(lowered) = &mut plan.statements[index_of(id)] {
            lowered.memo = Some(memoized);
        }
    }
    for (id, expr) in matcher.body.exprs.iter() {
        if let (&ExprKind::Query { variable, condition, .. }, Node::Query(lowered)) =
            (&expr.kind, &mut plan.nodes[index_of(id)])
        {
            lowered.rewrites.memo = query(matcher, tracking, variable, condition);
        }
    }
}

fn function(matcher: &Matcher, tracking: &Tracking) -> Option<Memoized> {
    let parameters = 0..matcher.model[matcher.body.algorithm?].parameter_count as u32;
    if !matcher.can_follow_variables || parameters.len() > MAX_VARIABLES {
        return Some(Memoized::by(parameters));
    }
    if tracking.parameters.is_empty() && is_trivial(matcher) {
        return None;
    }
    let tracked = tracking.parameters.clone();
    let is_recursive = tracked.iter().any(|it| it.is_recursive);
    let mut memoized = Memoized { tracked, is_recursive, ..Memoized::by([]) };
    let statements = matcher.body.statements();
    let (roots, assigned) = (matcher.expressions_in(&statements), matcher.assigned_in(&statements));
    let no_tests = Tests { is_free: &|_, _| false, sets: &[] };
    for slot in parameters {
        let inputs = match tracking.parameters.iter().find(|it| it.slot == slot) {
            Some(tracked) => tracked.parts.clone(),
            None if assigned.contains(&Slot(slot)) => vec![Input::Whole],
            None => Usage::in_expressions(matcher, Slot(slot), &roots, no_tests).inputs(),
        };
        memoized.add(slot, &inputs);
    }
    Some(memoized)
}

/// Whether it only reads variables, as in `IF b THEN RETURN (x); …`. That is quicker than a look-up.
fn is_trivial(matcher: &Matcher) -> bool {
    let body = matcher.body;
    body.exprs.values().all(|it| matches!(it.kind, ExprKind::Variable(_)))
        && !body.stmts.values().any(|it| matches!(it.kind, StmtKind::Repeat(_)))
}

fn can_be_inputs(tracking: &Tracking, variables: &[Slot]) -> bool {
    variables.len() <= MAX_VARIABLES && !variables.iter().any(|it| tracking.carriers.contains(it))
}

/// The source is an input too, which the evaluator adds.
fn query(
    matcher: &Matcher,
    tracking: &mut Tracking,
    variable: Slot,
    condition: ExprId,
) -> Option<Memoized> {
    let read = matcher.free_variables(&[condition]);
    if !can_be_inputs(tracking, &read) {
        return None;
    }
    let mut memoized = Memoized::by([]);
    for slot in read.into_iter().filter(|&it| it != variable) {
        memoized.add_read(tracking, slot, &[condition]);
    }
    Some(memoized)
}

/// The bounds and the increment are inputs too, which the evaluator adds.
fn repeat(
    matcher: &Matcher,
    tracking: &mut Tracking,
    id: StmtId,
    repeat: &Repeat,
) -> Option<Memoized> {
    let body = matcher.body;
    let mut roots = matcher.expressions_in(&repeat.body);
    roots.extend(repeat.while_condition.into_iter().chain(repeat.until_condition));
    if !can_be_inputs(tracking, &matcher.free_variables(&roots)) {
        return None;
    }
    let mut live = Liveness { matcher, read_first: Vec::new() };
    live.iteration(repeat, vec![repeat.increment?.variable]);
    let inside: Vec<_> = body.statements_in(&[id]).map(std::ptr::from_ref).collect();
    let outside = body.stmts.values().map(|it| &it.kind);
    let outside = outside.filter(|&it| !inside.contains(&std::ptr::from_ref(it)));
    let outside = outside.flat_map(StmtKind::operands).chain(body.results.iter().copied());
    // The bounds are read again if an outer loop comes back here.
    let outside = outside.chain(body.stmts[id].kind.operands());
    let read_outside = matcher.free_variables(&outside.collect::<Vec<_>>());
    let is_read_later = |it: &Slot| {
        live.read_first.contains(it)
            || read_outside.contains(it)
            || body.slots[it.index()].role != SlotRole::Local
    };
    // An output is an input too, since the loop may leave it as it was.
    let assigned = matcher.assigned_in(&repeat.body);
    let outputs: Vec<u32> = assigned.iter().filter(|it| is_read_later(it)).map(|it| it.0).collect();
    let mut memoized = Memoized { outputs: outputs.clone(), ..Memoized::by(outputs) };
    for slot in sorted(live.read_first).into_iter().filter(|it| !assigned.contains(it)) {
        memoized.add_read(tracking, slot, &roots);
    }
    Some(memoized)
}

/// Finds the variables that a loop may read before it has assigned them.
struct Liveness<'m, 'a> {
    matcher: &'m Matcher<'a>,
    read_first: Vec<Slot>,
}

impl Liveness<'_, '_> {
    /// `assigned` are the variables that have surely been assigned by then.
    fn iteration(&mut self, repeat: &Repeat, assigned: Vec<Slot>) {
        let conditions = repeat.while_condition.into_iter().chain(repeat.until_condition);
        self.read(&Vec::from_iter(conditions), &assigned);
        self.block(&repeat.body, assigned);
    }

    fn block(&mut self, block: &[StmtId], mut assigned: Vec<Slot>) {
        let body = self.matcher.body;
        for &statement in block {
            expressc_source::with_stack(|| match body.stmts[statement].kind {
                StmtKind::Assign { target, value } if let Some(slot) = body.variable(target) => {
                    self.read(&[value], &assigned);
                    assigned.push(slot);
                }
                ref kind @ StmtKind::Repeat(ref repeat) => {
                    let counter = repeat.increment.map(|it| it.variable);
                    let assigned: Vec<Slot> = assigned.iter().copied().chain(counter).collect();
                    self.read(&kind.operands(), &assigned);
                    self.block(&repeat.body, assigned);
                }
                StmtKind::If { condition, ref then, ref otherwise } => {
                    self.read(&[condition], &assigned);
                    self.block(then, assigned.clone());
                    self.block(otherwise, assigned.clone());
                }
                StmtKind::Block(ref block) => self.block(block, assigned.clone()),
                ref kind => {
                    self.read(&kind.operands(), &assigned);
                    kind.children().into_iter().for_each(|it| self.block(&[it], assigned.clone()));
                }
            });
        }
    }

    fn read(&mut self, roots: &[ExprId], assigned: &[Slot]) {
        let read = self.matcher.free_variables(roots);
        self.read_first.extend(read.into_iter().filter(|it| !assigned.contains(it)));
    }
}
