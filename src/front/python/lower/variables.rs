//! Frames and their variables. Each variable has one of the IR, which is read only after paths meet.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::tables::Home;
use super::term::Carrier;
use super::values::{Detail, Val};
use super::{Flow, Lowering};
use crate::front::python::code::{Cell, Code, Local, OpId, OpKind};
use crate::front::python::summary::*;
use crate::front::python::syntax::Name;
use crate::ir::{Expr, Type, Var};

pub struct Frame {
    pub body: BodyId,
    pub code: Arc<Code>,
    pub serial: usize,
    pub function: Val,
    /// The result of each operation that has run.
    pub values: Vec<Option<Val>>,
    /// For each `Next`, whether there was an element.
    pub has_more: FxHashMap<OpId, Expr>,
    storage: FxHashMap<Variable, Storage>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variable {
    Local(Local),
    Cell(Name),
}

#[derive(Clone)]
struct Storage {
    value: Var,
    is_bound: Var,
    refs: Vec<Ref>,
}

#[derive(Clone, Default)]
pub struct State {
    /// By the depth of the frame. One that is absent is unbound.
    variables: imbl::OrdMap<(usize, Variable), Binding>,
    /// By a value's identity, the cell whose table it is.
    pub homes: imbl::OrdMap<usize, Home>,
}

#[derive(Clone)]
struct Binding {
    val: Val,
    /// The term is not the value's, which is in the variable of the IR.
    is_merged: bool,
    is_certain: bool,
}

impl PartialEq for Binding {
    fn eq(&self, other: &Binding) -> bool {
        let summary = |it: &Binding| {
            (it.val.identity, it.val.term.clone(), it.val.refs.len(), it.is_merged, it.is_certain)
        };
        summary(self) == summary(other)
    }
}

impl State {
    pub fn keep_frames(&mut self, depth: usize) {
        while let Some(&(key, _)) = self.variables.get_max().filter(|(key, _)| key.0 >= depth) {
            self.variables.remove(&key);
        }
    }

    pub fn values(&self) -> impl Iterator<Item = &Val> {
        self.variables.values().map(|binding| &binding.val)
    }
}

impl Lowering<'_> {
    pub(super) fn frame(&self) -> &Frame {
        self.now.frames.last().expect("operations run in a frame")
    }

    pub(super) fn push_frame(&mut self, body: BodyId, code: &Arc<Code>, function: Val) {
        let s = self.s;
        let mut stored: indexmap::IndexMap<Variable, Vec<Ref>> = indexmap::IndexMap::new();
        for op in &code.ops {
            if let OpKind::Store(local) = op.kind {
                stored
                    .entry(Variable::Local(local))
                    .or_default()
                    .extend(&s[s.node_of(At(body, op.args[0]))]);
            }
        }
        for frame in s.id_of(Object::Frame(body)).iter() {
            for &field in s.parts(*frame) {
                if let Field::Attribute(name) = field {
                    stored.insert(Variable::Cell(name), s.held(Place(*frame, field)).to_vec());
                }
            }
        }
        let storage = stored.into_iter().map(|(variable, refs)| {
            let name = match variable {
                Variable::Local(local) => code.locals[local.0 as usize],
                Variable::Cell(name) => name,
            };
            let (value, is_bound) =
                (Var::local(name, self.carrier(&refs).ty()), Var::local("bound", Type::Bool));
            (variable, Storage { value, is_bound, refs })
        });
        let storage: Vec<(Variable, Storage)> = storage.collect();
        storage.iter().for_each(|(_, it)| self.assign(&it.is_bound, &[], Expr::bool(false)));
        let (values, serial, storage) =
            (vec![None; code.ops.len()], self.next_serial(), storage.into_iter().collect());
        self.now.frames.push(Frame {
            body,
            code: Arc::clone(code),
            serial,
            function,
            values,
            has_more: FxHashMap::default(),
            storage,
        });
    }

    pub(super) fn store_variable(&mut self, depth: usize, variable: Variable, val: Option<&Val>) {
        let Some(storage) = self.now.frames[depth].storage.get(&variable).cloned() else { return };
        self.assign(&storage.is_bound, &[], Expr::bool(val.is_some()));
        let Some(val) = val else {
            return drop(self.now.state.variables.remove(&(depth, variable)));
        };
        self.assign(&storage.value, &[], Carrier::of(storage.value.ty()).unwrap(&val.term));
        self.now.state.variables.insert(
            (depth, variable),
            Binding { val: val.clone(), is_merged: false, is_certain: true },
        );
    }

