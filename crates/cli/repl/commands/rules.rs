//! `:validate` and `:why`.

use std::io::Write;

use expressc::unstable::Session;
use expressc::unstable::words::count;
use expressc::{
    AlgorithmKind, Entity, Finding, Instance, Population, Severity, Tally, ValidateOptions,
};

use crate::output::summary::{tally_in_words, waived_in_words};
use crate::output::text::Text;
use crate::output::{FileReport, Job, Reporter};
use crate::progress::Progress;
use crate::repl::console::PromptError;
use crate::repl::shell::Shell;
use crate::status::Status;
use crate::waivers::{self, Parted};

pub fn validate(shell: &mut Shell, argument: &str) -> Result<(), PromptError> {
    let only = match argument {
        "" | "--all" => None,
        // An unknown option would otherwise be read as an EXPRESS remark.
        _ if argument.contains("--") => {
            let message = format!("`:validate` does not take `{argument}`");
            return Err(PromptError::usage(
                message,
                "write `:validate`, `:validate --all` or `:validate #12`",
            ));
        }
        _ => Some(super::instance(shell, argument)?.id()),
    };
    let population = shell.session.population();
    let bar = Progress::start(population.name());
    let progress = |done, total| bar.iter().for_each(|it| it.checked(done, total));
    progress(0, 1);
    let options = ValidateOptions::new().progress(&progress).cancellation(&shell.interruption);
    let report = population.validate(&only.map_or(options, |id| options.only(id)));
    drop(bar);
    let report = report?;
    let Parted { kept: findings, counts: waived, .. } = waivers::part(&shell.waivers, &report);
    if findings.iter().any(|it| it.severity() == Severity::Error) {
        shell.status = shell.status.max(Status::Errors);
    }
    if argument.is_empty() {
        let mut text = Text::new(shell.console.color, Job::Validate { explains_all: false })
            .interrupted_by(shell.interruption.clone());
        let (report, waived) = (&report, &waived);
        text.file(&FileReport { population, findings: &findings, report, waived, baseline: None })?;
        shell.has_quit = text.is_closed();
        return shell.check_interruption();
    }
    for finding in &findings {
        if !shell.console.output.is_closed() {
            let explained = finding.explained_until(&shell.interruption)?;
            writeln!(shell.console.output, "{}", explained.render(shell.console.style))?;
            shell.console.output.flush()?;
        }
    }
    let subject = only.map_or_else(|| count(population.len(), "instance"), |id| format!("#{id}"));
    let waived = waived_in_words(&waived).map(|it| format!("; {it}")).unwrap_or_default();
    Ok(writeln!(shell.console.output, "{subject}: {}{waived}", totals(&findings, report.tally()))?)
}

fn totals(findings: &[Finding], tally: Tally) -> String {
    let errors = match findings.iter().filter(|it| it.severity() == Severity::Error).count() {
        0 => "no errors".to_owned(),
        errors => count(errors, "error"),
    };
    format!("{errors}; {}", tally_in_words(tally))
}

pub fn why(shell: &mut Shell, argument: &str) -> Result<(), PromptError> {
    let (session, interruption) = (&shell.session, &*shell.interruption);
    let is_rule =
        |word: &str| word.chars().all(|it| it.is_ascii_alphanumeric() || "_.".contains(it));
    let verdicts = match argument.rsplit_once(char::is_whitespace) {
        Some((instance, rule)) if is_rule(rule) => {
            session.explain(super::instance(shell, instance.trim())?.id(), rule, interruption)?
        }
        _ if is_rule(argument) && !starts_with_instance(session, argument) => {
            session.explain_global(argument, interruption)?
        }
        _ => {
            let id = super::instance(shell, argument)?.id();
            let options =
                ValidateOptions::new().only(id).report_unknown(true).cancellation(interruption);
            let report = session.population().validate(&options)?;
            if report.findings().next().is_none() {
                let line = format!("#{id}: {}", totals(&[], report.tally()));
                return shell.print(&[line]);
            }
            report
                .findings()
                .map(|it| it.explained_until(interruption))
                .collect::<Result<_, _>>()?
        }
    };
    // An explanation that is interrupted ends early, and would mislead.
    shell.check_interruption()?;
    for verdict in verdicts {
        write!(shell.console.output, "{}", verdict.render(shell.console.style))?;
    }
    Ok(())
}

/// Whether `path`, such as `a.b`, starts with a number or a variable, and so names no global rule.
fn starts_with_instance(session: &Session, path: &str) -> bool {
    let first = path.split('.').next().unwrap_or(path);
    first.starts_with(|it: char| it.is_ascii_digit())
        || session.variables().any(|it| it.0.eq_ignore_ascii_case(first))
}

/// Where the last word of the argument of `:why` starts, and the rules that it may become.
pub fn rule_completions(session: &Session, argument: &str) -> (usize, Vec<String>) {
    let (subject, typed) = argument.rsplit_once(' ').unwrap_or(("", argument));
    let population = session.population();
    let mut names = match subject.trim() {
        "" if typed.starts_with('#') => return session.completions(argument),
        "" => global_rules(population),
        subject => {
            let variable = session.variables().find(|it| it.0.eq_ignore_ascii_case(subject));
            let id =
                subject.trim_start_matches('#').parse().ok().or_else(|| variable?.1.as_instance());
            id.and_then(|id| population.instance(id))
                .map(|it| rules_of(it, typed))
                .unwrap_or_default()
        }
    };
    names.retain(|it| it.starts_with(&typed.to_ascii_lowercase()));
    names.sort();
    names.dedup();
    (argument.len() - typed.len(), names)
}

fn global_rules(population: &Population) -> Vec<String> {
    let algorithms = population.schemas().schemas().flat_map(|it| it.algorithms());
    let rules = algorithms.filter(|it| it.kind() == AlgorithmKind::Rule);
    rules.map(|it| it.name().to_ascii_lowercase()).collect()
}

/// The instance's rules as `entity.label`; and as `label` too, if something has been `typed`.
fn rules_of(instance: Instance, typed: &str) -> Vec<String> {
    let mut names: Vec<String> =
        instance.entities().flat_map(Entity::rules).map(|it| it.name()).collect();
    if !typed.is_empty() {
        names.extend(names.clone().iter().filter_map(|it| Some(it.split_once('.')?.1.to_owned())));
    }
    names
}
