//! Attribute lookup, with descriptors.

use super::arguments::Args;
use super::places::Held;
use super::values::{Detail, Val};
use super::{Flow, Lowering};
use crate::front::python::known;
use crate::front::python::summary::*;
use crate::front::python::syntax::Name;

/// With more kinds of object than this, an access is not split.
pub const MAX_KINDS: usize = 8;

/// One access to an attribute.
#[derive(Clone, Copy)]
pub struct Access<'a> {
    pub name: Name,
    /// If it is called at once.
    pub args: Option<&'a Args>,
    /// As for a special method.
    pub skips_instance: bool,
    pub after: Option<ClassId>,
}

/// Objects of one kind are looked up in the same way.
#[derive(PartialEq)]
pub enum Lookup {
    Nothing,
    /// In the instance, if it can have the attribute, and then in these classes.
    Instance(bool, Vec<ClassId>, Option<Name>, Option<ClassId>),
    Class(ClassId),
    Own(ObjectId),
    Builtin(Option<crate::front::python::plan::SlotId>),
    Unknown,
}

impl<'a> Access<'a> {
    pub fn to(name: Name, args: Option<&'a Args>) -> Access<'a> {
        Access { name, args, skips_instance: false, after: None }
    }
}

impl Lowering<'_> {
    pub(super) fn special(&mut self, object: &Val, name: Name, args: Args) -> Flow {
        self.access(object, Access { skips_instance: true, ..Access::to(name, Some(&args)) })
    }

    pub(super) fn access(&mut self, object: &Val, access: Access) -> Flow {
        self.spend_fuel().then_some(())?;
        let Access { name, args, .. } = access;
        match (object.detail.as_deref(), args) {
            (Some(Detail::Super(after, inner)), _) if access.after.is_none() => {
                return self
                    .access(inner, Access { skips_instance: true, after: Some(*after), ..access });
            }
            (Some(Detail::Bound(memo, _)), _) if name == "cache_clear" => {
                return self.access(memo, access);
            }
            (Some(Detail::Namespace(_) | Detail::Items(..)), Some(args))
                if self.home(object).is_none() =>
            {
                return self.builtin_method(object, name, args);
            }
            _ if name == "__dict__" && args.is_none() && self.has_namespace(object) => {
                return Some(
                    self.detailed(Detail::Namespace(object.clone()), self.results_at(self.now.at)),
                );
            }
            _ => {}
        }
        let mut kinds: Vec<Lookup> = Vec::new();
        for kind in object.refs.iter().map(|&it| self.lookup(it, access)) {
            kinds.extend((!kinds.contains(&kind)).then_some(kind));
        }
        let operands = [vec![object], args.map(Args::all).unwrap_or_default()].concat();
        let is_split = kinds.iter().filter(|kind| **kind != Lookup::Nothing).count() != 1;
        if is_split
            && (kinds.len() > MAX_KINDS
                || !self.needs_care(&self.plan.effects_at(self.now.at), &operands))
        {
            return self.opaque_access(object, access);
        }
        self.fork(object, |this, item| this.lookup(item, access), &|this, object, kind| {
            this.access_one(object, kind, access)
        })
    }

    pub(super) fn has_namespace(&self, object: &Val) -> bool {
        self.all_are(object, |it| {
            matches!(
                it,
                Object::Instance(..) | Object::Function(..) | Object::Module(_) | Object::Class(_)
            )
        })
    }

    pub(super) fn opaque_access(
        &mut self,
        object: &Val,
        Access { name, args, after, .. }: Access,
    ) -> Flow {
        let after = after.map(|class| format!(" after#{}", class.0)).unwrap_or_default();
        match args {
            Some(args) => self.opaque(
                &format!("{name}{after}{}", args.form()),
                &[vec![object], args.all()].concat(),
            ),
            None => self.opaque(&format!(".{name}{after}"), &[object]),
        }
    }

