//! Any text as a schema, with an editor's questions at some of its offsets.

#![no_main]

use std::sync::Arc;

use expressc_model::{FileRole, Model, ParsedFile};
use expressc_source::{FileId, SourceFile, TextRange};
use expressc_tools::ide::{self, Analysis, Cursor, Relation};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (file, text) = (FileId(0), String::from_utf8_lossy(bytes).into_owned());
    let expressc_grammar::Parsed { tree, diagnostics } = expressc_grammar::parse_file(file, &text);
    let parsed = ParsedFile { source: SourceFile::new("a.exp", text.clone()), tree, diagnostics };
    let model = Model::build_with_names(&[(Arc::new(parsed), FileRole::Named)], &[""; 0]);
    let analysis = Analysis::of_all(Arc::new(model));
    analysis.symbols(file);
    ide::folds(&text);
    let highlights = analysis.all_highlights(file, TextRange::new(0, u32::MAX));
    assert!(highlights.is_sorted_by(|a, b| a.range.end <= b.range.start), "tokens overlap");

    for end in (0..=text.len()).rev().step_by(text.len() / 16 + 1).map(|it| text.floor_char_boundary(it)) {
        let offset = end as u32;
        analysis.hover(file, offset);
        analysis.definitions(file, offset);
        analysis.references(file, offset);
        analysis.hierarchy(file, offset, Relation::Subtypes);
        let _ = analysis.rename((file, offset), "z", &|_| None);
        let resume_point = analysis.resume_points(file, offset).next().expect("0 is one");
        let cursor = Cursor { file, resume_point, before: &text[resume_point as usize..end] };
        assert!(analysis.completions(cursor).is_none_or(|it| it.typed <= cursor.before.len()));
        analysis.signature(cursor);
    }
});
