//! Which of the uses in the index may concern a place.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::needs::Needs;
use super::tracking::Tracking;
use super::{Solver, Urgency};
use crate::front::python::code::OpKind;
use crate::front::python::program::uses::{
    ANY_MODULE, OWN_CLASS, REGISTRY, Receiver, Usage, Use, Uses,
};
use crate::front::python::summary::objects::*;
use crate::front::python::syntax::{self, Form, Name, ScopeKind, is_constructor, is_public};

/// What must be analysed for a question to be settled.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Want {
    Code(Use),
    Object(ObjectId),
}

/// What is worked out once in a round, for each class.
#[derive(Default)]
pub struct Members {
    wrappers: RefCell<FxHashMap<ClassId, Wrappers>>,
    heirs: RefCell<FxHashMap<ClassId, Rc<[ClassId]>>>,
    wholesale: RefCell<Wholesale>,
}
type Wholesale = FxHashMap<(ObjectId, Usage, bool), Rc<[Want]>>;

/// The wrappers and descriptors among a class's members, by the scopes of their code.
type Wrappers = FxHashMap<(ModuleId, usize), Vec<ObjectId>>;

/// What the index says of one place.
pub struct Users<'s, 'a> {
    pub solver: &'s Solver<'a>,
    pub uses: &'s Uses,
    pub needs: &'s Needs,
}

impl Users<'_, '_> {
    /// What may assign the place and is still asleep.
    pub fn writers(&self, place: Place, urgency: Urgency) -> Vec<Want> {
        let (s, Place(object, field)) = (&self.solver.s, place);
        let (name, mut wants) = match field {
            Field::Attribute(name) => (name, Vec::new()),
            Field::Computed(prefix) => (prefix, Vec::new()),
            _ => return Vec::new(),
        };
        let class = s.class_of(object);
        match s[object] {
            Object::Frame(body) => {
                wants.extend(self.is_rebound(body, name).then_some(Want::Object(object)))
            }
            Object::Instance(class, _)
                if !s[s[class].module].is_member && !s.is_caching_descriptor(object) =>
            {
                wants.push(Want::Object(object))
            }
            Object::Class(class) if name == REGISTRY && !s[class].is_abstract => return wants,
            _ => {}
        }
        // A descriptor of a base may keep its value under the same name.
        let members = class
            .into_iter()
            .flat_map(|it| s[it].classes())
            .flat_map(|it| s.held(Place(s[it].object, field)));
        wants.extend(
            members
                .map(|it| it.object())
                .filter(|&it| s.is_caching_descriptor(it))
                .map(Want::Object),
        );
        wants.extend(self.overriders(object, name));
        let is_supplied = self.needs.supplied.contains(&object);
        if let Some(class) =
            class.filter(|&it| is_supplied && s[it].fields.iter().any(|it| it.name == name))
        {
            wants.push(Want::Object(s[class].object));
        }
        if s.is_fixed_field(place) {
            return self.asleep(wants);
        }
        let is_essential = urgency == Urgency::Essential;
        // A container is tracked, but an object of unknown type is not.
        let is_untyped =
            s.held(place).iter().any(|&it| s[it].is_untyped() && s.can_be_edited(it.object()));
        let mut usage = Usage::STORE;
        usage.set(Usage::EDIT | Usage::ALTER, is_essential && is_untyped);
        let is_handle =
            |it: &Ref| matches!(s[*it], Object::Resource(_) | Object::Scalar("logging.Logger"));
        if is_essential && !self.needs.outside.is_empty() && s.held(place).iter().any(is_handle) {
            wants.extend(self.readers(place, !Usage::READ));
        }
        // Code is seldom patched, and not through a receiver of which nothing is known.
        let is_doubted = urgency < Urgency::Idle && !s.is_caching_descriptor(object)
            || class.is_some() && !s.is_single(object);
        let is_doubted = is_doubted && !DESCRIPTIONS.contains(&name);
        let named = self.uses.changing(name).iter().filter(|it| it.usage.intersects(usage));
        let wholesale =
            if is_essential && class.is_some() { Usage::STORE | Usage::COPY } else { Usage::STORE };
        wants.extend(self.wholesale(object, wholesale, false).iter());
        let prefixed = self.uses.prefixed(name).filter(|it| it.usage.contains(Usage::STORE));
        let spelled = self
            .uses
            .spelled(name)
            .filter(|_| is_essential && self.loose_uses(place, false).next().is_some());
        for used in named.chain(prefixed).chain(spelled) {
            let is_guess = used.receiver.is_open() && !self.is_evident(used, object);
            if !self.is_for_other_instances(used, object) && (!is_guess || is_doubted) {
                self.concerning(used, object, false, &mut wants);
            }
        }
        self.asleep(wants)
    }

