//! A seeded mutation fuzzer for the parsers that we wrote. Whatever the text, there must be no
//! panic and no ill-formed IR. `FUZZ_SECONDS=600 cargo test fuzz` gives each parser that long.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::{Duration, Instant};

use crate::report::text::input_error;
use crate::verdict::InputError;

const QUICK_ROUNDS: usize = 200;
const MAX_CORPUS: usize = 2000;

const FRAGMENTS: &str = "( ) [ ] [] [,] { } {: , ; : :: . := = == ==> <==> <== && || ! - * / % \
    /* */ // \" | ∀ ¬ é \u{feff} \u{301} \0 \\ 0 1.5 99999999999999999999 all old if then else \
    while break return int bool void const input private invariant invariant: forall exists \
    true call havoc var type function unique free requires ensures modifies implementation div \
    let select store ite distinct as Array Int => not and";

/// The text of each case and example with this extension.
pub fn samples(extension: &str) -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut folders = ignore::WalkBuilder::new(root.join("tests/cases"));
    let walk = folders.add(root.join("examples")).sort_by_file_name(Ord::cmp).build();
    let paths = walk.map(|entry| entry.unwrap().into_path());
    let paths = paths.filter(|path| path.extension().is_some_and(|found| found == extension));
    paths.map(|path| String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned()).collect()
}

/// Texts that are accepted join the corpus, so that changes pile up behind the parser too.
pub fn fuzz(mut corpus: Vec<String>, parse: impl Fn(&str) -> Result<(), InputError>) {
    let seconds = std::env::var("FUZZ_SECONDS").map_or(0, |seconds| seconds.parse().unwrap());
    let end = Instant::now() + Duration::from_secs(seconds);
    let mut random = fastrand::Rng::with_seed(seconds);
    let (seeds, mut rounds, mut accepted) = (corpus.len(), 0, 0);
    while rounds < QUICK_ROUNDS || Instant::now() < end {
        rounds += 1;
        let text = mutant(&corpus, seeds, &mut random);
        let attempt = || parse(&text).map_err(|error| input_error(&error));
        match catch_unwind(AssertUnwindSafe(attempt)) {
            Err(_) => panic!("a panic on {text:?}"),
            Ok(Err(shown)) => assert!(!shown.contains("bad model"), "{shown} on {text:?}"),
            Ok(Ok(())) if corpus.len() < MAX_CORPUS => {
                accepted += 1;
                corpus.push(text);
            }
            Ok(Ok(())) => {
                accepted += 1;
                corpus[random.usize(seeds..MAX_CORPUS)] = text;
            }
        }
    }
    println!("{rounds} texts, {accepted} accepted");
    assert!(accepted > 0 && accepted < rounds);
}

fn mutant(corpus: &[String], seeds: usize, random: &mut fastrand::Rng) -> String {
    let mut pick = || {
        let among = if random.bool() { seeds } else { corpus.len() };
        pieces(&corpus[random.usize(..among)])
    };
    let (mut text, donor) = (pick(), pick());
    let fragments: Vec<&str> = FRAGMENTS.split(' ').collect();
    let stretch = |random: &mut fastrand::Rng, length: usize| {
        let start = random.usize(..=length);
        let longest = if random.bool() { 1 } else { 20 };
        start..length.min(start + random.usize(..=longest))
    };
    for _ in 0..random.usize(1..=3) {
        let replacement = match random.u8(..4) {
            0 => Vec::new(),
            1 => vec![fragments[random.usize(..fragments.len())], " "],
            2 => donor[stretch(random, donor.len())].to_vec(),
            _ => text[stretch(random, text.len())].repeat(random.usize(1..3)),
        };
        text.splice(stretch(random, text.len()), replacement);
    }
    text.concat()
}

/// Words, and single other characters.
fn pieces(mut text: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    while let Some(first) = text.chars().next() {
        let word = text.find(|c: char| !c.is_alphanumeric()).unwrap_or(text.len());
        let (piece, rest) = text.split_at(word.max(first.len_utf8()));
        pieces.push(piece);
        text = rest;
    }
    pieces
}
