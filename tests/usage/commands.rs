//! The commands around `run`, and the outputs that people look at.

use std::io::Cursor;

use ndarray::{Array1, Array2};
use soundwake_tests::{Columns, error, peak, reference_scene};

use crate::{Desk, SMALL};

#[test]
fn check_describes_the_run_and_writes_nothing() {
    let desk = Desk::new(SMALL);
    let printed = desk.call(&["check", "scene.yaml"]).printed;
    // The Ricker pulse reaches 6 cycles per unit time, and the echo at Mach 0.2 is 0.8/1.2 as long.
    for phrase in
        ["6,400", "11.1 cells per shortest wavelength", "3 cells across", "memory", "disk", "run time"]
    {
        assert!(printed.contains(phrase), "{phrase}: {printed}");
    }
    assert!(!desk.path("out").exists());
    desk.call(&["check", "scene.yaml", "--set", "sources.0.signal.frequency=9"])
        .expect(0, &["under-resolved", "3.7 cells"]);
    desk.run(&["--quiet", "--set", "sources.0.signal={type: formula, value: sin(100 * t)}"])
        .expect(0, &["under-resolved"]);
}

#[test]
fn a_plot_replaces_only_an_earlier_plot() {
    let desk = Desk::new(SMALL);
    for _ in 0..2 {
        desk.call(&["check", "scene.yaml", "--plot", "layout.png"]).expect(0, &["Drew layout.png"]);
    }
    desk.put("photo.png", "mine");
    desk.call(&["check", "scene.yaml", "--plot", "photo.png"]).expect(2, &["did not draw it"]);
    assert_eq!(desk.text("photo.png"), "mine");
}

#[test]
fn new_writes_shipped_scenes_and_never_overwrites() {
    let desk = Desk::new("mine");
    desk.call(&["new"]).expect(2, &["scene.yaml exists"]);
    assert_eq!(desk.text("scene.yaml"), "mine");
    assert!(desk.call(&["new", "--list"]).printed.contains("paper/ship_hard_high"));
    desk.call(&["new", "a.yaml", "--from", "paper/pulse_circle"]).expect(0, &[]);
    assert!(desk.text("a.yaml").contains("first experiment"));
    desk.call(&["new", "b.yaml", "--from", "propellor"]).expect(2, &["did you mean `propeller`"]);
    assert!(desk.call(&["completions", "bash"]).printed.contains("--overwrite"));
}

#[test]
fn converge_finds_the_order_and_the_true_error() {
    let outcome = Desk::new(reference_scene("circle_hard")).call(&[
        "converge",
        "scene.yaml",
        "--set",
        "grid.spacing=0.1",
    ]);
    let finest: Vec<f64> = outcome
        .expect(0, &[])
        .printed
        .lines()
        .nth(3)
        .unwrap()
        .split_whitespace()
        .map(|cell| cell.parse().unwrap())
        .collect();
    let truth = soundwake_tests::Run::new(&reference_scene("circle_hard"), &[]).error_against("circle_hard");
    assert!(
        (finest[2] - 2.0).abs() < 0.1 && (finest[3] / truth - 1.0).abs() < 0.2,
        "{finest:?} against {truth}"
    );
}

#[test]
fn arrays_and_sound_files_hold_the_traces() {
    let desk = Desk::new(SMALL);
    desk.run(&[
        "--set",
        "outputs.0.wav=true",
        "--set",
        "outputs.0.points.a=[-1.05, 0.95]",
        "--set",
        "outputs.2={type: npy, every: 0.1}",
    ])
    .expect(0, &[]);
    let trace = Columns::read(&desk.path("out/scene/probes.csv")).get("a");
    let heard: Vec<f64> = hound::WavReader::open(desk.path("out/scene/probes_wav/1.wav"))
        .unwrap()
        .samples::<i16>()
        .step_by(441)
        .map(|sample| f64::from(sample.unwrap()))
        .collect();
    assert!(
        error(&heard.iter().map(|sample| sample / peak(&heard) * peak(&trace)).collect::<Vec<_>>(), &trace)
            < 1e-3
    );
    let [x, y, time] = ["x", "y", "time"].map(|name| {
        ndarray_npy::read_npy::<_, Array1<f64>>(desk.path(&format!("out/scene/arrays/{name}.npy"))).unwrap()
    });
    let pressure: Array2<f64> =
        ndarray_npy::read_npy(desk.path("out/scene/arrays/pressure_00002.npy")).unwrap();
    assert!((x[19] + 1.05).abs() < 1e-12 && (y[39] - 0.95).abs() < 1e-12 && time[2] == 0.2);
    assert!(
        (pressure[[39, 19]] - trace[20]).abs() < 1e-2 * peak(&trace) && trace[20].abs() > 0.1 * peak(&trace)
    );
}

