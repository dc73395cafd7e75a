//! Schemas and data with words swapped, repeated or dropped are checked and validated without a
//! panic, and with the same outcome under both strategies.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::engine::{assert_strategies_agree, compile, exchange_file};
use crate::strategies::graphs;
use crate::{case_text, seeded};

#[derive(Clone, Copy, Debug)]
pub enum Edit {
    Drop,
    Insert,
    /// By a word of the same kind, which mostly keeps the syntax sound.
    Replace,
}

pub fn edits() -> impl Strategy<Value = Vec<(Edit, Index, Index)>> {
    let edit =
        prop_oneof![1 => Just(Edit::Drop), 1 => Just(Edit::Insert), 8 => Just(Edit::Replace)];
    vec((edit, any::<Index>(), any::<Index>()), 1..4)
}

pub fn mutated(text: &str, edits: &[(Edit, Index, Index)]) -> String {
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_#".contains(byte);
    let words = text.as_bytes().chunk_by(|a, b| is_in_word(a) && is_in_word(b));
    let mut words: Vec<&[u8]> = words.collect();
    let kind = |word: &[u8]| {
        (
            word[0].is_ascii_lowercase(),
            word[0].is_ascii_uppercase(),
            word[0].is_ascii_digit(),
            word[0] == b'#',
        )
    };
    for (edit, position, source) in edits {
        let positions: Vec<usize> =
            (0..words.len()).filter(|&it| !words[it][0].is_ascii_whitespace()).collect();
        let position = *position.get(&positions);
        match edit {
            Edit::Drop => drop(words.remove(position)),
            Edit::Insert => words.insert(position, words[*source.get(&positions)]),
            Edit::Replace => {
                let alike = words.iter().copied().filter(|it| kind(it) == kind(words[position]));
                let alike: Vec<_> = alike.collect();
                words[position] = alike[source.index(alike.len())];
            }
        }
    }
    String::from_utf8_lossy(&words.concat()).into_owned()
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn schemas(group in select(&["algorithms", "corners", "library", "plant"][..]), edits in edits()) {
        let model = compile(&mutated(&case_text(&format!("{group}/{group}.exp")), &edits));
        prop_assert!(model.check().iter().all(|it| !it.message.is_empty()));
        if model.blocking_errors().is_empty() {
            let data = std::fs::read_to_string(crate::case_folder(group).join("valid.p21"));
            let table = case_text(&format!("{group}/expressions.tsv"));
            let expressions: Vec<&str> = table.lines().filter_map(|it| it.split('\t').nth(1)).collect();
            assert_strategies_agree(&model, &data.unwrap_or_default(), &expressions);
        }
    }

    #[test]
    fn rewritten_patterns(records in graphs(2..8, 2), edits in edits()) {
        let model = compile(&mutated(&case_text("graph.exp"), &edits));
        if model.blocking_errors().is_empty() {
            assert_strategies_agree(&model, &exchange_file("S", &records), &[]);
        }
    }

    #[test]
    fn data(
        (group, file) in select(&[("library", "valid"), ("library", "faults"), ("plant", "rules"), ("plant", "structure")][..]),
        edits in edits(),
    ) {
        let model = compile(&case_text(&format!("{group}/{group}.exp")));
        assert_strategies_agree(&model, &mutated(&case_text(&format!("{group}/{file}.p21")), &edits), &[]);
    }
}
