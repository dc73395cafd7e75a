//! The result of a costly call is remembered by its arguments.
//!
//! ```text
//! wr1 : dimension_of(SELF) = dimension_of(other);
//! ```
//!
//! A function has no side effects (9.5.1), so the same arguments give the same result. STEP's
//! `dimension_of` and `using_representations` are called for the same item by many rules. Derived
//! attributes are remembered in the same table.

use crate::Plan;

pub(super) fn apply(plan: &mut Plan) {
    plan.is_memoized = plan.is_pure;
}
