//! The results folder. A list of what soundwake wrote there keeps it from touching anything else.

use std::collections::BTreeSet;
use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::results::fingerprint::{Fingerprints, is_behind_link, line_of_content, line_of_growth};

/// The list of files written, one per line. A run holds a lock on it.
const MANIFEST: &str = ".soundwake";

/// What those files held, so that a user's file under a listed name is known.
const FINGERPRINTS: &str = ".soundwake.sums";

/// The start of the name of a file that is still being written.
const UNFINISHED: &str = ".soundwake.unfinished-";

/// Why a folder cannot take results.
#[derive(Debug)]
pub enum FolderError {
    /// It holds earlier results.
    HasResults,
    /// It holds no results to go on with.
    NoResults,
    /// Something that soundwake did not write has the name of a result.
    Taken(PathBuf),
    /// Another run is writing to it.
    Busy,
    /// The system refused.
    Io(io::Error),
}

impl From<io::Error> for FolderError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

/// The folder that a run's results go to. A clone writes to the same folder, from any thread.
#[derive(Clone, Debug)]
pub struct Folder {
    path: PathBuf,
    manifest: Arc<Mutex<Manifest>>,
}

fn is_inside(name: &str) -> bool {
    !name.is_empty()
        && !name.contains(['\n', '\r'])
        && Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}

/// The path of `name`, if something that is not among `ours` is in the way there.
fn foreign(root: &Path, name: &str, ours: &BTreeSet<String>) -> Option<PathBuf> {
    let path = root.join(name);
    // A folder of frames may be shared: each file in it is checked when it is made.
    let is_shared = fs::symlink_metadata(&path).ok()?.is_dir() && path.extension().is_none();
    (!ours.contains(name) && !is_shared).then_some(path)
}

/// The two records of a folder, and the names that are ours.
#[derive(Debug)]
struct Manifest {
    list: File,
    fingerprints: File,
    ours: BTreeSet<String>,
    /// The files that this run has added to.
    grown: BTreeSet<String>,
    /// How many files this run has begun.
    begun: u64,
}

fn open_record(path: PathBuf) -> Result<File, FolderError> {
    if path.is_symlink() {
        return Err(FolderError::Taken(path));
    }
    Ok(OpenOptions::new().read(true).append(true).create(true).open(path)?)
}

fn whole_lines(record: &mut File) -> io::Result<String> {
    let mut text = String::new();
    record.read_to_string(&mut text)?;
    // A full disk may have cut the last line short, and what is left of it could name a user's file.
    text.truncate(text.rfind('\n').map_or(0, |end| end + 1));
    record.set_len(text.len() as u64).map(|()| text)
}

/// Opens and locks the list of our files, and reads it.
fn lock(root: &Path) -> Result<Manifest, FolderError> {
    let mut list = open_record(root.join(MANIFEST))?;
    // Some network file systems have no locks, and that is no reason to refuse a run.
    if let Err(TryLockError::WouldBlock) = list.try_lock() {
        return Err(FolderError::Busy);
    }
    let mut fingerprints = open_record(root.join(FINGERPRINTS))?;
    let (listed, record) = (whole_lines(&mut list)?, whole_lines(&mut fingerprints)?);
    let known = Fingerprints::parse(&record);
    let ours = listed
        .lines()
        .filter(|name| is_inside(name) && !known.is_replaced(root, name))
        .map(String::from)
        .collect();
    for entry in fs::read_dir(root)?.flatten() {
        if entry.file_name().to_string_lossy().starts_with(UNFINISHED) {
            let _ = fs::remove_file(entry.path());
        }
    }
    Ok(Manifest { list, fingerprints, ours, grown: BTreeSet::new(), begun: 0 })
}

impl Folder {
    /// Makes or reuses a folder for the results `names`.
    #[doc(hidden)]
    pub fn open(path: &Path, names: &[String], overwrite: bool) -> Result<Self, FolderError> {
        let manifest_path = path.join(MANIFEST);
        let taken = |ours: &BTreeSet<String>| names.iter().find_map(|name| foreign(path, name, ours));
        if !manifest_path.exists() {
            if let Some(file) = taken(&BTreeSet::new()) {
                return Err(FolderError::Taken(file));
            }
            fs::create_dir_all(path)?;
        }
        let mut manifest = lock(path)?;
        let ours = std::mem::take(&mut manifest.ours);
        if !overwrite && ours.iter().any(|name| path.join(name).exists()) {
            return Err(FolderError::HasResults);
        }
        if let Some(file) = taken(&ours) {
            return Err(FolderError::Taken(file));
        }
        for name in &ours {
            remove(path, name)?;
        }
        manifest.list.set_len(0)?;
        manifest.fingerprints.set_len(0)?;
        Ok(Self { path: path.into(), manifest: Arc::new(Mutex::new(manifest)) })
    }

