//! What a shell says, on its way from its thread to the network.
//!
//! The queue is short, so a client that reads slowly holds up its own shell and nothing else.

use russh::ChannelWriteHalf;
use russh::server::Msg;
use tokio::sync::mpsc;
use tokio::task::AbortHandle;

use super::inbox::Cut;
use crate::failure::Exit;

const MOST_WAITING: usize = 16;
const PIECE_BYTES: usize = 32 << 10;
/// SSH's number for the stream.
const STDERR: u32 = 1;

pub struct Outbox(mpsc::Sender<Piece>);

enum Piece {
    Output(Vec<u8>),
    Complaint(Vec<u8>),
    Status(Exit),
}

impl Outbox {
    /// Also gives the task that does the sending. Once that has ended, all that is said fails.
    pub fn open(writer: ChannelWriteHalf<Msg>) -> (Outbox, AbortHandle) {
        let (sender, receiver) = mpsc::channel(MOST_WAITING);
        (Outbox(sender), tokio::spawn(deliver(receiver, writer)).abort_handle())
    }

    pub fn print(&self, bytes: &[u8]) -> Result<(), Cut> {
        bytes.chunks(PIECE_BYTES).try_for_each(|piece| self.send(Piece::Output(piece.into())))
    }

    pub fn complain(&self, bytes: &[u8]) -> Result<(), Cut> {
        bytes.chunks(PIECE_BYTES).try_for_each(|piece| self.send(Piece::Complaint(piece.into())))
    }

    pub fn finish(self, exit: Exit) {
        // A client that has gone needs no status.
        let _ = self.send(Piece::Status(exit));
    }

    fn send(&self, piece: Piece) -> Result<(), Cut> {
        self.0.blocking_send(piece).map_err(|_| Cut::HungUp)
    }
}

async fn deliver(
    mut pieces: mpsc::Receiver<Piece>,
    writer: ChannelWriteHalf<Msg>,
) -> Result<(), russh::Error> {
    while let Some(piece) = pieces.recv().await {
        match piece {
            Piece::Output(bytes) => writer.data_bytes(bytes).await?,
            Piece::Complaint(bytes) => writer.extended_data_bytes(STDERR, bytes).await?,
            Piece::Status(exit) => writer.exit_status(exit as u32).await?,
        }
    }
    writer.eof().await?;
    writer.close().await
}
