//! Diagnostics and their fixes, in the protocol's terms.

use std::fmt::Write;
use std::path::Path;

use expressc::unstable::diagnostics::{key_in_words, primary_label};
use expressc::unstable::words::printable;
use expressc::{Diagnostic, Severity};
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, Command, DiagnosticRelatedInformation,
    DiagnosticSeverity, DiagnosticTag, Location, Position, Range, TextEdit,
};

use super::install::INSTALL_COMMAND;
use super::requests::{Answer, workspace_edit};
use super::view::View;
use super::{position, uri};

/// Editors show what these point at as faded.
const UNNECESSARY: [&str; 3] = ["unused-import", "unused-local", "unreachable-statement"];

/// The lower, the more serious.
pub fn rank(severity: Severity) -> u8 {
    match severity {
        Severity::Error => 0,
        Severity::Warning => 1,
        _ => 2,
    }
}

pub fn all(view: &View) -> Vec<lsp_types::Diagnostic> {
    view.checked.diagnostics.iter().map(|it| convert(view, it)).collect()
}

/// `None` unless it lies in the document.
fn own_range(view: &View, diagnostic: &Diagnostic) -> Option<Range> {
    let location = diagnostic.location().filter(|it| it.file() == view.document.name)?;
    Some(view.range(position::bytes_of(&view.checked.snapshot.text, location)))
}

/// Where to show what lies in another file or in none: on the name of the document's schema.
fn heading(view: &View) -> Range {
    view.range(view.checked.heading().unwrap_or_default())
}

fn locate(view: &View, location: &expressc::Location) -> Option<Location> {
    if location.file() == view.document.name {
        let range = view.range(position::bytes_of(&view.checked.snapshot.text, location));
        return Some(Location { uri: view.document.uri.clone(), range });
    }
    let Some(source) = view.checked.source_named(location.file()) else {
        // Such as `expressc.toml`, whose text is not at hand to count columns in.
        let start = Position { line: location.line() - 1, character: 0 };
        let path = Some(Path::new(location.file())).filter(|it| it.is_absolute())?;
        return Some(Location { uri: uri::from_path(path), range: Range { start, end: start } });
    };
    view.locator.locate(source, position::bytes_of(&view.locator.text(source), location))
}

fn convert(view: &View, diagnostic: &Diagnostic) -> lsp_types::Diagnostic {
    let range = own_range(view, diagnostic);
    let elsewhere = primary_label(diagnostic).filter(|_| range.is_none());
    let related = elsewhere.into_iter().chain(diagnostic.related()).filter_map(|label| {
        let message = Some(label.message()).filter(|it| !it.is_empty()).unwrap_or("here");
        let location = locate(view, label.location())?;
        Some(DiagnosticRelatedInformation { location, message: printable(message) })
    });
    let severities =
        [DiagnosticSeverity::Error, DiagnosticSeverity::Warning, DiagnosticSeverity::Information];
    let code = diagnostic.code().name();
    lsp_types::Diagnostic {
        range: range.unwrap_or_else(|| heading(view)),
        severity: Some(severities[usize::from(rank(diagnostic.severity()))]),
        code: Some(lsp_types::Code::String(code.to_owned())),
        code_description: None,
        source: Some("expressc".to_owned()),
        message: lsp_types::Message::String(message(diagnostic, elsewhere.map(|it| it.location()))),
        tags: UNNECESSARY.contains(&code).then(|| vec![DiagnosticTag::Unnecessary]),
        related_information: Some(related.collect::<Vec<_>>()).filter(|it| !it.is_empty()),
        data: None,
    }
}

