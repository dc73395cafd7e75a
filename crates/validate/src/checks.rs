//! What must be checked of each layout of record, worked out once.

use std::sync::OnceLock;

use expressc_model::{
    AggregateKind, AttributeId, AttributeKind, Bound, ConstraintId, Declaration, DefinedId, Layer,
    Members, Model, NamedType, Role, RuleId, Type, UniqueRuleId, index_of,
};
use expressc_part21::{Layout, LayoutId, Name};
use expressc_runtime::{Context, LayoutFault, Population, Shape};
use fixedbitset::FixedBitSet;
use rayon::prelude::*;

use crate::finding::{Deviation, Kind};
use crate::values::screen::{AttributeScreen, Screen};

pub(crate) struct Checks<'a> {
    context: &'a Context,
    /// By [`LayoutId`].
    layouts: Vec<LayoutChecks<'a>>,
    /// By [`DefinedId`].
    selects: Vec<OnceLock<Box<SelectChecks>>>,
    /// By [`Name`], for the value in a typed parameter with that keyword.
    typed: Vec<Screen>,
}

struct SelectChecks {
    members: Members,
    /// The `types` of its members, by the index of their id.
    types: FixedBitSet,
    has_nested_rules: bool,
}

pub(crate) struct LayoutChecks<'a> {
    pub shape: &'a Shape,
    /// The findings that every record of this layout gets.
    pub findings: Vec<Kind>,
    pub deviation: Option<Deviation>,
    /// For each stored attribute. With too many or too few parameters there are none, and the
    /// values are not checked, since it is unknown which attribute each is for.
    pub screens: Vec<AttributeScreen>,
    pub rules: Vec<RuleId>,
    pub inverses: Vec<InverseCheck>,
    /// Whether an instance with at most one use meets all of `inverses`.
    pub allows_any_single_use: bool,
}

pub(crate) struct InverseCheck {
    pub attribute: AttributeId,
    pub role: Option<Role>,
    /// `None` if the attribute is a single entity, and not a SET or BAG.
    pub kind: Layer,
    pub bounds: (Bound, Bound),
}

impl<'a> Checks<'a> {
    pub fn new(population: &'a Population) -> Self {
        let context = population.context();
        let layouts = population.document().layouts().par_iter().enumerate().with_min_len(32);
        let typed = |name| match population.defined_type(Name(name as u32)) {
            Some(defined) => Screen::new(context, context.runtime_type_of(defined)),
            None => Screen::Closed,
        };
        Checks {
            context,
            layouts: layouts
                .map(|(index, layout)| {
                    LayoutChecks::new(population, LayoutId(index as u32), layout)
                })
                .collect(),
            typed: (0..population.document().names().len()).map(typed).collect(),
            selects: std::iter::repeat_with(OnceLock::new)
                .take(context.model().defined_types.len())
                .collect(),
        }
    }

    #[inline]
    pub fn layout(&self, layout: LayoutId) -> &LayoutChecks<'a> {
        &self.layouts[layout.0 as usize]
    }

    #[inline]
    fn select(&self, select: DefinedId) -> &SelectChecks {
        self.selects[index_of(select)].get_or_init(|| {
            let context = self.context;
            let members = context.model().members_among(select, &|it| context.extends(it));
            let has_nested_rules = members
                .selects
                .iter()
                .any(|&it| context.runtime_type(context.runtime_type_of(it)).has_rules);
            let types = members.types.iter().map(|&it| index_of(it)).collect();
            Box::new(SelectChecks { members, types, has_nested_rules })
        })
    }

    pub fn members(&self, select: DefinedId) -> &Members {
        &self.select(select).members
    }

    /// Whether `ty` is a member of `select`, and no SELECT itself.
    #[inline]
    pub fn lists_type(&self, select: DefinedId, ty: DefinedId) -> bool {
        self.select(select).types.contains(index_of(ty))
    }

    #[inline]
    pub fn typed_screen(&self, keyword: Name) -> &Screen {
        &self.typed[keyword.0 as usize]
    }

    /// Whether a SELECT inside `select` has rules.
    #[inline]
    pub fn has_nested_rules(&self, select: DefinedId) -> bool {
        self.select(select).has_nested_rules
    }

    /// The UNIQUE rules of the entities that have instances.
    pub fn unique_rules(&self, model: &Model) -> Vec<UniqueRuleId> {
        let entities = self.layouts.iter().flat_map(|layout| &layout.shape.entities);
        let mut rules: Vec<UniqueRuleId> =
            entities.flat_map(|&entity| &model[entity].unique_rules).copied().collect();
        rules.sort_unstable();
        rules.dedup();
        rules
    }
}

