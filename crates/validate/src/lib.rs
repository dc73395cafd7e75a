//! Checks a population against its schema. Internal to expressc: no stable API.
//!
//! The work is cut into jobs by the size of the population alone, and each job has an evaluator
//! of its own, so the outcome is the same on any number of threads.

mod checks;
mod finding;
mod follow_on;
mod global;
mod identity;
mod instance;
mod job_results;
mod message;
mod options;
mod retry;
mod run;
mod unique;
mod values;

pub use finding::Finding;
pub use follow_on::{Cause, causes};
pub use identity::{Fingerprinter, KeyValues, Keys};
pub use job_results::{RuleCost, Tally};
pub use options::{Options, global_rule_limits};
pub use run::{Outcome, validate};