    /// What uses any attribute of the object by a computed name, and is still asleep.
    pub fn wholesale(&self, object: ObjectId, usage: Usage, is_inherited: bool) -> Rc<[Want]> {
        let find = || {
            let mut wants = Vec::new();
            for used in self
                .uses
                .computed()
                .iter()
                .filter(|it| it.usage.intersects(usage) && self.is_evident(it, object))
            {
                if is_inherited || !self.is_for_other_instances(used, object) {
                    self.concerning(used, object, is_inherited, &mut wants);
                }
            }
            self.asleep(wants).into()
        };
        let mut known = self.needs.members.wholesale.borrow_mut();
        Rc::clone(known.entry((object, usage, is_inherited)).or_insert_with(find))
    }

    /// A constructor bears on an object of the slice only if that may have been made out of sight,
    /// or if it may be run again.
    fn is_for_other_instances(&self, used: &Use, object: ObjectId) -> bool {
        let (s, tree) = (&self.solver.s, &self.uses.files[used.file].tree);
        let name = tree.scopes[used.scope].name;
        let is_made_anew = |class: ClassId| {
            !s.defines(class, "__new__")
                && s[class].metaclass.is_none_or(|it| !s.defines(it, "__call__"))
        };
        used.receiver == Receiver::Own(used.scope)
            && is_constructor(name)
            && !self.needs.supplied.contains(&object)
            && s.class_of(object).is_some_and(is_made_anew)
            && tree
                .mentions(name)
                .iter()
                .all(|it| it.form != Form::Variable || it.usage == syntax::Usage::Bind)
    }

    /// The uses whose receivers and names are both unknown, and that may reach the place. With
    /// `is_holder`, what the place holds could be changed or called by whoever reads it.
    pub fn loose_uses(&self, place: Place, is_holder: bool) -> impl Iterator<Item = &Use> {
        let (s, Place(object, field)) = (&self.solver.s, place);
        let may_be_meant = match (s[object], field) {
            (_, Field::Attribute(name))
                if DESCRIPTIONS.contains(&name) || s.is_fixed_field(place) =>
            {
                false
            }
            (Object::Module(module), Field::Attribute(_)) => self.is_passed_around(module),
            (Object::Instance(..), Field::Attribute(_)) => !s.is_caching_descriptor(object),
            (Object::Class(_), Field::Attribute(name)) => name != REGISTRY,
            _ => false,
        };
        let mut usage = Usage::PATCH;
        usage.set(Usage::STORE, may_be_meant);
        usage.set(
            Usage::TAKE | Usage::CALL | Usage::ENTER | Usage::BROWSE,
            may_be_meant && is_holder,
        );
        let is_module = matches!(s[object], Object::Module(_));
        let is_loose = move |used: &&Use| match used.receiver {
            Receiver::Named(ANY_MODULE) => is_module,
            Receiver::Named(name) => self.uses.names.is_variable(name),
            Receiver::Made(name) => !self.uses.names.is_class(name),
            Receiver::Own(scope) => {
                let scopes = &self.uses.files[used.file].tree.scopes;
                !is_module
                    && scopes[scope].parent.is_some_and(|it| scopes[it].kind != ScopeKind::Class)
            }
            // Code that is asleep may put the descriptor in any class.
            Receiver::Described(scope) => {
                matches!(s[object], Object::Instance(..))
                    && !self.uses.is_getter_of_class_bodies(used.file, scope)
            }
            Receiver::Any => true,
            Receiver::Here | Receiver::Imported | Receiver::OwnClass(_) => false,
        };
        let all = self
            .uses
            .computed()
            .iter()
            .filter(move |it| it.usage.intersects(usage) && self.may_know(it, object));
        all.filter(is_loose)
    }

