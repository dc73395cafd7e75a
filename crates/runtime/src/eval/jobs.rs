//! What an evaluator can be asked: a rule's verdict (9.2.2.2, 9.6), an attribute, a call or an
//! expression. Each request is one *job*, which has the limits to itself.

use expressc_model::body::SlotRole;
use expressc_model::{AlgorithmId, Body, Bound, Logical, RuleId};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::transfer::Transfer;
use super::{Eval, Stop};
use crate::{Datum, Evaluator, Failure, Key, Plan, RuntimeTypeId, Value};

impl Evaluator<'_> {
    /// The verdict of an entity's or type's domain rule on `subject`; `?` counts as UNKNOWN.
    #[inline]
    pub fn rule(&mut self, rule: RuleId, subject: Value) -> Result<Logical, Failure> {
        let plan = self.context.plan(self.model[rule].body);
        self.run_job(|this| {
            this.stack.push(subject);
            this.open_frame(plan, 0)?;
            this.test(plan, plan.results[0])
        })
    }

    /// The verdict of each of a global rule's conditions. The statements run once (9.6). A
    /// condition that an erratum has replaced comes with the erratum's statements.
    pub fn global_rule(&mut self, conditions: &[RuleId]) -> Vec<Result<Logical, Failure>> {
        let mut frames = FxHashMap::default();
        let verdict = |&id: &RuleId| {
            let condition = &self.model[id];
            let plan = self.context.plan(condition.body);
            let frame = frames.entry(condition.body).or_insert_with(|| {
                self.run_job(|this| {
                    this.open_frame(plan, 0)?;
                    this.run(plan, &plan.block)?;
                    Ok(std::mem::take(&mut this.stack))
                })
            });
            let frame = frame.clone()?;
            self.run_job(|this| {
                this.stack = frame;
                this.open_frame(plan, 0)?;
                this.test(plan, plan.results[condition.result])
            })
        };
        conditions.iter().map(verdict).collect()
    }

    /// An explicit, derived or inverse attribute of an instance of the population.
    pub fn attribute(&mut self, instance: u32, key: Key) -> Result<Value, Failure> {
        self.run_job(|this| this.instance_attribute(instance, key))
    }

    /// The value of a bound or width in a declaration; `subject` is what SELF means there.
    #[inline]
    pub fn bound(&mut self, bound: Bound, subject: &Value) -> Result<Option<i64>, Failure> {
        match bound {
            Bound::Literal(value) => Ok(Some(value)),
            Bound::Open => Ok(None),
            Bound::Computed(_) => self.run_job(|this| this.bound_value(bound, subject)),
        }
    }

    /// Whether `a :=: b` is TRUE, with the values of SELECTs also of one type.
    pub fn are_one_value(
        &mut self,
        a: &Value,
        b: &Value,
        runtime_type: RuntimeTypeId,
    ) -> Result<bool, Failure> {
        self.run_job(|this| Ok(this.same(a, b)? && this.have_same_choices(a, b, runtime_type)?))
    }

    /// Runs standalone input. `variables` fill its first slots, and come back as it leaves them,
    /// new ones included; an expression gives its value.
    pub fn input(
        &mut self,
        body: &Body,
        plan: &Plan,
        variables: &mut Vec<(SmolStr, Datum)>,
    ) -> Result<Option<Datum>, Failure> {
        self.run_job(|this| {
            let mut transfer = Transfer::default();
            for (_, datum) in variables.iter() {
                let value = this.import(datum, &mut transfer)?;
                this.stack.push(value);
            }
            this.open_frame(plan, 0)?;
            this.frame_start = 0;
            this.run(plan, &plan.block)?;
            let mut transfer = Transfer::default();
            if let Some(&result) = plan.results.first() {
                let value = this.eval(plan, result)?;
                return this.export(&value, &mut transfer).map(Some);
            }
            let bindings =
                body.slots.iter().enumerate().filter(|(_, slot)| slot.role == SlotRole::Binding);
            let exported = bindings.map(|(at, slot)| {
                Ok((slot.name.clone(), this.export(&this.stack[at].clone(), &mut transfer)?))
            });
            *variables = exported.collect::<Eval<_>>()?;
            Ok(None)
        })
    }

    /// Calls a function with as many arguments as it has parameters.
    pub fn function(
        &mut self,
        function: AlgorithmId,
        arguments: &[Datum],
    ) -> Result<Datum, Failure> {
        self.run_job(|this| {
            let mut transfer = Transfer::default();
            for datum in arguments {
                let value = this.import(datum, &mut transfer)?;
                this.stack.push(value);
            }
            let value = this.call(this.model[function].body, 0)?;
            this.export(&value, &mut Transfer::default())
        })
    }

    /// `value` in a form that outlives the evaluator.
    pub fn datum(&mut self, value: &Value) -> Result<Datum, Failure> {
        self.run_job(|this| this.export(value, &mut Transfer::default()))
    }

    #[inline]
    pub(crate) fn run_job<T>(
        &mut self,
        job: impl FnOnce(&mut Self) -> Eval<T>,
    ) -> Result<T, Failure> {
        self.budget.start_job();
        self.base = 0;
        let result = job(self);
        self.drop_from(0);
        self.frames.clear();
        self.masked.clear();
        result.map_err(|Stop| self.take_failure())
    }
}
