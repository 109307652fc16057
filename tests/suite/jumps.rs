//! Random Boogie bodies with `goto`, compared with a direct walk of their blocks.

use std::collections::BTreeSet;

use crate::support::Folder;

const BODIES: u64 = 300;
const ARGUMENTS: i64 = 6;
/// Each block counts a step, and jumps only forwards from this many on.
const MAX_STEPS: i64 = 25;

/// For each block, the two that it may jump to. The one past the last returns.
struct Body(Vec<[usize; 2]>);

impl Body {
    fn random(random: &mut fastrand::Rng) -> Body {
        let count = random.usize(2..9);
        let targets = |block: usize| {
            let forwards = random.usize(block + 1..=count.min(block + 2));
            [random.usize(..=count), forwards]
        };
        Body((0..count).map(targets).collect())
    }

    /// The branches are written in turn with `assume`s, with an `if`, and with a labelled `break`.
    fn text(&self) -> String {
        let mut text =
            "procedure f(n: int) returns (r: int) { var s: int; r, s := n, 0; goto B0;\n"
                .to_owned();
        for (block, [first, second]) in self.0.iter().enumerate().rev() {
            let test = format!("(s < {MAX_STEPS} && r mod 3 != 0)");
            text += &format!("B{block}: r, s := (7 * r + {block}) mod 1009, s + 1;\n");
            text += &match block % 3 {
                0 => format!(
                    "goto T{block}, E{block}; T{block}: assume {test}; goto B{first}; E{block}: assume !{test}; goto B{second};\n"
                ),
                1 => format!("if {test} {{ goto B{first}; }} goto B{second};\n"),
                _ => format!(
                    "W{block}: while (true) {{ while {test} {{ break W{block}; }} goto B{second}; }} goto B{first};\n"
                ),
            };
        }
        text + &format!("B{}: }}\n", self.0.len())
    }

    fn result(&self, n: i64) -> i64 {
        let (mut block, mut r, mut steps) = (0, n, 0);
        while let Some([first, second]) = self.0.get(block) {
            (r, steps) = ((7 * r + block as i64) % 1009, steps + 1);
            block = if steps < MAX_STEPS && r % 3 != 0 { *first } else { *second };
        }
        r
    }

    /// By the textbook's test: the graph collapses if blocks with one way in are merged into it.
    fn is_reducible(&self) -> bool {
        let mut edges = BTreeSet::new();
        let mut pending = vec![0];
        while let Some(from) = pending.pop() {
            let targets = self.0.get(from).into_iter().flatten();
            pending.extend(targets.filter(|&&to| edges.insert((from, to))));
        }
        loop {
            edges.retain(|(from, to)| from != to);
            let is_only_way_in = |edge: &&(usize, usize)| {
                edge.1 != 0 && edges.iter().all(|other| other.1 != edge.1 || other == *edge)
            };
            let Some(&(kept, merged)) = edges.iter().find(is_only_way_in) else {
                return edges.is_empty();
            };
            let rename = |block: usize| if block == merged { kept } else { block };
            edges = edges.iter().map(|&(from, to)| (rename(from), rename(to))).collect();
        }
    }
}

#[test]
fn reducible_jumps_keep_their_meaning_and_the_others_are_refused() {
    let mut refused = 0;
    for seed in 0..BODIES {
        let body = Body::random(&mut fastrand::Rng::with_seed(seed));
        let calls: Vec<String> = (0..ARGUMENTS).map(|n| format!("f({n})")).collect();
        let run = Folder::with(&[("a.bpl", &body.text())])
            .run(&format!("run a.bpl '{}'", calls.join("; ")));
        if body.is_reducible() {
            let expected: String =
                (0..ARGUMENTS).map(|n| format!("f({n}) = {}\n", body.result(n))).collect();
            assert_eq!(run.stdout, expected, "{}{run}", body.text());
        } else {
            run.says(2, "irreducible");
            refused += 1;
        }
    }
    assert!((BODIES / 10..BODIES * 2 / 3).contains(&refused), "{refused} are irreducible");
}

#[test]
fn a_long_chain_of_blocks_does_not_nest() {
    let blocks: String =
        (0..10_000).map(|n| format!("L{n}: r := r + 1; goto L{};\n", n + 1)).collect();
    let library = format!("procedure f() returns (r: int) {{ r := 0; {blocks} L10000: }}");
    Folder::with(&[("a.bpl", &library)]).run("run a.bpl 'f()'").says(0, "f() = 10000");
}
