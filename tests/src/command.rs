//! The `soundwake` command, for the tests to run.

fn main() -> std::process::ExitCode {
    soundwake::main()
}
