//! What needs no MPI: the plan for a cluster, and a launcher round a build that has none.

use crate::{Desk, SMALL};

/// The number that follows `start` in the line of `check` that has this label.
fn figure(printed: &str, label: &str, start: &str) -> f64 {
    let line = printed.lines().find(|line| line.starts_with(label)).unwrap();
    line.split(start).nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn check_shares_out_a_moving_refined_body_without_making_its_cells() {
    let desk = Desk::new(
        std::fs::read(soundwake_tests::in_repository("benches/scenes/billion_cells.yaml")).unwrap(),
    );
    let plan = |ranks: &str| {
        let smaller = ["--set", "grid.spacing=0.18", "--set", "obstacles.0.shape.semi_axes=[10, 3, 3]"];
        let outcome = desk.call(&[&["check", "scene.yaml", "--ranks", ranks], &smaller[..]].concat());
        outcome.expect(0, &[]).printed.clone()
    };
    let (few, many) = (plan("32"), plan("128"));
    for printed in [&few, &many] {
        assert!((1.0..1.15).contains(&figure(printed, "balance", "has ")), "{printed}");
        assert!(printed.contains("not measured") && printed.contains("MB of memory"), "{printed}");
    }
    // Every rank has the body's table of distances, and only the rest is shared.
    let tables = figure(&few, "per rank", "of which ");
    assert!(tables > 50.0 && tables == figure(&many, "per rank", "of which "), "{few}{many}");
    let [of_few, of_many] = [&few, &many].map(|printed| figure(printed, "per rank", "about ") - tables);
    assert!((2.5..4.0).contains(&(of_few / of_many)), "{few}{many}");
    assert!(!desk.path("out").exists());
}

#[test]
fn check_shows_that_a_small_scene_cannot_use_many_ranks() {
    let desk = Desk::new(SMALL);
    let outcome = desk.call(&["check", "scene.yaml", "--ranks", "500"]);
    assert!(figure(&outcome.expect(0, &[]).printed, "balance", "has ") > 10.0);
    desk.call(&["check", "scene.yaml", "--ranks", "0"]).expect(2, &["--ranks"]);
}

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_refuses_to_run_as_one_of_several() {
    let desk = Desk::new(SMALL);
    let call = |action: &str, variables: &[(&str, &str)]| {
        let output = desk.command(&[action, "scene.yaml"]).envs(variables.iter().copied()).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
    };
    let launchers = [
        ["PMI_RANK", "PMI_SIZE"],
        ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
        ["SLURM_PROCID", "SLURM_STEP_NUM_TASKS"],
    ];
    for [rank, count] in launchers {
        let (status, messages) = call("run", &[(rank, "0"), (count, "3")]);
        assert!(
            status == 2 && messages.contains("3 processes") && messages.contains("--features mpi"),
            "{messages}"
        );
    }
    assert_eq!(call("run", &[("PMI_RANK", "1"), ("PMI_SIZE", "3")]), (2, String::new()));
    assert!(call("converge", &[("PMI_RANK", "0"), ("PMI_SIZE", "3")]).1.contains("only `run`"));
    assert!(!desk.path("out").exists());

    let alone: [&[(&str, &str)]; 3] = [
        &[("PMI_RANK", "0"), ("PMI_SIZE", "1")],
        // A batch script has these without any launcher.
        &[("SLURM_PROCID", "0"), ("SLURM_NTASKS", "8")],
        &[("PMI_RANK", "2"), ("PMI_SIZE", "3"), ("SOUNDWAKE_ALONE", "1")],
    ];
    for variables in alone {
        let (status, messages) = call("run", variables);
        assert!(status == 0 && messages.contains("Done in"), "{messages}");
        std::fs::remove_dir_all(desk.path("out")).unwrap();
    }
}
