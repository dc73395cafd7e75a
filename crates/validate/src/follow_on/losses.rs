//! What a population lacks because a record could not be read, or is of an unknown entity.

use std::collections::BTreeMap;
use std::rc::Rc;

use expressc_model::{AttributeId, EntityId, NamedType};
use expressc_part21::{CUT_OFF, Cell, Document, LayoutId, OPEN_COMMENT, Parameter};
use expressc_runtime::{LayoutFault, Population};
use expressc_source::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Cause, commas};
use crate::Finding;
use crate::finding::ValueFault;

#[derive(Default)]
pub(super) struct Losses {
    /// The file is cut off, so any number may have stood in the part that is missing.
    cut: Option<Cause>,
    /// Records are gone along with their text, so they may have referred to any instance.
    pub vanished: Option<Cause>,
    /// The records that are missing from the extents, and whose text is there.
    pub records: Vec<LostRecord>,
    /// The numbers of the records in text that was not read, and of those whose entity is lost.
    numbers: FxHashMap<u64, Cause>,
    /// The numbers between those of the records on both sides of an error, from the first to the
    /// last. If a stretch of the file was deleted there, it held these.
    gaps: BTreeMap<u64, (u64, Cause)>,
    /// The instances that are partly or wholly of unknown entities.
    pub types: Vec<(u32, Cause)>,
    /// The attributes whose values are wrong or missing, as original declarations.
    pub values: Vec<(u32, AttributeId, Cause)>,
    /// The records that have a syntax error.
    pub damaged: FxHashMap<u32, Cause>,
    /// In the order of their targets.
    pub references: Vec<LostReference>,
}

/// A record that was not read whole, or a stretch of such records.
#[derive(Clone)]
pub(super) struct LostRecord {
    /// With their supertypes. Empty if they are not known.
    entities: Rc<[EntityId]>,
    pub cause: Cause,
}

impl LostRecord {
    fn of_unknown_entity(cause: Cause) -> Self {
        Self { entities: Rc::default(), cause }
    }

    /// Takes each word of `text` that is the keyword of an entity.
    fn in_text(population: &Population, text: &str, cause: Cause) -> Self {
        let context = population.context();
        let words: FxHashSet<&str> =
            text.split(|it: char| !it.is_ascii_alphanumeric() && it != '_').collect();
        let lineages = words.into_iter().flat_map(|word| match context.meaning_of(word) {
            Some(NamedType::Entity(entity)) => &context.model()[entity].lineage[..],
            _ => &[],
        });
        let entities: FxHashSet<EntityId> = lineages.copied().collect();
        Self { entities: entities.into_iter().collect(), cause }
    }

    pub fn may_be(&self, entity: EntityId) -> bool {
        self.entities.is_empty() || self.entities.contains(&entity)
    }
}

/// A reference that stands in the text, and that USEDIN and INVERSE do not see.
pub(super) struct LostReference {
    pub target: u32,
    pub user: LostRecord,
}

/// The errors of reading, each with its offset in the text and its position among the diagnostics.
struct Errors(Vec<(u32, usize)>);

impl Errors {
    /// The first from `offset` on. Only so many are listed, and the last stands for the rest.
    fn from(&self, offset: u32) -> Option<Cause> {
        let next = self.0.get(self.0.partition_point(|it| it.0 < offset));
        next.or(self.0.last()).map(|it| Cause::Reading(it.1))
    }
}

