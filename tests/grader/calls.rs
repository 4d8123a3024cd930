//! Calling one routine, on every machine and engine.

use crate::{check, failures, folder};

#[test]
fn ironarc() {
    let source = "source = '''
        end
        less: subl ebp 16 ebp \n pop ebx \n pop eax \n subl eax ebx eax \n push eax \n ret
        narrow: subl ebp 4 ebp \n pop DWORD eax \n push BYTE eax \n ret
        litter: push 1 \n ret
        quit: end
        twice: addl eax eax eax \n push eax \n ret
        bump: subl ebp 8 ebp \n pop eax \n incl DWORD *eax+4 *eax+4 \n ret
        peek: push *esp+64 \n ret
        '''";
    check(
        &format!("machine = 'ironarc'\n{source}"),
        &[
            ("call = { label = 'less', stack = [5, 7], returns = [-2] }", ""),
            ("call = { label = 'LESS', stack = [5, 7], returns = ['any'] }", ""),
            ("call = { label = 'less', stack = [5, 7], returns = [2] }", "returned -2, not 2"),
            ("call = { label = 'less', stack = [1, 5, 7], returns = [1, -2] }", ""),
            ("call = { label = 'narrow', stack = ['i32 0x1234'], returns = ['i8 0x34'] }", ""),
            ("call = { label = 'narrow', stack = ['i8 256'] }", "256 does not fit in 8 bits"),
            ("call = { label = 'litter' }", "left 8 bytes too many"),
            ("call = { label = 'litter', balanced = false }", ""),
            ("call = { label = 'litter', returns = [1, 1] }", "left 8 bytes too few"),
            ("call = { label = 'quit' }", "halted the program, and did not return"),
            ("call = { label = 'liter' }", "no label `liter`, though there is `litter`"),
            ("call = { label = 'twice', registers = { eax = 4 }, returns = [8] }", ""),
            ("call = { label = 'twice', registers = { esp = 4 } }", "cannot be given `esp`"),
            ("call = { label = 'peek', returns = [0] }", "not 0"),
            ("call = { label = 'peek', returns = [0], scramble = false }", ""),
            (
                "call = { label = 'bump', data.list = { i32 = [1, 2] }, stack = ['list'] }
                 memory.list = { i32 = [1, 3] }\nmemory.'list+4' = '03 00'",
                "",
            ),
            (
                "call = { label = 'less', stack = [9, 7], returns = [2] }
                 run_args = ['--load-address', '0x1000']",
                "",
            ),
            (
                "call = { label = 'less', stack = [9, 7], returns = [2] }
                 build_args = ['--format', 'iexe2']",
                "",
            ),
        ],
    );
}

#[test]
fn iridium() {
    let source = "source = '''
        hlt
        sum: add $1 $2 $0 \n ret
        less: pop $9 \n pop $2 \n pop $1 \n sub $1 $2 $0 \n push $0 \n push $9 \n ret
        first: loadm $0 $1 \n ret
        floats: addf64 $1 $2 $0 \n ret
        '''";
    check(
        &format!("machine = 'iridium'\n{source}"),
        &[
            ("call = { label = 'sum', registers = { r1 = -1, r2 = 3 } }\nregisters.r0 = 2", ""),
            ("call = { label = 'sum', registers = { r1 = 3 } }\nregisters.r0 = 3", "not 3"),
            ("call = { label = 'sum', preserves = ['r1', 'f7'] }", ""),
            ("call = { label = 'sum', preserves = ['r0'] }", "`r0` was not preserved"),
            ("call = { label = 'less', stack = [9, 7], returns = [2] }", ""),
            ("call = { label = 'sum', stack = [9] }", "left 4 bytes too many"),
            ("call = { label = 'sum', stack = ['i8 9'] }", "pushes 4 bytes at a time"),
            (
                "call = { label = 'first', data.it = { i32 = 7 }, registers.r1 = 'it' }\nregisters.r0 = 7",
                "",
            ),
            (
                "call = { label = 'floats', registers = { f1 = 1, f2 = 0.5 } }\nregisters.f0 = 1.5",
                "",
            ),
        ],
    );
}

#[test]
fn toy() {
    let source = "source = '''
        _START: \n BRK
        sum: \n CLC
        careless: \n ADD X \n RET
        keep: \n STA $0x10 \n RET
        '''";
    check(
        &format!("machine = 'toy'\n{source}"),
        &[
            ("call = { label = 'sum', registers = { a = 1, x = 2 } }\nregisters.a = 3", ""),
            ("call = { label = 'keep', registers.a = 65 }\nmemory.16 = { text = 'A' }", ""),
            ("call = { label = 'keep', registers.a = 65 }\nmemory.16 = '42'", "0x10 differs"),
            ("call = { label = 'sum', stack = [1, 'i16 2'], returns = [1, 'i16 2'] }", ""),
            ("call = { label = 'sum', stack = [1] }", "left 4 bytes too many"),
        ],
    );
    // Whether the carry is set depends on the seed, and on nothing else.
    let case = |seed| {
        let call = format!("label = 'careless', registers = {{ a = 1, x = 2 }}, seed = {seed}");
        format!("[[case]]\nname = '{seed}'\ncall = {{ {call} }}\nregisters.a = 3\n")
    };
    let suite =
        format!("[defaults]\nmachine = 'toy'\n{source}\n{}", (0..16).map(case).collect::<String>());
    let found = failures(&folder(&[("suite.toml", &suite)]), "");
    let caught: String = found.iter().map(|it| if it.is_empty() { '.' } else { 'x' }).collect();
    assert_eq!(caught, ".x.x.x.x....xx.x");
}

#[test]
fn b32() {
    let source = "source = '''
Start:\n  LDA #1\nTwice:\n  INCA\nOnce:\n  INCA\n  STA ,X\nDone:\n  END Start
'''";
    check(
        &format!("machine = 'b32'\n{source}\ncall.registers = {{ a = 5, x = '0x2000' }}"),
        &[
            ("call.label = 'Twice'\nregisters.a = 7\nmemory.0x2000 = '07'", ""),
            ("call = { label = 'Twice', until = 'Once' }\nregisters.a = 6", ""),
            ("call = { label = 'Once', until = 'Twice' }", "without coming to `Twice`"),
            ("call.label = 'Once'\nmemory.0x2001 = '00 00 00 00'", "differs"),
            ("call = { label = 'Once', preserves = ['y', 'b'] }", ""),
            ("call = { label = 'Once', stack = [1] }", "this machine has no stack"),
        ],
    );
}

#[test]
fn cix_functions_take_what_they_declare() {
    let source = "source = '''
        int base = 100;
        int mixed(byte a, long b, int c) { return base + a + (int)b + c; }
        double half(double x) { return x / 2; }
        void fill(int* cells, int count) { for (int i = 0; i < count; i++) cells[i] = i; base = 7; }
        int quotient(int a, int b) { return a / b; }
        void main() { base = 0; }
        '''";
    check(
        &format!("language = 'cix'\n{source}"),
        &[
            ("call = { label = 'mixed', stack = [1, 2, -4], returns = [99] }", ""),
            ("call = { label = 'mixed', stack = [1, 2, 3], returns = [6] }", "returned 106, not 6"),
            ("call = { label = 'mixed', stack = [1] }", "has 3 parameters, not 1"),
            ("call = { label = 'half', stack = [3], returns = [1.5] }", ""),
            (
                "call = { label = 'fill', data.cells = { i32 = [9, 9, 9] }, stack = ['cells', 2] }
                 memory = { cells = { i32 = [0, 1, 9] }, base = { i32 = 7 } }",
                "",
            ),
            ("call = { label = 'quotient', stack = [1, 0] }\nerror = 'DivideByZero'", ""),
            ("call = { label = 'quotient', stack = [1, 0] }", "faulted with DivideByZero"),
        ],
    );
}

#[test]
fn palladium_functions_are_called_by_a_driver() {
    let suite = "[[case]]
        name = 'driven'
        main = 'work.pd'
        source = \"import work\\nprint(work.double(4))\"
        stdout = \"8\\n\"
        [[case]]
        name = 'by-label'
        call.label = 'double'";
    let sandbox =
        folder(&[("suite.toml", suite), ("any.pd", "def double(n):\n    return 2 * n\nready = 1")]);
    let found = failures(&sandbox, "--program any.pd");
    assert_eq!(found, ["", "a function in palladium cannot be called by label"]);
}
