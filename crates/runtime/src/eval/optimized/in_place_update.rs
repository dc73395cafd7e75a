//! Runs `s := s + item` in place; see `plan/optimize/in_place_update.rs`.

use std::rc::Rc;

use expressc_model::Operator;

use super::memo::MANY_ELEMENTS;
use crate::eval::Eval;
use crate::eval::statement::Flow;
use crate::plan::Operands;
use crate::plan::optimize::in_place_update::{AddAll, InPlaceAdd};
use crate::value::aggregate::Descriptor;
use crate::{Evaluator, Plan, Tag, Value};

impl Evaluator<'_> {
    /// An instance or stored string goes straight into an aggregate that only `s` holds. Anything else takes the
    /// usual `+`, but with the value moved out of `s`, so that it is not copied.
    #[inline(never)]
    pub(crate) fn add_in_place(&mut self, plan: &Plan, add: &InPlaceAdd) -> Eval<()> {
        let &InPlaceAdd { slot, runtime_type, kind, item, is_item_first, sum, operands } = add;
        let item = self.eval(plan, item)?;
        let mut whole = std::mem::take(self.variable_mut(slot));
        let owned = match (&mut whole, &item) {
            (
                Value::Aggregate(aggregate, Tag::NONE),
                Value::Instance(_) | Value::StoredText(..),
            ) => Rc::get_mut(aggregate).filter(|it| it.descriptor == Descriptor::of(Some(kind))),
            _ => None,
        };
        if let Some(aggregate) = owned {
            self.add_element(aggregate, item)?;
        } else {
            let (left, right) = if is_item_first { (item, whole) } else { (whole, item) };
            let result = self.operate(Operator::Add, operands, left, right);
            whole = self.at(plan, sum, result)?;
            whole = self.conform(whole, runtime_type, &Value::Indeterminate)?;
        }
        self.variable_mut(slot).set(whole);
        Ok(())
    }

    /// The result of a call such as `bag_to_set(USEDIN(…))` on a few users, with no frame opened. The
    /// argument lies on top of the stack.
    #[inline(always)]
    pub(crate) fn convert_users(&mut self, plan: &Plan) -> Option<Eval> {
        let kind = plan.only_converts_to?;
        let is_few = |it: &mut Value| matches!(*it, Value::Users { len, .. } if (len as usize) < MANY_ELEMENTS);
        let users = self.stack.pop_if(is_few)?;
        Some(self.convert_kind(users, Some(kind)))
    }

    /// One union, if the source holds only instances. Any other element might be an aggregate or `?`.
    #[inline(never)]
    pub(crate) fn add_all(&mut self, plan: &Plan, add: &AddAll) -> Eval<Flow> {
        let (population, source) = (self.population, self.variable(add.source));
        match population.elements(source) {
            Some(elements) if elements.len() == 0 => {}
            Some(elements)
                if population.kind(self.variable(add.slot)) == Some(add.kind)
                    && elements.are_instances() =>
            {
                let (source, whole) = (source.clone(), std::mem::take(self.variable_mut(add.slot)));
                let whole = self.union(whole, source, Operands::Aggregates)?;
                self.variable_mut(add.slot).set(whole);
            }
            _ => return self.run(plan, &[add.written]),
        }
        Ok(Flow::Next)
    }
}
