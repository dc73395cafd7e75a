//! The parameters of the call that is being typed.

use std::ops::Range;

use expressc_model::{
    AlgorithmKind, BuiltinFunction, BuiltinProcedure, Declaration, Model, Target, TypeId,
};

use super::context::Context;
use super::typing::Surroundings;
use super::{Analysis, Cursor, builtins};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signature {
    /// Such as `f(a : REAL, b : REAL) : REAL`.
    pub label: String,
    /// Where each parameter is in the label.
    pub parameters: Vec<Range<usize>>,
    /// What it does.
    pub summary: Option<String>,
}

impl Signature {
    pub(super) fn new(name: &str, parameters: &[impl AsRef<str>], result: Option<&str>) -> Self {
        let mut signature = Self { label: format!("{name}("), ..Self::default() };
        for (position, parameter) in parameters.iter().enumerate() {
            signature.label += if position > 0 { ", " } else { "" };
            let start = signature.label.len();
            signature.label += parameter.as_ref();
            signature.parameters.push(start..signature.label.len());
        }
        signature.label += &result.map_or(")".to_owned(), |it| format!(") : {it}"));
        signature
    }

    pub(super) fn with_summary(self, summary: &str) -> Self {
        Self { summary: Some(summary.to_owned()), ..self }
    }

    /// `None` unless `declaration` is a function, a procedure, or an entity with its constructor.
    pub(super) fn of(model: &Model, declaration: Declaration) -> Option<Self> {
        let result = match declaration {
            Declaration::Algorithm(id) => match model[id].kind {
                AlgorithmKind::Function { result } => Some(model.describe_declared(result)),
                _ => None,
            },
            _ => None,
        };
        let written = |it: Parameter| {
            let mode = if it.is_var { "VAR " } else { "" };
            format!("{mode}{} : {}", it.name, model.describe_declared(it.ty))
        };
        let parameters: Vec<String> =
            parameters_of(model, declaration)?.into_iter().map(written).collect();
        Some(Self::new(&model.name_of(declaration)?.text, &parameters, result.as_deref()))
    }
}

pub(super) struct Parameter<'m> {
    name: &'m str,
    pub ty: TypeId,
    is_var: bool,
}

/// `None` unless `declaration` can be called.
pub(super) fn parameters_of(model: &Model, declaration: Declaration) -> Option<Vec<Parameter<'_>>> {
    match declaration {
        Declaration::Algorithm(id) if !matches!(model[id].kind, AlgorithmKind::Rule { .. }) => {
            let all = model[id].parameters().iter();
            Some(
                all.map(|it| Parameter { name: &it.name.text, ty: it.ty, is_var: it.is_var })
                    .collect(),
            )
        }
        Declaration::Entity(id) => {
            let all = model.stored_attributes(id).map(|it| &model[it]);
            Some(
                all.map(|it| Parameter { name: &it.name.text, ty: it.ty, is_var: false }).collect(),
            )
        }
        _ => None,
    }
}

impl Analysis {
    /// The innermost call around the cursor, and which argument the cursor is in, from 0.
    pub fn signature(&self, cursor: Cursor) -> Option<(Signature, usize)> {
        let (model, context) = (&*self.model, Context::new(cursor.before)?);
        let here = Surroundings::new(model, cursor, &context)?;
        context.calls().find_map(|(name, argument)| {
            let builtin = (BuiltinFunction::from_name(name).map(builtins::of_function))
                .or_else(|| BuiltinProcedure::from_name(name).map(builtins::of_procedure));
            let declared = || {
                let callee = here.callee(name)?;
                let remarks = model.documentation(Target::Declaration(callee));
                let summary = remarks.iter().find(|it| it.extra.is_none()).map(|it| it.text.into());
                Some(Signature { summary, ..Signature::of(model, callee)? })
            };
            Some((builtin.or_else(declared)?, argument))
        })
    }
}
