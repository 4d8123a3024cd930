//! What compiled programs and the runtime agree on, beyond Iridium's instructions and the names of
//! the services. Programs that have been built keep running, so a change here takes a new version.

use std::fmt::{self, Write};

/// The operand of `vstart`.
pub const VERSION: u8 = 1;

/// The names that the runtime itself looks up, which it puts in the first cells.
#[derive(Clone, Copy, PartialEq)]
pub enum Special {
    Init,
    Eq,
    Lt,
    Len,
    Add,
    Sub,
    Mul,
    Args,
}

pub const SPECIAL_NAMES: [&str; 8] =
    ["__init__", "__eq__", "__lt__", "__len__", "__add__", "__sub__", "__mul__", "args"];

/// The prelude's functions that the runtime hands an instruction over to, when finishing it may
/// take the program's own code.
#[derive(Clone, Copy)]
pub enum Hook {
    Str,
    Truth,
    Length,
    Equal,
    Order,
    Contains,
    Extend,
    Take,
    Percent,
    Report,
}

pub const HOOKS: [(Hook, &str); 10] = [
    (Hook::Str, "_str"),
    (Hook::Truth, "_truth"),
    (Hook::Length, "_length"),
    (Hook::Equal, "_equal"),
    (Hook::Order, "_order"),
    (Hook::Contains, "_contains"),
    (Hook::Extend, "_extend"),
    (Hook::Take, "_take"),
    (Hook::Percent, "_percent"),
    (Hook::Report, "_report"),
];

/// What `venter` points at, as one string: all that calls, tracebacks and debuggers need to know of
/// a function. Its lines are these fields, in order.
#[derive(Debug, Default, PartialEq)]
pub struct FunctionInfo {
    pub name: String,
    /// Empty for the prelude.
    pub file: String,
    pub shape: Shape,
    /// The variables in the registers from `$1` on, the parameters first.
    pub variables: Vec<String>,
    /// The source line that begins at each offset in its code.
    pub lines: Vec<(u64, usize)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Shape {
    pub positional: usize,
    pub has_rest: bool,
    pub keyword_only: usize,
    pub has_keywords: bool,
    /// The cell that holds its module.
    pub module: usize,
}

impl Shape {
    pub fn parameters(self) -> usize {
        self.positional
            + usize::from(self.has_rest)
            + self.keyword_only
            + usize::from(self.has_keywords)
    }
}

impl FunctionInfo {
    pub fn parse(text: &str) -> Option<FunctionInfo> {
        let mut rows = text.split('\n');
        let mut row = || rows.next();
        let (name, file) = (row()?.into(), row()?.into());
        let numbers: Vec<u32> =
            row()?.split(' ').map(|it| it.parse().ok()).collect::<Option<_>>()?;
        let [positional, rest, keyword_only, keywords, module] =
            <[u32; 5]>::try_from(numbers).ok()?.map(|it| it as usize);
        let shape = Shape {
            positional,
            has_rest: rest != 0,
            keyword_only,
            has_keywords: keywords != 0,
            module,
        };
        let variables: Vec<String> = row()?.split_whitespace().map(Into::into).collect();
        let line = |pair: &str| {
            pair.split_once(':').and_then(|(at, line)| Some((at.parse().ok()?, line.parse().ok()?)))
        };
        let lines = row()?.split_whitespace().map(line).collect::<Option<_>>()?;
        let is_sound = (shape.parameters()..=u8::MAX.into()).contains(&variables.len());
        is_sound.then_some(FunctionInfo { name, file, shape, variables, lines })
    }

    pub fn line_at(&self, offset: u64) -> usize {
        let count = self.lines.partition_point(|&(start, _)| start <= offset);
        self.lines.get(count.saturating_sub(1)).map_or(0, |&(_, line)| line)
    }
}

impl fmt::Display for FunctionInfo {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Shape { positional, has_rest, keyword_only, has_keywords, module } = self.shape;
        let [rest, keywords] = [has_rest, has_keywords].map(u8::from);
        writeln!(f, "{}\n{}", self.name, self.file.replace('\n', " "))?;
        writeln!(
            f,
            "{positional} {rest} {keyword_only} {keywords} {module}\n{}",
            self.variables.join(" ")
        )?;
        self.lines.iter().try_for_each(|(offset, line)| {
            write!(f, "{offset}:{line}").and_then(|()| f.write_char(' '))
        })
    }
}

/// A zero byte ends a string in the data, so one within it is written as these, which UTF-8 never is.
pub const ESCAPED_ZERO: &[u8] = b"\xC0\x80";
