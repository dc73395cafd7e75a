//! The limits on an evaluation, and what each kind of work costs.
//!
//! Work is counted in *steps*, so that a limit is met at the same point on any machine. A step
//! is about eight simple operations. Only [`cost`] can make a [`Cost`], so every charge is listed
//! there.

use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering;

use expressc_source::words::grouped;

use super::Eval;
use crate::value::memory::live_bytes;
use crate::{Evaluator, FailureKind, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Calls and derived attributes in progress at once.
    pub call_depth: u32,
    /// For one rule on one instance, or one expression. A step is about eight operations.
    pub steps: u64,
    /// The bytes of values that one evaluation may hold.
    pub memory: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { call_depth: 20_000, steps: 50_000_000, memory: 1 << 30 }
    }
}

/// Cancellation and memory are checked once in this many steps.
const STEPS_PER_CHECK: u64 = 4096;

/// With less stack than this left, evaluation moves to a new segment.
const STACK_RED_ZONE: usize = 256 * 1024;
const STACK_SEGMENT: usize = 8 * 1024 * 1024;

/// This much more than a new segment must be free, for other threads and for the report.
const HEADROOM: usize = 8 * STACK_SEGMENT;

/// Work that needs less memory than this is left to the periodic check.
const SMALL_ALLOCATION: usize = 2048;

/// The price of some work.
#[derive(Clone, Copy)]
pub(crate) struct Cost {
    steps: u64,
    /// The memory that it is about to take.
    bytes: usize,
}

/// The cost model. A length of text is in bytes, and that of a BINARY in bits.
pub(crate) mod cost {
    use super::{Cost, STACK_SEGMENT};
    use crate::value::aggregate::ELEMENT_BYTES;

    const fn steps(steps: usize) -> Cost {
        Cost { steps: steps as u64, bytes: 0 }
    }

    const fn allocating(steps: usize, count: usize, bytes_each: usize) -> Cost {
        Cost { steps: steps as u64, bytes: count.saturating_mul(bytes_each) }
    }

    /// One run of a body, of a loop's body or of a QUERY's condition, which has `size` nodes.
    pub const fn nodes(size: u32) -> Cost {
        steps(1 + size as usize / 8)
    }

    pub const NEW_STACK_SEGMENT: Cost = Cost { steps: 1000, bytes: STACK_SEGMENT };

    /// Putting a failure aside, to try the other operand of AND or OR.
    pub const RECOVERY: Cost = steps(50);

    /// Searching `count` frames for the variables of an enclosing algorithm.
    pub const fn search_frames(count: usize) -> Cost {
        steps(count / 16)
    }

    // Aggregates.

    /// Converting one element, or comparing it with one other.
    pub const ELEMENT: Cost = steps(1);

    /// [`ELEMENT`], `count` times.
    pub const fn each(count: usize) -> Cost {
        steps(count)
    }

    pub const fn compare_aggregates(size: usize) -> Cost {
        steps(1 + size / 2)
    }

    /// Making or copying elements.
    pub const fn new_elements(count: usize) -> Cost {
        allocating(count / 4, count, ELEMENT_BYTES)
    }

    /// Hashing elements, or reading the type of each.
    pub const fn visit_elements(count: usize) -> Cost {
        steps(count / 4)
    }

    /// Searching elements one by one.
    pub const fn scan_elements(count: usize) -> Cost {
        steps(count / 8)
    }

    /// Putting an element before `count` others.
    pub const fn prepend(count: usize) -> Cost {
        steps(count / 32)
    }

    /// Moving or comparing elements as plain memory.
    pub const fn scan_memory(count: usize) -> Cost {
        steps(count / 64)
    }

    // Strings and binaries.

    pub const fn copy_text(length: usize) -> Cost {
        allocating(length / 64, length, 1)
    }

    /// The string may double its capacity.
    pub const fn append_text(length: usize) -> Cost {
        allocating(length / 64, length, 2)
    }

    pub const fn copy_literal(length: usize) -> Cost {
        allocating(length / 256, length, 1)
    }

