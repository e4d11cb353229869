//! Search for what a person would call the same thing.
