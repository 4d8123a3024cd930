//! A quick way to make guest data smaller.

const WORD: usize = 8;
const HALF: usize = 4;

/// Bytes without most of their zeros.
///
/// Each 8 bytes are two numbers, which are usually small. They become a byte with the two lengths,
/// and the bytes that are needed.
pub(super) fn pack<'a>(bytes: &[u8], room: &'a mut Vec<u8>) -> &'a [u8] {
    let (words, rest) = bytes[..in_use(bytes)].as_chunks::<WORD>();
    let last = (!rest.is_empty()).then(|| std::array::from_fn(|at| *rest.get(at).unwrap_or(&0)));
    // Halves are written and read whole, and so reach past the last byte that counts.
    room.resize(room.len().max((words.len() + 1) * (1 + WORD) + WORD), 0);
    let mut end = 0;
    words.iter().chain(&last).for_each(|&word| {
        let word = u64::from_le_bytes(word);
        let (low, high) = (word as u32, (word >> 32) as u32);
        let [first, second] = [low, high].map(|it| HALF - it.leading_zeros() as usize / 8);
        let place = &mut room[end..][..1 + WORD];
        place[0] = (first | second << 4) as u8;
        place[1..][..HALF].copy_from_slice(&low.to_le_bytes());
        place[1 + first..][..HALF].copy_from_slice(&high.to_le_bytes());
        end += 1 + first + second;
    });
    room[end..][..WORD].fill(0);
    &room[..end + WORD]
}

/// Undoes [`pack`], into as many zeros as it was given bytes.
pub(super) fn unpack(packed: &[u8], zeros: &mut [u8]) {
    let mut next = 0;
    let mut words = std::iter::from_fn(|| {
        let place = packed.get(next..next + 1 + WORD)?;
        let (first, second) = (usize::from(place[0] & 0xF), usize::from(place[0] >> 4));
        let half = |start: usize, length: usize| {
            super::number(&place[start..][..HALF]) & ((1 << (8 * length)) - 1)
        };
        next += 1 + first + second;
        Some((half(1, first) | half(1 + first, second) << 32).to_le_bytes())
    });
    let (whole, rest) = zeros.as_chunks_mut::<WORD>();
    whole.iter_mut().zip(&mut words).for_each(|(place, word)| *place = word);
    rest.iter_mut().zip(words.flatten()).for_each(|(place, byte)| *place = byte);
}

/// How many bytes come before the last zeros, roughly.
pub(super) fn in_use(bytes: &[u8]) -> usize {
    const PIECE: usize = 32 * WORD;
    let is_used = |piece: &[u8]| piece != &[0; PIECE][..piece.len()];
    bytes.chunks(PIECE).rposition(is_used).map_or(0, |last| bytes.len().min((last + 1) * PIECE))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_of_any_length_come_back() {
        let (mut rng, mut room) = (fastrand::Rng::with_seed(1), Vec::new());
        for _ in 0..2000 {
            let zeros = rng.u8(..);
            let byte = |rng: &mut fastrand::Rng| if rng.u8(..) < zeros { 0 } else { rng.u8(..) };
            let mut bytes: Vec<u8> = (0..rng.usize(..600)).map(|_| byte(&mut rng)).collect();
            bytes.resize(bytes.len() + rng.usize(..2) * 300, 0);
            let mut again = vec![0; bytes.len()];
            unpack(pack(&bytes, &mut room), &mut again);
            assert_eq!(again, bytes);
        }
    }
}
