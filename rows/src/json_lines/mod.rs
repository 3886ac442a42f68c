//! JSON Lines: one object of inputs per line.

mod members;
mod shape;

use std::borrow::Cow;
use std::collections::HashMap;

use indexmap::IndexMap;
use qomn_interp::internal::read_object;
use qomn_interp::{Error, Input, Inputs, Type};
use serde::de::IgnoredAny;

use self::members::{Member, members};
use self::shape::{Keys, Shape};
use crate::advice::{self, Notation};
use crate::block::{Block, Span};
use crate::chunks::Chunks;
use crate::columns::{at_line, unfit};
use crate::names::Names;
use crate::notices::{Noted, Notices};
use crate::source::{Chunk, Decoder, Sizes, Source};
use crate::stream::Stream;
use crate::text::value_for;
use crate::{ReadError, Reader, encoding};

/// How many bytes of keys are remembered, so that ever new keys cannot fill memory.
const MAX_SHAPE_BYTES: usize = 64 << 10;

/// The columns are the keys of the first row, and then the parameters that it leaves out.
pub(crate) fn open<'a>(
    reader: &Reader,
    names: Names,
    stream: Stream<'a>,
    sizes: Sizes,
) -> Result<Source<'a>, ReadError> {
    let mut start = Chunk::of_text(stream.start, 1);
    let mut first_rows = std::iter::from_fn(|| {
        let (line, bytes) = next_line(&mut start)?;
        let text = encoding::piece(bytes, None, line, &mut Noted::default());
        let object: IndexMap<String, IgnoredAny> = serde_json::from_str(&text).unwrap_or_default();
        Some((line, object.into_keys().collect::<Vec<_>>()))
    });
    let (line, first) = first_rows.next().unwrap_or_default();
    let keys = Keys::new(reader, names, &first).map_err(|cause| unfit(line, cause))?;
    let first_rows = [first].into_iter().chain(first_rows.map(|(_, keys)| keys));
    keys.find_chosen(first_rows).map_err(ReadError::Unfit)?;

    let header: Vec<_> = keys.header.iter().cloned().collect();
    let block_rows = sizes.fitted(&reader.plan, header.len()).block_rows;
    Ok(Source {
        header,
        warnings: Vec::new(),
        notes: Vec::new(),
        notices: Notices::new(None, keys.unused()),
        length: None,
        chunks: Box::new(Chunks::new(stream.bytes, None, sizes.chunk_bytes)),
        decoder: Box::new(Objects::new(keys, block_rows)),
    })
}

/// The next line that is not blank, and its number.
fn next_line(chunk: &mut Chunk) -> Option<(u64, &[u8])> {
    loop {
        let length = memchr::memchr2(b'\n', b'\r', chunk.text_from_next_row())?;
        let (line, start) = (chunk.line, chunk.rest.start as usize);
        chunk.advance(length + 1, 1);
        if !chunk.bytes[start..][..length].trim_ascii().is_empty() {
            return Some((line, chunk.bytes[start..][..length].trim_ascii()));
        }
    }
}

struct Objects {
    keys: Keys,
    block_rows: usize,
    block: Block,
    noted: Noted,
    /// By the keys as they are written, which most rows share.
    shapes: HashMap<String, Shape>,
    shape_bytes: usize,
    written_keys: String,
    members: Vec<Member>,
    cells: Vec<Span>,
}

impl Decoder for Objects {
    fn next(&mut self, chunk: &mut Chunk) -> Option<&Block> {
        self.block.clear();
        while self.block.rows() < self.block_rows
            && let Some((line, bytes)) = next_line(chunk)
        {
            let text = encoding::piece(bytes, self.keys.reader.encoding, line, &mut self.noted);
            let first = self.block.cells.len();
            self.block.cells.resize(first + self.keys.header.len(), Span::default());
            match self.row(line, &text, first) {
                Ok(()) => self.block.accept(line),
                Err((Error::InvalidRequest { message }, _)) => {
                    let error = Error::InvalidRequest { message: at_line(line, message) };
                    self.block.reject(line, (error, None))
                }
                Err(fault) => self.block.reject(line, fault),
            }
        }
        self.block.close(&mut self.noted);
        (self.block.rows() > 0).then_some(&self.block)
    }

    fn fork(&self) -> Box<dyn Decoder> {
        Box::new(Self::new(self.keys.clone(), self.block_rows))
    }
}

impl Objects {
    fn new(keys: Keys, block_rows: usize) -> Self {
        Self {
            block: Block::new(&keys.reader, keys.header.len(), |index| !keys.is_fixed(index)),
            keys,
            block_rows,
            noted: Noted::default(),
            shapes: HashMap::new(),
            shape_bytes: 0,
            written_keys: String::new(),
            members: Vec::new(),
            cells: Vec::new(),
        }
    }

    /// Pushes a row whose cells start at `first`.
    fn row(&mut self, line: u64, text: &str, first: usize) -> Result<(), (Error, Option<String>)> {
        let Self { keys, block, members: found, cells, written_keys, shapes, .. } = self;
        // The reader of requests words the error, so that it is the same everywhere.
        let invalid =
            || (read_object::<Inputs>(text.as_bytes()).expect_err("it is no object"), None);
        let object = text.strip_prefix('\u{feff}').unwrap_or(text);
        members(object, found).ok_or_else(invalid)?;

        cells.clear();
        written_keys.clear();
        for Member { key, value } in found.iter() {
            cells.push(block.append(&unquoted(value.of(object)).ok_or_else(invalid)?));
            written_keys.push_str(key.of(object));
        }
        if !shapes.contains_key(written_keys) {
            read_object::<Inputs>(text.as_bytes()).map_err(|error| (error, None))?;
            let name = |member: &Member| unquoted(member.key.of(object)).map(Cow::into_owned);
            let names: Vec<_> = found.iter().filter_map(name).collect();
            let shape = keys.shape(&names, line, &mut self.noted);
            let shape = shape.map_err(|message| (Error::InvalidRequest { message }, None))?;
            if self.shape_bytes > MAX_SHAPE_BYTES {
                (self.shape_bytes, *shapes) = (0, HashMap::new());
            }
            self.shape_bytes += written_keys.len() + shape.absent.len();
            shapes.insert(written_keys.clone(), shape);
        }

        let shape = &shapes[written_keys];
        let mut fits = shape.absent.iter().all(|&parameter| block.push_default(parameter));
        for ((member, cell), place) in found.iter().zip(&*cells).zip(&shape.members) {
            if let Some(column) = place.column {
                block.cells[first + column] = *cell;
            }
            let (Some((parameter, ty)), json) = (place.parameter, member.value.of(object)) else {
                continue;
            };
            fits &= match json.starts_with('"') {
                true => block.push_text(parameter, Some(*cell)),
                false => ty != Type::Str && block.push_value(parameter, value_for(json, ty)),
            };
        }
        if fits && block.can_bind() {
            return Ok(());
        }
        let given = found.iter().zip(&shape.members).filter_map(|(member, place)| {
            let json = member.value.of(object);
            Some((place.parameter?.0, Input::from_json(json).ok()?, json))
        });
        Err(advice::fault(&keys.reader, &given.collect::<Vec<_>>(), Notation::Json))
    }
}

/// What a JSON string holds, or any other value as it is written. A lone surrogate is no text.
fn unquoted(json: &str) -> Option<Cow<'_, str>> {
    match json.strip_prefix('"') {
        None => Some(json.into()),
        Some(rest) if !rest.contains('\\') => Some(rest[..rest.len() - 1].into()),
        Some(_) => serde_json::from_str::<String>(json).ok().map(Cow::Owned),
    }
}
