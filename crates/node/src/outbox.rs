//! The letters for one other node.
//!
//! They go in batches, one at a time, and that node says which it has had no room for. Each recipient
//! has a queue of its own, bounded like a mailbox: a slow one holds up no other, and its senders are
//! refused just as they would be on its own node.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smalliron_vm::core::{PostError, ProcessId};

use crate::{Epoch, MOST_LETTERS, MOST_MAIL_BYTES};

/// The most bytes that may wait for one node, each letter counting for 64 more.
pub const MOST_OUTBOX_BYTES: usize = 64 << 20;
const OVERHEAD: usize = 64;
/// A batch takes no more letters once it has this many bytes.
const BATCH_BYTES: usize = 256 << 10;
/// How long a recipient with a full mailbox is left alone, which doubles from the first to the second.
const PAUSES: [Duration; 2] = [Duration::from_millis(5), Duration::from_secs(1)];
/// The last quarter of an outbox is kept for recipients with no more than this waiting.
const FEW_BYTES: usize = 16 << 10;
/// Monitors have a queue of their own, which goes first. No process has this id.
const URGENT: ProcessId = 0;

/// A letter between nodes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Envelope {
    pub(crate) from: ProcessId,
    pub(crate) to: ProcessId,
    /// The replica that sent it. It counts only while that lease is held.
    pub fence: Option<Epoch>,
    pub(crate) content: Content,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Content {
    Message(Vec<u8>),
    /// The sender has ended, for this reason.
    Down(String),
    Monitor,
    /// The sender has ended, and monitors the recipient no more.
    Forget,
}

/// Letters that travel together.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Batch {
    /// Higher than that of any earlier one from this node.
    pub number: u64,
    /// The lease of the node that it is for.
    pub addressee: Epoch,
    /// Those for one recipient are in the order in which they were sent.
    pub letters: Vec<Envelope>,
}

/// What there is to send to a node.
pub enum NextBatch {
    /// This.
    Now(Arc<Batch>),
    /// Nothing before then, unless there is news.
    At(Instant),
    /// Nothing until there is news.
    Nothing,
}

impl Envelope {
    fn queue(&self) -> ProcessId {
        if matches!(self.content, Content::Monitor | Content::Forget) { URGENT } else { self.to }
    }

    fn body_bytes(&self) -> usize {
        if let Content::Message(body) = &self.content { body.len() } else { 0 }
    }
}

/// The counts include letters that are in flight.
#[derive(Default)]
struct Queue {
    waiting: VecDeque<Envelope>,
    count: usize,
    bytes: usize,
    /// After a refusal: when to try again, with a single letter.
    paused_until: Option<Instant>,
    pause: Duration,
}

pub(crate) struct Outbox {
    pub addressee: Epoch,
    queues: BTreeMap<ProcessId, Queue>,
    /// The next batch begins after this recipient, so that each gets its turn.
    last_served: ProcessId,
    in_flight: Option<Arc<Batch>>,
    bytes: usize,
    count_by_fence: FxHashMap<Epoch, usize>,
}

impl Outbox {
    pub fn new(addressee: Epoch) -> Outbox {
        let (queues, last_served, in_flight, bytes, count_by_fence) = Default::default();
        Outbox { addressee, queues, last_served, in_flight, bytes, count_by_fence }
    }

    pub fn has_mail(&self, fence: Option<Epoch>) -> bool {
        fence.map_or(self.bytes > 0, |epoch| self.count_by_fence.contains_key(&epoch))
    }

    pub fn check_room(&self, letter: &Envelope) -> Result<(), PostError> {
        let queue = self.queues.get(&letter.queue());
        let (count, bytes) = queue.map_or((0, 0), |queue| (queue.count, queue.bytes));
        let (count, bytes) = (count + 1, bytes + letter.body_bytes());
        let is_modest = bytes + count * OVERHEAD <= FEW_BYTES;
        let most = if is_modest { MOST_OUTBOX_BYTES } else { MOST_OUTBOX_BYTES / 4 * 3 };
        let fits_in_all = self.bytes + letter.body_bytes() + OVERHEAD <= most;
        let has_room = match letter.content {
            Content::Message(_) => fits_in_all && count <= MOST_LETTERS && bytes <= MOST_MAIL_BYTES,
            Content::Monitor => fits_in_all,
            // There is one of these for each monitor at most.
            Content::Down(_) | Content::Forget => true,
        };
        if has_room { Ok(()) } else { Err(PostError::MailboxFull) }
    }

    /// Says whether that is news, as it is not while a batch is in flight.
    pub fn put(&mut self, letter: Envelope) -> bool {
        let queue = self.queues.entry(letter.queue()).or_default();
        queue.count += 1;
        queue.bytes += letter.body_bytes();
        self.bytes += letter.body_bytes() + OVERHEAD;
        letter.fence.iter().for_each(|&epoch| *self.count_by_fence.entry(epoch).or_default() += 1);
        queue.waiting.push_back(letter);
        self.in_flight.is_none() && queue.count == 1
    }

