//! The `luadiff` command.

/// Generating and compiling programs is mostly small allocations.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    luadiff::cli::run()
}
