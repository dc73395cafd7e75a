//! A file that is saved over stays what it was, but for its contents.

use std::fs::{self, Permissions};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, chown, symlink};
use std::path::PathBuf;
use std::process::Command;

use expressc::unstable::write_file;
use tempfile::TempDir;

use crate::population;

fn old_file() -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("file");
    fs::write(&path, "old text").unwrap();
    (folder, path)
}

#[test]
fn the_owner_and_group_stay() {
    let (_folder, path) = old_file();
    // Only the superuser can give a file away.
    let _ = chown(&path, Some(1234), Some(5678));
    let owner = || path.metadata().map(|it| (it.uid(), it.gid())).unwrap();
    let before = owner();
    write_file(&path, b"new").unwrap();
    assert_eq!((owner(), fs::read(&path).unwrap()), (before, b"new".to_vec()));
}

#[test]
fn a_hard_link_has_the_new_contents_or_after_a_failure_the_old() {
    let (folder, path) = old_file();
    let link = folder.path().join("link");
    fs::hard_link(&path, &link).unwrap();
    population("#1=LINE((,,));").save(&path).unwrap_err();
    assert_eq!(fs::read_to_string(&link).unwrap(), "old text");
    for text in ["a longer text than before", "short", ""] {
        write_file(&path, text.as_bytes()).unwrap();
        assert_eq!(fs::read_to_string(&link).unwrap(), text);
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn a_writable_file_in_a_read_only_folder_is_written() {
    let (folder, path) = old_file();
    fs::set_permissions(folder.path(), Permissions::from_mode(0o555)).unwrap();
    let written = write_file(&path, b"new");
    fs::set_permissions(folder.path(), Permissions::from_mode(0o755)).unwrap();
    written.unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "new");
}

#[test]
fn a_pipe_is_written_to_and_stays_a_pipe() {
    let folder = TempDir::new().unwrap();
    let [pipe, link] = ["pipe", "link"].map(|name| folder.path().join(name));
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    symlink(&pipe, &link).unwrap();
    for path in [&pipe, &link] {
        let read = pipe.clone();
        let reader = std::thread::spawn(move || fs::read_to_string(read).unwrap());
        write_file(path, b"new").unwrap();
        assert!(link.is_symlink() && pipe.metadata().unwrap().file_type().is_fifo());
        assert_eq!(reader.join().unwrap(), "new");
    }
}
