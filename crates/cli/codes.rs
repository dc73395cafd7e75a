//! The diagnostic codes: their names as arguments, and their sections of the manual.

use expressc::Code;
use expressc::unstable::words::nearest;

use crate::markdown::{plain_text, without_links};

const MANUAL: &str = include_str!("../../docs/diagnostics.md");

/// The manual's section on `code`, without its heading.
fn section(code: Code) -> &'static str {
    let after = MANUAL.split_once(&format!("\n## `{code}`")).map_or("", |(_, after)| after);
    after.split("\n## ").next().unwrap_or_default().trim()
}

/// The first sentence that says more than how serious the code is.
pub fn summary(code: Code) -> String {
    let lines: Vec<&str> = section(code).lines().take_while(|line| !line.is_empty()).collect();
    let paragraph = without_links(&lines.join(" "));
    let is_grade =
        |it: &str| ["An error", "A warning", "A note"].iter().any(|grade| it.starts_with(grade));
    let mut sentences = paragraph.split_inclusive(". ").map(str::trim).enumerate();
    sentences.find(|&(at, it)| at > 0 || !is_grade(it)).map_or("", |it| it.1).to_owned()
}

pub fn explanation(code: Code) -> String {
    plain_text(section(code))
}

pub fn parse(name: &str) -> Result<Code, String> {
    Code::from_name(name).ok_or_else(|| match nearest(name, Code::all().map(Code::name)) {
        Some(near) => format!("there is no such code; did you mean `{near}`?"),
        None => "there is no such code; `expressc explain` lists them".to_owned(),
    })
}
