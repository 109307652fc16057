//! What declarations say about the symbols behind their names.

use super::dump::Node;
use super::{Declared, Reader};
use crate::front::c::syntax::{Function, Linkage};

impl<'a> Reader<'a> {
    pub(super) fn declare_function(&mut self, node: &'a Node) {
        let ty = self.types.resolve(&node.ty);
        self.declared.insert(&node.id, Declared::Function(ty));
        self.note_linkage(node);
        let parameters: Vec<&Node> =
            node.inner.iter().filter(|it| it.kind == "ParmVarDecl").collect();
        if let [only] = parameters[..]
            && !self.linkage[node.name.as_str()].is_standard
            && self.types.resolve(&only.ty).holds_pointer()
        {
            self.pointer_takers.push(node.name.clone());
        }
    }

    /// Merges one more declaration into what is known of a name.
    pub(super) fn note_linkage(&mut self, node: &Node) {
        let in_system = self.is_system.get(node.loc.file_index) == Some(&true);
        // The tree leaves out what a weak reference is to, and so does the assembly.
        let is_reference = node.has("WeakRefAttr") && node.has("AliasAttr");
        let referent = is_reference.then(|| self.expanded.referent(&node.name)).flatten();
        let is_new = !self.linkage.contains_key(node.name.as_str());
        let linkage = self.linkage.entry(node.name.as_str().into()).or_default();
        // clang declares a builtin at its first mention, even if the code then means something else.
        if node.is_implicit {
            linkage.is_standard |= is_new && node.has("BuiltinAttr");
        } else {
            let is_repeated = linkage.is_standard && linkage.in_system_header;
            linkage.is_standard = in_system || is_repeated || node.has("BuiltinAttr");
            linkage.in_system_header |= in_system;
        }
        linkage.is_internal |= node.storage_class == "static";
        linkage.is_weak |= node.has("WeakAttr") || node.has("WeakImportAttr");
        linkage.never_returns |= node.has("C11NoReturnAttr")
            || node.has("CXX11NoReturnAttr")
            || node.ty.qual_type.ends_with("((noreturn))");
        if node.has("AsmLabelAttr") && !in_system {
            linkage.label = Some(node.mangled_name.trim_start_matches('\u{1}').into());
        } else if referent.is_some() {
            linkage.label = referent;
        }
        let is_indirect = node.has("AliasAttr") || node.has("IFuncAttr");
        linkage.is_indirect |= is_indirect;
        self.needs_assembly |= is_indirect || node.has("ConstructorAttr");
    }

    /// Takes the targets of aliases and the order of constructors from the unit's LLVM assembly.
    pub(super) fn read_assembly(&mut self, assembly: &str, functions: &mut [Function]) {
        for line in assembly.lines().filter(|line| line.starts_with('@')) {
            let Some((name, definition)) = line.split_once(" = ") else { continue };
            let is = |kind: &str| definition.split(' ').take(5).any(|word| word == kind);
            if name == "@llvm.global_ctors" {
                for entry in definition.split("{ i32 ").skip(1) {
                    let priority = entry.split(',').next().and_then(|text| text.parse().ok());
                    if let Some(function) = self.function_in(entry, functions) {
                        function.constructor = priority;
                    }
                }
            } else if is("ifunc") {
                // The loader calls the resolver, and clients call what it returns.
                if let Some(resolver) = self.function_in(definition, functions) {
                    resolver.is_kept = true;
                }
            } else if is("alias")
                && let Some((alias, target)) = self.name_in(name).zip(self.name_in(definition))
            {
                let Linkage { alias_of, is_indirect, .. } =
                    self.linkage.entry(alias.into()).or_default();
                (*alias_of, *is_indirect) = (Some(target.into()), false);
            }
        }
    }

    fn function_in<'f>(
        &self,
        text: &str,
        functions: &'f mut [Function],
    ) -> Option<&'f mut Function> {
        let name = self.name_in(text)?;
        functions.iter_mut().find(|function| function.name() == name)
    }

    /// The name in C of the first symbol in a piece of assembly.
    fn name_in(&self, text: &str) -> Option<String> {
        let symbol = text.split_once('@')?.1.split([',', ' ']).next()?;
        let symbol = symbol.trim_matches('"').trim_start_matches("\\01");
        let labelled =
            self.linkage.iter().find(|(_, known)| known.label.as_deref() == Some(symbol));
        Some(labelled.map_or(symbol, |(name, _)| name).to_owned())
    }
}
