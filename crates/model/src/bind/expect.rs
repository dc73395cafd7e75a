//! Holds an expression against the type that its place demands.

use expressc_source::words::count;
use expressc_source::words::with_article;
use expressc_source::{Code, Diagnostic};

use super::Binder;
use crate::body::{ExprId, ExprKind, Slot};
use crate::problem::Cause;
use crate::types::compatibility::Fit;
use crate::types::inferred::Sorts;
use crate::{
    AggregateKind, AggregateType, AlgorithmId, Bound, Form, Logical, Name, Operator, Ty, Type,
    TypeId,
};

/// Who asks for the type.
#[derive(Clone, Copy)]
pub(super) enum Demand<'a> {
    /// A variable, parameter, attribute, constant or function, by its declaration.
    Declared(&'a Name),
    /// A place in the language, such as "an index".
    Of(&'a str),
    Target(ExprId),
}

impl<'m> Binder<'m> {
    pub(super) fn expect_logical(&mut self, value: ExprId, place: &str) {
        self.expect(value, Ty::LOGICAL, Demand::Of(place));
    }

    pub(super) fn expect_declared(&mut self, value: ExprId, declared: TypeId, name: &Name) {
        let faults = self.body.problems.len();
        self.expect(value, self.model.ty(declared), Demand::Declared(name));
        if self.body.problems.len() == faults {
            self.expect_size(value, declared, name);
            self.expect_same_indices(value, declared, name);
        }
    }

    /// The variable or attribute that `expr` is, with its type as declared.
    pub(super) fn declaration_of(&self, expr: ExprId) -> Option<(&'m Name, TypeId)> {
        let model = self.model;
        let variable = |algorithm: AlgorithmId, slot: Slot| {
            model[algorithm].variables.get(slot.index()).map(|it| (&it.name, it.ty))
        };
        let attribute = match *self.body.kind(expr) {
            ExprKind::Variable(slot) => return variable(self.body.algorithm?, slot),
            ExprKind::Outer { algorithm, slot } => return variable(algorithm, slot),
            ExprKind::Attribute { attribute, .. } => attribute,
            ExprKind::NamedAttribute { base, name } => match self.form(base) {
                Form::Entity(entity) => model.find_attribute(entity, name).found()?,
                _ => return None,
            },
            _ => return None,
        };
        Some((&model[attribute].name, model[attribute].ty))
    }

    /// Only ARRAYs of the same bounds are compatible (12.11).
    fn expect_same_indices(&mut self, value: ExprId, declared: TypeId, name: &Name) {
        let model = self.model;
        let indices = |ty| match model.structure(ty) {
            Type::Aggregate(AggregateType {
                kind: Some(AggregateKind::Array),
                bounds: Some((Bound::Literal(low), Bound::Literal(high))),
                ..
            }) => Some((low, high)),
            _ => None,
        };
        let Some(wanted) = indices(declared) else { return };
        let Some((_, found)) = self.declaration_of(value) else { return };
        if indices(found).is_some_and(|it| it != wanted) {
            let [expected, found] = [declared, found].map(|it| model.describe_declared(it));
            self.report(
                Diagnostic::new(
                    Code::TypeMismatch,
                    self.span(value),
                    format!("expected `{expected}`, found `{found}`"),
                )
                .with_label(format!("this is `{found}`"))
                .with_related(name.span, format!("the type of `{name}` is declared here"))
                .with_note("only ARRAYs of the same bounds are compatible (12.11)"),
            );
        }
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
        self.excuse_lost_item(value, wanted);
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
            Demand::Of(place) => Diagnostic::new(
                code,
                self.span(value),
                format!("{place} must be `{expected}`, but this is `{found}`"),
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

    /// An unknown name that meets a value of no known type may be an item of an enumeration that
    /// an interface failed to bring.
    fn excuse_lost_item(&mut self, value: ExprId, other: Ty) {
        const MOST_RECENT: usize = 64;
        if other != Ty::ANY
            || !self.is_error(value)
            || !self.model.scopes_from(self.scope).any(|it| it.has_placeholders)
        {
            return;
        }
        let span = self.span(value);
        for problem in self.body.problems.iter_mut().rev().take(MOST_RECENT) {
            if problem.diagnostic.span == span && matches!(problem.cause, Cause::UnknownName { .. })
            {
                problem.cause = Cause::Consequence;
            }
        }
    }

    /// An initializer must meet its target's bounds (12.9).
    fn expect_size(&mut self, value: ExprId, declared: TypeId, name: &Name) {
        let (ExprKind::Initializer(elements), Type::Aggregate(aggregate)) =
            (self.body.kind(value), self.model.structure(declared))
        else {
            return;
        };
        let Some((Bound::Literal(low), high)) = aggregate.bounds else { return };
        let repetitions =
            elements.iter().map(|it| match it.repetition.map(|it| self.body.kind(it)) {
                None => Some(1),
                Some(&ExprKind::Integer(times)) => Some(i128::from(times)),
                Some(_) => None,
            });
        let Some(size) = repetitions.sum::<Option<i128>>() else { return };
        let (low, is_array) = (i128::from(low), aggregate.kind == Some(AggregateKind::Array));
        let fits = match high {
            Bound::Literal(high) if is_array => size == i128::from(high) - low + 1,
            Bound::Literal(high) => (low..=high.into()).contains(&size),
            _ => is_array || size >= low,
        };
        // Published functions start a local with `[]` and grow it to its bounds.
        if !fits && (size > 0 || size == 0 && is_array) {
            let (size, ty) =
                (count(size as usize, "element"), self.model.describe_declared(declared));
            self.report(
                Diagnostic::new(
                    Code::TypeMismatch,
                    self.span(value),
                    format!("`{ty}` cannot hold {size}"),
                )
                .with_label(format!("this has {size}"))
                .with_related(name.span, format!("the type of `{name}` is declared here")),
            );
        }
    }

    /// Whether `value` may be of one of the `sorts`, which `expected` puts in words.
    pub(super) fn expect_sort(
        &mut self,
        value: ExprId,
        sorts: Sorts,
        place: &str,
        expected: &str,
    ) -> bool {
        let fits = self.model.sorts(self.ty(value)).meets(sorts);
        if !fits {
            let found = self.describe(value);
            self.report(
                Diagnostic::new(
                    Code::TypeMismatch,
                    self.span(value),
                    format!("{place} must be {expected}, but this is `{found}`"),
                )
                .with_label(format!("this is `{found}`")),
            );
        }
        fits
    }

    /// The element type of `value`, which `place` wants to be an aggregate.
    pub(super) fn expect_aggregate(&mut self, value: ExprId, place: &str) -> Ty {
        self.expect_sort(value, Sorts::AGGREGATE, place, "an aggregate");
        self.model.element_of(self.ty(value)).unwrap_or(Ty::ANY)
    }

    /// Reports two values that can never be equal. `types` are theirs, or their elements'.
    pub(super) fn expect_comparable(&mut self, values: (ExprId, ExprId), types: (Ty, Ty)) {
        self.excuse_lost_item(values.1, types.0);
        self.excuse_lost_item(values.0, types.1);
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
