//! The command line.

use std::num::NonZeroU16;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use expressc::unstable::MAX_WIDTH;
use expressc::{Code, Limits, ReadOptions};

use crate::codes;
use crate::waivers::Waiver;

/// A compiler and interpreter for EXPRESS (ISO 10303-11), and a validator for STEP and IFC files.
#[derive(Parser)]
#[command(
    name = "expressc",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  expressc check plant.exp
  expressc validate house.ifc --fetch
  expressc eval IFC4.exp house.ifc

Exit status: 0 no errors, 1 errors in the input, 2 the job could not be done."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check schemas for errors and likely mistakes
    #[command(
        after_help = "Examples:\n  expressc check plant.exp\n  expressc check modules/pump -I modules --deny-warnings"
    )]
    Check(Check),
    /// Check Part 21 data files against their schemas, and run every rule
    #[command(
        after_help = "Examples:\n  expressc validate house.ifc -s IFC4.exp\n  expressc validate models -I schemas --allow IfcWall.CorrectTypeAssigned --format sarif\n  expressc validate house.ifc -s IFC4.exp --write-baseline baseline.json"
    )]
    Validate(Validate),
    /// Evaluate expressions, at a prompt or from -e or standard input
    #[command(
        after_help = "Examples:\n  expressc eval -e 'leap_year(2024)'\n  expressc eval IFC4.exp house.ifc"
    )]
    Eval(Eval),
    /// Lay schemas out in one style, changing only white space and the case of reserved words
    #[command(
        after_help = "Examples:\n  expressc fmt plant.exp\n  expressc fmt schemas --width 100\n  expressc fmt schemas --width 100 --check"
    )]
    Fmt(Fmt),
    /// Serve an editor: a language server for schemas and data files, on standard input and output
    #[command(after_help = "An editor starts it; the manual's page on editors says how.")]
    Lsp {
        /// Has no effect; some editors pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// List, install and remove the published IFC and STEP schemas
    #[command(
        after_help = "Examples:\n  expressc schemas list\n  expressc schemas add IFC4.exp\n\n\
            Environment:\n  EXPRESSC_HOME    The folder that holds the installed schemas\n  \
            EXPRESSC_MIRROR  A base URL to download ID.exp from, in place of every other address"
    )]
    Schemas {
        #[command(subcommand)]
        command: Option<SchemasCommand>,
    },
    /// Explain a diagnostic code, with a wrong and a right example
    #[command(after_help = "Example:\n  expressc explain unknown-name-in-string")]
    Explain {
        /// A code from a report; without one, all are listed
        #[arg(value_parser = codes::parse)]
        code: Option<Code>,
    },
    /// Print the completion script for a shell
    #[command(
        after_help = "Example:\n  expressc completions bash > ~/.local/share/bash-completion/completions/expressc"
    )]
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
}

#[derive(Subcommand)]
pub enum SchemasCommand {
    /// Show the catalogue, and what is installed [default]
    List,
    /// Download schemas, check their SHA-256, and store them
    Install {
        /// Such as ifc4 or ap214e3
        #[arg(required = true, value_name = "ID")]
        ids: Vec<String>,
    },
    /// Store schemas that you have downloaded yourself
    Add {
        /// A schema file, or a zip file that holds one; - is standard input
        #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
        files: Vec<PathBuf>,
    },
    /// Delete installed schemas
    Remove {
        /// As `list` shows them
        #[arg(required = true, value_name = "ID")]
        ids: Vec<String>,
    },
    /// Print the folder that holds the installed schemas
    Path,
}

#[derive(Args)]
pub struct Check {
    /// Schema files or folders; - is standard input
    #[arg(required = true, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub paths: Vec<PathBuf>,
    /// Only parse; resolve no names
    #[arg(long)]
    pub syntax_only: bool,
    /// Also check your own erratum, or a folder of them, against the schemas
    #[arg(long, value_name = "PATH", value_hint = ValueHint::AnyPath, conflicts_with = "syntax_only")]
    pub errata: Vec<PathBuf>,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub report: Report,
}

