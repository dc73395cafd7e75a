//! Finds how some code uses one variable: whole, through its attributes, or only in tests.
//!
//! The less of a variable is read, the more often a result can be reused; see `memo.rs` and
//! `read_set.rs`.

use expressc_model::body::{Element, ExprId, ExprKind, Slot, StmtKind};
use expressc_model::{
    AggregateKind, Attribute, AttributeId, AttributeKind, BuiltinFunction, EntityId, Form,
    Operator, Type,
};

use super::memo::Input;
use super::normal_forms::AttributeRead;
use super::patterns::Matcher;
use super::read_set::{Selected, Side, Tracked};
use crate::plan::Uses;

/// A variable of which more parts are read counts as read whole.
const MAX_PARTS: usize = 6;

/// A use of a variable that only asks about some instances.
#[derive(Clone, Copy)]
pub(super) enum Test {
    Operation {
        side: Side,
        other: ExprId,
    },
    /// `SIZEOF(QUERY(c <* visited | c :=: other))` and the like.
    Count {
        side: Side,
        other: ExprId,
        selected: Selected,
    },
    /// The condition of such a QUERY. A masked run may skip it, so no other variable may rely on it.
    Counted,
    /// It is this argument of a call. That is a test only if the callee tracks its parameter.
    Argument(usize),
}

pub(super) struct Usage {
    pub variable: Tracked,
    /// Each with the operation or call that it is.
    pub tests: Vec<(ExprId, Test)>,
    /// Whether it is used in any other way than by its tests and its parts.
    pub is_read_whole: bool,
    /// The variables that stand for it in tests: `more` after `more := visited + x`, and
    /// `sheets` after `sheets := wanted.sheets`. For a set, the variable itself is listed too.
    pub carriers: Vec<Slot>,
}

/// What a search may take for a test.
#[derive(Clone, Copy)]
pub(super) struct Tests<'t> {
    /// Whether an operation or call is still free to be a test of this variable.
    pub is_free: &'t dyn Fn(ExprId, Test) -> bool,
    /// The carriers of the sets that are tracked already.
    pub sets: &'t [Slot],
}

impl Usage {
    /// In `roots`, which do not change the variable.
    pub fn in_expressions(matcher: &Matcher, slot: Slot, roots: &[ExprId], tests: Tests) -> Usage {
        Search::new(matcher, slot, false, tests).walk(roots.to_vec())
    }

    /// In the whole body. Only a parameter can be a tracked set.
    pub fn of_parameter(matcher: &Matcher, slot: Slot, tests: Tests) -> Usage {
        let is_set = is_set_of_instances(matcher, slot);
        let search = || Search::new(matcher, slot, is_set, tests);
        let mut usage = search().with_carriers().walk_body();
        // After `users := USEDIN(x, …)`, `users[1]` is no test. But it does not read all of `x`
        // either, which a search that takes `users` for an ordinary local finds out.
        if usage.is_read_whole && !is_set && !usage.carriers.is_empty() {
            usage = search().walk_body();
        }
        usage.is_read_whole |= match is_set {
            true => !usage.variable.parts.is_empty(),
            false => matcher.assigned_in(&matcher.body.statements()).contains(&slot),
        };
        usage
    }

    pub fn add_part(&mut self, part: Input) {
        let parts = &mut self.variable.parts;
        if !parts.contains(&part) {
            parts.push(part);
        }
        self.is_read_whole |= parts.len() > MAX_PARTS;
    }

    pub fn can_be_tracked(&self) -> bool {
        !self.tests.is_empty() && !self.is_read_whole
    }

    pub fn is_only_tested(&self) -> bool {
        self.can_be_tracked() && self.variable.parts.is_empty()
    }

    /// What the memo must know of the variable, if its tests are recorded.
    pub fn inputs(&self) -> Vec<Input> {
        if self.is_read_whole { vec![Input::Whole] } else { self.variable.parts.clone() }
    }
}

struct Search<'m, 'a> {
    matcher: &'m Matcher<'a>,
    slot: Slot,
    tests: Tests<'m>,
    usage: Usage,
    /// For a variable that holds an instance, what each carrier stands for.
    copies: Vec<(Slot, Side)>,
}

