//! Rules that were read as attributes, because their UNIQUE or WHERE was left out.
//!
//! ```text
//! ENTITY pump;
//!   tag, serial : STRING;
//!   ur1 : tag;      -- valid syntax, but `tag` is no type: one error here,
//!   ur2 : serial;   -- and none here
//! END_ENTITY;
//! ```

use expressc_syntax::ast::{self, TypeExprKind};

use super::Builder;
use crate::problem::{Cause, Problem};
use crate::resolve::scope::Wanted;
use crate::{EntityId, index_of};

/// Each is compared with all the attributes before it, so only this many are looked at.
const MAX_RULES: usize = 100;

impl Builder<'_> {
    /// Reports the first of the entity's last attributes that read as rules, and gives its
    /// position. With no such attribute, that is the number of attributes.
    pub(super) fn report_missing_section(&mut self, entity: EntityId) -> usize {
        let attributes = &self.entities[index_of(entity)].attributes;
        let as_rules = (0..attributes.len()).rev().map_while(|position| {
            Some((position, self.as_rule(entity, &attributes[position], &attributes[..position])?))
        });
        let Some((position, problem)) = as_rules.take(MAX_RULES).last() else {
            return attributes.len();
        };
        self.model.problems.push(problem);
        // It is unknown how many values a record has.
        self.model.entities[entity].is_incomplete = true;
        position
    }

    /// The error for `attribute`, if what stands for its type is no type but another attribute.
    fn as_rule(
        &self,
        entity: EntityId,
        attribute: &ast::Attribute,
        earlier: &[ast::Attribute],
    ) -> Option<Problem> {
        let (model, scope) = (&self.model, self.model[entity].scope);
        let file = self.file_of(scope);
        let (ast::AttributeKind::Explicit { optional: false }, None, TypeExprKind::Named(ident)) =
            (attribute.kind, attribute.name.entity, self.tree(file).types[attribute.ty].kind)
        else {
            return None;
        };
        let name = self.mention(file, ident);
        let mut problem = *model.look_up(Some(scope), name, Wanted::Type).err()?;
        let is_attribute = earlier.iter().any(|it| model[file].symbol(it.name.name) == name.symbol)
            || model[entity]
                .supertypes
                .iter()
                .any(|&supertype| model.find_attribute(supertype, name.symbol).found().is_some());
        problem.diagnostic.notes.push(format!(
            "`{}` is an attribute; if this is a rule, `UNIQUE` or `WHERE` is missing before it",
            name.text
        ));
        (is_attribute && matches!(problem.cause, Cause::UnknownName(_))).then_some(problem)
    }
}
