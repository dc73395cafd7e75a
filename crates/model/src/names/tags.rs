//! The names in the tags of remarks (7.1.6.3), as `pump` and `flow` in `(*"pump.flow" … *)`.
//!
//! Metanorma's additions are understood too: `"pump.wr:WR1"` names a rule, and `"pump.__note"` is
//! a note on `pump`.

use expressc_source::{FileId, Span, TextRange};
use expressc_syntax::{TaggedRemark, tagged_remarks};

use super::OccurrenceKind;
use super::record::{Meaning, Record};
use super::string_value::part_ranges;
use super::target::Target;
use crate::{AlgorithmKind, Declaration, Model, Origin, RuleId, RuleLabel, ScopeId, Symbol};

/// A tagged remark, as the documentation of its item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Documentation<'m> {
    /// `note` for a tag that ends in `.__note`. `None` for the item's definition.
    pub extra: Option<&'m str>,
    pub text: &'m str,
}

/// Adds a record for each name that resolves in the tags of `file`.
pub(super) fn record(model: &Model, file: FileId, records: &mut Vec<Record>) {
    for remark in model.tagged_remarks_in(file) {
        let names = model.names_in_tag(file.span(remark.tag));
        let meanings = names.iter().zip(model.resolve_tag(&names));
        records.extend(meanings.map(|(&span, it)| Record::new(span, OccurrenceKind::InTag, it)));
    }
}

fn target_of(meaning: Meaning) -> Option<Target> {
    match meaning {
        Meaning::Target(target) => Some(target),
        Meaning::InSchema { declaration, .. } => Some(Target::Declaration(declaration)),
        Meaning::Attribute { attribute, .. } => Some(Target::Attribute(attribute)),
        Meaning::AttributeOf { .. } | Meaning::Item { .. } | Meaning::Unresolved => None,
    }
}

