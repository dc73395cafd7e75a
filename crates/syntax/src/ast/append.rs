//! Joins the trees of two pieces of one text.

use la_arena::{Arena, Idx};

use super::{
    Algorithm, AlgorithmId, AlgorithmKind, Attribute, AttributeKind, AttributeRef, CaseAction,
    Constant, Declaration, DomainRule, Element, Entity, Expr, ExprId, ExprKind, Ident, Increment,
    Interface, InterfaceItem, ItemList, Local, NameId, Parameter, RepeatControl, Schema, Stmt,
    StmtId, StmtKind, SubtypeConstraint, SupertypeExpr, SupertypeExprId, Tree, TypeDecl, TypeExpr,
    TypeExprId, TypeExprKind, Underlying, UniqueRule, Width,
};

/// What to add to each kind of id in the later piece.
struct Offsets {
    names: u32,
    exprs: u32,
    stmts: u32,
    types: u32,
    algorithms: u32,
    supertype_exprs: u32,
}

impl Tree {
    /// Adds an undamaged tree whose first schema is the rest of this tree's last. The name of that
    /// schema is a dummy, and is the first of `later.names`.
    pub fn continue_with(&mut self, later: Tree) {
        let offsets = Offsets {
            names: self.names.len().saturating_sub(1) as u32,
            exprs: self.exprs.len() as u32,
            stmts: self.stmts.len() as u32,
            types: self.types.len() as u32,
            algorithms: self.algorithms.len() as u32,
            supertype_exprs: self.supertype_exprs.len() as u32,
        };
        let mut schemas = later.schemas;
        let others = || {
            self.names.extend(later.names.into_iter().skip(1).map(|it| it.1));
            append(&mut self.stmts, later.stmts, &offsets);
            append(&mut self.types, later.types, &offsets);
            append(&mut self.algorithms, later.algorithms, &offsets);
            append(&mut self.supertype_exprs, later.supertype_exprs, &offsets);
            schemas.shift(&offsets);
        };
        rayon::join(|| append(&mut self.exprs, later.exprs, &offsets), others);
        self.remarks.extend(later.remarks);
        let mut schemas = schemas.into_iter();
        if let Some((last, rest)) = self.schemas.last_mut().zip(schemas.next()) {
            last.declarations.extend(rest.declarations);
            last.range.end = rest.range.end;
        }
        self.schemas.extend(schemas);
    }
}

fn append<T: Shift>(arena: &mut Arena<T>, later: Arena<T>, offsets: &Offsets) {
    arena.extend(later.into_iter().map(|(_, mut item)| {
        item.shift(offsets);
        item
    }));
}

/// A part of the tree whose ids must be renumbered when two trees are joined.
trait Shift {
    fn shift(&mut self, by: &Offsets);
}

macro_rules! shift_ids {
    ($($id:ty => $arena:ident,)*) => {$(
        impl Shift for $id {
            fn shift(&mut self, by: &Offsets) {
                *self = Idx::from_raw((self.into_raw().into_u32() + by.$arena).into());
            }
        }
    )*};
}

/// For each type, every pattern that it can match, and the bindings of each that hold ids.
macro_rules! shift_parts {
    ($($ty:ty { $($pattern:pat => [$($part:ident),*],)* })*) => {$(
        impl Shift for $ty {
            fn shift(&mut self, by: &Offsets) {
                match self { $($pattern => { $($part.shift(by);)* })* }
            }
        }
    )*};
}

impl<T: Shift> Shift for Option<T> {
    fn shift(&mut self, by: &Offsets) {
        self.iter_mut().for_each(|it| it.shift(by));
    }
}

impl<T: Shift> Shift for [T] {
    fn shift(&mut self, by: &Offsets) {
        self.iter_mut().for_each(|it| it.shift(by));
    }
}

impl<T: Shift> Shift for Vec<T> {
    fn shift(&mut self, by: &Offsets) {
        self[..].shift(by);
    }
}

shift_ids! {
    NameId => names,
    ExprId => exprs,
    StmtId => stmts,
    TypeExprId => types,
    AlgorithmId => algorithms,
    SupertypeExprId => supertype_exprs,
}

