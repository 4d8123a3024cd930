use smalliron_vm::assembler::parse_number;
use smalliron_vm::core::{RegisterKind, Width};
use smalliron_vm::source::{closest, quoted};
use smalliron_vm::{RegisterValue, Vm};

use super::{ExpressionError, Node, Number};
use crate::dynamic;

/// The most tokens in an expression, which also bounds how deeply it nests.
pub(super) const MOST_TOKENS: usize = 256;
/// The binary operators, those that bind least first. Longer spellings come before their prefixes.
const LEVELS: [&[&str]; 9] = [
    &["||"],
    &["&&"],
    &["==", "!=", "<=", ">=", "<", ">"],
    &["|"],
    &["^"],
    &["&"],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];
/// What a dynamic language may write in their place.
const WORDS: [(&str, &str); 2] = [("or", "||"), ("and", "&&")];
/// The level of the comparisons, which `not` applies to.
const COMPARISONS: usize = 2;
const SIZES: [(&str, Width); 4] =
    [("byte", Width::W8), ("word", Width::W16), ("dword", Width::W32), ("qword", Width::W64)];

pub(super) fn parse(text: &str, vm: &Vm) -> Result<Node, ExpressionError> {
    let mut parser = Parser { rest: text, vm, tokens: 0, is_dynamic: dynamic::is_in_use(vm) };
    let root = parser.level(0)?;
    if parser.rest.trim().is_empty() { Ok(root) } else { Err(parser.expected("an operator")) }
}

/// Where the register of that name is among them. `pc` is the program counter on any machine.
pub(crate) fn find_register(registers: &[RegisterValue], name: &str) -> Option<usize> {
    registers.iter().position(|register| {
        register.name.eq_ignore_ascii_case(name)
            || register.kind == RegisterKind::Pc && name.eq_ignore_ascii_case("pc")
    })
}

struct Parser<'a> {
    rest: &'a str,
    vm: &'a Vm,
    tokens: usize,
    is_dynamic: bool,
}

impl<'a> Parser<'a> {
    fn expected(&self, expected: &'static str) -> ExpressionError {
        let found = self.rest.split_whitespace().next().map_or("the end".into(), quoted);
        ExpressionError::Syntax { expected, found }
    }

    fn take(&mut self, symbol: &str) -> bool {
        self.rest.trim_start().strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    /// Takes a whole word, if the program is in a dynamic language.
    fn take_keyword(&mut self, keyword: &str) -> bool {
        let before = self.rest;
        let is_there = self.is_dynamic && self.word_without_dots() == keyword;
        if !is_there {
            self.rest = before;
        }
        is_there
    }

    fn close(&mut self, bracket: &'static str) -> Result<(), ExpressionError> {
        if self.take(&bracket[1..2]) { Ok(()) } else { Err(self.expected(bracket)) }
    }

    /// A number or a label, which may have dots in it.
    fn word(&mut self) -> &'a str {
        let (all, word) = (self.rest.trim_start(), self.word_with("_."));
        let is_mantissa =
            |it: &str| it.starts_with(|it: char| it.is_ascii_digit()) && it.parse::<f64>().is_ok();
        if word.strip_suffix(['e', 'E']).is_some_and(is_mantissa)
            && self.rest.starts_with(['+', '-'])
        {
            self.rest = self.rest[1..].trim_start_matches(|it: char| it.is_ascii_digit());
        }
        &all[..all.len() - self.rest.len()]
    }

