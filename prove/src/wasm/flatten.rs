//! Structured control as places and jumps. The validator knows the height and types of the operands.

use wasmparser::types::TypesRef;
use wasmparser::{
    BlockType, FrameKind, FuncType, FuncValidator, FunctionBody, Operator, Result, ValType,
    ValidatorResources,
};

use super::access::Access;
use super::numeric::Numeric;
use super::program::{Global, constant};

/// The functions of a module, one after another.
pub(super) struct Code {
    pub places: Vec<Place>,
    /// The place of each label. The first labels are the functions, by their indices.
    labels: Vec<u32>,
}

pub(super) struct Place {
    pub instruction: Instruction,
    /// The operator that it comes from, as wasmparser names its visit.
    name: &'static str,
    function: u32,
    byte: u32,
}

type Label = u32;

#[derive(Clone, Copy)]
pub(super) enum Instruction {
    Constant(u64),
    Get(Slot),
    Set(Slot),
    Tee(Slot),
    Select,
    Numeric(Numeric),
    Access(Access),
    /// Pushes so many zeros.
    Locals(u32),
    /// Removes words from under those at the top.
    Unwind {
        keeps: u32,
        drops: u32,
    },
    Jump(Label),
    /// Pops a condition, and jumps if it has this value.
    JumpIf(bool, Label),
    /// Jumps if the top operand, which stays, is at least this.
    JumpFrom(u32, Label),
    Call(u32),
    Return,
    Trap,
    /// One that is not modelled.
    Other,
}

#[derive(Clone, Copy)]
pub(super) enum Slot {
    /// By its register.
    Global(u32),
    /// By how far it lies below the height of the registers.
    Local(u32),
}

impl Slot {
    pub fn register(self, height: usize) -> usize {
        match self {
            Self::Global(register) => register as usize,
            Self::Local(depth) => height - depth as usize,
        }
    }
}

impl Code {
    pub fn new(functions: u32) -> Self {
        Self { places: Vec::new(), labels: vec![u32::MAX; functions as usize] }
    }

