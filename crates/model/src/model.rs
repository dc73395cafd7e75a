//! The resolved form of a set of schemas.

use std::ops::Index;
use std::sync::{Arc, OnceLock};

use expressc_source::{Diagnostic, FileId, SourceFile, Span, TextRange};
use expressc_syntax::ast::{self, Tree};
use expressc_syntax::{Lexeme, Scanner};
use la_arena::{Arena, Idx};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::body::{BodySource, LazyBody};
use crate::check::verify::WrittenBounds;
use crate::names::record::Record;
use crate::problem::Problem;
use crate::{
    Algorithm, Attribute, AttributeId, Body, BodyId, Constant, Constraint, Correction, Declaration,
    DefinedId, DefinedType, Entity, EntityId, Library, Name, Rule, RuleId, Schema, SchemaId, Scope,
    ScopeId, SupertypeExpr, SupertypeExprId, Symbol, Symbols, Ty, Type, UniqueRule, bind,
};

/// A text and its tree, which any number of models may share.
#[derive(Debug)]
pub struct ParsedFile {
    pub source: SourceFile,
    pub tree: Tree,
    /// From decoding and parsing. The file ids in them mean nothing until a model sets them.
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileRole {
    /// The user asked for it, so everything in it is reported.
    Named,
    /// It declares a schema that another one needs.
    Imported,
    /// Its schema sees every name that standalone input sees, and may hide them.
    Prompt,
    /// Its one schema holds [corrections](crate::Correction) to another schema of the same name.
    Erratum,
}

#[derive(Debug)]
pub struct File {
    pub parsed: Arc<ParsedFile>,
    pub role: FileRole,
    /// By [`ast::NameId`].
    pub(crate) symbols: Vec<Symbol>,
}

impl File {
    pub fn symbol(&self, ident: ast::Ident) -> Symbol {
        self.symbols[ident.name.into_raw().into_u32() as usize]
    }
}

type Operands = SmallVec<[SupertypeExprId; 2]>;

#[derive(Debug, Default)]
pub struct Model {
    pub files: Vec<File>,
    pub symbols: Symbols,
    pub schemas: Arena<Schema>,
    pub scopes: Arena<Scope>,
    pub entities: Arena<Entity>,
    pub attributes: Arena<Attribute>,
    pub defined_types: Arena<DefinedType>,
    pub types: Arena<Type>,
    pub constants: Arena<Constant>,
    pub algorithms: Arena<Algorithm>,
    pub rules: Arena<Rule>,
    pub unique_rules: Arena<UniqueRule>,
    pub constraints: Arena<Constraint>,
    pub supertype_exprs: Arena<SupertypeExpr>,
    /// What the errata have replaced.
    pub corrections: Vec<Correction>,
    pub library: Option<Box<dyn Library>>,
    /// By [`TypeId`](crate::TypeId), what [`Model::ty`] gives.
    pub(crate) tys: Vec<Ty>,
    pub(crate) bodies: Arena<LazyBody>,
    /// The schemas in the order in which standalone input searches them.
    pub(crate) search_order: Vec<SchemaId>,
    pub(crate) schemas_by_name: FxHashMap<Symbol, SchemaId>,
    /// Each entity's own attributes, under both names if RENAMED.
    pub(crate) own_attributes: FxHashMap<(EntityId, Symbol), AttributeId>,
    /// Each entity's own redeclarations, by the original attribute.
    pub(crate) redeclarations: FxHashMap<(EntityId, AttributeId), AttributeId>,
    /// What the schemas declare under each name. Made on first use, as only hints need it.
    pub(crate) declared_by_name: OnceLock<FxHashMap<Symbol, Vec<(SchemaId, Declaration)>>>,
    /// For each entity, its subtypes that have several supertypes, in order of id.
    pub(crate) meetings_below: OnceLock<FxHashMap<EntityId, Vec<EntityId>>>,
    /// For a group in a supertype expression and an entity, the operands that name it, in order.
    pub(crate) operands_naming: OnceLock<FxHashMap<(SupertypeExprId, EntityId), Operands>>,
    pub(crate) attributes_by_name: FxHashMap<Symbol, SmallVec<[AttributeId; 4]>>,
    pub(crate) enumerations_by_item: FxHashMap<Symbol, Vec<DefinedId>>,
    pub(crate) written_bounds: Vec<WrittenBounds>,
    /// The widths and precisions that are not literals.
    pub(crate) computed_widths: Vec<(crate::Bound, Span)>,
    /// What was found wrong while declarations were resolved.
    pub(crate) problems: Vec<Problem>,
    /// Whether [`Model::build_with_names`] built it.
    pub(crate) records_everything: bool,
    /// The names that were recorded while declarations were resolved.
    pub(crate) records: Vec<Record>,
}

macro_rules! index_by_id {
    ($($arena:ident: $item:ty,)*) => {$(
        impl Index<Idx<$item>> for Model {
            type Output = $item;

            #[inline]
            fn index(&self, id: Idx<$item>) -> &$item {
                &self.$arena[id]
            }
        }
    )*};
}

index_by_id! {
    schemas: Schema,
    scopes: Scope,
    entities: Entity,
    attributes: Attribute,
    defined_types: DefinedType,
    types: Type,
    constants: Constant,
    algorithms: Algorithm,
    rules: Rule,
    unique_rules: UniqueRule,
    constraints: Constraint,
    supertype_exprs: SupertypeExpr,
}

impl Index<FileId> for Model {
    type Output = File;

