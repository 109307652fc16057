//! What a client can do in one step, each lowered to a public procedure.

use super::arguments::Args;
use super::model::Caller;
use super::shape::{Kind, Shape, Tag};
use super::slots::Root;
use super::state::{Key, Owner, Place, Val};
use super::world::{ClassId, FrameId, Origin, ScopeId, SlotId};
use super::{Activity, Flow, Lowering, Mode};
use crate::front::python::syntax::{Name, Passing, ScopeKind, intern, is_public};
use crate::front::python::term::PYTHON;
use crate::ir::{Expr, Procedure, Receiver, Type, Var};
use crate::verdict::Assumption;

/// With more subclasses than this, some are out of sight.
const MAX_SUBCLASSES: usize = 8;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Entry {
    /// Calls a variable of a module.
    Global(Key),
    /// Reads or calls an attribute. For a class, it does so through its instances.
    Member(Kind, Name),
    /// Sets or deletes a property.
    Assign(ClassId, Name),
    Delete(ClassId, Name),
    /// Calls a function that is handed around.
    Value(Kind),
    /// Assigns a variable that the user declared a setting.
    Setting(SlotId),
}

/// How a client uses the entry that is being lowered.
#[derive(Default)]
pub struct Client {
    pub parameters: Vec<Var>,
    /// Each class of receiver takes the same parameters, so they are asked for again from here on.
    pub next_parameter: usize,
    pub receiver: Option<Var>,
    pub arguments: Vec<(Name, Passing, Expr)>,
    pub is_called: bool,
    pub assumptions: Vec<Assumption>,
}

pub struct Public {
    pub procedure: Procedure,
    pub caller: Caller,
    pub effects: super::Effects,
    /// What its arguments are assumed to be.
    pub assumptions: Vec<Assumption>,
    pub returns: bool,
}

