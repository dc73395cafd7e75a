//! Values that name their type (Part 21, 12.1.8).

use expressc_model::{DefinedId, Underlying};
use expressc_part21::{Cell, Name};
use expressc_runtime::{RuntimeTypeId, TypeKind};

use super::Pass;
use crate::finding::{Deviation, ValueFault};
use crate::instance::Checker;

impl Checker<'_> {
    /// `KEYWORD(value)`, where the keyword names a member of a SELECT.
    pub(super) fn check_typed(
        &mut self,
        cell: Cell,
        id: RuntimeTypeId,
        keyword: Name,
        value: Cell,
        pass: Pass,
    ) -> bool {
        let (model, runtime_type) = (self.model, self.context.runtime_type(id));
        let Some(named) = self.population.defined_type(keyword) else {
            return self.misfit(cell, id);
        };
        let fits = match runtime_type.kind {
            TypeKind::Select(select) => {
                let members = self.checks.members(select);
                if model.is_select(named)
                    && (members.selects.contains(&named)
                        || runtime_type.tag.defined() == Some(named))
                {
                    if model[named].root == named {
                        self.note_deviation(Deviation::SelectNamed, cell, id, pass);
                    }
                    true
                } else {
                    // The keyword is the listed type's own (Part 21, 12.1.8).
                    self.checks.lists_type(select, named)
                        || (pass == Pass::Redeclaration
                            && members.types.iter().any(|&member| self.is_kind_of(named, member)))
                }
            }
            _ if pass == Pass::Original => false,
            _ => runtime_type.tag.defined().is_none_or(|declared| {
                self.is_kind_of(named, declared) || self.is_kind_of(declared, named)
            }),
        };
        match (fits, pass, runtime_type.kind) {
            (false, ..) => self.misfit(cell, id),
            (_, Pass::Original, _) if value == Cell::UNSET => {
                self.fault(cell, self.context.runtime_type_of(named), ValueFault::TypedUnset)
            }
            (_, Pass::Original, _) => {
                self.check_value(value, self.context.runtime_type_of(named), pass)
            }
            (.., TypeKind::Select(_)) => true,
            _ => self.check_other(value, id, runtime_type, pass),
        }
    }

    pub(super) fn is_kind_of(&self, ty: DefinedId, member: DefinedId) -> bool {
        let model = self.model;
        let is_enumeration = matches!(model[member].underlying, Underlying::Enumeration(_));
        model.type_chain(ty).any(|it| {
            it == member || (is_enumeration && model.bases(it).any(|base| base == member))
        })
    }
}
