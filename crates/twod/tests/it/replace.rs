//! What replacing a file must leave as it was.

use std::error::Error;
use std::fs::{self, File, Permissions};
use std::io::Write;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::Path;

use twod::Builder;
use twod::saved::{FileError, Loader, SavedDictionary, is_stream, replace_file};

const ACL: &str = "system.posix_acl_access";

fn replace(path: impl AsRef<Path>, text: &str) -> Result<(), Box<dyn Error>> {
    replace_file(path, |out| Ok(out.write_all(text.as_bytes())?))
}

/// The ACL that `chmod 640` and then `setfacl -m u:65534:rw` leave.
fn acl() -> Vec<u8> {
    let entries: [(u16, u16, i32); 5] = [
        (1, 6, -1),
        (2, 6, 65534),
        (4, 4, -1),
        (16, 6, -1),
        (32, 0, -1),
    ];
    let mut bytes = 2u32.to_le_bytes().to_vec();
    for (tag, rights, id) in entries {
        bytes.extend([tag.to_le_bytes(), rights.to_le_bytes()].concat());
        bytes.extend(id.to_le_bytes());
    }
    bytes
}

#[test]
fn a_stream_is_written_where_it_stands() {
    let folder = tempfile::tempdir().unwrap();
    let (path, link) = (folder.path().join("log"), folder.path().join("link"));
    // As a shell opens it for `>`, and then for `>>`.
    for (appends, before) in [(false, ""), (true, "<1234>")] {
        let mut file = File::options()
            .create(true)
            .write(true)
            .append(appends)
            .open(&path)
            .unwrap();
        let number = file.as_raw_fd();
        let _ = fs::remove_file(&link);
        symlink(format!("/dev/fd/{number}"), &link).unwrap();
        file.write_all(b"<").unwrap();
        replace(format!("/dev/fd/{number}"), "1").unwrap();
        replace(format!("/proc/self/fd/{number}"), "2").unwrap();
        replace(format!("/proc/thread-self/fd/{number}"), "3").unwrap();
        replace(&link, "4").unwrap();
        file.write_all(b">").unwrap();
        assert_eq!(
            fs::read_to_string(&path).unwrap(),
            format!("{before}<1234>")
        );
    }
    assert!(is_stream("/dev/stdout".as_ref()) && !is_stream(&path));
    assert!(replace("/dev/fd/1000000", "not open").is_err());
}

#[test]
fn the_file_behind_a_stream_is_never_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.twod");
    let saved = SavedDictionary::new(Builder::new());
    saved.save(&path).unwrap();
    let bytes = fs::read(&path).unwrap();

    let read_only = File::open(&path).unwrap();
    let stream = format!("/dev/fd/{}", read_only.as_raw_fd());
    assert!(saved.save(&stream).is_err());
    let error = Loader::new()
        .update(&stream, |_| Ok::<_, FileError>(()))
        .unwrap_err();
    assert_eq!(
        error.to_string(),
        format!("{stream}: it is not a regular file")
    );

    let appending = File::options().append(true).open(&path).unwrap();
    saved
        .save(format!("/dev/fd/{}", appending.as_raw_fd()))
        .unwrap();
    assert_eq!(fs::read(&path).unwrap(), bytes.repeat(2));
}

#[test]
fn the_acl_and_extended_attributes_are_kept() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a");
    fs::write(&path, "old").unwrap();
    xattr::set(&path, "user.origin", b"sprites").unwrap();
    xattr::set(&path, ACL, &acl()).unwrap();
    replace(&path, "new").unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"new");
    assert_eq!(xattr::get(&path, ACL).unwrap(), Some(acl()));
    assert_eq!(
        xattr::get(&path, "user.origin").unwrap().unwrap(),
        b"sprites"
    );
}

#[test]
fn the_folders_default_acl_is_for_new_files_only() {
    let folder = tempfile::tempdir().unwrap();
    let (old, new) = (folder.path().join("old"), folder.path().join("new"));
    fs::write(&old, "old").unwrap();
    fs::set_permissions(&old, Permissions::from_mode(0o640)).unwrap();
    xattr::set(folder.path(), "system.posix_acl_default", &acl()).unwrap();
    replace(&old, "text").unwrap();
    replace(&new, "text").unwrap();
    assert_eq!(xattr::get(&old, ACL).unwrap(), None);
    assert_eq!(old.metadata().unwrap().mode() & 0o7777, 0o640);
    assert_eq!(xattr::get(&new, ACL).unwrap(), Some(acl()));
}