    /// Comparing or counting characters.
    pub const fn scan_text(length: usize) -> Cost {
        steps(length / 256)
    }

    /// Comparing a string with each of `count` others.
    pub const fn search_strings(count: usize, length: usize) -> Cost {
        steps(count * (length + 32) / 256)
    }

    /// VALUE.
    pub const fn parse_text(length: usize) -> Cost {
        steps(length / 64)
    }

    /// Resolving the name of a type or role.
    pub const fn look_up_name(length: usize) -> Cost {
        steps(length / 64)
    }

    /// LIKE takes time for each pair of a character and a part of the pattern, and memory
    /// for each character.
    pub const fn like(length: usize, pattern_length: usize) -> Cost {
        let pairs = (length + 1).saturating_mul(pattern_length + 1);
        allocating(pairs / 16 + length / 64, length, size_of::<char>() + 2 * size_of::<bool>())
    }

    /// FORMAT's second argument.
    pub const fn read_format(length: usize) -> Cost {
        allocating(length / 4, length, 16)
    }

    /// FORMAT's result.
    pub const fn write_format(length: usize) -> Cost {
        allocating(length / 4, length, 1)
    }

    /// Spelling out one string of TYPEOF.
    pub const NEW_TYPE_NAME: Cost = steps(4);

    // Entity instances.

    pub const NEW_INSTANCE: Cost = steps(1);

    /// Copying an instance of the population, to join it or to assign to its attribute.
    pub const COPY_INSTANCE: Cost = steps(4);

    /// The first `||` of two sets of entities, which works out their joint shape.
    pub const NEW_COMBINATION: Cost = steps(5000);

    pub const COMPARE_ATTRIBUTE: Cost = steps(2);

    /// The pairs of instances that `=` has met so far.
    pub const fn hold_instance_pairs(count: usize) -> Cost {
        allocating(0, count, 64)
    }

    /// Looking for constructed instances among `count` values.
    pub const fn search_for_constructed(count: usize) -> Cost {
        steps(1 + count / 32)
    }

    /// Handing a value to the caller.
    pub const fn export(bytes: usize) -> Cost {
        allocating(0, bytes, 1)
    }
}

/// What an evaluator has used, and may still use.
pub(super) struct Budget<'a> {
    pub limits: Limits,
    cancellation: Option<&'a AtomicBool>,
    /// Since the evaluator was made.
    steps: u64,
    /// The value of `steps` past which the limits are checked again.
    next_check: u64,
    /// The value of `steps` past which the running job fails.
    last_step: u64,
    /// What this thread held before the evaluator was made. All else counts against the limit,
    /// so that what earlier jobs have left in the memo cannot pile up.
    bytes_before: usize,
    max_bytes: usize,
    /// The segments of stack that it has added.
    segments: usize,
    /// The addresses at which the stack is known to have room for one more level.
    free_stack: Range<usize>,
}

impl<'a> Budget<'a> {
    pub fn new(limits: Limits, cancellation: Option<&'a AtomicBool>) -> Self {
        Self {
            limits,
            cancellation,
            steps: 0,
            next_check: 0,
            last_step: 0,
            bytes_before: live_bytes(),
            max_bytes: 0,
            segments: 0,
            free_stack: 0..0,
        }
    }

    /// Each job gets the limits anew.
    #[inline]
    pub fn start_job(&mut self) {
        self.free_stack = 0..0;
        self.last_step = self.steps.saturating_add(self.limits.steps);
        self.next_check = self.next_check.min(self.last_step);
        self.max_bytes = self.bytes_before.saturating_add(self.limits.memory);
    }
}