    fn lookup(&self, item: Ref, Access { name, skips_instance, after, .. }: Access) -> Lookup {
        let (s, own) = (self.s, Place(item.object(), Field::Attribute(name)));
        match s[item] {
            _ if matches!(name, "__class__" | "__dict__") => Lookup::Unknown,
            Object::NONE
                if !name.starts_with("__")
                    || name.ends_with("item__")
                    || name == "__contains__" =>
            {
                Lookup::Nothing
            }
            Object::Instance(class, _)
                if !s.defines(class, "__getattribute__") && s[class].kind != ClassKind::Enum =>
            {
                let Some((classes, builtin)) = self.chain(class, after, name) else {
                    return Lookup::Unknown;
                };
                let has_own = !skips_instance && !s.held(own).is_empty();
                let hook = (!skips_instance && s.defines(class, "__getattr__")).then_some(class);
                // A class method or a descriptor is told the class.
                let is_told =
                    classes.iter().flat_map(|&it| s.held(Place(s[it].object, own.1))).any(|&it| {
                        s[it].has_age()
                            && !matches!(
                                s[it],
                                Object::Function(..)
                                    | Object::Container(..)
                                    | Object::Wrapper(
                                        Wrapper::Property
                                            | Wrapper::Memo { .. }
                                            | Wrapper::StaticMethod,
                                        _
                                    )
                                    | Object::Instance(..)
                            )
                    });
                Lookup::Instance(has_own, classes, builtin, hook.or(is_told.then_some(class)))
            }
            // A class is an instance of its metaclass.
            Object::Class(class)
                if after.is_none()
                    && !name.ends_with("__")
                    && let Some(meta) = s[class].metaclass.filter(|&it| {
                        s.defines(it, name) && !s.defines(it, "__getattribute__")
                    })
                    && self.chain(class, None, name) == Some((Vec::new(), None))
                    && let Some((classes, None)) = self.chain(meta, None, name) =>
            {
                Lookup::Instance(
                    false,
                    classes,
                    None,
                    Some(meta).filter(|&it| !s.defines(it, "__getattr__")),
                )
            }
            Object::Class(class)
                if (!skips_instance || after.is_some())
                    && s[class].is_single
                    && !name.ends_with("__")
                    || after.is_some() =>
            {
                let is_meta = s[class]
                    .metaclass
                    .is_some_and(|it| s.defines(it, name) || s.defines(it, "__getattr__"));
                let is_plain =
                    self.chain(class, after, name).is_some_and(|(_, builtin)| builtin.is_none());
                if is_plain && !is_meta && after.is_none_or(|it| s.derives(class, it)) {
                    Lookup::Class(class)
                } else {
                    Lookup::Unknown
                }
            }
            Object::Module(_) | Object::Function(..) | Object::Wrapper(Wrapper::Memo { .. }, _)
                if !skips_instance && !s.held(own).is_empty() && s.is_single(item.object()) =>
            {
                Lookup::Own(item.object())
            }
            Object::Wrapper(Wrapper::Memo { .. }, _) if name == "cache_clear" => {
                Lookup::Builtin(self.plan.slot_of(Place(item.object(), Field::Keys)))
            }
            Object::Container(..)
            | Object::Scalar(_)
            | Object::Text(_)
            | Object::Prefixed(_)
            | Object::Plain(_) => Lookup::Builtin(self.table_slot(item)),
            _ => Lookup::Unknown,
        }
    }

    /// The classes that may have the attribute, and the builtin base that has it otherwise.
    pub(super) fn chain(
        &self,
        class: ClassId,
        after: Option<ClassId>,
        name: Name,
    ) -> Option<(Vec<ClassId>, Option<Name>)> {
        let (s, (mut classes, mut builtin)) = (self.s, (Vec::new(), None));
        let (bases, is_found) = s.searched(class, after, name);
        for base in bases {
            match base {
                Base::Class(base)
                    if s.held(Place(s[base].object, Field::Attribute(name))).is_empty() => {}
                Base::Class(base) if s[base].is_single && builtin.is_none() => classes.push(base),
                Base::Builtin(base) if known::has_member(base, name) => {
                    builtin = builtin.or(Some(base))
                }
                Base::Builtin(_) => {}
                Base::Unknown(_) if s.is_initialised(class, name) => {}
                Base::Class(_) | Base::Unknown(_) => return None,
            }
        }
        let is_inherited = !is_found
            && (known::is_object_member(name)
                || name.starts_with("__") && name.ends_with("__")
                || name == "_fields");
        s[class]
            .lineage
            .iter()
            .all(|it| it.1)
            .then_some((classes, builtin.or(is_inherited.then_some("object"))))
    }

