//! What the commands that take a scene share.

use clap::Args;
use std::path::{Path, PathBuf};

use crate::cli::console::say;
use crate::error::Error;
use crate::scene::Scene;

#[derive(Args)]
pub struct SceneArguments {
    /// The scene, a YAML file
    pub scene: PathBuf,
    /// Change one key, as in obstacles.0.shape.radius=2; the value is YAML
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub assignments: Vec<String>,
}

impl SceneArguments {
    /// Loads the scene, and shows its warnings.
    pub fn load(&self) -> Result<Scene, Error> {
        self.load_by(|path, assignments| Ok(Scene::load_with(path, assignments)?))
    }

    /// The same in another way.
    pub fn load_by(
        &self,
        load: impl FnOnce(&Path, &[String]) -> Result<Scene, Error>,
    ) -> Result<Scene, Error> {
        let scene = load(&self.scene, &self.assignments)?;
        scene.warnings().iter().for_each(|warning| say(format_args!("warning: {warning}")));
        Ok(scene)
    }
}
