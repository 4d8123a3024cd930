//! IronArc programs: an endless loop of random pieces, which calls routines made of more.
//!
//! Most programs handle the usual errors, so that faults happen in the middle of hot code and the
//! run goes on. `egx` and `ehx` mostly point at the globals, which end where the code begins.

use fastrand::Rng;
use smalliron_vm::ironarc::devices::{Monitor, window_base};
use smalliron_vm::ironarc::isa::{Action, FORMS, Form, Role, Sizing};

use super::{Sample, one_of, percent};

const GLOBALS: u64 = 96;
const ROUTINES: usize = 3;
/// Counts the rounds of the main loop.
const ROUNDS: &str = "mem:0x7000";
const WINDOW: u64 = window_base(Monitor::WINDOW);
const PIXELS: u64 = 640 * 480;
const SIZES: [(&str, u32); 4] = [("BYTE", 8), ("WORD", 16), ("DWORD", 32), ("QWORD", 64)];
const JUMPS: [&str; 6] = ["je", "jne", "jlt", "jgt", "jlte", "jgte"];
const FLOATS: [&str; 9] = ["0", "-0", "1.5", "-3", "1e30", "1e-40", "inf", "-inf", "nan"];

type Size = (&'static str, u32);

struct Writer<'a> {
    rng: &'a mut Rng,
    text: String,
    labels: usize,
    /// The routine being written may call those after it.
    next_routine: usize,
    /// How often, in percent, an operand is one that may well fault or upset the program.
    wildness: u32,
}

macro_rules! emit {
    ($writer:ident, $($format:tt)+) => {{
        let line = format!($($format)+);
        $writer.text += &(line + "\n");
    }};
}

pub fn generate(rng: &mut Rng) -> Sample {
    let format = if percent(rng, 20) { "iexe1" } else { "iexe3" };
    let mut options = vec![
        ("format", format.into()),
        ("memory", one_of(rng, &[0x8000, 0xF123, 0x10000]).to_string()),
        ("load-address", one_of(rng, &[0, 0, 0x321]).to_string()),
        ("device", "timer".into()),
        ("device", one_of(rng, &["keyboard", "keyboard=some keys, and a 🦀"]).into()),
        ("device", "monitor".into()),
    ];
    if percent(rng, 15) {
        // The window goes away under compiled code, and comes back blank.
        let gone = rng.u32(50_000..200_000);
        options.push(("detach-at", format!("{gone}:monitor")));
        options.push(("attach-at", format!("{}:monitor", gone + rng.u32(..5000))));
    }
    let wildness = one_of(rng, &[0, 0, 1, 4]);
    let mut writer = Writer { rng, text: String::new(), labels: 0, next_routine: 0, wildness };
    writer.program();
    Sample { machine: "ironarc", file: "sample", source: writer.text, options }
}

