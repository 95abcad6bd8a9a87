//! Tables, arrays, pictures and sounds as people bring them.

use std::f64::consts::TAU;

use ndarray::Array2;
use soundwake::plugin::{Initial, Invalid, Material, Medium, Motion, testing};
use soundwake_tests::{Columns, Run, error, peak};

use crate::{Desk, SMALL};

fn array(desk: &Desk, name: &str) -> Array2<f64> {
    ndarray_npy::read_npy(desk.path(&format!("out/scene/arrays/{name}.npy"))).unwrap()
}

fn after_run(case: &str, phrases: &[&str]) -> Desk {
    let desk = Desk::of_case(case);
    desk.run(&[]).expect(0, phrases);
    desk
}

#[test]
fn cases_give_their_values() {
    for (case, field, expected) in [
        ("formula_e_to_minus_square", "pressure", (-0.25_f64).exp()),
        ("formula_function_misplaced", "pressure", (-1.25_f64).exp()),
        ("formula_nested_min_max", "pressure", 0.5),
        ("npy_int16", "speed", 1.0),
        ("profile_positive_depth", "speed", 1485.1),
        ("table_titles_ignored_absorption", "density", 1000.0),
    ] {
        let value = array(&after_run(case, &[]), &format!("{field}_00000"))[[0, 0]];
        assert!((value / expected - 1.0).abs() < 1e-9, "{case}: {value}");
    }
    for (case, phrase, cells) in [
        ("table_first_row_dropped", "`name` is not used", 4.0),
        ("table_separator_from_note", "`note` is not used", 4.0),
        ("table_spaces_decimal_commas", "", 9.0),
    ] {
        let desk = after_run(case, &[phrase]);
        let x: ndarray::Array1<f64> = ndarray_npy::read_npy(desk.path("out/scene/arrays/x.npy")).unwrap();
        let inside = array(&desk, "psi_00000").iter().filter(|&&psi| psi < 0.5).count();
        assert!((inside as f64 * (x[1] - x[0]).powi(2) - cells).abs() < 1e-6, "{case}");
    }
    Desk::of_case("table_thousands_comma").run(&[]).expect(2, &["line 2", "thousands"]);
    Desk::of_case("table_wider_than_titles").run(&[]).expect(2, &["3 cells under 2 titles"]);
}

fn from_file<K: soundwake::plugin::Kind + ?Sized>(
    kind: &str,
    content: impl AsRef<[u8]>,
) -> Result<Box<K>, Invalid> {
    let desk = Desk::new("");
    desk.put("data", content);
    testing::build(&serde_json::json!({"type": kind, "file": desk.path("data")}).to_string())
}

#[test]
fn columns_are_found_by_their_titles() {
    let at_depth_4 = |table: &str| {
        let mut material = Material::new(1.0, 7.0);
        from_file::<dyn Medium>("profile", table)?.apply([0.0, -4.0], &mut material);
        Ok::<_, Invalid>([material.speed, material.density])
    };
    for table in [
        "y,speed,temperature\n0,1500,20\n-8,1520,10",
        "Temperature (C);Sound speed [m/s];Y (m)\n20;1500,0;0\n10;1520,0;-8",
        "Depth (m) Speed (m/s)\n0 1500\n8 1520",
        "depth_m\tsalinity\tspeed_m_s\n0\t\t1500\n8\t35\t1520",
        ",y,speed\n0,0,1500\n1,-8,1520",
        ",0,1\n0,0,1500\n1,-8,1520",
        "# speed y\n1500 0\n1520 -8",
        "Höhe,Geschwindigkeit\n0,1500\n-8,1520",
    ] {
        assert_eq!(at_depth_4(table), Ok([1510.0, 7.0]), "{table}");
    }
    for (table, cause) in [
        ("y,temperature\n0,20\n-8,10", "no column is titled `speed`"),
        ("y,c,velocity\n0,1,2\n-8,1,2", "could be `speed`"),
        ("NA,NA\n0,1500\n-8,1520", "line 1"),
        ("–1,–2\n0,1500\n-8,1520", "line 1"),
        ("y,speed\n0,fast\n-4,1500\n-8,1520", "line 2"),
        ("y;speed\n0,5;1.500\n-8;1.520", "thousands"),
    ] {
        assert!(at_depth_4(table).is_err_and(|error| error.cause.contains(cause)), "{table}");
    }
    let turning =
        from_file::<dyn Motion>("waypoints", ",angle (rad),Y,X,Time (s)\n0,0,0,0,0\n1,1.5,0.1,0.5,1")
            .unwrap()
            .at(1.0);
    assert!(error(&[turning.offset[0], turning.offset[1], turning.angle], &[0.5, 0.1, 1.5]) < 1e-12);
}

