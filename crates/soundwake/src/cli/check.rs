use clap::Args;
use soundwake_plugin::engine::short;

use super::{SceneArguments, say};
use crate::{Error, Scene};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    scene: SceneArguments,
}

pub fn check(arguments: &Arguments) -> Result<(), Error> {
    say(headline(&arguments.scene.load()?));
    say("The scene is ready to run.");
    Ok(())
}

/// The grid and the steps in one line.
pub fn headline(scene: &Scene) -> String {
    let (geometry, method) = (&scene.checked.setup.geometry, &scene.checked.setup.method);
    let [columns, rows] = geometry.domain(0).size();
    let refined = match geometry.finest() {
        0 => String::new(),
        finest => format!(", refined down to {}", short(geometry.widest_spacing(finest))),
    };
    let scheme = format!("{:?}", method.scheme).to_lowercase();
    format!(
        "{columns} × {rows} cells of {}{refined}; {} {scheme} steps of {}.",
        short(geometry.widest_spacing(0)),
        scene.steps(),
        short(method.step)
    )
}
