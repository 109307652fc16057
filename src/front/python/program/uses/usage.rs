//! What a piece of code does with each value that it computes.

use crate::front::python::code::{Code, Op, OpKind};
use crate::front::python::known;
use crate::front::python::syntax::{DESCRIPTIONS, Name};

bitflags::bitflags! {
    /// A value that is only tested, compared or shown has none of these but `READ`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Usage: u16 {
        const READ = 1;
        /// Its elements are read.
        const BROWSE = 1 << 1;
        /// One of its attributes or methods is used.
        const ENTER = 1 << 2;
        const CALL = 1 << 3;
        /// It may go anywhere.
        const TAKE = 1 << 4;
        /// Its elements are changed, or those of something inside it.
        const EDIT = 1 << 5;
        /// It is the base of a class.
        const DERIVE = 1 << 6;
        /// It gets another name in a module.
        const ALIAS = 1 << 7;
        /// The name is assigned or deleted.
        const STORE = 1 << 8;
        /// All the attributes of the receiver are copied.
        const COPY = 1 << 9;
        /// One of its attributes is assigned, or one of something inside it.
        const ALTER = 1 << 10;
        /// The access itself is passed on, so that to analyse this code settles nothing.
        const ESCAPE = 1 << 11;
        /// The code or the defaults of a function are replaced.
        const PATCH = 1 << 12;
    }
}

/// Builtins that look at a value, or at its elements, and keep neither it nor a view of it.
const TESTS: [Name; 8] =
    ["len", "isinstance", "issubclass", "bool", "callable", "hasattr", "repr", "id"];
const BROWSERS: [Name; 9] =
    ["sorted", "list", "tuple", "set", "frozenset", "dict", "sum", "any", "all"];
const BROWSING_METHODS: [Name; 5] = ["get", "copy", "index", "count", "__contains__"];

/// By operation. `is_builtin` says whether a global's name means the builtin.
pub fn usages(code: &Code, is_builtin: impl Fn(Name) -> bool) -> Vec<Usage> {
    let mut all = vec![Usage::READ; code.ops.len()];
    code.results.iter().for_each(|result| all[result.0 as usize] |= Usage::TAKE);
    let mut is_changed = true;
    // Only a loop makes an operation use a later one.
    while std::mem::take(&mut is_changed) {
        for (index, op) in code.ops.iter().enumerate().rev() {
            let builtin = op.args.first().and_then(|&callee| match code[callee].kind {
                OpKind::LoadGlobal(name) => Some(name).filter(|&it| is_builtin(it)),
                _ => None,
            });
            for (position, arg) in op.args.iter().enumerate() {
                let (arg, usage) = (arg.0 as usize, of_operand(op, position, all[index], builtin));
                is_changed |= arg >= index && !all[arg].contains(usage);
                all[arg] |= usage;
            }
        }
    }
    all
}

/// `own` is what is done with the operation's result.
fn of_operand(op: &Op, position: usize, own: Usage, builtin: Option<Name>) -> Usage {
    let (is_first, edit) = (position == 0, own & (Usage::EDIT | Usage::ALTER));
    let is_special = |name: Name| name.ends_with("__") && !DESCRIPTIONS.contains(&name);
    match op.kind {
        OpKind::Load(_) | OpKind::Store(_) | OpKind::Merge => own,
        OpKind::Truth | OpKind::Not | OpKind::Is | OpKind::IsBound => Usage::READ,
        OpKind::Caught | OpKind::Matches | OpKind::Matched => Usage::READ,
        OpKind::Compare(_) | OpKind::Format(_) => Usage::READ,
        OpKind::Display("tuple") if own == Usage::READ => Usage::READ,
        OpKind::StoreGlobal(_) => Usage::TAKE | Usage::ALIAS,
        // A generic alias stands for its class.
        OpKind::Special("__getitem__") if is_first => {
            Usage::BROWSE | edit | own & (Usage::DERIVE | Usage::ALIAS)
        }
        OpKind::Special("__contains__") if is_first => Usage::BROWSE,
        OpKind::Next | OpKind::Unpack(..) | OpKind::Part(_) if is_first => Usage::BROWSE | edit,
        OpKind::Special("__setitem__" | "__delitem__") if is_first => Usage::TAKE | Usage::EDIT,
        OpKind::SetAttribute(_) if is_first => Usage::ENTER | Usage::ALTER,
        OpKind::Method(name, _) if is_first && BROWSING_METHODS.contains(&name) => {
            Usage::BROWSE | edit
        }
        OpKind::Method(name, _) if is_first && known::is_editing_method(name) => {
            Usage::ENTER | Usage::EDIT
        }
        OpKind::Attribute(name) | OpKind::Method(name, _) if is_first && !is_special(name) => {
            Usage::ENTER | edit
        }
        OpKind::Call(_) if is_first => Usage::CALL,
        OpKind::Call(_) if builtin.is_some_and(|it| TESTS.contains(&it)) => Usage::READ,
        OpKind::Call(_) if position == 1 && builtin.is_some_and(|it| BROWSERS.contains(&it)) => {
            Usage::BROWSE
        }
        OpKind::Class(ref class) if position < class.heading.len() => Usage::TAKE | Usage::DERIVE,
        _ => Usage::TAKE | own & Usage::DERIVE,
    }
}
