//! The peers against brute force, and the workloads against their descriptions.

mod peers;
mod workloads;
