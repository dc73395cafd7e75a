//! Runs the bit tests of `plan/optimize/type_tests.rs`.

use expressc_model::{AggregateKind, Logical, Operator};

use crate::eval::Eval;
use crate::eval::budget::cost;
use crate::plan::{Node, NodeId, Operands};
use crate::type_set::TypeBit;
use crate::{Evaluator, Plan, Value};

impl Evaluator<'_> {
    #[inline(never)]
    pub(crate) fn has_type(
        &mut self,
        plan: &Plan,
        value: NodeId,
        bit: Option<TypeBit>,
    ) -> Eval<Logical> {
        if let Node::Variable(slot) = *plan.node(value) {
            return Ok(bit
                .is_some_and(|bit| self.types_of(self.variable(slot)).contains(bit))
                .into());
        }
        let value = self.eval(plan, value)?;
        let has_it = bit.is_some_and(|bit| self.types_of(&value).contains(bit));
        value.discard();
        Ok(has_it.into())
    }

    #[inline(never)]
    pub(crate) fn has_computed_type(
        &mut self,
        plan: &Plan,
        id: NodeId,
        name: NodeId,
        value: NodeId,
    ) -> Eval<Logical> {
        self.located(plan, id, |this| {
            let (name, value) = (this.eval(plan, name)?, this.eval(plan, value)?);
            if name.is_indeterminate() {
                return Ok(Logical::Unknown);
            }
            Ok(this.has_type_named(&name, &value)?.into())
        })
    }

    #[inline(never)]
    pub(crate) fn same_types(
        &mut self,
        plan: &Plan,
        id: NodeId,
        left: NodeId,
        right: NodeId,
    ) -> Eval<Logical> {
        self.located(plan, id, |this| {
            let (left, right) = (this.eval(plan, left)?, this.eval(plan, right)?);
            Ok(this.types_of(&left).bits().eq(this.types_of(&right).bits()).into())
        })
    }

    #[inline(never)]
    pub(crate) fn common_types(
        &mut self,
        plan: &Plan,
        id: NodeId,
        names: NodeId,
        value: NodeId,
    ) -> Eval {
        self.located(plan, id, |this| {
            let (names, value) = (this.eval(plan, names)?, this.eval(plan, value)?);
            if names.is_aggregate() {
                let set = Some(AggregateKind::Set);
                return this.filter(&names, set, |this, name| this.has_type_named(name, &value));
            }
            let types = this.type_names(&value)?;
            this.operate(Operator::Multiply, Operands::ByValues, names, types)
        })
    }

    #[inline(never)]
    pub(crate) fn count_types(&mut self, plan: &Plan, value: NodeId, bits: &[TypeBit]) -> Eval {
        let value = self.eval(plan, value)?;
        let types = self.types_of(&value);
        value.discard();
        Ok(Value::integer(bits.iter().filter(|&&bit| types.contains(bit)).count() as i64))
    }

    /// `name IN TYPEOF(value)`, where `name` is not `?`.
    fn has_type_named(&mut self, name: &Value, value: &Value) -> Eval<bool> {
        let context = self.context;
        let bit = match *name {
            Value::Literal(id, _) => *context
                .literal(id)
                .ty
                .get_or_init(|| context.type_named(&context.literal(id).text)),
            _ => {
                let text = self.population.text(name).unwrap_or_default();
                self.charge(cost::look_up_name(text.len()))?;
                context.type_named(text)
            }
        };
        Ok(bit.is_some_and(|bit| self.types_of(value).contains(bit)))
    }
}
