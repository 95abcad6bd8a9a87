//! Damaged input for each reader. The answer must be a value or an error. `.ci/fuzz` runs these on fresh seeds.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{RngSeed, TestRunner};
use soundwake::Scene;
use soundwake::plugin::{Formula, Initial, Medium, Shape, Signal, testing};
use soundwake_tests::in_repository;

use crate::{Desk, SMALL};

const PIECES: &[&str] = &[
    "",
    "",
    "",
    "0",
    "9",
    "-",
    ".",
    ",",
    ";",
    " ",
    "\t",
    "\n",
    "\"",
    "#",
    "(",
    ")",
    "[",
    "^",
    "e",
    "1e30",
    "1e999",
    "é",
    "−",
    "\0",
    "nan",
    "min(",
    "z",
    "M",
    "a",
    "&a",
    "*a",
    ": ",
    "99999999999",
    "\u{7f}",
];

/// Gives `read` many copies of a sample, each with a few pieces put in or cut out.
fn fuzz(sample: &[u8], cases: u32, read: impl Fn(&[u8])) {
    let seed = std::env::var("SOUNDWAKE_FUZZ_SEED").map_or(5, |seed| seed.parse().unwrap());
    let config = ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        ..Default::default()
    };
    let edits = prop::collection::vec((any::<Index>(), 0..4_usize, select(PIECES)), 1..5);
    let damaged = edits.prop_map(|edits| {
        let mut bytes = sample.to_vec();
        for (place, cut, piece) in edits {
            let start = place.index(bytes.len().min(400) + 1);
            // In a binary header, keeping the length reaches deeper.
            let cut = if cut == 3 { piece.len() } else { cut };
            bytes.splice(start..(start + cut).min(bytes.len()), piece.bytes());
        }
        bytes
    });
    let outcome = TestRunner::new(config).run(&damaged, |bytes| {
        read(&bytes);
        Ok(())
    });
    if let Err(proptest::test_runner::TestError::Fail(cause, bytes)) = outcome {
        panic!("{cause} on \"{}\"", bytes.escape_ascii());
    }
}

/// As [`fuzz`], through a file that `build` gets as a JSON string.
fn fuzz_file(name: &str, sample: &[u8], build: impl Fn(String)) {
    let desk = Desk::new("");
    fuzz(sample, 600, |bytes| {
        desk.put(name, bytes);
        build(serde_json::json!(desk.path(name)).to_string());
    });
}

fn case_file(name: &str) -> Vec<u8> {
    std::fs::read(in_repository("tests/cases").join(name)).unwrap()
}

#[test]
fn formulas() {
    fuzz(b"exp(-x^2*5) + min(1.5e3, {x}, sin x) / -(2**x max pi)", 5000, |bytes| {
        let _ = Formula::parse(&String::from_utf8_lossy(bytes), &["x"]).map(|formula| formula.value(&[0.5]));
    });
}

#[test]
fn tables() {
    let profile = b"# cast 7\n,Depth (m),speed,note\n0,0,\"1500,5\",a\n1,5,1490,\"b; c\"\n2,9,1480,\n";
    fuzz_file("a.csv", profile, |file| {
        drop(testing::build::<dyn Medium>(&format!(r#"{{"type": "profile", "file": {file}}}"#)))
    });
    let foil = b"NACA 0012\n3. 3.\n\n0 0\n0.5 0.1\n1 0\n\n0 0\n0.5 -0.1\n1 0\n";
    fuzz_file("a.dat", foil, |file| {
        drop(testing::build::<dyn Shape>(&format!(r#"{{"type": "polygon", "file": {file}}}"#)))
    });
}

#[test]
fn paths() {
    fuzz(b"M0 0 h4 Q5 2 4 3 t-1 1 a1 1 0 0 1-2 0 S0 2 0 1 z m1 1 l1 0 0 1z", 200, |bytes| {
        let keys = serde_json::json!({"type": "svg_path", "path": String::from_utf8_lossy(bytes)});
        drop(testing::build::<dyn Shape>(&keys.to_string()));
    });
}

#[test]
fn arrays_and_sounds() {
    fuzz_file("a.npy", &case_file("npy_int16/map.npy"), |file| {
        drop(testing::build::<dyn Initial>(&format!(r#"{{"type": "map", "file": {file}}}"#)))
    });
    fuzz_file("a.wav", &case_file("wav_24_in_32/tone.wav"), |file| {
        drop(testing::build::<dyn Signal>(&format!(r#"{{"type": "samples", "file": {file}}}"#)))
    });
}

#[test]
fn scenes() {
    fuzz(SMALL.as_bytes(), 200, |bytes| {
        drop(
            Scene::from_yaml(&String::from_utf8_lossy(bytes), ["grid.spacing=0.1"])
                .map_err(|error| error.to_string()),
        );
    });
}
