//! Messages and images that no Palladium program would make.

use fastrand::Rng;
use smalliron_vm::core::PostRequest;
use smalliron_vm::{Engine, Loader, Program};

use crate::office::{Habits, Office, Record};
use crate::palladium::program;

fn after_message(program: &Program, body: &[u8]) -> String {
    Office::new(program, Habits::default()).with_message(body).run().record().output
}

/// The bytes of the first message or image that a program hands over.
fn first_bytes(program: &Program) -> Vec<u8> {
    let requests = Office::new(program, Habits::default()).run().record().requests;
    let bytes = |request| match request {
        PostRequest::Spawn(bytes) | PostRequest::Send(_, bytes) => Some(bytes),
        _ => None,
    };
    requests.into_iter().find_map(bytes).unwrap()
}

#[test]
fn what_is_not_one_value_is_text() {
    let source = "print(type(process.receive()[1]).__name__)";
    let program = program(Loader::new().option("memory", "4M"), source);
    let nested = |depth| [&b"\xFF\x01"[..], &b"\x07\x01".repeat(depth), b"\0"].concat();
    let greedy = [&b"\xFF\x01"[..], &b"\x07\xFF\xFF\x07".repeat(99), &[0; 1 << 17]].concat();
    let malformed: [&[u8]; 12] = [
        b"",
        b"caf\xE9",
        b"\xFF",
        b"\xFF\x02\x00",
        b"\xFF\x01\x09",
        b"\xFF\x01\x00\x00",
        b"\xFF\x01\x03\x01",
        b"\xFF\x01\x06\x01\x05\x01\x80",
        b"\xFF\x01\x07\xFF\xFF\xFF\xFF\x7F",
        b"\xFF\x01\x08\x01\x07\x00\x00",
        &nested(101),
        &greedy,
    ];
    for body in malformed {
        assert_eq!(after_message(&program, body), "str\n", "{:?}", &body[..body.len().min(20)]);
    }
    assert_eq!(after_message(&program, &nested(100)), "list\n");
}

#[test]
fn keys_that_are_chosen_to_collide_make_no_dict() {
    // The runtime's hash of an int.
    let hash = |key: u32| {
        let product = u128::from(u64::from(key) ^ 0x243F_6A88_85A3_08D3) * 0x9E37_79B9_7F4A_7C15;
        (product >> 64) as u16 ^ product as u16
    };
    let program = program(Loader::new(), "print(type(process.receive()[1]).__name__)");
    for (spread, expected) in [(u16::MAX, "dict\n"), (255, "str\n")] {
        let mut body = b"\xFF\x01\x08\x80\x80\x01".to_vec();
        for key in (0..u32::MAX).filter(|&key| hash(key) <= spread).take(1 << 14) {
            body.extend([&[3][..], &key.to_le_bytes(), &[0]].concat());
        }
        assert_eq!(after_message(&program, &body), expected);
    }
}

#[test]
fn a_float_cannot_pass_for_an_object() {
    let program = program(Loader::new(), "print(process.receive()[1])");
    assert_eq!(after_message(&program, b"\xFF\x01\x04\0\x10\0\0\x07\0\xFF\xFF"), "nan\n");
}

#[test]
fn a_damaged_message_still_arrives() {
    let value = "process.send(1, [1, 2.5, 'héllo', {(1, None): [True], 'k': ()}, [[], {}]])";
    let sound = first_bytes(&program(Loader::new(), value));
    let program = program(Loader::new(), "print(len(repr(process.receive())) > 0)");
    let mut rng = Rng::with_seed(1);
    for _ in 0..500 {
        let mut body = sound.clone();
        for _ in 0..rng.u8(1..4) {
            body[rng.usize(..sound.len())] = rng.u8(..) >> rng.u8(..8);
        }
        assert_eq!(after_message(&program, &body), "True\n", "{body:?}");
    }
}

#[test]
fn a_damaged_image_is_contained() {
    let source = "
class Thing:
    def __init__(self, parts):
        self.parts = parts
def child(thing, again):
    print(thing.parts, sorted(thing.parts), [str(n) * 999 for n in range(50)][1][:3])
    if again:
        process.spawn(len, [thing])
        process.send(1, thing.parts)
process.spawn(child, Thing({'k': [1, 2.5], 'j': ('é', None)}), True)
";
    let program = program(Loader::new().option("memory", "1M"), source);
    let sound = first_bytes(&program);
    let born = |image: &[u8], engine| -> Record {
        let mut office = Office::new(&program, Habits { engine, ..Habits::default() });
        office.processes[0].birth = Some(image.into());
        office.run().record()
    };
    for image in [&[][..], b"hello", &sound[8..sound.len() - 1], &sound[sound.len() - 48..]] {
        assert!(born(image, Engine::Interpreter).output.starts_with("[1] BadValue"));
    }
    let too_large = [&vec![0; 1 << 20], &sound[..]].concat();
    assert!(born(&too_large, Engine::Interpreter).output.starts_with("[1] MemoryError"));

    let (mut rng, mut faulted) = (Rng::with_seed(1), 0);
    for _ in 0..150 {
        let mut image = sound.clone();
        for _ in 0..rng.u8(1..40) {
            let from_end = 1 + (rng.usize(..sound.len()) >> (rng.u8(..8) / 7 * 6));
            image[sound.len() - from_end] = rng.u8(..) >> rng.u8(..8);
        }
        let record = born(&image, Engine::Interpreter);
        assert!(born(&image, Engine::Auto) == record);
        faulted += usize::from(record.output.contains("[1] "));
    }
    assert!((10..140).contains(&faulted), "{faulted} faulted");
}
