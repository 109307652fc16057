//! Finds the write that makes two histories differ, and names the kind of fault.

use super::replay::Run;
use super::{Pair, Refuter};
use crate::interpret::{Access, Step};
use crate::ir::{Expr, Value, Var};
use crate::verdict::Reason;

/// How many other values of a parameter are tried to see whether the key depends on it.
const KEY_TRIALS: usize = 4;

/// A cell that the last call of one history reads, and that holds something else in the other.
struct Culprit<'r> {
    side: usize,
    /// The position of the call that wrote it.
    step: usize,
    write: &'r Access,
}

impl Refuter<'_> {
    pub(super) fn blame(&self, pair: &Pair, runs: &[Run; 2]) -> Reason {
        let program = &self.library.program;
        let name = &program[self.target].name;
        let Some(Culprit { side, step, write }) = self.culprit(runs) else {
            let choices =
                runs.iter().filter_map(|run| run.logs.last()).flat_map(|log| &log.choices);
            let chosen = choices
                .clone()
                .find(|(var, value, _)| *value != Value::zero(var.ty()))
                .or(choices.clone().next());
            let span = chosen.map_or(&program[self.target].span, |(_, _, span)| span);
            return Reason::new(
                "nondeterministic",
                format!("the result of `{name}` depends on a free choice"),
                span,
            );
        };
        let history = &pair.histories[side];
        let (writer, cell) = (&history[step].call, show_cell(write));
        let reason = |code, message: String, help: &str| {
            Reason::new(code, message, &write.span).with_help(help)
        };

        let mut later = runs[side].logs[step + 1..].iter().flat_map(|log| &log.accesses);
        if let Some(change) = later
            .find(|access| access.is_write && self.settings.iter().any(|s| s.var == access.global))
        {
            let setting = self
                .settings
                .iter()
                .filter(|s| s.var == change.global)
                .find_map(|s| s.setting.as_ref());
            let setting = setting.map_or(change.global.name(), |setting| &setting.name);
            let message = format!(
                "`{cell}` is still used after `{setting}` changes on line {}",
                change.span.line()
            );
            return reason(
                "stale-after-setter",
                message,
                "clear the cache where the setting changes, or add the setting to the key",
            );
        }
        if !write.active.contains(&self.target) {
            let message = format!(
                "`{}` writes `{cell}`, which changes what `{name}` returns",
                program[writer.procedure].name
            );
            return reason(
                "other-procedure-writes",
                message,
                &format!("let it store only what `{name}` would compute"),
            );
        }
        if let Some(read) = stale_initial_value(&runs[1 - side], &runs[side]) {
            let message = format!(
                "a first call takes the initial value of `{}` for a cached one",
                show_cell(read)
            );
            return Reason::new("initial-value-used", message, &read.span)
                .with_help("keep a flag that says whether the cache is filled");
        }
        let last = &history[history.len() - 1].call;
        if writer.procedure != self.target || writer.args == last.args {
            let message = format!("the result depends on `{cell}`, which an earlier call changed");
            return reason(
                "depends-on-history",
                message,
                "a hit must return exactly what a miss computes",
            );
        }
        let differing =
            (0..last.args.len()).filter(|&index| writer.args[index] != last.args[index]);
        let omitted = differing.filter(|&index| !self.is_in_key(pair, history, index));
        let omitted: Vec<String> = omitted
            .map(|index| format!("`{}`", program[self.target].parameters[index].name()))
            .collect();
        if omitted.is_empty() {
            let message = format!(
                "a call with other arguments wrote `{cell}`, and the key does not tell the two apart"
            );
            return reason(
                "key-loses-information",
                message,
                "store the arguments themselves with the entry, and compare them",
            );
        }
        let message = format!("the result depends on {}, the key does not", omitted.join(" and "));
        reason("key-omits-argument", message, "add it to the key")
    }

    pub(super) fn blamed_global(&self, runs: &[Run; 2]) -> Option<Var> {
        self.culprit(runs).map(|culprit| culprit.write.global.clone())
    }

    /// The last such cell to be read is likeliest to be the cached value, and not its flag or tag.
    fn culprit<'r>(&self, runs: &'r [Run; 2]) -> Option<Culprit<'r>> {
        let influences = self.library.influences(self.target);
        let matters = |read: &&Access| {
            !read.is_write
                && self
                    .library
                    .global_index(&read.global)
                    .is_some_and(|index| influences.contains(index))
        };
        [1, 0].into_iter().find_map(|side| {
            let accesses = &runs[side].logs.last()?.accesses;
            let mut first_reads = first_accesses(accesses).into_iter().rev().filter(matters);
            first_reads.find_map(|read| {
                let (step, write) = last_write(&runs[side], read)?;
                let theirs = last_write(&runs[1 - side], read);
                let is_same = theirs.is_some_and(|(_, other)| {
                    other.indexes == write.indexes && other.value == write.value
                });
                (!is_same).then_some(Culprit { side, step, write })
            })
        })
    }

    /// Whether changing this argument of the last call changes which cells it touches.
    fn is_in_key(&self, pair: &Pair, history: &[Step], index: usize) -> bool {
        let touched = |history: &[Step]| {
            let accesses = self.run(&pair.world, history, true)?.logs.pop()?.accesses;
            Some(
                accesses
                    .into_iter()
                    .map(|access| (access.global, access.indexes))
                    .collect::<Vec<_>>(),
            )
        };
        let original = touched(history);
        let values = self.pool.values(self.library.program[self.target].parameters[index].ty());
        let changes: Vec<_> = values
            .iter()
            .take(KEY_TRIALS)
            .filter_map(|value| {
                let mut changed = history.to_vec();
                changed.last_mut()?.call.args[index] = value.clone();
                touched(&changed)
            })
            .collect();
        // A base case that never looks at the cache says nothing about the key.
        changes.into_iter().any(|cells| !cells.is_empty() && Some(cells) != original)
    }
}

