//! The `twod` program from outside: arguments and files in, bytes and a status out.

mod compressed;
mod dictionaries;
mod differences;
mod drawing;
mod failures;
mod folders;
mod kinds;
mod life_text;
mod limits;
#[cfg(target_os = "linux")]
mod memory;
mod options;
mod public_data;
mod reports;
mod safeguards;
mod sandbox;
#[cfg(windows)]
mod windows;
