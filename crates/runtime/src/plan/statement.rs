//! The statements of a plan.

use expressc_model::body::StmtId;
use expressc_model::{AlgorithmId, BodyId, index_of};

use super::NodeId;
use super::optimize::in_place_update::{AddAll, InPlaceAdd};
use super::optimize::memo::Memoized;
use crate::{Key, RuntimeTypeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StatementId(pub u32);

impl From<StmtId> for StatementId {
    fn from(stmt: StmtId) -> Self {
        Self(index_of(stmt) as u32)
    }
}

#[derive(Debug)]
pub(crate) enum Statement {
    /// An assignment to a whole variable of the running algorithm.
    Set {
        slot: u32,
        value: NodeId,
        runtime_type: Option<RuntimeTypeId>,
    },
    /// Any other assignment.
    Assign(Box<Place>, NodeId),
    /// An action with several labels is listed once for each.
    Case {
        selector: NodeId,
        actions: Box<[(NodeId, StatementId)]>,
        otherwise: Option<StatementId>,
    },
    Block(Box<[StatementId]>),
    If {
        condition: NodeId,
        then: Box<[StatementId]>,
        otherwise: Box<[StatementId]>,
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
    /// A statement that has no meaning, for a reason that `check` reports.
    Error,
    /// Makes room on the stack, and then runs the statement; see `stack_checks.rs`.
    StackCheck(StatementId),

    // Only the rewrites in `optimize/` make the rest.
    AddInPlace(InPlaceAdd),
    AddAll(AddAll),
    /// Gives up a run in which the variable in this slot is masked.
    NeedsRealValue(u32),
    /// The plan's [`LoopFusion`].
    FusedLoop,
}

#[derive(Debug)]
pub(crate) enum Argument {
    Value(NodeId),
    Var(NodeId, Place),
}

#[derive(Debug)]
pub(crate) struct Loop {
    /// The variable, and its first value, last value and increment.
    pub counter: Option<(u32, NodeId, NodeId, Option<NodeId>)>,
    pub while_condition: Option<NodeId>,
    pub until_condition: Option<NodeId>,
    pub body: Box<[StatementId]>,
    /// The nodes and statements in the loop, which are charged for each iteration.
    pub size: u32,
    pub memo: Option<Memoized>,
}

/// The target of an assignment: a variable and its qualifiers, as in `v.points[2]`.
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
