//! Writing workbooks, part by part.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};

use zip::write::{SimpleFileOptions, ZipWriter};

const KINDS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/// Each part's text by its path.
pub struct Parts(pub BTreeMap<String, String>);

impl Parts {
    /// With sheets of these names, states and rows. Style 1 is a date, and 2 a percentage.
    pub fn new(sheets: &[(&str, &str, &str)]) -> Self {
        let (mut listed, mut targets) = (String::new(), String::new());
        let mut parts = Self(BTreeMap::new());
        for (id, (name, state, rows)) in sheets.iter().enumerate() {
            let target = format!("worksheets/{id}.xml");
            listed += &format!(r#"<sheet name="{name}" state="{state}" r:id="{target}"/>"#);
            targets += &relationship("worksheet", &target);
            let sheet = format!("<worksheet><sheetData>{rows}</sheetData></worksheet>");
            parts = parts.with(&format!("xl/{target}"), sheet);
        }
        let styles = r#"<xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="9"/>"#;
        let book = format!(r#"<workbook xmlns:r="{KINDS}"><sheets>{listed}</sheets></workbook>"#);
        parts
            .with("[Content_Types].xml", "<Types/>")
            .with("_rels/.rels", relationships(&relationship("officeDocument", "xl/workbook.xml")))
            .with("xl/workbook.xml", book)
            .with("xl/_rels/workbook.xml.rels", relationships(&targets))
            .with("xl/styles.xml", format!("<styleSheet><cellXfs>{styles}</cellXfs></styleSheet>"))
    }

    /// With one sheet, whose rows are lines of cells between `|`.
    pub fn of(lines: &str) -> Self {
        let cells = |(line, number): (&str, _)| row(number, &line.split('|').collect::<Vec<_>>());
        Self::new(&[("S", "visible", &lines.lines().zip(1..).map(cells).collect::<String>())])
    }

    pub fn with(mut self, path: &str, text: impl Into<String>) -> Self {
        self.0.insert(path.into(), text.into());
        self
    }

    /// Adds XML at the end of a part's outer element.
    pub fn add(mut self, path: &str, xml: &str) -> Self {
        let text = self.0.get_mut(path).unwrap();
        text.insert_str(text.rfind("</").unwrap(), xml);
        self
    }

    pub fn zipped(self) -> Vec<u8> {
        let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
        for (name, text) in self.0 {
            archive.start_file(name, SimpleFileOptions::default()).unwrap();
            archive.write_all(text.as_bytes()).unwrap();
        }
        archive.finish().unwrap().into_inner()
    }
}

/// Its id is its target.
pub fn relationship(kind: &str, target: &str) -> String {
    format!(r#"<Relationship Id="{target}" Type="{KINDS}/{kind}" Target="{target}"/>"#)
}

pub fn relationships(all: &str) -> String {
    format!("<Relationships>{all}</Relationships>")
}

/// A cell is XML if it starts with `<`, and else a number, a text or empty.
pub fn row(number: u32, cells: &[&str]) -> String {
    let cell = |cell: &&str| match *cell {
        "" => "<c/>".into(),
        xml if xml.starts_with('<') => xml.into(),
        digits if digits.parse::<f64>().is_ok() => format!("<c><v>{digits}</v></c>"),
        text => format!(r#"<c t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>"#),
    };
    format!(r#"<row r="{number}">{}</row>"#, cells.iter().map(cell).collect::<String>())
}
