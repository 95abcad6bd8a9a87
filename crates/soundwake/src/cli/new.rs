//! `soundwake new`: the shipped scenes, from the binary itself.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use include_dir::{Dir, include_dir};
use soundwake_config::choose_from;

use crate::cli::console::{print, say};
use crate::error::Error;

static SCENES: Dir = include_dir!("$SOUNDWAKE_SCENES");

#[derive(Args)]
pub struct Arguments {
    /// The file to write; it must not exist
    #[arg(default_value = "scene.yaml")]
    file: PathBuf,
    /// The shipped scene to start from
    #[arg(long, value_name = "NAME", default_value = "starter")]
    from: String,
    /// List the shipped scenes, and write nothing
    #[arg(long)]
    list: bool,
}

/// The name and the text of each scene in and under a folder.
fn shipped(folder: &Dir<'static>) -> Vec<(String, &'static str)> {
    let named = |file: &include_dir::File<'static>| {
        let name = file.path().to_str()?.strip_suffix(".yaml")?.replace('\\', "/");
        Some((name, SCENES.get_file(file.path())?.contents_utf8()?))
    };
    folder.files().filter_map(named).chain(folder.dirs().flat_map(shipped)).collect()
}

pub fn new(arguments: &Arguments) -> Result<(), Error> {
    let scenes = shipped(&SCENES);
    if arguments.list {
        let line = |(name, text): &(String, &str)| {
            format!("{name:<28}{}", text.lines().next().unwrap_or("").trim_start_matches('#'))
        };
        return print(&scenes.iter().map(line).collect::<Vec<_>>().join("\n"));
    }
    let (_, text) = scenes
        .iter()
        .find(|(name, _)| name == arguments.from.trim_end_matches(".yaml"))
        .ok_or_else(|| {
            let names: Vec<&str> = scenes.iter().map(|(name, _)| name.as_str()).collect();
            Error::refused(
                format!("no shipped scene is named `{}`", arguments.from),
                &choose_from(&arguments.from, &names),
            )
        })?;
    let beside = |path: &Path| arguments.file.with_file_name(path);
    let meshes = SCENES.get_dir("meshes").into_iter().flat_map(Dir::files);
    let needed = meshes.filter(|mesh| {
        mesh.path().file_name().and_then(|name| name.to_str()).is_some_and(|name| text.contains(name))
    });
    let missing: Vec<_> = needed
        .filter(|mesh| !std::fs::read(beside(mesh.path())).is_ok_and(|own| own == mesh.contents()))
        .collect();
    if let Some(mesh) = missing.iter().find(|mesh| beside(mesh.path()).exists()) {
        return Err(Error::refused(
            format!("{} exists", beside(mesh.path()).display()),
            "use another folder",
        ));
    }
    create(&arguments.file, text.as_bytes())?;
    for mesh in missing {
        // If this fails, so does the file, with the reason.
        let _ = std::fs::create_dir(beside(Path::new("meshes")));
        create(&beside(mesh.path()), mesh.contents())?;
    }
    let file = arguments.file.display();
    say(format_args!("Wrote {file}. Run it with: soundwake run {file}"));
    Ok(())
}

fn create(path: &Path, content: &[u8]) -> Result<(), Error> {
    let file = path.display();
    File::create_new(path).and_then(|mut out| out.write_all(content)).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => Error::refused(format!("{file} exists"), "give another name"),
        _ => Error::Failed(format!(
            "cannot write {file}: {error}\n  help: check that its folder exists and has room"
        )),
    })
}