shift_parts! {
    Ident { Ident { name, .. } => [name], }
    Schema { Schema { name, interfaces, declarations, .. } => [name, interfaces, declarations], }
    Interface { Interface { schema, items, .. } => [schema, items], }
    InterfaceItem { InterfaceItem { name, alias } => [name, alias], }
    Declaration {
        Self::Constant(it) => [it],
        Self::Type(it) => [it],
        Self::Entity(it) => [it],
        Self::SubtypeConstraint(it) => [it],
        Self::Algorithm(it) => [it],
        Self::Broken(it) => [it],
    }
    Constant { Constant { name, ty, value } => [name, ty, value], }
    TypeDecl { TypeDecl { name, underlying, rules, .. } => [name, underlying, rules], }
    Underlying {
        Self::Concrete(ty) => [ty],
        Self::Enumeration(list) | Self::Select { list, .. } => [list],
    }
    ItemList { ItemList { based_on, items, .. } => [based_on, items], }
    DomainRule { DomainRule { label, condition, .. } => [label, condition], }
    Entity {
        Entity { name, subtypes, supertypes, attributes, unique_rules, rules, .. } =>
            [name, subtypes, supertypes, attributes, unique_rules, rules],
    }
    Attribute { Attribute { name, renamed, ty, kind, .. } => [name, renamed, ty, kind], }
    AttributeKind {
        Self::Explicit { .. } => [],
        Self::Derived(value) => [value],
        Self::Inverse(target) => [target],
    }
    AttributeRef { AttributeRef { entity, name } => [entity, name], }
    UniqueRule { UniqueRule { label, attributes, .. } => [label, attributes], }
    SubtypeConstraint {
        SubtypeConstraint { name, entity, total_over, expression, .. } =>
            [name, entity, total_over, expression],
    }
    SupertypeExpr {
        Self::Entity(name) => [name],
        Self::Group { operands, .. } => [operands],
    }
    Algorithm {
        Algorithm { name, kind, parameters, declarations, locals, body, .. } =>
            [name, kind, parameters, declarations, locals, body],
    }
    AlgorithmKind {
        Self::Function { result } => [result],
        Self::Procedure => [],
        Self::Rule { entities, rules } => [entities, rules],
    }
    Parameter { Parameter { name, ty, .. } => [name, ty], }
    Local { Local { name, ty, initial } => [name, ty, initial], }
    TypeExpr { TypeExpr { kind, .. } => [kind], }
    TypeExprKind {
        Self::Integer | Self::Number | Self::Boolean | Self::Logical | Self::Error => [],
        Self::Real { precision } => [precision],
        Self::String(width) | Self::Binary(width) => [width],
        Self::Named(name) => [name],
        Self::Aggregate { bounds, element, .. } => [bounds, element],
        Self::AnyAggregate { label, element } => [label, element],
        Self::Generic(label) | Self::GenericEntity(label) => [label],
    }
    (ExprId, ExprId) { (low, high) => [low, high], }
    Width { Width { value, .. } => [value], }
    Expr { Expr { kind, .. } => [kind], }
    ExprKind {
        Self::Integer(_) | Self::Real(_) | Self::String(_) | Self::Binary(_) => [],
        Self::Logical(_) | Self::Indeterminate | Self::Pi | Self::ConstE => [],
        Self::SelfValue | Self::Instance(_) | Self::Error => [],
        Self::Name(name) => [name],
        Self::Call { callee, arguments } => [callee, arguments],
        Self::Attribute { base, name } | Self::Group { base, entity: name } => [base, name],
        Self::Index { base, index, end } => [base, index, end],
        Self::Parenthesized(operand) | Self::Unary { operand, .. } => [operand],
        Self::Operation { left, right, .. } => [left, right],
        Self::Interval { low, item, high, .. } => [low, item, high],
        Self::Initializer(elements) => [elements],
        Self::Query { variable, source, condition } => [variable, source, condition],
    }
    Element { Element { value, repetition } => [value, repetition], }
    Stmt { Stmt { kind, .. } => [kind], }
    StmtKind {
        Self::Null | Self::Escape | Self::Skip | Self::Error => [],
        Self::Alias { name, target, body } => [name, target, body],
        Self::Assign { target, value } => [target, value],
        Self::Case { selector, actions, otherwise } => [selector, actions, otherwise],
        Self::Compound(body) => [body],
        Self::If { condition, then, otherwise } => [condition, then, otherwise],
        Self::Call { procedure, arguments } => [procedure, arguments],
        Self::Repeat { control, body } => [control, body],
        Self::Return(value) => [value],
    }
    CaseAction { CaseAction { labels, body } => [labels, body], }
    RepeatControl {
        RepeatControl { increment, while_condition, until_condition } =>
            [increment, while_condition, until_condition],
    }
    Increment { Increment { variable, from, to, by } => [variable, from, to, by], }
}
