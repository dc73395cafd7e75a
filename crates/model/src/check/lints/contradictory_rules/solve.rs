//! Searches for values that make no rule FALSE.

use std::ops::Range;

use la_arena::ArenaMap;
use smallvec::{SmallVec, smallvec};

use super::formula::{Domain, Formula, FormulaId, Formulas, VariableId};
use crate::{Logical, Operator, id_at, index_of};

/// How many formulas one search may evaluate. One that runs out proves nothing.
const EFFORT: usize = 200_000;

/// The range of formulas that one rule became. The last of them is the whole rule.
pub(super) type FormulaRange = Range<usize>;

/// The value of a formula, or a variable that must be set before it is known.
type Outcome = Result<Logical, VariableId>;

/// The positions of some rules that cannot be met together, none of which can be left out.
pub(super) fn unsatisfiable_core(
    formulas: &Formulas,
    rules: &[FormulaRange],
) -> Option<Vec<usize>> {
    if is_plainly_satisfiable(formulas, rules) {
        return None;
    }
    let mut search = Search::new(formulas, rules);
    let groups = groups(formulas, rules);
    let mut core: Vec<usize> = Vec::new();
    let is_proved = (0..rules.len()).filter(|&it| groups[it] == it).any(|group| {
        core.clear();
        core.extend((group..rules.len()).filter(|&it| groups[it] == group));
        search.refutes(&core)
    });
    if !is_proved {
        return None;
    }
    for rule in core.clone() {
        let rest: Vec<usize> = core.iter().copied().filter(|&it| it != rule).collect();
        if search.refutes(&rest) {
            core = rest;
        }
    }
    Some(core)
}

/// Whether the rules are met with every variable as near to 0 as it can be, or as near to 1.
/// That is so for most, and spares setting up a search.
fn is_plainly_satisfiable(formulas: &Formulas, rules: &[FormulaRange]) -> bool {
    let mut outcomes: SmallVec<[Outcome; 32]> =
        smallvec![Ok(Logical::Unknown); formulas.nodes.len()];
    [0.0_f64, 1.0].into_iter().any(|value| {
        let value_of = |it: VariableId| {
            let Domain { least, most, .. } = formulas.variables[it];
            Some(value.max(least).min(most))
        };
        rules.iter().all(|it| evaluate(formulas, it, &mut outcomes, value_of) != Ok(Logical::False))
    })
}

/// For each rule, the first of those that shared variables tie it to. Searching each group alone
/// keeps a clash in one from retrying every choice in the others.
fn groups(formulas: &Formulas, rules: &[FormulaRange]) -> Vec<usize> {
    let mut groups: Vec<usize> = (0..rules.len()).collect();
    let mut first_user = vec![None; formulas.variables.len()];
    for (rule, range) in rules.iter().enumerate() {
        for node in range.clone() {
            let Formula::Compare { variable, .. } = formulas.nodes[id_at(node)] else { continue };
            let other: usize = *first_user[index_of(variable)].get_or_insert(rule);
            let (kept, merged) = (groups[other].min(groups[rule]), groups[other].max(groups[rule]));
            if kept != merged {
                groups.iter_mut().filter(|it| **it == merged).for_each(|it| *it = kept);
            }
        }
    }
    groups
}

struct Search<'a> {
    formulas: &'a Formulas,
    rules: &'a [FormulaRange],
    /// For each variable, one value from each interval that the comparisons tell apart.
    samples: Vec<SmallVec<[f64; 4]>>,
    values: ArenaMap<VariableId, f64>,
    outcomes: Vec<Outcome>,
    effort: usize,
}

