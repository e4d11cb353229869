//! Usage errors, which quote arguments and so could pass a terminal's escapes on.

use std::ffi::OsString;

use clap::{Command, Error};
use twod_image::internal::without_controls;

/// Prints help or a usage error, and exits. An argument that it quotes is escaped as a name is.
pub(super) fn exit(command: Command, error: &Error) -> ! {
    let typed: Vec<OsString> = std::env::args_os().collect();
    let escape = |argument: &OsString| without_controls(argument.as_encoded_bytes()).into();
    let escaped: Vec<OsString> = typed.iter().map(escape).collect();
    if escaped == typed {
        error.exit();
    }
    // The escaped arguments nearly always fail in the same way, and then give the message.
    match command.try_get_matches_from(escaped) {
        Err(same) if same.kind() == error.kind() => same.exit(),
        _ => {
            for line in error.to_string().lines() {
                eprintln!("{}", without_controls(line.as_bytes()));
            }
            std::process::exit(error.exit_code())
        }
    }
}
