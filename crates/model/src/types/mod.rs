//! The type system (clauses 8 and 9.2): types as declared and as inferred, and how they relate.

pub(crate) mod combination;
pub(crate) mod compatibility;
pub(crate) mod declared;
pub(crate) mod describe;
pub(crate) mod hierarchy;
pub(crate) mod inferred;
pub(crate) mod select;
