//! Making instances, and their fields.

use super::arguments::{Args, Formal};
use super::calls::default_key;
use super::classes::{Field, factory_key};
use super::shape::{Kind, Tag};
use super::state::{Content, Key, Owner, Val};
use super::world::{BUILTIN_PART, ClassId, SiteClass};
use super::{Flow, Lowering, Mode};
use crate::front::python::known;
use crate::front::python::syntax::{Name, Passing};
use crate::front::python::term::{self, Form};

impl Lowering<'_> {
    pub fn instantiate(&mut self, id: ClassId, args: Args) -> Flow {
        let (class, info) = (self.world.named(Kind::Class(id)), self.world.class(id));
        if info.is_exception() {
            return self.instantiate_error(id, args);
        } else if let Some(doubt) = info.doubt.or(info.unknown_base()) {
            return self.unknown(doubt, &args.all());
        } else if info.is_enum {
            let name = format!("{}()", self.world.label(&Kind::Class(id)));
            return self.pure(&name, &args.all(), &[], Kind::Member(id).into());
        }
        let object = match self.defines(id, "__new__") {
            true => {
                let new = self.attribute(&class, "__new__")?;
                self.call(&new, args.clone().after(&class))?
            }
            false => self.allocate(id, args.clone())?,
        };
        if object.shape.doubt().is_some() {
            return Some(object);
        }
        let initialise =
            |this: &mut Self, object: &Val| match this.world.class_of(&object.shape.kinds()[0]) {
                Some(class) if this.world.class(class).classes().any(|base| base == id) => {
                    this.initialise(class, object, args.clone())
                }
                _ => Some(Val::none()),
            };
        self.fork(&object, &initialise)?;
        Some(object)
    }

    /// An exception's fields are not followed, but its constructor may have effects.
    fn instantiate_error(&mut self, id: ClassId, args: Args) -> Flow {
        if self.defines(id, "__init__") && self.world.class(id).unknown_base().is_none() {
            let scratch = self.blank(id);
            self.initialise(id, &scratch, args.clone())?;
        }
        Some(self.new_error(&self.world.named(Kind::Class(id)), &args))
    }

    /// What the `__new__` of the builtin base does.
    pub fn allocate(&mut self, id: ClassId, args: Args) -> Flow {
        if self.world.class(id).is_record {
            let values = self.field_values(id, args)?;
            return Some(
                self.compose(Tag::Record(id), values.into_iter().map(|(_, val)| val).collect()),
            );
        }
        let object = self.blank(id);
        if let Some(builtin) = self.world.class(id).builtin_part() {
            let args = if is_filled_later(builtin) { Args::default() } else { args };
            let part = self.call_known(builtin, args)?;
            self.set_field(&object, BUILTIN_PART, &part);
        }
        Some(object)
    }

    pub fn blank(&mut self, class: ClassId) -> Val {
        let site = self.allocation(SiteClass::Instance(class));
        if self.world.is_single(site) {
            return self.world.named(Kind::Singleton(site));
        }
        self.new_object(site, Content::Fields(self.world.site_label(site)))
    }

    fn initialise(&mut self, class: ClassId, object: &Val, args: Args) -> Flow {
        match self.data_initialiser(class, None) {
            Some(data) => self.initialise_data(data, object, args),
            None if self.defines(class, "__init__") => {
                let init = self.special(object, "__init__")?;
                self.call(&init, args)
            }
            None => self.initialise_builtin(object, args),
        }
    }

    /// The dataclass whose generated `__init__` comes before any written one.
    pub fn data_initialiser(&self, class: ClassId, after: Option<ClassId>) -> Option<ClassId> {
        let classes: Vec<ClassId> = self.world.class(class).classes().collect();
        let start =
            classes.iter().position(|&base| Some(base) == after).map_or(0, |index| index + 1);
        let is_written = |base: ClassId| self.definer(base, "__init__") == Some(base);
        let first = classes[start..]
            .iter()
            .find(|&&base| is_written(base) || self.world.class(base).is_data);
        first.copied().filter(|&base| !is_written(base))
    }

    pub fn initialise_data(&mut self, class: ClassId, object: &Val, args: Args) -> Flow {
        let mut passed_on = Vec::new();
        for (field, value) in self.field_values(class, args)? {
            let mut annotation = field.annotation.iter().flat_map(|annotation| annotation.nodes());
            if annotation.any(|node| node.last_name() == Some("InitVar")) {
                passed_on.push(value);
            } else if !value.is(&Kind::Unbound) {
                self.set_field(object, field.name, &value);
            }
        }
        match self.special(object, "__post_init__") {
            Some(hook) => self.call(&hook, Args::of(passed_on)),
            None => Some(Val::none()),
        }
    }

    pub fn initialise_builtin(&mut self, object: &Val, args: Args) -> Flow {
        let class = self.world.class_of(object.shape.kinds().first()?)?;
        let builtin =
            self.world.class(class).builtin_part().filter(|builtin| is_filled_later(builtin));
        if let Some(builtin) = builtin.filter(|_| !args.all().is_empty()) {
            let part = self.call_known(builtin, args)?;
            self.set_field(object, BUILTIN_PART, &part);
        }
        Some(Val::none())
    }

    pub fn field_formals(&mut self, class: ClassId) -> Vec<(Field, Formal)> {
        let fields =
            self.world.class(class).fields.clone().into_iter().filter(|field| field.is_parameter);
        let formal = |field: Field| {
            let keys = [
                default_key(&Kind::Class(field.owner), field.name),
                factory_key(field.owner, field.name),
            ];
            let has_default = keys.iter().any(|key| !self.get(key).is(&Kind::Unbound));
            let formal = Formal { name: field.name, passing: Passing::Either, has_default };
            (field, formal)
        };
        fields.map(formal).collect()
    }

    fn field_values(&mut self, class: ClassId, args: Args) -> Option<Vec<(Field, Val)>> {
        let fields = self.world.class(class).fields.clone();
        let default = |this: &mut Self, name| {
            let owner =
                fields.iter().find(|field| field.name == name).map_or(class, |field| field.owner);
            let factory = this.get(&factory_key(owner, name));
            match factory.is(&Kind::Unbound) {
                true => this.get(&default_key(&Kind::Class(owner), name)),
                false => {
                    // Each field's object needs a site of its own.
                    let field = fields
                        .iter()
                        .find(|field| field.name == name)
                        .and_then(|f| f.annotation.as_ref());
                    let module = this.world.frame(this.world.class(owner).frame).scope.0;
                    let position =
                        field.map_or(this.here, |field| super::Position::new(module, field.range));
                    this.with_position(position, |this| this.call(&factory, Args::default()))
                        .unwrap_or_else(Val::unbound)
                }
            }
        };
        let formals: Vec<Formal> =
            self.field_formals(class).into_iter().map(|(_, formal)| formal).collect();
        let mut given = self.match_arguments(&formals, args, &default)?.values.into_iter();
        let value = |field: &Field| {
            let given = if field.is_parameter { given.next().flatten() } else { None };
            (field.clone(), given.unwrap_or_else(|| default(self, field.name)))
        };
        Some(fields.iter().map(value).collect())
    }

    /// The instance's own attribute, which may be unbound. The value must be one case of a fork.
    pub fn field(&mut self, object: &Val, name: Name) -> Val {
        match object.shape.kinds()[0].clone() {
            Kind::Client(class) => self.client_field(class, object, name),
            Kind::Compound(Tag::Record(class), _) => {
                let index =
                    self.world.class(class).fields.iter().position(|field| field.name == name);
                index
                    .and_then(|index| self.parts(object).get(index).cloned())
                    .unwrap_or_else(Val::unbound)
            }
            Kind::Object { .. } => self.object_field(object, name),
            Kind::Member(_) => Val::unbound(),
            kind => self.get(&Key(Owner::Named(kind), name)),
        }
    }

    fn object_field(&mut self, object: &Val, name: Name) -> Val {
        if let (Some(id), Some(Content::Fields(_))) =
            (object.entry, self.now.state.entry(object).map(|e| &e.content))
        {
            return self
                .now
                .state
                .variables
                .get(&Key(Owner::Entry(id), name))
                .cloned()
                .unwrap_or_else(Val::unbound);
        }
        let shapes: Vec<_> =
            object.shape.kinds().iter().map(|kind| self.held(kind, name)).collect();
        let mut shape = super::Shape::union(&shapes);
        if let Some(doubt) = self.elements(&object.shape).doubt() {
            shape = shape.with(Kind::Unknown(doubt));
        }
        if shape.is_empty() {
            return Val::unbound();
        }
        let args = [self.term(object)];
        let value = self.computed_term(&format!(".{name}"), &args, &shape);
        let has = term::test(&format!("has .{name}"), &args);
        let term = self.temporary(name, has.ite(&value, &Form::Unbound.of([])));
        self.value(term, shape.with(Kind::Unbound))
    }

    /// An unbound value deletes the field.
    pub fn set_field(&mut self, object: &Val, name: Name, value: &Val) {
        match object.shape.kinds()[0].clone() {
            Kind::Client(class) => self.set_client_field(class, object, name, value),
            Kind::Object { .. } => self.set_object_field(object, name, value),
            Kind::Compound(..) | Kind::Member(_) => {
                self.doubt(
                    "unsupported",
                    "obspure does not model attributes set on named tuples and enumerations",
                );
            }
            kind => self.set(Key(Owner::Named(kind), name), value.clone()),
        }
    }

    fn set_object_field(&mut self, object: &Val, name: Name, value: &Val) {
        self.contain(object, name, value);
        if self.now.mode == Mode::Sibling && self.state_in(value).is_some() {
            let is_news = self.facts.aliases.insert(name);
            self.learn(is_news);
        }
        self.note_derived(object, name, value);
        if let (Some(id), Some(Content::Fields(_))) =
            (object.entry, self.now.state.entry(object).map(|e| &e.content))
        {
            self.now.state.variables.insert(Key(Owner::Entry(id), name), value.clone());
            return self.mutate_with(object, |_| {});
        }
        let args = self.terms(&[object, value]);
        self.advance(object, &format!("set .{name}"), &args);
    }

    /// The dict, list or other value that an instance of a subclass of a builtin also is.
    pub fn builtin_part(&mut self, object: &Val) -> Option<Val> {
        let kind = object.shape.kinds().first()?;
        if let Kind::Compound(Tag::Record(_), _) = kind {
            let parts = self.parts(object);
            return Some(self.compose(Tag::Tuple, parts));
        }
        self.world.class(self.world.class_of(kind)?).builtin_part()?;
        Some(self.field(object, BUILTIN_PART).narrowed(|kind| *kind != Kind::Unbound))
    }
}

/// Whether `__init__`, and not `__new__`, takes the builtin's contents.
fn is_filled_later(builtin: Name) -> bool {
    !known::is_immutable_type(builtin) && !matches!(builtin, "tuple" | "frozenset")
}
