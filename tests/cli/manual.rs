//! The commands that the README and the manual show give the output that they show.

use std::process::Command;

use crate::scratch::{Outcome, Scratch, expressc};

/// Stands for any number of lines.
const GAP: &str = "…";

/// As a shell splits words that may be in single quotes.
fn words(command: &str) -> Vec<&str> {
    let pieces = command.split('\'').enumerate();
    pieces
        .flat_map(|(at, it)| if at % 2 == 1 { vec![it] } else { it.split_whitespace().collect() })
        .collect()
}

fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((&GAP, rest)) => (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..])),
        Some((line, rest)) => {
            printed.first().is_some_and(|it| it.trim_end() == *line) && matches(rest, &printed[1..])
        }
    }
}

/// `published.rs` runs the commands that download, since they need the corpus.
fn assert_transcripts_hold(page: &str) {
    assert_some_transcripts_hold(page, |it| !it.contains("--fetch"), expressc);
}

pub fn assert_some_transcripts_hold(
    page: &str,
    is_meant: fn(&str) -> bool,
    expressc: impl Fn() -> Command,
) {
    let blocks = page.split("```console\n$ ").skip(1).map(|it| it.split("```").next().unwrap());
    let blocks: Vec<_> = blocks.filter(|it| is_meant(it)).collect();
    assert!(!blocks.is_empty());
    for block in blocks {
        let lines: Vec<&str> = block.lines().collect();
        let arguments = ["cargo run --release -- ", "expressc "]
            .iter()
            .find_map(|it| lines[0].strip_prefix(it));
        let printed = Outcome::of(expressc().args(words(arguments.unwrap()))).out;
        assert!(
            matches(&lines[1..], &printed.lines().collect::<Vec<_>>()),
            "shown:\n{block}\nprinted:\n{printed}"
        );
    }
}

#[test]
fn the_readme_shows_what_is_printed() {
    assert_transcripts_hold(include_str!("../../README.md"));
}

#[test]
fn the_commands_in_the_table_of_the_readme_run() {
    let rows = include_str!("../../README.md").split("\n| `expressc ").skip(1);
    let commands: Vec<_> = rows.map(|row| row.split('`').next().unwrap()).collect();
    assert!(!commands.is_empty());
    for command in commands {
        let outcome = Scratch::with_example_files().run(command);
        assert_eq!((outcome.status, outcome.err.as_str()), (0, ""), "{command}");
    }
}

#[test]
fn the_pages_on_commands_and_reports_show_what_is_printed() {
    assert_transcripts_hold(include_str!("../../docs/commands.md"));
    assert_transcripts_hold(include_str!("../../docs/reports.md"));
}

#[test]
fn the_readme_lists_every_page_of_the_manual() {
    for page in std::fs::read_dir("docs").unwrap() {
        let link = format!("](docs/{}) |", page.unwrap().file_name().display());
        crate::scratch::assert_contains(include_str!("../../README.md"), &link);
    }
}

#[test]
fn the_architecture_lists_every_rewrite_and_only_files_that_exist() {
    let page = include_str!("../../docs/architecture.md");
    let files: Vec<&str> = page.split('`').filter(|it| it.ends_with(".rs")).collect();
    let rewrites = "crates/runtime/src/plan/optimize";
    let folders =
        [".", "crates/model/src", "crates/runtime/src/eval", "crates/tools/src", rewrites];
    for file in &files {
        assert!(folders.iter().any(|it| std::path::Path::new(it).join(file).exists()), "{file}");
    }
    for entry in std::fs::read_dir(rewrites).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        assert!(
            files
                .iter()
                .chain(&["mod.rs", "patterns.rs"])
                .any(|it| it.split('/').next() == Some(&name)),
            "{name}"
        );
    }
}
