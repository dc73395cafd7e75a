//! The server on the published schemas, which are not in the repository.

use std::path::PathBuf;

use serde_json::Value;

use crate::client::Editor;
use crate::data::{answer, offer_of_ifc4};
use crate::outcome::Outcome;
use crate::program::expressc;
use crate::server::{Server, send};
use crate::text::{each, list};

fn corpus() -> PathBuf {
    std::env::var_os("EXPRESSC_CORPUS").expect("set EXPRESSC_CORPUS").into()
}

#[test]
#[ignore = "needs the corpus"]
fn a_schema_that_is_fetched_is_used_at_once() {
    let schema = std::fs::read(corpus().join("catalogue/ifc4.exp")).unwrap();
    let (mut editor, question) =
        offer_of_ifc4(&Server::start(move |_, stream| send(stream, &schema)));
    answer(&mut editor, &question, &question["params"]["actions"][0]);
    assert_eq!(each(&editor.diagnostics("a.ifc"), "code"), ["where"]);
    assert!(editor.find("definition", "a.ifc", "@IFCVECTOR")[0].starts_with(".store/ifc4.exp:"));
}

/// What `check` says of the whole workspace, in lower case and without columns.
fn diagnostics(editor: &Editor) -> Vec<String> {
    let report = Outcome::of(
        expressc().args(["check", ".", "--format", "json"]).current_dir(editor.path("")),
    )
    .out;
    let report: Value = serde_json::from_str(&report).unwrap();
    let in_words = |it: &Value| {
        format!("{}:{} {} {}", it["file"], it["line"], it["code"], it["message"]).to_lowercase()
    };
    list(&report["diagnostics"]).iter().map(in_words).collect()
}

#[test]
#[ignore = "needs the corpus"]
fn a_rename_across_the_library_leaves_the_same_diagnostics() {
    const FILE: &str = "resources/product_definition_schema/product_definition_schema.exp";
    let (mut editor, library) = (Editor::with(&[]), corpus().join("library"));
    let mut files = Vec::new();
    for path in walkdir::WalkDir::new(&library)
        .into_iter()
        .map(|it| it.unwrap().into_path())
        .filter(|it| it.is_file())
    {
        let name = path.strip_prefix(&library).unwrap().to_str().unwrap().to_owned();
        editor.write(&name, &String::from_utf8_lossy(&std::fs::read(&path).unwrap()));
        files.push(name);
    }
    let before = diagnostics(&editor);
    editor.open(FILE);
    editor.rename(FILE, "ENTITY @product_definition;", "renamed_view").unwrap();
    editor.write(FILE, &editor.text(FILE));

    let texts: Vec<String> = files.iter().map(|it| editor.text(it)).collect();
    let having = |word| texts.iter().filter(|it| it.contains(word)).count();
    assert!(having("renamed_view") > 100 && having("RENAMED_VIEW") > 10);
    let after =
        diagnostics(&editor).into_iter().map(|it| it.replace("renamed_view", "product_definition"));
    assert_same(&before, &after.collect::<Vec<_>>());
}

#[track_caller]
fn assert_same(before: &[String], after: &[String]) {
    let only_in = |a: &[String], b: &[String]| {
        a.iter().filter(|it| !b.contains(it)).cloned().collect::<Vec<_>>()
    };
    assert_eq!(only_in(before, after), only_in(after, before));
    assert!(before.len() == after.len() && before.len() > 100);
}
