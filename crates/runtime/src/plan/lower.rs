//! Translates a body into a plan, node for node.

use expressc_model::body::{Body, ExprId, ExprKind, SlotRole, StmtKind};
use expressc_model::{
    AggregateKind, Algorithm, AlgorithmId, AlgorithmKind, Bound, BuiltinFunction, DefinedId, Form,
    Model, Operator, Type, UnaryOperator, index_of,
};
use expressc_source::FileId;

use super::{
    Argument, Context, Key, Loop, Node, Place, Plan, Query, Reading, Selector, Step, StepId, Tag,
};
use crate::TypeKind;

/// The levels of a tree that lie between two checks of the stack.
const LEVELS_PER_GUARD: u32 = 12;

/// What is known of each expression, with all that is in it.
pub(super) struct Facts {
    /// The number of nodes.
    pub sizes: Vec<u32>,
    /// A guess at the work, in which loops and calls weigh most.
    pub efforts: Vec<u32>,
    /// It calls a nested algorithm, which may read or change the variables around it.
    pub has_effects: Vec<bool>,
}

impl Facts {
    pub fn new(model: &Model, body: &Body) -> Facts {
        let mut facts = Facts { sizes: Vec::new(), efforts: Vec::new(), has_effects: Vec::new() };
        for expr in body.exprs.values() {
            let operands = expr.kind.operands();
            let sum = |of: &[u32]| {
                operands.iter().fold(0u32, |sum, &it| sum.saturating_add(of[index_of(it)]))
            };
            let (own_effort, is_nested) = match expr.kind {
                ExprKind::Call { function, .. } => (200, is_nested(model, function)),
                ExprKind::Constant(constant) => (1, model[model[constant].scope].parent.is_some()),
                ExprKind::Query { condition, .. } => {
                    (facts.efforts[index_of(condition)].saturating_mul(4).saturating_add(10), false)
                }
                ExprKind::Builtin {
                    function: BuiltinFunction::UsedIn | BuiltinFunction::RolesOf,
                    ..
                } => (10, false),
                _ => (1, false),
            };
            facts
                .has_effects
                .push(is_nested || operands.iter().any(|&it| facts.has_effects[index_of(it)]));
            facts.efforts.push(sum(&facts.efforts).saturating_add(own_effort));
            facts.sizes.push(sum(&facts.sizes).saturating_add(1));
        }
        facts
    }
}

fn is_nested(model: &Model, algorithm: AlgorithmId) -> bool {
    model[model[algorithm].scope].parent.is_some_and(|around| model[around].algorithm.is_some())
}

/// The declared type of `expr`, if it is or holds a renamed SELECT.
pub(crate) fn renaming_type(context: &Context, body: &Body, expr: ExprId) -> Option<DefinedId> {
    let declared = body.exprs[expr].ty.as_defined().filter(|&it| context.model().is_select(it))?;
    context.renamed_selects_in(declared).next().map(|_| declared)
}

fn steps_for(nodes: u32) -> u32 {
    1 + nodes / 8
}

struct Lowering<'a> {
    context: &'a Context,
    model: &'a Model,
    body: &'a Body,
    facts: &'a Facts,
}

