//! Traces, listings, screenshots and pacing.

use insta::assert_snapshot;

use crate::sandbox::Sandbox;

const RED_A: &str = "\
; A red letter on blue.
Start:
  LDX #$A000
  LDA #65
  STA ,X
Colour:
  INCX
  LDA #$14
  STA ,X
  END Start
";

fn picture(sandbox: &Sandbox) -> (usize, Vec<[u8; 3]>) {
    let decoder = png::Decoder::new(std::io::Cursor::new(sandbox.read("s.png")));
    let mut reader = decoder.read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut bytes).unwrap().width;
    (width as usize, bytes.as_chunks().0.into())
}

#[test]
fn a_trace_shows_each_instruction_and_what_it_changed() {
    let ran = Sandbox::with("a.asm", RED_A).iron("a.asm --trace");
    assert_eq!(ran.text(), "A\n");
    assert_snapshot!(ran.stderr);
}

#[test]
fn a_trace_follows_interrupts() {
    let source =
        "push tick\npush \"Tick\"\npush DWORD 3\nhwcall \"System::RegisterInterruptHandler\"
        push 1\nhwcall \"Timer::SetInterval\"\nnop\nnop\ntick: end";
    let ran = Sandbox::with("a.iasm", source).iron("a.iasm --trace --device timer");
    let last: Vec<_> = ran.stderr.lines().skip(6).map(|it| it.split_whitespace().nth(2)).collect();
    assert_eq!(last, [Some("nop"), Some("end")]);
}

#[test]
fn a_listing_and_symbols() {
    let sandbox = Sandbox::with("a.asm", RED_A);
    assert_snapshot!(sandbox.iron("build a.asm --emit listing").text());
    assert_eq!(
        sandbox.iron("build a.asm --emit symbols").text(),
        "0x1000  Start\n0x1006  Colour\n"
    );
    assert!(!sandbox.path("a.B32").exists());
}

#[test]
fn a_screenshot_of_text_has_its_colours_and_both_screens() {
    let sandbox = Sandbox::with("a.asm", RED_A);
    sandbox.iron("a.asm --screenshot s.png --device screen=0xB000");
    let (width, pixels) = picture(&sandbox);
    assert_eq!((width, pixels.len() / width), (640, 800));
    let count = |colour| pixels.iter().filter(|&&pixel| pixel == colour).count();
    assert!(count([255, 0, 0]) > 20);
    assert_eq!(count([255, 0, 0]) + count([0, 0, 255]), 8 * 16);
}

#[test]
fn a_screenshot_of_the_monitor_is_taken_however_the_run_ends() {
    let sandbox = Sandbox::with("a.iasm", "mov BYTE 0xA9 mem:0x0100000000000281\nret");
    assert_eq!(sandbox.iron("a.iasm --device monitor --screenshot s.png").exit, Some(1));
    let (width, pixels) = picture(&sandbox);
    assert_eq!(
        (width, pixels.len(), pixels[640], pixels[641]),
        (640, 307_200, [0; 3], [182, 72, 85])
    );
}

#[test]
fn pacing_changes_no_result_and_keeps_to_the_limits() {
    let sandbox = Sandbox::with("a.asm", RED_A);
    for flags in ["--clock 1k", "--delay 1", "--delay 0"] {
        assert_eq!(sandbox.iron(&format!("a.asm {flags}")).text(), "A\n");
    }
    let slow = sandbox.iron("a.asm --delay 100000000 --timeout 0.05 --state s");
    assert_eq!((slow.exit, sandbox.json("s")["steps"].as_u64()), (Some(3), Some(0)));
}

#[test]
fn a_trace_shows_a_register_that_happens_to_follow_the_program_counter() {
    let sandbox = Sandbox::with("a.iasm", "load $0 #72\nload $0 #76\nhlt");
    assert_eq!(sandbox.iron("run a.iasm --trace").stderr.matches("r0=").count(), 2);
}
