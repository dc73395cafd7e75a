//! `expressc validate`.

use std::collections::HashSet;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use expressc::{
    Compiler, DataFile, Diagnostic, Error, Population, Report, Schemas, Source, ValidateOptions,
};

use super::profile::{Phases, timed};
use crate::arguments::{Input, Validate};
use crate::baseline::Baseline;
use crate::folders::{self, Treatment};
use crate::output::{self, FileReport, Refusal, Reporter};
use crate::progress::Progress;
use crate::status::Status;
use crate::store::{self, Failure, Fetcher, StoreError};
use crate::waivers::{self, Mistake, Parted, Waived, Waiver};
use crate::{huge_pages, inputs};

struct Run<'a> {
    arguments: &'a Validate,
    compiler: Compiler,
    fetcher: Fetcher,
    /// By [`schema_key`].
    compiled: Vec<(Vec<String>, Schemas)>,
    waivers: Vec<Waiver>,
    /// In all files.
    waived: Waived,
    /// Among the warnings that are about no one data file.
    waived_elsewhere: Waived,
    baseline: Option<Baseline>,
    reporter: Box<dyn Reporter>,
    status: Status,
    files_seen: usize,
    /// The errors in schemas that have been reported.
    told: HashSet<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Found {
    Named,
    InFolder,
}

pub fn run(arguments: &Validate) -> io::Result<Status> {
    let job = output::Job::of(arguments);
    let compiler =
        inputs::data_compiler(&arguments.input, &arguments.schemas, &arguments.schema_options);
    let compiler = compiler.map_err(|error| error.diagnostics().to_vec());
    let (read, written) = (arguments.baseline.as_ref(), arguments.write_baseline.as_ref());
    let baseline = || Baseline::open(read, written, &arguments.data);
    let (compiler, baseline) = match compiler.and_then(|it| Ok((it, baseline()?))) {
        Ok(opened) => opened,
        Err(errors) => {
            return output::report_failure(&arguments.report, job, &errors)
                .map(|()| Status::Failed);
        }
    };
    let mut run = Run {
        arguments,
        compiler,
        fetcher: Fetcher::new(arguments.schema_options.fetch),
        compiled: Vec::new(),
        waivers: arguments.report.all_waivers(&arguments.input),
        waived: Waived::new(),
        waived_elsewhere: Waived::new(),
        baseline,
        reporter: output::reporter(&arguments.report, job),
        status: Status::Clean,
        files_seen: 0,
        told: HashSet::new(),
    };
    for (position, path) in arguments.data.iter().enumerate() {
        let is_last = position + 1 == arguments.data.len();
        if path.is_dir() { run.folder(path)? } else { run.file(path, Found::Named, is_last)? }
    }
    run.finish()?;
    let status = run.status;
    std::mem::forget(run);
    Ok(status)
}

/// A warning for each of the user's errata that applies to the schemas of no file.
fn unused_errata(compiled: &[&Schemas], input: &Input) -> Vec<Diagnostic> {
    let found = compiled.iter().filter(|it| it.schemas().next().is_some());
    let each: Vec<Vec<Diagnostic>> = found.map(|it| it.unused_errata()).collect();
    let everywhere = |warning: &Diagnostic| {
        let of_file = each.iter().map(|all| all.iter().find(|it| it.file() == warning.file()));
        // A warning says more for a schema that the erratum names than for one that it does not.
        of_file.collect::<Option<Vec<_>>>()?.into_iter().max_by_key(|it| it.notes().len()).cloned()
    };
    let unused = each.first().into_iter().flatten().filter_map(everywhere);
    unused.filter(|it| !inputs::is_for_other_schema(it, &input.project_errata)).collect()
}

