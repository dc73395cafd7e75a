//! Runs the precheck of a QUERY; see `plan/optimize/query_precheck.rs`.

use expressc_model::Logical;

use crate::eval::Eval;
use crate::eval::budget::cost;
use crate::plan::Query;
use crate::plan::optimize::query_precheck::Precheck;
use crate::population::Elements;
use crate::{Evaluator, Plan, Value};

/// Each new key costs a pass over the extent, so only this many are tried.
const MAX_KEYS: usize = 8;

impl Evaluator<'_> {
    /// Whether the comparison is FALSE for every element, which makes the whole condition FALSE.
    #[inline(never)]
    pub(super) fn rules_out_all(
        &mut self,
        plan: &Plan,
        query: &Query,
        precheck: &Precheck,
        elements: Elements,
    ) -> Eval<bool> {
        let Some(Value::Integer(key, _)) = self.speculate(|this| this.eval(plan, precheck.key))?
        else {
            return Ok(false);
        };
        let known = self.caches.prechecks.entry(precheck.id).or_default();
        match known.iter().find(|it| it.0 == key) {
            Some(&(_, rules_out)) => return Ok(rules_out),
            None if known.len() >= MAX_KEYS => return Ok(false),
            None => {}
        }
        let rules_out = self.speculate(|this| {
            for element in elements.iter() {
                this.charge(cost::nodes(query.size))?;
                this.variable_mut(query.variable).set(element);
                if this.test(plan, precheck.comparison)? != Logical::False {
                    return Ok(false);
                }
            }
            Ok(true)
        })? == Some(true);
        self.caches.prechecks.entry(precheck.id).or_default().push((key, rules_out));
        Ok(rules_out)
    }
}
