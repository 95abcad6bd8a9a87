//! Files that every rank writes. Only the first keeps the folder's lists, since network file systems garble what several
//! machines append.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

use crate::results::fingerprint::line_of_content;
use crate::results::folder::{Folder, make_file, naming};
use crate::results::manifest::UNFINISHED;

/// How long a network file system gets to show one machine what another has made.
const PATIENCE: Duration = Duration::from_secs(5);

impl Folder {
    /// Writes this rank's files, each a name and what `fill` makes its content from. Every rank must call it, and when it
    /// returns, the files of all are whole.
    pub fn write_together<T>(
        &self,
        files: &[(String, T)],
        fill: impl Fn(&T, &mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let partial =
            |number: usize| self.path().join(format!("{UNFINISHED}{}-{number}", self.ranks().rank()));
        let partials: Vec<PathBuf> = (0..files.len()).map(partial).collect();
        let write = || {
            let mut lines = String::new();
            for ((name, content), partial) in files.iter().zip(&partials) {
                let made = make_file(partial, false, |file| fill(content, file));
                let line = made.and_then(|()| line_of_content(name, partial));
                lines += &line.map_err(|error| naming(&self.path().join(name), &error))?;
            }
            self.ranks().join()?;
            // A file is listed before it takes its name, so that a kill leaves none that looks like a user's.
            for line in self.ranks().all_texts(&lines).concat().lines() {
                self.claim(line.splitn(3, ' ').last().unwrap_or(line))?;
                self.record(&format!("{line}\n"))?;
            }
            self.ranks().join()?;
            for ((name, _), partial) in files.iter().zip(&partials) {
                let path = self.path().join(name);
                patiently(|| fs::rename(partial, &path)).map_err(|error| naming(&path, &error))?;
            }
            self.ranks().join()
        };
        write().inspect_err(|_| partials.iter().for_each(|partial| drop(fs::remove_file(partial))))
    }

    /// Fails on all ranks unless its path leads to the same folder on each.
    #[doc(hidden)]
    pub fn check_shared(&self) -> io::Result<()> {
        let ranks = self.ranks();
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        let path = self.path().join(format!("{UNFINISHED}{}", ranks.all_texts(&now.to_string())[0]));
        ranks.finish(if ranks.is_first() { fs::write(&path, "") } else { Ok(()) })?;
        let seen = ranks.finish(patiently(|| fs::metadata(&path).map(drop)));
        if ranks.is_first() {
            let _ = fs::remove_file(&path);
        }
        seen
    }
}

fn patiently(attempt: impl Fn() -> io::Result<()>) -> io::Result<()> {
    let start = Instant::now();
    loop {
        match attempt() {
            Err(error) if error.kind() == io::ErrorKind::NotFound && start.elapsed() < PATIENCE => {
                std::thread::sleep(PATIENCE / 200)
            }
            outcome => return outcome,
        }
    }
}
