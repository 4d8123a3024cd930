//! What each command does.

use std::path::Path;

use smalliron_debugger::{Edit, Error, Motion, Number, Place, StopperKind, Stride};
use smalliron_vm::core::RegisterKind;

use super::{answers, cursors, send_line};
use crate::open::RECORDING_SUFFIX;
use crate::workbench::keys::Command;
use crate::workbench::state::{
    Activity, Choice, Cursor, Dialog, Form, Listing, Machine, Menu, Notice, Pane, Question,
    Refusal, Speed, Typing, Workbench,
};

/// How many presses it takes to cross the timeline.
const TIMELINE_STOPS: u64 = 50;

pub fn perform(bench: &mut Workbench, command: Command) {
    if let Err(refusal) = on_bench(bench, command) {
        bench.notice = Some(Notice::Trouble(refusal.to_string()));
    }
}

fn on_bench(bench: &mut Workbench, command: Command) -> Result<(), Refusal> {
    let count = bench.tabs.len().max(1);
    match command {
        Command::Quit => bench.is_done = true,
        Command::Help => bench.dialog = Some(Dialog::Help(Cursor::default())),
        Command::New => bench.dialog = Some(Dialog::Form(Form::new())),
        Command::Close => bench.close_tab(),
        Command::NextTab => bench.current = (bench.current + 1) % count,
        Command::PreviousTab => bench.current = (bench.current + count - 1) % count,
        _ => return on_tab(bench, command),
    }
    Ok(())
}

fn on_tab(bench: &mut Workbench, command: Command) -> Result<(), Refusal> {
    let Some(tab) = bench.tab_mut() else { return Ok(()) };
    match (command, &mut tab.mistakes, &mut tab.machine) {
        (Command::Reload, ..) => tab.reload()?,
        (Command::Leave, Some(_), Some(_)) => tab.mistakes = None,
        (Command::NextMistake, Some(mistakes), _) => {
            mistakes.reading.next_mistake(&mistakes.diagnostics, &mut mistakes.cursor)?;
        }
        (_, Some(mistakes), _) => {
            if !cursors::steer(&mut mistakes.cursor, command) {
                return Err(Refusal::Advice("mend the errors in your editor first, and reload"));
            }
        }
        (_, None, Some(machine)) => bench.dialog = on_machine(machine, command)?,
        (_, None, None) => {}
    }
    Ok(())
}

/// Gives the dialog that the command needs, if it needs one.
fn on_machine(machine: &mut Machine, command: Command) -> Result<Option<Dialog>, Refusal> {
    if let Some(motion) = motion_of(machine, command)? {
        machine.go(motion)?;
        return Ok(None);
    }
    if let Some(dialog) = dialog_of(machine, command)? {
        return Ok(Some(dialog));
    }
    match command {
        Command::Pause | Command::RunOrPause => machine.pause(),
        Command::Restart | Command::Rerun => {
            machine.session.restart()?;
            machine.start_afresh();
            if command == Command::Rerun {
                machine.go(Motion::Continue)?;
            }
        }
        Command::Faster => machine.set_speed(machine.speed().faster()),
        Command::Slower => machine.set_speed(machine.speed().slower()),
        Command::LastWrite => {
            let storage = machine.chosen_storage()?.unwrap_or_default();
            answers::last_write(machine, &storage)?;
        }
        Command::Breakpoint => toggle_breakpoint(machine)?,
        Command::Delete => delete(machine)?,
        Command::Jump => {
            let address = Number::Integer(machine.chosen_instruction()?.into());
            machine.change(|session| session.set_register("pc", address))?;
        }
        Command::SkipFault => machine.change(|session| session.edit(Edit::SkipFault))?,
        Command::TypeLine => machine.start_typing(Typing::Line(Default::default())),
        Command::SendKeys => {
            // Once the keys are the program's, none is left to start it with.
            if machine.activity() == Activity::Paused {
                machine.go(Motion::Continue)?;
            }
            if matches!(machine.activity(), Activity::Running | Activity::Waiting) {
                machine.start_typing(Typing::Keys);
            }
        }
        Command::EndInput => {
            send_line(machine, "");
            machine.feed(None);
            machine.typing = None;
            machine.news = Some(Notice::Plain("the input has been ended".into()));
        }
        _ => look(machine, command)?,
    }
    Ok(None)
}

