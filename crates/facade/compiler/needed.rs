//! Which files a compilation needs: the named ones, and those that the search finds.

use std::sync::Arc;

use expressc_model::{FileRole, ParsedFile};
use rustc_hash::FxHashSet;

use super::Compiler;
use crate::Error;
use crate::catalogue::{Candidate, Request};

impl Compiler {
    /// The named files, and then those that the search finds for the schemas that are wanted or
    /// imported.
    pub(crate) fn needed_files(&self) -> Result<Vec<(Arc<ParsedFile>, FileRole)>, Error> {
        let mut named = self.named_files()?;
        self.wanted.iter().for_each(|it| put_best_first(&mut named, &it.request));
        let named = named.into_iter().map(|file| (file, FileRole::Named));
        let mut files: Vec<_> =
            named.chain(self.prompt.iter().map(|file| (file.clone(), FileRole::Prompt))).collect();
        let mut sought: FxHashSet<String> =
            files.iter().flat_map(|(file, _)| schema_names(file)).collect();
        let wanted = self.wanted.iter().map(|it| it.request.clone());
        let mut needed: Vec<Request> =
            wanted.chain(files.iter().flat_map(|(file, _)| imports(file))).collect();
        while !needed.is_empty() {
            needed.retain(|request| {
                let is_new = request.names().all(|name| !sought.contains(&name));
                sought.extend(request.names());
                is_new
            });
            for file in self.search.find(&std::mem::take(&mut needed), &self.options)? {
                if !files.iter().any(|(known, _)| Arc::ptr_eq(known, &file)) {
                    needed.extend(imports(&file));
                    files.push((file, FileRole::Imported));
                }
            }
        }
        Ok(files)
    }
}

/// In lower case.
pub(super) fn schema_names(file: &ParsedFile) -> impl Iterator<Item = String> {
    file.tree.schemas.iter().map(|schema| file.tree.text(schema.name).to_ascii_lowercase())
}

/// A name means the first schema that bears it. So if several of `files` declare the schema that
/// `request` asks for, this moves the one that fits best before the others.
fn put_best_first(files: &mut [Arc<ParsedFile>], request: &Request) {
    let declaring = |name: String| {
        let declares = |at: &usize| schema_names(&files[*at]).any(|it| it == name);
        let positions: Vec<usize> = (0..files.len()).filter(declares).collect();
        (!positions.is_empty()).then_some((name, positions))
    };
    if let Some((name, positions)) = request.names().find_map(declaring)
        && let [first, _, ..] = positions[..]
    {
        let fit = |at: &usize| request.fit(&Candidate::in_text(files[*at].source.text(), &name));
        let best = positions.into_iter().min_by_key(fit).unwrap_or(first);
        files.swap(first, best);
    }
}

/// The schemas that the file imports and does not declare itself.
fn imports(file: &ParsedFile) -> Vec<Request> {
    let own: FxHashSet<String> = schema_names(file).collect();
    let interfaces = file.tree.schemas.iter().flat_map(|schema| &schema.interfaces);
    interfaces
        .map(|it| Request::by_name(file.tree.text(it.schema)))
        .filter(|request| !own.contains(&request.name))
        .collect()
}