#[derive(Args)]
pub struct Validate {
    /// Data files or folders; - is standard input
    #[arg(required = true, value_name = "DATA", value_hint = ValueHint::AnyPath)]
    pub data: Vec<PathBuf>,
    /// A schema file or folder, searched before all others
    #[arg(short, long = "schema", value_name = "SCHEMA", value_hint = ValueHint::AnyPath)]
    pub schemas: Vec<PathBuf>,
    /// Report only the findings that are not in this baseline
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub baseline: Option<PathBuf>,
    /// Accept all of today's findings, and record them as a baseline
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub write_baseline: Option<PathBuf>,
    /// Show and explain every finding, not just the first few of each rule
    #[arg(long)]
    pub all: bool,
    /// Also show the rules that are UNKNOWN, as notes
    #[arg(long)]
    pub show_unknown: bool,
    /// List the time by phase and the costliest rules, on standard error
    #[arg(long)]
    pub profile: bool,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = threads)]
    pub threads: Option<u16>,
    #[command(flatten)]
    pub schema_options: SchemaOptions,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub report: Report,
    #[command(flatten)]
    pub limits: EvaluationLimits,
}

#[derive(Args)]
pub struct Eval {
    /// Schemas and at most one data file, in any order [default: the bundled schemas]
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath)]
    pub files: Vec<PathBuf>,
    /// A schema file or folder; the same as naming it as a FILE
    #[arg(short, long = "schema", value_name = "SCHEMA", value_hint = ValueHint::AnyPath)]
    pub schemas: Vec<PathBuf>,
    /// Print the value of EXPR and exit; may be repeated
    #[arg(short, long = "expr", value_name = "EXPR", allow_hyphen_values = true)]
    pub expressions: Vec<String>,
    /// When to use colours
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    pub color: Color,
    #[command(flatten)]
    pub schema_options: SchemaOptions,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub limits: EvaluationLimits,
}

#[derive(Args)]
pub struct Fmt {
    /// Schema files or folders, which are rewritten; - is standard input, to standard output
    #[arg(required = true, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub paths: Vec<PathBuf>,
    /// Write nothing; list the files that would change, and exit with 1 if there is one
    #[arg(long)]
    pub check: bool,
    /// Write nothing; print the changes as a unified diff, and exit with 1 if there is one
    #[arg(long)]
    pub diff: bool,
    /// The columns of a line [default: 120]
    #[arg(long, value_name = "N", value_parser = width)]
    pub width: Option<usize>,
    /// The encoding of files without a byte-order mark, such as windows-1252 [default: detect]
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<ReadOptions>,
    /// Do not read the project's expressc.toml
    #[arg(long)]
    pub no_settings: bool,
    /// When to use colours
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    pub color: Color,
}

