//! The one way to write a file: atomically, and never over another file that the same command reads or writes.

use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use crate::error::{Error, Result, bad_input};

const PARTIAL: &str = ".partial-";
const MOST_LINKS: usize = 40;

/// Writes a file atomically: it is either complete or unchanged, even if the disk fills up or the program is killed.
/// This follows symbolic links, keeps an existing file's mode and access list, and creates missing folders. A pipe or a
/// device is written to directly.
///
/// ```
/// let path = std::env::temp_dir().join(format!("pprlab-page-{}.html", std::process::id()));
/// pprlab::write_file(&path, b"<p>")?;
/// assert!(pprlab::check_output(&path, &[&path]).is_err());
/// # std::fs::remove_file(&path)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    fill_file(path, |file| file.write_all(bytes))
}

/// Like [`write_file`], for a file that `fill` writes piece by piece.
pub fn fill_file(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> Result<()> {
    let write = || {
        if is_stream(path) {
            return fill(&mut OpenOptions::new().append(true).open(path)?);
        }
        let target = resolved(path);
        let folder = target.parent().ok_or(io::ErrorKind::IsADirectory)?;
        std::fs::create_dir_all(folder)?;
        check_replaceable(&target)?;
        let mut draft = TempFile::new(folder)?;
        take_after(draft.file(), &target)?;
        fill(draft.file())?;
        // A network file system may report a full disk only now, and a power cut could leave the name on an empty file.
        draft.file().sync_all()?;
        put_in_place(&draft.into_named(folder)?, &target)
    };
    write().map_err(|cause| Error::writing(path, cause))
}

/// Fails if `path` exists and is not writable. A rename would replace such a file without complaint.
pub fn check_replaceable(path: &Path) -> io::Result<()> {
    if path.exists() && !is_stream(path) {
        OpenOptions::new().write(true).open(path)?;
    }
    Ok(())
}

/// Moves a file that [`write_file`] wrote to `path`, with the same guarantees.
pub fn move_file(finished: &Path, path: &Path) -> Result<()> {
    let is_plain = path.symlink_metadata().map_or(true, |found| found.is_file());
    if is_plain {
        let rename = || {
            take_after(&File::open(finished)?, path)?;
            put_in_place(finished, path)
        };
        return rename().map_err(|cause| Error::writing(path, cause));
    }
    // A link may lead to another file system.
    fill_file(path, |file| io::copy(&mut File::open(finished)?, file).map(drop))?;
    std::fs::remove_file(finished).map_err(|cause| Error::writing(finished, cause))
}

fn put_in_place(finished: &Path, target: &Path) -> io::Result<()> {
    match std::fs::rename(finished, target) {
        // A file that is mounted by itself, as in a container, can only be written over.
        Err(cause) if cause.kind() == io::ErrorKind::ResourceBusy => {
            let mut mounted = File::create(target)?;
            io::copy(&mut File::open(finished)?, &mut mounted)?;
            mounted.sync_all()?;
            std::fs::remove_file(finished)
        }
        outcome => outcome,
    }
}

/// Gives a file the owner and the permissions of the one at `old`, if there is one.
fn take_after(file: &File, old: &Path) -> io::Result<()> {
    let Ok(metadata) = old.metadata() else { return Ok(()) };
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, but anyone may choose among their own groups.
        _ = fchown(file, Some(metadata.uid()), Some(metadata.gid()))
            .or_else(|_| fchown(file, None, Some(metadata.gid())));
    }
    #[cfg(target_os = "linux")]
    copy_access_list(file, old)?;
    file.set_permissions(metadata.permissions())
}

/// Copies the POSIX access list. With one, the mode's group bits are only a mask; without it they would grant rights.
#[cfg(target_os = "linux")]
fn copy_access_list(file: &File, old: &Path) -> io::Result<()> {
    use rustix::fs::{XattrFlags, fremovexattr, fsetxattr, getxattr};
    const NAME: &str = "system.posix_acl_access";
    const LONGEST: usize = 1 << 16;
    let mut list = vec![0; LONGEST];
    match getxattr(old, NAME, &mut list[..]) {
        Ok(length) => fsetxattr(file, NAME, &list[..length], XattrFlags::empty())?,
        // The new file may have inherited one from its folder.
        Err(_) => _ = fremovexattr(file, NAME),
    }
    Ok(())
}

