//! Comparing what happened with what a case expects.

use std::borrow::Cow;

use smalliron_vm::assembler::Use;
use smalliron_vm::source::Severity;
use smalliron_vm::{Limit, Program, Stop};

use crate::diff::{self, escaped};
use crate::run::{End, Names, Run};
use crate::suite::{Address, Comparison, Contents, Expected, Format};
use crate::{Case, Exit, Failure, Verdict, build};

/// Which assembler made a binary is left out of the comparison.
pub fn binary(what: &str, program: &Program, wanted: &[u8]) -> Result<(), Failure> {
    let (mut got, mark) = (program.binary().to_vec(), program.machine().makers_mark(wanted));
    if let Some((ours, theirs)) = got.get_mut(mark.clone()).zip(wanted.get(mark)) {
        ours.copy_from_slice(theirs);
    }
    let difference = Contents::hex(wanted.into()).difference(&got);
    difference.map_or(Ok(()), |it| Err(Failure::new(format!("{what} differs")).with_detail(&it)))
}

pub fn refusal(case: &Case, error: &smalliron_vm::Error) -> Verdict {
    let Expected { exit, line, error: code, .. } = &case.expected;
    let said = error.to_string();
    let has_code = |code: &String| match error {
        smalliron_vm::Error::Source(all) => all.iter().any(|it| it.code.as_deref() == Some(code)),
        _ => false,
    };
    let summary = match (line, code) {
        _ if *exit != Exit::Refused => return build::refusal(error).into(),
        (Some(line), _) if !blames_line(error, *line, case) => {
            format!("it was refused, but not for line {line}")
        }
        (_, Some(code)) if !has_code(code) => format!("it was refused, but not with `{code}`"),
        _ => return Verdict { failures: Vec::new(), steps: None },
    };
    Failure::new(summary).with_detail(&said).into()
}

/// In a case's own source, or else in any file. A mistake in a macro is also one where that is used.
fn blames_line(error: &smalliron_vm::Error, line: usize, case: &Case) -> bool {
    let own = case.source().map(|_| case.recipe.source_name());
    let is_it = |file: &str, its| its == line && own.as_ref().is_none_or(|own| own == file);
    match error {
        smalliron_vm::Error::Source(all) => {
            let errors = all.iter().filter(|it| it.severity == Severity::Error);
            errors.flat_map(Use::places_blamed).any(|at| is_it(at.file.name(), at.line()))
        }
        smalliron_vm::Error::Encoding(error) => is_it(&error.file, error.line),
        _ => false,
    }
}

pub fn run(case: &Case, run: &Run) -> Verdict {
    let failures = match ending(case, run) {
        Ok(()) => state(case, run).into_iter().filter_map(Result::err).collect(),
        // Whatever else is wrong most likely follows from that.
        Err(failure) => vec![failure],
    };
    Verdict { failures, steps: Some(run.vm.steps()) }
}

fn ending(case: &Case, run: &Run) -> Result<(), Failure> {
    let Expected { exit, error, .. } = &case.expected;
    let is_that_error =
        |name| matches!(&run.end, End::Stopped(Stop::Faulted(it)) if it.name == name);
    if run.end.exit() == *exit && error.as_deref().is_none_or(is_that_error) {
        return match (&case.call, &run.entered) {
            (Some(call), None) => Err(Failure::new(format!("it ended before `{}`", call.label))),
            (Some(call), Some(entered)) if *exit == Exit::Halted => entered.check_return(call, run),
            _ => Ok(()),
        };
    }
    let instead = match (exit, error) {
        (Exit::Halted, _) => String::new(),
        (Exit::Faulted, Some(name)) => format!("it should fault with `{name}`, but "),
        (Exit::Faulted, None) => "it should fault, but ".into(),
        (Exit::Refused, _) => "it should be refused, but ".into(),
        (Exit::Limit, _) => "it should reach a limit, but ".into(),
    };
    Err(Failure::new(instead + &describe(case, &run.end)).with_detail(&whereabouts(run)))
}

