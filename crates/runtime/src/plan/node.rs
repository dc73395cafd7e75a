//! The expressions of a plan.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering;

use expressc_model::body::ExprId;
use expressc_model::{
    AlgorithmId, BodyId, Bound, BuiltinFunction, ConstantId, DefinedId, EntityId, Layer, Logical,
    Operator, Role, Symbol, UnaryOperator, index_of,
};

use super::optimize::QueryRewrites;
use super::optimize::paths::Path;
use super::optimize::read_set::RecordedTest;
use crate::context::{LiteralId, ShapeId};
use crate::type_set::TypeBit;
use crate::{Context, Key, RuntimeTypeId, Tag};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NodeId(pub u32);

impl From<ExprId> for NodeId {
    fn from(expr: ExprId) -> Self {
        Self(index_of(expr) as u32)
    }
}

/// An expression. A `u32` that stands for a variable is its slot in the frame.
#[derive(Debug)]
pub(crate) enum Node {
    Indeterminate,
    Integer(i64),
    Real(f64),
    Logical(Logical),
    Item(Symbol, Tag),
    /// A string literal of a schema.
    Literal(LiteralId),
    /// A string literal of standalone input, which the context does not keep.
    Text(Box<str>),
    Binary(Box<[bool]>),
    /// `#12`.
    InstanceNumber(u64),
    Variable(u32),
    /// A variable of an enclosing algorithm.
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
    Arithmetic(Operator, Operands, NodeId, NodeId),
    /// `||`.
    Combine(NodeId, NodeId),
    /// Each element, with its repetition count.
    Initializer(Box<[(NodeId, Option<NodeId>)]>),
    Query(Box<Query>),
    Call(BodyId, Box<[NodeId]>),
    /// For a function of one argument, both ids are that argument.
    Builtin(BuiltinFunction, NodeId, NodeId),
    /// LOBOUND or HIBOUND of a local or a function's result, with the declared bound.
    DeclaredBound(NodeId, Box<Bound>),
    /// TYPEOF of something whose declared type is or holds a renamed SELECT.
    DeclaredTypes(NodeId, DefinedId),
    Construct(ShapeId, Box<[(NodeId, RuntimeTypeId)]>),
    /// An initializer, converted to the type of the argument, variable, attribute or element that
    /// it is for.
    Converted(NodeId, RuntimeTypeId, Conversion),
    /// An expression that has no meaning, for a reason that `check` reports.
    Error,
    /// Makes room on the stack, and then evaluates the node; see `stack_checks.rs`.
    StackCheck(NodeId),

    // Only the rewrites in `optimize/` make the rest.
    /// `variable.attribute`.
    VariableAttribute(u32, Key),
    /// `variable.attribute[index].attribute` and the like.
    Path(Box<Path>),
    /// `variable[index]`.
    VariableElement(u32, NodeId),
    /// `base\entity.attribute`.
    GroupAttribute(NodeId, EntityId, Key),
    /// `SIZEOF(variable) > 0` and the like. `written` is the comparison as it was lowered.
    CompareSize {
        operator: Operator,
        slot: u32,
        limit: i32,
        written: NodeId,
    },
    /// `value = 3` and the like.
    CompareInteger(Operator, NodeId, i64),
    /// `'S.X' IN TYPEOF(value)`; `None` if the string names no type.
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
    /// `[]`, converted to a kind.
    Empty(Layer),
    /// A constant initializer, which each evaluator builds once.
    Cached(CacheId, NodeId),
    /// `a(…) || b(…)`, constructed in one piece. Each argument has its offset in the shape.
    ConstructWhole(ShapeId, Box<[(NodeId, RuntimeTypeId, u32)]>),
    /// A variable that is not read again before it is assigned, so its value can be moved out.
    Move(u32),
    /// An expression that a QUERY does not vary. It is evaluated on first use and kept in the slot.
    Hoisted(u32, NodeId),
    /// A test of a tracked variable.
    RecordedTest(Box<RecordedTest>),
    /// An argument that passes on the tracked variable in the slot.
    TrackedArgument(u32, NodeId),
    /// In the producer of that function's [`LoopFusion`], a recursive call.
    FusedCall(BodyId, Box<[NodeId]>),
    /// In the same, what the loop would add for the elements that the producer collects here.
    Contributions {
        owner: BodyId,
        collected: NodeId,
        may_be_element: bool,
    },
}

/// Identifies some work whose results each evaluator keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CacheId(pub u32);

impl CacheId {
    pub const INVERSE: CacheId = CacheId(0);
    pub const USED_IN: CacheId = CacheId(1);

    pub fn fresh() -> CacheId {
        static NEXT: AtomicU32 = AtomicU32::new(2);
        CacheId(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Conversion {
    Argument,
    Assignment,
}

/// What the operands of `+` or `-` are, if both have an aggregate as their value (12.6.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operands {
    /// Neither is an element of the other.
    Aggregates,
    RightIsElement,
    LeftIsElement,
    /// The left one is an aggregate of this SELECT, and the right one may be a value of it.
    RightMayBeElement(DefinedId),
    LeftMayBeElement(DefinedId),
    /// The types do not tell, so the values must.
    ByValues,
}

/// The role argument of USEDIN, resolved.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Uses {
    /// The empty string.
    All,
    In(Role),
    UnknownRole,
}

impl Uses {
    pub fn named(context: &Context, role: &str) -> Uses {
        match role {
            "" => Uses::All,
            _ => context.role_named(role).map_or(Uses::UnknownRole, Uses::In),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub variable: u32,
    pub source: NodeId,
    pub condition: NodeId,
    /// The nodes in the condition, which are charged for each element.
    pub size: u32,
    pub rewrites: QueryRewrites,
}