pub(super) fn lower(context: &Context, body: &Body, facts: &Facts) -> Plan {
    let model = context.model();
    let lowering = Lowering { context, model, body, facts };
    let mut sizes: Vec<u32> = Vec::with_capacity(body.stmts.len());
    for stmt in body.stmts.values() {
        let own = stmt.kind.operands().into_iter().map(|it| facts.sizes[index_of(it)]);
        let inner = stmt.kind.children().into_iter().map(|it| sizes[index_of(it)]);
        sizes.push(own.chain(inner).fold(1, u32::saturating_add));
    }
    let algorithm = body.algorithm.map(|it| &model[it]);
    let parameters = algorithm.into_iter().flat_map(Algorithm::parameters).zip(0..);
    let is_aggregate = |runtime_type| {
        matches!(context.runtime_type(runtime_type).kind, TypeKind::Aggregate { .. })
    };
    let errors = if body.has_errors() { body.diagnostics(model) } else { Vec::new() };
    let is_closed = || {
        !body.exprs.values().any(|it| matches!(it.kind, ExprKind::Outer { .. }))
            && !facts.has_effects.contains(&true)
    };
    Plan {
        file: body.file,
        algorithm: body.algorithm,
        has_subject: body.subject.is_some(),
        nodes: body.exprs.values().map(|it| lowering.node(&it.kind)).collect(),
        steps: body
            .stmts
            .values()
            .zip(&sizes)
            .map(|(it, &size)| lowering.step(&it.kind, size))
            .collect(),
        node_ranges: body.exprs.values().map(|it| it.range).collect(),
        step_ranges: body.stmts.values().map(|it| it.range).collect(),
        block: body.prologue.iter().chain(&body.block).map(|&it| it.into()).collect(),
        results: body.results.iter().map(|&it| it.into()).collect(),
        frame_size: body.slots.len() as u32,
        first_hoisted_slot: body.slots.len() as u32,
        cost: steps_for((body.exprs.len() + body.stmts.len() + body.slots.len()) as u32),
        aggregate_parameters: parameters
            .map(|(it, slot)| (slot, it.ty.into()))
            .filter(|it| is_aggregate(it.1))
            .collect(),
        result: algorithm.and_then(|it| match it.kind {
            AlgorithmKind::Function { result } => Some(result.into()),
            _ => None,
        }),
        is_pure: body.algorithm.map_or_else(is_closed, |it| !is_nested(model, it)),
        probing: None,
        gathering: None,
        errors: errors
            .into_iter()
            .filter(|it| it.is_error())
            .map(|it| (it.span.range, it.message.into()))
            .collect(),
    }
}

fn all<A: Copy + Into<B>, B>(ids: &[A]) -> Box<[B]> {
    ids.iter().map(|&it| it.into()).collect()
}