fn describe(Case { limits, .. }: &Case, end: &End) -> String {
    match end {
        End::Arrived | End::Stopped(Stop::Halted) => "it halted".into(),
        End::Stopped(Stop::Faulted(fault)) => format!("it faulted with {fault}"),
        End::Stopped(Stop::Limit(Limit::Steps)) => {
            format!("it was still running after {} steps", limits.steps)
        }
        End::Stopped(Stop::Limit(Limit::Output)) => {
            format!("it printed more than {} bytes", limits.output)
        }
        End::Stopped(Stop::Limit(Limit::Time)) => "it ran out of time".into(),
        End::Overworked => format!("it did more work than moving {} bytes", limits.work),
        End::Overgrown | End::Stopped(_) => {
            format!("it took more than {} bytes of memory", limits.memory)
        }
    }
}

fn whereabouts(Run { vm, end, entered, .. }: &Run) -> String {
    let text = match end {
        End::Stopped(fault @ Stop::Faulted(_)) => vm.report(fault).without_state().to_string(),
        _ if end.exit() == Exit::Limit => vm.backtrace().join("\n"),
        _ => String::new(),
    };
    let is_the_programs = |row: &&str| !entered.as_ref().is_some_and(|it| it.is_caller(row));
    text.lines().filter(is_the_programs).collect::<Vec<_>>().join("\n")
}

fn state(case: &Case, run: &Run) -> Vec<Result<(), Failure>> {
    let (Run { vm, names, .. }, expected) = (run, &case.expected);
    let mut checks = Vec::new();
    if expected.stdout.is_some() || !expected.stdout_contains.is_empty() {
        checks.push(output(expected, &run.stdout()));
    }
    checks.extend(expected.registers.iter().map(|(name, wanted)| {
        let register = Names::register(vm, name)?;
        names.expect(vm, &format!("`{name}` is"), (register.value, Format::of(&register)), wanted)
    }));
    checks.extend(expected.memory.iter().map(|(address, wanted)| memory(run, address, wanted)));
    if let (Some(call), Some(entered), Exit::Halted) = (&case.call, &run.entered, expected.exit) {
        checks.push(entered.check_stack(call, run));
        checks.extend(call.preserves.iter().map(|name| entered.check_preserved(name, vm)));
    }
    checks
}

fn memory(
    Run { vm, names, .. }: &Run,
    address: &Address,
    wanted: &Contents,
) -> Result<(), Failure> {
    let got = vm.memory().read(names.address(vm, address)?, wanted.bytes.len() as u64);
    let got = got.map_err(|error| Failure::new(format!("{address} cannot be read: {error}")))?;
    wanted.difference(&got).map_or(Ok(()), |difference| {
        Err(Failure::new(format!("the memory at {address} differs")).with_detail(&difference))
    })
}

fn output(expected: &Expected, printed: &[u8]) -> Result<(), Failure> {
    let got = normal(printed, expected.compare);
    if let Some(wanted) = expected.stdout.as_ref().map(|it| normal(it.as_bytes(), expected.compare))
        && wanted != got
    {
        let failure = Failure::new("the output differs (- expected, + printed)");
        return Err(failure.with_detail(&diff::of_lines(&wanted, &got)));
    }
    let text = String::from_utf8_lossy(printed);
    expected.stdout_contains.iter().find(|part| !text.contains(*part)).map_or(Ok(()), |part| {
        let failure = Failure::new(format!("the output lacks \"{}\"", escaped(part.as_bytes())));
        Err(failure.with_detail(&diff::of_lines(b"", printed)))
    })
}

/// The output without what does not count.
fn normal(text: &[u8], comparison: Comparison) -> Cow<'_, [u8]> {
    let lines: Vec<&[u8]> = match comparison {
        Comparison::Exact => return text.into(),
        Comparison::Lines => {
            let lines = text.trim_ascii_end().split_inclusive(|&byte| byte == b'\n');
            lines.map(<[u8]>::trim_ascii_end).collect()
        }
        Comparison::Words => {
            text.split(u8::is_ascii_whitespace).filter(|it| !it.is_empty()).collect()
        }
    };
    lines.into_iter().flat_map(|line| line.iter().chain(b"\n")).copied().collect()
}