#[test]
fn every_real_type_of_array_is_read() {
    let npy = |kind: &str, order: &str, shape: &str, data: &[u8]| {
        let header = format!("{{'descr': '{kind}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
        from_file::<dyn Initial>(
            "map",
            [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes(), data].concat(),
        )
    };
    let cases: [(&str, &[u8], f64); 9] = [
        ("|b1", &[1], 1.0),
        ("|u1", &[200], 200.0),
        ("|i1", &[254], -2.0),
        (">i2", &(-300_i16).to_be_bytes(), -300.0),
        ("<u4", &4_000_000_000_u32.to_le_bytes(), 4e9),
        ("<i8", &(-5_i64).to_le_bytes(), -5.0),
        ("<f2", &[0, 0xbe], -1.5),
        (">f4", &2.5_f32.to_be_bytes(), 2.5),
        (">f8", &0.1_f64.to_be_bytes(), 0.1),
    ];
    for (kind, bytes, value) in cases {
        assert_eq!(npy(kind, "False", "1, 1", bytes).unwrap().value([0.0; 2]), value, "{kind}");
    }
    assert_eq!(
        ["False", "True"].map(|order| npy("|u1", order, "2, 2", &[1, 2, 3, 4]).unwrap().value([5.0, -5.0])),
        [2.0, 3.0]
    );
    for (kind, shape, cause) in
        [("<f4", "1, 1, 2", "3 dimensions"), ("<f4", "2, 2", "but has 2"), ("<c8", "1, 1", "its type")]
    {
        assert!(
            npy(kind, "False", shape, &[0; 8]).is_err_and(|error| error.cause.contains(cause)),
            "{cause}"
        );
    }
}

#[test]
fn transparency_is_honoured_once_its_meaning_is_given() {
    let desk = Desk::of_case("png_alpha_ignored");
    desk.run(&[]).expect(2, &["transparent pixels"]);
    for (meaning, ground) in [("white", 2.0), ("unchanged", 1.5)] {
        desk.run(&[
            "--overwrite",
            "--set",
            "medium.speed=1.5",
            "--set",
            &format!("media.0.transparent={meaning}"),
        ])
        .expect(0, &[]);
        let speeds = array(&desk, "speed_00000");
        assert!(speeds.iter().all(|&speed| speed == 1.0 || speed == ground) && speeds.std(0.0) > 0.0);
    }
}

#[test]
fn an_initial_array_sounds_like_its_formula() {
    let (desk, place) = (Desk::new(""), |pixel: usize| (pixel as f64 + 0.5) / 50.0 - 3.0);
    let bump = Array2::from_shape_fn((300, 300), |(row, column)| {
        (-5.0 * ((place(column) + 1.5).powi(2) + (place(row) - 1.0).powi(2))).exp()
    });
    ndarray_npy::write_npy(desk.path("p.npy"), &bump).unwrap();
    let traces = |initial: &str| {
        Run::new(SMALL, &[initial, "sources=[]", "grid={spacing: 0.2, refinement: {levels: 1}}"])
            .probes()
            .values()
    };
    let from_array = traces(&format!("initial=[{{type: map, file: {:?}}}]", desk.path("p.npy")));
    assert!(
        error(&from_array, &traces("initial=[{type: gaussian, position: [-1.5, 1], variance: 0.1}]")) < 3e-3
    );
}

#[test]
fn recordings_are_read_and_filtered() {
    let trace = |desk: &Desk| Columns::read(&desk.path("out/scene/probes.csv"));
    for case in ["wav_24_in_32", "wav_float64"] {
        let rows = trace(&after_run(case, &[])).rows;
        assert!(
            peak(&rows.iter().map(|row| row[1] - 0.5 * (TAU * 10.0 * row[0]).sin()).collect::<Vec<_>>())
                < 1e-4,
            "{case}"
        );
    }
    let desk = Desk::of_case("wav_24_in_32");
    let whole = std::fs::read(desk.path("tone.wav")).unwrap();
    let with_48_channels = [&whole[..22], b"0", &whole[23..]].concat();
    for damaged in [&whole[..2000], &with_48_channels] {
        desk.put("tone.wav", damaged);
        desk.run(&[]).expect(2, &["cannot read"]);
    }
    let format = hound::WavSpec {
        channels: 40,
        sample_rate: 8000,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut array = hound::WavWriter::create(desk.path("tone.wav"), format).unwrap();
    (0..40 * 4000).for_each(|sample| array.write_sample(512 * (sample % 40) as i16).unwrap());
    array.finalize().unwrap();
    desk.run(&["--set", "sources.0.signal.channel=32"]).expect(0, &[]);
    assert!((trace(&desk).get("a")[9] - 0.5).abs() < 1e-9);
    let rows = trace(&after_run("wav_source_aliases", &["0.2494% of the recording's energy is cut"]))
        .since(0.05)
        .rows;
    let level = |frequency: f64| {
        let window = |number: usize| (TAU / 2.0 * number as f64 / 1400.0).sin().powi(2);
        let turned = rows[..1400].iter().enumerate().map(|(number, row)| {
            window(number) * row[1] * num_complex::Complex64::cis(TAU * frequency * row[0])
        });
        turned.sum::<num_complex::Complex64>().norm()
    };
    assert!(level(299.5) < 1e-3 * level(150.0));
}

#[test]
fn sound_files_have_the_true_pitch_and_length() {
    let desk = Desk::of_case("wav_output_pitch");
    for (set, speed) in
        [("outputs.0.wav_rate=null", 1.0), ("outputs.0.wav_rate=1000", 1.0), ("outputs.0.wav_speed=0.5", 0.5)]
    {
        desk.run(&["--overwrite", "--set", set]).expect(0, &[]);
        let mut reader = hound::WavReader::open(desk.path("out/scene/probes_wav/1.wav")).unwrap();
        let (rate, samples) = (
            f64::from(reader.spec().sample_rate),
            reader.samples::<i16>().map(Result::unwrap).collect::<Vec<_>>(),
        );
        assert!((samples.len() as f64 / rate * speed - 0.2).abs() < 2e-3, "{set}");
        let middle = &samples[samples.len() / 4..samples.len() * 3 / 4];
        let periods = middle.windows(2).filter(|pair| pair[0] < 0 && pair[1] >= 0).count();
        assert!((19..=21).contains(&periods), "{set}: {periods}");
    }
}

#[test]
fn null_restores_a_default() {
    let filled =
        |assignments: &[&str]| soundwake::Scene::from_yaml(SMALL, assignments).unwrap().to_yaml().to_string();
    for (key, value) in [
        ("medium.density", "3"),
        ("time.scheme", "implicit"),
        ("domain.sides.top", "hard"),
        ("sources.0.amplitude", "2"),
    ] {
        assert_eq!(filled(&[&format!("{key}={value}"), &format!("{key}=null")]), filled(&[]), "{key}");
    }
}
