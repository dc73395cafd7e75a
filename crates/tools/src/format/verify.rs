//! The check that formatting has lost and changed nothing. It shares only the scanner with the
//! other steps.

use expressc_syntax::{Scanner, is_reserved};

/// The offset in `before` of the first token or remark that is not in its place in `after`.
/// Reserved words may differ in letter case.
pub(super) fn first_difference(before: &str, after: &str) -> Option<u32> {
    let mut written = Scanner::new(after).map(|it| &after[it.range.bytes()]);
    for lexeme in Scanner::new(before) {
        let old = &before[lexeme.range.bytes()];
        let is_same = |new: &str| new == old || new.eq_ignore_ascii_case(old) && is_reserved(old);
        if !written.next().is_some_and(is_same) {
            return Some(lexeme.range.start);
        }
    }
    written.next().map(|_| before.len() as u32)
}

#[cfg(test)]
mod tests {
    use super::first_difference;

    #[test]
    fn only_white_space_and_the_case_of_reserved_words_may_differ() {
        let before = "if sizeof(Pump) (* a  b *) > 1.0 -- c\n then 'x'";
        assert_eq!(
            first_difference(before, "IF SIZEOF (Pump)(* a  b *)>1.0 -- c\nTHEN 'x'\n"),
            None
        );
        let changes = [
            ("Pump", "pump"),
            ("(Pump)", " Pump"),
            ("(* a  b *)", "(* a b *)"),
            ("(* a  b *)", ""),
            ("1.0", "1."),
            ("-- c\n", "-- c"),
            ("'x'", "'X'"),
            ("'x'", ""),
        ];
        for (old, new) in changes {
            let offset = before.find(old).map(|it| it as u32);
            assert_eq!(first_difference(before, &before.replace(old, new)), offset, "{old}");
        }
        assert!(first_difference(before, &format!("{before};")).is_some());
    }
}
