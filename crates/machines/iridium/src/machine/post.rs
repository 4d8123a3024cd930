//! `post`, by which assembly deals with other processes.

use smalliron_core::{
    Fault, Io, MOST_MESSAGE_BYTES, MOST_NAME_BYTES, PostError, PostReply, PostRequest, Recipient,
    Stop,
};

use super::{Iridium, unsigned};
use crate::isa::REGISTERS;
use crate::layout::{HEAP, integer};

#[derive(Clone, Copy, PartialEq)]
enum Operation {
    Identify,
    Spawn,
    Birth,
    Send,
    SendToName,
    Receive,
    Sleep,
    Register,
    Find,
    Monitor,
}

/// By their numbers, each with how many registers it takes.
const OPERATIONS: [(Operation, u8); 10] = {
    use Operation::*;
    [
        (Identify, 1),
        (Spawn, 2),
        (Birth, 2),
        (Send, 3),
        (SendToName, 4),
        (Receive, 3),
        (Sleep, 1),
        (Register, 2),
        (Find, 2),
        (Monitor, 1),
    ]
};

/// Why no request is made.
enum Failure {
    Refused(PostError),
    Fault(Fault),
}

impl Iridium {
    /// Does operation `number` with the integer registers from `first` on.
    pub(super) fn post(&mut self, first: u8, number: u8, io: &mut Io) -> Result<(), Stop> {
        let &(operation, count) = OPERATIONS.get(usize::from(number)).ok_or_else(|| {
            let last = OPERATIONS.len() - 1;
            Fault::new(
                "BadService",
                format!("`post` has no operation {number}; the last is {last}"),
            )
        })?;
        if first + count > REGISTERS {
            let message = format!("this takes {count} registers from ${first} on; the last is $31");
            return Err(Fault::new("BadRegister", message).into());
        }
        let arguments = [0, 1, 2, 3].map(|index| self.state()[integer(first + index)] as u32);
        let reply = match self.request(operation, arguments) {
            Ok(request) => io.post(request)?,
            Err(Failure::Refused(error)) => PostReply::Refused(error),
            Err(Failure::Fault(fault)) => return Err(fault.into()),
        };
        let [address, room, ..] = arguments;
        let result = match (operation, reply) {
            (Operation::Birth, PostReply::Bytes(bytes)) => self.deliver(&bytes, address, room, io),
            (Operation::Receive, PostReply::Letter(letter)) => {
                let (sender, is_down, bytes) = letter.parts();
                self.processor.state[integer(first + 1)] = sender.into();
                self.processor.state[integer(first + 2)] = is_down.into();
                self.deliver(bytes, address, room, io)
            }
            (_, reply) => reply.code(),
        };
        self.processor.state[integer(first)] = unsigned(result);
        Ok(())
    }

    fn request(&self, operation: Operation, arguments: [u32; 4]) -> Result<PostRequest, Failure> {
        let [a, b, c, d] = arguments;
        let body = |at, length| self.bytes(at, length, MOST_MESSAGE_BYTES, PostError::TooLarge);
        let name = || {
            let bytes = self.bytes(a, b, MOST_NAME_BYTES, PostError::BadName)?;
            String::from_utf8(bytes).map_err(|_| Failure::Refused(PostError::BadName))
        };
        Ok(match operation {
            Operation::Identify => PostRequest::Identify,
            Operation::Spawn => PostRequest::Spawn(body(a, b)?),
            Operation::Birth => self.check_range(a, b).map(|()| PostRequest::Birth)?,
            Operation::Send => PostRequest::Send(Recipient::Id(a), body(b, c)?),
            Operation::SendToName => PostRequest::Send(Recipient::Name(name()?), body(c, d)?),
            Operation::Receive => {
                self.check_range(a, b)?;
                PostRequest::Receive((c.cast_signed() >= 0).then_some(c))
            }
            Operation::Sleep => PostRequest::Sleep(if a.cast_signed() < 0 { 0 } else { a }),
            Operation::Register => PostRequest::Register(name()?),
            Operation::Find => PostRequest::Find(name()?),
            Operation::Monitor => PostRequest::Monitor(a),
        })
    }

    fn check_range(&self, address: u32, length: u32) -> Result<(), Failure> {
        let heap = &self.state()[HEAP];
        if heap.contains(address.into(), length.into()) {
            return Ok(());
        }
        let (address, length, limit) = (address.cast_signed(), length.cast_signed(), heap.size());
        let message = format!(
            "the {length} bytes at address {address} do not lie within the heap's limit of {limit}"
        );
        let name = if address < 0 || length < 0 { "BadAddress" } else { "OutOfMemory" };
        Err(Failure::Fault(Fault::new(name, message)))
    }

    fn bytes(
        &self,
        address: u32,
        length: u32,
        most: usize,
        refusal: PostError,
    ) -> Result<Vec<u8>, Failure> {
        self.check_range(address, length)?;
        let read = || self.state()[HEAP].read(address.into(), length.into()).ok();
        let bytes = (length as usize <= most).then(read).flatten();
        bytes.map(Into::into).ok_or(Failure::Refused(refusal))
    }

    /// Stores as many of the bytes as there is room for, and gives the number of them all.
    fn deliver(&mut self, bytes: &[u8], address: u32, room: u32, io: &mut Io) -> i32 {
        let kept = &bytes[..bytes.len().min(room as usize)];
        self.write_heap(address.into(), kept);
        io.spend(kept.len() as u64);
        bytes.len() as i32
    }
}
