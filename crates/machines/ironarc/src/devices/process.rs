use smalliron_core::{
    MOST_MESSAGE_BYTES, MOST_NAME_BYTES, PostError, PostReply, PostRequest, Recipient,
};

use super::call::lpstring;
use super::{Arguments, Call, CallError, Device, DeviceInfo};

/// What comes before the bytes of a letter: its sender, its kind and their count.
const LETTER_HEAD_BYTES: u64 = 12;

/// The way to other processes.
#[derive(Clone, Copy, Debug)]
pub struct Process;

/// A part of a request, or why no host would grant that.
type Part<T> = Result<Result<T, PostError>, CallError>;

impl Device for Process {
    fn info(&self) -> DeviceInfo {
        DeviceInfo::new("Process").calls(&[
            "GetId",
            "Spawn",
            "GetBirth",
            "Send",
            "SendToName",
            "Receive",
            "Sleep",
            "Register",
            "Find",
            "Monitor",
        ])
    }

    fn call(&mut self, name: &str, call: &mut Call) -> Result<(), CallError> {
        let result = match name {
            "GetBirth" => birth(call)?,
            "Receive" => receive(call)?,
            _ => match request(name, call)? {
                Ok(request) => call.io.post(request)?.code(),
                Err(error) => PostReply::Refused(error).code(),
            },
        };
        call.push(result.cast_unsigned())
    }
}

fn request(name: &str, call: &mut Call) -> Part<PostRequest> {
    Ok(match name {
        "GetId" => Ok(PostRequest::Identify),
        "Spawn" => {
            let (count, from) = call.arguments()?;
            read_body(call, from, count)?.map(PostRequest::Spawn)
        }
        "Send" => {
            let (count, from, id) = call.arguments()?;
            read_body(call, from, count)?.map(|body| PostRequest::Send(Recipient::Id(id), body))
        }
        "SendToName" => {
            let (count, from, address) = call.arguments()?;
            let (to, body) = (read_name(call, address)?, read_body(call, from, count)?);
            to.and_then(|to| Ok(PostRequest::Send(Recipient::Name(to), body?)))
        }
        "Register" | "Find" => {
            let address = call.arguments()?;
            let request = if name == "Find" { PostRequest::Find } else { PostRequest::Register };
            read_name(call, address)?.map(request)
        }
        "Sleep" => Ok(PostRequest::Sleep(call.arguments()?)),
        "Monitor" => Ok(PostRequest::Monitor(call.arguments()?)),
        _ => unreachable!("Process has no call {name}"),
    })
}

fn read_body(call: &mut Call, from: u64, count: u32) -> Part<Vec<u8>> {
    call.check(from, count.into())?;
    if count as usize > MOST_MESSAGE_BYTES {
        return Ok(Err(PostError::TooLarge));
    }
    Ok(Ok(call.read(from, count.into())?))
}

fn read_name(call: &mut Call, address: u64) -> Part<String> {
    if u32::from_stack(&call.read(address, 4)?) as usize > MOST_NAME_BYTES {
        return Ok(Err(PostError::BadName));
    }
    Ok(Ok(call.read_text(address)?))
}

fn cut(bytes: &[u8], room: u32) -> &[u8] {
    &bytes[..bytes.len().min(room as usize)]
}

fn birth(call: &mut Call) -> Result<i32, CallError> {
    let (room, to): (u32, u64) = call.arguments()?;
    call.check(to, room.into())?;
    let reply = call.io.post(PostRequest::Birth)?;
    let PostReply::Bytes(bytes) = reply else { return Ok(reply.code()) };
    call.write(to, cut(&bytes, room))?;
    Ok(bytes.len() as i32)
}

/// The buffer is checked first, so that a mistake loses no letter.
fn receive(call: &mut Call) -> Result<i32, CallError> {
    let (timeout, room, to): (u32, u32, u64) = call.arguments()?;
    call.check(to, LETTER_HEAD_BYTES + u64::from(room))?;
    let timeout = (timeout.cast_signed() >= 0).then_some(timeout);
    let reply = call.io.post(PostRequest::Receive(timeout))?;
    let PostReply::Letter(letter) = &reply else { return Ok(reply.code()) };
    let (sender, is_down, bytes) = letter.parts();
    let kind = u32::from(is_down);
    let text = lpstring(cut(bytes, room));
    call.write(to, &[&sender.to_le_bytes()[..], &kind.to_le_bytes(), &text].concat())?;
    Ok(bytes.len() as i32)
}
