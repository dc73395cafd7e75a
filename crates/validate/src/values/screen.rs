//! A quick test that lets most values pass without the full check.
//!
//! The full check looks a type up, and keeps track of where it is in case it finds a fault. A
//! screen has the look-ups done, and only says yes or no. It says yes only if the full check would
//! report nothing and evaluate no rule.

use expressc_model::{AggregateKind, Bound, DefinedId, EntityId, Logical, Type};
use expressc_part21::{Cell, Parameter};
use expressc_runtime::{Context, RuntimeTypeId, StoredAttribute, TypeKind};

use crate::instance::Checker;

/// Aggregates that nest deeper get the full check.
const DEEPEST: usize = 3;
/// Up to this many references are compared in pairs, to see that they differ.
const FEW_ELEMENTS: usize = 16;

pub(crate) enum Screen {
    /// It lets nothing pass.
    Closed,
    /// `*`
    Derived,
    Integer,
    Real,
    Boolean,
    Logical,
    Text {
        most_bytes: i64,
    },
    Item(DefinedId),
    Entity(EntityId),
    Select(DefinedId),
    Aggregate(Box<AggregateScreen>),
}

pub(crate) struct AggregateScreen {
    least: i64,
    most: i64,
    is_unique: bool,
    element: Screen,
}

pub(crate) struct AttributeScreen {
    offset: u32,
    may_be_unset: bool,
    screen: Screen,
}

impl AttributeScreen {
    pub fn new(context: &Context, stored: &StoredAttribute) -> Self {
        let screen = match (stored.derived_by, &stored.declarations[..]) {
            (Some(_), _) => Screen::Derived,
            (None, &[only]) => Screen::new(context, context.model()[only].ty.into()),
            (None, _) => Screen::Closed,
        };
        let may_be_unset = stored.is_optional && stored.derived_by.is_none();
        Self { offset: stored.offset, may_be_unset, screen }
    }
}

impl Screen {
    pub fn new(context: &Context, id: RuntimeTypeId) -> Self {
        Self::nested(context, id, 0).unwrap_or(Self::Closed)
    }

    fn nested(context: &Context, id: RuntimeTypeId, depth: usize) -> Option<Self> {
        let runtime_type = Some(context.runtime_type(id)).filter(|it| !it.has_rules)?;
        let structure = runtime_type.structure.map(|ty| context.model()[ty]);
        let upper = |bound| match bound {
            Bound::Literal(value) => Some(value),
            Bound::Open => Some(i64::MAX),
            Bound::Computed(_) => None,
        };
        Some(match (runtime_type.kind, structure) {
            (TypeKind::Integer, _) => Self::Integer,
            (TypeKind::Real | TypeKind::Number, _) => Self::Real,
            (TypeKind::Boolean, _) => Self::Boolean,
            (TypeKind::Logical, _) => Self::Logical,
            (TypeKind::String, Some(Type::String(None))) => Self::Text { most_bytes: i64::MAX },
            (TypeKind::String, Some(Type::String(Some(width)))) if !width.fixed => {
                Self::Text { most_bytes: upper(width.value)? }
            }
            (TypeKind::Enumeration(root), _) => Self::Item(root),
            (TypeKind::Entity(entity), _) => Self::Entity(entity),
            (TypeKind::Select(select), _) => Self::Select(select),
            (TypeKind::Aggregate { element, .. }, Some(Type::Aggregate(declared)))
                if depth < DEEPEST =>
            {
                let (least, most) = match (declared.kind, declared.bounds) {
                    (_, None) => (0, i64::MAX),
                    (Some(AggregateKind::Array), _) => return None,
                    (_, Some((Bound::Literal(least), high))) => (least, upper(high)?),
                    _ => return None,
                };
                let is_unique = declared.unique || declared.kind == Some(AggregateKind::Set);
                let element = Self::nested(context, element, depth + 1)?;
                Self::Aggregate(Box::new(AggregateScreen { least, most, is_unique, element }))
            }
            _ => return None,
        })
    }
}

impl Checker<'_> {
    /// `parameters` start with those of the record.
    #[inline(always)]
    pub fn attribute_passes(&self, attribute: &AttributeScreen, parameters: &[Cell]) -> bool {
        let cell = parameters[attribute.offset as usize];
        if cell == Cell::UNSET {
            attribute.may_be_unset
        } else {
            self.passes(&attribute.screen, cell)
        }
    }

    #[inline(always)]
    fn passes(&self, screen: &Screen, cell: Cell) -> bool {
        let (population, document) = (self.population, self.population.document());
        let target = |number| document.index_of(number).map(|it| population.shape(it));
        let item = || cell.as_enumeration();
        match *screen {
            Screen::Closed => false,
            Screen::Derived => cell == Cell::DERIVED,
            Screen::Integer => matches!(document.parameter(cell), Parameter::Integer(_)),
            Screen::Real => cell.as_real().is_some(),
            Screen::Boolean => item()
                .and_then(|it| population.logical(it))
                .is_some_and(|it| it != Logical::Unknown),
            Screen::Logical => item().and_then(|it| population.logical(it)).is_some(),
            // A character takes at least a byte, escaped or not.
            Screen::Text { most_bytes } => {
                cell.as_short_text().is_some_and(|it| i64::from(it.end - it.start) <= most_bytes)
            }
            Screen::Item(root) => {
                let symbol = item().and_then(|it| population.symbol(it));
                symbol.is_some_and(|it| self.context.has_item(root, it))
            }
            Screen::Entity(entity) => {
                cell.as_reference().and_then(target).is_some_and(|it| it.is_a(entity))
            }
            Screen::Select(select) => {
                let is_member = match cell.as_reference() {
                    Some(number) => {
                        target(number).is_some_and(|it| it.is_member_of(self.context, select))
                    }
                    None => self.typed_passes(select, cell),
                };
                is_member && !self.checks.has_nested_rules(select)
            }
            Screen::Aggregate(ref aggregate) => self.aggregate_passes(aggregate, cell),
        }
    }

    #[inline(never)]
    fn typed_passes(&self, select: DefinedId, cell: Cell) -> bool {
        let Parameter::Typed { keyword, value } = self.population.document().parameter(cell) else {
            return false;
        };
        self.population.defined_type(keyword).is_some_and(|it| self.checks.lists_type(select, it))
            && self.passes(self.checks.typed_screen(keyword), value)
    }

    #[inline(never)]
    fn aggregate_passes(&self, screen: &AggregateScreen, cell: Cell) -> bool {
        let document = self.population.document();
        let Parameter::List { first, len } = document.parameter(cell) else { return false };
        let cells = &document.cells()[first as usize..][..len as usize];
        (screen.least..=screen.most).contains(&i64::from(len))
            && (!screen.is_unique || len < 2 || are_distinct_references(cells))
            && cells.iter().all(|&it| self.passes(&screen.element, it))
    }
}

/// False also if that is not plain to see.
fn are_distinct_references(cells: &[Cell]) -> bool {
    let is_ascending = cells.is_sorted_by(|a, b| a.as_reference() < b.as_reference());
    let has_no_repeat = || (1..cells.len()).all(|at| !cells[..at].contains(&cells[at]));
    cells.iter().all(|it| it.as_reference().is_some())
        && (is_ascending || cells.len() <= FEW_ELEMENTS && has_no_repeat())
}
