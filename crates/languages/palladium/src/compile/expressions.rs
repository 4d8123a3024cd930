//! Expressions.
//!
//! One is computed `into` a register. Unless that is the newest temporary, only the last instruction
//! writes it, so it can be a variable that the expression uses.

use smalliron_iridium::values::{Tag, Value};

use super::function::Generator;
use super::instruction::Operand::{self, Byte, Word};
use super::instruction::{Label, Register, emit};
use crate::syntax::{Arithmetic, Comparison, Conversion, Expr, ExprKind, Piece, Unary};

/// A display or a call with more parts than this is built up a part at a time.
pub const MOST_AT_ONCE: usize = 24;

pub fn mnemonic(operator: Arithmetic) -> &'static str {
    [
        "vadd",
        "vsub",
        "vmul",
        "vdiv",
        "vfloordiv",
        "vmod",
        "vpow",
        "vshl",
        "vshr",
        "vand",
        "vor",
        "vxor",
    ][operator as usize]
}

/// The instruction, and whether its result is the opposite of the one wanted.
fn test_for(comparison: Comparison) -> (&'static str, bool) {
    use Comparison::*;
    let mnemonic = match comparison {
        Equal | Unequal => "veq",
        Less => "vlt",
        AtMost => "vle",
        Greater => "vgt",
        AtLeast => "vge",
        Is | IsNot => "vis",
        In | NotIn => "vin",
    };
    (mnemonic, matches!(comparison, Unequal | IsNot | NotIn))
}

pub fn is_starred(expr: &Expr) -> bool {
    matches!(*expr.kind, ExprKind::Starred(_))
}

impl<'a> Generator<'a, '_, '_> {
    /// A variable's own register, or else a new temporary.
    pub fn value(&mut self, expr: &'a Expr) -> Register {
        self.in_own_register(expr).unwrap_or_else(|| self.push(expr))
    }

    pub fn push(&mut self, expr: &'a Expr) -> Register {
        let register = self.temporary();
        self.compute(expr, register);
        register
    }

    fn in_own_register(&mut self, expr: &Expr) -> Option<Register> {
        let ExprKind::Name(name) = &*expr.kind else { return None };
        let (variable, register) = self.register_of(name)?;
        self.check_bound(variable, register);
        Some(register)
    }

    /// The first operand of what will go `into` a register, which it may borrow.
    pub fn first_operand(&mut self, expr: &'a Expr, into: Register) -> Register {
        if !self.is_top(into) {
            return self.value(expr);
        }
        self.in_own_register(expr).unwrap_or_else(|| {
            self.compute(expr, into);
            into
        })
    }

    pub fn compute(&mut self, expr: &'a Expr, into: Register) {
        self.scoped(|it| it.compute_within(expr, into));
    }

