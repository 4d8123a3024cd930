//! Dealing with other processes, through the host.
//!
//! A service leaves its request and gives up. It is started again within the same step, and finds
//! the reply. Only a letter takes memory to deliver, so only that is held for longer.

use smalliron_core::{
    Io, Letter, MOST_NAME_BYTES, PostError, PostReply, PostRequest, Recipient, Stop,
};
use smalliron_iridium::values::{Tag, Value};

use super::heap::is_string;
use super::{Cpu, Done, Interrupt, misuse, type_error, value_error};

#[derive(Clone, Default)]
pub struct Post {
    request: Option<PostRequest>,
    reply: Option<PostReply>,
    /// What has left the mailbox, and is not yet in the heap.
    held: Option<Letter>,
    refusal: Option<PostError>,
}

impl Post {
    /// Passes the request to the host.
    pub fn exchange(&mut self, io: &mut Io) -> Result<(), Stop> {
        self.reply = self.request.take().map(|request| io.post(request)).transpose()?;
        Ok(())
    }

    pub fn footprint(&self) -> usize {
        if let Some(Letter::Message { body, .. }) = &self.held { body.len() } else { 0 }
    }
}

/// A request, or why no host would grant it.
pub type Prepared = Done<Result<PostRequest, PostError>>;

fn id_value(id: u32) -> Value {
    Value::new(Tag::Int, id)
}

impl Cpu<'_> {
    /// The host's reply. `prepare` must not allocate, or a collection could come between the two.
    pub fn ask(&mut self, prepare: impl FnOnce(&mut Self) -> Prepared) -> Done<PostReply> {
        if let Some(reply) = self.kept.post.reply.take() {
            return Ok(reply);
        }
        match prepare(self)? {
            Ok(request) => self.kept.post.request = Some(request),
            Err(error) => return Ok(PostReply::Refused(error)),
        }
        Err(Interrupt::NeedsPost)
    }

    /// The same as a value: an id, `None`, or unbound for a refusal.
    pub fn request(&mut self, prepare: impl FnOnce(&mut Self) -> Prepared) -> Done {
        self.ask(prepare).map(|reply| self.value_of_reply(&reply))
    }

    fn value_of_reply(&mut self, reply: &PostReply) -> Value {
        match *reply {
            PostReply::Id(id) => id_value(id),
            PostReply::Refused(error) => {
                self.kept.post.refusal = Some(error);
                Value::UNBOUND
            }
            _ => Value::NONE,
        }
    }

    pub fn last_refusal(&mut self) -> Done {
        let error = self.kept.post.refusal.ok_or_else(|| misuse("nothing has been refused"))?;
        let kind = match error {
            PostError::NoSuchProcess => 1,
            PostError::MailboxFull => 2,
            _ => 0,
        };
        let message = self.string(error.to_string())?;
        self.object(Tag::Tuple, &[Value::int(kind), message])
    }

    pub fn process_name(&self, name: Value) -> Done<Result<String, PostError>> {
        let fits = self.heap().bytes(self.expect_string(name)?).len() <= MOST_NAME_BYTES;
        Ok(if fits { Ok(self.heap().text(name).into()) } else { Err(PostError::BadName) })
    }

    pub fn milliseconds(&self, seconds: Value) -> Done<u32> {
        match seconds.as_float() {
            Some(0.0) => Ok(0),
            Some(seconds) if seconds > 0.0 => Ok(((seconds * 1000.0).round() as u32).max(1)),
            Some(_) => Err(value_error("a time must be 0 or more")),
            None => Err(type_error(format!(
                "expected a number of seconds, not '{}'",
                self.heap().type_name(seconds)
            ))),
        }
    }

    pub fn send(&mut self, to: Value, value: Value) -> Done {
        self.request(|cpu| {
            let to = match to.tag() {
                _ if is_string(to) => cpu.process_name(to)?.map(Recipient::Name),
                _ => Ok(Recipient::Id(cpu.expect(to, Tag::Int, "an id or a name")?.0 as u32)),
            };
            let body = cpu.heap().encode(value)?;
            Ok(to.and_then(|to| Ok(PostRequest::Send(to, body?))))
        })
    }

    pub fn receive(&mut self, timeout: Value, down: Value) -> Done {
        let down = self.expect(down, Tag::Class, "a class")?;
        let timeout = (timeout != Value::NONE).then(|| self.milliseconds(timeout)).transpose()?;
        let letter = match self.kept.post.held.take() {
            Some(letter) => letter,
            None => match self.ask(|_| Ok(Ok(PostRequest::Receive(timeout))))? {
                PostReply::Letter(letter) => letter,
                reply => return Ok(self.value_of_reply(&reply)),
            },
        };
        self.at_once(|cpu| cpu.open(&letter, down))
            .inspect_err(|_| self.kept.post.held = Some(letter))
    }

    fn open(&mut self, letter: &Letter, down: Value) -> Done {
        let pair = match letter {
            Letter::Message { from, body } => [id_value(*from), self.decode(body)?],
            Letter::Down { id, reason } => {
                let (name, reason) = (self.string("reason")?, self.string(reason)?);
                let notice = self.new_instance(down)?;
                self.set_own(notice, name, reason)?;
                [id_value(*id), notice]
            }
        };
        self.object(Tag::Tuple, &pair)
    }
}
