//! Definitions, references and the type hierarchy.

use expressc_model::{
    Declaration, DefinedId, Model, NamedType, Occurrence, OccurrenceKind, Target, Type, Underlying,
};
use expressc_source::{FileId, Span};

use super::{Analysis, Kind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reference {
    pub span: Span,
    pub is_declaration: bool,
}

/// An entity or defined type in the type hierarchy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeItem {
    pub name: String,
    pub kind: Kind,
    pub schema: String,
    pub name_span: Span,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Itself,
    Supertypes,
    Subtypes,
}

/// What a name stands for. An AS name is looked through, but an ALIAS variable is a thing itself.
pub(super) fn meaning<'n>(occurrence: &Occurrence<'n>) -> &'n [Target] {
    match occurrence.alias {
        Some(Target::InnerVariable(_)) => occurrence.spelt_like(),
        _ => occurrence.targets,
    }
}

/// Like [`meaning`], with the redeclaration that applies in the place of the first declaration.
pub(super) fn nearest_meaning(occurrence: &Occurrence) -> Vec<Target> {
    match occurrence.redeclaration {
        Some(it) if occurrence.kind != OccurrenceKind::Redeclaration => vec![Target::Attribute(it)],
        _ => meaning(occurrence).to_vec(),
    }
}

/// Whether only the declaration that holds `target` can name it.
pub(super) fn is_local(target: Target) -> bool {
    matches!(
        target,
        Target::Declaration(Declaration::Variable(..))
            | Target::InnerVariable(_)
            | Target::TypeLabel(_)
            | Target::Rule(_)
            | Target::UniqueRule(_)
    )
}

impl Analysis {
    /// Where the name at `offset` is declared. There are several places if only the data can tell.
    pub fn definitions(&self, file: FileId, offset: u32) -> Vec<Span> {
        let targets = self.names.at(file, offset).map(|it| nearest_meaning(&it));
        targets.into_iter().flatten().filter_map(|it| self.model.declaring_span(it)).collect()
    }

    /// The schema that declares the name at `offset`. `None` if no other file can use that name.
    pub fn home_schema(&self, file: FileId, offset: u32) -> Option<&str> {
        let target = *meaning(&self.names.at(file, offset)?).first()?;
        let span = self.model.declaring_span(target).filter(|_| !is_local(target))?;
        Some(&self.model[self.model.schema_at(span.file, span.range.start)?].name.text)
    }

    /// Every place that means, or may mean, the same as the name at `offset`, in order.
    pub fn references(&self, file: FileId, offset: u32) -> Vec<Reference> {
        let targets = self.names.at(file, offset).map_or(&[][..], |it| meaning(&it));
        let occurrences = targets.iter().flat_map(|&it| self.names.occurrences_of(it));
        let reference = |it: Occurrence| Reference {
            span: it.span,
            is_declaration: it.kind == OccurrenceKind::Declaration
                && !matches!(it.alias, Some(Target::AsName(_))),
        };
        let mut found: Vec<Reference> = occurrences.map(reference).collect();
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The entity or defined type named at `offset`, or those directly above or below it. A
    /// defined type is below the one that underlies it, or that it is BASED_ON.
    pub fn hierarchy(&self, file: FileId, offset: u32, relation: Relation) -> Vec<TypeItem> {
        let model = &*self.model;
        let named = match self.names.at(file, offset).map(|it| it.targets) {
            Some([Target::Declaration(declaration)]) => declaration.named_type(),
            _ => None,
        };
        let related: Vec<Declaration> = match (named, relation) {
            (None, _) => Vec::new(),
            (Some(named), Relation::Itself) => vec![named.into()],
            (Some(NamedType::Entity(id)), Relation::Supertypes) => {
                model[id].supertypes.iter().copied().map(Declaration::Entity).collect()
            }
            (Some(NamedType::Entity(id)), Relation::Subtypes) => {
                model[id].subtypes.iter().copied().map(Declaration::Entity).collect()
            }
            (Some(NamedType::Defined(id)), Relation::Supertypes) => {
                Vec::from_iter(type_above(model, id).map(Declaration::Type))
            }
            (Some(NamedType::Defined(id)), Relation::Subtypes) => {
                let all = model.defined_types.iter().map(|it| it.0);
                all.filter(|&it| type_above(model, it) == Some(id)).map(Declaration::Type).collect()
            }
        };
        let item = |declaration| {
            let (name, span) = (model.name_of(declaration)?, model.span_of(declaration)?);
            Some(TypeItem {
                name: name.text.to_string(),
                kind: Kind::of(model, Target::Declaration(declaration)),
                schema: model[model.schema_at(span.file, span.range.start)?].name.text.to_string(),
                name_span: name.span,
                span,
            })
        };
        related.into_iter().filter_map(item).collect()
    }
}

fn type_above(model: &Model, ty: DefinedId) -> Option<DefinedId> {
    match model[ty].underlying {
        Underlying::Concrete(concrete) => match model[concrete] {
            Type::Defined(above) => Some(above),
            _ => None,
        },
        _ => model[ty].based_on,
    }
}
