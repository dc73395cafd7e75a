//! Order, value equality and instance equality (12.2.1, 12.2.2, 12.6.5).

use std::cmp::Ordering;
use std::rc::Rc;

use expressc_model::{Logical, Operator, Symbol, Underlying};
use rustc_hash::FxHashMap;

use super::{Eval, Evaluator};
use crate::plan::NodeId;
use crate::population::Elements;
use crate::{Key, Plan, RuntimeTypeId, Tag, TypeKind, Value};

/// Which of the two equalities is meant.
pub(super) enum Equality {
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
pub(super) struct MetPairs {
    verdicts: FxHashMap<Pair, Logical>,
    /// Those that count as equal, in the order in which they were met.
    assumed: Vec<Pair>,
}

impl MetPairs {
    const BYTES_EACH: usize = 64;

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

#[inline]
pub(super) fn holds(operator: Operator, order: Ordering) -> bool {
    match operator {
        Operator::Less => order.is_lt(),
        Operator::LessEqual => order.is_le(),
        Operator::Greater => order.is_gt(),
        Operator::GreaterEqual => order.is_ge(),
        Operator::NotEqual | Operator::InstanceNotEqual => order.is_ne(),
        _ => order.is_eq(),
    }
}

/// Exact, though an INTEGER may have more digits than a REAL.
fn compare_mixed(integer: i64, real: f64) -> Option<Ordering> {
    Some(
        (integer as f64).partial_cmp(&real)?.then_with(|| i128::from(integer).cmp(&(real as i128))),
    )
}

impl Evaluator<'_> {
    pub(super) fn compare(
        &mut self,
        plan: &Plan,
        id: NodeId,
        operator: Operator,
        left: &Value,
        right: &Value,
    ) -> Eval<Logical> {
        let result = match operator {
            Operator::Equal => self.equal(left, right, &mut Equality::value()),
            Operator::NotEqual => self.equal(left, right, &mut Equality::value()).map(|it| !it),
            Operator::InstanceEqual => self.equal(left, right, &mut Equality::Instance),
            Operator::InstanceNotEqual => {
                self.equal(left, right, &mut Equality::Instance).map(|it| !it)
            }
            _ => match self.order(left, right) {
                Some(order) => return Ok(holds(operator, order).into()),
                None if operator == Operator::LessEqual
                    && left.is_aggregate()
                    && right.is_aggregate() =>
                {
                    self.is_subset(left, right)
                }
                None if operator == Operator::GreaterEqual
                    && left.is_aggregate()
                    && right.is_aggregate() =>
                {
                    self.is_subset(right, left)
                }
                None => self.unknown_or_misfit(plan, id, left, right),
            },
        };
        self.at(plan, id, result)
    }

    /// Nothing unless both are simple values of one sort.
    #[inline]
    fn order(&mut self, left: &Value, right: &Value) -> Option<Ordering> {
        match (left, right) {
            (Value::Integer(a, _), Value::Integer(b, _)) => Some(a.cmp(b)),
            (Value::Real(a, _), Value::Real(b, _)) => a.partial_cmp(b),
            (Value::Integer(a, _), Value::Real(b, _)) => compare_mixed(*a, *b),
            (Value::Real(a, _), Value::Integer(b, _)) => {
                compare_mixed(*b, *a).map(Ordering::reverse)
            }
            (Value::Logical(a, _), Value::Logical(b, _)) => Some(a.cmp(b)),
            (Value::Item(a, tag), Value::Item(b, other)) => {
                self.item_order(*a, *b, *tag).or_else(|| self.item_order(*a, *b, *other))
            }
            (Value::Binary(a, _), Value::Binary(b, _)) => {
                self.steps += a.bits.len().min(b.bits.len()) as u64 / 256;
                Some(a.bits.cmp(&b.bits))
            }
            _ => {
                let (a, b) = (self.population.text(left)?, self.population.text(right)?);
                self.steps += a.len().min(b.len()) as u64 / 256;
                Some(a.cmp(b))
            }
        }
    }

