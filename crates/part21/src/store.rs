//! Records, their layouts, and the tables that they point into.

use expressc_source::TextRange;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::cell::{Cells, Name};
use crate::runs::{self, ShortName};

/// One entity instance, as the parser gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Record {
    pub id: u64,
    pub layout: LayoutId,
    /// The cell of its first parameter. Those of all its parts follow without a gap.
    pub first: u32,
    /// From the `#` to the `;`.
    pub range: TextRange,
}

/// An index into [`Document::layouts`](crate::Document::layouts).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LayoutId(pub u32);

/// The form that records share: their keywords, and how many parameters follow each.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Layout {
    pub parts: Vec<Part>,
    /// Written in the external mapping, `(A(…)B(…))`.
    pub external: bool,
    /// The record broke off. `parts` holds what was read whole before that, which may be nothing.
    pub damaged: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    pub keyword: Name,
    pub count: u32,
}

impl Layout {
    /// The number of parameters in all parts.
    #[inline]
    pub fn count(&self) -> u32 {
        self.parts.iter().map(|part| part.count).sum()
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Store {
    pub cells: Cells,
    pub names: Vec<SmolStr>,
    pub layouts: Vec<Layout>,
    name_ids: FxHashMap<Box<[u8]>, Name>,
    short_name_ids: FxHashMap<ShortName, Name>,
    layout_ids: FxHashMap<Layout, LayoutId>,
    /// For each name, the count and layout of the last plain record with that keyword.
    last_plain: Vec<Option<(u32, LayoutId)>>,
}

/// What the names and layouts of one store are in another.
#[derive(Default)]
pub(crate) struct Renumbering {
    names: Vec<Name>,
    layouts: Vec<LayoutId>,
}

impl Store {
    /// The keyword or enumeration item at `at`, if it has been met before, and its end.
    #[inline(always)]
    pub fn known_name(&self, bytes: &[u8], at: usize) -> Option<(Name, usize)> {
        match runs::short_name(bytes, at) {
            Some((name, end)) => Some((*self.short_name_ids.get(&name)?, end)),
            None => self.known_long_name(bytes, at),
        }
    }

    #[inline(never)]
    fn known_long_name(&self, bytes: &[u8], at: usize) -> Option<(Name, usize)> {
        let end = runs::name_end(bytes, at);
        Some((*self.name_ids.get(bytes.get(at..end)?)?, end))
    }

    /// `spelling` is upper-case ASCII.
    #[inline]
    pub fn name(&mut self, spelling: &[u8]) -> Name {
        self.name_ids.get(spelling).copied().unwrap_or_else(|| self.add_name(spelling))
    }

    #[cold]
    fn add_name(&mut self, spelling: &[u8]) -> Name {
        let name = Name(self.names.len() as u32);
        self.names.push(String::from_utf8_lossy(spelling).into());
        self.last_plain.push(None);
        self.name_ids.insert(spelling.into(), name);
        let padded = [spelling, &[0; size_of::<ShortName>()]].concat();
        if let Some((short, _)) = runs::short_name(&padded, 0).filter(|it| it.1 == spelling.len()) {
            self.short_name_ids.insert(short, name);
        }
        name
    }

    pub fn spelling(&self, name: Name) -> &str {
        self.names.get(name.0 as usize).map_or("", SmolStr::as_str)
    }

    #[inline]
    pub fn layout(&mut self, layout: &Layout) -> LayoutId {
        let ([part], false, false) = (&layout.parts[..], layout.external, layout.damaged) else {
            return self.hashed_layout(layout);
        };
        match self.last_plain[part.keyword.0 as usize] {
            Some((count, id)) if count == part.count => id,
            _ => {
                let id = self.hashed_layout(layout);
                self.last_plain[part.keyword.0 as usize] = Some((part.count, id));
                id
            }
        }
    }

    fn hashed_layout(&mut self, layout: &Layout) -> LayoutId {
        if let Some(id) = self.layout_ids.get(layout) {
            return *id;
        }
        let id = LayoutId(self.layouts.len() as u32);
        self.layouts.push(layout.clone());
        self.layout_ids.insert(layout.clone(), id);
        id
    }

    /// Takes in what was read apart, and corrects its `records` to match. Names and layouts are
    /// numbered just as if the text had been read here. `known` holds those of `other` that were
    /// taken in before.
    pub fn absorb(
        &mut self,
        other: &Store,
        known: &mut Renumbering,
        records: &mut [Record],
        text_shift: u32,
    ) {
        let Some(last) = records.last() else { return };
        let cell_count = last.first + other.layouts[last.layout.0 as usize].count();
        let Renumbering { names, layouts } = known;
        names.extend(other.names[names.len()..].iter().map(|name| self.name(name.as_bytes())));
        for mut layout in other.layouts[layouts.len()..].iter().cloned() {
            for part in &mut layout.parts {
                part.keyword = names[part.keyword.0 as usize];
            }
            layouts.push(self.layout(&layout));
        }
        let cell_shift = self.cells.all.len() as u32;
        self.cells.append(&other.cells, cell_count as usize, names, text_shift);
        for record in records {
            record.layout = layouts[record.layout.0 as usize];
            record.first += cell_shift;
            record.range.start += text_shift;
            record.range.end += text_shift;
        }
    }
}
