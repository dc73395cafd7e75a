//! The size, elements and uniqueness of an aggregate (8.2).

use expressc_model::{AggregateKind, AggregateType, Type};
use expressc_part21::{Cell, Parameter};
use expressc_runtime::{RuntimeTypeId, TypeKind};
use smallvec::SmallVec;

use super::Pass;
use crate::finding::{Kind, ValueFault};
use crate::instance::Checker;

/// One wrong list does not get a finding for each of a million elements.
const MOST_PER_AGGREGATE: usize = 10;

impl Checker<'_> {
    pub(super) fn check_aggregate(
        &mut self,
        cell: Cell,
        id: RuntimeTypeId,
        cells: &[Cell],
        element: RuntimeTypeId,
        pass: Pass,
    ) -> bool {
        let Some(Type::Aggregate(declared)) =
            self.context.runtime_type(id).structure.map(|ty| &self.model[ty])
        else {
            return true;
        };
        let has_size = self.check_size(cell, id, declared, cells.len());
        let element_type = self.context.runtime_type(element);
        let is_plain_real = element_type.kind == TypeKind::Real && !element_type.has_rules;
        // In a list that is too long, integers are likely the halves of reals with decimal commas.
        // The error about the size says so, and advice to add a point to each would mislead.
        let is_too_long = !has_size
            && matches!(self.results.findings.last().and_then(|it| it.kind.value_fault()),
            Some((_, &ValueFault::Size { found, least, .. })) if i64::from(found) > least);
        let document = self.population.document();
        let is_half =
            |cell| is_too_long && matches!(document.parameter(cell), Parameter::Integer(_));
        let (mut faults, level) = (0, self.path.len());
        self.path.push(0);
        for (&cell, position) in cells.iter().zip(0..) {
            if (is_plain_real && (cell.as_real().is_some() || is_half(cell)))
                || (declared.optional && cell == Cell::UNSET)
            {
                continue;
            }
            self.path[level] = position;
            let findings = self.results.findings.len();
            if !self.check_value(cell, element, pass) {
                faults += 1;
                if faults > MOST_PER_AGGREGATE {
                    let later = self.results.findings.split_off(findings);
                    self.results
                        .findings
                        .extend(later.into_iter().filter(|it| !matches!(it.kind, Kind::Value(..))));
                }
            }
        }
        let is_unique = declared.unique || declared.kind == Some(AggregateKind::Set);
        let is_distinct =
            !is_unique || cells.len() < 2 || self.check_distinct(cells, element, level);
        self.path.pop();
        has_size && is_distinct && faults == 0
    }

    #[inline]
    fn check_size(
        &mut self,
        cell: Cell,
        id: RuntimeTypeId,
        declared: &AggregateType,
        found: usize,
    ) -> bool {
        let Some((low, high)) = declared.bounds else { return true };
        let (least, most) = match self.bound(low).and_then(|low| Ok((low, self.bound(high)?))) {
            Ok((low, high)) if declared.kind == Some(AggregateKind::Array) => {
                let size =
                    low.zip(high).map(|(low, high)| high.saturating_sub(low).saturating_add(1));
                (size.unwrap_or(0), size)
            }
            Ok((low, high)) => (low.unwrap_or(0), high),
            Err(failure) => return self.fault(cell, id, ValueFault::Unchecked(failure)),
        };
        (least..=most.unwrap_or(i64::MAX)).contains(&(found as i64))
            || self.fault(cell, id, ValueFault::Size { found: found as u32, least, most })
    }

    /// Reports the first element that repeats another.
    fn check_distinct(&mut self, cells: &[Cell], element: RuntimeTypeId, level: usize) -> bool {
        let population = self.population;
        let key = |&cell: &Cell| {
            cell.as_reference().or_else(|| {
                Some(u64::from(population.hash(&population.read(cell, element))) << 32)
                    .filter(|&it| it != 0)
            })
        };
        let mut keys: SmallVec<[(u64, u32); 16]> = cells
            .iter()
            .zip(0..)
            .filter_map(|(cell, position)| Some((key(cell)?, position)))
            .collect();
        keys.sort_unstable();
        let mut earliest: Option<(u32, u32)> = None;
        for run in keys.chunk_by(|a, b| a.0 == b.0).filter(|run| run.len() > 1) {
            let pairs = (1..run.len())
                .flat_map(|later| (0..later).map(move |first| (run[later].1, run[first].1)));
            let limit = earliest.map_or(u32::MAX, |it| it.0);
            for (later, first) in pairs.take_while(|pair| pair.0 < limit) {
                if cells[first as usize]
                    .as_reference()
                    .is_some_and(|it| population.instance(it).is_none())
                {
                    break;
                }
                let (a, b) = (cells[first as usize], cells[later as usize]);
                let values = (population.read(a, element), population.read(b, element));
                self.path[level] = later;
                match self.with_full_limits(|it| {
                    it.evaluator.are_one_value(&values.0, &values.1, element)
                }) {
                    Ok(false) => continue,
                    Ok(true) => earliest = Some((later, first)),
                    Err(failure) => {
                        return self.fault(b, element, ValueFault::Unchecked(Box::new(failure)));
                    }
                }
                break;
            }
        }
        earliest.is_none_or(|(later, first)| {
            self.path[level] = later;
            self.fault(cells[later as usize], element, ValueFault::Duplicate(first))
        })
    }
}
