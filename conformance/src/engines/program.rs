//! Finding a program as a Windows shell does. The standard library tries only `.exe`, and so
//! misses `npx.cmd` and `mvn.cmd`.

use std::env;
use std::ffi::OsStr;
use std::path::{self, Path, PathBuf};

/// Those that start a process, in their usual order. `PATHEXT` also lists documents such as `.JS`.
const EXTENSIONS: &str = ".COM;.EXE;.BAT;.CMD";

/// What to start for `program`: itself, unless this is Windows and it lacks its extension.
pub(super) fn locate(program: &OsStr) -> PathBuf {
    let found = cfg!(windows).then(|| {
        let folders = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
        search(Path::new(program), folders, &env::var("PATHEXT").unwrap_or_default())
    });
    found.flatten().unwrap_or_else(|| program.into())
}

fn search(program: &Path, mut folders: Vec<PathBuf>, pathext: &str) -> Option<PathBuf> {
    let starts = |given: &str| EXTENSIONS.split(';').any(|it| it.eq_ignore_ascii_case(given));
    if program.extension().is_some_and(|own| starts(&format!(".{}", own.display()))) {
        return None;
    }
    let listed = if pathext.is_empty() { EXTENSIONS } else { pathext };
    let extensions = listed.split(';').map(str::trim).filter(|it| starts(it));
    let extensions: Vec<_> = extensions.map(|it| it[1..].to_ascii_lowercase()).collect();
    // As on Unix, the working folder is searched only for a name with a folder in it.
    folders.retain(|folder| *folder != *"");
    if *program.parent()? != *"" {
        folders = vec![PathBuf::new()];
    }
    let mut files = folders.iter().flat_map(|folder| {
        extensions.iter().map(|extension| folder.join(program).with_added_extension(extension))
    });
    // `cmd.exe` would take the slash of `./gradlew.bat` for a switch.
    path::absolute(files.find(|file| file.is_file())?).ok()
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn each_folder_is_tried_with_each_extension_that_can_start() {
        let root = env::temp_dir().join(format!("qomn-pathext-{}", std::process::id()));
        fs::create_dir_all(root.join("a/mvn.cmd")).unwrap();
        fs::create_dir_all(root.join("b")).unwrap();
        let files = "a/npx a/npx.js a/npx.cmd b/npx.exe b/mvn.cmd a/x.exe a/x.bat b/py3.12.exe";
        files.split(' ').for_each(|file| fs::write(root.join(file), "").unwrap());

        let (usual, in_b) = (".COM;.EXE;.BAT;.CMD;.VBS;.JS", root.join("b/npx"));
        for (program, pathext, expected) in [
            ("npx", usual, Some("a/npx.cmd")),
            ("npx", "", Some("a/npx.cmd")),
            ("npx", ".JS;;.exe", Some("b/npx.exe")),
            ("mvn", usual, Some("b/mvn.cmd")),
            ("x", usual, Some("a/x.exe")),
            ("x", ".BAT; .EXE", Some("a/x.bat")),
            ("py3.12", usual, Some("b/py3.12.exe")),
            (in_b.to_str().unwrap(), usual, Some("b/npx.exe")),
            ("./npx", usual, None),
            ("npx.CMD", usual, None),
            ("absent", usual, None),
            ("", usual, None),
        ] {
            let found = search(program.as_ref(), vec![root.join("a"), root.join("b")], pathext);
            assert_eq!(found, expected.map(|file| root.join(file)), "{program} with {pathext}");
        }
        fs::remove_dir_all(root).unwrap();
    }
}
