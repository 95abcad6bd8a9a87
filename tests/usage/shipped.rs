//! Every scene in `scenes/` runs, coarsened.

use std::path::{Path, PathBuf};

use soundwake::Scene;
use soundwake_tests::*;

fn scenes(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| if path.is_dir() { scenes(&path) } else { vec![path] })
        .filter(|path| path.extension().is_some_and(|ending| ending == "yaml"))
        .collect()
}

#[test]
fn every_shipped_scene_runs_and_its_ledger_closes() {
    let all = scenes(&in_repository("scenes"));
    assert_eq!(all.iter().filter(|path| path.parent().unwrap().ends_with("paper")).count(), 15);
    for path in all {
        let (scene, text) = (
            Scene::load(&path).unwrap_or_else(|error| panic!("{error}")),
            std::fs::read_to_string(&path).unwrap(),
        );
        assert_eq!(scene.warnings().len(), usize::from(text.contains("the run warns")), "{}", path.display());
        let spacing: f64 = scene
            .to_yaml()
            .lines()
            .find_map(|line| line.strip_prefix("  spacing: "))
            .unwrap()
            .parse()
            .unwrap();
        let coarser = format!("grid.spacing={}", 2.0 * spacing);
        let mesh = format!("obstacles.0.shape.file={:?}", in_repository("scenes/meshes/submarine.stl"));
        let coarsened: &[&str] = match text.contains("\n    levels:") {
            _ if path.ends_with("submarine.yaml") => {
                &[&mesh, "grid.spacing=0.6", "obstacles.0.interface_width=0.6", "time.end=0.015"]
            }
            _ if path.ends_with("rotor_3d.yaml") => &[
                "grid.spacing=0.1",
                "obstacles.0.interface_width=0.07",
                "time.end=0.006",
                "outputs.5.from=0",
            ],
            true => &[
                "grid.spacing=0.2",
                "grid.refinement.levels=1",
                "obstacles.0.interface_width=0.2",
                "time.step=null",
            ],
            false => &[&coarser],
        };
        let run = Run::new(&text, coarsened);
        assert!(peak(&run.probes().values()) > 1e-5 && run.residual() < 1e-10, "{}", path.display());
    }
}
