//! Every declaration and use of a name, with what it refers to.
//!
//! [`Model::build_with_names`] makes the resolver and the binder record each name that they look
//! up. [`Names::of`] adds the declarations, the interfaces and the names in strings and tags, and
//! indexes all of it by location and by [`Target`]:
//!
//! ```text
//! let model = Model::build_with_names(&files, &first);
//! let names = Names::of(&model)?;
//! let &[target] = names.at(file, offset)?.spelt_like() else { … };
//! model.declaring_span(target);    // go to definition
//! names.occurrences_of(target);    // references
//! ```

pub(crate) mod candidates;
mod index;
mod interfaces;
pub(crate) mod patterns;
pub(crate) mod qualified;
pub(crate) mod record;
mod string_arguments;
pub(crate) mod string_flow;
pub(crate) mod string_value;
pub(crate) mod strings;
pub(crate) mod tags;
pub(crate) mod target;

use expressc_source::{FileId, Span};
use rustc_hash::FxHashMap;

use self::strings::QualifiedString;
use self::target::Target;
use crate::{AttributeId, Model};

/// One name in the text of a schema.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence<'n> {
    /// The name alone; in a string, without quotes or full stops. In an encoded string it is the
    /// name's hexadecimal digits.
    pub span: Span,
    pub kind: OccurrenceKind,
    /// What it refers to. There are several if only the data can tell, as for `x.name` where `x`
    /// is a SELECT, or if the name is ambiguous. There is none for an attribute of a GENERIC value
    /// that no entity has.
    pub targets: &'n [Target],
    /// The AS name or ALIAS variable that is written in place of the target's own name. The
    /// target of an ALIAS variable is the variable that it is FOR: `x` in `ALIAS a FOR x.b[1]`.
    pub alias: Option<&'n Target>,
    /// For an attribute, the `SELF\supertype.name` that applies here and may narrow its type.
    pub redeclaration: Option<AttributeId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum OccurrenceKind {
    /// It declares the alias if there is one, and else the target.
    Declaration,
    /// `a` in `SELF\supertype.a : t`. The name after RENAMED is a declaration.
    Redeclaration,
    /// The schema or a listed item of a USE or REFERENCE. The name after AS is a declaration.
    Interface,
    /// In a type, an expression, a statement, or a list of entities or attributes.
    Use,
    /// One part of a [`QualifiedString`].
    InString,
    /// The rest of a part that began in an earlier literal: `MP` in `'S.PU' + 'MP'`.
    StringContinuation,
    /// One part of the tag of a remark.
    InTag,
}

impl<'n> Occurrence<'n> {
    /// What lends its name to this occurrence: the alias if there is one, and else the targets.
    /// Renaming a target changes just the occurrences that are spelt like it.
    pub fn spelt_like(&self) -> &'n [Target] {
        self.alias.map_or(self.targets, std::slice::from_ref)
    }
}

/// The index of all the names in a model, imported files included. A name that could not be
/// resolved is not in it.
#[derive(Debug, Default)]
pub struct Names {
    /// In order of span, one for each.
    entries: Vec<Entry>,
    groups: Vec<Group>,
    /// The positions in `groups` of those that have each target, or have it as their alias.
    groups_by_target: FxHashMap<Target, Vec<u32>>,
    strings: Vec<QualifiedString>,
}

#[derive(Debug)]
struct Entry {
    span: Span,
    kind: OccurrenceKind,
    /// A position in [`Names::groups`].
    group: u32,
}

/// Occurrences that mean the same. They share one list of targets, since `x.name` on a GENERIC
/// value may stand in thousands of rules and have hundreds of candidates.
#[derive(Debug, Default)]
struct Group {
    targets: Vec<Target>,
    alias: Option<Target>,
    redeclaration: Option<AttributeId>,
    /// Positions in [`Names::entries`].
    entries: Vec<u32>,
}

impl Names {
    /// Resolves every body of `model`. `None` unless [`Model::build_with_names`] built it.
    pub fn of(model: &Model) -> Option<Names> {
        model.records_everything.then(|| index::build(model, &|_| true))
    }

    /// Like [`Names::of`], for just the names in `file`. It resolves no other file's bodies.
    pub fn in_file(model: &Model, file: FileId) -> Option<Names> {
        model.records_everything.then(|| index::build(model, &|it| it == file))
    }

    /// Every occurrence, in order of file and offset.
    pub fn all(&self) -> impl Iterator<Item = Occurrence<'_>> {
        self.entries.iter().map(|entry| self.occurrence(entry))
    }

    /// The occurrences that start in `span`, in order.
    pub fn within(&self, span: Span) -> impl Iterator<Item = Occurrence<'_>> {
        let from = self.count_before(span.file, span.range.start);
        let to = self.count_before(span.file, span.range.end).max(from);
        self.entries[from..to].iter().map(|entry| self.occurrence(entry))
    }

    /// The name that holds the byte `offset`, or ends there, as it does for a cursor just after it.
    pub fn at(&self, file: FileId, offset: u32) -> Option<Occurrence<'_>> {
        let entry = self.entries[..self.count_before(file, offset.saturating_add(1))].last()?;
        (entry.span.file == file && offset <= entry.span.range.end).then(|| self.occurrence(entry))
    }

    /// The declaration and the uses of `target`, in order. That includes the uses that come
    /// through an alias, and those for which it is one of several candidates.
    pub fn occurrences_of(&self, target: Target) -> impl Iterator<Item = Occurrence<'_>> {
        let groups = self.groups_by_target.get(&target).into_iter().flatten();
        let mut positions: Vec<u32> =
            groups.flat_map(|&group| &self.groups[group as usize].entries).copied().collect();
        positions.sort_unstable();
        positions.into_iter().map(|position| self.occurrence(&self.entries[position as usize]))
    }

    /// The strings that name a type or a role, or are meant to, in order.
    pub fn strings(&self) -> &[QualifiedString] {
        &self.strings
    }

    /// How many entries start before `offset` of `file`.
    fn count_before(&self, file: FileId, offset: u32) -> usize {
        self.entries.partition_point(|it| (it.span.file, it.span.range.start) < (file, offset))
    }

    fn occurrence(&self, entry: &Entry) -> Occurrence<'_> {
        let Group { targets, alias, redeclaration, .. } = &self.groups[entry.group as usize];
        Occurrence {
            span: entry.span,
            kind: entry.kind,
            targets,
            alias: alias.as_ref(),
            redeclaration: *redeclaration,
        }
    }
}
