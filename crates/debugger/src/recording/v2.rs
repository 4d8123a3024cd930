//! Version 2 of the recording's body: version 1, and then the post's replies.
//!
//! As there, these types are the format.

use serde::{Deserialize, Serialize};
use smalliron_vm::Error;
use smalliron_vm::core::{Letter, PostError, PostReply};

use super::{Recording, v1};

#[derive(Serialize, Deserialize)]
pub struct Body {
    run: v1::Body,
    post: Vec<Reply>,
}

#[derive(Serialize, Deserialize)]
enum Reply {
    Done,
    Nothing,
    Id(u32),
    Bytes(Vec<u8>),
    Message(u32, Vec<u8>),
    Down(u32, String),
    /// An index into [`REFUSALS`].
    Refused(u8),
}

const REFUSALS: [PostError; 7] = {
    use PostError::*;
    [NoPost, NoSuchProcess, MailboxFull, TooLarge, NameTaken, BadName, TooMany]
};

impl Body {
    pub fn of(recording: &Recording) -> Body {
        let post = recording.log.post.iter().cloned().map(Reply::from).collect();
        Body { run: v1::Body::of(recording), post }
    }

    pub fn into_recording(self) -> Result<Recording, Error> {
        let mut recording = self.run.into_recording()?;
        recording.log.post = self.post.into_iter().map(Into::into).collect();
        Ok(recording)
    }
}

impl From<PostReply> for Reply {
    fn from(reply: PostReply) -> Reply {
        match reply {
            PostReply::Done => Reply::Done,
            // A wait is never logged.
            PostReply::Nothing | PostReply::NotYet => Reply::Nothing,
            PostReply::Id(id) => Reply::Id(id),
            PostReply::Bytes(bytes) => Reply::Bytes(bytes),
            PostReply::Letter(Letter::Message { from, body }) => Reply::Message(from, body),
            PostReply::Letter(Letter::Down { id, reason }) => Reply::Down(id, reason),
            PostReply::Refused(why) => {
                Reply::Refused(REFUSALS.iter().take_while(|&&it| it != why).count() as u8)
            }
        }
    }
}

impl From<Reply> for PostReply {
    fn from(reply: Reply) -> PostReply {
        match reply {
            Reply::Done => PostReply::Done,
            Reply::Nothing => PostReply::Nothing,
            Reply::Id(id) => PostReply::Id(id),
            Reply::Bytes(bytes) => PostReply::Bytes(bytes),
            Reply::Message(from, body) => PostReply::Letter(Letter::Message { from, body }),
            Reply::Down(id, reason) => PostReply::Letter(Letter::Down { id, reason }),
            Reply::Refused(index) => {
                PostReply::Refused(*REFUSALS.get(usize::from(index)).unwrap_or(&PostError::NoPost))
            }
        }
    }
}
