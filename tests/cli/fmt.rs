//! `expressc fmt`: what it does to files. The layout is tested in `crates/tools`.

use std::fs;

use crate::scratch::{DATA, Outcome, Scratch, assert_contains, expressc};

const UNTIDY: &str = "schema s; entity e; a : real; -- MARK\nend_entity; end_schema;";
const TIDY: &str = "SCHEMA s;\n\nENTITY e;\n  a : REAL; -- MARK\nEND_ENTITY;\n\nEND_SCHEMA;\n";

fn outcome(status: i32, out: &str) -> Outcome {
    Outcome { status, out: out.to_owned(), err: String::new() }
}

/// Asserts that the untidy schema, saved by `save`, becomes the tidy one saved in the same way.
#[track_caller]
fn assert_form_is_kept(options: &str, save: impl Fn(&str) -> Vec<u8>) {
    let scratch = Scratch::new().with("a", save(UNTIDY));
    let formatted = scratch.run(&format!("fmt a {options}"));
    assert_eq!(formatted, outcome(0, "1 file formatted, 0 unchanged\n"));
    assert_eq!(fs::read(scratch.path("a")).unwrap(), save(TIDY));
}

/// `text` with these bytes in its remark.
fn marked(text: &str, bytes: &[u8]) -> Vec<u8> {
    text.split("MARK").map(str::as_bytes).collect::<Vec<_>>().join(bytes)
}

#[test]
fn a_folder_is_formatted_with_its_errata_and_without_its_other_files() {
    let erratum = "(* expressc erratum 1\nschema: s\nreason: r\n*)\n";
    let scratch = Scratch::new()
        .with("p/a.exp", UNTIDY)
        .with("p/deep/b.txt", UNTIDY)
        .with("p/tidy.exp", TIDY)
        .with("p/erratum", format!("{erratum}type t = real; end_type;"))
        .with("p/.hidden.exp", UNTIDY)
        .with("p/notes.md", "The   schemas.")
        .with("p/data.stp", DATA);
    assert_eq!(scratch.run("fmt p p/a.exp"), outcome(0, "3 files formatted, 1 unchanged\n"));
    assert_eq!([scratch.read("p/a.exp"), scratch.read("p/deep/b.txt")], [TIDY, TIDY]);
    assert_eq!(scratch.read("p/erratum"), format!("{erratum}TYPE t = REAL;\nEND_TYPE;\n"));
    let others = ["p/.hidden.exp", "p/notes.md", "p/data.stp"].map(|it| scratch.read(it));
    assert_eq!(others, [UNTIDY, "The   schemas.", DATA]);
}

#[test]
fn check_and_diff_write_nothing() {
    let untidy = TIDY.replace("  a", "a");
    let scratch = Scratch::new().with("a", &untidy).with("b", TIDY);
    let listed = "would format a\n1 file would be formatted, 1 unchanged\n";
    assert_eq!(scratch.run("fmt --check a b"), outcome(1, listed));
    let diff = scratch.run("fmt --diff a b");
    assert!(diff.status == 1 && diff.out.starts_with("--- a\n+++ a\n@@"), "{diff:?}");
    assert_contains(&diff.out, "\n-a : REAL; -- MARK\n+  a : REAL; -- MARK\n");
    assert_eq!(scratch.read("a"), untidy);
    assert_eq!(scratch.run("fmt --check b").status, 0);
    assert_eq!(scratch.run("fmt --diff b"), outcome(0, ""));
}

#[test]
fn standard_input_goes_to_standard_output() {
    let scratch = Scratch::new();
    assert_eq!(scratch.pipe(UNTIDY, "fmt -"), outcome(0, TIDY));
    assert_eq!(scratch.pipe(TIDY, "fmt -"), outcome(0, TIDY));
    assert_eq!(scratch.pipe(UNTIDY, "fmt - --check").status, 1);
    let broken = scratch.pipe("SCHEMA s;", "fmt -");
    assert_eq!((broken.status, broken.out.as_str()), (1, ""));
    assert_eq!(scratch.pipe(TIDY, "fmt - -").status, 2);
}

#[test]
fn a_file_that_cannot_be_formatted_is_left_alone_and_the_others_are_done() {
    let page = format!("Prose.\n*)\n{UNTIDY}\n(*\nProse.");
    let refused: [(&[u8], _, _); 5] = [
        (b"SCHEMA s; ENTITY e END_SCHEMA;", 1, "error[syntax]"),
        (page.as_bytes(), 2, "ISO's web pages"),
        (DATA.as_bytes(), 2, "a Part 21 data file"),
        (include_bytes!("packed/plant.exp.gz"), 2, "compressed"),
        (include_bytes!("packed/plant.exp.zip"), 2, "compressed"),
    ];
    for (bytes, status, message) in refused {
        let scratch = Scratch::new().with("p/a.exp", bytes).with("p/b.exp", UNTIDY);
        let run = scratch.run("fmt p");
        assert_eq!(run.status, status, "{run:?}");
        assert_contains(&run.err, message);
        assert_contains(&run.out, "1 left alone");
        assert_eq!(fs::read(scratch.path("p/a.exp")).unwrap(), bytes);
        assert_eq!(scratch.read("p/b.exp"), TIDY);
    }
    assert_eq!(Scratch::new().run("fmt absent.exp").status, 2);
}

