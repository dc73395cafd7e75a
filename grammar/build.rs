//! Generates the parser from the grammar, and tunes the generated code.
//!
//! The edits depend on how LALRPOP words that code, so its version is pinned.

use std::error::Error;
use std::path::PathBuf;

/// The types that most symbols on the parser's stack have. All are `Copy`.
const COMMON_SYMBOLS: [&str; 3] = ["Token", "NameId", "ExprId"];

/// These are called for each token. Inlined, they build its symbol in place, with no copy.
const PER_TOKEN: [&str; 4] = [
    "fn token_to_index(",
    "fn token_to_symbol(",
    "fn __token_to_symbol<",
    "fn __token_to_integer<",
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=express.lalrpop");
    let out_dir = PathBuf::from(std::env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    let mut generator = lalrpop::Configuration::new();
    generator.set_out_dir(&out_dir).force_build(true).process_file("express.lalrpop")?;
    let path = out_dir.join("express.rs");
    let mut code = std::fs::read_to_string(&path)?;
    export_automaton(&mut code)?;
    PER_TOKEN.iter().try_for_each(|function| always_inline(&mut code, function))?;
    COMMON_SYMBOLS.iter().try_for_each(|ty| pop_in_place(&mut code, ty))?;
    Ok(std::fs::write(path, code)?)
}

/// Adds `automaton`, which gives the tables and actions to `src/quick.rs`.
fn export_automaton(code: &mut String) -> Result<(), String> {
    let function = "
        pub fn automaton(b: &mut Builder) -> impl crate::quick::Automaton {
            __StateMachine { b, __phantom: core::marker::PhantomData }
        }\n";
    code.insert_str(find(code, 0, "pub struct RootParser")?, function);
    code.push_str("pub use self::__parse__Root::automaton;\n");
    Ok(())
}

fn always_inline(code: &mut String, function: &str) -> Result<(), String> {
    let start = find(code, 0, function)?;
    let attribute = code[..start].trim_end().strip_suffix("#[inline]").map_or(start, str::len);
    code.replace_range(attribute..start, "#[inline(always)] ");
    Ok(())
}

/// Makes the function that pops a `ty` read it where it lies. As generated, it first moves the
/// symbol, which has the size of the largest kind, and then calls its destructor.
fn pop_in_place(code: &mut String, ty: &str) -> Result<(), String> {
    let function = find(code, 0, &format!(") -> (u32, {ty}, u32)\n"))?;
    for (old, new) in [
        ("match __symbols.pop() {", "match __symbols.last() {"),
        ("Some((__l,", "Some(&(__l,"),
        ("=> (__l, __v, __r),", "=> { core::mem::forget(__symbols.pop()); (__l, __v, __r) }"),
    ] {
        let start = find(code, function, old)?;
        code.replace_range(start..start + old.len(), new);
    }
    Ok(())
}

fn find(code: &str, from: usize, wanted: &str) -> Result<usize, String> {
    let found = code[from..].find(wanted).map(|it| from + it);
    found.ok_or_else(|| format!("the generated parser has no `{wanted}`"))
}
