//! Headless Neovim, set up with the lines in the manual.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::client::{BASE, PLANT};
use crate::data;
use crate::outcome::Outcome;

#[test]
#[ignore = "needs Neovim 0.11 or later on PATH"]
fn it_shows_diagnostics_goes_to_a_definition_renames_and_formats() {
    let manual = std::fs::read_to_string("docs/editors.md").unwrap();
    let init = manual.split("```lua\n").nth(1).unwrap().split("```").next().unwrap();
    let (folder, records) =
        (tempfile::tempdir().unwrap(), data::file("BASE", "#1=PUMP('P',$,-1.);"));
    let plant = PLANT.replace("safe : paint", "safe : (* 🚰 *) pant");
    let files = [
        ("init.lua", init),
        ("expressc.toml", ""),
        ("base.exp", BASE),
        ("plant.exp", &plant),
        ("a.stp", &records),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());

    let program = Path::new(env!("CARGO_BIN_EXE_expressc")).parent().unwrap().to_owned();
    let path = std::env::var_os("PATH").unwrap();
    let path =
        std::env::join_paths([program].into_iter().chain(std::env::split_paths(&path))).unwrap();
    let mut nvim = Command::new("nvim");
    nvim.args(["--headless", "-n", "-i", "NONE", "-u", "init.lua", "-l"]);
    nvim.arg(std::path::absolute("tests/lsp/neovim.lua").unwrap()).current_dir(folder.path());
    nvim.env("PATH", path).env("XDG_STATE_HOME", folder.path().join(".state")).stdin(Stdio::null());
    let outcome = Outcome::of(
        nvim.env("EXPRESSC_HOME", folder.path().join(".store")).env("EXPRESSC_MIRROR", "none"),
    );
    let expected = "unknown-name at pant\nafter the fix: 0\ndefinition: base.exp:7\nformatted: true\n\
        data: where on line 6\nhints: schema_identifiers: tag: paint: flow:\n";
    assert_eq!((outcome.status, &*outcome.out), (0, expected), "{}", outcome.err);
    let saved = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert!(
        saved("base.exp").contains("ENTITY tube;") && saved("plant.exp").contains("'TUBE.FEEDS'")
    );
}
