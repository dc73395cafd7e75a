//! A QUERY over an extent tests only the elements that its condition asks about.
//!
//! ```text
//! QUERY(c <* context | is_in_context(x, c))
//!
//! FUNCTION is_in_context (x : item; c : context) : BOOLEAN;
//!   IF SIZEOF(USEDIN(x, 'S.SHEET.ITEMS') * c.sheets) > 0 THEN RETURN (TRUE); END_IF;
//!   … is_in_context(user, c) for each user of x …
//! ```
//!
//! The call only tests `c`, so the evaluator makes it once with `c` masked (see `read_set.rs`). If
//! that gives FALSE, only the contexts in its read set can give another result. STEP's
//! `compatible_dimension` calls `item_in_context` like this.

use expressc_model::body::ExprKind;
use expressc_model::{Operator, index_of};

use super::patterns::Matcher;
use super::read_set::Tracking;
use crate::Plan;
use crate::plan::Node;

pub(super) fn apply(matcher: &Matcher, tracking: &mut Tracking, plan: &mut Plan) {
    let Matcher { model, body, .. } = *matcher;
    for (id, expr) in body.exprs.iter().filter(|_| matcher.can_follow_variables) {
        if let ExprKind::Query { variable, source, condition } = expr.kind
            && let ExprKind::Extent(extent) = *body.kind(source)
            && let Node::Query(query) = &mut plan.nodes[index_of(id)]
        {
            let conjuncts = body.chained(condition, Operator::And).into_iter();
            // A cheap conjunct is better served by an index.
            let found = conjuncts.filter(|&it| !matcher.is_cheap(it)).find_map(|conjunct| {
                let usage = tracking.usage(variable, &[conjunct]);
                let fits = usage.variable.entities.iter().all(|&it| model.is_subtype(extent, it));
                (fits && usage.is_only_tested()).then_some((conjunct, usage))
            });
            if let Some((conjunct, usage)) = found {
                tracking.track(usage);
                query.rewrites.semi_join = Some(conjunct.into());
            }
        }
    }
}