impl Lowering<'_> {
    fn node(&self, kind: &ExprKind) -> Node {
        let model = self.model;
        match *kind {
            ExprKind::Integer(value) => Node::Integer(value),
            ExprKind::Real(value) => Node::Real(value),
            ExprKind::String(ref text) if self.body.file == FileId::INPUT => {
                Node::Text(text.clone())
            }
            ExprKind::String(ref text) => Node::Literal(self.context.add_literal(text.clone())),
            ExprKind::Binary(ref bits) => Node::Binary(bits.clone()),
            ExprKind::Logical(value) => Node::Logical(value),
            ExprKind::Indeterminate => Node::Indeterminate,
            ExprKind::Item { ty, name } => Node::Item(name, Tag::of(ty)),
            ExprKind::Instance(number) => Node::InstanceNumber(number),
            ExprKind::Variable(slot) => Node::Variable(slot.0),
            ExprKind::Outer { algorithm, slot } => Node::Outer(algorithm, slot.0),
            ExprKind::Constant(constant) => Node::Constant(constant),
            ExprKind::Extent(entity) => Node::Extent(entity),
            ExprKind::Attribute { base, attribute } => {
                Node::Attribute(base.into(), Key::declared(model, attribute))
            }
            ExprKind::NamedAttribute { base, name } => {
                Node::Attribute(base.into(), Key::named(name))
            }
            ExprKind::Group { base, entity } => Node::Group(base.into(), entity),
            ExprKind::Index { base, index } => Node::Index(base.into(), index.into()),
            ExprKind::Slice { base, from, to } => Node::Slice(base.into(), from.into(), to.into()),
            ExprKind::Unary { operator: UnaryOperator::Not, operand } => Node::Not(operand.into()),
            ExprKind::Unary { operator, operand } => Node::Signed(operator, operand.into()),
            ExprKind::Operation { operator, left, right } => self.operation(operator, left, right),
            ExprKind::Interval { low, low_operator, item, high_operator, high } => Node::Interval(
                [low.into(), item.into(), high.into()],
                [low_operator, high_operator],
            ),
            ExprKind::Initializer(ref elements) => Node::Initializer(
                elements
                    .iter()
                    .map(|it| (it.value.into(), it.repetition.map(Into::into)))
                    .collect(),
            ),
            ExprKind::Query { variable, source, condition } => Node::Query(Box::new(Query {
                variable: variable.0,
                source: source.into(),
                condition: condition.into(),
                cost: steps_for(self.facts.sizes[index_of(condition)]),
                hoisted: Vec::new(),
                join: None,
                sieve: None,
            })),
            ExprKind::Call { function, ref arguments } => {
                Node::Call(model[function].body, all(arguments))
            }
            ExprKind::Builtin { function: BuiltinFunction::TypeOf, ref arguments }
                if let Some(declared) = renaming_type(self.context, self.body, arguments[0]) =>
            {
                Node::DeclaredTypes(arguments[0].into(), declared)
            }
            ExprKind::Builtin { function, ref arguments } => {
                match self.declared_bound(function, arguments[0]) {
                    Some(bound) => Node::DeclaredBound(arguments[0].into(), Box::new(bound)),
                    None => Node::Builtin(
                        function,
                        arguments[0].into(),
                        arguments[arguments.len() - 1].into(),
                    ),
                }
            }
            ExprKind::Construct { entity, ref arguments } => {
                let runtime_types = model.stored_attributes(entity).map(|it| model[it].ty.into());
                Node::Construct(
                    self.context.shape_of_parts(&[entity]),
                    arguments.iter().map(|&it| it.into()).zip(runtime_types).collect(),
                )
            }
            ExprKind::Error => Node::Error,
        }
    }

    fn operation(&self, operator: Operator, left: ExprId, right: ExprId) -> Node {
        use Operator::*;
        let (a, b) = (left.into(), right.into());
        match operator {
            And => Node::And(a, b),
            Or => Node::Or(a, b),
            Xor => Node::Xor(a, b),
            In => Node::In(a, b),
            Like => Node::Like(a, b),
            Combine => Node::Combine(a, b),
            Add | Subtract => Node::Arithmetic(operator, self.reading(left, right), a, b),
            Multiply | Divide | Div | Mod | Power => {
                Node::Arithmetic(operator, Reading::ByValues, a, b)
            }
            Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual | InstanceEqual
            | InstanceNotEqual => Node::Compare(operator, a, b),
        }
    }

    /// An empty aggregate does not show how deeply it nests, so the types decide if they can.
    fn reading(&self, left: ExprId, right: ExprId) -> Reading {
        let (mut a, mut b) = (self.body.exprs[left].ty, self.body.exprs[right].ty);
        for depth in 0..10 {
            match (self.model.form(a), self.model.form(b)) {
                (Form::Aggregate(_, x), Form::Aggregate(_, y)) => (a, b) = (x, y),
                (Form::Any | Form::Select(_), _) | (_, Form::Any | Form::Select(_)) => break,
                (Form::Aggregate(..), _) if depth > 0 => return Reading::RightIsElement,
                (_, Form::Aggregate(..)) if depth > 0 => return Reading::LeftIsElement,
                _ => break,
            }
        }
        Reading::ByValues
    }

    /// A local or a result has the bounds that it was declared with, whatever was assigned to it.
    fn declared_bound(&self, function: BuiltinFunction, argument: ExprId) -> Option<Bound> {
        let is_high = match function {
            BuiltinFunction::HiBound => true,
            BuiltinFunction::LoBound => false,
            _ => return None,
        };
        let (declared, is_in_scope) = match *self.body.kind(argument) {
            ExprKind::Variable(slot) if self.body.slots[slot.index()].role == SlotRole::Local => {
                (self.body.slots[slot.index()].declared?, true)
            }
            ExprKind::Call { function, .. } => match self.model[function].kind {
                AlgorithmKind::Function { result } => (result, false),
                _ => return None,
            },
            _ => return None,
        };
        let Type::Aggregate(aggregate) = self.model.structure(declared) else { return None };
        aggregate.kind.filter(|&kind| kind != AggregateKind::Array)?;
        let (low, high) = aggregate.bounds.unwrap_or((Bound::Literal(0), Bound::Open));
        Some(if is_high { high } else { low })
            .filter(|it| is_in_scope || !matches!(it, Bound::Computed(_)))
    }

    fn step(&self, kind: &StmtKind, size: u32) -> Step {
        let place = |target| self.place(target).map(Box::new);
        let step = match *kind {
            StmtKind::Assign { target, value } => self.place(target).map(|place| match place {
                Place { outer: None, slot, runtime_type, ref path } if path.is_empty() => {
                    Step::Set { slot, value: value.into(), runtime_type }
                }
                place => Step::Assign(Box::new(place), value.into()),
            }),
            StmtKind::Case { selector, ref actions, otherwise } => {
                let actions = actions.iter().flat_map(|action| {
                    action.labels.iter().map(|&label| (label.into(), action.body.into()))
                });
                Some(Step::Case {
                    selector: selector.into(),
                    actions: actions.collect(),
                    otherwise: otherwise.map(Into::into),
                })
            }
            StmtKind::Block(ref block) => Some(Step::Block(all(block))),
            StmtKind::If { condition, ref then, ref otherwise } => Some(Step::If {
                condition: condition.into(),
                then: all(then),
                otherwise: all(otherwise),
            }),
            StmtKind::Call { procedure, ref arguments } => {
                let arguments = self.model[procedure].parameters().iter().zip(arguments).map(
                    |(parameter, &it)| match parameter.is_var {
                        true => Some(Argument::Var(it.into(), self.place(it)?)),
                        false => Some(Argument::Value(it.into())),
                    },
                );
                arguments
                    .collect::<Option<_>>()
                    .map(|arguments| Step::Call(self.model[procedure].body, arguments))
            }
            StmtKind::Builtin { ref arguments, .. } => match **arguments {
                [list, item, position] => place(list).map(|list| Step::Insert {
                    list,
                    item: item.into(),
                    position: position.into(),
                }),
                [list, position] => {
                    place(list).map(|list| Step::Remove { list, position: position.into() })
                }
                _ => None,
            },
            StmtKind::Repeat(ref repeat) => Some(Step::Repeat(Box::new(Loop {
                counter: repeat
                    .increment
                    .map(|it| (it.variable.0, it.from.into(), it.to.into(), it.by.map(Into::into))),
                while_condition: repeat.while_condition.map(Into::into),
                until_condition: repeat.until_condition.map(Into::into),
                body: all(&repeat.body),
                cost: steps_for(size),
            }))),
            StmtKind::Return(value) => Some(Step::Return(value.map(Into::into))),
            StmtKind::Escape => Some(Step::Escape),
            StmtKind::Skip => Some(Step::Skip),
            StmtKind::Error => None,
        };
        step.unwrap_or(Step::Error)
    }

    fn place(&self, mut target: ExprId) -> Option<Place> {
        let mut path = Vec::new();
        let (outer, slot, declared) = loop {
            let (base, selector) = match *self.body.kind(target) {
                ExprKind::Variable(slot) => {
                    break (None, slot, self.body.slots[slot.index()].declared);
                }
                ExprKind::Outer { algorithm, slot } => {
                    break (
                        Some(algorithm),
                        slot,
                        Some(self.model[algorithm].variables[slot.index()].ty),
                    );
                }
                ExprKind::Attribute { base, attribute } => {
                    (base, Some(Selector::Attribute(Key::declared(self.model, attribute))))
                }
                ExprKind::NamedAttribute { base, name } => {
                    (base, Some(Selector::Attribute(Key::named(name))))
                }
                ExprKind::Index { base, index } => (base, Some(Selector::Index(index.into()))),
                ExprKind::Slice { base, from, to } => {
                    (base, Some(Selector::Slice(from.into(), to.into())))
                }
                ExprKind::Group { base, .. } => (base, None),
                _ => return None,
            };
            path.extend(selector);
            target = base;
        };
        path.reverse();
        Some(Place { outer, slot: slot.0, runtime_type: declared.map(Into::into), path })
    }
}

