//! Registered names. In a cluster, a process waits until the other nodes agree to one.

use rustc_hash::FxHashMap;
use smalliron_vm::core::{MOST_NAME_BYTES, PostError, PostReply, ProcessId};

use crate::News;
use crate::table::Table;

/// Whether a node may be called so. Other names must also start with a letter.
pub fn is_node_name(name: &str) -> bool {
    let is_allowed = |it: char| it.is_ascii_alphanumeric() || "_-.".contains(it);
    (1..=MOST_NAME_BYTES).contains(&name.len()) && name.chars().all(is_allowed)
}

pub fn check_name(name: &str) -> Result<(), PostError> {
    let is_good = is_node_name(name) && name.starts_with(|it: char| it.is_ascii_alphabetic());
    if is_good { Ok(()) } else { Err(PostError::BadName) }
}

#[derive(Default)]
pub struct Names {
    granted: FxHashMap<String, ProcessId>,
    wanted: FxHashMap<String, ProcessId>,
}

/// A name that a process has asked for, until it has heard the outcome.
pub struct Wish {
    name: String,
    pub is_granted: Option<bool>,
}

impl Names {
    pub fn holder(&self, name: &str) -> Option<ProcessId> {
        self.granted.get(name).or_else(|| self.wanted.get(name)).copied()
    }

    pub fn all(&self) -> Vec<String> {
        self.granted.keys().chain(self.wanted.keys()).cloned().collect()
    }
}

impl Table {
    /// The process that has registered a name, or else the first of the application of that name.
    pub fn find(&self, name: &str) -> Option<ProcessId> {
        // Of its own processes, a node knows better than its neighbours do.
        let elsewhere = || {
            let neighbours = &self.abroad.as_ref()?.neighbours;
            let may_live = |id: &ProcessId| self.is_abroad(*id) || self.processes.contains_key(id);
            let registered = neighbours.registered(name).filter(|&id| self.is_abroad(id));
            registered.or_else(|| neighbours.first_process(name).filter(may_live))
        };
        let here = self.names.granted.get(name).copied();
        here.or_else(elsewhere).or_else(|| self.supervisor.first_process(name))
    }

    pub fn register(&mut self, id: ProcessId, name: String) -> Result<PostReply, PostError> {
        check_name(&name)?;
        let Some(process) = self.processes.get_mut(&id) else { return Ok(PostReply::NotYet) };
        process.stop_waiting(());
        if let Some(wish) = process.wish.as_ref().filter(|wish| wish.name == name) {
            let Some(is_granted) = wish.is_granted else { return Ok(PostReply::NotYet) };
            process.wish = None;
            return is_granted.then_some(PostReply::Done).ok_or(PostError::NameTaken);
        }
        if let Some(holder) = self.names.holder(&name) {
            return (holder == id).then_some(PostReply::Done).ok_or(PostError::NameTaken);
        }
        if self.abroad.is_none() {
            self.grant_name(id, name);
            return Ok(PostReply::Done);
        }
        let earlier = process.wish.replace(Box::new(Wish { name: name.clone(), is_granted: None }));
        self.give_up_names(None, earlier);
        self.names.wanted.insert(name.clone(), id);
        self.tell(|| News::Name(name));
        Ok(PostReply::NotYet)
    }

    /// A process has one name, so this gives up any earlier one.
    fn grant_name(&mut self, id: ProcessId, name: String) {
        let earlier = self.processes.get_mut(&id).and_then(|it| it.name.replace(name.clone()));
        self.give_up_names(earlier, None);
        self.names.granted.insert(name, id);
    }

    pub fn give_up_names(&mut self, name: Option<String>, wish: Option<Box<Wish>>) {
        let wanted = wish.filter(|wish| wish.is_granted.is_none()).map(|wish| wish.name);
        for name in name.into_iter().chain(wanted) {
            self.names.granted.remove(&name);
            self.names.wanted.remove(&name);
            self.tell(|| News::Name(name));
        }
    }

    pub fn settle_name(&mut self, name: &str, id: ProcessId, is_granted: bool) {
        let Some(process) = self.processes.get_mut(&id) else { return };
        let wish = process.wish.as_mut().filter(|it| it.name == name && it.is_granted.is_none());
        if let Some(wish) = wish {
            wish.is_granted = Some(is_granted);
            self.names.wanted.remove(name);
            if is_granted {
                self.grant_name(id, name.into());
            }
            self.wake(id);
        } else if let Some(lost) = process.name.take_if(|its| its == name && !is_granted) {
            tracing::warn!(process = id, %name, "another node has taken its name meanwhile");
            self.give_up_names(Some(lost), None);
        }
    }
}
