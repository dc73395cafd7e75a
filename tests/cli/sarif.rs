//! The SARIF report.

use std::io::Write;

use serde_json::{Value, json};

use crate::scratch::{SCHEMA, Scratch, assert_contains, data, stopped_pumps};

#[test]
fn a_result_has_its_rule_level_place_and_reasons() {
    let scratch =
        Scratch::new().with("my models/ä#1.p21", data("#1=PUMP($,1.);\n#2=PUMP('Q',-1.);"));
    let mut command = scratch.command("validate -s plant.exp --format sarif");
    let log = crate::scratch::Outcome::of(command.arg("./my models/ä#1.p21")).json();
    let (run, result) = (&log["runs"][0], &log["runs"][0]["results"][1]);
    assert_eq!(
        (&log["version"], &run["tool"]["driver"]["name"]),
        (&json!("2.1.0"), &json!("expressc"))
    );
    assert_eq!((&result["ruleId"], &result["level"]), (&json!("where"), &json!("error")));
    let properties = &result["properties"];
    assert_eq!((&properties["instance"], &properties["rule"]), (&json!(2), &json!("pump.runs")));
    assert_eq!(
        result["locations"][0]["physicalLocation"],
        json!({"artifactLocation": {"uri": "my%20models/%C3%A4%231.p21"},
            "region": {"startLine": 9, "startColumn": 1, "endLine": 9, "endColumn": 18}})
    );
    assert_eq!(
        result["relatedLocations"][0]["physicalLocation"]["artifactLocation"]["uri"],
        "plant.exp"
    );
    assert_contains(result["message"]["text"].as_str().unwrap(), "`flow` is -1");
    for result in run["results"].as_array().unwrap() {
        let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
        assert_eq!(rule["id"], result["ruleId"]);
        assert_ne!(rule["shortDescription"]["text"], "");
    }
    assert_eq!(run["invocations"][0]["executionSuccessful"], true);
    assert_eq!(run["properties"]["files"][0]["instances"], 2);
}

#[test]
fn check_gives_results_or_an_empty_list() {
    let scratch = Scratch::new().with("wrong.exp", SCHEMA.replace("STRING", "text"));
    let results = |file| {
        scratch.run(&format!("check {file} --format sarif")).json()["runs"][0]["results"].take()
    };
    assert_eq!(results("plant.exp"), json!([]));
    assert_eq!(results("wrong.exp")[0]["ruleId"], "unknown-name");
}

#[test]
fn a_job_that_cannot_be_done_is_an_unsuccessful_invocation() {
    let log = Scratch::new().run("validate good.p21 --format sarif").json();
    let invocation = &log["runs"][0]["invocations"][0];
    assert_eq!(invocation["executionSuccessful"], false);
    assert_contains(
        invocation["toolExecutionNotifications"][0]["message"]["text"].as_str().unwrap(),
        "PLANT",
    );
}

#[test]
fn braces_are_doubled_so_that_they_are_no_placeholders() {
    let scratch = Scratch::new().with("a.p21", data("#1=PUMP('P','{0}');"));
    let log = scratch.run("validate a.p21 -s plant.exp --format sarif").json();
    assert_contains(log["runs"][0]["results"][0]["message"]["text"].as_str().unwrap(), "'{{0}}'");
}

fn run_of(scratch: &Scratch, files: &str) -> Value {
    scratch.run(&format!("validate {files} -s plant.exp --format sarif")).json()["runs"][0].take()
}

#[test]
fn only_our_own_links_are_links() {
    let scratch = Scratch::new().with("a.p21", data(r"#1=PUMP('P','[a](b) \\[c](d)');"));
    let result = run_of(&scratch, "a.p21")["results"][0].take();
    let message = result["message"]["text"].as_str().unwrap();
    assert_contains(message, r"'\[a\](b) \\\\\[c\](d)'");
    assert_contains(
        message,
        &format!("see: [declared here]({})", result["relatedLocations"][0]["id"]),
    );
}

#[test]
fn each_subject_is_a_rule_with_its_own_name_and_tag() {
    let scratch = Scratch::new().with("a.p21", data("#1=PUMP(1,$); #2=PUMP('P','x');"));
    let run = run_of(&scratch, "a.p21");
    for (result, subject) in
        run["results"].as_array().unwrap().iter().zip(["pump.name", "pump.flow"])
    {
        let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
        assert_eq!([&result["ruleId"], &rule["id"]], ["attribute-type"; 2]);
        assert_eq!(rule["name"], format!("attribute-type/{subject}"));
        assert_eq!(rule["properties"]["tags"], json!(["attribute-type", subject]));
    }
}

#[test]
fn fingerprints_differ_within_a_file_and_stay_when_lines_move() {
    let hashes = |run: &Value| -> Vec<Value> {
        let results = run["results"].as_array().unwrap().iter();
        results.map(|it| it["partialFingerprints"]["primaryLocationLineHash"].clone()).collect()
    };
    let of_data = |text: String| hashes(&run_of(&Scratch::new().with("a.p21", text), "a.p21"));
    let twins = of_data(stopped_pumps(2));
    assert_ne!(twins[0], twins[1]);
    assert_eq!(twins, of_data(stopped_pumps(2).replace('#', "\n#7")));
    let of_schema = |before: &str| {
        let scratch =
            Scratch::new().with("s.exp", before.to_owned() + &SCHEMA.replace("STRING", "text"));
        hashes(&scratch.run("check s.exp --format sarif").json()["runs"][0])
    };
    assert!(of_schema("")[0].is_string());
    assert_eq!(of_schema(""), of_schema("\n\n"));
}

#[test]
fn a_path_is_normalised() {
    let run = run_of(&Scratch::new().with("m/a.p21", stopped_pumps(1)), ".//m/../m/./a.p21");
    assert_eq!(
        run["results"][0]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"],
        "m/a.p21"
    );
}

#[test]
fn a_member_of_an_archive_gives_no_line_of_the_archive() {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    zip.start_file("a.p21", zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(data("#1=PUPM('P',1.);").as_bytes()).unwrap();
    let scratch = Scratch::new().with("a.zip", zip.finish().unwrap().into_inner());
    let result = run_of(&scratch, "a.zip")["results"][0].take();
    assert_eq!(
        result["locations"][0]["physicalLocation"],
        json!({"artifactLocation": {"uri": "a.zip"}})
    );
    assert_eq!(result["fixes"], Value::Null);
    assert_contains(result["message"]["text"].as_str().unwrap(), "line 8 of the unpacked file");
}

#[test]
fn every_kind_in_every_file_is_among_the_results_that_code_scanning_shows() {
    let scratch = Scratch::new()
        .with("a.p21", stopped_pumps(5010).replace("#5010=PUMP('P',0.)", "#5010=PUMP($,1.)"))
        .with("b.p21", data("#1=PUMP('P',0);"));
    let outcome = scratch.run("validate a.p21 b.p21 -s plant.exp --format sarif");
    let run = outcome.json()["runs"][0].take();
    let results = run["results"].as_array().unwrap();
    assert_eq!((outcome.status, results.len()), (1, 5000));
    let last: Vec<&Value> = results[4997..].iter().map(|it| &it["ruleId"]).collect();
    assert_eq!(last, ["missing-value", "where", "nonstandard"]);
    assert_eq!(run["invocations"][0]["executionSuccessful"], true);
    assert_contains(&run["invocations"].to_string(), "leaves out 12 findings");
    assert_contains(&outcome.err, "leaves out 12 findings");
    assert_eq!(run_of(&scratch, "a.p21 b.p21 --all")["results"].as_array().unwrap().len(), 5012);
}
