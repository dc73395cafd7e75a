//! Aggregate initializers (12.9).

use expressc_model::Layer;

use super::Eval;
use super::budget::cost;
use crate::plan::NodeId;
use crate::value::Values;
use crate::value::aggregate::{Aggregate, Descriptor};
use crate::{Evaluator, Plan, Value};

impl Evaluator<'_> {
    pub(crate) fn initializer(
        &mut self,
        plan: &Plan,
        elements: &[(NodeId, Option<NodeId>)],
    ) -> Eval {
        if elements.is_empty() {
            return Ok(self.empty(None));
        }
        let mut items = Values::with_capacity(elements.len());
        for &(value, repetition) in elements {
            let value = self.eval(plan, value)?;
            let Some(repetition) = repetition else {
                items.push(value);
                continue;
            };
            let times = match self.eval(plan, repetition)? {
                Value::Indeterminate => 0,
                times => match times.as_integer().map(usize::try_from) {
                    Some(Ok(times)) => times,
                    _ => {
                        return Err(
                            self.fail("a repetition count must be an integer, and not negative")
                        );
                    }
                },
            };
            self.charge(cost::new_elements(times.saturating_add(items.len())))?;
            items.extend(std::iter::repeat_n(value, times));
        }
        Ok(Aggregate::new(Descriptor::of(None), items).into_value())
    }

    /// An empty aggregate. There is one of each kind, so that it costs no allocation.
    #[inline]
    pub(crate) fn empty(&mut self, kind: Layer) -> Value {
        let position = kind.map_or(0, |kind| kind as usize + 1);
        self.caches.empty[position]
            .get_or_insert_with(|| Aggregate::empty(kind).into_value())
            .clone()
    }
}
