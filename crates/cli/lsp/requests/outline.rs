//! The symbols of a document and of the workspace, and folding.

use expressc::unstable::editor::ide::{self, FoldKind, Kind, Symbol, match_rank};
use lsp_types::{
    BaseSymbolInformation, DocumentSymbol, FoldingRange, FoldingRangeKind, WorkspaceSymbol,
    WorkspaceSymbolParams,
};
use rayon::prelude::*;

use super::{Answer, kinds};
use crate::lsp::check::OWN_FILE;
use crate::lsp::document::Document;
use crate::lsp::position;
use crate::lsp::project::Project;
use crate::lsp::view::{Locator, View, World};

/// The editor asks again as the user types more of the name.
const MOST_WORKSPACE_SYMBOLS: usize = 500;

pub fn symbols(view: &View) -> Answer<Vec<DocumentSymbol>> {
    Ok(view.checked.analysis().map(|it| document_symbols(view, it.symbols(OWN_FILE))))
}

fn document_symbols(view: &View, symbols: Vec<Symbol>) -> Vec<DocumentSymbol> {
    let convert = |it: Symbol| {
        let (kind, range, name_range) =
            (kinds::of_symbol(it.kind), view.range(it.range), view.range(it.name_range));
        let children = Some(document_symbols(view, it.children)).filter(|it| !it.is_empty());
        DocumentSymbol::new(it.name, it.detail, kind, None, None, range, name_range, children)
    };
    symbols.into_iter().map(convert).collect()
}

/// The schemas, declarations, attributes and enumeration items that match, the closest first.
pub fn workspace_symbols(
    world: &World,
    params: WorkspaceSymbolParams,
) -> Answer<Vec<WorkspaceSymbol>> {
    let project = Project::of(None, &world.workspace, &world.shared.copies);
    world.shared.search_folders();
    let files = world.shared.search(&world.documents, &project, "").0.workspace_files();
    let matches_in = |(position, file): (usize, &_)| {
        let mut pending: Vec<_> = ide::symbols(file).into_iter().map(|it| (it, None, 0)).collect();
        let mut found = Vec::new();
        while let Some((mut symbol, container, depth)) = pending.pop() {
            let children = std::mem::take(&mut symbol.children)
                .into_iter()
                .filter(|it| it.kind != Kind::Label);
            pending.extend(children.map(|it| (it, Some(symbol.name.clone()), depth + 1)));
            let order = |rank| (rank, depth.max(1), symbol.name.len(), position, symbol.range);
            found.extend(
                match_rank(&params.query, &symbol.name)
                    .map(order)
                    .map(|it| (it, symbol, container)),
            );
        }
        found
    };
    let mut found: Vec<_> =
        files.par_iter().map(|it| &**it).enumerate().flat_map_iter(matches_in).collect();
    found.sort_by_key(|it| it.0);
    let locator = Locator::new(world, world.revision);
    let convert = |((.., file, _), symbol, container_name): ((_, _, _, usize, _), Symbol, _)| {
        let location = locator.locate(&files[file].source, symbol.name_range)?.into();
        let (name, kind) = (symbol.name, kinds::of_symbol(symbol.kind));
        let base_symbol_information =
            BaseSymbolInformation { name, kind, tags: None, container_name };
        Some(WorkspaceSymbol { location, data: None, base_symbol_information })
    };
    Ok(Some(found.into_iter().take(MOST_WORKSPACE_SYMBOLS).filter_map(convert).collect()))
}

pub fn folds(document: &Document) -> Answer<Vec<FoldingRange>> {
    if document.is_data {
        return Ok(None);
    }
    let fold = |it: ide::Fold| {
        let range = position::range(&document.text, it.range);
        let kind = match it.kind {
            FoldKind::Block => None,
            FoldKind::Remark => Some(FoldingRangeKind::Comment),
            FoldKind::Interface => Some(FoldingRangeKind::Imports),
        };
        let (start_line, end_line) = (range.start.line, range.end.line);
        (start_line < end_line).then(|| FoldingRange {
            start_line,
            end_line,
            kind,
            ..FoldingRange::default()
        })
    };
    Ok(Some(ide::folds(&document.text.to_string()).into_iter().filter_map(fold).collect()))
}
