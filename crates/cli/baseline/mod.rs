//! `--baseline` and `--write-baseline`: findings that a project has accepted.

mod format;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use expressc::unstable::diagnostics::about_file;
use expressc::{Diagnostic, Finding, Severity};
use format::{Entry, Files};
use path_clean::PathClean;
use serde::Serialize;

use crate::arguments::Validate;
use crate::inputs;
use crate::status::Status;

pub struct Baseline {
    path: PathBuf,
    /// The absolute path of its folder.
    folder: PathBuf,
    files: Files,
    /// The names in `files` that this run does not check. One may be an earlier name of a file
    /// that it does.
    unvisited: Vec<String>,
    is_written: bool,
}

/// How the findings of one file compare with the baseline.
#[derive(Clone, Default, Serialize)]
pub struct Comparison {
    pub accepted: usize,
    pub gone: usize,
    /// The name under which the baseline lists the file, if that is not its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub listed_as: Option<String>,
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).clean()
}

fn can_be_accepted(finding: Finding) -> bool {
    finding.severity() != Severity::Note && !Status::is_failure(finding.code())
}

impl Baseline {
    /// `None` if the run neither reads nor writes one.
    pub fn open(arguments: &Validate) -> Result<Option<Self>, Vec<Diagnostic>> {
        let (path, files) = match (&arguments.write_baseline, &arguments.baseline) {
            (Some(path), _) if path.metadata().is_ok_and(|it| it.is_dir() || it.len() > 0) => {
                (path, format::read(path, "it is left as it is; delete it, or name another file")?)
            }
            (Some(path), _) => (path, Files::new()),
            (_, Some(path)) if !path.exists() => {
                let name = path.display().to_string();
                let message = format!("there is no baseline `{name}`");
                let help = Some(format!("`--write-baseline {name}` makes it"));
                let error = about_file(Severity::Error, "unreadable", &name, message, help);
                return Err(vec![error]);
            }
            (_, Some(path)) => {
                (path, format::read(path, "mend it, or delete it and run `--write-baseline`")?)
            }
            (None, None) => return Ok(None),
        };
        let folder = absolute(path).parent().map(Path::to_owned).unwrap_or_default();
        let data: Vec<PathBuf> = arguments.data.iter().map(|it| absolute(it)).collect();
        let is_visited = |name: &String| {
            let file = folder.join(name).clean();
            data.iter().any(|it| file.starts_with(it)) && file.exists()
        };
        let unvisited = files.keys().filter(|it| !is_visited(it)).cloned().collect();
        let is_written = arguments.write_baseline.is_some();
        let mut baseline = Self { path: path.clone(), folder, files, unvisited, is_written };
        if is_written {
            baseline.files.retain(|name, _| baseline.folder.join(name).exists());
        }
        Ok(Some(baseline))
    }

    /// It is relative to the baseline, so that the working folder does not matter.
    fn name_of(&self, data: &Path) -> String {
        if inputs::is_standard_input(data) {
            return inputs::name(data);
        }
        let path = pathdiff::diff_paths(absolute(data), &self.folder);
        inputs::with_slashes(&path.unwrap_or_else(|| absolute(data)))
    }

    /// Takes the accepted ones out of the `findings` of the file `data`. Those that are `waived` are
    /// not gone, and are not recorded.
    pub fn accept(
        &mut self,
        data: &Path,
        findings: &mut Vec<Finding>,
        waived: &[Finding],
    ) -> Comparison {
        let name = self.name_of(data);
        if self.is_written {
            let accepted: Vec<Finding> =
                findings.extract_if(.., |it| can_be_accepted(*it)).collect();
            self.files.insert(name, format::entries(&accepted));
            return Comparison { accepted: accepted.len(), ..Comparison::default() };
        }
        let is_listed = self.files.contains_key(&name);
        let listed_as = (!is_listed).then(|| self.earlier_name(findings, waived)).flatten();
        let mut left: HashMap<&str, (usize, &Entry)> = HashMap::new();
        for entry in self.files.get(listed_as.as_ref().unwrap_or(&name)).into_iter().flatten() {
            let count = &mut left.entry(&entry.fingerprint).or_insert((0, entry)).0;
            *count = count.saturating_add(entry.count);
        }
        let mut take = |finding: Finding| {
            let (count, entry) = left.get_mut(finding.fingerprint().as_str())?;
            *count = count.checked_sub(1)?;
            Some(*entry)
        };
        let total = findings.len();
        findings.retain(|&it| {
            !(can_be_accepted(it) && take(it).is_some_and(|entry| has_no_new_offender(it, entry)))
        });
        waived.iter().for_each(|&it| _ = take(it));
        let gone = left.values().fold(0, |sum: usize, it| sum.saturating_add(it.0));
        Comparison { accepted: total - findings.len(), gone, listed_as }
    }

    /// For a file that is not listed, as `house-v2.ifc` is not after `house.ifc`: the unvisited
    /// file that has most of its entries among these findings, or else the only file in the list.
    fn earlier_name(&mut self, findings: &[Finding], waived: &[Finding]) -> Option<String> {
        let found: HashSet<String> =
            findings.iter().chain(waived).map(|it| it.fingerprint()).collect();
        let shared = |name: &String| {
            let entries = &self.files[name];
            let shared = entries.iter().filter(|it| found.contains(&it.fingerprint)).count();
            (self.files.len() == 1 || shared * 2 > entries.len()).then_some(shared)
        };
        let candidates = self.unvisited.iter().enumerate();
        let (_, best) = candidates.filter_map(|(at, it)| Some((shared(it)?, at))).max()?;
        Some(self.unvisited.remove(best))
    }

    /// Writes it, if the run is to. The files that the run did not check keep their entries.
    pub fn finish(&self) -> std::io::Result<Result<(), expressc::Error>> {
        Ok(match self.is_written {
            true => {
                expressc::unstable::write_file(&self.path, format::text(&self.files)?.as_bytes())
            }
            false => Ok(()),
        })
    }
}

/// A global rule gives one finding however many instances break it, so those are compared too.
fn has_no_new_offender(finding: Finding, entry: &Entry) -> bool {
    if entry.offenders.is_empty() {
        return true;
    }
    let (mut accepted, offenders) = (entry.offenders.clone(), finding.offender_fingerprints());
    let is_accepted = |offender: &String| {
        accepted.iter().position(|it| it == offender).map(|at| accepted.swap_remove(at)).is_some()
    };
    !offenders.is_empty() && offenders.iter().all(is_accepted)
}
