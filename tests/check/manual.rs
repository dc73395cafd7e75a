//! Runs the examples of `docs/diagnostics.md`.
//!
//! A schema alone is checked, and a schema with data is validated. After its language, a fence
//! may hold options for the command, or `latin1` for how the file is saved. A `console` block
//! holds the command itself, and an `erratum` block is given with `--errata`.

use std::fs;
use std::path::Path;

use expressc_source::Code;
use tempfile::TempDir;

use crate::{Reported, rendered, report, run};

const MANUAL: &str = include_str!("../../docs/diagnostics.md");
const SCHEMA_FILE: &str = "plant.exp";
const ERRATUM_FILE: &str = "erratum.exp";
const DATA_FILE: &str = "plant.p21";

struct Section {
    code: &'static str,
    text: &'static str,
}

struct Block {
    language: &'static str,
    attributes: Vec<&'static str>,
    text: &'static str,
}

fn sections() -> impl Iterator<Item = Section> {
    MANUAL.split("\n## `").skip(1).map(|section| {
        let (code, text) = section.split_once("`\n").unwrap();
        Section { code, text }
    })
}

impl Section {
    fn block(&self, title: &str) -> Option<Block> {
        let (_, rest) = self.text.split_once(&format!("\n{title}:\n\n```"))?;
        let (fence, rest) = rest.split_once('\n')?;
        let mut words = fence.split(' ');
        Some(Block {
            language: words.next()?,
            attributes: words.collect(),
            text: rest.split_once("```")?.0,
        })
    }

    /// Saves the "Given" block and the block headed `title`, and returns the command that runs them.
    fn prepare(&self, title: &str) -> (TempDir, Vec<&'static str>) {
        let example = self.block(title).unwrap_or_else(|| panic!("{} lacks {title}", self.code));
        let folder = TempDir::new().unwrap();
        let mut command = vec!["check", SCHEMA_FILE];
        for block in self.block("Given").iter().chain([&example]) {
            match block.language {
                "express" => fs::write(folder.path().join(SCHEMA_FILE), block.bytes()).unwrap(),
                "p21" => {
                    fs::write(folder.path().join(DATA_FILE), with_header(block.text)).unwrap();
                    command = vec!["validate", DATA_FILE, "-s", SCHEMA_FILE];
                }
                "erratum" => {
                    fs::write(folder.path().join(ERRATUM_FILE), block.text).unwrap();
                    command.extend(["--errata", ERRATUM_FILE]);
                }
                "console" => {
                    command =
                        block.text.strip_prefix("$ expressc ").unwrap().split_whitespace().collect()
                }
                other => panic!("{}: a block in {other}", self.code),
            }
        }
        command.extend(example.attributes.iter().filter(|it| it.starts_with("--")));
        (folder, command)
    }

    fn outcome(&self, title: &str) -> Vec<Reported> {
        let (folder, command) = self.prepare(title);
        report(folder.path(), &command)
    }
}

impl Block {
    fn bytes(&self) -> Vec<u8> {
        match self.attributes.contains(&"latin1") {
            true => self.text.chars().map(|it| u8::try_from(it).unwrap()).collect(),
            false => self.text.into(),
        }
    }
}

fn with_header(records: &str) -> String {
    if records.starts_with("ISO-10303-21") {
        return records.to_owned();
    }
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''), '2;1');\n\
        FILE_NAME('', '', (''), (''), '', '', '');\nFILE_SCHEMA(('PLANT'));\nENDSEC;\n\
        DATA;\n{records}ENDSEC;\nEND-ISO-10303-21;\n"
    )
}

#[test]
fn every_code_has_one_section_that_starts_with_its_severity() {
    let documented: Vec<&str> = sections().map(|it| it.code).collect();
    assert_eq!(documented, Code::ALL.iter().map(|it| it.name()).collect::<Vec<_>>());
    for (section, code) in sections().zip(Code::ALL) {
        let severity = format!("{:?}", code.severity()).to_lowercase();
        let second_word = section.text.split_whitespace().nth(1).unwrap();
        assert!(second_word.starts_with(&severity), "{}", section.code);
    }
}

#[test]
fn each_wrong_example_gives_its_code_and_no_other() {
    let gives_its_code = |section: &Section| {
        let found = section.outcome("Wrong");
        !found.is_empty() && found.iter().all(|it| it.code == section.code)
    };
    let failed: Vec<_> = sections()
        .filter(|it| !gives_its_code(it))
        .map(|it| (it.code, it.outcome("Wrong")))
        .collect();
    assert!(failed.is_empty(), "{failed:#?}");
}

#[test]
fn each_right_example_gives_nothing() {
    let outcomes = sections().map(|it| (it.code, it.outcome("Right")));
    let failed: Vec<_> = outcomes.filter(|it| !it.1.is_empty()).collect();
    assert!(failed.is_empty(), "{failed:#?}");
}

#[test]
fn explain_prints_both_examples() {
    for section in sections() {
        let output = run(Path::new("."), &["explain", section.code]);
        let printed = String::from_utf8(output.stdout).unwrap();
        for block in ["Wrong", "Right"].map(|title| section.block(title).unwrap()) {
            assert!(block.text.lines().all(|line| printed.contains(line)), "{printed}");
        }
    }
}

#[test]
fn the_wrong_schemas_read_as_they_did() {
    for section in sections().filter(|it| it.block("Given").is_none()) {
        let (folder, _) = section.prepare("Wrong");
        insta::assert_snapshot!(section.code, rendered(folder.path(), &[SCHEMA_FILE]));
    }
}
