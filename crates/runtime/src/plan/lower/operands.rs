//! Decides from the declared types whether an operand of `+` or `-` is an element (12.6.3, 12.6.4).
//!
//! In `rows + row`, both values may be aggregates, and the values alone cannot tell whether `row`
//! is one more element or a list of elements: `rows` may be empty, or hold a SELECT of lists and
//! numbers. The standard tries two aggregates first, which needs compatible base types, and then an
//! aggregate and an element.

use std::cmp::Ordering;

use expressc_model::body::{Element, ExprId, ExprKind, Slot};
use expressc_model::{
    AlgorithmId, AlgorithmKind, Body, BuiltinFunction, DefinedId, Form, Model, Operator, Symbol,
    Ty, Type, TypeId, index_of,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::plan::Operands;

/// A type may hold itself, so only this many aggregates are entered.
const MAX_DEPTH: usize = 10;

/// The type of an expression, as far as it matters here.
#[derive(Clone, Copy)]
enum OperandType {
    Inferred(Ty),
    /// `depth` aggregates around `GENERIC : label`. A [`Ty`] has no labels.
    Generic {
        label: Option<Symbol>,
        depth: usize,
    },
}

impl OperandType {
    /// `None` unless `declared` is GENERIC, or aggregates of it.
    fn generic(model: &Model, declared: TypeId) -> Option<OperandType> {
        let (depth, base) = model.nested_types(declared).enumerate().last()?;
        let Type::Generic(label) = model[base] else { return None };
        Some(OperandType::Generic { label, depth })
    }

    /// A generic type with `removed` fewer and `added` more aggregates around it.
    fn with_depth_changed(self, removed: usize, added: usize) -> Option<OperandType> {
        let OperandType::Generic { label, depth } = self else { return None };
        Some(OperandType::Generic { label, depth: depth.checked_sub(removed)? + added })
    }
}

pub(super) struct OperandTypes<'a> {
    model: &'a Model,
    body: &'a Body,
    /// For each expression; empty if the body has no `+` or `-`.
    types: Vec<OperandType>,
}

impl<'a> OperandTypes<'a> {
    pub fn new(model: &'a Model, body: &'a Body) -> Self {
        let mut this = Self { model, body, types: Vec::new() };
        let (mut sources, mut is_needed) = (FxHashMap::default(), false);
        for expr in body.exprs.values() {
            match expr.kind {
                ExprKind::Query { variable, source, .. } => drop(sources.insert(variable, source)),
                ExprKind::Operation { operator: Operator::Add | Operator::Subtract, .. } => {
                    is_needed = true
                }
                _ => {}
            }
        }
        for expr in body.exprs.values().filter(|_| is_needed) {
            let known = this.refined(&expr.kind, &sources);
            this.types.push(known.unwrap_or(OperandType::Inferred(expr.ty)));
        }
        this
    }

    fn of(&self, expr: ExprId) -> OperandType {
        self.types[index_of(expr)]
    }

    /// The type of an expression, where it is more precise than the inferred one. `sources` has
    /// the source of each QUERY variable.
    fn refined(&self, kind: &ExprKind, sources: &FxHashMap<Slot, ExprId>) -> Option<OperandType> {
        let (model, body) = (self.model, self.body);
        match *kind {
            ExprKind::Variable(slot) => match sources.get(&slot) {
                Some(&source) => self.types.get(index_of(source))?.with_depth_changed(1, 0),
                None => OperandType::generic(model, body.slots[slot.index()].declared?),
            },
            ExprKind::Outer { algorithm, slot } => {
                OperandType::generic(model, model[algorithm].variables[slot.index()].ty)
            }
            ExprKind::Index { base, .. } => self.of(base).with_depth_changed(1, 0),
            ExprKind::Query { source, .. } => Some(self.of(source)),
            ExprKind::Initializer(ref elements) => {
                self.of(elements.first()?.value).with_depth_changed(0, 1)
            }
            ExprKind::Builtin { function: BuiltinFunction::Nvl, ref arguments } => {
                self.of(arguments[0]).with_depth_changed(0, 0)
            }
            ExprKind::Call { function, ref arguments } => self.generic_result(function, arguments),
            // The result has the type of the aggregate, whatever is added to it.
            ExprKind::Operation {
                operator: Operator::Add | Operator::Subtract | Operator::Multiply,
                left,
                right,
            } => {
                let operands = self.classify(left, right);
                let is_right =
                    matches!(operands, Operands::LeftIsElement | Operands::LeftMayBeElement(_));
                // The type of an initializer shows only some of what its context may admit.
                let aggregate = if is_right { right } else { left };
                let is_known =
                    operands != Operands::ByValues && self.initializer(aggregate).is_none();
                let ty = self.of(aggregate);
                if is_known { Some(ty) } else { ty.with_depth_changed(1, 1) }
            }
            _ => None,
        }
    }

    /// The result of a call, if a type label ties it to an argument that is generic itself.
    fn generic_result(&self, function: AlgorithmId, arguments: &[ExprId]) -> Option<OperandType> {
        let model = self.model;
        let AlgorithmKind::Function { result } = model[function].kind else { return None };
        let OperandType::Generic { label: wanted, depth: added } =
            OperandType::generic(model, result)?
        else {
            return None;
        };
        model[function].parameters().iter().zip(arguments).find_map(|(parameter, &argument)| {
            match OperandType::generic(model, parameter.ty)? {
                OperandType::Generic { label, depth } if label == wanted => {
                    self.of(argument).with_depth_changed(depth, added)
                }
                _ => None,
            }
        })
    }

    fn initializer(&self, expr: ExprId) -> Option<&[Element]> {
        match self.body.kind(expr) {
            ExprKind::Initializer(elements) => Some(elements),
            _ => None,
        }
    }

