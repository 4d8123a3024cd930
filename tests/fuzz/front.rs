// The shell belongs to the binary, so it is compiled again here with what it needs. Its modules
// name each other from the root of the crate, which is why this file is included there.

macro_rules! modules {
    ($($name:ident = $path:literal,)+) => {
        $(#[allow(unused, reason = "only the shell is called")] #[path = $path] mod $name;)+
    };
}

modules! {
    failure = "../../src/failure.rs",
    files = "../../src/files.rs",
    open = "../../src/open.rs",
    phrases = "../../src/phrases.rs",
    reload = "../../src/reload.rs",
    screenshot = "../../src/screenshot.rs",
    shell = "../../src/shell/mod.rs",
    state = "../../src/state.rs",
    terminal = "../../src/terminal/mod.rs",
}

/// Stands in for the SSH server, whose errors a `Failure` can hold.
mod commands {
    pub mod serve {
        #[derive(Debug, thiserror::Error)]
        pub enum ServeError {}
    }
}
