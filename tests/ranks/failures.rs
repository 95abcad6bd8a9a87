//! Whatever goes wrong on one rank ends all, with one message and the last checkpoint whole.

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::desk::{Desk, Outcome, SMALL};
use crate::{COMMAND, assert_same, launcher, on_ranks, outcome, run, summary};

const LONG: [&str; 4] =
    ["time.end=60", "obstacles.0.motion=null", "checkpoint.every=0.5", "outputs.2.every=0.5"];

#[track_caller]
fn one_error(outcome: &Outcome, status: i32, phrases: &[&str]) {
    outcome.expect(status, phrases);
    assert_eq!(outcome.messages.matches("error:").count(), 1, "{}", outcome.messages);
}

/// Starts a long run on three ranks, and returns once it has a checkpoint.
fn start(desk: &Desk) -> Child {
    let mut command = on_ranks(desk, 3, COMMAND, &["run", "scene.yaml", "--out", "broken"]);
    command.args(LONG.iter().flat_map(|assignment| ["--set", assignment]));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    while !desk.path("broken/fields/00002.pvti").exists() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(2));
    }
    child
}

/// The last rank of a launcher, which is a child of its helper.
fn last_rank(launcher: &Child) -> String {
    let last_child = |parent: String| {
        let children = std::fs::read_to_string(format!("/proc/{parent}/task/{parent}/children")).unwrap();
        children.split_whitespace().last().unwrap().to_string()
    };
    last_child(last_child(launcher.id().to_string()))
}

/// Resumes a little way, and compares that with an unbroken run.
fn assert_resumes(desk: &Desk) {
    let end = format!("time.end={}", desk.text("broken/probes.csv").lines().count() / 100 + 2);
    let assignments = [&LONG[..], &[&end]].concat();
    run(desk, 2, "broken", &assignments, &["--resume"]).expect(0, &[]);
    run(desk, 1, "whole", &assignments, &[]).expect(0, &[]);
    assert_same(desk, ["broken", "whole"], &end);
}

#[test]
fn sigterm_to_the_launcher_or_to_one_rank_leaves_a_checkpoint() {
    for is_to_all in [true, false] {
        let desk = Desk::new(SMALL);
        let child = start(&desk);
        let target = if is_to_all { child.id().to_string() } else { last_rank(&child) };
        assert!(Command::new("kill").args(["-TERM", &target]).status().unwrap().success());
        one_error(&outcome(child.wait_with_output().unwrap()), 130, &["interrupted at", "--resume"]);
        let checkpoint = std::fs::read(desk.path("broken/checkpoint.bin")).unwrap();
        let step = format!("\"state\":{{\"step\":{},", summary(&desk, "broken")["steps"]);
        assert!(String::from_utf8_lossy(&checkpoint).contains(&step));
        assert_resumes(&desk);
    }
}

#[test]
fn a_killed_rank_ends_the_others() {
    let desk = Desk::new(SMALL);
    let child = start(&desk);
    assert!(Command::new("kill").args(["-KILL", &last_rank(&child)]).status().unwrap().success());
    let ended = outcome(child.wait_with_output().unwrap());
    assert!(ended.status != 0 && ended.printed.contains("BAD TERMINATION"), "{}", ended.printed);
    assert_resumes(&desk);
}

#[test]
fn a_rank_that_cannot_write_ends_all() {
    // Another rank's piece, the first rank's check of that, and a file of the first rank's own.
    let cases = [
        (".soundwake.unfinished-1-0", "on rank 1: cannot write"),
        ("fields/00003/1.vti", "did not write"),
        ("fields.pvd/x", "fields.pvd"),
    ];
    for (obstacle, phrase) in cases {
        let desk = Desk::new(SMALL);
        run(&desk, 2, "broken", &[&LONG[..], &["time.end=1.2"]].concat(), &[]).expect(0, &[]);
        let top = desk.path("broken").join(obstacle.trim_end_matches("/x"));
        let kept = std::fs::read(&top).ok().inspect(|_| std::fs::remove_file(&top).unwrap());
        desk.put(&format!("broken/{obstacle}/mine"), "keep");
        let failed = run(&desk, 3, "broken", &LONG, &["--resume"]);
        one_error(&failed, if kept.is_some() { 2 } else { 1 }, &[phrase]);
        assert_eq!(desk.text(&format!("broken/{obstacle}/mine")), "keep");
        std::fs::remove_dir_all(&top).unwrap();
        assert_resumes(&desk);
    }
}

#[test]
fn errors_are_those_of_one_process() {
    let desk = Desk::new(SMALL);
    let overflow = ["sources.0.amplitude=1e59", "grid.precision=single", "sources.0.position=[2, 2]"];
    let cases: [(&[&str], &[&str], i32); 6] = [
        (&["grid.spacng=1"], &[], 2),
        (&[], &["--resume"], 2),
        (&[], &["--no-such-flag"], 2),
        (&overflow, &["--overwrite"], 1),
        (&["time.scheme=implicit", "time.step=0.05", "time.solver.max_iterations=2"], &["--overwrite"], 1),
        (&[], &[], 2),
    ];
    for (assignments, flags, status) in cases {
        let [alone, shared] =
            [1, 3].map(|ranks| run(&desk, ranks, "out", assignments, &[flags, &["--quiet"]].concat()));
        one_error(&shared, status, &[]);
        assert_eq!(alone.messages, shared.messages);
    }
}

#[test]
fn ranks_that_see_different_things_are_refused() {
    let desk = Desk::new(SMALL);
    desk.put("same/scene.yaml", SMALL);
    desk.put("other/scene.yaml", SMALL.replace("0.7", "0.8"));
    desk.put("empty/note", "");
    let cases = [
        ("same", "the ranks cannot share out/scene"),
        ("other", "different scenes"),
        ("empty", "on rank 1:"),
    ];
    for (folder, phrase) in cases {
        let (mut command, rank) = (launcher(&desk), [COMMAND, "run", "scene.yaml", "--overwrite"]);
        command
            .args(["-n", "1"])
            .args(rank)
            .args([":", "-n", "1", "-wdir"])
            .arg(desk.path(folder))
            .args(rank);
        one_error(&outcome(command.output().unwrap()), 2, &[phrase]);
    }
}

#[test]
fn a_launcher_of_another_mpi_is_refused() {
    let desk = Desk::new(SMALL);
    let mut command = desk.command(&["run", "scene.yaml"]);
    command.envs([("OMPI_COMM_WORLD_RANK", "0"), ("OMPI_COMM_WORLD_SIZE", "4"), ("UCX_TLS", "self,sm")]);
    one_error(&outcome(command.output().unwrap()), 2, &["4 processes", "does not belong to MPICH"]);
    assert!(!desk.path("out").exists());
}