#[test]
fn the_encoding_and_line_ends_are_kept() {
    let accented = |text: &str| text.replace("MARK", "Ø 😀").replace('\n', "\r\n");
    for mark in ["", "\u{FEFF}"] {
        let text = |it: &str| mark.to_owned() + &accented(it);
        assert_form_is_kept("", |it| text(it).into_bytes());
        for unit in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_form_is_kept("", |it| text(it).encode_utf16().flat_map(unit).collect());
        }
        for unit in [u32::to_le_bytes, u32::to_be_bytes] {
            assert_form_is_kept("", |it| text(it).chars().map(u32::from).flat_map(unit).collect());
        }
    }
    // Latin-1, Windows-1252 with a byte that it leaves undefined, and UTF-8 with a stray byte.
    for bytes in
        [&b"Stra\xDFe"[..], b"\x93pump\x94 \x81", b"\xC3\xA9\xC3\xA9 \xE9 \xC3\xA9\xC3\xA9"]
    {
        assert_form_is_kept("", |it| marked(it, bytes));
        assert_form_is_kept("", |it| [b"\xEF\xBB\xBF", &marked(it, bytes)[..]].concat());
    }
    // The second byte of the first character is that of a backslash.
    for options in ["", "--encoding shift_jis"] {
        assert_form_is_kept(options, |it| marked(it, b"\x95\x5C\x8E\xA6"));
    }
}

#[test]
fn a_file_whose_bytes_would_not_come_back_is_left_alone() {
    // This is the second of Shift-JIS's two codes for one character.
    let bytes = marked(UNTIDY, b"\x87\x90");
    let scratch = Scratch::new().with("a", &bytes);
    let run = scratch.run("fmt a --encoding shift_jis");
    assert_eq!(run.status, 2);
    assert_contains(&run.err, "would change some of its bytes");
    assert_eq!(fs::read(scratch.path("a")).unwrap(), bytes);
}

#[test]
fn a_formatted_file_is_not_written_again() {
    let scratch = Scratch::new().with("a", TIDY);
    let long_ago = std::time::UNIX_EPOCH + std::time::Duration::from_secs(1_000_000_000);
    fs::File::options()
        .write(true)
        .open(scratch.path("a"))
        .unwrap()
        .set_modified(long_ago)
        .unwrap();
    assert_eq!(scratch.run("fmt a"), outcome(0, "0 files formatted, 1 unchanged\n"));
    assert_eq!(fs::metadata(scratch.path("a")).unwrap().modified().unwrap(), long_ago);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let scratch = Scratch::new().with("a", UNTIDY).with("locked", UNTIDY);
    symlink("a", scratch.path("link")).unwrap();
    for (name, mode) in [("a", 0o640), ("locked", 0o444)] {
        fs::set_permissions(scratch.path(name), fs::Permissions::from_mode(mode)).unwrap();
    }
    assert_eq!(scratch.run("fmt link locked").status, 2);
    assert!(scratch.path("link").is_symlink());
    assert_eq!([scratch.read("a"), scratch.read("locked")], [TIDY, UNTIDY]);
    assert_eq!(fs::metadata(scratch.path("a")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn the_option_overrides_the_width_in_the_settings() {
    let schema = "SCHEMA s; USE FROM plant (pump, valve); END_SCHEMA;";
    let scratch = Scratch::new().with("expressc.toml", "width = 20");
    let is_broken = |arguments| scratch.pipe(schema, arguments).out.contains("plant\n");
    let runs = ["fmt -", "fmt - --width 80", "fmt - --no-settings"];
    assert_eq!(runs.map(is_broken), [true, false, false]);
}

#[test]
fn a_width_that_makes_no_sense_is_refused() {
    for width in ["0", "1000000000", "80.5", "'wide'"] {
        let scratch = Scratch::new().with("expressc.toml", format!("width = {width}"));
        for arguments in ["fmt plant.exp", &format!("fmt plant.exp --no-settings --width {width}")]
        {
            let run = scratch.run(arguments);
            assert_eq!(run.status, 2);
            assert_contains(&run.err, "from 20 to 10000");
        }
    }
}

#[test]
fn the_bundled_schemas_are_formatted() {
    let run = Outcome::of(expressc().args(["fmt", "--diff", "--no-settings", "schemas"]));
    assert!(run == outcome(0, ""), "run `expressc fmt schemas`:\n{}{}", run.out, run.err);
}

#[test]
fn the_manual_shows_the_layout() {
    let blocks = include_str!("../../docs/formatting.md").split("```express\n").skip(1);
    let blocks: Vec<_> = blocks.map(|it| it.split("```").next().unwrap()).collect();
    assert!(!blocks.is_empty());
    for block in blocks {
        assert_eq!(Scratch::new().pipe(block, "fmt - --width 80"), outcome(0, block));
    }
}
