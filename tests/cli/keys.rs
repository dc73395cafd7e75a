//! Keys, owners and fingerprints.

use serde_json::{Value, json};

use crate::scratch::{Outcome, Scratch, assert_contains};

fn validate(records: &str, options: &str) -> Outcome {
    Scratch::with_site(records).run(&format!("validate a.p21 -s site.exp {options}"))
}

fn column(records: &str, field: &str) -> Vec<Value> {
    validate(records, "--format json").column("diagnostics", field)
}

/// Sorted, and joined by spaces.
fn fingerprints(records: &str) -> String {
    let mut all: Vec<_> = column(records, "fingerprint").iter().map(Value::to_string).collect();
    assert!(!all.is_empty());
    all.sort();
    all.join(" ").replace('"', "")
}

const CLOSED_BORE: &str = "#1=BORE(0.); #2=PORT(#1); #3=PUMP('P-1',(#2),$);";

#[test]
fn a_finding_has_the_key_of_its_instance() {
    let finding = validate("#1=PUMP('',(),$);", "--format json").json()["diagnostics"][0].take();
    assert_eq!(
        [&finding["entity"], &finding["subject"], &finding["key"], &finding["owner"]],
        [&json!("pump"), &json!("pump.tagged"), &json!({"tag": ""}), &Value::Null]
    );
}

#[test]
fn a_key_has_every_attribute_that_is_set() {
    let records = "#1=PUMP('P',(),$); #2=VALVE(7,#1,$); #3=VALVE(8,$,$);";
    assert_eq!(column(records, "key"), [json!({"line": 7, "on_pump": "#1"}), json!({"line": 8})]);
}

#[test]
fn the_owner_is_in_every_format() {
    let owner = json!({"instance": 3, "entity": "pump", "key": {"tag": "P-1"}});
    assert_eq!(column(CLOSED_BORE, "key"), [Value::Null]);
    assert_eq!(column(CLOSED_BORE, "owner")[0], owner);
    let result = validate(CLOSED_BORE, "--format sarif").json()["runs"][0]["results"][0].take();
    assert_eq!(result["properties"]["owner"], owner);
    for format in ["text", "sarif", "html"] {
        let report = validate(CLOSED_BORE, &format!("--format {format}")).out;
        assert_contains(&report, "#3 (pump), tag 'P-1'");
    }
    let two = format!("{CLOSED_BORE} #4=BORE(-1.); #5=PORT(#4); #6=PUMP('P-2',(#5),$);");
    assert_contains(&validate(&two, "").out, "breaks `bore.open`; owner: #6 (pump), tag 'P-2'");
}

#[test]
fn the_nearest_user_is_the_owner_even_in_a_cycle() {
    let records = "#1=SEAL(#2,$); #2=SEAL(#3,#9); #3=SEAL(#1,#9); #9=RING();
        #4=PUMP('far',(),#2); #5=PUMP('near',(),#3); #6=SEAL(#6,$);";
    let owners = column(records, "owner");
    assert_eq!((&owners[0]["instance"], &owners[1]), (&json!(5), &Value::Null));
}

#[test]
fn an_unknown_entity_has_its_keyword_and_an_owner() {
    let records = "#1=GASKET(); #2=PUMP('P',(),#1);";
    assert_eq!(column(records, "entity"), ["GASKET"]);
    assert_eq!(column(records, "owner")[0]["instance"], 2);
}

#[test]
fn fingerprints_survive_renumbering_and_reordering() {
    let first = "#1=BORE(0.); #2=PORT(#1); #3=PUMP('A',(#2,#8),#99); #4=PUMP('B',(#2),$);
        #5=PUMP('B',(),$); #6=VALVE(1,#3,$); #7=BORE(1); #8=PORT(#7); #9=SEAL(#9,$); #10=VALVE(2,$,.F.);";
    let second = "#5=VALVE(2,$,.F.); #1=SEAL(#1,$); #20=PORT(#30); #30=BORE(1); #40=VALVE(1,#70,$);
        #50=PUMP('B',(),$); #60=PUMP('B',(#80),$); #70=PUMP('A',(#20,#80),#7); #80=PORT(#90); #90=BORE(0.);";
    assert_eq!(fingerprints(first).split(' ').count(), 7);
    assert_eq!(fingerprints(first), fingerprints(second));
}

#[test]
fn a_fingerprint_tells_the_owner_and_the_values() {
    let own = fingerprints(CLOSED_BORE);
    assert_ne!(own, fingerprints(&CLOSED_BORE.replace("P-1", "P-2")));
    assert_ne!(own, fingerprints(&CLOSED_BORE.replace("0.", "-1.")));
    assert_eq!(
        own,
        fingerprints(&CLOSED_BORE.replace("(#2),$);", "(#2),#4); #4=SEAL($,#5); #5=RING();"))
    );
}

#[test]
fn a_long_chain_of_users_is_no_deep_recursion() {
    let chain: String = (2..50_000).map(|id| format!("#{id}=SEAL(#{},#0);", id - 1)).collect();
    let records = format!(
        "#1=SEAL($,$); {} #50000=PUMP('P',(),#49999); #50001=RING();",
        chain.replace("#0", "#50001")
    );
    assert_eq!(column(&records, "owner")[0]["instance"], 50_000);
}
