//! Runs on several ranks, under MPICH: `cargo test --workspace --features mpi --test ranks`.

#[allow(dead_code)]
#[path = "../usage/desk.rs"]
mod desk;
mod failures;
mod library;
mod same_results;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::{Command, Output};

use desk::{Desk, Outcome};
use soundwake_tests::busy::results;

const COMMAND: &str = env!("CARGO_BIN_EXE_soundwake-under-test");

/// MPICH's launcher, kept to this machine's loopback and shared memory.
fn launcher(desk: &Desk) -> Command {
    let has_own_name = Command::new("mpirun.mpich").arg("--version").output().is_ok();
    let mut command = Command::new(if has_own_name { "mpirun.mpich" } else { "mpirun" });
    command.args(["-launcher", "fork", "-hosts", "127.0.0.1", "-iface", "lo"]).current_dir(desk.path(""));
    // A deadlock then fails its test.
    command.envs([("UCX_TLS", "self,sm"), ("MPIEXEC_TIMEOUT", "90")]);
    command
}

fn on_ranks(desk: &Desk, ranks: usize, program: &str, arguments: &[&str]) -> Command {
    let mut command = launcher(desk);
    command.args(["-n", &ranks.to_string(), program]).args(arguments);
    command
}

fn outcome(output: Output) -> Outcome {
    let [messages, printed] = [output.stderr, output.stdout].map(|bytes| String::from_utf8(bytes).unwrap());
    Outcome { status: output.status.code().unwrap(), messages, printed }
}

/// Runs `scene.yaml` into a folder, after some assignments.
fn run(desk: &Desk, ranks: usize, out: &str, assignments: &[&str], flags: &[&str]) -> Outcome {
    let mut command = on_ranks(desk, ranks, COMMAND, &["run", "scene.yaml", "--out", out]);
    command.args(assignments.iter().flat_map(|assignment| ["--set", assignment])).args(flags);
    outcome(command.output().unwrap())
}

fn summary(desk: &Desk, out: &str) -> serde_json::Value {
    serde_json::from_str(&desk.text(&format!("{out}/summary.json"))).unwrap()
}

/// The results that are the same files on any number of ranks. `check_vtk_pieces.py` compares the frames.
fn common_results(desk: &Desk, out: &str) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut all = results(&desk.path(out));
    all.retain(|name, _| {
        !["fields", "report.html"].iter().any(|start| name.to_str().unwrap().starts_with(start))
    });
    all
}

#[track_caller]
fn assert_same(desk: &Desk, [one, other]: [&str; 2], label: &dyn std::fmt::Debug) {
    let [one, other] = [one, other].map(|out| common_results(desk, out));
    assert!(one.len() > 1 && one.keys().eq(other.keys()), "{label:?}: {:?} {:?}", one.keys(), other.keys());
    let differing: Vec<_> = one.keys().filter(|name| one[*name] != other[*name]).collect();
    assert!(differing.is_empty(), "{label:?}: {differing:?}");
}
