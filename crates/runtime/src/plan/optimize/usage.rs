//! Finds how some code uses one variable: whole, through its attributes, or only in tests.
//!
//! The less of a variable is read, the more often a result can be reused; see `memo.rs` and
//! `read_set.rs`.

use expressc_model::body::{ExprId, ExprKind, Slot, StmtKind};
use expressc_model::{
    AggregateKind, AttributeId, AttributeKind, BuiltinFunction, EntityId, Form, Operator, Type,
};

use super::normal_forms::AttributeRead;
use super::patterns::Matcher;
use super::read_set::{Side, Tracked};
use crate::plan::Uses;

/// A use of a variable that only asks about some instances.
#[derive(Clone, Copy)]
pub(super) enum Test {
    Operation {
        side: Side,
        other: ExprId,
    },
    /// It is this argument of a call. That is a test only if the callee tracks its parameter.
    Argument(usize),
}

pub(super) struct Usage {
    pub variable: Tracked,
    /// Each with the operation or call that it is.
    pub tests: Vec<(ExprId, Test)>,
    pub attributes: Vec<AttributeRead>,
    /// Whether it is the argument of TYPEOF or EXISTS.
    pub reads_types: bool,
    /// Whether it is used in any other way.
    pub is_read_whole: bool,
    /// The variables that stand for it in tests: `more` after `more := visited + x`, and
    /// `sheets` after `sheets := wanted.sheets`. A set is its own first carrier.
    pub carriers: Vec<Slot>,
}

impl Usage {
    /// In `roots`, which do not change the variable.
    pub fn in_expressions(matcher: &Matcher, slot: Slot, roots: &[ExprId]) -> Usage {
        Search::new(matcher, slot, false).walk(roots.to_vec())
    }

    /// In the whole body. Only a parameter can be a tracked set.
    pub fn of_parameter(matcher: &Matcher, slot: Slot) -> Usage {
        let mut search = Search::new(matcher, slot, is_set_of_instances(matcher, slot));
        search.find_carriers();
        let mut roots = Vec::new();
        for statement in matcher.body.stmts.values() {
            match statement.kind {
                StmtKind::Assign { target, value } if search.is_carrier(target) => {
                    if search.side(value, &mut roots).is_none() {
                        roots.push(value);
                    }
                }
                ref kind => roots.extend(kind.operands()),
            }
        }
        search.walk(roots)
    }

    pub fn is_only_tested(&self) -> bool {
        !self.tests.is_empty()
            && self.attributes.is_empty()
            && !self.reads_types
            && !self.is_read_whole
    }
}

struct Search<'m, 'a> {
    matcher: &'m Matcher<'a>,
    slot: Slot,
    usage: Usage,
    /// For a variable that holds an instance, what each carrier stands for.
    copies: Vec<(Slot, Side)>,
}

impl<'m, 'a> Search<'m, 'a> {
    fn new(matcher: &'m Matcher<'a>, slot: Slot, is_set: bool) -> Self {
        let usage = Usage {
            variable: Tracked { slot: slot.0, is_set, entities: Vec::new() },
            tests: Vec::new(),
            attributes: Vec::new(),
            reads_types: false,
            is_read_whole: false,
            carriers: Vec::from_iter(is_set.then_some(slot)),
        };
        Self { matcher, slot, usage, copies: Vec::new() }
    }

    fn is_it(&self, expr: ExprId) -> bool {
        self.matcher.body.variable(expr) == Some(self.slot)
    }

    fn is_carrier(&self, expr: ExprId) -> bool {
        self.matcher.body.variable(expr).is_some_and(|it| self.usage.carriers.contains(&it))
    }

    fn find_carriers(&mut self) {
        let (matcher, body) = (self.matcher, self.matcher.body);
        let mut known = usize::MAX;
        while std::mem::replace(&mut known, self.usage.carriers.len()) != known {
            for statement in body.stmts.values() {
                if let StmtKind::Assign { target, value } = statement.kind
                    && let Some(local) = body.variable(target).filter(|_| !self.is_carrier(target))
                    && let Form::Aggregate(Some(kind), _) = matcher.form(target)
                {
                    match self.side(value, &mut Vec::new()) {
                        Some(Side::Set(_)) if is_set_of_instances(matcher, local) => {}
                        Some(Side::Users(attribute, _))
                            if matches!(kind, AggregateKind::Bag | AggregateKind::Set)
                                && matcher
                                    .definition(local)
                                    .is_some_and(|it| it.value == value) =>
                        {
                            self.copies.push((local, Side::Users(attribute, kind)))
                        }
                        _ => continue,
                    }
                    self.usage.carriers.push(local);
                }
            }
        }
    }

