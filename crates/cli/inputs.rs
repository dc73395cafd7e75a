//! What the paths on the command line stand for.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use expressc::{Compiler, Diagnostic, Error, ReadOptions, Source};

use crate::arguments::{Command, Input, SchemaOptions, SchemasCommand};
use crate::store;

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// The error for a command that would read standard input twice. The second read would find it
/// empty, and might report success.
pub fn misuse_of_standard_input(command: &Command) -> Option<&'static str> {
    let (paths, reads_script): (Vec<&Vec<PathBuf>>, _) = match command {
        Command::Check(it) => (vec![&it.paths, &it.errata], false),
        Command::Validate(it) => {
            let SchemaOptions { errata, short_names, .. } = &it.schema_options;
            (vec![&it.data, &it.schemas, errata, short_names], false)
        }
        Command::Eval(it) => {
            let SchemaOptions { errata, short_names, .. } = &it.schema_options;
            let reads_script = it.expressions.is_empty() && !std::io::stdin().is_terminal();
            (vec![&it.files, &it.schemas, errata, short_names], reads_script)
        }
        Command::Fmt(it) => (vec![&it.paths], false),
        Command::Schemas { command: Some(SchemasCommand::Add { files }) } => (vec![files], false),
        Command::Lsp { .. }
        | Command::Schemas { .. }
        | Command::Explain { .. }
        | Command::Completions { .. } => {
            return None;
        }
    };
    match paths.into_iter().flatten().filter(|it| is_standard_input(it)).count() {
        2.. => Some("`-` is given twice, but standard input can be read only once"),
        1 if reads_script => Some("`-` takes standard input, so give the expressions with `-e`"),
        _ => None,
    }
}

/// The name of the file in reports.
pub fn name(path: &Path) -> String {
    if is_standard_input(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

/// The path with `/` between its parts, also on Windows.
pub fn with_slashes(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

pub fn open(path: &Path, options: &ReadOptions) -> Result<Source, Error> {
    if is_standard_input(path) {
        Source::read(name(path), std::io::stdin().lock(), options)
    } else {
        Source::open(path, options)
    }
}

/// The folders in `EXPRESS_PATH`. As in PATH, one that does not exist is no error.
pub fn express_path() -> Vec<PathBuf> {
    let folders = std::env::var_os("EXPRESS_PATH").unwrap_or_default();
    std::env::split_paths(&folders).filter(|it| it.exists()).collect()
}

/// A compiler for the schemas at `paths`, which searches `-I`, `EXPRESS_PATH` and the store.
pub fn compiler(input: &Input, paths: &[PathBuf]) -> Result<Compiler, Error> {
    let options = input.read_options();
    let folders = input.folders.iter().cloned().chain(express_path());
    let compiler = folders.fold(Compiler::new().read_options(options), Compiler::search);
    paths.iter().try_fold(store::searched(compiler), |compiler, path| {
        match is_standard_input(path) {
            true => Ok(compiler.source(open(path, &options)?)),
            false => Ok(compiler.path(path)),
        }
    })
}

/// Like [`compiler`], for a command that evaluates data.
pub fn data_compiler(
    input: &Input,
    paths: &[PathBuf],
    options: &SchemaOptions,
) -> Result<Compiler, Error> {
    let mut compiler = with_errata(compiler(input, paths)?, input, &options.errata)?;
    for list in &options.short_names {
        compiler = compiler.short_names(open(list, &input.read_options())?);
    }
    Ok(if options.as_published { compiler.as_published() } else { compiler })
}

pub fn with_errata(
    compiler: Compiler,
    input: &Input,
    paths: &[PathBuf],
) -> Result<Compiler, Error> {
    // A pipe can be read only once, and the compiler reads a path each time that it compiles.
    let is_pipe =
        |path: &Path| is_standard_input(path) || path.exists() && !path.is_dir() && !path.is_file();
    paths.iter().chain(&input.project_errata).try_fold(compiler, |compiler, path| {
        match is_pipe(path) {
            true => Ok(compiler.erratum(open(path, &input.read_options())?)),
            false => Ok(compiler.errata(path)),
        }
    })
}

/// Whether `warning` only says that an erratum in the settings is for a schema that is not in use.
/// That is no mistake, since a project may have many schemas.
pub fn is_for_other_schema(warning: &Diagnostic, project_errata: &[PathBuf]) -> bool {
    let file = Path::new(warning.file());
    warning.notes().is_empty() && project_errata.iter().any(|it| file.starts_with(it))
}
