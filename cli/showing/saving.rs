//! Writing a file so that a full disk, another failure or Ctrl-C leaves it whole, old or new.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::grading::interrupt;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// What a path leads to.
pub enum Place {
    /// A regular file, by a name that is no symbolic link.
    File(PathBuf),
    /// No file yet, at the end of any links.
    New(PathBuf),
    Stdout,
    Stderr,
    /// A device, a pipe, a file that a shell has opened for us, or something that cannot be written.
    Other,
}

impl Place {
    pub fn of(path: &Path) -> Self {
        let mut path = path.to_owned();
        let descriptors = fs::canonicalize("/dev/fd").ok();
        for _ in 0..MAX_LINKS {
            if descriptors.is_some() && fs::canonicalize(folder_of(&path)).ok() == descriptors {
                return match path.file_name().and_then(|number| number.to_str()) {
                    Some("1") => Self::Stdout,
                    Some("2") => Self::Stderr,
                    _ => Self::Other,
                };
            }
            let Ok(target) = path.read_link() else { break };
            path = folder_of(&path).join(target);
        }
        match path.metadata() {
            Ok(found) if found.is_file() => Self::File(path),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Self::New(path),
            _ => Self::Other,
        }
    }
}

pub fn write(path: &Path, contents: &[u8]) -> io::Result<()> {
    let send = |to: &mut dyn Write| to.write_all(contents).and_then(|()| to.flush());
    match Place::of(path) {
        Place::File(path) => interrupt::deferred(|| replace(&path, contents)),
        Place::New(path) => interrupt::deferred(|| {
            let new = temporary_in(folder_of(&path))?;
            fill(new.as_file(), contents)?;
            Ok(new.persist(path).map(drop)?)
        }),
        Place::Stdout => send(&mut io::stdout()),
        Place::Stderr => send(&mut io::stderr()),
        Place::Other => send(&mut File::options().append(true).open(path)?),
    }
}

/// Fails if [`write()`] could not even start. It changes nothing.
pub fn check(path: &Path) -> io::Result<()> {
    match Place::of(path) {
        Place::New(path) => {
            interrupt::deferred(|| File::create_new(&path).and_then(|_| fs::remove_file(&path)))
        }
        Place::Stdout | Place::Stderr => Ok(()),
        // To open a pipe is to wait for its reader, and to close it is to end what that reads.
        Place::Other if path.exists() && !path.is_dir() && !path.is_file() => Ok(()),
        Place::File(_) | Place::Other => File::options().write(true).open(path).map(drop),
    }
}

/// As [`check`], for files in a folder that is made only when there is one to write.
pub fn check_folder(folder: &Path) -> io::Result<()> {
    let nearest = folder.ancestors().find(|it| it.symlink_metadata().is_ok());
    interrupt::deferred(|| temporary_in(nearest.unwrap_or(Path::new("."))).map(drop))
}

/// What is equal for all the names of one file, even one that is yet to be made.
pub fn identity(path: &Path) -> Option<Identity> {
    if let Place::New(path) = Place::of(path) {
        let exact = || Some(folder_of(&path).canonicalize().ok()?.join(path.file_name()?));
        return exact().or_else(|| std::path::absolute(&path).ok()).map(Identity::Path);
    }
    #[cfg(unix)]
    if let Ok(file) = path.metadata() {
        use std::os::unix::fs::MetadataExt;
        return Some(Identity::Inode(file.dev(), file.ino()));
    }
    path.canonicalize().ok().map(Identity::Path)
}

#[derive(PartialEq)]
pub enum Identity {
    Path(PathBuf),
    #[cfg(unix)]
    Inode(u64, u64),
}

/// By renaming, which even a crash cannot cut short, unless that is refused or would change more
/// than the contents.
fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let old = File::options().write(true).open(path)?;
    if let Ok(new) = temporary_in(folder_of(path))
        && can_stand_in(new.as_file(), &old).unwrap_or(false)
    {
        fill(new.as_file(), contents)?;
        if new.persist(path).is_ok() {
            return Ok(());
        }
    }
    overwrite(&old, &fs::read(path).unwrap_or_default(), contents)
}

/// The end is written first, so a full disk shows before any old byte has changed.
fn overwrite(mut file: &File, old: &[u8], new: &[u8]) -> io::Result<()> {
    let old_length = file.metadata()?.len();
    let (start, end) = new.split_at((new.len() as u64).min(old_length) as usize);
    let mut put = |at, bytes: &[u8]| file.seek(SeekFrom::Start(at)).and_then(|_| fill(file, bytes));
    match put(old_length, end).and_then(|()| put(0, start)) {
        Ok(()) => file.set_len(new.len() as u64),
        Err(error) => {
            let _ = (put(0, old), file.set_len(old_length));
            Err(error)
        }
    }
}

/// Some file systems tell of a full disk only when they are synchronised, and some cannot be.
fn fill(mut file: &File, contents: &[u8]) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, Unsupported};
    file.write_all(contents)?;
    match file.sync_all() {
        Err(error) if matches!(error.kind(), InvalidInput | Unsupported) => Ok(()),
        synchronised => synchronised,
    }
}

/// Gives `new` the owner and mode of `old`, and says whether anything else tells them apart.
#[cfg(unix)]
fn can_stand_in(new: &File, old: &File) -> io::Result<bool> {
    use std::os::unix::fs::{MetadataExt, fchown};
    let facts = old.metadata()?;
    fchown(new, Some(facts.uid()), Some(facts.gid()))?;
    new.set_permissions(facts.permissions())?;
    #[cfg(target_os = "linux")]
    {
        let attributes = |file| {
            let mut list = [0; 4096];
            let length = rustix::fs::fgetxattr(file, "system.posix_acl_access", &mut list);
            (rustix::fs::flistxattr(file, &mut [0_u8; 0]), length, list)
        };
        if attributes(new) != attributes(old) {
            return Ok(false);
        }
    }
    Ok(facts.nlink() == 1)
}

/// The standard library shows neither a file's other names nor its access list here.
#[cfg(not(unix))]
fn can_stand_in(_: &File, _: &File) -> io::Result<bool> {
    Ok(false)
}

/// With the permissions of any new file.
fn temporary_in(folder: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().prefix(".qomn-").make_in(folder, |path| File::create_new(path))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."))
}
