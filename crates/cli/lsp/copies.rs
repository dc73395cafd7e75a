//! Read-only copies of the texts that an editor cannot open: the bundled schemas, the built-in
//! errata, and packed files. They last as long as the server.

use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::{fs, io};

use expressc::unstable::editor::ide::SourceFile;

#[derive(Default)]
pub struct Copies {
    /// Made when the first is needed.
    folder: OnceLock<Option<PathBuf>>,
    hasher: RandomState,
}

impl Copies {
    /// Names such as `<bundled>/date_time_schema.exp` are no paths.
    pub fn is_needed_for(source: &SourceFile) -> bool {
        source.is_packed() || source.name().starts_with('<')
    }

    pub fn holds(&self, path: &Path) -> bool {
        self.folder.get().into_iter().flatten().any(|it| path.starts_with(it))
    }

    pub fn of(&self, source: &SourceFile) -> Option<PathBuf> {
        let make = || Some(tempfile::Builder::new().prefix("expressc-").tempdir().ok()?.keep());
        // Two files of one name get different folders.
        let hash = self.hasher.hash_one(source.text()) as u32;
        let folder = self.folder.get_or_init(make).as_ref()?.join(format!("{hash:08x}"));
        let name = Path::new(source.name()).file_prefix()?;
        let path = folder.join(name).with_extension("exp");
        let write = || -> io::Result<()> {
            fs::create_dir_all(&folder)?;
            fs::write(&path, source.text())?;
            let mut permissions = path.metadata()?.permissions();
            permissions.set_readonly(true);
            fs::set_permissions(&path, permissions)
        };
        (path.exists() || write().is_ok()).then_some(path)
    }

    pub fn remove(&self) {
        self.folder.get().into_iter().flatten().for_each(|it| drop(fs::remove_dir_all(it)));
    }
}
