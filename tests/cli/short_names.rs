//! `--short-names`.

use crate::scratch::{Scratch, assert_contains, data};

const SCHEMA: &str = "SCHEMA plant;
    TYPE flow_measure = REAL; END_TYPE; TYPE rating = SELECT (flow_measure); END_TYPE;
    TYPE state = ENUMERATION OF (cntvlv); END_TYPE;
    ENTITY machine; END_ENTITY;
    ENTITY control_valve SUBTYPE OF (machine); size : rating; now : state; END_ENTITY;
    ENTITY centrifugal_pump SUBTYPE OF (machine); END_ENTITY;
    ENTITY tank; END_ENTITY;
    END_SCHEMA;";
const LIST: &str = "\u{feff}# names\r\nCONTROL_VALVE,CNTVLV\r\n\r\ncentrifugal_pump, cntpmp\r\n\
    FLWMSR,FLOW_MEASURE\r\nMACHINE,A1\r\nCONTROL_VALVE,TANK\r\n";
const RECORDS: &str =
    "#1=CNTVLV(FLWMSR(1.),.CNTVLV.); #2=CNTPMP(); #3=CENTRIFUGAL_PUMP(); #4=TANK();
    #5=(A1()CNTPMP()); #6=(CNTPMP()A1());";

fn scratch() -> Scratch {
    Scratch::new().with("plant.exp", SCHEMA).with("names.txt", LIST).with("a.p21", data(RECORDS))
}

#[test]
fn with_a_list_short_and_full_names_are_read_alike() {
    let scratch = scratch();
    let outcome = scratch.run("validate a.p21 -I . --short-names names.txt --format json");
    assert_eq!(outcome.codes(), [""; 0]);
    let command =
        "eval a.p21 -I . --short-names names.txt -e [SIZEOF(centrifugal_pump),SIZEOF(tank)]";
    assert_eq!(scratch.run(command).out, "[4, 1]\n");
}

#[test]
fn without_a_list_that_is_said_once_and_first() {
    let report = scratch().run("validate a.p21 -I .").out;
    assert!(report.starts_with("warning[short-names]"), "{report}");
    assert_eq!(report.matches("look like short names").count(), 1);
    assert_eq!(scratch().run("validate a.p21 -I . --format json").codes()[0], "short-names");
}

#[test]
fn a_misspelt_keyword_is_not_taken_for_a_short_name() {
    let report = scratch().pipe(&data("#1=MACHIN(); #2=TNK();"), "validate - -I .").out;
    assert!(!report.contains("short"), "{report}");
}

#[test]
fn a_fault_in_the_list_is_shown_at_its_line() {
    for (list, reason) in [
        ("TANK,TNK\nMACHINE\n", "names.txt:2:1"),
        ("TANK,TNK\nMACHINE,TNK\n", "`TNK` already stands for `TANK`"),
        ("# none\n", "holds no short names"),
    ] {
        let outcome =
            scratch().with("names.txt", list).run("validate a.p21 -I . --short-names names.txt");
        assert_eq!(outcome.status, 2);
        assert_contains(&outcome.err, reason);
    }
}
