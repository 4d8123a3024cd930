//! Guest memory: bounds-checked, grown on demand, and able to tell when guarded bytes change.

mod buffer;
mod guards;
mod idle;
mod packed;
mod pages;
#[cfg(test)]
mod tests;
mod watch;

use std::borrow::Cow;
use std::ops::Range;

use self::buffer::Buffer;
use self::guards::Guards;
pub use self::idle::Packed;
pub(crate) use self::pages::Contents;
use crate::Width;

/// The least that a buffer grows to.
const FIRST_BUFFER: u64 = 256;

/// An access that does not lie wholly within memory. It has changed nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the {length}-byte range at {address:#x} is not within memory")]
pub struct OutOfRange {
    /// Where the access began.
    pub address: u64,
    /// How many bytes it wanted.
    pub length: u64,
}

/// The bytes at addresses from 0 up to a size, all zero at first.
///
/// Only the part that has been reached has a buffer. Other memories can be mapped in as
/// *windows* above the size; an access must lie wholly inside one memory or the other. An access
/// of no bytes is valid anywhere.
#[derive(Clone, Debug, Default)]
pub struct Memory {
    bytes: Buffer,
    guards: Guards,
    size: u64,
    windows: Vec<(u64, Memory)>,
    starved: bool,
}

/// What compiled code needs to reach a memory directly.
#[derive(Debug)]
pub struct RawMemory<'a> {
    /// The bytes from address 0 that have a buffer. The rest is for the interpreter.
    pub bytes: &'a mut [u8],
    /// Either empty, or one for each byte: a store is for the interpreter unless these are zero.
    pub guards: &'a [u8],
}

impl Memory {
    /// A memory of `size` bytes. This allocates nothing.
    pub fn new(size: u64) -> Memory {
        Memory { size, ..Memory::default() }
    }

    /// The number of addresses, windows apart.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The bytes of host memory that this takes at most.
    pub fn footprint(&self) -> u64 {
        let windows: u64 = self.windows.iter().map(|(_, window)| window.footprint()).sum();
        (self.bytes.len() + self.guards.footprint()) as u64 + windows
    }

    /// Whether the range lies within the memory itself, windows apart.
    pub fn contains(&self, address: u64, length: u64) -> bool {
        length == 0 || address.checked_add(length).is_some_and(|end| end <= self.size)
    }

    /// Fails unless the range lies within the memory or one of its windows.
    pub fn check(&self, address: u64, length: u64) -> Result<(), OutOfRange> {
        self.locate(address, length).map(drop)
    }

