//! Giving a new Unix file the owner, permissions, ACL and extended attributes of the one it replaces.

use std::ffi::OsStr;
use std::fs::{File, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

use xattr::FileExt;

/// The attribute in which Linux keeps a file's ACL.
const ACL: &str = "system.posix_acl_access";
/// Attributes that vouch for the old contents, or give them privileges.
const OF_THE_CONTENTS: [&str; 3] = ["security.capability", "security.evm", "security.ima"];

const SET_USER_ID: u32 = 0o4000;
const SET_GROUP_ID: u32 = 0o2000;

/// Makes `new`, which only its owner can open so far, as accessible as `old` and no more so.
pub(super) fn inherit(new: &File, old: &File) -> io::Result<()> {
    let before = old.metadata()?;
    // Only root may give a file away, but any member may keep its group.
    let _ = fchown(new, Some(before.uid()), Some(before.gid()))
        .or_else(|_| fchown(new, None, Some(before.gid())));
    let now = new.metadata()?;
    let lost_group = (now.gid() != before.gid()).then_some(before.gid());
    let lost_owner = (now.uid() != before.uid()).then_some(before.uid());

    let mut mode = before.mode();
    if lost_owner.is_some() {
        mode &= !SET_USER_ID;
    }
    if lost_group.is_some() {
        mode &= !SET_GROUP_ID;
    }
    let acl = copy_attributes(new, old)?;
    if let Some(acl) = &acl {
        let acl = for_new_owners(acl, lost_owner, lost_group);
        new.set_xattr(ACL, &acl)
            .map_err(cannot_keep(ACL.as_ref()))?;
    } else if matches!(new.get_xattr(ACL), Ok(Some(_))) {
        // The folder's default ACL gave the new file one.
        new.remove_xattr(ACL)?;
    }
    // Without an ACL, people move between the group and the others, so each gets what both had.
    // Linux ignores an ACL whose mask, the group's bits, is empty.
    if lost_group.is_some() && (acl.is_none() || mode & 0o070 == 0) {
        let shared = mode & (mode >> 3) & 0o7;
        mode = (mode & !0o77) | (shared << 3) | shared;
    }
    // Some file systems have one mode for all files, and refuse to set even that.
    if new.metadata()?.mode() == mode {
        return Ok(());
    }
    new.set_permissions(Permissions::from_mode(mode))
}

/// Copies the extended attributes but for the ACL, which it returns.
fn copy_attributes(new: &File, old: &File) -> io::Result<Option<Vec<u8>>> {
    let names = match old.list_xattr() {
        Err(error) if error.kind() == ErrorKind::Unsupported => return Ok(None),
        names => names?,
    };
    let mut acl = None;
    for name in names.filter(|name| !OF_THE_CONTENTS.iter().any(|skipped| name == skipped)) {
        if name == ACL {
            acl = old.get_xattr(ACL).map_err(cannot_keep(&name))?;
            continue;
        }
        let copied = (old.get_xattr(&name))
            .and_then(|value| value.map_or(Ok(()), |value| new.set_xattr(&name, &value)));
        // The system labels files itself, and may not let a program do so.
        let is_label = |prefix: &str| name.as_bytes().starts_with(prefix.as_bytes());
        if !is_label("security.") && !is_label("com.apple.") {
            copied.map_err(cannot_keep(&name))?;
        }
    }
    Ok(acl)
}

fn cannot_keep(name: &OsStr) -> impl Fn(io::Error) -> io::Error {
    move |error| {
        let message = format!("its attribute {name:?} cannot be kept: {error}");
        io::Error::new(error.kind(), message)
    }
}

/// Linux stores an ACL as a version, and then entries that sort by tag and id.
const ACL_HEADER_BYTES: usize = 4;
const ACL_ENTRY_BYTES: usize = 8;
const OWNER: u16 = 0x01;
const NAMED_USER: u16 = 0x02;
const OWNING_GROUP: u16 = 0x04;
const NAMED_GROUP: u16 = 0x08;
const OTHERS: u16 = 0x20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct AclEntry {
    tag: u16,
    id: u32,
    rights: u16,
}

impl AclEntry {
    fn from_bytes(&[t0, t1, r0, r1, id @ ..]: &[u8; ACL_ENTRY_BYTES]) -> Self {
        Self {
            tag: u16::from_le_bytes([t0, t1]),
            rights: u16::from_le_bytes([r0, r1]),
            id: u32::from_le_bytes(id),
        }
    }

    fn to_bytes(self) -> impl Iterator<Item = u8> {
        (self.tag.to_le_bytes().into_iter())
            .chain(self.rights.to_le_bytes())
            .chain(self.id.to_le_bytes())
    }
}

/// The ACL for a file that could not keep its owner or its group. Those get named entries, and the
/// new group gets only what each of its members must already have had.
fn for_new_owners(acl: &[u8], lost_owner: Option<u32>, lost_group: Option<u32>) -> Vec<u8> {
    let (header, body) = acl.split_at(ACL_HEADER_BYTES.min(acl.len()));
    let mut entries: Vec<_> = body
        .as_chunks()
        .0
        .iter()
        .map(AclEntry::from_bytes)
        .collect();
    let shared = (entries.iter())
        .filter(|entry| matches!(entry.tag, OWNING_GROUP | NAMED_GROUP | OTHERS))
        .fold(u16::MAX, |shared, entry| shared & entry.rights);
    let mut named = Vec::new();
    for entry in &mut entries {
        let rights = entry.rights;
        match (entry.tag, lost_owner, lost_group) {
            (OWNER, Some(id), _) => named.push(AclEntry {
                tag: NAMED_USER,
                id,
                rights,
            }),
            (OWNING_GROUP, _, Some(id)) => {
                named.push(AclEntry {
                    tag: NAMED_GROUP,
                    id,
                    rights,
                });
                entry.rights = shared;
            }
            _ => {}
        }
    }
    // An id may be named once, and the sort puts its entry with the most rights last.
    entries.extend(named);
    entries.sort_unstable();
    entries.dedup_by(|later, earlier| {
        let is_same = (later.tag, later.id) == (earlier.tag, earlier.id);
        if is_same {
            *earlier = *later;
        }
        is_same
    });
    let body = entries.into_iter().flat_map(AclEntry::to_bytes);
    header.iter().copied().chain(body).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const MASK: u16 = 0x10;
    const NO_ID: u32 = u32::MAX;

    fn acl(entries: &[(u16, u32, u16)]) -> Vec<u8> {
        let entries = entries
            .iter()
            .flat_map(|&(tag, id, rights)| AclEntry { tag, id, rights }.to_bytes());
        2u32.to_le_bytes().into_iter().chain(entries).collect()
    }

    #[test]
    fn an_owner_and_a_group_that_are_lost_become_named_entries() {
        let old = acl(&[
            (OWNER, NO_ID, 6),
            (NAMED_USER, 7, 6),
            (OWNING_GROUP, NO_ID, 4),
            (MASK, NO_ID, 6),
            (OTHERS, NO_ID, 0),
        ]);
        assert_eq!(for_new_owners(&old, None, None), old);
        let new = acl(&[
            (OWNER, NO_ID, 6),
            (NAMED_USER, 5, 6),
            (NAMED_USER, 7, 6),
            (OWNING_GROUP, NO_ID, 0),
            (NAMED_GROUP, 50, 4),
            (MASK, NO_ID, 6),
            (OTHERS, NO_ID, 0),
        ]);
        assert_eq!(for_new_owners(&old, Some(5), Some(50)), new);
        assert_eq!(for_new_owners(&old, Some(7), None), old);
    }
}