    pub(super) fn load_variable(&mut self, depth: usize, variable: Variable) -> Flow {
        let Some(binding) = self.now.state.variables.get(&(depth, variable)).cloned() else {
            return self.throw("UnboundLocalError");
        };
        if !binding.is_certain {
            let is_bound = self.now.frames[depth].storage[&variable].is_bound.expr();
            self.throw_if(&is_bound.not(), "UnboundLocalError")?;
        }
        let val = self.present_value(depth, variable, &binding);
        self.now.state.variables.insert(
            (depth, variable),
            Binding { val: val.clone(), is_merged: false, is_certain: true },
        );
        Some(val)
    }

    fn present_value(&mut self, depth: usize, variable: Variable, binding: &Binding) -> Val {
        if !binding.is_merged {
            return binding.val.clone();
        }
        let var = self.now.frames[depth].storage[&variable].value.clone();
        let term = Carrier::of(var.ty()).wrap(self.temporary(var.name(), var.expr()));
        Val { term: self.typed(term, binding.val.refs.to_vec()).term, ..binding.val.clone() }
    }

    /// The values that inner functions of the frame can see.
    pub(super) fn cells(&mut self, depth: usize) -> Vec<(Name, Val)> {
        let variables = self.now.state.variables.clone();
        let cells = variables.iter().filter_map(|(&(at, variable), binding)| match variable {
            Variable::Cell(name) if at == depth => {
                Some((name, self.present_value(depth, variable, binding)))
            }
            _ => None,
        });
        cells.collect()
    }

    /// The depth of the frame that has the cell, if that frame is being lowered.
    pub(super) fn owner_of(&self, cell: Cell) -> Option<usize> {
        let frames = &self.now.frames;
        let mut around = std::iter::successors(Some(frames.len() - 1), |&depth| {
            match frames[depth].function.detail.as_deref() {
                Some(Detail::Closure(serial, _)) => {
                    frames.iter().position(|frame| frame.serial == *serial)
                }
                _ => None,
            }
        });
        around.find(|&depth| frames[depth].code.scope == cell.owner)
    }

    pub(super) fn join(&mut self, a: &State, b: &State) -> State {
        let homes = a.homes.iter().filter(|(identity, home)| b.homes.get(*identity) == Some(*home));
        let mut joined = State {
            variables: a.variables.clone(),
            homes: homes.map(|(id, home)| (*id, home.clone())).collect(),
        };
        let differing = a.variables.diff(&b.variables).map(|difference| match difference {
            imbl::ordmap::DiffItem::Add(key, _)
            | imbl::ordmap::DiffItem::Remove(key, _)
            | imbl::ordmap::DiffItem::Update { new: (key, _), .. } => *key,
        });
        for key in differing.collect::<Vec<_>>() {
            let (val, is_certain) = match (a.variables.get(&key), b.variables.get(&key)) {
                (Some(x), Some(y)) => {
                    let val = self.join_values(
                        [(a, &x.val), (b, &y.val)],
                        x.val.term.clone(),
                        &mut joined,
                    );
                    (val, x.is_certain && y.is_certain)
                }
                (Some(only), None) | (None, Some(only)) => (
                    Val {
                        detail: None,
                        anchors: None,
                        identity: self.next_serial(),
                        ..only.val.clone()
                    },
                    false,
                ),
                (None, None) => continue,
            };
            let val = Val { detail: None, ..val };
            joined.variables.insert(key, Binding { val, is_merged: true, is_certain });
        }
        joined
    }