    /// Validates a function, and adds it.
    pub fn add(
        &mut self,
        (types, globals): (TypesRef<'_>, &[Global]),
        mut validator: FuncValidator<ValidatorResources>,
        body: &FunctionBody<'_>,
    ) -> Result<()> {
        let parameters = validator.len_locals();
        validator.read_locals(&mut body.get_binary_reader())?;
        let (function, locals) = (validator.index(), validator.len_locals() - parameters);
        let (blocks, source) = (vec![(self.label(), None)], ("function", body.range().start));
        let mut walk = Walk { code: self, types, globals, validator, blocks, source };
        walk.put(function);
        walk.push(Instruction::Locals(locals));
        let mut operators = body.get_operators_reader()?;
        while !operators.eof() {
            let (operator, byte) = operators.read_with_offset()?;
            walk.source = (name(&operator), byte);
            walk.operator(&operator)?;
        }
        operators.finish()
    }

    pub fn place(&self, label: Label) -> u64 {
        self.labels[label as usize].into()
    }

    /// Whether a function may change memory or a global.
    pub fn may_write(&self, function: u32) -> bool {
        use Instruction::{Call, Other, Set};
        let from_start = self.places.iter().skip(self.place(function) as usize);
        from_start.take_while(|it| it.function == function).any(|it| match it.instruction {
            Instruction::Access(access) => !matches!(access, Access::Load { .. }),
            other => matches!(other, Call(_) | Other | Set(Slot::Global(_))),
        })
    }

    pub fn describe(&self, at: u64) -> String {
        let Place { name, function, byte, .. } = self.places[at as usize];
        format!("`{}` at byte {byte} of the module, in function {function},", spelled(name))
    }

    fn label(&mut self) -> Label {
        self.labels.push(u32::MAX);
        self.labels.len() as Label - 1
    }
}

/// Heights mean nothing in code that control cannot reach, and no edge leads there.
struct Walk<'a> {
    code: &'a mut Code,
    types: TypesRef<'a>,
    globals: &'a [Global],
    validator: FuncValidator<ValidatorResources>,
    /// For each open block: where a branch to it goes, and the label that its `else` or `end` places.
    blocks: Vec<(Label, Option<Label>)>,
    source: (&'static str, u64),
}

impl Walk<'_> {
    fn operator(&mut self, operator: &Operator<'_>) -> Result<()> {
        use Operator::*;
        let (height, from) = (self.validator.operand_stack_height(), self.width());
        self.validator.op(self.source.1, operator)?;
        let top = self.validator.len_locals() + height;
        let instruction = match *operator {
            Block { .. } | Loop { .. } | If { .. } | TryTable { .. } => {
                self.open(operator);
                return Ok(());
            }
            Else => {
                let (end, otherwise) = self.blocks.pop().expect("it is valid");
                self.push(Instruction::Jump(end));
                otherwise.into_iter().for_each(|label| self.put(label));
                self.blocks.push((end, None));
                return Ok(());
            }
            End => {
                let (target, otherwise) = self.blocks.pop().expect("it is valid");
                otherwise.into_iter().chain([target]).for_each(|label| self.put(label));
                if !self.blocks.is_empty() {
                    return Ok(());
                }
                self.leave(self.results())
            }
            Return => self.leave(height),
            Br { relative_depth } => self.branch(relative_depth, height),
            BrIf { relative_depth } => {
                let (height, target) = (height.saturating_sub(1), self.target(relative_depth));
                if self.unwinding(relative_depth, height).is_some() {
                    let on = self.code.label();
                    self.push(Instruction::JumpIf(false, on));
                    self.branch_before(on, relative_depth, height);
                    return Ok(());
                }
                Instruction::JumpIf(true, target)
            }
            BrTable { ref targets } => {
                let (depths, height) =
                    (targets.targets().collect::<Result<Vec<_>>>()?, height.saturating_sub(1));
                let (drop_index, mut covered) = (Instruction::Unwind { keeps: 0, drops: 1 }, 0);
                for run in depths.chunk_by(u32::eq) {
                    covered += run.len() as u32;
                    let on = self.code.label();
                    self.push(Instruction::JumpFrom(covered, on));
                    self.push(drop_index);
                    self.branch_before(on, run[0], height);
                }
                self.push(drop_index);
                self.branch(targets.default(), height)
            }
            Nop | I32ReinterpretF32 | F32ReinterpretI32 | I64ReinterpretF64 | F64ReinterpretI64
            | I64ExtendI32U => return Ok(()),
            Unreachable => Instruction::Trap,
            Call { function_index } => Instruction::Call(function_index),
            Drop => Instruction::Unwind { keeps: 0, drops: 1 },
            Select | TypedSelect { .. } => Instruction::Select,
            LocalGet { local_index } => Instruction::Get(Slot::Local(top - local_index)),
            LocalSet { local_index } => Instruction::Set(Slot::Local(top - local_index)),
            LocalTee { local_index } => Instruction::Tee(Slot::Local(top - local_index)),
            GlobalGet { global_index } | GlobalSet { global_index } => {
                match (self.globals[global_index as usize], operator) {
                    (Global { register: Some(it), .. }, GlobalGet { .. }) => {
                        Instruction::Get(Slot::Global(it))
                    }
                    (Global { register: Some(it), .. }, _) => Instruction::Set(Slot::Global(it)),
                    (Global { initial, .. }, _) => {
                        initial.map_or(Instruction::Other, Instruction::Constant)
                    }
                }
            }
            _ => {
                let arity = (height + 1).saturating_sub(self.validator.operand_stack_height());
                let to = self.width();
                (constant(operator).map(Instruction::Constant))
                    .or_else(|| {
                        Numeric::of(operator, arity as u8, [from, to]).map(Instruction::Numeric)
                    })
                    .or_else(|| Access::of(operator, to).map(Instruction::Access))
                    .unwrap_or(Instruction::Other)
            }
        };
        self.push(instruction);
        Ok(())
    }

