//! LIKE (12.2.5).

use expressc_model::Logical;

use super::Eval;
use super::budget::cost;
use crate::plan::NodeId;
use crate::{Evaluator, Plan};

impl Evaluator<'_> {
    #[inline(never)]
    pub(crate) fn like(
        &mut self,
        plan: &Plan,
        id: NodeId,
        text: NodeId,
        pattern: NodeId,
    ) -> Eval<Logical> {
        self.located(plan, id, |this| {
            let (text, pattern) = (this.eval(plan, text)?, this.eval(plan, pattern)?);
            let (Some(text), Some(pattern)) =
                (this.population.text(&text), this.population.text(&pattern))
            else {
                return this.unknown_or_mismatch(plan, id, &text, &pattern);
            };
            this.charge(cost::like(text.len(), pattern.len()))?;
            Ok(matches(text, pattern).into())
        })
    }
}

#[derive(Clone, Copy)]
enum Item {
    /// One character, or with `!` one that is not of the class.
    One { class: Class, is_negated: bool },
    /// `*`.
    Run,
    /// `&`.
    Rest,
    /// `$`.
    Word,
}

#[derive(Clone, Copy)]
enum Class {
    Letter,
    Capital,
    Digit,
    Any,
    Exactly(char),
}

impl Class {
    fn holds(self, character: char) -> bool {
        match self {
            Self::Letter => character.is_alphabetic(),
            Self::Capital => character.is_uppercase(),
            Self::Digit => character.is_ascii_digit(),
            Self::Any => true,
            Self::Exactly(wanted) => character == wanted,
        }
    }
}

fn items(pattern: &str) -> impl Iterator<Item = Item> {
    let mut characters = pattern.chars();
    std::iter::from_fn(move || {
        let (character, is_negated) = match characters.next()? {
            '!' => characters.next().map_or(('!', false), |next| (next, true)),
            other => (other, false),
        };
        let class = match character {
            '*' if !is_negated => return Some(Item::Run),
            '&' if !is_negated => return Some(Item::Rest),
            '$' if !is_negated => return Some(Item::Word),
            '@' => Class::Letter,
            '^' => Class::Capital,
            '#' => Class::Digit,
            '?' => Class::Any,
            '\\' => Class::Exactly(characters.next().unwrap_or('\\')),
            other => Class::Exactly(other),
        };
        Some(Item::One { class, is_negated })
    })
}

/// `text LIKE pattern`. It follows every way to match at once, so the time is the product of the
/// lengths.
pub fn matches(text: &str, pattern: &str) -> bool {
    let text: Vec<char> = text.chars().collect();
    let mut reached = vec![false; text.len() + 1];
    let mut next = reached.clone();
    reached[0] = true;
    for item in items(pattern) {
        let Some(first) = reached.iter().position(|&it| it) else { return false };
        next.fill(false);
        match item {
            Item::One { class, is_negated } => {
                for (at, &character) in text.iter().enumerate() {
                    next[at + 1] = reached[at] && class.holds(character) != is_negated;
                }
            }
            Item::Run => next[first..].fill(true),
            Item::Rest => next[text.len()] = true,
            // A word may take the space that ends it, or leave it to the pattern.
            Item::Word => {
                let mut is_in_word = false;
                for (at, &character) in text.iter().enumerate() {
                    if character == ' ' && is_in_word {
                        (next[at], next[at + 1]) = (true, true);
                    }
                    is_in_word = character != ' ' && (is_in_word || reached[at]);
                }
                next[text.len()] |= is_in_word;
            }
        }
        std::mem::swap(&mut reached, &mut next);
    }
    reached[text.len()]
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn each_dollar_is_one_word() {
        assert!(matches("hex head bolt", "$$$"));
        assert!(matches("hex bolt", "$ bolt"));
        assert!(!matches("hex head bolt", "$$"));
        assert!(!matches("hex bolt", "$$$"));
    }

    #[test]
    fn many_stars_do_not_backtrack() {
        assert!(!matches(&"a".repeat(2000), &("*a".repeat(200) + "b")));
    }
}
