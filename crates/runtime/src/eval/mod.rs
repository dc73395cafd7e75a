//! The tree walker.
//!
//! Frames lie on one stack of values. A failure is kept in the evaluator and passed up as the
//! empty [`Stop`], so that a result is no larger than a value.

mod arithmetic;
mod attribute;
mod builtin;
mod call;
mod compare;
mod conform;
mod construct;
mod cycles;
mod duplicate;
mod explain;
mod expression;
mod gather;
mod logic;
mod memo;
mod place;
mod preamble;
mod probe;
mod query;
mod reflection;
mod search;
mod sets;
mod statement;
mod trail;
mod transfer;

use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use explain::{Explanation, Reason};
use expressc_model::{AlgorithmId, Body, Bound, ConstantId, Logical, Model, RuleId, body};
use expressc_source::words::grouped;
use rustc_hash::FxHashMap;

use crate::aggregate::Aggregate;
use crate::context::ShapeId;
use crate::memory::live_bytes;
use crate::plan::{NodeId, StepId};
use crate::{
    Context, Datum, Failure, FailureKind, Key, Limits, Plan, Population, RuntimeTypeId, Value,
};

/// Cancellation and memory are looked at once in so many steps.
const STEPS_PER_CHECK: u64 = 4096;

/// The evaluation has failed; [`Evaluator::failure`] says why.
#[derive(Debug)]
pub(crate) struct Stop;

pub(crate) type Eval<T = Value> = Result<T, Stop>;

pub struct Evaluator<'a> {
    population: &'a Population,
    context: &'a Context,
    model: &'a Model,
    limits: Limits,
    cancellation: Option<&'a AtomicBool>,

    stack: Vec<Value>,
    /// Where the running frame starts.
    base: usize,
    /// The algorithm and base of each frame, for nested algorithms to find their variables.
    frames: Vec<(Option<AlgorithmId>, usize)>,
    /// Constructed instances born before this belong to a caller.
    frame_birth: u64,
    next_birth: u64,
    returned: Value,
    last_return: Option<StepId>,

    /// Since the evaluator was made.
    steps: u64,
    next_check: u64,
    last_step: u64,
    /// What this thread held before the evaluator was made. All else counts against the limit,
    /// so that what earlier jobs have left in the memo cannot pile up.
    others_bytes: usize,
    most_bytes: usize,
    failure: Option<Failure>,

    memo: memo::Memo,
    caches: Caches,
    cycles: cycles::Cycles,
}

/// Values that are costly to make and the same every time.
#[derive(Default)]
struct Caches {
    constants: FxHashMap<ConstantId, Value>,
    initializers: FxHashMap<u32, Value>,
    /// By the address of the named types, and the built-in ones.
    type_names: FxHashMap<(usize, u16), Value>,
    /// Large stored aggregates that have been searched, by first cell.
    searched: FxHashMap<u32, Rc<Aggregate>>,
    combinations: FxHashMap<(ShapeId, ShapeId), Rc<construct::Combination>>,
    /// For each sieve, the keys that it has met, and whether each rules out every element.
    sieves: FxHashMap<u32, Vec<(i64, bool)>>,
    empty: [Option<Value>; 5],
}

impl<'a> Evaluator<'a> {
    pub fn new(
        population: &'a Population,
        limits: Limits,
        cancellation: Option<&'a AtomicBool>,
    ) -> Self {
        Self {
            population,
            context: population.context(),
            model: population.context().model(),
            limits,
            cancellation,
            stack: Vec::with_capacity(256),
            base: 0,
            frames: Vec::new(),
            frame_birth: 0,
            next_birth: 1,
            returned: Value::Indeterminate,
            last_return: None,
            steps: 0,
            next_check: 0,
            last_step: 0,
            others_bytes: live_bytes(),
            most_bytes: 0,
            failure: None,
            memo: memo::Memo::default(),
            caches: Caches::default(),
            cycles: cycles::Cycles::default(),
        }
    }

    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// All the steps that it has taken.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The verdict of an entity's or type's domain rule on `subject`; `?` counts as UNKNOWN.
    #[inline]
    pub fn rule(&mut self, rule: RuleId, subject: Value) -> Result<Logical, Failure> {
        let plan = self.context.plan(self.model[rule].body);
        self.attempt(|it| {
            it.stack.push(subject);
            it.open_frame(plan, 0)?;
            it.test(plan, plan.results[0])
        })
    }