    pub fn classify(&self, left: ExprId, right: ExprId) -> Operands {
        let is_empty = |expr| self.initializer(expr).is_some_and(<[Element]>::is_empty);
        let has_open_type = self.initializer(left).is_some();
        match (self.of(left), self.of(right)) {
            // `[] + x` is how a function makes a list of one GENERIC value.
            (_, OperandType::Generic { depth: 0, .. }) if is_empty(left) => {
                Operands::RightIsElement
            }
            (OperandType::Generic { depth: 0, .. }, _) if is_empty(right) => {
                Operands::LeftIsElement
            }
            (
                OperandType::Generic { label, depth: left },
                OperandType::Generic { label: other, depth: right },
            ) if label == other => match left.cmp(&right) {
                Ordering::Equal if left == 0 => Operands::ByValues,
                Ordering::Equal => Operands::Aggregates,
                Ordering::Greater => Operands::RightIsElement,
                Ordering::Less => Operands::LeftIsElement,
            },
            (left, right) => match self.classify_types(self.inferred(left), self.inferred(right)) {
                // `[a_distance] + some_names` may be a list of a SELECT of both.
                Operands::Aggregates if has_open_type && self.base_types_differ(left, right) => {
                    Operands::ByValues
                }
                operands => operands,
            },
        }
    }

    fn inferred(&self, operand: OperandType) -> Ty {
        match operand {
            OperandType::Inferred(ty) => ty,
            OperandType::Generic { depth, .. } => {
                (0..depth.min(MAX_DEPTH)).fold(Ty::ANY, |ty, _| ty.within(None))
            }
        }
    }

    fn classify_types(&self, left: Ty, right: Ty) -> Operands {
        let (left, right) = (&self.levels(left), &self.levels(right));
        let selects =
            [left, right].map(|levels| self.select_with_aggregates(levels[levels.len() - 1]));
        let decided = selects
            .into_iter()
            .flatten()
            .find_map(|select| self.classify_over(select, left, right));
        // An operand that is one aggregate less deep is an element, unless its base type may add
        // one.
        let is_element = |operand: &[Ty], of: &[Ty]| {
            (2..of.len()).contains(&operand.len())
                && !self.may_be_aggregate(operand[operand.len() - 1])
        };
        decided.unwrap_or(match selects {
            [Some(select), _] if left.len() == 2 => Operands::RightMayBeElement(select),
            [_, Some(select)] if right.len() == 2 => Operands::LeftMayBeElement(select),
            _ if is_element(right, left) => Operands::RightIsElement,
            _ if is_element(left, right) => Operands::LeftIsElement,
            _ if left.len() == right.len()
                && left.len() > 1
                && !self.may_be_aggregate(left[left.len() - 1])
                && !self.may_be_aggregate(right[right.len() - 1]) =>
            {
                Operands::Aggregates
            }
            _ => Operands::ByValues,
        })
    }

    fn base_types_differ(&self, left: OperandType, right: OperandType) -> bool {
        let base = |operand| {
            self.levels(self.inferred(operand)).pop().filter(|&it| !self.may_be_aggregate(it))
        };
        matches!((base(left), base(right)), (Some(left), Some(right)) if left != right)
    }

    /// Compares the depths at which the operands hold values of `select`.
    fn classify_over(&self, select: DefinedId, left: &[Ty], right: &[Ty]) -> Option<Operands> {
        let has_member = |levels: &[Ty], depth: usize| {
            levels.get(depth).is_some_and(|&ty| self.is_member(ty, select))
        };
        // To a `SET OF e`, a `SELECT (e, set_of_e)` adds one instance or several, but never a set.
        let is_element = |operand: &[Ty], of: &[Ty]| {
            (0..operand.len()).any(|depth| has_member(operand, depth) && has_member(of, depth + 1))
                && self.may_be_aggregate(of[1])
        };
        if (1..left.len()).any(|depth| has_member(left, depth) && has_member(right, depth)) {
            Some(Operands::Aggregates)
        } else if is_element(right, left) {
            Some(Operands::RightIsElement)
        } else {
            is_element(left, right).then_some(Operands::LeftIsElement)
        }
    }

    /// `ty`, then the type of its elements, and so on.
    fn levels(&self, ty: Ty) -> SmallVec<[Ty; 4]> {
        let element = |&ty: &Ty| match self.model.form(ty) {
            Form::Aggregate(_, element) => Some(element),
            _ => None,
        };
        std::iter::successors(Some(ty), element).take(MAX_DEPTH).collect()
    }

    fn may_be_aggregate(&self, ty: Ty) -> bool {
        matches!(self.model.form(ty), Form::Any | Form::Aggregate(..))
            || self.select_with_aggregates(ty).is_some()
    }

    /// `ty`, if it is a SELECT that has an aggregate among its members.
    fn select_with_aggregates(&self, ty: Ty) -> Option<DefinedId> {
        let Form::Select(select) = self.model.form(ty) else { return None };
        let is_aggregate =
            |&it: &DefinedId| matches!(self.model.form(Ty::defined(it)), Form::Aggregate(..));
        self.model.members(select).types.iter().any(is_aggregate).then_some(select)
    }

    /// Whether every value of `ty` is a value of `select`.
    fn is_member(&self, ty: Ty, select: DefinedId) -> bool {
        let (model, members) = (self.model, self.model.members(select));
        match (model.form(ty), ty.as_defined()) {
            (Form::Entity(entity), _) => {
                members.entities.iter().any(|&it| model.is_subtype(entity, it))
            }
            (Form::Select(root), _) => {
                root == select || members.selects.iter().any(|&it| model[it].root == root)
            }
            (_, Some(defined)) => model.type_chain(defined).any(|it| members.types.contains(&it)),
            (_, None) => false,
        }
    }
}