/// Puts a [`Node::Deep`] or [`Step::Deep`] wherever a tree has grown tall since the last one.
pub(super) fn guard_stack(body: &Body, plan: &mut Plan) {
    let mut heights: Vec<u32> = Vec::with_capacity(body.exprs.len());
    for (id, expr) in body.exprs.iter() {
        let height =
            expr.kind.operands().iter().map(|&it| heights[index_of(it)]).max().unwrap_or(0) + 1;
        // A rewritten parent passes over these, and would pass over their guard too.
        let may_be_fused = matches!(
            expr.kind,
            ExprKind::Group { .. }
                | ExprKind::Query { .. }
                | ExprKind::Builtin { function: BuiltinFunction::TypeOf, .. }
                | ExprKind::Operation { operator: Operator::Multiply | Operator::Combine, .. }
                | ExprKind::Construct { .. }
        );
        if height >= LEVELS_PER_GUARD {
            plan.wrap(id.into(), Node::Deep);
        }
        heights.push(if height >= LEVELS_PER_GUARD && !may_be_fused { 0 } else { height });
    }
    heights.clear();
    for (id, stmt) in body.stmts.iter() {
        let height =
            stmt.kind.children().iter().map(|&it| heights[index_of(it)]).max().unwrap_or(0) + 1;
        if height == LEVELS_PER_GUARD {
            let moved = StepId(plan.steps.len() as u32);
            let step = std::mem::replace(&mut plan.steps[index_of(id)], Step::Deep(moved));
            plan.steps.push(step);
            plan.step_ranges.push(stmt.range);
        }
        heights.push(height % LEVELS_PER_GUARD);
    }
}
