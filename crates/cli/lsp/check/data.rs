//! Validates an open data file, as `validate` does.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use expressc::unstable::diagnostics::about_file;
use expressc::unstable::editor::OpenData;
use expressc::unstable::words::{count, grouped};
use expressc::{Compiler, DataFile, Diagnostic, Finding, Population, ValidateOptions};
use rayon::prelude::*;

use super::{Checked, source_of};
use crate::baseline::Baseline;
use crate::lsp::document::Document;
use crate::lsp::project::Project;
use crate::waivers;

/// Editors show no more diagnostics than this in one file.
const MOST_FINDINGS: usize = 1000;

/// `None` if cancelled.
pub fn check(
    document: &Document,
    compiler: Compiler,
    project: &Project,
    cancellation: &AtomicBool,
) -> Option<Checked> {
    let source = source_of(document);
    let compiler = compiler.for_data(&source);
    let (data, schemas) = match rayon::join(|| DataFile::parse(source), || compiler.compile()) {
        (Ok(data), schemas) => (data, schemas),
        (Err(error), _) => {
            return Some(Checked::new(&document.to_check, error.diagnostics().to_vec()));
        }
    };
    let compiled = schemas.as_ref().ok().cloned();
    let (data, mut diagnostics) = OpenData::new(data, schemas);
    if let OpenData::Governed(population) = &data {
        diagnostics = findings(population, document, project, cancellation)?;
    }
    Some(Checked {
        missing: compiled.as_ref().map(|it| it.missing_editions()).unwrap_or_default(),
        data: Some(data),
        schemas: compiled,
        ..Checked::new(&document.to_check, diagnostics)
    })
}

/// Those that the project has neither waived nor accepted, with their reasons.
fn findings(
    population: &Population,
    document: &Document,
    project: &Project,
    cancellation: &AtomicBool,
) -> Option<Vec<Diagnostic>> {
    let report = population.validate(&ValidateOptions::new().cancellation(cancellation)).ok()?;
    let waivers::Parted { mut kept, waived, .. } = waivers::part(&project.settings.allow, &report);
    let path = [PathBuf::from(&document.name)];
    let mut diagnostics = Vec::new();
    match Baseline::open(project.settings.baseline.as_ref(), None, &path) {
        Ok(Some(mut baseline)) => drop(baseline.accept(&path[0], population, &mut kept, &waived)),
        Ok(None) => {}
        Err(errors) => diagnostics = errors,
    }
    let left_out = keep_some_of_each_kind(&mut kept);
    if let Some(worst) =
        left_out.iter().min_by_key(|it| super::super::diagnostics::rank(it.severity()))
    {
        let (more, shown) = (count(left_out.len(), "more finding"), grouped(kept.len() as u64));
        let message = format!("the file has {more} than the {shown} that are shown");
        let help = Some("`expressc validate --all` lists every one".to_owned());
        diagnostics.push(about_file(worst.severity(), "limit", &document.name, message, help));
    }
    // The first works out the keys and causes of them all, which the threads then share.
    let (first, rest) = kept.split_at(kept.len().min(1));
    let explain = |it: &Finding| it.explained_until(cancellation).ok();
    diagnostics.extend(first.iter().map(explain).collect::<Option<Vec<_>>>()?);
    diagnostics.extend(rest.par_iter().map(explain).collect::<Option<Vec<_>>>()?);
    Some(diagnostics)
}

/// Cuts `findings` down to the first few of each rule, so that one frequent fault hides no other.
/// Gives those that it took out.
fn keep_some_of_each_kind<'r>(findings: &mut Vec<Finding<'r>>) -> Vec<Finding<'r>> {
    if findings.len() < MOST_FINDINGS {
        return Vec::new();
    }
    let mut seen: HashMap<_, usize> = HashMap::new();
    findings.sort_by_cached_key(|it| {
        *seen.entry((it.code(), it.summary_name())).and_modify(|it| *it += 1).or_default()
    });
    // One place is for the diagnostic that says so.
    findings.split_off(MOST_FINDINGS - 1)
}
