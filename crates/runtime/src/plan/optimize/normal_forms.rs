//! EXPRESS can say one thing in several ways. Each function here recognises them all, and gives
//! the rewrites one form to match.
//!
//! | Normal form | Some of its spellings |
//! |---|---|
//! | [`Matcher::attribute_read`] | `x.a`, `x\e.a`, `a` in an entity |
//! | [`Matcher::sum`] | `set + x`, `x + set` |
//! | [`Matcher::size_of`] | `SIZEOF(v)`, `HIINDEX(v)`, `n` after `n := SIZEOF(v)` |
//! | [`Matcher::emptiness_test`] | `SIZEOF(v) > 0`, `1 <= HIINDEX(v)`, `NOT (SIZEOF(v) = 0)` |
//! | [`Matcher::for_each`] | `REPEAT i := LOINDEX(v) TO HIINDEX(v) BY 1`, perhaps under an IF |

use expressc_model::body::{Block, ExprId, ExprKind, Increment, Slot, SlotRole, StmtId, StmtKind};
use expressc_model::{
    AggregateKind, BuiltinFunction, EntityId, Form, Operator, Symbol, Type, UnaryOperator,
};

use super::patterns::Matcher;
use crate::Key;
use crate::eval::compare::holds;

pub(super) struct AttributeRead {
    pub base: ExprId,
    /// The entity after `\`.
    pub group: Option<EntityId>,
    pub name: Symbol,
    pub key: Key,
}

/// A test of whether a variable has any elements. It is UNKNOWN if the variable is `?`.
pub(super) struct EmptinessTest {
    pub collection: Slot,
    pub is_true_if_empty: bool,
}

/// A loop that counts through all the indices of a variable, in order.
pub(super) struct ForEach<'a> {
    pub source: Slot,
    pub counter: Slot,
    pub body: &'a Block,
}

/// The one assignment whose value every read of a variable sees.
pub(super) struct Definition {
    pub statement: StmtId,
    pub value: ExprId,
}

impl<'a> Matcher<'a> {
    pub fn attribute_read(&self, expr: ExprId) -> Option<AttributeRead> {
        let model = self.model;
        let (base, name, key) = match *self.body.kind(expr) {
            ExprKind::Attribute { base, attribute } => {
                (base, model[attribute].name.symbol, Key::declared(model, attribute))
            }
            ExprKind::NamedAttribute { base, name } => (base, name, Key::named(name)),
            _ => return None,
        };
        Some(match *self.body.kind(base) {
            ExprKind::Group { base, entity } => {
                AttributeRead { base, group: Some(entity), name, key }
            }
            _ => AttributeRead { base, group: None, name, key },
        })
    }

    /// The operands of a `+`, in the order in which their elements stand in the result. An instance
    /// goes to the end of a BAG or SET, on whichever side it is written.
    pub fn sum(&self, expr: ExprId) -> Option<(ExprId, ExprId)> {
        let ExprKind::Operation { operator: Operator::Add, left, right } = *self.body.kind(expr)
        else {
            return None;
        };
        let is_unordered = matches!(
            self.form(right),
            Form::Aggregate(Some(AggregateKind::Bag | AggregateKind::Set), _)
        );
        let is_swapped = is_unordered && self.is_instance(self.form(left));
        Some(if is_swapped { (right, left) } else { (left, right) })
    }

    /// The variable whose number of elements `expr` is.
    pub fn size_of(&self, expr: ExprId) -> Option<Slot> {
        let direct = |expr| {
            let argument = self.arguments_of(expr, BuiltinFunction::SizeOf);
            self.counted_from_one(
                argument.or(self.arguments_of(expr, BuiltinFunction::HiIndex))?[0],
            )
        };
        direct(expr).or_else(|| {
            let counted = direct(self.definition(self.body.variable(expr)?)?.value)?;
            let is_assigned = self.assigned_in(&self.body.statements()).contains(&counted);
            (!is_assigned || self.definition(counted).is_some()).then_some(counted)
        })
    }

    /// The variable, if it is declared as a BAG, LIST or SET.
    fn counted_from_one(&self, expr: ExprId) -> Option<Slot> {
        let slot = self.body.variable(expr)?;
        match self.model.structure(self.body.slots[slot.index()].declared?) {
            Type::Aggregate(declared) if declared.kind? != AggregateKind::Array => Some(slot),
            _ => None,
        }
    }

