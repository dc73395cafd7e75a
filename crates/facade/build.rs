//! Lists the files under `schemas/`, so that the library can hold their text.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=schemas");
    write_table("bundled", &["schemas", "schemas/support"])?;
    write_table("errata", &["schemas/errata"])
}

/// Writes `TITLE.rs`, with the text of each file in `folders` under the name `<TITLE>/FILE`.
fn write_table(title: &str, folders: &[&str]) -> io::Result<()> {
    let mut table = String::from("&[\n");
    for folder in folders {
        let entries = fs::read_dir(folder)?
            .map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
        let mut names = entries.collect::<io::Result<Vec<_>>>()?;
        names.sort();
        for name in names.iter().filter(|name| name.ends_with(".exp")) {
            let text = format!(
                "include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/{folder}/{name}\"))"
            );
            let _ = writeln!(table, "(\"<{title}>/{name}\", {text}),");
        }
    }
    let output = env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set"))?;
    fs::write(Path::new(&output).join(format!("{title}.rs")), table + "]")
}
