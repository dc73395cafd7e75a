//! Finds the members of a tar file, to see whether one is a model.

const BLOCK: usize = 512;
/// Where a member's header has its size, in octal digits.
const SIZE: std::ops::Range<usize> = 124..136;

/// The content of each member; `None` if the file is cut off or damaged.
pub(super) fn members(mut bytes: &[u8]) -> Option<Vec<&[u8]>> {
    let mut members = Vec::new();
    while !bytes.is_empty() {
        let (header, rest) = bytes.split_at_checked(BLOCK)?;
        bytes = rest;
        // Empty blocks end an archive, and another may follow.
        if header.iter().any(|byte| *byte != 0) {
            let digits = std::str::from_utf8(&header[SIZE]).ok()?.trim_matches([' ', '\0']);
            let size = usize::from_str_radix(digits, 8).ok()?;
            members.push(rest.get(..size)?);
            bytes = rest.get(size.next_multiple_of(BLOCK)..)?;
        }
    }
    Some(members)
}
