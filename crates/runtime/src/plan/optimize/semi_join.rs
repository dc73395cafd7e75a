//! A QUERY over an extent tests only the elements that a recursive search can reach.
//!
//! ```text
//! QUERY(c <* context | is_in_context(x, c))
//!
//! FUNCTION is_in_context (x : item; c : context) : BOOLEAN;
//!   IF SIZEOF(USEDIN(x, 'S.SHEET.ITEMS') * c.sheets) > 0 THEN RETURN (TRUE); END_IF;
//!   … is_in_context(user, c) for each user of x …
//! ```
//!
//! `sheets` is an inverse attribute, so the intersection asks whether one of some sheets refers to
//! `c`. The evaluator calls the function once, for a context to which nothing refers, and records
//! the sheets that it asks about (see `visited_set_memo.rs`). Only the contexts that those sheets
//! refer to can give another result, so only they are tested. STEP's `dimension_of` and
//! `compatible_dimension` call `item_in_context` like this.

use expressc_model::body::{ExprId, ExprKind};
use expressc_model::{BodyId, Role, Type};

use super::patterns::{ExtentQuery, Matcher};
use super::visited_set_memo::{Test, VisitedSetMemo, tracked_parameter};
use crate::Plan;
use crate::plan::NodeId;

/// A conjunct `f(…, variable, …)` of the condition, where `f` only tests whether some instances
/// refer to that `parameter` in `role`.
#[derive(Clone, Debug)]
pub(crate) struct SemiJoin {
    pub function: BodyId,
    pub arguments: Box<[NodeId]>,
    pub parameter: usize,
    pub role: Role,
}

/// A condition of more nodes than this is not searched.
const MAX_CONDITION_SIZE: u32 = 2000;

pub(super) fn apply(matcher: &Matcher, plan: &mut Plan) {
    matcher.each_extent_query(plan, MAX_CONDITION_SIZE, |query, rewrites| {
        rewrites.semi_join = query.conjuncts.iter().find_map(|&it| semi_join(matcher, query, it));
    });
}

fn semi_join(matcher: &Matcher, query: &ExtentQuery, conjunct: ExprId) -> Option<SemiJoin> {
    let Matcher { model, body, .. } = *matcher;
    let ExprKind::Call { function, ref arguments } = *body.kind(conjunct) else { return None };
    let callee = &model[function];
    let (VisitedSetMemo { parameter, test: Test::Users(role), .. }, _) =
        tracked_parameter(model, model.body(callee.body))?
    else {
        return None;
    };
    let has_inverse = matches!(
        model[callee.variables[parameter].ty],
        Type::Entity(entity) if model.is_subtype(query.extent, entity)
    );
    let is_variable = |expr: ExprId| body.variable(expr) == Some(query.variable);
    let is_sound = |(position, &argument): (usize, &ExprId)| match position == parameter {
        true => is_variable(argument),
        false => !body.parts_of(argument).any(is_variable),
    };
    (has_inverse && arguments.iter().enumerate().all(is_sound)).then(|| {
        let arguments = arguments.iter().map(|&it| it.into()).collect();
        SemiJoin { function: callee.body, arguments, parameter, role }
    })
}
