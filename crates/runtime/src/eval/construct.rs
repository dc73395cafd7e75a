//! Entity constructors and `||` (9.2.6, 12.10).

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use expressc_model::AttributeId;

use super::Eval;
use super::budget::cost;
use crate::context::ShapeId;
use crate::plan::NodeId;
use crate::value::memory::CountedBytes;
use crate::value::{Constructed, OVERHEAD, Values};
use crate::{Evaluator, Key, Plan, RuntimeTypeId, Shape, Value};

/// How the values of two shapes make up those of a third.
pub(crate) struct Combination {
    shape: ShapeId,
    /// For each value, the operand that it comes from and its offset there.
    sources: Vec<(usize, usize)>,
}

impl Evaluator<'_> {
    #[inline(never)]
    pub(crate) fn construct(
        &mut self,
        plan: &Plan,
        id: NodeId,
        shape: ShapeId,
        arguments: &[(NodeId, RuntimeTypeId)],
    ) -> Eval {
        self.located(plan, id, |this| {
            let mut values = Values::with_capacity(arguments.len());
            for &(argument, runtime_type) in arguments {
                let value = this.eval(plan, argument)?;
                values.push(this.conform_deeply(value, runtime_type, &Value::Indeterminate)?);
            }
            Ok(Value::Constructed(this.new_instance(shape, values)))
        })
    }

    #[inline]
    pub(crate) fn new_instance(&mut self, shape: ShapeId, values: Values) -> Rc<Constructed> {
        self.clock += 1;
        self.charge_unchecked(cost::NEW_INSTANCE);
        let _counted = CountedBytes::new(OVERHEAD + values.len() * size_of::<Value>());
        Rc::new(Constructed {
            shape,
            created_at: Cell::new(self.clock),
            values: RefCell::new(values),
            _counted,
        })
    }

    /// `left || right`.
    #[inline(never)]
    pub(crate) fn combination_of(
        &mut self,
        plan: &Plan,
        id: NodeId,
        left: NodeId,
        right: NodeId,
    ) -> Eval {
        self.located(plan, id, |this| {
            let (left, right) = (this.eval(plan, left)?, this.eval(plan, right)?);
            this.combine(left, right)
        })
    }

    pub(crate) fn combine(&mut self, left: Value, right: Value) -> Eval {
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
        Ok(Value::Constructed(self.new_instance(combination.shape, values.collect())))
    }

    #[cold]
    fn combination(&mut self, ids: (ShapeId, ShapeId)) -> Eval<Rc<Combination>> {
        self.charge(cost::NEW_COMBINATION)?;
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
    pub(crate) fn constructed(&mut self, value: Value) -> Eval<Rc<Constructed>> {
        let mut parts = match (&value, self.shape_of(&value)) {
            (Value::Constructed(constructed), _) => return Ok(constructed.clone()),
            (Value::Partial(partial), _) => vec![partial.entity],
            (_, Some(shape)) => shape.entities.clone(),
            _ => {
                return Err(self.fail(format!(
                    "{} stands where an entity instance is needed",
                    self.kind_in_words(&value)
                )));
            }
        };
        parts.sort_unstable();
        self.charge(cost::COPY_INSTANCE)?;
        let model = self.model;
        let attributes = parts.iter().flat_map(|&part| model.stored_attributes(part));
        let values = attributes
            .map(|it| self.attribute_of_value(value.clone(), Key::declared(model, it)))
            .collect::<Eval<_>>()?;
        Ok(self.new_instance(self.context.shape_of_parts(&parts), values))
    }

    /// Marks the constructed instances in `value`, which is about to be remembered, so that no call
    /// changes them in place. Gives whether there are any.
    pub(crate) fn freeze(&mut self, value: &Value) -> Eval<bool> {
        self.visit_constructed(value, &mut |constructed| constructed.created_at.replace(0) != 0)
    }

    pub(crate) fn holds_constructed(&mut self, value: &Value) -> Eval<bool> {
        self.visit_constructed(value, &mut |_| false)
    }

    /// Whether `value` holds a constructed instance. `enters` is asked of each whether to look
    /// inside it.
    fn visit_constructed(
        &mut self,
        value: &Value,
        enters: &mut impl FnMut(&Constructed) -> bool,
    ) -> Eval<bool> {
        let (inside, mut found) = match value.whole() {
            Value::Constructed(constructed) if enters(constructed) => {
                (&constructed.values.borrow()[..], true)
            }
            Value::Constructed(_) => return Ok(true),
            Value::Aggregate(it, _) if it.may_hold_containers() => (it.items(), false),
            _ => return Ok(false),
        };
        self.charge(cost::search_for_constructed(inside.len()))?;
        for value in inside.iter().filter(|it| it.is_container()) {
            found |= self.with_stack(|this| this.visit_constructed(value, enters))?;
        }
        Ok(found)
    }
}
