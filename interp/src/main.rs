//! The `reflua` command.

fn main() -> Result<(), String> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    reflua::run_file(args.first().ok_or("usage: reflua FILE")?, &args[1..])
}
