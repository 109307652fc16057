//! Code as text, for debugging.

use std::fmt::Write;

use super::{Code, OpId, Step};

impl Code {
    /// `remark` gives what to say beside an operation.
    pub fn print(&self, remark: &dyn Fn(OpId) -> String) -> String {
        let mut text = String::new();
        self.print_steps(&self.body, 1, remark, &mut text);
        text
    }

    fn print_steps(
        &self,
        steps: &[Step],
        depth: usize,
        remark: &dyn Fn(OpId) -> String,
        text: &mut String,
    ) {
        for step in steps {
            let parts: Vec<(String, &[Step])> = match step {
                Step::Op(id) => {
                    let args: Vec<String> =
                        self[*id].args.iter().map(|it| format!(" %{}", it.0)).collect();
                    let (kind, args) = (&self[*id].kind, args.concat());
                    vec![(format!("%{} = {kind:?}{args}{}", id.0, remark(*id)), &[])]
                }
                Step::If { test, then, otherwise } => {
                    vec![(format!("if %{}", test.0), then), ("else".into(), otherwise)]
                }
                Step::Loop { body, otherwise, .. } => {
                    vec![("loop".into(), body), ("when exhausted".into(), otherwise)]
                }
                Step::Exhausted => vec![("exhausted".into(), &[])],
                Step::Break => vec![("break".into(), &[])],
                Step::Continue => vec![("continue".into(), &[])],
                Step::Block(body) => vec![("block".into(), body)],
                Step::Leave => vec![("leave the block".into(), &[])],
                Step::Return(value) => vec![(format!("return %{}", value.0), &[])],
                Step::Raise(error) => vec![(format!("raise %{}", error.0), &[])],
                Step::Try { body, caught, handler, otherwise } => vec![
                    ("try".into(), body),
                    (format!("except %{}", caught.0), handler),
                    ("else".into(), otherwise),
                ],
                Step::Finally { body, cleanup } => {
                    vec![("try".into(), body), ("finally".into(), cleanup)]
                }
            };
            for (position, (heading, inner)) in parts.into_iter().enumerate() {
                if position == 0 || !inner.is_empty() {
                    let _ = writeln!(text, "{:indent$}{heading}", "", indent = 2 * depth);
                    self.print_steps(inner, depth + 1, remark, text);
                }
            }
        }
    }
}
