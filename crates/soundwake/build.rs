//! Finds the shipped scenes. A packaged crate holds a copy; a checkout has a link, which Windows may not make.

use std::path::Path;

fn main() {
    let here = Path::new(&std::env::var_os("CARGO_MANIFEST_DIR").expect("cargo sets it")).to_owned();
    let scenes = Some(here.join("scenes")).filter(|own| own.is_dir()).unwrap_or(here.join("../../scenes"));
    println!("cargo::rustc-env=SOUNDWAKE_SCENES={}", scenes.display());
    println!("cargo::rerun-if-changed={}", scenes.display());
}
