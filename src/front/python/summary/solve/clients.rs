//! What clients can get hold of, and what they do with it.

use std::sync::Arc;

use super::rules::{Rule, Seek, Then, Through};
use super::{CLIENT, Shared, Solver};
use crate::front::python::code::OpId;
use crate::front::python::known;
use crate::front::python::summary::facts::*;
use crate::front::python::summary::graph::Edge;
use crate::front::python::summary::objects::*;
use crate::front::python::syntax::{Definition, Name, is_hook, is_public};

impl Solver<'_> {
    pub(super) fn open(&mut self, item: Ref, exposure: Exposure) {
        let (object, bit) = (item.aged(), 1 << exposure as u8);
        let seen_before = self.s.exposures[item.object().index()];
        if let (Object::Container(..), Exposure::Handed) = (self.s[item], exposure) {
            // What is in a new result may be new too, and so no part of the state.
            self.open_contents(item, exposure);
        }
        if seen_before & bit != 0 {
            return;
        }
        self.s.exposures[item.object().index()] |= bit;
        match exposure {
            Exposure::Seen if self.request.public_fields => self.expose(item, Exposure::Handed),
            Exposure::Seen => {}
            // What the rest of a library may do covers what its clients may.
            Exposure::Lost if self.s.is_slice => {}
            Exposure::Handed | Exposure::Foreign | Exposure::Lost => {
                self.expose(item, Exposure::Seen)
            }
        }
        let sink = self.sinks[exposure as usize];
        match self.s[object] {
            Object::Function(..) | Object::Bound(..) | Object::Wrapper(..) => {
                self.open_callable(object, exposure)
            }
            Object::Class(class) => self.open_class(object, class, exposure),
            Object::Instance(class, _) => self.open_instance(object, class, exposure),
            Object::Module(module) => self.open_module(object, module, exposure),
            Object::Container(..) if exposure == Exposure::Handed => {}
            Object::Container(..) => self.open_contents(object, exposure),
            Object::Generator(_) if exposure != Exposure::Seen => {
                self.iterate(CLIENT, object, sink)
            }
            Object::Generator(_) => {}
            Object::Opaque(..) => self.flow_out(object, Field::Callee, sink),
            Object::Namespace(inner) if exposure != Exposure::Seen => {
                let inner = Ref::new(inner, Age::Old);
                let (keys, anything) = (self.discarded(), self.only_of(Object::STRAY));
                self.entries(CLIENT, object, keys, sink);
                self.write_computed(CLIENT, inner, "", Some(anything));
            }
            Object::Namespace(_) | Object::Frame(_) | Object::Initialiser(_) => {}
            Object::Super(_, inner) => self.expose(Ref::new(inner, Age::Old), exposure),
            // These hold nothing of the library's.
            Object::Scalar(_) | Object::Text(_) | Object::Prefixed(_) | Object::Plain(_) => {}
            Object::Lost(_) | Object::Foreign(_) | Object::Resource(_) => {}
            Object::Known(_) | Object::Method(_) => {}
        }
    }

    fn open_contents(&mut self, object: Ref, exposure: Exposure) {
        let sink = self.sinks[exposure as usize];
        for part in [Field::Items, Field::Keys] {
            self.flow_out(object, part, sink);
        }
        let class = self.s.builtin_class(object.object()).unwrap_or_default();
        if class == "iterator" && exposure != Exposure::Seen {
            self.read_contents(CLIENT, object);
        } else if known::is_exception(class) {
            self.open_attributes(object, exposure);
        } else if exposure == Exposure::Lost && self.s.can_be_edited(object.object())
// A slice has a condition for this, or else opens the place.
&& !self.slice.tracked.contains(&object.object())
        {
            let stray = self.only_of(Object::STRAY);
            self.flow_in(stray, object, Field::Anywhere);
            self.flow_in(stray, object, Field::Keys);
        }
    }

    fn open_callable(&mut self, object: Ref, exposure: Exposure) {
        let is_ours = match self.s[object] {
            Object::Function(_, definer) => {
                self.s[self.s[definer].module].is_member
                    || !matches!(self.s[definer].role, Role::Import)
            }
            _ => true,
        };
        if exposure == Exposure::Lost && is_ours {
            self.call_from_afar(object);
        } else if exposure == Exposure::Seen && is_ours {
            self.call(CLIENT, object, Args::CLIENT, self.sinks[Exposure::Handed as usize]);
            self.open_attributes(object, exposure);
        }
    }

    /// A call by code that has lost track of what it calls, or that a slice leaves out.
    pub(super) fn call_from_afar(&mut self, callee: Ref) {
        let args = self.stray_arguments();
        self.call(self.slice.rest, callee, args, self.sinks[Exposure::Lost as usize]);
    }

    pub(super) fn open_attributes(&mut self, object: Ref, exposure: Exposure) {
        if matches!(
            self.s[object],
            Object::Function(..)
                | Object::Wrapper(..)
                | Object::Instance(..)
                | Object::Class(_)
                | Object::Container(..)
        ) {
            let names = self.names(object.object());
            self.watch_with(names, CLIENT, Rule::ExposeAttribute(exposure), object.aged());
            self.list_sought(object.aged(), exposure);
        }
    }

    /// Lets a store to an object of unknown class find this one.
    pub(super) fn list_sought(&mut self, object: Ref, exposure: Exposure) {
        let is_module = matches!(self.s[object], Object::Module(_));
        let is_reached = exposure == Exposure::Lost || exposure == Exposure::Seen && !is_module;
        if is_reached
            && !(self.s.is_single(object.object()) && self.s.is_caching_descriptor(object.object()))
        {
            let names = self.shared(Shared::SoughtNames(object.object())).0;
            self.watch_with(names, CLIENT, Rule::ListSought(exposure), object);
        }
    }

    fn open_class(&mut self, object: Ref, class: ClassId, exposure: Exposure) {
        let is_ours = self.s[self.s[class].module].is_member;
        if exposure == Exposure::Lost && is_ours && !self.s.is_slice {
            self.open_callable(object, exposure);
            self.list_members(object, class, exposure);
            self.open_attributes(object, exposure);
        }
        if exposure != Exposure::Seen || !is_ours {
            return;
        }
        self.list_members(object, class, exposure);
        self.open_attributes(object, exposure);
        if self.s[class].builtin_base() == Some("type") {
            return;
        }
        // A slice calls the classes that it tracks.
        if !self.s.is_slice {
            self.call(CLIENT, object, Args::CLIENT, self.sinks[Exposure::Handed as usize]);
        }
        let instance = self.make(Object::Instance(class, Birth::Any));
        self.expose(instance, Exposure::Seen);
        if let Some(metaclass) = self.s[class].metaclass {
            self.drive_members(object, metaclass);
        }
    }

    fn open_instance(&mut self, object: Ref, class: ClassId, exposure: Exposure) {
        // A descriptor in a class is code, which nobody patches. Whoever has it can but use it.
        if self.s.is_single(object.object()) && self.s.is_caching_descriptor(object.object()) {
            return;
        }
        if self.s[class].builtin_base().is_some() {
            self.open_contents(object, exposure);
        }
        if matches!(exposure, Exposure::Handed | Exposure::Foreign) {
            return;
        }
        let module = self.s[class].module;
        let is_ours = self.s[module].is_member || self.s.is_model(module);
        if exposure == Exposure::Lost {
            if let Some(base) = self.s[class].builtin_base() {
                let heirs = self.shared(Shared::LostHeirs(base)).0;
                self.add(heirs, object);
            }
            if !is_ours || self.s.is_slice && self.s.is_model(module) {
                // Its methods are not run, and could do anything with what it holds.
                let names = self.names(object.object());
                self.watch_with(
                    names,
                    CLIENT,
                    Rule::CopyVariable(self.sinks[exposure as usize]),
                    object,
                );
                return self.list_sought(object, exposure);
            }
        }
        self.list_members(object, class, exposure);
        self.open_attributes(object, exposure);
        if exposure == Exposure::Seen && is_ours {
            let held = Ref::new(object.object(), Age::Client);
            for ancestor in self.s[class].classes().collect::<Vec<_>>() {
                self.add(self.s[ancestor].descendants, held);
            }
            if !self.s.is_library_model(module) {
                self.drive_members(held, class);
            }
            if self.s.defines(class, "__setstate__") {
                let (copy, state) = (
                    self.make(Object::Instance(class, Birth::Restored)),
                    self.only_of(Object::PLAIN),
                );
                self.special_of(CLIENT, copy, "__setstate__", &[state], self.discarded());
            }
            self.open_attributes(Ref::new(self.s[class].object, Age::Old), exposure);
        }
    }

    /// Lets an access to an object of unknown class find this one.
    fn list_members(&mut self, object: Ref, class: ClassId, exposure: Exposure) {
        let members = self.s[class].classes().flat_map(|base| self.s[base].members.keys().copied());
        for name in members.filter(|name| !name.ends_with("__")).collect::<Vec<_>>() {
            for list in [Shared::Having(exposure, name), Shared::Seeking(exposure, name)] {
                let list = self.shared(list).0;
                self.add(list, object);
            }
        }
    }

    pub(super) fn expose_attribute(&mut self, object: Ref, name: Name, exposure: Exposure) {
        let is_module = matches!(self.s[object], Object::Module(_));
        if matches!(exposure, Exposure::Seen | Exposure::Lost)
            && (!is_module || exposure == Exposure::Lost)
        {
            let having = self.shared(Shared::Having(exposure, name)).0;
            self.add(having, object);
        }
        if name.starts_with('_') || exposure == Exposure::Lost {
            return;
        }
        let value = self.field(object.object(), Field::Attribute(name));
        let holder = self.s[object];
        let owner = match holder {
            Object::Module(module) if self.is_reexport(module, name) => return,
            Object::Module(module) => Some((module, 0)),
            Object::Class(class) => self.s[class].scope.map(|scope| (self.s[class].module, scope)),
            _ => None,
        };
        let is_driven = owner.is_some_and(|(module, scope)| {
            self.s.source(module).definition(scope, name).is_some_and(|(_, it)| it.scope.is_some())
                && !self.s.source(module).is_rebound(name)
        });
        match self.s[object] {
            _ if is_driven => self.watch(value, CLIENT, Rule::ExposeAttributes),
            // The members of a class are reached through its instances.
            Object::Class(_) => self.watch(value, CLIENT, Rule::ExposeData),
            Object::Instance(..)
            | Object::Module(_)
            | Object::Function(..)
            | Object::Wrapper(..)
            | Object::Container(..) => {
                let is_error =
                    self.s.builtin_class(object.object()).is_some_and(known::is_exception);
                let exposure = if is_error { exposure } else { Exposure::Seen };
                self.connect(value, Edge::Age(self.sinks[exposure as usize]));
            }
            _ => {}
        }
        if matches!(self.s[object], Object::Instance(..) | Object::Class(_))
            && exposure == Exposure::Seen
        {
            let anyones = self.shared(Shared::Anyones(name)).0;
            self.watch(value, CLIENT, Rule::Containers(anyones));
        }
    }

    /// Lets clients use the public members of the class on this object.
    fn drive_members(&mut self, object: Ref, class: ClassId) {
        for base in self.s[class].classes().collect::<Vec<_>>() {
            let (module, scope) = (self.s[base].module, self.s[base].scope);
            let source = Arc::clone(self.s.source(module));
            for (index, definition) in scope.into_iter().flat_map(|it| source.definitions_in(it)) {
                // To call the methods of a library's cache is to edit the state.
                if self.is_callable_by_clients(module, definition)
                    && !self.s.is_library_model(module)
                {
                    let (searched, _) = self.s.searched(class, None, definition.attribute);
                    if searched.contains(&Base::Class(base)) {
                        let receivers = self.driver(module, self.s[base].object, index, true);
                        self.add(receivers, object);
                    }
                }
            }
            let names = self.names(self.s[base].object);
            if self.s[module].is_member {
                self.watch_with(names, CLIENT, Rule::ExposeMember(base), object);
            }
        }
    }

    /// A client can get a descriptor from its class, and call the methods that the library gives it.
    fn drive_methods(&mut self, descriptor: Ref, class: ClassId) {
        for base in self.s[class].classes().collect::<Vec<_>>() {
            let (module, scope) = (self.s[base].module, self.s[base].scope);
            let source = Arc::clone(self.s.source(module));
            for (index, definition) in scope.into_iter().flat_map(|it| source.definitions_in(it)) {
                if self.s[module].is_member && !definition.attribute.starts_with('_') {
                    let receivers = self.driver(module, self.s[base].object, index, true);
                    self.add(receivers, descriptor);
                }
            }
        }
    }

    /// A member that no `def` in the class's body makes.
    pub(super) fn open_member(&mut self, object: Ref, class: ClassId, name: Name) {
        let source = self.s.source(self.s[class].module);
        let is_defined =
            self.s[class].scope.is_some_and(|owner| source.definition(owner, name).is_some());
        if !is_public(name) || is_hook(name) || is_defined {
            return;
        }
        let member = self.field(self.s[class].object, Field::Attribute(name));
        self.watch_with(member, CLIENT, Rule::UseMember(name), object);
    }

    pub(super) fn use_member(&mut self, at: At, member: Ref, object: Ref, name: Name, then: Then) {
        let is_code = match self.s[member] {
            Object::Function(..) | Object::Wrapper(..) | Object::Opaque(..) => true,
            Object::Instance(class, _) => {
                self.s.defines(class, "__get__") || self.s.defines(class, "__call__")
            }
            _ => false,
        };
        if is_code {
            self.bind(at, member.aged(), object, Through::Instance, then);
        }
        if let Object::Instance(class, _) = self.s[member]
            && self.s.defines(class, "__get__")
        {
            self.drive_methods(member.aged(), class);
        }
        let has_setter = match self.s[member] {
            Object::Wrapper(Wrapper::Property, _) => true,
            Object::Instance(class, _) => {
                self.s.defines(class, "__set__") || self.s.defines(class, "__delete__")
            }
            _ => false,
        };
        // To assign a cached property is to assign a field.
        let is_field = !self.request.public_fields && self.s.is_caching_descriptor(member.object());
        if has_setter && !is_field {
            self.assign_as_client(member.aged(), object, name);
        }
    }

    fn assign_as_client(&mut self, descriptor: Ref, object: Ref, name: Name) {
        let to = self.discarded();
        if let Object::Wrapper(..) = self.s[descriptor] {
            for role in [Field::Setter, Field::Deleter] {
                let setter = self.callees(descriptor, role);
                self.watch_with(setter, CLIENT, Rule::CallOn(Args::CLIENT, to), object);
            }
        } else if let Object::Instance(class, _) = self.s[descriptor] {
            let value = self.only_of(Object::PLAIN);
            for (hook, value) in [("__set__", Some(value)), ("__delete__", None)] {
                if self.s.defines(class, hook) {
                    self.set_through(CLIENT, descriptor, object, name, value);
                }
            }
        }
    }

    pub(super) fn is_callable_by_clients(&self, module: ModuleId, definition: &Definition) -> bool {
        let assigns = self.request.public_fields
            && matches!(definition.attribute, "__setattr__" | "__delattr__");
        definition.is_public()
            || assigns
            || self.request.names(&self.s.source(module).file, definition)
    }

    /// The node for the objects that the definition is used on.
    pub(super) fn driver(
        &mut self,
        module: ModuleId,
        owner: ObjectId,
        index: usize,
        is_public: bool,
    ) -> NodeId {
        if let Some(driver) =
            self.s.drivers.get(&(owner, index)).and_then(|&body| self.s.driver(body))
        {
            return driver.receivers;
        }
        let (receivers, fetched) = (self.unlimited(), self.unlimited());
        let driver = Driver { owner, definition: index, receivers, fetched, is_public };
        let body = self.new_body(Role::Driver(driver), module);
        self.s.drivers.insert((owner, index), body);
        if self.is_centre(module, index) {
            self.make_eager(body);
        }
        match self.s.is_slice && !self.is_centre(module, index) {
            true => self.slice.dormant_drivers.push(body),
            false => self.start_driver(body),
        }
        receivers
    }

    pub(super) fn start_driver(&mut self, body: BodyId) {
        let (module, Some(driver)) = (self.s[body].module, self.s.driver(body).cloned()) else {
            return;
        };
        let (source, Driver { owner, receivers, fetched, is_public, .. }) =
            (Arc::clone(self.s.source(module)), driver);
        let definition = &source.definitions()[driver.definition];
        let (at, result) = (At(body, OpId(0)), self.s[body].result);
        let is_unused =
            definition.scope.is_none_or(|scope| self.s.bodies_of(module, scope).next().is_none());
        let args = match definition.scope {
            _ if !is_public && !is_unused && !self.s.is_slice && self.s[body].focus.is_none() => {
                Args::NONE
            }
            Some(scope) => self.signature(module, scope),
            None => Args::CLIENT,
        };
        let is_async = definition.scope.is_some_and(|scope| source.tree.scopes[scope].is_async);
        let handed = self.sinks[Exposure::Handed as usize];
        if is_public {
            self.note(at, Fact::Hands(result, Exposure::Handed));
            if is_async {
                self.watch(result, at, Rule::UnlessAwaited(handed))
            } else {
                self.flow(result, handed)
            }
            self.hand(at, fetched, Exposure::Handed);
        }
        if is_async {
            self.watch(result, at, Rule::Await(handed));
        }
        let owner = Ref::new(owner, Age::Old);
        match self.s[owner] {
            Object::Class(_) => {
                let then = Then::Drive(args, result, fetched);
                self.watch_with(receivers, at, Rule::Drive(definition.attribute, then), owner);
                self.watch(fetched, at, Rule::CallIfCode(args, result));
            }
            _ => self.get(at, owner, definition.attribute, Seek::Own, Then::Call(args, result)),
        }
    }

    pub(super) fn drive(&mut self, at: At, object: Ref, class: Ref, name: Name, then: Then) {
        if let (Object::Instance(..), Then::Drive(_, _, fetched)) = (self.s[object], then) {
            self.own_attribute(at, object, name, Then::Give(fetched));
        }
        self.note_read(at, class, Field::Attribute(name));
        let member = self.field(class.object(), Field::Attribute(name));
        self.watch_with(member, at, Rule::DriveMember(name, then), object);
    }

    /// Definitions that no client calls are checked as the library calls them. Says whether there
    /// were any left.
    pub(super) fn drive_private_definitions(&mut self) -> bool {
        let mut found = Vec::new();
        for (index, loaded) in self.s.modules.values().enumerate().filter(|(_, it)| it.is_member) {
            let (module, Some(source)) = (ModuleId(index as u32), &loaded.source) else { continue };
            for (position, definition) in source.definitions().iter().enumerate() {
                let is_named = self.request.names(&source.file, definition);
                let may_cache = definition.may_be_wrapped
                    || definition.scope.is_some_and(|it| source.has_cache(it));
                let owner = self.s.owner_of(module, definition.owner);
                let is_wanted = match self.s.is_slice {
                    true => self.is_centre(module, position),
                    false => may_cache || is_named || definition.is_public(),
                };
                if let Some(owner) = owner.filter(|_| is_wanted)
                    && !self.s.drivers.contains_key(&(owner, position))
                {
                    found.push((
                        module,
                        owner,
                        position,
                        definition.scope,
                        is_named || may_cache || self.s.is_slice,
                    ));
                }
            }
        }
        for &(module, owner, position, scope, may_be_target) in &found {
            let used: Vec<BodyId> =
                scope.iter().flat_map(|&it| self.s.bodies_of(module, it)).collect();
            let receivers = self.driver(module, owner, position, false);
            let Object::Class(class) = self.s[owner] else { continue };
            if self.s.source(module).definitions()[position].attribute == "__new__" {
                self.watch(self.s[class].descendants, CLIENT, Rule::Classes(receivers));
                continue;
            }
            let is_method = scope.is_some_and(|scope| self.s.is_method(module, scope));
            for first in used
                .iter()
                .filter_map(|&body| self.s[body].nodes.first().copied())
                .filter(|_| is_method)
                .collect::<Vec<_>>()
            {
                self.watch(first, CLIENT, Rule::Receivers(class, receivers));
            }
            if (used.is_empty() || !is_method || self.s.is_slice) && may_be_target {
                self.client_instance(Ref::new(self.s[class].object, Age::Old), receivers);
            }
        }
        !found.is_empty()
    }
}
