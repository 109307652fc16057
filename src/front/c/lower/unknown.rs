//! Code that is not modelled, and may write whatever it can reach.

use std::collections::BTreeSet;

use super::call::Call;
use super::frame::{arbitrary, temporary};
use super::objects::{Cell, Cells, ObjectId, Origin};
use super::{Lowering, Mark};
use crate::front::c::link::{FunctionId, Node};
use crate::front::c::syntax::{Expression, ExpressionKind as E, Part};
use crate::front::c::types::CType;
use crate::ir::{StmtKind, Type, Var};
use crate::verdict::Reason;

impl Lowering<'_> {
    pub(super) fn call_unknown(&mut self, call: &Call, reason: &Reason) -> Cells {
        let mut given = Vec::new();
        for argument in &call.args {
            self.escape_cells(&argument.cells);
            let pointers = argument.cells.iter().filter_map(Cell::as_pointer);
            given.extend(pointers.flat_map(|pointer| self.facts.objects_of(&pointer.to)));
        }
        self.anything(given, call.result, reason)
    }

    /// `va_arg` is not followed, so a callee that can take a pointer from it writes all that it is given.
    pub(super) fn write_variable_arguments(&mut self, callee: FunctionId, call: &Call) {
        let extra = call.args.iter().skip(self.linked.function(callee).arity);
        let pointers = extra.flat_map(|it| &it.cells).filter_map(Cell::as_pointer);
        let given: Vec<ObjectId> = pointers.flat_map(|it| self.facts.objects_of(&it.to)).collect();
        let may_write = |expression: &Expression| match &expression.kind {
            E::Unsupported(what, _) if what == "`va_arg`" => {
                let is_read_only = |pointee: &CType| pointee.constant && !pointee.holds_pointer();
                expression.ty.holds_pointer() && !expression.ty.pointee().is_some_and(is_read_only)
            }
            E::Function(symbol) => ["vscanf", "vfscanf", "vsscanf"].contains(&&*symbol.name),
            _ => false,
        };
        let linked = self.linked;
        let has_writer =
            |id| Part::Statement(&linked.function(id).body).expressions().any(may_write);
        if given.iter().any(|&object| !self.facts.object(object).is_constant())
            && linked.reach([callee]).functions.into_iter().any(has_writer)
        {
            let writes = self.expose_all(self.facts.reachable(self.instance(), given));
            self.unmodelled(&self.unsupported("a pointer that is passed to `va_arg`"), writes);
        }
    }

    /// Code that may do anything with what it mentions.
    pub(super) fn opaque(&mut self, code: Part, ty: &CType, reason: &Reason) -> Cells {
        let mut given = Vec::new();
        for expression in code.expressions() {
            match (&expression.kind, self.frame.instance) {
                (E::Local(index), Some((_, function))) => {
                    given.push(self.local(function, *index, self.frame.generation))
                }
                (E::Static(symbol), _) => {
                    let index = self.linked.find_variable(symbol);
                    given.extend(index.map(|index| self.static_object(index)))
                }
                (E::Function(symbol), _) => {
                    self.facts.changed |= self.facts.escaped_functions.insert(symbol.clone())
                }
                _ => {}
            }
        }
        given.iter().for_each(|&object| self.facts.escape_object(object));
        let value = self.anything(given, ty, reason);
        if let (Part::Expression(_), Some(jump)) =
            (code, code.statements().find(|statement| statement.jumps()))
        {
            self.obstacle.get_or_insert(Reason { span: jump.span.clone(), ..reason.clone() });
        }
        value
    }

    /// What code in another file can do: call the library, and write what it is given, what has
    /// escaped and the variables that it can name.
    fn anything(&mut self, given: Vec<ObjectId>, ty: &CType, reason: &Reason) -> Cells {
        for object in self.facts.object_ids() {
            if self.is_open_to_other_files(object) {
                self.facts.escape_object(object);
            }
        }
        let (value, mut writes) = arbitrary(ty);
        let given = self.facts.reachable(self.instance(), given);
        writes.extend(self.expose_all(given.iter().copied()));
        self.emit(StmtKind::Unmodelled { reason: reason.clone(), writes, calls_back: true });
        self.may_write_escaped(reason, &given);
        value
    }

    /// A public array with an initialiser is taken for a table that lacks its `const`.
    pub(super) fn is_open_to_other_files(&self, object: ObjectId) -> bool {
        let Origin::Static(index) = self.facts.object(object).origin else { return false };
        let variable = self.linked.variable(index);
        let is_table = variable.ty.as_array().is_some() && variable.initialiser.is_some();
        variable.public && !is_table && !variable.ty.constant
    }

    /// A write through a pointer that is not tracked. It is most likely to a variable that this
    /// function names, if one of those has escaped.
    pub(super) fn clobber(&mut self, reason: &Reason) {
        let named = self
            .frame
            .instance
            .iter()
            .flat_map(|&(_, function)| &self.linked.mentions(Node::Function(function)).changes);
        let named = named.filter_map(|&index| self.facts.find(&Origin::Static(index)));
        let likely: BTreeSet<ObjectId> = &self.facts.reachable(None, named) & &self.facts.escaped;
        let writes = self.expose_all(likely.iter().copied());
        self.unmodelled(reason, writes);
        self.may_write_escaped(reason, &likely);
    }

    /// A statement that writes all that has escaped, though nothing shows that it does.
    pub(super) fn may_write_escaped(&mut self, reason: &Reason, except: &BTreeSet<ObjectId>) {
        let mut writes = self.expose_escaped(reason, |_, object| !except.contains(&object));
        if !writes.is_empty() {
            let mark = temporary(&Type::Bool);
            writes.insert(0, mark.clone());
            self.marks.insert(mark, Mark::Guess);
            self.unmodelled(reason, writes);
        }
    }

    /// The variables of every escaped object that this procedure can see and that passes `wanted`.
    pub(super) fn expose_escaped(
        &mut self,
        reason: &Reason,
        wanted: impl Fn(&Self, ObjectId) -> bool,
    ) -> Vec<Var> {
        if let Some(instance) = self.instance() {
            let summary = &mut self.facts.instances[instance.0];
            self.facts.changed |= summary.clobbers.is_none();
            summary.clobbers.get_or_insert_with(|| reason.clone());
        }
        // A pointer kept from one call may be to the memory that a client passes in another.
        let keeps_client = self.keeps_client_pointer();
        let is_reached = |&id: &ObjectId| {
            let object = self.facts.object(id);
            let is_client = keeps_client && object.is_client() || object.origin == Origin::Outside;
            (is_client || self.facts.escaped.contains(&id)) && wanted(self, id)
        };
        let objects: Vec<ObjectId> = self.facts.object_ids().filter(is_reached).collect();
        self.expose_all(objects)
    }

    pub(super) fn keeps_client_pointer(&self) -> bool {
        self.facts.escaped.iter().any(|&object| self.facts.object(object).is_client())
    }

    fn expose_all(&mut self, objects: impl IntoIterator<Item = ObjectId>) -> Vec<Var> {
        let mut writes = Vec::new();
        for id in objects {
            let object = self.facts.object(id);
            if self.is_visible(id) && !object.is_constant() && object.origin != Origin::Handle {
                writes.extend(self.expose(id));
            }
        }
        writes
    }
}
