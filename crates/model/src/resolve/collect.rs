//! Gives every declaration an id, and enters its name in its scope.

use std::collections::hash_map::Entry;
use std::sync::OnceLock;

use expressc_source::{Code, Diagnostic, FileId, Severity, TextRange, with_stack};
use expressc_syntax::ast;
use la_arena::IdxRange;
use smallvec::SmallVec;

use super::Builder;
use crate::body::{BodySource, Purpose, Slot};
use crate::{
    Algorithm, AlgorithmId, AlgorithmKind, Binding, Constant, ConstantId, Constraint, Declaration,
    DefinedId, DefinedType, Entity, EntityId, FileRole, NamedType, Origin, Rule, RuleId, RuleLabel,
    Schema, SchemaId, Scope, ScopeId, Symbol, Underlying, Variable, id_at, index_of,
};

impl<'a> Builder<'a> {
    pub(super) fn collect(&mut self) {
        for (index, tree) in self.trees.clone().into_iter().enumerate() {
            if self.model.files[index].role == FileRole::Erratum {
                continue;
            }
            for (position, schema) in tree.schemas.iter().enumerate() {
                self.collect_schema(FileId(index as u32), position, schema);
            }
        }
    }

    fn collect_schema(&mut self, file: FileId, position: usize, syntax: &'a ast::Schema) {
        let id = id_at(self.model.schemas.len());
        let scope = self.open_scope(id, file, None, None);
        let name = self.name(file, syntax.name);
        let first = *self.model.schemas_by_name.entry(name.symbol).or_insert(id);
        if first != id && self.model[first].file == file {
            self.report_duplicate("declared", &name, self.model[first].name.span);
        } else if first != id && self.model[file].role == FileRole::Named {
            self.report(
                Diagnostic::new(
                    Code::DuplicateName,
                    name.span,
                    format!("another file declares `{name}` too"),
                )
                .with_severity(Severity::Warning)
                .with_related(self.model[first].name.span, "other files that name it get this one"),
            );
        }
        let tree = self.tree(file);
        if tree.is_damaged(syntax.range) {
            let symbols = &self.model.files[file.0 as usize].symbols;
            let lost = tree.lost_names.iter().map(|&name| symbols[index_of(name)]);
            self.model.scopes[scope].lost_names.extend(lost);
        }
        // An unreadable interface with a list brings only lost names; one without may bring any.
        let source = &self.model[file].parsed.source;
        let is_incomplete =
            syntax.lost_interfaces.iter().any(|&it| !source.slice(it).contains('('));
        self.model.scopes[scope].has_placeholders = !syntax.lost_interfaces.is_empty();
        let recording = self.recording_for(syntax, self.model[file].role);
        self.model.schemas.alloc(Schema {
            name,
            version: syntax.version.clone(),
            file,
            position,
            scope,
            span: file.span(syntax.range),
            imports: Vec::new(),
            declarations: Vec::new(),
            is_incomplete,
            recording,
        });
        self.model.scopes[scope].names.reserve(syntax.declarations.len());
        let declarations =
            syntax.declarations.iter().map(|it| self.collect_declaration(scope, it)).collect();
        self.model.schemas[id].declarations = declarations;
    }

    pub(super) fn open_scope(
        &mut self,
        schema: SchemaId,
        file: FileId,
        parent: Option<ScopeId>,
        algorithm: Option<AlgorithmId>,
    ) -> ScopeId {
        self.model.scopes.alloc(Scope {
            schema,
            file,
            parent,
            algorithm,
            names: Default::default(),
            aliased: Default::default(),
            lost_names: Default::default(),
            has_placeholders: false,
        })
    }

    pub(super) fn declare(&mut self, scope: ScopeId, ident: ast::Ident, declaration: Declaration) {
        let file = self.file_of(scope);
        let binding =
            Binding { declaration, origin: Origin::Declared, span: file.span(ident.range) };
        let symbol = self.model[file].symbol(ident);
        match self.model.scopes[scope].names.entry(symbol) {
            Entry::Vacant(entry) => drop(entry.insert(binding)),
            Entry::Occupied(mut entry) if entry.get().declaration == Declaration::Unknown => {
                entry.insert(binding);
            }
            Entry::Occupied(_) if declaration == Declaration::Unknown => {}
            Entry::Occupied(entry) => {
                let first = entry.get().span;
                self.report_duplicate("declared", &self.name(file, ident), first);
            }
        }
    }

