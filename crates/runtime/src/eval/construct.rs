//! Entity constructors and `||` (9.2.6, 12.10).

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use expressc_model::AttributeId;

use super::{Eval, Evaluator};
use crate::context::ShapeId;
use crate::memory::Weight;
use crate::plan::NodeId;
use crate::value::{Constructed, OVERHEAD, Values};
use crate::{Key, Plan, RuntimeTypeId, Shape, Value};

/// How the values of two shapes make up those of a third.
pub(super) struct Combination {
    shape: ShapeId,
    /// For each value, the operand that it comes from and its offset there.
    sources: Vec<(usize, usize)>,
}

impl Evaluator<'_> {
    pub(super) fn construct(
        &mut self,
        plan: &Plan,
        shape: ShapeId,
        arguments: &[(NodeId, RuntimeTypeId)],
    ) -> Eval {
        let mut values = Values::with_capacity(arguments.len());
        for &(argument, runtime_type) in arguments {
            let value = self.eval(plan, argument)?;
            values.push(self.conform(value, runtime_type, &Value::Indeterminate)?);
        }
        Ok(Value::Constructed(self.build(shape, values)))
    }

    #[inline(never)]
    pub(super) fn construct_whole(
        &mut self,
        plan: &Plan,
        id: NodeId,
        shape: ShapeId,
        arguments: &[(NodeId, RuntimeTypeId, u32)],
    ) -> Eval {
        let mut values = Values::new();
        values.resize_with(arguments.len(), Value::default);
        for &(argument, runtime_type, offset) in arguments {
            let value = self
                .eval(plan, argument)
                .and_then(|value| self.conform(value, runtime_type, &Value::Indeterminate));
            values[offset as usize].set(self.at(plan, id, value)?);
        }
        Ok(Value::Constructed(self.build(shape, values)))
    }

    #[inline]
    pub(super) fn build(&mut self, shape: ShapeId, values: Values) -> Rc<Constructed> {
        self.next_birth += 1;
        self.steps += 1;
        let _weight = Weight::new(OVERHEAD + values.len() * size_of::<Value>());
        Rc::new(Constructed {
            shape,
            birth: Cell::new(self.next_birth),
            values: RefCell::new(values),
            _weight,
        })
    }

    pub(super) fn combine(&mut self, left: Value, right: Value) -> Eval {
        if left.is_indeterminate() || right.is_indeterminate() {
            return Ok(Value::Indeterminate);
        }
        let operands = [self.constructed(left)?, self.constructed(right)?];
        let shapes = (operands[0].shape, operands[1].shape);
        let combination = match self.caches.combinations.get(&shapes) {
            Some(combination) => combination.clone(),
            None => self.combination(shapes)?,
        };
        let values = combination
            .sources
            .iter()
            .map(|&(operand, offset)| operands[operand].values.borrow()[offset].clone());
        Ok(Value::Constructed(self.build(combination.shape, values.collect())))
    }

    #[cold]
    fn combination(&mut self, ids: (ShapeId, ShapeId)) -> Eval<Rc<Combination>> {
        self.charge(5000)?;
        let (model, shapes) = (self.model, [ids.0, ids.1].map(|id| self.context.shape(id)));
        let mut parts = [&shapes[0].parts[..], &shapes[1].parts].concat();
        parts.sort_unstable();
        if let Some(pair) = parts.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(self
                .fail(format!("`||` joins two values that both hold `{}`", model[pair[0]].name)));
        }
        let source = |attribute: AttributeId| {
            let offset_in =
                |shape: &Shape| shape.stored.iter().position(|it| it.declarations[0] == attribute);
            shapes
                .iter()
                .enumerate()
                .find_map(|(operand, shape)| Some((operand, offset_in(shape)?)))
        };
        let sources = parts
            .iter()
            .flat_map(|&part| model.stored_attributes(part))
            .filter_map(source)
            .collect();
        let combination =
            Rc::new(Combination { shape: self.context.shape_of_parts(&parts), sources });
        self.caches.combinations.insert(ids, combination.clone());
        Ok(combination)
    }

    /// `value` if a constructor made it, and otherwise a shallow copy.
    pub(super) fn constructed(&mut self, value: Value) -> Eval<Rc<Constructed>> {
        let mut parts = match (&value, self.shape_of(&value)) {
            (Value::Constructed(built), _) => return Ok(built.clone()),
            (Value::Partial(partial), _) => vec![partial.entity],
            (_, Some(shape)) => shape.entities.clone(),
            _ => {
                return Err(self.fail(format!(
                    "{} stands where an entity instance is needed",
                    self.sort_of(&value)
                )));
            }
        };
        parts.sort_unstable();
        self.charge(4)?;
        let model = self.model;
        let attributes = parts.iter().flat_map(|&part| model.stored_attributes(part));
        let values = attributes
            .map(|it| self.other_attribute(value.clone(), Key::declared(model, it)))
            .collect::<Eval<_>>()?;
        Ok(self.build(self.context.shape_of_parts(&parts), values))
    }

    /// Keeps every call from changing the constructed instances in `value`, which is about to be
    /// remembered, and tells whether there are any.
    pub(super) fn freeze(&mut self, value: &Value) -> Eval<bool> {
        self.visit_constructed(value, &mut |built| built.birth.replace(0) != 0)
    }

    pub(super) fn holds_constructed(&mut self, value: &Value) -> Eval<bool> {
        self.visit_constructed(value, &mut |_| false)
    }

    /// Whether there is one. `enters` says whether to look inside it.
    fn visit_constructed(
        &mut self,
        value: &Value,
        enters: &mut impl FnMut(&Constructed) -> bool,
    ) -> Eval<bool> {
        let (inside, mut found) = match value.whole() {
            Value::Constructed(built) if enters(built) => (&built.values.borrow()[..], true),
            Value::Constructed(_) => return Ok(true),
            Value::Aggregate(aggregate, _) => (aggregate.items(), false),
            _ => return Ok(false),
        };
        self.charge(1 + inside.len() as u64 / 32)?;
        for value in inside.iter().filter(|it| it.is_container()) {
            found |= self.deeper(|it| it.visit_constructed(value, enters))?;
        }
        Ok(found)
    }
}
