//! Lists the files under `schemas/`, so that the library can hold their text.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=schemas");
    write_table("complete", "bundled", "schemas")?;
    write_table("subsets", "bundled", "schemas/support")?;
    write_table("errata", "errata", "schemas/errata")
}

/// Writes `TABLE.rs`, with the text of each file in `folder` under the name `<TITLE>/FILE`.
fn write_table(table: &str, title: &str, folder: &str) -> io::Result<()> {
    let entries =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    let mut names = entries.collect::<io::Result<Vec<_>>>()?;
    names.sort();
    let mut rows = String::from("&[\n");
    for name in names.iter().filter(|name| name.ends_with(".exp")) {
        let text =
            format!("include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/{folder}/{name}\"))");
        let _ = writeln!(rows, "(\"<{title}>/{name}\", {text}),");
    }
    let output = env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set"))?;
    fs::write(Path::new(&output).join(format!("{table}.rs")), rows + "]")
}
