//! Lowers expressions.

use expressc_model::body::{ExprId, ExprKind, SlotRole};
use expressc_model::{
    AggregateKind, AlgorithmKind, Body, Bound, BuiltinFunction, DefinedId, Operator, Type,
    UnaryOperator, index_of,
};
use expressc_source::FileId;

use super::{Lowering, lowered_ids};
use crate::plan::{Node, Operands, Query};
use crate::{Context, Key, Tag};

impl Lowering<'_> {
    pub(super) fn node(&self, kind: &ExprKind) -> Node {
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
                size: self.analysis.sizes[index_of(condition)],
                rewrites: Default::default(),
            })),
            ExprKind::Call { function, ref arguments } => {
                Node::Call(model[function].body, lowered_ids(arguments))
            }
            ExprKind::Builtin { function: BuiltinFunction::TypeOf, ref arguments }
                if let Some(declared) =
                    renamed_select_type(self.context, self.body, arguments[0]) =>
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
            Add | Subtract => {
                Node::Arithmetic(operator, self.operand_types.classify(left, right), a, b)
            }
            Multiply | Divide | Div | Mod | Power => {
                Node::Arithmetic(operator, Operands::ByValues, a, b)
            }
            Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual | InstanceEqual
            | InstanceNotEqual => Node::Compare(operator, a, b),
        }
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
}

/// The declared type of `expr`, if it is or holds a renamed SELECT.
pub(crate) fn renamed_select_type(
    context: &Context,
    body: &Body,
    expr: ExprId,
) -> Option<DefinedId> {
    let declared = body.exprs[expr].ty.as_defined().filter(|&it| context.model().is_select(it))?;
    context.renamed_selects_in(declared).next().map(|_| declared)
}
