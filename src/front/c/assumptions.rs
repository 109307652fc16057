//! What a proof about a C function takes for granted.

use indexmap::IndexSet;

use super::Checked;
use super::interface::{Entry, Passing, Seen};
use super::libc::{self, Class};
use super::link::{FunctionId, Node, Reach};
use super::slice::Slice;
use crate::verdict::{Assumption, Reason};

impl Checked {
    /// An option of the build under which the code involved does not mean what the model says.
    pub(super) fn unmodelled_option(&self, slice: &Slice) -> Option<Reason> {
        let (linked, reach) = (&self.library.linked, self.reach(slice));
        let (option, id) = reach.functions.iter().find_map(|&id| {
            let recorded = &linked.unit_of(id).invocation.recorded;
            let has_floats = linked.mentions(Node::Function(id)).has_floats;
            let option = recorded
                .unmodelled
                .first()
                .or(recorded.unmodelled_floats.first().filter(|_| has_floats));
            Some((option?, id))
        })?;
        let message = format!(
            "`{}` is compiled with `{option}`, whose effect obspure does not model",
            linked.name(id)
        );
        let reason = Reason::new("unsupported-option", message, &linked.function(id).span);
        Some(reason.with_help("check a build without it").with_subject(option))
    }

    fn reach(&self, slice: &Slice) -> Reach<'_> {
        let lowered = &self.library.lowered;
        let functions = slice.roots.iter().map(|root| lowered.sources[root.0]);
        self.library.linked.reach(functions.chain(lowered.constructors.iter().copied()))
    }

    pub(super) fn assumptions(&self, slice: &Slice) -> Vec<Assumption> {
        let (library, reach) = (&self.library, self.reach(slice));
        let entries = library.lowered.entries.iter();
        let involved: Vec<&Entry> =
            entries.filter(|it| slice.roots.contains(&it.procedure)).collect();
        let takes_pointer = |id: FunctionId| {
            let mut parameters = library.linked.function(id).parameters().iter();
            parameters.any(|parameter| parameter.ty.pointee().is_some())
        };
        // A function may be left out of the slice only because of what this assumption rules out.
        let mut holders = slice.globals.iter().map(|&global| &library.lowered.holders[global]);
        let mut public =
            library.linked.function_ids().filter(|&id| library.linked.function(id).public);
        let pointers = library.lowered.entries.iter().any(|entry| takes_pointer(entry.function))
            || holders.any(|holder| holder.is_handed_out || holder.is_public)
                && public.any(takes_pointer);
        let calls = |wanted: &dyn Fn(&str) -> bool| {
            reach.undefined().any(|(symbol, _)| {
                library.linked.is_standard(symbol) && wanted(libc::plain_name(&symbol.name))
            })
        };
        let strings = involved
            .iter()
            .flat_map(|entry| &entry.parameters)
            .any(|parameter| parameter.passing == Passing::Text);
        let constructors =
            library.lowered.constructors.iter().map(|&id| library.linked.function(id));
        let constructors: Vec<_> =
            constructors.map(|it| (it.constructor, it.symbol.unit)).collect();
        let listed = [
            (true, "no-undefined-behaviour", "the history has no undefined behaviour"),
            (
                reach.variables.iter().any(|&index| library.linked.variable(index).public),
                "private-state",
                "clients assign no global",
            ),
            (
                pointers,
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
                slice.globals.iter().any(|&global| library.lowered.holders[global].is_handed_out),
                "result-not-mutated",
                "clients do not write through a pointer that the library hands out to them",
            ),
            (
                self.entry().outputs.iter().any(|output| matches!(output.seen, Seen::Text)),
                "string-results",
                "clients do not read past the terminator of a `char *` that they are given",
            ),
            (
                constructors
                    .windows(2)
                    .any(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1),
                "link-order",
                "constructors of equal priority run in the order in which their files were given",
            ),
            (
                reach.functions.iter().any(|&id| {
                    library.linked.mentions(Node::Function(id)).has_floats
                        && library.linked.unit_of(id).invocation.may_contract()
                }),
                "same-rounding",
                "the compiler fuses products and sums alike wherever one computation is written",
            ),
        ];
        listed
            .into_iter()
            .filter(|(applies, ..)| *applies)
            .map(|(_, code, message)| Assumption { code, message: message.to_owned() })
            .chain(self.about_the_build(&reach))
            .collect()
    }

    fn about_the_build(&self, reach: &Reach) -> Vec<Assumption> {
        let (linked, mut found) = (&self.library.linked, Vec::new());
        let functions = reach.functions.iter().map(|&id| &linked.function(id).symbol);
        let symbols: Vec<_> = functions
            .chain(reach.variables.iter().map(|&it| &linked.variable(it).symbol))
            .collect();
        for symbol in symbols.iter().filter(|symbol| linked.linkage(symbol).is_weak) {
            let message =
                format!("no other file replaces the weak definition of `{}`", symbol.name);
            found.push(Assumption { code: "weak-definition", message });
        }
        for unit in symbols.iter().map(|symbol| symbol.unit).collect::<IndexSet<_>>() {
            let invocation = &linked.unit(unit).invocation;
            let (file, count) = (invocation.path.display(), invocation.commands);
            if count > 1 {
                let message = format!(
                    "{file} is built by the first of its {count} different commands in compile_commands.json"
                );
                found.push(Assumption { code: "first-command", message });
            }
            for option in &invocation.recorded.left_out {
                let message =
                    format!("`{option}`, which was left out, does not change what {file} means");
                found.push(Assumption { code: "option-left-out", message });
            }
        }
        found
    }
}
