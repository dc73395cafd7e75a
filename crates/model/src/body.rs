//! The resolved tree of one algorithm or expression: variables are slots and names are ids.
//!
//! Every expression and statement comes after its parts in its arena, so a pass over a body
//! needs no recursion.

use std::sync::OnceLock;

use arrayvec::ArrayVec;
use expressc_source::{FileId, Span, TextRange};
use expressc_syntax::ast;
use la_arena::{Arena, Idx};
use smallvec::SmallVec;
use smol_str::SmolStr;

use crate::names::record::Record;
use crate::problem::{Cause, Problem};
use crate::{
    AlgorithmId, AttributeId, BuiltinFunction, BuiltinProcedure, ConstantId, DefinedId, EntityId,
    Logical, Model, NamedType, Operator, ScopeId, Symbol, Ty, TypeId, UnaryOperator,
};

pub type BodyId = Idx<LazyBody>;
pub type ExprId = Idx<Expr>;
pub type StmtId = Idx<Stmt>;
pub type Block = Box<[StmtId]>;

#[derive(Debug)]
pub struct LazyBody {
    pub(crate) source: BodySource,
    pub(crate) body: OnceLock<Box<Body>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum BodySource {
    Algorithm(AlgorithmId),
    Expression {
        root: ast::ExprId,
        scope: ScopeId,
        /// What SELF is.
        subject: Option<NamedType>,
        purpose: Purpose,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Purpose {
    Rule,
    /// A bound, width or precision.
    Size,
    Attribute(AttributeId),
    Constant(ConstantId),
}

#[derive(Debug)]
pub struct Body {
    pub file: FileId,
    pub algorithm: Option<AlgorithmId>,
    /// What SELF is, if the body has one; it is then in slot 0.
    pub subject: Option<NamedType>,
    pub slots: Vec<SlotInfo>,
    pub exprs: Arena<Expr>,
    pub stmts: Arena<Stmt>,
    /// An assignment for each local with an initial value.
    pub prologue: Block,
    pub block: Block,
    /// The one expression, or a global rule's conditions.
    pub results: SmallVec<[ExprId; 1]>,
    pub(crate) problems: Vec<Problem>,
    /// The names in it, as far as its schema records them.
    pub(crate) records: Vec<Record>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub u32);

impl Slot {
    pub const SELF: Slot = Slot(0);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub struct SlotInfo {
    pub name: SmolStr,
    pub role: SlotRole,
    pub ty: Ty,
    /// For parameters and locals.
    pub declared: Option<TypeId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SlotRole {
    SelfValue,
    Parameter,
    Local,
    QueryVariable,
    LoopVariable,
    /// An index in the target of an ALIAS, which is evaluated once.
    AliasIndex,
    /// A variable of standalone input, which keeps its value for the next input.
    Binding,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Ty,
    pub range: TextRange,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Integer(i64),
    Real(f64),
    /// Literals joined by `+` are one string already.
    String(Box<str>),
    Binary(Box<[bool]>),
    Logical(Logical),
    Indeterminate,
    Item {
        ty: DefinedId,
        name: Symbol,
    },
    /// `#12`.
    Instance(u64),
    Variable(Slot),
    /// A variable of an enclosing algorithm.
    Outer {
        algorithm: AlgorithmId,
        slot: Slot,
    },
    Constant(ConstantId),
    Extent(EntityId),
    /// An attribute of SELF by its bare name, or one after a group qualifier.
    Attribute {
        base: ExprId,
        attribute: AttributeId,
    },
    /// `base.name`, which is whatever attribute the instance has by that name (12.7.3).
    NamedAttribute {
        base: ExprId,
        name: Symbol,
    },
    Group {
        base: ExprId,
        entity: EntityId,
    },
    Index {
        base: ExprId,
        index: ExprId,
    },
    Slice {
        base: ExprId,
        from: ExprId,
        to: ExprId,
    },
    Unary {
        operator: UnaryOperator,
        operand: ExprId,
    },
    Operation {
        operator: Operator,
        left: ExprId,
        right: ExprId,
    },
    Interval {
        low: ExprId,
        low_operator: Operator,
        item: ExprId,
        high_operator: Operator,
        high: ExprId,
    },
    Initializer(Box<[Element]>),
    Query {
        variable: Slot,
        source: ExprId,
        condition: ExprId,
    },
    Call {
        function: AlgorithmId,
        arguments: Box<[ExprId]>,
    },
    Builtin {
        function: BuiltinFunction,
        arguments: ArrayVec<ExprId, 2>,
    },
    Construct {
        entity: EntityId,
        arguments: Box<[ExprId]>,
    },
    /// It has no meaning, for a reason that `check` reports.
    Error,
}

#[derive(Clone, Copy, Debug)]
pub struct Element {
    pub value: ExprId,
    pub repetition: Option<ExprId>,
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub range: TextRange,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    /// The target is a variable with any qualifiers.
    Assign {
        target: ExprId,
        value: ExprId,
    },
    Case {
        selector: ExprId,
        actions: Box<[CaseAction]>,
        otherwise: Option<StmtId>,
    },
    /// A compound or null statement, or an ALIAS, whose name is replaced by its target.
    Block(Block),
    Escape,
    If {
        condition: ExprId,
        then: Block,
        otherwise: Block,
    },
    Call {
        procedure: AlgorithmId,
        arguments: Box<[ExprId]>,
    },
    Builtin {
        procedure: BuiltinProcedure,
        arguments: Box<[ExprId]>,
    },
    Repeat(Box<Repeat>),
    Return(Option<ExprId>),
    Skip,
    Error,
}

#[derive(Clone, Debug)]
pub struct CaseAction {
    pub labels: Box<[ExprId]>,
    pub body: StmtId,
}

#[derive(Clone, Debug)]
pub struct Repeat {
    pub increment: Option<Increment>,
    pub while_condition: Option<ExprId>,
    pub until_condition: Option<ExprId>,
    pub body: Block,
}

#[derive(Clone, Copy, Debug)]
pub struct Increment {
    pub variable: Slot,
    pub from: ExprId,
    pub to: ExprId,
    pub by: Option<ExprId>,
}

impl ExprKind {
    /// The direct sub-expressions, in source order.
    pub fn operands(&self) -> SmallVec<[ExprId; 4]> {
        match *self {
            Self::Attribute { base, .. }
            | Self::NamedAttribute { base, .. }
            | Self::Group { base, .. }
            | Self::Unary { operand: base, .. } => SmallVec::from_slice(&[base]),
            Self::Index { base: a, index: b }
            | Self::Operation { left: a, right: b, .. }
            | Self::Query { source: a, condition: b, .. } => SmallVec::from_slice(&[a, b]),
            Self::Slice { base: a, from: b, to: c }
            | Self::Interval { low: a, item: b, high: c, .. } => SmallVec::from_slice(&[a, b, c]),
            Self::Initializer(ref elements) => {
                elements.iter().flat_map(|it| [Some(it.value), it.repetition]).flatten().collect()
            }
            Self::Call { ref arguments, .. } | Self::Construct { ref arguments, .. } => {
                SmallVec::from_slice(arguments)
            }
            Self::Builtin { ref arguments, .. } => SmallVec::from_slice(arguments),
            _ => SmallVec::new(),
        }
    }
}

impl StmtKind {
    /// The expressions that stand directly in the statement.
    pub fn operands(&self) -> SmallVec<[ExprId; 4]> {
        match self {
            Self::Assign { target, value } => SmallVec::from_slice(&[*target, *value]),
            Self::Case { selector, actions, .. } => {
                let labels = actions.iter().flat_map(|action| action.labels.iter().copied());
                [*selector].into_iter().chain(labels).collect()
            }
            Self::If { condition, .. } => SmallVec::from_slice(&[*condition]),
            Self::Call { arguments, .. } | Self::Builtin { arguments, .. } => {
                SmallVec::from_slice(arguments)
            }
            Self::Repeat(repeat) => {
                let bounds =
                    repeat.increment.iter().flat_map(|it| [Some(it.from), Some(it.to), it.by]);
                bounds.chain([repeat.while_condition, repeat.until_condition]).flatten().collect()
            }
            Self::Return(value) => value.iter().copied().collect(),
            Self::Block(_) | Self::Escape | Self::Skip | Self::Error => SmallVec::new(),
        }
    }

    /// The statements that stand directly in it.
    pub fn children(&self) -> SmallVec<[StmtId; 4]> {
        match self {
            Self::Case { actions, otherwise, .. } => {
                actions.iter().map(|action| action.body).chain(*otherwise).collect()
            }
            Self::Block(block) => SmallVec::from_slice(block),
            Self::If { then, otherwise, .. } => then.iter().chain(otherwise).copied().collect(),
            Self::Repeat(repeat) => SmallVec::from_slice(&repeat.body),
            _ => SmallVec::new(),
        }
    }
}

impl Body {
    pub fn span(&self, expr: ExprId) -> Span {
        self.file.span(self.exprs[expr].range)
    }

    #[inline]
    pub fn kind(&self, expr: ExprId) -> &ExprKind {
        &self.exprs[expr].kind
    }

    /// The slot, if `expr` is a variable and no more.
    pub fn variable(&self, expr: ExprId) -> Option<Slot> {
        match *self.kind(expr) {
            ExprKind::Variable(slot) => Some(slot),
            _ => None,
        }
    }

    /// `expr` and all its sub-expressions, at any depth.
    pub fn parts_of(&self, expr: ExprId) -> impl Iterator<Item = ExprId> {
        let mut pending = vec![expr];
        std::iter::from_fn(move || {
            pending.pop().inspect(|&it| pending.extend(self.kind(it).operands()))
        })
    }

    /// The operands of `a op b op c`, in order; `expr` alone if it is no such chain.
    pub fn chained(&self, expr: ExprId, operator: Operator) -> Vec<ExprId> {
        let (mut operands, mut pending) = (Vec::new(), vec![expr]);
        while let Some(operand) = pending.pop() {
            match *self.kind(operand) {
                ExprKind::Operation { operator: inner, left, right } if inner == operator => {
                    pending.extend([right, left])
                }
                _ => operands.push(operand),
            }
        }
        operands
    }

    /// The initial values of the locals, and then the outermost statements.
    pub fn statements(&self) -> Vec<StmtId> {
        self.prologue.iter().chain(&self.block).copied().collect()
    }

    /// The statements of `block` and those nested in them, in no particular order.
    pub fn statements_in(&self, block: &[StmtId]) -> impl Iterator<Item = &StmtKind> {
        let mut pending = block.to_vec();
        std::iter::from_fn(move || {
            pending.pop().map(|it| &self.stmts[it].kind).inspect(|it| pending.extend(it.children()))
        })
    }

    /// The variable at the root of an assignment's target.
    pub fn root_of(&self, mut place: ExprId) -> ExprId {
        while let ExprKind::Attribute { base, .. }
        | ExprKind::NamedAttribute { base, .. }
        | ExprKind::Group { base, .. }
        | ExprKind::Index { base, .. }
        | ExprKind::Slice { base, .. } = *self.kind(place)
        {
            place = base;
        }
        place
    }

    /// Whether binding it gave an error.
    pub fn has_errors(&self) -> bool {
        self.problems.iter().any(|problem| problem.diagnostic.is_error())
    }

    /// Why what stands in `range` is an [`ExprKind::Error`] or a [`StmtKind::Error`]. `None`
    /// if the reason is a syntax error.
    pub fn error_in(&self, range: TextRange) -> Option<&str> {
        let errors = self.problems.iter().map(|it| &it.diagnostic).filter(|it| it.is_error());
        errors.into_iter().find(|it| range.contains(it.span.range)).map(|it| it.message.as_str())
    }

    /// What was found wrong with standalone input.
    pub fn diagnostics(&self, model: &Model) -> Vec<expressc_source::Diagnostic> {
        const MOST: usize = 100;
        let shown = self.problems.iter().take(MOST);
        shown
            .map(|it| match it.cause {
                Cause::Consequence => it.diagnostic.clone(),
                _ => model.with_subsets(model.with_hint(it), &model.subsets_for_input(it)),
            })
            .collect()
    }
}
