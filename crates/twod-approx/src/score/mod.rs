//! Search by zero-mean normalised correlation.
