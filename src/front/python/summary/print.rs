//! Names for objects and places, and the summary as text.

use std::fmt::Write;

use super::*;
use crate::front::python::code::OpId;
use crate::source::Span;

impl Summary {
    /// Where the operation is. A helper's is that of the first operation that calls it.
    pub fn span(&self, mut at: At) -> Option<Span> {
        for _ in 0..self.bodies.len() {
            let module = self[at.0].module;
            match (&self[at.0].role, self.op(at)) {
                (_, Some(op)) if !self.is_model(module) => {
                    return Some(self.source(module).span(op.range));
                }
                (Role::Driver(driver), _) => {
                    let source = self.source(module);
                    return Some(source.span(source.definitions()[driver.definition].range));
                }
                _ => at = *self.callers(at.0).iter().find(|caller| caller.0 < at.0)?,
            }
        }
        None
    }

    pub fn body_name(&self, body: BodyId) -> String {
        let module = self[body].module;
        match &self[body].role {
            Role::Import => format!("import {}", self.source(module).name),
            Role::Function(function) => self.object_name(*function),
            Role::Driver(driver) => {
                self.source(module).definitions()[driver.definition].name.clone()
            }
            Role::Client => "a client".to_owned(),
            Role::Helper => "a builtin".to_owned(),
        }
    }

    /// What the source calls the object.
    pub fn object_name(&self, object: ObjectId) -> String {
        let by_holder = |otherwise: &str| {
            let holders = self.holders(object).iter();
            let named =
                holders.filter(|place| matches!(place.1, Field::Attribute(_) | Field::Default(_)));
            let best =
                named.min_by_key(|place| (!matches!(self[place.0], Object::Module(_)), **place));
            best.map_or(otherwise.to_owned(), |&place| self.short_place_name(place))
        };
        match self[object] {
            Object::Function(scope, definer) => {
                self.source(self[definer].module).tree.scopes[scope].qualified.clone()
            }
            Object::Class(class)
            | Object::Instance(class, Birth::Any | Birth::Focused(_) | Birth::Restored) => {
                self[class].name.to_owned()
            }
            Object::Instance(class, Birth::Single(_)) => by_holder(self[class].name),
            Object::Module(module) => self.module_name(module).to_owned(),
            Object::Wrapper(..) => match self.held(Place(object, Field::Callee)) {
                [inner] if matches!(self[*inner], Object::Function(..)) => {
                    self.object_name(inner.object())
                }
                _ => by_holder("a function"),
            },
            Object::Container(class, ..) => {
                by_holder(&format!("a {}", class.rsplit('.').next().unwrap_or(class)))
            }
            Object::Plain(Some(Supply::Parameter(_, _, name))) => name.to_owned(),
            Object::Known(name) | Object::Foreign(name) | Object::Resource(name) => name.to_owned(),
            Object::Frame(body) | Object::Generator(body) => self.body_name(body),
            _ => by_holder("an object"),
        }
    }

    fn short_place_name(&self, Place(object, field): Place) -> String {
        match (self[object], field) {
            (
                Object::Instance(_, Birth::Any | Birth::Focused(_) | Birth::Restored),
                Field::Attribute(name),
            ) => {
                format!("self.{name}")
            }
            (Object::Class(class), Field::Attribute(name)) => {
                format!("{}.{name}", self[class].name)
            }
            (_, Field::Attribute(name) | Field::Default(name)) => name.to_owned(),
            _ => "an object".to_owned(),
        }
    }

    /// As code in the module `from` would spell it, more or less.
    pub fn place_name(&self, place: Place, from: ModuleId) -> String {
        match (self[place.0], place.1) {
            (Object::Module(module), Field::Attribute(name)) if module == from => name.to_owned(),
            (
                Object::Frame(_)
                | Object::Instance(_, Birth::Any | Birth::Focused(_) | Birth::Restored),
                Field::Attribute(_),
            ) => self.short_place_name(place),
            (_, Field::Attribute(name)) => format!("{}.{name}", self.object_name(place.0)),
            (Object::Wrapper(..), _) => format!("{}.cache", self.object_name(place.0)),
            _ => self.object_name(place.0),
        }
    }

    fn describe(&self, item: Ref) -> String {
        let age = ["", "new ", "client's "][item.age() as usize];
        match self[item] {
            Object::Scalar("") => "immutable".to_owned(),
            Object::Scalar(class) => class.to_owned(),
            Object::Text(text) => format!("{text:?}"),
            Object::Prefixed(text) => format!("{text:?}..."),
            Object::Plain(_) => format!("{age}plain"),
            Object::LOST => "lost".to_owned(),
            Object::STRAY => "stray".to_owned(),
            Object::Method(name) => format!(".{name}"),
            Object::Opaque(name, _) => format!("{age}result of {name}"),
            Object::Instance(class, _) => {
                format!("{age}{}()#{}", self[class].name, item.object().0)
            }
            Object::Container(class, ..) => format!("{age}{class}#{}", item.object().0),
            _ => format!("{age}{}#{}", self.object_name(item.object()), item.object().0),
        }
    }

    fn describe_fact(&self, fact: Fact) -> String {
        match fact {
            Fact::Calls(body) => format!("calls {}@{}", self.body_name(body), body.0),
            Fact::Reads(holder, field) => format!("reads {} {field:?}", self.describe(holder)),
            Fact::Writes(holder, field, _) => format!("writes {} {field:?}", self.describe(holder)),
            Fact::Hands(_, exposure) => format!("hands over: {exposure:?}"),
            other => format!("{other:?}"),
        }
    }

    /// Each body of the module, with what its operations may give and do.
    pub fn print(&self, module: ModuleId) -> String {
        let mut text = String::new();
        for (id, body) in (0..)
            .map(BodyId)
            .zip(&self.bodies)
            .filter(|(_, it)| it.module == module && !(self.is_slice && it.facts.is_empty()))
        {
            let facts = |op: OpId| {
                self.facts(At(id, op))
                    .map(|it| format!("; {}", self.describe_fact(it)))
                    .collect::<String>()
            };
            let remark = |op: OpId| {
                let values: Vec<String> =
                    self[self.node_of(At(id, op))].iter().map(|&it| self.describe(it)).collect();
                format!("  # {{{}}}{}", values.join(", "), facts(op))
            };
            let lines = body
                .code
                .as_ref()
                .map_or_else(|| format!("  {}\n", facts(OpId(0))), |it| it.print(&remark));
            let _ = write!(text, "{}@{}:\n{lines}", self.body_name(id), id.0);
        }
        text
    }
}
