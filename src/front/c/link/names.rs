//! The linker's rules: aliases, and which of several definitions wins.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{FunctionId, Linked};
use crate::front::c::syntax::{Static, Symbol};

/// A folder may hold several programs that use one name. A unit's own definition comes first, and
/// a name that several others export counts as undefined.
#[derive(Default)]
pub struct Names {
    own: FxHashMap<Symbol, usize>,
    exported: FxHashMap<Arc<str>, Vec<usize>>,
}

/// A name for a function or variable.
struct Definition {
    symbol: Symbol,
    index: usize,
    is_exported: bool,
}

impl Names {
    pub fn resolve(&self, symbol: &Symbol, link_name: &Arc<str>) -> Option<usize> {
        let labelled = || self.own.get(&Symbol { unit: symbol.unit, name: link_name.clone() });
        let exported = || match &self.exported.get(link_name)?[..] {
            [only] => Some(only),
            _ => None,
        };
        self.own.get(symbol).or_else(labelled).or_else(exported).copied()
    }

    pub fn is_exported(&self, link_name: &str) -> bool {
        self.exported.contains_key(link_name)
    }
}

impl Linked {
    pub(super) fn link_functions(&mut self) {
        let positions = self.units().flat_map(|(index, unit)| {
            (0..unit.functions.len()).map(move |position| (index, position))
        });
        self.functions = positions.collect();
        let definitions = self.with_aliases(self.function_ids().map(|id| {
            let function = self.function(id);
            Definition {
                symbol: function.symbol.clone(),
                index: id.0,
                is_exported: function.public,
            }
        }));
        self.function_names = self.names(&definitions, |_, _| None);
        self.contest_inline_definitions();
        self.public_names = vec![None; self.functions.len()];
        for Definition { symbol, index, is_exported } in definitions {
            let has_won = self.function_names.exported.get(self.link_name(&symbol));
            if is_exported && has_won.is_some_and(|winners| winners.contains(&index)) {
                self.public_names[index].get_or_insert(symbol.name);
            }
        }
        for id in self.function_ids() {
            let ((unit, position), public) =
                (self.functions[id.0], self.public_names[id.0].is_some());
            self.unit_mut(unit).functions[position].public = public;
        }
    }

    /// A call may go to an inline definition or to the external one, so it is to neither.
    fn contest_inline_definitions(&mut self) {
        for id in self.function_ids() {
            let function = self.function(id);
            let namesakes = self.function_names.exported.get(self.link_name(&function.symbol));
            let is_external = |&other: &usize| !self.function(FunctionId(other)).is_inline;
            if function.public
                && function.is_inline
                && namesakes.into_iter().flatten().any(is_external)
            {
                let symbol = function.symbol.clone();
                self.function_names.own.remove(&symbol);
            }
        }
    }

    pub(super) fn link_variables(&mut self) {
        let positions = self.units().flat_map(|(index, unit)| {
            (0..unit.statics.len()).map(move |position| (index, position))
        });
        self.statics = positions.collect();
        let defined = self.variable_ids().filter(|&index| self.variable(index).defined);
        let definitions = self.with_aliases(defined.map(|index| {
            let variable = self.variable(index);
            Definition { symbol: variable.symbol.clone(), index, is_exported: variable.public }
        }));
        self.static_names = self.names(&definitions, |own, namesakes| self.common(own, namesakes));
        for Definition { symbol, index, is_exported } in definitions {
            let winner = self.static_names.own.get(&symbol).copied().unwrap_or(index);
            let is_alike = self.variable(winner).ty.stored_like(&self.variable(index).ty);
            // Several weak definitions are one variable, and the order of the files says which.
            let namesakes = self.static_names.exported.get(self.link_name(&symbol));
            let is_shared = is_exported
                && self.linkage(&symbol).is_weak
                && namesakes.is_some_and(|all| all.len() > 1);
            let variable = self.variable_mut(winner);
            variable.public |= is_exported;
            if is_shared {
                variable.treat_as_volatile("has weak definitions in several files");
            } else if !is_alike {
                variable.treat_as_volatile("has different types in different files");
            }
        }
        let is_bound = |index| self.variable(index).symbol.name.starts_with("__start_");
        if self.variable_ids().any(is_bound) {
            for index in self.variable_ids() {
                let variable = self.variable_mut(index);
                if variable.has_section && !variable.ty.constant {
                    variable
                        .treat_as_volatile("is in a section that a `__start_` symbol may reach");
                }
            }
        }
        // A variable that no unit defines is one variable for all that declare it.
        for index in self.variable_ids() {
            let symbol = self.variable(index).symbol.clone();
            if self.find_variable(&symbol).is_none() {
                self.static_names.exported.insert(self.link_name(&symbol).clone(), vec![index]);
            }
        }
    }

