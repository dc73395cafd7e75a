//! Constant folding: the value of an expression that is made of literals and constants.
//!
//! This binds the bodies of the constants that it meets, so it must not be called while the body
//! of a declaration is being bound.

use expressc_source::with_stack;

use crate::body::{Body, Element, ExprId, ExprKind};
use crate::{AggregateKind, Bound, BuiltinFunction, Form, Model, Operator, UnaryOperator};

/// How many nodes one folding may visit. This also ends a cycle of constants.
const MOST_NODES: usize = 1000;

/// As much of a value as the checks need.
#[derive(Clone, Copy)]
pub(crate) enum Folded<'m> {
    Integer(i64),
    Real(f64),
    String { length: usize },
    Binary { length: usize },
    Initializer(&'m Body, &'m [Element]),
    Indeterminate,
}

impl Folded<'_> {
    /// A whole REAL counts too, as it does at run time.
    pub fn integer(self) -> Option<i64> {
        match self {
            Self::Integer(value) => Some(value),
            Self::Real(value) if value == value as i64 as f64 => Some(value as i64),
            _ => None,
        }
    }

    fn real(self) -> Option<f64> {
        match self {
            Self::Integer(value) => Some(value as f64),
            Self::Real(value) => Some(value),
            _ => None,
        }
    }
}

impl Model {
    /// `None` if the value depends on a variable, an attribute or a call.
    pub(crate) fn fold<'m>(&'m self, body: &'m Body, expr: ExprId) -> Option<Folded<'m>> {
        Folder::new(self).fold(body, expr)
    }

    pub(crate) fn fold_integer(&self, body: &Body, expr: ExprId) -> Option<i64> {
        self.fold(body, expr)?.integer()
    }

    pub(crate) fn fold_bound(&self, bound: Bound) -> Option<Folded<'_>> {
        match bound {
            Bound::Literal(value) => Some(Folded::Integer(value)),
            Bound::Open => Some(Folded::Indeterminate),
            Bound::Computed(body) => self.fold(self.body(body), *self.body(body).results.first()?),
        }
    }

    /// The value of `bound`, if it folds to an integer.
    pub(crate) fn known_bound(&self, bound: Bound) -> Option<i64> {
        self.fold_bound(bound)?.integer()
    }

    /// Whether `bound` is `?`, or folds to it.
    pub(crate) fn is_open_bound(&self, bound: Bound) -> bool {
        matches!(self.fold_bound(bound), Some(Folded::Indeterminate))
    }

    /// The number of elements in `expr`, if it folds to an initializer.
    pub(crate) fn fold_size(&self, body: &Body, expr: ExprId) -> Option<i64> {
        Folder::new(self).size(body, expr)
    }
}

struct Folder<'m> {
    model: &'m Model,
    nodes_left: usize,
}

impl<'m> Folder<'m> {
    fn new(model: &'m Model) -> Self {
        Self { model, nodes_left: MOST_NODES }
    }

    fn fold(&mut self, body: &'m Body, expr: ExprId) -> Option<Folded<'m>> {
        self.nodes_left = self.nodes_left.checked_sub(1)?;
        let mut operand = |body, expr| with_stack(|| self.fold(body, expr));
        match *body.kind(expr) {
            ExprKind::Integer(value) => Some(Folded::Integer(value)),
            ExprKind::Real(value) => Some(Folded::Real(value)),
            ExprKind::String(ref text) => Some(Folded::String { length: text.chars().count() }),
            ExprKind::Binary(ref bits) => Some(Folded::Binary { length: bits.len() }),
            ExprKind::Indeterminate => Some(Folded::Indeterminate),
            ExprKind::Initializer(ref elements) => Some(Folded::Initializer(body, elements)),
            ExprKind::Constant(constant) => {
                let definition = self.model.body(self.model[constant].body);
                with_stack(|| self.fold(definition, *definition.results.first()?))
            }
            ExprKind::Unary { operator: UnaryOperator::Plus, operand: number } => {
                operand(body, number)
            }
            ExprKind::Unary { operator: UnaryOperator::Minus, operand: number } => {
                operate(Operator::Subtract, Folded::Integer(0), operand(body, number)?)
            }
            ExprKind::Operation { operator, left, right } => {
                operate(operator, operand(body, left)?, operand(body, right)?)
            }
            ExprKind::Index { base, index } if matches!(body.kind(base), ExprKind::Constant(_)) => {
                with_stack(|| self.list_element(body, base, index))
            }
            ExprKind::Slice { base, from, to } => {
                let whole = operand(body, base)?;
                slice(whole, operand(body, from)?.integer()?, operand(body, to)?.integer()?)
            }
            ExprKind::Builtin { function, ref arguments } => {
                with_stack(|| self.builtin(body, function, *arguments.first()?))
            }
            _ => None,
        }
    }

    fn builtin(
        &mut self,
        body: &'m Body,
        function: BuiltinFunction,
        argument: ExprId,
    ) -> Option<Folded<'m>> {
        use BuiltinFunction::{Abs, Blength, Length, SizeOf, Sqrt};
        if function == SizeOf {
            return self.size(body, argument).map(Folded::Integer);
        }
        match (function, self.fold(body, argument)?) {
            (Abs, Folded::Integer(value)) => value.checked_abs().map(Folded::Integer),
            (Abs, Folded::Real(value)) => Some(Folded::Real(value.abs())),
            (Sqrt, number) => finite(number.real()?.sqrt()),
            (Length, Folded::String { length }) | (Blength, Folded::Binary { length }) => {
                length.try_into().ok().map(Folded::Integer)
            }
            _ => None,
        }
    }

