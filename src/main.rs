//! The `runtumble` command.

fn main() -> std::process::ExitCode {
    runtumble::main()
}
