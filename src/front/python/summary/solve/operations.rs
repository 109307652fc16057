//! Puts the rules of each operation on its operands.

use std::sync::Arc;

use super::operators::{Operation, Side};
use super::protocols::Protocol;
use super::rules::{Rule, Seek, Then};
use super::{MAX_INDEX, Shared, Solver};
use crate::front::python::code::{Cell, Code, OpId, OpKind};
use crate::front::python::summary::facts::{Exposure, Fact, Role};
use crate::front::python::summary::objects::*;

use crate::front::python::syntax::{Constant, Name, intern};

impl Solver<'_> {
    /// Gives each operation its node. Those that only pass a value on share its node.
    pub(super) fn attach_code(&mut self, body: BodyId, code: Arc<Code>) {
        let mut nodes: Vec<NodeId> = Vec::with_capacity(code.ops.len());
        for (id, op) in code.ids().zip(&code.ops) {
            let node = match (&op.kind, &op.args[..]) {
                (_, [source]) if code.narrowings.contains_key(&id) => {
                    match nodes.get(source.0 as usize) {
                        Some(&whole) => self.node_like(whole),
                        None => self.node(),
                    }
                }
                (OpKind::Constant(constant), _) => self.constant(constant),
                (OpKind::Load(_) | OpKind::Store(_), [source])
                    if (source.0 as usize) < nodes.len() =>
                {
                    nodes[source.0 as usize]
                }
                (
                    OpKind::Truth | OpKind::Not | OpKind::Is | OpKind::IsBound | OpKind::Matches,
                    _,
                ) => self.only_of(Object::BOOL),
                (OpKind::StoreCell(_) | OpKind::StoreGlobal(_) | OpKind::SetAttribute(_), _) => {
                    self.only_of(Object::NONE)
                }
                (OpKind::Parameter, _) if self.takes_receivers(body, &code, nodes.len()) => {
                    self.unlimited()
                }
                (OpKind::Super(_), _) => self.unlimited(),
                // There is one of these for each object.
                (OpKind::Attribute("__dict__" | "__class__"), [object])
                    if let Some(&objects) = nodes.get(object.0 as usize) =>
                {
                    self.node_like(objects)
                }

                _ => self.node(),
            };
            nodes.push(node);
        }
        let body = &mut self.s.bodies[body.index()];
        (body.nodes, body.code) = (nodes, Some(code));
    }

    /// A method may be inherited by any number of classes, and so may a descriptor or a wrapper.
    fn takes_receivers(&self, body: BodyId, code: &Code, position: usize) -> bool {
        let Role::Function(function) = self.s[body].role else { return false };
        let is_wrapper = matches!(self.s[function], Object::Function(_, definer) if self.s[definer].once > Some(0));
        let scope = &self.s.source(self.s[body].module).tree.scopes[code.scope];
        match position {
            0 => {
                self.s.is_method(self.s[body].module, code.scope)
                    || is_wrapper && scope.parameters[0].name == "self"
            }
            1 | 2 => scope.name == "__get__",
            _ => false,
        }
    }

    fn constant(&mut self, constant: &Constant) -> NodeId {
        let (key, object) = match constant {
            Constant::None => return self.only_of(Object::NONE),
            Constant::Bool(false) => return self.only_of(Object::BOOL),
            Constant::Bool(true) => (Shared::True, Object::BOOL),
            Constant::Int(number) => {
                match i64::try_from(number).ok().filter(|it| it.unsigned_abs() < 64) {
                    Some(small) => (Shared::Number(small), Object::INT),
                    None => return self.only_of(Object::INT),
                }
            }
            Constant::Str(text) => return self.only_of(text_object(text)),
            Constant::Other(class, _) => return self.only_of(Object::Scalar(class)),
        };
        let node = self.shared(key).0;
        if let Shared::Number(number) = key {
            self.numbers.insert(node, number);
        }
        self.give(node, object);
        node
    }

    pub(super) fn analyse_body(&mut self, body: BodyId) {
        let Some(code) = self.s[body].code.clone() else { return };
        code.ids().for_each(|op| self.analyse(At(body, op), &code));
        if let Role::Function(_) = self.s[body].role {
            for result in &code.results {
                self.flow(self.s.node_of(At(body, *result)), self.s[body].result);
            }
        }
    }

    pub(super) fn analyse(&mut self, at: At, code: &Code) {
        let (At(body, id), to) = (at, self.s.node_of(at));
        let op = &code[id];
        let args: Vec<NodeId> = op.args.iter().map(|&arg| self.s.node_of(At(body, arg))).collect();
        let stored = |index: usize| {
            (!matches!(code[op.args[index]].kind, OpKind::Unbound)).then(|| args[index])
        };
        match &op.kind {
            OpKind::Constant(_) | OpKind::Unbound | OpKind::Parameter => {}
            OpKind::Not | OpKind::IsBound | OpKind::Matches => {}
            OpKind::Load(_) | OpKind::Store(_)
                if let Some(narrowings) = code.narrowings.get(&id) =>
            {
                self.narrow(at, narrowings, args[0], to)
            }
            OpKind::Merge | OpKind::Load(_) | OpKind::Store(_) => {
                args.iter().for_each(|&source| self.flow(source, to))
            }
            &OpKind::LoadCell(cell) => self.on_frames(at, cell, Rule::LoadCell(cell, to)),
            &OpKind::StoreCell(cell) => self.on_frames(at, cell, Rule::StoreCell(cell, stored(0))),
            OpKind::LoadGlobal(name) => self.load_global(at, name, to),
            OpKind::StoreGlobal(name) => {
                let module = self.make(Object::Module(self.s[body].module));
                self.write(at, module, Field::Attribute(name), stored(0));
            }
            OpKind::Builtin(name) => self.known_name(at, name, to),
            OpKind::Attribute(name) => {
                self.watch(args[0], at, Rule::Get(name, Seek::Everywhere, Then::Give(to)))
            }
            OpKind::SetAttribute(name) => {
                self.watch(args[0], at, Rule::Set(name, Seek::Everywhere, stored(1)))
            }
            OpKind::Special(name) => self.special(at, args[0], name, &args[1..], to),
            OpKind::Slice => self.give(to, Object::Scalar("slice")),
            OpKind::Display("tuple")
                if (2..=MAX_INDEX).contains(&args.len())
                    && op
                        .args
                        .iter()
                        .all(|&it| matches!(code[it].kind, OpKind::Constant(Constant::Int(_)))) =>
            {
                let tuple = self.make(Object::Container(
                    "tuple",
                    At::default(),
                    Sort::Integers(args.len() as u8),
                ));
                let items = self.field(tuple.object(), Field::Anywhere);
                self.give(items, Object::INT);
                self.add(to, tuple);
            }
            OpKind::Display(class) => self.display(at, class, &args, op.bulk, to),
            OpKind::Truth => self.watch(args[0], at, Rule::Truth),
            OpKind::Is => {
                self.watch(args[0], at, Rule::Same(args[1]));
                self.watch(args[1], at, Rule::Same(args[0]));
            }
            OpKind::Unary(operator) => self.watch(args[0], at, Rule::Unary(operator, to)),
            OpKind::Binary(operator) | OpKind::Compare(operator) => {
                self.operate(at, operator, [args[0], args[1]], to)
            }
            OpKind::InPlace(operator) => {
                self.operate(at, operator, [args[0], args[1]], to);
                let operation = Operation { operator, side: Side::InPlace, other: args[1], to };
                self.watch(args[0], at, Rule::Operand(operation));
            }
            OpKind::Format(template) => self.format(at, template, &args, to),
            OpKind::Call(slots) => {
                let passed = self.arguments(at, slots, &args[1..]);
                self.watch(args[0], at, Rule::Call(passed, to));
            }
            OpKind::Method(name, slots) => {
                let passed = self.arguments(at, slots, &args[1..]);
                self.watch(args[0], at, Rule::Get(name, Seek::Everywhere, Then::Call(passed, to)));
            }
            &OpKind::Super(scope) => self.implicit_super(at, scope, args[0], to),
            &OpKind::Function(scope) => self.define_function(at, scope, &args, to),
            OpKind::Class(class) => self.start_class(at, class, &args),
            OpKind::Import(import, member) => self.import(at, import, *member, to),
            OpKind::ImportAll(import) => self.import(at, import, None, to),
            OpKind::Next => self.watch(args[0], at, Rule::Iterate(to)),
            OpKind::Unpack(..) => {
                self.elements(at, args[0]);
                self.flow(args[0], to);
            }
            &OpKind::Part(index) => self.unpack(at, code, index, to),
            OpKind::Yield => self.suspend(at, args[0], to),
            OpKind::YieldFrom => {
                let elements = self.elements(at, args[0]);
                self.suspend(at, elements, to);
                self.watch(args[0], at, Rule::Await(to));
            }
            OpKind::Await => self.watch(args[0], at, Rule::Await(to)),
            OpKind::Caught => {
                let error = self.exception("BaseException");
                self.add(to, error);
            }
            OpKind::Matched => self.watch(args[1], at, Rule::Handles(to)),
            OpKind::Raise => self.watch(args[0], at, Rule::Raise(to)),
            OpKind::Unsupported(construct) => {
                self.note(at, Fact::Unsupported(construct));
                args.iter().for_each(|&arg| self.hand(at, arg, Exposure::Lost));
                self.give(to, Object::LOST);
            }
        }
    }

    pub(super) fn write(&mut self, at: At, holder: Ref, field: Field, value: Option<NodeId>) {
        self.note(at, Fact::Writes(holder, field, value));
        let part = if field == Field::Items { Field::Anywhere } else { field };
        let node = self.field(holder.object(), part);
        value.into_iter().for_each(|value| self.flow(value, node));
    }

    fn on_frames(&mut self, at: At, cell: Cell, rule: Rule) {
        let frames = match self.s[at.0].code.as_ref().is_some_and(|code| code.scope == cell.owner) {
            true => self.only_of(Object::Frame(at.0)),
            false => self.shared(Shared::Frames(at.0)).0,
        };
        self.watch(frames, at, rule);
    }

    pub(super) fn load_cell(&mut self, at: At, frame: Ref, cell: Cell, to: NodeId) {
        if self.s.has_cell(frame.object(), cell) {
            self.note_read(at, frame, Field::Attribute(cell.name));
            self.flow_out(frame, Field::Attribute(cell.name), to);
        }
    }

    pub(super) fn store_cell(&mut self, at: At, frame: Ref, cell: Cell, value: Option<NodeId>) {
        if self.s.has_cell(frame.object(), cell) {
            self.write(at, frame, Field::Attribute(cell.name), value);
        }
    }

    fn define_function(&mut self, at: At, scope: usize, defaults: &[NodeId], to: NodeId) {
        let module = Arc::clone(self.s.source(self.s[at.0].module));
        let function = self.make(Object::Function(scope, at.0));
        self.s.made_at.insert(function.object(), at);
        let optional =
            module.tree.scopes[scope].parameters.iter().filter(|it| it.default.is_some());
        for (parameter, &default) in optional.zip(defaults) {
            self.flow_in(default, function, Field::Default(parameter.name));
        }
        if module.tree.function_around(module.tree.scopes[scope].parent.unwrap_or(0)).is_some()
            || module.tree.scopes[scope].parent != Some(0)
        {
            let own = self.s[at.0].code.as_ref().map(|code| code.scope);
            let cells = module.captured_by(scope);
            if cells.iter().any(|cell| Some(cell.owner) == own) {
                let frame = self.only_of(Object::Frame(at.0));
                self.flow_in(frame, function, Field::Source);
            }
            if cells.iter().any(|cell| Some(cell.owner) != own) {
                let frames = self.shared(Shared::Frames(at.0)).0;
                self.flow_in(frames, function, Field::Source);
            }
        }
        self.add(to, function);
    }

    fn display(&mut self, at: At, class: Name, items: &[NodeId], bulk: Option<OpId>, to: NodeId) {
        let length = items.len().min(u8::MAX as usize) as u8;
        let (site, sort) = match (bulk, class) {
            (Some(start), "tuple") => (At(at.0, start), Sort::Inner(length)),
            (Some(start), _) => (At(at.0, start), Sort::Inner(0)),
            (None, "tuple") => (at, Sort::Tuple(length)),
            (None, _) => (at, Sort::Whole),
        };
        let container = self.make(Object::Container(class, site, sort));
        for (index, &item) in items.iter().enumerate() {
            let is_key = class == "dict" && index % 2 == 0;
            let place = Field::Index(index.min(u8::MAX as usize) as u8);
            self.flow_in(item, container, if is_key { Field::Keys } else { place });
            if is_key || class == "set" {
                self.watch(item, at, Rule::Involve(Protocol::Equality));
            }
        }
        self.add(to, container);
    }

    fn unpack(&mut self, at: At, code: &Code, index: usize, to: NodeId) {
        let unpack = code[at.1].args[0];
        let OpKind::Unpack(_, star) = code[unpack].kind else { return };
        let source = self.s.node_of(At(at.0, code[unpack].args[0]));
        // What iterating does is put down to the `Unpack`.
        let whole = At(at.0, unpack);
        match star {
            Some(star) if index >= star => {
                let elements = self.elements(whole, source);
                if index > star {
                    return self.flow(elements, to);
                }
                let list = self.make(Object::Container("list", at, Sort::Whole));
                self.flow_in(elements, list, Field::Items);
                self.add(to, list);
            }
            _ => self.watch(source, whole, Rule::Part(index, to)),
        }
    }

    fn suspend(&mut self, at: At, yielded: NodeId, to: NodeId) {
        let generator = self.make(Object::Generator(at.0));
        self.flow_in(yielded, generator, Field::Items);
        self.flow_out(generator, Field::Sent, to);
        self.give(to, Object::NONE);
        self.note(at, Fact::Suspends);
    }
}

/// Only a string that could be a name is told from others.
pub(super) fn text_object(text: &str) -> Object {
    let is_name = text.len() <= 64 && text.chars().all(|c| c.is_alphanumeric() || "_.".contains(c));
    if is_name && !text.is_empty() { Object::Text(intern(text)) } else { Object::STR }
}
