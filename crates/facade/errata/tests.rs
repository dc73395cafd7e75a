//! The built-in errata are well formed, and the manual lists them.

use super::*;

#[test]
fn every_built_in_erratum_is_well_formed_and_has_its_fingerprints_and_evidence() {
    assert!(!BUILT_IN_FILES.is_empty());
    for (name, text) in BUILT_IN_FILES {
        let erratum = Erratum::new(Source::new(*name, *text)).unwrap();
        assert!(erratum.header.schemas.iter().all(|it| it.fingerprint.is_some()), "{name}");
        assert!(text.contains("\nevidence: "), "{name}");
    }
}

/// A row of a table in `docs/published-defects.md`.
fn row(erratum: &Erratum) -> String {
    let (file, text) = (erratum.parse_for(""), erratum.source.text());
    let outlines = file.tree.schemas[0].declarations.iter().filter_map(|it| Outline::of(&file, it));
    // Functions after the first declaration are helpers.
    let replaced = outlines.take(1).flat_map(|outline| {
        let rules = outline.rules().map(move |it| format!("{}.{}", outline.name(), it.0));
        rules.chain(outline.is_callable().then(|| outline.name().to_owned()))
    });
    let names: Vec<String> = replaced.chain(erratum.header.rules.clone()).collect();
    let lines = text.lines().filter_map(|it| it.strip_prefix("schema: "));
    let mut editions: Vec<&str> = lines
        .flat_map(|line| match line.split_once('(') {
            Some((_, ids)) => ids.trim_end_matches(')').split(' ').take(usize::MAX),
            None => line.split(' ').take(1),
        })
        .collect();
    editions.sort_unstable();
    let path = erratum.source.name().replace("<errata>", "../schemas/errata");
    let only_for = erratum.header.only_for.as_ref().map(|it| format!(", on a `{it}`"));
    format!(
        "| [`{}`]({path}){} | {} | {} |\n",
        names.join("`, `"),
        only_for.unwrap_or_default(),
        editions.join(", "),
        erratum.header.reason
    )
}

#[test]
fn the_manual_lists_the_built_in_errata() {
    let path = "docs/published-defects.md";
    let written = std::fs::read_to_string(path).unwrap();
    let mut page = written.clone();
    for (heading, kind) in [("\n## Errata\n", Kind::Erratum), ("\n## Practices\n", Kind::Practice)]
    {
        let after = |from: usize, text: &str| from + page[from..].find(text).unwrap() + text.len();
        let start = after(after(0, heading), "|---|\n");
        let end = after(start - 1, "\n\n") - 1;
        let mut rows: Vec<String> =
            BUILT_IN.iter().filter(|it| it.header.kind == kind).map(|it| row(it)).collect();
        rows.sort_by_key(|it| it.to_lowercase());
        page.replace_range(start..end, &rows.concat());
    }
    if std::env::var_os("INSTA_UPDATE").is_some_and(|it| it == "always") {
        std::fs::write(path, page).unwrap();
    } else {
        assert!(
            page == written,
            "{path} is out of date; `INSTA_UPDATE=always` rewrites its tables"
        );
    }
}