    /// Each place that a loose use would matter to, with whether it holds something to be guarded.
    pub fn exposed_places(&self, tracking: &Tracking) -> Vec<(Place, bool)> {
        let s = &self.solver.s;
        let is_guarded = |&object: &ObjectId| match s[object] {
            Object::Function(scope, definer) => {
                !is_public(s.source(s[definer].module).tree.scopes[scope].name)
                    && !self.needs.code.contains(&object)
                    && self.solver.woken_for(object) <= Urgency::Source
            }
            _ => s.can_be_edited(object),
        };
        let holders = tracking
            .holders
            .iter()
            .filter(|it| it.1.urgency <= Urgency::Source && it.1.objects.iter().any(is_guarded));
        let essential = self.needs.places.iter().filter(|it| *it.1 == Urgency::Essential);
        holders.map(|it| (*it.0, true)).chain(essential.map(|it| (*it.0, false))).collect()
    }

    /// What may get at the value of the place in these ways, and is still asleep.
    pub fn readers(&self, Place(object, field): Place, usage: Usage) -> Vec<Want> {
        let (Field::Attribute(name), mut wants) = (field, Vec::new()) else { return Vec::new() };
        let named = self.uses.named(name).iter();
        wants.extend(self.wholesale(object, usage, true).iter());
        let spelled = self.uses.spelled(name);
        for used in named.chain(self.uses.prefixed(name)).chain(spelled) {
            if used.usage.intersects(usage) {
                self.concerning(used, object, true, &mut wants);
            }
        }
        self.asleep(wants)
    }

    /// What gets the class from one of its instances or as a parameter, and calls it or passes it on.
    pub fn makers(&self, class: ObjectId) -> Vec<Want> {
        let mut wants = Vec::new();
        for used in self.uses.named(OWN_CLASS) {
            let is_own = matches!(used.receiver, Receiver::Own(_) | Receiver::OwnClass(_));
            if used.usage.contains(Usage::CALL) || is_own && used.usage.contains(Usage::TAKE) {
                self.concerning(used, class, true, &mut wants);
            }
        }
        self.asleep(wants)
    }

    /// The statements that may derive a class from the one in this place.
    pub fn heirs(&self, Place(object, field): Place) -> Vec<Want> {
        let (Field::Attribute(name), mut wants) = (field, Vec::new()) else { return Vec::new() };
        for used in self
            .uses
            .named(name)
            .iter()
            .filter(|it| it.usage.intersects(Usage::DERIVE | Usage::ALIAS))
        {
            self.concerning(used, object, true, &mut wants);
        }
        self.asleep(wants)
    }

    /// The same for the class and its subclasses, wherever they are held.
    pub fn all_heirs(&self, class: ClassId) -> Vec<Want> {
        let (s, heirs) = (&self.solver.s, self.heirs_of(class));
        let places = heirs.iter().filter_map(|&it| self.needs.class_holders.get(&s[it].object));
        places.flatten().flat_map(|&place| self.heirs(place)).collect()
    }

    /// An object from out of sight may be of a subclass that is asleep, and has its own attribute.
    fn overriders(&self, object: ObjectId, name: Name) -> Vec<Want> {
        let (s, supplied) = (&self.solver.s, &self.needs.supplied);
        let class = match s[object] {
            Object::Instance(class, _) | Object::Class(class) if supplied.contains(&object) => {
                class
            }
            Object::Class(class)
                if s.id_of(Object::Instance(class, Birth::Any))
                    .is_some_and(|it| supplied.contains(&it)) =>
            {
                class
            }
            _ => return Vec::new(),
        };
        let heirs = self.heirs_of(class);
        let family: FxHashSet<ClassId> = heirs
            .iter()
            .flat_map(|&it| s[it].classes())
            .filter(|&it| s[s[it].module].is_member)
            .collect();
        let own = family
            .iter()
            .filter(|&&it| s[it].members.contains_key(name) && s[it].scope.is_some())
            .count();
        let is_elsewhere = |used: &Use| match used.receiver {
            Receiver::Own(scope) | Receiver::OwnClass(scope) => {
                let owner = (used.file, self.uses.files[used.file].tree.scopes[scope].parent);
                !family.iter().any(|&it| (s[it].module.index(), s[it].scope) == owner)
            }
            _ => false,
        };
        let may_differ = self.uses.names.count_classes_with(name) > own
            || self.uses.changing(name).iter().any(is_elsewhere);
        if may_differ { self.all_heirs(class) } else { Vec::new() }
    }