impl Writer<'_> {
    fn program(&mut self) {
        emit!(self, "globals: {GLOBALS}\nmain:");
        if percent(self.rng, 85) {
            for code in [2, 3, 9, 11, 17, 18, 19, 20] {
                emit!(self, "push handler\npush DWORD {code}");
                emit!(self, "hwcall \"System::RegisterErrorHandler\"");
            }
        }
        if percent(self.rng, 20) {
            emit!(self, "push tick\npush \"Tick\"\npush DWORD 3");
            emit!(self, "hwcall \"System::RegisterInterruptHandler\"");
            emit!(self, "push {}\nhwcall \"Timer::SetInterval\"", self.rng.u32(1..3000));
        }
        if percent(self.rng, 25) {
            emit!(self, "push key\npush \"KeyPressed\"\npush DWORD 4");
            emit!(self, "hwcall \"System::RegisterInterruptHandler\"");
        }
        emit!(self, "ctxcreate 512\nctxdest 2\nctxmov child 0 64");
        emit!(self, "round:\nmov 0x6000 ebp\nmov 0x6010 esp\nincl {ROUNDS} {ROUNDS}");
        self.body(10);
        if percent(self.rng, 25) {
            let last = self.rng.u32(1500..4000);
            emit!(self, "cmpl {ROUNDS} {last}\njlt round");
            emit!(self, "{}", one_of(self.rng, &["end", ".bytes FF FF", "mov -1 eip"]));
        }
        emit!(self, "jmp round");
        for routine in 0..ROUTINES {
            self.next_routine = routine + 1;
            emit!(self, "routine{routine}:\nsubl ebp 8 ebp");
            self.body(3);
            emit!(self, "ret");
        }
        emit!(self, "recursive:\npush *ebp-8\ncmpl BYTE *ebp 0\nje leaf\ndecl *ebp *ebp");
        emit!(self, "mov *ebp ecx\ncall recursive\naddl ecx mem:0x7020 mem:0x7020\nleaf:\nret");
        emit!(self, "handler:\nincl mem:0x7008 mem:0x7008\nret");
        emit!(self, "tick:\naddl mem:0x7010 {ROUNDS} mem:0x7010\nret");
        emit!(self, "key:\nmultl WORD *ebp-2 {ROUNDS} eax\naddl eax mem:0x7018 mem:0x7018\nret");
        emit!(self, "child:\nincl eax eax\nmov eax mem:0x100\nctxswitch 0\njmp 0\nend");
    }

    fn body(&mut self, most_pieces: u32) {
        emit!(self, "addl erp 60 egx\naddl erp {} ehx", self.rng.u32(52..68));
        for _ in 0..self.rng.u32(1..=most_pieces) {
            self.piece();
        }
    }

    fn label(&mut self) -> String {
        self.labels += 1;
        format!("l{}", self.labels)
    }

    fn piece(&mut self) {
        let size = one_of(self.rng, &SIZES);
        match self.rng.u32(..100) {
            0..6 => self.window(size),
            6..30 => {
                self.instruction(size, |action| matches!(action, Action::Long(_) | Action::Move))
            }
            30..45 => self.stack_expression(size),
            45..52 => self.float_expression(),
            52..67 => self.conditional(size),
            67..72 => self.inner_loop(),
            72..82 => self.call(),
            82..86 => self.rewrite_code(),
            86..94 => self.array_or_copy(size),
            _ => self.oddity(size),
        }
    }

    fn is_wild(&mut self) -> bool {
        percent(self.rng, self.wildness)
    }

    fn literal(&mut self, (_, bits): Size) -> String {
        let any = self.rng.u64(..);
        let edges = [0, 1, 2, 3, 7, 31, 32, 64, 1 << (bits - 1), u64::MAX, any, any >> 40];
        (one_of(self.rng, &edges) & u64::MAX >> (64 - bits)).to_string()
    }

    fn destination(&mut self) -> String {
        if self.is_wild() {
            let wild = [
                "*eax",
                "*egx+55",
                "egx",
                "ecc",
                "esp",
                "ebp",
                "eflags",
                "mem:0xF120",
                "*mem:0x7000",
            ];
            return one_of(self.rng, &wild).into();
        }
        match self.rng.u32(..10) {
            0..5 => one_of(self.rng, &["eax", "ebx", "ecx", "edx", "eex"]).into(),
            5..8 => format!("*{}{:+}", one_of(self.rng, &["egx", "ehx"]), self.rng.i32(-12..12)),
            8 => format!("*{}{:+}", one_of(self.rng, &["esp", "ebp"]), self.rng.i32(-12..12)),
            _ => format!("mem:{:#x}", self.rng.u32(0x7100..0x7110)),
        }
    }

    fn value(&mut self, size: Size) -> String {
        match self.rng.u32(..20) {
            0..6 => self.literal(size),
            6 => one_of(self.rng, &["eflags", "eip", "esp", "ebp", "ecc", ROUNDS]).into(),
            _ => self.destination(),
        }
    }

    /// Any instruction of the table whose action is wanted.
    fn instruction(&mut self, size: Size, wanted: impl Fn(Action) -> bool) {
        let forms: Vec<&Form> = FORMS.iter().filter(|form| wanted(form.action)).collect();
        let form = one_of(self.rng, &forms);
        let operands: Vec<String> = (form.roles.iter())
            .map(|role| match role {
                Role::Value => self.value(size),
                Role::OptionalDestination if percent(self.rng, 70) => "0".into(),
                Role::Index => self.rng.u32(..3).to_string(),
                _ => self.destination(),
            })
            .collect();
        let size = if form.sizing == Sizing::None { "" } else { size.0 };
        emit!(self, "{} {size} {}", form.mnemonic, operands.join(" "));
    }

    fn only(&mut self, size: Size, action: Action) {
        self.instruction(size, |it| it == action);
    }

    fn stack_expression(&mut self, size: Size) {
        self.only(size, Action::Push);
        for _ in 0..self.rng.u32(1..4) {
            self.only(size, Action::Push);
            let size = if percent(self.rng, 10) { one_of(self.rng, &SIZES) } else { size };
            self.instruction(size, |action| matches!(action, Action::Stack(_)));
        }
        self.only(size, Action::Pop);
    }

    fn push_float(&mut self, size: Size) {
        match self.rng.bool() {
            true => self.only(size, Action::Push),
            false if size.1 == 32 => emit!(self, "push single({})", one_of(self.rng, &FLOATS)),
            false => emit!(self, "push double({})", one_of(self.rng, &FLOATS)),
        }
    }

    fn float_expression(&mut self) {
        let size = one_of(self.rng, &SIZES[2..]);
        self.push_float(size);
        for _ in 0..self.rng.u32(..3) {
            self.push_float(size);
            self.instruction(size, |action| matches!(action, Action::Float(_)));
        }
        if self.rng.bool() {
            return self.only(size, Action::Pop);
        }
        self.push_float(size);
        self.only(size, Action::FloatCompare);
        self.branch();
    }

    fn conditional(&mut self, size: Size) {
        match self.rng.u32(..6) {
            0 => {}
            1 => [Action::Push, Action::Push, Action::Compare]
                .into_iter()
                .for_each(|it| self.only(size, it)),
            _ => self.only(size, Action::CompareLong),
        }
        self.branch();
    }

    fn branch(&mut self) {
        let (otherwise, jump) = (self.label(), one_of(self.rng, &JUMPS));
        if percent(self.rng, 15) {
            emit!(self, "mov {otherwise} efx\n{jump} efx");
        } else {
            emit!(self, "{jump} {otherwise}");
        }
        self.piece();
        if self.rng.bool() {
            let after = self.label();
            emit!(self, "jmp {after}\n{otherwise}:");
            self.piece();
            emit!(self, "{after}:");
        } else {
            emit!(self, "{otherwise}:");
        }
    }

    fn inner_loop(&mut self) {
        let (top, middle) = (self.label(), self.label());
        let counter = format!("mem:{:#x}", 0x7200 + self.labels);
        emit!(self, "mov BYTE {} {counter}", self.rng.u32(1..6));
        if self.rng.bool() {
            emit!(self, "{} {middle}", one_of(self.rng, &JUMPS));
        }
        emit!(self, "{top}:");
        self.piece();
        emit!(self, "{middle}:");
        self.piece();
        emit!(self, "decl BYTE {counter} {counter}\ncmpl BYTE {counter} 0\njne {top}");
    }

    fn call(&mut self) {
        if self.next_routine == ROUTINES || percent(self.rng, 25) {
            return emit!(self, "bwandl {ROUNDS} 3 efx\npush efx\ncall recursive");
        }
        let mut routine = || self.rng.usize(self.next_routine..ROUTINES);
        let (first, second) = (routine(), routine());
        if self.rng.bool() {
            emit!(self, "stackargs");
        }
        self.only(SIZES[3], Action::Push);
        if percent(self.rng, 70) {
            return emit!(self, "call routine{first}");
        }
        let chosen = self.label();
        emit!(
            self,
            "mov routine{first} efx\njlt {chosen}\nmov routine{second} efx\n{chosen}:\ncall efx"
        );
    }

    /// Changes an operand or an opcode close by, in every round or only once it is compiled.
    fn rewrite_code(&mut self) {
        let (patched, skip) = (self.label(), self.label());
        let victim = format!("{patched}:\naddl DWORD 1 eax eax");
        let ahead = self.rng.bool();
        if !ahead {
            emit!(self, "{victim}");
        }
        let every = one_of(self.rng, &[1, 7, 1300]);
        emit!(self, "modl {ROUNDS} {every} efx\ncmpl efx 0\njne {skip}\naddl erp {patched} efx");
        emit!(
            self,
            "{}",
            one_of(
                self.rng,
                &[
                    "incl BYTE *efx+3 *efx+3",
                    "bwxorl BYTE *efx 1 *efx",
                    "movln 0x7000 efx+3 4",
                    "mov 3 edx\nmovln 0x7000 efx+4 edx",
                ]
            )
        );
        emit!(self, "{skip}:");
        if ahead {
            emit!(self, "{victim}");
        }
    }

    fn array_or_copy(&mut self, size: Size) {
        if self.rng.bool() {
            let [from, to] = [(); 2].map(|()| self.rng.i32(-20..10));
            let to = if self.is_wild() { "0xF118".into() } else { format!("ehx{to:+}") };
            return emit!(self, "movln egx{from:+} {to} {}", self.rng.u32(..28));
        }
        emit!(self, "push egx");
        self.instruction(size, |action| matches!(action, Action::ArrayRead | Action::ArrayWrite));
    }

    /// Uses the Monitor's window at one of its edges. All that is read goes into a sum in ordinary
    /// memory, where it is compared.
    fn window(&mut self, size: Size) {
        let edge = WINDOW + one_of(self.rng, &[0, PIXELS - 24]);
        match self.rng.u32(..4) {
            0 => emit!(self, "mov {edge} efx"),
            // Strays over the edge now and then.
            1 => emit!(self, "bwandl {ROUNDS} 31 efx\naddl efx {} efx", edge - 2),
            // The same instructions reach the window in one round and ordinary memory in the next.
            2 => {
                emit!(self, "bwandl {ROUNDS} 1 efx\nmultl efx {} efx", edge - 0x7100);
                emit!(self, "addl efx 0x7100 efx");
            }
            // They move to the window only once they are compiled.
            _ => {
                emit!(self, "cmpl {ROUNDS} 1500 efx\nrshiftl efx 63 efx");
                emit!(self, "multl efx {} efx\nsubl {edge} efx efx", edge - 0x7100);
            }
        }
        let size_name = size.0;
        for _ in 0..self.rng.u32(1..4) {
            let (offset, value) = (self.rng.u32(..17), self.value(size));
            match self.rng.u32(..5) {
                0 => emit!(self, "mov {size_name} {value} mem:{:#x}", edge + u64::from(offset)),
                1 => emit!(self, "movln egx efx {offset}"),
                2 => emit!(self, "movln efx+3 ehx {offset}"),
                _ => emit!(self, "addl {size_name} {value} *efx *efx+{offset}"),
            }
            emit!(self, "addl *efx+{} mem:0x7028 mem:0x7028", self.rng.u32(..17));
        }
    }

    fn oddity(&mut self, size: Size) {
        match self.rng.u32(..10) {
            0 => emit!(self, "bwxorl eflags {} eflags", 1u64 << self.rng.u32(57..63)),
            1 => emit!(self, "multl {ROUNDS} 0x0400000000000000 eflags"),
            2 => emit!(self, "addl eip 2 eip\nend"),
            3 => emit!(self, "ctxswitch 2"),
            4 => emit!(self, "hwcall \"Terminal::Read\"\npush \".\"\nhwcall \"Terminal::Write\""),
            // Runs off the end of memory some time after it has been compiled.
            5 => emit!(self, "multl {ROUNDS} 8 efx\nmov {} eax *efx+0x7400", size.0),
            6 => emit!(self, "incl erp erp\npush erp\ndecl erp erp"),
            // Pops from a frame that is sometimes too small.
            _ => {
                emit!(self, "bwandl {ROUNDS} 31 efx\nsubl esp efx ebp");
                self.conditional(size);
                (0..self.rng.u32(1..4)).for_each(|_| self.only(size, Action::Pop));
            }
        }
    }
}
