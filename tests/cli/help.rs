//! `--help`, `explain` and `completions`.

use expressc::Code;

use crate::scratch::{Scratch, assert_contains};

const COMMANDS: [&str; 7] =
    ["check", "validate", "eval", "fmt", "schemas", "explain", "completions"];

#[test]
fn each_command_has_examples_that_run() {
    let scratch = Scratch::with_example_files();
    for command in COMMANDS {
        let help = scratch.run(&format!("{command} --help")).out;
        let examples: Vec<_> =
            help.lines().filter_map(|line| line.strip_prefix("  expressc ")).collect();
        assert!(
            !examples.is_empty() && examples.iter().all(|it| it.starts_with(command)),
            "{help}"
        );
        for example in examples {
            let outcome = scratch.run(&example.split(" >").next().unwrap().replace('\'', ""));
            assert_eq!(outcome.status, 0, "{example}: {outcome:?}");
        }
    }
}

#[test]
fn the_manual_has_every_option() {
    let scratch = Scratch::new();
    for command in COMMANDS {
        let help = scratch.run(&format!("{command} --help")).out;
        for option in help.split_whitespace().filter(|it| it.starts_with("--") && *it != "--help") {
            assert_contains(include_str!("../../docs/commands.md"), option);
        }
    }
}

#[test]
fn every_shell_gets_a_script_that_knows_the_options() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let outcome = Scratch::new().run(&format!("completions {shell}"));
        assert_eq!(outcome.status, 0);
        assert_contains(&outcome.out, "deny-warnings");
    }
}

#[test]
fn every_code_is_explained_without_markup() {
    let scratch = Scratch::new();
    for code in Code::all() {
        let text = scratch.run(&format!("explain {code}")).out;
        assert!(text.starts_with(code.name()) && text.lines().count() > 4, "{text}");
        assert!(["```", "](", "|---"].iter().all(|markup| !text.contains(markup)), "{text}");
        assert!(
            text.lines().all(|line| line.starts_with("    ") || line.chars().count() <= 100),
            "{text}"
        );
    }
}

#[test]
fn a_link_is_shown_as_a_path() {
    assert_contains(&Scratch::new().run("explain header").out, "docs/part21.md");
}

#[test]
fn without_a_code_each_is_listed_with_what_it_means() {
    let list = Scratch::new().run("explain").out;
    let entries: Vec<_> = list
        .lines()
        .filter_map(|line| line.split_once(' '))
        .filter(|it| !it.0.is_empty())
        .collect();
    assert!(entries.iter().map(|it| it.0).eq(Code::all().map(Code::name)), "{list}");
    assert!(
        entries.iter().all(|it| !it.1.trim().is_empty() && !it.1.contains("An error,")),
        "{list}"
    );
}
