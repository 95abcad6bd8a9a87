//! Scenes and tables as people really save them give the same result as clean ones.

use crate::{Desk, SMALL};

fn traces(scene: impl AsRef<[u8]>, table: impl AsRef<[u8]>) -> String {
    // The scene lies in a folder of its own, so its table is found only if paths are relative to it.
    let desk = Desk::new("");
    desk.put("project/scene.yaml", scene);
    desk.put("project/hull.csv", table);
    desk.call(&["run", "project/scene.yaml"]).expect(0, &[]);
    desk.text("out/scene/probes.csv")
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
}

#[test]
fn scenes_in_any_form_give_the_same_traces() {
    let anchors = "definitions:\n  - &round {type: circle, radius: 9}\n  - &span [-3.0, 3.0]\n".to_string()
        + &SMALL
            .replace("{type: circle, radius: 0.7}", "{<<: *round, radius: 0.7}")
            .replace("[-3.0, 3.0]", "*span");
    let forms: [Vec<u8>; 9] = [
        format!("\u{feff}{SMALL}").into(),
        utf16(SMALL, u16::to_le_bytes),
        utf16(SMALL, u16::to_be_bytes),
        [b"# 20 \xb0C, 5 \xb5s\n", SMALL.as_bytes()].concat(),
        SMALL.replace('\n', "\r\n").into(),
        anchors.into(),
        SMALL.replace("end: 0.3", "end: 3e-1, solver: {max_iterations: 1e3}").into(),
        SMALL
            .replace("0.7", "'0.7'")
            .replace("spacing: 0.1", "spacing: \"0.1\"")
            .replace("[0.5, 0.0]", "['0.5', 0]")
            .into(),
        SMALL.replace("sound_soft", "Sound-Soft").replace("radius", "Radius").into(),
    ];
    let clean = traces(SMALL, "");
    for (number, form) in forms.iter().enumerate() {
        assert_eq!(traces(form, ""), clean, "form {number}");
    }
}

#[test]
fn tables_in_any_form_give_the_same_traces() {
    let scene = SMALL.replace("{type: circle, radius: 0.7}", "{type: polygon, file: hull.csv}");
    let forms: [Vec<u8>; 8] = [
        "x,y\r\n0,-0.6\r\n0.7,0.5\r\n-0.7,0.5\r\n".into(),
        "\u{feff}Hull, revision B;\nx (m);y (m)\n\n0;-0,6\n;\n0,7;0,5\n-0,7;0,5\n\n".into(),
        utf16("0\t-0.6\n0.7\t0.5\n-0.7\t0.5\n", u16::to_le_bytes),
        "\"0\",\"-0,6\"\n\"0,7\",\"0,5\"\n\"-0,7\",\"0,5\"".into(),
        "# drawn by hand\n 0  -6e-1\n 0.7  0.5\n-0.7  0.5\n0 -0.6\n".into(),
        "note,x,y\n-,m,m\nkeel,0,-0.6\n,0.7,0.5\nport,-0.7,0.5\n".into(),
        "y,x\n-0.6,0\n0.5,0.7\n0.5,-0.7\n".into(),
        b"L\xe4nge;H\xf6he\n0;-0.6\n0.7;0.5\n-0.7;0.5\n".into(),
    ];
    let clean = traces(&scene, "0,-0.6\n0.7,0.5\n-0.7,0.5\n");
    for (number, form) in forms.iter().enumerate() {
        assert_eq!(traces(&scene, form), clean, "form {number}");
    }
}
