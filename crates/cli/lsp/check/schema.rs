//! Checks an open schema file, as `check` does.

use std::sync::atomic::{AtomicBool, Ordering};

use expressc::Compiler;

use super::Checked;
use crate::inputs::is_for_other_schema;
use crate::lsp::document::Document;
use crate::lsp::project::Project;
use crate::waivers::{self, Waived};

/// `None` if cancelled.
pub fn check(
    document: &Document,
    compiler: &Compiler,
    project: &Project,
    cancellation: &AtomicBool,
) -> Option<Checked> {
    let schemas = match compiler.compile() {
        Ok(schemas) => schemas,
        Err(error) => return Some(Checked::new(&document.to_check, error.diagnostics().to_vec())),
    };
    if cancellation.load(Ordering::Relaxed) {
        return None;
    }
    let mut diagnostics = schemas.check();
    let unused = schemas.unused_errata().into_iter();
    diagnostics.extend(unused.filter(|it| !is_for_other_schema(it, &project.settings.errata)));
    waivers::apply(&project.settings.allow, &mut diagnostics, &mut Waived::new());
    Some(Checked { schemas: Some(schemas), ..Checked::new(&document.to_check, diagnostics) })
}
