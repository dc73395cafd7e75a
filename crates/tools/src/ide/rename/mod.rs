//! Renames a declaration everywhere, or says why that would not be safe.
//!
//! [`doubts`] looks for uses that the index of names cannot vouch for. [`verify`] then makes the
//! change in a copy, and sees that every name still means what it did.

mod doubts;
mod patterns;
mod verify;

use expressc_model::{Model, Occurrence, OccurrenceKind, Target};
use expressc_source::{Edit, FileId, Span};
use expressc_syntax::is_reserved;

use super::Analysis;

/// Why a rename is not made, as a sentence for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal(pub String);

impl Analysis {
    /// The name at `offset`, and how its declaration spells it.
    pub fn renamable(&self, file: FileId, offset: u32) -> Result<(Span, &str), Refusal> {
        let (span, target) = self.target_to_rename(file, offset)?;
        Ok((span, self.model.target_name(target)))
    }

    fn target_to_rename(&self, file: FileId, offset: u32) -> Result<(Span, Target), Refusal> {
        let occurrence = self.names.at(file, offset);
        let occurrence = occurrence.ok_or(Refusal("There is no declared name here.".to_owned()))?;
        let name = self.model.text(occurrence.span);
        match *occurrence.spelt_like() {
            [] => Err(Refusal(format!("No entity declares `{name}`."))),
            [Target::BuiltinFunction(_) | Target::BuiltinProcedure(_)] => {
                Err(Refusal(format!("`{name}` is built in.")))
            }
            [target] => Ok((occurrence.span, target)),
            _ => Err(self.undecided(&occurrence)),
        }
    }

    fn undecided(&self, occurrence: &Occurrence) -> Refusal {
        let model = &*self.model;
        let spans = occurrence.spelt_like().iter().filter_map(|&it| model.declaring_span(it));
        let places: Vec<String> = spans.map(|it| place(model, it)).collect();
        Refusal(format!(
            "`{}` at {} may mean the declaration at {}, so it cannot follow just one of them.",
            model.text(occurrence.span),
            place(model, occurrence.span),
            expressc_source::words::list(&places, "or"),
        ))
    }

    /// The edits, in order. `read_only` says why a file may not be changed, if it may not.
    pub fn rename(
        &self,
        (file, offset): (FileId, u32),
        new_name: &str,
        read_only: &dyn Fn(FileId) -> Option<&'static str>,
    ) -> Result<Vec<Edit>, Refusal> {
        let (model, (_, target)) = (&*self.model, self.target_to_rename(file, offset)?);
        check_name(new_name)?;
        check_sibling_items(model, target, new_name)?;
        let mut edits = Vec::new();
        for occurrence in self.names.occurrences_of(target) {
            match occurrence.spelt_like() {
                [only] if *only == target => edits.push(edit(model, &occurrence, new_name)),
                several if several.contains(&target) => return Err(self.undecided(&occurrence)),
                _ => {}
            }
        }
        let unresolved = doubts::unresolved_uses(self, target)?.into_iter();
        edits.extend(unresolved.map(|span| Edit { span, replacement: new_name.to_owned() }));
        edits.sort_by_key(|it| it.span);
        if let Some((span, why)) =
            edits.iter().find_map(|it| Some((it.span, read_only(it.span.file)?)))
        {
            let (name, place) = (model.target_name(target), place(model, span));
            return Err(Refusal(format!("`{name}` also stands at {place}, and that file {why}.")));
        }
        doubts::check_computed_strings(self, target)?;
        verify::verify(self, &edits)?;
        Ok(edits)
    }
}

fn check_name(name: &str) -> Result<(), Refusal> {
    let is_word = name.starts_with(|it: char| it.is_ascii_alphabetic())
        && name.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_');
    match (is_word, is_reserved(name)) {
        (false, _) => {
            Err(Refusal("A name is a letter followed by letters, digits and `_`.".to_owned()))
        }
        (_, true) => Err(Refusal(format!("`{name}` is a reserved word."))),
        _ => Ok(()),
    }
}

/// Two extensions of one enumeration may list the same name, which is then one item of the base.
fn check_sibling_items(model: &Model, target: Target, name: &str) -> Result<(), Refusal> {
    let Target::Item(own, _) = target else { return Ok(()) };
    let base = model.first_base(own);
    let mut others = model.contributors(base, &|_| true).into_iter().filter(|&it| it != own);
    let is_namesake = |ty| model.own_items(ty).iter().any(|it| it.text.eq_ignore_ascii_case(name));
    match others.find(|&it| is_namesake(it)) {
        Some(other) => Err(Refusal(format!(
            "`{}` has an item `{name}` too ({}), so the two would become one item of `{}`.",
            model[other].name,
            place(model, model[other].span),
            model[base].name,
        ))),
        None => Ok(()),
    }
}

/// In a string the new name is in upper case, as TYPEOF gives it, unless the old one was not.
fn edit(model: &Model, occurrence: &Occurrence, name: &str) -> Edit {
    let old = model.text(occurrence.span);
    let replacement = match occurrence.kind {
        // The whole name goes into the first literal.
        OccurrenceKind::StringContinuation => String::new(),
        OccurrenceKind::InString if old.starts_with('0') => {
            name.bytes().map(|it| format!("{:08X}", it.to_ascii_uppercase())).collect()
        }
        OccurrenceKind::InString if old == old.to_ascii_uppercase() => name.to_ascii_uppercase(),
        _ => name.to_owned(),
    };
    Edit { span: occurrence.span, replacement }
}

/// `pump.exp:12`.
fn place(model: &Model, span: Span) -> String {
    let place = |it: &expressc_source::SourceFile| {
        let mut parts = it.name().rsplit(['/', '\\']);
        let (file, folder) = (parts.next().unwrap_or_default(), parts.next());
        // The library has hundreds of files called `arm.exp`, so the folder is named too.
        let folder = folder.map(|it| format!("{it}/")).unwrap_or_default();
        format!("{folder}{file}:{}", it.position(span.range.start).line)
    };
    model.source(span.file).map(place).unwrap_or_default()
}