    fn index(&self, id: FileId) -> &File {
        &self.files[id.0 as usize]
    }
}

impl Model {
    /// The first schema of that name, in any letter case.
    pub fn schema_named(&self, name: &str) -> Option<SchemaId> {
        self.schemas_by_name.get(&self.symbols.find(name)?).copied()
    }

    /// `None` for the data file and for standalone input.
    pub fn source(&self, file: FileId) -> Option<&SourceFile> {
        self.files.get(file.0 as usize).map(|file| &file.parsed.source)
    }

    pub fn text(&self, span: Span) -> &str {
        self.source(span.file).map_or("", |source| source.slice(span.range))
    }

    /// The tokens of `span`, without remarks.
    pub fn tokens_in(&self, span: Span) -> impl Iterator<Item = Lexeme> {
        let up_to_end = self.text(span.file.span(TextRange::new(0, span.range.end)));
        Scanner::new(up_to_end).at(span.range.start).code()
    }

    /// `None` for [`Declaration::Unknown`], and for the constraint in an entity's own heading.
    pub fn name_of(&self, declaration: Declaration) -> Option<&Name> {
        match declaration {
            Declaration::Entity(id) => Some(&self[id].name),
            Declaration::Type(id) => Some(&self[id].name),
            Declaration::Constant(id) => Some(&self[id].name),
            Declaration::Algorithm(id) => Some(&self[id].name),
            Declaration::Constraint(id) => self[id].name.as_ref(),
            Declaration::Variable(algorithm, slot) => {
                Some(&self[algorithm].variables[slot.index()].name)
            }
            Declaration::Unknown => None,
        }
    }

    /// The whole text of `declaration`.
    pub fn span_of(&self, declaration: Declaration) -> Option<Span> {
        match declaration {
            Declaration::Entity(id) => Some(self[id].span),
            Declaration::Type(id) => Some(self[id].span),
            Declaration::Constant(id) => Some(self[id].span),
            Declaration::Algorithm(id) => Some(self[id].span),
            Declaration::Constraint(id) => Some(self[id].span),
            Declaration::Variable(..) | Declaration::Unknown => None,
        }
    }

    /// The schema that `scope` lies in.
    pub fn schema_of(&self, scope: ScopeId) -> SchemaId {
        self[scope].schema
    }

