//! The bytes that are no part of any token.

/// Line breaks and other control characters mean nothing, even inside a token (5.2).
#[inline]
pub(crate) fn is_ignored(byte: u8) -> bool {
    byte < b' '
}

/// The bytes of a token, without the line breaks that may stand in it.
pub(crate) fn significant(token: &[u8]) -> impl Iterator<Item = u8> {
    token.iter().copied().filter(|byte| !is_ignored(*byte))
}
