//! Mutations of whole tokens, expressions and lines. Changed bytes alone almost never compile, and so
//! seldom reach the linker and the generator.

use std::ops::Range;
use std::sync::LazyLock;

use fastrand::Rng;

/// One line for each group of words that can stand in for one another.
static GROUPS: LazyLock<Vec<Vec<&[u8]>>> = LazyLock::new(|| {
    let words = |line: &'static str| line.split(' ').map(str::as_bytes).collect();
    include_str!("../words.txt").lines().map(words).collect()
});

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn tokens(text: &[u8]) -> Vec<Range<usize>> {
    let is_operator = |byte: u8| b"+-*/%<>=!&|^~".contains(&byte);
    let (mut found, mut start) = (Vec::new(), 0);
    while let Some(&first) = text.get(start) {
        let continues = |byte: &&u8| match first {
            b'0'..=b'9' => is_word(**byte) || **byte == b'.',
            _ if is_word(first) => is_word(**byte),
            _ => is_operator(first) && is_operator(**byte),
        };
        let end = start + 1 + text[start + 1..].iter().take_while(continues).count();
        if !first.is_ascii_whitespace() {
            found.push(start..end);
        }
        start = end;
    }
    found
}

/// The word at `tokens[first]` with the calls, indices and fields that follow it.
fn operand(text: &[u8], tokens: &[Range<usize>], first: usize) -> Range<usize> {
    let (mut end, mut depth, mut after_dot) = (tokens[first].end, 0, false);
    for token in &tokens[first + 1..] {
        match text[token.start] {
            b'(' | b'[' => depth += 1,
            b')' | b']' if depth > 0 => depth -= 1,
            _ if depth > 0 || after_dot || text[token.start] == b'.' => {}
            _ => break,
        }
        (end, after_dot) = (token.end, text[token.start] == b'.');
    }
    tokens[first].start..end
}

fn line(text: &[u8], random: &mut Rng) -> Range<usize> {
    let at = random.usize(..=text.len());
    let start = text[..at].iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
    let length = text[at..].iter().position(|&byte| byte == b'\n');
    start..length.map_or(text.len(), |length| at + length + 1)
}

fn stand_in(word: &[u8], random: &mut Rng) -> Option<&'static [u8]> {
    let groups: Vec<_> = GROUPS.iter().filter(|group| group.contains(&word)).collect();
    let group = random.choice(groups)?;
    random.choice(group.iter().copied())
}

/// Gives `None` if the chosen mutation does not apply.
pub fn mutated(text: &[u8], random: &mut Rng) -> Option<Vec<u8>> {
    let tokens = tokens(text);
    let chosen = random.choice(0..tokens.len())?;
    let word = &text[tokens[chosen].clone()];
    let near = random.usize(chosen.saturating_sub(60)..tokens.len().min(chosen + 60));
    let replace =
        |range: Range<usize>, new: &[u8]| [&text[..range.start], new, &text[range.end..]].concat();
    Some(match random.u8(..10) {
        0..=2 => replace(tokens[chosen].clone(), stand_in(word, random)?),
        3 => {
            let new = stand_in(word, random)?;
            let equal = tokens.iter().filter(|token| text[(*token).clone()] == *word);
            equal.rev().fold(text.to_vec(), |mut result, token| {
                result.splice(token.clone(), new.iter().copied());
                result
            })
        }
        4 => replace(tokens[chosen].clone(), &[stand_in(word, random)?, b" ", word].concat()),
        5..=7 => {
            (is_word(word[0]) && is_word(text[tokens[near].start])).then_some(())?;
            replace(operand(text, &tokens, chosen), &text[operand(text, &tokens, near)])
        }
        8 => replace(line(text, random), b""),
        _ => with_line_of(text, text, random),
    })
}

fn with_line_of(text: &[u8], donor: &[u8], random: &mut Rng) -> Vec<u8> {
    let at = line(text, random).start;
    [&text[..at], &donor[line(donor, random)], &text[at..]].concat()
}

fn copy(text: &[u8], out: &mut [u8]) -> usize {
    let size = text.len().min(out.len());
    out[..size].copy_from_slice(&text[..size]);
    size
}

/// Gives the new size, or `None` when it is the turn of a mutation of bytes.
pub fn mutate(data: &mut [u8], size: usize, max_size: usize, seed: u32) -> Option<usize> {
    let mut random = Rng::with_seed(seed.into());
    let attempts = if random.u8(..5) == 0 { 0 } else { 8 };
    let text = (0..attempts).find_map(|_| mutated(&data[..size], &mut random))?;
    Some(copy(&text, &mut data[..max_size]))
}

pub fn cross(text: &[u8], donor: &[u8], out: &mut [u8], seed: u32) -> usize {
    copy(&with_line_of(text, donor, &mut Rng::with_seed(seed.into())), out)
}

/// Makes a target use these mutations.
#[macro_export]
macro_rules! mutate_as_text {
    () => {
        libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
            $crate::mutate::mutate(data, size, max_size, seed)
                .unwrap_or_else(|| libfuzzer_sys::fuzzer_mutate(data, size, max_size))
        });
        libfuzzer_sys::fuzz_crossover!(|text: &[u8], donor: &[u8], out: &mut [u8], seed: u32| {
            $crate::mutate::cross(text, donor, out, seed)
        });
    };
}