    fn compute_within(&mut self, expr: &'a Expr, into: Register) {
        if let Some(register) = self.in_own_register(expr) {
            return self.copy(register, into);
        }
        match &*expr.kind {
            ExprKind::None => self.atom(into, Value::NONE),
            ExprKind::Bool(truth) => self.atom(into, Value::bool(*truth)),
            ExprKind::Int(number) => emit!(self, "vint", into, Word((*number).into())),
            ExprKind::Float(number) if number.is_finite() => {
                emit!(self, "vfloat", into, Operand::Float(*number))
            }
            ExprKind::Float(infinity) => self.on_top(into, |it, top| {
                it.load_text(&infinity.to_string(), top);
                it.service("float", top, 1);
            }),
            ExprKind::String(text) => self.load_text(text, into),
            ExprKind::Formatted(pieces) => self.formatted(pieces, into),
            ExprKind::Name(name) => self.load_name(name, expr.span, into),
            ExprKind::Tuple(parts) => {
                self.sequence(&parts.iter().collect::<Vec<_>>(), Tag::Tuple, into)
            }
            ExprKind::List(parts) => {
                self.sequence(&parts.iter().collect::<Vec<_>>(), Tag::List, into)
            }
            ExprKind::Dict(pairs) => self.dict(pairs, into),
            ExprKind::Starred(_) => self.refuse(expr.span, "`*` cannot stand here", None),
            ExprKind::Comprehension(comprehension) => {
                self.comprehension(comprehension, expr.span, into)
            }
            ExprKind::Unary(Unary::Plus, operand) => {
                self.service_on("positive", [Some(operand)], into)
            }
            ExprKind::Unary(Unary::Invert, operand) => {
                let (operand, ones) = (self.first_operand(operand, into), self.temporary());
                emit!(self, "vint", ones, Word(-1));
                emit!(self, "vxor", into, operand, ones);
            }
            ExprKind::Unary(operator, operand) => {
                emit!(
                    self,
                    if *operator == Unary::Not { "vnot" } else { "vneg" },
                    into,
                    self.first_operand(operand, into)
                );
            }
            ExprKind::Binary(left, operator, right) => {
                emit!(
                    self,
                    mnemonic(*operator),
                    into,
                    self.first_operand(left, into),
                    self.value(right)
                );
            }
            ExprKind::Compare(first, rest) => {
                self.on_top(into, |it, top| it.comparisons(first, rest, top))
            }
            ExprKind::And(parts) => self.until_one("vjfalse", parts, into),
            ExprKind::Or(parts) => self.until_one("vjtrue", parts, into),
            ExprKind::Conditional { test, yes, no } => {
                let (otherwise, done) = (self.label("else"), self.label("done"));
                self.branch(test, false, otherwise);
                self.compute(yes, into);
                emit!(self, "ljmp", done);
                self.place(otherwise);
                self.compute(no, into);
                self.place(done);
            }
            ExprKind::Lambda(function) => self.closure(function, expr.span, into),
            ExprKind::Attribute(owner, name) if self.is_super(owner) => {
                self.on_top(into, |it, top| {
                    let base = it.scoped(|it| it.owner(owner, name, top));
                    emit!(it, "vattr", top, base, it.linker.attribute(&name.text));
                    let receiver = it.temporary();
                    it.load_self(receiver);
                    it.service("bind", top, 2);
                })
            }
            ExprKind::Attribute(owner, name) => {
                let owner = self.owner(owner, name, into);
                emit!(self, "vattr", into, owner, self.linker.attribute(&name.text));
            }
            ExprKind::Index(container, index) => {
                emit!(self, "vitem", into, self.first_operand(container, into), self.value(index))
            }
            ExprKind::Slice(sequence, [start, stop, step]) => {
                self.service_on(
                    "slice",
                    [Some(sequence), start.as_ref(), stop.as_ref(), step.as_ref()],
                    into,
                );
            }
            ExprKind::Call { callee, arguments, keywords } => {
                self.call(callee, arguments, keywords, into)
            }
        }
    }

    /// What is absent is `None`.
    pub fn compute_or_none(&mut self, expr: Option<&'a Expr>, into: Register) {
        match expr {
            Some(expr) => self.compute(expr, into),
            None => self.atom(into, Value::NONE),
        }
    }

    /// Computes values into the registers from `top` on, which is the newest temporary.
    pub fn row(
        &mut self,
        values: impl IntoIterator<Item = Option<&'a Expr>>,
        top: Register,
    ) -> usize {
        let compute = |(index, value)| {
            let register = if index == 0 { top } else { self.temporary() };
            self.compute_or_none(value, register);
        };
        values.into_iter().enumerate().map(compute).count()
    }

    pub fn service_on(
        &mut self,
        name: &str,
        arguments: impl IntoIterator<Item = Option<&'a Expr>>,
        into: Register,
    ) {
        self.on_top(into, |it, top| {
            let count = it.row(arguments, top);
            it.service(name, top, count);
        });
    }

