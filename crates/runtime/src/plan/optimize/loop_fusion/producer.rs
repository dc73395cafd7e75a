//! Makes the copy of a recursive function that collects contributions in the place of elements.

use expressc_model::body::{ExprId, ExprKind, Slot, StmtKind};
use expressc_model::{AggregateKind, AlgorithmId, BodyId, Form, Operator, index_of};

use super::is_set;
use crate::plan::analysis::Analysis;
use crate::plan::lower::lower;
use crate::plan::optimize::patterns::Matcher;
use crate::plan::optimize::{in_place_update, rewrite_nodes};
use crate::plan::{Node, NodeId, Operands, Statement};
use crate::{Context, Plan, Tag, TypeKind};

/// A longer sum is not fused, so the new nodes need no check of the stack.
const MAX_OPERANDS: usize = 8;

/// `None` unless `function` returns a SET that is a sum, with the results of its own calls in it.
pub(super) fn plan(context: &Context, function: AlgorithmId, owner: BodyId) -> Option<Plan> {
    let model = context.model();
    let body = model.body(model[function].body);
    let analysis = Analysis::new(model, body);
    let matcher = &Matcher::new(context, body, &analysis);
    let is_own_call = |it: &ExprKind| matches!(*it, ExprKind::Call { function: callee, .. } if callee == function);
    if !matcher.can_follow_variables || !body.exprs.values().any(|it| is_own_call(&it.kind)) {
        return None;
    }
    let mut plan = lower(context, body, &analysis);
    let result = context.runtime_type(plan.result?);
    if !matches!(result.kind, TypeKind::Aggregate { kind: Some(AggregateKind::Set), .. })
        || result.tag != Tag::NONE
    {
        return None;
    }
    rewrite_nodes(matcher, &mut plan);
    let fuser = Fuser { matcher, callee: function, owner, collectors: collectors(matcher) };
    for (id, statement) in body.stmts.iter() {
        if let Some(sum) = collected_by(matcher, &fuser.collectors, &statement.kind) {
            let fused = fuser.contributions(&mut plan, sum)?;
            match &mut plan.statements[index_of(id)] {
                Statement::Set { value, .. } | Statement::Return(Some(value)) => *value = fused,
                _ => return None,
            }
        }
    }
    in_place_update::apply(matcher, &mut plan);
    let is_fused = plan.nodes.iter().any(|it| matches!(it, Node::FusedCall(..)));
    is_fused.then(|| plan.finished(context, body))
}

/// The SETs that are only ever added to the result, or to one another.
fn collectors(matcher: &Matcher) -> Vec<Slot> {
    let body = matcher.body;
    let slots = (0..body.slots.len() as u32).map(Slot);
    let mut collectors: Vec<Slot> = slots.filter(|&it| is_set(matcher, it)).collect();
    loop {
        let is_collector =
            |it: &ExprId| body.variable(*it).is_some_and(|it| collectors.contains(&it));
        let mut other_uses = Vec::new();
        for statement in body.stmts.values() {
            match collected_by(matcher, &collectors, &statement.kind) {
                Some(sum) => other_uses.extend(
                    body.chained(sum, Operator::Add).into_iter().filter(|it| !is_collector(it)),
                ),
                None => other_uses.extend(statement.kind.operands()),
            }
        }
        let (read, before) = (matcher.free_variables(&other_uses), collectors.len());
        collectors.retain(|it| !read.contains(it));
        if collectors.len() == before {
            return collectors;
        }
    }
}

/// What `statement` returns, or assigns to a collector.
fn collected_by(matcher: &Matcher, collectors: &[Slot], statement: &StmtKind) -> Option<ExprId> {
    match *statement {
        StmtKind::Return(value) => value,
        StmtKind::Assign { target, value } => {
            collectors.contains(&matcher.body.variable(target)?).then_some(value)
        }
        _ => None,
    }
}

pub(super) struct Fuser<'m, 'a> {
    pub matcher: &'m Matcher<'a>,
    /// The function that the producer is a copy of.
    pub callee: AlgorithmId,
    /// The function that has the loop.
    pub owner: BodyId,
    /// The variables that hold contributions already.
    pub collectors: Vec<Slot>,
}

impl Fuser<'_, '_> {
    /// A node for the contributions of the elements of `sum`, an aggregate, in their order.
    pub fn contributions(&self, plan: &mut Plan, sum: ExprId) -> Option<NodeId> {
        let is_short = self.matcher.body.chained(sum, Operator::Add).len() <= MAX_OPERANDS;
        is_short.then(|| self.operand(plan, sum, false))?
    }

    /// What is added to an aggregate may be one element.
    fn operand(&self, plan: &mut Plan, expr: ExprId, may_be_element: bool) -> Option<NodeId> {
        let (matcher, written) = (self.matcher, NodeId::from(expr));
        let node = match (matcher.body.kind(expr), plan.node(written)) {
            (ExprKind::Variable(slot), _) if self.collectors.contains(slot) => {
                return Some(written);
            }
            (ExprKind::Initializer(elements), _) if elements.is_empty() => return Some(written),
            (&ExprKind::Call { function, .. }, Node::Call(_, arguments))
                if function == self.callee =>
            {
                Node::FusedCall(self.owner, arguments.clone())
            }
            (_, Node::Arithmetic(Operator::Add, Operands::Aggregates | Operands::ByValues, ..)) => {
                let (first, second) = matcher.sum(expr)?;
                matches!(matcher.form(first), Form::Aggregate(..)).then_some(())?;
                let first = self.operand(plan, first, false)?;
                let second = self.operand(plan, second, true)?;
                Node::Arithmetic(Operator::Add, Operands::Aggregates, first, second)
            }
            (ExprKind::Operation { operator: Operator::Add, .. }, _) => return None,
            _ => Node::Contributions { owner: self.owner, collected: written, may_be_element },
        };
        Some(plan.add(node, written))
    }
}
