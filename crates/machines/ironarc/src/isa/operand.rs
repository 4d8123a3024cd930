/// A register that programs can name, by its number in the encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names are the machine's own")]
pub enum Register {
    Eax,
    Ebx,
    Ecx,
    Edx,
    Eex,
    Efx,
    Egx,
    Ehx,
    Ebp,
    Esp,
    Eip,
    Eflags,
    Erp,
    Ecc,
}

impl Register {
    /// Every register, by number.
    pub const ALL: [Register; 14] = {
        use Register::*;
        [Eax, Ebx, Ecx, Edx, Eex, Efx, Egx, Ehx, Ebp, Esp, Eip, Eflags, Erp, Ecc]
    };

    /// The name in lower case.
    pub const fn name(self) -> &'static str {
        const NAMES: [&str; 14] = [
            "eax", "ebx", "ecx", "edx", "eex", "efx", "egx", "ehx", "ebp", "esp", "eip", "eflags",
            "erp", "ecc",
        ];
        NAMES[self as usize]
    }

    /// The register of that name, in any letter case.
    pub fn named(name: &str) -> Option<Register> {
        Self::ALL.into_iter().find(|register| register.name().eq_ignore_ascii_case(name))
    }
}

/// An operand, exactly as it is encoded. What it means depends on its [`Role`](super::Role).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// `mem:0x10`; the address is below 2^63.
    Memory(u64),
    /// `*mem:0x10`; the address is below 2^63.
    ThroughMemory(u64),
    /// `eax`
    Register(Register),
    /// `eax+4`
    RegisterPlus(Register, i32),
    /// `*eax`
    ThroughRegister(Register),
    /// `*eax+4`
    ThroughRegisterPlus(Register, i32),
    /// A number, zero-extended from the width that its role gives it.
    Literal(u64),
    /// `str:3`, in the old formats only.
    String(u32),
}

impl Operand {
    /// Marks a memory operand as indirect.
    pub(crate) const INDIRECT_MEMORY: u64 = 1 << 63;
    /// Marks a register operand as indirect.
    pub(crate) const INDIRECT_REGISTER: u8 = 1 << 7;
    /// Says that an offset follows a register operand.
    pub(crate) const HAS_OFFSET: u8 = 1 << 6;
}
