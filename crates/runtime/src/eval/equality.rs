//! Value equality and instance equality, `=` and `:=:` (12.2.1, 12.2.2).

use std::cmp::Ordering;
use std::rc::Rc;

use expressc_model::Logical;
use rustc_hash::FxHashMap;

use super::Eval;
use super::budget::cost;
use crate::population::Elements;
use crate::value::hash::identity;
use crate::{Evaluator, Key, RuntimeTypeId, Tag, TypeKind, Value};

/// Which of the two equalities is meant.
pub(crate) enum Equality {
    /// `:=:`.
    Instance,
    /// `=`.
    Value(MetPairs),
}

impl Equality {
    pub fn value() -> Self {
        Self::Value(MetPairs::default())
    }
}

/// Two instances, by [`identity`].
type Pair = (usize, usize);

/// The pairs of instances met so far. One that is still being compared counts as equal, which
/// ends cycles (12.2.1.7).
#[derive(Default)]
pub(crate) struct MetPairs {
    verdicts: FxHashMap<Pair, Logical>,
    /// Those that count as equal, in the order in which they were met.
    assumed: Vec<Pair>,
}

impl MetPairs {
    fn assume(&mut self, pair: Pair) {
        self.verdicts.insert(pair, Logical::True);
        self.assumed.push(pair);
    }

    /// `pair` is not equal after all, and what was found equal since may have rested on it.
    fn refute(&mut self, pair: Pair, verdict: Logical) {
        while let Some(later) = self.assumed.pop().filter(|&it| it != pair) {
            self.verdicts.remove(&later);
        }
        self.verdicts.insert(pair, verdict);
    }
}