#[derive(Args)]
#[command(next_help_heading = "Schemas")]
pub struct SchemaOptions {
    /// Download the published schema that a data file needs, unless it is at hand
    #[arg(long)]
    pub fetch: bool,
    /// Run rules as they are published, without the built-in errata
    #[arg(long)]
    pub as_published: bool,
    /// Your own erratum, or a folder of them; may be repeated
    #[arg(long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub errata: Vec<PathBuf>,
    /// A list of short entity names, with lines like CARTESIAN_POINT,CRTPNT; may be repeated
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub short_names: Vec<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub struct Input {
    /// A folder to search for schemas, before those in EXPRESS_PATH
    #[arg(short = 'I', long = "include", value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub folders: Vec<PathBuf>,
    /// The encoding of files without a byte-order mark, such as windows-1252 [default: detect]
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<ReadOptions>,
    /// The largest input, after unpacking [default and most: 4G]
    #[arg(long, value_name = "BYTES", value_parser = bytes)]
    pub max_size: Option<u64>,
    /// How many times its size an archive may unpack to [default: 250]
    #[arg(long, value_name = "N")]
    pub max_ratio: Option<u64>,
    /// Do not read the project's expressc.toml
    #[arg(long)]
    pub no_settings: bool,
    /// The errata in the settings, which may be for other schemas than those in use.
    #[arg(skip)]
    pub project_errata: Vec<PathBuf>,
    /// The waivers in the settings.
    #[arg(skip)]
    pub project_waivers: Vec<Waiver>,
}

#[derive(Args)]
#[command(next_help_heading = "Report")]
pub struct Report {
    /// The form of the report, which goes to standard output
    #[arg(long, default_value = "text")]
    pub format: Format,
    /// Waive a code, a rule written as entity.label, or any other name in the summary; may be repeated
    #[arg(long = "allow", value_name = "NAME")]
    pub waivers: Vec<Waiver>,
    /// Exit with 1 on warnings too
    #[arg(long)]
    pub deny_warnings: bool,
    /// When to use colours
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    pub color: Color,
}

#[derive(Args)]
#[command(next_help_heading = "Limits on one rule or expression")]
pub struct EvaluationLimits {
    /// The deepest nesting of calls [default: 20000]
    #[arg(long, value_name = "N")]
    pub max_depth: Option<u32>,
    /// The most steps, each about eight operations [default: 50000000]
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// The most memory [default: 1G]
    #[arg(long, value_name = "BYTES", value_parser = bytes)]
    pub max_memory: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Sarif,
    Html,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Color {
    Auto,
    Always,
    Never,
}

impl Input {
    pub fn read_options(&self) -> ReadOptions {
        let options = self.encoding.unwrap_or_default();
        let options = self.max_size.map_or(options, |it| options.max_bytes(it));
        self.max_ratio.map_or(options, |it| options.max_compression_ratio(it))
    }
}

impl Fmt {
    pub fn read_options(&self) -> ReadOptions {
        self.encoding.unwrap_or_default()
    }

    pub fn writes(&self) -> bool {
        !self.check && !self.diff
    }
}

impl Report {
    /// Those of the command line, and those of the settings.
    pub fn all_waivers(&self, input: &Input) -> Vec<Waiver> {
        [&self.waivers[..], &input.project_waivers].concat()
    }
}

impl EvaluationLimits {
    pub fn limits(&self) -> Limits {
        let limits = self.max_depth.map_or(Limits::new(), |it| Limits::new().call_depth(it));
        let limits = self.max_steps.map_or(limits, |it| limits.steps(it));
        self.max_memory.map_or(limits, |it| limits.memory(it))
    }
}

fn encoding(name: &str) -> Result<ReadOptions, String> {
    ReadOptions::new()
        .encoding(name)
        .map_err(|_| "try utf-8, utf-16le, latin1, windows-1252, shift_jis or gbk".to_owned())
}

pub fn width(text: &str) -> Result<usize, String> {
    const LEAST: usize = 20;
    let width = text.parse().ok().filter(|width| (LEAST..=MAX_WIDTH).contains(width));
    width.ok_or_else(|| format!("give a number from {LEAST} to {MAX_WIDTH}"))
}

fn threads(text: &str) -> Result<u16, String> {
    const MOST: u16 = 1024;
    let count = text.parse::<NonZeroU16>().ok().map(NonZeroU16::get).filter(|&count| count <= MOST);
    count.ok_or_else(|| format!("give a number from 1 to {MOST}"))
}

/// A number, with K, M or G for 1024 and its powers.
fn bytes(text: &str) -> Result<u64, String> {
    let upper = text.to_ascii_uppercase();
    let (digits, unit) =
        upper.split_at(upper.find(|it: char| !it.is_ascii_digit()).unwrap_or(upper.len()));
    let power = ["", "K", "M", "G"]
        .iter()
        .position(|it| *it == unit.trim_end_matches('B').trim_end_matches('I'));
    let size = digits
        .parse::<u64>()
        .ok()
        .zip(power)
        .and_then(|(count, power)| count.checked_mul(1 << (10 * power)));
    size.ok_or_else(|| "give a number of bytes, such as 500000, 64M or 2G".to_owned())
}
