//! What one run of the parser reads, and how.

/// What the text must be: the start symbol of the grammar.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    File,
    Expression,
    Statements,
    Declarations,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pass {
    /// Reads the text as it stands, and stops at the first syntax error or at any sign that it may
    /// be nested too deeply.
    Quick,
    /// Like `Quick`, and measures the nesting exactly.
    Strict,
    /// Reads it through `repair`, and reports every syntax error.
    Repairing,
}