    pub fn next_batch(&mut self, number: u64, now: Instant) -> NextBatch {
        if let Some(batch) = &self.in_flight {
            return NextBatch::Now(Arc::clone(batch));
        }
        let (mut letters, mut bytes, last) = (Vec::new(), 0, self.last_served.max(1));
        for turn in [URGENT..=URGENT, last.saturating_add(1)..=ProcessId::MAX, 1..=last] {
            for (&to, queue) in self.queues.range_mut(turn) {
                if bytes >= BATCH_BYTES {
                    break;
                }
                let most = queue.paused_until.map_or(usize::MAX, |until| usize::from(until <= now));
                let first = letters.len();
                while letters.len() - first < most
                    && bytes < BATCH_BYTES
                    && let Some(letter) = queue.waiting.pop_front()
                {
                    bytes += letter.body_bytes() + OVERHEAD;
                    letters.push(letter);
                }
                self.last_served = to;
            }
        }
        if letters.is_empty() {
            let soonest = self.queues.values().filter_map(|queue| queue.paused_until).min();
            return soonest.map_or(NextBatch::Nothing, NextBatch::At);
        }
        let batch = Batch { number, addressee: self.addressee, letters };
        NextBatch::Now(Arc::clone(self.in_flight.insert(Arc::new(batch))))
    }

    pub fn settle(&mut self, number: u64, refused: &[usize], now: Instant) {
        let Some(batch) = self.in_flight.take_if(|batch| batch.number == number) else { return };
        let refused: BTreeSet<_> = refused.iter().collect();
        let (again, done): (Vec<_>, Vec<_>) =
            batch.letters.iter().enumerate().partition(|(place, _)| refused.contains(place));
        done.into_iter().for_each(|(_, letter)| self.forget(letter));
        for (_, letter) in again.into_iter().rev() {
            let queue = self.queues.entry(letter.queue()).or_default();
            queue.waiting.push_front(letter.clone());
            if queue.paused_until.is_none_or(|until| until <= now) {
                queue.pause = (2 * queue.pause).clamp(PAUSES[0], PAUSES[1]);
                queue.paused_until = Some(now + queue.pause);
            }
        }
    }

    fn forget(&mut self, letter: &Envelope) {
        self.bytes -= letter.body_bytes() + OVERHEAD;
        if let Some(queue) = self.queues.get_mut(&letter.queue()) {
            (queue.count, queue.paused_until, queue.pause) =
                (queue.count - 1, None, Duration::ZERO);
            queue.bytes -= letter.body_bytes();
            if queue.count == 0 {
                self.queues.remove(&letter.queue());
            }
        }
        if let Some(epoch) = letter.fence
            && let Some(count) = self.count_by_fence.get_mut(&epoch)
        {
            *count -= 1;
            if *count == 0 {
                self.count_by_fence.remove(&epoch);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn message(to: ProcessId, from: ProcessId, bytes: usize) -> Envelope {
        Envelope { from, to, fence: Some(to.into()), content: Content::Message(vec![0; bytes]) }
    }

    #[test]
    fn whatever_is_refused_each_recipient_gets_its_letters_once_and_in_order() {
        for seed in 0..50 {
            let (mut rng, mut outbox, mut now) =
                (fastrand::Rng::with_seed(seed), Outbox::new(1), Instant::now());
            let (mut sent, mut received) = ([0; 4], [0; 4]);
            for number in 0.. {
                for _ in 0..if number < 40 { rng.u32(..30) } else { 0 } {
                    let to = rng.usize(..4);
                    outbox.put(message(to as ProcessId, sent[to], rng.usize(..40_000)));
                    sent[to] += 1;
                }
                let batch = match outbox.next_batch(number, now) {
                    NextBatch::Now(batch) => batch,
                    NextBatch::Nothing if number >= 40 => break,
                    _ => {
                        now += PAUSES[1];
                        continue;
                    }
                };
                let (mut is_full, mut refused) = ([false; 4], Vec::new());
                for (place, Envelope { from, to, .. }) in batch.letters.iter().enumerate() {
                    let to = *to as usize;
                    is_full[to] |= rng.u32(..8) == 0;
                    if is_full[to] {
                        refused.push(place);
                    } else {
                        assert_eq!(*from, received[to], "seed {seed}");
                        received[to] += 1;
                    }
                }
                outbox.settle(number + 1, &[], now);
                outbox.settle(number, &refused, now);
            }
            assert_eq!(received, sent, "seed {seed}");
            assert!(!outbox.has_mail(None) && !outbox.has_mail(Some(1)), "seed {seed}");
        }
    }

    #[test]
    fn a_queue_is_bounded_like_a_mailbox_and_so_are_all_together() {
        let mut outbox = Outbox::new(1);
        let mut fill = |to, bytes| {
            let letter = message(to, 0, bytes);
            outbox.check_room(&letter).map(|()| outbox.put(letter)).is_ok()
        };
        assert_eq!((0..20_000).filter(|_| fill(1, 0)).count(), MOST_LETTERS);
        assert_eq!((0..10).filter(|_| fill(2, 1 << 20)).count(), MOST_MAIL_BYTES >> 20);
        assert_eq!((3..100).filter(|&to| fill(to, 1 << 20)).count(), 43);
        let modest = (100..10_000).filter(|&to| fill(to, FEW_BYTES - OVERHEAD)).count();
        assert_eq!(modest, 1048);
    }

    #[test]
    fn a_full_mailbox_is_tried_ever_less_often_and_a_monitor_does_not_wait_for_it() {
        let (mut outbox, start) = (Outbox::new(1), Instant::now());
        outbox.put(message(1, 0, 0));
        let (mut now, mut tries) = (start, 0);
        while now < start + Duration::from_secs(10) {
            match outbox.next_batch(tries, now) {
                NextBatch::At(time) => now = time,
                _ => {
                    outbox.settle(tries, &[0], now);
                    tries += 1;
                }
            }
        }
        assert_eq!(tries, 17);
        outbox.put(Envelope { content: Content::Monitor, ..message(1, 0, 0) });
        let NextBatch::Now(batch) = outbox.next_batch(tries, now) else { panic!("no batch") };
        assert!(matches!(batch.letters[0].content, Content::Monitor));
    }
}
