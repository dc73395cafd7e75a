//! What is written is standard: the order of parts, and the header of a new file.

use expressc::{Compiler, Population, Schemas, Source};

use crate::{codes, exchange_file, read, written};

const SHOP: &str = "
    SCHEMA shop;
    TYPE finish = EXTENSIBLE ENUMERATION OF (raw); END_TYPE;
    TYPE thing = EXTENSIBLE SELECT (saw); END_TYPE;
    ENTITY tool; END_ENTITY;
    ENTITY saw SUBTYPE OF (tool); END_ENTITY;
    ENTITY s_hook SUBTYPE OF (tool); END_ENTITY;
    ENTITY board; look : finish; END_ENTITY;
    ENTITY box; holds : thing; END_ENTITY;
    ENTITY nail; END_ENTITY;
    END_SCHEMA;
    SCHEMA paints; USE FROM shop (finish);
    TYPE colour = ENUMERATION BASED_ON finish WITH (red); END_TYPE;
    END_SCHEMA;
    SCHEMA boxed; USE FROM shop (thing, board);
    TYPE timber = SELECT BASED_ON thing WITH (board); END_TYPE;
    END_SCHEMA;
    SCHEMA safety; USE FROM shop (nail);
    RULE no_nails FOR (nail); WHERE w : SIZEOF(nail) = 0; END_RULE;
    END_SCHEMA;
    SCHEMA kinds; USE FROM shop (tool, saw, s_hook);
    SUBTYPE_CONSTRAINT one_kind FOR tool; ONEOF (saw, s_hook); END_SUBTYPE_CONSTRAINT;
    END_SCHEMA;
    SCHEMA garden; ENTITY rake; END_ENTITY; ENTITY tool; size : REAL; END_ENTITY; END_SCHEMA;";

fn compiler() -> Compiler {
    Compiler::new().source(Source::new("shop.exp", SHOP))
}

fn new_with(schemas: &Schemas, records: &str) -> Population {
    let mut population = Population::new(schemas);
    population.put_records(records).unwrap();
    population
}

#[test]
fn parts_are_written_in_the_order_of_their_full_names() {
    let list = Source::new("names.txt", "TOOL,ATL\nS_HOOK,BHK\n");
    let schemas = compiler().short_names(list).compile().unwrap();
    for (typed, ordered) in [
        ("(S_HOOK()SAW()TOOL())", "(SAW()S_HOOK()TOOL())"),
        ("(tool()!MINE(1)saw())", "(!MINE(1)SAW()TOOL())"),
        ("(ATL()BHK()SAW())", "(SAW()BHK()ATL())"),
        ("(TOOL()BOX(#1)BOARD(.RAW.))", "(BOARD(.RAW.)BOX(#1)TOOL())"),
    ] {
        let text =
            written(&read(exchange_file("SHOP", &format!("#1={typed};")), &schemas).unwrap());
        assert!(text.contains(&format!("#1={ordered};")), "{text}");
        assert!(!codes(&read(text, &schemas).unwrap()).contains(&"nonstandard"), "{typed}");
    }
}

#[test]
fn a_new_file_names_the_schemas_that_decide_its_findings() {
    let schemas = compiler().compile().unwrap();
    for (records, names) in [
        ("#1=RAKE();", &["GARDEN"][..]),
        ("#1=BOARD(.RED.);", &["SHOP", "PAINTS", "BOXED"]),
        ("#1=BOX(#2); #2=BOARD(.RAW.);", &["SHOP", "BOXED"]),
        ("#1=NAIL();", &["SHOP", "SAFETY"]),
        ("#1=(SAW()S_HOOK()TOOL()); #2=RAKE();", &["SHOP", "KINDS", "GARDEN"]),
    ] {
        let population = new_with(&schemas, records);
        assert_eq!(population.header().schema_identifiers(), names, "{records}");
        let copy = read(written(&population), &schemas).unwrap();
        assert_eq!((copy.header(), codes(&copy)), (population.header(), codes(&population)));
    }
}

#[test]
fn a_schema_whose_rule_demands_an_instance_is_named() {
    let text = "SCHEMA law; ENTITY permit; END_ENTITY;
        RULE needed FOR (permit); WHERE w : SIZEOF(permit) = 1; END_RULE; END_SCHEMA;";
    let schemas = compiler().source(Source::new("law.exp", text)).compile().unwrap();
    assert_eq!(new_with(&schemas, "#1=RAKE();").header().schema_identifiers(), ["GARDEN", "LAW"]);
}

#[test]
fn a_file_with_no_instances_is_valid() {
    let schemas = Compiler::new().bundled().compile().unwrap();
    let mut population = new_with(&schemas, "#1=DATE_ROLE('a');");
    population.remove(1);
    let copy = read(written(&population), &schemas).unwrap();
    assert_eq!((copy.header().schema_identifiers().len(), codes(&copy)), (1, vec![]));
}

#[test]
fn a_new_header_is_stamped_and_one_that_was_read_is_kept() {
    let schemas = compiler().compile().unwrap();
    let header = Population::new(&schemas).header();
    let shape = header.time_stamp().replace(|it: char| it.is_ascii_digit(), "9");
    assert_eq!(shape, "9999-99-99T99:99:99+99:99");
    assert_eq!(header.preprocessor_version(), concat!("expressc ", env!("CARGO_PKG_VERSION")));
    let text = exchange_file("SHOP','GARDEN", "#1=RAKE();");
    assert_eq!(written(&read(&text, &schemas).unwrap()), text);
}

#[test]
fn the_schemas_follow_the_instances_until_they_are_set() {
    let mut population = Population::new(&compiler().compile().unwrap());
    population
        .set_header(population.header().with_name("a.p21").with_time_stamp("2020-01-02T03:04:05"));
    population.put_records("#1=RAKE();").unwrap();
    assert_eq!(population.header().schema_identifiers(), ["GARDEN"]);
    population.set_header(population.header().with_schema_identifiers(["GARDEN"]));
    population.put_records("#2=NAIL();").unwrap();
    assert_eq!(population.header().schema_identifiers(), ["GARDEN"]);
    assert!(written(&population).contains("('a.p21','2020-01-02T03:04:05',"));
}
