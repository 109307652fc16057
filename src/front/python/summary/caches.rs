//! Which definitions keep a cache, by their own code or by what import puts around them.

use super::*;
use crate::front::python::code::{Code, OpId, OpKind};
use crate::front::python::syntax::caching::passes_function;

/// How many wrappers deep a cache is sought.
const MAX_WRAPPERS: usize = 6;

impl Summary {
    pub fn keeps_cache(&self, module: ModuleId, index: usize) -> bool {
        let source = self.source(module);
        let definition = &source.definitions()[index];
        let delegates =
            |scope| passes_function(&source.tree, scope) && uses_keeper(self, module, scope);
        !source.is_lazy_container(index)
            && (source.shows_cache(index)
                || definition.may_be_wrapped && is_wrapped_in_cache(self, module, definition)
                || definition.scope.is_some_and(delegates))
    }

    /// If the definition is the `__call__` of a metaclass, those of its module that call a class of it.
    pub fn makers(&self, module: ModuleId, index: usize) -> Vec<usize> {
        let all = self.source(module).definitions();
        let owner = self.owner_of(module, all[index].owner).map(|it| self[it]);
        let is_meta = matches!(owner, Some(Object::Class(class)) if self[class].builtin_base() == Some("type"));
        let scope = all[index].scope.filter(|_| is_meta && all[index].attribute == "__call__");
        let callers = scope
            .into_iter()
            .flat_map(|it| self.bodies_of(module, it))
            .flat_map(|it| self.callers(it));
        let scopes = callers
            .filter(|at| self[at.0].module == module)
            .filter_map(|at| Some(self[at.0].code.as_ref()?.scope));
        scopes.filter_map(|scope| all.iter().position(|it| it.scope == Some(scope))).collect()
    }
}

/// Whether import has put a cache around the function.
fn is_wrapped_in_cache(s: &Summary, module: ModuleId, definition: &Definition) -> bool {
    let Some(owner) = s.owner_of(module, definition.owner) else {
        return false;
    };
    let mut level: Vec<Ref> = s.held(Place(owner, Field::Attribute(definition.attribute))).to_vec();
    let has_cache = |function: ObjectId| matches!(s[function], Object::Function(scope, definer) if s.source(s[definer].module).has_cache(scope));
    for _ in 0..MAX_WRAPPERS {
        // Where a value has been lost, whatever else it may be is a guess.
        if level.contains(&s.common(Object::LOST)) {
            return false;
        }
        let mut inner = Vec::new();
        for item in level {
            let held = |field: Field| s.held(Place(item.object(), field));
            match s[item] {
                Object::Wrapper(Wrapper::Memo { .. }, _) => return true,
                Object::Wrapper(..) => inner.extend(held(Field::Callee)),
                Object::Bound(_, receiver) => inner.push(Ref::new(receiver, Age::Old)),
                Object::Function(scope, definer) if !matches!(s[definer].role, Role::Import) => {
                    if has_cache(item.object()) || uses_keeper(s, s[definer].module, scope) {
                        return true;
                    }
                    for cell in s.source(s[definer].module).captured_by(scope) {
                        let frames =
                            held(Field::Source).iter().filter(|it| s.has_cell(it.object(), cell));
                        inner.extend(frames.flat_map(|it| {
                            s.held(Place(it.object(), Field::Attribute(cell.name)))
                        }));
                    }
                }
                Object::Instance(class, Birth::Single(_)) => {
                    let hooks = |name| {
                        s[class]
                            .classes()
                            .flat_map(move |it| s.held(Place(s[it].object, Field::Attribute(name))))
                    };
                    let keeps = ["__call__", "__get__", "__missing__"]
                        .into_iter()
                        .flat_map(hooks)
                        .any(|it| has_cache(it.object()));
                    if keeps
                        || !s.defines(class, "__set__")
                            && hooks("__get__").any(|it| stores_on_instance(s, it.object()))
                    {
                        return true;
                    }
                }
                _ => {}
            }
        }
        level = inner;
    }
    false
}

/// Whether the function returns what a helper gives that caches the results of a function passed to it.
fn uses_keeper(s: &Summary, module: ModuleId, scope: usize) -> bool {
    let is_keeper = |body: BodyId| {
        let Some(code) = &s[body].code else { return false };
        let is_parameter = |id: OpId| matches!(code[code.origin(id)].kind, OpKind::Parameter);
        s.source(s[body].module).has_cache(code.scope)
            && code
                .ops
                .iter()
                .any(|op| matches!(op.kind, OpKind::Call(_)) && is_parameter(op.args[0]))
    };
    let code = s.source(module).code(scope);
    let results = code.results.iter().map(|&it| code.origin(it));
    let calls =
        results.map(|it| if let OpKind::Await = code[it].kind { code[it].args[0] } else { it });
    let calls: Vec<OpId> = calls.collect();
    s.bodies_of(module, scope).any(|body| {
        let facts = || s[body].facts.iter().filter(|it| calls.contains(&it.0)).map(|it| it.1);
        facts()
            .any(|it| matches!(it, Fact::Calls(callee) | Fact::Starts(callee) if is_keeper(callee)))
            && !facts().any(|it| it == Fact::Unresolved)
    })
}

fn stores_on_instance(s: &Summary, getter: ObjectId) -> bool {
    let Object::Function(scope, definer) = s[getter] else { return false };
    let stores = |body: BodyId| {
        let instances = s[body].nodes.get(1).map_or(&[][..], |&node| &s[node]);
        let is_given = |holder: Ref| instances.iter().any(|it| it.object() == holder.object());
        s[body]
            .facts
            .iter()
            .any(|it| matches!(it.1, Fact::Writes(holder, _, Some(_)) if is_given(holder)))
    };
    s.bodies_of(s[definer].module, scope).any(stores)
        || fills_instance(s.source(s[definer].module).code(scope))
}

/// Whether the code of a `__get__` plainly stores in the object that it is given.
fn fills_instance(code: &Code) -> bool {
    let is_instance = |id: OpId| code.origin(id) == OpId(1);
    let is_namespace = |id: OpId| matches!((&code[code.origin(id)].kind, &code[code.origin(id)].args[..]), (OpKind::Attribute("__dict__"), &[object]) if is_instance(object));
    code.ops.iter().any(|op| match (&op.kind, &op.args[..]) {
        (OpKind::Special("__setitem__"), &[table, ..]) => is_namespace(table),
        (OpKind::Call(_), &[callee, object, _, _]) => {
            matches!(code[callee].kind, OpKind::LoadGlobal("setattr")) && is_instance(object)
        }
        _ => false,
    })
}

impl Summary {
    /// Whether the object's `__get__` keeps a cache.
    pub fn is_caching_descriptor(&self, object: ObjectId) -> bool {
        let Some(class) = self.class_of(object) else { return false };
        let getter = |base: ClassId| {
            let source = self.source(self[base].module);
            let scope = source.definition(self[base].scope?, "__get__")?.1.scope?;
            Some(
                source.has_cache(scope)
                    || !self.defines(class, "__set__") && fills_instance(source.code(scope)),
            )
        };
        self[class].classes().find_map(getter) == Some(true)
    }
}
