//! The argument and result types of the built-in algorithms (clauses 15 and 16).

use expressc_source::TextRange;
use expressc_syntax::ast;
use smallvec::SmallVec;

use super::Binder;
use super::expect::Demand;
use crate::body::{ExprId, ExprKind, StmtKind};
use crate::problem::Mention;
use crate::types::compatibility::Fit;
use crate::types::inferred::Sorts;
use crate::{AggregateKind, BuiltinFunction, BuiltinProcedure, Form, Ty};

/// What an argument may be, and the same in words.
type Takes = (Sorts, &'static str);

const ANY: Takes = (Sorts::ALL, "");
const NUMBER: Takes = (Sorts::NUMBER, "a number");
const STRING: Takes = (Sorts::STRING, "`STRING`");
const BINARY: Takes = (Sorts::BINARY, "`BINARY`");
const AGGREGATE: Takes = (Sorts::AGGREGATE, "an aggregate");
const INSTANCE: Takes = (Sorts::ENTITY, "an entity instance");

fn signature(function: BuiltinFunction) -> (&'static [Takes], Ty) {
    use BuiltinFunction::*;
    match function {
        Abs => (&[NUMBER], Ty::NUMBER),
        Acos | Asin | Cos | Exp | Log | Log2 | Log10 | Sin | Sqrt | Tan => (&[NUMBER], Ty::REAL),
        Atan => (&[NUMBER, NUMBER], Ty::REAL),
        Blength => (&[BINARY], Ty::INTEGER),
        Exists => (&[ANY], Ty::BOOLEAN),
        Format => (&[NUMBER, STRING], Ty::STRING),
        HiBound | HiIndex | LoBound | LoIndex | SizeOf => (&[AGGREGATE], Ty::INTEGER),
        Length => (&[STRING], Ty::INTEGER),
        Nvl => (&[ANY, ANY], Ty::ANY),
        Odd => (&[NUMBER], Ty::LOGICAL),
        RolesOf => (&[INSTANCE], Ty::STRING.within(Some(AggregateKind::Set))),
        TypeOf => (&[ANY], Ty::STRING.within(Some(AggregateKind::Set))),
        UsedIn => (&[INSTANCE, STRING], Ty::ANY_ENTITY.within(Some(AggregateKind::Bag))),
        Value => (&[STRING], Ty::NUMBER),
        ValueIn => (&[AGGREGATE, ANY], Ty::LOGICAL),
        ValueUnique => (&[AGGREGATE], Ty::LOGICAL),
    }
}

impl Binder<'_> {
    pub(super) fn builtin_function(
        &mut self,
        name: Mention,
        function: BuiltinFunction,
        written: &[ast::ExprId],
        range: TextRange,
    ) -> ExprId {
        let arguments: SmallVec<[ExprId; 2]> = self.expressions(written);
        let (takes, mut ty) = signature(function);
        if takes.len() != arguments.len() {
            return self.fail(self.wrong_count(name, takes.len(), arguments.len(), None), range);
        }
        for (position, (&argument, &(sorts, words))) in arguments.iter().zip(takes).enumerate() {
            if sorts != Sorts::ALL && !self.model.sorts(self.ty(argument)).meets(sorts) {
                let which = if takes.len() == 1 { "" } else { ["first ", "second "][position] };
                self.expect_sort(
                    argument,
                    sorts,
                    &format!("the {which}argument of {}", function.name()),
                    words,
                );
            }
        }
        match (function, &*arguments) {
            (BuiltinFunction::Abs, &[number]) if self.form(number) == Form::Integer => {
                ty = Ty::INTEGER
            }
            (BuiltinFunction::Odd, &[number])
                if matches!(self.body.kind(number), ExprKind::Real(_)) =>
            {
                self.expect(number, Ty::INTEGER, Demand::Of("the argument of ODD"));
            }
            (BuiltinFunction::Nvl, &[value, substitute]) => {
                let entities = self.model.sorts(self.ty(value))
                    & self.model.sorts(self.ty(substitute))
                    & Sorts::ENTITY;
                if entities != Sorts::ENTITY
                    && self.model.fit(self.ty(substitute), self.ty(value)) == Fit::Never
                {
                    self.expect(substitute, self.ty(value), Demand::Target(value));
                }
                ty = self.nvl_type(value, substitute);
            }
            (BuiltinFunction::ValueIn, &[aggregate, item]) => {
                let element = self.model.element_of(self.ty(aggregate)).unwrap_or(Ty::ANY);
                self.expect_comparable((aggregate, item), (element, self.ty(item)));
            }
            _ => {}
        }
        let arguments = arguments.into_iter().collect();
        self.add(ExprKind::Builtin { function, arguments }, ty, range)
    }

    pub(super) fn builtin_procedure(
        &mut self,
        name: Mention,
        procedure: BuiltinProcedure,
        arguments: Box<[ExprId]>,
    ) -> StmtKind {
        let (list, item, position) = match (procedure, &*arguments) {
            (BuiltinProcedure::Insert, &[list, item, position]) => (list, Some(item), position),
            (BuiltinProcedure::Remove, &[list, position]) => (list, None, position),
            _ => {
                let expected = if procedure == BuiltinProcedure::Insert { 3 } else { 2 };
                self.report(self.wrong_count(name, expected, arguments.len(), None));
                return StmtKind::Error;
            }
        };
        let role = format!("the first argument of {}", procedure.name());
        self.expect(list, Ty::ANY.within(Some(AggregateKind::List)), Demand::Of(&role));
        if let (Some(item), Some(element)) = (item, self.model.element_of(self.ty(list))) {
            self.expect(item, element, Demand::Target(list));
        }
        self.expect(position, Ty::INTEGER, Demand::Of("a position in a list"));
        if self.expect_place(list) {
            StmtKind::Builtin { procedure, arguments }
        } else {
            StmtKind::Error
        }
    }

    /// An initializer takes the kind of the aggregate that it stands in for (12.9).
    fn nvl_type(&self, value: ExprId, substitute: ExprId) -> Ty {
        match (self.form(value), self.body.kind(substitute), self.form(substitute)) {
            (Form::Aggregate(..), ExprKind::Initializer(elements), _) if elements.is_empty() => {
                self.ty(value)
            }
            (
                Form::Aggregate(kind, element),
                ExprKind::Initializer(_),
                Form::Aggregate(_, other),
            ) => self.model.join(element, other).within(kind),
            _ => self.model.join(self.ty(value), self.ty(substitute)),
        }
    }
}
