//! Small C programs that are meant to draw a wrong proof. A heading in their lists says what is right
//! for those under it: no proof, or one that names this condition or assumption.

use rayon::prelude::*;

use crate::support::{Folder, each};

const HEADERS: &str = "errno fenv math pthread stdarg stdatomic stdint stdio stdlib string";
const CACHE: &str = "static struct c { unsigned key, value; } cache;";
const TARGET: &str = "
unsigned f(unsigned n) {
    if (cache.key != n) cache.value = n / 2, cache.key = n;
    return cache.value;
}
";

#[test]
fn a_writer_that_the_target_does_not_name_is_noticed() {
    check(include_str!("c_writers.txt"), |writer| format!("{CACHE}\n{writer}{TARGET}"));
}

#[test]
fn a_fault_is_never_proved_away() {
    check(include_str!("c_faults.txt"), str::to_owned);
}

fn check(list: &str, complete: fn(&str) -> String) {
    let headers: String = HEADERS.split(' ').map(|name| format!("#include <{name}.h>\n")).collect();
    let (mut heading, mut programs) = ("", Vec::new());
    for line in list.lines() {
        match line.chars().next() {
            None | Some('#') => {}
            Some('[') => heading = line,
            Some(_) => programs.push((heading, complete(line))),
        }
    }
    programs.into_par_iter().for_each(|(heading, program)| {
        let folder = Folder::with(&[("a.c", &format!("#define _GNU_SOURCE\n{headers}{program}"))]);
        let report = folder.check("a.c --function f --timeout 180");
        assert_eq!(report["results"].as_array().unwrap().len(), 1, "{program}\n{report}");
        let result = &report["results"][0];
        let is_proved = result["verdict"].as_str().unwrap().starts_with("pure");
        let conditions = each(&result["proved_if"], "kind");
        let is_right = match heading {
            "[pure]" => is_proved,
            "[not-proved]" => !is_proved && conditions.is_empty(),
            "[not-written]" => conditions == ["not-written"],
            "[valid-pointers]" => each(&result["assumptions"], "code").contains(&"valid-pointers"),
            _ => false,
        };
        assert!(is_right, "expected {heading} of\n{program}\n{report}");
    });
}