    /// A list or a tuple.
    pub fn sequence(&mut self, parts: &[&'a Expr], tag: Tag, into: Register) {
        self.on_top(into, |it, top| {
            let simple =
                parts.iter().take(MOST_AT_ONCE).take_while(|part| !is_starred(part)).count();
            it.scoped(|it| it.row(parts[..simple].iter().copied().map(Some), top));
            if tag == Tag::Tuple && simple == parts.len() {
                return emit!(it, "vobject", top, top, Byte(simple), Word(tag as i64));
            }
            emit!(it, "vlist", top, top, Byte(simple));
            for part in &parts[simple..] {
                it.scoped(|it| match &*part.kind {
                    ExprKind::Starred(iterable) => emit!(it, "viadd", top, top, it.value(iterable)),
                    _ => emit!(it, "vappend", it.value(part), top),
                });
            }
            if tag == Tag::Tuple {
                it.service("tuple", top, 1);
            }
        });
    }

    fn dict(&mut self, pairs: &'a [(Expr, Expr)], into: Register) {
        let (first, rest) = pairs.split_at(pairs.len().min(MOST_AT_ONCE / 2));
        self.on_top(into, |it, top| {
            it.service_on(
                "dict",
                first.iter().flat_map(|(key, value)| [Some(key), Some(value)]),
                top,
            );
            for (key, value) in rest {
                it.scoped(|it| {
                    let key = it.value(key);
                    emit!(it, "vsetitem", it.value(value), top, key);
                });
            }
        });
    }

    fn formatted(&mut self, pieces: &'a [Piece], into: Register) {
        self.on_top(into, |it, top| {
            it.load_text("", top);
            for group in pieces.chunks(MOST_AT_ONCE) {
                it.scoped(|it| {
                    for piece in group {
                        let register = it.temporary();
                        it.piece(piece, register);
                    }
                    it.service("concat", top, 1 + group.len());
                });
            }
        });
    }

    /// Gives a plain value, whose text is the piece's.
    fn piece(&mut self, piece: &'a Piece, top: Register) {
        let (value, conversion, spec) = match piece {
            Piece::Text(text) => return self.load_text(text, top),
            Piece::Field { value, conversion, spec } => (value, conversion, spec),
        };
        self.compute(value, top);
        if let Some(conversion) = conversion {
            self.call_built_in(
                if *conversion == Conversion::Repr { "repr" } else { "_str" },
                &[top],
                top,
            );
        }
        self.scoped(|it| match &spec[..] {
            [] => emit!(it, "vplain", top, top),
            [Piece::Text(text)] => {
                it.check_spec(text, value.span);
                let register = it.temporary();
                it.load_text(text, register);
                it.service("format", top, 2);
            }
            _ => {
                let register = it.temporary();
                it.formatted(spec, register);
                it.call_built_in("format", &[top, register], top);
            }
        });
    }

    /// `and` and `or`, which give the operand that decides.
    fn until_one(&mut self, jump: &'static str, parts: &'a [Expr], into: Register) {
        let done = self.label("done");
        self.on_top(into, |it, top| {
            for (index, part) in parts.iter().enumerate() {
                if index > 0 {
                    emit!(it, jump, top, done);
                }
                it.compute(part, top);
            }
            it.place(done);
        });
    }

    fn comparisons(&mut self, first: &'a Expr, rest: &'a [(Comparison, Expr)], result: Register) {
        let done = self.label("done");
        let left =
            if rest.len() == 1 { self.first_operand(first, result) } else { self.push(first) };
        for (index, (comparison, right)) in rest.iter().enumerate() {
            self.scoped(|it| {
                let ((mnemonic, is_opposite), right) = (test_for(*comparison), it.value(right));
                emit!(it, mnemonic, result, left, right);
                if is_opposite {
                    emit!(it, "vnot", result, result);
                }
                if index + 1 < rest.len() {
                    emit!(it, "vjfalse", result, done);
                    it.copy(right, left);
                }
            });
        }
        self.place(done);
    }

    /// Jumps if the truth of `test` is `wanted`.
    pub fn branch(&mut self, test: &'a Expr, wanted: bool, target: Label) {
        let jump = |wanted| if wanted { "vjtrue" } else { "vjfalse" };
        self.scoped(|it| match (&*test.kind, wanted) {
            (ExprKind::Bool(truth), _) if *truth == wanted => emit!(it, "ljmp", target),
            (ExprKind::Bool(_), _) => {}
            (ExprKind::Unary(Unary::Not, inner), _) => it.branch(inner, !wanted, target),
            (ExprKind::And(parts), false) | (ExprKind::Or(parts), true) => {
                parts.iter().for_each(|part| it.branch(part, wanted, target));
            }
            (ExprKind::And(parts) | ExprKind::Or(parts), _) => {
                let (decided, last) = (it.label("skip"), parts.len() - 1);
                parts[..last].iter().for_each(|part| it.branch(part, !wanted, decided));
                it.branch(&parts[last], wanted, target);
                it.place(decided);
            }
            (ExprKind::Compare(left, rest), _) if rest.len() == 1 => {
                let ((mnemonic, is_opposite), result) = (test_for(rest[0].0), it.temporary());
                emit!(it, mnemonic, result, it.first_operand(left, result), it.value(&rest[0].1));
                emit!(it, jump(wanted != is_opposite), result, target);
            }
            _ => emit!(it, jump(wanted), it.value(test), target),
        });
    }
}
