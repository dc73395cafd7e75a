//! The program is written against the `expressc` library alone. It is in the library's package, so
//! cargo would let it use the inner crates too.

use std::fs;

use walkdir::WalkDir;

#[test]
fn the_program_names_no_inner_crate() {
    let paths = WalkDir::new("crates/cli").into_iter().map(|entry| entry.unwrap().into_path());
    let files: Vec<_> = paths.filter(|path| path.is_file()).collect();
    assert!(files.iter().any(|path| path.ends_with("main.rs")));
    for path in files {
        let text = fs::read_to_string(&path).unwrap();
        let line = text.lines().find(|line| line.contains("expressc_"));
        assert_eq!(line, None, "{} must use `expressc` or `expressc::unstable`", path.display());
    }
}
