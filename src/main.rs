//! The `unhiss` command.

fn main() -> std::process::ExitCode {
    unhiss::cli::main()
}
