//! Reading a module. It refuses one that is invalid, and one whose state at a call it cannot know.

use std::collections::BTreeMap;
use std::fmt::Display;

use wasmparser::types::Types;
use wasmparser::{
    ConstExpr, DataKind, ElementItems, ElementKind, Export, ExternalKind, Import, Operator, Parser,
    Payload, TypeRef, ValType, ValidPayload, Validator,
};

use super::access::MOST_BYTES;
use super::flatten::{Code, signature};

const PAGE_BYTES: u64 = 1 << 16;

pub(super) struct Program<'a> {
    pub types: Types,
    pub code: Code,
    pub sections: Sections<'a>,
    /// The least size of the memory, or 0 if there is none.
    pub memory_bytes: u64,
}

#[derive(Default)]
pub(super) struct Sections<'a> {
    /// Each is a function.
    pub imports: Vec<Import<'a>>,
    pub exports: Vec<Export<'a>>,
    pub globals: Vec<Global>,
    /// How many of those are mutable.
    pub registers: u32,
    /// The active segments that are not empty, by their addresses. No two overlap.
    pub data: BTreeMap<u64, &'a [u8]>,
    /// The custom sections named `qomn`.
    pub descriptions: Vec<&'a [u8]>,
    /// The greatest end of an active segment of data.
    data_end: u64,
    /// The table and the end of each active segment of elements.
    element_ends: Vec<(u32, u64)>,
}

#[derive(Clone, Copy)]
pub(super) struct Global {
    pub ty: ValType,
    /// If it is a plain constant.
    pub initial: Option<u64>,
    /// If it is mutable.
    pub register: Option<u32>,
}

impl<'a> Program<'a> {
    pub fn read(bytes: &'a [u8]) -> Result<Self, String> {
        let (mut validator, mut sections) = (Validator::new(), Sections::default());
        let (mut bodies, mut types) = (Vec::new(), None);
        for payload in Parser::new(0).parse_all(bytes) {
            let payload = payload.map_err(invalid)?;
            match validator.payload(&payload).map_err(invalid)? {
                ValidPayload::Func(function, body) => bodies.push((function, body)),
                ValidPayload::End(all) => types = Some(all),
                _ => sections.note(payload)?,
            }
        }
        let types = types.ok_or("the module has no end")?;
        let known = types.as_ref();
        let mut code = Code::new(known.function_count());
        for (function, body) in bodies {
            let validator = function.into_validator(Default::default());
            code.add((known, &sections.globals), validator, &body).map_err(invalid)?;
        }

        let memory = (known.memory_count() > 0).then(|| known.memory_at(0));
        if known.memory_count() > 1
            || memory.is_some_and(|it| it.memory64 || it.shared || it.page_size_log2.is_some())
        {
            return Err("the module's memory is shared, or is not one memory of 32 bits".into());
        }
        let memory_bytes = memory.map_or(0, |it| it.initial * PAGE_BYTES);
        if memory_bytes > MOST_BYTES {
            return Err(format!(
                "the module's memory starts at more than {} GiB",
                MOST_BYTES >> 30
            ));
        }
        let overflows = |&(table, end): &(u32, u64)| end > known.table_at(table).initial;
        if sections.data_end > memory_bytes || sections.element_ends.iter().any(overflows) {
            return Err("a segment of the module lies outside its memory or table".into());
        }
        Ok(Self { types, code, sections, memory_bytes })
    }

    pub fn export(&self, name: &str, kind: ExternalKind) -> Option<u32> {
        let found = self.sections.exports.iter().find(|it| it.name == name && it.kind == kind);
        found.map(|it| it.index)
    }

    /// Where the module's own memory ends. A host may put its buffers from there on.
    pub fn own_bytes(&self) -> Result<u64, String> {
        let Some(heap) = self.export("__heap_base", ExternalKind::Global) else {
            return Ok(self.memory_bytes);
        };
        let Global { ty: ValType::I32, initial: Some(end), register: None } =
            self.sections.globals[heap as usize]
        else {
            return Err("the module's `__heap_base` is no plain constant of the type `i32`".into());
        };
        if self.sections.data_end > end {
            return Err("a data segment of the module lies past its `__heap_base`".into());
        }
        Ok(end.min(self.memory_bytes))
    }

