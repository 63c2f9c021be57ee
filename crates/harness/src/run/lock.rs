//! One writer at a time in a results folder, on file systems with and without `flock`.
//!
//! Some cluster mounts refuse `flock`. There the lock is a file that only one run can create. Its holder keeps writing
//! a heartbeat to it, so a file that stops changing belongs to a dead run, and no two machines' clocks need agree.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant, SystemTime};

use pprlab_engine::support::digest::sha256;

const LOCK: &str = ".lock";
const HELD: &str = ".held";
const HEARTBEAT: Duration = Duration::from_millis(500);
/// The time without a heartbeat after which a lock is stale. It is longer than a network cache may hide a change.
const DEAD_AFTER: Duration = Duration::from_secs(20);
const POLL: Duration = Duration::from_millis(20);

/// A lock on a results folder, which is released when dropped.
pub struct Lock {
    _locked: Option<File>,
    _held: Option<LockFile>,
}

pub fn open(folder: &Path) -> io::Result<File> {
    fs::create_dir_all(folder)?;
    // Windows locks only a file that is open for reading or writing, and appending is neither.
    File::options().create(true).truncate(false).read(true).write(true).open(folder.join(LOCK))
}

impl Lock {
    pub fn for_writing(folder: &Path) -> io::Result<Self> {
        let file = open(folder)?;
        let held = file.lock().is_err().then(|| LockFile::take(folder, DEAD_AFTER)).transpose()?;
        Ok(Self { _locked: Some(file), _held: held })
    }

    /// Takes a read lock, leaving no file behind. A folder that was never locked, or is read-only, is read unlocked.
    pub fn for_reading(folder: &Path) -> Self {
        let file = File::open(folder.join(LOCK)).ok();
        let is_refused = file.as_ref().is_some_and(|file| file.lock_shared().is_err());
        Self { _locked: file, _held: is_refused.then(|| LockFile::take(folder, DEAD_AFTER).ok()).flatten() }
    }
}

struct LockFile {
    path: PathBuf,
    /// The heartbeat thread, which stops when the sender is dropped.
    pulse: Option<(Sender<()>, JoinHandle<()>)>,
}

impl LockFile {
    fn take(folder: &Path, dead_after: Duration) -> io::Result<Self> {
        let path = folder.join(HELD);
        let (mut last_seen, mut since) = (None, Instant::now());
        loop {
            match File::create_new(&path) {
                Ok(file) => return Ok(Self::keep_alive(path, file)),
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
                // Windows briefly gives this error for a file that is being deleted.
                Err(cause)
                    if cfg!(windows) && cause.kind() == ErrorKind::PermissionDenied && since.elapsed() < dead_after => {
                }
                Err(cause) => return Err(cause),
            }
            let seen = fs::read(&path).ok();
            if seen != last_seen {
                (last_seen, since) = (seen, Instant::now());
            } else if let Some(contents) = seen.filter(|_| since.elapsed() > dead_after) {
                remove_dead(&path, &contents, since.elapsed().div_duration_f64(dead_after) as u64);
            }
            std::thread::sleep(POLL);
        }
    }

    fn keep_alive(path: PathBuf, mut file: File) -> Self {
        let (stop, stopped) = mpsc::channel();
        let mut beat = move || {
            _ = writeln!(file, "{} {:?}", std::process::id(), SystemTime::now()).and_then(|()| file.sync_data())
        };
        beat();
        let thread = std::thread::spawn(move || {
            while stopped.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout) {
                beat();
            }
        });
        Self { path, pulse: Some((stop, thread)) }
    }
}

/// Removes a stale lock. Several runs may find it, and a late one must not remove the next holder's lock, so they first
/// race to create a marker file. `round` changes the marker's name, in case the winner dies too.
fn remove_dead(path: &Path, contents: &[u8], round: u64) {
    let marker = path.with_file_name(format!("{HELD}-{}-{round}", &sha256(contents)[..16]));
    if File::create_new(&marker).is_ok() {
        if fs::read(path).is_ok_and(|now| now == contents) {
            _ = fs::remove_file(path);
        }
        _ = fs::remove_file(marker);
    }
}

impl Drop for LockFile {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.pulse.take() {
            drop(stop);
            _ = thread.join();
        }
        _ = fs::remove_file(&self.path);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering};

    use super::*;

    #[test]
    fn a_dead_runs_lock_is_taken_over_by_one_waiter_at_a_time() {
        let (folder, is_inside) = (tempfile::tempdir().unwrap(), AtomicBool::new(false));
        fs::write(folder.path().join(HELD), "a run that was killed").unwrap();
        let take_turn = || {
            let _held = LockFile::take(folder.path(), 4 * HEARTBEAT).unwrap();
            assert!(!is_inside.swap(true, Ordering::SeqCst));
            std::thread::sleep(2 * POLL);
            is_inside.store(false, Ordering::SeqCst);
        };
        std::thread::scope(|scope| (0..6).for_each(|_| _ = scope.spawn(take_turn)));
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
    }
}
