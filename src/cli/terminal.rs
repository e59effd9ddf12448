//! What the terminal can show, and what its user wants to see.

use std::env;
use std::io::IsTerminal;

/// Whether the stream is a terminal that understands escape sequences.
pub(super) fn can_redraw(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

pub(super) fn wants_colour(stream: &impl IsTerminal) -> bool {
    can_redraw(stream) && env::var_os("NO_COLOR").is_none_or(|set| set.is_empty())
}
