//! The tree that the evaluator walks: a [`Body`] with what the context knows worked in.
//!
//! Node `n` always has the value of the body's expression `n`, and the same goes for statements,
//! so an explanation can follow the body as written. Rewrites replace nodes and add new ones.

mod fuse;
mod gather;
mod hoist;
mod lower;
mod nested;
mod preamble;
mod probe;
mod rewrite;
mod sieve;

use expressc_model::body::{ExprId, StmtId};
use expressc_model::{
    AggregateKind, AlgorithmId, Body, BodyId, Bound, BuiltinFunction, ConstantId, DefinedId,
    EntityId, Logical, Operator, Role, Symbol, UnaryOperator, index_of,
};
use expressc_source::{FileId, Span, TextRange};
pub(crate) use gather::Gathering;
pub(crate) use lower::renaming_type;
pub(crate) use preamble::Preamble;
pub(crate) use probe::{Probing, Test};
pub(crate) use sieve::Sieve;

use crate::context::{LiteralId, ShapeId};
use crate::type_set::TypeBit;
use crate::{Context, Key, RuntimeTypeId, Strategy, Tag};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NodeId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StepId(pub u32);

impl From<ExprId> for NodeId {
    fn from(expr: ExprId) -> Self {
        Self(index_of(expr) as u32)
    }
}

impl From<StmtId> for StepId {
    fn from(stmt: StmtId) -> Self {
        Self(index_of(stmt) as u32)
    }
}

#[derive(Debug)]
pub struct Plan {
    pub(crate) file: FileId,
    pub(crate) algorithm: Option<AlgorithmId>,
    /// SELF is in slot 0.
    pub(crate) has_subject: bool,
    pub(crate) nodes: Vec<Node>,
    pub(crate) steps: Vec<Step>,
    node_ranges: Vec<TextRange>,
    step_ranges: Vec<TextRange>,
    pub(crate) block: Box<[StepId]>,
    pub(crate) results: Vec<NodeId>,
    /// The body's slots, then one for each hoisted expression.
    pub(crate) frame_size: u32,
    pub(crate) first_hoisted_slot: u32,
    /// The steps that one run is charged, loops and calls aside.
    pub(crate) cost: u32,
    /// The parameters whose arguments may need another kind of aggregate.
    pub(crate) aggregate_parameters: Vec<(u32, RuntimeTypeId)>,
    pub(crate) result: Option<RuntimeTypeId>,
    /// Its value depends on its arguments and the population alone.
    pub(crate) is_pure: bool,
    pub(crate) probing: Option<Probing>,
    pub(crate) gathering: Option<Box<Gathering>>,
    /// What `check` says of the places that are in error.
    errors: Vec<(TextRange, Box<str>)>,
}

#[derive(Debug)]
pub(crate) enum Node {
    Indeterminate,
    Integer(i64),
    Real(f64),
    Logical(Logical),
    Item(Symbol, Tag),
    Literal(LiteralId),
    /// A string of lone input, which the context does not keep.
    Text(Box<str>),
    Binary(Box<[bool]>),
    InstanceNumber(u64),
    Variable(u32),
    Outer(AlgorithmId, u32),
    Constant(ConstantId),
    Extent(EntityId),
    Attribute(NodeId, Key),
    Group(NodeId, EntityId),
    Index(NodeId, NodeId),
    Slice(NodeId, NodeId, NodeId),
    Signed(UnaryOperator, NodeId),
    Not(NodeId),
    And(NodeId, NodeId),
    Or(NodeId, NodeId),
    Xor(NodeId, NodeId),
    Compare(Operator, NodeId, NodeId),
    In(NodeId, NodeId),
    Like(NodeId, NodeId),
    Interval([NodeId; 3], [Operator; 2]),
    Arithmetic(Operator, Reading, NodeId, NodeId),
    Combine(NodeId, NodeId),
    Initializer(Box<[(NodeId, Option<NodeId>)]>),
    Query(Box<Query>),
    Call(BodyId, Box<[NodeId]>),
    /// The second argument of a function that takes one is the first again.
    Builtin(BuiltinFunction, NodeId, NodeId),
    /// LOBOUND or HIBOUND of something whose declaration is at hand.
    DeclaredBound(NodeId, Box<Bound>),
    /// TYPEOF of something whose declared type is or holds a renamed SELECT.
    DeclaredTypes(NodeId, DefinedId),
    Construct(ShapeId, Box<[(NodeId, RuntimeTypeId)]>),
    Error,
    /// The stack is checked here; every path down a tree meets one every few levels.
    Deep(NodeId),
    /// An initializer as the argument, variable, attribute or element that it is for.
    Converted(NodeId, RuntimeTypeId, Conversion),

