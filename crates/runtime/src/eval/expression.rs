//! The value of each kind of node.

use expressc_model::Layer;

use super::{Eval, Evaluator};
use crate::aggregate::{Aggregate, ELEMENT_BYTES, Outline};
use crate::plan::{Conversion, Node, NodeId};
use crate::value::Values;
use crate::{Plan, Tag, Value};

impl Evaluator<'_> {
    /// The commonest leaves are settled here, without a call.
    #[inline(always)]
    pub(super) fn eval(&mut self, plan: &Plan, id: NodeId) -> Eval {
        match *plan.node(id) {
            Node::Variable(slot) => Ok(self.variable(slot).share()),
            Node::Integer(value) => Ok(Value::integer(value)),
            Node::VariableAttribute(slot, key) => self.variable_attribute(slot, key),
            ref node => self.eval_common(plan, id, node),
        }
    }

    #[inline(always)]
    pub(super) fn variable(&self, slot: u32) -> &Value {
        &self.stack[self.base + slot as usize]
    }

    #[inline(always)]
    pub(super) fn variable_mut(&mut self, slot: u32) -> &mut Value {
        &mut self.stack[self.base + slot as usize]
    }

    /// Only dispatches: each arm is a leaf or a call of its own, so that it needs no frame.
    #[inline(never)]
    fn eval_common(&mut self, plan: &Plan, id: NodeId, node: &Node) -> Eval {
        match *node {
            Node::Attribute(base, key) => self.attribute_of(plan, base, key),
            Node::VariableElement(slot, index) => self.variable_element(plan, id, slot, index),
            Node::GroupAttribute(base, entity, key) => {
                self.group_attribute(plan, base, entity, key)
            }
            Node::Real(value) => Ok(Value::Real(value, Tag::NONE)),
            Node::Logical(value) => Ok(Value::logical(value)),
            Node::Indeterminate => Ok(Value::Indeterminate),
            Node::Item(name, tag) => Ok(Value::Item(name, tag)),
            Node::Literal(literal) => Ok(Value::Literal(literal, Tag::NONE)),
            Node::Take(slot) => Ok(std::mem::take(self.variable_mut(slot))),
            Node::Extent(entity) => Ok(Value::Extent(entity)),
            Node::Index(base, index) => self.index(plan, id, base, index),
            Node::Arithmetic(operator, reading, left, right) => {
                self.arithmetic(plan, id, operator, reading, (left, right))
            }
            Node::Builtin(function, first, second) => {
                self.builtin(plan, id, function, first, second)
            }
            Node::Call(body, ref arguments) => self.call_with(plan, id, body, arguments),
            Node::Query(ref query) => self.query(plan, id, query),
            Node::Count(ref query) => self.count(plan, id, query),
            Node::UsedIn(value, uses) => self.users_of(plan, value, uses),
            Node::CountTypes(value, ref bits) => self.count_types(plan, value, bits),
            Node::Fixed(number, inner) => self.fixed(plan, number, inner),
            Node::ConstructWhole(shape, ref arguments) => {
                self.construct_whole(plan, id, shape, arguments)
            }
            Node::Hoisted(slot, inner) => self.hoisted(plan, slot, inner),
            Node::Not(_)
            | Node::And(..)
            | Node::Or(..)
            | Node::Xor(..)
            | Node::Compare(..)
            | Node::CompareSize { .. }
            | Node::In(..)
            | Node::Like(..)
            | Node::Interval(..)
            | Node::HasType(..)
            | Node::HasTypeNamed { .. }
            | Node::SameTypes(..) => self.verdict(plan, id),
            _ => self.eval_rare(plan, id, node),
        }
    }

    #[inline(never)]
    fn verdict(&mut self, plan: &Plan, id: NodeId) -> Eval {
        self.test(plan, id).map(Value::logical)
    }

    #[inline(never)]
    fn hoisted(&mut self, plan: &Plan, slot: u32, inner: NodeId) -> Eval {
        if self.variable(slot).is_indeterminate() {
            *self.variable_mut(slot) = self.eval(plan, inner)?;
        }
        Ok(self.variable(slot).share())
    }

    #[inline(never)]
    fn fixed(&mut self, plan: &Plan, number: u32, inner: NodeId) -> Eval {
        if let Some(value) = self.caches.initializers.get(&number) {
            return Ok(value.clone());
        }
        let value = self.eval(plan, inner)?;
        self.caches.initializers.insert(number, value.clone());
        Ok(value)
    }

    #[inline(never)]
    fn eval_rare(&mut self, plan: &Plan, id: NodeId, node: &Node) -> Eval {
        let result = self.rare_value(plan, id, node);
        self.at(plan, id, result)
    }

    fn rare_value(&mut self, plan: &Plan, id: NodeId, node: &Node) -> Eval {
        match *node {
            Node::Converted(value, runtime_type, conversion) => {
                match (self.eval(plan, value)?, conversion) {
                    (value, Conversion::Argument) => self.conform_argument(value, runtime_type),
                    (value, Conversion::Assignment) => {
                        self.conform(value, runtime_type, &Value::Indeterminate)
                    }
                }
            }
            Node::Text(ref text) => {
                self.charge_for(text.len() / 64, 64)?;
                Ok(Value::text(text.to_string(), Tag::NONE))
            }
            Node::Binary(ref bits) => {
                self.charge_for(bits.len() / 64, 64)?;
                Ok(Value::binary(bits.to_vec(), Tag::NONE))
            }
            Node::InstanceNumber(number) => self.numbered(number),
            Node::Outer(algorithm, slot) => {
                self.outer_base(algorithm).map(|base| self.stack[base + slot as usize].clone())
            }
            Node::Constant(constant) => self.constant(constant),
            Node::Group(base, entity) => self.eval(plan, base).map(|base| self.group(base, entity)),
            Node::Slice(base, from, to) => {
                let (base, from, to) =
                    (self.eval(plan, base)?, self.eval(plan, from)?, self.eval(plan, to)?);
                self.slice(plan, id, &base, &from, &to)
            }
            Node::Signed(operator, operand) => {
                self.eval(plan, operand).and_then(|it| self.signed(operator, it))
            }
            Node::Combine(left, right) => {
                let (left, right) = (self.eval(plan, left)?, self.eval(plan, right)?);
                self.combine(left, right)
            }
            Node::Initializer(ref elements) => self.initializer(plan, elements),
            Node::DeclaredBound(value, ref bound) => match self.eval(plan, value)? {
                Value::Indeterminate => Ok(Value::Indeterminate),
                _ => Ok(self
                    .bound_value(**bound, &Value::Indeterminate)?
                    .map(Value::integer)
                    .unwrap_or_default()),
            },
            Node::DeclaredTypes(value, declared) => {
                self.eval(plan, value).and_then(|it| self.declared_type_names(&it, declared))
            }
            Node::Construct(shape, ref arguments) => self.construct(plan, shape, arguments),
            Node::CommonTypes { names, value } => {
                let (names, value) = (self.eval(plan, names)?, self.eval(plan, value)?);
                self.common_types(names, &value)
            }
            Node::Walk(owner, ref arguments) => self.walk(plan, owner, arguments),
            Node::Shares(owner, collected) => {
                self.eval(plan, collected).and_then(|it| self.shares(owner, &it))
            }
            Node::Probe(inner) => self.probe(plan, inner),
            Node::Deep(inner) => self.deeper(|it| it.eval(plan, inner)),
            _ => Err(self.schema_error(plan, plan.node_span(id))),
        }
    }

    pub(super) fn numbered(&mut self, number: u64) -> Eval {
        match self.population.document().index_of(number) {
            Some(instance) => Ok(Value::Instance(instance)),
            None => Err(self.fail(format!("there is no instance #{number}"))),
        }
    }

    fn initializer(&mut self, plan: &Plan, elements: &[(NodeId, Option<NodeId>)]) -> Eval {
        if elements.is_empty() {
            return Ok(self.empty(None));
        }
        let mut items = Values::with_capacity(elements.len());
        for &(value, repetition) in elements {
            let value = self.eval(plan, value)?;
            let Some(repetition) = repetition else {
                items.push(value);
                continue;
            };
            let times = match self.eval(plan, repetition)? {
                Value::Indeterminate => 0,
                times => match times.as_integer().map(usize::try_from) {
                    Some(Ok(times)) => times,
                    _ => {
                        return Err(
                            self.fail("a repetition count must be an integer, and not negative")
                        );
                    }
                },
            };
            self.charge_for(times.saturating_add(items.len()), ELEMENT_BYTES)?;
            items.extend(std::iter::repeat_n(value, times));
        }
        Ok(Aggregate::new(Outline::of(None), items).into_value())
    }

    /// An empty aggregate, shared so that it costs no allocation.
    #[inline]
    pub(super) fn empty(&mut self, kind: Layer) -> Value {
        let place = kind.map_or(0, |kind| kind as usize + 1);
        self.caches.empty[place].get_or_insert_with(|| Aggregate::empty(kind).into_value()).clone()
    }

    #[inline(never)]
    fn index(&mut self, plan: &Plan, id: NodeId, base: NodeId, index: NodeId) -> Eval {
        let (base, index) = (self.eval(plan, base)?, self.eval(plan, index)?);
        match self.element(&base, &index) {
            Some(element) => {
                base.discard();
                index.discard();
                Ok(element)
            }
            None => self.slice(plan, id, &base, &index, &index),
        }
    }

    #[inline(never)]
    fn variable_element(&mut self, plan: &Plan, id: NodeId, slot: u32, index: NodeId) -> Eval {
        let index = self.eval(plan, index)?;
        match self.element(self.variable(slot), &index) {
            Some(element) => {
                index.discard();
                Ok(element)
            }
            None => self.slice(plan, id, &self.variable(slot).clone(), &index, &index),
        }
    }

    /// Nothing unless `base` is an aggregate and `index` an integer.
    #[inline(always)]
    fn element(&self, base: &Value, index: &Value) -> Option<Value> {
        let position = index.as_integer()?.wrapping_sub(self.population.first_index(base));
        Some(self.population.elements(base)?.get(usize::try_from(position).unwrap_or(usize::MAX)))
    }

    /// Characters or bits, counted from 1; `?` unless all of them exist (12.3.1, 12.5.1).
    #[inline(never)]
    fn slice(&mut self, plan: &Plan, id: NodeId, base: &Value, from: &Value, to: &Value) -> Eval {
        if [base, from, to].iter().any(|it| it.is_indeterminate()) {
            return Ok(Value::Indeterminate);
        }
        let (Some(from), Some(to)) = (from.as_integer(), to.as_integer()) else {
            return self.misfit(plan, id);
        };
        let range = (1..=to).contains(&from).then(|| from as usize - 1..to as usize);
        if let Value::Binary(binary, _) = base {
            let bits = range.and_then(|range| binary.bits.get(range));
            self.charge_for(bits.map_or(0, <[bool]>::len) / 8, 8)?;
            return Ok(bits
                .map(|bits| Value::binary(bits.to_vec(), Tag::NONE))
                .unwrap_or_default());
        }
        let Some(text) = self.population.text(base) else { return self.misfit(plan, id) };
        let bytes = range.and_then(|range| character_range(text, range));
        self.charge_for(bytes.as_ref().map_or(text.len(), |bytes| bytes.end) / 16, 16)?;
        Ok(bytes.map(|bytes| Value::text(text[bytes].to_owned(), Tag::NONE)).unwrap_or_default())
    }
}

/// The bytes of some characters, which must be at least one, if `text` has them all.
pub(super) fn character_range(
    text: &str,
    characters: std::ops::Range<usize>,
) -> Option<std::ops::Range<usize>> {
    if text.as_bytes().get(..characters.end)?.is_ascii() {
        return Some(characters);
    }
    let mut starts = text.char_indices().map(|(at, _)| at).chain([text.len()]);
    Some(starts.nth(characters.start)?..starts.nth(characters.len() - 1)?)
}
