//! The variables of a prompt, which outlive its schemas and its population.

use expressc_model::Ty;
use expressc_runtime::{Content, Datum};
use expressc_source::with_stack;
use smol_str::SmolStr;

use super::input::words;

type Variable = (SmolStr, Datum);

/// In the order of their first assignment.
#[derive(Debug, Default)]
pub(super) struct Variables(Vec<Variable>);

impl Variables {
    pub fn iter(&self) -> impl Iterator<Item = &Variable> {
        self.0.iter()
    }

    /// Only those that `input` reads are given to it, since another may be large, or hold an
    /// instance or a type that has gone since.
    pub fn needed_by(&self, input: &str) -> Vec<Variable> {
        let words: Vec<&str> = words(input).collect();
        let read = if let [_, ":=", rest @ ..] = &words[..] { rest } else { &words[..] };
        let is_read = |it: &Variable| read.iter().any(|word| word.eq_ignore_ascii_case(&it.0));
        // Two variables may hold the same constructed instance. If the input reads one, it gets
        // them all, so that a change shows in both.
        let may_share = self.iter().any(|it| is_read(it) && is_constructed(&it.1));
        self.iter()
            .filter(|it| is_read(it) || may_share && is_constructed(&it.1))
            .cloned()
            .collect()
    }

    pub fn assign(&mut self, assigned: Vec<Variable>) {
        for (name, datum) in assigned {
            match self.0.iter_mut().find(|it| it.0.eq_ignore_ascii_case(&name)) {
                Some(known) => known.1 = datum,
                None => self.0.push((name, datum)),
            }
        }
    }
}

/// Whether it is, or holds, an instance that a constructor made.
fn is_constructed(datum: &Datum) -> bool {
    match &datum.content {
        Content::Constructed(_) => true,
        Content::Aggregate { items, .. } => with_stack(|| items.iter().any(is_constructed)),
        _ => false,
    }
}

pub(super) fn typed(variables: &[Variable], ty: impl Fn(&Datum) -> Ty) -> Vec<(SmolStr, Ty)> {
    variables.iter().map(|(name, datum)| (name.clone(), ty(datum))).collect()
}
