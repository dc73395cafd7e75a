//! A finding, kept small. Its message and location are worked out on demand.

use std::sync::atomic::AtomicBool;

use expressc_model::{AttributeId, EntityId, Illegality, Model, RuleId, UniqueRuleId, index_of};
use expressc_part21::Cell;
use expressc_runtime::{
    Evaluator, Explanation, Failure, LayoutFault, Limits, Population, RuntimeTypeId, Value,
};
use expressc_source::{Code, Span};
use smallvec::SmallVec;

#[derive(Clone, Debug)]
pub struct Finding {
    /// By its index in the population.
    pub instance: Option<u32>,
    pub(crate) kind: Kind,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// By its position among the faults of the record's layout.
    Layout(usize),
    Instantiation(Box<Illegality>),
    /// The schema has an error in this entity, so its records cannot be checked.
    FaultyEntity(EntityId),
    Value(Box<(Site, ValueFault)>),
    /// The rule of a type also has the site of the value.
    Rule(RuleId, Verdict, Option<Box<Site>>),
    RuleFailed(RuleId, Box<(Failure, Option<Box<Site>>)>),
    /// The rule was given up, and this many instances were left unchecked.
    GivenUp(RuleId, u64),
    Unique {
        rule: UniqueRuleId,
        first: u32,
    },
    /// A part of the key is unset.
    UniqueUnknown(UniqueRuleId),
    UniqueFailed(UniqueRuleId, Box<Failure>),
    Inverse(AttributeId, Box<InverseFault>),
    /// The first deviation of its kind, and how many the file has.
    Deviation(Deviation, Box<(Option<Box<Site>>, u64)>),
}

// A large file can have millions.
const _: () = assert!(size_of::<Finding>() <= 24);

impl Kind {
    pub fn value_fault(&self) -> Option<(&Site, &ValueFault)> {
        let Self::Value(value) = self else { return None };
        Some((&value.0, &value.1))
    }

    /// The WHERE or global rule that was evaluated, and for that of a type the value.
    pub fn application(&self) -> Option<(RuleId, Option<&Site>)> {
        match self {
            Self::Rule(rule, _, site) => Some((*rule, site.as_deref())),
            Self::RuleFailed(rule, failed) => Some((*rule, failed.1.as_deref())),
            _ => None,
        }
    }

    /// What kept something from being checked.
    fn failure(&self) -> Option<&Failure> {
        match self {
            Self::RuleFailed(_, failed) => Some(&failed.0),
            Self::UniqueFailed(_, failure) => Some(failure),
            Self::Value(value) if let ValueFault::Unchecked(failure) = &value.1 => Some(failure),
            Self::Inverse(_, fault) if let InverseFault::Unchecked(failure) = &**fault => {
                Some(failure)
            }
            _ => None,
        }
    }
}

/// One value in a record.
#[derive(Clone, Debug)]
pub(crate) struct Site {
    /// The declaration that it is checked against.
    pub attribute: AttributeId,
    /// The parameter, then the position in each list.
    pub path: SmallVec<[u32; 4]>,
    pub cell: Cell,
    pub runtime_type: RuntimeTypeId,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Verdict {
    False,
    Unknown,
}

#[derive(Clone, Debug)]
pub(crate) enum ValueFault {
    Type,
    /// A value stands where this redeclaration wants `*`.
    NotDerived(AttributeId),
    Missing,
    /// `KEYWORD($)`.
    TypedUnset,
    Dangling,
    Size {
        found: u32,
        least: i64,
        most: Option<i64>,
    },
    /// The site is the repeated element, and this is the position of the first one.
    Duplicate(u32),
    Width {
        found: u32,
        limit: i64,
        fixed: bool,
    },
    /// Its type, bounds or width could not be worked out.
    Unchecked(Box<Failure>),
}

#[derive(Clone, Debug)]
pub(crate) enum InverseFault {
    Count {
        least: i64,
        most: Option<i64>,
    },
    /// One instance refers to it twice, and the inverse is a SET.
    Repeated(u32),
    Unchecked(Box<Failure>),
}

/// What breaks Part 21 but has one sensible reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Deviation {
    IntegerForReal,
    PartsOutOfOrder,
    PlainRecordInBrackets,
    SelectNamed,
}

impl Deviation {
    /// These names are public, and `docs/part21.md` lists them.
    fn subject(self) -> &'static str {
        match self {
            Self::IntegerForReal => "integer-for-real",
            Self::PartsOutOfOrder => "part-order",
            Self::PlainRecordInBrackets => "record-in-brackets",
            Self::SelectNamed => "named-select",
        }
    }
}

impl Finding {
    pub fn code(&self, population: &Population) -> Code {
        match &self.kind {
            Kind::Layout(position) => match self.layout_fault(population, *position) {
                Some(LayoutFault::Count { .. }) => Code::AttributeCount,
                Some(LayoutFault::RepeatedPart { .. }) => Code::Instantiation,
                _ => Code::UnknownEntity,
            },
            Kind::Instantiation(_) => Code::Instantiation,
            Kind::Value(value) => match value.1 {
                ValueFault::Type | ValueFault::NotDerived(_) => Code::AttributeType,
                ValueFault::Missing | ValueFault::TypedUnset => Code::MissingValue,
                ValueFault::Dangling => Code::DanglingReference,
                ValueFault::Size { .. } => Code::AggregateSize,
                ValueFault::Duplicate(_) => Code::AggregateDuplicate,
                ValueFault::Width { .. } => Code::Width,
                ValueFault::Unchecked(_) => Code::Evaluation,
            },
            Kind::Rule(_, Verdict::False, _) if self.instance.is_none() => Code::GlobalRule,
            Kind::Rule(_, Verdict::False, _) => Code::Where,
            Kind::Rule(_, Verdict::Unknown, _) | Kind::UniqueUnknown(_) => Code::UnknownVerdict,
            Kind::Unique { .. } => Code::Unique,
            Kind::Inverse(_, fault) => match **fault {
                InverseFault::Count { .. } | InverseFault::Repeated(_) => Code::Inverse,
                InverseFault::Unchecked(_) => Code::Evaluation,
            },
            Kind::Deviation(..) => Code::Nonstandard,
            Kind::FaultyEntity(_)
            | Kind::RuleFailed(..)
            | Kind::GivenUp(..)
            | Kind::UniqueFailed(..) => Code::Evaluation,
        }
    }

