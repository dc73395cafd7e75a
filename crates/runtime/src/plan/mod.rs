//! A plan is the tree that the evaluator walks: a [`Body`] made ready for one [`Context`].
//!
//! Lowering translates the body node for node. Then, unless the strategy is [`Strategy::Plain`],
//! the rewrites in `optimize/` replace some nodes and add others. Node `n` always has the value of
//! the body's expression `n`, and statement `n` does what the body's statement `n` does, so an
//! explanation can follow the body as it is written.

mod added_initializers;
mod analysis;
mod lower;
mod node;
pub(crate) mod optimize;
mod stack_checks;
mod statement;
pub(crate) mod type_labels;

use expressc_model::{AggregateKind, AlgorithmId, Body};
use expressc_source::{FileId, Span, TextRange};

use self::analysis::Analysis;
use self::optimize::loop_fusion::LoopFusion;
use self::optimize::memo::Memoized;
use self::type_labels::TypeLabel;
use crate::{Context, RuntimeTypeId, Strategy};

pub(crate) use lower::renamed_select_type;
pub(crate) use node::{CacheId, Conversion, Node, NodeId, Operands, Query, Uses};
pub(crate) use statement::{Argument, Loop, Place, Selector, Statement, StatementId};

#[derive(Debug)]
pub struct Plan {
    pub(crate) id: CacheId,
    pub(crate) file: FileId,
    pub(crate) algorithm: Option<AlgorithmId>,
    /// Whether slot 0 holds SELF.
    pub(crate) has_subject: bool,
    pub(crate) nodes: Vec<Node>,
    pub(crate) statements: Vec<Statement>,
    node_ranges: Vec<TextRange>,
    statement_ranges: Vec<TextRange>,
    /// The initial values of the locals, and then the outermost statements.
    pub(crate) block: Box<[StatementId]>,
    /// The one expression, or a global rule's conditions.
    pub(crate) results: Vec<NodeId>,
    /// The body's slots, then one for each type label, then one for each hoisted expression.
    pub(crate) frame_size: u32,
    pub(crate) first_hoisted_slot: u32,
    /// The nodes, statements and variables in the body, which are charged for each call.
    pub(crate) size: u32,
    /// The parameters whose arguments may need another kind of aggregate.
    pub(crate) aggregate_parameters: Vec<(u32, RuntimeTypeId)>,
    pub(crate) type_labels: Vec<TypeLabel>,
    /// A function's declared result.
    pub(crate) result: Option<RuntimeTypeId>,
    /// Whether its value depends on its arguments and the population alone.
    pub(crate) is_pure: bool,
    /// Set if calls go through the memo.
    pub(crate) memo: Option<Memoized>,
    /// Set if the function only copies the elements of a BAG into this kind of aggregate.
    pub(crate) only_converts_to: Option<AggregateKind>,
    pub(crate) loop_fusion: Option<Box<LoopFusion>>,
    /// The errors that `check` finds in the body.
    errors: Vec<(TextRange, Box<str>)>,
}

impl Plan {
    pub fn new(context: &Context, body: &Body) -> Plan {
        let analysis = Analysis::new(context.model(), body);
        let mut plan = lower::lower(context, body, &analysis);
        if context.strategy() == Strategy::Tuned {
            optimize::optimize(context, body, &analysis, &mut plan);
        }
        plan.finished(context, body)
    }

    /// The parts of lowering that wrap nodes. They come last, so that the rewrites see each node
    /// in its own position.
    fn finished(mut self, context: &Context, body: &Body) -> Plan {
        added_initializers::convert(context, body, &mut self);
        stack_checks::insert(body, &mut self);
        self
    }

    #[inline]
    pub(crate) fn statement(&self, id: StatementId) -> &Statement {
        &self.statements[id.0 as usize]
    }

    #[inline]
    pub(crate) fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }

    pub(crate) fn node_span(&self, id: NodeId) -> Span {
        self.file.span(self.node_ranges[id.0 as usize])
    }

    pub(crate) fn statement_span(&self, id: StatementId) -> Span {
        self.file.span(self.statement_ranges[id.0 as usize])
    }

    pub(crate) fn error_in(&self, span: Span) -> Option<&str> {
        self.errors.iter().find(|it| span.range.contains(it.0)).map(|it| &*it.1)
    }

    /// Adds a node that stands for the same text as `beside`.
    fn add(&mut self, node: Node, beside: NodeId) -> NodeId {
        self.nodes.push(node);
        self.node_ranges.push(self.node_ranges[beside.0 as usize]);
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// Replaces the node at `id` by one that holds it. `around` is given the old node's new id.
    fn wrap(&mut self, id: NodeId, around: impl FnOnce(NodeId) -> Node) {
        let moved = NodeId(self.nodes.len() as u32);
        let node = std::mem::replace(&mut self.nodes[id.0 as usize], around(moved));
        self.add(node, id);
    }

    /// Adds a statement that stands for the same text as `beside`.
    fn add_statement(&mut self, statement: Statement, beside: StatementId) -> StatementId {
        self.statements.push(statement);
        self.statement_ranges.push(self.statement_ranges[beside.0 as usize]);
        StatementId(self.statements.len() as u32 - 1)
    }

    /// [`Self::wrap`] for a statement.
    fn wrap_statement(&mut self, id: StatementId, around: impl FnOnce(StatementId) -> Statement) {
        let moved = StatementId(self.statements.len() as u32);
        let statement = std::mem::replace(&mut self.statements[id.0 as usize], around(moved));
        self.add_statement(statement, id);
    }
}
