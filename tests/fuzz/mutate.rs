//! Changes that keep an input nearly valid more often than changing bytes does: whole lines,
//! words, numbers and stretches, taken from itself or from a donor.

use std::ops::Range;

use fastrand::Rng;

use crate::generators::one_of;

const EDGES: [u64; 10] = [0, 2, 32, 0x80, 0x100, 0x8000, 0x1_0000, 1 << 31, 1 << 32, 1 << 63];
const ODDITIES: [&str; 10] =
    ["\r", "\t", "é", "İ", "🦀", "\u{202E}", "\x1B[2J", "\u{A0}", "\\", "\u{301}"];

pub fn mutate(input: &mut Vec<u8>, donor: &[u8], rng: &mut Rng) {
    let own = input.clone();
    let donor = if rng.bool() { donor } else { &own };
    let is_text = str::from_utf8(input).is_ok_and(|text| !text.contains('\0'));
    let (place, new) =
        if is_text { in_text(&own, donor, rng) } else { in_binary(&own, donor, rng) };
    input.splice(place, new);
}

type Change = (Range<usize>, Vec<u8>);

fn in_text(text: &[u8], donor: &[u8], rng: &mut Rng) -> Change {
    let in_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    let line_of = |text: &[u8], rng: &mut Rng| {
        let line = run_of(text, |byte| byte != b'\n', rng);
        line.start..text.len().min(line.end + 1)
    };
    let (line, word) = (line_of(text, rng), run_of(text, in_word, rng));
    match rng.u32(..12) {
        0 => (line, Vec::new()),
        1 => (line, donor[line_of(donor, rng)].into()),
        2..5 => (line.start..line.start, donor[line_of(donor, rng)].into()),
        5..8 => (word, donor[run_of(donor, in_word, rng)].into()),
        8 | 9 => {
            let numbers = (0..20).map(|_| run_of(text, |byte| byte.is_ascii_digit(), rng));
            let place = numbers.into_iter().find(|it| !it.is_empty()).unwrap_or(word);
            (place, edge(rng).to_string().into())
        }
        10 => (word.end..word.end, one_of(rng, &ODDITIES).into()),
        // Repeating a sign or a bracket makes for depth.
        _ => {
            let piece = &donor[stretch(donor, 4, rng)];
            (word.start..word.start, piece.repeat(one_of(rng, &[1, 1, 1, 2, 30, 600])))
        }
    }
}

fn in_binary(bytes: &[u8], donor: &[u8], rng: &mut Rng) -> Change {
    let place = stretch(bytes, 8, rng);
    let same_length = |new: &[u8]| {
        let length = new.len().min(bytes.len() - place.start);
        (place.start..place.start + length, new[..length].to_vec())
    };
    match rng.u32(..8) {
        0 => (place, donor[stretch(donor, 16, rng)].into()),
        1..3 => same_length(&donor[stretch(donor, 16, rng)]),
        3 => same_length(&edge(rng).to_le_bytes()[..place.len()]),
        4 => same_length(&[rng.u8(..)]),
        _ => same_length(&[bytes.get(place.start).unwrap_or(&0) ^ 1 << rng.u32(..8)]),
    }
}

fn edge(rng: &mut Rng) -> u64 {
    one_of(rng, &EDGES).wrapping_sub(rng.u64(..2))
}

fn stretch(bytes: &[u8], longest: usize, rng: &mut Rng) -> Range<usize> {
    let start = rng.usize(..bytes.len().max(1));
    start..bytes.len().min(start + rng.usize(1..=longest))
}

/// The bytes that belong together around a random place.
fn run_of(bytes: &[u8], belongs: impl Fn(u8) -> bool, rng: &mut Rng) -> Range<usize> {
    let (before, after) = bytes.split_at(rng.usize(..=bytes.len()));
    let start = before.iter().rposition(|&byte| !belongs(byte)).map_or(0, |at| at + 1);
    start..before.len() + after.iter().take_while(|&&byte| belongs(byte)).count()
}
