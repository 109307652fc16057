//! Control flow: branches, jumps, and the merging of states where they meet.
//!
//! Every IR variable is assigned at one place, or is merged here. A jump leaves a hole in the
//! code, which is filled with the assignments to merged variables once all the jumps are known.

use std::collections::BTreeSet;

use super::shape::{Kind, Shape};
use super::state::{Content, Entry, Key, Owner, Place, State, Val};
use super::world::{ELEMENTS, EntryId};
use super::{Flow, Lowering, Mode};
use crate::front::python::term::{self, Carrier, Form};
use crate::ir::{Expr, Label, Stmt, StmtKind, Type, Var};

/// A point that jumps lead to.
pub struct Junction {
    label: Label,
    pub exits: Vec<Exit>,
    /// If not, nothing but the value is used from here on.
    keeps_state: bool,
}

pub struct Exit {
    state: State,
    value: Val,
    hole: Label,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leaving {
    Raise,
    Return,
    Break,
    Continue,
    Normally,
}

/// For each way of leaving but the normal one, an index into the open junctions.
pub type Jumps = [Option<usize>; 4];

/// The ways in which a region of code was left, and the variable that says which it was.
pub struct Departures {
    pub label: Label,
    way: Var,
    all: Vec<(Leaving, State, Val)>,
}

impl Lowering<'_> {
    pub fn emit(&mut self, kind: StmtKind) {
        if self.now.mode != Mode::Import {
            self.now.code.push(Stmt { kind, span: self.span() });
        }
    }

    pub fn emit_assign(&mut self, target: &Var, value: Expr) {
        self.emit(StmtKind::Assign { target: target.clone(), indexes: Vec::new(), value });
    }

