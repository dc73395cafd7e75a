//! Builds [`Names`]: gathers the records, and turns each meaning into its targets.

use std::hash::Hash;

use expressc_source::{FileId, Span};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::record::{Meaning, Record};
use super::target::{InnerVariable, Target};
use super::{Entry, Group, Names, OccurrenceKind, interfaces, strings, tags};
use crate::{AttributeId, BodyId, DefinedId, Model, SchemaId, Symbol, id_at};

/// What the records of one span say. There is usually one, but the literal of a constant may be
/// part of several strings, and an item may be in several enumerations.
type GroupKey = (SmallVec<[Meaning; 1]>, Option<InnerVariable>);

pub(super) fn build(model: &Model, is_wanted: &dyn Fn(FileId) -> bool) -> Names {
    let mut bodies: Vec<BodyId> = (0..model.body_count()).map(id_at).collect();
    bodies.retain(|&body| is_wanted(model[model.scope_of_body(body)].file));
    let in_bodies: Vec<&[Record]> =
        bodies.par_iter().map(|&body| model.body(body).records.as_slice()).collect();

    let mut records = Vec::new();
    interfaces::record(model, &mut records);
    let targets = Targets::new(model, interfaces::as_names(model, &records));
    records.extend(model.targets_with_ids().into_iter().filter_map(|target| {
        let span = model.declaring_span(target)?;
        Some(Record::new(span, OccurrenceKind::Declaration, Meaning::Target(target)))
    }));
    records.extend(&model.records);
    records.extend(in_bodies.into_iter().flatten());
    let mut names = Names { strings: strings::find(model, &bodies), ..Names::default() };
    names.strings.iter().for_each(|string| string.record(model, &mut records));
    let files = (0..model.files.len() as u32).map(FileId);
    files.filter(|&it| is_wanted(it)).for_each(|it| tags::record(model, it, &mut records));
    records.retain(|it| is_wanted(it.span.file));
    records.par_sort_by_key(|it| (it.span, it.kind));

    let mut groups: FxHashMap<GroupKey, u32> = FxHashMap::default();
    for records in records.chunk_by(|a, b| a.span == b.span) {
        let Record { span, kind, meaning, alias } = records[0];
        let meanings = match records {
            [_] => SmallVec::from_buf([meaning]),
            _ => distinct(records.iter().map(|it| it.meaning)).collect(),
        };
        let group = *groups
            .entry((meanings, alias))
            .or_insert_with_key(|key| names.add_group(targets.group(key)));
        names.groups[group as usize].entries.push(names.entries.len() as u32);
        names.entries.push(Entry { span, kind, group });
    }
    names
}

impl Names {
    fn add_group(&mut self, group: Group) -> u32 {
        let position = self.groups.len() as u32;
        for &target in group.targets.iter().chain(&group.alias) {
            self.groups_by_target.entry(target).or_default().push(position);
        }
        self.groups.push(group);
        position
    }
}

/// Finds the targets of a [`Meaning`].
struct Targets<'m> {
    model: &'m Model,
    as_names: FxHashMap<(SchemaId, Symbol), Span>,
    /// The position of each item in the list of its enumeration.
    item_positions: FxHashMap<(DefinedId, Symbol), u32>,
}

impl<'m> Targets<'m> {
    fn new(model: &'m Model, as_names: FxHashMap<(SchemaId, Symbol), Span>) -> Self {
        let mut item_positions = FxHashMap::default();
        for (ty, _) in model.defined_types.iter() {
            for (item, position) in model.own_items(ty).iter().zip(0..) {
                item_positions.entry((ty, item.symbol)).or_insert(position);
            }
        }
        Self { model, as_names, item_positions }
    }

    fn group(&self, (meanings, alias): &GroupKey) -> Group {
        let model = self.model;
        let mut group = Group { alias: alias.map(Target::InnerVariable), ..Group::default() };
        for &meaning in meanings {
            match meaning {
                Meaning::Target(target) => group.targets.push(target),
                Meaning::InSchema { schema, name, declaration } => {
                    group.targets.push(Target::Declaration(declaration));
                    if interfaces::is_as_name(model, name, declaration) {
                        let span = self.as_names.get(&(schema, name));
                        group.alias = group.alias.or(span.copied().map(Target::AsName));
                    }
                }
                Meaning::Attribute { attribute, name } => {
                    let target = self.attribute(attribute, name);
                    group.targets.push(target);
                    if meanings.len() == 1 && target != Target::Attribute(attribute) {
                        group.redeclaration = Some(attribute);
                    }
                }
                Meaning::AttributeOf { base, name } => {
                    let candidates = model.possible_attributes(base, name).into_iter();
                    group.targets.extend(candidates.map(|it| self.attribute(it, name)));
                }
                Meaning::Item { enumeration, name } => {
                    let owners = model.types_listing_item(enumeration, name);
                    group.targets.extend(owners.filter_map(|owner| {
                        Some(Target::Item(owner, *self.item_positions.get(&(owner, name))?))
                    }));
                }
                Meaning::Unresolved => {}
            }
        }
        if group.targets.len() > 1 {
            group.targets = distinct(group.targets.into_iter()).collect();
            group.targets.sort_by_key(|&target| model.declaring_span(target));
        }
        group
    }

    /// `attribute`, or the nearest declaration above it, that declares `name`.
    fn attribute(&self, attribute: AttributeId, name: Symbol) -> Target {
        let model = self.model;
        let mut chain = std::iter::successors(Some(attribute), |&it| model[it].redeclares);
        let found = chain.find(|&it| model[it].declares_a_name() && model[it].name.symbol == name);
        Target::Attribute(found.unwrap_or(attribute))
    }
}

fn distinct<T: Copy + Eq + Hash>(items: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
    let mut seen = FxHashSet::default();
    items.filter(move |&item| seen.insert(item))
}
