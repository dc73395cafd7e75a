//! Functions that are put together at random, from every way of testing and reading a variable,
//! have the same values under both strategies.

use expressc_runtime::{Limits, Strategy as Evaluation};
use proptest::collection::vec;
use proptest::prelude::{Strategy, prop_assert, prop_assume, prop_oneof, proptest};
use proptest::sample::select;

use crate::engine::{assert_same_value, compile, evaluate, exchange_file, populate};
use crate::memo::schema_with;
use crate::seeded;
use crate::strategies::graphs;

const LIMITS: Limits = Limits { call_depth: 60, steps: 1_000_000, memory: 32 << 20 };

/// `x` is a local, or the variable of a QUERY.
fn node() -> impl Strategy<Value = &'static str> {
    select(&["n", "n", "wanted", "x", "x", "n.links[1]", "x.parts[1]"][..])
}

fn nodes() -> impl Strategy<Value = String> {
    let others = ["seen", "seen", "more", "seen + n", "[x] + more", "x.links", "n.parts", "kept"];
    prop_oneof![
        select(others.to_vec()).prop_map(str::to_owned),
        node().prop_map(|it| format!("USEDIN({it}, 'S.NODE.LINKS')")),
    ]
}

fn sheets() -> impl Strategy<Value = String> {
    let owned = ["o.sheets", "o\\owner.sheets", "USEDIN(o, 'S.SHEET.OWNED_BY')"];
    prop_oneof![
        select(owned.to_vec()).prop_map(str::to_owned),
        node().prop_map(|it| format!("USEDIN({it}, 'S.SHEET.ITEMS')")),
    ]
}

fn condition() -> impl Strategy<Value = String> {
    let both = prop_oneof![(nodes(), nodes()), (sheets(), sheets())];
    let forms = [
        "(@1) * (@2)",
        "(@1) - (@2)",
        "QUERY(c <* @1 | c IN @2)",
        "QUERY(c <* @1 | c :=: first(@2))",
    ];
    let leaf = prop_oneof![
        (node(), select(&[":=:", ":<>:"][..]), node())
            .prop_map(|(a, is, b)| format!("{a} {is} {b}")),
        (node(), nodes()).prop_map(|(item, all)| format!("{item} IN {all}")),
        (both, select(forms.to_vec())).prop_map(|((a, b), form)| {
            format!("ODD(SIZEOF({}))", form.replace("@1", &a).replace("@2", &b))
        }),
        (sheets(), node())
            .prop_map(|(all, item)| format!("ODD(SIZEOF(QUERY(c <* {all} | {item} IN c.items)))")),
        node().prop_map(|it| format!("{it}.weight > 0")),
        node().prop_map(|it| format!("'S.RED' IN TYPEOF({it})")),
        node().prop_map(|it| format!("is_held({it}, o)")),
        (node(), nodes()).prop_map(|(item, all)| format!("is_among({item}, {all})")),
    ];
    leaf.prop_recursive(2, 4, 2, |inner| {
        prop_oneof![
            (inner.clone(), select(&["AND", "OR"][..]), inner.clone())
                .prop_map(|(a, joint, b)| format!("({a}) {joint} ({b})")),
            inner.prop_map(|it| format!("ODD(SIZEOF(QUERY(x <* everyone | {it})))")),
        ]
    })
}

fn statement() -> impl Strategy<Value = String> {
    let actions = [
        "count := count + 1;",
        "count := (count * 3 + 1) MOD 1000;",
        "kept := kept + x;",
        "more := more + x;",
        "x := n;",
        "count := count + total(wanted);",
        "RETURN (count + 5000);",
    ];
    let simple = (condition(), select(actions.to_vec()))
        .prop_map(|(test, action)| format!("IF {test} THEN {action} END_IF;"));
    simple.prop_recursive(1, 3, 2, |inner| {
        vec(inner, 1..3).prop_map(|body| {
            format!(
                "REPEAT i := 1 TO SIZEOF(everyone); x := everyone[i]; {} END_REPEAT;",
                body.concat()
            )
        })
    })
}

fn function() -> impl Strategy<Value = String> {
    let recursions = [
        "",
        "IF EXISTS(n.parts[1]) THEN count := count + f(n.parts[1], wanted, o, more, everyone); END_IF;",
        "IF NOT (n.links[1] IN more) THEN count := count + f(n.links[1], wanted, o, more, everyone); END_IF;",
        "x := USEDIN(n, 'S.NODE.LINKS')[1]; \
         IF NOT (x IN more) THEN count := count + f(x, wanted, o, more, everyone); END_IF;",
    ];
    (vec(statement(), 1..3), select(recursions.to_vec())).prop_map(|(statements, recursion)| {
        format!(
            "FUNCTION first (some : AGGREGATE OF GENERIC : t) : GENERIC : t; RETURN (some[1]); END_FUNCTION;
            FUNCTION is_among (n : node; some : SET OF node) : LOGICAL; RETURN (n IN some); END_FUNCTION;
            FUNCTION f (n, wanted : node; o : owner; seen, everyone : SET OF node) : INTEGER;
              LOCAL
                count : INTEGER := 0; x : node := everyone[2];
                more : SET OF node := seen + n; kept : SET OF node := [];
              END_LOCAL;
              {} {recursion}
              RETURN (count + SIZEOF(kept));
            END_FUNCTION;",
            statements.join("\n")
        )
    })
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn calls_have_the_same_values(function in function(), records in graphs(18..21, 2)) {
        let (model, file) = (compile(&schema_with(&function)), exchange_file("S", &records));
        let both = [Evaluation::Tuned, Evaluation::Plain].map(|it| populate(&model, &file, it));
        let calls = (0..24).map(|it| {
            let seen = ["", "#2", "#3, #7"][it % 3];
            format!("f(#{}, #{}, #{}, [{seen}], node)", it * 5 % 12 + 1, it % 7 + 1, 10_000 + it / 5 % 3)
        });
        let calls = format!("[{}]", Vec::from_iter(calls).join(", "));
        prop_assume!(assert_same_value(&both, &calls, LIMITS));
        prop_assert!(evaluate(&both[0], &calls, LIMITS).is_some_and(|it| it.is_ok()));
        let joined = "QUERY(o <* owner | ODD(f(#4, #1, o, [], node)))";
        assert_same_value(&both, joined, LIMITS);
    }
}
