//! The commands that start with `:`.

mod check;
mod describe;
mod load;
mod remove;
mod rules;
mod values;

pub use check::warn_of_faults;
use expressc::Instance;
use expressc::unstable::words::nearest;
pub use load::summary;
pub use rules::rule_completions;

use super::console::{PromptError, TextStyle};
use super::shell::Shell;
use super::show::brief;

/// What follows a command, as far as completion and highlighting care.
#[derive(Clone, Copy, PartialEq)]
pub enum Argument {
    Nothing,
    Paths,
    Expression,
    Rule,
}

struct Command {
    name: &'static str,
    /// In brackets if it may be left out.
    usage: &'static str,
    purpose: &'static str,
    argument: Argument,
    run: fn(&mut Shell, &str) -> Result<(), PromptError>,
}

#[rustfmt::skip]
const COMMANDS: [Command; 13] = {
    use Argument::*;
    [
        Command { name: ":load", usage: "FILE...", argument: Paths, run: load::load,
                  purpose: "Add schemas, or take another data file" },
        Command { name: ":reload", usage: "", argument: Nothing, run: load::reload,
                  purpose: "Read all the files again" },
        Command { name: ":save", usage: "FILE", argument: Paths, run: load::save,
                  purpose: "Write the instances as a Part 21 file" },
        Command { name: ":remove", usage: "#12", argument: Expression, run: remove::remove,
                  purpose: "Remove an instance" },
        Command { name: ":describe", usage: "[NAME]", argument: Expression, run: describe::describe,
                  purpose: "Show a declaration; with no name, what is loaded" },
        Command { name: ":type", usage: "EXPR", argument: Expression, run: values::type_of,
                  purpose: "Show the type of an expression" },
        Command { name: ":all", usage: "[EXPR]", argument: Expression, run: values::all,
                  purpose: "Show a value, or the last one, with nothing cut" },
        Command { name: ":usedin", usage: "#12", argument: Expression, run: values::used_in,
                  purpose: "List the references to an instance" },
        Command { name: ":check", usage: "", argument: Nothing, run: check::check,
                  purpose: "List what is wrong with the schemas" },
        Command { name: ":validate", usage: "[#12 | --all]", argument: Expression, run: rules::validate,
                  purpose: "Check everything, or one instance" },
        Command { name: ":why", usage: "#12 [RULE] | RULE", argument: Rule, run: rules::why,
                  purpose: "Explain a verdict on an instance, or a global rule" },
        Command { name: ":help", usage: "", argument: Nothing, run: help,
                  purpose: "Show this" },
        Command { name: ":quit", usage: "", argument: Nothing, run: quit,
                  purpose: "Leave; so does Ctrl-D" },
    ]
};

const INPUTS: [(&str, &str); 5] = [
    ("SIZEOF(USEDIN(#12, ''))", "An expression; an entity's name is its instances"),
    ("y := 2000", "An assignment, or any other statement"),
    ("FUNCTION f …", "A FUNCTION, PROCEDURE, TYPE, ENTITY or RULE"),
    ("#1=POINT(0.,2.5);", "A record, which adds or replaces an instance"),
    ("Tab, Ctrl-R, Ctrl-C", "Complete, search the history, stop"),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    COMMANDS.iter().map(|it| it.name)
}

/// The first word, and all after the space that follows it.
fn split(line: &str) -> (&str, Option<&str>) {
    let line = line.trim_start();
    line.split_once(char::is_whitespace).map_or((line, None), |(name, rest)| (name, Some(rest)))
}

/// The first command that starts with `word`. So `:re` is `:reload`, and `:rem` is `:remove`.
fn starting(word: &str) -> Option<&'static Command> {
    let word = word.trim_end_matches(';').to_ascii_lowercase();
    COMMANDS.iter().find(|it| word.len() > 1 && it.name.starts_with(&word))
}

/// Whether `line` is a command even amid EXPRESS, where `:n` may be a type or a repetition.
pub fn is_command(line: &str) -> bool {
    names().any(|it| it == split(line).0) || line.trim() == ":q"
}

/// The argument so far, once `line` has a command and a space.
pub fn argument_of(line: &str) -> Option<(Argument, &str)> {
    let (word, rest) = split(line);
    Some((starting(word)?.argument, rest?))
}

pub fn run(shell: &mut Shell, line: &str) -> Result<(), PromptError> {
    let (word, rest) = split(line);
    let Some(command) = starting(word) else {
        let help = match nearest(word, names()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => "`:help` lists them".to_owned(),
        };
        return Err(PromptError::usage(format!("there is no command `{word}`"), help));
    };
    let argument = rest.unwrap_or_default().trim().trim_end_matches(';').trim_end();
    let problem = match (command.usage, argument) {
        ("", "") => None,
        ("", _) => Some("takes no argument"),
        (usage, "") if !usage.starts_with('[') => Some("needs an argument"),
        _ => None,
    };
    match problem {
        None => (command.run)(shell, argument),
        Some(problem) => {
            let Command { name, usage, .. } = command;
            let help = format!("write `{}`", format!("{name} {usage}").trim_end());
            Err(PromptError::usage(format!("`{name}` {problem}"), help))
        }
    }
}

fn help(shell: &mut Shell, _: &str) -> Result<(), PromptError> {
    let row = |left: &str, right: &str| {
        format!("  {}{right}", shell.console.paint(&format!("{left:26}"), TextStyle::Bold))
    };
    let inputs = INPUTS.iter().map(|it| row(it.0, it.1));
    let commands = COMMANDS.iter().map(|it| row(&format!("{} {}", it.name, it.usage), it.purpose));
    let lines: Vec<String> = inputs.chain([String::new()]).chain(commands).collect();
    shell.print(&lines)
}

fn quit(shell: &mut Shell, _: &str) -> Result<(), PromptError> {
    shell.confirm_loss(":quit")?;
    shell.has_quit = true;
    Ok(())
}

/// The instance that `argument` stands for: `#12`, `12`, or any expression.
fn instance<'a>(shell: &'a Shell, argument: &str) -> Result<Instance<'a>, PromptError> {
    let is_number = argument.bytes().all(|it| it.is_ascii_digit());
    let expression = if is_number { format!("#{argument}") } else { argument.to_owned() };
    let value = shell.session.evaluate(&expression, &shell.interruption)?;
    value.as_instance().and_then(|id| shell.session.population().instance(id)).ok_or_else(|| {
        let message = format!(
            "`{argument}` is {}, which is no instance of the population",
            brief(&value, 30, 0)
        );
        PromptError::usage(message, "give one such as `#12`")
    })
}