/// A temporary file that will be renamed to its target.
enum TempFile {
    /// An `O_TMPFILE` file, which leaves nothing behind if the program dies.
    #[cfg(target_os = "linux")]
    Nameless(File),
    Named(tempfile::NamedTempFile),
}

impl TempFile {
    fn new(folder: &Path) -> io::Result<Self> {
        #[cfg(target_os = "linux")]
        {
            use rustix::fs::{Mode, OFlags, open};
            let nameless = open(folder, OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC, Mode::from_raw_mode(0o666));
            // Not every file system has such files, and they get their names through /proc.
            if let Some(file) = nameless.ok().filter(|_| Path::new("/proc/self/fd").is_dir()) {
                return Ok(Self::Nameless(file.into()));
            }
        }
        // Made as an ordinary file, since a temporary file's private mode would outlive the rename.
        tempfile::Builder::new().prefix(PARTIAL).make_in(folder, |path| File::create_new(path)).map(Self::Named)
    }

    fn file(&mut self) -> &mut File {
        match self {
            #[cfg(target_os = "linux")]
            Self::Nameless(file) => file,
            Self::Named(named) => named.as_file_mut(),
        }
    }

    #[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
    fn into_named(self, folder: &Path) -> io::Result<tempfile::TempPath> {
        match self {
            #[cfg(target_os = "linux")]
            Self::Nameless(file) => {
                use rustix::fs::{AtFlags, CWD, linkat};
                let handle = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(&file));
                let link = |name: &Path| Ok(linkat(CWD, &handle, CWD, name, AtFlags::SYMLINK_FOLLOW)?);
                Ok(tempfile::Builder::new().prefix(PARTIAL).make_in(folder, link)?.into_temp_path())
            }
            Self::Named(named) => Ok(named.into_temp_path()),
        }
    }
}

/// Whether `path` is a pipe, a device, or a name for an open file descriptor.
pub fn is_stream(path: &Path) -> bool {
    let is_open_already =
        ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|name| path.starts_with(name));
    is_open_already || path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Where a path leads once its missing folders are made: absolute, and without links, `.` or `..`.
pub fn resolved(path: &Path) -> PathBuf {
    fn follow(reached: &mut PathBuf, path: &Path, links: &mut usize) {
        for step in path.components() {
            match step {
                Component::CurDir => {}
                Component::ParentDir => _ = reached.pop(),
                _ => reached.push(step),
            }
            if let Some(link) = reached.read_link().ok().filter(|_| *links < MOST_LINKS) {
                *links += 1;
                reached.pop();
                follow(reached, &link, links);
            }
        }
    }
    let mut reached = std::env::current_dir().unwrap_or_default();
    follow(&mut reached, path, &mut 0);
    reached
}

/// Whether two resolved paths name one file. Hard links, and names that differ only in case, do.
fn are_one_file(a: &Path, b: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        path.metadata().ok().map(|found| (found.dev(), found.ino()))
    };
    #[cfg(not(unix))]
    let identity = |path: &Path| path.canonicalize().ok();
    a == b || identity(a).is_some_and(|own| Some(own) == identity(b))
}

/// Refuses a `path` that cannot name a file, or that would replace one of the files in `taken`, under whatever name.
/// Each of those may also be a folder, an entry of an archive or workbook, or `-` for standard input.
pub fn check_output(path: &Path, taken: &[&Path]) -> Result<()> {
    let target = resolved(path);
    let ends_in_slash = path.to_string_lossy().ends_with(std::path::is_separator);
    if target.is_dir() || path.file_name().is_none() || ends_in_slash || path == Path::new("-") {
        return Err(bad_input!("an output takes the name of a file, and {} is not one", path.display()));
    }
    let would_be_lost = |other: &&&Path| {
        let other = if **other == Path::new("-") { PathBuf::from("/dev/stdin") } else { resolved(other) };
        let is_inside = target.exists() && other.is_dir() && target.starts_with(&other);
        is_inside || other.ancestors().any(|outer| are_one_file(&target, outer))
    };
    match taken.iter().find(would_be_lost).filter(|_| !is_stream(path)) {
        Some(other) if *other == path => {
            Err(bad_input!("it would write over {}, which is in use here", path.display()))
        }
        Some(other) => {
            Err(bad_input!("it would write over {}, which is in use here as {}", path.display(), other.display()))
        }
        None => Ok(()),
    }
}
