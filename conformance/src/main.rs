//! The `luadiff` command.

fn main() {}
