//! Functions that are one edit away from a pattern that is rewritten, and values that a shortcut
//! must not take for the common ones.

use std::sync::Arc;

use expressc_model::Model;
use expressc_runtime::{Limits, Strategy};
use proptest::strategy::{Strategy as _, ValueTree};
use proptest::test_runner::TestRunner;

use crate::engine::{assert_same_value, compile, evaluate, exchange_file, populate};
use crate::strategies::graphs;
use crate::{FAILS, case_text, seeded};

/// Tuned, and then plain.
fn values(model: &Arc<Model>, records: &str, expression: &str) -> [String; 2] {
    [Strategy::Tuned, Strategy::Plain].map(|strategy| {
        let population = populate(model, &exchange_file("S", records), strategy);
        let value = evaluate(&population, expression, Limits::default()).expect(expression);
        value.map_or(FAILS.to_owned(), |it| it.to_string())
    })
}

/// `graph.exp`, with the first `old` after `start` replaced.
fn edited(start: &str, old: &str, new: &str) -> Arc<Model> {
    let text = case_text("graph.exp");
    let (before, rest) = text.split_at(text.find(start).expect(start));
    assert!(rest.split("END_FUNCTION").next().unwrap().contains(old), "{old}");
    compile(&(before.to_owned() + &rest.replacen(old, new, 1)))
}

/// Makes each edit to `function` alone, and evaluates `call` with each of six nodes for `@`.
fn assert_agree(function: &str, call: &str, edits: &[(&str, &str)]) {
    let calls = [1, 2, 3, 4, 5, 6, 3, 2, 1].map(|it| call.replace('@', &format!("#{it}")));
    let expression = format!("[{}]", calls.join(", "));
    let mut runner = TestRunner::new(seeded(1));
    let graphs = [(); 12].map(|()| graphs(6..7, 2).new_tree(&mut runner).unwrap().current());
    for (old, new) in edits {
        let model = edited(&format!("FUNCTION {function} "), old, new);
        for records in &graphs {
            let [tuned, plain] = values(&model, records, &expression);
            assert_ne!(plain, FAILS, "{new}");
            assert_eq!(tuned, plain, "{new}\n{records}");
        }
    }
}

#[test]
fn loops_that_do_more_than_collect() {
    let edits = [
        ("i := 1 TO", "i := 2 TO"),
        ("HIINDEX(nodes)", "1"),
        ("HIINDEX(nodes)", "HIINDEX(nodes) BY 2"),
        ("HIINDEX(nodes)", "HIINDEX(nodes) UNTIL TRUE"),
        ("SIZEOF(nodes) > 0", "SIZEOF(nodes) > 2"),
        ("END_IF", "ELSE found := []; END_IF"),
        ("found : SET", "found : BAG"),
        ("USEDIN(nodes[i]", "USEDIN(n.parts[1]"),
        ("users := ", "found := []; users := "),
        ("users[j];", "users[j]; found := [];"),
        ("users[j];", "users[j]; RETURN (found);"),
        ("users := ", "nodes := nodes[i].links; users := "),
        ("RETURN (found)", "RETURN (found - users)"),
        ("RETURN (found)", "RETURN (found + USEDIN(nodes[1].parts[1], 'S.SHEET.ITEMS'))"),
    ];
    assert_agree("sheets_above", "sheets_above(@)", &edits);
}

#[test]
fn producers_that_do_more_than_collect() {
    let edits = [
        ("found : SET OF node := []", "found : SET OF node := [n.parts[1]]"),
        ("RETURN (found)", "IF SIZEOF(found) > 2 THEN found := []; END_IF; RETURN (found)"),
        ("END_IF;", "END_IF; IF n.weight = 1 THEN RETURN ([n]); END_IF;"),
        ("+ users[i].parts", "- users[i].parts"),
    ];
    assert_agree("above", "sheets_above(@)", &edits);
}

#[test]
fn visited_sets_that_are_more_than_tested() {
    let edits = [
        ("RETURN (count)", "RETURN (count + SIZEOF(visited))"),
        ("RETURN (count)", "CASE visited OF [] : count := 0; END_CASE; RETURN (count)"),
        ("RETURN (count)", "RETURN (count + SIZEOF(visited + n))"),
        ("RETURN (count)", "RETURN (count + SIZEOF(n.links + visited))"),
        (
            "RETURN (count)",
            "IF is_acyclic(n, visited) THEN count := -count; END_IF; RETURN (count)",
        ),
    ];
    assert_agree("paths", "[paths(@, []), paths(@, [#5, #6])]", &edits);
    let edits = [("RETURN (TRUE)", "RETURN (NVL(SIZEOF(more), 0) < 2)")];
    assert_agree("is_acyclic", "[is_acyclic(@, []), is_acyclic(@, [#5, #6])]", &edits);
    let edits = [("RETURN (count)", "RETURN (count + SIZEOF(s.items))")];
    assert_agree("owners_reached", "QUERY(s <* sheet | ODD(owners_reached(s, [])))", &edits);
}

