//! Showing the machine and its program.

use smalliron_debugger::source::{file_named, line_named, opening_statement, present_statement};
use smalliron_debugger::{Error, Number, show_register};
use smalliron_vm::core::Screen;
use smalliron_vm::source::Location;
use smalliron_vm::{RegisterValue, Stop, Vm};

use crate::shell::{Done, Mistake, Shell, arguments};
use crate::state::{self, Dump, hex};

const ROW_BYTES: usize = 16;
const USUAL_BYTES: u64 = 64;
const MOST_BYTES: u64 = 64 << 10;
/// For instructions and stack items.
const USUAL_ROWS: u64 = 8;
const MOST_ROWS: u64 = 4096;
/// The lines of source shown on either side of the one that was asked for.
const CONTEXT_LINES: usize = 5;

pub fn registers(shell: &mut Shell, _: &str) -> Done {
    let registers = shell.session.vm().registers();
    let width = registers.iter().map(|register| register.name.len()).max().unwrap_or(0);
    let row = |it: RegisterValue| format!("{:width$} = {}", it.name, show_register(it));
    registers.into_iter().try_for_each(|register| shell.say(row(register)))
}

pub fn variables(shell: &mut Shell, _: &str) -> Done {
    let variables: Vec<_> = shell.session.variables().collect();
    if variables.is_empty() {
        return shell.say("no variable is in scope");
    }
    variables
        .iter()
        .try_for_each(|it| shell.say(format!("{} {} = {}", it.type_name, it.name, it.value)))
}

pub fn print(shell: &mut Shell, expression: &str) -> Done {
    if let Some(variable) = shell.session.variable(expression)? {
        return shell.say(format!("{} ({})", variable.value, variable.type_name));
    }
    let registers = shell.session.vm().registers();
    if let Some(named) = registers.into_iter().find(|it| it.name.eq_ignore_ascii_case(expression)) {
        return shell.say(show_register(named));
    }
    match shell.session.evaluate(expression)? {
        Number::Integer(whole @ 0..) => shell.say(format!("{whole} ({whole:#x})")),
        other => shell.say(other.to_string()),
    }
}

pub fn memory(shell: &mut Shell, text: &str) -> Done {
    let (area, text) = shell.area(text)?;
    // The address may have spaces in it, so the last word is a length only if it has to be.
    let (address, length) = match (shell.number(text), text.rsplit_once([' ', '\t', ':'])) {
        (Err(_), Some((address, length))) => (shell.number(address)?, Some(shell.number(length)?)),
        (address, _) => (address?, None),
    };
    let length = length.unwrap_or(area.size.saturating_sub(address).clamp(1, USUAL_BYTES));
    let length = within(MOST_BYTES, length)?;
    let bytes = shell.session.vm().inspect().read_area(&area.name, address, length);
    shell.dump(address, &bytes.ok_or(Error::OutOfRange { area: area.name, address, length })?)
}

fn within(most: u64, count: u64) -> Result<u64, Mistake> {
    if (1..=most).contains(&count) { Ok(count) } else { Err(Mistake::HowMany(most)) }
}

pub fn areas(shell: &mut Shell, _: &str) -> Done {
    shell.session.vm().inspect().areas().into_iter().try_for_each(|area| {
        let remark = if area.holds_code { ", with the running code" } else { "" };
        shell.say(format!("{}: {} bytes{remark}", area.name, area.size))
    })
}

pub fn stack(shell: &mut Shell, count: &str) -> Done {
    let count = within(MOST_ROWS, shell.number_or(USUAL_ROWS, count)?)?;
    let items = shell.session.vm().inspect().stack(count as usize);
    let rows = items.iter().map(|it| format!("{}: {} ({:#x})", it.place, it.value, it.value));
    shell.list(rows.collect(), "the stack is empty")
}

pub fn backtrace(shell: &mut Shell, _: &str) -> Done {
    shell.session.vm().backtrace().iter().try_for_each(|row| shell.say(row))
}

pub fn source(shell: &mut Shell, place: &str) -> Done {
    let vm = shell.session.vm();
    let line_of = |place: Location| (place.file.clone(), place.line());
    let present = present_statement(vm);
    let (file, middle) = match (place.parse(), line_named(place, vm)?) {
        (Ok(line), _) => (file_named("", vm)?, line),
        (_, Some(named)) => named,
        _ if place.is_empty() => {
            line_of(present.clone().or_else(|| opening_statement(vm)).ok_or(Mistake::NoSourceHere)?)
        }
        _ => line_of(vm.source_of(shell.code_address(place)?).ok_or(Mistake::NoSourceHere)?),
    };
    file.line(middle).ok_or(Mistake::NoSuchLine(middle))?;
    let present = present.map(line_of).filter(|(its, _)| its.name() == file.name()).map(|it| it.1);
    if vm.program().files().len() > 1 {
        shell.say(format!("{}:", file.name()))?;
    }
    for number in middle.saturating_sub(CONTEXT_LINES)..=middle + CONTEXT_LINES {
        if let Some(text) = file.line(number) {
            let text = text.replace('\t', "    ");
            shell.say(format!("{} {number:>4}  {text}", arrow(present == Some(number))))?;
        }
    }
    Ok(())
}

fn arrow(is_next: bool) -> &'static str {
    if is_next { "=>" } else { "  " }
}

