//! What a QUERY selected, and why it did or did not select one element.

use expressc_model::body::{ExprId, ExprKind, Slot};
use expressc_source::words::grouped;

use super::comparison::CountTest;
use super::{Explainer, Focus};
use crate::eval::Eval;
use crate::{Population, Value};

pub const MOST_OFFENDERS: usize = 1000;

/// The instances that a rule objects to.
#[derive(Default)]
pub(super) struct Offenders {
    pub numbers: Vec<u64>,
    /// Whether the rule is known to object to them. If not, they are what some QUERY selected.
    pub is_settled: bool,
}

impl Offenders {
    pub fn offer(
        &mut self,
        population: &Population,
        values: impl Iterator<Item = Value>,
        is_sure: bool,
    ) {
        if self.is_settled || !(is_sure || self.numbers.is_empty()) {
            return;
        }
        self.numbers = numbers_of(population, values).collect();
        self.is_settled = is_sure && !self.numbers.is_empty();
    }
}

fn numbers_of(
    population: &Population,
    values: impl Iterator<Item = Value>,
) -> impl Iterator<Item = u64> {
    let numbers = values.filter_map(|value| match value {
        Value::Instance(instance) => Some(population.number(instance)),
        _ => None,
    });
    numbers.take(MOST_OFFENDERS)
}

impl Explainer<'_, '_> {
    /// Notes the instances in `aggregate`, of which the rule wants fewer.
    pub(super) fn note_too_many(&mut self, aggregate: &Value) {
        let population = self.evaluator.population;
        if let Some(elements) = population.elements(aggregate).filter(|_| !self.is_in_example) {
            self.counted.extend(numbers_of(population, elements.iter()));
        }
    }

    pub(super) fn query(
        &mut self,
        focus: Focus,
        expr: ExprId,
        test: Option<CountTest>,
    ) -> Eval<()> {
        let ExprKind::Query { variable, source, condition } = *focus.body.kind(expr) else {
            return Ok(());
        };
        let population = self.evaluator.population;
        let (remark, wants_fewer) = test.map(|it| (it.remark, it.wants_fewer)).unwrap_or_default();
        let (all, selected) = (self.value(focus, source)?, self.value(focus, expr)?);
        let (Some(elements), Some(chosen)) =
            (population.elements(&all), population.elements(&selected))
        else {
            return self.state(focus, source);
        };
        if wants_fewer {
            self.note_too_many(&selected);
        }
        let chosen = || chosen.iter().filter(|it| !it.is_indeterminate());
        let over = format!("the QUERY over {}", self.source_in_words(focus, source)?);
        let text = match (chosen().count(), elements.len()) {
            (_, 0) => return self.empty_source(focus, source, &remark),
            (0, _) => format!("{over} selects none of {}{remark}", self.evaluator.describe(&all)),
            (some, total) => format!(
                "{over} selects {} of {}: {}{remark}",
                grouped(some as u64),
                grouped(total as u64),
                self.evaluator.describe(&selected)
            ),
        };
        let example = chosen().chain(elements.iter()).find(|it| !it.is_indeterminate());
        let (true, Some(example)) = (self.say(focus, focus.range(expr), text), example) else {
            return Ok(());
        };
        self.offenders.offer(population, chosen(), wants_fewer);
        // What is selected for one element is no offender of the rule as a whole.
        let outer =
            (!self.offenders.numbers.is_empty()).then(|| std::mem::take(&mut self.offenders));
        let was_in_example = std::mem::replace(&mut self.is_in_example, true);
        let outcome = self.example(focus.below(), variable, example, condition);
        self.is_in_example = was_in_example;
        if let Some(outer) = outer {
            self.offenders = outer;
        }
        outcome
    }

    fn source_in_words(&mut self, focus: Focus, source: ExprId) -> Eval<String> {
        let mut innermost = source;
        while let ExprKind::Query { source, .. } = *focus.body.kind(innermost) {
            innermost = source;
        }
        let part = if innermost == source { "" } else { "part of " };
        if let Some(users) = self.users_in_words(focus, innermost)? {
            return Ok(format!("{part}{users}"));
        }
        Ok(format!("{part}{}{}", self.quote(focus, innermost), self.holder(focus, innermost)?))
    }

    fn empty_source(&mut self, focus: Focus, source: ExprId, remark: &str) -> Eval<()> {
        if let ExprKind::Extent(entity) = *focus.body.kind(source) {
            let name = &self.evaluator.model[entity].name;
            self.say(focus, focus.range(source), format!("the file has no `{name}`{remark}"));
            return Ok(());
        }
        let test = CountTest { remark: remark.to_owned(), wants_fewer: false };
        expressc_source::with_stack(|| self.size(focus, source, Some(test)))
    }

    fn example(
        &mut self,
        focus: Focus,
        variable: Slot,
        element: Value,
        condition: ExprId,
    ) -> Eval<()> {
        let name = &focus.body.slots[variable.index()].name;
        let text = format!("with `{name}` as {}:", self.evaluator.describe(&element));
        let (in_force, position) = (self.in_force.len(), self.reasons.len());
        if self.say(focus, focus.range(condition), text) {
            *self.evaluator.variable_mut(variable.0) = element;
            self.state(focus.below(), condition)?;
            self.in_force.truncate(in_force);
            if self.reasons.len() == position + 1 {
                self.reasons.pop();
            }
        }
        Ok(())
    }
}
