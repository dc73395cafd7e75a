//! Literals, initializers, intervals and QUERY, and the way into every other expression.

use expressc_source::{Code, Diagnostic, TextRange, with_stack};
use expressc_syntax::ast;

use super::Binder;
use super::expect::Demand;
use crate::body::{Element, ExprId, ExprKind, Slot, SlotRole};
use crate::types::inferred::Sorts;
use crate::{Form, Logical, Ty};

impl Binder<'_> {
    pub(super) fn expression(&mut self, written: ast::ExprId) -> ExprId {
        let ast::Expr { kind, range } = &self.tree.exprs[written];
        let (kind, ty) = match kind {
            ast::ExprKind::Integer(value) => (ExprKind::Integer(*value), Ty::INTEGER),
            ast::ExprKind::Real(value) => (ExprKind::Real(*value), Ty::REAL),
            ast::ExprKind::String(text) => (ExprKind::String(text.clone()), Ty::STRING),
            ast::ExprKind::Binary(bits) => (ExprKind::Binary(bits.clone()), Ty::BINARY),
            ast::ExprKind::Logical(Logical::Unknown) => {
                (ExprKind::Logical(Logical::Unknown), Ty::LOGICAL)
            }
            ast::ExprKind::Logical(value) => (ExprKind::Logical(*value), Ty::BOOLEAN),
            ast::ExprKind::Indeterminate => (ExprKind::Indeterminate, Ty::ANY),
            ast::ExprKind::Pi => (ExprKind::Real(std::f64::consts::PI), Ty::REAL),
            ast::ExprKind::ConstE => (ExprKind::Real(std::f64::consts::E), Ty::REAL),
            ast::ExprKind::Instance(number) => (ExprKind::Instance(*number), Ty::ANY_ENTITY),
            ast::ExprKind::Error => (ExprKind::Error, Ty::ANY),
            ast::ExprKind::SelfValue => return self.self_value(*range),
            ast::ExprKind::Name(ident) => return self.name(*ident),
            compound => return with_stack(|| self.compound(compound, *range)),
        };
        self.add(kind, ty, *range)
    }

    fn compound(&mut self, kind: &ast::ExprKind, range: TextRange) -> ExprId {
        match *kind {
            ast::ExprKind::Call { callee, ref arguments } => {
                self.call(self.tree.ident_at(callee, range.start), arguments, range)
            }
            ast::ExprKind::Attribute { base, name } => self.attribute(base, name, range),
            ast::ExprKind::Group { base, entity } => self.group(base, entity, range),
            ast::ExprKind::Index { base, index, end } => self.index(base, index, end, range),
            ast::ExprKind::Parenthesized(inner) => {
                // The parentheses belong to it, so that the range of what it starts is whole.
                let inner = self.expression(inner);
                self.body.exprs[inner].range = range;
                inner
            }
            ast::ExprKind::Unary { operator, operand } => self.unary(operator, operand, range),
            ast::ExprKind::Operation { operator, left, right } => {
                self.operation(operator, left, right, range)
            }
            ast::ExprKind::Interval { low, low_operator, item, high_operator, high } => {
                let [low, item, high] = [low, item, high].map(|it| self.expression(it));
                let faults = self.body.problems.len();
                self.comparison(low_operator, low, item);
                if self.body.problems.len() == faults {
                    self.comparison(high_operator, item, high);
                }
                self.add(
                    ExprKind::Interval { low, low_operator, item, high_operator, high },
                    Ty::LOGICAL,
                    range,
                )
            }
            ast::ExprKind::Initializer(ref elements) => self.initializer(elements, range),
            ast::ExprKind::Query { variable, source, condition } => {
                self.query(variable, source, condition, range)
            }
            _ => self.add(ExprKind::Error, Ty::ANY, range),
        }
    }

    pub(super) fn expressions<T: FromIterator<ExprId>>(&mut self, written: &[ast::ExprId]) -> T {
        written.iter().map(|&it| self.expression(it)).collect()
    }

    pub(super) fn self_value(&mut self, range: TextRange) -> ExprId {
        if self.body.subject.is_none() {
            let message = "SELF has a meaning only inside an entity, or in a type's rules";
            return self.fail(
                Diagnostic::new(Code::Misplaced, self.body.file.span(range), message),
                range,
            );
        }
        self.add(ExprKind::Variable(Slot::SELF), self.body.slots[0].ty, range)
    }

    fn initializer(&mut self, written: &[ast::Element], range: TextRange) -> ExprId {
        let mut element_ty = None;
        let mut elements = Vec::with_capacity(written.len());
        for element in written {
            let value = self.expression(element.value);
            let repetition = element.repetition.map(|it| self.expression(it));
            if let Some(repetition) = repetition {
                self.expect(repetition, Ty::INTEGER, Demand::Of("a repetition count"));
                if matches!(self.body.kind(repetition), ExprKind::Integer(..0)) {
                    let message = "a repetition count cannot be negative";
                    self.report(Diagnostic::new(
                        Code::InvalidBounds,
                        self.span(repetition),
                        message,
                    ));
                }
            }
            if !matches!(self.body.kind(value), ExprKind::Indeterminate) {
                element_ty = Some(
                    element_ty.map_or(self.ty(value), |ty| self.model.join(ty, self.ty(value))),
                );
            }
            elements.push(Element { value, repetition });
        }
        self.add(
            ExprKind::Initializer(elements.into()),
            element_ty.unwrap_or(Ty::ANY).within(None),
            range,
        )
    }

    fn query(
        &mut self,
        variable: ast::Ident,
        source: ast::ExprId,
        condition: ast::ExprId,
        range: TextRange,
    ) -> ExprId {
        let source = self.expression(source);
        let element = self.expect_aggregate(source, "the source of a QUERY");
        let shown = self.user_type(source).unwrap_or(element);
        let (variable, condition) =
            self.with_variable(variable, SlotRole::QueryVariable, element, shown, |it| {
                it.expression(condition)
            });
        self.expect_logical(condition, "the condition of a QUERY");
        let kind = match self.form(source) {
            Form::Aggregate(kind, _) => kind,
            _ => None,
        };
        let is_sound = self.model.sorts(self.ty(source)).meets(Sorts::AGGREGATE);
        let ty = if is_sound { element.within(kind) } else { Ty::ANY };
        self.add(ExprKind::Query { variable, source, condition }, ty, range)
    }
}
