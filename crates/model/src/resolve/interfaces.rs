//! USE and REFERENCE (clause 11). Chains and cycles are followed to a fixed point.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use expressc_source::words::grouped;
use expressc_source::{Code, Diagnostic, Span};
use expressc_syntax::ast;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Builder;
use crate::problem::{Cause, Problem};
use crate::suggestion::{all_nearest, with_suggestions};
use crate::{
    AlgorithmKind, Binding, Declaration, InterfaceKind, Origin, Schema, SchemaId, Symbol, id_at,
    index_of,
};

/// Errors past this many get no "did you mean", which costs a pass over a schema's names.
const MOST_HINTS: usize = 200;

/// The most names that interfaces may pass on. In a chain of schemas that each USE the whole of
/// the one before, their number is the square of its length.
const MOST_HANDED_OVER: usize = 10_000_000;

/// A schema that takes one name, or all names, from another.
#[derive(Clone, Copy)]
struct Importer {
    schema: SchemaId,
    kind: InterfaceKind,
    alias: Option<Symbol>,
    span: Span,
}

struct Clause<'a> {
    schema: SchemaId,
    source: Option<SchemaId>,
    syntax: &'a ast::Interface,
}

/// The importers of one schema: those of all its names, and those of each listed name.
#[derive(Clone, Default)]
struct Importers {
    of_all: Vec<Importer>,
    by_name: FxHashMap<Symbol, Vec<Importer>>,
}

/// A clause, an item of its list, and the position of that item.
type Item<'c> = (&'c Clause<'c>, ast::InterfaceItem, usize);
type Exports = VecDeque<(SchemaId, Symbol, Declaration)>;

impl<'a> Builder<'a> {
    pub(super) fn resolve_interfaces(&mut self) {
        let clauses = self.clauses();
        if clauses.is_empty() {
            return;
        }
        let importers = self.importers(&clauses);
        let mut exports = Exports::new();
        for (id, schema) in self.model.schemas.iter() {
            let start = exports.len();
            let names = &self.model[schema.scope].names;
            exports.extend(names.iter().map(|(&name, it)| (id, name, it.declaration)));
            exports.make_contiguous()[start..].sort_unstable_by_key(|it| it.1);
        }
        self.spread(exports, &importers);
        self.spread_incompleteness(&clauses, &importers);
        // If `a` USEs `x` from `b`, and `b` USEs it from `c`, which lacks it, only `b` is reported.
        // So the items that the source does not itself USE are looked at first.
        let (passed_on, direct) = self.listed_items(&clauses);
        for items in [direct, passed_on] {
            let placeholders = self.report_missing_items(&items);
            self.spread(placeholders, &importers);
        }
    }

