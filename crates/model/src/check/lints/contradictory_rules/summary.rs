//! What a rule is like alone. Most rules can be met and share no variable with another, so they
//! are translated and searched once, and not again for each subtype that inherits them.

use smallvec::SmallVec;

use super::solve;
use super::term::Term;
use super::translate::Translator;
use crate::{AttributeId, Model, NamedType};

#[derive(Clone)]
pub(super) struct Summary {
    /// The hashes of the terms that its variables stand for, each once.
    pub terms: SmallVec<[u32; 4]>,
    /// How many formulas it becomes.
    pub size: usize,
    pub is_refuted: bool,
    /// The declarations of SELF's attributes that its translation rests on.
    declarations: SmallVec<[AttributeId; 4]>,
}

impl Summary {
    pub fn of(model: &Model, subject: NamedType, condition: Term) -> Summary {
        let mut translator = Translator::new(model, subject);
        let formula = translator.rule(condition);
        let size = formula.len();
        let mut terms: SmallVec<[u32; 4]> = translator.terms.iter().map(|it| it.hash()).collect();
        terms.sort_unstable();
        terms.dedup();
        Summary {
            terms,
            size,
            is_refuted: solve::unsatisfiable_core(&translator.formulas, &[formula]).is_some(),
            declarations: translator.declarations,
        }
    }

    /// Whether it is also the summary for `heir`, which may have redeclared some attributes.
    pub fn holds_for(&self, model: &Model, heir: NamedType) -> bool {
        let NamedType::Entity(heir) = heir else { return true };
        self.declarations.iter().all(|&it| model.latest_declaration(heir, it) == it)
    }
}