    fn access_one(&mut self, object: &Val, kind: &Lookup, access: Access) -> Flow {
        let field = Field::Attribute(access.name);
        match kind {
            Lookup::Nothing => {
                self.throw(if access.skips_instance { "TypeError" } else { "AttributeError" })
            }
            Lookup::Instance(has_own, classes, builtin, class)
                if self.can_follow(object, field) =>
            {
                let members =
                    classes.iter().flat_map(|&it| self.s.held(Place(self.s[it].object, field)));
                let is_data: Vec<bool> =
                    members.map(|it| self.s.is_data_descriptor(it.object())).collect();
                if *has_own && is_data.contains(&true) && is_data.contains(&false) {
                    return self.opaque_access(object, access);
                }
                let otherwise = |this: &mut Self| match (
                    builtin,
                    class.filter(|&it| this.s.defines(it, "__getattr__") && !access.skips_instance),
                ) {
                    (Some(_), _) if let Some(args) = access.args => {
                        this.builtin_method(object, access.name, args)
                    }
                    (Some(_), _) => this.opaque_access(object, access),
                    (None, Some(_)) => {
                        let name = this.string(access.name);
                        let found = this.special(object, "__getattr__", Args::of([name]))?;
                        this.deliver(found, access)
                    }
                    (None, None) => this.throw(if access.skips_instance {
                        "TypeError"
                    } else {
                        "AttributeError"
                    }),
                };
                let in_classes = |this: &mut Self| {
                    this.in_classes(classes, Some(object), *class, access, &otherwise)
                };
                if !*has_own || is_data.contains(&true) {
                    return in_classes(self);
                }
                let Held { is_bound, val } = self.read_place(object, field);
                self.branch(&is_bound, |this| this.deliver(val, access), in_classes)
            }
            &Lookup::Class(class) => {
                let (classes, _) = self.chain(class, access.after, access.name).unwrap_or_default();
                let is_listed = |this: &mut Self| {
                    if classes.is_empty() {
                        this.opaque_access(object, access)
                    } else {
                        this.throw("AttributeError")
                    }
                };
                self.in_classes(&classes, None, Some(class), access, &is_listed)
            }
            Lookup::Own(_) => {
                let Held { is_bound, val } = self.read_place(object, field);
                let is_function = self.all_are(object, |it| matches!(it, Object::Function(..)))
                    && !access.name.ends_with("__");
                self.branch(
                    &is_bound,
                    |this| this.deliver(val, access),
                    |this| {
                        if is_function {
                            this.throw("AttributeError")
                        } else {
                            this.opaque_access(object, access)
                        }
                    },
                )
            }
            Lookup::Builtin(slot) => match access.args {
                Some(args) => self.builtin_method(object, access.name, args),
                None if slot.is_some() => Some(self.detailed(
                    Detail::Method(access.name, object.clone()),
                    self.results_at(self.now.at),
                )),
                None => self.opaque_access(object, access),
            },
            Lookup::Unknown
                if let (Some(args), Some(name)) =
                    (access.args, self.described_member(object, access.name)) =>
            {
                self.call_known(name, args)
            }
            Lookup::Unknown
                if self
                    .described_member(object, access.name)
                    .and_then(known::exactly)
                    .is_some() =>
            {
                self.total(&format!(".{}", access.name), &[object])
            }
            Lookup::Instance(..) | Lookup::Unknown => self.opaque_access(object, access),
        }
    }

