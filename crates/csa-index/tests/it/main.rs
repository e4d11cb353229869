//! Both indexes against brute force and against other crates.

mod brute;
mod cases;
mod dynamic;
mod errors;
mod memory;
mod oracles;
mod queries;
mod texts;
