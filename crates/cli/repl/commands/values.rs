//! `:type`, `:all` and `:usedin`.

use expressc::Value;

use crate::repl::console::PromptError;
use crate::repl::shell::Shell;
use crate::repl::show::{MOST_ROWS, entity_names};

pub fn type_of(shell: &mut Shell, expression: &str) -> Result<(), PromptError> {
    let text = shell.session.type_of(expression)?;
    shell.print(&[shell.console.code(&text)])
}

pub fn all(shell: &mut Shell, expression: &str) -> Result<(), PromptError> {
    let nothing = || PromptError::usage("no value has been shown yet", "write `:all EXPR`");
    let value = match expression {
        "" => shell.last_value.clone().ok_or_else(nothing)?,
        _ => shell.session.evaluate(expression, &shell.interruption)?,
    };
    shell.show_all(&value)
}

pub fn used_in(shell: &mut Shell, argument: &str) -> Result<(), PromptError> {
    let mut users: Vec<_> = super::instance(shell, argument)?.users().collect();
    users.sort_by_key(|it| it.0.id());
    let shown = if shell.console.columns.is_some() { MOST_ROWS } else { usize::MAX };
    let cells = users.iter().take(shown).map(|(user, attribute)| {
        let role = format!("{}.{}", attribute.entity().name(), attribute.name());
        (format!("#{}", user.id()), entity_names(*user), role)
    });
    let cells: Vec<_> = cells.collect();
    let ids = cells.iter().map(|it| it.0.len()).max().unwrap_or(0);
    let entities = cells.iter().map(|it| it.1.len()).max().unwrap_or(0);
    let row = |(id, entity, role): &(String, String, String)| {
        shell.console.code(&format!("{id:ids$}  {entity:entities$}  {role}"))
    };
    let footer = shell.console.columns.map(|_| shell.footer(users.len(), "reference"));
    let lines: Vec<String> = cells.iter().map(row).chain(footer).collect();
    shell.last_value = Some(users.iter().map(|it| Value::from(it.0)).collect());
    shell.print(&lines)
}
