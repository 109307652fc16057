//! Where each variable lives, and which stores a load of a local may see.

use rustc_hash::{FxHashMap, FxHashSet};

use super::flatten::Flattener;
use super::narrowing::Knowledge;
use super::{Cell, Local, OpId, OpKind};
use crate::front::python::syntax::{
    self, Expr, ExprKind, Form, Name, ScopeKind, StmtKind, Tree, Usage, intern,
};

/// Builtins that run through a generator expression at once, and those that may stop early.
const CONSUMERS: [Name; 10] =
    ["bytes", "dict", "frozenset", "list", "max", "min", "set", "sorted", "sum", "tuple"];
const SEARCHERS: [Name; 2] = ["all", "any"];

/// Which scopes of a module have code of their own, and which variables such code shares.
pub struct Captures {
    eager: FxHashSet<usize>,
    captured: FxHashSet<(usize, Name)>,
    /// Those of `isinstance`, `callable` and `type` that the module does not hide.
    pub(super) builtin_tests: Vec<Name>,
}

enum Variable {
    Local(Local),
    Cell(Cell),
    Global,
}

/// For each local, the stores that reach this point. One that is absent is unbound.
pub type Reaching = imbl::OrdMap<Local, Definition>;

#[derive(Clone, Copy, PartialEq)]
pub struct Definition {
    pub op: OpId,
    pub is_certain: bool,
}

impl Captures {
    pub fn of(tree: &Tree) -> Captures {
        let has_star = syntax::walk(&tree.scopes[0].body)
            .any(|stmt| matches!(stmt.kind, StmtKind::ImportAll(_)));
        let is_builtin = |name: Name| {
            !has_star
                && tree.mentions(name).iter().all(|mention| mention.usage != Usage::Bind)
                && tree.scopes.iter().all(|scope| !scope.locals.contains(name))
        };
        let builtins: Vec<Name> = (CONSUMERS.into_iter().chain(SEARCHERS))
            .filter(|name| !tree.mentions(name).is_empty() && is_builtin(name))
            .collect();
        let mut eager = FxHashSet::default();
        if tree.scopes.iter().any(|scope| scope.kind == ScopeKind::Comprehension) {
            let statements = tree.scopes.iter().flat_map(|scope| syntax::walk(&scope.body));
            let nodes = statements.flat_map(|stmt| stmt.parts().0).flat_map(Expr::nodes);
            eager.extend(nodes.filter_map(|node| consumed(node, &builtins)));
        }
        let mut captures = Captures {
            eager,
            captured: FxHashSet::default(),
            builtin_tests: ["isinstance", "callable", "type"]
                .into_iter()
                .filter(|it| is_builtin(it))
                .collect(),
        };
        for (name, mention) in tree.all_mentions().filter(|(_, it)| it.form == Form::Variable) {
            let owner = tree.owner(mention.scope, name);
            if owner != 0 && captures.code_of(tree, owner) != captures.code_of(tree, mention.scope)
            {
                captures.captured.insert((owner, name));
            }
        }
        captures
    }

    pub fn is_any_shared(&self) -> bool {
        !self.captured.is_empty()
    }

    /// Whether the scope is part of the code around it.
    pub fn is_inline(&self, tree: &Tree, index: usize) -> bool {
        let scope = &tree.scopes[index];
        match scope.kind {
            ScopeKind::Module | ScopeKind::Function => false,
            ScopeKind::Class => true,
            ScopeKind::Comprehension => !scope.is_generator || self.eager.contains(&index),
        }
    }

    /// The scope whose code has that of `scope`.
    pub fn code_of(&self, tree: &Tree, scope: usize) -> usize {
        tree.outwards(scope).find(|&outer| !self.is_inline(tree, outer)).unwrap_or(0)
    }
}