impl<'m, 'a> Search<'m, 'a> {
    fn new(matcher: &'m Matcher<'a>, slot: Slot, is_set: bool, tests: Tests<'m>) -> Self {
        let usage = Usage {
            variable: Tracked { slot: slot.0, is_set, ..Tracked::default() },
            tests: Vec::new(),
            is_read_whole: false,
            carriers: Vec::from_iter(is_set.then_some(slot)),
        };
        Self { matcher, slot, tests, usage, copies: Vec::new() }
    }

    fn is_it(&self, expr: ExprId) -> bool {
        self.matcher.body.variable(expr) == Some(self.slot)
    }

    fn is_carrier(&self, expr: ExprId) -> bool {
        self.matcher.body.variable(expr).is_some_and(|it| self.usage.carriers.contains(&it))
    }

    fn with_carriers(mut self) -> Self {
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
        self
    }

    fn walk_body(mut self) -> Usage {
        let mut roots = Vec::new();
        for statement in self.matcher.body.stmts.values() {
            match statement.kind {
                StmtKind::Assign { target, value } if self.is_carrier(target) => {
                    if self.side(value, &mut roots).is_none() {
                        roots.push(value);
                    }
                }
                ref kind => roots.extend(kind.operands()),
            }
        }
        self.walk(roots)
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
                ExprKind::Builtin { function: BuiltinFunction::SizeOf, ref arguments }
                    if self.count(expr, arguments[0], &mut pending).is_some() => {}
                ExprKind::Call { ref arguments, .. } => {
                    for (position, &argument) in arguments.iter().enumerate() {
                        let (test, mut rest) = (Test::Argument(position), Vec::new());
                        match self.side(argument, &mut rest) {
                            Some(Side::Set(_) | Side::Instance) if self.note(expr, test) => {
                                pending.extend(rest)
                            }
                            _ => pending.push(argument),
                        }
                    }
                }
                ExprKind::Builtin { function, ref arguments }
                    if let Some(part) = part_read_by(function)
                        && self.is_it(arguments[0]) =>
                {
                    self.usage.add_part(part);
                    pending.extend(&arguments[1..]);
                }
                ref kind => match matcher.attribute_read(expr).filter(|it| self.is_it(it.base)) {
                    Some(read) => self.usage.add_part(Input::Attribute(read.key, read.group)),
                    None => pending.extend(kind.operands()),
                },
            }
        }
        self.usage
    }

    /// Gives false if `expr` is not free to be a test.
    fn note(&mut self, expr: ExprId, test: Test) -> bool {
        let is_free = (self.tests.is_free)(expr, test);
        self.usage.tests.extend(is_free.then_some((expr, test)));
        is_free
    }

    /// Notes the operation if it is a test, and gives whether it is.
    fn operation(
        &mut self,
        expr: ExprId,
        operator: Operator,
        (left, right): (ExprId, ExprId),
        pending: &mut Vec<ExprId>,
    ) -> bool {
        use Operator::{Add, In, InstanceEqual, InstanceNotEqual, Multiply, Subtract};
        let sides = match operator {
            In | Subtract => &[(right, left)][..],
            Add | Multiply | InstanceEqual | InstanceNotEqual => &[(right, left), (left, right)],
            _ => &[],
        };
        for &(own, other) in sides {
            let mut rest = vec![other];
            let side = match operator {
                Add => self.is_added_to_set(own, other).then_some(Side::Added),
                Subtract if !self.is_flat(other) => None,
                InstanceEqual | InstanceNotEqual => {
                    self.side(own, &mut rest).filter(|it| matches!(it, Side::Instance))
                }
                _ => self.side(own, &mut rest).filter(|it| !matches!(it, Side::Instance)),
            };
            if side.is_some_and(|side| self.note(expr, Test::Operation { side, other })) {
                pending.extend(rest);
                return true;
            }
        }
        false
    }

    /// Notes the size of `query`, if it is a test.
    fn count(&mut self, expr: ExprId, query: ExprId, pending: &mut Vec<ExprId>) -> Option<()> {
        let (matcher, body) = (self.matcher, self.matcher.body);
        let ExprKind::Query { variable, source, condition } = *body.kind(query) else {
            return None;
        };
        let ExprKind::Operation { operator, left, right } = *body.kind(condition) else {
            return None;
        };
        let is_element = |it| body.variable(it) == Some(variable);
        let mut rest = Vec::new();
        let side = self.side(source, &mut rest).filter(|it| !matches!(it, Side::Instance))?;
        let (other, selected) = match (operator, side) {
            (Operator::InstanceEqual, _) if is_element(left) => (right, Selected::Itself),
            (Operator::InstanceEqual, _) if is_element(right) => (left, Selected::Itself),
            (Operator::In, _) if is_element(left) => (right, Selected::Elements),
            (Operator::In, Side::Users(role, _)) => {
                let read = matcher.attribute_read(right).filter(|it| is_element(it.base))?;
                stored_aggregate(matcher, matcher.model[role].entity, &read)?;
                (left, Selected::Users)
            }
            _ => return None,
        };
        rest.push(other);
        (!matcher.free_variables(&[other]).contains(&variable)
            && (self.tests.is_free)(condition, Test::Counted)
            && self.note(expr, Test::Count { side, other, selected })
            && self.note(condition, Test::Counted))
        .then(|| pending.extend(rest))
    }

    /// Whether `own` is the variable `x` or `[x]`, and `other` is or adds to a tracked set.
    fn is_added_to_set(&self, own: ExprId, other: ExprId) -> bool {
        let body = self.matcher.body;
        let own = match body.kind(own) {
            ExprKind::Initializer(elements)
                if let [Element { value, repetition: None }] = **elements =>
            {
                value
            }
            _ => own,
        };
        let is_set = |it| body.variable(it).is_some_and(|it| self.tests.sets.contains(&it));
        !self.usage.variable.is_set
            && self.is_it(own)
            && body.chained(other, Operator::Add).into_iter().any(is_set)
    }

    /// Whether `expr` is an instance or an aggregate of instances. In `sets + visited`, where `sets`
    /// is a SET OF SET, all of `visited` would be one element.
    fn is_flat(&self, expr: ExprId) -> bool {
        let matcher = self.matcher;
        match matcher.form(expr) {
            _ if matcher.arguments_of(expr, BuiltinFunction::UsedIn).is_some() => true,
            Form::Aggregate(_, element) => matcher.is_instance(matcher.model.form(element)),
            form => matcher.is_instance(form),
        }
    }

    /// What `expr` is to the variable. For a set, the operands that are added to it go to `added`.
    fn side(&mut self, expr: ExprId, added: &mut Vec<ExprId>) -> Option<Side> {
        let matcher = self.matcher;
        if self.usage.variable.is_set {
            let mut operands = matcher.body.chained(expr, Operator::Add);
            operands.remove(operands.iter().position(|&it| self.is_carrier(it))?);
            operands.iter().all(|&it| self.is_flat(it)).then_some(())?;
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

/// `None` unless `read` is an aggregate that every instance of `entity` has in its record.
fn stored_aggregate(matcher: &Matcher, entity: EntityId, read: &AttributeRead) -> Option<()> {
    let model = matcher.model;
    let original = model[model.find_attribute(entity, read.name).found()?].original;
    let is_stored = |it: &Attribute| {
        matches!(it.kind, AttributeKind::Explicit { .. })
            && matches!(model.structure(it.ty), Type::Aggregate(_))
            && model.bodies_in(it.ty).next().is_none()
    };
    let mut declarations = model.attributes.values().filter(|it| it.original == original);
    (read.group.is_none_or(|it| model.is_subtype(entity, it)) && declarations.all(is_stored))
        .then_some(())
}

/// The part of its first argument that a built-in function reads.
fn part_read_by(function: BuiltinFunction) -> Option<Input> {
    match function {
        BuiltinFunction::TypeOf | BuiltinFunction::Exists => Some(Input::Types),
        BuiltinFunction::UsedIn | BuiltinFunction::RolesOf => Some(Input::Users),
        _ => None,
    }
}

pub(super) fn is_set_of_instances(matcher: &Matcher, slot: Slot) -> bool {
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
