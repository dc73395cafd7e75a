//! References, rename and the type hierarchy, which look at every schema in the workspace.

use std::path::Path;

use expressc::unstable::editor::WholeWorkspace;
use expressc::unstable::editor::ide::{
    Analysis, FileId, Reference, Relation, SourceFile, TypeItem,
};
use lsp_types::{
    Location, ReferenceParams, RenameParams, TextDocumentPositionParams, TextEdit,
    TypeHierarchyItem, WorkspaceEdit,
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Answer, at_cursor, kinds, workspace_edit};
use crate::lsp::check::OWN_FILE;
use crate::lsp::copies::Copies;
use crate::lsp::position;
use crate::lsp::project::Project;
use crate::lsp::transport::Failure;
use crate::lsp::view::{Locator, View, World};

/// The workspace as it is on the disk now, and as the document `origin` sees it. That document is
/// [`OWN_FILE`], if it is open.
fn whole<'c>(
    world: &World,
    origin: &str,
    home: &str,
    cache: &'c mut WholeWorkspace,
) -> Result<&'c Analysis, Failure> {
    let project = project_of(world, origin);
    world.shared.search_folders();
    let (search, buffer) = world.shared.search(&world.documents, &project, origin);
    search.analyse_workspace(buffer.as_ref(), home, cache).map_err(Failure::refusal)
}

fn project_of(world: &World, name: &str) -> Project {
    let path = Some(Path::new(name)).filter(|it| it.is_absolute());
    Project::of(path, &world.workspace, &world.shared.copies)
}

/// The analysis that has every use of the name at `offset`.
fn around<'a>(
    view: &View<'a>,
    offset: u32,
    cache: &'a mut WholeWorkspace,
) -> Result<Option<&'a Analysis>, Failure> {
    let Some(own) = view.checked.analysis() else { return Ok(None) };
    match own.home_schema(OWN_FILE, offset) {
        Some(home) => whole(view.world, &view.document.name, home, cache).map(Some),
        None => Ok(Some(own)),
    }
}

pub fn references<'a>(
    view: &View<'a>,
    params: ReferenceParams,
    cache: &'a mut WholeWorkspace,
) -> Answer<Vec<Location>> {
    let position = params.text_document_position_params.position;
    let is_wanted = |it: &Reference| params.context.include_declaration || !it.is_declaration;
    let Some(offset) = view.offset(position) else { return Ok(None) };
    let Some(analysis) = around(view, offset, cache)? else {
        let found =
            at_cursor::own_references(view, position).into_iter().flatten().filter(is_wanted);
        return Ok(Some(found.filter_map(|it| at_cursor::locate(view, it.span)).collect()));
    };
    let locate = |it: Reference| view.locator.locate(analysis.source(it.span.file)?, it.span.range);
    Ok(Some(
        analysis
            .references(OWN_FILE, offset)
            .into_iter()
            .filter(is_wanted)
            .filter_map(locate)
            .collect(),
    ))
}

const ONLY_IN_SCHEMAS: &str = "Only the names in a schema can be renamed.";

pub fn prepare_rename(view: &View, params: TextDocumentPositionParams) -> Answer<Value> {
    let found = view.checked.analysis().zip(view.offset(params.position));
    let (analysis, offset) = found.ok_or_else(|| Failure::refusal(ONLY_IN_SCHEMAS))?;
    let (span, name) = analysis.renamable(OWN_FILE, offset).map_err(|it| Failure::refusal(it.0))?;
    Ok(Some(json!({ "range": view.range(span.range), "placeholder": name })))
}