#[test]
fn pictures_show_the_sign_the_body_and_one_scale() {
    let desk = Desk::new(SMALL);
    let pulses = "initial=[{type: gaussian, position: [-2, 2], variance: 0.1}, {type: gaussian, position: [2, -2], variance: 0.1, amplitude: -1}]";
    desk.run(&[
        "--set",
        pulses,
        "--set",
        "outputs=[{type: png, every: 0.1, size: 120}, {type: animation, every: 0.1, size: 120}]",
    ])
    .expect(0, &[]);
    let picture = |number: u32| {
        let mut decoder = png::Decoder::new(Cursor::new(
            std::fs::read(desk.path(&format!("out/scene/pictures/{number:05}.png"))).unwrap(),
        ));
        decoder.set_transformations(png::Transformations::EXPAND);
        let mut reader = decoder.read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        let info = reader.next_frame(&mut pixels).unwrap();
        ndarray::Array3::from_shape_vec((info.height as usize, info.width as usize, 3), pixels).unwrap()
    };
    let (first, last) = (picture(0), picture(3));
    let colour = |x: f64, y: f64| {
        [0, 1, 2]
            .map(|channel| first[[24 + (60.0 - 20.0 * y) as usize, 64 + (60.0 + 20.0 * x) as usize, channel]])
    };
    assert!(
        colour(-2.0, 2.0)[0] > colour(-2.0, 2.0)[2] + 50 && colour(2.0, -2.0)[2] > colour(2.0, -2.0)[0] + 50
    );
    assert_eq!(colour(0.5, 0.0), [150; 3]);
    let bar = |picture: &ndarray::Array3<u8>| {
        picture
            .indexed_iter()
            .filter(|(place, _)| place.1 > 190 && place.0 >= 24)
            .map(|(_, value)| *value)
            .collect::<Vec<_>>()
    };
    assert!(first != last && bar(&first) == bar(&last));
    let film = gif::DecodeOptions::new()
        .read_info(std::fs::File::open(desk.path("out/scene/animation.gif")).unwrap())
        .unwrap();
    assert_eq!(film.into_iter().map(Result::unwrap).count(), 4);
}

#[test]
fn the_report_stands_alone_and_keeps_names_as_text() {
    let desk = Desk::new(SMALL);
    let names = [
        "--set",
        "outputs.0.points={'<script>&': [0, 2]}",
        "--set",
        "obstacles.0.name=</pre><script>",
        "--set",
        "obstacles.0.motion=null",
    ];
    let outputs = [
        "--set",
        "outputs.2={type: report, size: 64, spectrogram: '<script>&'}",
        "--set",
        "outputs.3={type: far_field, frequencies: [3]}",
    ];
    let near = [
        "--set",
        "sources.0.position=[-1, 0]",
        "--set",
        "obstacles.0.interface_width=0.2",
        "--set",
        "sources.0.variance=0.02",
    ];
    desk.run(&[&names[..], &outputs, &near].concat()).expect(0, &["report.html in a browser"]);
    let page = desk.text("out/scene/report.html");
    for part in [
        "<title>scene</title>",
        "data:image/png",
        "<h2>Probes",
        "<h2>Spectrogram of &lt;script&gt;&amp;",
        "<h2>Far field",
        "<h2>Energy ledger",
        "timings",
        "interface_width",
    ] {
        assert!(page.contains(part), "{part}");
    }
    assert_eq!(page.matches("<script").count(), page.matches("</script>").count());
    assert_eq!(page.matches("<script>").count(), 1);
    assert_eq!(page.matches("src=\"").count(), page.matches("src=\"data:").count());
    desk.run(&["--overwrite", "--set", "outputs.3={type: far_field, frequencies: [3], radius: 1}"])
        .expect(2, &["nothing that moves may cross it"]);
    desk.run(&["--overwrite", "--set", "outputs.3={type: report, spectrogram: b}"])
        .expect(2, &["no probe is named `b`"]);
}
