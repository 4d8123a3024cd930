//! Requests from one node to another, encoded by `postcard`.
//!
//! One that is longer than NATS allows goes in pieces, each with the request's id and its own offset.
//! Only the last asks for a reply, and it gets none if a piece is missing.

use std::collections::VecDeque;

use async_nats::{Message, Subject, Subscriber};
use futures_util::StreamExt;
use serde::{Deserialize, Serialize};
use smalliron_node::{Answer, Question};

use crate::Error;
use crate::bucket::promptly;
use crate::link::Link;
use crate::mail::{self, Mail};
use crate::records::Lease;

/// Nodes whose requests differ do not hear each other.
const SUBJECT: &str = "iron.v1.node";
/// What a piece's id and offset may take.
const HEAD_BYTES: usize = 32;
const MOST_REQUEST_BYTES: usize = 4 << 20;
const MOST_UNFINISHED: usize = 64;
/// The most requests that share one look at the leases.
const MOST_AT_ONCE: usize = 256;

#[derive(Serialize, Deserialize)]
pub enum Request {
    Question(Question),
    Mail(Mail),
}

#[derive(Serialize, Deserialize)]
pub enum Reply {
    Answer(Answer),
    /// The batch has been dealt with, but for the letters at these places.
    Settled(Vec<usize>),
    /// One of the two nodes has lost the lease that the batch names.
    Stale,
}

fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("a vector has room")
}

/// Sends once. Without a reply, the other node may or may not have had it.
pub async fn request(link: &Link, to: &Lease, request: &Request) -> Option<Reply> {
    let (subject, id, bytes) =
        (format!("{SUBJECT}.{}", to.incarnation), fastrand::u64(..), encode(request));
    let piece_bytes = link.client.max_payload().saturating_sub(HEAD_BYTES).max(1);
    let offsets = (0..bytes.len()).step_by(piece_bytes);
    let mut pieces = offsets
        .zip(bytes.chunks(piece_bytes))
        .map(|(offset, piece): (usize, _)| [&encode(&(id, offset)), piece].concat());
    let last = pieces.next_back()?;
    let exchange = async {
        for piece in pieces {
            link.client.publish(subject.clone(), piece.into()).await.ok()?;
        }
        link.client.request(subject, last.into()).await.ok()
    };
    postcard::from_bytes(&promptly(exchange).await.ok()??.payload).ok()
}

pub async fn ask(link: &Link, to: &Lease, question: Question) -> Option<Answer> {
    match request(link, to, &Request::Question(question)).await? {
        Reply::Answer(answer) => Some(answer),
        _ => None,
    }
}

pub async fn listen(link: &Link) -> Result<Subscriber, Error> {
    let subscribing = link.client.subscribe(format!("{SUBJECT}.{}", link.shared.incarnation));
    promptly(subscribing).await?.map_err(Error::during("pass requests on"))
}

pub async fn serve(link: &Link, messages: Subscriber) -> Result<(), Error> {
    let (mut messages, mut unfinished) =
        (messages.ready_chunks(MOST_AT_ONCE), Unfinished::default());
    while let Some(messages) = messages.next().await {
        let requests: Vec<_> = messages.into_iter().filter_map(|it| unfinished.add(it)).collect();
        let mail = requests
            .iter()
            .filter_map(|(_, it)| if let Request::Mail(mail) = it { Some(mail) } else { None });
        mail::prepare_for(link, mail.collect()).await?;
        // Nothing waits between that look at the leases and the deliveries.
        let answer = |(inbox, request): (Subject, Request)| match request {
            Request::Question(question) => (inbox, Reply::Answer(link.site.answer(question))),
            Request::Mail(mail) => (inbox, mail::receive(link, mail)),
        };
        for (inbox, reply) in requests.into_iter().map(answer).collect::<Vec<_>>() {
            if let Err(error) = promptly(link.client.publish(inbox, encode(&reply).into())).await? {
                tracing::warn!(%error, "cannot answer another node");
            }
        }
    }
    Err(Error::Disconnected)
}

/// The requests of which pieces have come, each with its id.
#[derive(Default)]
struct Unfinished(VecDeque<(u64, Vec<u8>)>);

impl Unfinished {
    /// Gives a request that is now whole, and where its reply should go.
    fn add(&mut self, message: Message) -> Option<(Subject, Request)> {
        let ((id, offset), piece): ((u64, usize), _) =
            postcard::take_from_bytes(&message.payload).ok()?;
        let begun = self.0.iter().position(|(its, _)| *its == id).and_then(|at| self.0.remove(at));
        let mut bytes = begun.map(|(_, bytes)| bytes).unwrap_or_default();
        if bytes.len() != offset || offset + piece.len() > MOST_REQUEST_BYTES {
            return None;
        }
        bytes.extend(piece);
        let Some(inbox) = message.reply else {
            self.0.truncate(MOST_UNFINISHED - 1);
            self.0.push_front((id, bytes));
            return None;
        };
        Some((inbox, postcard::from_bytes(&bytes).ok()?))
    }
}
