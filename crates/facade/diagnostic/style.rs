//! Plain or coloured text.

/// Whether [`Diagnostic::render`](crate::Diagnostic::render) uses colours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// No escape sequences.
    #[default]
    Plain,
    /// ANSI colours.
    Colored,
}
