//! Checks the values of a record against their declarations (clause 8; Part 21, 12.1).

mod aggregate;
pub(crate) mod screen;
mod type_rules;
mod typed;

use expressc_model::{AttributeId, AttributeKind, Logical, Type};
use expressc_part21::{Cell, Parameter};
use expressc_runtime::{
    Failure, FailureKind, RuntimeType, RuntimeTypeId, StoredAttribute, TypeKind, Value,
};

use crate::finding::{Deviation, Kind, Site, ValueFault};
use crate::instance::Checker;

/// The original declaration says how a value is written; a redeclaration only narrows it.
#[derive(Clone, Copy, PartialEq)]
enum Pass {
    Original,
    Redeclaration,
}

impl Checker<'_> {
    #[inline(never)]
    pub fn check_attribute(&mut self, stored: &StoredAttribute) {
        let (model, cell) = (self.model, self.population.cell(self.instance, stored.offset));
        if cell == Cell::UNSET && stored.is_optional && stored.derived_by.is_none() {
            return;
        }
        self.path.clear();
        self.path.push(stored.offset);
        self.attribute = stored.declarations[0];
        let runtime_type = model[self.attribute].ty.into();
        if let Some(derivation) = stored.derived_by {
            if cell != Cell::DERIVED && cell != Cell::UNREADABLE {
                self.fault(cell, runtime_type, ValueFault::NotDerived(derivation));
            }
        } else if cell == Cell::UNSET {
            let is_mandatory = |it: &&AttributeId| {
                matches!(model[**it].kind, AttributeKind::Explicit { optional: false })
            };
            self.attribute =
                *stored.declarations.iter().find(is_mandatory).unwrap_or(&self.attribute);
            self.fault(cell, model[self.attribute].ty.into(), ValueFault::Missing);
        } else if self.check_value(cell, runtime_type, Pass::Original) {
            stored.declarations[1..].iter().all(|&attribute| {
                self.attribute = attribute;
                self.check_value(cell, model[attribute].ty.into(), Pass::Redeclaration)
            });
        }
    }

    fn site(&self, cell: Cell, runtime_type: RuntimeTypeId) -> Site {
        Site { attribute: self.attribute, path: self.path.clone(), cell, runtime_type }
    }

    /// Reports the fault. It returns false, so that a check can return its result.
    #[cold]
    fn fault(&mut self, cell: Cell, runtime_type: RuntimeTypeId, fault: ValueFault) -> bool {
        let value = Box::new((self.site(cell, runtime_type), fault));
        self.results.report(self.instance, Kind::Value(value));
        false
    }

    #[cold]
    fn note_deviation(
        &mut self,
        what: Deviation,
        cell: Cell,
        runtime_type: RuntimeTypeId,
        pass: Pass,
    ) {
        if pass == Pass::Original {
            let (attribute, path) = (self.attribute, &self.path);
            self.results.note_deviation(what, self.instance, || {
                Some(Box::new(Site { attribute, path: path.clone(), cell, runtime_type }))
            });
        }
    }

    /// Whether it has no structural fault. The rules of its type are evaluated if it can be read.
    #[inline]
    fn check_value(&mut self, cell: Cell, id: RuntimeTypeId, pass: Pass) -> bool {
        let runtime_type = self.context.runtime_type(id);
        let fits = match (cell.as_reference(), runtime_type.kind) {
            (Some(number), _) => self.check_reference(cell, number, id),
            (_, TypeKind::Real | TypeKind::Number) if cell.as_real().is_some() => true,
            _ => self.check_other(cell, id, runtime_type, pass),
        };
        if let (true, Some(defined)) = (runtime_type.has_rules, runtime_type.tag.defined())
            && (fits || !matches!(runtime_type.kind, TypeKind::Select(_)))
        {
            self.apply_rules_of(defined, cell, id);
        }
        if let (TypeKind::Select(select), true) = (runtime_type.kind, fits) {
            self.apply_nested_select_rules(cell, id, select);
        }
        fits
    }

    #[inline]
    fn check_reference(&mut self, cell: Cell, number: u64, id: RuntimeTypeId) -> bool {
        let Some(target) = self.population.document().index_of(number) else {
            return self.population.document().is_external(number)
                || self.fault(cell, id, ValueFault::Dangling);
        };
        let shape = self.population.shape(target);
        let fits = match self.context.runtime_type(id).kind {
            TypeKind::Entity(entity) => shape.is_a(entity),
            TypeKind::Select(select) => shape.is_member_of(self.context, select),
            TypeKind::AnyEntity | TypeKind::Any => true,
            _ => false,
        };
        fits || self.is_excused(target, id) || self.misfit(cell, id)
    }

    /// A reference to a damaged record is not reported: that record has its own finding, and may be
    /// of the right type.
    #[cold]
    fn is_excused(&self, target: u32, id: RuntimeTypeId) -> bool {
        let (population, document) = (self.population, self.population.document());
        let layout = document.records()[target as usize].layout;
        let written = &document.layouts()[layout.0 as usize];
        let is_partly_unknown = population.shape(target).parts.len() < written.parts.len().max(1)
            || (written.damaged && written.external);
        let is_faulty =
            population.shape(target).entities.iter().any(|&it| self.model[it].is_incomplete);
        (is_partly_unknown || is_faulty)
            && matches!(
                self.context.runtime_type(id).kind,
                TypeKind::Entity(_) | TypeKind::Select(_)
            )
    }

    /// Reports a value of the wrong type, unless an error in the schema leaves the right type
    /// unknown.
    #[cold]
    fn misfit(&mut self, cell: Cell, id: RuntimeTypeId) -> bool {
        let is_in_doubt = match self.context.runtime_type(id).kind {
            TypeKind::Unresolved => true,
            TypeKind::Enumeration(ty) => self.model[ty].is_incomplete,
            TypeKind::Select(select) => self
                .checks
                .members(select)
                .selects
                .iter()
                .chain([&select])
                .any(|&it| self.model[it].is_incomplete),
            _ => false,
        };
        let doubt = || Failure {
            kind: FailureKind::Error,
            message: "the schema has an error in its type".to_owned(),
            span: None,
        };
        self.fault(
            cell,
            id,
            if is_in_doubt { ValueFault::Unchecked(Box::new(doubt())) } else { ValueFault::Type },
        )
    }

    fn check_other(
        &mut self,
        cell: Cell,
        id: RuntimeTypeId,
        runtime_type: &RuntimeType,
        pass: Pass,
    ) -> bool {
        let document = self.population.document();
        match (document.parameter(cell), runtime_type.kind) {
            (Parameter::List { first, len }, TypeKind::Aggregate { element, .. }) => self
                .check_aggregate(
                    cell,
                    id,
                    &document.cells()[first as usize..][..len as usize],
                    element,
                    pass,
                ),
            (Parameter::Integer(_), TypeKind::Integer)
            | (Parameter::Real(_), TypeKind::Real | TypeKind::Number)
            | (Parameter::Unreadable | Parameter::External, _)
            | (_, TypeKind::Any) => true,
            (Parameter::Integer(_), TypeKind::Real | TypeKind::Number) => {
                self.note_deviation(Deviation::IntegerForReal, cell, id, pass);
                true
            }
            // A NUMBER is written as a real, also where a subtype narrows it to INTEGER.
            (Parameter::Real(real), TypeKind::Integer)
                if pass == Pass::Redeclaration && real.fract() == 0.0 =>
            {
                true
            }
            (Parameter::Text(_) | Parameter::EscapedText(_), TypeKind::String)
            | (Parameter::Binary(_), TypeKind::Binary) => self.check_width(cell, id, runtime_type),
            (
                Parameter::Enumeration(_),
                TypeKind::Boolean | TypeKind::Logical | TypeKind::Enumeration(_),
            ) => match self.population.read(cell, id) {
                Value::Indeterminate => self.misfit(cell, id),
                Value::Logical(Logical::Unknown, _) if runtime_type.kind == TypeKind::Boolean => {
                    self.misfit(cell, id)
                }
                _ => true,
            },
            (Parameter::Typed { keyword, value }, _) => {
                self.check_typed(cell, id, keyword, value, pass)
            }
            (Parameter::Unset, _) => self.fault(cell, id, ValueFault::Missing),
            // A subtype may narrow a type that is not a SELECT to one that is. The record then has
            // no type name to pick the member by.
            (
                Parameter::Integer(_)
                | Parameter::Real(_)
                | Parameter::Text(_)
                | Parameter::EscapedText(_),
                TypeKind::Select(_),
            ) if pass == Pass::Redeclaration => true,
            _ => self.misfit(cell, id),
        }
    }

    #[inline]
    fn check_width(&mut self, cell: Cell, id: RuntimeTypeId, runtime_type: &RuntimeType) -> bool {
        let Some(Type::String(Some(width)) | Type::Binary(Some(width))) =
            runtime_type.structure.map(|ty| self.model[ty])
        else {
            return true;
        };
        let limit = match self.bound(width.value) {
            Ok(Some(limit)) => limit,
            Ok(None) => return true,
            Err(failure) => return self.fault(cell, id, ValueFault::Unchecked(failure)),
        };
        let document = self.population.document();
        let found = match document.parameter(cell) {
            // A character takes at least a byte, escaped or not.
            Parameter::Text(range) | Parameter::EscapedText(range)
                if !width.fixed && i64::from(range.end - range.start) <= limit =>
            {
                return true;
            }
            Parameter::Text(range) => document.source().slice(range).chars().count(),
            Parameter::EscapedText(range) => document.unescape(range).chars().count(),
            Parameter::Binary(range) => document.bits(range).len(),
            _ => return true,
        };
        let fits = if width.fixed { found as i64 == limit } else { found as i64 <= limit };
        fits || self.fault(
            cell,
            id,
            ValueFault::Width { found: found as u32, limit, fixed: width.fixed },
        )
    }
}