    /// A variable with the present value of `value`.
    pub fn temporary(&mut self, name: &str, value: Expr) -> Expr {
        if value.args().is_empty() && !value.as_var().is_some_and(Var::is_global) {
            return value;
        }
        let var = Var::local(name, value.ty().clone());
        self.emit_assign(&var, value);
        var.expr()
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels)
    }

    pub fn capture<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> (Vec<Stmt>, T) {
        let outer = std::mem::take(&mut self.now.code);
        let result = body(self);
        (std::mem::replace(&mut self.now.code, outer), result)
    }

    pub fn branch(
        &mut self,
        condition: &Expr,
        then: impl FnOnce(&mut Self) -> Flow,
        otherwise: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        if condition.is_true() {
            return then(self);
        } else if condition.is_false() {
            return otherwise(self);
        }
        let before = self.now.state.clone();
        let (then, first) = self.capture(|this| then(this).map(|value| this.exit(value)));
        self.now.state = before;
        let (otherwise, second) =
            self.capture(|this| otherwise(this).map(|value| this.exit(value)));
        self.emit(StmtKind::If { condition: condition.clone(), then, otherwise });
        self.merge(first.into_iter().chain(second).collect())
    }

    /// Runs `body`, which may jump to its own end.
    pub fn junction(&mut self, body: impl FnOnce(&mut Self, usize) -> Flow) -> Flow {
        let (label, index) = (self.label(), self.now.junctions.len());
        self.now.junctions.push(Junction { label, exits: Vec::new(), keeps_state: true });
        let (code, last) = self.capture(|this| body(this, index).map(|value| this.exit(value)));
        let mut exits = self.now.junctions.pop()?.exits;
        if exits.is_empty() {
            self.now.code.extend(code);
        } else {
            self.emit(StmtKind::Block { label, body: code });
        }
        exits.extend(last);
        self.merge(exits)
    }

    /// Like `junction`, with one way of leaving led to the end of `body`.
    pub fn catching(&mut self, leaving: Leaving, body: impl FnOnce(&mut Self) -> Flow) -> Flow {
        self.junction(|this, end| {
            let outer = this.now.jumps[leaving as usize].replace(end);
            let result = body(this);
            this.now.jumps[leaving as usize] = outer;
            result
        })
    }

    pub fn jump(&mut self, junction: usize, value: Val) -> Flow {
        if !self.now.junctions[junction].keeps_state {
            self.now.state = State::default();
        }
        let exit = self.exit(value);
        self.emit(StmtKind::Break(self.now.junctions[junction].label));
        self.now.junctions[junction].exits.push(exit);
        None
    }

    pub fn leave(&mut self, leaving: Leaving, value: Val) -> Flow {
        if leaving == Leaving::Normally {
            return Some(value);
        } else if let Some(junction) = self.now.jumps[leaving as usize] {
            return self.jump(junction, value);
        }
        // Only an exception gets here from valid code.
        self.now.effects.raised = self.now.effects.raised.join(&value.shape);
        let error = if self.now.is_outermost { term::nth(&value.term, 0) } else { value.term };
        self.emit_assign(&self.now.error.clone(), error);
        self.emit(StmtKind::Return);
        if self.now.mode == Mode::Import && !self.now.state.variables.is_empty() {
            self.now.abandoned = std::mem::take(&mut self.now.state);
        }
        None
    }

    /// Raises `error` under `condition`, and goes on otherwise.
    pub fn raise_if(
        &mut self,
        condition: &Expr,
        error: impl FnOnce(&mut Self) -> Val,
    ) -> Option<()> {
        if condition.is_false() {
            return Some(());
        }
        let handler = self.now.jumps[Leaving::Raise as usize];
        let is_needed = handler.is_some_and(|handler| self.now.junctions[handler].keeps_state);
        let state = match is_needed || condition.is_true() {
            true => {
                self.spend(self.now.state.entries.len() / 32);
                self.now.state.clone()
            }
            false => std::mem::take(&mut self.now.state),
        };
        let (then, _) = self.capture(|this| {
            let error = error(this);
            this.leave(Leaving::Raise, error)
        });
        self.now.state = state;
        if condition.is_true() {
            self.now.code.extend(then);
            return None;
        }
        self.emit(StmtKind::If { condition: condition.clone(), then, otherwise: Vec::new() });
        Some(())
    }

    /// Runs `body` as a block that no jump leaves. `resume` must follow.
    pub fn intercept(
        &mut self,
        needs_state: bool,
        body: impl FnOnce(&mut Self) -> Flow,
    ) -> Departures {
        let handler = self.now.jumps[Leaving::Raise as usize];
        let needs_state = needs_state || handler.is_some_and(|h| self.now.junctions[h].keeps_state);
        let way = Var::local("way", Type::Int);
        let mut departures = Departures { label: self.label(), way, all: Vec::new() };
        let (code, _) = self.capture(|this| {
            this.depart(&mut departures, Leaving::Raise, |this, departures| {
                let last = this.now.junctions.len() - 1;
                this.now.junctions[last].keeps_state = needs_state;
                this.depart(departures, Leaving::Return, |this, departures| {
                    this.depart(departures, Leaving::Break, |this, departures| {
                        this.depart(departures, Leaving::Continue, |this, departures| {
                            let value = body(this);
                            this.record(departures, Leaving::Normally, value);
                        });
                    });
                });
            });
        });
        self.emit(StmtKind::Block { label: departures.label, body: code });
        departures
    }

    /// Goes on from each departure.
    pub fn resume(
        &mut self,
        mut departures: Departures,
        next: &impl Fn(&mut Self, Leaving, Val) -> Flow,
    ) -> Flow {
        let (leaving, state, value) = departures.all.pop()?;
        let taken = departures.way.expr().equals(&Expr::int(leaving as usize));
        let taken = taken.or(&Expr::bool(departures.all.is_empty()));
        self.now.state = State::default();
        let go_on = |this: &mut Self| {
            this.now.state = state;
            next(this, leaving, value)
        };
        self.branch(&taken, go_on, |this| this.resume(departures, next))
    }

    fn depart(
        &mut self,
        departures: &mut Departures,
        leaving: Leaving,
        body: impl FnOnce(&mut Self, &mut Departures),
    ) {
        let value = self.catching(leaving, |this| {
            body(this, departures);
            None
        });
        self.record(departures, leaving, value);
    }

    fn record(&mut self, departures: &mut Departures, leaving: Leaving, value: Flow) {
        if let Some(value) = value {
            self.emit_assign(&departures.way, Expr::int(leaving as usize));
            self.emit(StmtKind::Break(departures.label));
            departures.all.push((leaving, std::mem::take(&mut self.now.state), value));
        }
    }

    fn exit(&mut self, value: Val) -> Exit {
        let hole = self.label();
        self.emit(StmtKind::Block { label: hole, body: Vec::new() });
        Exit { state: std::mem::take(&mut self.now.state), value, hole }
    }

    fn merge(&mut self, mut exits: Vec<Exit>) -> Flow {
        if exits.len() <= 1 {
            let exit = exits.pop()?;
            self.now.state = exit.state;
            return Some(exit.value);
        }
        let all: Vec<&Exit> = exits.iter().collect();
        let states = || exits.iter().map(|exit| &exit.state);
        self.spend(states().map(|state| state.entries.len() + 8).sum::<usize>() / 16);
        self.now.state = State {
            variables: exits[0].state.variables.clone(),
            published: states().flat_map(|state| &state.published).copied().collect(),
            doubt: states().find_map(|state| state.doubt),
            ..State::default()
        };
        for id in states().flat_map(|state| state.entries.keys()).collect::<BTreeSet<_>>() {
            self.merge_entry(*id, &all);
        }
        let first_merged = EntryId(self.entries);
        let unbound = Val::unbound();
        for key in
            states().flat_map(|state| exits[0].state.differences(state)).collect::<BTreeSet<_>>()
        {
            let has_owner = |exit: &&Exit| match key {
                Key(Owner::Entry(id), _) => exit.state.entries.contains_key(id),
                _ => true,
            };
            let vals = exits.iter().filter(has_owner);
            let vals = vals.map(|exit| (exit, exit.state.variables.get(key).unwrap_or(&unbound)));
            let merged = self.merge_vals(key.1, &vals.collect::<Vec<_>>());
            self.now.state.variables.insert(key.clone(), merged);
        }
        let values: Vec<_> = exits.iter().map(|exit| (exit, &exit.value)).collect();
        let value = self.merge_vals("value", &values);
        let chose_object = self.now.state.entries.range(first_merged..).next().is_some();
        if chose_object || states().any(|state| state.aliasing.is_some()) {
            let tokens = exits.iter().enumerate().map(|(index, exit)| match chose_object {
                true => {
                    (exit, Form::Cons.of([Form::Int.of([Expr::int(index)]), exit.state.aliasing()]))
                }
                false => (exit, exit.state.aliasing()),
            });
            self.now.state.aliasing = Some(self.phi("aliasing", Carrier::Any, tokens.collect()));
        }
        Some(value)
    }

    fn merge_entry(&mut self, id: EntryId, exits: &[&Exit]) {
        let versions: Vec<(&Exit, &Entry)> =
            exits.iter().filter_map(|&exit| Some((exit, exit.state.entries.get(&id)?))).collect();
        let mut merged = versions[0].1.clone();
        if versions.iter().all(|(_, entry)| **entry == merged) {
            self.now.state.entries.insert(id, merged);
            return;
        }
        if versions.iter().any(|(_, entry)| entry.content != merged.content) {
            let terms = versions.iter().map(|&(exit, _)| Some((exit, exit.state.entry_term(id)?)));
            let terms: Option<Vec<_>> = terms.collect();
            merged.content = terms
                .map_or(Content::Stale, |all| Content::Term(self.phi("object", Carrier::Any, all)));
            if let Some(doubt) = self.now.state.doubt.filter(|_| self.now.mode.runs_once()) {
                self.grow_all(&merged.shape, ELEMENTS, &Kind::Unknown(doubt).into());
            }
        }
        merged.fresh = versions.iter().all(|(_, entry)| entry.fresh);
        merged.home = self.merge_homes(&versions);
        self.now.state.entries.insert(id, merged);
    }

    fn merge_homes(&mut self, entries: &[(&Exit, &Entry)]) -> Option<Place> {
        let homes = entries.iter().map(|&(exit, entry)| Some((exit, entry.home.as_ref()?)));
        let homes: Vec<(&Exit, &Place)> = homes.collect::<Option<_>>()?;
        let &(_, first) =
            homes.first().filter(|first| homes.iter().all(|h| h.1.slot == first.1.slot))?;
        let indexes = (0..first.indexes.len()).map(|level| {
            let indexes = homes.iter().map(|&(exit, home)| (exit, home.indexes[level].clone()));
            self.phi("key", Carrier::Any, indexes.collect())
        });
        Some(Place { slot: first.slot, indexes: indexes.collect() })
    }

    fn merge_vals(&mut self, name: &str, vals: &[(&Exit, &Val)]) -> Val {
        let Some(&(_, first)) = vals.first() else { return Val::unbound() };
        if vals.iter().all(|(_, val)| *val == first) {
            return first.clone();
        }
        let mut shape = Shape::union(vals.iter().map(|(_, val)| &val.shape));
        let is_bound = |val: &&(&Exit, &Val)| !val.1.is(&Kind::Unbound);
        if let Some(doubt) = self.now.state.doubt.filter(|_| self.now.mode.runs_once())
            && vals.iter().filter(is_bound).any(|(_, val)| val.term != first.term)
        {
            shape = shape.with(Kind::Unknown(doubt));
        }
        let objects: Vec<_> =
            vals.iter().filter(|(_, val)| !val.shape.all(Kind::is_scalar)).collect();
        let entry = objects.first().and_then(|(_, val)| val.entry);
        if objects.iter().all(|(_, val)| val.entry == entry) {
            let terms = vals.iter().map(|&(exit, val)| (exit, val.term.clone()));
            return Val { term: self.phi(name, shape.carrier(), terms.collect()), shape, entry };
        }
        let terms: Vec<_> = vals.iter().map(|&(exit, val)| (exit, exit.state.term(val))).collect();
        let is_stale = terms.iter().any(|(_, term)| term.is_none());
        let terms =
            terms.into_iter().zip(vals).map(|(t, v)| (t.0, t.1.unwrap_or(v.1.term.clone())));
        let term = self.phi(name, Carrier::Any, terms.collect());
        let entries = objects.iter().map(|&&(exit, val)| Some((exit, exit.state.entry(val)?)));
        let home = entries.collect::<Option<Vec<_>>>().and_then(|all| self.merge_homes(&all));
        let content = if is_stale { Content::Stale } else { Content::Term(term.clone()) };
        self.enter(term, Entry { content, shape, home, fresh: false })
    }

    fn phi(&mut self, name: &str, carrier: Carrier, terms: Vec<(&Exit, Expr)>) -> Expr {
        if terms.iter().all(|(_, term)| *term == terms[0].1) {
            return terms[0].1.clone();
        }
        let var = Var::local(name, carrier.ty());
        if self.now.mode != Mode::Import {
            let span = self.span();
            for (exit, term) in terms {
                let assignment = Stmt::assign(&var, carrier.unwrap(&term), &span);
                self.round.holes.entry(exit.hole).or_default().push(assignment);
            }
        }
        carrier.wrap(var.expr())
    }
}

impl Junction {
    /// An exception may have taken a frame along to its handler.
    pub fn close_frame(&mut self, frame: &Owner, first_exit: usize) {
        self.exits.iter_mut().skip(first_exit).for_each(|exit| exit.state.drop_variables(frame));
    }
}
