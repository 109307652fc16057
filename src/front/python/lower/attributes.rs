//! Reading and assigning attributes, with descriptors.

use super::arguments::Args;
use super::shape::{Kind, Shape, Tag};
use super::state::{Key, Owner, Val};
use super::world::ClassId;
use super::{Flow, Lowering};
use crate::front::python::known;
use crate::front::python::syntax::{Name, intern};
use crate::front::python::term::Form;

/// What `object` gives every instance, as far as it is modelled.
const OBJECT_METHODS: [Name; 11] = [
    "__init__",
    "__setattr__",
    "__delattr__",
    "__getattribute__",
    "__eq__",
    "__ne__",
    "__hash__",
    "__repr__",
    "__str__",
    "__format__",
    "__init_subclass__",
];
const RECORD_METHODS: [Name; 5] = ["_replace", "_asdict", "_make", "count", "index"];

impl Lowering<'_> {
    pub fn attribute(&mut self, object: &Val, name: Name) -> Flow {
        self.member(object, name, false)
    }

    /// An attribute that is about to be called.
    pub fn method(&mut self, object: &Val, name: Name) -> Flow {
        self.member(object, name, true)
    }

    fn member(&mut self, object: &Val, name: Name, is_called: bool) -> Flow {
        if object.shape.any(|kind| kind.is_untyped() || kind.doubt().is_some()) {
            self.touch_by_name(name, false);
        }
        if let Some(doubt) = object.shape.doubt() {
            self.check_reflected_edit(doubt, name);
            // The object gets away only if its method is called.
            let unknown = self.unknown_result(doubt, &[object])?;
            return Some(if is_called { self.bound(unknown, object) } else { unknown });
        }
        self.fork(object, &|this, object| this.attribute_of(object, name, is_called))
    }

    pub fn bound(&mut self, function: Val, object: &Val) -> Val {
        self.compose(Tag::Bound, vec![function, object.clone()])
    }

    pub fn bound_method(&mut self, name: Name, object: &Val) -> Val {
        self.bound(self.world.named(Kind::Method(name)), object)
    }

    fn attribute_of(&mut self, object: &Val, name: Name, is_called: bool) -> Flow {
        let kind = object.shape.kinds()[0].clone();
        match kind {
            Kind::Module(_) if name == "__dict__" => {
                Some(self.compose(Tag::Namespace, vec![object.clone()]))
            }
            Kind::Module(module) if name == "__name__" => Some(Val::string(module)),
            Kind::Module(module) => self.module_member(module, name),
            Kind::Foreign(outer) => {
                Some(self.world.named(Kind::Foreign(intern(&format!("{outer}.{name}")))))
            }
            Kind::Known(outer) => self.known_attribute(outer, name),
            Kind::Class(class) => self.class_attribute(class, object, name),
            Kind::Function(..) | Kind::Memo(_) => self.function_attribute(object, name),
            Kind::Compound(Tag::Super(after), _) => {
                let object = self.parts(object).pop()?;
                self.fork(&object, &|this, object| this.inherited(after, object, name))
            }
            Kind::Compound(Tag::Bound | Tag::ClassMethod | Tag::StaticMethod, _) => {
                let mut parts = self.parts(object);
                match name {
                    "__self__" => parts.pop(),
                    "__func__" => Some(parts.swap_remove(0)),
                    _ => self.attribute(&parts[0], name),
                }
            }
            Kind::Compound(Tag::Property | Tag::CachedProperty, _)
                if matches!(name, "fget" | "func") =>
            {
                Some(self.parts(object).swap_remove(0))
            }
            Kind::Compound(Tag::Property | Tag::Namespace, _) => {
                Some(self.bound_method(name, object))
            }
            Kind::Compound(Tag::Partial(_) | Tag::CachedProperty, _) | Kind::Method(_) => {
                self.unsupported(&format!("the attribute `{name}` of this object"), &[object])
            }
            Kind::None | Kind::Unbound if name != "__class__" => self.throw("AttributeError"),
            _ if name == "__class__" => Some(self.type_of(object)),
            _ => match self.world.class_of(&kind) {
                Some(class) => self.instance_attribute(class, object, name),
                None => self.builtin_attribute(object, name, is_called),
            },
        }
    }

    fn known_attribute(&mut self, outer: Name, name: Name) -> Flow {
        let full = intern(&format!("{outer}.{name}"));
        match known::member(outer, name) {
            _ if matches!(name, "__name__" | "__qualname__") => {
                Some(Val::string(outer.rsplit('.').next()?))
            }
            _ if matches!(name, "__doc__" | "__module__") => {
                Some(self.compute(full, &[], Kind::Str.into()))
            }
            Some(row) => self.known_name(intern(&row.name)),
            None if name == "__new__" || OBJECT_METHODS.contains(&name) => {
                Some(self.world.named(Kind::Known(full)))
            }
            None => Some(self.world.named(Kind::Foreign(full))),
        }
    }

    fn builtin_attribute(&mut self, object: &Val, name: Name, is_called: bool) -> Flow {
        let rows = self.rows(&object.shape, name);
        if is_called || !rows.is_empty() && rows.iter().all(|row| row.kind != known::Kind::Value) {
            return Some(self.bound_method(name, object));
        }
        let is_untyped = object
            .shape
            .any(|kind| kind.is_untyped() || matches!(kind, Kind::Compound(Tag::Error, _)));
        if is_untyped || self.may_be(object, "type") {
            let held = object.shape.filter(|kind| matches!(kind, Kind::Held(_)));
            return self.pure(&format!(".{name}"), &[object], &[], held.with(Kind::Plain));
        }
        match rows.first() {
            Some(row) => self.apply(row, Args::of([object.clone()])),
            None if object.shape.all(|kind| kind.is_scalar() || kind.is_tuple())
                && !name.starts_with("__") =>
            {
                self.throw("AttributeError")
            }
            None => self.unsupported(&format!("the attribute `{name}` of this object"), &[object]),
        }
    }

    fn function_attribute(&mut self, function: &Val, name: Name) -> Flow {
        let own = self.field(function, name);
        self.or_else(own, |this| match (&function.shape.kinds()[0], name) {
            (Kind::Memo(_), "cache_clear" | "cache_info" | "cache_parameters") => {
                Some(this.bound_method(name, function))
            }
            (_, "__get__") => Some(this.bound_method(name, function)),
            (_, "__call__") => Some(function.clone()),
            (&Kind::Function(scope, _), "__name__") => {
                Some(Val::string(this.world.scope(scope).name))
            }
            (&Kind::Function(scope, _), "__qualname__") => {
                Some(Val::string(&this.world.scope(scope).qualified))
            }
            (&Kind::Function(scope, _), "__module__") => {
                Some(Val::string(this.world.module(scope.0).name))
            }
            (_, "__doc__" | "__annotations__") => {
                Some(this.compute(name, std::slice::from_ref(&function.term), Kind::ANY.into()))
            }
            (_, "__dict__") => Some(this.compose(Tag::Namespace, vec![function.clone()])),
            (&Kind::Function(scope, _), "__globals__") => {
                let module = this.world.named(Kind::Module(this.world.module(scope.0).name));
                Some(this.compose(Tag::Namespace, vec![module]))
            }
            _ if name.starts_with("__") => this.reflection(name, &[function]),
            _ => this.throw("AttributeError"),
        })
    }

    fn class_attribute(&mut self, id: ClassId, class: &Val, name: Name) -> Flow {
        let info = self.world.class(id);
        match name {
            "__name__" | "__qualname__" => return Some(Val::string(info.name)),
            "__dict__" => return Some(self.compose(Tag::Namespace, vec![class.clone()])),
            _ if let Some(doubt) = info.doubt => return self.unknown_result(doubt, &[class]),
            _ => {}
        }
        let found = self.lookup(id, None, name);
        let found = self.or_else(found, |this| this.class_default(id, name))?;
        self.bind_descriptor(&found, None, class, name)
    }

    /// What a class has without defining it.
    fn class_default(&mut self, id: ClassId, name: Name) -> Flow {
        let (class, info) = (self.world.named(Kind::Class(id)), self.world.class(id));
        match name {
            "__new__" => Some(self.world.named(Kind::Known("object.__new__"))),
            "_make" if info.is_record => Some(self.bound_method(name, &class)),
            "_fields" | "__match_args__" if !info.fields.is_empty() => {
                let names = info.fields.iter().map(|field| Val::string(field.name)).collect();
                Some(self.compose(Tag::Tuple, names))
            }
            "__doc__" | "__module__" => Some(self.compute(name, &[class.term], Kind::Str.into())),
            _ if info.is_record && info.fields.iter().any(|field| field.name == name) => {
                Some(self.compute(name, &[class.term], Kind::ANY.into()))
            }
            _ if OBJECT_METHODS.contains(&name) => Some(self.world.named(Kind::Method(name))),
            _ if info.is_record && RECORD_METHODS.contains(&name) => {
                Some(self.world.named(Kind::Method(name)))
            }
            _ if name.starts_with("__") || name == "register" || info.is_enum => {
                self.unsupported(&format!("the attribute `{name}` of a class"), &[])
            }
            _ => self.throw("AttributeError"),
        }
    }

    fn instance_attribute(&mut self, class: ClassId, object: &Val, name: Name) -> Flow {
        if let Some(doubt) = self.world.class(class).doubt {
            return self.unknown_result(doubt, &[object]);
        } else if self.defines(class, "__getattribute__") {
            return self.unsupported("`__getattribute__`", &[object]);
        } else if name == "__dict__" {
            return Some(self.compose(Tag::Namespace, vec![object.clone()]));
        } else if name == "__init__" && self.data_initialiser(class, None).is_some() {
            self.escape_object(object);
            return self.unsupported("running a dataclass's `__init__` again", &[object]);
        } else if !self.defines(class, "__getattr__") {
            return self.plain_attribute(class, object, name);
        }
        self.except(
            "AttributeError",
            |this| this.plain_attribute(class, object, name),
            |this| {
                let hook = this.special(object, "__getattr__")?;
                this.call(&hook, Args::of([Val::string(name)]))
            },
        )
    }

    /// What `object.__getattribute__` does.
    pub fn plain_attribute(&mut self, id: ClassId, object: &Val, name: Name) -> Flow {
        let class = self.world.named(Kind::Class(id));
        if let Some(descriptor) = self.data_descriptor(id, name) {
            return self.bind_descriptor(&descriptor, Some(object), &class, name);
        }
        let own = self.field(object, name);
        self.or_else(own, |this| {
            let found = this.lookup(id, None, name);
            if found.is(&Kind::Unbound) && this.world.class(id).is_enum {
                return this.pure(&format!(".{name}"), &[object], &[], Kind::Plain.into());
            }
            let found = this.or_else(found, |this| this.class_default(id, name))?;
            this.bind_descriptor(&found, Some(object), &class, name)
        })
    }

    fn data_descriptor(&mut self, class: ClassId, name: Name) -> Option<Val> {
        let key = Key(Owner::Named(Kind::Class(self.definer(class, name)?)), name);
        let shape = &self.now.state.variables.get(&key).or(self.world.statics.get(&key))?.shape;
        let is_data = shape.any(|kind| match self.world.class_of(kind) {
            Some(class) => self.defines(class, "__set__") || self.defines(class, "__delete__"),
            None => matches!(kind, Kind::Compound(Tag::Property, _) | Kind::Unknown(_)),
        });
        is_data.then(|| self.lookup(class, None, name))
    }

    fn inherited(&mut self, after: ClassId, object: &Val, name: Name) -> Flow {
        let (id, instance) = match object.shape.kinds()[0] {
            Kind::Class(class) => (class, None),
            ref kind => match self.world.class_of(kind) {
                Some(class) => (class, Some(object)),
                None => return self.unsupported("`super` on this object", &[object]),
            },
        };
        if name == "__init__" && self.data_initialiser(id, Some(after)).is_some() {
            return self.unsupported("`super().__init__` of a dataclass", &[object]);
        }
        let found = self.lookup(id, Some(after), name);
        let found = self.or_else(found, |this| this.class_default(id, name))?;
        self.bind_descriptor(&found, instance, &self.world.named(Kind::Class(id)), name)
    }

    /// What an attribute found in a class gives, through an instance or the class itself.
    fn bind_descriptor(
        &mut self,
        found: &Val,
        instance: Option<&Val>,
        class: &Val,
        name: Name,
    ) -> Flow {
        if let Some(doubt) = found.shape.doubt() {
            self.have_doubt(doubt);
            return Some(found.clone());
        }
        let is_descriptor = |kind: &Kind| match kind {
            Kind::Function(..) | Kind::Memo(_) | Kind::Method(_) => true,
            Kind::Compound(tag, _) => {
                matches!(
                    tag,
                    Tag::Property | Tag::CachedProperty | Tag::ClassMethod | Tag::StaticMethod
                )
            }
            _ => self.world.class_of(kind).is_some_and(|class| self.defines(class, "__get__")),
        };
        let descriptors: Shape = found.shape.filter(is_descriptor);
        if descriptors.is_empty() {
            return Some(found.clone());
        }
        self.fork(found, &|this, found| match (&found.shape.kinds()[0], instance) {
            (kind, _) if !descriptors.has(kind) => Some(found.clone()),
            (Kind::Compound(Tag::StaticMethod, _), _) => this.parts(found).pop(),
            (Kind::Compound(Tag::ClassMethod, _), _) => {
                let function = this.parts(found).pop()?;
                Some(this.bound(function, class))
            }
            (Kind::Object { .. } | Kind::Singleton(_) | Kind::Client(_), _) => {
                let hook = this.special(found, "__get__")?;
                this.call(
                    &hook,
                    Args::of([instance.cloned().unwrap_or_else(Val::none), class.clone()]),
                )
            }
            (_, None) => Some(found.clone()),
            (Kind::Compound(tag, _), Some(object)) => {
                let getter = this.parts(found).swap_remove(0);
                let value = this.call(&getter, Args::of([object.clone()]))?;
                if *tag == Tag::CachedProperty {
                    this.at_definition(&getter, |this| {
                        this.fill_cached_property(object, name, &value)
                    });
                }
                Some(value)
            }
            (_, Some(object)) => Some(this.bound(found.clone(), object)),
        })
    }

    /// Runs `body` as if it stood where the function is defined.
    pub fn at_definition<T>(&mut self, function: &Val, body: impl FnOnce(&mut Self) -> T) -> T {
        let position = match function.shape.only() {
            Some(&Kind::Function(scope, _)) => self.world.position(scope),
            _ => self.here,
        };
        self.with_position(position, body)
    }

    /// The bound special method of an instance of one class, if it has one.
    pub fn special(&mut self, object: &Val, name: Name) -> Option<Val> {
        let id = self.world.class_of(object.shape.kinds().first()?)?;
        let found = self.lookup(id, None, name);
        if found.shape.all(|kind| matches!(kind, Kind::Unbound | Kind::None)) {
            let is_tuple =
                self.world.class(id).is_record && super::classes::has_member("tuple", name);
            return is_tuple.then(|| self.bound_method(name, object));
        }
        let found = found.narrowed(|kind| *kind != Kind::Unbound);
        self.bind_descriptor(&found, Some(object), &self.world.named(Kind::Class(id)), name)
    }

    /// An unbound value deletes the attribute.
    pub fn set_attribute(&mut self, object: &Val, name: Name, value: &Val) -> Flow {
        if let Some(doubt) = object.shape.doubt() {
            self.touch_by_name(name, true);
            return self.unknown(doubt, &[object, value]);
        }
        self.fork(object, &|this, object| match object.shape.kinds()[0].clone() {
            Kind::Module(module) => {
                let Some(id) = this.source_of(module) else {
                    return this.unsupported("assignment to a module without source", &[value]);
                };
                let key = Key(Owner::Frame(this.import(id)), name);
                this.set(key, value.clone());
                Some(Val::none())
            }
            Kind::Class(_) | Kind::Function(..) | Kind::Memo(_) => {
                this.set_plainly(object, name, value)
            }
            Kind::None | Kind::Compound(Tag::Record(_), _) => this.throw("AttributeError"),
            Kind::Compound(Tag::Error, _) => Some(Val::none()),
            kind if let Some(class) = this.world.class_of(&kind) => {
                let hook = if value.is(&Kind::Unbound) { "__delattr__" } else { "__setattr__" };
                if !this.defines(class, hook) {
                    return this.set_plainly(object, name, value);
                }
                let hook = this.special(object, hook)?;
                let value = Some(value.clone()).filter(|value| !value.is(&Kind::Unbound));
                this.call(&hook, Args::of([Val::string(name)].into_iter().chain(value)))
            }
            _ => {
                this.touch_by_name(name, true);
                this.edit_plain(object, &format!("set .{name}"), &[value])
            }
        })
    }

    /// What `object.__setattr__` does.
    pub fn set_plainly(&mut self, object: &Val, name: Name, value: &Val) -> Flow {
        let deletes = value.is(&Kind::Unbound);
        let class = self.world.class_of(&object.shape.kinds()[0]);
        if let Some(descriptor) = class.and_then(|class| self.data_descriptor(class, name)) {
            let args = Args::of([object].into_iter().chain((!deletes).then_some(value)).cloned());
            if !matches!(descriptor.shape.only(), Some(Kind::Compound(Tag::Property, _))) {
                let hook = if deletes { "__delete__" } else { "__set__" };
                return self.operate(&descriptor, hook, args.positional);
            }
            let setter = self.parts(&descriptor).swap_remove(if deletes { 2 } else { 1 });
            return if setter.is(&Kind::None) {
                self.throw("AttributeError")
            } else {
                self.call(&setter, args)
            };
        }
        if matches!(name, "__dict__" | "__class__") {
            self.escape_object(object);
            return self.reflection(name, &[object, value]);
        } else if deletes {
            let old = self.field(object, name);
            self.throw_if(&Form::Unbound.holds(&old.term), "AttributeError")?;
        }
        self.set_field(object, name, value);
        Some(Val::none())
    }
}
