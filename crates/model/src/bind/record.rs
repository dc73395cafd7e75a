//! How the binder records the names that it meets, if the schema asks for that.

use expressc_source::Span;

use super::Binder;
use crate::body::{ExprId, ExprKind};
use crate::names::candidates::MOST_NAMESAKES;
use crate::names::record::{Meaning, Record, Recording};
use crate::problem::Mention;
use crate::resolve::scope::Wanted;
use crate::{
    AttributeId, AttributeSearch, BuiltinFunction, Form, InnerVariable, InnerVariableKind,
    OccurrenceKind, QualifiedName, Target, Ty,
};

/// A position in the records of the body.
#[derive(Clone, Copy)]
pub(super) struct RecordIndex(usize);

impl Binder<'_> {
    /// Records a use of what `name` means in the scope of the body.
    #[inline]
    pub(super) fn record_name(&mut self, name: Mention, wanted: Wanted) {
        if self.recording != Recording::Nothing {
            let record = self.scope.and_then(|scope| self.model.record_of(scope, name, wanted));
            self.body.records.extend(record);
        }
    }

    /// Records a use of something that no scope holds, such as an attribute or an item.
    #[inline]
    pub(super) fn record(&mut self, name: Mention, meaning: Meaning) {
        if self.recording == Recording::Everything {
            self.body.records.push(Record::new(name.span, OccurrenceKind::Use, meaning));
        }
    }

    /// Records a use of one attribute, or of two if the name is ambiguous.
    #[inline]
    pub(super) fn record_attributes(&mut self, name: Mention, attributes: &[AttributeId]) {
        for &attribute in attributes {
            self.record(name, Meaning::Attribute { attribute, name: name.symbol });
        }
    }

    /// Records `x.name`, where `x` is of type `base`.
    #[inline]
    pub(super) fn record_attribute_of(&mut self, base: Ty, name: Mention) {
        if self.recording != Recording::Everything {
            return;
        }
        let search = match self.model.form(base) {
            Form::Entity(entity) => self.model.find_attribute(entity, name.symbol),
            _ => AttributeSearch::Absent,
        };
        match search {
            AttributeSearch::Found(attribute) => self.record_attributes(name, &[attribute]),
            AttributeSearch::Ambiguous(one, other) => self.record_attributes(name, &[one, other]),
            AttributeSearch::Absent => {
                // Where every namesake is a candidate, all types share one list.
                let is_common = self.model.attributes_named(name.symbol).len() > MOST_NAMESAKES;
                let base = if is_common { Ty::ANY } else { base };
                self.record(name, Meaning::AttributeOf { base, name: name.symbol });
            }
        }
    }

    /// Where the next record will be.
    pub(super) fn next_record(&self) -> RecordIndex {
        RecordIndex(self.body.records.len())
    }

    /// Records the declaration of the variable of a QUERY or REPEAT.
    pub(super) fn record_variable(
        &mut self,
        kind: InnerVariableKind,
        span: Span,
        ty: Ty,
    ) -> Option<RecordIndex> {
        let target = Target::InnerVariable(InnerVariable { kind, span, ty });
        self.record_declaration(span, Meaning::Target(target), None)
    }

    /// `pipe`, if `expr` is `USEDIN(x, 'PLANT.PIPE.FEEDS')` or a QUERY of that. It is only for
    /// editors to show: types are checked by the declared result of USEDIN (15.26).
    pub(super) fn user_type(&self, mut expr: ExprId) -> Option<Ty> {
        let model = Some(self.model).filter(|it| it.records_everything)?;
        while let ExprKind::Query { source, .. } = *self.body.kind(expr) {
            expr = source;
        }
        let ExprKind::Builtin { function: BuiltinFunction::UsedIn, arguments } =
            self.body.kind(expr)
        else {
            return None;
        };
        let ExprKind::String(role) = self.body.kind(*arguments.get(1)?) else { return None };
        let here = model.schema_of(self.scope?);
        let found =
            QualifiedName::parse(role)?.resolve(model, |it| model.schema_in_string(it, here));
        Some(Ty::entity(found.role(model)?.entity))
    }

    /// Records the declaration of an ALIAS variable. `root` is the name that it is FOR, which has
    /// the record at `first` if it was resolved.
    pub(super) fn record_alias(
        &mut self,
        span: Span,
        ty: Ty,
        root: Option<Span>,
        first: RecordIndex,
    ) -> Option<RecordIndex> {
        let root = self.body.records.get(first.0).filter(|it| Some(it.span) == root);
        let meaning = root.map_or(Meaning::Unresolved, |it| it.meaning);
        let variable = InnerVariable { kind: InnerVariableKind::Alias, span, ty };
        self.record_declaration(span, meaning, Some(variable))
    }

    /// Records a use of the variable whose declaration has that record.
    pub(super) fn record_like(&mut self, name: Mention, declaration: Option<RecordIndex>) {
        if let Some(RecordIndex(index)) = declaration {
            let declaration = self.body.records[index];
            let record = Record { span: name.span, kind: OccurrenceKind::Use, ..declaration };
            self.body.records.push(record);
        }
    }

    fn record_declaration(
        &mut self,
        span: Span,
        meaning: Meaning,
        alias: Option<InnerVariable>,
    ) -> Option<RecordIndex> {
        (self.recording == Recording::Everything).then(|| {
            let index = self.next_record();
            let kind = OccurrenceKind::Declaration;
            self.body.records.push(Record { span, kind, meaning, alias });
            index
        })
    }
}
