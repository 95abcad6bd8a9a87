//! A bad scene gets exit status 2, a message with the place, the cause and the cure, and no files.

use crate::{Desk, SMALL};

#[track_caller]
fn refused(desk: &Desk, arguments: &[&str], phrases: &[&str]) {
    desk.run(arguments).expect(2, phrases).expect(2, &["help: "]);
    assert!(!desk.path("out").exists());
}

#[test]
fn faults_in_the_file_are_shown_where_they_are() {
    let cases: [(&str, &str, &[&str]); 16] = [
        (
            "radius: 0.7",
            "raduis: 0.7",
            &["scene.yaml:10:27", "obstacles.0.shape.raduis", "did you mean `radius`"],
        ),
        ("type: circle", "type: cirlce", &["scene.yaml:10:13", "did you mean `circle`"]),
        ("obstacles:", "obstacle:", &["scene.yaml:9:1", "did you mean `obstacles`"]),
        ("frequency: 3, ", "", &["scene.yaml:15:", "sources.0.signal", "`frequency` is missing"]),
        ("radius: 0.7", "radius: -1", &["radius", "above 0"]),
        ("radius: 0.7", "radius: .nan", &["radius", "finite"]),
        ("spacing: 0.1", "spacing: .inf", &["scene.yaml:7:8", "finite"]),
        ("x: [-3.0, 3.0]", "x: [3.0, -3.0]", &["domain.x", "lower end first"]),
        ("end: 0.3", "end: 0.3, step: 0.0069", &["time.step", "unstable", "the limit here is 0.006"]),
        ("[-2.0, 0.0]}\n", "[-6.0, 8.0]}\n", &["obstacles.0.motion", "speed of sound"]),
        ("[-2.0, 0.0]}\n", "[0.0, 5.0]}\n", &["obstacles.0", "PML", "t = 0.22"]),
        ("a: [-1.0, 1.5]", "a: [-1.0, 3.5]", &["outputs.0.points.a", "outside the domain"]),
        ("[0.5, 0.0]", "[0,5, 1,5]", &["scene.yaml:11:5", "decimals with a point"]),
        ("time: {end: 0.3}", "time: {end: 0.3}\ntime: {end: 1}", &["scene.yaml:9:1", "`time` is repeated"]),
        ("  y: [", "\ty: [", &["scene.yaml:5:1", "tab"]),
        ("version: 1", "version: 2", &["version 1"]),
    ];
    for (good, bad, phrases) in cases {
        assert!(SMALL.contains(good));
        refused(&Desk::new(SMALL.replacen(good, bad, 1)), &[], phrases);
    }
}

#[test]
fn faults_in_an_assignment_name_it() {
    let cases: [(&str, &[&str]); 16] = [
        ("grid.spacng=0.2", &["--set grid.spacng=0.2", "did you mean `spacing`"]),
        ("gird.spacing=0.2", &["--set gird.spacing=0.2", "did you mean `grid`"]),
        ("obstacles.3.position=[0, 0]", &["has 1 items"]),
        ("grid.spacing", &["KEY=VALUE"]),
        ("time.scheme=implict", &["did you mean `implicit`"]),
        ("grid.spacing=1e-9", &["cells", "GB of memory"]),
        ("outputs.2.every=1e-12", &["3e11 records"]),
        ("time.end=1e9", &["steps", "limit"]),
        ("grid.refinement={levels: 2, ratio: 3}", &["2 or 4"]),
        ("grid.refinement={levels: 12, boxes: [{x: [-3, 3], y: [-3, 3]}]}", &["GB of memory"]),
        ("obstacles.0.motion={type: rotation, angular_velocity: 15}", &["speed of sound"]),
        (
            "obstacles.0.motion={type: formula, x: '0.1 * sin(60 * t) * (t / 0.3)^8 * 4'}",
            &["speed of sound", "t = 0.2"],
        ),
        ("obstacles.0.motion={type: oscillation, amplitude: [0, 1.2], frequency: 1}", &["PML"]),
        ("sources.0.rides=hull", &["no obstacle", "`hull`"]),
        ("sources.0.signal={type: formula, value: 'sqrt(t - 1)'}", &["not finite"]),
        ("outputs.3={type: energy, every: 1}", &["two outputs would write `energy.csv`"]),
    ];
    for (assignment, phrases) in cases {
        refused(&Desk::new(SMALL), &["--set", assignment], phrases);
    }
}

#[test]
fn faults_in_a_table_name_its_file_and_line() {
    let polygon = "obstacles.0.shape={type: polygon, file: data.csv}";
    let path = "obstacles.0.motion={type: waypoints, file: data.csv}";
    let cases: [(&str, &str, &[&str]); 9] = [
        (polygon, "x,y\n0,0\n1,1\n1,0\n0,1\n", &["data.csv, line 2", "crosses", "line 4"]),
        (polygon, "0,0\n0.5,0.5\n1,1\n", &["data.csv, line 1", "overlaps"]),
        (polygon, "0,0\n1,1\n0,0\n", &["data.csv, line 1", "only 2"]),
        (polygon, "0,0\n\n1,abc\n0,1\n", &["data.csv, line 3", "`abc`"]),
        (polygon, "0,0\n#N/A,0\n1,1\n0,1\n", &["data.csv, line 2", "`#N/A`"]),
        (polygon, "O,0\n1,0\n1,1\n0,1\n", &["data.csv, line 1", "`O`"]),
        (polygon, "0,0\n1,0,5\n0,1\n", &["data.csv, line 2", "semicolons"]),
        (path, "0,0,0\n0.2,0,0\n0.1,0,0\n", &["data.csv, line 3", "does not come after"]),
        (path, "0,0,0\n0.2,0,0\n", &["data.csv, line 2", "spans"]),
    ];
    for (assignment, table, phrases) in cases {
        let desk = Desk::new(SMALL);
        desk.put("data.csv", table);
        refused(&desk, &["--set", assignment], phrases);
    }
}

#[test]
fn oversized_files_are_refused() {
    let aliases: String =
        (1..12).map(|n| format!("  a{n}: &a{n} [{}]\n", format!("*a{}, ", n - 1).repeat(9))).collect();
    refused(&Desk::new(format!("{SMALL}definitions:\n  a0: &a0 [1]\n{aliases}")), &[], &["aliases"]);
    refused(&Desk::new(format!("{SMALL}definitions: {}", "[".repeat(100_000))), &[], &["nested"]);
    refused(&Desk::new(format!("{SMALL}#{}", "x".repeat(5_000_000))), &[], &["limit of 4 MB"]);
}

#[test]
fn doubtful_scenes_run_with_a_warning() {
    let cases = [
        ("obstacles.0.interface_width=0.1", "only 1 cells wide"),
        ("obstacles.0.shape={type: box, size: [1.5, 0.1]}", "thinner than the interface"),
    ];
    for (assignment, phrase) in cases {
        Desk::new(SMALL).run(&["--quiet", "--set", assignment]).expect(0, &["warning: ", phrase]);
    }
    let corners_are_not_thin =
        Desk::new(SMALL).run(&["--quiet", "--set", "obstacles.0.shape={type: box, size: [1, 1]}"]);
    assert_eq!(corners_are_not_thin.expect(0, &[]).messages, "");
}
