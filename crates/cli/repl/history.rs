//! Where the prompt's history is kept.

use std::path::PathBuf;

/// `None` if `EXPRESSC_HISTORY` is empty, or there is no home.
pub fn path() -> Option<PathBuf> {
    let variable = |name| std::env::var_os(name).map(PathBuf::from);
    if let Some(chosen) = variable("EXPRESSC_HISTORY") {
        return Some(chosen).filter(|it| !it.as_os_str().is_empty());
    }
    let state = variable(if cfg!(windows) { "LOCALAPPDATA" } else { "XDG_STATE_HOME" });
    let state = state
        .filter(|it| it.is_absolute())
        .or_else(|| Some(std::env::home_dir()?.join(".local").join("state")))?;
    Some(state.join("expressc").join("history"))
}
