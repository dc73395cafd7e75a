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

mod consumer;
mod producer;

use expressc_model::body::{ExprKind, Slot, SlotRole};
use expressc_model::{AggregateKind, AlgorithmId, Operator};

use self::consumer::Consumer;
use self::producer::Fuser;
use super::memo::Memoized;
use super::patterns::Matcher;
use crate::plan::lower::lower;
use crate::plan::{Node, NodeId, Statement, StatementId};
use crate::{Plan, Tag, TypeKind};

/// Only so many loops of a function, and so many callees for each, are tried.
const MAX_TRIES: usize = 4;

#[derive(Debug)]
pub(crate) struct LoopFusion {
    pub producer: Plan,
    /// The body of the loop, with the element in the first slot.
    pub iteration: Plan,
    /// All the contributions: the value of `above`, with the producer in the function's place.
    pub contributions: NodeId,
    /// The slot of `found`.
    pub found: u32,
    /// The statements that it stands for, to fall back on.
    pub written: Box<[StatementId]>,
}

pub(super) fn apply(matcher: &Matcher, plan: &mut Plan) {
    if matcher.can_follow_variables && plan.result.is_some() {
        let loops = (0..plan.block.len()).filter_map(|at| Some((at, Consumer::at(matcher, at)?)));
        loops.take(MAX_TRIES).find_map(|(at, consumer)| fuse(matcher, plan, at, &consumer));
    }
}

/// `position` is that of the loop among the outermost statements.
fn fuse(matcher: &Matcher, plan: &mut Plan, position: usize, consumer: &Consumer) -> Option<()> {
    let function = &matcher.model[matcher.body.algorithm?];
    let owner = function.body;
    // An iteration keeps its element in slot 0, which is free only if it is a parameter.
    function.parameters().first()?;
    let (callee, producer) = callees(matcher, consumer)
        .take(MAX_TRIES)
        .find_map(|callee| Some((callee, producer::plan(matcher.context, callee, owner)?)))?;
    let fuser = Fuser { matcher, callee, owner, collectors: Vec::new() };
    let contributions = fuser.contributions(plan, consumer.collected)?;
    let written: Box<[StatementId]> = consumer.written.iter().map(|&it| it.into()).collect();
    let fused = plan.add_statement(Statement::FusedLoop, plan.block[position]);
    plan.block[position] = fused;
    plan.block = plan.block.iter().copied().filter(|it| !written.contains(it)).collect();
    plan.loop_fusion = Some(Box::new(LoopFusion {
        producer,
        iteration: iteration(matcher, consumer),
        contributions,
        found: consumer.found.0,
        written,
    }));
    Some(())
}

/// The functions whose results the loop's source is the sum of.
fn callees(matcher: &Matcher, consumer: &Consumer) -> impl Iterator<Item = AlgorithmId> {
    let operands = matcher.body.chained(consumer.collected, Operator::Add).into_iter();
    operands.filter_map(|it| match *matcher.body.kind(it) {
        ExprKind::Call { function, .. } => Some(function),
        _ => None,
    })
}

fn iteration(matcher: &Matcher, consumer: &Consumer) -> Plan {
    let Matcher { context, body, analysis, .. } = *matcher;
    let mut plan = lower(context, body, analysis);
    super::rewrite_nodes(matcher, &mut plan);
    for &element in &consumer.elements {
        plan.nodes[NodeId::from(element).0 as usize] = Node::Variable(0);
    }
    super::in_place_update::apply(matcher, &mut plan);
    // The memo would take `above` and `i` for inputs.
    for statement in &mut plan.statements {
        if let Statement::Repeat(repeat) = statement {
            repeat.memo = None;
        }
    }
    for node in &mut plan.nodes {
        match node {
            Node::Query(query) | Node::Count(query) => query.rewrites.memo = None,
            Node::Path(path) if path.slot == consumer.source.0 => {
                (path.slot, path.index) = (0, None)
            }
            _ => {}
        }
    }
    plan.memo = Some(Memoized::by([0]));
    plan.block = consumer.body.iter().map(|&it| it.into()).collect();
    plan.finished(context, body)
}

/// Whether `slot` is a local declared as `SET OF` an entity or a SELECT.
fn is_set(matcher: &Matcher, slot: Slot) -> bool {
    let (context, info) = (matcher.context, &matcher.body.slots[slot.index()]);
    let declared = info.declared.filter(|_| info.role == SlotRole::Local);
    declared.map(|it| context.runtime_type(it.into())).is_some_and(|declared| match declared.kind {
        TypeKind::Aggregate { kind: Some(AggregateKind::Set), element, .. } => {
            let element = context.runtime_type(element).kind;
            declared.tag == Tag::NONE
                && matches!(element, TypeKind::Entity(_) | TypeKind::Select(_))
        }
        _ => false,
    })
}