impl Losses {
    /// `None` if nothing is lost.
    pub fn of(population: &Population, findings: &[Finding]) -> Option<Self> {
        let document = population.document();
        let diagnostics = || document.diagnostics().iter().enumerate();
        let errors = diagnostics().filter(|it| it.1.is_error());
        let errors = Errors(errors.map(|(at, error)| (error.span.range.start, at)).collect());
        let open_comment = diagnostics().find(|it| it.1.subject == OPEN_COMMENT);
        let values = commas::split_values(population, findings);
        let mut layouts = (0..document.layouts().len() as u32).map(LayoutId);
        let is_read_whole = errors.0.is_empty() && open_comment.is_none() && values.is_empty();
        if is_read_whole && !layouts.any(|it| has_unknown_keyword(population, it)) {
            return None;
        }
        let cut = cut(document);
        let mut losses = Self { cut, vanished: cut, values, ..Self::default() };
        if let Some((position, warning)) = open_comment {
            losses.add_unread_text(population, warning.span.range, Cause::Reading(position));
        }
        for range in document.unread_text() {
            if let Some(cause) = errors.from(range.start) {
                losses.add_unread_text(population, range, cause);
            }
        }
        for (record, instance) in document.records().iter().zip(0..) {
            let is_damaged = document.layouts()[record.layout.0 as usize].damaged;
            let is_faulty = || document.record_cells(instance).contains(&Cell::UNREADABLE);
            match errors.from(document.range(instance).start) {
                Some(cause) if is_damaged || is_faulty() => {
                    losses.add_damaged_record(population, instance, cause);
                }
                _ => {}
            }
            if has_unknown_keyword(population, record.layout) {
                let cause = Cause::UnknownEntity(instance);
                losses.add_unknown_type(population, instance, cause);
                let user = LostRecord::of_unknown_entity(cause);
                losses.add_references(population, document.references(instance), &user);
            }
        }
        losses.add_dangling_references(population, findings);
        losses.references.sort_by_key(|it| it.target);
        Some(losses)
    }

    /// Why `#number` may not be the record that its users mean.
    pub fn of_number(&self, population: &Population, number: u64) -> Option<Cause> {
        let is_missing = population.document().index_of(number).is_none();
        let unwritten = || self.gap_at(number).or(self.cut).filter(|_| is_missing);
        self.numbers.get(&number).copied().or_else(unwritten)
    }

    pub fn users_of(&self, target: u32) -> &[LostReference] {
        let rest = &self.references[self.references.partition_point(|it| it.target < target)..];
        &rest[..rest.partition_point(|it| it.target == target)]
    }

    fn gap_at(&self, number: u64) -> Option<Cause> {
        let (_, &(last, cause)) = self.gaps.range(..=number).next_back()?;
        (number <= last).then_some(cause)
    }

    fn add_unread_text(&mut self, population: &Population, range: TextRange, cause: Cause) {
        let document = population.document();
        let text = document.source().slice(range);
        let ((labels, references), lost) =
            (numbers_in(text), LostRecord::in_text(population, text, cause));
        if !labels.is_empty() || !references.is_empty() || !lost.entities.is_empty() {
            self.records.push(lost.clone());
        }
        for number in labels {
            // A record with a repeated number is left out, and its users get the first one.
            if self.numbers.insert(number, cause).is_none()
                && let Some(first) = document.index_of(number)
            {
                self.add_uses(population, first, cause);
            }
        }
        self.add_references(population, references, &lost);
        let next = document.records_before(range.start);
        self.add_gap_before(document, next, cause);
    }

    fn add_damaged_record(&mut self, population: &Population, instance: u32, cause: Cause) {
        let (document, shape) = (population.document(), population.shape(instance));
        let (model, record) = (population.context().model(), document.records()[instance as usize]);
        let layout = &document.layouts()[record.layout.0 as usize];
        let (id, text) = (document.id(instance), document.source().slice(document.range(instance)));
        let mut lost = LostRecord { entities: shape.entities.as_slice().into(), cause };
        self.damaged.insert(instance, cause);
        // A complex instance that lacks its first `(` is read as its first part alone.
        let has_lost_parts = || layout.external || starts_with_several_parts(text);
        if !shape.is_known() || layout.damaged && has_lost_parts() {
            lost = LostRecord::in_text(population, text, cause);
            self.records.push(lost.clone());
            self.numbers.insert(id, cause);
            self.add_unknown_type(population, instance, cause);
        }
        let attributes = shape.entities.iter().flat_map(|&it| model.stored_attributes(it));
        for attribute in attributes {
            let stored = shape.stored.iter().find(|it| it.declarations[0] == attribute);
            if stored.is_none_or(|it| is_unreadable(document, population.cell(instance, it.offset)))
            {
                self.values.push((instance, attribute, cause));
            }
        }
        let (labels, mut references) = numbers_in(text);
        self.numbers.extend(labels.into_iter().filter(|&it| it != id).map(|it| (it, cause)));
        let read: FxHashSet<u64> = document.references(instance).collect();
        references.retain(|it| !read.contains(it));
        self.add_references(population, references, &lost);
        self.add_gap_before(document, instance + 1, cause);
    }

