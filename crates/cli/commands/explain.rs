//! `expressc explain`, from the manual's own page.

use std::io::{self, Write};

use expressc::Code;

use crate::codes::{explanation, summary};
use crate::markdown::wrapped;
use crate::output::Output;
use crate::status::Status;

pub fn run(code: Option<Code>) -> io::Result<Status> {
    let mut output = Output::new();
    match code {
        Some(code) => write!(output, "{code}\n\n{}", explanation(code))?,
        None => Code::all().try_for_each(|code| {
            output.write_all(wrapped(&format!("{code:28}"), &summary(code)).as_bytes())
        })?,
    }
    output.flush().map(|()| Status::Clean)
}
