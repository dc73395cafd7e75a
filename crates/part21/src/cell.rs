//! One parameter in eight bytes.
//!
//! A real is its own bits. Part 21 has no infinity and no NaN, which leaves the patterns with a
//! full exponent for the rest: with the sign bit, a reference; without, a kind and 48 bits of
//! payload. The rare payload that needs more lies in a table beside the cells.

use expressc_source::TextRange;

/// The largest instance number that a cell can refer to.
pub const MAX_ID: u64 = (1 << 52) - 1;

const BOXED: u64 = 0x7FF << 52;
const REFERENCE: u64 = 0xFFF << 52;
const KIND_SHIFT: u32 = 49;
const WIDE: u64 = 1 << 48;
const PAYLOAD: u64 = WIDE - 1;

/// A keyword or an enumeration item, by its index in [`Document::names`](crate::Document::names).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(pub u32);

/// Opened by [`Document::parameter`](crate::Document::parameter).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell(u64);

/// The ranges leave out the quotes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Parameter {
    /// `$`
    Unset,
    /// `*`
    Derived,
    Integer(i64),
    Real(f64),
    Reference(u64),
    /// A string whose source text is its value.
    Text(TextRange),
    /// A string for [`Document::unescape`](crate::Document::unescape).
    EscapedText(TextRange),
    /// Digits for [`Document::bits`](crate::Document::bits).
    Binary(TextRange),
    Enumeration(Name),
    /// A run of [`Document::cells`](crate::Document::cells).
    List {
        first: u32,
        len: u32,
    },
    Typed {
        keyword: Name,
        value: Cell,
    },
    /// A value that lies outside the file: `@1`, `#NAME`, `@NAME` or `<uri>`.
    External,
    /// A token that is no value. It has been reported.
    Unreadable,
}

/// The kind of a cell, which says what the low and high halves of its payload hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Low: one of the constants, or a name. High: whether it is a name.
    Atom,
    /// Both: the number, zigzag-coded so that small negative ones are narrow too.
    Integer,
    /// These four hold the start and the length of their source text.
    Text,
    EscapedText,
    Binary,
    External,
    /// The first cell and the length.
    List = 6,
    /// The cell of the value, and the keyword.
    Typed = 7,
}

impl Cell {
    pub const UNSET: Cell = Cell(BOXED);
    pub const DERIVED: Cell = Cell(BOXED | 1);
    pub const UNREADABLE: Cell = Cell(BOXED | 2);

    #[inline]
    pub fn as_reference(self) -> Option<u64> {
        (self.0 >= REFERENCE).then_some(self.0 & MAX_ID)
    }

    #[inline]
    pub fn as_real(self) -> Option<f64> {
        (self.0 & BOXED != BOXED).then_some(f64::from_bits(self.0))
    }

    #[inline]
    pub fn as_enumeration(self) -> Option<Name> {
        (self.0 >> 32 == BOXED >> 32 | 1).then_some(Name(self.0 as u32))
    }

    /// The source text of a string, escaped or not, if that is shorter than 64 KiB.
    #[inline]
    pub fn as_short_text(self) -> Option<TextRange> {
        let is = |kind: Kind| self.0 & !PAYLOAD == BOXED | (kind as u64) << KIND_SHIFT;
        let (start, length) = (self.0 as u32, u32::from((self.0 >> 32) as u16));
        (is(Kind::Text) || is(Kind::EscapedText)).then(|| TextRange::new(start, start + length))
    }

    /// In one document, cells with the same bits have the same value.
    #[inline]
    pub fn bits(self) -> u64 {
        self.0
    }

    /// The first cell and the length of a list, if it has fewer than 65,536 elements.
    #[inline]
    pub fn as_short_list(self) -> Option<(u32, u32)> {
        (self.0 & !PAYLOAD == BOXED | (Kind::List as u64) << KIND_SHIFT)
            .then_some((self.0 as u32, u32::from((self.0 >> 32) as u16)))
    }

    #[inline]
    pub(crate) fn real(value: f64) -> Option<Cell> {
        value.is_finite().then_some(Cell(value.to_bits()))
    }

    #[inline]
    pub(crate) fn reference(id: u64) -> Option<Cell> {
        (id <= MAX_ID).then_some(Cell(REFERENCE | id))
    }

    /// Whether it is a list or a typed parameter.
    #[inline]
    pub fn holds_cells(self) -> bool {
        const BOTH: u64 = BOXED | (Kind::List as u64) << KIND_SHIFT;
        self.0 >> (KIND_SHIFT + 1) == BOTH >> (KIND_SHIFT + 1)
    }

    pub(crate) fn is_external(self) -> bool {
        self.kind() == Some(Kind::External)
    }

