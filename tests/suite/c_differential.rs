//! Generates C caches, about half of them with a fault, and compares each verdict with what the
//! compiled code does. `OBSPURE_C_CASES=N` and `OBSPURE_SEED=S` give a longer or another run,
//! and `OBSPURE_C_SECONDS` sets the time for each cache.

use std::collections::BTreeMap;
use std::process::Command;

use fastrand::Rng;
use serde_json::Value;

use crate::support::{Folder, Run};

const PER_FILE: usize = 12;
const KEY_TYPES: [&str; 6] = ["int", "unsigned", "short", "unsigned char", "long", "double"];
const VALUE_TYPES: [&str; 4] = ["unsigned", "int", "unsigned long", "long"];

/// Runs `f` after each pair of earlier calls and each setting, and after a long walk. It prints the
/// name of a function whose outcome is ever other than in a fresh process with the same setting.
const EXPLORER: &str = r#"
#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>
static const double A[] = {0, 1, 2, 5, 9, 17, 257, 65537, -1, -0.0, 1.5};
enum { CALLS = 2 * sizeof A / sizeof *A };
static void explore(const char *name, long (*f)(double, unsigned), void (*set)(unsigned)) {
    long *fresh = mmap(0, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    for (int i = 0; i < 2 * CALLS; i++, wait(0))
        if (!fork()) { if (i >= CALLS) set(5); fresh[i] = f(A[i % CALLS / 2], i % 2); _exit(0); }
    for (unsigned seed = 0; seed < 3 * CALLS; seed++) {
        int status;
        if (!fork()) {
            for (unsigned step = 0, setting = 0, next = seed, i = seed % CALLS; step < 200; step++) {
                if (f(A[i / 2], i % 2) != fresh[setting * CALLS + i]) _exit(1);
                next = next * 1103515245 + 12345;
                if ((next >> 8) % 16 == 0) set((setting ^= 1) ? 5 : 3);
                if ((next >> 12) % 4) i = (next >> 16) % CALLS;
            }
            _exit(0);
        }
        wait(&status);
        if (status) { printf("%s %d\n", name, status); fflush(stdout); return; }
    }
}
"#;

#[test]
fn verdicts_agree_with_compiled_code() {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (count, seed) = (setting("OBSPURE_C_CASES", PER_FILE as u64), setting("OBSPURE_SEED", 1));
    let seconds = setting("OBSPURE_C_SECONDS", 8);
    let mut tally: BTreeMap<(String, bool), usize> = BTreeMap::new();
    for file in 0..count.div_ceil(PER_FILE as u64) {
        let mut random = Rng::with_seed(seed * 1_000_000 + file);
        let caches: Vec<(String, &str)> =
            (0..PER_FILE).map(|index| cache(index, &mut random)).collect();
        let source: String = caches.iter().map(|(text, _)| text.as_str()).collect();
        let source =
            format!("#include <math.h>\n#include <stdlib.h>\n#include <string.h>\n{source}");
        let folder = Folder::with(&[("caches.c", &source)]);
        let disagreeing = explore(&folder, &caches);
        let names: String = (0..PER_FILE).map(|index| format!(" --function f{index}")).collect();
        let report = folder.check(&format!("caches.c --timeout {seconds}{names}"));
        let results = report["results"].as_array().unwrap();
        assert_eq!(results.len(), PER_FILE, "{}", report["errors"]);
        for result in results {
            let (name, verdict) =
                (result["function"].as_str().unwrap(), result["verdict"].as_str().unwrap());
            let disagrees = disagreeing.lines().any(|line| line.split(' ').next() == Some(name));
            let text = &caches[name[1..].parse::<usize>().unwrap()].0;
            assert!(!(disagrees && verdict.starts_with("pure")), "wrongly proved:\n{text}");
            assert_ne!(result["reason"]["code"], "internal-error", "{result}\n{text}");
            if verdict == "impure" {
                let [a, b] = replay(&folder, &result["witness"]);
                assert_ne!(a, b, "the witness does not replay: {result}\n{text}");
            }
            *tally.entry((verdict.to_owned(), disagrees)).or_default() += 1;
        }
    }
    println!("(verdict, whether compiled histories disagree): {tally:?}");
    let share = |wanted: &str| {
        tally
            .iter()
            .filter(|((verdict, _), _)| verdict.starts_with(wanted))
            .map(|(_, n)| *n as u64)
            .sum::<u64>()
            * 100
            / count
    };
    assert!(share("pure") >= 20 && share("impure") >= 20, "too few are decided: {tally:?}");
}

/// The text of `f{index}` and `set{index}`, and the type of its first parameter.
fn cache(index: usize, random: &mut Rng) -> (String, &'static str) {
    let fault = if random.bool() { random.usize(..8) } else { usize::MAX };
    let mut pick = |choices: &[&'static str]| random.choice(choices).copied().unwrap();
    let unless = |number, right, wrong| if fault == number { wrong } else { right };
    let (key, value) = (pick(&KEY_TYPES), pick(&VALUE_TYPES));
    let stored_key = unless(0, key, pick(&["char", "float", "short"]));
    let stored_value = unless(1, value, pick(&["unsigned char", "short"]));
    let whole = if key == "double" {
        "(signbit(a) ? 7u : a < 1e6 ? (unsigned)(a * 2) : 0)"
    } else {
        "(unsigned)a"
    };
    let compute = pick(&[
        "r = WHOLE * 300u + b + rate@;",
        "for (unsigned n = WHOLE; n; n >>= 1) r += n % 10 * rate@ + b;",
        "switch (WHOLE % 3) { case 0: r = 1000; case 1: r += b; break; default: r = rate@; }",
        "union { unsigned word; unsigned char byte[4]; } u = {WHOLE}; r = u.byte[b & 3] * 9u + u.byte[0];",
        "unsigned n = WHOLE & 63; again: if (n) { r += n-- ^ b; goto again; }",
    ]);
    let same_a = if key == "double" && stored_key == key {
        unless(2, "!memcmp(&e->a, &a, sizeof a)", "e->a == a")
    } else {
        "e->a == a"
    };
    let (same_b, used) = (unless(3, " && e->b == b", ""), unless(4, "e->used && ", ""));
    let hit = format!("{used}{same_a}{same_b}");
    let (storage, find) = match random.usize(..8) {
        0 => ("slots@[1]", "struct entry@ *e = slots@;".to_owned()),
        1 => ("slots@[8]", "struct entry@ *e = &slots@[WHOLE & 7];".to_owned()),
        2 => ("slots@[2]", "struct entry@ *e = b & 1 ? slots@ + 1 : slots@;".to_owned()),
        3 => ("*slots@", "if (!slots@) slots@ = calloc(8, sizeof *slots@);\nstruct entry@ *e = slots@ + WHOLE % 8;".to_owned()),
                4 => ("slots@[4]", format!("struct entry@ *e = slots@ + WHOLE % 4;\nfor (int tries = 0; tries < 5 && e->used && !({hit}); tries++) e = slots@ + ((e - slots@ + 1) & 3);")),
        5 => ("*slots@", format!("struct entry@ *e = slots@;\nwhile (e && !({hit})) e = e->next;\nif (!e) {{ e = calloc(1, sizeof *e); e->next = slots@; slots@ = e; }}")),
        6 => ("*slots@", "static unsigned long room;\nunsigned long end = WHOLE % 8 + 1;\nif (!slots@) room = 0;\nif (end > room) { slots@ = realloc(slots@, end * sizeof *slots@); memset(slots@ + room, 0, (end - room) * sizeof *slots@); room = end; }\nstruct entry@ *e = slots@ + (end - 1);".to_owned()),
        _ => ("slots@[2]", format!("static int next;\nstruct entry@ *e = slots@;\nif (!({hit})) e++;\nif (!({hit})) e = slots@ + (next ^= 1);")),
    };
    let clear = match storage {
        "*slots@" => unless(5, "free(slots@); slots@ = NULL;", "if (slots@) slots@->used = 0;"),
        _ => unless(5, "memset(slots@, 0, sizeof slots@);", "memset(slots@, 0, sizeof *slots@);"),
    };
    let refuse = "if (WHOLE == 9) return 1;";
    let (early, late) = if fault == 6 { ("", refuse) } else { (refuse, "") };
    let keys = random
        .choice(["e->a = a; e->b = b; e->used = 1;", "*e = (struct entry@){a, b, e->value, 1};"])
        .unwrap();
    let (result, spoil) =
        (unless(1, "e->value", "(VALUE)r"), unless(7, "", "if (WHOLE == 5) e->value = 0;"));
    let text = format!(
        "static unsigned rate@ = 3;\n\
         static struct entry@ {{ {stored_key} a; unsigned b; {stored_value} value; unsigned used : 1; struct entry@ *next; }} {storage};\n\
         void set@(unsigned rate) {{ rate@ = rate; {clear} }}\n\
         VALUE f@({key} a, unsigned b) {{\n{find}\nif ({hit}) return e->value;\n{early} {keys} {late}\n\
         unsigned r = 0;\n{compute}\ne->value = r;\nVALUE result = {result};\n{spoil}\nreturn result;\n}}\n"
    );
    (text.replace("WHOLE", whole).replace("VALUE", value).replace('@', &index.to_string()), key)
}

fn explore(folder: &Folder, caches: &[(String, &str)]) -> String {
    let (mut wrappers, mut calls) = (String::new(), String::new());
    for (index, (_, key)) in caches.iter().enumerate() {
        let argument = if *key == "double" { "a" } else { "(long)a" };
        wrappers += &format!(
            "static long call{index}(double a, unsigned b) {{ return f{index}({argument}, b); }}\n"
        );
        calls += &format!("explore(\"f{index}\", call{index}, set{index});\n");
    }
    build(folder, &format!("{EXPLORER}{wrappers}int main(void) {{\n{calls}}}"), &[]);
    run(folder, &[])
}

/// The two outcomes, from a build that stops at undefined behaviour.
fn replay(folder: &Folder, witness: &Value) -> [String; 2] {
    let [a, b] = ["a", "b"].map(|side| {
        let steps: Vec<&str> =
            witness[side].as_array().unwrap().iter().map(|step| step.as_str().unwrap()).collect();
        let (last, earlier) = steps.split_last().unwrap();
        format!("{{ {}; printf(\"%ld\", (long)({last})); }}", earlier.join("; "))
    });
    let main =
        format!("#include <stdio.h>\nint main(int count) {{ if (count == 1) {a} else {b} }}");
    build(
        folder,
        &main,
        &["-fsanitize=undefined,float-cast-overflow", "-fsanitize-undefined-trap-on-error"],
    );
    [run(folder, &[]), run(folder, &["b"])]
}

fn build(folder: &Folder, main: &str, flags: &[&str]) {
    folder.write("main.c", format!("#include \"caches.c\"\n{main}\n"));
    let mut command = Command::new("cc");
    Run::of(
        command.current_dir(folder.path()).args(flags).args(["-w", "main.c", "-lm", "-o", "main"]),
    )
    .says(0, "");
}

fn run(folder: &Folder, args: &[&str]) -> String {
    let ran = Run::of(Command::new(folder.path().join("main")).args(args));
    ran.says(0, "");
    ran.stdout
}
