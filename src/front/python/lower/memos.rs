//! `functools.cache` and `lru_cache`.
//!
//! Such a cache cannot be observed while its function keeps no state, its keys tell all arguments
//! apart and nobody edits a result. Then it is left out of the model. Otherwise it is a table.

use super::arguments::Args;
use super::shape::Kind;
use super::slots::Root;
use super::state::{Place, Val};
use super::world::{DoubtId, Memo, MemoId, Size, SlotId, VALUES};
use super::{Effects, Flow, Lowering, Mode};
use crate::front::python::syntax::Name;
use crate::front::python::term::{self, Form};
use crate::ir::{Expr, Type};

impl Lowering<'_> {
    pub fn lru_cache(&mut self, name: Name, args: &Args) -> Flow {
        let is_size = |val: &&Val| {
            val.shape.all(|kind| kind.is_integer() || matches!(kind, Kind::None | Kind::Plain))
        };
        let Some(function) = args.positional.first().filter(|first| !is_size(first)) else {
            let options = ["maxsize", "typed"].into_iter().zip(args.positional.iter().cloned());
            let options = Args {
                keywords: options.chain(args.keywords.iter().cloned()).collect(),
                ..Args::default()
            };
            return Some(self.partial(self.world.named(Kind::Known(name)), &options));
        };
        let size = match args.keyword("maxsize") {
            Some(size) if size.as_index().is_some_and(|size| size <= 0) => Size::Zero,
            Some(size) if size.is(&Kind::None) => Size::Unbounded,
            None if name == "functools.cache" => Size::Unbounded,
            _ => Size::Bounded,
        };
        let typed = args.keyword("typed") == Some(&Val::bool(Expr::bool(true)));
        let memo = Memo {
            function: function.shape.clone(),
            typed,
            size,
            position: self.here,
            frame: self.now.frame,
        };
        let (memo, is_new) = self.world.memos.insert_full(memo);
        if self.now.mode == Mode::Import && (!is_new || self.now.repeating > 0) {
            return self.unsupported("caches that are made in a loop", &[function]);
        }
        self.update_wrapper(&self.world.named(Kind::Memo(MemoId(memo))), function)
    }

    pub fn call_memo(&mut self, id: MemoId, args: Args) -> Flow {
        let (memo, wrapper) = (self.world.memos[id.0].clone(), self.world.named(Kind::Memo(id)));
        let function = self.field(&wrapper, "__wrapped__");
        if memo.size == Size::Zero {
            return self.call(&function, args);
        } else if self.now.mode == Mode::Import {
            let result = self.call(&function, args);
            self.world.warmed.insert(id);
            return result;
        }
        args.all().into_iter().try_for_each(|arg| self.hash(arg))?;
        if !self.world.frame(memo.frame).imported {
            // The cache dies with the call that made it, which is deterministic as a whole.
            let result = self.call(&function, args)?;
            return Some(self.any_value(result.shape));
        }
        let slot = self.slot(Root::Memo(id));
        if let Some(slot) = slot.filter(|&slot| self.is_state(slot)) {
            return self.call_through_table(id, slot, &function, args);
        }
        let is_exact = args.all().iter().all(|arg| self.tells_apart(arg, memo.typed));
        let (result, effects) = self.watching(|this| this.call(&function, args));
        if effects.stateful || !is_exact && slot.is_some() {
            let slot = self.add_slot(Root::Memo(id));
            self.mark_edited(slot);
        }
        let result = result?;
        let Some(slot) = slot else {
            return Some(if is_exact && !result.shape.is_mutable() {
                result
            } else {
                self.any_value(result.shape)
            });
        };
        let table = self.load(Place { slot, indexes: Vec::new() });
        self.grow_all(&table.shape, VALUES, &result.shape);
        self.facts.slots[slot.0].is_cache |= self.now.mode == Mode::Target;
        let term = self.term(&result);
        self.publish(&result, None);
        Some(self.value(term, result.shape.marked(table.shape.sites().next())))
    }

    /// Whether the cache's key for the argument is its value.
    fn tells_apart(&mut self, arg: &Val, typed: bool) -> bool {
        self.is_exact(&arg.shape.filter(|kind| !typed || *kind != Kind::Bool), false)
    }

    fn watching(&mut self, body: impl FnOnce(&mut Self) -> Flow) -> (Flow, Effects) {
        let was_stateful = std::mem::take(&mut self.now.effects.stateful);
        let changed = std::mem::take(&mut self.now.effects.changed);
        let result = body(self);
        let effects = self.now.effects.clone();
        self.now.effects.stateful |= was_stateful;
        self.now.effects.changed.extend(changed);
        (result, effects)
    }

    fn call_through_table(&mut self, id: MemoId, slot: SlotId, function: &Val, args: Args) -> Flow {
        let memo = self.world.memos[id.0].clone();
        let (table, key) =
            (self.load(Place { slot, indexes: Vec::new() }), self.memo_key(&memo, &args));
        let mut hits = self.has(&table, &key);
        // Forgetting an entry is like a fresh start, unless the function itself leaves traces.
        if self.facts.forgetful.contains(&id) {
            hits = hits.and(&self.havoc(Type::Bool));
        }
        self.branch(
            &hits,
            |this| Some(this.fetch(&table, &key)),
            |this| {
                let (result, effects) = this.watching(|this| this.call(function, args));
                let is_other = |changed: &SlotId| !matches!(this.root(*changed), Root::Memo(_));
                if effects.changed.iter().any(is_other) && this.facts.forgetful.insert(id) {
                    this.learn(true);
                }
                let result = result?;
                this.at_definition(function, |this| this.put(&table, &key, Some(&result)));
                Some(result)
            },
        )
    }

    /// Import may have filled a cache, and then changed what the entries were computed from.
    pub fn stale_since_import(&mut self) -> Option<DoubtId> {
        let memo = self
            .world
            .warmed
            .iter()
            .find(|&&memo| self.facts.slots.contains_key(&Root::Memo(memo)))?;
        let (_, slot) = self
            .facts
            .slots
            .iter()
            .find(|(root, _)| self.world.changed_since_warming.contains(*root))?;
        let message = format!("import calls a cached function, and then changes `{}`", slot.name);
        let position = self.world.memos[memo.0].position;
        Some(self.with_position(position, |this| {
            this.doubt_id(
                this.reason("unsupported", message).with_subject("a cache filled on import"),
            )
        }))
    }

    /// The key as CPython builds it.
    fn memo_key(&mut self, memo: &Memo, args: &Args) -> Val {
        let mut parts: Vec<Expr> =
            args.keywords.iter().map(|(name, _)| term::named(name)).collect();
        for arg in args.all() {
            let (term, key) = (self.term(arg), self.key(arg));
            parts.push(match memo.typed {
                true if self.tells_apart(arg, true) => term,
                true => term::tuple([key, self.type_of(arg).term]),
                false => key,
            });
        }
        let mut key = term::tuple(parts);
        if let (false, Some([only])) = (memo.typed, args.simple()) {
            // A lone `int` or `str` is its own key, and so differs from a lone `True` or `1.0`.
            let term = self.term(only);
            key = Form::Int.holds(&term).or(&Form::Str.holds(&term)).ite(&term, &key);
        }
        Val::new(key, Kind::Plain)
    }

    pub fn clear_memo(&mut self, id: MemoId) -> Flow {
        if let Some(slot) = self
            .existing_slot(&Root::Memo(id))
            .filter(|&slot| self.is_state(slot) && self.now.mode != Mode::Import)
        {
            let table = self.load(Place { slot, indexes: Vec::new() });
            self.clear(&table);
        }
        Some(Val::none())
    }
}
