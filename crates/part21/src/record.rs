//! Reads one record, and recovers what it can of a damaged one.

use crate::fault::{Expected, Fault};
use crate::parser::{Parsed, Parser};
use crate::recovery;
use crate::scanner::Scanner;
use crate::scanner::starts_statement;
use crate::store::Record;

impl Parser<'_> {
    /// Reads the record at the `#` that the parser stands on, and stops at any damage.
    #[inline]
    pub fn whole_record(&mut self) -> Parsed<Record> {
        let start = self.scanner.at;
        self.instance = None;
        let id = self.label()?;
        self.instance = Some(id);
        self.record_body()?;
        self.expect(b';', Expected::Semicolon)?;
        Ok(self.record(id, start..self.scanner.at, false))
    }

    /// After [`Self::whole_record`] stopped: reports why, moves to the next statement, and gives
    /// what is left of the record if it has a number.
    #[cold]
    pub fn salvage_record(&mut self, start: usize) -> Option<Record> {
        let stop = self.stop;
        let recovery = recovery::recover(self, start);
        let id = self.instance?;
        let lacks_only_semicolon = stop.fault == Fault::Unexpected(Expected::Semicolon)
            && recovery.trusted_until == stop.at
            && (stop.at == self.scanner.bytes.len() || starts_statement(&self.scanner, stop.at));
        if recovery.trusted_until < stop.at {
            self.reread_record(start, recovery.trusted_until);
        }
        Some(self.record(id, start..recovery.end, !lacks_only_semicolon))
    }

    /// Reads the record once more as if the text ended at `end`, to be rid of the values that
    /// were really the text of later records.
    fn reread_record(&mut self, start: usize, end: usize) {
        let shortened = Scanner::new(&self.scanner.bytes[..end], start);
        let scanner = std::mem::replace(&mut self.scanner, shortened);
        let reported = (std::mem::take(&mut self.faults), std::mem::take(&mut self.deviations));
        // It stops again, this time at `end`.
        _ = self.whole_record();
        (self.faults, self.deviations) = reported;
        self.scanner = scanner;
    }
}
