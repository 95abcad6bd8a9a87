//! Runs that would mislead say so.

use soundwake_tests::{Columns, Run, difference, peak};

use crate::{Desk, SMALL};

#[test]
fn run_check_and_the_summary_all_warn() {
    for (case, phrase) in [
        ("far_field_cut_short", "cut short"),
        ("probe_aliases", "sample too slowly"),
        ("probe_in_body", "the probe `i2` lies inside"),
        ("source_in_body", "the source lies inside"),
        ("source_on_soft_side", "lies on a soft side"),
    ] {
        let desk = Desk::of_case(case);
        desk.call(&["check", "scene.yaml"]).expect(0, &[phrase]);
        desk.run(&[]).expect(0, &[phrase]);
        assert!(desk.text("out/scene/summary.json").contains(phrase), "{case}");
    }
}

#[test]
fn a_probe_that_is_overtaken_is_named_in_the_report_as_text() {
    let desk = Desk::new(SMALL);
    let sets = ["--set", "outputs.0.points={<b>: [-0.6, 0]}", "--set", "outputs.2={type: report, size: 32}"];
    desk.run(&sets).expect(0, &["lies inside the body `0` from t = 0.22"]);
    assert!(desk.text("out/scene/report.html").contains("the probe `&lt;b&gt;` lies inside"));
    assert!(Run::new(SMALL, &[]).summary.warnings.is_empty());
}

#[test]
fn the_run_finds_a_pulse_that_lingers() {
    let warnings = |sides: &str| {
        let spectrum = "outputs=[{type: spectrum, frequencies: [6]}]";
        Run::new(
            SMALL,
            &[
                spectrum,
                sides,
                "time.end=1.5",
                "obstacles=[]",
                "sources.0.signal={type: ricker, frequency: 4}",
            ],
        )
        .summary
        .warnings
    };
    assert!(warnings("domain.pml.thickness=0").concat().contains("at the end the sound still had"));
    assert_eq!(warnings("domain.pml.thickness=2"), [""; 0]);
}

#[test]
fn the_scattered_pressure_leaves_out_point_sources() {
    let desk = Desk::of_case("scattered_point_source");
    desk.run(&[]).expect(0, &[]);
    assert!((peak(&Columns::read(&desk.path("out/scene/probes.csv")).get("a")) / 0.0335 - 1.0).abs() < 0.01);

    let moving = "sources=[{type: point, position: [-2, 0], amplitude: 3, motion: {type: linear, velocity: [3, 0]}, signal: {type: ricker, frequency: 4}}]";
    let common = [moving, "obstacles=[]", "medium.density=5", "time.end=0.8", "grid.spacing=0.04"];
    let [total, scattered] = ["total", "scattered"].map(|which| {
        Run::new(SMALL, &[&common[..], &[&format!("outputs.0.pressure={which}")]].concat()).probes().values()
    });
    assert!(peak(&scattered) < 0.02 * peak(&difference(&total, &scattered)));
    Desk::new(SMALL).run(&["--set", "outputs.0.pressure=scattered"]).expect(0, &["still holds direct sound"]);
}

#[test]
fn probes_may_take_the_name_of_an_output_that_the_scene_lacks() {
    let desk = Desk::of_case("probes_named_far_field");
    for name in ["far_field", "energy"] {
        desk.run(&["--overwrite", "--set", &format!("outputs.1.name={name}")]).expect(0, &[]);
        assert!(desk.text("out/scene/report.html").contains(&format!("1 of 1 in {name}.csv")));
    }
}

#[test]
fn a_scattered_probe_on_a_point_source_is_warned_of() {
    let (desk, source) = (
        Desk::new(SMALL),
        "sources.0={type: point, position: [-1, 1.4], signal: {type: ricker, frequency: 3}}",
    );
    let check =
        |pressure: &str| desk.call(&["check", "scene.yaml", "--set", source, "--set", pressure]).messages;
    assert!(check("outputs.0.pressure=scattered").contains("`a` is within 2 cells"));
    assert!(!check("outputs.0.pressure=total").contains("within 2 cells"));
}
