//! What the resolver and the binder write down when they meet a name. A record is cheap to make:
//! listing its candidates is left to the index.

use expressc_source::Span;

use super::OccurrenceKind;
use super::target::{InnerVariable, Target};
use crate::problem::Mention;
use crate::resolve::scope::Wanted;
use crate::{AttributeId, Declaration, DefinedId, Model, Origin, SchemaId, ScopeId, Symbol, Ty};

/// Which of the names in one schema are recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Recording {
    Nothing,
    /// The uses of what the schema REFERENCEs, for `unused-import`.
    Referenced,
    Everything,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Record {
    pub span: Span,
    pub kind: OccurrenceKind,
    pub meaning: Meaning,
    /// The ALIAS variable that is written, if `meaning` is that of the variable it is FOR.
    pub alias: Option<InnerVariable>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Meaning {
    Target(Target),
    /// What `schema` knows as `name`, which may be an AS name.
    InSchema {
        schema: SchemaId,
        name: Symbol,
        declaration: Declaration,
    },
    /// The declaration that was found under `name`, which may be its name before RENAMED.
    Attribute {
        attribute: AttributeId,
        name: Symbol,
    },
    /// Any attribute called `name` that a value of type `base` may have.
    AttributeOf {
        base: Ty,
        name: Symbol,
    },
    /// An item that `enumeration`, one of its bases or one of its extensions lists.
    Item {
        enumeration: DefinedId,
        name: Symbol,
    },
    /// What an ALIAS is FOR, if that is in error.
    Unresolved,
}

impl Record {
    pub fn new(span: Span, kind: OccurrenceKind, meaning: Meaning) -> Self {
        Self { span, kind, meaning, alias: None }
    }
}

impl Model {
    /// The record of `mention` as a name in `scope`, if it resolves and the schema records it. A
    /// declaration of the wrong kind counts, since it is still what the name refers to.
    #[inline]
    pub(crate) fn record_of(
        &self,
        scope: ScopeId,
        mention: Mention,
        wanted: Wanted,
    ) -> Option<Record> {
        let (here, name) = (&self[self[scope].schema], mention.symbol);
        let is_recorded = match here.recording {
            Recording::Nothing => false,
            Recording::Referenced => {
                self[here.scope].names.get(&name).is_some_and(|it| it.origin == Origin::Referenced)
            }
            Recording::Everything => true,
        };
        if !is_recorded {
            return None;
        }
        let (schema, declaration) = self.resolve_with_schema(Some(scope), name, wanted)?;
        let meaning = Meaning::InSchema { schema, name, declaration };
        (declaration != Declaration::Unknown)
            .then(|| Record::new(mention.span, OccurrenceKind::Use, meaning))
    }
}