    /// The verdict of each of a global rule's conditions. The statements run once (9.6).
    pub fn global_rule(&mut self, rule: AlgorithmId) -> Vec<Result<Logical, Failure>> {
        let plan = self.context.plan(self.model[rule].body);
        let frame = self.attempt(|it| {
            it.open_frame(plan, 0)?;
            it.run(plan, &plan.block)?;
            Ok(std::mem::take(&mut it.stack))
        });
        let verdict = |&condition: &NodeId| {
            let frame = frame.clone()?;
            self.attempt(|it| {
                it.stack = frame;
                it.open_frame(plan, 0)?;
                it.test(plan, condition)
            })
        };
        plan.results.iter().map(verdict).collect()
    }

    /// An explicit, derived or inverse attribute of an instance of the population.
    pub fn attribute(&mut self, instance: u32, key: Key) -> Result<Value, Failure> {
        self.attempt(|it| it.instance_attribute(instance, key))
    }

    /// The value of a bound or width in a declaration; `subject` is what SELF means there.
    #[inline]
    pub fn bound(&mut self, bound: Bound, subject: &Value) -> Result<Option<i64>, Failure> {
        match bound {
            Bound::Literal(value) => Ok(Some(value)),
            Bound::Open => Ok(None),
            Bound::Computed(_) => self.attempt(|it| it.bound_value(bound, subject)),
        }
    }

    /// Whether `a :=: b` is TRUE, with the values of SELECTs also of one type.
    pub fn are_one_value(
        &mut self,
        a: &Value,
        b: &Value,
        runtime_type: RuntimeTypeId,
    ) -> Result<bool, Failure> {
        self.attempt(|it| Ok(it.same(a, b)? && it.have_same_choices(a, b, runtime_type)?))
    }

