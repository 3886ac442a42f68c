//! What a row's keys stand for.

use indexmap::IndexSet;
use qomn_interp::Type;

use crate::Reader;
use crate::columns;
use crate::names::Names;
use crate::notices::{Kind, Noted};
use crate::unused::Unused;

/// The columns and the parameters that keys can name.
#[derive(Clone)]
pub(super) struct Keys {
    pub reader: Reader,
    pub header: IndexSet<String>,
    names: Names,
}

/// What all rows with the same keys have in common.
pub(super) struct Shape {
    pub members: Vec<Place>,
    /// The parameters that take their defaults.
    pub absent: Vec<usize>,
}

/// Where one member goes.
pub(super) struct Place {
    pub column: Option<usize>,
    pub parameter: Option<(usize, Type)>,
}

impl Keys {
    pub fn new(reader: &Reader, names: Names, first_row: &[String]) -> Result<Self, String> {
        let assigned = columns::assign(reader, &names, first_row)?;
        let mut keys = Self { reader: reader.clone(), header: IndexSet::new(), names };
        let given = first_row.iter().zip(assigned).map(|(key, index)| keys.title(key, index));
        let others = keys.open_parameters().map(|index| keys.title("", Some(index)));
        keys.header = given.chain(others).collect();
        Ok(keys)
    }

    pub fn is_fixed(&self, parameter: usize) -> bool {
        self.reader.fixed.get(&self.reader.plan.parameters[parameter].variable.name).is_some()
    }

    /// Before any row.
    pub fn unused(&self) -> Unused {
        let parameters = self.open_parameters().map(|index| &self.reader.plan.parameters[index]);
        let optional = parameters.filter(|parameter| parameter.default.is_some());
        Unused { defaulted: optional.map(|it| it.variable.name.clone()).collect(), columns: vec![] }
    }

    /// Refuses a key that was chosen for a parameter, if none of these rows has it.
    pub fn find_chosen(&self, rows: impl Iterator<Item = Vec<String>>) -> Result<(), String> {
        let rows = rows.take_while(|_| !self.reader.columns.is_empty());
        let assigned = rows.flat_map(|keys| columns::assign(&self.reader, &self.names, &keys));
        columns::find_chosen(&self.reader, &self.names, &assigned.flatten().collect::<Vec<_>>())
    }

    /// Also notes what is odd about these keys.
    pub fn shape(&self, keys: &[String], line: u64, noted: &mut Noted) -> Result<Shape, String> {
        let assigned = columns::assign(&self.reader, &self.names, keys)?;
        let place = |(key, &parameter): (&String, &Option<usize>)| {
            let column = self.header.get_index_of(&self.title(key, parameter));
            if column.is_none() {
                noted.add(line, Kind::Key, || {
                    format!("the key `{key}` is not in the first row, so it has no column")
                });
            }
            let kind = if parameter.is_some() { Kind::Given } else { Kind::LeftOver };
            noted.add(line, kind, || parameter.map_or(key.clone(), |_| self.title(key, parameter)));
            let with_type = |index: usize| (index, self.reader.plan.parameters[index].variable.ty);
            Place { column, parameter: parameter.map(with_type) }
        };
        let members = keys.iter().zip(&assigned).map(place).collect();
        for (is_required, name, lookalike) in columns::unserved(&self.reader, keys, &assigned) {
            if let Some(key) = lookalike.filter(|_| !is_required) {
                noted.add(line, Kind::Key, || columns::lookalike_warning(key, name));
                noted.add(line, Kind::Given, || name.into());
            }
        }
        if let Some(warning) = columns::units_warning(&self.names, keys, &assigned) {
            noted.add(line, Kind::Units, || warning);
        }
        let absent = self.open_parameters().filter(|index| !assigned.contains(&Some(*index)));
        Ok(Shape { members, absent: absent.collect() })
    }

    fn open_parameters(&self) -> impl Iterator<Item = usize> {
        (0..self.reader.plan.parameters.len()).filter(|index| !self.is_fixed(*index))
    }

    fn title(&self, key: &str, parameter: Option<usize>) -> String {
        columns::heading(&self.reader, key, parameter)
    }
}