    /// Whether the source says that the receiver is of this kind.
    fn is_evident(&self, used: &Use, object: ObjectId) -> bool {
        let s = &self.solver.s;
        match (used.receiver, s[object]) {
            (Receiver::Named(name), Object::Module(module)) => {
                s.module_name(module).rsplit('.').next() == Some(name)
            }
            (Receiver::Named(name), Object::Function(scope, definer))
                if s.source(s[definer].module).tree.scopes[scope].name == name =>
            {
                true
            }
            (Receiver::Named(name), _) => {
                let is_named = |it: &Place| it.1 == Field::Attribute(name);
                let is_heir = |class| self.heirs_of(class).iter().any(|&it| s[it].name == name);
                matches!(s[object], Object::Class(class) if is_heir(class))
                    || s.holders(object).iter().any(is_named)
            }
            (Receiver::Made(name), Object::Instance(class, _)) => s[class].name == name,
            (receiver, _) => !receiver.is_open(),
        }
    }

    /// A package that the library imports knows none of the library's objects.
    fn may_know(&self, used: &Use, object: ObjectId) -> bool {
        let s = &self.solver.s;
        let home = s.class_of(object).map(|it| s[it].module).or_else(|| s.home(object));
        used.file < self.uses.own_files || home.is_none_or(|it| it.index() >= self.uses.own_files)
    }

    pub fn is_passed_around(&self, module: ModuleId) -> bool {
        let s = &self.solver.s;
        s[module].is_member && self.uses.is_passed_around(s.module_name(module))
    }

    /// Adds what it takes to analyse the use, if its receiver may be the object. With
    /// `is_inherited`, an instance or a subclass may stand in for a class.
    fn concerning(&self, used: &Use, object: ObjectId, is_inherited: bool, wants: &mut Vec<Want>) {
        let (s, module) = (&self.solver.s, ModuleId(used.file as u32));
        let is_concerned = match (used.receiver, s[object]) {
            (_, Object::Frame(_)) => false,
            (_, Object::Known(_)) => true,
            _ if !self.may_know(used, object) => false,
            (Receiver::Named(name), _)
                if name != ANY_MODULE && !self.uses.names.is_variable(name) =>
            {
                self.is_evident(used, object)
            }
            (Receiver::Made(name), Object::Class(class)) if self.uses.names.is_class(name) => {
                is_inherited && self.heirs_of(class).iter().any(|&it| s[it].name == name)
            }
            (Receiver::Made(name), _) if self.uses.names.is_class(name) => {
                self.is_evident(used, object)
            }
            (Receiver::Here, holder) => holder == Object::Module(module),
            (Receiver::Imported, holder) => matches!(holder, Object::Module(_)),
            (Receiver::Named(ANY_MODULE), Object::Module(module)) => s[module].is_member,
            (Receiver::Named(_), Object::Module(_))
                if is_inherited || self.is_evident(used, object) =>
            {
                true
            }
            (Receiver::Any | Receiver::Named(_) | Receiver::Made(_), Object::Module(module)) => {
                self.is_passed_around(module)
            }
            (Receiver::Any | Receiver::Named(_) | Receiver::Made(_), _) => true,
            (Receiver::Own(scope) | Receiver::Described(scope), Object::Instance(class, _)) => {
                return self.served(used, scope, class, wants);
            }
            (
                Receiver::Own(scope) | Receiver::Described(scope) | Receiver::OwnClass(scope),
                Object::Class(class),
            ) => {
                let is_for_class = matches!(used.receiver, Receiver::OwnClass(_));
                let heirs = self.heirs_of(class);
                for &heir in if is_inherited { &heirs[..] } else { std::slice::from_ref(&class) } {
                    let own = (is_inherited || is_for_class).then_some(heir);
                    own.into_iter()
                        .chain(s[heir].metaclass)
                        .for_each(|it| self.served(used, scope, it, wants));
                }
                false
            }
            (Receiver::Own(_) | Receiver::Described(_) | Receiver::OwnClass(_), _) => false,
        };
        wants.extend(is_concerned.then_some(Want::Code(*used)));
    }

    fn heirs_of(&self, class: ClassId) -> Rc<[ClassId]> {
        let mut known = self.needs.members.heirs.borrow_mut();
        Rc::clone(
            known
                .entry(class)
                .or_insert_with(|| self.solver.heirs_of([class]).into_iter().collect()),
        )
    }