    /// Runs lone input. `variables` fill its first slots, and come back as it leaves them, new
    /// ones included; an expression gives its value.
    pub fn input(
        &mut self,
        body: &Body,
        plan: &Plan,
        variables: &mut Vec<(smol_str::SmolStr, Datum)>,
    ) -> Result<Option<Datum>, Failure> {
        self.attempt(|it| {
            let mut transfer = transfer::Transfer::default();
            for (_, datum) in variables.iter() {
                let value = it.import(datum, &mut transfer)?;
                it.stack.push(value);
            }
            it.open_frame(plan, 0)?;
            it.frame_birth = 0;
            it.run(plan, &plan.block)?;
            let mut transfer = transfer::Transfer::default();
            if let Some(&result) = plan.results.first() {
                let value = it.eval(plan, result)?;
                return it.export(&value, &mut transfer).map(Some);
            }
            let bindings = body
                .slots
                .iter()
                .enumerate()
                .filter(|(_, slot)| slot.role == body::SlotRole::Binding);
            let exported = bindings.map(|(at, slot)| {
                Ok((slot.name.clone(), it.export(&it.stack[at].clone(), &mut transfer)?))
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
        self.attempt(|it| {
            let mut transfer = transfer::Transfer::default();
            for datum in arguments {
                let value = it.import(datum, &mut transfer)?;
                it.stack.push(value);
            }
            let value = it.call(it.model[function].body, 0)?;
            it.export(&value, &mut transfer::Transfer::default())
        })
    }

    /// `value` in a form that outlives the evaluator.
    pub fn datum(&mut self, value: &Value) -> Result<Datum, Failure> {
        self.attempt(|it| it.export(value, &mut transfer::Transfer::default()))
    }

    /// Does one whole job, under limits of its own.
    #[inline]
    fn attempt<T>(&mut self, job: impl FnOnce(&mut Self) -> Eval<T>) -> Result<T, Failure> {
        self.last_step = self.steps.saturating_add(self.limits.steps);
        self.next_check = self.next_check.min(self.last_step);
        self.most_bytes = self.others_bytes.saturating_add(self.limits.memory);
        let result = job(self);
        self.stack.clear();
        self.frames.clear();
        result.map_err(|Stop| self.take_failure())
    }

    #[cold]
    fn take_failure(&mut self) -> Failure {
        self.failure.take().unwrap_or(Failure {
            kind: FailureKind::Error,
            message: String::new(),
            span: None,
        })
    }

    #[inline]
    fn charge(&mut self, steps: u64) -> Eval<()> {
        self.steps += steps;
        if self.steps > self.next_check { self.check_limits() } else { Ok(()) }
    }

    /// Charges for handling `count` elements or words of text, before any is made.
    #[inline]
    fn charge_for(&mut self, count: usize, bytes_each: usize) -> Eval<()> {
        if count > 64 {
            self.check_memory(count.saturating_mul(bytes_each))?;
        }
        self.charge(count as u64 / 4)
    }

    #[cold]
    fn check_limits(&mut self) -> Eval<()> {
        if self.steps > self.last_step {
            return Err(self.fail_as(
                FailureKind::Steps,
                format!("it needs more than {} steps", grouped(self.limits.steps)),
            ));
        }
        if self.cancellation.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(self.fail_as(FailureKind::Cancelled, "it was cancelled".to_owned()));
        }
        self.next_check = (self.steps + STEPS_PER_CHECK).min(self.last_step);
        self.check_memory(0)
    }

    fn check_memory(&mut self, more: usize) -> Eval<()> {
        let needed = |it: &Self| {
            live_bytes().saturating_add(more).saturating_add(it.stack.len() * size_of::<Value>())
        };
        if needed(self) > self.most_bytes {
            self.memo.forget();
            self.caches.searched.clear();
        }
        if needed(self) > self.most_bytes {
            self.memo.forget_all();
            let message = format!(
                "it needs more than {} bytes of memory",
                grouped(self.limits.memory as u64)
            );
            return Err(self.fail_as(FailureKind::Memory, message));
        }
        Ok(())
    }

    /// Runs one more level of a walk over a tall tree or a deep value.
    #[inline]
    fn deeper<T>(&mut self, level: impl FnOnce(&mut Self) -> Eval<T>) -> Eval<T> {
        const RED_ZONE: usize = 256 * 1024;
        const SEGMENT: usize = 8 * 1024 * 1024;
        if stacker::remaining_stack().is_some_and(|left| left > RED_ZONE) {
            return level(self);
        }
        // A new segment counts as memory, and takes as long as this many steps.
        self.check_memory(SEGMENT)?;
        self.charge(1000)?;
        let _segment = crate::memory::Weight::new(SEGMENT);
        stacker::grow(SEGMENT, || level(self))
    }

    #[cold]
    fn fail_as(&mut self, kind: FailureKind, message: String) -> Stop {
        self.failure = Some(Failure { kind, message, span: None });
        Stop
    }

    #[cold]
    fn fail(&mut self, message: impl Into<String>) -> Stop {
        self.fail_as(FailureKind::Error, message.into())
    }

    /// Places the failure at `span`, unless something inside it has been named already.
    #[cold]
    fn place_failure(&mut self, span: expressc_source::Span) -> Stop {
        if let Some(failure) = &mut self.failure {
            failure.span.get_or_insert(span);
        }
        Stop
    }

    /// Places a failure of `result` at the node `id`.
    #[inline]
    fn at<T>(&mut self, plan: &Plan, id: NodeId, result: Eval<T>) -> Eval<T> {
        result.map_err(|Stop| self.place_failure(plan.node_span(id)))
    }

    /// Whether the failure leaves the evaluation able to go on along another path.
    fn can_go_on(&self) -> bool {
        self.failure
            .as_ref()
            .is_some_and(|it| matches!(it.kind, FailureKind::Error | FailureKind::CallDepth))
    }

    /// The value of an operation on the wrong sort of value. A SELECT may rightly hold one, which
    /// gives `?`; but where `check` finds an error, the rule was not evaluated.
    #[cold]
    fn misfit(&mut self, plan: &Plan, id: NodeId) -> Eval {
        match plan.error_in(plan.node_span(id)) {
            Some(_) => Err(self.schema_error(plan, plan.node_span(id))),
            None => Ok(Value::Indeterminate),
        }
    }

    #[cold]
    fn schema_error(&mut self, plan: &Plan, span: expressc_source::Span) -> Stop {
        self.fail(match plan.error_in(span) {
            Some(message) => format!("the schema has an error: {message}"),
            None => "the schema has an error here".to_owned(),
        });
        self.place_failure(span)
    }

    /// "a STRING", for messages.
    fn sort_of(&self, value: &Value) -> &'static str {
        match value {
            Value::Indeterminate => "`?`",
            Value::Logical(..) => "a LOGICAL",
            Value::Integer(..) => "an INTEGER",
            Value::Real(..) => "a REAL",
            Value::Item(..) => "an enumeration item",
            Value::StoredText(..) | Value::Literal(..) | Value::Text(..) => "a STRING",
            Value::Binary(..) => "a BINARY",
            Value::Instance(_) | Value::Constructed(_) | Value::Partial(_) => "an entity instance",
            Value::Stored { .. }
            | Value::Users { .. }
            | Value::Extent(_)
            | Value::Aggregate(..) => "an aggregate",
        }
    }
}
