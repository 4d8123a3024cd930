//! Stands between one node and NATS, and can come between them.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

pub struct Proxy {
    port: u16,
    state: Arc<State>,
}

#[derive(Default)]
struct State {
    /// Towards the server, and from it.
    is_holding: [AtomicBool; 2],
    is_dropped: AtomicBool,
    sockets: Mutex<Vec<TcpStream>>,
}

impl Proxy {
    pub fn to(server_port: u16) -> Proxy {
        let (listener, state) =
            (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::<State>::default());
        let proxy =
            Proxy { port: listener.local_addr().unwrap().port(), state: Arc::clone(&state) };
        thread::spawn(move || {
            for client in
                listener.incoming().flatten().take_while(|_| !state.is_dropped.load(Relaxed))
            {
                let Ok(server) = TcpStream::connect(("127.0.0.1", server_port)) else { continue };
                for (way, (from, to)) in
                    [(&client, &server), (&server, &client)].into_iter().enumerate()
                {
                    to.set_nodelay(true).unwrap();
                    state.sockets.lock().unwrap().push(from.try_clone().unwrap());
                    let (from, to, state) =
                        (from.try_clone().unwrap(), to.try_clone().unwrap(), state.clone());
                    thread::spawn(move || pump(from, to, &state.is_holding[way]));
                }
            }
        });
        proxy
    }

    pub fn url(&self) -> String {
        format!("nats://127.0.0.1:{}", self.port)
    }

    /// Lets nothing pass, either way, and closes nothing. What was held arrives late.
    pub fn hold(&self, is_holding: bool) {
        self.state.is_holding.iter().for_each(|way| way.store(is_holding, Relaxed));
    }

    /// Loses what the server says for a moment, and then breaks the connections.
    pub fn lose_replies(&self) {
        self.state.is_holding[1].store(true, Relaxed);
        thread::sleep(Duration::from_millis(50));
        self.close_all();
    }

    fn close_all(&self) {
        self.state.sockets.lock().unwrap().drain(..).for_each(|it| _ = it.shutdown(Shutdown::Both));
        self.hold(false);
    }
}

fn pump(mut from: TcpStream, mut to: TcpStream, is_holding: &AtomicBool) {
    let mut buffer = [0; 1 << 16];
    while let Ok(count @ 1..) = from.read(&mut buffer) {
        while is_holding.load(Relaxed) {
            thread::sleep(Duration::from_millis(5));
        }
        if to.write_all(&buffer[..count]).is_err() {
            break;
        }
    }
    let _ = to.shutdown(Shutdown::Write);
}

impl Drop for Proxy {
    fn drop(&mut self) {
        self.state.is_dropped.store(true, Relaxed);
        self.close_all();
        let _ = TcpStream::connect(("127.0.0.1", self.port));
    }
}