/// The first access to each cell.
fn first_accesses(accesses: &[Access]) -> Vec<&Access> {
    let mut seen = rustc_hash::FxHashSet::default();
    accesses.iter().filter(|access| seen.insert((&access.global, &access.indexes))).collect()
}

fn overlap(a: &Access, b: &Access) -> bool {
    a.global == b.global && a.indexes.iter().zip(&b.indexes).all(|(a, b)| a == b)
}

/// The latest write to the cell before the last call, with the position of its call.
fn last_write<'r>(run: &'r Run, cell: &Access) -> Option<(usize, &'r Access)> {
    let earlier = run.logs[..run.logs.len() - 1].iter().enumerate().rev();
    let mut accesses =
        earlier.flat_map(|(step, log)| log.accesses.iter().rev().map(move |access| (step, access)));
    accesses.find(|(_, access)| access.is_write && overlap(access, cell))
}

/// A cell that the last call of `hit` reads as it began, while that of `miss` computes it.
fn stale_initial_value<'r>(hit: &'r Run, miss: &Run) -> Option<&'r Access> {
    let (hits, misses) = (&hit.logs.last()?.accesses, &miss.logs.last()?.accesses);
    let writes = |accesses: &[Access], cell: &Access| {
        accesses.iter().any(|other| other.is_write && overlap(other, cell))
    };
    let is_stale = |read: &&Access| {
        last_write(hit, read).is_none() && !writes(hits, read) && writes(misses, read)
    };
    first_accesses(hits).into_iter().rev().find(is_stale)
}

fn show_cell(access: &Access) -> String {
    let typed = access.indexes.iter().zip(access.global.ty().indexes());
    access
        .global
        .expr()
        .cell(&typed.map(|(index, ty)| Expr::constant(index.clone(), &ty)).collect::<Vec<_>>())
        .to_string()
}
