//! Finds a loop that only gathers something from each element of what a recursive walk collects.
//!
//! ```text
//! above := walk(item, []);
//! REPEAT i := 1 TO HIINDEX(above); found := found + share(above[i]); END_REPEAT;
//! ```
//!
//! What the walk collects may be large, and differs a little for every item, while what is found
//! is small. So a copy of the walk collects the share of each element in the place of the
//! element. A SET keeps the first of equal elements, so even the order is that of the loop.

use expressc_model::body::{
    Block, Body, BodyId, ExprId, ExprKind, Increment, Slot, SlotRole, StmtId, StmtKind,
};
use expressc_model::{AggregateKind, AlgorithmId, BuiltinFunction, Model, Operator, index_of};

use super::probe::is_self_contained;
use super::{Context, Node, NodeId, Plan, Reading, Step, StepId, Tag, lower};
use crate::TypeKind;

/// Larger functions are not looked at, which also bounds the recursion here.
const MOST_STATEMENTS: usize = 100;

#[derive(Debug)]
pub(crate) struct Gathering {
    pub walk: Plan,
    pub arguments: Box<[NodeId]>,
    /// The slots of `above`, `i` and `found`.
    pub source: u32,
    pub counter: u32,
    pub found: u32,
    /// The body of the loop.
    pub share: Box<[StepId]>,
    /// The assignment and the loop, for whatever the copy cannot tell.
    pub written: [StepId; 2],
}

pub(super) fn gather(context: &Context, body: &Body, plan: &mut Plan) {
    let model = context.model();
    let Some(owner) = body.algorithm.filter(|&it| is_small_function(model, it)) else { return };
    let owner = model[owner].body;
    let found = (1..body.block.len())
        .find_map(|next| Some((next, gathering(context, body, owner, plan, next)?)));
    if let Some((next, gathering)) = found {
        let end = body.prologue.len() + next + 1;
        plan.replace_steps(end - 2..end, Step::Gather(owner));
        plan.gathering = Some(Box::new(gathering));
    }
}

fn is_small_function(model: &Model, algorithm: AlgorithmId) -> bool {
    is_self_contained(model, algorithm)
        && model.body(model[algorithm].body).stmts.len() <= MOST_STATEMENTS
}

/// If the loop is the body's statement `next`.
fn gathering(
    context: &Context,
    body: &Body,
    owner: BodyId,
    plan: &Plan,
    next: usize,
) -> Option<Gathering> {
    let written = [body.block[next - 1], body.block[next]];
    let StmtKind::Assign { target, value } = body.stmts[written[0]].kind else { return None };
    let (&ExprKind::Call { function, .. }, Node::Call(_, arguments)) =
        (body.kind(value), plan.node(value.into()))
    else {
        return None;
    };
    let source = body.variable(target).filter(|&it| is_set(context, body, it))?;
    let (counter, block) = loop_over(body, written[1], source)?;
    let mut share = Share { body, plan, source, counter, found: None, assigned: vec![source] };
    share.admits(block, Vec::new())?;
    let later = body.statements_in(&body.block[next + 1..]);
    let mut read_later = later.flat_map(|it| it.operands()).flat_map(|it| body.parts_of(it));
    let is_spent = |it| body.variable(it).is_some_and(|it| share.assigned.contains(&it));
    let found = share.found.filter(|&it| is_set(context, body, it) && !read_later.any(is_spent))?;
    Some(Gathering {
        walk: walk_for_shares(context, function, owner)?,
        arguments: arguments.clone(),
        source: source.0,
        counter: counter.0,
        found: found.0,
        share: block.iter().map(|&it| it.into()).collect(),
        written: written.map(Into::into),
    })
}

/// A local SET of no defined type, whose elements are no aggregates.
fn is_set(context: &Context, body: &Body, slot: Slot) -> bool {
    let info = &body.slots[slot.index()];
    let runtime_type = info.declared.filter(|_| info.role == SlotRole::Local);
    runtime_type.map(|it| context.runtime_type(it.into())).is_some_and(|runtime_type| {
        match runtime_type.kind {
            TypeKind::Aggregate { kind: Some(AggregateKind::Set), element, .. } => {
                runtime_type.tag == Tag::NONE
                    && matches!(
                        context.runtime_type(element).kind,
                        TypeKind::Entity(_) | TypeKind::Select(_)
                    )
            }
            _ => false,
        }
    })
}

/// The counter and body of a loop over all of `source`, which may stand under a test that there
/// is something in it.
fn loop_over(body: &Body, statement: StmtId, source: Slot) -> Option<(Slot, &Block)> {
    let is = |expr, wanted| matches!(*body.kind(expr), ExprKind::Integer(it) if it == wanted);
    let is_size = |expr| {
        matches!(body.kind(expr), ExprKind::Builtin {
            function: BuiltinFunction::SizeOf | BuiltinFunction::HiIndex, arguments
        } if body.variable(arguments[0]) == Some(source))
    };
    match &body.stmts[statement].kind {
        StmtKind::If { condition, then, otherwise } => {
            match (body.kind(*condition), &**then, &**otherwise) {
                (
                    &ExprKind::Operation { operator: Operator::Greater, left, right },
                    &[only],
                    [],
                ) if is_size(left) && is(right, 0) => loop_over(body, only, source),
                _ => None,
            }
        }
        StmtKind::Repeat(repeat) => {
            let Increment { variable, from, to, by } = repeat.increment?;
            let is_whole = is(from, 1) && is_size(to) && by.is_none_or(|it| is(it, 1));
            let has_condition = repeat.while_condition.or(repeat.until_condition).is_some();
            (is_whole && !has_condition).then_some((variable, &repeat.body))
        }
        _ => None,
    }
}

