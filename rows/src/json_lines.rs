//! JSON Lines: one object of inputs per line.

use std::collections::HashSet;
use std::io::{BufRead, BufReader};

use indexmap::{IndexMap, IndexSet};
use qomn_interp::internal::read_object;
use qomn_interp::{Arguments, Error, Inputs};
use serde_json::value::RawValue;

use crate::columns::{self, Names, at_line, unfit};
use crate::encoding::Pieces;
use crate::stream::Stream;
use crate::{ReadError, Reader, Row, Table, until_error};

/// So that a file whose keys are all different cannot fill memory with them.
const MAX_WARNINGS: usize = 100;

type Object = IndexMap<String, Box<RawValue>>;

/// The columns are the keys of the first row, and then the parameters that it leaves out.
pub(crate) fn read<'a>(reader: &Reader, stream: Stream<'a>) -> Result<Table<'a>, ReadError> {
    let mut lines = Lines { bytes: BufReader::new(stream), number: 0, pieces: Pieces::default() };
    let mut first = lines.next()?;
    let mut objects = Objects {
        reader: reader.clone(),
        names: Names::new(&reader.plan),
        header: IndexSet::new(),
        warned: HashSet::new(),
    };
    if let Some(Ok(object)) = first.as_ref().map(|text| serde_json::from_str::<Object>(text)) {
        let keys: Vec<_> = object.into_keys().collect();
        let assigned = columns::assign(reader, &objects.names, &keys)
            .map_err(|cause| unfit(lines.number, cause))?;
        objects.header = keys
            .iter()
            .zip(assigned)
            .map(|(key, parameter)| objects.title(key, parameter).to_owned())
            .collect();
    }
    for name in reader.plan.parameters.iter().map(|parameter| &parameter.variable.name) {
        if reader.fixed.get(name).is_none() {
            objects.header.insert(name.clone());
        }
    }

    let header = objects.header.iter().cloned().collect();
    let rows = until_error(move || {
        let text = if first.is_some() { first.take() } else { lines.next()? };
        Ok(text.map(|text| objects.row(lines.number, &text, lines.pieces.warning.take())))
    });
    Ok(Table { header, warnings: Vec::new(), length: None, rows })
}

struct Lines<'a> {
    bytes: BufReader<Stream<'a>>,
    number: u64,
    pieces: Pieces,
}

impl Lines<'_> {
    /// The next line that is not blank.
    fn next(&mut self) -> Result<Option<String>, ReadError> {
        let mut line = Vec::new();
        while line.trim_ascii().is_empty() {
            line.clear();
            (self.number, self.bytes.get_mut().row_bytes) = (self.number + 1, 0);
            if self.bytes.read_until(b'\n', &mut line).map_err(|error| unfit(self.number, error))?
                == 0
            {
                return Ok(None);
            }
        }
        Ok(Some(self.pieces.decode(line.trim_ascii())))
    }
}

struct Objects {
    reader: Reader,
    names: Names,
    header: IndexSet<String>,
    warned: HashSet<String>,
}

impl Objects {
    fn row(&mut self, line: u64, text: &str, warning: Option<String>) -> Row {
        let (mut cells, mut warnings) =
            (vec![String::new(); self.header.len()], Vec::from_iter(warning));
        let arguments = self.bind(text, &mut cells, &mut warnings).map_err(|error| match error {
            Error::InvalidRequest { message } => {
                Error::InvalidRequest { message: at_line(line, message) }
            }
            other => other,
        });
        warnings.retain(|warning| {
            self.warned.len() < MAX_WARNINGS && self.warned.insert(warning.clone())
        });
        Row { line, cells, arguments, warnings }
    }

    fn bind(
        &self,
        text: &str,
        cells: &mut [String],
        warnings: &mut Vec<String>,
    ) -> Result<Arguments, Error> {
        let (inputs, object): (Inputs, Object) =
            (read_object(text.as_bytes())?, read_object(text.as_bytes())?);
        let (keys, values): (Vec<_>, Vec<_>) = object.into_iter().unzip();
        let assigned = columns::assign(&self.reader, &self.names, &keys)
            .map_err(|message| Error::InvalidRequest { message })?;

        for ((key, value), &parameter) in keys.iter().zip(values).zip(&assigned) {
            match self.header.get_index_of(self.title(key, parameter)) {
                Some(column) => {
                    cells[column] =
                        serde_json::from_str(value.get()).unwrap_or_else(|_| value.get().to_owned())
                }
                None => warnings
                    .push(format!("the key `{key}` is not in the first row, so it has no column")),
            }
        }
        for (is_required, name, lookalike) in columns::unserved(&self.reader, &keys, &assigned) {
            warnings.extend(
                lookalike.filter(|_| !is_required).map(|key| columns::lookalike_warning(key, name)),
            );
        }
        let given = keys
            .iter()
            .zip(assigned)
            .filter_map(|(key, parameter)| Some((parameter?, inputs.get(key)?.clone())));
        columns::bind(&self.reader, given)
    }

    fn title<'a>(&'a self, key: &'a str, parameter: Option<usize>) -> &'a str {
        parameter.map_or(key, |index| &self.reader.plan.parameters[index].variable.name)
    }
}
