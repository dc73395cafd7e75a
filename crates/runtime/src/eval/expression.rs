//! Expressions (clause 12): which function gives the value of each kind of node.

use expressc_model::AlgorithmId;

use super::Eval;
use super::budget::cost;
use crate::plan::{Node, NodeId};
use crate::{Evaluator, Plan, Tag, Value};

impl Evaluator<'_> {
    /// The commonest leaves are evaluated here, without a call.
    #[inline(always)]
    pub(crate) fn eval(&mut self, plan: &Plan, id: NodeId) -> Eval {
        match *plan.node(id) {
            Node::Variable(slot) => Ok(self.variable(slot).cheap_clone()),
            Node::Integer(value) => Ok(Value::integer(value)),
            Node::VariableAttribute(slot, key) => self.variable_attribute(slot, key),
            Node::Path(ref path) => self.path(plan, path),
            ref node => self.dispatch(plan, id, node),
        }
    }

    /// Each arm is a leaf or a single call, which keeps this function's stack frame small.
    #[inline(never)]
    fn dispatch(&mut self, plan: &Plan, id: NodeId, node: &Node) -> Eval {
        match *node {
            // Literals (7.5).
            Node::Indeterminate => Ok(Value::Indeterminate),
            Node::Integer(value) => Ok(Value::integer(value)),
            Node::Real(value) => Ok(Value::Real(value, Tag::NONE)),
            Node::Logical(value) => Ok(Value::logical(value)),
            Node::Literal(literal) => Ok(Value::Literal(literal, Tag::NONE)),
            Node::Text(ref text) => self.rare(plan, id, |this| this.text_literal(text)),
            Node::Binary(ref bits) => self.rare(plan, id, |this| this.binary_literal(bits)),

            // References (12.7).
            Node::Variable(slot) => Ok(self.variable(slot).cheap_clone()),
            Node::Outer(algorithm, slot) => {
                self.rare(plan, id, move |this| this.outer_variable(algorithm, slot))
            }
            Node::Constant(constant) => self.rare(plan, id, move |this| this.constant(constant)),
            Node::Item(name, tag) => Ok(Value::Item(name, tag)),
            Node::Extent(entity) => Ok(Value::Extent(entity)),
            Node::InstanceNumber(number) => self.rare(plan, id, move |this| this.numbered(number)),
            Node::Attribute(base, key) => self.attribute_of(plan, base, key),
            Node::Group(base, entity) => self.group(plan, id, base, entity),

            // Operators (12.1 to 12.6).
            Node::Signed(operator, operand) => self.signed(plan, id, operator, operand),
            Node::Arithmetic(operator, operands, left, right) => {
                self.arithmetic(plan, id, operator, operands, (left, right))
            }
            Node::Index(base, index) => self.index(plan, id, base, index),
            Node::Slice(base, from, to) => self.range_index(plan, id, base, (from, to)),
            Node::Query(ref query) => self.query(plan, id, query),
            Node::Not(_)
            | Node::And(..)
            | Node::Or(..)
            | Node::Xor(..)
            | Node::Compare(..)
            | Node::In(..)
            | Node::Like(..)
            | Node::Interval(..) => self.logical_value(plan, id),

            // Calls (12.8, 15).
            Node::Call(body, ref arguments) => self.call_with(plan, id, body, arguments),
            Node::Builtin(function, first, second) => {
                self.builtin(plan, id, function, first, second)
            }
            Node::DeclaredBound(value, ref bound) => self.declared_bound(plan, id, value, bound),
            Node::DeclaredTypes(value, declared) => self.declared_types(plan, id, value, declared),

            // Initializers and constructors (12.9, 9.2.6, 12.10).
            Node::Initializer(ref elements) => {
                self.rare(plan, id, |this| this.initializer(plan, elements))
            }
            Node::Converted(value, ty, conversion) => {
                self.converted(plan, id, value, ty, conversion)
            }
            Node::Construct(shape, ref arguments) => self.construct(plan, id, shape, arguments),
            Node::Combine(left, right) => self.combination_of(plan, id, left, right),

            Node::Error => Err(self.schema_error(plan, plan.node_span(id))),
            Node::StackCheck(inner) => {
                self.rare(plan, id, move |this| this.with_stack(|this| this.eval(plan, inner)))
            }

            // What the rewrites have made. These functions are in `optimized/`.
            Node::VariableAttribute(slot, key) => self.variable_attribute(slot, key),
            Node::Path(ref path) => self.path(plan, path),
            Node::VariableElement(slot, index) => self.variable_element(plan, id, slot, index),
            Node::GroupAttribute(base, entity, key) => {
                self.group_attribute(plan, base, entity, key)
            }
            Node::CompareSize { .. }
            | Node::CompareInteger(..)
            | Node::HasType(..)
            | Node::HasTypeNamed { .. }
            | Node::SameTypes(..) => self.logical_value(plan, id),
            Node::CountTypes(value, ref bits) => self.count_types(plan, value, bits),
            Node::CommonTypes { names, value } => self.common_types(plan, id, names, value),
            Node::UsedIn(value, uses) => self.used_in_known_role(plan, value, uses),
            Node::Count(ref query) => self.count(plan, id, query),
            Node::Empty(kind) => Ok(self.empty(kind)),
            Node::Cached(cache, inner) => self.cached(plan, cache, inner),
            Node::ConstructWhole(shape, ref arguments) => {
                self.construct_whole(plan, id, shape, arguments)
            }
            Node::Move(slot) => Ok(std::mem::take(self.variable_mut(slot))),
            Node::Hoisted(slot, inner) => self.hoisted(plan, slot, inner),
            Node::RecordedTest(ref test) => self.recorded_test(plan, id, test),
            Node::TrackedArgument(slot, argument) => self.tracked_argument(plan, slot, argument),
            Node::FusedCall(owner, ref arguments) => self.fused_call(plan, id, owner, arguments),
            Node::Contributions { owner, collected, may_be_element } => {
                self.contributions(plan, owner, collected, may_be_element)
            }
        }
    }

    /// [`Self::located`] out of line, so that a rare node does not slow the dispatch of the others.
    #[inline(never)]
    fn rare(&mut self, plan: &Plan, id: NodeId, work: impl FnOnce(&mut Self) -> Eval) -> Eval {
        self.located(plan, id, work)
    }

    #[inline(never)]
    fn logical_value(&mut self, plan: &Plan, id: NodeId) -> Eval {
        self.test(plan, id).map(Value::logical)
    }

    fn text_literal(&mut self, text: &str) -> Eval {
        self.charge(cost::copy_literal(text.len()))?;
        Ok(Value::text(text.to_owned(), Tag::NONE))
    }

    fn binary_literal(&mut self, bits: &[bool]) -> Eval {
        self.charge(cost::copy_literal(bits.len()))?;
        Ok(Value::binary(bits.to_vec(), Tag::NONE))
    }

    pub(super) fn outer_variable(&mut self, algorithm: AlgorithmId, slot: u32) -> Eval {
        let base = self.outer_base(algorithm)?;
        Ok(self.stack[base + slot as usize].clone())
    }

    /// `#12`.
    pub(crate) fn numbered(&mut self, number: u64) -> Eval {
        match self.population.document().index_of(number) {
            Some(instance) => Ok(Value::Instance(instance)),
            None => Err(self.fail(format!("there is no instance #{number}"))),
        }
    }
}