    /// The last schema of `file` that starts by `offset`, or else its first.
    pub fn schema_at(&self, file: FileId, offset: u32) -> Option<SchemaId> {
        let own = self.schemas.iter().filter(|it| it.1.file == file);
        let starts_by = |it: &Schema| it.span.range.start <= offset;
        own.reduce(|best, next| if starts_by(next.1) { next } else { best }).map(|it| it.0)
    }

    /// The smallest expression that holds `span`, and its type, among the bodies bound so far.
    pub fn expression_around(&self, span: Span) -> Option<(TextRange, Ty)> {
        let bodies = self.bodies.values().filter_map(|it| it.body.get());
        let body = bodies.filter(|body| {
            let holds = |range: TextRange| range.contains(span.range);
            body.file == span.file
                && match body.algorithm {
                    Some(id) => holds(self[id].span.range),
                    None => body.results.iter().any(|&it| holds(body.exprs[it].range)),
                }
        });
        let around =
            body.flat_map(|it| it.exprs.values()).filter(|it| it.range.contains(span.range));
        // A bare attribute has two nodes with one range: first SELF, and then the attribute.
        let smallest = around.max_by_key(|it| std::cmp::Reverse(it.range.bytes().len()))?;
        Some((smallest.range, smallest.ty))
    }

    /// Every attribute declaration that bears `name`.
    pub fn attributes_named(&self, name: Symbol) -> &[AttributeId] {
        self.attributes_by_name.get(&name).map_or(&[], SmallVec::as_slice)
    }

    /// What any schema declares under `name`, whether or not it is in scope.
    pub(crate) fn declared_anywhere(&self, name: Symbol) -> &[(SchemaId, Declaration)] {
        let by_name = self.declared_by_name.get_or_init(|| {
            let mut by_name: FxHashMap<Symbol, Vec<_>> = FxHashMap::default();
            for (id, schema) in self.schemas.iter() {
                for &declaration in &schema.declarations {
                    if let Some(name) = self.name_of(declaration) {
                        by_name.entry(name.symbol).or_default().push((id, declaration));
                    }
                }
            }
            by_name
        });
        by_name.get(&name).map_or(&[], Vec::as_slice)
    }

    /// Whether `schema` has no USE or REFERENCE, as a long form has none.
    pub(crate) fn stands_alone(&self, schema: SchemaId) -> bool {
        self.interfaces_of(&self[schema]).is_empty()
    }

    /// The USE and REFERENCE clauses of `schema`, as written.
    pub(crate) fn interfaces_of(&self, schema: &Schema) -> &[ast::Interface] {
        &self[schema.file].parsed.tree.schemas[schema.position].interfaces
    }

    pub(crate) fn is_named(&self, file: FileId) -> bool {
        self[file].role != FileRole::Imported
    }

    /// The bodies in the named files.
    pub(crate) fn named_bodies(&self) -> impl Iterator<Item = BodyId> {
        let all = self.bodies.iter().map(|(id, _)| id);
        all.filter(|&id| self.is_named(self[self.scope_of_body(id)].file))
    }

    pub(crate) fn scope_of_body(&self, id: BodyId) -> ScopeId {
        match self.bodies[id].source {
            BodySource::Algorithm(algorithm) => self[algorithm].scope,
            BodySource::Expression { scope, .. } => scope,
        }
    }

    pub fn body_count(&self) -> usize {
        self.bodies.len()
    }

    /// The resolved tree of an algorithm or expression, made on first use.
    pub fn body(&self, id: BodyId) -> &Body {
        let lazy = &self.bodies[id];
        lazy.body.get_or_init(|| Box::new(bind::bind(self, &lazy.source)))
    }

    /// `entity.label`, spelt as declared; the position stands in for a missing label.
    pub fn rule_name(&self, id: RuleId) -> String {
        let rule = &self[id];
        let owner = self.name_of(rule.owner).map_or("", |name| &name.text);
        format!("{owner}.{}", rule.label)
    }
}
