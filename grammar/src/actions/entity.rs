//! Builds entities and subtype constraints.

use expressc_source::TextRange;
use expressc_syntax::ast::{
    Attribute, AttributeKind, AttributeRef, Declaration, DomainRule, Entity, ExprId, Ident,
    SubtypeConstraint, SupertypeExpr, SupertypeExprId, SupertypeOperator, TypeExprId, UniqueRule,
};

use super::{Builder, Head, Part};

pub struct EntityHead {
    pub is_abstract: bool,
    pub subtypes: Option<SupertypeExprId>,
    pub supertypes: Vec<Ident>,
}

/// A clause of an entity, with `None` for each phrase that could not be read. The boxes
/// keep the parser's symbols small.
pub enum Section {
    Derive(Vec<Option<Box<Attribute>>>),
    Inverse(Vec<Option<Box<Attribute>>>),
    Unique(Vec<Option<UniqueRule>>),
    Where(Vec<DomainRule>),
}

/// The body of a SUBTYPE_CONSTRAINT.
#[derive(Default)]
pub struct Terms {
    pub is_abstract: bool,
    pub total_over: Vec<Ident>,
    pub expression: Option<SupertypeExprId>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Derive,
    Inverse,
    Unique,
    Where,
}

impl Part for Stage {
    fn name(self) -> &'static str {
        match self {
            Self::Derive => "`DERIVE`",
            Self::Inverse => "`INVERSE`",
            Self::Unique => "`UNIQUE`",
            Self::Where => "`WHERE`",
        }
    }

    fn may_repeat(self) -> bool {
        false
    }
}

pub fn attribute(
    (name, renamed): (AttributeRef, Option<Ident>),
    (ty, kind): (TypeExprId, AttributeKind),
    range: TextRange,
) -> Attribute {
    Attribute { name, renamed, ty, kind, range }
}

impl Builder<'_> {
    pub fn entity(
        &mut self,
        head: Head<EntityHead>,
        mut attributes: Vec<Attribute>,
        sections: Vec<(TextRange, Section)>,
        range: TextRange,
    ) -> Option<Declaration> {
        let Some((name, Some(EntityHead { is_abstract, subtypes, supertypes }))) = head else {
            return self.broken(head, range);
        };
        let (mut unique_rules, mut rules, mut furthest) = (Vec::new(), Vec::new(), None);
        for (keyword, section) in sections {
            let (stage, length, item) = match &section {
                Section::Derive(all) => (Stage::Derive, all.len(), "attribute"),
                Section::Inverse(all) => (Stage::Inverse, all.len(), "attribute"),
                Section::Unique(all) => (Stage::Unique, all.len(), "rule"),
                Section::Where(all) => (Stage::Where, all.len(), "rule"),
            };
            self.keep_order(&mut furthest, stage, keyword.start);
            self.require(length > 0, keyword, item);
            match section {
                Section::Derive(all) | Section::Inverse(all) => {
                    attributes.extend(all.into_iter().flatten().map(|boxed| *boxed))
                }
                Section::Unique(all) => unique_rules.extend(all.into_iter().flatten()),
                Section::Where(all) => rules.extend(all),
            }
        }
        let entity = Entity {
            name,
            is_abstract,
            subtypes,
            supertypes,
            attributes,
            unique_rules,
            rules,
            range,
        };
        Some(Declaration::Entity(Box::new(entity)))
    }

    pub fn domain_rule(&self, label: Option<Ident>, condition: ExprId) -> DomainRule {
        let range = self.tree.exprs[condition].range;
        DomainRule {
            label,
            condition,
            range: label.map_or(range, |label| label.range.cover(range)),
        }
    }

    pub fn subtype_constraint(
        &mut self,
        head: Head<Ident>,
        terms: Terms,
        range: TextRange,
    ) -> Option<Declaration> {
        let Some((name, Some(entity))) = head else { return self.broken(head, range) };
        let Terms { is_abstract, total_over, expression } = terms;
        let constraint =
            SubtypeConstraint { name, entity, is_abstract, total_over, expression, range };
        Some(Declaration::SubtypeConstraint(Box::new(constraint)))
    }

    pub fn supertype_entity(&mut self, name: Ident) -> SupertypeExprId {
        self.measure(name.range);
        self.tree.supertype_exprs.alloc(SupertypeExpr::Entity(name))
    }

    pub fn supertype_group(
        &mut self,
        operator: SupertypeOperator,
        operands: Vec<SupertypeExprId>,
        range: TextRange,
    ) -> SupertypeExprId {
        self.measure(range);
        self.tree.supertype_exprs.alloc(SupertypeExpr::Group { operator, operands, range })
    }
}
