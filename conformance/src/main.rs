//! The `luadiff` command.

fn main() -> std::process::ExitCode {
    luadiff::cli::run()
}
