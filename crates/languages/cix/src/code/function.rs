//! The state of generating one function, and the way into it.

use smalliron_assembler::{Home, Variable};

use super::frame::Frame;
use super::linker::Linker;
use super::memory::Site;
use super::operand::{Address, Operand, Register, size_name};
use super::writer::{Chunk, Label};
use crate::typed::{Body, ItemId, Local, Number, Type, TypeId, Types};

pub struct Generator<'a, 'l> {
    pub linker: &'l mut Linker<'a>,
    pub types: &'a Types<'a>,
    pub body: &'a Body<'a>,
    pub code: Chunk,
    pub frame: Frame,
    /// Where each local that has been declared lives.
    pub homes: Vec<Site>,
    /// Which of the code's variables are in scope.
    pub living: Vec<usize>,
    /// The targets of the assignments in progress.
    pub targets: Vec<Site>,
    /// Where `break` and `continue` go.
    pub exits: (Option<Label>, Option<Label>),
    pub argument_bytes: i64,
}

impl<'a, 'l> Generator<'a, 'l> {
    pub fn new(linker: &'l mut Linker<'a>, body: &'a Body<'a>) -> Self {
        let types = &linker.program.types;
        Generator {
            linker,
            types,
            body,
            code: Chunk::default(),
            frame: Frame::new(body, types),
            homes: vec![Site::Register(Register::SPARE); body.locals.len()],
            living: Vec::new(),
            targets: Vec::new(),
            exits: (None, None),
            argument_bytes: 0,
        }
    }

    /// The code that runs first, and how much stack it needs.
    pub fn start(mut self) -> (Chunk, u64) {
        self.code.text(format!("{}:", super::START));
        let frame = self.code.reserve();
        self.block(&self.body.statements);
        self.code.origin = None;
        self.code.instruction("end".into());
        self.finish(frame)
    }

    /// A function's code, and how much stack it needs.
    pub fn function(mut self, id: ItemId) -> (Chunk, u64) {
        let (result, offsets) = self.enter(id);
        self.code.origin = self.body.ends.map(|(head, _)| head);
        for (local, offset) in offsets.into_iter().enumerate() {
            self.settle(local, Site::Memory(Address::from(Register::EBP, offset)));
        }
        let frame = self.code.reserve();
        // Until an argument is in its register, a debugger finds it where the caller put it.
        for local in 0..self.body.parameter_count {
            if let Some(register) = self.frame.occupy(local) {
                let ty = self.body.locals[local].ty.machine();
                self.read(
                    self.homes[local],
                    ty,
                    self.frame.mark(),
                    Some(Operand::Register(register)),
                );
                self.code.variables[local].1.end = self.code.position();
                self.settle(local, Site::Register(register));
            }
        }
        self.block(&self.body.statements);
        self.code.origin = self.body.ends.map(|(_, closing_brace)| closing_brace);
        self.return_zeros(result);
        self.end_lives(0);
        self.finish(frame)
    }

    /// Writes the label, and gives the result's type and each argument's offset from `ebp`.
    pub fn enter(&mut self, id: ItemId) -> (TypeId, Vec<i64>) {
        self.code.text(format!("{}:", self.linker.label_of(id)));
        let (result, parameters) = self.signature(id);
        let sizes = parameters.iter().map(|&ty| self.types.size(ty) as i64);
        self.argument_bytes = sizes.clone().sum();
        let next = |offset: &mut i64, size| Some(std::mem::replace(offset, *offset + size));
        (result, sizes.scan(-self.argument_bytes, next).collect())
    }

    pub fn signature(&self, id: ItemId) -> (TypeId, &'a [TypeId]) {
        match &self.types[self.linker.program.items[id.0].2] {
            Type::Function(result, parameters) => (*result, parameters),
            _ => (TypeId::VOID, &[]),
        }
    }

    fn finish(mut self, frame_line: usize) -> (Chunk, u64) {
        if self.frame.size > 0 {
            let origin = self.body.ends.map(|(head, _)| head);
            self.code.fill(frame_line, format!("addl QWORD esp {} esp", self.frame.size), origin);
        }
        (self.code, self.frame.size.max(self.argument_bytes) as u64)
    }

    /// Says where a local lives, from here until [`end_lives`](Self::end_lives).
    pub fn settle(&mut self, local: usize, site: Site) {
        self.homes[local] = site;
        let home = match site {
            Site::Register(register) => Home::Register(register.name()),
            Site::Memory(address) => Home::Memory(Register::EBP.name(), address.offset),
        };
        let Local { name, ty, .. } = self.body.locals[local];
        let variable = Variable { name: name.into(), ty: ty.index(), home };
        self.living.push(self.code.variables.len());
        self.code.variables.push((variable, self.code.position()..usize::MAX));
    }

    /// Ends the lives of all but the first `count` of the living.
    pub fn end_lives(&mut self, count: usize) {
        let end = self.code.position();
        for index in self.living.drain(count..) {
            let lines = &mut self.code.variables[index].1;
            lines.end = lines.end.min(end);
        }
    }

    pub fn label(&mut self, purpose: &str) -> Label {
        self.code.new_label(self.linker.new_label(purpose))
    }

    /// An instruction of the size of `ty`.
    pub fn emit(&mut self, mnemonic: &str, ty: Number, operands: &[Operand]) {
        self.write(format!("{mnemonic} {}", size_name(ty)), ty, operands);
    }

    pub fn emit_unsized(&mut self, mnemonic: &str, operands: &[Operand]) {
        self.write(mnemonic.into(), Number::Long, operands);
    }

    fn write(&mut self, mut text: String, ty: Number, operands: &[Operand]) {
        for &operand in operands {
            text += &format!(" {}", self.linker.spell(operand, ty));
        }
        if let Some(remark) = operands.iter().find_map(|&operand| self.linker.remark(operand)) {
            text = format!("{text:<35} # {remark}");
        }
        self.code.instruction(text);
    }
}
