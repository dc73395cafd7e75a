//! `:load`, `:reload` and `:save`.

use std::path::PathBuf;

use expressc::ErrorKind;
use expressc::unstable::words::{count, quoted_list};

use crate::inputs;
use crate::repl::console::PromptError;
use crate::repl::files::NewFiles;
use crate::repl::shell::Shell;

pub fn load(shell: &mut Shell, argument: &str) -> Result<(), PromptError> {
    let new = shell.files.read_more(&paths(argument)?, &shell.session);
    match new.and_then(|new| change_to(shell, new, &format!(":load {argument}"))) {
        // The library's help suggests command-line options, which cannot be given at the prompt.
        Err(PromptError::Library(error)) if error.kind() == ErrorKind::UnknownSchema => {
            error.diagnostics().iter().for_each(|it| shell.console.draw(it));
            let help = "at the prompt, give the missing schema's file in the same `:load`";
            Err(PromptError::usage("nothing was loaded", help))
        }
        outcome => outcome,
    }
}

pub fn reload(shell: &mut Shell, _: &str) -> Result<(), PromptError> {
    change_to(shell, shell.files.read_again()?, ":reload")
}

pub fn save(shell: &mut Shell, argument: &str) -> Result<(), PromptError> {
    let [path] = &paths(argument)?[..] else {
        return Err(PromptError::usage(
            "`:save` takes one file",
            "put a name with spaces in quotes",
        ));
    };
    if shell.files.has_schema_at(path, &shell.session) {
        let message = format!("`{}` is a schema that is loaded", path.display());
        return Err(PromptError::usage(message, "`:save` writes instances; give it another file"));
    }
    shell.session.save(path)?;
    let instances = count(shell.session.population().len(), "instance");
    shell.console.confirm(&format!("{instances} written to {}", path.display()));
    if shell.session.is_cut_off() {
        let lost = "the file that was read is cut off, and may lack records";
        shell.console.warn(&format!("{lost}; the saved one has a proper end, so it hides that"));
    }
    shell.unsaved.clear();
    Ok(())
}

/// What is loaded, in one line.
pub fn summary(shell: &Shell) -> String {
    let population = shell.session.population();
    let schemas = quoted_list(population.governing_schemas().map(|it| it.name()), "and");
    let instances = count(population.len(), "instance");
    match (shell.files.has_data(), population.is_empty()) {
        (true, _) => format!("{}: {instances} of {schemas}", population.name()),
        (false, false) => format!("{instances} of {schemas}"),
        (false, true) => format!("No data file; in scope: {schemas}"),
    }
}

/// `command` is what the user must repeat if changes would be lost.
fn change_to(shell: &mut Shell, new: NewFiles, command: &str) -> Result<(), PromptError> {
    let replaces_instances = new.replaces_instances();
    if replaces_instances {
        shell.confirm_loss(command)?;
    }
    shell.files.change_to(new, &mut shell.session)?;
    super::warn_of_faults(shell);
    if let Some(unsaved) = shell.unsaved.in_words().filter(|_| replaces_instances) {
        shell.console.warn(&format!("{unsaved}; the changes are dropped"));
        shell.unsaved.clear();
    }
    shell.console.confirm(&summary(shell));
    Ok(())
}

/// Splits at spaces as a shell does, outside quotes. On Windows `\` escapes nothing.
fn paths(argument: &str) -> Result<Vec<PathBuf>, PromptError> {
    let (mut words, mut word, mut quote) = (Vec::new(), String::new(), None);
    let mut characters = argument.chars().chain([' ']);
    while let Some(character) = characters.next() {
        match (character, quote) {
            ('\\', None | Some('"')) if !cfg!(windows) => word.extend(characters.next()),
            ('\'' | '"', None) if word.is_empty() => quote = Some(character),
            _ if quote == Some(character) => quote = None,
            (_, None) if character.is_whitespace() => words.push(std::mem::take(&mut word)),
            _ => word.push(character),
        }
    }
    words.retain(|it| !it.is_empty());
    let expanded = |word: String| {
        let below_home = word.strip_prefix("~/").zip(std::env::home_dir());
        below_home.map(|(rest, home)| home.join(rest)).unwrap_or_else(|| word.into())
    };
    let paths: Vec<PathBuf> = words.into_iter().map(expanded).collect();
    if !word.is_empty() || paths.is_empty() || paths.iter().any(|it| inputs::is_standard_input(it))
    {
        let help = "give a file, in a pair of quotes if its name has spaces";
        return Err(PromptError::usage(format!("`{argument}` is not the name of a file"), help));
    }
    Ok(paths)
}
