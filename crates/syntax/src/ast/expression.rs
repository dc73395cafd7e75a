//! Expressions (clause 12).

use expressc_source::TextRange;
use la_arena::Idx;

use super::{Ident, NameId};

pub type ExprId = Idx<Expr>;

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub range: TextRange,
}

#[derive(Debug)]
pub enum ExprKind {
    Integer(i64),
    Real(f64),
    /// The characters of a simple or encoded string.
    String(Box<str>),
    Binary(Box<[bool]>),
    Logical(Logical),
    Indeterminate,
    Pi,
    ConstE,
    SelfValue,
    /// `#12`, which only text outside a schema may hold.
    Instance(u64),
    Name(Ident),
    /// A function call, built-in ones included, or an entity constructor. The name
    /// starts where the call does; leaving out its range keeps every node small.
    Call {
        callee: NameId,
        arguments: Box<[ExprId]>,
    },
    /// `base.name`: an attribute, or an item of the enumeration `base`.
    Attribute {
        base: ExprId,
        name: Ident,
    },
    /// `base\entity`.
    Group {
        base: ExprId,
        entity: Ident,
    },
    /// `base[index]` or `base[index : end]`.
    Index {
        base: ExprId,
        index: ExprId,
        end: Option<ExprId>,
    },
    Parenthesized(ExprId),
    Unary {
        operator: UnaryOperator,
        operand: ExprId,
    },
    Operation {
        operator: Operator,
        left: ExprId,
        right: ExprId,
    },
    /// `{low < item <= high}`; each operator is `Less` or `LessEqual`.
    Interval {
        low: ExprId,
        low_operator: Operator,
        item: ExprId,
        high_operator: Operator,
        high: ExprId,
    },
    Initializer(Box<[Element]>),
    Query {
        variable: Ident,
        source: ExprId,
        condition: ExprId,
    },
    Error,
}

#[derive(Clone, Copy, Debug)]
pub struct Element {
    pub value: ExprId,
    pub repetition: Option<ExprId>,
}

/// Ordered as in 12.2.1.3, which makes AND the minimum and OR the maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Logical {
    False,
    Unknown,
    True,
}

impl Logical {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::False => "FALSE",
            Self::Unknown => "UNKNOWN",
            Self::True => "TRUE",
        }
    }

    pub fn xor(self, other: Self) -> Self {
        if self == Self::Unknown || other == Self::Unknown {
            Self::Unknown
        } else {
            (self != other).into()
        }
    }
}

impl From<bool> for Logical {
    #[inline]
    fn from(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

impl std::ops::Not for Logical {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        match self {
            Self::False => Self::True,
            Self::Unknown => Self::Unknown,
            Self::True => Self::False,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOperator {
    Plus,
    Minus,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Power,
    Multiply,
    Divide,
    Div,
    Mod,
    And,
    Combine,
    Add,
    Subtract,
    Or,
    Xor,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    InstanceEqual,
    InstanceNotEqual,
    In,
    Like,
}

impl Operator {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Power => "**",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Div => "DIV",
            Self::Mod => "MOD",
            Self::And => "AND",
            Self::Combine => "||",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Or => "OR",
            Self::Xor => "XOR",
            Self::Equal => "=",
            Self::NotEqual => "<>",
            Self::Less => "<",
            Self::LessEqual => "<=",
            Self::Greater => ">",
            Self::GreaterEqual => ">=",
            Self::InstanceEqual => ":=:",
            Self::InstanceNotEqual => ":<>:",
            Self::In => "IN",
            Self::Like => "LIKE",
        }
    }
}
