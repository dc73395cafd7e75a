//! A loop is fused into the recursive function that produces its elements.
//!
//! ```text
//! above := users_above(x, []);
//! REPEAT i := 1 TO SIZEOF(above); found := found + USEDIN(above[i], 'S.SHEET.ITEMS'); END_REPEAT;
//! ```
//!
//! `above` may be large, and differs a little for every `x`, while `found` is small. So the
//! evaluator runs a copy of `users_above`, the *producer*. Where the original would collect an
//! element, the copy collects that element's *contribution*: what the loop would add to `found` for
//! it. A SET keeps the first of equal elements, so even the order is that of the loop. STEP's
//! `using_representations` loops over `using_items` like this.

use expressc_model::body::{Block, ExprId, ExprKind, Increment, Slot, SlotRole, StmtId, StmtKind};
use expressc_model::{
    AggregateKind, AlgorithmId, Body, BodyId, BuiltinFunction, Model, Operator, index_of,
};

use super::patterns::{Matcher, is_self_contained};
use crate::plan::analysis::Analysis;
use crate::plan::{Node, NodeId, Operands, Statement, StatementId};
use crate::{Context, Plan, Tag, TypeKind};

/// Larger functions are not looked at, which also bounds the recursion here.
const MAX_STATEMENTS: usize = 100;

#[derive(Debug)]
pub(crate) struct LoopFusion {
    /// The copy of the recursive function, and the arguments of the call.
    pub producer: Plan,
    pub arguments: Box<[NodeId]>,
    /// The slots of `above`, `i` and `found`.
    pub source: u32,
    pub counter: u32,
    pub found: u32,
    pub loop_body: Box<[StatementId]>,
    /// The assignment and the loop as they are written, to fall back on.
    pub written: [StatementId; 2],
}

pub(super) fn apply(matcher: &Matcher, plan: &mut Plan) {
    let Matcher { context, model, body, .. } = *matcher;
    let Some(owner) = body.algorithm.filter(|&it| is_small_function(model, it)) else { return };
    let owner = model[owner].body;
    let found = (1..body.block.len())
        .find_map(|next| Some((next, loop_fusion(context, body, owner, plan, next)?)));
    if let Some((next, loop_fusion)) = found {
        let end = body.prologue.len() + next + 1;
        plan.replace_statements(end - 2..end, Statement::FusedLoop(owner));
        plan.loop_fusion = Some(Box::new(loop_fusion));
    }
}

fn is_small_function(model: &Model, algorithm: AlgorithmId) -> bool {
    is_self_contained(model, algorithm)
        && model.body(model[algorithm].body).stmts.len() <= MAX_STATEMENTS
}

/// The fusion of the body's statement `next`, a loop, with the call in the statement before it.
fn loop_fusion(
    context: &Context,
    body: &Body,
    owner: BodyId,
    plan: &Plan,
    next: usize,
) -> Option<LoopFusion> {
    let written = [body.block[next - 1], body.block[next]];
    let StmtKind::Assign { target, value } = body.stmts[written[0]].kind else { return None };
    let (&ExprKind::Call { function, .. }, Node::Call(_, arguments)) =
        (body.kind(value), plan.node(value.into()))
    else {
        return None;
    };
    let source = body.variable(target).filter(|&it| is_set(context, body, it))?;
    let (counter, block) = loop_over(body, written[1], source)?;
    let mut check = LoopCheck { body, plan, source, counter, found: None, assigned: vec![source] };
    check.admits(block, Vec::new())?;
    let later = body.statements_in(&body.block[next + 1..]);
    let mut read_later = later.flat_map(|it| it.operands()).flat_map(|it| body.parts_of(it));
    let is_left_unset = |it| body.variable(it).is_some_and(|it| check.assigned.contains(&it));
    let found =
        check.found.filter(|&it| is_set(context, body, it) && !read_later.any(is_left_unset))?;
    Some(LoopFusion {
        producer: producer(context, function, owner)?,
        arguments: arguments.clone(),
        source: source.0,
        counter: counter.0,
        found: found.0,
        loop_body: block.iter().map(|&it| it.into()).collect(),
        written: written.map(Into::into),
    })
}

/// Whether `slot` is a local declared as `SET OF` an entity or a SELECT.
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

/// Each `+` of `slot + a + b`, with its right operand. `None` for any other expression.
fn additions(body: &Body, plan: &Plan, sum: ExprId, slot: Slot) -> Option<Vec<(ExprId, ExprId)>> {
    let (mut first, mut additions) = (sum, Vec::new());
    while let (
        &ExprKind::Operation { left, right, .. },
        Node::Arithmetic(Operator::Add, Operands::Aggregates | Operands::ByValues, ..),
    ) = (body.kind(first), plan.node(first.into()))
    {
        additions.push((first, right));
        first = left;
    }
    (body.variable(first) == Some(slot)).then_some(additions)
}

/// Checks that an iteration reads only its element, and that all it leaves is additions to one set.
struct LoopCheck<'a> {
    body: &'a Body,
    plan: &'a Plan,
    source: Slot,
    counter: Slot,
    found: Option<Slot>,
    /// The other variables that the loop assigns. The fusion leaves them unset, so nothing may
    /// read them later.
    assigned: Vec<Slot>,
}

impl LoopCheck<'_> {
    /// `known` are the variables that this iteration has surely assigned.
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

/// The copy of `function` that collects contributions. `None` unless the function only adds to one
/// set, the results of its own calls among other things, and only ever returns that set.
fn producer(context: &Context, function: AlgorithmId, owner: BodyId) -> Option<Plan> {
    let model = context.model();
    let body = is_small_function(model, function).then(|| model.body(model[function].body))?;
    let StmtKind::Return(Some(result)) = body.stmts[*body.block.last()?].kind else { return None };
    let collected = body.variable(result).filter(|&it| is_set(context, body, it))?;
    let is_collected = |expr: &ExprId| body.variable(*expr) == Some(collected);
    let analysis = Analysis::new(model, body);
    let mut plan = crate::plan::lower::lower(context, body, &analysis);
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
        let contributions = match plan.node(operand.into()) {
            Node::Call(_, arguments) if is_own_call(operand) => {
                Node::FusedCall(owner, arguments.clone())
            }
            _ => Node::Contributions(owner, operand.into()),
        };
        let contributions = plan.add(contributions, operand.into());
        if let Node::Arithmetic(.., right) = &mut plan.nodes[index_of(sum)] {
            *right = contributions;
        }
    }
    super::rewrite_nodes(&Matcher::new(context, body, &analysis), &mut plan);
    Some(plan.finished(context, body))
}
