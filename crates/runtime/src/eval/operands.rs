//! Which operand of `+` or `-` is an element, where only the values can tell (12.6.3).
//!
//! `plan/lower/operands.rs` has decided the rest from the declared types.

use expressc_model::{DefinedId, NamedType};

use crate::plan::Operands;
use crate::population::Elements;
use crate::{Evaluator, RuntimeTypeId, Tag, TypeKind, Value};

/// The answer for two values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ElementSide {
    Left,
    Right,
    Neither,
}

/// An aggregate without a defined type is matched to a SELECT's members to this depth.
const MAX_DEPTH: u32 = 3;

impl Evaluator<'_> {
    /// At least one operand is an aggregate.
    #[inline(always)]
    pub(super) fn element_side(
        &self,
        left: &Value,
        right: &Value,
        operands: Operands,
    ) -> ElementSide {
        match (left.is_aggregate(), right.is_aggregate()) {
            (_, false) => ElementSide::Right,
            (false, _) => ElementSide::Left,
            (true, true) => self.side_of_aggregates(left, right, operands),
        }
    }

    fn side_of_aggregates(&self, left: &Value, right: &Value, operands: Operands) -> ElementSide {
        match operands {
            Operands::RightIsElement => ElementSide::Right,
            Operands::LeftIsElement => ElementSide::Left,
            Operands::RightMayBeElement(select) if self.is_one_element(right, select) => {
                ElementSide::Right
            }
            Operands::LeftMayBeElement(select) if self.is_one_element(left, select) => {
                ElementSide::Left
            }
            Operands::Aggregates
            | Operands::RightMayBeElement(_)
            | Operands::LeftMayBeElement(_) => ElementSide::Neither,
            Operands::ByValues => self.side_by_values(left, right),
        }
    }

    /// Decides by the values alone. Mostly the element is the operand that nests less deeply, as `[3]`
    /// does in `[[1], [2]] + [3]`.
    fn side_by_values(&self, left: &Value, right: &Value) -> ElementSide {
        // An aggregate of the file knows its declared type, even where the expression does not.
        if let Some(select) = self.stored_select(left) {
            return if self.is_one_element(right, select) {
                ElementSide::Right
            } else {
                ElementSide::Neither
            };
        }
        let (mut a, mut b) = (self.first_element(left), self.first_element(right));
        if self.is_beside_in_a_select(right, &a) {
            return ElementSide::Right;
        } else if self.is_beside_in_a_select(left, &b) {
            return ElementSide::Left;
        }
        for _ in 0..expressc_part21::MAX_NESTING {
            match (a.is_aggregate(), b.is_aggregate()) {
                (true, true) => (a, b) = (self.first_element(&a), self.first_element(&b)),
                (true, false) if !b.is_indeterminate() => return ElementSide::Right,
                (false, true) if !a.is_indeterminate() => return ElementSide::Left,
                _ => break,
            }
        }
        ElementSide::Neither
    }

    /// `?` if there is none.
    #[inline(always)]
    pub(super) fn first_element(&self, value: &Value) -> Value {
        self.population.elements(value).map(|it| it.get(0)).unwrap_or_default()
    }

    /// The SELECT that `aggregate` is declared to hold, if it is an attribute of a record.
    fn stored_select(&self, aggregate: &Value) -> Option<DefinedId> {
        let Elements::Cells(_, element, _) = self.population.elements(aggregate)? else {
            return None;
        };
        let TypeKind::Select(select) = self.context.runtime_type(element).kind else { return None };
        (!self.model.members(select).types.is_empty()).then_some(select)
    }

    /// Whether some SELECT has both `aggregate` and `element` as values, and not the elements of
    /// `aggregate`. So `[a_distance] + some_names` has two elements.
    #[inline]
    fn is_beside_in_a_select(&self, aggregate: &Value, element: &Value) -> bool {
        let Some(defined) = self.population.tag(aggregate).defined() else { return false };
        let types = self.types_of(element);
        self.context.selects_of(defined).any(|select| {
            types.contains(self.context.type_bit(NamedType::Defined(select)))
                && !self.is_of_type(
                    &self.first_element(aggregate),
                    self.context.runtime_type_of(select),
                    MAX_DEPTH,
                )
        })
    }

    /// Whether `aggregate` is one value of `select`, and no list of such values.
    #[inline(never)]
    fn is_one_element(&self, aggregate: &Value, select: DefinedId) -> bool {
        let is_member =
            |value: &Value| self.is_of_type(value, self.context.runtime_type_of(select), MAX_DEPTH);
        let is_typed = |value: &Value| {
            self.population.tag(value) != Tag::NONE || self.shape_of(value).is_some()
        };
        let first = self.first_element(aggregate);
        // With `SELECT (names, label)`, the strings in a value of `names` are not taken for labels.
        let is_list_of_members = match (is_typed(aggregate), is_typed(&first)) {
            (true, false) => false,
            _ => first.is_indeterminate() || is_member(&first),
        };
        !is_list_of_members && is_member(aggregate)
    }

    /// Whether `value` can be of that type. Of an aggregate, only the first element is looked at.
    fn is_of_type(&self, value: &Value, id: RuntimeTypeId, depth: u32) -> bool {
        let (context, model) = (self.context, self.model);
        match context.runtime_type(id).kind {
            _ if value.is_indeterminate() => true,
            TypeKind::Any | TypeKind::Unresolved => true,
            TypeKind::Integer => matches!(value, Value::Integer(..)),
            TypeKind::Real | TypeKind::Number => value.as_number().is_some(),
            TypeKind::Boolean | TypeKind::Logical => matches!(value, Value::Logical(..)),
            TypeKind::String => self.population.text(value).is_some(),
            TypeKind::Binary => matches!(value, Value::Binary(..)),
            TypeKind::Enumeration(ty) => {
                matches!(*value, Value::Item(item, _) if context.has_item(ty, item))
            }
            TypeKind::Entity(entity) => self.is_a(value, entity),
            TypeKind::AnyEntity => self.shape_of(value).is_some(),
            TypeKind::Aggregate { element, .. } => {
                value.is_aggregate()
                    && depth > 0
                    && self.is_of_type(&self.first_element(value), element, depth - 1)
            }
            TypeKind::Select(select) => {
                let members = &model.members(select).types;
                match (self.shape_of(value), self.population.tag(value).defined()) {
                    (Some(shape), _) => shape.is_member_of(context, select),
                    (_, Some(own)) => model.type_chain(own).any(|it| members.contains(&it)),
                    _ => members
                        .iter()
                        .any(|&it| self.is_of_type(value, context.runtime_type_of(it), depth)),
                }
            }
        }
    }
}
