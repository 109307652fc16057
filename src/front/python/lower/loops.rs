//! Loops, lowered again and again until it is settled what they change.

use std::collections::{BTreeMap, BTreeSet};

use super::flow::Leaving;
use super::shape::{Kind, Shape, Tag};
use super::state::{Content, Key, Owner, State, Val};
use super::world::{ELEMENTS, EntryId, ITERATOR};
use super::{Flow, Lowering};
use crate::front::python::syntax::{self, Name, Stmt, intern};
use crate::front::python::term::{self, Carrier, Form};
use crate::ir::{Expr, Op, StmtKind, Var};

/// A loop over at most this many known elements is unrolled.
const MAX_UNROLLED: usize = 6;

/// What one pass hands to the next.
#[derive(Clone, Default, PartialEq)]
struct Carried {
    variables: BTreeMap<Key, Shape>,
    entries: BTreeSet<EntryId>,
    aliasing: bool,
}

enum Source {
    Variable(Key),
    Entry(EntryId),
    Aliasing,
}

impl Lowering<'_> {
    pub fn while_loop(&mut self, test: &syntax::Expr, body: &[Stmt], otherwise: &[Stmt]) -> Flow {
        self.python_loop(otherwise, &|this, exhausted| {
            let run = |this: &mut Self| this.block(body);
            this.decide(test, run, |this| this.jump(exhausted, Val::none()))
        })
    }

    pub fn for_loop(
        &mut self,
        target: &syntax::Expr,
        iterable: &syntax::Expr,
        body: &[Stmt],
        otherwise: &[Stmt],
    ) -> Flow {
        let source = self.eval(iterable)?;
        let source = self.iterable(&source)?;
        let run = |this: &mut Self, item: Val| {
            this.assign(target, item)?;
            this.block(body)
        };
        let is_short = self.now.repeating < 2 && syntax::walk(body).count() <= MAX_UNROLLED;
        if let Some(items) = self.known_elements(&source).filter(|all| all.len() <= MAX_UNROLLED)
            && (is_short || items.len() <= 1)
        {
            return self.unrolled(&source, items, &run, otherwise);
        }
        let name: Name = intern(&format!(".position{}", iterable.range.start().to_u32()));
        let counter = Key(Owner::Frame(self.now.frame), name);
        let bounds = self.bounds(&source);
        let start = bounds.as_ref().map_or(Expr::int(0), |(start, _)| start.clone());
        if bounds.is_none() {
            self.check_iterable(&source)?;
        }
        self.now.state.variables.insert(counter.clone(), Val::int(start));
        let result = self.python_loop(otherwise, &|this, exhausted| {
            let position = Form::Int.field(&this.now.state.variables.get(&counter)?.term, 0);
            let next = position.binary(Op::Add, &Expr::int(1));
            this.now.state.variables.insert(counter.clone(), Val::int(next));
            let args = [this.term(&source), position.clone()];
            let more = match &bounds {
                Some((_, end)) => position.binary(Op::Lt, end),
                None => term::test("has_element", &args),
            };
            this.now.state.doubt = this.now.state.doubt.or(this.deep_doubt(&source.shape));
            let pass = |this: &mut Self| {
                let item = match bounds {
                    Some(_) => Val::int(position.clone()),
                    None => this.next_element(&source, &args)?,
                };
                run(this, item)
            };
            this.branch(&more, pass, |this| this.jump(exhausted, Val::none()))
        });
        self.now.state.variables.remove(&counter);
        result
    }

    fn next_element(&mut self, source: &Val, args: &[Expr]) -> Flow {
        if self.may_be(source, ITERATOR) {
            self.advance(source, "advanced", args);
            self.may_raise("next", args)?;
        }
        let shape = self.elements(&source.shape);
        Some(self.compute("element", args, shape))
    }

    /// The start and end of a `range` that counts up by one.
    fn bounds(&mut self, source: &Val) -> Option<(Expr, Expr)> {
        let parts = term::spelled(&source.term).filter(|_| source.is(&Kind::Value("range")))?;
        let [start, end] = parts.as_slice() else { return None };
        Some((Form::Int.field(start, 0), Form::Int.field(end, 0)))
    }

    fn unrolled(
        &mut self,
        source: &Val,
        items: Vec<Val>,
        run: &impl Fn(&mut Self, Val) -> Flow,
        otherwise: &[Stmt],
    ) -> Flow {
        let is_tuple = source.shape.all(|kind| matches!(kind, Kind::Compound(Tag::Tuple, _)));
        let count = items.len();
        self.junction(|this, end| {
            let outer = this.now.jumps[Leaving::Break as usize].replace(end);
            this.now.repeating += 1;
            let finished = items.iter().try_for_each(|item| {
                this.catching(Leaving::Continue, |this| run(this, item.clone()))?;
                let same = |now: Vec<Val>| {
                    now.len() == count && now.iter().zip(&items).all(|(a, b)| a.term == b.term)
                };
                if !is_tuple && !this.known_elements(source).is_some_and(same) {
                    this.doubt("unsupported", "this loop changes what it iterates over");
                }
                Some(())
            });
            this.now.repeating -= 1;
            this.now.jumps[Leaving::Break as usize] = outer;
            finished?;
            this.block(otherwise)
        })
    }

    /// `pass` is given the junction to jump to when the loop is exhausted.
    fn python_loop(
        &mut self,
        otherwise: &[Stmt],
        pass: &impl Fn(&mut Self, usize) -> Flow,
    ) -> Flow {
        let doubt = self.now.state.doubt;
        self.now.repeating += 1;
        let departures = self.intercept(false, |this| {
            this.junction(|this, exhausted| {
                this.repeat(&|this| this.catching(Leaving::Continue, |this| pass(this, exhausted)));
                None
            })
        });
        self.now.repeating -= 1;
        self.round.loops.insert(departures.label);
        let result = self.resume(departures, &|this, leaving, value| match leaving {
            Leaving::Normally => this.block(otherwise),
            Leaving::Break => Some(Val::none()),
            Leaving::Raise | Leaving::Return | Leaving::Continue => this.leave(leaving, value),
        });
        self.now.state.doubt = doubt;
        result
    }

    fn repeat(&mut self, pass: &impl Fn(&mut Self) -> Flow) {
        let exits: Vec<usize> = self.now.junctions.iter().map(|j| j.exits.len()).collect();
        let mut before = self.now.state.clone();
        let mut carried = Carried::default();
        loop {
            let version = self.facts.version;
            self.now.state = before.clone();
            let (mut body, phis) = self.capture(|this| this.loop_head(&carried));
            let head = self.now.state.clone();
            let (code, flow) = self.capture(pass);
            body.extend(code);
            let settled = flow.is_none() || !self.widen(&head, &mut before, &mut carried);
            if settled && version == self.facts.version || self.is_exhausted() {
                if flow.is_some() {
                    body.extend(self.capture(|this| this.hand_over(&phis)).0);
                }
                self.now.state = before;
                self.hand_over(&phis);
                let label = self.label();
                return self.emit(StmtKind::Loop { label, body });
            }
            self.now.junctions.iter_mut().zip(&exits).for_each(|(j, &n)| j.exits.truncate(n));
        }
    }

    fn loop_head(&mut self, carried: &Carried) -> Vec<(Source, Carrier, Var)> {
        let mut phis = Vec::new();
        for (key, shape) in &carried.variables {
            let carrier = shape.carrier();
            let var = Var::local(key.1, carrier.ty());
            let val = self.value(carrier.wrap(var.expr()), shape.clone());
            self.now.state.variables.insert(key.clone(), val);
            phis.push((Source::Variable(key.clone()), carrier, var));
        }
        for id in &carried.entries {
            let var = Var::local("object", Carrier::Any.ty());
            if let Some(entry) = self.now.state.entries.get_mut(id)
                && entry.content != Content::Stale
            {
                entry.content = Content::Term(var.expr());
                phis.push((Source::Entry(*id), Carrier::Any, var));
            }
        }
        if carried.aliasing {
            let var = Var::local("aliasing", Carrier::Any.ty());
            self.now.state.aliasing = Some(Form::Cons.of([term::none(), var.expr()]));
            phis.push((Source::Aliasing, Carrier::Any, var));
        }
        phis
    }

    /// Takes in what a pass changed. Returns whether any of it is news.
    fn widen(&mut self, head: &State, before: &mut State, carried: &mut Carried) -> bool {
        let (old, after) = (carried.clone(), self.now.state.clone());
        let taint = after.doubt.filter(|_| self.now.mode.runs_once()).map(Kind::Unknown);
        let unbound = Val::unbound();
        for key in head.differences(&after) {
            let [was, is] =
                [head, &after].map(|state| state.variables.get(key).unwrap_or(&unbound));
            if !matches!(key.0, Owner::Entry(id) if !before.entries.contains_key(&id)) {
                let shape = was.shape.join(&is.shape).join(&Shape::new(taint.clone()));
                carried.aliasing |= shape.is_mutable();
                carried.variables.insert(key.clone(), shape);
            }
        }
        carried.aliasing |= head.aliasing != after.aliasing;
        let mut changed = !after.published.is_subset(&before.published);
        before.published.extend(&after.published);
        changed |= before.doubt.is_none() && after.doubt.is_some();
        before.doubt = before.doubt.or(after.doubt);
        for (id, entry) in &mut before.entries {
            let (Some(was), Some(is)) = (head.entries.get(id), after.entries.get(id)) else {
                continue;
            };
            let previous = entry.clone();
            if is.content == Content::Stale {
                entry.content = Content::Stale;
            } else if is.content != was.content {
                carried.entries.insert(*id);
                self.grow_all(&entry.shape, ELEMENTS, &Shape::new(taint.clone()));
            }
            entry.fresh &= is.fresh;
            entry.home.take_if(|home| is.home.as_ref() != Some(home));
            changed |= *entry != previous;
        }
        changed || *carried != old
    }

    /// Assigns all the variables of the loop's head at once.
    fn hand_over(&mut self, phis: &[(Source, Carrier, Var)]) {
        let mut values = Vec::new();
        for (source, carrier, var) in phis {
            let term = match source {
                Source::Variable(key) => {
                    let val = self.now.state.variables.get(key).cloned();
                    self.term(&val.unwrap_or_else(Val::unbound))
                }
                Source::Entry(id) => {
                    self.term(&Val { entry: Some(*id), ..Val::new(term::none(), Shape::default()) })
                }
                Source::Aliasing => self.now.state.aliasing(),
            };
            let copy = var.fresh();
            self.emit_assign(&copy, carrier.unwrap(&term));
            values.push(copy);
        }
        for ((_, _, var), value) in phis.iter().zip(values) {
            self.emit_assign(var, value.expr());
        }
    }
}
