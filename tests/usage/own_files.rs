//! What is the user's stays: their files, their terminal and their memory limit.

use crate::{Desk, SMALL};

#[test]
fn a_file_that_looks_unfinished_stays() {
    let desk = Desk::new(SMALL);
    desk.put("out/scene/probes.csv.partial", "mine");
    desk.run(&[]).expect(0, &[]);
    desk.run(&["--overwrite"]).expect(0, &[]);
    assert_eq!(desk.text("out/scene/probes.csv.partial"), "mine");
}

#[test]
fn a_file_under_a_stale_list_stays() {
    let desk = Desk::new(SMALL);
    desk.run(&[]).expect(0, &[]);
    desk.put("out/scene/scene.yaml", SMALL);
    desk.run(&["--overwrite"]).expect(2, &["scene.yaml is in the way"]);
    desk.run(&["--resume", "--set", "time.end=0.4"]).expect(0, &[]);
    assert_eq!(desk.text("out/scene/scene.yaml"), SMALL);

    std::fs::remove_file(desk.path("out/scene/scene.yaml")).unwrap();
    desk.put("out/scene/energy.csv", "mine");
    desk.run(&["--overwrite", "--set", "outputs=[]"]).expect(0, &[]);
    assert_eq!(desk.text("out/scene/energy.csv"), "mine");
}

#[cfg(unix)]
#[test]
fn the_targets_of_links_stay() {
    for (name, target) in
        [("probes.csv", "kept/00000.vti"), ("fields", "kept"), (".soundwake", "kept/00000.vti")]
    {
        let desk = Desk::new(SMALL);
        desk.run(&[]).expect(0, &[]);
        desk.put("kept/00000.vti", "mine");
        std::fs::rename(desk.path(&format!("out/scene/{name}")), desk.path("moved")).unwrap();
        std::os::unix::fs::symlink(desk.path(target), desk.path(&format!("out/scene/{name}"))).unwrap();
        desk.run(&["--overwrite"]).expect(2, &["in the way"]);
        assert_ne!(desk.run(&["--resume"]).status, 0, "{name}");
        assert_eq!(desk.text("kept/00000.vti"), "mine");
    }
}

#[cfg(target_os = "linux")]
fn in_shell(desk: &Desk, script: &str) -> String {
    let mut shell = std::process::Command::new("bash");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_soundwake-under-test")]).current_dir(desk.path(""));
    String::from_utf8(shell.output().unwrap().stdout).unwrap()
}

#[cfg(target_os = "linux")]
#[test]
fn a_hangup_stops_a_run_unless_it_is_under_nohup() {
    for (start, status) in [("nohup", "0\n"), ("env --default-signal=HUP", "130\n")] {
        let script = format!(
            "{start} \"$0\" run scene.yaml --set time.end=20 --set obstacles=[] --set outputs.2.every=20 >log 2>&1 &
             while kill -0 $! && [ ! -e out/scene/probes.csv ]; do sleep 0.01; done; kill -HUP $!; wait $!; echo $?"
        );
        assert_eq!(in_shell(&Desk::new(SMALL), &script), status);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_beyond_ulimit_is_refused() {
    let many = format!("outputs=[{{type: spectrum, frequencies: {:?}}}]", [3; 200]);
    for (spacing, outputs) in [(0.001, "outputs=[]"), (0.01, &many)] {
        let script = format!(
            "ulimit -v 1024000; \"$0\" run scene.yaml --threads 2 --set grid.spacing={spacing} --set '{outputs}' 2>&1; echo $?"
        );
        let printed = in_shell(&Desk::new(SMALL), &script);
        assert!(printed.contains("GB of memory") && printed.ends_with("\n2\n"), "{printed}");
    }
}
