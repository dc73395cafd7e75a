//! Schemas, declarations and types (clauses 8, 9 and 11).

use expressc_source::TextRange;
use la_arena::Idx;

use super::{Block, ExprId, Ident, Tree};

#[derive(Debug)]
pub struct Schema {
    pub name: Ident,
    pub version: Option<Box<str>>,
    pub interfaces: Vec<Interface>,
    /// The interfaces that could not be read.
    pub lost_interfaces: Vec<TextRange>,
    pub declarations: Vec<Declaration>,
    pub range: TextRange,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InterfaceKind {
    Use,
    Reference,
}

#[derive(Debug)]
pub struct Interface {
    pub kind: InterfaceKind,
    pub schema: Ident,
    /// `None` takes the whole schema.
    pub items: Option<Vec<InterfaceItem>>,
    pub range: TextRange,
}

#[derive(Clone, Copy, Debug)]
pub struct InterfaceItem {
    pub name: Ident,
    pub alias: Option<Ident>,
}

#[derive(Debug)]
pub enum Declaration {
    /// One constant of a CONSTANT block.
    Constant(Box<Constant>),
    Type(Box<TypeDecl>),
    Entity(Box<Entity>),
    SubtypeConstraint(Box<SubtypeConstraint>),
    Algorithm(AlgorithmId),
    /// A declaration of which only the name could be read.
    Broken(Ident),
}

impl Declaration {
    pub fn name(&self, tree: &Tree) -> Ident {
        match self {
            Self::Constant(it) => it.name,
            Self::Type(it) => it.name,
            Self::Entity(it) => it.name,
            Self::SubtypeConstraint(it) => it.name,
            Self::Algorithm(id) => tree.algorithms[*id].name,
            Self::Broken(name) => *name,
        }
    }
}

#[derive(Debug)]
pub struct Constant {
    pub name: Ident,
    pub ty: TypeExprId,
    pub value: ExprId,
}

#[derive(Debug)]
pub struct TypeDecl {
    pub name: Ident,
    pub underlying: Underlying,
    pub rules: Vec<DomainRule>,
    pub range: TextRange,
}

#[derive(Debug)]
pub enum Underlying {
    Concrete(TypeExprId),
    Enumeration(ItemList),
    Select { list: ItemList, generic_entity: bool },
}

/// The items of an ENUMERATION or the members of a SELECT.
#[derive(Debug)]
pub struct ItemList {
    pub extensible: bool,
    pub based_on: Option<Ident>,
    pub items: Vec<Ident>,
}

#[derive(Clone, Copy, Debug)]
pub struct DomainRule {
    pub label: Option<Ident>,
    pub condition: ExprId,
    /// From the label to the end of the condition.
    pub range: TextRange,
}

#[derive(Debug)]
pub struct Entity {
    pub name: Ident,
    pub is_abstract: bool,
    pub subtypes: Option<SupertypeExprId>,
    pub supertypes: Vec<Ident>,
    /// Explicit, derived and inverse, as written; `a, b : t` gives two.
    pub attributes: Vec<Attribute>,
    pub unique_rules: Vec<UniqueRule>,
    pub rules: Vec<DomainRule>,
    pub range: TextRange,
}

#[derive(Clone, Copy, Debug)]
pub struct Attribute {
    pub name: AttributeRef,
    pub renamed: Option<Ident>,
    /// For an inverse attribute, an entity or a SET or BAG of one.
    pub ty: TypeExprId,
    pub kind: AttributeKind,
    pub range: TextRange,
}

#[derive(Clone, Copy, Debug)]
pub enum AttributeKind {
    Explicit {
        optional: bool,
    },
    Derived(ExprId),
    /// `FOR attribute` or `FOR entity.attribute`.
    Inverse(AttributeRef),
}

/// `name`, or `SELF\entity.name`.
#[derive(Clone, Copy, Debug)]
pub struct AttributeRef {
    pub entity: Option<Ident>,
    pub name: Ident,
}

#[derive(Debug)]
pub struct UniqueRule {
    pub label: Option<Ident>,
    pub attributes: Vec<AttributeRef>,
    pub range: TextRange,
}

#[derive(Debug)]
pub struct SubtypeConstraint {
    pub name: Ident,
    pub entity: Ident,
    pub is_abstract: bool,
    pub total_over: Vec<Ident>,
    pub expression: Option<SupertypeExprId>,
    pub range: TextRange,
}

pub type SupertypeExprId = Idx<SupertypeExpr>;

#[derive(Debug)]
pub enum SupertypeExpr {
    Entity(Ident),
    /// A chain such as `a AND b AND c` is one group.
    Group {
        operator: SupertypeOperator,
        operands: Vec<SupertypeExprId>,
        range: TextRange,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SupertypeOperator {
    OneOf,
    And,
    AndOr,
}

pub type AlgorithmId = Idx<Algorithm>;

/// A FUNCTION, PROCEDURE or RULE.
#[derive(Debug)]
pub struct Algorithm {
    pub name: Ident,
    pub kind: AlgorithmKind,
    pub parameters: Vec<Parameter>,
    /// Nested declarations, constants included.
    pub declarations: Vec<Declaration>,
    pub locals: Vec<Local>,
    pub body: Block,
    pub range: TextRange,
}

#[derive(Debug)]
pub enum AlgorithmKind {
    Function { result: TypeExprId },
    Procedure,
    Rule { entities: Vec<Ident>, rules: Vec<DomainRule> },
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: Ident,
    pub ty: TypeExprId,
    pub is_var: bool,
}

/// `a, b : t := e` gives two, which share the type and the initial value.
#[derive(Clone, Copy, Debug)]
pub struct Local {
    pub name: Ident,
    pub ty: TypeExprId,
    pub initial: Option<ExprId>,
}

pub type TypeExprId = Idx<TypeExpr>;

#[derive(Clone, Copy, Debug)]
pub struct TypeExpr {
    pub kind: TypeExprKind,
    pub range: TextRange,
}

/// Any type may stand anywhere here; the semantic pass says where a generalised one (9.5.3)
/// or an ARRAY without bounds may not.
#[derive(Clone, Copy, Debug)]
pub enum TypeExprKind {
    Integer,
    Real {
        precision: Option<ExprId>,
    },
    Number,
    Boolean,
    Logical,
    String(Option<Width>),
    Binary(Option<Width>),
    Named(Ident),
    Aggregate {
        kind: AggregateKind,
        bounds: Option<(ExprId, ExprId)>,
        optional: bool,
        unique: bool,
        element: TypeExprId,
    },
    /// `AGGREGATE : label OF element`.
    AnyAggregate {
        label: Option<Ident>,
        element: TypeExprId,
    },
    Generic(Option<Ident>),
    GenericEntity(Option<Ident>),
    Error,
}

#[derive(Clone, Copy, Debug)]
pub struct Width {
    pub value: ExprId,
    pub fixed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AggregateKind {
    Array,
    List,
    Bag,
    Set,
}

impl AggregateKind {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Array => "ARRAY",
            Self::List => "LIST",
            Self::Bag => "BAG",
            Self::Set => "SET",
        }
    }
}
