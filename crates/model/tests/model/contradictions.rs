//! Holds `contradictory-rules` against trying every instance of a small entity.

use expressc_model::Logical;
use expressc_source::Code;
use proptest::prelude::*;

use crate::robustness::seeded;
use crate::schema;

/// `a` is mandatory, and `b` and `c` are OPTIONAL.
const NAMES: [&str; 3] = ["a", "b", "c"];

#[derive(Clone, Debug)]
enum Condition {
    Exists(usize),
    Below(usize, i8),
    Equals(usize, i8),
    Not(Box<Condition>),
    Joined(Box<Condition>, &'static str, Box<Condition>),
}

impl Condition {
    fn text(&self) -> String {
        match self {
            Self::Exists(it) => format!("EXISTS({})", NAMES[*it]),
            Self::Below(it, limit) => format!("({} < {limit})", NAMES[*it]),
            Self::Equals(it, value) => format!("({value} = {})", NAMES[*it]),
            Self::Not(operand) => format!("(NOT {})", operand.text()),
            Self::Joined(a, operator, b) => format!("({} {operator} {})", a.text(), b.text()),
        }
    }

    fn value(&self, instance: [Option<i8>; 3]) -> Logical {
        let or_unknown = |value: Option<bool>| value.map_or(Logical::Unknown, Logical::from);
        match self {
            Self::Exists(it) => instance[*it].is_some().into(),
            Self::Below(it, limit) => or_unknown(instance[*it].map(|it| it < *limit)),
            Self::Equals(it, value) => or_unknown(instance[*it].map(|it| it == *value)),
            Self::Not(operand) => !operand.value(instance),
            Self::Joined(a, "AND", b) => a.value(instance).min(b.value(instance)),
            Self::Joined(a, "OR", b) => a.value(instance).max(b.value(instance)),
            Self::Joined(a, _, b) => a.value(instance).xor(b.value(instance)),
        }
    }
}

fn condition() -> impl Strategy<Value = Condition> {
    let simple = prop_oneof![
        (0..3usize).prop_map(Condition::Exists),
        (0..3usize, 0..3i8).prop_map(|(it, limit)| Condition::Below(it, limit)),
        (0..3usize, 0..3i8).prop_map(|(it, value)| Condition::Equals(it, value)),
    ];
    simple.prop_recursive(3, 8, 2, |part| {
        let operator = prop::sample::select(&["AND", "OR", "XOR"][..]);
        prop_oneof![
            part.clone().prop_map(|it| Condition::Not(it.into())),
            (part.clone(), operator, part).prop_map(|(a, operator, b)| Condition::Joined(
                a.into(),
                operator,
                b.into()
            )),
        ]
    })
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn rules_are_reported_exactly_if_no_instance_meets_them(
        rules in prop::collection::vec(condition(), 1..6),
    ) {
        let set = || (-1..=3).map(Some);
        let any = || set().chain([None]);
        let mut instances = set().flat_map(|a| any().flat_map(move |b| any().map(move |c| [a, b, c])));
        let can_be_met = instances.any(|it| rules.iter().all(|rule| rule.value(it) != Logical::False));
        let text: String = rules.iter().map(|it| it.text() + ";").collect();
        let model = schema(&format!("ENTITY e; a : INTEGER; b, c : OPTIONAL INTEGER; WHERE {text} END_ENTITY;"));
        let codes: Vec<Code> = model.check().iter().map(|it| it.code).collect();
        let expected = if can_be_met { &[][..] } else { &[Code::ContradictoryRules] };
        prop_assert_eq!(codes, expected, "{}", text);
    }
}
