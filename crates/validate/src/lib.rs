//! Checks a population against its schema. Internal to expressc: no stable API.
//!
//! The work is cut into jobs by the size of the population alone, and each job has an evaluator
//! of its own, so the outcome is the same on any number of threads.

mod checks;
mod finding;
mod global;
mod instance;
mod job_results;
mod message;
mod options;
mod retry;
mod run;
mod unique;
mod values;

pub use finding::Finding;
pub use job_results::{RuleCost, Tally};
pub use options::{Options, global_rule_limits};
pub use run::{Outcome, validate};
