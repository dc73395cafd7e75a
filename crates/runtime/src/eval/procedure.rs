//! Calls of procedures (13.8), and the built-in ones, INSERT and REMOVE (16).

use expressc_model::BodyId;

use super::Eval;
use super::budget::cost;
use crate::plan::type_labels::TypeLabel;
use crate::plan::{Argument, NodeId, Place};
use crate::{Evaluator, Plan, Value};

impl Evaluator<'_> {
    /// VAR arguments are copied in, and back out when the procedure ends.
    #[inline(never)]
    pub(crate) fn call_procedure(
        &mut self,
        plan: &Plan,
        body: BodyId,
        arguments: &[Argument],
    ) -> Eval<()> {
        let (callee, base) = (self.context.plan(body), self.stack.len());
        let (mut changed, mut has_constructed_value) = (Vec::new(), false);
        let mut labelled = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            let (Argument::Value(value) | Argument::Var(value, _)) = *argument;
            self.push_arguments(plan, &[value])?;
            if let Argument::Var(_, place) = argument {
                changed.push((position, self.resolve_place(plan, place)?));
                let is_its_label =
                    |it: &&TypeLabel| it.parameter as usize == position && it.depth == 0;
                if let Some(label) = callee.type_labels.iter().find(is_its_label) {
                    let value = self.stack[base + position].clone();
                    labelled.push((label.slot, self.empty_value_of(place, &value)?));
                }
            } else {
                let value = self.stack[base + position].clone();
                has_constructed_value |= self.holds_constructed(&value)?;
            }
        }
        let caller = self.open_frame(callee, base)?;
        labelled.into_iter().for_each(|(slot, value)| self.bind_type_label(slot, value));
        // Through a VAR parameter the procedure may change the caller's instances in place. If one
        // also arrives by value, it is copied on the first write instead.
        if !has_constructed_value {
            self.adopt_instances_of(&caller);
        }
        let outcome = self.with_stack(|this| this.run_algorithm(callee));
        let values: Vec<Value> =
            changed.iter().map(|it| std::mem::take(&mut self.stack[base + it.0])).collect();
        self.close_frame(caller);
        outcome?;
        changed
            .into_iter()
            .zip(values)
            .try_for_each(|((_, place), value)| self.assign(&place, value))
    }

    /// Puts `item` after `position`.
    #[inline(never)]
    pub(crate) fn insert(
        &mut self,
        plan: &Plan,
        list: &Place,
        item: NodeId,
        position: NodeId,
    ) -> Eval<()> {
        let list = &self.resolve_place(plan, list)?;
        let (item, position) = (self.eval(plan, item)?, &self.eval(plan, position)?);
        self.change_at(list, &mut |this, list, runtime_type| {
            if [&*list, &item, position].iter().any(|it| it.is_indeterminate()) {
                return Ok(());
            }
            let position = this.list_position("INSERT", list, position, 0)?;
            let item = match this.element_type(runtime_type) {
                Some(element) => this.conform(item.clone(), element, &Value::Indeterminate)?,
                None => item.clone(),
            };
            this.make_mut(list)?.insert(position, item);
            Ok(())
        })
    }

    #[inline(never)]
    pub(crate) fn remove(&mut self, plan: &Plan, list: &Place, position: NodeId) -> Eval<()> {
        let (list, position) = (&self.resolve_place(plan, list)?, &self.eval(plan, position)?);
        self.change_at(list, &mut |this, list, _| {
            if !list.is_indeterminate() && !position.is_indeterminate() {
                let position = this.list_position("REMOVE", list, position, 1)?;
                this.make_mut(list)?.items_mut().remove(position - 1);
            }
            Ok(())
        })
    }

    fn list_position(
        &mut self,
        procedure: &str,
        list: &Value,
        position: &Value,
        least: i64,
    ) -> Eval<usize> {
        let (Some(size), Some(position)) = (self.population.size(list), position.as_integer())
        else {
            return Err(self.fail(format!("{procedure} needs a LIST and an INTEGER position")));
        };
        if !(least..=size as i64).contains(&position) {
            return Err(
                self.fail(format!("{procedure} is given position {position} in a list of {size}"))
            );
        }
        self.charge(cost::scan_memory(size - position as usize))?;
        Ok(position as usize)
    }
}