/// What the text report shows, without the source lines.
fn message(diagnostic: &Diagnostic, elsewhere: Option<&expressc::Location>) -> String {
    let file_name = |it: &expressc::Location| {
        Path::new(it.file()).file_name().map(|it| it.display().to_string())
    };
    let place = elsewhere.and_then(|it| Some(format!("in {}:{}: ", file_name(it)?, it.line())));
    let mut text = printable(&(place.unwrap_or_default() + diagnostic.message()));
    let mut add = |title: &str, line: &str| _ = write!(text, "\n{title}{}", printable(line));
    let label =
        primary_label(diagnostic).map(|it| it.message()).filter(|it| !["", "here"].contains(it));
    label.into_iter().for_each(|it| add("", it));
    key_in_words(diagnostic).into_iter().for_each(|(title, key)| add(&format!("{title}: "), &key));
    for (position, reason) in diagnostic.reasons().iter().enumerate() {
        add(
            if position == 0 { "why: " } else { "     " },
            &("  ".repeat(reason.depth()) + reason.text()),
        );
    }
    diagnostic.notes().iter().for_each(|it| add("note: ", &for_an_editor(it)));
    diagnostic.help().into_iter().for_each(|it| add("help: ", &for_an_editor(it)));
    text
}

/// An editor has no command line, so advice on options becomes advice on the workspace.
fn for_an_editor(advice: &str) -> String {
    const REWORDINGS: [(&str, &str); 5] = [
        ("add `--fetch`", "take the quick fix on `FILE_SCHEMA`"),
        ("give its file with `-s FILE`, or", "put its file in the workspace, or give"),
        (", or give the schema's file with `-s FILE`", ""),
        ("with `-s FILE`", "by putting its file in the workspace"),
        ("with `-I FOLDER`", "under `include` in `expressc.toml`"),
    ];
    let advice = advice.split_once("; `-s ").map_or(advice, |it| it.0).to_owned();
    REWORDINGS.iter().fold(advice, |text, (option, instead)| text.replace(option, instead))
}

/// The fixes of the diagnostics on the lines of a range.
pub fn code_actions(view: &View, params: CodeActionParams) -> Answer<Vec<CodeAction>> {
    let only = params.context.only.unwrap_or_default();
    if !only.is_empty()
        && !only.iter().any(|it| matches!(it, CodeActionKind::QuickFix | CodeActionKind::Empty))
    {
        return Ok(None);
    }
    let touches = |it: Range| {
        it.start.line <= params.range.end.line && params.range.start.line <= it.end.line
    };
    let quick_fix = |title: &str| {
        let mut title = printable(title);
        title.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
        CodeAction { title, kind: Some(CodeActionKind::QuickFix), ..CodeAction::default() }
    };
    let mut actions = Vec::new();
    let fixable = view.checked.diagnostics.iter().filter(|it| !it.fixes().is_empty());
    for diagnostic in fixable.filter(|it| own_range(view, it).is_some_and(touches)) {
        for (position, fix) in diagnostic.fixes().iter().enumerate() {
            let edit = |it: &expressc::Edit| {
                let Location { uri, range } = locate(view, it.location())?;
                // Only the document itself is changed, and only while its text is as it was checked.
                let is_edited = view.document.is_edited_since(view.checked.snapshot.revision);
                (uri == view.document.uri && !is_edited).then_some(())?;
                Some((uri, TextEdit { range, new_text: it.replacement().to_owned() }))
            };
            let Some(edits) = fix.edits().iter().map(edit).collect::<Option<Vec<_>>>() else {
                continue;
            };
            actions.push(CodeAction {
                diagnostics: Some(vec![convert(view, diagnostic)]),
                is_preferred: Some(position == 0),
                edit: Some(workspace_edit(view.world, edits)),
                ..quick_fix(fix.title())
            });
        }
    }
    for edition in view.checked.missing.iter().filter(|_| touches(heading(view))) {
        let title = format!("Download {edition}…");
        let (command, arguments) = (INSTALL_COMMAND.to_owned(), Some(vec![edition.id().into()]));
        let command = Some(Command { title: title.clone(), tooltip: None, command, arguments });
        actions.push(CodeAction { command, ..quick_fix(&title) });
    }
    Ok(Some(actions))
}
