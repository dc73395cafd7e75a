//! The LIKE patterns that may be tried on what TYPEOF or ROLESOF gives.

use expressc_source::Span;
use rayon::prelude::*;

use super::string_flow::{self, UsedWith};
use crate::{Model, SchemaId, id_at};

/// `'*.PUMP'` in `QUERY(t <* TYPEOF(x) | t LIKE '*.PUMP')`.
#[derive(Clone, Debug)]
pub struct NamePattern {
    /// It has `*` for an operand that is known only at run time.
    pub text: String,
    pub span: Span,
    pub schema: SchemaId,
    /// Both are true if it cannot be seen where the string on the left of LIKE comes from.
    pub is_for_types: bool,
    pub is_for_roles: bool,
}

impl Model {
    /// In the order of the bodies, which it resolves.
    pub fn name_patterns(&self) -> Vec<NamePattern> {
        let in_body = |body| {
            let schema = self.schema_of(self.scope_of_body(body));
            string_flow::patterns(self, body).into_iter().map(move |(text, span, used_with)| {
                NamePattern {
                    text,
                    span,
                    schema,
                    is_for_types: used_with != Some(UsedWith::RolesOf),
                    is_for_roles: used_with != Some(UsedWith::TypeOf),
                }
            })
        };
        (0..self.body_count()).into_par_iter().map(id_at).flat_map_iter(in_body).collect()
    }
}
