//! What is done with the answer to each question.

use std::path::Path;

use smalliron_debugger::source::{line_named, own_statement};
use smalliron_debugger::{
    Edit, Error, Motion, Number, Place, Recording, Stopper, StopperKind, Watched,
};
use smalliron_vm::read_file;

use crate::pace::parse_frequency;
use crate::workbench::state::{Machine, Notice, Pane, Question, Refusal, Speed};
use crate::{files, phrases};

/// Gives what there is to say about it.
pub fn act(
    machine: &mut Machine,
    question: &Question,
    text: &str,
) -> Result<Option<Notice>, Refusal> {
    let text = text.trim();
    let said = match question {
        Question::Breakpoint => add_breakpoint(machine, text)?,
        Question::Watch => {
            let (watched, condition) = phrases::condition(text);
            let kind = StopperKind::Watchpoint(Watched::parse(watched, machine.vm())?);
            machine
                .change(|session| Ok(format!("set {}", session.add_stopper(kind, condition)?)))?
        }
        Question::Evaluate if let Some(it) = machine.session.variable(text)? => {
            format!("`{text}` = {} ({})", it.value, it.type_name)
        }
        Question::Evaluate => match machine.session.evaluate(text)? {
            Number::Integer(whole @ 0..) => format!("`{text}` = {whole} = {whole:#x}"),
            number => format!("`{text}` = {number}"),
        },
        Question::Save => save(machine, text)?,
        _ => return act_quietly(machine, question, text).map(|()| None),
    };
    Ok(Some(Notice::Plain(said)))
}

fn act_quietly(machine: &mut Machine, question: &Question, text: &str) -> Result<(), Refusal> {
    match question {
        Question::Step => {
            let step = machine.session.evaluate(text)?.as_unsigned().map_err(Error::from)?;
            machine.go(Motion::Goto(step))?;
        }
        Question::LastWrite => last_write(machine, text)?,
        Question::Register(name) => {
            let number = machine.session.evaluate(text)?;
            machine.remember();
            machine.change(|session| session.set_register(name, number))?;
        }
        Question::Variable => {
            let advice = Refusal::Advice("write the variable, then `=`, then its new value");
            let (target, value) = phrases::assignment(text).ok_or(advice)?;
            machine.remember();
            machine.change(|session| session.assign(target, value))?;
        }
        Question::Bytes { area, address } => {
            let advice = Refusal::Advice("that is neither pairs of hex digits nor text in quotes");
            let bytes = phrases::bytes(text)?.ok_or(advice)?;
            let edit = Edit::Bytes { area: area.clone(), address: *address, bytes };
            machine.remember();
            machine.change(|session| session.edit(edit))?;
        }
        Question::Patch(address) => {
            machine.change(|session| session.patch(*address, text))?;
            // The source still says what was there before.
            machine.show_code(*address);
            machine.view.set_focus(Pane::Disassembly);
        }
        Question::Attach { .. } => {
            machine.change(|session| session.edit(Edit::Plug(text.into())))?;
            machine.view.set_focus(Pane::Devices);
        }
        Question::Clock => {
            machine.set_speed(Speed::Clock(parse_frequency(text).map_err(Refusal::Advice)?));
        }
        _ => find(machine, text)?,
    }
    Ok(())
}

pub fn last_write(machine: &mut Machine, text: &str) -> Result<(), Error> {
    machine.go(Motion::LastWrite(Watched::parse(text, machine.vm())?))
}

pub fn breakpoint_at<'a>(machine: &'a Machine, place: &Place) -> Option<&'a Stopper> {
    machine.session.stoppers().iter().find(|stopper| match &stopper.kind {
        StopperKind::Breakpoint(its) => its.addresses == place.addresses,
        StopperKind::Watchpoint(_) => false,
    })
}

/// It takes the place of one that is there.
fn add_breakpoint(machine: &mut Machine, text: &str) -> Result<String, Error> {
    let (place, condition) = phrases::condition(text);
    let place = Place::find(&machine.qualified(place), machine.vm())?;
    let replaced = breakpoint_at(machine, &place).map(|stopper| stopper.id);
    machine.change(|session| {
        let said =
            format!("set {}", session.add_stopper(StopperKind::Breakpoint(place), condition)?);
        replaced.map(|id| session.remove_stopper(id)).transpose().map(|_| said)
    })
}

fn find(machine: &mut Machine, text: &str) -> Result<(), Refusal> {
    let text = &machine.qualified(text);
    if machine.view.focus() != Pane::Memory
        && let Some((file, line)) = line_named(text, machine.vm())?
    {
        let code = Place::at_line(file.name(), line, machine.vm()).ok();
        let address = code.and_then(|place| place.addresses.first().copied());
        address.into_iter().for_each(|address| machine.show_code(address));
        // A line without code is worth seeing too, but only the source can show it.
        if address.is_some() && machine.code_pane() == Pane::Disassembly {
            machine.view.set_focus(Pane::Disassembly);
        } else {
            file.line(line).ok_or(Refusal::Advice("the file has no such line"))?;
            machine.turn_to(&file, line as u64 - 1);
        }
        return Ok(());
    }
    let place = Place::find(text, machine.vm())?;
    let address = place.addresses.first().copied().unwrap_or_default();
    if machine.view.focus() != Pane::Memory {
        machine.show_code(address);
        let has_line = own_statement(machine.vm(), address).is_some();
        machine.view.set_focus(if has_line { machine.code_pane() } else { Pane::Disassembly });
    } else if let Some(area) = machine.area().filter(|area| address >= area.size) {
        return Err(Error::OutOfRange { area: area.name, address, length: 1 }.into());
    } else {
        machine.view.cursor_mut(Pane::Memory).at = address;
    }
    Ok(())
}

fn save(machine: &Machine, name: &str) -> Result<String, Refusal> {
    // Here `-` is a name like any other.
    let path = Path::new(".").join(name);
    let is_recording = || read_file(&path).is_ok_and(|(_, file)| Recording::is_one(&file));
    if path.exists() && !(path.is_file() && is_recording()) {
        return Err(Refusal::WouldOverwrite(path.display().to_string()));
    }
    let recording = machine.session.to_recording();
    files::write(&path, &recording.to_bytes())?;
    Ok(format!("saved {} steps in {name}", recording.steps()))
}
