//! The compressed grids and their searches, against plain grids and brute force.

mod grids;