pub fn rename<'a>(
    view: &View<'a>,
    params: RenameParams,
    cache: &'a mut WholeWorkspace,
) -> Answer<WorkspaceEdit> {
    let Some(offset) = view.offset(params.text_document_position_params.position) else {
        return Ok(None);
    };
    let analysis = around(view, offset, cache)?.ok_or_else(|| Failure::refusal(ONLY_IN_SCHEMAS))?;
    let project = project_of(view.world, &view.document.name);
    let read_only = |file: FileId| why_read_only(view.world, &project, analysis.source(file)?);
    let edits = analysis.rename((OWN_FILE, offset), params.new_name.trim(), &read_only);
    let edits = edits.map_err(|it| Failure::refusal(it.0))?.into_iter().map(|edit| {
        let Location { uri, range } =
            view.locator.locate(analysis.source(edit.span.file)?, edit.span.range)?;
        Some((uri, TextEdit { range, new_text: edit.replacement }))
    });
    let edits = edits
        .collect::<Option<_>>()
        .ok_or_else(|| Failure::refusal("The text has changed meanwhile."))?;
    Ok(Some(workspace_edit(view.world, edits)))
}

fn why_read_only(world: &World, project: &Project, source: &SourceFile) -> Option<&'static str> {
    let (path, folders) = (Path::new(source.name()), &project.folders);
    let is_own = world.documents.contains_key(source.name())
        || folders.workspace.iter().chain(&folders.beside).any(|it| path.starts_with(it));
    if source.is_packed() {
        Some("is packed")
    } else if Copies::is_needed_for(source) || world.shared.copies.holds(path) {
        Some("is part of expressc")
    } else if path.parent() == project.store.as_deref() {
        Some("is an installed schema")
    } else {
        (!is_own).then_some("is outside the workspace")
    }
}

/// What an item of the type hierarchy carries, so that the request for its relatives can find it.
#[derive(Serialize, Deserialize)]
struct ItemData {
    /// The document in which the hierarchy was asked for.
    origin: String,
    file: String,
    schema: String,
}

fn item(
    locator: &Locator,
    analysis: &Analysis,
    origin: &str,
    item: TypeItem,
) -> Option<TypeHierarchyItem> {
    let source = analysis.source(item.span.file)?;
    let Location { uri, range } =
        locator.locate(source, item.span.range.cover(item.name_span.range))?;
    let data = ItemData {
        origin: origin.to_owned(),
        file: source.name().to_owned(),
        schema: item.schema.clone(),
    };
    Some(TypeHierarchyItem {
        name: item.name,
        kind: kinds::of_symbol(item.kind),
        tags: None,
        detail: Some(item.schema),
        uri,
        range,
        selection_range: locator.locate(source, item.name_span.range)?.range,
        data: serde_json::to_value(data).ok(),
    })
}

pub fn type_at(view: &View, params: TextDocumentPositionParams) -> Answer<Vec<TypeHierarchyItem>> {
    let Some((analysis, offset)) = view.checked.analysis().zip(view.offset(params.position)) else {
        return Ok(None);
    };
    let found = analysis.hierarchy(OWN_FILE, offset, Relation::Itself).into_iter();
    let items: Vec<_> =
        found.filter_map(|it| item(&view.locator, analysis, &view.document.name, it)).collect();
    Ok(Some(items).filter(|it| !it.is_empty()))
}

#[derive(Deserialize)]
pub struct ItemParams {
    item: TypeHierarchyItem,
}

pub fn relatives(
    world: &World,
    ItemParams { item: asked }: ItemParams,
    relation: Relation,
    cache: &mut WholeWorkspace,
) -> Answer<Vec<TypeHierarchyItem>> {
    let Some(data) = asked.data.and_then(|it| ItemData::deserialize(it).ok()) else {
        return Ok(None);
    };
    let (analysis, locator) =
        (whole(world, &data.origin, &data.schema, cache)?, Locator::new(world, world.revision));
    let related = analysis.file_named(&data.file).and_then(|file| {
        let offset =
            position::offset(&locator.text(analysis.source(file)?), asked.selection_range.start);
        Some(analysis.hierarchy(file, offset, relation))
    });
    Ok(related.map(|it| {
        it.into_iter().filter_map(|it| item(&locator, analysis, &data.origin, it)).collect()
    }))
}