/// The generator expression that this call uses up.
fn consumed(call: &Expr, builtins: &[Name]) -> Option<usize> {
    let ExprKind::Call(callee, arguments) = &call.kind else { return None };
    let ExprKind::Comprehension(scope, _) = arguments.positional.first()?.kind else { return None };
    let is_alone = arguments.all().count() == 1;
    let consumes = match &callee.kind {
        ExprKind::Name(name) => builtins.contains(name) && is_alone,
        ExprKind::Attribute(text, "join") => matches!(text.kind, ExprKind::Constant(_)),
        _ => false,
    };
    consumes.then_some(scope)
}

impl Flattener<'_> {
    fn variable(&mut self, scope: usize, name: Name) -> Variable {
        let owner = self.tree.owner(scope, name);
        if owner == 0 {
            return Variable::Global;
        } else if !self.captures.captured.contains(&(owner, name)) {
            return Variable::Local(self.local(owner, name));
        }
        let code = self.captures.code_of(self.tree, owner);
        let name = if code == owner { name } else { intern(&format!("{name}.{owner}")) };
        Variable::Cell(Cell { owner: code, name })
    }

    pub(super) fn local(&mut self, scope: usize, name: Name) -> Local {
        *self.locals.entry((scope, name)).or_insert_with(|| {
            self.code.locals.push(name);
            Local(self.code.locals.len() as u32 - 1)
        })
    }

    /// A local that the source does not have.
    pub(super) fn hidden_local(&mut self, purpose: Name) -> Local {
        self.code.locals.push(purpose);
        Local(self.code.locals.len() as u32 - 1)
    }

    pub(super) fn load_name(&mut self, name: Name) -> OpId {
        self.load_in(self.scope, name)
    }

    pub(super) fn load_in(&mut self, scope: usize, name: Name) -> OpId {
        let is_class = self.tree.scopes[scope].kind == ScopeKind::Class;
        match self.variable(scope, name) {
            // A class body falls back on the module for a name that it has not bound yet.
            Variable::Local(local) if is_class && self.tree.owner(scope, name) == scope => {
                match self.reaching.get(&local) {
                    Some(definition) if definition.is_certain => self.load(local),
                    Some(definition) => {
                        let own = self.op(OpKind::Load(local), vec![definition.op]);
                        let global = self.op(OpKind::LoadGlobal(name), Vec::new());
                        self.op(OpKind::Unsupported("a name of two scopes"), vec![own, global])
                    }
                    None => self.op(OpKind::LoadGlobal(name), Vec::new()),
                }
            }
            Variable::Local(local) => self.load(local),
            Variable::Cell(cell) => self.op(OpKind::LoadCell(cell), Vec::new()),
            Variable::Global if name == "__class__" => {
                let class = self.op(OpKind::Builtin("type"), Vec::new());
                let object = self.first_parameter().into_iter().collect();
                self.call(class, object)
            }
            Variable::Global => self.op(OpKind::LoadGlobal(name), Vec::new()),
        }
    }

    pub(super) fn store_name(&mut self, name: Name, value: OpId) {
        match self.variable(self.scope, name) {
            Variable::Local(local) => self.store(local, value),
            Variable::Cell(cell) => drop(self.op(OpKind::StoreCell(cell), vec![value])),
            Variable::Global => drop(self.op(OpKind::StoreGlobal(name), vec![value])),
        }
    }

    pub(super) fn is_global(&self, name: Name) -> bool {
        self.tree.owner(self.scope, name) == 0 && !self.tree.scopes[0].locals.contains(name)
    }

    pub(super) fn load(&mut self, local: Local) -> OpId {
        // A loop may bring a store from further down.
        let source = match self.reaching.get(&local) {
            Some(definition) => definition.op,
            None => self.merge_for(local),
        };
        let (load, known) =
            (self.op(OpKind::Load(local), vec![source]), std::mem::take(&mut self.known));
        self.narrow(load, &known);
        self.known = known;
        load
    }

    pub(super) fn store(&mut self, local: Local, value: OpId) {
        let op = self.op(OpKind::Store(local), vec![value]);
        let is_certain = !matches!(self.code[value].kind, OpKind::Unbound);
        self.reaching.insert(local, Definition { op, is_certain });
        self.stores.push((local, op));
    }

    fn merge_for(&mut self, local: Local) -> OpId {
        let merge = self.merge(Vec::new());
        self.unbound_loads.push((local, merge));
        merge
    }

    /// Lets each load that saw no store see all the stores of its local.
    pub(super) fn settle_unbound_loads(&mut self) {
        let mut stores: FxHashMap<Local, Vec<OpId>> = FxHashMap::default();
        self.stores.iter().for_each(|&(local, op)| stores.entry(local).or_default().push(op));
        for (local, merge) in std::mem::take(&mut self.unbound_loads) {
            self.code.ops[merge.0 as usize].args = stores.get(&local).cloned().unwrap_or_default();
        }
    }

    /// Control may also come from where `other` held.
    pub(super) fn join(&mut self, other: &Reaching) {
        self.join_knowing(other, [&[], &[]]);
    }

    /// `known` has what holds here, and there.
    pub(super) fn join_knowing(&mut self, other: &Reaching, known: [&[Knowledge]; 2]) {
        let differing: Vec<Local> = (self.reaching.diff(other))
            .map(|difference| match difference {
                imbl::ordmap::DiffItem::Add(local, _)
                | imbl::ordmap::DiffItem::Remove(local, _)
                | imbl::ordmap::DiffItem::Update { new: (local, _), .. } => *local,
            })
            .collect();
        for local in differing {
            let both = [self.reaching.get(&local).copied(), other.get(&local).copied()];
            let is_certain = both.iter().all(|one| one.is_some_and(|one| one.is_certain));
            let sources = both
                .iter()
                .zip(known)
                .filter_map(|(one, known)| Some(self.narrowed(local, one.as_ref()?.op, known)));
            let sources = sources.collect();
            let op = self.merge(sources);
            self.reaching.insert(local, Definition { op, is_certain });
        }
    }

    /// Control may come from any point since there were this many stores, when `before` held.
    pub(super) fn join_all_since(&mut self, first_store: usize, before: &Reaching) {
        let mut all: indexmap::IndexMap<Local, Vec<OpId>> = indexmap::IndexMap::new();
        for &(local, op) in &self.stores[first_store..] {
            all.entry(local).or_default().push(op);
        }
        self.reaching = before.clone();
        for (local, mut sources) in all {
            let old = before.get(&local).copied();
            sources.extend(old.map(|old| old.op));
            let op = self.merge(sources);
            let is_certain = old.is_some_and(|old| old.is_certain);
            self.reaching.insert(local, Definition { op, is_certain });
        }
    }

    /// Lets the loads from `first_op` on, of values from before it, see the stores since as well.
    pub(super) fn close_loop(&mut self, first_op: usize, first_store: usize, before: &Reaching) {
        let mut heads: FxHashMap<OpId, OpId> = FxHashMap::default();
        let last_op = self.code.ops.len();
        let stored: FxHashSet<Local> = self.stores[first_store..].iter().map(|it| it.0).collect();
        self.join_all_since(first_store, before);
        for (local, head) in self.reaching.iter().filter(|(local, _)| stored.contains(local)) {
            heads.extend(before.get(local).map(|old| (old.op, head.op)));
        }
        let unseen = self.reaching.clone();
        let mut owners: FxHashMap<OpId, Local> =
            self.stores[first_store..].iter().map(|&(local, op)| (op, local)).collect();
        for (index, op) in self.code.ops.iter_mut().enumerate().take(last_op).skip(first_op) {
            if !matches!(op.kind, OpKind::Load(_) | OpKind::Merge) {
                continue;
            }
            op.args.iter_mut().for_each(|arg| *arg = heads.get(arg).copied().unwrap_or(*arg));
            // A merge with one source says that the other way had no store yet, in the first round.
            let local = op.args.iter().find_map(|arg| owners.get(arg)).copied();
            if let (OpKind::Merge, Some(local)) = (&op.kind, local) {
                owners.insert(OpId(index as u32), local);
                op.args.extend(
                    unseen.get(&local).filter(|_| !before.contains_key(&local)).map(|it| it.op),
                );
            }
        }
    }
}
