use super::{Log, Machine, State, Step, World};
use crate::front::imperative::{Dialect, Overrides, lower, parse_history};
use crate::source::Source;

/// A copy of the call stack in each access would take memory quadratic in the depth.
#[test]
fn a_log_lists_each_active_procedure_once() {
    const DEPTH: usize = 20;
    let text = "int calls := 0;
        private void count() { calls := 1; }
        private int down(int n) { if (n == 0) { return 0; } count(); r := f(n - 1); calls := 2; return r; }
        int f(int n) { r := down(n); calls := 3; return r; }";
    let source = Source::new("deep.op", text);
    let library = lower(&source, Dialect::Core, &Overrides::default()).unwrap().library;
    let history = Source::new("history", format!("f({DEPTH})"));
    let call = parse_history(&library.program, &history.whole()).unwrap().remove(0);

    let (world, mut state) = (World::default(), State::default());
    let mut machine = Machine::new(&library, &world, &mut state, u64::MAX);
    machine.log = Some(Log::default());
    machine.run(&Step::new(call)).unwrap();

    let accesses = machine.log.unwrap().accesses.into_iter();
    let active: Vec<Vec<&str>> = accesses
        .map(|access| access.active.iter().map(|&id| &*library.program[id].name).collect())
        .collect();
    let going_down = vec![vec!["f", "down", "count"]; DEPTH];
    let coming_back = vec![vec!["f", "down"]; 2 * DEPTH];
    assert_eq!(active, [going_down, coming_back, vec![vec!["f"]]].concat());
}
