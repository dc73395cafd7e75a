//! What the names in a schema's text refer to.

pub(crate) mod qualified;
