//! The deltaview command.

fn main() -> std::process::ExitCode {
    deltaview::run(std::env::args_os())
}