#[test]
fn owners_that_are_more_than_tested() {
    let edits = [
        ("RETURN (FALSE)", "RETURN (SIZEOF(o.sheets) = 1)"),
        ("RETURN (FALSE)", "RETURN (SIZEOF(USEDIN(o, '')) = 1)"),
        ("RETURN (FALSE)", "RETURN (n.weight = 1)"),
        ("wholes[i], o)", "wholes[i], USEDIN(wholes[i], 'S.SHEET.ITEMS')[1].owned_by)"),
    ];
    assert_agree("is_held", "QUERY(o <* owner | is_held(@, o))", &edits);
}

#[test]
fn first_statements_that_depend_on_or_leave_more() {
    let end = "END_REPEAT;\n  sum := sum + SIZEOF(s.items);";
    let edits = [
        (end, "sum := sum + SIZEOF(s.items); END_REPEAT;"),
        (end, "IF siblings[1] :=: s THEN sum := sum + 1; END_IF; END_REPEAT;"),
        (end, "factor := factor + 1; END_REPEAT; sum := factor;"),
        (end, "IF i = 2 THEN RETURN (sum + 1); END_IF; END_REPEAT;"),
    ];
    assert_agree("shared_items", "QUERY(s <* sheet | ODD(shared_items(s, 2)))", &edits);
}

const TWO_NODES: &str = "#1=NODE(1,(),());#2=NODE(1,(#1,#1),());";

fn owners() -> String {
    (100..120).map(|it| format!("#{it}=OWNER();")).collect()
}

#[test]
fn a_fused_loop_adds_to_any_set_as_its_loop_does() {
    let fused = |declared: &str, added: &str| {
        let declarations = format!(
            "TYPE crowd = SET OF node; END_TYPE;
            TYPE member = SELECT (node, crowd); END_TYPE;
            FUNCTION f (n : node) : LIST OF GENERIC;
              LOCAL start : crowd := [n]; found : {declared}; nodes : SET OF node; END_LOCAL;
              nodes := above(n, []);
              REPEAT i := 1 TO SIZEOF(nodes); found := found + {added}; END_REPEAT;
              RETURN ([found, 'S.CROWD' IN TYPEOF(found), SIZEOF(start)]);
            END_FUNCTION; END_SCHEMA;"
        );
        values(&edited("END_SCHEMA;", "END_SCHEMA;", &declarations), TWO_NODES, "f(#1)")
    };
    assert_eq!(fused("SET OF member := [start]", "nodes[i]"), ["[[[#1], #2], FALSE, 1]"; 2]);
    assert_eq!(fused("SET OF node := start", "nodes[i].parts"), ["[[#1], FALSE, 1]"; 2]);
    let to_two_sets = "nodes[i]; start := start + nodes[i]";
    assert_eq!(fused("SET OF node := []", to_two_sets), ["[[#2], FALSE, 2]"; 2]);
}

#[test]
fn an_instance_that_is_listed_twice_is_added_and_kept_once() {
    let model = compile(&case_text("graph.exp"));
    let twice = "QUERY(n <* #2.links | TRUE)";
    for rest in
        [format!("#1.links * [] + {twice}"), format!("{twice} - #2"), twice.to_owned() + " * [#1]"]
    {
        assert_eq!(values(&model, TWO_NODES, &rest), ["[#1]"; 2], "{rest}");
    }
}

#[test]
fn a_semi_join_minds_an_inverse_that_is_redeclared_for_another_attribute() {
    for name in ["", "RENAMED loans"] {
        let declarations = format!(
            "ENTITY loan SUBTYPE OF (sheet); lent_by : lender; END_ENTITY;
            ENTITY lender SUBTYPE OF (owner);
            INVERSE SELF\\owner.sheets {name} : SET OF loan FOR lent_by;
            END_ENTITY; END_SCHEMA;"
        );
        let model = edited("END_SCHEMA;", "END_SCHEMA;", &declarations);
        let records = format!("{TWO_NODES}#3=LENDER();#4=LOAN((#1),#100,#3);{}", owners());
        let found = values(&model, &records, "QUERY(o <* owner | is_held(#1, o))");
        assert_eq!(found, ["[#3, #100]"; 2], "{name}");
    }
}

#[test]
fn a_semi_join_that_is_unknown_hides_no_failure() {
    let model = edited("FUNCTION is_held ", "RETURN (FALSE)", "RETURN (?)");
    let query = "QUERY(o <* owner | is_held(#1, o) AND (2 ** 99 > 0))";
    assert_eq!(values(&model, &(owners() + TWO_NODES), query), [FAILS; 2]);
}