impl Evaluator<'_> {
    pub fn set_limits(&mut self, limits: Limits) {
        self.budget.limits = limits;
    }

    /// All the steps that it has taken.
    #[inline]
    pub fn steps(&self) -> u64 {
        self.budget.steps
    }

    /// Pays for work before it is done, and fails if that passes a limit.
    #[inline(always)]
    pub(crate) fn charge(&mut self, cost: Cost) -> Eval<()> {
        if cost.bytes > SMALL_ALLOCATION {
            self.check_memory(cost.bytes)?;
        }
        self.charge_unchecked(cost);
        self.check_steps()
    }

    /// For code that cannot fail. The next [`Self::charge`] notices a limit that this has passed.
    #[inline(always)]
    pub(crate) fn charge_unchecked(&mut self, cost: Cost) {
        self.budget.steps += cost.steps;
    }

    #[inline(always)]
    pub(crate) fn check_steps(&mut self) -> Eval<()> {
        if self.budget.steps > self.budget.next_check { self.check_limits() } else { Ok(()) }
    }

    /// Fails if one more call would nest too deeply.
    #[inline(always)]
    pub(crate) fn check_call_depth(&mut self) -> Eval<()> {
        let limit = self.budget.limits.call_depth;
        if self.frames.len() > limit as usize {
            let message = format!("its calls nest more than {} deep", grouped(limit.into()));
            return Err(self.fail_as(FailureKind::CallDepth, message));
        }
        Ok(())
    }

    #[cold]
    fn check_limits(&mut self) -> Eval<()> {
        let budget = &mut self.budget;
        if budget.steps > budget.last_step {
            let message = format!("it needs more than {} steps", grouped(budget.limits.steps));
            return Err(self.fail_as(FailureKind::Steps, message));
        }
        if budget.cancellation.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(self.fail_as(FailureKind::Cancelled, "it was cancelled".to_owned()));
        }
        budget.next_check = (budget.steps + STEPS_PER_CHECK).min(budget.last_step);
        self.check_memory(0)
    }

    /// Fails unless `more` bytes fit, even after what was only kept for speed has been dropped.
    fn check_memory(&mut self, more: usize) -> Eval<()> {
        let stack_bytes =
            self.stack.len() * size_of::<Value>() + self.budget.segments * STACK_SEGMENT;
        let other_bytes = more.saturating_add(stack_bytes);
        let max_bytes = self.budget.max_bytes;
        let fits = || live_bytes().saturating_add(other_bytes) <= max_bytes;
        if !fits() {
            self.forget();
        }
        if !fits() {
            self.memo.forget_all();
            let limit = grouped(self.budget.limits.memory as u64);
            let message = format!("it needs more than {limit} bytes of memory");
            return Err(self.fail_as(FailureKind::Memory, message));
        }
        Ok(())
    }

    /// Runs one more level of a recursion, on a new segment of stack if this one is nearly full.
    #[inline]
    pub(crate) fn with_stack<T>(&mut self, level: impl FnOnce(&mut Self) -> Eval<T>) -> Eval<T> {
        let marker = 0u8;
        let here = std::ptr::from_ref(&marker).addr();
        if self.budget.free_stack.contains(&here) || self.measure_stack(here) {
            return level(self);
        }
        self.on_new_segment(level)
    }

    /// Gives whether there is room below the address `here`.
    #[inline(never)]
    fn measure_stack(&mut self, here: usize) -> bool {
        let room = stacker::remaining_stack().unwrap_or(0).saturating_sub(STACK_RED_ZONE);
        self.budget.free_stack = here.saturating_sub(room)..here + 1;
        room > 0
    }

    #[cold]
    fn on_new_segment<T>(&mut self, level: impl FnOnce(&mut Self) -> Eval<T>) -> Eval<T> {
        self.budget.free_stack = 0..0;
        self.reserve_segment()?;
        self.budget.segments += 1;
        let result = stacker::grow(STACK_SEGMENT, || level(self));
        self.budget.segments -= 1;
        self.budget.free_stack = 0..0;
        result
    }

    /// `stacker` aborts if the system refuses the segment, as under `ulimit -v`, so this asks first.
    fn reserve_segment(&mut self) -> Eval<()> {
        self.charge(cost::NEW_STACK_SEGMENT)?;
        match memmap2::MmapMut::map_anon(STACK_SEGMENT + HEADROOM) {
            Ok(_) => Ok(()),
            Err(error) => {
                let message = format!("its calls need more stack than the system gives: {error}");
                Err(self.fail_as(FailureKind::Memory, message))
            }
        }
    }
}
