//! The score's engine against brute force and against values recorded from OpenCV.

mod cases;
mod limits;
mod numbers;
mod opencv;
mod properties;
