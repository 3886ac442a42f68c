//! What the sheets of a workbook share.

use super::formats::Format;
use super::package::{Package, resolve};
use super::unreadable;
use super::xml::{self, Runs, Tag};
use crate::ReadError;

#[derive(Default)]
pub(super) struct Book {
    /// Those with cells, in order.
    pub sheets: Vec<Listed>,
    pub strings: Vec<String>,
    /// By a cell's style.
    pub formats: Vec<Format>,
    pub counts_from_1904: bool,
    /// Whether its writer left the formulas for a spreadsheet to calculate.
    pub awaits_calculation: bool,
}

pub(super) struct Listed {
    pub name: String,
    pub path: String,
    pub is_visible: bool,
}

impl Book {
    pub fn read(package: &mut Package) -> Result<Self, ReadError> {
        let main = package.relationships("")?.into_iter().find(|it| it.kind == "officeDocument");
        let main = main.ok_or_else(|| unreadable("it names no main part"))?.path;
        let mut related = package.relationships(&main)?;
        related.sort_by(|one, other| one.id.cmp(&other.id));

        let mut book = Self::default();
        package.each_tag(&main, |name, tag| match name {
            "workbookPr" => book.counts_from_1904 |= tag.is_set("date1904"),
            "calcPr" => book.awaits_calculation |= tag.is_set("fullCalcOnLoad"),
            "sheet" => {
                let place = related.binary_search_by(|it| it.id.as_str().cmp(&tag.get("id")));
                let part = place.ok().map(|it| &related[it]).filter(|it| it.kind == "worksheet");
                book.sheets.extend(part.map(|part| Listed {
                    name: tag.get("name").into(),
                    path: part.path.clone(),
                    is_visible: matches!(&*tag.get("state"), "" | "visible"),
                }));
            }
            _ => {}
        })?;

        // Some writers rely on the usual path, and give no relationship.
        let [strings, styles] = ["sharedStrings", "styles"].map(|kind| {
            let given = related.iter().filter(|it| it.kind == kind).map(|it| it.path.clone());
            given.chain([resolve(&main, &format!("{kind}.xml"))]).find(|path| package.has(path))
        });
        if let Some(path) = strings {
            let mut runs = Runs::default();
            xml::walk(package.part(&path)?, |tag| {
                match tag {
                    Tag::Close("si", _) => book.strings.push(std::mem::take(&mut runs.text)),
                    other => runs.take_in(&other),
                }
                Ok(())
            })?;
        }
        if let Some(path) = styles {
            book.formats = Format::of_styles(package.part(&path)?)?;
        }
        Ok(book)
    }

    /// The sheet that is wanted, or else the first that shows.
    pub fn choose(&self, wanted: Option<&str>) -> Result<&Listed, ReadError> {
        let Some(wanted) = wanted else {
            let first = self.sheets.iter().find(|it| it.is_visible).or(self.sheets.first());
            return first.ok_or_else(|| unreadable("it has no sheet"));
        };
        // No two sheets differ only in case.
        let sheet = self.sheets.iter().find(|it| it.name.to_lowercase() == wanted.to_lowercase());
        let missing = || format!("it has no sheet `{wanted}`, only {}", names(&self.sheets));
        sheet.ok_or_else(|| ReadError::Unfit(missing()))
    }
}

pub(super) fn names<'a>(sheets: impl IntoIterator<Item = &'a Listed>) -> String {
    sheets.into_iter().map(|sheet| format!("`{}`", sheet.name)).collect::<Vec<_>>().join(", ")
}
