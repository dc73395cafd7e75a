//! Names without their letter case (7.1.2).

use std::fmt;

use expressc_source::Span;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use smol_str::{SmolStr, StrExt};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub u32);

#[derive(Debug, Default)]
pub struct Symbols {
    by_text: HashTable<Symbol>,
    texts: Vec<SmolStr>,
}

impl Symbols {
    pub(crate) fn reserve(&mut self, count: usize) {
        self.by_text.reserve(count, |it| hash(&self.texts[it.0 as usize]));
        self.texts.reserve(count);
    }

    pub(crate) fn intern(&mut self, spelling: &SmolStr) -> Symbol {
        let Self { by_text, texts } = self;
        let is_it = |it: &Symbol| texts[it.0 as usize].eq_ignore_ascii_case(spelling);
        match by_text.entry(hash(spelling), is_it, |it| hash(&texts[it.0 as usize])) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                let has_capitals =
                    spelling.bytes().fold(false, |any, it| any | it.is_ascii_uppercase());
                texts.push(if has_capitals {
                    spelling.to_ascii_lowercase_smolstr()
                } else {
                    spelling.clone()
                });
                *entry.insert(Symbol(texts.len() as u32 - 1)).get()
            }
        }
    }

    /// The symbol for `spelling`, if any schema holds that name.
    pub fn find(&self, spelling: &str) -> Option<Symbol> {
        self.by_text
            .find(hash(spelling), |&it| self.text(it).eq_ignore_ascii_case(spelling))
            .copied()
    }

    /// The name in lower case.
    pub fn text(&self, symbol: Symbol) -> &str {
        self.texts.get(symbol.0 as usize).map_or("", SmolStr::as_str)
    }

    pub fn count(&self) -> usize {
        self.texts.len()
    }
}

/// The same in any letter case. It takes eight bytes at a time.
fn hash(spelling: &str) -> u64 {
    const CASE_BITS: u64 = u64::from_le_bytes([0x20; 8]);
    const MIXER: u128 = 0x9E37_79B9_7F4A_7C15;
    let mix = |hash: u64, chunk: &[u8; 8]| {
        let product = u128::from(hash ^ (u64::from_le_bytes(*chunk) | CASE_BITS)) * MIXER;
        product as u64 ^ (product >> 64) as u64
    };
    let bytes = spelling.as_bytes();
    let last = bytes.last_chunk().copied().unwrap_or_else(|| {
        bytes.iter().fold(0, |all: u64, &byte| all << 8 | u64::from(byte)).to_le_bytes()
    });
    mix(bytes.as_chunks().0.iter().fold(0, mix), &last)
}

/// A name as it is spelt where it is declared.
#[derive(Clone, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub text: SmolStr,
    pub span: Span,
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&self.text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_of_any_length_has_one_symbol_in_every_letter_case() {
        let mut symbols = Symbols::default();
        for length in 0..200 {
            let name: String = "aB_9".chars().cycle().take(length).collect();
            assert_eq!(symbols.find(&name), None);
            let symbol = symbols.intern(&name.as_str().into());
            assert_eq!(symbols.intern(&name.to_uppercase().into()), symbol);
            assert_eq!(symbols.find(&name.to_uppercase()), Some(symbol));
            assert_eq!(symbols.text(symbol), name.to_lowercase());
        }
    }
}
