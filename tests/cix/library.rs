//! The library, and how compiled code shares the machine.

use smalliron_vm::{Loader, Program, Stop};

use crate::{output, run_with};

#[test]
fn what_is_not_used_is_left_out() {
    let program = Program::from_source("a.cix", "#include <std.cix>\nvoid main() { newline(); }");
    let assembly = program.unwrap().to_assembly();
    let labels: Vec<_> = assembly.lines().filter_map(|line| line.strip_suffix(':')).collect();
    assert_eq!(labels, ["__std_align_stack", "__std_start", "main", "newline", "strings"]);
    assert!(assembly.starts_with("globals: 0\n"));
}

#[test]
fn the_programs_names_never_disturb_the_library_or_the_assembler() {
    let source = "#define size 3\n#define text !\n#include <std.cix>
        struct n { int block; }
        int eax() { return 1; } int Strings() { return 2; } int loop_1() { return size; }
        void HW_Terminal_Write(byte* string) { print(\"mine\"); }
        void main() { for (;;) break; HW_Terminal_Write(0); print_int(eax() + Strings() + loop_1()); }";
    assert_eq!(output(source), "mine6");
}

#[test]
fn text_passes_through_byte_by_byte() {
    let source = "#include <std.cix>
        void main() { byte line[400]; read_line(line, 400); print_text(line);
            for (int c; (c = read_char()) >= 0;) print_char(c); print_char(0xC3); print_char('!'); }";
    let line = "aé€😀".repeat(3) + &"x".repeat(300);
    let (_, text) = run_with(Loader::new(), source, &format!("{line}\r\n{line}"));
    assert_eq!(text, format!("{line}{line}\u{FFFD}!"));
}

#[test]
fn the_heap_is_half_of_free_memory_and_all_of_it_comes_back() {
    let source = "#include <std.cix>
        void main() {
            void** chain[2]; long count = 0;
            for (void** block; block = malloc(8 + count % 7 * 9); count++) {
                *block = chain[count & 1];
                chain[count & 1] = block;
            }
            for (int i = 0; i < 2; i++)
                for (void** next; chain[i]; chain[i] = next) { next = *chain[i]; free(chain[i]); }
            long kilobytes = 1;
            for (void* all; all = malloc(kilobytes << 10); kilobytes++) free(all);
            print_int(kilobytes + 4 >> 4 << 4);
        }";
    for (memory, heap) in [("64K", "32"), ("1M", "512"), ("3M", "1536")] {
        assert_eq!(run_with(Loader::new().option("memory", memory), source, "").1, heap);
    }
}

#[test]
fn running_out_of_stack_spares_the_heap() {
    let source = "#include <std.cix>
        global byte* kept;
        void dive() { byte room[1000]; memset(room, 1, 1000); if (kept[99999]) exit(0); dive(); }
        void main() { kept = memset(malloc(100000), 0, 100000); dive(); }";
    assert!(matches!(run_with(Loader::new(), source, "").0, Stop::Faulted(_)));
}

#[test]
fn an_interrupt_between_any_two_instructions_disturbs_nothing() {
    let source = "#include <std.cix>
        struct Big { long a[5]; }
        global ulong ticks;
        void tick(ulong n) { Big junk = {{ -1, -1, -1, -1, -1 }}; ticks = n; }
        Big make(int n) { Big made = {{ n, n * 2, n * 3, n / -4, n * 0.5 }}; return made; }
        Big zeros() { }
        long sum(Big big) { return big.a[0] + big.a[1] + big.a[2] + big.a[3] + big.a[4]; }
        int same(int n) { return n; }
        void main() {
            HW_System_RegisterInterruptHandler(3, \"Tick\", tick);
            HW_Timer_SetInterval(1);
            print_double(sum(make(same(40))) + sum(zeros()) + make(2).a[2] / 4.0f, 1);
            print_int(ticks > 100);
        }";
    let loader = Loader::new().option("device", "timer").option("load-address", "0x1000");
    assert_eq!(run_with(loader, source, ""), (Stop::Halted, "251.51".into()));
}

#[test]
fn pending_values_outnumber_the_registers() {
    let deep = (0..12).fold("p->next->n".to_owned(), |inner, n| {
        format!("(a * {n} + b) + ((p->next[c - 3] = q).n - d % e + {inner})")
    });
    let source = format!(
        "#include <std.cix>
        struct Node {{ long n; Node* next; }}
        void main() {{
            int a = 1, b = 2, c = 3, d = -9, e = 5;
            Node q = {{ 100 }}, r, s = {{ 0, &r }}; Node* p = &s;
            print_int({deep});
        }}"
    );
    assert_eq!(output(&source), (66 + 12 * (2 + 100 + 4) + 100).to_string());
}

#[test]
fn a_failure_is_reported_with_its_status() {
    for (source, status) in [
        ("int main() { return 3; }", 3),
        ("#include <std.cix>\nvoid main() { exit(-70000); }", -70000),
    ] {
        let (Stop::Faulted(fault), _) = run_with(Loader::new(), source, "") else { panic!() };
        let wanted = format!("GeneralError: the program exited with status {status}");
        assert_eq!(fault.to_string(), wanted);
    }
}

#[test]
fn a_function_may_be_named_like_the_start_up_code() {
    for name in ["__std_start", "__std_align_stack", "__std_probe"] {
        let source = format!(
            "#include <std.cix>\nint {name}() {{ return 7; }} void main() {{ print_int({name}()); malloc(1); }}"
        );
        assert_eq!(output(&source), "7");
    }
}
