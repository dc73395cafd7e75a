//! Builds a [`Model`] from syntax trees, in passes that each need the one before.

mod attributes;
mod collect;
mod defined_types;
pub(crate) mod edits;
mod errata;
mod interfaces;
mod missing_section;
mod record;
pub(crate) mod scope;
mod subtypes;
mod type_expressions;
pub(crate) mod visibility;

use std::sync::{Arc, OnceLock};

use expressc_source::{Code, Diagnostic, FileId, Span};
use expressc_syntax::ast;
use la_arena::Arena;
use rustc_hash::FxHashMap;

use crate::body::{BodySource, LazyBody, Purpose};
use crate::problem::{Cause, Mention};
use crate::resolve::scope::Wanted;
use crate::suggestion::Defining;
use crate::{
    BodyId, Declaration, EntityId, File, FileRole, Model, Name, NamedType, ParsedFile, SchemaId,
    ScopeId, Symbol, Type, TypeId,
};

struct Builder<'a> {
    model: Model,
    trees: Vec<&'a ast::Tree>,
    /// The syntax of each declaration, by its id.
    entities: Vec<&'a ast::Entity>,
    defined_types: Vec<&'a ast::TypeDecl>,
    constants: Vec<&'a ast::Constant>,
    constraints: Vec<&'a ast::SubtypeConstraint>,
    /// The type that a declaration has until its own is resolved.
    error_type: TypeId,
    /// Where each algorithm or entity declares each type label; empty unless names are recorded.
    type_labels: FxHashMap<(Declaration, Symbol), Span>,
}

impl Model {
    /// Resolves every schema in `files`. A schema's name means the first schema of that name,
    /// and standalone input searches the schemas named in `first` before the others.
    pub fn build(files: &[(Arc<ParsedFile>, FileRole)], first: &[impl AsRef<str>]) -> Model {
        Model::default().resolve_files(files, first)
    }

    /// Like [`Model::build`], and records every use of a name for [`crate::Names::of`].
    pub fn build_with_names(
        files: &[(Arc<ParsedFile>, FileRole)],
        first: &[impl AsRef<str>],
    ) -> Model {
        Model { records_everything: true, ..Model::default() }.resolve_files(files, first)
    }

    /// Sizes the arenas for the declarations of `files`, so that few need to be moved as they grow.
    fn reserve(&mut self, files: &[(Arc<ParsedFile>, FileRole)]) {
        let (mut entities, mut defined_types, mut rules, mut attributes) = (0, 0, 0, 0);
        let trees = || files.iter().map(|it| &it.0.tree);
        for declaration in trees().flat_map(|it| &it.schemas).flat_map(|it| &it.declarations) {
            match declaration {
                ast::Declaration::Entity(it) => {
                    entities += 1;
                    rules += it.rules.len();
                    attributes += it.attributes.len();
                }
                ast::Declaration::Type(it) => {
                    defined_types += 1;
                    rules += it.rules.len();
                }
                _ => {}
            }
        }
        let total = |count: fn(&ast::Tree) -> usize| trees().map(count).sum::<usize>();
        let algorithms = total(|it| it.algorithms.len());
        self.entities = Arena::with_capacity(entities);
        self.defined_types = Arena::with_capacity(defined_types);
        self.algorithms = Arena::with_capacity(algorithms);
        self.scopes = Arena::with_capacity(algorithms + total(|it| it.schemas.len()));
        let types = 1 + total(|it| it.types.len());
        (self.types, self.tys) = (Arena::with_capacity(types), Vec::with_capacity(types));
        self.supertype_exprs = Arena::with_capacity(total(|it| it.supertype_exprs.len()));
        // These two are estimates: some algorithms are global rules, and some attributes derived.
        self.rules = Arena::with_capacity(rules + algorithms);
        self.bodies = Arena::with_capacity(rules + algorithms + attributes / 2);
    }

