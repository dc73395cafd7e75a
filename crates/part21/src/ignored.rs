//! The bytes that are no part of any token.

/// Line breaks and other control characters mean nothing, even inside a token (5.2).
#[inline]
pub(crate) fn is_ignored(byte: u8) -> bool {
    byte < b' '
}

/// The bytes that count, out of a token that lines may break.
pub(crate) fn significant(token: &[u8]) -> impl Iterator<Item = u8> {
    token.iter().copied().filter(|byte| !is_ignored(*byte))
}