    pub(super) fn collect_declaration(
        &mut self,
        scope: ScopeId,
        syntax: &'a ast::Declaration,
    ) -> Declaration {
        let file = self.file_of(scope);
        let (ident, declaration) = match syntax {
            ast::Declaration::Constant(it) => {
                (it.name, Declaration::Constant(self.collect_constant(scope, it)))
            }
            ast::Declaration::Type(it) => {
                (it.name, Declaration::Type(self.collect_type(scope, it)))
            }
            ast::Declaration::Entity(it) => {
                (it.name, Declaration::Entity(self.collect_entity(scope, it)))
            }
            ast::Declaration::SubtypeConstraint(it) => {
                self.constraints.push(it);
                let constraint = Constraint {
                    name: Some(self.name(file, it.name)),
                    scope,
                    span: file.span(it.range),
                    entity: None,
                    is_abstract: it.is_abstract,
                    total_over: Vec::new(),
                    expression: None,
                };
                (it.name, Declaration::Constraint(self.model.constraints.alloc(constraint)))
            }
            ast::Declaration::Algorithm(it) => {
                let id = with_stack(|| self.collect_algorithm(scope, *it));
                (self.tree(file).algorithms[*it].name, Declaration::Algorithm(id))
            }
            ast::Declaration::Broken(ident) => (*ident, Declaration::Unknown),
        };
        self.declare(scope, ident, declaration);
        declaration
    }

    fn collect_constant(&mut self, scope: ScopeId, syntax: &'a ast::Constant) -> ConstantId {
        let file = self.file_of(scope);
        let id = id_at(self.constants.len());
        self.constants.push(syntax);
        let body = self.defer_expression(scope, syntax.value, None, Purpose::Constant(id));
        let span = file.span(syntax.name.range.cover(self.tree(file).exprs[syntax.value].range));
        let name = self.name(file, syntax.name);
        self.model.constants.alloc(Constant { name, scope, span, ty: self.error_type, body })
    }

    fn collect_type(&mut self, scope: ScopeId, syntax: &'a ast::TypeDecl) -> DefinedId {
        let file = self.file_of(scope);
        let id = id_at(self.defined_types.len());
        self.defined_types.push(syntax);
        let rules = self.collect_rules(scope, NamedType::Defined(id), &syntax.rules);
        self.model.defined_types.alloc(DefinedType {
            name: self.name(file, syntax.name),
            scope,
            span: file.span(syntax.range),
            underlying: Underlying::Concrete(self.error_type),
            rules,
            root: id,
            based_on: None,
            extensions: Vec::new(),
            is_extensible: false,
            is_incomplete: self.tree(file).is_damaged(syntax.range),
            members: OnceLock::new(),
        })
    }

    fn collect_entity(&mut self, scope: ScopeId, syntax: &'a ast::Entity) -> EntityId {
        let file = self.file_of(scope);
        let id = id_at(self.entities.len());
        self.entities.push(syntax);
        let rules = self.collect_rules(scope, NamedType::Entity(id), &syntax.rules);
        let unique_labels = syntax.unique_rules.iter().map(|rule| rule.label);
        self.report_repeats(
            "used as a label",
            file,
            unique_labels.chain(syntax.rules.iter().map(|rule| rule.label)).flatten(),
        );
        self.model.entities.alloc(Entity {
            name: self.name(file, syntax.name),
            scope,
            span: file.span(syntax.range),
            supertypes: SmallVec::new(),
            subtypes: SmallVec::new(),
            lineage: SmallVec::new(),
            family: id,
            attributes: IdxRange::new(id_at(0)..id_at(0)),
            rules,
            unique_rules: Vec::new(),
            constraints: Vec::new(),
            is_incomplete: self.has_lost_text(file, syntax.range),
        })
    }

