//! Generates libraries of random statements.

use fastrand::Rng;

/// Plausible invariants, most of them false of any one library.
const INVARIANTS: [&str; 7] = [
    "g == 0",
    "g == 0 && h == 1 && (forall k :: m[k] == 0)",
    "g == 0 && h == 1 && (forall k :: m[k] == 0)",
    "g == 0 || g == f(h)",
    "h >= 1",
    "forall k :: m[k] == 0",
    "forall k :: m[k] == 0 || m[k] == f(k)",
];

struct Writer<'r> {
    random: &'r mut Rng,
    /// What expressions may read, and statements call.
    names: Vec<&'static str>,
    callees: &'static [&'static str],
    /// The state that results depend on.
    state: [&'static str; 2],
    loops: usize,
}

pub fn library(random: &mut Rng) -> String {
    let mut text = "int g := 0;\nint h := 1;\nint m[] := 0;\ninput int rate := 2;\n".to_owned();
    if random.bool() {
        text += &format!("invariant {};\n", pick(random, &INVARIANTS));
    }
    let state = [(); 2].map(|()| pick(random, &["g", "g", "h", "m[n]", "m[n % 2]", "m[0]"]));
    let mut procedure = |header: &str, callees, length| {
        let mut writer =
            Writer { random, names: vec!["n", "n", "x", "y", "rate"], callees, state, loops: 0 };
        writer.names.extend(&state);
        let body = format!(
            "x := {};\n{}",
            pick(writer.random, &[state[0], state[1], "0"]),
            writer.block(length, 1)
        );
        let result =
            format!("{} + {}", pick(writer.random, &["x", "y", "n"]), pick(writer.random, &state));
        let (base, end) = if header.starts_with("void") {
            ("", String::new())
        } else {
            ("if (n <= 0) { return 1; }", format!("return {result};"))
        };
        format!("{header}(int n) {{\n{base} y := 0;\n{body}{end}\n}}\n")
    };
    text += &procedure("private int helper", &["f", "helper"], 2);
    text += &procedure("int f", &["f", "f", "helper"], 3);
    let other = procedure("void other", &["f"], 2);
    text + pick(random, &["", "", &other, "void setRate(int n) { rate := n; }\n"])
}

impl Writer<'_> {
    fn block(&mut self, most: usize, depth: usize) -> String {
        (0..self.random.usize(1..=most)).map(|_| self.statement(depth) + "\n").collect()
    }

    fn statement(&mut self, depth: usize) -> String {
        let target = pick(self.random, &["x", "y", "g", "h", "m[n]", self.state[0], self.state[1]]);
        match self.random.u8(..if depth == 0 { 7 } else { 10 }) {
            4 => {
                let (state, argument) =
                    (pick(self.random, &self.state), pick(self.random, &["n - 1", "0"]));
                format!("y := {}({argument}); {state} := {state} + y;", self.callees[0])
            }
            0..4 => format!("{target} := {};", self.expression(2)),
            5..7 => format!(
                "{target} := {}({});",
                pick(self.random, self.callees),
                pick(self.random, &["n - 1", "n - 2", "0", "n - 1", "n - 2", "0", "n"])
            ),
            7..9 => {
                let (left, right) = (self.expression(1), self.expression(0));
                let sign = pick(self.random, &["==", "!=", "<"]);
                let otherwise =
                    if self.random.bool() { self.block(1, depth - 1) } else { String::new() };
                format!(
                    "if ({left} {sign} {right}) {{\n{}}} else {{\n{otherwise}}}",
                    self.block(2, depth - 1)
                )
            }
            _ => {
                self.loops += 1;
                let (i, limit) =
                    (format!("i{}", self.loops), pick(self.random, &["n", "2", "h % 3"]));
                format!(
                    "{i} := 0; while ({i} < {limit}) {{\n{}{i} := {i} + 1;\n}}",
                    self.block(2, depth - 1)
                )
            }
        }
    }

    fn expression(&mut self, depth: usize) -> String {
        expression(self.random, &self.names, depth)
    }
}

pub fn expression(random: &mut Rng, names: &[&str], depth: usize) -> String {
    match random.u8(..if depth == 0 { 4 } else { 9 }) {
        0..3 => pick(random, names).to_owned(),
        3 => random.u8(..4).to_string(),
        4 => format!("( {} % {} )", expression(random, names, depth - 1), random.u8(2..5)),
        _ => {
            let (left, right) =
                (expression(random, names, depth - 1), expression(random, names, depth - 1));
            format!("( {left} {} {right} )", pick(random, &["+", "+", "-", "*"]))
        }
    }
}

pub fn pick<T: Clone>(random: &mut Rng, options: &[T]) -> T {
    options[random.usize(..options.len())].clone()
}
