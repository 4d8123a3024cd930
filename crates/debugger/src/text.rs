//! Telling whether bytes are text, since a pointer's type does not say.

use smalliron_vm::Vm;
use smalliron_vm::core::Width;

const MOST_BYTES_SHOWN: u64 = 200;
/// A larger count is taken for something else, such as four letters.
const LONGEST_COUNTED: u64 = 1 << 20;

/// The text in the `room` bytes at `address`, in quotes: either a 32-bit count and that many bytes,
/// or bytes up to a zero.
pub(crate) fn at(address: u64, room: u64, vm: &Vm) -> Option<String> {
    let bytes_from = |start: u64, count: u64| {
        let byte = move |index| vm.memory().peek(Width::W8, start.checked_add(index)?).ok();
        (0..count.min(MOST_BYTES_SHOWN + 1)).map_while(byte).map(|it| it as u8)
    };
    let counted = || {
        let count = vm.memory().peek(Width::W32, address).ok()?;
        let fits = count <= LONGEST_COUNTED.min(room.checked_sub(4)?);
        quote(bytes_from(address.checked_add(4)?, count).collect()).filter(|_| fits)
    };
    counted().or_else(|| quote(bytes_from(address, room).take_while(|&it| it != 0).collect()))
}

fn quote(mut bytes: Vec<u8>) -> Option<String> {
    let is_cut = bytes.len() as u64 > MOST_BYTES_SHOWN;
    bytes.truncate(MOST_BYTES_SHOWN as usize);
    let text = bytes.utf8_chunks().next()?.valid();
    // The cut may fall within a character.
    let is_whole = bytes.len() - text.len() <= if is_cut { 3 } else { 0 };
    let is_legible = text.chars().all(|it| !it.is_control() || "\n\r\t".contains(it));
    (is_whole && is_legible).then(|| format!("{text:?}{}", if is_cut { "..." } else { "" }))
}
