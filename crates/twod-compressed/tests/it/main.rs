//! The compressed grids and their searches, against plain grids and brute force.

mod grids;
mod lz78_search;
mod run_search;
