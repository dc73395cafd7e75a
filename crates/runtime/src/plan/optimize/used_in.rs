//! The role of USEDIN is resolved once, if it is a literal.
//!
//! ```text
//! USEDIN(item, 'S.REPRESENTATION.ITEMS')
//! ```
//!
//! STEP's `using_representations` makes such a call for every item of a file.

use expressc_model::BuiltinFunction;

use super::patterns::Matcher;
use crate::Plan;
use crate::plan::{Node, Uses};

pub(super) fn apply(matcher: &Matcher, plan: &mut Plan) {
    matcher.replace_nodes(plan, |id, _, _| {
        let arguments = matcher.arguments_of(id, BuiltinFunction::UsedIn)?;
        let uses = Uses::named(matcher.context, matcher.string(arguments[1])?);
        Some(Node::UsedIn(arguments[0].into(), uses))
    });
}
