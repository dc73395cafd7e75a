//! `:remove`.

use expressc::unstable::words::list;

use crate::repl::console::PromptError;
use crate::repl::shell::Shell;

pub fn remove(shell: &mut Shell, argument: &str) -> Result<(), PromptError> {
    let id = super::instance(shell, argument)?.id();
    let users = shell.session.remove(id);
    shell.unsaved.note_removed(id);
    if users.is_empty() {
        shell.console.confirm(&format!("#{id} removed"));
    } else {
        let verb = if users.len() == 1 { "refers" } else { "refer" };
        let users = list(users.iter().map(|user| format!("#{user}")), "and");
        shell.console.warn(&format!("#{id} is removed, but {users} still {verb} to it"));
    }
    Ok(())
}
