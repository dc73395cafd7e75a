//! Says so when a name may be missing only because the schema that was found is a subset of the
//! published one, as some of the bundled schemas are.

use expressc_source::Diagnostic;
use expressc_source::words::quoted_list;
use rustc_hash::FxHashSet;

use crate::problem::{Cause, Problem};
use crate::resolve::scope::Wanted;
use crate::{InterfaceKind, Model, SchemaId};

const HOW_TO_GIVE: &str = "give the folder of the full schema with `-I FOLDER`";

impl Model {
    /// Those of `schemas`, and of the schemas that they interface whole, that are subsets. The full
    /// ones would bring more names into `schemas`.
    pub fn subsets_behind(&self, schemas: &[SchemaId]) -> Vec<SchemaId> {
        let mut seen: FxHashSet<SchemaId> = schemas.iter().copied().collect();
        let mut found: Vec<SchemaId> = schemas.to_vec();
        let mut next = 0;
        while let Some(&schema) = found.get(next) {
            let (schema, is_start) = (&self[schema], next < schemas.len());
            let tree = &self[schema.file].parsed.tree;
            // Only USE passes names on along a chain (11.2).
            let whole = self
                .interfaces_of(schema)
                .iter()
                .filter(|it| it.items.is_none() && (is_start || it.kind == InterfaceKind::Use));
            let sources = whole.filter_map(|it| self.schema_named(tree.text(it.schema)));
            found.extend(sources.filter(|&it| seen.insert(it)));
            next += 1;
        }
        found.retain(|&it| self.is_subset(it));
        found
    }

    pub(crate) fn is_subset(&self, schema: SchemaId) -> bool {
        self.library.as_ref().is_some_and(|it| it.is_subset(&self[self[schema].file].parsed))
    }

    /// Adds that the missing name may be in the full text of `subsets`, if there are any.
    pub fn with_subsets(&self, diagnostic: Diagnostic, subsets: &[SchemaId]) -> Diagnostic {
        let names = quoted_list(subsets.iter().map(|&it| &self[it].name), "and");
        let note = match subsets {
            [] => return diagnostic,
            [_] => format!("the bundled {names} is only a subset of the published schema"),
            [_, _] | [_, _, _] => {
                format!("the bundled {names} are only subsets of the published schemas")
            }
            _ => {
                format!("{} bundled schemas are only subsets of the published ones", subsets.len())
            }
        };
        match diagnostic.help {
            Some(_) => diagnostic.with_note(format!("{note}; if the name is right, {HOW_TO_GIVE}")),
            None => diagnostic.with_note(note).with_help(HOW_TO_GIVE),
        }
    }

    /// The subsets that may be why the name of `problem` is missing. `hinted` is its diagnostic with
    /// the other hints.
    pub(crate) fn subsets_to_blame(&self, problem: &Problem, hinted: &Diagnostic) -> Vec<SchemaId> {
        match &problem.cause {
            Cause::NotIn(source) => self.subsets_behind(&[*source]),
            // A value with a near name is far more often a misspelt variable than a constant.
            Cause::UnknownName(name) if name.wanted == Wanted::Value && hinted.help.is_some() => {
                Vec::new()
            }
            Cause::UnknownName(name) if self.missing_interface(problem).is_none() => {
                self.subsets_behind(name.scope.map(|it| self.schema_of(it)).as_slice())
            }
            _ => Vec::new(),
        }
    }

    /// The same for standalone input, such as a line at the prompt. A short name there is taken
    /// for a variable that has no value yet.
    pub(crate) fn subsets_for_input(&self, problem: &Problem) -> Vec<SchemaId> {
        match &problem.cause {
            Cause::UnknownName(name) if name.text.len() > 3 => {
                self.subsets_behind(&self.search_order)
            }
            _ => Vec::new(),
        }
    }
}
