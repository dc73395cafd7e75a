//! Gives a file new contents, so that a failure loses nothing and the file stays what it was: the
//! same owner and permissions, under all of its names.
//!
//! | The path leads to | The contents are |
//! |---|---|
//! | Nothing, or an ordinary file | Written to a temporary file beside it, which is then renamed |
//! | A file that a rename would split from its hard links or its owner, or may not replace | Made in full first, and then copied into it |
//! | A device, a pipe, or an open descriptor such as `/dev/stdout` | Written to it as to a stream |

use std::fs::{File, Metadata};
use std::io::{self, BufWriter, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::Error;

/// Makes what `write` writes the contents of the file at `path`. The output is buffered.
///
/// # Errors
///
/// If `write` fails, or the file is read-only or cannot be written. An old file is then unchanged.
pub fn replace_file(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
) -> Result<(), Error> {
    // An error that `tempfile` has wrapped names the temporary file, so only its kind is told.
    let failed = |error: io::Error| match error.raw_os_error() {
        Some(_) => Error::io("write", path, &error),
        None => Error::io("write", path, &error.kind().into()),
    };
    let fill = |output: &mut dyn Write| {
        let mut output = BufWriter::new(output);
        write(&mut output)?;
        output.flush().map_err(failed)
    };
    let links = link_chain(path);
    if let Some(mut stream) = open_stream(path, &links).map_err(failed)? {
        return fill(&mut stream);
    }
    let target = links.last().map_or(path, PathBuf::as_path);
    let old = open_old(target).map_err(failed)?;

    let mut temporary = match (temporary_beside(target, old.is_some()), &old) {
        (Ok(temporary), _) => temporary,
        (Err(error), Some(old)) if is_refusal(&error) => {
            let mut contents = Cursor::new(Vec::new());
            fill(&mut contents)?;
            return overwrite(old, &mut contents).map_err(failed);
        }
        (Err(error), _) => return Err(failed(error)),
    };
    fill(temporary.as_file_mut())?;
    temporary.as_file().sync_all().map_err(failed)?;
    let Some(old) = old else {
        return temporary.persist(target).map(drop).map_err(|it| failed(it.error));
    };
    if old.metadata().is_ok_and(|old| can_stand_in(temporary.as_file(), &old)) {
        match temporary.persist(target) {
            Ok(_) => return Ok(()),
            Err(refused) if is_refusal(&refused.error) => temporary = refused.file,
            Err(other) => return Err(failed(other.error)),
        }
    }
    overwrite(&old, temporary.as_file_mut()).map_err(failed)
}

/// Like [`replace_file`], for contents that are at hand.
///
/// # Errors
///
/// If the file is read-only or cannot be written.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    replace_file(path, |output| output.write_all(bytes).map_err(|it| Error::io("write", path, &it)))
}

/// `path`, and each path that its symbolic links lead to. The last need not exist yet. For a cycle
/// of links it is one of those links, which cannot be opened.
fn link_chain(path: &Path) -> Vec<PathBuf> {
    const MOST_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS + 1).collect()
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Opens what must be neither replaced nor emptied. It is `None` for an ordinary or absent file.
fn open_stream(path: &Path, links: &[PathBuf]) -> io::Result<Option<File>> {
    if let Some(stream) = open_descriptor(links)? {
        return Ok(Some(stream));
    }
    let is_special = path.metadata().is_ok_and(|it| !it.is_file());
    is_special.then(|| File::options().write(true).open(path)).transpose()
}

/// After `> log`, `/dev/stdout` leads through `/proc/self/fd/1` to the ordinary file `log`. The
/// program's other output goes there too, so the contents must take their turn among it.
#[cfg(unix)]
fn open_descriptor(links: &[PathBuf]) -> io::Result<Option<File>> {
    use std::os::fd::AsFd;

    let own_folder = Path::new("/dev/fd").canonicalize().ok();
    let is_descriptor =
        |link: &&PathBuf| own_folder.is_some() && folder_of(link).canonicalize().ok() == own_folder;
    let Some(link) = links.iter().find(is_descriptor) else { return Ok(None) };
    let stream = match link.file_name().and_then(|it| it.to_str()) {
        Some("1") => io::stdout().as_fd().try_clone_to_owned()?.into(),
        Some("2") => io::stderr().as_fd().try_clone_to_owned()?.into(),
        // The link's own permissions say whether the descriptor was opened for writing.
        _ if link.symlink_metadata()?.permissions().readonly() => {
            return Err(ErrorKind::PermissionDenied.into());
        }
        _ => File::options().append(true).open(link)?,
    };
    Ok(Some(stream))
}

#[cfg(not(unix))]
fn open_descriptor(_links: &[PathBuf]) -> io::Result<Option<File>> {
    Ok(None)
}

/// A rename needs write permission only on the folder, so the file's own is checked here.
fn open_old(target: &Path) -> io::Result<Option<File>> {
    match File::options().write(true).open(target) {
        // The superuser can open any file.
        Ok(old) if old.metadata()?.permissions().readonly() => {
            Err(ErrorKind::PermissionDenied.into())
        }
        Ok(old) => Ok(Some(old)),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
    }
}

/// A private one can be read only by its owner, until it gets the old file's permissions.
#[cfg_attr(not(unix), expect(unused_variables))]
fn temporary_beside(target: &Path, is_private: bool) -> io::Result<NamedTempFile> {
    let mut options = File::options();
    options.read(true).write(true).create_new(true);
    #[cfg(unix)]
    if is_private {
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    tempfile::Builder::new().prefix(".expressc-").make_in(folder_of(target), |it| options.open(it))
}

/// Whether the folder may not be changed, or the file is mounted by itself, as in a container.
fn is_refusal(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem | ErrorKind::ResourceBusy
    )
}

/// Gives `new` the owner, group and permissions of `old`, and tells whether renaming it over the
/// old file then changes nothing but the contents.
fn can_stand_in(new: &File, old: &Metadata) -> bool {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};

        let has_owner =
            new.metadata().is_ok_and(|it| (it.uid(), it.gid()) == (old.uid(), old.gid()));
        if old.nlink() > 1 || !has_owner && fchown(new, Some(old.uid()), Some(old.gid())).is_err() {
            return false;
        }
    }
    new.set_permissions(old.permissions()).is_ok()
}

/// What reaches past the old end is written first, so that a full disk is met while the old
/// contents are still whole.
fn overwrite(mut old: &File, new: &mut (impl Read + Seek)) -> io::Result<()> {
    let (old_length, new_length) = (old.metadata()?.len(), new.seek(SeekFrom::End(0))?);
    let mut copy = |start: u64, length: u64| {
        new.seek(SeekFrom::Start(start))?;
        old.seek(SeekFrom::Start(start))?;
        io::copy(&mut new.by_ref().take(length), &mut old)?;
        old.sync_data()
    };
    if let Err(error) = copy(old_length, new_length.saturating_sub(old_length)) {
        return old.set_len(old_length).and(Err(error));
    }
    copy(0, old_length.min(new_length))?;
    old.set_len(new_length)?;
    old.sync_all()
}
