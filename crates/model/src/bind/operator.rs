//! The operand and result types of operators (12.1 to 12.6, 12.10).

use expressc_source::{Code, Diagnostic, TextRange};
use expressc_syntax::ast;

use super::Binder;
use crate::body::{Expr, ExprId, ExprKind};
use crate::types::compatibility::Fit;
use crate::types::inferred::Sorts;
use crate::{AggregateKind, EntityId, Form, MAX_SUPERTYPES, Operator, Ty, UnaryOperator};

impl Binder<'_> {
    pub(super) fn unary(
        &mut self,
        operator: UnaryOperator,
        operand: ast::ExprId,
        range: TextRange,
    ) -> ExprId {
        let operand = self.expression(operand);
        let ty = match (operator, self.body.kind(operand)) {
            (UnaryOperator::Not, _) => logical_if(self.expect_sort(
                operand,
                Sorts::LOGICAL,
                "the operand of NOT",
                "`LOGICAL`",
            )),
            (UnaryOperator::Minus, &ExprKind::Integer(value)) if value != i64::MIN => {
                return self.replace(operand, ExprKind::Integer(-value), range);
            }
            (UnaryOperator::Minus, &ExprKind::Real(value)) => {
                return self.replace(operand, ExprKind::Real(-value), range);
            }
            _ => match self.expect_sort(operand, Sorts::NUMBER, "what takes a sign", "a number") {
                true => self.number_like(operand, operand),
                false => Ty::ANY,
            },
        };
        self.add(ExprKind::Unary { operator, operand }, ty, range)
    }

    fn replace(&mut self, literal: ExprId, kind: ExprKind, range: TextRange) -> ExprId {
        self.body.exprs[literal] = Expr { kind, ty: self.ty(literal), range };
        literal
    }

    pub(super) fn operation(
        &mut self,
        operator: Operator,
        left: ast::ExprId,
        right: ast::ExprId,
        range: TextRange,
    ) -> ExprId {
        use Operator::*;
        let (left, right) = (self.operand(operator, left), self.operand(operator, right));
        if operator == Add && self.join_literals(left, right, range) {
            return left;
        }
        let ty = match operator {
            And | Or | Xor => {
                logical_if(self.operands(operator, left, right, Sorts::LOGICAL, "`LOGICAL`"))
            }
            Add | Subtract | Multiply => self.overloaded(operator, left, right),
            Divide | Div | Mod | Power => {
                match self.operands(operator, left, right, Sorts::NUMBER, "a number") {
                    false => Ty::ANY,
                    true if operator == Divide => Ty::REAL,
                    true if operator == Power => self.number_like(left, right),
                    true => Ty::INTEGER,
                }
            }
            Combine => self.combination(left, right),
            Like => {
                self.operands(operator, left, right, Sorts::STRING, "`STRING`");
                Ty::LOGICAL
            }
            In => {
                let element = self.expect_aggregate(right, "the right operand of IN");
                self.expect_comparable((left, right), (self.ty(left), element));
                Ty::LOGICAL
            }
            Equal | NotEqual | InstanceEqual | InstanceNotEqual | Less | LessEqual | Greater
            | GreaterEqual => {
                self.comparison(operator, left, right);
                Ty::LOGICAL
            }
        };
        self.add(ExprKind::Operation { operator, left, right }, ty, range)
    }

    /// Binds an operand. For a fault such as `NOT a = b`, it adds advice on parentheses.
    fn operand(&mut self, operator: Operator, written: ast::ExprId) -> ExprId {
        use Operator::*;
        let operand = self.expression(written);
        let tighter = match self.tree.exprs[written].kind {
            _ if matches!(operator, And | Or | Xor) || self.ty(operand) != Ty::ANY => {
                return operand;
            }
            ast::ExprKind::Unary { operator: UnaryOperator::Not, .. } => "NOT",
            ast::ExprKind::Operation { operator: it @ (And | Or | Xor), .. } => it.symbol(),
            _ => return operand,
        };
        if let Some(fault) = self.body.problems.last_mut() {
            let symbol = operator.symbol();
            fault.diagnostic.help = Some(format!(
                "{tighter} binds tighter than `{symbol}`, so put the `{symbol}` and its operands in parentheses"
            ));
        }
        operand
    }

    /// Makes `left` the two string literals joined, and `right` an unused `?`.
    fn join_literals(&mut self, left: ExprId, right: ExprId, range: TextRange) -> bool {
        const LONGEST: usize = 4096;
        let (ExprKind::String(head), ExprKind::String(tail)) =
            (self.body.kind(left), self.body.kind(right))
        else {
            return false;
        };
        if head.len() > LONGEST {
            return false;
        }
        self.replace(left, ExprKind::String([&**head, tail].concat().into()), range);
        self.body.exprs[right].kind = ExprKind::Indeterminate;
        true
    }

    fn operands(
        &mut self,
        operator: Operator,
        left: ExprId,
        right: ExprId,
        sorts: Sorts,
        expected: &str,
    ) -> bool {
        let Some(wrong) =
            [left, right].into_iter().find(|&it| !self.model.sorts(self.ty(it)).meets(sorts))
        else {
            return true;
        };
        self.expect_sort(wrong, sorts, &format!("an operand of `{}`", operator.symbol()), expected);
        false
    }

    fn number_like(&self, left: ExprId, right: ExprId) -> Ty {
        match (self.form(left), self.form(right)) {
            (Form::Integer, Form::Integer) => Ty::INTEGER,
            (Form::Real, _) | (_, Form::Real) => Ty::REAL,
            _ => Ty::NUMBER,
        }
    }

    /// `+`, `-` and `*`, which serve numbers and aggregates; `+` also strings and binaries.
    fn overloaded(&mut self, operator: Operator, left: ExprId, right: ExprId) -> Ty {
        let (a, b) = (self.model.sorts(self.ty(left)), self.model.sorts(self.ty(right)));
        let scalars = match operator {
            Operator::Add => Sorts::NUMBER | Sorts::STRING | Sorts::BINARY,
            _ => Sorts::NUMBER,
        };
        let aggregates = match operator {
            Operator::Add => a | b,
            Operator::Subtract => a,
            _ => a & b,
        };
        match (a & b & scalars) | (aggregates & Sorts::AGGREGATE) {
            Sorts::NUMBER => self.number_like(left, right),
            Sorts::STRING => Ty::STRING,
            Sorts::BINARY => Ty::BINARY,
            Sorts::AGGREGATE => self.aggregate_operation(operator, left, right),
            sorts if sorts.meets(Sorts::ALL) => Ty::ANY,
            _ => self.misapplied(Code::TypeMismatch, operator, left, right, None),
        }
    }

    fn aggregate_operation(&mut self, operator: Operator, left: ExprId, right: ExprId) -> Ty {
        let model = self.model;
        let (kind, element, other) = match (self.form(left), self.form(right)) {
            (Form::Aggregate(kind, element), _) => (kind, element, right),
            (_, Form::Aggregate(kind, element))
                if operator == Operator::Add
                    && !model.sorts(self.ty(left)).meets(Sorts::AGGREGATE) =>
            {
                (kind, element, left)
            }
            _ => return Ty::ANY.within(None),
        };
        let as_element = (operator != Operator::Multiply).then(|| self.ty(other));
        let readings = [model.element_of(self.ty(other)), as_element];
        let fits =
            readings.into_iter().rev().flatten().map(|added| (model.fit(added, element), added));
        let (fit, added) = fits.max_by_key(|it| it.0).unwrap_or((Fit::Possible, Ty::ANY));
        if operator == Operator::Add
            && fit == Fit::Never
            && let Some(union) = self.other_union(left, right, element, added)
        {
            return union;
        }
        let are_entities = model.sorts(added).meets(Sorts::ENTITY & model.sorts(element));
        match operator {
            // A union of unrelated entities suits a SELECT of both.
            Operator::Add if are_entities => {}
            _ if fit == Fit::Never => {
                return self.misapplied(
                    Code::TypeMismatch,
                    operator,
                    left,
                    right,
                    Some("their elements can never be equal"),
                );
            }
            _ if fit == Fit::Excluded => {
                return self.misapplied(
                    Code::DoubtfulType,
                    operator,
                    left,
                    right,
                    Some("a ONEOF keeps any instance from being in both"),
                );
            }
            _ => {}
        }
        let other_kind = match self.form(other) {
            Form::Aggregate(kind, _) if added != self.ty(other) => kind,
            _ => None,
        };
        // An initializer takes the other operand's kind, but an AGGREGATE has a kind of its own.
        let is_initializer = matches!(self.body.kind(left), ExprKind::Initializer(_));
        let is_intersection_with_set =
            operator == Operator::Multiply && other_kind == Some(AggregateKind::Set);
        let kind = if is_intersection_with_set {
            other_kind
        } else {
            kind.or(other_kind.filter(|_| is_initializer))
        };
        if operator == Operator::Add {
            model.join(element, added).within(kind)
        } else {
            element.within(kind)
        }
    }

    /// The type of `left + right`, if it has one although `added` is no `element`.
    fn other_union(&self, left: ExprId, right: ExprId, element: Ty, added: Ty) -> Option<Ty> {
        let is_initializer = |it| matches!(self.body.kind(it), ExprKind::Initializer(_));
        match (self.form(left), self.form(right)) {
            // The element that is put in front is an aggregate itself.
            (Form::Aggregate(..), Form::Aggregate(_, inner))
                if self.model.element_of(inner).is_some()
                    && self.model.fit(self.ty(left), inner) == Fit::Possible =>
            {
                Some(self.ty(right))
            }
            // An initializer takes its type from its context (12.9), which may be a SELECT of both.
            _ if is_initializer(left)
                && element.as_defined().is_some()
                && [added, self.ty(right)].iter().any(|it| it.as_defined().is_some()) =>
            {
                Some(Ty::ANY.within(None))
            }
            _ => None,
        }
    }

    fn misapplied(
        &mut self,
        code: Code,
        operator: Operator,
        left: ExprId,
        right: ExprId,
        note: Option<&str>,
    ) -> Ty {
        let message = format!(
            "`{}` does not apply to `{}` and `{}`",
            operator.symbol(),
            self.describe(left),
            self.describe(right)
        );
        let mut diagnostic =
            self.with_operands(Diagnostic::new(code, self.span(right), message), left, right);
        diagnostic.notes.extend(note.map(str::to_owned));
        self.report(diagnostic);
        Ty::ANY
    }

    pub(super) fn comparison(&mut self, operator: Operator, left: ExprId, right: ExprId) {
        let model = self.model;
        let shared = model.sorts(self.ty(left)) & model.sorts(self.ty(right));
        let ordered = Sorts::NUMBER | Sorts::LOGICAL | Sorts::STRING | Sorts::BINARY | Sorts::ITEM;
        let admitted = match operator {
            Operator::Less | Operator::Greater => ordered,
            Operator::LessEqual | Operator::GreaterEqual => ordered | Sorts::AGGREGATE,
            _ => Sorts::ALL,
        };
        let is_extensible = |it| matches!(self.form(it), Form::Enumeration(ty) if model[ty].is_extensible || model[ty].based_on.is_some());
        if shared.meets(Sorts::ALL) && !shared.meets(admitted) {
            self.misapplied(
                Code::TypeMismatch,
                operator,
                left,
                right,
                Some("such values have no order"),
            );
        } else if admitted != Sorts::ALL
            && shared == Sorts::ITEM
            && (is_extensible(left) || is_extensible(right))
        {
            let note = "the items of an extensible enumeration have no order (8.4.1)";
            self.misapplied(Code::TypeMismatch, operator, left, right, Some(note));
        } else {
            self.expect_comparable((left, right), (self.ty(left), self.ty(right)));
        }
    }

    fn combination(&mut self, left: ExprId, right: ExprId) -> Ty {
        if !self.operands(Operator::Combine, left, right, Sorts::ENTITY, "an entity instance") {
            return Ty::ANY;
        }
        if let ExprKind::Construct { entity, .. } = *self.body.kind(right)
            && let Some(first) = self.constructor_among(left, entity)
        {
            let message = format!("`||` is given the part `{}` twice", self.model[entity].name);
            self.report(
                Diagnostic::new(Code::TypeMismatch, self.span(right), message)
                    .with_label("the second time")
                    .with_related(self.span(first), "the first time")
                    .with_note("an instance holds each entity once (12.10)"),
            );
        }
        match (self.form(left), self.form(right)) {
            (Form::Entity(a), Form::Entity(b)) if self.model.is_subtype(a, b) => Ty::entity(a),
            (Form::Entity(a), Form::Entity(b)) if self.model.is_subtype(b, a) => Ty::entity(b),
            (Form::Entity(a), Form::Entity(b))
                if self.model.fit_entities(&[a], &[b]) < Fit::Doubtful =>
            {
                self.misapplied(
                    Code::TypeMismatch,
                    Operator::Combine,
                    left,
                    right,
                    Some("no instance can be both"),
                )
            }
            _ => Ty::ANY_ENTITY,
        }
    }

    /// The constructor of `wanted` in a chain of `||`.
    fn constructor_among(&self, chain: ExprId, wanted: EntityId) -> Option<ExprId> {
        let split = |it| match *self.body.kind(it) {
            ExprKind::Operation { operator: Operator::Combine, left, right } => (Some(left), right),
            _ => (None, it),
        };
        let links = std::iter::successors(Some(split(chain)), |it| it.0.map(split));
        links.take(MAX_SUPERTYPES).map(|it| it.1).find(
            |&it| matches!(*self.body.kind(it), ExprKind::Construct { entity, .. } if entity == wanted),
        )
    }
}

/// An operation in error has no type, so that it causes no further message.
fn logical_if(is_sound: bool) -> Ty {
    if is_sound { Ty::LOGICAL } else { Ty::ANY }
}