    /// The bytes of a range.
    pub fn read(&self, address: u64, length: u64) -> Result<Cow<'_, [u8]>, OutOfRange> {
        let (memory, offset) = match self.locate(address, length)? {
            None => (self, address),
            Some(window) => (&self.windows[window].1, address - self.windows[window].0),
        };
        let held = usize::try_from(offset).ok().and_then(|start| memory.bytes.get(start..));
        let held = held.unwrap_or_default();
        let failed = OutOfRange { address, length };
        let length = usize::try_from(length).map_err(|_| failed)?;
        if let Some(bytes) = held.get(..length) {
            return Ok(Cow::Borrowed(bytes));
        }
        let mut bytes = bytemuck::try_zeroed_vec(length).map_err(|()| failed)?;
        bytes[..held.len()].copy_from_slice(held);
        Ok(Cow::Owned(bytes))
    }

    /// A range to write to. All of it counts as written.
    #[inline]
    pub fn writable(&mut self, address: u64, length: u64) -> Result<&mut [u8], OutOfRange> {
        if let Some(range) = self.plain_range(address, length) {
            return Ok(&mut self.bytes[range]);
        }
        let (memory, range) = self.reach(address, length)?;
        memory.guards.written(range.clone());
        Ok(&mut memory.bytes[range])
    }

    /// Writes all of `bytes`, or none.
    #[inline]
    pub fn write(&mut self, address: u64, bytes: &[u8]) -> Result<(), OutOfRange> {
        self.writable(address, bytes.len() as u64).map(|place| place.copy_from_slice(bytes))
    }

    /// Copies a range, as if through a buffer.
    #[inline]
    pub fn copy(&mut self, from: u64, to: u64, length: u64) -> Result<(), OutOfRange> {
        let Some((source, target)) =
            self.plain_range(from, length).zip(self.plain_range(to, length))
        else {
            return self.copy_anywhere(from, to, length);
        };
        self.bytes.copy_within(source, target.start);
        Ok(())
    }

    fn copy_anywhere(&mut self, from: u64, to: u64, length: u64) -> Result<(), OutOfRange> {
        if self.locate(from, length)?.is_some() || self.locate(to, length)?.is_some() {
            let bytes = self.read(from, length)?.into_owned();
            return self.write(to, &bytes);
        }
        let (source, target) = (self.reach(from, length)?.1, self.reach(to, length)?.1);
        self.guards.written(target.clone());
        self.bytes.copy_within(source, target.start);
        Ok(())
    }

    /// Reads a little-endian number.
    pub fn load(&mut self, width: Width, address: u64) -> Result<u64, OutOfRange> {
        // Reading grows the buffer too, so that compiled code can do the next read itself.
        let (memory, range) = self.reach(address, width.bytes())?;
        Ok(number(&memory.bytes[range]))
    }

    /// Reads a little-endian number without growing the buffer.
    pub fn peek(&self, width: Width, address: u64) -> Result<u64, OutOfRange> {
        self.read(address, width.bytes()).map(|bytes| number(&bytes))
    }

    /// Writes the low bytes of a number, little-endian.
    pub fn store(&mut self, width: Width, address: u64, value: u64) -> Result<(), OutOfRange> {
        self.write(address, &value.to_le_bytes()[..width.bytes() as usize])
    }

    /// The bytes from address 0 that have a buffer. All the rest are zero.
    #[inline(always)]
    pub fn buffer(&self) -> &[u8] {
        &self.bytes
    }

    /// [`load`](Self::load), if the bytes are in the buffer.
    #[inline(always)]
    pub(crate) fn load_quickly(&self, width: Width, address: u64) -> Option<u64> {
        self.bytes.get(span(width, address)?).map(number)
    }

    /// [`store`](Self::store), if the bytes are in the buffer and unguarded.
    #[inline(always)]
    pub fn store_quickly(&mut self, width: Width, address: u64, value: u64) -> Option<()> {
        let range = span(width, address)?;
        let place = self.bytes.get_mut(range.clone())?;
        if self.guards.shadow.get(range).is_some_and(|guards| number(guards) != 0) {
            return None;
        }
        place.copy_from_slice(&value.to_le_bytes()[..width.bytes() as usize]);
        Some(())
    }

    /// Maps `memory` in at `base`, which should lie above the size and clear of other windows.
    pub fn map_window(&mut self, base: u64, memory: Memory) {
        self.unmap_window(base);
        self.windows.push((base, memory));
    }

    /// Takes out the window at `base`.
    pub fn unmap_window(&mut self, base: u64) {
        self.windows.retain(|&(start, _)| start != base);
    }

    /// The memory mapped in at `base`.
    pub fn window(&self, base: u64) -> Option<&Memory> {
        self.windows.iter().find(|(start, _)| *start == base).map(|(_, memory)| memory)
    }

    /// The memory mapped in at `base`, to change.
    pub fn window_mut(&mut self, base: u64) -> Option<&mut Memory> {
        self.windows.iter_mut().find(|(start, _)| *start == base).map(|(_, memory)| memory)
    }

    /// The buffers themselves, for compiled code.
    #[inline]
    pub fn raw(&mut self) -> RawMemory<'_> {
        RawMemory { bytes: &mut self.bytes, guards: &self.guards.shadow }
    }

    /// The first window's address and buffers, for compiled code. It has as many guards as bytes.
    pub fn raw_window(&mut self) -> Option<(u64, RawMemory<'_>)> {
        let (base, window) = self.windows.first_mut().filter(|(base, _)| *base >= self.size)?;
        window.cast_shadow()?;
        Some((*base, window.raw()))
    }

    /// Whether anything is mapped in.
    pub(crate) fn has_windows(&self) -> bool {
        !self.windows.is_empty()
    }

    /// Whether an access has failed for want of host memory since this was last asked. Such a
    /// failure looks like [`OutOfRange`], but is not the program's fault.
    pub fn take_starved(&mut self) -> bool {
        let own = std::mem::take(&mut self.starved);
        self.windows.iter_mut().fold(own, |any, (_, window)| window.take_starved() | any)
    }

    /// Where a range is in the buffer, if it is all there and nothing is guarded.
    #[inline(always)]
    fn plain_range(&self, address: u64, length: u64) -> Option<Range<usize>> {
        let end = address.checked_add(length).filter(|&end| end <= self.bytes.len() as u64)?;
        self.guards.shadow.is_empty().then_some(address as usize..end as usize)
    }

    /// Which window a range is in, or `None` for the memory itself.
    fn locate(&self, address: u64, length: u64) -> Result<Option<usize>, OutOfRange> {
        if self.contains(address, length) {
            return Ok(None);
        }
        let holds = |(base, window): &(u64, Memory)| {
            address.checked_sub(*base).is_some_and(|offset| window.contains(offset, length))
        };
        self.windows.iter().position(holds).map(Some).ok_or(OutOfRange { address, length })
    }

    /// The memory that holds a range and where in its buffer, which grows if it must.
    fn reach(
        &mut self,
        address: u64,
        length: u64,
    ) -> Result<(&mut Memory, Range<usize>), OutOfRange> {
        let (memory, offset) = match self.locate(address, length)? {
            None if length == 0 => return Ok((self, 0..0)),
            None => (self, address),
            Some(window) => {
                let (base, memory) = &mut self.windows[window];
                (memory, address - *base)
            }
        };
        let end = offset + length;
        if end > memory.bytes.len() as u64 && memory.grow(end).is_none() {
            memory.starved = true;
            return Err(OutOfRange { address, length });
        }
        Ok((memory, offset as usize..end as usize))
    }

    #[cold]
    fn grow(&mut self, end: u64) -> Option<()> {
        let length = end.max(FIRST_BUFFER).checked_next_power_of_two()?.min(self.size);
        let length = usize::try_from(length).ok()?;
        let bytes = self.bytes.grown(length)?;
        if !self.guards.shadow.is_empty() {
            self.guards.shadow = self.guards.shadow.grown(length)?;
        }
        self.bytes = bytes;
        Some(())
    }
}

#[inline(always)]
fn span(width: Width, address: u64) -> Option<Range<usize>> {
    let start = usize::try_from(address).ok()?;
    Some(start..start.checked_add(width.bytes() as usize)?)
}

/// Reads the bytes of one [`Width`] as a little-endian number.
#[inline(always)]
fn number(bytes: &[u8]) -> u64 {
    match *bytes {
        [a] => a.into(),
        [a, b] => u16::from_le_bytes([a, b]).into(),
        [a, b, c, d] => u32::from_le_bytes([a, b, c, d]).into(),
        _ => bytes.first_chunk().map_or(0, |&eight| u64::from_le_bytes(eight)),
    }
}
