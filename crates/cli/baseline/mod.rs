//! `--baseline` and `--write-baseline`: findings that a project has accepted.

mod every_instance;
mod format;
mod matching;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use every_instance::EveryInstance;
use expressc::unstable::diagnostics::about_file;
use expressc::unstable::words::count;
use expressc::{Diagnostic, Finding, Population, Severity};
use format::{Entry, Files};
use path_clean::PathClean;
use serde::Serialize;

use crate::inputs;
use crate::status::Status;

pub struct Baseline {
    path: PathBuf,
    /// The absolute path of its folder.
    folder: PathBuf,
    files: Files,
    unvisited: Vec<Unvisited>,
    is_written: bool,
}

/// A listed file that this run does not check. It may be an earlier name of one that it does.
struct Unvisited {
    name: String,
    /// The run would check it if it were there.
    is_in_run: bool,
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

/// These say nothing of how much they hide. To accept one would accept any worse file too.
const OPEN_ENDED: [&str; 2] = ["cut-off", "unlisted-errors"];

fn can_be_accepted(finding: Finding) -> bool {
    let is_open_ended = |it: Finding| OPEN_ENDED.contains(&it.summary_name().as_str());
    finding.severity() != Severity::Note
        && !Status::is_failure(finding.code())
        && !is_open_ended(finding)
        && !finding.cause().is_some_and(is_open_ended)
}

fn total(entries: &[Entry]) -> usize {
    entries.iter().fold(0, |sum, it| sum.saturating_add(it.count))
}

impl Baseline {
    /// For a run on the files and folders `data`. `None` if it neither reads nor writes one.
    pub fn open(
        read: Option<&PathBuf>,
        written: Option<&PathBuf>,
        data: &[PathBuf],
    ) -> Result<Option<Self>, Vec<Diagnostic>> {
        let (path, files) = match (written, read) {
            (Some(path), _) | (_, Some(path)) if inputs::is_standard_input(path) => {
                let message = "a baseline must be a file, and cannot be `-`".to_owned();
                return Err(vec![about_file(Severity::Error, "unreadable", "-", message, None)]);
            }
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
        let data: Vec<PathBuf> = data.iter().map(|it| absolute(it)).collect();
        let unvisited = |name: &String| {
            let file = folder.join(name).clean();
            let is_in_run = data.iter().any(|it| file.starts_with(it));
            (!is_in_run || !file.exists()).then(|| Unvisited { name: name.clone(), is_in_run })
        };
        let unvisited = files.keys().filter_map(unvisited).collect();
        let is_written = written.is_some();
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
        population: &Population,
        findings: &mut Vec<Finding>,
        waived: &[Finding],
    ) -> Comparison {
        let (name, every) = (self.name_of(data), EveryInstance::among(findings, population));
        if self.is_written {
            let accepted: Vec<Finding> =
                findings.extract_if(.., |it| can_be_accepted(*it)).collect();
            self.files.insert(name, format::entries(&accepted, &every));
            return Comparison { accepted: accepted.len(), ..Comparison::default() };
        }
        let is_listed = self.files.contains_key(&name);
        let listed_as = (!is_listed).then(|| self.earlier_name(findings, waived)).flatten();
        let entries = self.files.get(listed_as.as_ref().unwrap_or(&name)).map_or(&[][..], |it| it);
        let total = findings.len();
        let gone = matching::take_accepted(findings, waived, entries, &every);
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
        let (_, best) = candidates.filter_map(|(at, it)| Some((shared(&it.name)?, at))).max()?;
        Some(self.unvisited.remove(best).name)
    }

    /// The lines at the end of a run: what was written, or which listed files are gone.
    pub fn remarks(&self) -> Vec<String> {
        if self.is_written {
            let findings = count(self.files.values().map(|it| total(it)).sum(), "finding");
            return vec![format!("baseline: {findings} written to `{}`", self.path.display())];
        }
        let missing = self.unvisited.iter().filter(|it| it.is_in_run);
        let gone = missing.map(|it| (&it.name, total(&self.files[&it.name])));
        let remark = |(name, total)| {
            format!("baseline: {} gone with `{name}`, which is not there", count(total, "finding"))
        };
        gone.filter(|it| it.1 > 0).map(remark).collect()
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
