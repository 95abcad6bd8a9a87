//! The command, in a working folder of its own.

use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

pub const SMALL: &str = "\
version: 1
medium: {speed: 10.0}
domain:
  x: [-3.0, 3.0]
  y: [-3.0, 3.0]
  pml: {thickness: 1.0}
grid: {spacing: 0.1}
time: {end: 0.3}
obstacles:
  - shape: {type: circle, radius: 0.7}
    position: [0.5, 0.0]
    motion: {type: linear, velocity: [-2.0, 0.0]}
    boundary: {type: sound_soft}
sources:
  - {type: gaussian, position: [-2.0, 0.0], variance: 0.05, signal: {type: ricker, frequency: 3, delay: 0.1}}
outputs:
  - {type: probes, every: 0.01, points: {a: [-1.0, 1.5]}}
  - {type: energy, every: 0.01}
  - {type: vtk, every: 0.1}
";

/// A working folder with `scene.yaml` in it.
pub struct Desk(pub TempDir);

/// The exit status, stderr and stdout of a command.
pub struct Outcome {
    pub status: i32,
    pub messages: String,
    pub printed: String,
}

impl Desk {
    pub fn new(scene: impl AsRef<[u8]>) -> Self {
        let desk = Self(TempDir::new().unwrap());
        desk.put("scene.yaml", scene);
        desk
    }

    /// A copy of a folder in `tests/cases`.
    pub fn of_case(name: &str) -> Self {
        let desk = Self::new("");
        for file in std::fs::read_dir(soundwake_tests::in_repository("tests/cases").join(name))
            .unwrap()
            .map(Result::unwrap)
        {
            desk.put(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap());
        }
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_soundwake-under-test"));
        command.args(arguments).current_dir(&self.0);
        command
    }

    pub fn call(&self, arguments: &[&str]) -> Outcome {
        let output = self.command(arguments).output().unwrap();
        let [messages, printed] =
            [output.stderr, output.stdout].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome { status: output.status.code().unwrap(), messages, printed }
    }

    pub fn run(&self, arguments: &[&str]) -> Outcome {
        self.call(&[&["run", "scene.yaml"], arguments].concat())
    }
}

impl Outcome {
    #[track_caller]
    pub fn expect(&self, status: i32, phrases: &[&str]) -> &Self {
        assert_eq!(self.status, status, "{}", self.messages);
        for phrase in phrases {
            assert!(self.messages.contains(phrase), "no `{phrase}` in: {}", self.messages);
        }
        self
    }
}
