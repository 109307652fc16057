//! What clients pass as arguments.

use super::rules::Rule;
use super::{CLIENT, Shared, Solver};
use crate::front::python::code::OpId;
use crate::front::python::known;
use crate::front::python::program::Type;
use crate::front::python::summary::facts::*;
use crate::front::python::summary::objects::*;
use crate::front::python::syntax::{self, Passing, defaults, intern};
use std::sync::Arc;

impl Solver<'_> {
    /// What a client passes to a definition, whatever is put around it.
    pub(super) fn signature(&mut self, module: ModuleId, index: usize) -> ArgsId {
        let scope = Arc::clone(&self.s.source(module).tree.scopes[index]);
        let (mut args, mut is_by_name) = (Args::default(), false);
        let skip = usize::from(self.s.is_method(module, index));
        for (position, parameter) in scope.parameters.iter().enumerate() {
            if position < skip && parameter.passing != Passing::Rest {
                continue;
            }
            let Some(value) = self.client_argument(module, index, position) else {
                is_by_name = true;
                continue;
            };
            match parameter.passing {
                Passing::Rest => args.loose = Some(value),
                Passing::RestKeywords => {
                    let site = At(self.s[module].body, OpId(index as u32));
                    let mapping = self.make(Object::Container("dict", site, Sort::Given(u32::MAX)));
                    self.flow_in(value, mapping, Field::Items);
                    args.mappings.push(self.only(mapping));
                }
                Passing::Position | Passing::Either if !is_by_name => args.positional.push(value),
                Passing::Position | Passing::Either | Passing::Keyword => {
                    args.keywords.push((parameter.name, value))
                }
            }
        }
        self.args(args)
    }

    /// What a client may pass for a parameter, unless it leaves it alone.
    pub(super) fn client_argument(
        &mut self,
        module: ModuleId,
        scope: usize,
        index: usize,
    ) -> Option<NodeId> {
        if let Some(&known) = self.s.client_arguments.get(&(module, scope, index)) {
            return known;
        }
        let source = Arc::clone(self.s.source(module));
        let (function, node) = (&source.tree.scopes[scope], self.node());
        let parameter = &function.parameters[index];
        let result = (!defaults::keeps_default(function, parameter)).then_some(node);
        self.s.client_arguments.insert((module, scope, index), result);
        let declared = source.declarations.parameter_type(&function.qualified, parameter.name);
        let declared = declared.and_then(|(text, _)| syntax::annotation(text));
        let types = match (declared.as_ref().or(parameter.annotation.as_ref()), function.parent) {
            (Some(annotation), _) => self.modules.annotated(&source, annotation, 0),
            (None, Some(class))
                if index == 0
                    && self.s.is_method(module, scope)
                    && parameter.passing != Passing::Rest =>
            {
                match function.is_decorated_as("classmethod") || function.name == "__new__" {
                    true => vec![Type::Class(Arc::clone(&source), class)],
                    false => vec![Type::Instance(Arc::clone(&source), class)],
                }
            }
            (None, _) => vec![Type::Plain],
        };
        self.supply(&types, Supply::Parameter(module, scope, parameter.name), node);
        result
    }

    pub(super) fn client_field(&mut self, field: DataField) -> NodeId {
        let (module, scope) = (self.s[field.owner].module, self.s[field.owner].scope);
        let place = self.field(self.s[field.owner].object, Field::Default(field.name));
        let (node, is_new) = self.shared(Shared::Scratch(CLIENT, place, 0));
        if is_new {
            let source = Arc::clone(self.s.source(module));
            let annotated = scope.iter().flat_map(|&scope| &source.tree.scopes[scope].annotated);
            let annotation = annotated.rev().find(|(name, _)| *name == field.name);
            let types = annotation
                .map_or(vec![Type::Plain], |it| self.modules.annotated(&source, &it.1, 0));
            self.supply(&types, Supply::Parameter(module, scope.unwrap_or(0), field.name), node);
        }
        node
    }

    fn supply(&mut self, types: &[Type], origin: Supply, to: NodeId) {
        let Supply::Parameter(module, scope, _) = origin else { return };
        let site = At(self.s[module].body, OpId(scope as u32));
        for one in types {
            let sort = Sort::Given(self.s.nodes.len() as u32);
            let part = |this: &mut Self, types: &[Type], holder: Ref, field: Field| {
                let node = this.field(holder.object(), field);
                this.supply(types, origin, node);
            };
            match one {
                Type::Plain => self.give(to, Object::Plain(Some(origin))),
                Type::Immutable(class) => self.give(to, Object::Scalar(class)),
                Type::Foreign(class) => self.give(to, Object::Opaque(class, At::SUPPLIED)),
                Type::Tuple(parts) => {
                    let tuple = self.make(Object::Container("tuple", site, sort));
                    self.s.given_lengths.insert(tuple.object(), parts.len());
                    self.field(tuple.object(), Field::Items);
                    for (index, types) in parts.iter().enumerate() {
                        part(self, types, tuple, Field::Index(index.min(255) as u8));
                    }
                    self.add(to, tuple);
                }
                Type::Container(class, elements, values) => {
                    let container = self.make(Object::Container(class, site, sort));
                    part(self, values, container, Field::Anywhere);
                    if known::is_mapping(class) {
                        part(self, elements, container, Field::Keys);
                    }
                    // The client sees what is put in it.
                    self.expose(container, Exposure::Handed);
                    self.add(to, container);
                }
                Type::Instance(source, scope) | Type::Class(source, scope) => {
                    let rule = match one {
                        Type::Class(..) => Rule::Subclasses(to),
                        _ => Rule::InstanceOf(to),
                    };
                    match self.class_at(source, *scope) {
                        Some(class) => self.watch(class, CLIENT, rule),
                        None => {
                            let name =
                                format!("{}.{}", source.name, source.tree.scopes[*scope].name);
                            self.give(to, Object::Opaque(intern(&name), At::SUPPLIED));
                        }
                    }
                }
            }
        }
    }

    /// The instances of the class, and of its subclasses, that a client may have.
    pub(super) fn client_instance(&mut self, class: Ref, to: NodeId) {
        let Object::Class(id) = self.s[class] else { return };
        if self.s[id].kind == ClassKind::Protocol {
            self.give(to, Object::PLAIN);
        } else {
            let own = self.make(Object::Instance(id, Birth::Any));
            self.add(to, Ref::new(own.object(), Age::Client));
            let ignored = self.discarded();
            self.call(CLIENT, class, Args::CLIENT, ignored);
        }
        self.watch(self.s[id].descendants, CLIENT, Rule::Instances(to));
    }
}