    fn add_unknown_type(&mut self, population: &Population, instance: u32, cause: Cause) {
        self.types.push((instance, cause));
        self.add_uses(population, instance, cause);
    }

    /// Counts each value that refers to `target` as lost.
    fn add_uses(&mut self, population: &Population, target: u32, cause: Cause) {
        let uses = population.uses(target);
        let users = population.referrers(uses.clone()).iter();
        let values = users.zip(population.referring_attributes(uses));
        self.values.extend(values.map(|(&user, &attribute)| (user, attribute, cause)));
    }

    fn add_references(
        &mut self,
        population: &Population,
        numbers: impl IntoIterator<Item = u64>,
        user: &LostRecord,
    ) {
        let targets = numbers.into_iter().filter_map(|it| population.instance(it));
        self.references.extend(targets.map(|target| LostReference { target, user: user.clone() }));
    }

    fn add_gap_before(&mut self, document: &Document, next: u32, cause: Cause) {
        if (1..document.records().len() as u32).contains(&next) {
            let (before, after) = (document.id(next - 1), document.id(next));
            if before + 1 < after {
                self.gaps.entry(before + 1).or_insert((after - 1, cause));
            }
        }
    }

    fn add_dangling_references(&mut self, population: &Population, findings: &[Finding]) {
        for finding in findings {
            if let (Some((site, ValueFault::Dangling)), Some(instance)) =
                (finding.kind.value_fault(), finding.instance)
                && let Some(number) = site.cell.as_reference()
                && let Some(cause) = self.of_number(population, number)
            {
                let attribute = population.context().model()[site.attribute].original;
                self.values.push((instance, attribute, cause));
                if !self.numbers.contains_key(&number) {
                    self.vanished.get_or_insert(cause);
                }
            }
        }
    }
}

/// Whether a keyword follows the first part of a record, as in `#1=A() B());`.
fn starts_with_several_parts(record: &str) -> bool {
    let mut depth = 0;
    let end = record.find(|it| {
        depth += i32::from(it == '(') - i32::from(it == ')');
        it == ')' && depth == 0
    });
    end.is_some_and(|at| record[at + 1..].trim_start().starts_with(char::is_alphabetic))
}

fn has_unknown_keyword(population: &Population, layout: LayoutId) -> bool {
    let mut faults = population.layout_faults(layout).iter();
    faults.any(|it| matches!(it, LayoutFault::UnknownEntity { .. }))
}

/// The error that says that the file is cut off, unless its data section is whole.
fn cut(document: &Document) -> Option<Cause> {
    let error = document.diagnostics().iter().position(|it| it.subject == CUT_OFF)?;
    let last = (document.records().len() as u32).checked_sub(1)?;
    let rest = document.source().text().get(document.range(last).end as usize..)?;
    (!rest.to_ascii_uppercase().contains("ENDSEC")).then_some(Cause::Reading(error))
}

fn is_unreadable(document: &Document, cell: Cell) -> bool {
    match document.parameter(cell) {
        Parameter::List { first, len } => document.cells()[first as usize..][..len as usize]
            .iter()
            .any(|&it| is_unreadable(document, it)),
        Parameter::Typed { value, .. } => is_unreadable(document, value),
        other => other == Parameter::Unreadable,
    }
}

/// The numbers that damaged text seems to define, and those that it seems to refer to. For
/// `12=LINE(#3,,#4);` they are 12, and 3 and 4.
fn numbers_in(text: &str) -> (Vec<u64>, Vec<u64>) {
    let (mut labels, mut references, mut rest) = (Vec::new(), Vec::new(), text);
    while let Some(start) = rest.find(|it: char| it.is_ascii_digit()) {
        let (before, from_digits) = rest.split_at(start);
        rest = from_digits.trim_start_matches(|it: char| it.is_ascii_digit());
        let number = from_digits[..from_digits.len() - rest.len()].parse::<u64>().ok();
        if rest.trim_start().starts_with('=') {
            labels.extend(number);
        } else if before.trim_end().ends_with('#') {
            references.extend(number);
        }
    }
    (labels, references)
}
