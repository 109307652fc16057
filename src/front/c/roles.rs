//! Tells a setting from a cache that only another function fills. The target writes neither.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::CLibrary;
use super::flows::{Flows, vars};
use super::interface::Entry;
use crate::ir::{Expr, Op, ProcId, Var};

/// Variables that are no settings.
#[derive(Default)]
pub struct OthersCaches {
    pub certain: FxHashSet<Var>,
    /// They are used as a cache would be, but a setting could be used so as well.
    pub likely: FxHashSet<Var>,
}

/// A function with its callees.
struct Code<'a> {
    flows: Flows<'a>,
    parameters: &'a [Var],
}

impl OthersCaches {
    pub fn is_empty(&self) -> bool {
        self.certain.is_empty() && self.likely.is_empty()
    }

    pub fn contains(&self, var: &Var) -> bool {
        self.certain.contains(var) || self.likely.contains(var)
    }
}

impl CLibrary {
    pub(super) fn caches_of_others(&self, target: &Entry) -> OthersCaches {
        let (model, mut found) = (&self.model, OthersCaches::default());
        let written = &model.effects(target.procedure).writes;
        let mut read = model.influences(target.procedure);
        read.difference_with(written);
        let writers: IndexSet<ProcId> =
            read.ones().flat_map(|it| model.public_writers(it)).copied().collect();
        // One that also clears the target's own cache is a setter.
        let mut writers = writers
            .into_iter()
            .filter(|&it| model.effects(it).writes.is_disjoint(written))
            .peekable();
        if writers.peek().is_none() {
            return found;
        }
        let reader = self.code(target.procedure);
        let (keys, tested) = (reader.compared_with_arguments(), reader.flows.tested());
        let is_read = |var: &Var| model.global_index(var).is_some_and(|it| read.contains(it));
        let is_own = |var: &Var| model.global_index(var).is_some_and(|it| written.contains(it));
        let remembered = reader.compared(|origins| origins.iter().any(|var| is_own(var)));
        for writer in writers {
            let code = self.code(writer);
            let stores: Vec<_> =
                code.flows.stores().filter(|(global, ..)| is_read(global)).collect();
            if stores.iter().any(|(global, ..)| remembered.contains(global)) {
                continue;
            }
            let keeps_cache = self.kept().contains_key(&self.lowered.sources[writer.0]);
            let tags = stores.iter().filter(|(global, ..)| keys.contains(global));
            let key = code.arguments_in(tags.map(|(.., value)| *value));
            // The value is a function of what it is looked up by.
            let is_looked_up = stores.iter().any(|&(global, indexes, value)| {
                let inputs = code.arguments_in([value]);
                !keys.contains(global)
                    && !inputs.is_empty()
                    && inputs.is_subset(&(&key | &code.arguments_in(indexes)))
            }) && stores.iter().any(|(global, ..)| tested.contains(global));
            let (returned, own_keys) = (
                code.flows.origins(&model.program[writer].results),
                code.compared_with_arguments(),
            );
            let is_returned = |&(global, _, value): &(&Var, &[Expr], &Expr)| {
                let has_no_setter = model.global_index(global).is_some_and(|it| {
                    model.public_writers(it).iter().all(|&other| {
                        other == writer
                            || self
                                .code(other)
                                .flows
                                .stores()
                                .all(|store| store.0 != global || store.2.as_const().is_some())
                    })
                });
                value.as_const().is_none()
                    && returned.contains(global)
                    && !own_keys.contains(global)
                    && has_no_setter
            };
            let has_flag = stores
                .iter()
                .any(|(global, _, value)| value.as_const().is_some() && tested.contains(global));
            let group = stores.iter().map(|(global, ..)| (*global).clone());
            if is_looked_up && (keeps_cache || has_flag)
                || keeps_cache && stores.iter().any(is_returned)
            {
                found.certain.extend(group);
            } else if is_looked_up {
                found.likely.extend(group);
            }
        }
        found
    }

    fn code(&self, procedure: ProcId) -> Code<'_> {
        let has_state = |callee| !self.model.footprint(self.model.effects(callee)).is_clear();
        let flows = Flows::new(&self.model.program, &self.called_from([procedure], has_state));
        Code { flows, parameters: &self.model.program[procedure].parameters }
    }
}

impl<'a> Code<'a> {
    fn arguments_in(&self, terms: impl IntoIterator<Item = &'a Expr>) -> FxHashSet<&'a Var> {
        let mut origins = self.flows.origins(vars(terms));
        origins.retain(|var| self.parameters.contains(var));
        origins
    }

    fn compared_with_arguments(&self) -> FxHashSet<&'a Var> {
        self.compared(|origins| origins.iter().any(|var| self.parameters.contains(var)))
    }

    /// The globals that are tested for equality with a term whose origins are `wanted`.
    fn compared(&self, wanted: impl Fn(&FxHashSet<&'a Var>) -> bool) -> FxHashSet<&'a Var> {
        let mut found = FxHashSet::default();
        for node in self.flows.nodes() {
            let (Op::Eq | Op::FloatEq, [left, right]) = (node.op(), node.args()) else { continue };
            for (mut side, other) in [(left, right), (right, left)] {
                while let Op::Convert(_) | Op::Reinterpret(_) | Op::Select = side.op() {
                    side = &side.args()[0];
                }
                let global = side.as_var().filter(|var| var.is_global());
                found.extend(global.filter(|_| wanted(&self.flows.origins(other.vars()))));
            }
        }
        found
    }
}
