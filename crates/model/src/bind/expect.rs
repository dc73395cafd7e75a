//! Checks an expression against the type that its context demands.

use expressc_source::words::with_article;
use expressc_source::{Code, Diagnostic};

use super::Binder;
use crate::body::{ExprId, ExprKind};
use crate::check::expressions::{Assignment, bounds_fault};
use crate::problem::{Cause, Problem};
use crate::suggestion::Usage;
use crate::types::compatibility::Fit;
use crate::types::inferred::Sorts;
use crate::{Form, Logical, Name, Operator, Ty, TypeId};

/// Who asks for the type.
#[derive(Clone, Copy)]
pub(super) enum Demand<'a> {
    /// A variable, parameter, attribute, constant or function, by its declaration.
    Declared(&'a Name),
    /// A role in the language, such as "an index".
    Of(&'a str),
    /// What the value is assigned to or put in.
    Target(ExprId),
}

impl<'m> Binder<'m> {
    pub(super) fn expect_logical(&mut self, value: ExprId, role: &str) {
        self.expect(value, Ty::LOGICAL, Demand::Of(role));
    }

    pub(super) fn expect_declared(&mut self, value: ExprId, declared: TypeId, name: &Name) {
        let faults = self.body.problems.len();
        self.expect(value, self.model.ty(declared), Demand::Declared(name));
        if self.body.problems.len() == faults {
            self.expect_bounds(value, declared, name);
        }
    }

    /// The variable or attribute that `expr` is, with its type as declared.
    pub(super) fn declaration_of(&self, expr: ExprId) -> Option<(&'m Name, TypeId)> {
        self.model.declaration_of(&self.body, expr)
    }

    pub(super) fn expect(&mut self, value: ExprId, wanted: Ty, demand: Demand) {
        let model = self.model;
        if let (ExprKind::Initializer(elements), Form::Aggregate(_, element)) =
            (self.body.kind(value), model.form(wanted))
        {
            let faults = self.body.problems.len();
            for it in elements.clone() {
                if self.body.problems.len() == faults {
                    expressc_source::with_stack(|| self.expect(it.value, element, demand));
                }
            }
            return;
        }
        self.note_expected(value, wanted);
        let fit = model.fit(self.ty(value), wanted);
        let (code, note) = match (fit, model.form(wanted), self.body.kind(value)) {
            (Fit::Never, ..) => (Code::TypeMismatch, None),
            (Fit::Excluded, ..) => {
                (Code::TypeMismatch, Some("a ONEOF keeps any instance from being both"))
            }
            (Fit::Doubtful, ..) if model.kinds_differ(self.ty(value), wanted) => (
                Code::TypeMismatch,
                Some("nothing converts between these kinds of aggregate (13.3.2)"),
            ),
            (Fit::Doubtful, ..) => (
                Code::DoubtfulType,
                Some(
                    "neither is a subtype of the other, so only a complex instance of both would fit",
                ),
            ),
            (_, Form::Integer, ExprKind::Real(_)) => (Code::TypeMismatch, None),
            (_, Form::Integer, ExprKind::Operation { operator: Operator::Divide, .. }) => {
                (Code::DoubtfulType, Some("`/` always gives a REAL; `DIV` gives an INTEGER"))
            }
            (_, Form::Boolean, ExprKind::Logical(Logical::Unknown)) => {
                (Code::TypeMismatch, Some("UNKNOWN is a LOGICAL, and no BOOLEAN"))
            }
            _ => return,
        };
        let (expected, found) = (model.describe(wanted), self.describe(value));
        let diagnostic = match demand {
            Demand::Of(role) => Diagnostic::new(
                code,
                self.span(value),
                format!("{role} must be `{expected}`, but this is `{found}`"),
            ),
            _ => Diagnostic::new(
                code,
                self.span(value),
                format!("expected `{expected}`, found `{found}`"),
            ),
        };
        let mut diagnostic = match demand {
            Demand::Declared(name) => {
                diagnostic.with_related(name.span, format!("the type of `{name}` is declared here"))
            }
            Demand::Target(target) => diagnostic
                .with_related(self.span(target), format!("this is `{}`", self.describe(target))),
            Demand::Of(_) => diagnostic,
        };
        diagnostic.notes.extend(note.map(str::to_owned));
        diagnostic.help = self.quoted_item(value, wanted);
        self.report(diagnostic.with_label(format!("this is `{found}`")));
    }

    /// Notes that `value`, if it is an unknown name, stands where an `other` is expected.
    ///
    /// In `state = idle`, if an interface failed to bring the type of `state`, then `idle` is
    /// probably one of its items. So it is not reported as an unknown name.
    fn note_expected(&mut self, value: ExprId, other: Ty) {
        if !self.is_error(value) {
            return;
        }
        let is_lost_item =
            other == Ty::ANY && self.model.scopes_from(self.scope).any(|it| it.has_placeholders);
        let range = self.range(value);
        match self.unknown_name_at(range).filter(|it| it.diagnostic.span.range == range) {
            Some(problem) if is_lost_item => problem.cause = Cause::Consequence,
            Some(Problem { cause: Cause::UnknownName(name), .. }) => {
                name.usage = Usage::Read(other)
            }
            _ => {}
        }
    }

    /// An aggregate must meet its target's bounds. In a schema `check` tests that after
    /// binding; standalone input has no such pass.
    fn expect_bounds(&mut self, value: ExprId, declared: TypeId, name: &Name) {
        if self.scope.is_none() {
            let assignment = Assignment::new(value, declared, name);
            let fault = bounds_fault(self.model, &self.body, assignment);
            self.body.problems.extend(fault.filter(Diagnostic::is_error).map(Into::into));
        }
    }

    /// Whether `value` may be of one of the `sorts`, which `expected` puts in words.
    pub(super) fn expect_sort(
        &mut self,
        value: ExprId,
        sorts: Sorts,
        role: &str,
        expected: &str,
    ) -> bool {
        let fits = self.model.sorts(self.ty(value)).meets(sorts);
        if !fits {
            let found = self.describe(value);
            self.report(
                Diagnostic::new(
                    Code::TypeMismatch,
                    self.span(value),
                    format!("{role} must be {expected}, but this is `{found}`"),
                )
                .with_label(format!("this is `{found}`")),
            );
        }
        fits
    }

    /// The element type of `value`, which `role` wants to be an aggregate.
    pub(super) fn expect_aggregate(&mut self, value: ExprId, role: &str) -> Ty {
        self.expect_sort(value, Sorts::AGGREGATE, role, "an aggregate");
        self.model.element_of(self.ty(value)).unwrap_or(Ty::ANY)
    }

    /// Reports two values that can never be equal. `types` are theirs, or their elements'.
    pub(super) fn expect_comparable(&mut self, values: (ExprId, ExprId), types: (Ty, Ty)) {
        self.note_expected(values.1, types.0);
        self.note_expected(values.0, types.1);
        let fit = self.model.fit(types.0, types.1);
        if fit >= Fit::Doubtful {
            return;
        }
        let (one, other) = (self.model.describe(types.0), self.model.describe(types.1));
        let diagnostic = match fit {
            Fit::Never => Diagnostic::new(
                Code::TypeMismatch,
                self.span(values.1),
                format!("`{one}` cannot be compared with `{other}`"),
            ),
            _ => Diagnostic::new(
                Code::DoubtfulType,
                self.span(values.1),
                format!("no `{one}` is ever equal to {}", with_article(&other)),
            )
            .with_note("a ONEOF keeps any instance from being both"),
        };
        let help = self.quoted_item(values.1, types.0).or(self.quoted_item(values.0, types.1));
        self.report(self.with_operands(Diagnostic { help, ..diagnostic }, values.0, values.1));
    }

    /// The advice for a string that spells an item of the enumeration `wanted`.
    fn quoted_item(&self, value: ExprId, wanted: Ty) -> Option<String> {
        let (ExprKind::String(text), Form::Enumeration(ty)) =
            (self.body.kind(value), self.model.form(wanted))
        else {
            return None;
        };
        let items = self.model.items_among(ty, &|_| true);
        let item = items.into_iter().find(|it| it.text.eq_ignore_ascii_case(text))?;
        Some(format!("an enumeration item has no quotes: write `{item}`"))
    }

    /// Labels both operands with their types; the diagnostic stands at the second.
    pub(super) fn with_operands(
        &self,
        diagnostic: Diagnostic,
        first: ExprId,
        second: ExprId,
    ) -> Diagnostic {
        diagnostic
            .with_label(format!("this is `{}`", self.describe(second)))
            .with_related(self.span(first), format!("this is `{}`", self.describe(first)))
    }
}
