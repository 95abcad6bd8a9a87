//! What a run leaves in its folder.

use soundwake_tests::Columns;

use crate::{Desk, SMALL};

#[test]
fn a_run_writes_the_fixed_files_and_says_what_to_open() {
    let desk = Desk::new(SMALL);
    let outcome = desk.run(&["--threads", "2"]);
    assert_eq!(outcome.expect(0, &[]).printed, "");
    assert!(outcome.messages.lines().last().unwrap().contains("fields.pvd in ParaView"));
    let times: Vec<f64> = (0..=30).map(|row| f64::from(row) / 100.0).collect();
    let [probes, ledger] =
        ["probes", "energy"].map(|name| Columns::read(&desk.path(&format!("out/scene/{name}.csv"))));
    assert_eq!((probes.get("time"), ledger.get("time")), (times.clone(), times));
    let titles = "time energy physical_energy energy_level0 physical_energy_level0 dissipated source_work motion_work pml_work regrid_change residual";
    assert_eq!(ledger.titles.join(" "), titles);
    assert_eq!(desk.text("out/scene/fields.pvd").matches("<DataSet").count(), 4);
    let summary: serde_json::Value = serde_json::from_str(&desk.text("out/scene/summary.json")).unwrap();
    assert_eq!(summary["cell_updates"].as_u64(), summary["steps"].as_u64().map(|steps| steps * 80 * 80));
    assert!(
        summary["threads"] == 2
            && summary["seconds"]["total"].as_f64() > summary["seconds"]["solve"].as_f64()
    );
}

#[test]
fn the_recorded_scene_repeats_the_run_from_anywhere() {
    let desk = Desk::new(SMALL);
    desk.put("hull.csv", "0,-0.6\n0.7,0.5\n-0.7,0.5\n");
    let assignments =
        ["--set", "obstacles.0.shape={type: polygon, file: hull.csv}", "--set", "grid.refinement.levels=1"];
    desk.run(&assignments).expect(0, &[]);
    let recorded = desk.text("out/scene/scene.yaml");
    for default in ["step:", "interface_width:", "relaxation:", "strength:", "threshold:", "buffer:"] {
        assert!(recorded.contains(default), "{default}");
    }
    desk.call(&["run", "out/scene/scene.yaml", "--out", "again"]).expect(0, &[]);
    for name in ["probes.csv", "energy.csv", "scene.yaml"] {
        assert_eq!(desk.text(&format!("out/scene/{name}")), desk.text(&format!("again/{name}")));
    }
}

#[test]
fn overwriting_needs_the_flag_and_spares_the_users_files() {
    let desk = Desk::new(SMALL);
    desk.run(&[]).expect(0, &[]);
    desk.put("out/scene/notes.txt", "mine");
    desk.put("out/scene/fields/picture.png", "mine");
    desk.run(&[]).expect(2, &["earlier results", "--overwrite"]);
    desk.run(&["--overwrite", "--set", "time.end=0.1"]).expect(0, &[]);
    assert!(
        desk.path("out/scene/fields/00001.vti").exists() && !desk.path("out/scene/fields/00002.vti").exists()
    );
    assert_eq!(desk.text("out/scene/notes.txt") + &desk.text("out/scene/fields/picture.png"), "minemine");

    desk.run(&["--out", ".", "--overwrite"]).expect(2, &["scene.yaml is in the way"]);
    assert_eq!(desk.text("scene.yaml"), SMALL);
}

#[test]
fn a_frame_that_cannot_be_written_stops_the_run_and_is_not_listed() {
    // The last frame's failure is heard of only after the last step.
    for (threads, frame) in [("1", 2), ("2", 2), ("2", 3)] {
        let (desk, name) = (Desk::new(SMALL), format!("fields/0000{frame}.vti"));
        desk.put(&format!("out/scene/{name}"), "mine");
        desk.run(&["--threads", threads]).expect(1, &["cannot write", &name, "did not write"]);
        assert_eq!(desk.text(&format!("out/scene/{name}")), "mine");
        assert_eq!(desk.text("out/scene/fields.pvd").matches("<DataSet").count(), frame);
        assert!(desk.text("out/scene/summary.json").contains("\"completed\": false"));
    }
}

#[test]
fn a_non_finite_field_stops_the_run_and_leaves_readable_results() {
    for scheme in ["time.scheme=explicit", "time.scheme=implicit"] {
        let desk = Desk::new(SMALL);
        let runaway = "sources.0.signal={type: formula, value: exp(2000 * t)}";
        desk.run(&["--set", runaway, "--set", scheme]).expect(1, &["no longer finite at t = 0.1", "near (-"]);
        assert!(Columns::read(&desk.path("out/scene/probes.csv")).rows.len() > 10);
        assert!(Columns::read(&desk.path("out/scene/energy.csv")).rows.len() > 10);
        assert!(desk.text("out/scene/fields.pvd").trim_end().ends_with("</VTKFile>"));
    }
}

#[test]
fn a_solve_that_does_not_converge_is_an_error() {
    let arguments = ["--set", "time.scheme=implicit", "--set", "time.solver.max_iterations=1"];
    Desk::new(SMALL).run(&arguments).expect(1, &["did not converge", "max_iterations"]);
}

#[test]
fn names_stay_text() {
    let desk = Desk::new(SMALL);
    let points = r#"outputs.0.points={"a,b": [0, 2], 'say "hi"': [1, 2], "=1+1": [2, 2], "../<x>": [-1, 2]}"#;
    desk.run(&["--set", points]).expect(0, &[]);
    assert_eq!(
        Columns::read(&desk.path("out/scene/probes.csv")).titles,
        ["time", "a,b", "say \"hi\"", "'=1+1", "../<x>"]
    );
    desk.run(&["--overwrite", "--set", "outputs.0.name=../x"]).expect(2, &["cannot start a file name"]);
}

#[test]
fn plugins_are_listed_from_the_code() {
    let desk = Desk::new(SMALL);
    let listed = desk.call(&["plugins"]).printed;
    assert!(listed.contains("star (shape)") && listed.contains("sound_hard (boundary)"));
    let one = desk.call(&["plugins", "damped-sine"]).printed;
    assert!(one.contains("angular_frequency") && one.contains("default 0") && !one.contains("star"));
    desk.call(&["plugins", "rickr"]).expect(2, &["did you mean `ricker`"]);
}
