//! The commands other than `eval`.

pub mod check;
pub mod completions;
pub mod explain;
pub mod fmt;
mod profile;
pub mod schemas;
pub mod validate;
