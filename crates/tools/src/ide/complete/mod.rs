//! The words that can stand at the cursor, the likeliest first.
//!
//! [`wanted`] tells from the tokens what kind of word the grammar takes, [`candidates`] and
//! [`keywords`] list the words of that kind, and this file ranks them.

mod candidates;
mod keywords;
mod wanted;

use std::borrow::Cow;

use expressc_model::{AlgorithmKind, Declaration, Model, Target, Ty};
use expressc_syntax::Token;
use rustc_hash::FxHashSet;

use super::context::Context;
use super::typing::Surroundings;
use super::{Analysis, Cursor, Kind, Signature, builtins, match_rank};

/// A longer list would take an editor longer to read than to ask again after the next letter.
const MOST: usize = 100;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Completions {
    /// How many bytes before the cursor each one replaces.
    pub typed: usize,
    pub items: Vec<Completion>,
    /// Whether there are more than these.
    pub is_cut_short: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    pub kind: Kind,
    /// Its type or signature.
    pub detail: Option<String>,
}

/// From the likeliest to the least likely.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// An item of the expected enumeration.
    Expected,
    /// A variable, or an attribute that the value is sure to have.
    Near,
    Reserved,
    Declared,
    Remote,
}

struct Candidate<'a> {
    label: Cow<'a, str>,
    kind: Kind,
    rank: Rank,
    target: Option<Target>,
    /// That of its value.
    ty: Option<Ty>,
}

impl<'a> Candidate<'a> {
    fn word(label: impl Into<Cow<'a, str>>, kind: Kind, rank: Rank) -> Self {
        Self { label: label.into(), kind, rank, target: None, ty: None }
    }
}

/// How well a candidate matches what is typed, whether it lacks the expected type, and its rank.
type Order = (u8, bool, Rank);

struct Candidates<'a> {
    model: &'a Model,
    typed: &'a str,
    expected: Option<Ty>,
    found: Vec<(Order, Candidate<'a>)>,
    /// The first candidate with a name hides the others, as an inner declaration does.
    seen: FxHashSet<Cow<'a, str>>,
}

impl<'a> Candidates<'a> {
    fn add_target(&mut self, label: &'a str, target: Target, rank: Rank) {
        let candidate = Candidate::word(label, Kind::of(self.model, target), rank);
        self.add(Candidate {
            target: Some(target),
            ty: value_type(self.model, target),
            ..candidate
        });
    }

    fn add(&mut self, candidate: Candidate<'a>) {
        let Some(closeness) = match_rank(self.typed, &candidate.label) else { return };
        let fits = self
            .expected
            .zip(candidate.ty)
            .is_some_and(|(expected, ty)| ty != Ty::ANY && self.model.may_fit(ty, expected));
        let rank =
            if fits && candidate.kind == Kind::Item { Rank::Expected } else { candidate.rank };
        if self.seen.insert(candidate.label.clone()) {
            self.found.push(((closeness, !fits, rank), candidate));
        }
    }

    fn best(mut self, is_in_string: bool) -> Completions {
        let compare = |a: &(Order, Candidate), b: &(Order, Candidate)| {
            let letters = |it| str::bytes(it).map(|it| it.to_ascii_lowercase());
            a.0.cmp(&b.0).then_with(|| letters(&a.1.label).cmp(letters(&b.1.label)))
        };
        let is_cut_short = self.found.len() > MOST;
        if is_cut_short {
            self.found.select_nth_unstable_by(MOST, compare);
            self.found.truncate(MOST);
        }
        self.found.sort_by(compare);
        self.found.dedup_by(|a, b| a.1.label.eq_ignore_ascii_case(&b.1.label));
        let completion = |(_, it): (Order, Candidate)| Completion {
            detail: detail(self.model, &it),
            label: if is_in_string { it.label.to_ascii_uppercase() } else { it.label.into_owned() },
            kind: it.kind,
        };
        let items = self.found.into_iter().map(completion).collect();
        Completions { typed: self.typed.len(), items, is_cut_short }
    }
}

fn value_type(model: &Model, target: Target) -> Option<Ty> {
    let declared = match target {
        Target::Item(ty, _) => return Some(Ty::defined(ty)),
        Target::Attribute(id) => model[id].ty,
        Target::Declaration(Declaration::Constant(id)) => model[id].ty,
        Target::Declaration(Declaration::Variable(id, slot)) => {
            model[id].variables[slot.index()].ty
        }
        Target::Declaration(Declaration::Algorithm(id)) => match model[id].kind {
            AlgorithmKind::Function { result } => result,
            _ => return None,
        },
        _ => return None,
    };
    Some(model.ty(declared))
}

fn detail(model: &Model, candidate: &Candidate) -> Option<String> {
    match candidate.target {
        Some(Target::Attribute(id)) => {
            let (ty, entity) =
                (model.describe_declared(model[id].ty), &model[model[id].entity].name);
            Some(format!("{ty}, of {entity}"))
        }
        Some(Target::BuiltinFunction(it)) => Some(builtins::of_function(it).label),
        Some(Target::BuiltinProcedure(it)) => Some(builtins::of_procedure(it).label),
        Some(Target::Declaration(it @ Declaration::Algorithm(_))) => {
            Some(Signature::of(model, it)?.label)
        }
        _ => candidate.ty.map(|it| model.describe(it)),
    }
}

impl Analysis {
    /// `None` if the answer needs a declaration that this analysis lacks, as a newer one may not.
    pub fn completions(&self, cursor: Cursor) -> Option<Completions> {
        let model = &*self.model;
        let Some(context) = Context::new(cursor.before).filter(|it| !it.is_in_number) else {
            return Some(Completions::default());
        };
        let here = Surroundings::new(model, cursor, &context);
        let (typed, found, seen) = (context.word, Vec::new(), FxHashSet::default());
        let mut candidates = Candidates { model, typed, expected: None, found, seen };
        let is_before_schema = cursor.resume_point == 0
            && context.schema.is_none()
            && context.declarations.is_empty()
            && context.phrase.is_empty();
        let keywords = match (&here, &context.string) {
            (_, None) if is_before_schema => "SCHEMA",
            (Some(here), Some(string)) => {
                candidates.add_string_parts(here, string);
                ""
            }
            (Some(here), None) => {
                let (names, keywords) = wanted::wanted(&context);
                candidates.add_names(here, names)?;
                keywords
            }
            (None, _) => return None,
        };
        let can_follow =
            |it: &&str| Token::keyword(it).is_some_and(|it| keywords::can_follow(&context, it));
        for keyword in keywords.split_whitespace().filter(can_follow) {
            let ty = matches!(keyword, "TRUE" | "FALSE" | "UNKNOWN").then_some(Ty::LOGICAL);
            candidates
                .add(Candidate { ty, ..Candidate::word(keyword, Kind::Keyword, Rank::Reserved) });
        }
        Some(candidates.best(context.string.is_some()))
    }
}