    fn item_order(&self, a: Symbol, b: Symbol, tag: Tag) -> Option<Ordering> {
        let ty = &self.model[self.model[tag.defined()?].root];
        let Underlying::Enumeration(items) = &ty.underlying else { return None };
        let position = |item| items.iter().position(|it| it.symbol == item);
        (!ty.is_extensible && ty.based_on.is_none()).then_some(position(a)?.cmp(&position(b)?))
    }

    /// Whether `left :=: right` is TRUE.
    #[inline]
    pub(super) fn same(&mut self, left: &Value, right: &Value) -> Eval<bool> {
        match (left, right) {
            (Value::Instance(a), Value::Instance(b)) => Ok(a == b),
            _ => Ok(self.equal(left, right, &mut Equality::Instance)? == Logical::True),
        }
    }

    /// Values of different sorts, as a SELECT may hold, are simply unequal.
    pub(super) fn equal(
        &mut self,
        left: &Value,
        right: &Value,
        equality: &mut Equality,
    ) -> Eval<Logical> {
        Ok(match (left, right) {
            (Value::Indeterminate, _) | (_, Value::Indeterminate) => Logical::Unknown,
            (Value::Instance(a), Value::Instance(b)) if a == b => Logical::True,
            (Value::Item(a, _), Value::Item(b, _)) => (a == b).into(),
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
                        self.deeper(|it| it.equal_instances(left, right, (a, b), equality))?
                    }
                    _ => Logical::False,
                }
            }
            _ if left.is_aggregate() && right.is_aggregate() => {
                self.deeper(|it| it.equal_aggregates(left, right, equality))?
            }
            _ => {
                let order = self.order(left, right);
                // Long strings have added steps, and the caller may go on to millions more.
                self.charge(0)?;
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
            self.check_memory(met.verdicts.len() * MetPairs::BYTES_EACH)?;
            met.assume(pair);
        }
        let (model, mut verdict) = (self.model, Logical::True);
        for attribute in entities.iter().flat_map(|&entity| model.stored_attributes(entity)) {
            self.charge(2)?;
            let key = Key::declared(model, attribute);
            let (a, b) = (
                self.other_attribute(left.whole().clone(), key)?,
                self.other_attribute(right.whole().clone(), key)?,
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

    /// Whether two equal values of `domain` also took the same members of its SELECTs.
    pub(super) fn have_same_choices(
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
                if !population.outline(left).is_unordered() =>
            {
                self.charge_for(a.len(), 0)?;
                for (a, b) in a.iter().zip(b.iter()) {
                    if !self.deeper(|it| it.have_same_choices(&a, &b, element))? {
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
        self.charge(1 + a.len() as u64 / 2)?;
        if population.outline(left).is_unordered() || population.outline(right).is_unordered() {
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
        let mut tally = self.tally(right)?;
        let mut unpaired = Vec::new();
        for item in left.iter() {
            if !self.take_one(&mut tally, &item)? {
                unpaired.push(item);
            }
        }
        let (mut candidates, mut verdict) = (tally.into_remaining(), Logical::True);
        for item in unpaired {
            let mut best = Logical::False;
            for at in 0..candidates.len() {
                self.charge(1)?;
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

    fn is_subset(&mut self, small: &Value, large: &Value) -> Eval<Logical> {
        let population = self.population;
        let (Some(small), Some(large)) = (population.elements(small), population.elements(large))
        else {
            return Ok(Logical::Unknown);
        };
        let mut tally = self.tally(large)?;
        let (mut holes, mut verdict) =
            (large.iter().filter(Value::is_indeterminate).count(), Logical::True);
        for item in small.iter() {
            if !self.take_one(&mut tally, &item)? {
                if !item.is_indeterminate() && holes == 0 {
                    return Ok(Logical::False);
                }
                (holes, verdict) = (holes.saturating_sub(1), Logical::Unknown);
            }
        }
        Ok(verdict)
    }
}

/// A number that only this instance has; addresses are even.
#[inline]
pub(super) fn identity(value: &Value) -> Option<usize> {
    match value {
        Value::Instance(instance) => Some((*instance as usize) << 1 | 1),
        Value::Constructed(built) => Some(Rc::as_ptr(built) as usize),
        _ => None,
    }
}
