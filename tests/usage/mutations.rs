//! Seeded property tests: however a scene is damaged, the answer is a run or an error, never a panic.

use std::ops::ControlFlow;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use serde_json::Value;
use soundwake::{Scene, Simulation};

use crate::SMALL;

const RICH: &str = r#"{
    "medium": {"speed": 1, "density": 2},
    "domain": {"x": [-3, 3], "y": [-3, 3], "pml": {"thickness": 1, "strength": 9}, "sides": {"top": "soft"}},
    "grid": {"spacing": 0.25, "refinement": {"levels": 1, "ratio": 2, "interval": 2, "buffer": 1, "smoothing": 1,
        "sensors": [{"type": "pressure", "threshold": 0.01}, {"type": "pml", "level": 1}], "boxes": [{"x": [0, 1], "y": [0, 1], "level": 1}]}},
    "time": {"end": 0.5, "scheme": "implicit", "step": 0.05, "stop_when_quiet": 0.1},
    "media": [{"type": "slab", "y": [-3, -2], "speed": 1.5}],
    "obstacles": [{"shape": {"type": "polygon", "vertices": [[0, 0], [1, 0], [0, 1]]}, "position": [0, 0], "interface_width": 0.3,
        "motion": {"type": "waypoints", "points": [[0, 0, 0, 0], [1, 0.1, 0, 9]]}, "boundary": {"type": "impedance", "impedance": 2}}],
    "sources": [{"type": "array", "elements": {"from": [-2, -1], "to": [-2, 1], "count": 3}, "steer_degrees": 10,
        "signal": {"type": "chirp", "start_frequency": 0.1, "end_frequency": 0.3, "duration": 1}}],
    "initial": [{"type": "gaussian", "position": [1, 2], "variance": 0.2, "amplitude": 1}],
    "outputs": [{"type": "probes", "every": 0.05, "points": {"a": [1, 1]}, "wav": true}, {"type": "energy", "every": 0.1},
        {"type": "report", "size": 32, "range": 1, "spectrogram": "a", "window": 0.2}, {"type": "spectrum", "frequencies": [0.3], "from": 0}]
}"#;

const VALUES: [&str; 18] = [
    "0",
    "-1",
    "1",
    "2",
    "0.5",
    "1e-300",
    "1e-30",
    "1e30",
    "1e300",
    ".nan",
    "null",
    "[]",
    "{}",
    "[0, 0]",
    "[1e30, -1e30]",
    "true",
    "x",
    "4000000000",
];

fn paths(value: &Value, path: &str) -> Vec<String> {
    let children: Vec<(String, &Value)> = match value {
        Value::Object(map) => map.iter().map(|(key, child)| (key.clone(), child)).collect(),
        Value::Array(items) => {
            items.iter().enumerate().map(|(index, child)| (index.to_string(), child)).collect()
        }
        _ => Vec::new(),
    };
    children
        .into_iter()
        .flat_map(|(key, child)| {
            [vec![format!("{path}{key}")], paths(child, &format!("{path}{key}."))].concat()
        })
        .collect()
}

fn try_out(text: &str, assignments: &[String]) {
    match Scene::from_yaml(text, assignments) {
        Err(error) => assert!(error.to_string().contains("help: ") && !error.fault().cure.is_empty()),
        Ok(scene) => {
            let briefly = |clock: &soundwake::plugin::Clock| {
                if clock.step < 5 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            };
            let outcome =
                Simulation::new(scene).threads(1).on_step(briefly).run(tempfile::tempdir().unwrap());
            assert!(outcome.err().is_none_or(|error| error.to_string().contains("help: ")));
        }
    }
}

#[test]
fn the_scene_that_is_mutated_is_sound() {
    Simulation::new(Scene::from_yaml(RICH, [""; 0]).unwrap()).run(tempfile::tempdir().unwrap()).unwrap();
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000, rng_seed: RngSeed::Fixed(7), failure_persistence: None, max_shrink_iters: 0, ..Default::default()
    })]

    #[test]
    fn any_value_anywhere_is_run_or_refused(path in select(paths(&serde_json::from_str(RICH).unwrap(), "")), value in select(&VALUES[..])) {
        try_out(RICH, &[format!("{path}={value}")]);
    }

    #[test]
    fn damaged_text_is_run_or_refused(place in any::<Index>(), cut in 0..12_usize, noise in "[ \t\n:,&*!|>'\"#{}\\[\\]a-z.é-]{0,3}") {
        let start = place.index(SMALL.len());
        try_out(&format!("{}{noise}{}", &SMALL[..start], &SMALL[(start + cut).min(SMALL.len())..]), &[]);
    }
}