    fn walk(mut self, mut pending: Vec<ExprId>) -> Usage {
        let matcher = self.matcher;
        while let Some(expr) = pending.pop().filter(|_| !self.usage.is_read_whole) {
            match *matcher.body.kind(expr) {
                ExprKind::Variable(_) => {
                    self.usage.is_read_whole = self.is_it(expr) || self.is_carrier(expr)
                }
                ExprKind::Operation { operator, left, right }
                    if self.operation(expr, operator, (left, right), &mut pending) => {}
                ExprKind::Call { ref arguments, .. } => {
                    for (position, &argument) in arguments.iter().enumerate() {
                        match self.side(argument, &mut pending) {
                            Some(Side::Set(_) | Side::Instance) => {
                                self.usage.tests.push((expr, Test::Argument(position)))
                            }
                            _ => pending.push(argument),
                        }
                    }
                }
                ExprKind::Builtin {
                    function: BuiltinFunction::TypeOf | BuiltinFunction::Exists,
                    ref arguments,
                } if self.is_it(arguments[0]) => self.usage.reads_types = true,
                ref kind => match matcher.attribute_read(expr).filter(|it| self.is_it(it.base)) {
                    Some(read) => self.usage.attributes.push(read),
                    None => pending.extend(kind.operands()),
                },
            }
        }
        self.usage
    }

    /// Notes the operation if it is a test, and gives whether it is.
    fn operation(
        &mut self,
        expr: ExprId,
        operator: Operator,
        (left, right): (ExprId, ExprId),
        pending: &mut Vec<ExprId>,
    ) -> bool {
        use Operator::{In, InstanceEqual, InstanceNotEqual, Multiply, Subtract};
        let sides = match operator {
            In | Subtract => &[(right, left)][..],
            Multiply | InstanceEqual | InstanceNotEqual => &[(right, left), (left, right)],
            _ => &[],
        };
        for &(tracked, other) in sides {
            let mut rest = vec![other];
            if let Some(side) = self.side(tracked, &mut rest)
                && matches!(side, Side::Instance)
                    == matches!(operator, InstanceEqual | InstanceNotEqual)
            {
                self.usage.tests.push((expr, Test::Operation { side, other }));
                pending.extend(rest);
                return true;
            }
        }
        false
    }

    /// What `expr` is to the variable. For a set, the operands that are added to it go to `added`.
    fn side(&mut self, expr: ExprId, added: &mut Vec<ExprId>) -> Option<Side> {
        let matcher = self.matcher;
        if self.usage.variable.is_set {
            let mut operands = matcher.body.chained(expr, Operator::Add);
            operands.remove(operands.iter().position(|&it| self.is_carrier(it))?);
            added.extend(operands);
            return Some(Side::Set(expr.into()));
        }
        if let Some(slot) = matcher.body.variable(expr) {
            let copy = self.copies.iter().find(|it| it.0 == slot).map(|it| it.1);
            return copy.or((slot == self.slot).then_some(Side::Instance));
        }
        if let Some(&[value, role]) = matcher.arguments_of(expr, BuiltinFunction::UsedIn) {
            let role = matcher.string(role).filter(|_| self.is_it(value))?;
            let Uses::In(role) = Uses::named(matcher.context, role) else { return None };
            return Some(Side::Users(role.attribute, AggregateKind::Bag));
        }
        let read = matcher.attribute_read(expr).filter(|it| self.is_it(it.base))?;
        let (entity, attribute, kind) = inverse(matcher, &read)?;
        self.usage.variable.entities.extend(read.group.into_iter().chain([entity]));
        Some(Side::Users(attribute, kind))
    }
}

fn is_set_of_instances(matcher: &Matcher, slot: Slot) -> bool {
    match matcher.model.form(matcher.body.slots[slot.index()].ty) {
        Form::Aggregate(Some(AggregateKind::Set), element) => {
            let element = matcher.model.form(element);
            matcher.is_instance(element) || matches!(element, Form::Any)
        }
        _ => false,
    }
}

/// For an inverse attribute: the entity that declares it, the attribute that it is FOR, and its kind
/// of aggregate. `None` unless every instance that has an attribute of that name agrees on them.
fn inverse(
    matcher: &Matcher,
    read: &AttributeRead,
) -> Option<(EntityId, AttributeId, AggregateKind)> {
    let model = matcher.model;
    let meaning = |attribute: AttributeId| match (model[attribute].kind, model[model[attribute].ty])
    {
        (AttributeKind::Inverse(Some(role)), Type::Aggregate(declared))
            if model.bodies_in(model[attribute].ty).next().is_none() =>
        {
            Some((model[attribute].original, role.attribute, declared.kind?))
        }
        _ => None,
    };
    let named = model.attributes_named(read.name);
    let (original, attribute, kind) = meaning(*named.first()?)?;
    // A redeclaration may have another name, and be FOR another attribute.
    let redeclared = model.attributes.iter().filter(|it| it.1.original == original).map(|it| it.0);
    let mut all = named.iter().copied().chain(redeclared);
    (model[original].name.symbol == read.name
        && all.all(|it| meaning(it) == Some((original, attribute, kind))))
    .then_some((model[original].entity, attribute, kind))
}
