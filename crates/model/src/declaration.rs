//! What schemas declare, with every name resolved to an id.

use std::fmt;
use std::sync::OnceLock;

use expressc_source::{FileId, Span};
use expressc_syntax::ast;
use la_arena::{Idx, IdxRange};
use smallvec::SmallVec;

use crate::body::Slot;
use crate::names::record::Recording;
use crate::{BodyId, Members, Name, ScopeId, SupertypeOperator, TypeId};

pub type SchemaId = Idx<Schema>;
pub type EntityId = Idx<Entity>;
pub type AttributeId = Idx<Attribute>;
pub type DefinedId = Idx<DefinedType>;
pub type ConstantId = Idx<Constant>;
pub type AlgorithmId = Idx<Algorithm>;
pub type RuleId = Idx<Rule>;
pub type UniqueRuleId = Idx<UniqueRule>;
pub type ConstraintId = Idx<Constraint>;
pub type SupertypeExprId = Idx<SupertypeExpr>;

/// The position of an item in its arena.
#[inline]
pub fn index_of<T>(id: Idx<T>) -> usize {
    id.into_raw().into_u32() as usize
}

#[inline]
pub fn id_at<T>(index: usize) -> Idx<T> {
    Idx::from_raw((index as u32).into())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Declaration {
    Entity(EntityId),
    Type(DefinedId),
    Constant(ConstantId),
    Algorithm(AlgorithmId),
    Constraint(ConstraintId),
    /// A parameter or local.
    Variable(AlgorithmId, Slot),
    /// Something that an error already reported has left unresolved.
    Unknown,
}

#[derive(Debug)]
pub struct Schema {
    pub name: Name,
    pub version: Option<Box<str>>,
    pub file: FileId,
    /// Its index in the file's [`ast::Tree::schemas`].
    pub position: usize,
    pub scope: ScopeId,
    pub span: Span,
    /// The schemas that its USE and REFERENCE clauses name.
    pub imports: Vec<SchemaId>,
    /// At schema level, as written.
    pub declarations: Vec<Declaration>,
    /// It interfaces the whole of a schema that is missing, so an unknown name may be from there.
    pub is_incomplete: bool,
    pub(crate) recording: Recording,
}

#[derive(Debug)]
pub struct Entity {
    pub name: Name,
    pub scope: ScopeId,
    pub span: Span,
    pub supertypes: SmallVec<[EntityId; 4]>,
    pub subtypes: SmallVec<[EntityId; 4]>,
    /// Every supertype once, in Part 21 order (12.2.5.2), then the entity itself.
    pub lineage: SmallVec<[EntityId; 6]>,
    /// The first entity of its subtype graph: the same for all that subtype links connect.
    pub family: EntityId,
    pub attributes: IdxRange<Attribute>,
    pub rules: SmallVec<[RuleId; 4]>,
    pub unique_rules: Vec<UniqueRuleId>,
    /// Its own ABSTRACT and SUPERTYPE OF, and every SUBTYPE_CONSTRAINT for it.
    pub constraints: Vec<ConstraintId>,
    /// Because of an error in it or in a supertype, some attribute or supertype may be missing.
    pub is_incomplete: bool,
}

#[derive(Debug)]
pub struct Attribute {
    /// The new name, if RENAMED.
    pub name: Name,
    pub is_renamed: bool,
    pub entity: EntityId,
    pub ty: TypeId,
    pub kind: AttributeKind,
    /// The declaration that `SELF\entity.name` refers to.
    pub redeclares: Option<AttributeId>,
    /// The first declaration: all redeclarations are one attribute (9.2.3.4).
    pub original: AttributeId,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum AttributeKind {
    Explicit {
        optional: bool,
    },
    Derived(BodyId),
    /// `None` if the attribute after FOR is in error.
    Inverse(Option<Role>),
}

/// An explicit attribute, as instances of one entity hold it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Role {
    pub entity: EntityId,
    /// An original declaration.
    pub attribute: AttributeId,
}

impl Attribute {
    /// False for a redeclaration that keeps the name.
    pub fn declares_a_name(&self) -> bool {
        self.redeclares.is_none() || self.is_renamed
    }

    /// Whether a constructor and a Part 21 record take a value for it: it is explicit, and no
    /// redeclaration.
    pub fn is_stored(&self) -> bool {
        self.redeclares.is_none() && matches!(self.kind, AttributeKind::Explicit { .. })
    }
}

#[derive(Debug)]
pub struct DefinedType {
    pub name: Name,
    pub scope: ScopeId,
    pub span: Span,
    pub underlying: Underlying,
    pub rules: SmallVec<[RuleId; 4]>,
    /// The last of the chain of defined types that starts here.
    pub root: DefinedId,
    pub based_on: Option<DefinedId>,
    /// The types that are directly BASED_ON it.
    pub extensions: Vec<DefinedId>,
    pub is_extensible: bool,
    /// Because of an error, some item or member may be missing.
    pub is_incomplete: bool,
    pub(crate) members: OnceLock<Members>,
}

#[derive(Debug)]
pub enum Underlying {
    Concrete(TypeId),
    Enumeration(Vec<Name>),
    Select { members: Vec<NamedType>, generic_entity: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum NamedType {
    Entity(EntityId),
    Defined(DefinedId),
}

impl From<NamedType> for Declaration {
    fn from(named: NamedType) -> Self {
        match named {
            NamedType::Entity(id) => Self::Entity(id),
            NamedType::Defined(id) => Self::Type(id),
        }
    }
}

impl Declaration {
    pub fn named_type(self) -> Option<NamedType> {
        match self {
            Self::Entity(id) => Some(NamedType::Entity(id)),
            Self::Type(id) => Some(NamedType::Defined(id)),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub struct Constant {
    pub name: Name,
    pub scope: ScopeId,
    pub span: Span,
    pub ty: TypeId,
    pub body: BodyId,
}

/// A FUNCTION, PROCEDURE or RULE.
#[derive(Debug)]
pub struct Algorithm {
    pub name: Name,
    /// The scope that it opens.
    pub scope: ScopeId,
    pub span: Span,
    pub kind: AlgorithmKind,
    /// By [`Slot`]: the parameters, then the locals.
    pub variables: Vec<Variable>,
    pub parameter_count: usize,
    pub body: BodyId,
    pub syntax: ast::AlgorithmId,
}

impl Algorithm {
    pub fn parameters(&self) -> &[Variable] {
        &self.variables[..self.parameter_count]
    }
}

#[derive(Debug)]
pub enum AlgorithmKind {
    Function { result: TypeId },
    Procedure,
    Rule { entities: Vec<EntityId>, rules: Vec<RuleId> },
}

#[derive(Debug)]
pub struct Variable {
    pub name: Name,
    pub ty: TypeId,
    /// A VAR parameter.
    pub is_var: bool,
}

/// A domain rule of an entity, a type or a global rule.
#[derive(Debug)]
pub struct Rule {
    pub owner: Declaration,
    pub label: RuleLabel,
    pub span: Span,
    /// A global rule's conditions lie in the body of its algorithm, or in that of an erratum's.
    pub body: BodyId,
    /// Which of the body's results is the condition.
    pub result: usize,
}

#[derive(Clone, Debug)]
pub enum RuleLabel {
    Named(Name),
    /// Counts from 1.
    Position(usize),
}

impl fmt::Display for RuleLabel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(name) => name.fmt(formatter),
            Self::Position(position) => position.fmt(formatter),
        }
    }
}

#[derive(Debug)]
pub struct UniqueRule {
    pub entity: EntityId,
    pub label: RuleLabel,
    pub span: Span,
    /// `None` if one of them is in error.
    pub attributes: Option<Vec<AttributeId>>,
}

/// A SUBTYPE_CONSTRAINT, or the same said in an entity's own heading.
#[derive(Debug)]
pub struct Constraint {
    pub name: Option<Name>,
    pub scope: ScopeId,
    pub span: Span,
    pub entity: Option<EntityId>,
    pub is_abstract: bool,
    pub total_over: Vec<EntityId>,
    pub expression: Option<SupertypeExprId>,
}

#[derive(Debug)]
pub enum SupertypeExpr {
    Entity(EntityId),
    Group { operator: SupertypeOperator, operands: Vec<SupertypeExprId>, span: Span },
    Error,
}