    /// `term` is that of either value, whichever it is.
    pub(super) fn join_values(
        &mut self,
        both: [(&State, &Val); 2],
        term: Expr,
        joined: &mut State,
    ) -> Val {
        let [(_, x), (_, y)] = both;
        let is_none = |val: &Val| self.all_are(val, |it| it == Object::NONE);
        if x.identity == y.identity && x.term == y.term && x.refs == y.refs
            || is_none(x) && is_none(y)
        {
            return x.clone();
        }
        let objects: Vec<(&State, &Val)> = both
            .into_iter()
            .filter(|(_, val)| val.refs.iter().any(|it| self.s.can_be_edited(it.object())))
            .collect();
        let homes: Vec<Option<&Home>> =
            objects.iter().map(|(state, val)| state.homes.get(&val.identity)).collect();
        let anchors = [x, y].map(|val| self.anchors(&[val]));
        let mut val = self.typed(term, [&x.refs[..], &y.refs].concat());
        if let Some(&Some(home)) =
            homes.first().filter(|first| homes.iter().all(|home| home == *first))
        {
            joined.homes.insert(val.identity, home.clone());
        }
        val.anchors = match anchors {
            [Some(one), Some(other)] if one == other || one.is_empty() || other.is_empty() => {
                Some(if one.is_empty() { other } else { one })
                    .filter(|it| self.are_settled(it))
                    .map(Into::into)
            }
            _ => None,
        };
        val
    }

    /// Whether the terms have their values on every path.
    fn are_settled(&self, terms: &[Expr]) -> bool {
        terms.iter().flat_map(Expr::vars).all(|var| self.now.parameters.contains(var))
    }

    /// Drops what is known of all that these operations may change, before they run again and again.
    /// Returns the variables of the IR that have a value already.
    pub(super) fn forget(&mut self, ops: Range<usize>) -> FxHashSet<Var> {
        let (depth, body, code) =
            (self.now.frames.len() - 1, self.frame().body, Arc::clone(&self.frame().code));
        let mut changed = Vec::new();
        for index in ops {
            let at = At(body, OpId(index as u32));
            changed.extend(match code[at.1].kind {
                OpKind::Store(local) => Some((depth, Variable::Local(local))),
                OpKind::StoreCell(cell) => {
                    self.owner_of(cell).map(|owner| (owner, Variable::Cell(cell.name)))
                }
                _ => None,
            });
            let effects = self.plan.effects_at(at);
            effects.writes.iter().for_each(|slot| self.vacate(slot));
            for (owner, _) in self.edited_frames(at) {
                let cells = self.now.frames[owner]
                    .storage
                    .keys()
                    .filter(|it| matches!(it, Variable::Cell(_)));
                changed.extend(cells.map(|&cell| (owner, cell)));
            }
        }
        changed.sort_unstable();
        changed.dedup();
        let mut carried: FxHashSet<Var> =
            self.learnt.edited.clone().into_iter().map(|it| self.history(it)).collect();
        let deletes = code.ops.iter().any(|op| {
            matches!(op.kind, OpKind::Store(_) | OpKind::StoreCell(_))
                && matches!(code[op.args[0]].kind, OpKind::Unbound)
        });
        for key in changed {
            let Some(storage) = self.now.frames[key.0].storage.get(&key.1).cloned() else {
                continue;
            };
            let before = self.now.state.variables.get(&key).map(|binding| binding.is_certain);
            carried.extend(
                before.map(|_| storage.value.clone()).into_iter().chain([storage.is_bound]),
            );
            let val = self.value(super::term::none(), storage.refs);
            self.now.state.variables.insert(
                key,
                Binding { val, is_merged: true, is_certain: before == Some(true) && !deletes },
            );
        }
        carried
    }

    /// The frames being lowered whose variables a function that the operation calls may assign.
    pub(super) fn edited_frames(&self, at: At) -> Vec<(usize, ObjectId)> {
        let frames = self.now.frames.iter().enumerate();
        let objects = frames
            .filter_map(|(depth, frame)| Some((depth, self.s.id_of(Object::Frame(frame.body))?)));
        let is_assigned = |&(depth, object): &(usize, ObjectId)| {
            let parts =
                self.s.parts(object).iter().flat_map(|&field| self.s.writes(Place(object, field)));
            let inner: Vec<BodyId> =
                parts.map(|it| it.at.0).filter(|&it| it != self.now.frames[depth].body).collect();
            !inner.is_empty() && {
                let callers = self.s.with_callers(inner);
                self.s
                    .facts(at)
                    .any(|fact| matches!(fact, Fact::Calls(it) if callers.contains(it.index())))
            }
        };
        objects.filter(is_assigned).collect()
    }
}
