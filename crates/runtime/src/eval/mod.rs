//! The evaluator: EXPRESS as ISO 10303-11 defines it, with a file for each clause.
//!
//! Start at `expression.rs`, which has one line for each kind of expression, and at `statement.rs`.
//! `docs/architecture.md` has the table from clause to file. What only makes evaluation faster is
//! in `optimized/`.

mod aggregate_operators;
mod arithmetic;
mod assignment;
mod attribute;
mod attribute_type;
pub(crate) mod budget;
mod builtin;
mod call;
pub(crate) mod compare;
mod conform;
mod constant;
mod construct;
mod elements;
pub(crate) mod equality;
mod expression;
mod failure;
mod format;
mod frame;
mod index;
mod initializer;
mod jobs;
pub(crate) mod like;
mod logic;
mod membership;
mod operands;
pub(crate) mod optimized;
mod procedure;
mod query;
mod repeat;
pub(crate) mod statement;
mod transfer;
mod type_label;
mod type_of;
mod used_in;

use std::sync::atomic::AtomicBool;

use expressc_model::{AlgorithmId, ConstantId, Model};
use rustc_hash::FxHashMap;

use self::budget::Budget;
use self::optimized::Caches;
use self::optimized::memo_table::Memo;
use self::optimized::read_set_table::ReadSets;
use crate::plan::StatementId;
use crate::value::cycles::Cycles;
use crate::{Context, Failure, Limits, Population, Value};

/// The evaluation has failed; [`Evaluator::failure`] says why.
#[derive(Debug)]
pub(crate) struct Stop;

pub(crate) type Eval<T = Value> = Result<T, Stop>;

pub struct Evaluator<'a> {
    pub(crate) population: &'a Population,
    pub(crate) context: &'a Context,
    pub(crate) model: &'a Model,

    /// The variables of all the running frames.
    pub(crate) stack: Vec<Value>,
    /// Where the innermost frame starts on the stack.
    pub(crate) base: usize,
    /// The algorithm and base of each frame, for nested algorithms to find their variables.
    frames: Vec<(Option<AlgorithmId>, usize)>,
    /// Counts the instances that have been constructed.
    clock: u64,
    /// The clock when the innermost frame was opened. An older instance belongs to a caller.
    frame_start: u64,
    /// The value of the last RETURN, and that statement.
    returned: Value,
    pub(crate) last_return: Option<StatementId>,
    pub(crate) failure: Option<Failure>,

    budget: Budget<'a>,
    /// Each constant is evaluated once, so that its instances are always the same ones.
    constants: FxHashMap<ConstantId, Value>,
    cycles: Cycles,
    memo: Memo,
    read_sets: ReadSets,
    /// Where the masked variables lie on the stack, the outermost frame's first.
    masked: Vec<usize>,
    caches: Caches,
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
            stack: Vec::with_capacity(256),
            base: 0,
            frames: Vec::new(),
            clock: 1,
            frame_start: 0,
            returned: Value::Indeterminate,
            last_return: None,
            failure: None,
            budget: Budget::new(limits, cancellation),
            constants: FxHashMap::default(),
            cycles: Cycles::default(),
            memo: Memo::default(),
            read_sets: ReadSets::default(),
            masked: Vec::new(),
            caches: Caches::default(),
        }
    }
}
