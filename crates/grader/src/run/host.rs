//! The world as a graded program has it: its input, the suite's files, and nobody else.

use std::ops::ControlFlow;
use std::time::Duration;

use smalliron_vm::core::{
    FileError, FileReply, FileRequest, Mount, MountKind, PostReply, PostRequest,
};
use smalliron_vm::{Console, Files, Host, Input, Program};
use tempfile::TempDir;

use super::Unrun;
use crate::{Case, Error, Failure, build, text};

/// A host that pauses whenever it is polled, and never waits.
pub struct Cell {
    console: Console,
    /// A fresh copy of the case's files, if a device is to have any.
    lent: Option<(Files, TempDir)>,
    slept: bool,
}

impl Cell {
    pub fn new(case: &Case, program: &Program) -> Result<Cell, Unrun> {
        let mounts = program.mounts();
        let lent = (!mounts.is_empty()).then(|| lend(case, &mounts)).transpose()?;
        Ok(Cell { console: Console::with_input(&*case.stdin), lent, slept: false })
    }

    pub fn output(&self) -> &[u8] {
        self.console.output()
    }

    /// Whether the program has asked to be slowed down since the last call.
    pub fn take_slept(&mut self) -> bool {
        std::mem::take(&mut self.slept)
    }
}

fn lend(case: &Case, mounts: &[Mount]) -> Result<(Files, TempDir), Unrun> {
    let folder = build::stage(case.recipe.provided()).map_err(Unrun::Host)?;
    let mut files = Files::default();
    for mount in mounts {
        let missing = || Failure::new(format!("{} is not among the case's `files`", mount.path));
        if !text::stays_inside(&mount.path) {
            return Err(missing().into());
        }
        let copy = within(&folder, mount);
        if mount.kind == MountKind::WritableFolder {
            std::fs::create_dir_all(&copy.path).map_err(|it| Unrun::Host(Error::Scratch(it)))?;
        }
        files.allow(copy).map_err(|_| missing())?;
    }
    Ok((files, folder))
}

fn within(folder: &TempDir, mount: &Mount) -> Mount {
    Mount { path: folder.path().join(&mount.path).display().to_string(), kind: mount.kind }
}

impl Host for Cell {
    fn write(&mut self, bytes: &[u8]) -> ControlFlow<()> {
        self.console.write(bytes)
    }

    fn read(&mut self) -> Input {
        self.console.read()
    }

    fn file(&mut self, request: &FileRequest) -> Result<FileReply, FileError> {
        let (files, folder) = self.lent.as_mut().ok_or(FileError::Refused)?;
        files.answer(&FileRequest { mount: within(folder, &request.mount), ..request.clone() })
    }

    /// Other processes would make the run depend on a scheduler.
    fn post(&mut self, request: PostRequest) -> PostReply {
        match request {
            PostRequest::Identify => PostReply::Id(1),
            PostRequest::Sleep(_) => PostReply::Done,
            request => self.console.post(request),
        }
    }

    fn sleep(&mut self, _: Duration) -> ControlFlow<()> {
        self.slept = true;
        ControlFlow::Continue(())
    }

    fn poll(&mut self) -> ControlFlow<()> {
        ControlFlow::Break(())
    }
}
