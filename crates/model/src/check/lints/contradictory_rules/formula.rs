//! Three-valued formulas over variables that are numbers.

use la_arena::{Arena, Idx};

use crate::{Logical, Operator};

pub(super) type FormulaId = Idx<Formula>;
pub(super) type VariableId = Idx<Domain>;

#[derive(Clone, Copy)]
pub(super) enum Formula {
    Constant(Logical),
    /// Never UNKNOWN.
    Compare {
        variable: VariableId,
        operator: Operator,
        constant: f64,
    },
    Not(FormulaId),
    And(FormulaId, FormulaId),
    Or(FormulaId, FormulaId),
    Xor(FormulaId, FormulaId),
    /// `value` when `condition` is TRUE, and otherwise UNKNOWN.
    When {
        condition: FormulaId,
        value: FormulaId,
    },
}

/// The values that a variable can take.
#[derive(Clone, Copy)]
pub(super) struct Domain {
    pub is_whole: bool,
    pub least: f64,
    pub most: f64,
}

impl Domain {
    pub const REAL: Domain = Domain { is_whole: false, least: f64::MIN, most: f64::MAX };
    pub const INTEGER: Domain = Domain { is_whole: true, ..Domain::REAL };
    pub const TRUTH: Domain = Domain::whole(0.0, 1.0);
    /// Below, equal to or above.
    pub const ORDER: Domain = Domain::whole(-1.0, 1.0);

    pub const fn whole(least: f64, most: f64) -> Domain {
        Domain { is_whole: true, least, most }
    }
}

/// Every formula comes after its parts.
pub(super) struct Formulas {
    pub nodes: Arena<Formula>,
    pub variables: Arena<Domain>,
}
