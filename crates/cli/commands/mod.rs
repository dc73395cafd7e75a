//! The commands other than `eval`.

pub mod check;
pub mod completions;
pub mod explain;
mod profile;
pub mod schemas;
pub mod validate;
