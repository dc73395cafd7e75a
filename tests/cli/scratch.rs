//! A folder in which to run the binary.

use std::fs;
use std::io::Write;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub use crate::outcome::{Outcome, assert_contains};
pub use crate::program::expressc;

pub const SCHEMA: &str = include_str!("plant.exp");
/// `#1` meets the rule `pump.runs`, and `#2` breaks it.
pub const DATA: &str = include_str!("plant.p21");

/// [`DATA`] with other records, which start on line 8.
pub fn data(records: &str) -> String {
    DATA.replace("#1=PUMP('P',2.5);\n#2=PUMP('Q',-1.);", records)
}

/// As many pumps that break their rule.
pub fn stopped_pumps(count: usize) -> String {
    data(&(1..=count).map(|id| format!("#{id}=PUMP('P',0.);\n")).collect::<String>())
}

pub struct Scratch(TempDir);

impl Scratch {
    /// It holds `plant.exp`, a clean `good.p21` and [`DATA`] as `bad.p21`.
    pub fn new() -> Self {
        let empty = Self(TempDir::new().unwrap());
        empty
            .with("plant.exp", SCHEMA)
            .with("good.p21", data("#1=PUMP('P',2.5);"))
            .with("bad.p21", DATA)
    }

    /// It holds `site.exp`, whose entities refer to each other, and `records` as `a.p21`.
    pub fn with_site(records: &str) -> Self {
        Self::new().with("site.exp", include_str!("site.exp")).with("a.p21", data(records))
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Clean files under the names that the examples in `--help` and the README use.
    pub fn with_example_files() -> Self {
        let good = data("#1=PUMP('P',2.5);");
        let schemas = ["IFC4.exp", "schemas/plant.exp", "modules/pump/arm.exp"];
        let scratch = schemas.iter().fold(Self::new(), |scratch, name| scratch.with(name, SCHEMA));
        scratch.with("house.ifc", &good).with("models/a.stp", &good)
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    /// `arguments` are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = expressc();
        command.current_dir(self.0.path()).args(arguments.split(' ').filter(|it| !it.is_empty()));
        command.env("EXPRESSC_HOME", self.path("store"));
        command
    }

    pub fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    /// The names of all that is in the store, hidden files too.
    pub fn stored(&self) -> Vec<String> {
        let entries = fs::read_dir(self.path("store")).into_iter().flatten();
        let mut names: Vec<_> =
            entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn run_with_mirror(&self, url: &str, arguments: &str) -> Outcome {
        Outcome::of(self.command(arguments).env("EXPRESSC_MIRROR", url))
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    /// `input` must fit in the buffer of a pipe.
    pub fn pipe(&self, input: &str, arguments: &str) -> Outcome {
        let (reader, mut writer) = std::io::pipe().unwrap();
        writer.write_all(input.as_bytes()).unwrap();
        drop(writer);
        Outcome::of(self.command(arguments).stdin(reader))
    }
}

impl Outcome {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// One field of each entry in a list of the JSON report.
    pub fn column(&self, list: &str, field: &str) -> Vec<Value> {
        self.json()[list].as_array().unwrap().iter().map(|it| it[field].clone()).collect()
    }

    pub fn codes(&self) -> Vec<Value> {
        self.column("diagnostics", "code")
    }
}