    /// The same, if the function of the scope serves instances of the class.
    fn served(&self, used: &Use, scope: usize, class: ClassId, wants: &mut Vec<Want>) {
        let (s, module) = (&self.solver.s, ModuleId(used.file as u32));
        let scopes = &self.uses.files[used.file].tree.scopes;
        let is_described = matches!(used.receiver, Receiver::Described(_));
        let owner =
            scopes[scope].parent.filter(|&it| scopes[it].kind == ScopeKind::Class && !is_described);
        if owner.is_some()
            && s[class].classes().any(|it| s[it].module == module && s[it].scope == owner)
        {
            return wants.push(Want::Code(*used));
        } else if let (Some(owner), Receiver::Own(_)) = (owner, used.receiver) {
            let may_have_it = |it: &&Use| match it.receiver {
                Receiver::Named(name) => {
                    name == scopes[owner].name
                        || self.uses.names.may_derive(name, scopes[owner].name)
                }
                _ => true,
            };
            let borrowers = self.uses.borrowed(scopes[scope].name).iter().filter(may_have_it);
            wants.extend(borrowers.flat_map(|&it| [Want::Code(it), Want::Code(*used)]));
        }
        let mut known = self.needs.members.wrappers.borrow_mut();
        let wrappers = known.entry(class).or_insert_with(|| self.wrappers(class));
        let found = wrappers.get(&(module, scope)).into_iter().flatten();
        let found: Vec<Want> = found
            .filter(|&&it| s.class_of(it).is_some() == is_described)
            .map(|&it| Want::Object(it))
            .collect();
        // Code that is asleep may put a wrapper or a descriptor in any class.
        let is_named = !self.uses.is_computed(used);
        wants
            .extend((found.is_empty() && owner.is_none() && is_named).then_some(Want::Code(*used)));
        wants.extend(found);
    }

    /// The code that import has put in the class, other than its own methods.
    fn wrappers(&self, class: ClassId) -> Wrappers {
        let (s, mut found) = (&self.solver.s, Wrappers::default());
        let places = s[class].classes().flat_map(|it| {
            s.parts(s[it].object).iter().map(move |&part| Place(s[it].object, part))
        });
        let members: Vec<Ref> = places.flat_map(|it| s.held(it)).copied().collect();
        let is_wrapper = |it: Ref| match s[it] {
            Object::Instance(class, _) => s.defines(class, "__get__"),
            other => matches!(other, Object::Function(..) | Object::Wrapper(..) | Object::Frame(_)),
        };
        let own: FxHashSet<_> = s[class].classes().map(|it| (s[it].module, s[it].scope)).collect();
        for item in s.reach(&members, is_wrapper).into_iter().filter(|&it| is_wrapper(it)) {
            let mut add = |code| found.entry(code).or_default().push(item.object());
            match s[item] {
                Object::Function(scope, definer) => {
                    let module = s[definer].module;
                    if !own.contains(&(module, s.source(module).tree.scopes[scope].parent)) {
                        add((module, scope));
                    }
                }
                Object::Instance(class, _) => {
                    for (base, hook) in s[class]
                        .classes()
                        .flat_map(|it| ["__get__", "__set__", "__delete__"].map(|hook| (it, hook)))
                    {
                        let source = s.source(s[base].module);
                        let scope =
                            s[base].scope.and_then(|it| source.definition(it, hook)?.1.scope);
                        scope.into_iter().for_each(|scope| add((s[base].module, scope)));
                    }
                }
                _ => {}
            }
        }
        found
    }

    /// Whether a function inside the body's assigns the variable.
    fn is_rebound(&self, body: BodyId, name: Name) -> bool {
        let s = &self.solver.s;
        let Some(code) = &s[body].code else { return false };
        let source = s.source(s[body].module);
        let inner = source.tree.scopes[code.scope + 1..]
            .iter()
            .take_while(|it| it.parent >= Some(code.scope));
        let mut inner = (code.scope + 1..)
            .zip(inner)
            .filter(|it| !source.captures().is_inline(&source.tree, it.0));
        inner.any(|(scope, _)| {
            source
                .code(scope)
                .ops
                .iter()
                .any(|op| matches!(op.kind, OpKind::StoreCell(cell) if cell.name == name))
        })
    }

    fn asleep(&self, mut wants: Vec<Want>) -> Vec<Want> {
        wants.retain(|want| !self.solver.is_awake(self.uses, want));
        wants
    }
}