    /// Opens a folder of earlier results, to go on with them.
    #[doc(hidden)]
    pub fn reopen(path: &Path) -> Result<Self, FolderError> {
        if !path.join(MANIFEST).exists() {
            return Err(FolderError::NoResults);
        }
        Ok(Self { path: path.into(), manifest: Arc::new(Mutex::new(lock(path)?)) })
    }

    /// The files that soundwake has written here, in alphabetical order.
    pub fn written(&self) -> Vec<String> {
        self.manifest().ours.iter().filter(|name| self.path.join(name).is_file()).cloned().collect()
    }

    /// Reads a file back.
    pub fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        let path = self.path.join(name);
        fs::read(&path)
            .map_err(|error| io::Error::new(error.kind(), format!("cannot read {}: {error}", path.display())))
    }

    /// Cuts one of our files back to a length that it once had.
    pub(crate) fn truncate(&self, name: &str, length: u64) -> io::Result<()> {
        let path = self.claim(name)?;
        if !fs::metadata(&path).is_ok_and(|file| file.len() >= length) {
            return Err(io::Error::other(format!("{} is missing, or has lost rows", path.display())));
        }
        OpenOptions::new()
            .write(true)
            .open(&path)
            .and_then(|file| file.set_len(length))
            .map_err(|error| naming(&path, &error))
    }

    /// Where the folder is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes a whole file. Readers see the old content or the new, never a part.
    pub fn write(&self, name: &str, content: &[u8]) -> io::Result<()> {
        self.write_with(name, false, |file| file.write_all(content))
    }

    /// As [`Self::write`], for content that is made piece by piece. If `durable`, it waits for the disk.
    pub fn write_with(
        &self,
        name: &str,
        durable: bool,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let path = self.claim(name)?;
        let partial = {
            let mut manifest = self.manifest();
            manifest.begun += 1;
            self.path.join(format!("{UNFINISHED}{}", manifest.begun))
        };
        let written = File::create_new(&partial).map(BufWriter::new).and_then(|mut file| {
            fill(&mut file)?;
            file.flush()?;
            if durable {
                file.get_ref().sync_all()?;
            }
            drop(file);
            let line = line_of_content(name, &partial)?;
            self.manifest().fingerprints.write_all(line.as_bytes())?;
            fs::rename(&partial, &path)
        });
        written.map_err(|error| {
            let _ = fs::remove_file(&partial);
            naming(&path, &error)
        })
    }

    /// Adds to the end of a file that [`Self::write`] made. If that fails, the file is left as it was.
    pub fn append(&self, name: &str, content: &[u8]) -> io::Result<()> {
        let path = self.claim(name)?;
        let append = || {
            if self.manifest().grown.insert(name.into()) {
                self.manifest().fingerprints.write_all(line_of_growth(name).as_bytes())?;
            }
            let mut file = OpenOptions::new().append(true).open(&path)?;
            let length = file.metadata()?.len();
            file.write_all(content).inspect_err(|_| drop(file.set_len(length)))
        };
        append().map_err(|error| naming(&path, &error))
    }

    fn manifest(&self) -> MutexGuard<'_, Manifest> {
        self.manifest.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lists a file as ours before it is made.
    fn claim(&self, name: &str) -> io::Result<PathBuf> {
        let path = self.path.join(name);
        let Manifest { list: manifest, ours, .. } = &mut *self.manifest();
        if ours.contains(name) {
            return Ok(path);
        }
        let mut list = || {
            if !is_inside(name) {
                return Err(io::Error::new(ErrorKind::InvalidInput, "it lies outside the results folder"));
            }
            if path.exists() || is_behind_link(&self.path, name) {
                return Err(io::Error::new(
                    ErrorKind::AlreadyExists,
                    "a file that soundwake did not write is there",
                ));
            }
            fs::create_dir_all(path.parent().unwrap_or(&self.path))?;
            manifest.write_all(format!("{name}\n").as_bytes())
        };
        list().map_err(|error| naming(&path, &error))?;
        ours.insert(name.into());
        Ok(path)
    }
}

fn naming(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
}

/// Removes one of our files, and the folders that this leaves empty.
fn remove(root: &Path, name: &str) -> io::Result<()> {
    match fs::remove_file(root.join(name)) {
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    for folder in Path::new(name).ancestors().skip(1).filter(|folder| !folder.as_os_str().is_empty()) {
        let _ = fs::remove_dir(root.join(folder));
    }
    Ok(())
}
