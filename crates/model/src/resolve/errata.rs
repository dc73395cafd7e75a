//! Puts the rules and functions of each erratum in the place of the published ones.
//!
//! An erratum is a scope inside the schema that it corrects. So it sees that schema's names, and
//! the schema does not see the erratum's own helper functions.

use expressc_source::FileId;
use expressc_syntax::ast;

use super::Builder;
use crate::body::Purpose;
use crate::{
    AlgorithmId, AlgorithmKind, Corrected, Correction, Declaration, FileRole, Rule, RuleId,
    RuleLabel, SchemaId, ScopeId,
};

impl<'a> Builder<'a> {
    /// This runs before interfaces are resolved, so that they bring the corrected functions.
    pub(super) fn apply_errata(&mut self) {
        for file in (0..self.trees.len() as u32).map(FileId) {
            if self.model[file].role == FileRole::Erratum
                && let Some(erratum) = self.tree(file).schemas.first()
                && let Some(schema) = self.model.schema_named(self.tree(file).text(erratum.name))
            {
                let scope = self.open_scope(schema, file, Some(self.model[schema].scope), None);
                erratum.declarations.iter().for_each(|it| self.correct(scope, it));
            }
        }
    }

    fn correct(&mut self, scope: ScopeId, syntax: &'a ast::Declaration) {
        match syntax {
            ast::Declaration::Entity(it) => self.correct_domain_rules(scope, it.name, &it.rules),
            ast::Declaration::Type(it) => self.correct_domain_rules(scope, it.name, &it.rules),
            ast::Declaration::Algorithm(it) => {
                let name = self.tree(self.file_of(scope)).algorithms[*it].name;
                let declarations =
                    (self.published(scope, name), self.collect_declaration(scope, syntax));
                if let (Some(Declaration::Algorithm(old)), Declaration::Algorithm(new)) =
                    declarations
                {
                    self.correct_algorithm(self.model[scope].schema, old, new);
                }
            }
            _ => {}
        }
    }

    /// What the schema around the erratum's `scope` declares as `name`.
    fn published(&self, scope: ScopeId, name: ast::Ident) -> Option<Declaration> {
        let symbol = self.model[self.file_of(scope)].symbol(name);
        Some(self.model[self.model[scope].parent?].names.get(&symbol)?.declaration)
    }

    fn correct_domain_rules(
        &mut self,
        scope: ScopeId,
        name: ast::Ident,
        rules: &[ast::DomainRule],
    ) {
        let Some(owner) = self.published(scope, name) else { return };
        let file = self.file_of(scope);
        for (position, rule) in rules.iter().enumerate() {
            let body =
                self.defer_expression(scope, rule.condition, owner.named_type(), Purpose::Rule);
            let (label, span) = (self.label(file, rule.label, position), file.span(rule.range));
            self.replace_rule(Rule { owner, label, span, body, result: 0 });
        }
    }

    fn correct_algorithm(&mut self, schema: SchemaId, old: AlgorithmId, new: AlgorithmId) {
        let (published, corrected) = (Declaration::Algorithm(old), Declaration::Algorithm(new));
        if let AlgorithmKind::Rule { rules, .. } = &self.model[new].kind {
            for id in rules.clone() {
                let Rule { ref label, span, body, result, .. } = self.model[id];
                self.replace_rule(Rule {
                    owner: published,
                    label: label.clone(),
                    span,
                    body,
                    result,
                });
            }
            return;
        }
        let model = &mut self.model;
        let (scope, symbol) = (model[schema].scope, model[old].name.symbol);
        model.scopes[scope].names.entry(symbol).and_modify(|it| it.declaration = corrected);
        let declarations = model.schemas[schema].declarations.iter_mut();
        declarations.filter(|it| **it == published).for_each(|it| *it = corrected);
        model.corrections.push(Correction {
            corrected: Corrected::Algorithm(new),
            erratum: model[new].span.file,
            published: model[old].span,
        });
    }

    /// The published rule of the same owner and label keeps its id, and how its label is spelt.
    fn replace_rule(&mut self, new: Rule) {
        let model = &mut self.model;
        let rules: &[RuleId] = match new.owner {
            Declaration::Entity(id) => &model[id].rules,
            Declaration::Type(id) => &model[id].rules,
            Declaration::Algorithm(id) => match &model[id].kind {
                AlgorithmKind::Rule { rules, .. } => rules,
                _ => &[],
            },
            _ => &[],
        };
        let has_label = |id: &RuleId| match (&model[*id].label, &new.label) {
            (RuleLabel::Named(a), RuleLabel::Named(b)) => a.symbol == b.symbol,
            (RuleLabel::Position(a), RuleLabel::Position(b)) => a == b,
            _ => false,
        };
        let Some(id) = rules.iter().copied().find(has_label) else { return };
        model.corrections.push(Correction {
            corrected: Corrected::Rule(id),
            erratum: new.span.file,
            published: model[id].span,
        });
        model.rules[id] = Rule { label: model[id].label.clone(), ..new };
    }
}