    fn collect_rules(
        &mut self,
        scope: ScopeId,
        owner: NamedType,
        rules: &[ast::DomainRule],
    ) -> SmallVec<[RuleId; 4]> {
        let file = self.file_of(scope);
        if matches!(owner, NamedType::Defined(_)) {
            self.report_repeats(
                "used as a label",
                file,
                rules.iter().filter_map(|rule| rule.label),
            );
        }
        let collect = |(position, rule): (usize, &ast::DomainRule)| {
            let body = self.defer_expression(scope, rule.condition, Some(owner), Purpose::Rule);
            let (label, span) = (self.label(file, rule.label, position), file.span(rule.range));
            self.model.rules.alloc(Rule { owner: owner.into(), label, span, body, result: 0 })
        };
        rules.iter().enumerate().map(collect).collect()
    }

    pub(super) fn label(
        &self,
        file: FileId,
        label: Option<ast::Ident>,
        position: usize,
    ) -> RuleLabel {
        label.map_or(RuleLabel::Position(position + 1), |it| RuleLabel::Named(self.name(file, it)))
    }

    pub(super) fn report_repeats(
        &mut self,
        what: &str,
        file: FileId,
        names: impl Iterator<Item = ast::Ident>,
    ) {
        let mut written: SmallVec<[(Symbol, ast::Ident); 16]> =
            names.map(|it| (self.model[file].symbol(it), it)).collect();
        written.sort_by_key(|it| it.0);
        for namesakes in written.chunk_by(|a, b| a.0 == b.0) {
            for &(_, repeat) in &namesakes[1..] {
                self.report_duplicate(
                    what,
                    &self.name(file, repeat),
                    file.span(namesakes[0].1.range),
                );
            }
        }
    }

    /// For a list in which a repeat does no harm, such as `SELECT (a, a)`.
    pub(super) fn warn_of_repeats(&mut self, file: FileId, list: &[ast::Ident]) {
        if list.len() > 1 {
            let before = self.model.problems.len();
            self.report_repeats("listed", file, list.iter().copied());
            for repeat in &mut self.model.problems[before..] {
                repeat.diagnostic.severity = Severity::Warning;
            }
        }
    }

    fn collect_algorithm(&mut self, parent: ScopeId, syntax_id: ast::AlgorithmId) -> AlgorithmId {
        let file = self.file_of(parent);
        let syntax = &self.tree(file).algorithms[syntax_id];
        let id = id_at(self.model.algorithms.len());
        let scope = self.open_scope(self.model[parent].schema, file, Some(parent), Some(id));
        let body = self.defer(BodySource::Algorithm(id));
        let kind = match &syntax.kind {
            ast::AlgorithmKind::Function { .. } => {
                AlgorithmKind::Function { result: self.error_type }
            }
            ast::AlgorithmKind::Procedure => AlgorithmKind::Procedure,
            ast::AlgorithmKind::Rule { rules, .. } => {
                self.report_repeats(
                    "used as a label",
                    file,
                    rules.iter().filter_map(|rule| rule.label),
                );
                let owner = Declaration::Algorithm(id);
                let rules = rules.iter().enumerate().map(|(result, rule)| {
                    let (label, span) =
                        (self.label(file, rule.label, result), file.span(rule.range));
                    self.model.rules.alloc(Rule { owner, label, span, body, result })
                });
                AlgorithmKind::Rule { entities: Vec::new(), rules: rules.collect() }
            }
        };
        let parameters = syntax.parameters.iter().map(|it| (it.name, it.is_var));
        let mut variables = Vec::with_capacity(syntax.parameters.len() + syntax.locals.len());
        for (ident, is_var) in parameters.chain(syntax.locals.iter().map(|it| (it.name, false))) {
            self.declare(scope, ident, Declaration::Variable(id, Slot(variables.len() as u32)));
            variables.push(Variable { name: self.name(file, ident), ty: self.error_type, is_var });
        }
        self.model.algorithms.alloc(Algorithm {
            name: self.name(file, syntax.name),
            scope,
            span: file.span(syntax.range),
            kind,
            variables,
            parameter_count: syntax.parameters.len(),
            body,
            syntax: syntax_id,
        });
        for declaration in &syntax.declarations {
            self.collect_declaration(scope, declaration);
        }
        id
    }

    /// Whether a syntax error in `range` may have swallowed more than an expression.
    fn has_lost_text(&self, file: FileId, range: TextRange) -> bool {
        let damage = &self.tree(file).damage;
        let from = damage.partition_point(|it| it.range.start < range.start);
        damage[from..].iter().take_while(|it| it.range.start <= range.end).any(|it| !it.contained)
    }
}