impl Model {
    /// The remarks that are tagged with `target` in the file that declares it, in order. Here a
    /// redeclared attribute is a target of its own.
    pub fn documentation(&self, target: Target) -> Vec<Documentation<'_>> {
        let Some(Span { file, .. }) = self.declaring_span(target) else { return Vec::new() };
        let documentation = |remark: TaggedRemark| {
            let mut names = self.names_in_tag(file.span(remark.tag));
            let extra = self.text(*names.last()?).strip_prefix("__");
            names.truncate(names.len() - usize::from(extra.is_some()));
            if !self.text(*names.last()?).eq_ignore_ascii_case(self.target_name(target)) {
                return None;
            }
            let meaning = *self.resolve_tag(&names).get(names.len() - 1)?;
            let text = self.text(file.span(remark.body)).trim();
            (target_of(meaning) == Some(target)).then_some(Documentation { extra, text })
        };
        self.tagged_remarks_in(file).filter_map(documentation).collect()
    }

    fn tagged_remarks_in(&self, file: FileId) -> impl Iterator<Item = TaggedRemark> {
        let parsed = &self[file].parsed;
        parsed.tree.remarks.iter().flat_map(|&it| tagged_remarks(parsed.source.text(), it))
    }

    /// The parts between the full stops of a tag, each without a prefix such as `wr:`.
    fn names_in_tag(&self, tag: Span) -> Vec<Span> {
        let text = self.text(tag);
        let name = |part: std::ops::Range<usize>| {
            let start = text[part.clone()].rfind(':').map_or(part.start, |it| part.start + it + 1);
            let offset = tag.range.start;
            tag.file.span(TextRange::new(offset + start as u32, offset + part.end as u32))
        };
        part_ranges(text).map(name).collect()
    }

    /// What the first few of `names` mean. The first is looked up where the remark stands, and each
    /// other in the one before it. A schema may share its name with an entity, so both are tried.
    fn resolve_tag(&self, names: &[Span]) -> Vec<Meaning> {
        let symbol = |name: &Span| self.symbols.find(self.text(*name));
        let Some((at, first)) = names.first().and_then(|it| Some((*it, symbol(it)?))) else {
            return Vec::new();
        };
        let Some(schema) = self.schema_at(at.file, at.range.start) else { return Vec::new() };
        let (scope, around) = self.innermost(self[schema].scope, at.range.start);
        let in_declaration = around.and_then(|it| self.member(Target::Declaration(it), first));
        let mut scopes = std::iter::successors(Some(scope), |&it| self[it].parent);
        let visible = in_declaration.or_else(|| scopes.find_map(|it| self.bound(it, first)));
        let as_schema = self.schema_in_string(self.text(at), schema);
        let follow = |first: Meaning| {
            let mut rest = names[1..].iter();
            let next = |&left: &Meaning| self.member(target_of(left)?, symbol(rest.next()?)?);
            std::iter::successors(Some(first), next).collect::<Vec<_>>()
        };
        let starts = [as_schema.map(|it| Meaning::Target(Target::Schema(it))), visible];
        starts.into_iter().flatten().map(follow).max_by_key(Vec::len).unwrap_or_default()
    }

    /// The innermost scope and declaration at `offset`, inside the scope of a schema.
    fn innermost(&self, mut scope: ScopeId, offset: u32) -> (ScopeId, Option<Declaration>) {
        let range = |it: &Declaration| self.span_of(*it).unwrap_or(self[self[scope].schema].span);
        let all = &self[self[scope].schema].declarations;
        let next = all.get(all.partition_point(|it| range(it).range.end <= offset));
        let holds = |it: &Declaration| {
            self.span_of(*it).is_some_and(|it| it.range.bytes().contains(&(offset as usize)))
        };
        let mut found = next.copied().filter(holds);
        while let Some(Declaration::Algorithm(id)) = found {
            scope = self[id].scope;
            let own = self[scope].names.values().filter(|it| it.origin == Origin::Declared);
            let Some(inner) = own.map(|it| it.declaration).find(holds) else { break };
            found = Some(inner);
        }
        (scope, found)
    }

    fn bound(&self, scope: ScopeId, name: Symbol) -> Option<Meaning> {
        let declaration = self[scope].names.get(&name)?.declaration;
        let meaning = Meaning::InSchema { schema: self[scope].schema, name, declaration };
        (declaration != Declaration::Unknown).then_some(meaning)
    }

    /// What `name` means in the scope that `owner` opens.
    fn member(&self, owner: Target, name: Symbol) -> Option<Meaning> {
        let is_it = |label: &RuleLabel| matches!(label, RuleLabel::Named(it) if it.symbol == name);
        let rule = |rules: &[RuleId]| {
            let found = rules.iter().find(|&&it| is_it(&self[it].label))?;
            Some(Meaning::Target(Target::Rule(*found)))
        };
        match owner {
            Target::Schema(id) => self.bound(self[id].scope, name),
            Target::Declaration(Declaration::Entity(id)) => {
                let unique = self[id].unique_rules.iter().find(|&&it| is_it(&self[it].label));
                let attribute = self.find_attribute(id, name).found();
                (attribute.map(|attribute| Meaning::Attribute { attribute, name }))
                    .or_else(|| rule(&self[id].rules))
                    .or_else(|| unique.map(|&it| Meaning::Target(Target::UniqueRule(it))))
            }
            Target::Declaration(Declaration::Type(id)) => {
                let item = self.own_items(id).iter().position(|it| it.symbol == name);
                let item = item.map(|it| Meaning::Target(Target::Item(id, it as u32)));
                item.or_else(|| rule(&self[id].rules))
            }
            Target::Declaration(Declaration::Algorithm(id)) => {
                self.bound(self[id].scope, name).or_else(|| match &self[id].kind {
                    AlgorithmKind::Rule { rules, .. } => rule(rules),
                    _ => None,
                })
            }
            _ => None,
        }
    }
}
