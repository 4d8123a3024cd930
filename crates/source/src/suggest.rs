use std::cmp::Reverse;

/// Longer words are not typed by hand, and comparing them takes quadratic time.
const LONGEST_WORD: usize = 64;
/// Bounds the work for one word, however many names a program has.
const MOST_COMPARISONS: usize = 2_000;

/// The candidate that `word` is most likely a misspelling of, if any is close. Letter case is
/// ignored; of equally close candidates, the one that starts most alike wins, and then the first.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if word.len() > LONGEST_WORD {
        return None;
    }
    let word = word.to_lowercase();
    // One slip for every three letters: any two very short words are a slip apart.
    let most_slips = (word.chars().count() / 3).min(3);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= most_slips)
        .take(MOST_COMPARISONS)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|&(slips, _)| slips <= most_slips)
        .min_by_key(|&(slips, candidate)| (slips, Reverse(shared_start(&word, candidate))))
        .map(|(_, candidate)| candidate)
}

fn shared_start(word: &str, candidate: &str) -> usize {
    word.chars().zip(candidate.chars()).take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count()
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn only_near_misses_are_suggested() {
        let names = ["push", "pop", "Main", "x", "Write", "WriteLine"];
        for (word, expected) in [
            ("psuh", Some("push")),
            ("PUS", Some("push")),
            ("main", Some("Main")),
            ("X", Some("x")),
            ("Writeln", Some("WriteLine")),
            ("y", None),
            ("banana", None),
        ] {
            assert_eq!(closest(word, names), expected, "{word}");
        }
    }
}
