//! What a proof about a C function takes for granted.

use super::Checked;
use super::interface::{Entry, Passing};
use super::libc::{self, Class};
use crate::verdict::Assumption;

impl Checked {
    pub(super) fn assumptions(&self) -> Vec<Assumption> {
        let (library, entry) = (&self.library, self.entry());
        let involved: Vec<&Entry> = [entry].into_iter().chain(self.writers()).collect();
        let reach = library.linked.reach(involved.iter().map(|entry| entry.function));
        let functions = || involved.iter().map(|entry| library.linked.function(entry.function));
        let calls = |wanted: &dyn Fn(&str) -> bool| {
            reach.undefined.iter().any(|(name, _)| wanted(libc::plain_name(name)))
        };
        let strings = involved
            .iter()
            .flat_map(|entry| &entry.parameters)
            .any(|parameter| parameter.passing == Passing::Text);
        let hands_out_state = |entry: &Entry| {
            let result = &library.linked.function(entry.function).result;
            let effects = [entry, self.entry()].map(|entry| library.model.effects(entry.procedure));
            let shares_file =
                self.is_here(entry) || !effects[0].reads.is_disjoint(&effects[1].reads);
            result.pointee().is_some_and(|pointee| !pointee.constant) && shares_file
        };
        let listed = [
            (true, "no-undefined-behaviour", "the history has no undefined behaviour"),
            (
                reach.variables.iter().any(|&index| library.linked.variable(index).public),
                "private-state",
                "clients assign no global",
            ),
            (
                functions()
                    .flat_map(|function| function.parameters())
                    .any(|parameter| parameter.ty.pointee().is_some()),
                "valid-pointers",
                "pointer arguments are valid, and overlap neither each other nor the library's state",
            ),
            (
                strings,
                "string-arguments",
                "a `char *` that is used as a string is not read past its terminator",
            ),
            (
                calls(&|name| name.contains("alloc") || name.ends_with("dup")),
                "allocation-succeeds",
                "allocation succeeds",
            ),
            (
                calls(&|name| libc::class(name) == Some(Class::Locale)),
                "same-locale",
                "clients do not change the locale",
            ),
            (
                reach
                    .functions
                    .iter()
                    .any(|function| library.lowered.order_dependence.contains_key(function)),
                "left-to-right",
                "operands that change each other's state are evaluated left to right",
            ),
            (
                library.lowered.entries.values().any(hands_out_state),
                "result-not-mutated",
                "clients do not write through a pointer that is returned to them",
            ),
        ];
        listed
            .into_iter()
            .filter(|(applies, ..)| *applies)
            .map(|(_, code, message)| Assumption { code, message: message.to_owned() })
            .collect()
    }
}
