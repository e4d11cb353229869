//! The seeded workloads and the peer algorithms that twod is measured against.
//!
//! ```
//! use twod_benches::peers::{Deadline, Peer};
//! use twod_benches::workloads::{AnyWorkload, Name, Source};
//!
//! let source = Source { data: None, seed: 0 };
//! let AnyWorkload::Bytes(workload) = source.load("dots-20".parse::<Name>()?)? else {
//!     unreachable!("generated workloads have byte cells");
//! };
//! let peer = Peer::RabinKarp.build(&workload)?;
//! assert_eq!(peer.count(&workload.text, Deadline::NEVER), Ok(0));
//! # Ok::<(), anyhow::Error>(())
//! ```

pub mod compressed;
pub mod peers;
pub mod workloads;

/// Compiles the example in the project's README, which no published crate contains.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;
