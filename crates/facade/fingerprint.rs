//! Hashes that recognise a schema, or a part of one.
//!
//! Users' errata hold fingerprints, so how one is computed must never change.

use expressc_syntax::{Scanner, Token};
use sha2::{Digest, Sha256};

/// The hexadecimal digits of the SHA-256 that a fingerprint keeps.
pub(crate) const DIGITS: usize = 16;

/// A hash of tokens. It ignores white space, remarks, and letter case outside strings.
#[derive(Default)]
pub(crate) struct Fingerprint {
    /// Each token, followed by a zero byte.
    tokens: Vec<u8>,
}

impl Fingerprint {
    pub fn of(scanner: Scanner) -> String {
        let mut fingerprint = Self::default();
        fingerprint.add(scanner);
        fingerprint.finish()
    }

    pub fn add(&mut self, scanner: Scanner) {
        for lexeme in scanner.clone().filter(|it| !it.token.is_remark()) {
            let bytes = scanner.slice(lexeme.range).bytes();
            match lexeme.token {
                Token::StringLiteral => {
                    self.tokens.extend(bytes.filter(|it| !b"\r\n".contains(it)))
                }
                _ => self.tokens.extend(bytes.map(|it| it.to_ascii_lowercase())),
            }
            self.tokens.push(0);
        }
    }

    pub fn finish(self) -> String {
        let mut digits = sha256(&self.tokens);
        digits.truncate(DIGITS);
        digits
    }
}

/// In lower-case hexadecimal digits.
pub(crate) fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