#[test]
fn a_derived_instance_stays_one_when_the_memo_is_forgotten() {
    let model = compile(
        "SCHEMA s;
        ENTITY cell; inner : OPTIONAL cell; END_ENTITY;
        ENTITY e; DERIVE one : cell := cell(?); many : LIST OF cell := [cell(cell(?))]; END_ENTITY;
        FUNCTION large (n : INTEGER) : LIST OF INTEGER; RETURN ([n : 1000]); END_FUNCTION;
        FUNCTION same (x : e) : LIST OF LOGICAL;
          LOCAL a : cell := x.one; b : cell := x.many[1].inner; sum : INTEGER := 0; END_LOCAL;
          REPEAT i := 1 TO 200; sum := sum + SIZEOF(large(i)); END_REPEAT;
          RETURN ([a :=: x.one, b :=: x.many[1].inner]);
        END_FUNCTION;
        END_SCHEMA;",
    );
    let population = populate(&model, &exchange_file("S", "#1=E();"), Strategy::Tuned);
    let limits = Limits { memory: 1 << 20, ..Limits::default() };
    let value = evaluate(&population, "same(#1)", limits).unwrap().unwrap();
    assert_eq!(value.to_string(), "[TRUE, TRUE]");
}

#[test]
fn a_path_gives_what_its_parts_give() {
    let model = compile(
        "SCHEMA s;
        TYPE count = INTEGER; END_TYPE;
        TYPE pair = LIST OF e; END_TYPE;
        TYPE choice = SELECT (e, count, pair); END_TYPE;
        ENTITY e;
          next : OPTIONAL e; list : LIST OF e; numbers : LIST OF INTEGER; any : OPTIONAL choice;
          array : ARRAY [0:1] OF OPTIONAL e; sized : LIST [0:SIZEOF(list)] OF e;
        DERIVE size : count := HIINDEX(list); top : INTEGER := HIINDEX(array); first : e := list[1];
        END_ENTITY;
        ENTITY f SUBTYPE OF (e); END_ENTITY;
        END_SCHEMA;",
    );
    // The last record is wrong in every way that a path might overlook.
    let records = "#1=E(#2,(#2,#3),(7),COUNT(1),(#2,$),(#1));#2=F($,(),(),#1,(#1,#3),());\
        #3=E(#99,(#99,5,$,#4),(#1),PAIR((#1)),#1,#1);#4=UNKNOWN();";
    let links = [
        "",
        ".next",
        ".list",
        ".list[i]",
        ".list[i - 1]",
        ".list[i + 2]",
        ".numbers[1]",
        ".any",
        ".any[1]",
        ".array",
        ".array[i]",
        ".sized[1]",
        "\\f.next",
        ".size",
        ".top",
        ".first",
    ];
    let mut compared = 0;
    for (first, second) in links.iter().flat_map(|a| links.map(|b| (a, b))) {
        for around in ["NVL(@, 0)", "EXISTS(@)", "SIZEOF(@)", "HIINDEX(@)", "TYPEOF(@)"] {
            let read = around.replace('@', &format!("x{first}{second}"));
            // A QUERY gives the path a variable to start from, and shows what it reads.
            let each = |x: i32| {
                format!(
                    "QUERY(x <* [#{x}] | SIZEOF(QUERY(i <* [1] | {read} :=: {})) = 1)",
                    around.replace('@', &format!("NVL(#{x}, ?){first}{second}"))
                )
            };
            let both = [Strategy::Tuned, Strategy::Plain]
                .map(|it| populate(&model, &exchange_file("S", records), it));
            compared += [1, 2, 3]
                .iter()
                .filter(|&&it| assert_same_value(&both, &each(it), Limits::default()))
                .count();
        }
    }
    assert!(compared > 1000, "{compared}");
}

fn with_function(function: &str) -> Arc<Model> {
    edited("END_SCHEMA;", "END_SCHEMA;", &format!("{function} END_SCHEMA;"))
}

#[test]
fn a_visited_set_that_is_one_element_of_another_set_is_not_masked() {
    for (result, expected) in [("SIZEOF(sets - visited)", "0"), ("one IN (none + visited)", "TRUE")]
    {
        let model = with_function(&format!(
            "FUNCTION f (depth : INTEGER; n : node; visited : SET OF node) : GENERIC;
              LOCAL one : SET OF node := [n]; sets, none : SET OF SET OF node := []; END_LOCAL;
              sets := sets + one;
              IF depth > 0 THEN RETURN (f(depth - 1, n, visited)); END_IF;
              RETURN ({result});
            END_FUNCTION;"
        ));
        assert_eq!(values(&model, TWO_NODES, "f(1, #1, [#1])"), [expected; 2], "{result}");
    }
}

#[test]
fn a_fused_call_is_not_moved_past_a_change_to_its_argument() {
    let model = with_function(
        "ENTITY box; held : node; END_ENTITY;
        FUNCTION f (a, b : node) : SET OF node;
          LOCAL p, q : box; nodes, found : SET OF node := []; END_LOCAL;
          p := box(a); q := p; nodes := above(p.held, []); q.held := b;
          REPEAT i := 1 TO SIZEOF(nodes); found := found + nodes[i]; END_REPEAT;
          RETURN (found);
        END_FUNCTION;",
    );
    assert_eq!(values(&model, TWO_NODES, "f(#1, #2)"), ["[#2]"; 2]);
}
