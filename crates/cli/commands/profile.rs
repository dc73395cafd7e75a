//! `validate --profile`.

use std::fmt::Write;
use std::time::{Duration, Instant};

use expressc::Report;
use expressc::unstable::words::grouped;

const RULES_SHOWN: usize = 20;

/// The time of each phase of one file, in order.
#[derive(Default)]
pub struct Phases(Vec<(&'static str, Duration)>);

pub fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = Instant::now();
    (work(), start.elapsed())
}

fn milliseconds(time: Duration) -> String {
    format!("{:9.1} ms", time.as_secs_f64() * 1000.0)
}

impl Phases {
    pub fn add(&mut self, phase: &'static str, time: Duration) {
        self.0.push((phase, time));
    }

    pub fn time<T>(&mut self, phase: &'static str, work: impl FnOnce() -> T) -> T {
        let (result, time) = timed(work);
        self.add(phase, time);
        result
    }

    pub fn table(&self, file: &str, report: &Report) -> String {
        let mut table = format!("Profile of {}\n", crate::output::printable(file));
        for (phase, time) in &self.0 {
            let _ = writeln!(table, "{}  {phase}", milliseconds(*time));
        }
        table += "The costliest rules, on all threads together. The first to need a shared result pays for it.\n";
        for cost in report.costs().take(RULES_SHOWN) {
            let _ = writeln!(
                table,
                "{}  {:>13} steps  {:>11} ×  {}",
                milliseconds(cost.time()),
                grouped(cost.steps()),
                grouped(cost.evaluations()),
                cost.rule().name()
            );
        }
        table
    }
}