    fn word_without_dots(&mut self) -> &'a str {
        self.word_with("_")
    }

    fn word_with(&mut self, others: &str) -> &'a str {
        let rest = self.rest.trim_start();
        let in_word = |character: char| character.is_alphanumeric() || others.contains(character);
        let (word, rest) = rest.split_at(rest.find(|it| !in_word(it)).unwrap_or(rest.len()));
        self.rest = rest;
        word
    }

    fn level(&mut self, level: usize) -> Result<Node, ExpressionError> {
        let Some(operators) = LEVELS.get(level) else { return self.operand() };
        if level == COMPARISONS && self.take_keyword("not") {
            self.count()?;
            return Ok(Node::Not(self.level(level)?.into()));
        }
        let mut node = self.level(level + 1)?;
        loop {
            if let Some(&(word, operator)) = WORDS.get(level)
                && self.take_keyword(word)
            {
                node = Node::Binary(operator, node.into(), self.level(level + 1)?.into());
                continue;
            }
            let all = LEVELS.iter().flat_map(|operators| operators.iter());
            let ahead =
                all.filter(|it| self.rest.trim_start().starts_with(**it)).max_by_key(|it| it.len());
            let Some(&operator) = ahead.filter(|it| operators.contains(it)) else {
                return Ok(node);
            };
            self.take(operator);
            node = Node::Binary(operator, node.into(), self.level(level + 1)?.into());
        }
    }

    fn count(&mut self) -> Result<(), ExpressionError> {
        self.tokens += 1;
        if self.tokens > MOST_TOKENS { Err(ExpressionError::TooLong) } else { Ok(()) }
    }

    fn operand(&mut self) -> Result<Node, ExpressionError> {
        self.count()?;
        // Unlike `0 - x`, a product turns 0.0 into -0.0.
        for (symbol, operator) in [("-", "*"), ("~", "^")] {
            if self.take(symbol) {
                let minus_one = Node::Literal(Number::Integer(-1));
                return Ok(Node::Binary(operator, minus_one.into(), self.operand()?.into()));
            }
        }
        if self.take("!") {
            return Ok(Node::Not(self.operand()?.into()));
        }
        if self.take("*") {
            return Ok(Node::Element(
                self.operand()?.into(),
                Node::Literal(Number::Integer(0)).into(),
            ));
        }
        if self.take("&") {
            return Ok(Node::AddressOf(self.operand()?.into()));
        }
        let mut node = self.primary()?;
        loop {
            node = if self.take(".") || self.take("->") {
                Node::Member(node.into(), self.word_without_dots().into())
            } else if self.take("[") {
                let index = self.level(0)?;
                self.close("`]`")?;
                Node::Element(node.into(), index.into())
            } else {
                return Ok(node);
            };
            self.count()?;
        }
    }

    fn primary(&mut self) -> Result<Node, ExpressionError> {
        if self.take("(") {
            let inner = self.level(0)?;
            return self.close("`)`").map(|()| inner);
        }
        if let Some(quote) = ["'", "\""].into_iter().find(|it| self.is_dynamic && self.take(it)) {
            let (text, rest) = self.rest.split_once(quote).ok_or(ExpressionError::Syntax {
                expected: "a closing quote",
                found: "the end".into(),
            })?;
            self.rest = rest;
            return Ok(Node::Text(text.into()));
        }
        if self.take("'") {
            let mut characters = self.rest.chars();
            let character = characters.next().ok_or_else(|| self.expected("a character"))?;
            self.rest = characters.as_str();
            return self
                .close("`'`")
                .map(|()| Node::Literal(Number::Integer(u32::from(character).into())));
        }
        let (only_label, before) = (self.take("@"), self.rest);
        let name = self.word_without_dots();
        let scopes = self.vm.program().debug_info().scopes();
        if !only_label && (scopes.has_variable(name) || dynamic::is_bound(name, self.vm)) {
            return Ok(Node::Variable(name.into()));
        }
        self.rest = before;
        let word = self.word();
        let size =
            SIZES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word) || word.is_empty());
        if let Some(&(_, width)) = size.filter(|_| !only_label && self.take("[")) {
            let address = self.level(0)?;
            return self.close("`]`").map(|()| Node::Memory(width, address.into()));
        }
        let float =
            || word.parse().ok().filter(|_| word.starts_with(|it: char| it.is_ascii_digit()));
        let number = parse_number(word)
            .ok()
            .map(|it| Number::Integer(it.into()))
            .or_else(|| float().map(Number::Float));
        match number.filter(|_| !only_label) {
            Some(number) => Ok(Node::Literal(number)),
            None if word.is_empty() => {
                self.rest = before;
                Err(self.expected("a number, a register or a label"))
            }
            None => self.name(word, only_label),
        }
    }

    fn name(&self, name: &str, only_label: bool) -> Result<Node, ExpressionError> {
        let registers = self.vm.registers();
        let register = find_register(&registers, name);
        // A label hides `pc`, unless that is the register's own name.
        let is_own_name = |&index: &usize| registers[index].name.eq_ignore_ascii_case(name);
        if let Some(index) = register.filter(|it| !only_label && is_own_name(it)) {
            return Ok(Node::Register(index));
        }
        if let Some(address) = crate::place::label_address(self.vm, name) {
            return Ok(Node::Literal(Number::Integer(address.into())));
        }
        if let Some(value) = self.vm.program().constant(name) {
            return Ok(Node::Literal(Number::Integer(value)));
        }
        match name {
            "steps" => Ok(Node::Steps),
            _ if let Some(index) = register.filter(|_| !only_label) => Ok(Node::Register(index)),
            _ if self.rest.starts_with(':') => Err(ExpressionError::Prefix(name.into())),
            _ => {
                let labels = self.vm.program().debug_info().labels().map(|(name, _)| name);
                let variables = self.vm.program().debug_info().scopes().dynamic_names();
                let near = closest(
                    name,
                    variables.chain(labels).chain(registers.iter().map(|it| it.name)),
                );
                Err(ExpressionError::Unknown { name: name.into(), near: near.map(Into::into) })
            }
        }
    }
}
