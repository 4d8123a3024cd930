//! The headings under which a frame's values are listed.

use serde::Deserialize;
use serde_json::{Value, json};
use smalliron_vm::Vm;
use smalliron_vm::core::Screen;

use super::debuggee::Debuggee;
use super::refusal::Reply;
use super::variables::Root;

const MOST_STACK_ITEMS: usize = 256;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct OfFrame {
    frame_id: usize,
}

/// A scope that is only there to be read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Panel {
    Stack,
    Screen(usize),
    Machine,
}

impl Debuggee {
    pub fn scopes(&mut self, OfFrame { frame_id }: OfFrame) -> Reply {
        self.call_of(Some(frame_id))?;
        let machine = self.session.vm().inspect();
        let has_variables = self.session.has_statements() || machine.dynamic().is_some();
        let mut scopes = Vec::new();
        if has_variables {
            scopes.push(("Locals".into(), Root::Locals(frame_id), Some("locals")));
            scopes.push(("Globals".into(), Root::Globals(frame_id), None));
        }
        scopes.push(("Registers".into(), Root::Registers, Some("registers")));
        if !has_variables && !machine.stack(1).is_empty() {
            scopes.push(("Stack".into(), Root::Panel(Panel::Stack), None));
        }
        let screens = machine.screens().len();
        for index in 0..screens {
            let name = if screens == 1 { "Screen".into() } else { format!("Screen {}", index + 1) };
            scopes.push((name, Root::Panel(Panel::Screen(index)), None));
        }
        scopes.push(("Machine".into(), Root::Panel(Panel::Machine), None));
        let describe = |(name, root, hint): (String, Root, Option<&str>)| {
            let reference = self.handles.of(root.into());
            json!({ "name": name, "variablesReference": reference, "presentationHint": hint, "expensive": false })
        };
        Ok(json!({ "scopes": Vec::from_iter(scopes.into_iter().map(describe)) }))
    }

    pub fn rows(&self, panel: Panel) -> Vec<Value> {
        let vm = self.session.vm();
        match panel {
            Panel::Stack => {
                let items = vm.inspect().stack(MOST_STACK_ITEMS);
                items.iter().map(|it| row(&it.place, format!("{0} ({0:#x})", it.value))).collect()
            }
            Panel::Screen(index) => {
                vm.inspect().screens().get(index).map_or(Vec::new(), screen_rows)
            }
            Panel::Machine => {
                let steps = [("step", vm.steps()), ("furthest step", self.session.furthest_step())];
                let steps = steps.map(|(name, count)| row(name, count.to_string()));
                steps.into_iter().chain(hardware_rows(vm)).collect()
            }
        }
    }
}

fn row(name: &str, value: String) -> Value {
    let hint = json!({ "attributes": ["readOnly"] });
    json!({ "name": name, "value": value, "variablesReference": 0, "presentationHint": hint })
}

fn screen_rows(screen: &Screen) -> Vec<Value> {
    if let Screen::Pixels(pixels) = screen {
        return vec![row("picture", format!("{} by {} pixels", pixels.width(), pixels.height()))];
    }
    let text = Screen::transcribe(std::slice::from_ref(screen));
    // The bar keeps an editor from trimming the line.
    text.lines()
        .enumerate()
        .map(|(number, it)| row(&format!("{number:02}"), format!("|{it}")))
        .collect()
}

/// Each area of memory, which a client can open from here, and the devices.
fn hardware_rows(vm: &Vm) -> impl Iterator<Item = Value> {
    let areas = vm.inspect().areas().into_iter().map(|area| {
        let mut row = row(&area.name, format!("{} bytes", area.size));
        row["memoryReference"] = format!("{}:0x0", area.name).into();
        row
    });
    let devices = Some(vm.inspect().devices()).filter(|it| !it.is_empty());
    areas.chain(devices.map(|it| row("devices", it.join(", "))))
}