/// The identifiers in its `FILE_SCHEMA`, without regard to letter case and spacing.
fn schema_key(source: &Source) -> Vec<String> {
    let normalised = |identifier: &String| {
        let spaced = identifier.to_ascii_lowercase().replace('{', "{ ").replace('}', " }");
        spaced.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    source.schema_identifiers().iter().map(normalised).collect()
}

impl Run<'_> {
    fn folder(&mut self, folder: &Path) -> io::Result<()> {
        let seen = self.files_seen;
        folders::files_below(folder)
            .iter()
            .try_for_each(|path: &PathBuf| self.file(path, Found::InFolder, false))?;
        if self.files_seen == seen {
            self.status = Status::Failed;
            let path = &folder.display().to_string();
            let message = &format!("there is no Part 21 file below `{path}`");
            self.reporter.refusal(&Refusal { path, code: "unreadable", message, help: None })?;
        }
        Ok(())
    }

    fn file(&mut self, path: &Path, found: Found, is_last: bool) -> io::Result<()> {
        let (name, mut phases) = (inputs::name(path), Phases::default());
        let is_typed = inputs::is_standard_input(path) && io::stdin().is_terminal();
        let mut progress = if is_typed { None } else { Progress::start(&name) };
        huge_pages::suit(path.metadata().map_or(0, |it| it.len()));
        let source = phases
            .time("read and decode", || inputs::open(path, &self.arguments.input.read_options()));
        huge_pages::suit(source.as_ref().map_or(0, |it| it.text().len() as u64));
        if found == Found::InFolder {
            match folders::treatment(path, &source) {
                Treatment::Checked => {}
                Treatment::Warned(warning) => return self.warn(vec![*warning]),
                Treatment::Ignored => return Ok(()),
            }
        }
        self.files_seen += 1;
        let read = source.map_err(Failure::from);
        let population = match read.and_then(|it| self.population(it, &mut phases, &mut progress)) {
            Ok(population) => population,
            Err(failure) => {
                drop(progress);
                return match failure {
                    Failure::Library(error) => self.fail(&name, found, &error),
                    Failure::Store(error) => self.fail_to_download(&name, &error),
                };
            }
        };
        match phases
            .time("check values and evaluate rules", || self.validate(&population, progress))
        {
            Ok(report) => self.report(path, &population, &report, phases)?,
            Err(error) => self.fail(&name, found, &error)?,
        }
        if is_last {
            // The process is about to end, which is quicker than freeing the population.
            std::mem::forget(population);
        }
        Ok(())
    }

    /// With many files, an error in a schema is reported once, and each file that it stops is
    /// named.
    fn fail(&mut self, path: &str, found: Found, error: &Error) -> io::Result<()> {
        self.status = Status::Failed;
        self.reporter.count_unchecked_file();
        let is_alone = found == Found::Named && self.arguments.data.len() == 1;
        let elsewhere = error.diagnostics().first().filter(|it| !is_alone && it.file() != path);
        let Some(cause) = elsewhere else { return self.reporter.failure(error.diagnostics()) };
        if self.told.insert(error.to_string()) {
            self.reporter.failure(error.diagnostics())?;
        }
        let message =
            &format!("`{path}` was not checked, because of the error in `{}`", cause.file());
        self.reporter.refusal(&Refusal { path, code: cause.code().name(), message, help: None })
    }

    fn fail_to_download(&mut self, path: &str, error: &StoreError) -> io::Result<()> {
        self.status = Status::Failed;
        self.reporter.count_unchecked_file();
        let message = &format!("`{path}` was not checked: {}", error.message);
        let help = error.help.as_deref().filter(|_| self.told.insert(error.message.clone()));
        self.reporter.refusal(&Refusal { path, code: "unknown-schema", message, help })
    }

    fn population(
        &mut self,
        source: Source,
        phases: &mut Phases,
        progress: &mut Option<Progress>,
    ) -> Result<Population, Failure> {
        let (name, key) = (source.name().to_owned(), schema_key(&source));
        let known = self.compiled.iter().find(|it| it.0 == key).map(|it| it.1.clone());
        let compiler = self.compiler.clone().for_data(&source);
        let ((data, parsing), (schemas, compiling)) = rayon::join(
            || timed(|| DataFile::parse(source)),
            || timed(|| known.map_or_else(|| compiler.compile(), Ok)),
        );
        phases.add("parse the records", parsing);
        phases.add("compile the schema, meanwhile", compiling);
        huge_pages::allow(false);
        let (data, mut schemas) = (data?, schemas?);
        let wanted = self.fetcher.wanted(&schemas);
        if !wanted.is_empty() {
            // The bar would draw over the question, and over the download's own bar.
            *progress = None;
            self.fetcher.provide(&wanted)?;
            self.compiler = store::searched(self.compiler.clone());
            self.compiled.retain(|it| {
                it.0 != key && it.1.missing_editions().iter().all(|it| !wanted.contains(it))
            });
            schemas = store::searched(compiler).compile()?;
            *progress = Progress::start(&name);
        }
        if self.compiled.iter().all(|it| it.0 != key) {
            self.compiled.push((key, schemas.clone()));
        }
        let mut population =
            phases.time("match records to entities", || Population::from_data(data, &schemas))?;
        population.set_limits(self.arguments.limits.limits());
        Ok(population)
    }

    fn validate<'p>(
        &self,
        population: &'p Population,
        progress: Option<Progress>,
    ) -> Result<Report<'p>, Error> {
        let advance = |done, total| progress.iter().for_each(|it| it.checked(done, total));
        let options = ValidateOptions::new()
            .report_unknown(self.arguments.show_unknown)
            .profile(self.arguments.profile)
            .progress(&advance);
        population.validate(&options)
    }

    fn report(
        &mut self,
        path: &Path,
        population: &Population,
        report: &Report,
        mut phases: Phases,
    ) -> io::Result<()> {
        let arguments = self.arguments;
        let Parted { kept: mut findings, waived: waived_findings, counts: waived } =
            waivers::part(&self.waivers, report);
        for (name, count) in &waived {
            *self.waived.entry(name.clone()).or_default() += count;
        }
        let baseline = self
            .baseline
            .as_mut()
            .map(|it| it.accept(path, population, &mut findings, &waived_findings));
        let statuses = findings
            .iter()
            .map(|it| Status::of(it.severity(), it.code(), arguments.report.deny_warnings));
        self.status = statuses.fold(self.status, Status::max);
        let file =
            FileReport { population, findings: &findings, report, waived: &waived, baseline };
        let written = phases.time("explain and report", || self.reporter.file(&file));
        if arguments.profile {
            let _ = write!(io::stderr(), "{}", phases.table(population.name(), report));
        }
        written
    }

    /// Reports warnings that are about no one data file.
    fn warn(&mut self, mut warnings: Vec<Diagnostic>) -> io::Result<()> {
        waivers::apply(&self.waivers, &mut warnings, &mut self.waived_elsewhere);
        for it in &warnings {
            let status = Status::of(it.severity(), it.code(), self.arguments.report.deny_warnings);
            self.status = self.status.max(status);
            self.reporter.warning(it)?;
        }
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        let compiled: Vec<&Schemas> = self.compiled.iter().map(|it| &it.1).collect();
        for mistake in waivers::mistakes(&self.waivers, &self.waived, &compiled) {
            match mistake {
                Mistake::Code(message) => {
                    self.status = Status::Failed;
                    let (path, code) = ("<options>", "unreadable");
                    self.reporter.refusal(&Refusal {
                        path,
                        code,
                        message: &message,
                        help: None,
                    })?;
                }
                Mistake::Other(message) => output::tell_plainly("warning", &message, None),
            }
        }
        self.warn(unused_errata(&compiled, &self.arguments.input))?;
        let mut remarks = Vec::from_iter(output::summary::waived_in_words(&self.waived_elsewhere));
        if let Some(baseline) = &self.baseline {
            match baseline.finish()? {
                Ok(()) => remarks.extend(baseline.remarks()),
                Err(error) => {
                    self.status = Status::Failed;
                    self.reporter.failure(error.diagnostics())?;
                }
            }
        }
        remarks.iter().try_for_each(|it| self.reporter.remark(it))?;
        self.reporter.finish()
    }
}
