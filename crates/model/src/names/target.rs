//! What a name can refer to, and where that is declared.

use expressc_source::Span;

use crate::body::Slot;
use crate::{
    AttributeId, BuiltinFunction, BuiltinProcedure, Declaration, DefinedId, Model, Name, RuleId,
    RuleLabel, SchemaId, Ty, Underlying, UniqueRuleId,
};

/// Anything that has a name. What has no id in the model is identified by the span that declares
/// it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Schema(SchemaId),
    /// An entity, type, constant, algorithm, subtype constraint, parameter or local.
    Declaration(Declaration),
    /// The declaration that gives an attribute its name: the first, or one with RENAMED. A
    /// redeclaration that keeps the name is no target of its own.
    Attribute(AttributeId),
    /// An enumeration item, by its position in the list of the type that declares it.
    Item(DefinedId, u32),
    /// The label of a WHERE rule.
    Rule(RuleId),
    /// The label of a UNIQUE rule.
    UniqueRule(UniqueRuleId),
    InnerVariable(InnerVariable),
    /// `t` in `GENERIC : t`, which its first appearance in an algorithm's parameters or an entity's
    /// attributes declares (9.5.3.4).
    TypeLabel(Span),
    /// `b` in `USE FROM s (a AS b)`. If two such clauses bring `b` into one schema they declare the
    /// same target, since neither can be renamed alone; the span is that of the first.
    AsName(Span),
    BuiltinFunction(BuiltinFunction),
    BuiltinProcedure(BuiltinProcedure),
}

/// The variable of a QUERY, REPEAT or ALIAS.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct InnerVariable {
    pub kind: InnerVariableKind,
    /// Its name where it is declared.
    pub span: Span,
    /// Inferred, since it is declared without one.
    pub ty: Ty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum InnerVariableKind {
    Query,
    Repeat,
    Alias,
}

impl Model {
    /// The name of `target` where it is declared. `None` for a built-in algorithm.
    pub fn declaring_span(&self, target: Target) -> Option<Span> {
        let label_span = |label: &RuleLabel| match label {
            RuleLabel::Named(name) => Some(name.span),
            RuleLabel::Position(_) => None,
        };
        match target {
            Target::Schema(id) => Some(self[id].name.span),
            Target::Declaration(declaration) => Some(self.name_of(declaration)?.span),
            Target::Attribute(id) => Some(self[id].name.span),
            Target::Item(ty, position) => Some(self.own_items(ty).get(position as usize)?.span),
            Target::Rule(id) => label_span(&self[id].label),
            Target::UniqueRule(id) => label_span(&self[id].label),
            Target::InnerVariable(InnerVariable { span, .. })
            | Target::TypeLabel(span)
            | Target::AsName(span) => Some(span),
            Target::BuiltinFunction(_) | Target::BuiltinProcedure(_) => None,
        }
    }

    /// The name of `target`, spelt as it is declared.
    pub fn target_name(&self, target: Target) -> &str {
        match target {
            Target::BuiltinFunction(function) => function.name(),
            Target::BuiltinProcedure(procedure) => procedure.name(),
            _ => self.declaring_span(target).map_or("", |span| self.text(span)),
        }
    }

    /// The items that `ty` lists itself, without those of its bases and extensions.
    pub fn own_items(&self, ty: DefinedId) -> &[Name] {
        match &self[ty].underlying {
            Underlying::Enumeration(items) => items,
            Underlying::Concrete(_) | Underlying::Select { .. } => &[],
        }
    }

    /// Every target that has an id. The declarations of the others are recorded as they are met.
    pub(super) fn targets_with_ids(&self) -> Vec<Target> {
        let mut declarations: Vec<Declaration> = Vec::new();
        declarations.extend(self.entities.iter().map(|it| Declaration::Entity(it.0)));
        declarations.extend(self.defined_types.iter().map(|it| Declaration::Type(it.0)));
        declarations.extend(self.constants.iter().map(|it| Declaration::Constant(it.0)));
        declarations.extend(self.constraints.iter().map(|it| Declaration::Constraint(it.0)));
        for (id, algorithm) in self.algorithms.iter() {
            let slots = (0..algorithm.variables.len() as u32).map(Slot);
            declarations.push(Declaration::Algorithm(id));
            declarations.extend(slots.map(|slot| Declaration::Variable(id, slot)));
        }
        let mut targets: Vec<Target> = declarations.into_iter().map(Target::Declaration).collect();
        targets.extend(self.schemas.iter().map(|it| Target::Schema(it.0)));
        targets.extend(self.rules.iter().map(|it| Target::Rule(it.0)));
        targets.extend(self.unique_rules.iter().map(|it| Target::UniqueRule(it.0)));
        let attributes = self.attributes.iter().filter(|it| it.1.declares_a_name());
        targets.extend(attributes.map(|it| Target::Attribute(it.0)));
        for (ty, _) in self.defined_types.iter() {
            let positions = 0..self.own_items(ty).len() as u32;
            targets.extend(positions.map(|position| Target::Item(ty, position)));
        }
        targets
    }
}