    /// An export through which code other than `entry` may change memory or a global between calls.
    pub fn rival(&self, entry: u32) -> Option<&'a str> {
        let may_write = |export: &&Export<'_>| match export.kind {
            ExternalKind::Func => {
                let results = signature(self.types.as_ref(), export.index).results();
                results.iter().any(ValType::is_reference_type)
                    || export.index != entry && self.code.may_write(export.index)
            }
            ExternalKind::Global => {
                self.sections.globals[export.index as usize].ty.is_reference_type()
            }
            kind => kind != ExternalKind::Memory,
        };
        // Each function is looked at once, however many names it has.
        let mut seen = rustc_hash::FxHashSet::default();
        let mut exports =
            self.sections.exports.iter().filter(|it| seen.insert((it.kind as u8, it.index)));
        exports.find(may_write).map(|it| it.name)
    }
}

impl<'a> Sections<'a> {
    fn note(&mut self, payload: Payload<'a>) -> Result<(), String> {
        match payload {
            Payload::StartSection { .. } => return Err("the module has a start function".into()),
            Payload::CustomSection(section) if section.name() == "qomn" => {
                self.descriptions.push(section.data())
            }
            Payload::ImportSection(imports) => {
                for import in imports.into_imports() {
                    let import = import.map_err(invalid)?;
                    if !matches!(import.ty, TypeRef::Func(_)) {
                        return Err(format!(
                            "the module imports {}, which is no function",
                            quoted(import.name)
                        ));
                    }
                    self.imports.push(import);
                }
            }
            Payload::ExportSection(exports) => {
                self.exports = exports.into_iter().collect::<Result<_, _>>().map_err(invalid)?;
            }
            Payload::GlobalSection(globals) => {
                for global in globals {
                    let wasmparser::Global { ty, init_expr } = global.map_err(invalid)?;
                    let register = ty.mutable.then_some(self.registers);
                    self.globals.push(Global {
                        ty: ty.content_type,
                        initial: value(&init_expr),
                        register,
                    });
                    self.registers += u32::from(ty.mutable);
                }
            }
            Payload::ElementSection(segments) => {
                for segment in segments {
                    let segment = segment.map_err(invalid)?;
                    let ElementKind::Active { table_index, offset_expr } = segment.kind else {
                        continue;
                    };
                    let count = match segment.items {
                        ElementItems::Functions(items) => items.count(),
                        ElementItems::Expressions(_, items) => items.count(),
                    };
                    let end = start(&offset_expr)?.saturating_add(count.into());
                    self.element_ends.push((table_index.unwrap_or(0), end));
                }
            }
            Payload::DataSection(segments) => {
                for segment in segments {
                    let segment = segment.map_err(invalid)?;
                    if let DataKind::Active { offset_expr, .. } = segment.kind {
                        self.add_data(start(&offset_expr)?, segment.data)?;
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn add_data(&mut self, start: u64, bytes: &'a [u8]) -> Result<(), String> {
        let end = start.saturating_add(bytes.len() as u64);
        self.data_end = self.data_end.max(end);
        if bytes.is_empty() {
            return Ok(());
        }
        let before = self.data.range(..end).next_back();
        if before.is_some_and(|(at, other)| at.saturating_add(other.len() as u64) > start) {
            return Err("two data segments of the module overlap".into());
        }
        self.data.insert(start, bytes);
        Ok(())
    }
}

/// The word that an operator pushes, if it is a constant.
pub(super) fn constant(operator: &Operator<'_>) -> Option<u64> {
    Some(match *operator {
        Operator::I32Const { value } => (value as u32).into(),
        Operator::I64Const { value } => value as u64,
        Operator::F32Const { value } => value.bits().into(),
        Operator::F64Const { value } => value.bits(),
        _ => return None,
    })
}

/// A name from a module, for a message.
pub(super) fn quoted(name: &str) -> String {
    format!("`{}`", printable(name))
}

pub(super) fn printable(name: &str) -> String {
    name.escape_debug().take(200).collect()
}

fn value(expression: &ConstExpr<'_>) -> Option<u64> {
    let mut operators = expression.get_operators_reader();
    constant(&operators.read().ok()?).filter(|_| operators.is_end_then_eof())
}

fn start(offset: &ConstExpr<'_>) -> Result<u64, String> {
    value(offset).ok_or("a segment of the module starts at no plain constant".into())
}

fn invalid(error: impl Display) -> String {
    let cause = error.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
    format!("the module is not valid scalar WebAssembly: {}", printable(&cause))
}
