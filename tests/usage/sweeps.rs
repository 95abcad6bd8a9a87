//! `soundwake sweep`.

use std::sync::atomic::{AtomicU32, Ordering};

use soundwake::{Status, Sweep};

use crate::{Desk, Outcome, SMALL};

const RADII: &str = "obstacles.0.shape.radius=[0.5, 0.6]";

fn sweep(desk: &Desk, arguments: &[&str]) -> Outcome {
    desk.call(&[&["sweep", "scene.yaml", "--out", "out"], arguments].concat())
}

fn column(desk: &Desk, title: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_path(desk.path("out/sweep.csv")).unwrap();
    let place = reader.headers().unwrap().iter().position(|own| own == title).unwrap();
    reader.records().map(|row| row.unwrap()[place].into()).collect()
}

#[test]
fn every_combination_is_run_once_and_equals_a_run_of_its_own() {
    let desk = Desk::new(SMALL);
    let names = "obstacles.0.name=['=1+1', ../up]";
    sweep(&desk, &["--vary", RADII, "--vary", names]).expect(0, &["4 of 4", "sweep.html in a browser"]);
    assert_eq!(column(&desk, "obstacles.0.shape.radius"), ["0.5", "0.5", "0.6", "0.6"]);
    assert_eq!(column(&desk, "obstacles.0.name")[..2], ["'=1+1", "../up"]);
    desk.run(&["--out", "own", "--set", "obstacles.0.shape.radius=0.6"]).expect(0, &[]);
    let last = column(&desk, "run").remove(3);
    assert_eq!(desk.text(&format!("out/{last}/probes.csv")), desk.text("own/probes.csv"));
    let peak = soundwake_tests::peak(&soundwake_tests::Columns::read(&desk.path("own/probes.csv")).get("a"));
    assert_eq!(column(&desk, "a_peak")[3].parse(), Ok(peak));

    let seconds = column(&desk, "seconds");
    let more = sweep(&desk, &["--vary", "obstacles.0.shape.radius=[0.4, 0.5, 0.6]", "--vary", names]);
    assert_eq!(more.expect(0, &[]).messages.matches("was done before").count(), 4);
    assert_eq!(
        (&column(&desk, "seconds")[2..], column(&desk, "status")),
        (&seconds[..], vec!["done".into(); 6])
    );
}

#[test]
fn nothing_starts_if_one_run_is_wrong() {
    let desk = Desk::new(SMALL);
    let cases: [(&[&str], &str); 6] = [
        (&["obstacles.0.shape.radius=[0.5, 2.9]"], "in the run with radius=2.9"),
        (&["grid.spacing=0.1"], "not a list"),
        (&["grid.spacing=[0.1, 0.1]"], "given twice"),
        (&["grid.spacings=[0.1]"], "did you mean"),
        (&[RADII, RADII], "would undo"),
        (&[RADII, "obstacles.0.shape=[circle]"], "would undo"),
    ];
    for (variations, phrase) in cases {
        sweep(&desk, &variations.iter().flat_map(|variation| ["--vary", variation]).collect::<Vec<_>>())
            .expect(2, &[phrase]);
        assert!(!desk.path("out").exists());
    }
}

#[test]
fn a_failed_run_is_reported_and_the_others_finish() {
    let desk = Desk::new(SMALL);
    let implicit = ["--set", "time={end: 0.3, scheme: implicit, step: 0.03}", "--quiet"];
    for _ in 0..2 {
        sweep(&desk, &[&implicit[..], &["--vary", "time.solver.max_iterations=[1, 900]"]].concat())
            .expect(1, &["did not converge", "1 of 2 runs failed"]);
        assert_eq!(column(&desk, "status"), ["failed", "done"]);
        assert!(column(&desk, "message")[0].contains("did not converge"));
    }
}

#[test]
fn other_results_and_the_users_files_are_not_replaced_unasked() {
    let desk = Desk::new(SMALL);
    desk.put("signal.csv", "0,0\n0.1,1\n0.2,0\n");
    let usual = ["--vary", RADII, "--set", "sources.0.signal={type: samples, file: signal.csv}"];
    sweep(&desk, &usual).expect(0, &[]);
    sweep(&desk, &[&usual[..], &["--set", "time.end=0.2"]].concat())
        .expect(2, &["another scene", "--overwrite"]);
    desk.put("signal.csv", "0,0\n0.1,2\n0.2,0\n");
    sweep(&desk, &usual).expect(2, &["other data files"]);
    sweep(&desk, &[&usual[..], &["--overwrite"]].concat()).expect(0, &["radius=0.5 is done"]);
    desk.put("out/sweep.csv", "my notes");
    sweep(&desk, &usual).expect(2, &["did not write"]);
    assert_eq!(desk.text("out/sweep.csv"), "my notes");
}

#[test]
fn an_interrupted_sweep_goes_on_from_its_checkpoints() {
    let (desk, asked) = (Desk::new(SMALL), AtomicU32::new(0));
    let mut first = Sweep::load(desk.path("scene.yaml")).unwrap().threads(1);
    first.vary(RADII).unwrap();
    let runs = first.stop_when(|| asked.fetch_add(1, Ordering::Relaxed) > 20).run(desk.path("out")).unwrap();
    assert!(
        runs.iter().any(|run| run.status == Status::Interrupted)
            && runs.iter().any(|run| run.status == Status::Waiting)
    );
    let name = &runs.iter().find(|run| run.status == Status::Interrupted).unwrap().name;
    let first_frame = || {
        desk.path(&format!("out/{name}/fields"))
            .read_dir()
            .unwrap()
            .map(|file| file.unwrap().metadata().unwrap().modified().unwrap())
            .min()
    };
    let before = first_frame();
    sweep(&desk, &["--vary", RADII]).expect(0, &[]);
    desk.run(&["--out", "own", "--set", &format!("obstacles.0.shape.{name}")]).expect(0, &[]);
    assert_eq!(
        (desk.text(&format!("out/{name}/probes.csv")), first_frame()),
        (desk.text("own/probes.csv"), before)
    );
}
