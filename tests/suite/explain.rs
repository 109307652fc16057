//! What `obspure explain` prints, and what the existential method reports.

use crate::support::{Folder, IMPURE, PURE, Run, each, obspure, repository};

const LAST: &str = "int value := -1; int key := 0;
int f(int n) {
  if (n < 1) { r := 1; } else if (value != -1 && n == key) { r := value; } else {
    value := n + f(n - 1); key := n; r := value;
  }
  return r;
}";

#[test]
fn a_small_procedure_is_shown_path_by_path() {
    let folder = Folder::with(&[("a.op", LAST)]);
    let run = folder.run("explain a.op --invariant 'value == -1 || value == f(key)'");
    run.says(0, "the one supplied in --invariant.\ninv = value == -1 || value == f(key)\ninit = value == -1 && key == 0\n");
    run.says(
        0,
        "pre_cs1 = inv && n >= 1 && !(value != -1 && n == key)  // before the call on line 4
post_cs1 = (exists value, key :: pre_cs1) && inv && f_1 == f(n - 1)
path1 = inv && n < 1 && r == 1
path2 = inv && n >= 1 && value != -1 && n == key && r == value
path3 = (exists value, key :: post_cs1) && value == n + f_1 && key == n && r == value
post = path1 || path2 || path3
vc = (pre_cs1 ==> inv)  // at the call on line 4
  && (post ==> inv)  // at the exit
  && (init ==> inv)  // in the initial state
",
    );
    run.says(0, "EA = forall x̄ :: vc && (post ==> r == f(n))\n");
    run.says(0, "IW = !vc || (post_α && post_β && n_α == n_β && r_α != r_β)\n");
}

#[test]
fn it_says_where_the_invariant_comes_from() {
    let folder = Folder::with(&[("pure.op", PURE), ("impure.op", IMPURE)]);
    folder.run("explain pure.op").says(0, "inferred, since none is supplied.\ninv = forall n :: ");
    folder.run("explain impure.op").says(0, "none was found that proves it pure.\ninv = true\n");
    folder.run("explain pure.op --solver ./nothing").says(0, "none can be inferred");
}

#[test]
fn a_procedure_with_a_loop_has_every_conjunct_of_vc() {
    let library = "int g := 0; invariant g == 0;
        int f(int n) { if (n <= 0) { return g; } s := f(n - 1); while (s < n) { s := s + 1; } g := 0; return s; }";
    let run = Folder::with(&[("a.op", library)]).run("explain a.op");
    for place in ["at the call on line 2", "at the exit", "in the initial state"] {
        run.says(0, &format!(")  // {place}\n"));
    }
    run.says(0, "EA = forall x̄ :: vc && (post ==> result == f(n))");
}

#[test]
fn the_existential_method_proves_the_examples_and_shows_how() {
    let check = |name: &str, format: &str| -> Run {
        let file = format!("examples/{name}.op");
        obspure(repository(), ["check", &file, "--method=existential", "--no-infer", format])
    };
    for name in ["factorial_one", "factorial_table", "factorial_last"] {
        check(name, "--format=text").says(0, "\n  rank: n\n");
    }
    let definition = "fibonacci(n) = if n < 2 then n else fibonacci(n - 1) + fibonacci(n - 2)";
    check("fibonacci", "--format=text").says(0, &format!("function: {definition}\n"));
    let result = &check("matrix_chain", "--format=json").json()["results"][0];
    assert_eq!(result["verdict"], "pure");
    assert!(each(&result["computes"], "rank").iter().all(|rank| rank.contains("last - first")));
    assert_eq!(each(&result["computes"], "definition").len(), 2);
}