    fn open(&mut self, operator: &Operator<'_>) {
        let (target, mut otherwise) = (self.code.label(), None);
        match operator {
            Operator::Block { .. } => {}
            Operator::Loop { .. } => self.put(target),
            Operator::If { .. } => {
                let label = *otherwise.insert(self.code.label());
                self.push(Instruction::JumpIf(false, label));
            }
            _ => self.push(Instruction::Other),
        }
        self.blocks.push((target, otherwise));
    }

    /// Leaves the results in place of the frame.
    fn leave(&mut self, height: u32) -> Instruction {
        let keeps = self.results();
        let drops = self.validator.len_locals() + height.saturating_sub(keeps);
        self.push(Instruction::Unwind { keeps, drops });
        Instruction::Return
    }

    fn branch(&mut self, depth: u32, height: u32) -> Instruction {
        self.unwinding(depth, height).into_iter().for_each(|it| self.push(it));
        Instruction::Jump(self.target(depth))
    }

    fn branch_before(&mut self, label: Label, depth: u32, height: u32) {
        let jump = self.branch(depth, height);
        self.push(jump);
        self.put(label);
    }

    fn target(&self, depth: u32) -> Label {
        self.blocks[self.blocks.len() - 1 - depth as usize].0
    }

    /// What a branch must do to the operands, if anything.
    fn unwinding(&self, depth: u32, height: u32) -> Option<Instruction> {
        let frame = self.validator.get_control_frame(depth as usize).expect("it is valid");
        let [parameters, results] = match frame.block_type {
            BlockType::Empty => [0, 0],
            BlockType::Type(_) => [0, 1],
            BlockType::FuncType(index) => {
                let ty = self.types[self.types.core_type_at_in_module(index)].unwrap_func();
                [ty.params().len(), ty.results().len()]
            }
        };
        let keeps = if frame.kind == FrameKind::Loop { parameters } else { results } as u32;
        let drops = height.saturating_sub(frame.height as u32 + keeps);
        (drops > 0).then_some(Instruction::Unwind { keeps, drops })
    }

    fn results(&self) -> u32 {
        signature(self.types, self.validator.index()).results().len() as u32
    }

    /// That of the top operand.
    fn width(&self) -> u8 {
        let ty = self.validator.get_operand_type(0).flatten();
        if matches!(ty, Some(ValType::I32 | ValType::F32)) { 32 } else { 64 }
    }

    fn push(&mut self, instruction: Instruction) {
        let ((name, byte), function) = (self.source, self.validator.index());
        self.code.places.push(Place { instruction, name, function, byte: byte as u32 });
    }

    /// Gives a label the next place, unless it has one, as that of a loop does at the loop's end.
    fn put(&mut self, label: Label) {
        let place = &mut self.code.labels[label as usize];
        *place = (*place).min(self.code.places.len() as u32);
    }
}

pub(super) fn signature(types: TypesRef<'_>, function: u32) -> &FuncType {
    types.get(types.core_function_at(function)).expect("it is valid").unwrap_func()
}

/// The name of an operator in the text format, from that of its visit.
pub(super) fn spelled(visit: &str) -> String {
    let name = visit.trim_start_matches("visit_");
    let kinds = ["i32_", "i64_", "f32_", "f64_", "local_", "global_", "memory_", "table_", "ref_"];
    name.replacen('_', ".", kinds.iter().any(|kind| name.starts_with(kind)).into())
}

fn name(operator: &Operator<'_>) -> &'static str {
    macro_rules! named {
        ($(@$proposal:ident $variant:ident $({ $($field:tt)* })? => $visit:ident $notes:tt)*) => {
            match operator {
                $(Operator::$variant { .. } => stringify!($visit),)*
                _ => "an instruction",
            }
        };
    }
    wasmparser::for_each_operator!(named)
}
