//! What the table means for assembly: names, usage, and which operands may be written where.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use smalliron_core::Width;

use super::{Action, FORMS, Family, Form, Operand, Role, Sizing};

/// A size's name in assembly.
pub const fn size_name(size: Width) -> &'static str {
    ["BYTE", "WORD", "DWORD", "QWORD"][size as usize]
}

/// The size of that name, in any letter case.
pub(crate) fn size_named(name: &str) -> Option<Width> {
    Width::ALL.into_iter().find(|&size| size_name(size).eq_ignore_ascii_case(name))
}

impl Form {
    /// The row with that mnemonic, in any letter case.
    pub fn with_mnemonic(mnemonic: &str) -> Option<&'static Form> {
        static BY_MNEMONIC: LazyLock<FxHashMap<&str, &Form>> =
            LazyLock::new(|| FORMS.iter().map(|form| (form.mnemonic, form)).collect());
        let as_written = BY_MNEMONIC.get(mnemonic);
        as_written.or_else(|| BY_MNEMONIC.get(&*mnemonic.to_ascii_lowercase())).copied()
    }

    /// How the instruction is written, such as `mov SIZE value destination`.
    pub fn usage(&self) -> String {
        let size = match self.sizing {
            Sizing::None => None,
            Sizing::Any => Some("SIZE"),
            Sizing::Float => Some("DWORD|QWORD"),
        };
        let operands = self.roles.iter().map(|role| role.name());
        [self.mnemonic].into_iter().chain(size).chain(operands).collect::<Vec<_>>().join(" ")
    }

    /// Whether its operand is a place in the code to go on at.
    pub(crate) fn is_jump_or_call(&self) -> bool {
        matches!(
            self.action,
            Action::Jump | Action::JumpIf(_) | Action::JumpAbsolute | Action::Call
        )
    }

    /// Whether it can work at that size.
    pub(crate) fn takes_size(&self, size: Width) -> bool {
        self.sizing != Sizing::Float || size >= Width::W32
    }

    /// The operand that a label of value `offset` becomes in this instruction.
    pub(crate) fn label_operand(&self, offset: u64, family: Family) -> Operand {
        if family == Family::Old && self.is_jump_or_call() {
            Operand::Memory(offset)
        } else {
            Operand::Literal(offset)
        }
    }
}

impl Role {
    /// The word for it in an instruction's usage.
    pub const fn name(self) -> &'static str {
        match self {
            Role::Value => "value",
            Role::Destination => "destination",
            Role::OptionalDestination => "[destination]",
            Role::Address => "address",
            Role::Length => "length",
            Role::Index => "index",
            Role::Bare32 | Role::Bare64 => "number",
        }
    }

    /// Whether assembly may put that operand in this role. The encoding allows more.
    pub fn accepts(self, operand: Operand) -> bool {
        match operand {
            Operand::Literal(_) => self != Role::Destination,
            _ if self.is_bare() => false,
            Operand::String(_) => self != Role::Destination,
            Operand::RegisterPlus(..) => self == Role::Address,
            _ => true,
        }
    }
}
