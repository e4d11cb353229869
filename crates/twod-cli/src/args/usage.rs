//! Usage errors, which quote arguments and so could pass a terminal's escapes on.

use clap::Error;
use clap::error::{ContextKind, ContextValue};
use twod_image::internal::{is_invisible, without_controls};

/// Prints help or a usage error, and exits. An argument that it quotes is escaped as a name is.
pub(super) fn exit(mut error: Error) -> ! {
    let quoted = error.context().filter_map(|(kind, value)| match value {
        ContextValue::String(text) if text.contains(is_invisible) => {
            Some((kind, without_controls(text.as_bytes())))
        }
        _ => None,
    });
    for (kind, escaped) in quoted.collect::<Vec<_>>() {
        error.insert(kind, ContextValue::String(escaped));
        // A tip quotes the argument again, mixed with escapes of its own.
        error.remove(ContextKind::Suggested);
    }
    error.exit()
}