    fn variable_mut(&mut self, index: usize) -> &mut Static {
        let (unit, position) = self.statics[index];
        &mut self.unit_mut(unit).statics[position]
    }

    fn with_aliases(&self, own: impl Iterator<Item = Definition>) -> Vec<Definition> {
        let mut definitions: Vec<Definition> = own.collect();
        for (unit, linkage) in self.units().map(|(index, unit)| (index, &unit.linkage)) {
            let mut aliases: Vec<_> =
                linkage.iter().filter(|(_, it)| it.alias_of.is_some()).collect();
            aliases.sort_by_key(|(name, _)| *name);
            for (name, alias) in aliases {
                let chain =
                    std::iter::successors(Some(name), |name| linkage.get(*name)?.alias_of.as_ref());
                let target = chain.take(linkage.len() + 1).last().unwrap_or(name);
                let is_target =
                    |it: &&Definition| it.symbol.unit == unit && it.symbol.name == *target;
                if let Some(&Definition { index, .. }) = definitions.iter().find(is_target) {
                    let symbol = Symbol { unit, name: name.clone() };
                    definitions.push(Definition { symbol, index, is_exported: !alias.is_internal });
                }
            }
        }
        definitions
    }

    /// `merged` gives the one of its strong namesakes that a definition gives way to.
    fn names(
        &self,
        definitions: &[Definition],
        merged: impl Fn(usize, &[usize]) -> Option<usize>,
    ) -> Names {
        let is_weak = |definition: &Definition| self.linkage(&definition.symbol).is_weak;
        let mut strong: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        for definition in definitions.iter().filter(|it| it.is_exported && !is_weak(it)) {
            strong.entry(self.link_name(&definition.symbol)).or_default().push(definition.index);
        }
        let mut names = Names::default();
        for definition @ Definition { symbol, index, is_exported } in definitions {
            let name = self.link_name(symbol);
            let rivals = strong.get(&**name).filter(|_| *is_exported).map_or(&[][..], |it| it);
            let chosen =
                if is_weak(definition) { *rivals.first().unwrap_or(index) } else { *index };
            let winner = merged(chosen, rivals).unwrap_or(chosen);
            // A weak definition that several others could replace is undefined.
            if !is_weak(definition)
                || rivals.iter().all(|&it| merged(it, rivals).unwrap_or(it) == winner)
            {
                names.own.insert(symbol.clone(), winner);
            }
            if *is_exported {
                let winners = names.exported.entry(name.clone()).or_default();
                winners.extend((!winners.contains(&winner)).then_some(winner));
            }
        }
        names
    }

    /// What a tentative definition, such as `int gain;`, becomes where it is a common symbol.
    fn common(&self, own: usize, namesakes: &[usize]) -> Option<usize> {
        let variable =
            Some(self.variable(own)).filter(|variable| variable.initialiser.is_none())?;
        let is_program = |unit: usize| {
            let main = Symbol { unit, name: "main".into() };
            self.function_names
                .own
                .get(&main)
                .is_some_and(|&id| self.function(FunctionId(id)).symbol == main)
        };
        let merges = |&&other: &&usize| {
            let (here, there) = (variable.symbol.unit, self.variable(other).symbol.unit);
            here == there
                || self.unit(here).invocation.allows_common()
                    && !(is_program(here) && is_program(there))
        };
        let mut candidates = namesakes.iter().filter(merges);
        let initialised = candidates.clone().find(|&&it| self.variable(it).initialiser.is_some());
        initialised.or(candidates.next()).copied()
    }
}
