//! Where a machine is, and how it got there, in terms of its source.

use smalliron_assembler::Use;
use smalliron_core::{Caller, CallerKind};
use smalliron_source::Location;

use crate::Vm;

/// A longer backtrace shows only its two ends.
const MOST_FRAMES_SHOWN: usize = 16;

impl Vm {
    /// The instruction to show as the present one: the next, or the one that ended the program.
    pub fn here(&self) -> u64 {
        self.runner().halted_at().unwrap_or(self.pc())
    }

    /// The statement that the code at `address` came from.
    pub fn source_of(&self, address: u64) -> Option<Location> {
        self.program().debug_info().place(self.inspect().image_offset(address)?)
    }

    /// Where the code of that statement begins.
    pub fn statement_start(&self, address: u64) -> Option<u64> {
        let offset = self.inspect().image_offset(address)?;
        address.checked_sub(offset - self.program().debug_info().statement_at(offset)?.bytes.start)
    }

    /// The uses of macros and the includes that the code at `address` came through, innermost first.
    pub fn uses_at(&self, address: u64) -> impl Iterator<Item = &Use> + Clone {
        let offset = self.inspect().image_offset(address);
        offset.into_iter().flat_map(|offset| self.program().debug_info().uses_at(offset))
    }

    /// That chain in words, a line each, such as `in macro print, used at a.iasm:8`.
    pub fn describe_uses(&self, address: u64) -> Vec<String> {
        let row = |it: &Use| {
            let place = format!("{}:{}", it.place.file.name(), it.place.line());
            match it.macro_name() {
                Some(name) => format!("in macro {name}, used at {place}"),
                None => format!("included at {place}"),
            }
        };
        self.uses_at(address).map(row).collect()
    }

    /// The instruction at `address` with its label and line, such as `0x003a in main at a.iasm:8`.
    pub fn describe(&self, address: u64) -> String {
        frame_row(self, address, address)
    }

    /// The present place and then each caller, a line each, with its chain of use indented beneath
    /// it. Repeats are folded.
    pub fn backtrace(&self) -> Vec<String> {
        backtrace(self)
    }
}

fn backtrace(vm: &Vm) -> Vec<String> {
    let callers = vm.inspect().callers();
    let repeats: Vec<&[Caller]> =
        callers.chunk_by(|a, b| (a.return_address, a.kind) == (b.return_address, b.kind)).collect();
    let chain = |address| vm.describe_uses(address).into_iter().map(|row| format!("  {row}"));
    let mut rows = vec![vm.describe(vm.here())];
    rows.extend(chain(vm.here()));
    let left_out = MOST_FRAMES_SHOWN / 2..repeats.len().saturating_sub(MOST_FRAMES_SHOWN / 2);
    for (index, same) in repeats.iter().enumerate() {
        if left_out.contains(&index) {
            if index == left_out.start {
                let count: usize = repeats[left_out.clone()].iter().map(|same| same.len()).sum();
                rows.push(format!("... {count} more ..."));
            }
            continue;
        }
        let Caller { return_address, kind, .. } = same[0];
        let inside = same[0].inside();
        let remark = match kind {
            CallerKind::Call => "",
            CallerKind::Error => "  (an error was raised here)",
            CallerKind::Interrupt => "  (interrupted)",
        };
        let times =
            if same.len() > 1 { format!("  ({} times)", same.len()) } else { String::new() };
        rows.push(frame_row(vm, return_address, inside) + remark + &times);
        rows.extend(chain(inside));
    }
    rows
}

/// `inside` is any address in the instruction that the row is about. Where only a source could say
/// where that instruction starts, the row shows `address`.
fn frame_row(vm: &Vm, address: u64, inside: u64) -> String {
    let offset = vm.inspect().image_offset(inside);
    // A statement of a compiled language is many instructions.
    let start =
        vm.statement_start(inside).filter(|_| vm.program().debug_info().scopes().is_empty());
    let mut row = match start {
        None if address != inside && vm.program().source().is_none() => {
            format!("the instruction before {address:#06x}")
        }
        _ => format!("{:#06x}", start.unwrap_or(address)),
    };
    if let Some((label, _)) = offset.and_then(|it| vm.program().debug_info().label_before(it)) {
        row += &format!(" in {label}");
    }
    if let Some(place) = vm.source_of(inside) {
        row += &format!(" at {}:{}", place.file.name(), place.line());
    }
    row
}
