//! A run of frames, and the file that lists them.

use std::io;
use std::time::Instant;

use soundwake_plugin::generic::Folder;

/// The kind of list.
#[derive(Clone, Copy, PartialEq)]
pub enum Index {
    /// A `.pvd` file.
    Collection,
    /// A `.vthb.series` file, since ParaView shows only level 0 of a hierarchy in a `.pvd`.
    Hierarchies,
}

pub struct Series {
    stem: String,
    index: Index,
    /// The time and the file of each frame.
    pub frames: Vec<(f64, String)>,
    listed: Instant,
}

impl Series {
    pub fn new(stem: String, index: Index) -> Self {
        Self { stem, index, frames: Vec::new(), listed: Instant::now() }
    }

    /// The list, and the folder of the frames.
    pub fn names(&self) -> [String; 2] {
        let stem = &self.stem;
        match self.index {
            Index::Collection => [format!("{stem}.pvd"), stem.clone()],
            Index::Hierarchies => [format!("{stem}.vthb.series"), format!("{stem}_native")],
        }
    }

    /// The path of the next frame, without its ending.
    pub fn next_stem(&self) -> String {
        format!("{}/{:05}", self.names()[1], self.frames.len())
    }

    /// Lists a frame that has been written.
    pub fn add(&mut self, time: f64, name: String, folder: &Folder) -> io::Result<()> {
        self.frames.push((time, name));
        if crate::listing::is_due(self.frames.len(), self.listed) { self.write_index(folder) } else { Ok(()) }
    }

    pub fn write_index(&mut self, folder: &Folder) -> io::Result<()> {
        let text = match self.index {
            Index::Collection => {
                let entry = |(time, name): &(f64, String)| {
                    format!("    <DataSet timestep=\"{time:?}\" file=\"{name}\"/>\n")
                };
                let entries: String = self.frames.iter().map(entry).collect();
                format!(
                    "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n  <Collection>\n{entries}  </Collection>\n</VTKFile>\n"
                )
            }
            Index::Hierarchies => {
                let files: Vec<_> = self
                    .frames
                    .iter()
                    .map(|(time, name)| serde_json::json!({"name": name, "time": time}))
                    .collect();
                format!("{:#}\n", serde_json::json!({"file-series-version": "1.0", "files": files}))
            }
        };
        self.listed = Instant::now();
        folder.write(&self.names()[0], text.as_bytes())
    }
}