fn motion_of(machine: &Machine, command: Command) -> Result<Option<Motion>, Refusal> {
    let (step, last) = (machine.vm().steps(), machine.session.furthest_step());
    let stride = (last / TIMELINE_STOPS).max(1);
    let by_statement = machine.steps_by_statement();
    Ok(Some(match command {
        Command::Step if by_statement => Motion::Statement(Stride::Into),
        Command::Over if by_statement => Motion::Statement(Stride::Over),
        Command::Back if by_statement => Motion::Statement(Stride::Back),
        Command::BackOver => Motion::Statement(Stride::BackOver),
        Command::Step => Motion::Step(1),
        Command::Over => Motion::Over,
        Command::Out => Motion::Out,
        Command::Continue => Motion::Continue,
        Command::RunOrPause if machine.activity() == Activity::Paused => Motion::Continue,
        Command::RunToCursor => Motion::RunTo(machine.chosen_place()?),
        Command::Back => Motion::Back(1),
        Command::ReverseContinue => Motion::ReverseContinue,
        Command::Earlier => Motion::Back(stride),
        Command::Later if machine.activity() != Activity::Travelling => {
            Motion::Goto(step.saturating_add(stride).min(last))
        }
        Command::First => Motion::Goto(0),
        Command::Last => Motion::Goto(last),
        _ => return Ok(None),
    }))
}

fn dialog_of(machine: &Machine, command: Command) -> Result<Option<Dialog>, Refusal> {
    let program = machine.session.program();
    Ok(Some(match command {
        Command::Speed => speed_menu(machine.speed()),
        Command::Menu => menu(machine),
        Command::Goto => Question::Step.offer(machine.vm().steps().to_string()),
        Command::LastWrite if machine.chosen_storage()?.is_none() => Question::LastWrite.ask(""),
        Command::BreakIf => match machine.chosen_place() {
            Ok(place) => ask_for_condition(machine, &place),
            Err(_) => Question::Breakpoint.ask(""),
        },
        Command::Watch => Question::Watch.ask(machine.chosen_storage()?.unwrap_or_default()),
        Command::Edit => editor(machine)?,
        Command::Attach => {
            let option = program.machine().about().options.iter().find(|it| it.name == "device");
            let option = option.ok_or(Refusal::Advice("this machine takes no devices"))?;
            Question::Attach { help: option.help }.ask("")
        }
        Command::Find => Question::Find.ask(""),
        Command::Evaluate => Question::Evaluate.ask(""),
        Command::Save => {
            let stem = Path::new(program.name()).file_stem().unwrap_or_default();
            Question::Save.offer(format!("{}.{RECORDING_SUFFIX}", stem.display()))
        }
        _ => return Ok(None),
    }))
}

fn look(machine: &mut Machine, command: Command) -> Result<(), Refusal> {
    let focus = machine.view.focus();
    match command {
        Command::NextPane | Command::PreviousPane => {
            let panes = machine.panes();
            let by = if command == Command::NextPane { 1 } else { panes.len() - 1 };
            let index = panes.iter().position(|&pane| pane == focus).unwrap_or(0);
            machine.view.set_focus(panes[(index + by) % panes.len()]);
        }
        Command::Zoom => machine.view.is_zoomed ^= true,
        Command::Leave => machine.view.is_zoomed &= machine.typing.take().is_some(),
        Command::Here => {
            machine.show_present();
            machine.view.set_focus(machine.code_pane());
        }
        Command::NextSpace if focus == Pane::Screen => {
            let count = machine.vm().inspect().screens().len();
            machine.view.screen = (machine.view.screen + 1) % count.max(1);
        }
        Command::NextSpace if focus == Pane::Memory => {
            let count = machine.vm().inspect().areas().len();
            machine.view.area = (machine.view.area + 1) % count.max(1);
            machine.view.cursor_mut(Pane::Memory).at = 0;
        }
        Command::NextSpace
            if focus == Pane::Source && !machine.session.program().included().is_empty() =>
        {
            let program = machine.session.program().clone();
            let (files, shown) =
                (program.files(), machine.reading.as_ref().map(|it| it.file.name()));
            let index = files.iter().position(|file| Some(file.name()) == shown).unwrap_or(0);
            machine.turn_to(files[(index + 1) % files.len()], 0);
        }
        Command::NextSpace => machine.view.set_focus(Pane::Memory),
        Command::NextMistake => {
            let reading = machine.reading.as_mut().ok_or(Error::NoSource)?;
            let cursor = machine.view.cursor_mut(Pane::Source);
            reading.next_mistake(machine.session.program().warnings(), cursor)?;
            machine.view.set_focus(Pane::Source);
        }
        _ => cursors::steer_pane(machine, command),
    }
    Ok(())
}

fn toggle_breakpoint(machine: &mut Machine) -> Result<(), Refusal> {
    let place = machine.chosen_place()?;
    let existing = answers::breakpoint_at(machine, &place).map(|stopper| stopper.id);
    Ok(machine.change(|session| match existing {
        Some(id) => session.remove_stopper(id).map(drop),
        None => session.add_stopper(StopperKind::Breakpoint(place), None).map(drop),
    })?)
}

