//! The ids of patterns, groups and names.

macro_rules! dense_id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            /// The id at `index`.
            #[inline]
            pub const fn new(index: u32) -> Self {
                Self(index)
            }

            /// The place of this id in a table.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl From<$name> for u64 {
            #[inline]
            fn from(id: $name) -> u64 {
                id.0.into()
            }
        }
    };
}

dense_id! {
    /// Where a matcher keeps a pattern. A static matcher numbers its patterns from 0 as they came;
    /// a dynamic one hands a removed pattern's slot out again.
    Slot
}

dense_id! {
    /// The patterns that one engine searches together: those of one width whose rows all have a
    /// period of at most a quarter of it, or the others of that width.
    #[doc(hidden)]
    GroupId
}

dense_id! {
    /// The name of a distinct pattern row among those of its width.
    #[doc(hidden)]
    RowId
}

impl RowId {
    /// Marks an unused place in a table. No store has this many rows.
    pub(crate) const NONE: Self = Self(u32::MAX);
}

dense_id! {
    /// The name of a Lyndon word, shared by the rows whose periods are its rotations.
    WordId
}

dense_id! {
    /// The name of a distinct column of [`WordId`]s.
    StackId
}

dense_id! {
    /// A pattern's number in the index of its group.
    MemberId
}

dense_id! {
    /// One of the separate self-indexes that hold the rows of a dynamic store.
    ShardId
}
