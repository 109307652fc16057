//! The terms that variables hold at one point of a program.

use rustc_hash::FxHashMap;

use super::Path;
use crate::effects::Library;
use crate::ir::{Expr, Var};

/// A global with no term here has its initial value, and a local is zero.
#[derive(Clone, Default)]
pub struct State {
    pub path: Path,
    globals: FxHashMap<Var, Expr>,
    locals: FxHashMap<Var, Expr>,
}

impl State {
    pub fn read(&self, var: &Var, library: &Library) -> Expr {
        if var.is_global() {
            self.globals.get(var).cloned().unwrap_or_else(|| library.initial(var))
        } else {
            self.locals.get(var).cloned().unwrap_or_else(|| Expr::zero(var.ty()))
        }
    }

    pub fn write(&mut self, var: &Var, value: Expr) {
        let scope = if var.is_global() { &mut self.globals } else { &mut self.locals };
        scope.insert(var.clone(), value);
    }

    pub fn evaluate(&self, expr: &Expr, library: &Library) -> Expr {
        let bound: Vec<&Var> = Expr::nodes([expr]).into_iter().flat_map(Expr::binders).collect();
        expr.substitute(|var| (!bound.contains(&var)).then(|| self.read(var, library)))
    }

    pub fn evaluate_all(&self, exprs: &[Expr], library: &Library) -> Vec<Expr> {
        exprs.iter().map(|expr| self.evaluate(expr, library)).collect()
    }

    /// `formula` with this state's terms for the globals, and its other variables left alone.
    pub fn of_globals(&self, formula: &Expr, library: &Library) -> Expr {
        formula.substitute(|var| var.is_global().then(|| self.read(var, library)))
    }

    pub fn swap_locals(&mut self, frame: FxHashMap<Var, Expr>) -> FxHashMap<Var, Expr> {
        std::mem::replace(&mut self.locals, frame)
    }

    /// This state on the path where `condition` holds, unless there plainly is none.
    pub fn given(mut self, condition: &Expr) -> Option<State> {
        self.path = self.path.and(condition);
        (!self.path.formula().is_false()).then_some(self)
    }

    /// Applies `change` to each term that is not the one it is in `before`.
    pub fn update_changed(&mut self, before: &State, mut change: impl FnMut(&Expr) -> Expr) {
        for (now, then) in
            [(&mut self.globals, &before.globals), (&mut self.locals, &before.locals)]
        {
            for (_, term) in now.iter_mut().filter(|(var, term)| then.get(var) != Some(term)) {
                *term = change(term);
            }
        }
    }

    /// The state where several paths meet. They must exclude each other, and come in source order.
    pub fn join(
        states: impl DoubleEndedIterator<Item = State>,
        library: &Library,
    ) -> Option<State> {
        states.rev().reduce(|later, earlier| earlier.merge(later, library))
    }

    fn merge(self, mut other: State, library: &Library) -> State {
        let common = self.path.common(&other.path);
        let (mine, theirs) = (self.path.since(&common), other.path.since(&common));
        let is_mine = match (mine.first(), theirs.first()) {
            (Some(fork), Some(opposite)) if *fork == opposite.not() => fork.clone(),
            _ => Expr::all(mine.clone()),
        };
        let differs = |(var, term): &(&Var, &Expr), scope: &FxHashMap<Var, Expr>| {
            scope.get(var) != Some(term)
        };
        let pairs = [(&self.globals, &other.globals), (&self.locals, &other.locals)];
        let mut changed: Vec<Var> = Vec::new();
        for (left, right) in pairs {
            changed.extend(
                left.iter().filter(|entry| differs(entry, right)).map(|(var, _)| var.clone()),
            );
            changed.extend(right.keys().filter(|var| !left.contains_key(var)).cloned());
        }
        for var in changed {
            other.write(&var, is_mine.ite(&self.read(&var, library), &other.read(&var, library)));
        }
        other.path = common.and(&Expr::all(mine).or(&Expr::all(theirs)));
        other
    }
}