    pub fn emptiness_test(&self, mut condition: ExprId) -> Option<EmptinessTest> {
        let mut is_negated = false;
        while let ExprKind::Unary { operator: UnaryOperator::Not, operand } =
            *self.body.kind(condition)
        {
            (condition, is_negated) = (operand, !is_negated);
        }
        let ExprKind::Operation { operator, left, right } = *self.body.kind(condition) else {
            return None;
        };
        let (size, limit, is_mirrored) = match (self.integer(left), self.integer(right)) {
            (_, Some(limit @ 0..=1)) => (left, limit, false),
            (Some(limit @ 0..=1), _) => (right, limit, true),
            _ => return None,
        };
        let [none, one, many] = [0, 1, 2].map(|size: i64| {
            let order = if is_mirrored { limit.cmp(&size) } else { size.cmp(&limit) };
            holds(operator, order) != is_negated
        });
        let collection = self.size_of(size).filter(|_| is_equality_or_order(operator))?;
        (none != one && one == many).then_some(EmptinessTest { collection, is_true_if_empty: none })
    }

    /// `statement` may be an IF that only spares the loop for an empty source.
    pub fn for_each(&self, mut statement: StmtId) -> Option<ForEach<'a>> {
        let mut guarded = None;
        loop {
            statement = match self.body.stmts[statement].kind {
                StmtKind::Block(ref block) if let [only] = **block => only,
                StmtKind::If { condition, ref then, ref otherwise } if guarded.is_none() => {
                    let test = self.emptiness_test(condition)?;
                    guarded = Some(test.collection);
                    match (&**then, &**otherwise, test.is_true_if_empty) {
                        (&[only], [], false) => only,
                        _ => return None,
                    }
                }
                StmtKind::Repeat(ref repeat) => {
                    let Increment { variable, from, to, by } = repeat.increment?;
                    let source = self.size_of(to)?;
                    let lowest = self.arguments_of(from, BuiltinFunction::LoIndex);
                    let is_whole = (self.integer(from) == Some(1)
                        || lowest.is_some_and(|it| self.body.variable(it[0]) == Some(source)))
                        && by.is_none_or(|it| self.integer(it) == Some(1))
                        && repeat.while_condition.or(repeat.until_condition).is_none()
                        && guarded.is_none_or(|it| it == source);
                    let body = &repeat.body;
                    return is_whole.then_some(ForEach { source, counter: variable, body });
                }
                _ => return None,
            };
        }
    }

    /// `None` unless `slot` is a local that one statement assigns, and only the later statements of
    /// that block read. An initial value that is never read does not count.
    pub fn definition(&self, slot: Slot) -> Option<Definition> {
        let body = self.body;
        if body.slots[slot.index()].role != SlotRole::Local || !self.can_follow_variables {
            return None;
        }
        let mentions = |block: &[StmtId]| {
            let roots = body.statements_in(block).flat_map(StmtKind::operands);
            roots
                .flat_map(|it| body.parts_of(it))
                .filter(|&it| body.variable(it) == Some(slot))
                .count()
        };
        let mut assignments = body.stmts.iter().filter_map(|(statement, it)| match it.kind {
            StmtKind::Assign { target, value } if body.variable(target) == Some(slot) => {
                Some(Definition { statement, value })
            }
            _ => None,
        });
        let definition = assignments.next_back()?;
        let initial = assignments.filter(|it| body.prologue.contains(&it.statement)).count();
        let all = body.statements();
        let inner = body.stmts.values().flat_map(|it| match &it.kind {
            StmtKind::If { then, otherwise, .. } => [&**then, &**otherwise],
            StmtKind::Repeat(repeat) => [&*repeat.body, &[]],
            StmtKind::Block(block) => [&**block, &[]],
            _ => [&[][..]; 2],
        });
        let later = inner.chain([&all[..]]).find_map(|block| {
            Some(&block[block.iter().position(|&it| it == definition.statement)? + 1..])
        })?;
        let is_only_read_later = mentions(&all) == mentions(later) + initial + 1;
        (is_only_read_later && !self.assigned_in(later).contains(&slot)).then_some(definition)
    }

    pub fn integer(&self, expr: ExprId) -> Option<i64> {
        match *self.body.kind(expr) {
            ExprKind::Integer(value) => Some(value),
            _ => None,
        }
    }
}

pub(super) fn is_equality_or_order(operator: Operator) -> bool {
    use Operator::{
        Equal, Greater, GreaterEqual, InstanceEqual, InstanceNotEqual, Less, LessEqual, NotEqual,
    };
    matches!(
        operator,
        Equal
            | NotEqual
            | Less
            | LessEqual
            | Greater
            | GreaterEqual
            | InstanceEqual
            | InstanceNotEqual
    )
}
