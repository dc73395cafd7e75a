//! Types and declarations in EXPRESS words.

use std::fmt::Write;

use expressc_source::words::excerpt;

use crate::body::BodySource;
use crate::{AggregateKind, AlgorithmKind, Bound, Declaration, Form, Model, Ty, Type, TypeId};

impl Model {
    pub fn describe(&self, mut ty: Ty) -> String {
        let mut words = String::new();
        loop {
            let last = match (ty.as_defined(), self.form(ty)) {
                (Some(defined), _) | (_, Form::Enumeration(defined) | Form::Select(defined)) => {
                    &self[defined].name.text
                }
                (_, Form::Aggregate(kind, element)) => {
                    words += kind.map_or("AGGREGATE", AggregateKind::keyword);
                    words += " OF ";
                    ty = element;
                    continue;
                }
                (_, Form::Entity(entity)) => &self[entity].name.text,
                (_, Form::Any) => "GENERIC",
                (_, Form::AnyEntity) => "GENERIC_ENTITY",
                (_, Form::Integer) => "INTEGER",
                (_, Form::Real) => "REAL",
                (_, Form::Number) => "NUMBER",
                (_, Form::Boolean) => "BOOLEAN",
                (_, Form::Logical) => "LOGICAL",
                (_, Form::String) => "STRING",
                (_, Form::Binary) => "BINARY",
            };
            return words + last;
        }
    }

    /// With bounds and widths, as a schema would write it.
    pub fn describe_declared(&self, ty: TypeId) -> String {
        let mut words = String::new();
        for ty in self.nested_types(ty) {
            match self[ty] {
                Type::Aggregate(aggregate) => {
                    words += aggregate.kind.map_or("AGGREGATE", AggregateKind::keyword);
                    if let Some((low, high)) = aggregate.bounds {
                        let (low, high) = (self.describe_bound(low), self.describe_bound(high));
                        let _ = write!(words, " [{low}:{high}]");
                    }
                    words += " OF ";
                    words += if aggregate.optional { "OPTIONAL " } else { "" };
                    words += if aggregate.unique { "UNIQUE " } else { "" };
                }
                Type::String(Some(width)) | Type::Binary(Some(width)) => {
                    let (name, size) =
                        (self.describe(self.ty(ty)), self.describe_bound(width.value));
                    let _ =
                        write!(words, "{name} ({size}){}", if width.fixed { " FIXED" } else { "" });
                }
                _ => words += &self.describe(self.ty(ty)),
            }
        }
        words
    }

    fn describe_bound(&self, bound: Bound) -> String {
        match bound {
            Bound::Literal(value) => value.to_string(),
            Bound::Open => "?".to_owned(),
            Bound::Computed(body) => match self.bodies[body].source {
                BodySource::Expression { root, scope, .. } => {
                    let file = &self[self[scope].file].parsed;
                    excerpt(file.source.slice(file.tree.exprs[root].range), 40)
                }
                BodySource::Algorithm(_) => String::new(),
            },
        }
    }

    /// "an entity", "a function".
    pub fn describe_kind(&self, declaration: Declaration) -> &'static str {
        match declaration {
            Declaration::Entity(_) => "an entity",
            Declaration::Type(_) => "a type",
            Declaration::Constant(_) => "a constant",
            Declaration::Algorithm(id) => match self[id].kind {
                AlgorithmKind::Function { .. } => "a function",
                AlgorithmKind::Procedure => "a procedure",
                AlgorithmKind::Rule { .. } => "a rule",
            },
            Declaration::Constraint(_) => "a subtype constraint",
            Declaration::Variable(algorithm, slot) => {
                if slot.index() < self[algorithm].parameter_count {
                    "a parameter"
                } else {
                    "a variable"
                }
            }
            Declaration::Unknown => "a declaration",
        }
    }
}
