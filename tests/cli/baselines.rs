//! `--baseline` and `--write-baseline`.

use serde_json::json;

use crate::scratch::{Outcome, Scratch, assert_contains, data};

const RECORDS: &str = "#1=BORE(0.); #2=PORT(#1); #3=PUMP('P',(#2),$); #4=SEAL($,$);
    #5=VALVE(1,#3,.F.); #6=PUMP('',(),$); #7=VALVE(2,$,3); #8=BORE(1); #9=PORT(#8); #10=PUMP('P',(#9),$);";
/// The baseline of [`RECORDS`]. It is never edited, since every later release must accept it.
const VERSION_1: &str = include_str!("baseline-1.json");

fn accepted() -> Scratch {
    Scratch::with_site(RECORDS).with("b.json", VERSION_1)
}

fn compare(records: &str) -> Outcome {
    accepted()
        .with("a.p21", data(records))
        .run("validate a.p21 -s site.exp --baseline b.json --format json")
}

#[test]
fn todays_findings_are_written_in_order_and_accepted() {
    let scratch = Scratch::with_site(RECORDS);
    let outcome = scratch.run("validate a.p21 -s site.exp --write-baseline b.json");
    assert_eq!(outcome.status, 0);
    assert_eq!(scratch.read("b.json"), VERSION_1);
    let outcome = scratch.run("validate a.p21 -s site.exp --baseline b.json --deny-warnings");
    assert_eq!(outcome.status, 0);
    assert_contains(&outcome.out, "a.p21: no new errors in 10 instances");
    assert_contains(&outcome.out, "baseline: 7 accepted and 0 gone");
}

#[test]
fn a_renumbered_and_reordered_export_gives_the_same_baseline() {
    let renumbered = RECORDS.replace('#', "#70");
    let records: String = renumbered.split_inclusive(';').rev().collect();
    assert_eq!((compare(&records).status, compare(&records).codes().len()), (0, 0));
    let scratch = Scratch::with_site(&records);
    scratch.run("validate a.p21 -s site.exp --write-baseline b.json");
    assert_eq!(scratch.read("b.json"), VERSION_1);
}

#[test]
fn a_second_fault_of_an_accepted_kind_is_new() {
    let cases = [
        ("#20=BORE(0.); #21=PORT(#20); #22=PUMP('Q',(#21),$);", json!(20)),
        ("#20=SEAL($,$);", json!(20)),
        ("#20=VALVE(3,$,.F.);", json!(null)),
    ];
    for (added, instance) in cases {
        let outcome = compare(&format!("{RECORDS} {added}"));
        assert_eq!(
            (outcome.status, outcome.column("diagnostics", "instance")),
            (1, vec![instance])
        );
    }
}

#[test]
fn a_mended_fault_is_gone_and_does_not_pay_for_a_new_one() {
    let mended = RECORDS.replace("#1=BORE(0.)", "#1=BORE(2.)");
    let outcome = compare(&mended);
    assert_eq!(outcome.status, 0);
    assert_eq!(outcome.json()["files"][0]["baseline"], json!({"accepted": 6, "gone": 1}));
    let outcome =
        compare(&format!("{mended} #20=BORE(-1.); #21=PORT(#20); #22=PUMP('Q',(#21),$);"));
    assert_eq!((outcome.status, &outcome.json()["files"][0]["baseline"]["gone"]), (1, &json!(1)));
}

#[test]
fn a_waived_finding_is_neither_gone_nor_written() {
    let scratch = accepted();
    let outcome = scratch.run("validate a.p21 -s site.exp --baseline b.json --allow bore.open");
    assert_contains(&outcome.out, "baseline: 6 accepted and 0 gone");
    scratch.run("validate a.p21 -s site.exp --write-baseline b.json --allow bore.open");
    assert!(!scratch.read("b.json").contains("bore.open"));
}

