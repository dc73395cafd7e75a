//! How the resolver records the names that it meets, if the schema asks for that.

use expressc_source::Span;
use expressc_syntax::ast;

use super::Builder;
use super::scope::Wanted;
use super::type_expressions::Site;
use crate::names::record::{Meaning, Record, Recording};
use crate::problem::Mention;
use crate::{Declaration, FileRole, InterfaceKind, OccurrenceKind, ScopeId, Target};

impl Builder<'_> {
    /// What to record in `schema`, which is in a file of that role.
    pub(super) fn recording_for(&self, schema: &ast::Schema, role: FileRole) -> Recording {
        let lists_a_reference =
            |it: &ast::Interface| it.kind == InterfaceKind::Reference && it.items.is_some();
        if self.model.records_everything {
            Recording::Everything
        } else if role != FileRole::Imported && schema.interfaces.iter().any(lists_a_reference) {
            Recording::Referenced
        } else {
            Recording::Nothing
        }
    }

    /// Records a use of what `name` means in `scope`.
    pub(super) fn record_name(&mut self, scope: ScopeId, name: Mention, wanted: Wanted) {
        let record = self.model.record_of(scope, name, wanted);
        self.model.records.extend(record);
    }

    /// Records something that no scope holds, such as an attribute.
    pub(super) fn record(&mut self, span: Span, kind: OccurrenceKind, meaning: Meaning) {
        if self.model.records_everything {
            self.model.records.push(Record::new(span, kind, meaning));
        }
    }

    /// Records entities that an error keeps from being looked up, so that they still count as used.
    pub(super) fn record_entities(
        &mut self,
        scope: ScopeId,
        listed: &[ast::Ident],
        expression: Option<ast::SupertypeExprId>,
    ) {
        let file = self.file_of(scope);
        let (mut entities, mut pending) = (listed.to_vec(), Vec::from_iter(expression));
        while let Some(expression) = pending.pop() {
            match &self.tree(file).supertype_exprs[expression] {
                ast::SupertypeExpr::Entity(entity) => entities.push(*entity),
                ast::SupertypeExpr::Group { operands, .. } => pending.extend(operands),
            }
        }
        for entity in entities {
            self.record_name(scope, self.mention(file, entity), Wanted::Entity);
        }
    }

    /// A result or local takes a type label from the parameters of its algorithm or of one around
    /// it. A parameter or attribute declares the label, unless an earlier one has (9.5.3.4).
    pub(super) fn record_type_label(&mut self, scope: ScopeId, label: Mention, site: Site) {
        let model = &self.model;
        let (owners, declarer): (Vec<Declaration>, _) = match site {
            Site::Concrete => return,
            Site::Attribute(entity) => {
                let lineage = model[entity].lineage.iter().copied();
                (lineage.map(Declaration::Entity).collect(), Some(Declaration::Entity(entity)))
            }
            Site::Parameter(id) => {
                (vec![Declaration::Algorithm(id)], Some(Declaration::Algorithm(id)))
            }
            Site::Within(_) => {
                let around = model.scopes_from(Some(scope)).filter_map(|it| it.algorithm);
                (around.map(Declaration::Algorithm).collect(), None)
            }
        };
        let declared = owners.iter().find_map(|&it| self.type_labels.get(&(it, label.symbol)));
        let (kind, span) = match (declared, declarer) {
            (Some(&span), _) => (OccurrenceKind::Use, span),
            (None, Some(declarer)) => {
                self.type_labels.insert((declarer, label.symbol), label.span);
                (OccurrenceKind::Declaration, label.span)
            }
            (None, None) => return,
        };
        self.record(label.span, kind, Meaning::Target(Target::TypeLabel(span)));
    }
}