impl Lowering<'_> {
    /// The `def` of this name directly in a module or class. For a property, that of the getter.
    pub fn definition(&self, outer: ScopeId, name: &str) -> Option<ScopeId> {
        let scopes = &self.world.module(outer.0).tree.scopes;
        let is_it = |&index: &usize| {
            let scope = &scopes[index];
            (scope.parent, scope.kind) == (Some(outer.1), ScopeKind::Function)
                && (scope.name == name
                    || scope.name.starts_with("__")
                        && name.ends_with(scope.name)
                        && !name.ends_with("__"))
                && !scope.decorators.iter().any(|role| matches!(*role, "setter" | "deleter"))
        };
        let all =
            (outer.1 + 1..scopes.len()).take_while(|&index| scopes[index].parent >= Some(outer.1));
        let all: Vec<ScopeId> = all.filter(is_it).map(|index| ScopeId(outer.0, index)).collect();
        all.iter().rev().find(|&&scope| !self.instances(scope).is_empty()).or(all.last()).copied()
    }

    /// The entry for a qualified name in the checked module.
    pub fn entry_named(&mut self, qualified: &str) -> Option<Entry> {
        let mut owner = Owner::Frame(self.import(super::ModuleId(0)));
        let mut parts: Vec<Name> = qualified.split('.').map(intern).collect();
        let mut name = parts.pop()?;
        for part in &parts {
            let class = self.world.statics.get(&Key(owner, part))?.shape.only()?;
            owner = Owner::Named(matches!(class, Kind::Class(_)).then(|| class.clone())?);
        }
        if let Some(class) =
            parts.last().filter(|_| name.starts_with("__") && !name.ends_with("__"))
        {
            name = intern(&format!("_{}{name}", class.trim_start_matches('_')));
        }
        self.world.statics.get(&Key(owner.clone(), name))?;
        Some(match owner {
            Owner::Named(class) => Entry::Member(class, name),
            owner => Entry::Global(Key(owner, name)),
        })
    }

    pub fn written_as(&self, entry: &Entry) -> Option<ScopeId> {
        match entry {
            Entry::Global(Key(Owner::Frame(frame), name)) => {
                self.definition(self.world.frame(*frame).scope, name)
            }
            Entry::Member(Kind::Class(class), name) => {
                self.definition(self.world.class(*class).scope?, name)
            }
            Entry::Value(Kind::Function(scope, _)) => Some(*scope),
            _ => None,
        }
    }

    /// A property's setter and deleter are entries too.
    pub fn companions(&self, entry: &Entry) -> Vec<Entry> {
        let Entry::Member(owner @ Kind::Class(class), name) = entry else { return Vec::new() };
        let member = self.world.statics.get(&Key(Owner::Named(owner.clone()), name));
        let roles = match member.and_then(|member| member.shape.only()) {
            Some(Kind::Compound(Tag::Property, parts)) => {
                [1, 2].map(|role| !parts[role].has(&Kind::None))
            }
            Some(kind) => ["__set__", "__delete__"].map(|hook| {
                self.world.class_of(kind).is_some_and(|class| self.defines(class, hook))
            }),
            None => [false; 2],
        };
        let both =
            [Entry::Assign(*class, name), Entry::Delete(*class, name)].into_iter().zip(roles);
        both.filter(|(_, exists)| *exists).map(|(entry, _)| entry).collect()
    }

    pub fn lower_entry(&mut self, entry: &Entry, mode: Mode, is_speculative: bool) -> Public {
        let written = self.written_as(entry);
        let result = Var::local("result", PYTHON.clone());
        let mut activity = Activity::new(mode, FrameId(0));
        activity.is_outermost = true;
        let position = written.map_or(self.here, |scope| self.world.position(scope));
        let (activity, returns) = self.apart(activity, |this| {
            this.here = position;
            let value = this.perform(entry, written)?;
            this.note_leaks(entry, &value, is_speculative);
            if mode == Mode::Target {
                this.check_outcome(&value);
                let term = this.term(&value);
                this.emit_assign(&result, term);
            }
            Some(())
        });
        let name = self.entry_name(entry);
        let receiver = activity.client.receiver.clone().filter(|_| mode == Mode::Target);
        let caller = Caller {
            name: name.clone(),
            is_called: activity.client.is_called,
            assigns: matches!(entry, Entry::Assign(..) | Entry::Setting(_)),
            parameters: activity.client.parameters.clone(),
            receiver: activity.client.receiver.map(|object| object.expr()),
            arguments: activity.client.arguments,
            is_speculative,
            doubt: activity.effects.doubt.map(|doubt| self.world.doubts[doubt.0].clone()),
        };
        let procedure = Procedure {
            name,
            span: self.world.span(position),
            public: true,
            parameters: activity.client.parameters,
            results: if mode == Mode::Target { vec![result, activity.error] } else { Vec::new() },
            receiver: receiver.map(|object| Receiver { identity: vec![object.expr()], object }),
            body: activity.code,
        };
        Public {
            procedure,
            caller,
            effects: activity.effects,
            assumptions: activity.client.assumptions,
            returns: returns.is_some(),
        }
    }

    pub fn entry_name(&self, entry: &Entry) -> String {
        match entry {
            Entry::Global(key) => self.key_name(key),
            Entry::Member(owner, name) => format!("{}.{name}", self.holder_name(owner)),
            Entry::Assign(class, name) | Entry::Delete(class, name) => {
                format!("{}.{name}", self.world.class(*class).name)
            }
            Entry::Value(kind) => self.holder_name(kind),
            Entry::Setting(slot) => self.facts.slots[slot.0].name.clone(),
        }
    }

    fn check_outcome(&mut self, value: &Val) {
        let is_argument = |site: &super::SiteId| matches!(self.world.site(*site).origin, Origin::Argument(depth) if depth != usize::MAX);
        if self.now.effects.mutated.iter().any(is_argument) {
            self.doubt(
                "edits-argument",
                "the function edits or uses up an argument, which a cache would skip",
            );
        } else if !self.captured(&[&value.shape]).is_empty() {
            self.doubt("unsupported", "the result is a closure, which has no value to compare");
        } else if let Some(doubt) = self.deep_doubt(&value.shape) {
            self.have_doubt(doubt);
        }
        if self
            .reach(&value.shape)
            .iter()
            .any(|kind| matches!(kind, Kind::Compound(Tag::Namespace, _)))
        {
            self.doubt(
                "reflection",
                "the result is a `__dict__`, through which anything can be changed",
            );
        }
        let foreign = self
            .reach(&value.shape)
            .into_iter()
            .find_map(|kind| if let Kind::Foreign(name) = kind { Some(name) } else { None });
        foreign.map(|name| self.call_foreign(name, &Args::default()));
    }

    fn perform(&mut self, entry: &Entry, written: Option<ScopeId>) -> Flow {
        match *entry {
            Entry::Global(ref key) => {
                let callee = self.get(key);
                self.client_call(&callee, written)
            }
            Entry::Value(ref kind) => self.client_call(&self.world.named(kind.clone()), written),
            Entry::Member(Kind::Class(class), name) => {
                let classes = self.receiver_classes(class, name);
                let choice = if classes.len() > 1 {
                    self.parameter("class", Type::Int)
                } else {
                    Expr::int(0)
                };
                self.for_each_class(&classes, &choice, &|this, class| {
                    this.use_member(class, name, written)
                })
            }
            Entry::Member(ref owner, name) => {
                let callee = self.attribute(&self.world.named(owner.clone()), name)?;
                self.client_call(&callee, written)
            }
            Entry::Assign(class, name) | Entry::Delete(class, name) => {
                let classes = self.receiver_classes(class, name);
                let choice = if classes.len() > 1 {
                    self.parameter("class", Type::Int)
                } else {
                    Expr::int(0)
                };
                self.for_each_class(&classes, &choice, &|this, class| {
                    let object = this.receiver(class);
                    let member = this.lookup(class, None, name);
                    match (entry, this.parts(&member).get(1)) {
                        (Entry::Delete(..), _) => {
                            this.set_attribute(&object, name, &Val::unbound())
                        }
                        (_, Some(setter)) => {
                            let setter = this.bound(setter.clone(), &object);
                            this.call_as_client(&setter, None)
                        }
                        (_, None) => {
                            let value = this.input("value", &Kind::Plain.into());
                            this.set_attribute(&object, name, &value)
                        }
                    }
                })
            }
            Entry::Setting(slot) => {
                let indexes = match *self.root(slot) {
                    Root::Field(class, _) => vec![self.receiver(class).term],
                    _ => Vec::new(),
                };
                let value = self.input("value", &Kind::Plain.into());
                self.now.client.arguments = vec![("value", Passing::Position, value.term.clone())];
                self.store(&Place { slot, indexes }, &value);
                Some(Val::none())
            }
        }
    }

    fn client_call(&mut self, callee: &Val, written: Option<ScopeId>) -> Flow {
        self.now.client.is_called = true;
        self.call_as_client(callee, written)
    }

    fn for_each_class(
        &mut self,
        classes: &[ClassId],
        choice: &Expr,
        body: &dyn Fn(&mut Self, ClassId) -> Flow,
    ) -> Flow {
        let Some((&class, others)) = classes.split_last() else { return Some(Val::none()) };
        let is_this = choice.equals(&Expr::int(others.len())).or(&Expr::bool(others.is_empty()));
        let first = self.now.client.next_parameter;
        self.branch(
            &is_this,
            |this| body(this, class),
            |this| {
                this.now.client.next_parameter = first;
                this.for_each_class(others, choice, body)
            },
        )
    }

    fn use_member(&mut self, class: ClassId, name: Name, written: Option<ScopeId>) -> Flow {
        if matches!(name, "__init__" | "__new__" | "__post_init__") {
            self.now.client.is_called = true;
            return self.construct(class);
        }
        let member = self.lookup(class, None, name);
        let is = |tags: &[Tag]| {
            member.shape.any(|kind| matches!(kind, Kind::Compound(tag, _) if tags.contains(tag)))
        };
        let owner = match is(&[Tag::ClassMethod, Tag::StaticMethod]) {
            true => self.world.named(Kind::Class(class)),
            false => self.receiver(class),
        };
        let value = match name.ends_with("__")
            && self.has_instance(&owner)
            && !is(&[Tag::Property, Tag::CachedProperty])
        {
            true => self.special(&owner, name).unwrap_or_else(Val::none),
            false => self.attribute(&owner, name)?,
        };
        let is_code = |kind: &Kind| match kind {
            Kind::Compound(tag, _) => matches!(tag, Tag::Bound | Tag::Partial(_)),
            _ => matches!(
                kind,
                Kind::Function(..) | Kind::Memo(_) | Kind::Singleton(_) | Kind::Unknown(_)
            ),
        };
        let is_descriptor = member.shape.any(|kind| self.world.class_of(kind).is_some());
        let is_read =
            is(&[Tag::Property, Tag::CachedProperty]) || is_descriptor && !value.shape.any(is_code);
        if is_read { Some(value) } else { self.client_call(&value, written) }
    }

    fn receiver(&mut self, class: ClassId) -> Val {
        let shape: Shape = self.instance_shape(class, 0);
        let object = self.input("self", &shape);
        if shape.has(&Kind::Client(class)) {
            self.now.client.receiver = object.term.as_var().cloned();
        }
        if self.now.mode == Mode::Target {
            self.facts.clients.insert(class);
        }
        object
    }

    /// The classes whose instances get the member from `class`.
    fn receiver_classes(&mut self, class: ClassId, name: Name) -> Vec<ClassId> {
        if self.now.mode == Mode::Target {
            self.import_subclasses(class);
        }
        let derived = (0..self.world.classes.len()).map(ClassId);
        let derived =
            derived.filter(|&other| self.world.class(other).classes().any(|base| base == class));
        let mut classes: Vec<ClassId> = derived.collect();
        if self.now.mode == Mode::Sibling
            && classes.iter().any(|other| self.facts.clients.contains(other))
        {
            classes.retain(|other| {
                self.facts.clients.contains(other)
                    || *other == class && self.facts.clients.is_empty()
            });
        }
        classes.retain(|&other| self.definer(other, name) == Some(class));
        // A base that is there only to be derived from has no instances of its own.
        if classes.len() > 1 && !is_public(self.world.class(class).name) {
            classes.retain(|&other| {
                is_public(self.world.class(other).name) || !self.has_subclass(other)
            });
        }
        if classes.len() > MAX_SUBCLASSES {
            self.round.blocked.get_or_insert(super::DoubtId::LIMIT);
            classes.truncate(1);
        }
        classes
    }

    fn has_subclass(&self, class: ClassId) -> bool {
        self.world.classes.iter().any(|other| other.classes().skip(1).any(|base| base == class))
    }

    fn import_subclasses(&mut self, class: ClassId) {
        let (name, module) =
            (self.world.class(class).name, self.world.frame(self.world.class(class).frame).scope.0);
        let mut others = self.neighbours(module, &[name]);
        others.retain(|other| other.tree.scopes.iter().any(|scope| scope.bases.contains(&name)));
        for other in others.into_iter().take(MAX_SUBCLASSES) {
            let id = self.register(other);
            self.import(id);
        }
    }

    /// The user's declaration that the variable or attribute is a setting.
    pub fn declared_setting(&self, Key(owner, name): &Key) -> Option<Assumption> {
        let (module, name) = match *owner {
            Owner::Frame(frame) if self.world.frame(frame).scope.1 == 0 => {
                (self.world.frame(frame).scope.0, (*name).to_owned())
            }
            Owner::Named(Kind::Class(class) | Kind::Client(class)) => {
                let scope = self.world.class(class).scope?;
                (scope.0, format!("{}.{name}", self.world.scope(scope).qualified))
            }
            _ => return None,
        };
        Some(self.world.module(module).declarations.setting(&name)?.assumption())
    }

    pub fn slot_declaration(&self, slot: SlotId) -> Option<Assumption> {
        match self.root(slot) {
            Root::Key(key) => self.declared_setting(key),
            &Root::Field(class, name) => {
                self.declared_setting(&Key(Owner::Named(Kind::Client(class)), name))
            }
            Root::Object(_) | Root::Memo(_) | Root::Items(_) => None,
        }
    }
}
