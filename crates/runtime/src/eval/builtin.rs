//! The built-in functions (clause 15).

use std::f64::consts::FRAC_PI_2;

use expressc_model::{AggregateKind, Bound, BuiltinFunction, Logical};

use super::Eval;
use super::budget::cost;
use super::equality::Equality;
use super::format::{Number, format};
use crate::plan::NodeId;
use crate::population::Elements;
use crate::{Evaluator, Plan, Tag, Value};

impl Evaluator<'_> {
    /// EXISTS, SIZEOF and HIINDEX are by far the commonest, and are answered here.
    #[inline(never)]
    pub(crate) fn builtin(
        &mut self,
        plan: &Plan,
        id: NodeId,
        function: BuiltinFunction,
        first: NodeId,
        second: NodeId,
    ) -> Eval {
        let value = self.eval(plan, first)?;
        let known = match (function, self.population.size(&value)) {
            (BuiltinFunction::Exists, _) => Value::logical(!value.is_indeterminate()),
            (BuiltinFunction::SizeOf, Some(size)) => Value::integer(size as i64),
            (BuiltinFunction::HiIndex, Some(size)) => {
                Value::integer(self.population.first_index(&value).saturating_add(size as i64 - 1))
            }
            _ => {
                return self.builtin_on(
                    plan,
                    id,
                    function,
                    value,
                    (first != second).then_some(second),
                );
            }
        };
        value.discard();
        Ok(known)
    }

    #[inline(never)]
    fn builtin_on(
        &mut self,
        plan: &Plan,
        id: NodeId,
        function: BuiltinFunction,
        value: Value,
        second: Option<NodeId>,
    ) -> Eval {
        match (function, second) {
            (BuiltinFunction::Nvl, Some(second)) if value.is_indeterminate() => {
                self.eval(plan, second)
            }
            (BuiltinFunction::Nvl, _) => Ok(value),
            _ => {
                let other =
                    second.map_or(Ok(Value::integer(0)), |second| self.eval(plan, second))?;
                let result = match self.apply_builtin(function, &value, &other) {
                    Some(result) => result,
                    None if value.is_indeterminate() || other.is_indeterminate() => {
                        Ok(Value::Indeterminate)
                    }
                    None => self.type_mismatch(plan, id),
                };
                self.at(plan, id, result)
            }
        }
    }

    /// `None` if an argument is `?` or of the wrong kind.
    #[inline(never)]
    fn apply_builtin(
        &mut self,
        function: BuiltinFunction,
        value: &Value,
        other: &Value,
    ) -> Option<Eval> {
        use BuiltinFunction::*;
        let population = self.population;
        let positive = |it: f64| if it > 0.0 { it } else { f64::NAN };
        let real = match function {
            TypeOf => return Some(self.type_names(value)),
            RolesOf => return Some(self.roles_of(value)),
            UsedIn => return Some(self.used_in_named(value, other)),
            ValueIn | ValueUnique if value.is_indeterminate() || other.is_indeterminate() => {
                return Some(Ok(crate::Value::logical(Logical::Unknown)));
            }
            ValueIn => {
                return Some(
                    self.contains_one_by_one(
                        population.elements(value)?,
                        other,
                        &mut Equality::value(),
                    )
                    .map(crate::Value::logical),
                );
            }
            ValueUnique => {
                return Some(
                    self.is_value_unique(population.elements(value)?).map(crate::Value::logical),
                );
            }
            LoIndex | LoBound | HiBound => return self.bound_or_index(function, value).map(Ok),
            Length => {
                let text = population.text(value)?;
                self.charge_unchecked(cost::scan_text(text.len()));
                return Some(Ok(crate::Value::integer(text.chars().count() as i64)));
            }
            Blength => {
                let crate::Value::Binary(binary, _) = value else { return None };
                return Some(Ok(crate::Value::integer(binary.bits.len() as i64)));
            }
            Odd => return Some(Ok(crate::Value::logical(value.as_integer()? % 2 != 0))),
            Value => return Some(self.number_in(population.text(value)?)),
            Format => return self.formatted(value, population.text(other)?),
            Abs => match *value {
                crate::Value::Integer(integer, _) => {
                    return Some(
                        integer
                            .checked_abs()
                            .map(crate::Value::integer)
                            .ok_or_else(|| self.integer_overflow()),
                    );
                }
                _ => value.as_number()?.abs(),
            },
            Acos => value.as_number()?.acos(),
            Asin => value.as_number()?.asin(),
            // The arctangent of a quotient, within ±π/2: not `atan2` (15.4).
            Atan => match (value.as_number()?, other.as_number()?) {
                (a, 0.0) if a != 0.0 => FRAC_PI_2.copysign(a),
                (a, b) => (a / b).atan(),
            },
            Cos => value.as_number()?.cos(),
            Sin => value.as_number()?.sin(),
            // No REAL is exactly a pole, so one within rounding of it counts.
            Tan => value.as_number().map(|it| {
                if it.cos().abs() <= f64::EPSILON * it.abs().min(1e6) { f64::NAN } else { it.tan() }
            })?,
            Exp => value.as_number()?.exp(),
            Log => positive(value.as_number()?).ln(),
            Log2 => positive(value.as_number()?).log2(),
            Log10 => positive(value.as_number()?).log10(),
            Sqrt => value.as_number()?.sqrt(),
            Exists | SizeOf | HiIndex | Nvl => return None,
        };
        Some(self.real(real))
    }

    fn bound_or_index(&self, function: BuiltinFunction, aggregate: &Value) -> Option<Value> {
        let (size, descriptor) =
            (self.population.size(aggregate)?, self.population.descriptor(aggregate));
        let limit = match function {
            BuiltinFunction::LoIndex => Some(descriptor.first_index()),
            BuiltinFunction::LoBound => Some(descriptor.low),
            _ if descriptor.kind == Some(AggregateKind::Array) => {
                Some(descriptor.low.saturating_add(size as i64 - 1))
            }
            _ => descriptor.max_size.map(i64::from),
        };
        Some(limit.map(Value::integer).unwrap_or_default())
    }

    /// LOBOUND or HIBOUND, where the declaration of `aggregate` gives the `bound`.
    #[inline(never)]
    pub(crate) fn declared_bound(
        &mut self,
        plan: &Plan,
        id: NodeId,
        aggregate: NodeId,
        bound: &Bound,
    ) -> Eval {
        self.located(plan, id, |this| {
            if this.eval(plan, aggregate)?.is_indeterminate() {
                return Ok(Value::Indeterminate);
            }
            Ok(this
                .bound_value(*bound, &Value::Indeterminate)?
                .map(Value::integer)
                .unwrap_or_default())
        })
    }

    fn is_value_unique(&mut self, elements: Elements) -> Eval<Logical> {
        let is_simple = |it: &Value| !it.is_aggregate() && self.shape_of(it).is_none();
        let mut verdict = if elements.iter().any(|it| it.is_indeterminate()) {
            Logical::Unknown
        } else {
            Logical::True
        };
        if elements.iter().all(|it| is_simple(&it)) {
            return Ok(if self.multiset(elements)?.has_repeats() {
                Logical::False
            } else {
                verdict
            });
        }
        for (position, item) in elements.iter().enumerate() {
            self.charge(cost::each(position))?;
            for earlier in elements.iter().take(position) {
                verdict = verdict.min(!self.equal(&earlier, &item, &mut Equality::value())?);
                if verdict == Logical::False {
                    return Ok(verdict);
                }
            }
        }
        Ok(verdict)
    }

    /// An integer or real literal (7.5.2, 7.5.3), which may have a sign; otherwise `?`.
    fn number_in(&mut self, text: &str) -> Eval {
        self.charge(cost::parse_text(text.len()))?;
        let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        match unsigned.split_once('.') {
            None if !unsigned.is_empty() && digits(unsigned) => {
                text.parse().map(Value::integer).map_err(|_| self.integer_overflow())
            }
            Some((whole, _)) if !whole.is_empty() && digits(whole) => {
                self.real(text.parse().unwrap_or(f64::NAN))
            }
            _ => Ok(Value::Indeterminate),
        }
    }

    fn formatted(&mut self, value: &Value, pattern: &str) -> Option<Eval> {
        let number = match *value {
            Value::Integer(integer, _) => Number::Integer(integer),
            _ => Number::Real(value.as_number()?),
        };
        let mut formatted = || {
            self.charge(cost::read_format(pattern.len()))?;
            let Some(text) = format(number, pattern) else { return Ok(Value::Indeterminate) };
            self.charge(cost::write_format(text.len()))?;
            Ok(Value::text(text, Tag::NONE))
        };
        Some(formatted())
    }
}
