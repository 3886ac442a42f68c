use crate::{Folder, TANK};

#[test]
fn a_file_is_checked_rewritten_and_then_left_alone() {
    let folder = Folder::new();
    folder.qomn("fmt --check tank.qomn").exits(1).prints("+        source:   \"t = V / Q\",");
    assert_eq!(folder.read("tank.qomn"), TANK);
    let piped = folder.piped("fmt -", TANK).exits(0).stdout;
    folder.qomn("fmt tank.qomn").exits(0);
    assert_eq!(folder.read("tank.qomn"), piped);
    assert_eq!(folder.qomn("fmt --check tank.qomn").exits(0).stdout, "");
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_file_that_does_not_parse_is_untouched_and_the_others_are_done() {
    let folder = Folder::new().with("bad.qomn", "plan_a(  {");
    folder.qomn("fmt bad.qomn tank.qomn").exits(1).remarks("--> bad.qomn");
    assert!(folder.read("bad.qomn") == "plan_a(  {" && folder.read("tank.qomn") != TANK);
}

#[cfg(unix)]
#[test]
fn a_link_stays_a_link_and_permissions_stay() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new();
    let (file, link) = (folder.0.path().join("tank.qomn"), folder.0.path().join("link.qomn"));
    std::fs::set_permissions(&file, PermissionsExt::from_mode(0o640)).unwrap();
    symlink(&file, &link).unwrap();
    folder.qomn("fmt link.qomn").exits(0);
    assert!(link.is_symlink() && folder.read("tank.qomn") != TANK);
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_file_in_a_code_page_keeps_its_bytes() {
    // A greeting in Windows-1251, which is taken for Windows-1252.
    let comment = b"// \xcf\xf0\xe8\xe2\xe5\xf2\n";
    let folder = Folder::new().with("old.qomn", [comment, TANK.as_bytes()].concat());
    folder.qomn("fmt --compat old.qomn tank.qomn").exits(0);
    let formatted = std::fs::read(folder.0.path().join("old.qomn")).unwrap();
    assert_eq!(formatted, [comment, folder.read("tank.qomn").as_bytes()].concat());
}
