mod membrane;
mod ring;

fn main() -> std::process::ExitCode {
    soundwake::main()
}