    fn resolve_files(
        self,
        files: &[(Arc<ParsedFile>, FileRole)],
        first: &[impl AsRef<str>],
    ) -> Model {
        let mut model = self;
        model.reserve(files);
        for (parsed, role) in files {
            model.symbols.reserve(parsed.tree.names.len());
            let symbols = parsed.tree.names.values().map(|it| model.symbols.intern(it)).collect();
            model.files.push(File { parsed: parsed.clone(), role: *role, symbols });
        }
        let mut builder = Builder {
            error_type: model.add_type(Type::Error),
            model,
            trees: files.iter().map(|(parsed, _)| &parsed.tree).collect(),
            entities: Vec::new(),
            defined_types: Vec::new(),
            constants: Vec::new(),
            constraints: Vec::new(),
            type_labels: FxHashMap::default(),
        };
        builder.collect();
        builder.apply_errata();
        builder.order_schemas(first);
        builder.resolve_interfaces();
        builder.resolve_defined_types();
        let supertypes_first = builder.resolve_supertypes();
        builder.resolve_constraints();
        builder.resolve_attributes(&supertypes_first);
        builder.resolve_constants_and_algorithms();
        builder.model
    }
}

impl<'a> Builder<'a> {
    fn order_schemas(&mut self, first: &[impl AsRef<str>]) {
        let model = &mut self.model;
        let first: Vec<SchemaId> =
            first.iter().filter_map(|it| model.schema_named(it.as_ref())).collect();
        let mut order: Vec<SchemaId> = model.schemas.iter().map(|(id, _)| id).collect();
        order.sort_by_key(|id| {
            let is_prompt = model[model[*id].file].role == FileRole::Prompt;
            (!is_prompt, first.iter().position(|it| it == id).unwrap_or(usize::MAX))
        });
        model.search_order = order;
    }

    fn file_of(&self, scope: ScopeId) -> FileId {
        self.model[scope].file
    }

    fn tree(&self, file: FileId) -> &'a ast::Tree {
        self.trees[file.0 as usize]
    }

    fn mention(&self, file: FileId, ident: ast::Ident) -> Mention<'a> {
        let (symbol, text) = (self.model[file].symbol(ident), self.tree(file).text(ident));
        Mention { symbol, text, span: file.span(ident.range) }
    }

    fn name(&self, file: FileId, ident: ast::Ident) -> Name {
        let Mention { symbol, text, span } = self.mention(file, ident);
        Name { symbol, text: text.clone(), span }
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.model.problems.push(diagnostic.into());
    }

    fn report_duplicate(&mut self, what: &str, second: &Name, first: Span) {
        self.report(
            Diagnostic::new(
                Code::DuplicateName,
                second.span,
                format!("`{second}` is {what} twice"),
            )
            .with_label("the second time")
            .with_related(first, "the first time"),
        );
    }

    /// The declaration that `ident` means. If there is none of the wanted kind, that is reported.
    fn look_up(
        &mut self,
        scope: ScopeId,
        ident: ast::Ident,
        wanted: Wanted,
    ) -> Option<Declaration> {
        let mention = self.mention(self.file_of(scope), ident);
        self.record_name(scope, mention, wanted);
        let found = self.model.look_up(Some(scope), mention, wanted);
        found.map_err(|problem| self.model.problems.push(*problem)).ok()
    }

    fn look_up_entity(&mut self, scope: ScopeId, ident: ast::Ident) -> Option<EntityId> {
        match self.look_up(scope, ident, Wanted::Entity)? {
            Declaration::Entity(entity) => Some(entity),
            _ => None,
        }
    }

    /// Runs `resolve`, which looks up what `declaration` is defined in terms of. `declaration` is not
    /// suggested for an unknown name there, as that would make a cycle.
    fn defining<T>(&mut self, declaration: Declaration, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.model.problems.len();
        let result = resolve(self);
        for problem in &mut self.model.problems[before..] {
            if let Cause::UnknownName(name) = &mut problem.cause {
                name.defining = Some(Defining::Declaration(declaration));
            }
        }
        result
    }

    fn defer(&mut self, source: BodySource) -> BodyId {
        self.model.bodies.alloc(LazyBody { source, body: OnceLock::new() })
    }

    fn defer_expression(
        &mut self,
        scope: ScopeId,
        root: ast::ExprId,
        subject: Option<NamedType>,
        purpose: Purpose,
    ) -> BodyId {
        self.defer(BodySource::Expression { root, scope, subject, purpose })
    }
}
