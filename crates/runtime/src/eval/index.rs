//! Indexing of aggregates, strings and binaries (12.6.1, 12.5.1, 12.3.1).

use super::Eval;
use super::budget::cost;
use crate::plan::NodeId;
use crate::{Evaluator, Plan, Tag, Value};

impl Evaluator<'_> {
    #[inline(never)]
    pub(crate) fn index(&mut self, plan: &Plan, id: NodeId, base: NodeId, index: NodeId) -> Eval {
        let (base, index) = (self.eval(plan, base)?, self.eval(plan, index)?);
        match self.element(&base, &index) {
            Some(element) => {
                base.discard();
                index.discard();
                Ok(element)
            }
            None => self.slice(plan, id, &base, &index, &index),
        }
    }

    /// `base[from:to]`.
    #[inline(never)]
    pub(crate) fn range_index(
        &mut self,
        plan: &Plan,
        id: NodeId,
        base: NodeId,
        (from, to): (NodeId, NodeId),
    ) -> Eval {
        self.located(plan, id, |this| {
            let (base, from, to) =
                (this.eval(plan, base)?, this.eval(plan, from)?, this.eval(plan, to)?);
            this.slice(plan, id, &base, &from, &to)
        })
    }

    /// `None` unless `base` is an aggregate and `index` an integer.
    #[inline(always)]
    pub(crate) fn element(&self, base: &Value, index: &Value) -> Option<Value> {
        let position = index.as_integer()?.wrapping_sub(self.population.first_index(base));
        Some(self.population.elements(base)?.get(usize::try_from(position).unwrap_or(usize::MAX)))
    }

    /// Characters or bits, counted from 1; `?` unless all of them exist (12.3.1, 12.5.1).
    #[inline(never)]
    pub(crate) fn slice(
        &mut self,
        plan: &Plan,
        id: NodeId,
        base: &Value,
        from: &Value,
        to: &Value,
    ) -> Eval {
        if [base, from, to].iter().any(|it| it.is_indeterminate()) {
            return Ok(Value::Indeterminate);
        }
        let (Some(from), Some(to)) = (from.as_integer(), to.as_integer()) else {
            return self.type_mismatch(plan, id);
        };
        let range = (1..=to).contains(&from).then(|| from as usize - 1..to as usize);
        if let Value::Binary(binary, _) = base {
            let bits = range.and_then(|range| binary.bits.get(range));
            self.charge(cost::copy_text(bits.map_or(0, <[bool]>::len)))?;
            return Ok(bits
                .map(|bits| Value::binary(bits.to_vec(), Tag::NONE))
                .unwrap_or_default());
        }
        let Some(text) = self.population.text(base) else { return self.type_mismatch(plan, id) };
        let bytes = range.and_then(|range| character_range(text, range));
        self.charge(cost::copy_text(bytes.as_ref().map_or(text.len(), |bytes| bytes.end)))?;
        Ok(bytes.map(|bytes| Value::text(text[bytes].to_owned(), Tag::NONE)).unwrap_or_default())
    }
}

/// The bytes of some characters, which must be at least one, if `text` has them all.
pub(crate) fn character_range(
    text: &str,
    characters: std::ops::Range<usize>,
) -> Option<std::ops::Range<usize>> {
    if text.as_bytes().get(..characters.end)?.is_ascii() {
        return Some(characters);
    }
    let mut starts = text.char_indices().map(|(at, _)| at).chain([text.len()]);
    Some(starts.nth(characters.start)?..starts.nth(characters.len() - 1)?)
}
