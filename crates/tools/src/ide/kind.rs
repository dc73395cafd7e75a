//! The kinds of thing that an editor shows with different icons and colours.

use expressc_model::{AlgorithmKind, Declaration, Model, Target, Underlying};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Schema,
    Entity,
    /// A defined type other than an enumeration.
    Type,
    Enumeration,
    Item,
    Attribute,
    Constant,
    /// A function or procedure.
    Function,
    Builtin,
    /// A global rule or a subtype constraint.
    Rule,
    /// That of a WHERE or UNIQUE rule.
    Label,
    Parameter,
    Variable,
    TypeLabel,
    Keyword,
    String,
    Number,
    Remark,
}

impl Kind {
    pub(super) fn of(model: &Model, target: Target) -> Self {
        match target {
            Target::Schema(_) => Self::Schema,
            Target::Declaration(declaration) => Self::of_declaration(model, declaration),
            Target::Attribute(_) => Self::Attribute,
            Target::Item(..) => Self::Item,
            Target::Rule(_) | Target::UniqueRule(_) => Self::Label,
            Target::InnerVariable(_) | Target::AsName(_) => Self::Variable,
            Target::TypeLabel(_) => Self::TypeLabel,
            Target::BuiltinFunction(_) | Target::BuiltinProcedure(_) => Self::Builtin,
        }
    }

    fn of_declaration(model: &Model, declaration: Declaration) -> Self {
        match declaration {
            Declaration::Entity(_) => Self::Entity,
            Declaration::Type(id) => match model[model[id].root].underlying {
                Underlying::Enumeration(_) => Self::Enumeration,
                _ => Self::Type,
            },
            Declaration::Constant(_) => Self::Constant,
            Declaration::Algorithm(id) => match model[id].kind {
                AlgorithmKind::Rule { .. } => Self::Rule,
                _ => Self::Function,
            },
            Declaration::Constraint(_) => Self::Rule,
            Declaration::Variable(id, slot) if slot.index() < model[id].parameter_count => {
                Self::Parameter
            }
            Declaration::Variable(..) | Declaration::Unknown => Self::Variable,
        }
    }
}
