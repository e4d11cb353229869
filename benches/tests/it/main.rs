//! The peers against brute force, and the workloads against their descriptions.

mod compressed;
mod peers;
mod workloads;
