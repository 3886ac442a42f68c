//! The archive of a workbook: its parts, and the relationships that lead from one to another.

use std::collections::HashMap;
use std::io::{self, Cursor, Read};

use percent_encoding::percent_decode_str;
use zip::ZipArchive;

use super::xml::{self, Attributes, Tag};
use super::{MAX_UNPACKED_BYTES, too_large, too_much_text, unreadable};
use crate::ReadError;

const MAX_FILE_BYTES: u64 = 100 << 20;

pub(super) struct Package {
    archive: ZipArchive<Cursor<Vec<u8>>>,
    /// Each part's place in the archive, by its path as [`resolve`] spells it.
    parts: HashMap<String, usize>,
}

pub(super) struct Relationship {
    pub id: String,
    /// The last word of its type, such as `worksheet`.
    pub kind: String,
    pub path: String,
}

impl Package {
    pub fn load(input: impl Read) -> Result<Self, ReadError> {
        let mut bytes = Vec::new();
        input.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(too_large(format_args!("{} MiB", MAX_FILE_BYTES >> 20)));
        }
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
        let paths = archive.file_names().map(|name| resolve("", &name.unwrap_or_default()));
        let parts: HashMap<_, _> = paths.zip(0..).collect();
        if !parts.contains_key("[content_types].xml") {
            return Err(unreadable("it has no list of contents"));
        }
        // By unpacking it, since the sizes that an archive states need not be true.
        let mut left = MAX_UNPACKED_BYTES;
        for index in 0..archive.len() {
            let part = archive.by_index(index).map_err(unreadable)?;
            let length = io::copy(&mut part.take(left + 1), &mut io::sink()).map_err(unreadable)?;
            left = left.checked_sub(length).ok_or_else(too_much_text)?;
        }
        Ok(Self { archive, parts })
    }

    pub fn has(&self, path: &str) -> bool {
        self.parts.contains_key(path)
    }

    pub fn part(&mut self, path: &str) -> Result<impl Read, ReadError> {
        let missing = || unreadable(format_args!("it has no part `{path}`"));
        self.archive.by_index(*self.parts.get(path).ok_or_else(missing)?).map_err(unreadable)
    }

    /// Visits the opening tags of a part, and nothing if it is absent.
    pub fn each_tag(
        &mut self,
        path: &str,
        mut visit: impl FnMut(&str, Attributes<'_>),
    ) -> Result<(), ReadError> {
        if !self.has(path) {
            return Ok(());
        }
        xml::walk(self.part(path)?, |tag| {
            if let Tag::Open(name, attributes) = tag {
                visit(name, attributes);
            }
            Ok(())
        })
    }

    /// Those of a part, or with an empty path those of the package.
    pub fn relationships(&mut self, path: &str) -> Result<Vec<Relationship>, ReadError> {
        let (folder, name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
        let mut found = Vec::new();
        self.each_tag(&format!("{folder}_rels/{name}.rels"), |name, tag| {
            if name == "Relationship" {
                found.push(Relationship {
                    id: tag.get("Id").into(),
                    kind: tag.get("Type").rsplit('/').next().unwrap_or_default().into(),
                    path: resolve(path, &tag.get("Target")),
                });
            }
        })?;
        Ok(found)
    }
}

/// The path that `target` stands for in the part `from`. Case does not count in a package.
pub(super) fn resolve(from: &str, target: &str) -> String {
    let target = percent_decode_str(target).decode_utf8_lossy().to_lowercase().replace('\\', "/");
    let mut path: Vec<_> = from.split('/').filter(|_| !target.starts_with('/')).collect();
    path.pop();
    for step in target.split('/') {
        match step {
            "" | "." => {}
            ".." => drop(path.pop()),
            name => path.push(name),
        }
    }
    path.join("/")
}
