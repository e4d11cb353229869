//! What a gram stands for: a whole exact pattern, or one piece of a loose one.

use std::num::NonZeroU16;

use twod_core::{GroupId, Slot};

use crate::shape::ShapeId;
use crate::vec_bytes;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct MemberId(pub(crate) u32);

/// Where an exact pattern's false candidates are likeliest to show.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Guard {
    /// Its most varied row.
    pub(crate) row: u16,
    /// A column where that row differs from its cell to the left.
    pub(crate) edge: Option<NonZeroU16>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Role {
    /// A pattern that a linear engine can search too.
    Exact { group: GroupId, guard: Guard },
    /// A piece of a pattern with wildcards or mismatches.
    Piece { index: u32 },
    /// Its grams are still in a table, until the lane is next purged.
    Removed,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Member {
    pub(crate) slot: Slot,
    pub(crate) role: Role,
    /// The size of the whole pattern.
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) shape: ShapeId,
    /// Whether it took its lane only because the lane was already open.
    pub(crate) guest: bool,
}

impl Member {
    pub(crate) fn group(&self) -> Option<GroupId> {
        match self.role {
            Role::Exact { group, .. } => Some(group),
            Role::Piece { .. } | Role::Removed => None,
        }
    }

    pub(crate) fn is_removed(&self) -> bool {
        matches!(self.role, Role::Removed)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Members {
    all: Vec<Member>,
    /// Whether each is removed, apart from the rest so that a purge finds it in the cache.
    removed: Vec<bool>,
    /// Ids that no table mentions any more.
    free: Vec<MemberId>,
}

impl Members {
    pub(crate) fn insert(&mut self, member: Member) -> MemberId {
        if let Some(id) = self.free.pop() {
            self.all[id.0 as usize] = member;
            self.removed[id.0 as usize] = false;
            return id;
        }
        self.all.push(member);
        self.removed.push(false);
        MemberId(self.all.len() as u32 - 1)
    }

    pub(crate) fn remove(&mut self, id: MemberId) {
        self.all[id.0 as usize].role = Role::Removed;
        self.removed[id.0 as usize] = true;
    }

    #[inline]
    pub(crate) fn is_live(&self, id: MemberId) -> bool {
        !self.removed[id.0 as usize]
    }

    pub(crate) fn release(&mut self, ids: impl IntoIterator<Item = MemberId>) {
        self.free.extend(ids);
    }

    /// The members that some table mentions.
    pub(crate) fn len(&self) -> usize {
        self.all.len() - self.free.len()
    }

    pub(crate) fn as_slice(&self) -> &[Member] {
        &self.all
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.all.shrink_to_fit();
        self.removed.shrink_to_fit();
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.all) + vec_bytes(&self.removed) + vec_bytes(&self.free)
    }
}

impl std::ops::Index<MemberId> for Members {
    type Output = Member;

    #[inline]
    fn index(&self, id: MemberId) -> &Member {
        &self.all[id.0 as usize]
    }
}