impl<'a> Search<'a> {
    fn new(formulas: &'a Formulas, rules: &'a [FormulaRange]) -> Self {
        let mut samples: Vec<SmallVec<[f64; 4]>> = Vec::new();
        samples.resize_with(formulas.variables.len(), SmallVec::new);
        for node in formulas.nodes.values() {
            let Formula::Compare { variable, constant, .. } = *node else { continue };
            let Domain { is_whole, least, most } = formulas.variables[variable];
            let samples = &mut samples[index_of(variable)];
            // Most variables are truth values, which have both their samples after one comparison.
            if is_whole && !samples.is_empty() && samples.len() as f64 > most - least {
                continue;
            }
            let around = match is_whole {
                true => [constant.floor(), constant.ceil() - 1.0, constant.floor() + 1.0],
                false => [constant, constant.next_down(), constant.next_up()],
            };
            for sample in around {
                let sample = sample.max(least).min(most);
                if !samples.contains(&sample) {
                    samples.push(sample);
                }
            }
        }
        let values = ArenaMap::with_capacity(samples.len());
        let outcomes = vec![Ok(Logical::Unknown); formulas.nodes.len()];
        Search { formulas, rules, samples, values, outcomes, effort: 0 }
    }

    fn refutes(&mut self, rules: &[usize]) -> bool {
        self.effort = EFFORT;
        !self.may_satisfy(rules)
    }

    fn may_satisfy(&mut self, rules: &[usize]) -> bool {
        for (position, &rule) in rules.iter().enumerate() {
            let Some(effort) = self.effort.checked_sub(self.rules[rule].len()) else { return true };
            self.effort = effort;
            let value_of = |it| self.values.get(it).copied();
            let variable =
                match evaluate(self.formulas, &self.rules[rule], &mut self.outcomes, value_of) {
                    Ok(Logical::False) => return false,
                    Ok(_) => continue,
                    Err(variable) => variable,
                };
            let may_satisfy = (0..self.samples[index_of(variable)].len()).any(|sample| {
                self.values.insert(variable, self.samples[index_of(variable)][sample]);
                expressc_source::with_stack(|| self.may_satisfy(&rules[position..]))
            });
            self.values.remove(variable);
            return may_satisfy;
        }
        true
    }
}

/// `outcomes` has room for that of each formula.
fn evaluate(
    formulas: &Formulas,
    rule: &FormulaRange,
    outcomes: &mut [Outcome],
    value_of: impl Fn(VariableId) -> Option<f64>,
) -> Outcome {
    use Logical::{False, True, Unknown};
    let mut outcome = Ok(Unknown);
    for node in rule.clone() {
        let of = |part: FormulaId| outcomes[index_of(part)];
        let both = |a, b| of(a).and_then(|a| Ok((a, of(b)?)));
        outcome = match formulas.nodes[id_at(node)] {
            Formula::Constant(value) => Ok(value),
            Formula::Compare { variable, operator, constant } => {
                let value = value_of(variable).ok_or(variable);
                value.map(|value| holds(value, operator, constant).into())
            }
            Formula::Not(part) => of(part).map(|it| !it),
            Formula::And(a, b) if of(a) == Ok(False) || of(b) == Ok(False) => Ok(False),
            Formula::And(a, b) => both(a, b).map(|(a, b)| a.min(b)),
            Formula::Or(a, b) if of(a) == Ok(True) || of(b) == Ok(True) => Ok(True),
            Formula::Or(a, b) => both(a, b).map(|(a, b)| a.max(b)),
            Formula::Xor(a, b) => both(a, b).map(|(a, b)| a.xor(b)),
            Formula::When { condition, value } => {
                of(condition).and_then(|it| if it == True { of(value) } else { Ok(Unknown) })
            }
        };
        outcomes[node] = outcome;
    }
    outcome
}

fn holds(value: f64, operator: Operator, constant: f64) -> bool {
    match operator {
        Operator::Less => value < constant,
        Operator::LessEqual => value <= constant,
        Operator::Greater => value > constant,
        Operator::GreaterEqual => value >= constant,
        Operator::NotEqual | Operator::InstanceNotEqual => value != constant,
        _ => value == constant,
    }
}