/// Each `+` of `slot + a + b`, with its right operand. Nothing for any other expression.
fn additions(body: &Body, plan: &Plan, sum: ExprId, slot: Slot) -> Option<Vec<(ExprId, ExprId)>> {
    let (mut first, mut additions) = (sum, Vec::new());
    while let (
        &ExprKind::Operation { left, right, .. },
        Node::Arithmetic(Operator::Add, Reading::ByValues, ..),
    ) = (body.kind(first), plan.node(first.into()))
    {
        additions.push((first, right));
        first = left;
    }
    (body.variable(first) == Some(slot)).then_some(additions)
}

/// Tells whether a pass of the loop reads only its element, and leaves only additions to one set.
struct Share<'a> {
    body: &'a Body,
    plan: &'a Plan,
    source: Slot,
    counter: Slot,
    found: Option<Slot>,
    /// What the loop would have left a value in.
    assigned: Vec<Slot>,
}

impl Share<'_> {
    /// `known` are the variables that this pass has surely assigned.
    fn admits(&mut self, block: &[StmtId], mut known: Vec<Slot>) -> Option<()> {
        for &statement in block {
            let kind = &self.body.stmts[statement].kind;
            match kind {
                &StmtKind::Assign { target, value } => {
                    self.assignment(target, value, &mut known)?
                }
                StmtKind::If { condition, then, otherwise } => {
                    self.reads_only(*condition, &known)?;
                    self.admits(then, known.clone())?;
                    self.admits(otherwise, known.clone())?;
                }
                StmtKind::Repeat(repeat) => {
                    let mut known = known.clone();
                    known.extend(repeat.increment.map(|it| it.variable));
                    kind.operands().into_iter().try_for_each(|it| self.reads_only(it, &known))?;
                    self.admits(&repeat.body, known)?;
                }
                StmtKind::Block(block) => self.admits(block, known.clone())?,
                _ => return None,
            }
        }
        Some(())
    }

    fn assignment(&mut self, target: ExprId, value: ExprId, known: &mut Vec<Slot>) -> Option<()> {
        let slot = self.body.variable(target).filter(|&it| it != self.source)?;
        match additions(self.body, self.plan, value, slot).filter(|_| !known.contains(&slot)) {
            Some(additions) => {
                additions.iter().try_for_each(|it| self.reads_only(it.1, known))?;
                (*self.found.get_or_insert(slot) == slot && !self.assigned.contains(&slot))
                    .then_some(())
            }
            None => {
                self.reads_only(value, known)?;
                known.push(slot);
                self.assigned.push(slot);
                (self.found != Some(slot)).then_some(())
            }
        }
    }

    fn reads_only(&self, expr: ExprId, known: &[Slot]) -> Option<()> {
        let (body, mut pending) = (self.body, vec![expr]);
        let element = (Some(self.source), Some(self.counter));
        while let Some(expr) = pending.pop() {
            match *body.kind(expr) {
                ExprKind::Index { base, index }
                    if (body.variable(base), body.variable(index)) == element => {}
                ExprKind::Variable(slot) if known.contains(&slot) => {}
                ExprKind::Variable(slot) => {
                    (body.slots[slot.index()].role == SlotRole::QueryVariable).then_some(())?
                }
                ref kind => pending.extend(kind.operands()),
            }
        }
        Some(())
    }
}

/// The copy of `function`, if that adds to one set, its own results too, and only ever returns it.
fn walk_for_shares(context: &Context, function: AlgorithmId, owner: BodyId) -> Option<Plan> {
    let model = context.model();
    let body = is_small_function(model, function).then(|| model.body(model[function].body))?;
    let StmtKind::Return(Some(result)) = body.stmts[*body.block.last()?].kind else { return None };
    let collected = body.variable(result).filter(|&it| is_set(context, body, it))?;
    let is_collected = |expr: &ExprId| body.variable(*expr) == Some(collected);
    let facts = lower::Facts::new(model, body);
    let mut plan = lower::lower(context, body, &facts);
    let (mut added, mut mentions) = (Vec::new(), 0);
    for stmt in body.stmts.values() {
        mentions += match stmt.kind {
            StmtKind::Return(value) => value.filter(is_collected).map(|_| 1)?,
            StmtKind::Assign { target, value } if is_collected(&target) => match body.kind(value) {
                ExprKind::Initializer(elements) if elements.is_empty() => 1,
                _ => {
                    added.extend(additions(body, &plan, value, collected)?);
                    2
                }
            },
            _ => 0,
        };
    }
    let operands = body.stmts.values().map(|it| it.kind.operands());
    let operands = operands.chain(body.exprs.values().map(|it| it.kind.operands())).flatten();
    let is_own_call = |it| matches!(*body.kind(it), ExprKind::Call { function: callee, .. } if callee == function);
    let returns_set = matches!(
        context.runtime_type(plan.result?).kind,
        TypeKind::Aggregate { kind: Some(AggregateKind::Set), .. }
    );
    if operands.filter(is_collected).count() != mentions
        || !added.iter().any(|it| is_own_call(it.1))
        || !returns_set
    {
        return None;
    }
    for (sum, operand) in added {
        let shares = match plan.node(operand.into()) {
            Node::Call(_, arguments) if is_own_call(operand) => {
                Node::Walk(owner, arguments.clone())
            }
            _ => Node::Shares(owner, operand.into()),
        };
        let shares = plan.add(shares, operand.into());
        if let Node::Arithmetic(.., right) = &mut plan.nodes[index_of(sum)] {
            *right = shares;
        }
    }
    plan.tune(context, body, &facts);
    Some(plan.finished(context, body))
}