    // The rest come from rewrites.
    /// `variable.attribute`.
    VariableAttribute(u32, Key),
    /// `variable[index]`.
    VariableElement(u32, NodeId),
    /// `SIZEOF(variable)` against an integer literal, and the comparison as it is written.
    CompareSize {
        operator: Operator,
        slot: u32,
        limit: i32,
        written: NodeId,
    },
    /// `a(…) || b(…)`, made in one piece. Each argument has its offset in the shape.
    ConstructWhole(ShapeId, Box<[(NodeId, RuntimeTypeId, u32)]>),
    /// `base\entity.attribute`.
    GroupAttribute(NodeId, EntityId, Key),
    /// A variable that is not read again before it is assigned.
    Take(u32),
    /// `'S.X' IN TYPEOF(value)`.
    HasType(NodeId, Option<TypeBit>),
    /// `name IN TYPEOF(value)`.
    HasTypeNamed {
        name: NodeId,
        value: NodeId,
    },
    /// `SIZEOF(['S.X', …] * TYPEOF(value))`.
    CountTypes(NodeId, Box<[TypeBit]>),
    /// `names * TYPEOF(value)`.
    CommonTypes {
        names: NodeId,
        value: NodeId,
    },
    /// `TYPEOF(a) = TYPEOF(b)`.
    SameTypes(NodeId, NodeId),
    /// `USEDIN(value, 'S.E.A')`.
    UsedIn(NodeId, Uses),
    /// `SIZEOF(QUERY(…))`.
    Count(Box<Query>),
    /// What a QUERY does not vary: evaluated on first use, and kept in the slot.
    Hoisted(u32, NodeId),
    /// An initializer of literals, which is built once.
    Fixed(u32, NodeId),
    /// A test of the probed parameter; see [`Probing`].
    Probe(NodeId),
    /// In the walk of that body's [`Gathering`]: a call of itself, and what it would collect.
    Walk(BodyId, Box<[NodeId]>),
    Shares(BodyId, NodeId),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Conversion {
    Argument,
    Assignment,
}

/// How `+` and `-` take two aggregates (12.6.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    ByValues,
    RightIsElement,
    LeftIsElement,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Uses {
    All,
    In(Role),
    UnknownRole,
}

#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub variable: u32,
    pub source: NodeId,
    pub condition: NodeId,
    /// The steps that each element is charged.
    pub cost: u32,
    /// The slots of what is hoisted out of it.
    pub hoisted: Vec<u32>,
    pub join: Option<Join>,
    pub sieve: Option<Sieve>,
}

/// A conjunct `f(…, variable, …)` of a QUERY over an extent, where `f` probes that parameter.
#[derive(Clone, Debug)]
pub(crate) struct Join {
    pub function: BodyId,
    pub arguments: Box<[NodeId]>,
    pub parameter: usize,
    pub role: Role,
}