    /// `None` for a real or a reference.
    #[inline]
    pub(crate) fn kind(self) -> Option<Kind> {
        (self.0 & REFERENCE == BOXED).then_some(match (self.0 >> KIND_SHIFT) & 7 {
            0 => Kind::Atom,
            1 => Kind::Integer,
            2 => Kind::Text,
            3 => Kind::EscapedText,
            4 => Kind::Binary,
            5 => Kind::External,
            6 => Kind::List,
            _ => Kind::Typed,
        })
    }
}

/// The cells of a document, with the payloads that are too wide for one.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Cells {
    pub all: Vec<Cell>,
    wide: Vec<u64>,
}

impl Cells {
    #[inline]
    pub fn pack(&mut self, kind: Kind, low: u32, high: u32) -> Cell {
        let payload = u64::from(high) << 32 | u64::from(low);
        let tag = BOXED | (kind as u64) << KIND_SHIFT;
        if payload <= PAYLOAD {
            return Cell(tag | payload);
        }
        self.wide.push(payload);
        Cell(tag | WIDE | (self.wide.len() as u64 - 1))
    }

    #[inline]
    pub fn halves(&self, cell: Cell) -> (u32, u32) {
        let mut payload = cell.0 & PAYLOAD;
        if cell.0 & WIDE != 0 {
            payload = self.wide.get(payload as usize).copied().unwrap_or_default();
        }
        (payload as u32, (payload >> 32) as u32)
    }

    #[inline]
    pub fn integer(&mut self, value: i64) -> Cell {
        let zigzag = ((value << 1) ^ (value >> 63)) as u64;
        self.pack(Kind::Integer, zigzag as u32, (zigzag >> 32) as u32)
    }

    #[inline]
    pub fn enumeration(&mut self, item: Name) -> Cell {
        self.pack(Kind::Atom, item.0, 1)
    }

    #[inline]
    pub fn source_range(&self, cell: Cell) -> TextRange {
        let (start, length) = self.halves(cell);
        TextRange::new(start, start + length)
    }

    #[inline(always)]
    pub fn parameter(&self, cell: Cell) -> Parameter {
        let Some(kind) = cell.kind() else {
            let real = Parameter::Real(f64::from_bits(cell.0));
            return cell.as_reference().map_or(real, Parameter::Reference);
        };
        let (low, high) = self.halves(cell);
        match kind {
            Kind::Atom => match cell {
                Cell::UNSET => Parameter::Unset,
                Cell::DERIVED => Parameter::Derived,
                Cell::UNREADABLE => Parameter::Unreadable,
                _ => Parameter::Enumeration(Name(low)),
            },
            Kind::Integer => {
                let zigzag = u64::from(high) << 32 | u64::from(low);
                Parameter::Integer((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
            }
            Kind::Text => Parameter::Text(TextRange::new(low, low + high)),
            Kind::EscapedText => Parameter::EscapedText(TextRange::new(low, low + high)),
            Kind::Binary => Parameter::Binary(TextRange::new(low, low + high)),
            Kind::External => Parameter::External,
            Kind::List => Parameter::List { first: low, len: high },
            Kind::Typed => {
                let value = self.all.get(low as usize).copied().unwrap_or(Cell::UNREADABLE);
                Parameter::Typed { keyword: Name(high), value }
            }
        }
    }

    #[inline]
    pub fn run(&self, first: u32, len: u32) -> &[Cell] {
        self.all.get(first as usize..first as usize + len as usize).unwrap_or_default()
    }

    pub fn clear(&mut self) {
        self.all.clear();
        self.wide.clear();
    }

    /// Appends the first `count` of `other`, whose text now lies `text_shift` further on and
    /// whose names are renumbered by `names`.
    pub fn append(&mut self, other: &Cells, count: usize, names: &[Name], text_shift: u32) {
        let mut all = std::mem::take(&mut self.all);
        let cell_shift = all.len() as u32;
        // What the low half grows by. A table spares a branch that would be hard to predict.
        let mut shifts = [text_shift; 8];
        (shifts[Kind::Atom as usize], shifts[Kind::Integer as usize]) = (0, 0);
        (shifts[Kind::List as usize], shifts[Kind::Typed as usize]) = (cell_shift, cell_shift);
        all.extend(other.all[..count].iter().map(|&cell| {
            let kind = cell.kind().unwrap_or(Kind::Integer);
            let is_wide = cell.0 & (REFERENCE | WIDE) == BOXED | WIDE;
            if !(is_wide | (kind == Kind::Typed) | cell.as_enumeration().is_some()) {
                return Cell(cell.0 + u64::from(shifts[kind as usize]));
            }
            let (low, high) = other.halves(cell);
            let (low, high) = match kind {
                Kind::Atom => (names[low as usize].0, high),
                Kind::Typed => (low + cell_shift, names[high as usize].0),
                _ => (low + shifts[kind as usize], high),
            };
            self.pack(kind, low, high)
        }));
        self.all = all;
    }
}