    /// `list[index]`, unless a repetition count comes first.
    fn list_element(&mut self, body: &'m Body, list: ExprId, index: ExprId) -> Option<Folded<'m>> {
        let Form::Aggregate(Some(AggregateKind::List), _) = self.model.form(body.exprs[list].ty)
        else {
            return None;
        };
        let count = usize::try_from(self.fold(body, index)?.integer()?).ok()?;
        let Folded::Initializer(written_in, elements) = self.fold(body, list)? else { return None };
        self.nodes_left = self.nodes_left.checked_sub(count)?;
        let elements =
            elements.get(..count).filter(|all| all.iter().all(|it| it.repetition.is_none()))?;
        // An inner initializer may stand for a SET or an ARRAY, whose size differs.
        self.fold(written_in, elements.last()?.value)
            .filter(|it| !matches!(it, Folded::Initializer(..)))
    }

    fn size(&mut self, body: &'m Body, expr: ExprId) -> Option<i64> {
        let Folded::Initializer(written_in, elements) = self.fold(body, expr)? else { return None };
        if let ExprKind::Constant(_) = body.kind(expr) {
            // A constant SET drops the duplicates in its initializer.
            if let Form::Aggregate(Some(AggregateKind::Set), _) =
                self.model.form(body.exprs[expr].ty)
            {
                return None;
            }
            // A long constant may be named many times.
            self.nodes_left = self.nodes_left.checked_sub(elements.len())?;
        }
        elements.iter().try_fold(0, |size: i64, element| match element.repetition {
            Some(times) => {
                size.checked_add(self.fold(written_in, times)?.integer().filter(|&it| it >= 0)?)
            }
            None => size.checked_add(1),
        })
    }
}

/// Arithmetic (12.1) and concatenation (12.3.2, 12.5.2).
fn operate<'m>(operator: Operator, left: Folded, right: Folded) -> Option<Folded<'m>> {
    use Folded::{Binary, Integer, String};
    use Operator::{Add, Div, Divide, Mod, Multiply, Power, Subtract};
    match (operator, left, right) {
        (Add, String { length: a }, String { length: b }) => Some(String { length: a + b }),
        (Add, Binary { length: a }, Binary { length: b }) => Some(Binary { length: a + b }),
        (Add, Integer(a), Integer(b)) => a.checked_add(b).map(Integer),
        (Subtract, Integer(a), Integer(b)) => a.checked_sub(b).map(Integer),
        (Multiply, Integer(a), Integer(b)) => a.checked_mul(b).map(Integer),
        (Power, Integer(0), Integer(0)) => None,
        (Power, Integer(a), Integer(b @ 0..)) => a.checked_pow(b.try_into().ok()?).map(Integer),
        (Div | Mod, ..) => {
            let truncated =
                |it: Folded| it.integer().or(Folded::Real(it.real()?.trunc()).integer());
            let (a, b) = (truncated(left)?, truncated(right)?);
            let remainder = a.checked_rem_euclid(b)? * b.signum();
            Some(Integer(if operator == Mod { remainder } else { a.checked_div_euclid(b)? }))
        }
        (Add, ..) => finite(left.real()? + right.real()?),
        (Subtract, ..) => finite(left.real()? - right.real()?),
        (Multiply, ..) => finite(left.real()? * right.real()?),
        (Divide, ..) => finite(left.real()? / right.real()?),
        (Power, ..) => finite(left.real()?.powf(right.real()?)),
        _ => None,
    }
}

fn finite<'m>(value: f64) -> Option<Folded<'m>> {
    value.is_finite().then_some(Folded::Real(value))
}

/// `whole[from:to]`, if the range lies within `whole`.
fn slice<'m>(whole: Folded, from: i64, to: i64) -> Option<Folded<'m>> {
    let (from, to) = (usize::try_from(from).ok()?, usize::try_from(to).ok()?);
    let part = |length| (1 <= from && from <= to && to <= length).then(|| to - from + 1);
    match whole {
        Folded::String { length } => Some(Folded::String { length: part(length)? }),
        Folded::Binary { length } => Some(Folded::Binary { length: part(length)? }),
        _ => None,
    }
}