    /// Whether it only says that the step, memory or depth limit kept something from being checked.
    pub fn is_about_limit(&self) -> bool {
        matches!(self.kind, Kind::GivenUp(..)) || self.kind.failure().is_some_and(Failure::is_limit)
    }

    /// Whether a limit may also have hidden this rule's findings on other instances: the rule was
    /// given up, or it is a UNIQUE rule, which compares them with this one.
    pub fn limit_affects_others(&self) -> bool {
        self.is_about_limit() && matches!(self.kind, Kind::GivenUp(..) | Kind::UniqueFailed(..))
    }

    pub(crate) fn layout_fault<'p>(
        &self,
        population: &'p Population,
        position: usize,
    ) -> Option<&'p LayoutFault> {
        let layout = population.document().records().get(self.instance? as usize)?.layout;
        population.layout_faults(layout).get(position)
    }

    /// `entity.label` as declared, for the findings that are about a rule.
    pub fn rule(&self, model: &Model) -> Option<String> {
        match self.kind {
            Kind::Rule(rule, ..) | Kind::RuleFailed(rule, _) | Kind::GivenUp(rule, _) => {
                Some(model.rule_name(rule))
            }
            Kind::Unique { rule, .. } | Kind::UniqueUnknown(rule) | Kind::UniqueFailed(rule, _) => {
                Some(format!("{}.{}", model[model[rule].entity].name, model[rule].label))
            }
            Kind::Inverse(attribute, _) => Some(attribute_name(model, attribute)),
            _ => None,
        }
    }

    /// The WHERE or global rule that it is about.
    pub fn domain_rule(&self) -> Option<RuleId> {
        match self.kind {
            Kind::Rule(rule, ..) | Kind::RuleFailed(rule, _) | Kind::GivenUp(rule, _) => Some(rule),
            _ => None,
        }
    }

    /// The text of the rule, if it says that a WHERE, UNIQUE or global rule is FALSE.
    pub fn broken_rule(&self, model: &Model) -> Option<Span> {
        match self.kind {
            Kind::Rule(rule, Verdict::False, _) => Some(model[rule].span),
            Kind::Unique { rule, .. } => Some(model[rule].span),
            _ => None,
        }
    }

    /// For a broken rule, which is the kind of finding that comes by the thousand: a value that is
    /// equal only for findings of one rule in records of one layout.
    pub fn likeness(&self, population: &Population) -> Option<[u32; 3]> {
        let layout = population.document().records()[self.instance? as usize].layout.0;
        match self.kind {
            Kind::Rule(rule, Verdict::False, _) => Some([0, index_of(rule) as u32, layout]),
            Kind::Unique { rule, .. } => Some([1, index_of(rule) as u32, layout]),
            _ => None,
        }
    }

    /// What sets it apart from others of its code: the rule, the attribute, the entity or the kind of
    /// deviation.
    pub fn subject(&self, population: &Population) -> String {
        let model = population.context().model();
        let document = population.document();
        match (&self.kind, self.instance) {
            (Kind::Deviation(what, ..), _) => what.subject().to_owned(),
            (Kind::Value(value), _) => attribute_name(model, value.0.attribute),
            (Kind::Layout(position), Some(instance)) => match self
                .layout_fault(population, *position)
            {
                Some(LayoutFault::UnknownEntity { part }) => {
                    let layout = &document.layouts()
                        [document.records()[instance as usize].layout.0 as usize];
                    document.names()[layout.parts[*part as usize].keyword.0 as usize].to_string()
                }
                _ => population.shape(instance).name(model),
            },
            (Kind::Instantiation(_) | Kind::FaultyEntity(_), Some(instance)) => {
                population.shape(instance).name(model)
            }
            _ => self.rule(model).unwrap_or_default(),
        }
    }

    /// Why a rule is FALSE or UNKNOWN; empty for other findings, whose messages say it all.
    pub fn explain(&self, population: &Population, limits: Limits) -> Explanation {
        self.explain_until(population, limits, None)
    }

    pub fn explain_until(
        &self,
        population: &Population,
        limits: Limits,
        cancellation: Option<&AtomicBool>,
    ) -> Explanation {
        let Kind::Rule(rule, _, site) = &self.kind else {
            return Explanation::default();
        };
        let limits = if self.instance.is_some() {
            limits
        } else {
            crate::global_rule_limits(population, limits)
        };
        let subject = subject(population, self.instance, site.as_deref());
        Evaluator::new(population, limits, cancellation).explain(*rule, subject)
    }
}

/// What SELF is in a rule.
pub(crate) fn subject(
    population: &Population,
    instance: Option<u32>,
    site: Option<&Site>,
) -> Value {
    match site {
        Some(site) => population.read(site.cell, site.runtime_type),
        None => instance.map(Value::Instance).unwrap_or_default(),
    }
}

pub(crate) fn attribute_name(model: &Model, attribute: AttributeId) -> String {
    format!("{}.{}", model[model[attribute].entity].name, model[attribute].name)
}