    /// The row that a member of a module, or of a class of the tables, is.
    fn described_member(&self, object: &Val, name: Name) -> Option<Name> {
        let [only] = object.refs[..] else { return None };
        let outer = match self.s[only] {
            Object::Known(outer) => outer,
            Object::Module(module) => match self.s.module_entry(module).0 {
                crate::front::python::program::Location::Described(outer) => outer,
                _ => return None,
            },
            _ => return None,
        };
        let is_assigned = !self.s.held(Place(only.object(), Field::Attribute(name))).is_empty();
        let full = crate::front::python::syntax::intern(&format!("{outer}.{name}"));
        (!is_assigned
            && (known::lookup(full).is_some() || known::is_class(outer) && name.starts_with("__")))
        .then_some(full)
    }

    fn deliver(&mut self, val: Val, access: Access) -> Flow {
        match access.args {
            Some(args) => self.call(&val, args.clone()),
            None => Some(val),
        }
    }

    fn in_classes(
        &mut self,
        classes: &[ClassId],
        instance: Option<&Val>,
        class: Option<ClassId>,
        access: Access,
        otherwise: &dyn Fn(&mut Self) -> Flow,
    ) -> Flow {
        let Some((&first, rest)) = classes.split_first() else { return otherwise(self) };
        let holder = self.object(self.s[first].object);
        let Held { is_bound, val } = self.read_place(&holder, Field::Attribute(access.name));
        let found = |this: &mut Self| {
            let bound = this.bind_member(&val, instance, class)?;
            this.deliver(bound, access)
        };
        self.branch(&is_bound, found, |this| {
            this.in_classes(rest, instance, class, access, otherwise)
        })
    }

    /// What a class's member gives through an instance, or through the class.
    pub(super) fn bind_member(
        &mut self,
        member: &Val,
        instance: Option<&Val>,
        class: Option<ClassId>,
    ) -> Flow {
        let s = self.s;
        let is_code = |this: &Self, item: Ref| match this.s[item] {
            Object::Instance(own, _) => this.s.defines(own, "__get__").then_some(item),
            Object::Function(..)
            | Object::Wrapper(..)
            | Object::Method(_)
            | Object::Initialiser(_) => Some(item),
            Object::Opaque(..) | Object::Foreign(_) | Object::Lost(_) => Some(item),
            _ => None,
        };
        let owner = |this: &mut Self| match (class, instance) {
            (Some(class), _) => this.object(s[class].object),
            (None, Some(instance)) => this.type_of(instance),
            (None, None) => this.none(),
        };
        self.fork(member, is_code, &|this, member, item| {
            let bound = |this: &mut Self, callee: Val, receiver: Val| {
                let refs = this
                    .results_at(this.now.at)
                    .into_iter()
                    .filter(|&it| matches!(s[it], Object::Bound(..)))
                    .collect();
                Some(this.detailed(Detail::Bound(callee, receiver), refs))
            };
            let inner = |this: &mut Self| this.read_place(member, Field::Callee).val;
            match (item.map(|it| s[it]), instance) {
                (None, _) => Some(member.clone()),
                (Some(Object::Wrapper(Wrapper::StaticMethod, _)), _) => Some(inner(this)),
                (Some(Object::Wrapper(Wrapper::FieldOptions, _)), _) => {
                    Some(this.read_place(member, Field::Items).val)
                }
                (Some(Object::Wrapper(Wrapper::ClassMethod, _)), _) => {
                    let (function, owner) = (inner(this), owner(this));
                    bound(this, function, owner)
                }
                (Some(Object::Instance(..)), _) => {
                    let args = [instance.cloned().unwrap_or_else(|| this.none()), owner(this)];
                    this.special(member, "__get__", Args::of(args))
                }
                (_, None) => Some(member.clone()),
                (Some(Object::Wrapper(Wrapper::Property, _)), Some(instance)) => {
                    let getter = inner(this);
                    this.call(&getter, Args::of([instance.clone()]))
                }
                (
                    Some(Object::Opaque(..) | Object::Foreign(_) | Object::Lost(_)),
                    Some(instance),
                ) => {
                    let mut work = this.work_here();
                    work.results.extend(member.refs.iter());
                    this.perform("__get__", &[member, instance], work)
                }
                (_, Some(instance)) => bound(this, member.clone(), instance.clone()),
            }
        })
    }
}
