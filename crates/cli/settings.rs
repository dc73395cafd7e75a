//! `expressc.toml`, the settings of a project.
//!
//! Projects keep the file for years, so a key is never removed and never changes its meaning.

use std::ops::Range;
use std::path::{Path, PathBuf};

use expressc::unstable::diagnostics::unreadable_at;
use expressc::unstable::words::{nearest, quoted_list};
use expressc::{Diagnostic, ReadOptions, Source};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::arguments::{self, Command};
use crate::waivers::Waiver;

const FILE_NAME: &str = "expressc.toml";
const KEYS: [&str; 6] = ["allow", "baseline", "errata", "include", "short-names", "width"];

/// Each field is named after the option that adds to it or overrides it.
#[derive(Default, PartialEq)]
pub struct Settings {
    pub allow: Vec<Waiver>,
    pub baseline: Option<PathBuf>,
    pub errata: Vec<PathBuf>,
    pub include: Vec<PathBuf>,
    pub short_names: Vec<PathBuf>,
    pub width: Option<usize>,
}

impl Settings {
    pub fn read(path: &Path) -> Result<Self, Vec<Diagnostic>> {
        let source =
            Source::open(path, &ReadOptions::new()).map_err(|it| it.diagnostics().to_vec())?;
        let folder = path.parent().unwrap_or(Path::new(""));
        Reader { source: &source, folder }.settings().map_err(|error| vec![*error])
    }
}

/// Adds the settings that apply in the working folder to the options of `command`.
pub fn apply(command: &mut Command) -> Result<(), Vec<Diagnostic>> {
    let (input, schema_options, baseline) = match command {
        Command::Check(it) => (&mut it.input, None, None),
        Command::Validate(it) => {
            (&mut it.input, Some(&mut it.schema_options), Some(&mut it.baseline))
        }
        Command::Eval(it) => (&mut it.input, Some(&mut it.schema_options), None),
        Command::Fmt(it) => {
            it.width = it.width.or(read(it.no_settings)?.width);
            return Ok(());
        }
        Command::Lsp { .. }
        | Command::Schemas { .. }
        | Command::Explain { .. }
        | Command::Completions { .. } => {
            return Ok(());
        }
    };
    let settings = read(input.no_settings)?;
    input.folders.extend(settings.include);
    input.project_errata = settings.errata;
    input.project_waivers = settings.allow;
    if let Some(options) = schema_options {
        options.short_names.extend(settings.short_names);
    }
    if let Some(baseline @ None) = baseline {
        *baseline = settings.baseline;
    }
    Ok(())
}

/// The settings that apply in the working folder, or the defaults if they are not to be read.
fn read(no_settings: bool) -> Result<Settings, Vec<Diagnostic>> {
    let path = if no_settings { None } else { nearest_file() };
    path.map_or_else(|| Ok(Settings::default()), |it| Settings::read(&it))
}

/// The file of settings at or above `folder`.
pub fn nearest_to(folder: &Path) -> Option<PathBuf> {
    folder.ancestors().map(|it| it.join(FILE_NAME)).find(|it| it.symlink_metadata().is_ok())
}

/// As a path from the working folder, such as `../expressc.toml`, so that reports show short paths.
fn nearest_file() -> Option<PathBuf> {
    let working = std::env::current_dir().ok()?;
    pathdiff::diff_paths(nearest_to(&working)?, working)
}

struct Reader<'a> {
    source: &'a Source,
    /// The one that holds the file.
    folder: &'a Path,
}

type Read<T> = Result<T, Box<Diagnostic>>;

impl Reader<'_> {
    fn settings(&self) -> Read<Settings> {
        let table = DeTable::parse(self.source.text()).map_err(|error| {
            let message =
                format!("`{}` is not valid TOML: {}", self.source.name(), error.message());
            self.error(error.span().unwrap_or_default(), message, None)
        })?;
        let mut settings = Settings::default();
        for (key, value) in table.get_ref() {
            match key.get_ref().as_ref() {
                "allow" => settings.allow = self.list(value, Self::waiver)?,
                "baseline" => settings.baseline = Some(self.path(value)?),
                "errata" => settings.errata = self.list(value, Self::existing_path)?,
                "include" => settings.include = self.list(value, Self::existing_path)?,
                "short-names" => settings.short_names = self.list(value, Self::existing_path)?,
                "width" => settings.width = Some(self.width(value)?),
                unknown => return Err(self.unknown_key(unknown, key.span())),
            }
        }
        Ok(settings)
    }

    fn error(&self, bytes: Range<usize>, message: String, help: Option<String>) -> Box<Diagnostic> {
        Box::new(unreadable_at(self.source, bytes, message, help))
    }

    fn unknown_key(&self, key: &str, bytes: Range<usize>) -> Box<Diagnostic> {
        let help = match nearest(key, KEYS) {
            // The file may come with a repository that the user has only just cloned.
            _ if key == "fetch" => "only `--fetch` on the command line turns on downloads".into(),
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("the settings are {}", quoted_list(KEYS, "and")),
        };
        self.error(bytes, format!("there is no setting `{key}`"), Some(help))
    }

    fn list<T>(
        &self,
        value: &Spanned<DeValue>,
        element: impl Fn(&Self, &Spanned<DeValue>) -> Read<T>,
    ) -> Read<Vec<T>> {
        let Some(elements) = value.get_ref().as_array() else {
            let help = r#"write strings in brackets, as in `["a", "b"]`"#.to_owned();
            return Err(self.error(value.span(), "this setting takes a list".into(), Some(help)));
        };
        elements.iter().map(|it| element(self, it)).collect()
    }

    fn text<'v>(&self, value: &'v Spanned<DeValue>) -> Read<&'v str> {
        let text = value.get_ref().as_str().filter(|it| !it.is_empty());
        text.ok_or_else(|| self.error(value.span(), "a name in quotes belongs here".into(), None))
    }

    fn waiver(&self, value: &Spanned<DeValue>) -> Read<Waiver> {
        self.text(value)?.parse().map_err(|reason| self.error(value.span(), reason, None))
    }

    fn width(&self, value: &Spanned<DeValue>) -> Read<usize> {
        let integer = value.get_ref().as_integer().filter(|it| it.radix() == 10);
        arguments::width(integer.map_or("", |it| it.as_str()))
            .map_err(|help| self.error(value.span(), "this is not a width".into(), Some(help)))
    }

    fn path(&self, value: &Spanned<DeValue>) -> Read<PathBuf> {
        Ok(self.folder.join(self.text(value)?))
    }

    fn existing_path(&self, value: &Spanned<DeValue>) -> Read<PathBuf> {
        let path = self.path(value)?;
        if path.exists() {
            return Ok(path);
        }
        let message = format!("there is no file or folder `{}`", path.display());
        let help = format!("paths are relative to the folder of `{FILE_NAME}`");
        Err(self.error(value.span(), message, Some(help)))
    }
}