pub fn disassembly(shell: &mut Shell, text: &str) -> Done {
    let (place, count) = arguments::first_word(text);
    let mut address = shell.code_address(place)?;
    for index in 0..within(MOST_ROWS, shell.number_or(USUAL_ROWS, count)?)? {
        let vm = shell.session.vm();
        let Some((row, next)) = instruction_row(vm, address) else {
            return if index == 0 { Err(Mistake::NoInstruction(address)) } else { Ok(()) };
        };
        let label = vm.inspect().image_offset(address).and_then(|offset| {
            let (name, at) = vm.program().debug_info().label_before(offset)?;
            (at == offset).then(|| format!("{name}:"))
        });
        label.into_iter().chain([row]).try_for_each(|line| shell.say(line))?;
        address = next;
    }
    Ok(())
}

/// An instruction's address, text and bytes, and the address after it.
pub fn instruction_row(vm: &Vm, address: u64) -> Option<(String, u64)> {
    let machine = vm.inspect();
    let (text, next) = machine.disassemble(address)?;
    let area = machine.areas().into_iter().find(|area| area.holds_code);
    let bytes =
        area.and_then(|it| machine.read_area(&it.name, address, next.checked_sub(address)?));
    let (mark, bytes) = (arrow(address == vm.here()), hex(&bytes.unwrap_or_default()));
    Some((format!("{mark} {address:#06x}  {text:28}  {bytes}"), next))
}

pub fn symbols(shell: &mut Shell, _: &str) -> Done {
    let vm = shell.session.vm();
    let labels = vm.program().debug_info().labels().filter(|_| !shell.session.is_blank());
    let base = vm.inspect().image_base();
    let rows = labels.map(|(name, offset)| format!("{:#06x}  {name}", offset.wrapping_add(base)));
    shell.list(rows.collect(), "the program has no labels")
}

pub fn program(shell: &mut Shell, _: &str) -> Done {
    let typed = shell.session.typed_lines().iter();
    let typed: Vec<_> = typed
        .map(|it| format!("{:#06x}  {:28}  {}", it.address, it.text, hex(&it.bytes)))
        .collect();
    if shell.session.is_blank() {
        return shell.list(typed, "the program is empty");
    }
    let program = shell.session.program().clone();
    shell.say(format!("{}, as a binary file:", program.name()))?;
    shell.dump(0, program.binary())?;
    if !typed.is_empty() {
        shell.say("typed since:")?;
    }
    typed.iter().try_for_each(|row| shell.say(row))
}

pub fn state(shell: &mut Shell, ranges: &str) -> Done {
    let dump = |range: &str| {
        range.parse().or_else(|malformed| {
            let (address, length) = range.split_once(':').ok_or(Mistake::Dump(malformed))?;
            Ok(Dump { address: shell.number(address)?, length: shell.number(length)? })
        })
    };
    let dumps = ranges.split_whitespace().map(dump).collect::<Result<Vec<_>, Mistake>>()?;
    state::check_dumps(shell.session.vm(), &dumps)?;
    let stop = shell.session.end().unwrap_or(&Stop::Paused);
    let json = state::to_json(shell.session.vm(), stop, &dumps);
    shell.end_line()?;
    shell.print(format!("{json}\n").as_bytes())
}

pub fn output(shell: &mut Shell, _: &str) -> Done {
    let text = String::from_utf8_lossy(shell.session.latest_output());
    shell.list(text.lines().map(Into::into).collect(), "the program has printed nothing so far")
}

pub fn screen(shell: &mut Shell, _: &str) -> Done {
    let screens = shell.session.vm().inspect().screens();
    if screens.is_empty() {
        return shell.say("the machine has no screen");
    }
    for (screen, number) in screens.iter().zip(1..) {
        let text = Screen::transcribe(std::slice::from_ref(screen));
        let remark = match screen {
            Screen::Pixels(_) => " is a picture, which !screenshot saves",
            Screen::Text(_) if text.is_empty() => " is blank",
            Screen::Text(_) => ":",
        };
        shell.say(format!("screen {number}{remark}"))?;
        text.lines().try_for_each(|line| shell.say(line))?;
    }
    Ok(())
}

pub fn screenshot(shell: &mut Shell, file: &str) -> Done {
    let picture = crate::screenshot::png(&shell.session.vm().inspect().screens())?;
    let path = arguments::path(file);
    shell.write_file(&path, &picture)?;
    shell.say(format!("saved the screens in {}", path.display()))
}

pub fn devices(shell: &mut Shell, _: &str) -> Done {
    shell.list(shell.session.vm().inspect().devices(), "no devices are attached")
}

impl Shell<'_> {
    fn dump(&mut self, address: u64, bytes: &[u8]) -> Done {
        let shown = |&byte: &u8| if (b' '..=b'~').contains(&byte) { char::from(byte) } else { '.' };
        for (row, offset) in bytes.chunks(ROW_BYTES).zip((0..).step_by(ROW_BYTES)) {
            if self.port.wants_pause() {
                break;
            }
            let (text, width) = (row.iter().map(shown).collect::<String>(), 3 * ROW_BYTES);
            self.say(format!("{:#06x}  {:width$} {text}", address + offset, hex(row)))?;
        }
        Ok(())
    }
}