impl Evaluator<'_> {
    /// Whether `left :=: right` is TRUE.
    #[inline]
    pub(crate) fn same(&mut self, left: &Value, right: &Value) -> Eval<bool> {
        match (left, right) {
            (Value::Instance(a), Value::Instance(b)) => Ok(a == b),
            _ => Ok(self.equal(left, right, &mut Equality::Instance)? == Logical::True),
        }
    }

    /// Values of different kinds, as a SELECT may hold, are simply unequal.
    pub(crate) fn equal(
        &mut self,
        left: &Value,
        right: &Value,
        equality: &mut Equality,
    ) -> Eval<Logical> {
        Ok(match (left, right) {
            (Value::Indeterminate, _) | (_, Value::Indeterminate) => Logical::Unknown,
            (Value::Instance(a), Value::Instance(b)) if a == b => Logical::True,
            (Value::Item(a, _), Value::Item(b, _)) => (a == b).into(),
            (Value::Text(a, _), Value::Text(b, _)) if Rc::ptr_eq(a, b) => Logical::True,
            (Value::Instance(_) | Value::Constructed(_) | Value::Partial(_), _) => {
                match (identity(left.whole()), identity(right.whole()), equality) {
                    (Some(a), Some(b), Equality::Instance) => (a == b).into(),
                    (Some(a), Some(b), _) if a == b => Logical::True,
                    (Some(a), Some(b), Equality::Value(met))
                        if let Some(&verdict) = met.verdicts.get(&(a, b)) =>
                    {
                        verdict
                    }
                    (Some(a), Some(b), equality) => {
                        self.with_stack(|this| this.equal_instances(left, right, (a, b), equality))?
                    }
                    _ => Logical::False,
                }
            }
            _ if left.is_aggregate() && right.is_aggregate() => {
                self.with_stack(|this| this.equal_aggregates(left, right, equality))?
            }
            _ => {
                let order = self.order(left, right);
                // `order` has charged for long strings, and the caller may compare millions more.
                self.check_steps()?;
                order.is_some_and(Ordering::is_eq).into()
            }
        })
    }

    fn equal_instances(
        &mut self,
        left: &Value,
        right: &Value,
        pair: Pair,
        equality: &mut Equality,
    ) -> Eval<Logical> {
        let (Some(shape), Some(other)) = (self.shape_of(left), self.shape_of(right)) else {
            return Ok(Logical::False);
        };
        let part = |value: &Value| match value {
            Value::Partial(partial) => Some(partial.entity),
            _ => None,
        };
        let entities = match part(left).or(part(right)) {
            Some(entity) if shape.is_a(entity) && other.is_a(entity) => &[entity][..],
            None if shape.entities.len() == other.entities.len()
                && shape.entities.iter().all(|&it| other.is_a(it)) =>
            {
                &shape.entities
            }
            _ => return Ok(Logical::False),
        };
        let are_whole = part(left).or(part(right)).is_none();
        if let (Equality::Value(met), true) = (&mut *equality, are_whole) {
            self.charge(cost::hold_instance_pairs(met.verdicts.len()))?;
            met.assume(pair);
        }
        let (model, mut verdict) = (self.model, Logical::True);
        for attribute in entities.iter().flat_map(|&entity| model.stored_attributes(entity)) {
            self.charge(cost::COMPARE_ATTRIBUTE)?;
            let key = Key::declared(model, attribute);
            let (a, b) = (
                self.attribute_of_value(left.whole().clone(), key)?,
                self.attribute_of_value(right.whole().clone(), key)?,
            );
            verdict = verdict.min(self.equal(&a, &b, equality)?);
            if verdict == Logical::False
                || !self.have_same_choices(&a, &b, model[attribute].ty.into())?
            {
                verdict = Logical::False;
                break;
            }
        }
        if let (Equality::Value(met), true) = (equality, are_whole && verdict != Logical::True) {
            met.refute(pair, verdict);
        }
        Ok(verdict)
    }

    /// Whether two equal values of `runtime_type` also took the same members of its SELECTs.
    pub(crate) fn have_same_choices(
        &mut self,
        left: &Value,
        right: &Value,
        runtime_type: RuntimeTypeId,
    ) -> Eval<bool> {
        let population = self.population;
        match (
            self.context.runtime_type(runtime_type).kind,
            population.elements(left),
            population.elements(right),
        ) {
            (TypeKind::Select(_), ..) => {
                let (a, b) = (population.tag(left), population.tag(right));
                Ok(a == b || a == Tag::NONE || b == Tag::NONE)
            }
            (TypeKind::Aggregate { element, .. }, Some(a), Some(b))
                if !population.descriptor(left).is_unordered() =>
            {
                self.charge(cost::visit_elements(a.len()))?;
                for (a, b) in a.iter().zip(b.iter()) {
                    if !self.with_stack(|this| this.have_same_choices(&a, &b, element))? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            _ => Ok(true),
        }
    }

    fn equal_aggregates(
        &mut self,
        left: &Value,
        right: &Value,
        equality: &mut Equality,
    ) -> Eval<Logical> {
        let population = self.population;
        let (Some(a), Some(b)) = (population.elements(left), population.elements(right)) else {
            return Ok(Logical::False);
        };
        if a.len() != b.len() {
            return Ok(Logical::False);
        }
        self.charge(cost::compare_aggregates(a.len()))?;
        if population.descriptor(left).is_unordered() || population.descriptor(right).is_unordered()
        {
            return self.equal_bags(a, b, equality);
        }
        let mut verdict = Logical::True;
        for (a, b) in a.iter().zip(b.iter()) {
            verdict = verdict.min(self.equal(&a, &b, equality)?);
            if verdict == Logical::False {
                break;
            }
        }
        Ok(verdict)
    }

    /// Pairs off the identical elements by hash, and only the rest one by one.
    fn equal_bags(
        &mut self,
        left: Elements,
        right: Elements,
        equality: &mut Equality,
    ) -> Eval<Logical> {
        let mut multiset = self.multiset(right)?;
        let mut unpaired = Vec::new();
        for item in left.iter() {
            if !self.take_one(&mut multiset, &item)? {
                unpaired.push(item);
            }
        }
        let (mut candidates, mut verdict) = (multiset.into_remaining(), Logical::True);
        for item in unpaired {
            let mut best = Logical::False;
            for at in 0..candidates.len() {
                self.charge(cost::ELEMENT)?;
                best = best.max(self.equal(&item, &candidates[at], equality)?);
                if best == Logical::True {
                    candidates.swap_remove(at);
                    break;
                }
            }
            verdict = verdict.min(best);
            if verdict == Logical::False {
                break;
            }
        }
        Ok(verdict)
    }
}