impl<'a> LayoutChecks<'a> {
    fn new(population: &'a Population, id: LayoutId, layout: &Layout) -> Self {
        let (context, shape, faults) =
            (population.context(), population.layout_shape(id), population.layout_faults(id));
        let model = context.model();
        let faulty_entity =
            shape.entities.iter().copied().find(|&entity| model[entity].is_incomplete);
        // A record that broke off has its syntax error, so missing values or parts are not reported
        // too.
        let is_excused = |fault: &LayoutFault| {
            (layout.damaged || faulty_entity.is_some())
                && matches!(fault, LayoutFault::Count { .. })
        };
        let mut findings: Vec<Kind> =
            (0..faults.len()).filter(|&it| !is_excused(&faults[it])).map(Kind::Layout).collect();
        findings.extend(faulty_entity.map(Kind::FaultyEntity));
        let is_bracketed = layout.external
            && layout.parts.len() == 1
            && shape.entities.len() > 1
            && shape.stored.iter().any(|it| model[it.declarations[0]].entity != shape.parts[0]);
        if !layout.damaged
            && !faults.iter().any(|it| matches!(it, LayoutFault::UnknownEntity { .. }))
        {
            let written =
                if layout.external && !is_bracketed { &shape.parts } else { &shape.entities };
            let counts = |it: ConstraintId| {
                model[it].name.is_none()
                    || context.visibility().contains(Declaration::Constraint(it))
            };
            findings.extend(
                model.illegality(written, &counts).map(|it| Kind::Instantiation(Box::new(it))),
            );
        }
        let keywords =
            layout.parts.iter().map(|part| &population.document().names()[part.keyword.0 as usize]);
        let deviation = if is_bracketed {
            Some(Deviation::PlainRecordInBrackets)
        } else {
            // Short names may be in their own order, or in that of the full names.
            let full_names =
                shape.parts.iter().map(|&it| context.keyword_of(NamedType::Entity(it)));
            let is_sorted =
                keywords.is_sorted() || context.has_short_names() && full_names.is_sorted();
            (!is_sorted).then_some(Deviation::PartsOutOfOrder)
        };
        let attributes = shape.entities.iter().flat_map(|&entity| model[entity].attributes.clone());
        let inverses: Vec<_> = attributes.filter_map(|it| InverseCheck::new(model, it)).collect();
        let has_sound_count = faulty_entity.is_none()
            && !faults.iter().any(|it| matches!(it, LayoutFault::Count { .. }));
        let checked = shape.stored.iter().filter(|_| has_sound_count);
        LayoutChecks {
            shape,
            findings,
            deviation,
            screens: checked.map(|it| AttributeScreen::new(context, it)).collect(),
            rules: shape
                .entities
                .iter()
                .flat_map(|&entity| &model[entity].rules)
                .copied()
                .collect(),
            allows_any_single_use: inverses.iter().all(|it| {
                matches!(it.bounds, (Bound::Literal(0), Bound::Open | Bound::Literal(1..)))
                    && it.role.is_some()
            }),
            inverses,
        }
    }
}

impl InverseCheck {
    /// `None` if no population could break its bounds.
    fn new(model: &Model, attribute: AttributeId) -> Option<Self> {
        let AttributeKind::Inverse(role) = model[attribute].kind else { return None };
        let (kind, bounds) = match model[model[attribute].ty] {
            Type::Aggregate(it) => (it.kind, it.bounds.unwrap_or((Bound::Literal(0), Bound::Open))),
            _ => (None, (Bound::Literal(1), Bound::Literal(1))),
        };
        let is_free = bounds == (Bound::Literal(0), Bound::Open)
            && (kind == Some(AggregateKind::Bag) || role.is_none());
        (!is_free).then_some(Self { attribute, role, kind, bounds })
    }
}
