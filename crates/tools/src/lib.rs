//! The tools of a schema's author. Internal to expressc: no stable API.
//!
//! Nothing here touches files, the terminal or a protocol.

pub mod format;
pub mod ide;