    fn clauses(&mut self) -> Vec<Clause<'a>> {
        let mut clauses = Vec::new();
        let in_file: FxHashMap<_, _> = self
            .model
            .schemas
            .iter()
            .rev()
            .map(|(id, it)| ((it.file, it.name.symbol), id))
            .collect();
        for schema in (0..self.model.schemas.len()).map(id_at::<Schema>) {
            let file = self.model[schema].file;
            let mut missing = FxHashSet::default();
            for syntax in &self.tree(file).schemas[self.model[schema].position].interfaces {
                let name = self.mention(file, syntax.schema);
                let source = in_file
                    .get(&(file, name.symbol))
                    .or(self.model.schemas_by_name.get(&name.symbol))
                    .copied();
                match source {
                    Some(source) if source == schema => {
                        let message = format!("`{}` takes names from itself", name.text);
                        self.report(Diagnostic::new(Code::InvalidInterface, name.span, message));
                        continue;
                    }
                    Some(source) => self.model.schemas[schema].imports.push(source),
                    // It may be declared in this file, with a syntax error in its heading.
                    None if self
                        .tree(file)
                        .lost_names
                        .binary_search(&syntax.schema.name)
                        .is_ok() => {}
                    None if missing.insert(name.symbol) => {
                        self.report_missing_schema(schema, name.text, name.span)
                    }
                    None => {}
                }
                clauses.push(Clause { schema, source, syntax });
            }
        }
        clauses
    }

    fn report_missing_schema(&mut self, here: SchemaId, name: &str, span: Span) {
        let others = self.model.schemas.iter().filter(|it| it.0 != here);
        let known = others.map(|it| it.1.name.text.as_str());
        let near = all_nearest(name, known.take_while(|_| self.model.problems.len() < MOST_HINTS));
        let fault = Diagnostic::new(
            Code::UnknownSchema,
            span,
            format!("cannot find the schema `{name}`"),
        )
        .with_help(
            "name the file that declares it, or give its folder with `-I` or in `EXPRESS_PATH`",
        );
        self.report(with_suggestions(fault, span, &near));
    }

    fn importers(&self, clauses: &[Clause]) -> Vec<Importers> {
        let mut importers = vec![Importers::default(); self.model.schemas.len()];
        for &Clause { schema, source, syntax } in clauses {
            let Some(source) = source else { continue };
            let (file, importers) = (self.model[schema].file, &mut importers[index_of(source)]);
            let importer = |alias: Option<ast::Ident>, name: ast::Ident| Importer {
                schema,
                kind: syntax.kind,
                alias: alias.map(|alias| self.model[file].symbol(alias)),
                span: file.span(name.range),
            };
            match &syntax.items {
                None => importers.of_all.push(importer(None, syntax.schema)),
                Some(items) => {
                    for item in items {
                        let takers = importers.by_name.entry(self.model[file].symbol(item.name));
                        takers
                            .or_default()
                            .push(importer(item.alias, item.alias.unwrap_or(item.name)));
                    }
                }
            }
        }
        importers
    }

    /// Hands each export to its importers; what they USE, they export in turn.
    fn spread(&mut self, mut exports: Exports, importers: &[Importers]) {
        let mut handed_over = 0;
        while let Some((source, name, declaration)) = exports.pop_front() {
            let importers = &importers[index_of(source)];
            handed_over += importers.of_all.len();
            if let Some(importer) =
                importers.of_all.first().filter(|_| handed_over > MOST_HANDED_OVER)
            {
                return self.give_up(importer.span);
            }
            for importer in
                importers.of_all.iter().chain(importers.by_name.get(&name).into_iter().flatten())
            {
                let name = importer.alias.unwrap_or(name);
                if self.can_import(declaration, importer.kind)
                    && self.import(importer, name, declaration)
                {
                    exports.push_back((importer.schema, name, declaration));
                }
            }
        }
    }

    fn give_up(&mut self, span: Span) {
        let most = grouped(MOST_HANDED_OVER as u64);
        let message = format!("the interfaces of these schemas pass on more than {most} names");
        self.report(
            Diagnostic::new(Code::Limit, span, message).with_help("list the names to take"),
        );
        for schema in self.model.schemas.values_mut() {
            schema.is_incomplete |= !schema.imports.is_empty();
        }
    }

    fn can_import(&self, declaration: Declaration, kind: InterfaceKind) -> bool {
        match declaration {
            Declaration::Entity(_) | Declaration::Type(_) | Declaration::Unknown => true,
            Declaration::Algorithm(id)
                if matches!(self.model[id].kind, AlgorithmKind::Rule { .. }) =>
            {
                false
            }
            Declaration::Algorithm(_) | Declaration::Constant(_) => {
                kind == InterfaceKind::Reference
            }
            Declaration::Constraint(_) | Declaration::Variable(..) => false,
        }
    }

    /// Whether this makes `name` a new export of the importing schema.
    fn import(&mut self, importer: &Importer, name: Symbol, declaration: Declaration) -> bool {
        let origin =
            if importer.kind == InterfaceKind::Use { Origin::Used } else { Origin::Referenced };
        let binding = Binding { declaration, origin, span: importer.span };
        let scope = self.model[importer.schema].scope;
        match self.model.scopes[scope].names.entry(name) {
            Entry::Vacant(entry) => {
                entry.insert(binding);
                self.model.scopes[scope].has_placeholders |= declaration == Declaration::Unknown;
                if self.model.name_of(declaration).is_some_and(|it| it.symbol != name) {
                    self.model.scopes[scope].aliased.insert(declaration);
                }
            }
            Entry::Occupied(mut entry) if entry.get().declaration == declaration => {
                if entry.get().origin >= origin {
                    return false;
                }
                entry.insert(binding);
            }
            Entry::Occupied(entry) => {
                let first = *entry.get();
                self.report_clash(name, first, binding);
                return false;
            }
        }
        origin == Origin::Used
    }

    fn report_clash(&mut self, name: Symbol, first: Binding, second: Binding) {
        let model = &self.model;
        let (Some(one), Some(other)) =
            (model.name_of(first.declaration), model.name_of(second.declaration))
        else {
            return;
        };
        let spelling = model.spelling(name, second.declaration);
        let message = format!("two different declarations are both called `{spelling}` here");
        let mut diagnostic = Diagnostic::new(Code::DuplicateName, second.span, message)
            .with_label("this brings the second")
            .with_related(one.span, "the first")
            .with_related(other.span, "the second")
            .with_help("list the names to take, and rename one of the two with `AS`");
        if first.origin != Origin::Declared {
            diagnostic = diagnostic.with_related(first.span, "this brings the first");
        }
        let cause = Cause::Clash(first.declaration, second.declaration, name);
        self.model.problems.push(Problem { diagnostic, cause });
    }

    fn spread_incompleteness(&mut self, clauses: &[Clause], importers: &[Importers]) {
        let takes_unknown = |clause: &&Clause| {
            clause.syntax.items.is_none()
                && clause
                    .source
                    .is_none_or(|it| !self.model[self.model[it].scope].lost_names.is_empty())
        };
        let mut pending: Vec<SchemaId> =
            clauses.iter().filter(takes_unknown).map(|it| it.schema).collect();
        while let Some(schema) = pending.pop() {
            if !std::mem::replace(&mut self.model.schemas[schema].is_incomplete, true) {
                pending.extend(importers[index_of(schema)].of_all.iter().map(|it| it.schema));
            }
        }
    }

    /// The items that their source has in a USE list of its own, and the others.
    fn listed_items<'c>(&self, clauses: &'c [Clause<'a>]) -> (Vec<Item<'c>>, Vec<Item<'c>>) {
        let items = || {
            clauses.iter().flat_map(|clause| {
                let listed = clause.syntax.items.iter().flatten().enumerate();
                listed.map(move |(position, &item)| (clause, item, position))
            })
        };
        let symbol =
            |clause: &Clause, ident| self.model[self.model[clause.schema].file].symbol(ident);
        let used: FxHashSet<(SchemaId, Symbol)> = items()
            .filter(|(clause, ..)| clause.syntax.kind == InterfaceKind::Use)
            .map(|(clause, item, _)| {
                (clause.schema, symbol(clause, item.alias.unwrap_or(item.name)))
            })
            .collect();
        items().partition(|(clause, item, _)| {
            clause.source.is_some_and(|it| used.contains(&(it, symbol(clause, item.name))))
        })
    }

    /// Reports each listed name that was not imported. It is then bound to the declaration that was
    /// evidently meant, or to a placeholder, so that its uses give no further errors. After
    /// `USE FROM tools (pumpp)`, `pump` gets a placeholder too.
    fn report_missing_items(&mut self, items: &[Item]) -> Exports {
        let (mut missing, mut respelt) = (Vec::new(), Vec::new());
        for &(clause, item, position) in items {
            let mut suggested = Vec::new();
            let Some(problem) = self.fault_of(clause, item.name, position, &mut suggested) else {
                continue;
            };
            self.model.problems.push(problem);
            let (model, file) = (&self.model, self.model[clause.schema].file);
            let offered = clause
                .source
                .and_then(|it| model[model[it].scope].names.get(&model[file].symbol(item.name)));
            let meant = offered
                .map(|it| it.declaration)
                .filter(|&it| self.can_import(it, InterfaceKind::Reference));
            let name = self.mention(file, item.alias.unwrap_or(item.name));
            let importer = Importer {
                schema: clause.schema,
                kind: clause.syntax.kind,
                alias: None,
                span: name.span,
            };
            missing.push((importer, name.symbol, meant.unwrap_or(Declaration::Unknown)));
            if item.alias.is_none() {
                respelt
                    .extend(suggested.into_iter().map(|it| (importer, it, Declaration::Unknown)));
            }
        }
        missing.append(&mut respelt);
        missing.retain(|(importer, name, meant)| self.import(importer, *name, *meant));
        missing.into_iter().map(|(importer, name, meant)| (importer.schema, name, meant)).collect()
    }

    /// If `item` is misspelt, the names that are suggested for it are added to `meant`.
    fn fault_of(
        &self,
        clause: &Clause,
        item: ast::Ident,
        position: usize,
        meant: &mut Vec<Symbol>,
    ) -> Option<Problem> {
        let model = &self.model;
        let item = self.mention(model[clause.schema].file, item);
        let Some(source) = clause.source.map(|it| &model[it]) else {
            return Some(Problem::consequence(item));
        };
        let (name, names) = (item.text, &model[source.scope].names);
        let invalid = |message| Diagnostic::new(Code::InvalidInterface, item.span, message);
        let move_to = |kind, source: &Schema| {
            let (here, item) = (&model[clause.schema], (clause.syntax, position));
            model.move_interface_item(here, item, kind, &source.name.text)
        };
        let diagnostic = match names.get(&item.symbol) {
            None if model.may_be_lost(Some(source.scope), item.symbol) => {
                return Some(Problem::consequence(item));
            }
            None => {
                let offered = names.iter().filter(|(_, it)| {
                    it.origin != Origin::Referenced
                        && it.declaration != Declaration::Unknown
                        && self.can_import(it.declaration, clause.syntax.kind)
                });
                let offered = offered.map(|(&symbol, it)| model.spelling(symbol, it.declaration));
                let near = if model.problems.len() < MOST_HINTS {
                    all_nearest(name, offered)
                } else {
                    Vec::new()
                };
                meant.extend(near.iter().filter_map(|it| model.symbols.find(it)));
                let message = format!("`{}` has no `{name}`", source.name);
                let fault = Diagnostic::new(Code::UnknownName, item.span, message)
                    .with_label("neither declared nor USEd there");
                let cause = clause.source.map_or(Cause::Plain, Cause::NotIn);
                return Some(Problem {
                    diagnostic: with_suggestions(fault, item.span, &near),
                    cause,
                });
            }
            Some(binding) if binding.origin == Origin::Referenced => {
                let message =
                    format!("`{}` only REFERENCEs `{name}`, so it cannot pass it on", source.name);
                let diagnostic = invalid(message).with_related(binding.span, "referenced here");
                let home = model
                    .schemas
                    .values()
                    .find(|it| it.declarations.contains(&binding.declaration));
                match home {
                    Some(home) => {
                        let kind = match self.can_import(binding.declaration, clause.syntax.kind) {
                            true => clause.syntax.kind,
                            false => InterfaceKind::Reference,
                        };
                        let is_there = home.scope != model[clause.schema].scope
                            && model[home.scope].names.get(&item.symbol).map(|it| it.declaration)
                                == Some(binding.declaration);
                        diagnostic
                            .with_help(format!("take it from `{}`, which declares it", home.name))
                            .with_fixes(move_to(kind, home).filter(|_| is_there))
                    }
                    None => diagnostic,
                }
            }
            Some(binding) if self.can_import(binding.declaration, clause.syntax.kind) => {
                return None;
            }
            Some(binding) => {
                let kind = model.describe_kind(binding.declaration);
                let diagnostic = if self.can_import(binding.declaration, InterfaceKind::Reference) {
                    invalid(format!("USE takes entities and types, but `{name}` is {kind}"))
                        .with_help(format!("write `REFERENCE FROM {} ({name});`", source.name))
                        .with_fixes(move_to(InterfaceKind::Reference, source))
                } else {
                    invalid(format!("`{name}` is {kind}, which cannot be interfaced by name"))
                        .with_help("remove it: it comes along with the entities that it is for")
                        .with_fixes(model.remove_interface_item(
                            &model[clause.schema],
                            clause.syntax,
                            position,
                        ))
                };
                model.with_declaration(diagnostic, binding.declaration)
            }
        };
        Some(diagnostic.into())
    }
}