#[test]
fn a_renamed_file_keeps_its_findings_and_a_copy_beside_it_does_not() {
    let scratch = accepted().with("v2.p21", data(RECORDS));
    let outcome = scratch.run("validate v2.p21 -s site.exp --baseline b.json");
    assert_eq!(outcome.status, 0);
    assert_contains(&outcome.out, "of those listed for `a.p21`");
    let both = scratch.run("validate v2.p21 a.p21 -s site.exp --baseline b.json --format json");
    assert_eq!(both.column("diagnostics", "file"), ["v2.p21"; 7]);
}

#[test]
fn the_working_folder_does_not_matter() {
    let scratch = accepted().with("sub/other.p21", data(RECORDS));
    let mut command = scratch
        .command("validate ../sub/../a.p21 -s ../site.exp --baseline ../b.json --format json");
    let report = Outcome::of(command.current_dir(scratch.path("sub"))).json();
    assert_eq!(report["files"][0]["baseline"], json!({"accepted": 7, "gone": 0}));
}

#[test]
fn writing_keeps_the_other_files_that_still_exist() {
    let scratch = accepted().with("c.p21", data("#1=SEAL($,$);"));
    let listed = || {
        scratch.run("validate c.p21 -s site.exp --write-baseline b.json");
        let baseline: serde_json::Value = serde_json::from_str(&scratch.read("b.json")).unwrap();
        baseline["files"].as_object().unwrap().keys().cloned().collect::<Vec<_>>()
    };
    assert_eq!(listed(), ["a.p21", "c.p21"]);
    std::fs::remove_file(scratch.path("a.p21")).unwrap();
    assert_eq!(listed(), ["c.p21"]);
}

#[test]
fn a_file_that_is_no_baseline_of_this_version_is_neither_used_nor_overwritten() {
    let cases = [
        (VERSION_1.replace("version\": 1", "version\": 2"), "of version 2"),
        (VERSION_1.replace("  \"files", "<<<<<<< ours\n  \"files"), "b.json:3:1"),
        (data(RECORDS), "is not a baseline"),
    ];
    for (content, complaint) in cases {
        for option in ["--baseline", "--write-baseline"] {
            let scratch = accepted().with("b.json", &content);
            let outcome = scratch.run(&format!("validate a.p21 -s site.exp {option} b.json"));
            assert_eq!((outcome.status, scratch.read("b.json")), (2, content.clone()));
            assert_contains(&outcome.err, complaint);
        }
    }
    let outcome = accepted().run("validate a.p21 -s site.exp --baseline none.json");
    assert_eq!(outcome.status, 2);
    assert_contains(&outcome.err, "`--write-baseline none.json` makes it");
}

#[test]
fn a_baseline_as_windows_saves_it_is_read() {
    let scratch = accepted().with("b.json", format!("\u{FEFF}{}", VERSION_1.replace('\n', "\r\n")));
    assert_eq!(scratch.run("validate a.p21 -s site.exp --baseline b.json").status, 0);
}

#[test]
fn a_job_that_cannot_be_done_is_never_accepted() {
    let scratch = Scratch::with_site(&format!("#1=BORE({}1{});", "(".repeat(999), ")".repeat(999)));
    assert_eq!(scratch.run("validate a.p21 -s site.exp --write-baseline b.json").status, 2);
    assert_eq!(scratch.run("validate a.p21 -s site.exp --baseline b.json").status, 2);
    assert_eq!(accepted().run("validate a.p21 -s site.exp --write-baseline no/b.json").status, 2);
}

/// The run on `after`, with the baseline of `before`.
fn change(schema: &str, before: &str, after: &str) -> Outcome {
    let scratch = Scratch::new().with("s.exp", schema).with("a.p21", before);
    scratch.run("validate a.p21 -s s.exp --write-baseline b.json");
    scratch.with("a.p21", after).run("validate a.p21 -s s.exp --baseline b.json")
}

#[test]
fn a_file_that_is_cut_off_or_has_unlisted_errors_is_never_accepted() {
    let whole = data("#1=PUMP('P',(#2),$);\n#2=PORT(#3);\n#3=BORE(1.);");
    let cut = whole.split("#2=").next().unwrap();
    let outcome = change(include_str!("site.exp"), cut, cut);
    assert_eq!(outcome.status, 1);
    assert_contains(&outcome.out, "1 error and 1 follow-on error");
    let noise = data(&(1..10_003).map(|id| format!("#{id}=RING(,);\n")).collect::<String>());
    assert_contains(&change(include_str!("site.exp"), &noise, &noise).out, "went unlisted");
}