/// A statement.
#[derive(Debug)]
pub(crate) enum Step {
    /// To a whole variable of the running algorithm.
    Set {
        slot: u32,
        value: NodeId,
        runtime_type: Option<RuntimeTypeId>,
    },
    Grow(Growth),
    /// The [`Gathering`] of the plan, which is of that body.
    Gather(BodyId),
    Preamble(Box<Preamble>),
    Assign(Box<Place>, NodeId),
    Case {
        selector: NodeId,
        actions: Box<[(NodeId, StepId)]>,
        otherwise: Option<StepId>,
    },
    Block(Box<[StepId]>),
    If {
        condition: NodeId,
        then: Box<[StepId]>,
        otherwise: Box<[StepId]>,
    },
    Call(BodyId, Box<[Argument]>),
    Insert {
        list: Box<Place>,
        item: NodeId,
        position: NodeId,
    },
    Remove {
        list: Box<Place>,
        position: NodeId,
    },
    Repeat(Box<Loop>),
    Return(Option<NodeId>),
    Escape,
    Skip,
    Error,
    Deep(StepId),
}

/// `s := s + item`, where `s` is a SET, BAG or LIST of no defined type.
#[derive(Debug)]
pub(crate) struct Growth {
    pub slot: u32,
    pub runtime_type: RuntimeTypeId,
    pub kind: AggregateKind,
    pub item: NodeId,
    /// The `+`.
    pub sum: NodeId,
    pub reading: Reading,
}

#[derive(Debug)]
pub(crate) enum Argument {
    Value(NodeId),
    Var(NodeId, Place),
}

#[derive(Debug)]
pub(crate) struct Loop {
    /// The variable, and its first value, last value and step.
    pub counter: Option<(u32, NodeId, NodeId, Option<NodeId>)>,
    pub while_condition: Option<NodeId>,
    pub until_condition: Option<NodeId>,
    pub body: Box<[StepId]>,
    pub cost: u32,
}

/// What can be assigned to.
#[derive(Debug)]
pub(crate) struct Place {
    /// The algorithm whose variable it is, if not the running one.
    pub outer: Option<AlgorithmId>,
    pub slot: u32,
    pub runtime_type: Option<RuntimeTypeId>,
    pub path: Vec<Selector<NodeId>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Selector<T> {
    Attribute(Key),
    Index(T),
    Slice(T, T),
}

impl Plan {
    pub fn new(context: &Context, body: &Body) -> Plan {
        let facts = lower::Facts::new(context.model(), body);
        let mut plan = lower::lower(context, body, &facts);
        if context.strategy() == Strategy::Tuned {
            plan.tune(context, body, &facts);
            gather::gather(context, body, &mut plan);
            preamble::remember_preamble(context.model(), body, &mut plan);
        }
        plan.finished(context, body)
    }

    fn tune(&mut self, context: &Context, body: &Body, facts: &lower::Facts) {
        rewrite::rewrite(context, body, facts, self);
        fuse::fuse(context, body, self);
        probe::mark_probes(context.model(), body, self);
        hoist::hoist(body, facts, self);
    }

    fn finished(mut self, context: &Context, body: &Body) -> Plan {
        nested::type_added_initializers(context, body, &mut self);
        lower::guard_stack(body, &mut self);
        self
    }

    /// Puts one new step in the place of some of the outermost, which keep their own meaning.
    fn replace_steps(&mut self, positions: std::ops::Range<usize>, step: Step) {
        let (mut block, id) = (self.block.to_vec(), StepId(self.steps.len() as u32));
        self.step_ranges.push(self.step_ranges[block[positions.start].0 as usize]);
        self.steps.push(step);
        block.splice(positions, [id]);
        self.block = block.into();
    }

    #[inline]
    pub(crate) fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }

    pub(crate) fn node_span(&self, id: NodeId) -> Span {
        self.file.span(self.node_ranges[id.0 as usize])
    }

    pub(crate) fn step_span(&self, id: StepId) -> Span {
        self.file.span(self.step_ranges[id.0 as usize])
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

    /// Moves the node at `id` elsewhere, and puts a node around it in its place.
    fn wrap(&mut self, id: NodeId, around: impl FnOnce(NodeId) -> Node) {
        let moved = NodeId(self.nodes.len() as u32);
        let node = std::mem::replace(&mut self.nodes[id.0 as usize], around(moved));
        self.add(node, id);
    }
}
