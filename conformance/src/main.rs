//! The `luadiff` command.

/// Generating and compiling programs is mostly small allocations. Real Lua keeps the C library's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    luadiff::cli::run()
}