fn delete(machine: &mut Machine) -> Result<(), Refusal> {
    if let Some(id) = machine.chosen_stopper().map(|stopper| stopper.id) {
        return Ok(machine.change(|session| session.remove_stopper(id).map(drop))?);
    }
    let advice = Refusal::Advice("first choose a breakpoint or a device, in its pane");
    let device = machine.chosen_device().ok_or(advice)?;
    Ok(machine.change(|session| session.edit(Edit::Unplug(device)))?)
}

fn ask_for_condition(machine: &Machine, place: &Place) -> Dialog {
    let condition = answers::breakpoint_at(machine, place).and_then(|it| it.condition.as_ref());
    let place = match place.line.as_ref().zip(machine.reading.as_ref()) {
        Some(((file, line), shown)) if file == shown.file.name() => format!(":{line}"),
        _ => place.to_string(),
    };
    let condition = condition.map(ToString::to_string).unwrap_or_default();
    Question::Breakpoint.ask(format!("{place} if {condition}"))
}

fn editor(machine: &Machine) -> Result<Dialog, Refusal> {
    let vm = machine.vm();
    if let Some(variable) = machine.chosen_variable() {
        return Ok(Question::Variable.ask(format!("{} = ", variable.name)));
    }
    if let Some(register) = machine.chosen_register() {
        return Ok(Question::Register(register.name).offer(match register.kind {
            RegisterKind::Float | RegisterKind::Signed => Number::of(register).to_string(),
            _ => format!("{:#x}", register.value),
        }));
    }
    match (machine.view.focus(), machine.area(), machine.chosen_stopper().map(|it| &it.kind)) {
        (.., Some(StopperKind::Breakpoint(place))) => Ok(ask_for_condition(machine, place)),
        (Pane::Memory, Some(area), _) => {
            let address = machine.view.cursor(Pane::Memory).at;
            let bytes = vm.inspect().read_area(&area.name, address, 1).unwrap_or_default();
            let digits: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
            Ok(Question::Bytes { area: area.name, address }.offer(digits))
        }
        (Pane::Source | Pane::Disassembly | Pane::Calls, ..) => {
            let address = machine.chosen_instruction()?;
            let (text, _) = Listing::of(vm).instruction(address);
            Ok(Question::Patch(address).offer(text.unwrap_or_default()))
        }
        _ => Err(Refusal::Advice("first choose an instruction, a register or a byte")),
    }
}

fn speed_menu(current: Speed) -> Dialog {
    let choices: Vec<_> =
        Speed::offered().map(Choice::Speed).into_iter().chain([Choice::OtherSpeed]).collect();
    let at = choices.iter().position(|&it| it == Choice::Speed(current));
    Dialog::Menu(Menu { title: "Speed".into(), at: at.unwrap_or(choices.len() - 1), choices })
}

fn offered_in(pane: Pane, has_variables: bool) -> &'static [(Command, &'static str)] {
    use Command::*;
    match pane {
        Pane::Source | Pane::Disassembly | Pane::Calls => &[
            (Breakpoint, "Set or clear a breakpoint"),
            (BreakIf, "Break here if…"),
            (RunToCursor, "Run to here"),
            (Jump, "Move the program counter here"),
            (Edit, "Patch this instruction…"),
        ],
        Pane::Registers => &[
            (Edit, "Change this register…"),
            (Watch, "Stop when it changes…"),
            (LastWrite, "Who last changed it?"),
        ],
        Pane::Memory => &[
            (Edit, "Change bytes from here…"),
            (Watch, "Stop when it is written…"),
            (LastWrite, "Who last wrote it?"),
            (Find, "Go to an address…"),
            (NextSpace, "Show the next memory"),
        ],
        Pane::Breakpoints => &[
            (Delete, "Remove this one"),
            (Edit, "Change its condition…"),
            (BreakIf, "Add a breakpoint…"),
            (Watch, "Add a watchpoint…"),
        ],
        Pane::Devices => &[(Attach, "Attach a device…"), (Delete, "Detach this one")],
        Pane::Terminal => {
            &[(TypeLine, "Type input"), (SendKeys, "Send each key"), (EndInput, "End the input")]
        }
        Pane::Screen => &[(SendKeys, "Send each key"), (NextSpace, "Show the next screen")],
        Pane::Stack if has_variables => &[
            (Edit, "Change this variable…"),
            (Watch, "Stop when it is written…"),
            (LastWrite, "Who last wrote it?"),
            (Evaluate, "Work out an expression…"),
        ],
        Pane::Stack => &[(Out, "Run until this call has returned")],
    }
}

fn menu(machine: &Machine) -> Dialog {
    let pane = machine.view.focus();
    let entries = offered_in(pane, machine.session.has_statements())
        .iter()
        .chain(&[(Command::Zoom, "Zoom in or out")]);
    let choices = entries.map(|&(command, words)| Choice::Command(command, words)).collect();
    Dialog::Menu(Menu { title: machine.title_of(pane), choices, at: 0 })
}