#[test]
fn a_global_rule_is_new_if_it_counts_another_instance() {
    let status = |rule: &str, after: &str| {
        let schema = format!(
            "SCHEMA plant; ENTITY pump; flow : INTEGER; END_ENTITY;
             RULE r FOR (pump); {rule}; END_RULE; END_SCHEMA;"
        );
        change(&schema, &data("#1=PUMP(1); #2=PUMP(2);"), &data(after)).status
    };
    let (reordered, third) = ("#1=PUMP(2); #2=PUMP(1);", "#1=PUMP(1); #2=PUMP(2); #3=PUMP(-3);");
    let in_query = "WHERE w : SIZEOF(QUERY(p <* pump | p.flow <> 0)) = 0";
    for rule in ["WHERE w : SIZEOF(pump) <= 1", in_query] {
        assert_eq!((status(rule, reordered), status(rule, third)), (0, 1), "{rule}");
    }
    // These stop at, or are explained by, whichever instance comes first.
    let in_loop = "LOCAL ok : BOOLEAN := TRUE; END_LOCAL;
        REPEAT i := 1 TO SIZEOF(pump); IF pump[i].flow > 0 THEN ok := FALSE; END_IF; END_REPEAT;
        WHERE w : ok";
    let nested = "WHERE w : SIZEOF(QUERY(p <* pump | SIZEOF(QUERY(q <* pump | q :<>: p)) = 0)) > 0";
    assert_eq!((status(in_loop, reordered), status(nested, reordered)), (0, 0));
}

#[test]
fn a_fault_in_a_shared_record_outlives_its_users_and_its_time_stamp() {
    const SCHEMA: &str = "SCHEMA plant;
        ENTITY history; time : INTEGER; is_signed : BOOLEAN; WHERE signed : is_signed; END_ENTITY;
        ENTITY pump; tag : STRING; made : history; UNIQUE one : tag; END_ENTITY; END_SCHEMA;";
    let file = |histories: &str, tags: &str| {
        let pump = |(tag, id): (char, u32)| format!("#{id}=PUMP('{tag}',#{});", id % 2 + 1);
        data(&(histories.to_owned() + &tags.chars().zip(10..).map(pump).collect::<String>()))
    };
    let (one, both) =
        ("#1=HISTORY(1,.F.); #2=HISTORY(2,.T.);", "#1=HISTORY(1,.F.); #2=HISTORY(2,.F.);");
    for (before, after, tags, status) in [
        (one, one, "UVWXYZ", 0),
        (both, "#1=HISTORY(7,.F.); #2=HISTORY(8,.F.);", "ABCD", 0),
        (one, "#1=HISTORY(1,.T.); #2=HISTORY(2,.F.);", "ABCD", 1),
        (one, both, "ABCD", 1),
    ] {
        let outcome = change(SCHEMA, &file(before, "ABCD"), &file(after, tags));
        assert_eq!(outcome.status, status, "{after}");
        assert_contains(&outcome.out, if status == 0 { "and 0 gone" } else { "among others" });
    }
}

#[test]
fn the_run_says_what_was_written_and_which_files_are_gone() {
    let scratch = Scratch::with_site("").with("in/a.p21", data(RECORDS)).with("in/b.p21", data(""));
    let outcome = scratch.run("validate in -s site.exp --write-baseline b.json");
    assert_contains(&outcome.out, "baseline: 7 findings written to `b.json`");
    let compared = || scratch.run("validate in -s site.exp --baseline b.json").out;
    assert!(!compared().contains("gone with"));
    std::fs::remove_file(scratch.path("in/a.p21")).unwrap();
    assert_contains(&compared(), "baseline: 7 findings gone with `in/a.p21`");
    assert_eq!(scratch.run("validate in -s site.exp --write-baseline -").status, 2);
    assert!(!scratch.path("-").exists());
}
