//! `unknown-name-in-string`: a string that TYPEOF, ROLESOF or USEDIN can never match (15.20,
//! 15.25, 15.26).

mod fix;
mod judge;
mod near;

use std::sync::{Mutex, PoisonError};

use expressc_source::words::count;
use expressc_source::{Code, Diagnostic, Severity};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use self::judge::{Judge, Likelihood, Mismatch};
use crate::names::string_flow::{self, NameString, Parameters, UsedWith};
use crate::{BodyId, Model, SchemaId};

/// A schema is taken for a long form if it stands alone, has this many declarations, and lacks
/// this many of the names in its strings: its rules were copied whole, and the entities that it
/// does not need were pruned.
const LONG_FORM_DECLARATIONS: usize = 100;
const LONG_FORM_MISSING: usize = 2;

pub(super) struct UnknownNames<'m> {
    model: &'m Model,
    parameters: Parameters,
    judge: Judge<'m>,
    /// The strings that match nothing, with the body that uses each.
    unmatched: Mutex<Vec<(BodyId, NameString<'m>)>>,
}

impl<'m> UnknownNames<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            parameters: Parameters::of(model),
            judge: Judge::new(model),
            unmatched: Mutex::default(),
        }
    }

    pub fn visit(&self, body: BodyId) {
        string_flow::name_strings(self.model, body, &self.parameters, |it| {
            if !it.value.is_partial && self.model.is_named(it.span.file) && !self.judge.matches(&it)
            {
                self.unmatched.lock().unwrap_or_else(PoisonError::into_inner).push((body, it));
            }
        });
    }

    pub fn finish(self) -> Vec<Diagnostic> {
        let mut unmatched = self.unmatched.into_inner().unwrap_or_else(PoisonError::into_inner);
        // The threads have visited the bodies in any order.
        unmatched.sort_by_key(|it| it.0);
        report_all(self.model, &self.judge, unmatched.into_iter().map(|it| it.1).collect())
    }
}

fn report_all(model: &Model, judge: &Judge, mut strings: Vec<NameString>) -> Vec<Diagnostic> {
    // A constant's string is met once for each use.
    strings.sort_by_key(|it| it.span);
    strings.dedup_by_key(|it| it.span);
    strings.sort_by(|a, b| a.key().cmp(&b.key()));
    let alike: Vec<&[NameString]> = strings.chunk_by(|a, b| a.key() == b.key()).collect();
    let mismatches: Vec<(&[NameString], Mismatch)> =
        alike.into_par_iter().filter_map(|it| Some((it, judge.mismatch(it.first()?)?))).collect();
    let mut missing: FxHashMap<SchemaId, usize> = FxHashMap::default();
    for (alike, _) in mismatches.iter().filter(|it| it.1.likelihood == Likelihood::MayBePruned) {
        *missing.entry(alike[0].schema).or_default() += 1;
    }
    let is_long_form = |schema| {
        model.stands_alone(schema)
            && model[schema].declarations.len() >= LONG_FORM_DECLARATIONS
            && missing.get(&schema) >= Some(&LONG_FORM_MISSING)
    };
    let mut found = Vec::new();
    for (alike, mismatch) in &mismatches {
        let meant = mismatch.meant.as_deref();
        let reason = match mismatch.likelihood {
            Likelihood::MayBePruned if is_long_form(alike[0].schema) => {
                "a long form keeps the names of what was pruned from it"
            }
            Likelihood::MayBeForLongForm => "it can match only in a long form that has that type",
            Likelihood::MayBeElsewhere => "it may mean a schema that this one is used with",
            _ => {
                found.extend(alike.iter().map(|it| report(model, it, &mismatch.message, meant)));
                continue;
            }
        };
        let meant = meant.filter(|_| mismatch.likelihood != Likelihood::MayBePruned);
        let mut note = report(model, &alike[0], &mismatch.message, meant)
            .with_severity(Severity::Note)
            .with_note(reason);
        if alike.len() > 1 {
            note = note.with_note(format!("it stands in {}", count(alike.len() - 1, "more place")));
        }
        // The note stands for all those strings, so its fix mends them all.
        if let (Some(first), Some(meant)) = (note.fixes.first_mut(), meant) {
            first
                .edits
                .extend(alike[1..].iter().flat_map(|it| fix::respell(model, it, meant).edits));
        }
        found.push(note);
    }
    found
}

fn report(model: &Model, string: &NameString, message: &str, meant: Option<&str>) -> Diagnostic {
    let label = match string.used_with {
        UsedWith::TypeOf => "TYPEOF never gives this",
        UsedWith::RolesOf => "ROLESOF never gives this",
        UsedWith::UsedIn => "USEDIN finds nothing in this role",
    };
    let diagnostic =
        Diagnostic::new(Code::UnknownNameInString, string.span, message).with_label(label);
    let diagnostic = match meant {
        Some(meant) => diagnostic
            .with_help(format!("did you mean `'{meant}'`?"))
            .with_fix(fix::respell(model, string, meant)),
        None => diagnostic,
    };
    let schema = string.value.text.split_once('.').and_then(|it| model.schema_named(it.0));
    let is_missing = meant.is_none_or(|it| !it.eq_ignore_ascii_case(&string.value.text));
    model
        .with_subsets(diagnostic, schema.filter(|&it| is_missing && model.is_subset(it)).as_slice())
}
