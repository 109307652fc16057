//! Arithmetic, comparisons and formatting.

use super::Solver;
use super::operations::text_object;
use super::protocols::Protocol;
use super::rules::Rule;
use crate::front::python::code::{OpId, OpKind, Slot};
use crate::front::python::known;
use crate::front::python::summary::facts::Fact;
use crate::front::python::summary::objects::*;
use crate::front::python::syntax::{Constant, Name, intern};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Operation {
    pub operator: Name,
    pub side: Side,
    pub other: NodeId,
    pub to: NodeId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Side {
    Left,
    Right,
    InPlace,
}

/// The two parts of a tuple of the sort `Appended`.
pub const FRONT: Field = Field::Keyword("front");
pub const LAST: Field = Field::Keyword("last");

const COMPARISONS: [(Name, Name); 6] =
    [("eq", "eq"), ("ne", "ne"), ("lt", "gt"), ("le", "ge"), ("gt", "lt"), ("ge", "le")];

impl Solver<'_> {
    pub(super) fn operate(
        &mut self,
        at: At,
        operator: Name,
        [left, right]: [NodeId; 2],
        to: NodeId,
    ) {
        self.watch(
            left,
            at,
            Rule::Operand(Operation { operator, side: Side::Left, other: right, to }),
        );
        self.watch(
            right,
            at,
            Rule::Operand(Operation { operator, side: Side::Right, other: left, to }),
        );
        if operator == "mod" {
            self.watch(left, at, Rule::Template(right));
        }
    }

    pub(super) fn operand(&mut self, at: At, item: Ref, operation: Operation) {
        let Operation { operator, side, other, to } = operation;
        let mirrored = COMPARISONS.iter().find(|pair| pair.0 == operator).map(|pair| pair.1);
        let hook = || {
            intern(&match (side, mirrored) {
                (Side::Left, _) => format!("__{operator}__"),
                (Side::Right, Some(mirrored)) => format!("__{mirrored}__"),
                (Side::Right, None) => format!("__r{operator}__"),
                (Side::InPlace, _) => format!("__i{operator}__"),
            })
        };
        match self.s[item] {
            Object::Instance(class, _) if self.s.defines(class, hook()) => {
                self.special_of(at, item, hook(), &[other], to);
                if mirrored.is_some() {
                    self.give(to, Object::BOOL);
                }
                return;
            }
            Object::Instance(class, _)
                if self.s[class].unknown_base().is_some() || self.s.may_gain(class, hook()) =>
            {
                self.special_of(at, item, hook(), &[other], to)
            }
            Object::Class(_) => self.special_of(at, item, hook(), &[other], to),
            _ => {}
        }
        match (side, mirrored) {
            (_, Some(mirrored)) => {
                let is_equality = matches!(mirrored, "eq" | "ne");
                self.involve(
                    at,
                    item,
                    if is_equality { Protocol::Equality } else { Protocol::Order },
                );
                self.give(to, Object::BOOL);
            }
            (Side::InPlace, None) => self.edit_in_place(at, item, operation),
            (Side::Left | Side::Right, None) => self.compute(at, item, operation),
        }
    }

    fn compute(&mut self, at: At, item: Ref, operation: Operation) {
        let Operation { operator, side, other, to } = operation;
        let class = self.s.builtin_class(item.object());
        match (self.s[item], class) {
            (time, _) if time.clock().is_some() => {
                if !matches!(operator, "add" | "sub") {
                    self.touch(at, item);
                }
                self.add(to, item);
            }
            (Object::Class(_) | Object::Known(_), _) if operator == "or" => {
                // `isinstance` takes a union as it takes a tuple.
                let union = self.make(Object::Container("tuple", at, Sort::Inner(0)));
                let own = self.only(item);
                self.flow_in(own, union, Field::Anywhere);
                self.add(to, union);
            }
            (Object::Lost(_) | Object::Opaque(..) | Object::Resource(_), _) => {
                self.touch(at, item);
                self.lend_to_stray(at, item, other);
                self.add(to, item);
            }
            (Object::Foreign(name), _) => {
                self.touch(at, item);
                self.give(to, self.opaque(name, at));
            }
            (Object::Instance(class, _), None)
                if self.s[class].kind == crate::front::python::summary::facts::ClassKind::Enum =>
            {
                self.add(to, item)
            }
            (Object::Container(..) | Object::Instance(..), Some(class))
                if !known::is_immutable_type(class) =>
            {
                let is_number = |it: &Ref| matches!(self.s[*it], Object::INT | Object::BOOL);
                let is_literal = self.s.op(at).is_some_and(|op| {
                    op.args.iter().any(|&arg| {
                        self.s
                            .op(At(at.0, arg))
                            .is_some_and(|it| matches!(it.kind, OpKind::Constant(_)))
                    })
                });
                let is_refused = is_literal
                    && matches!(class, "tuple" | "list")
                    && !self.s[other].iter().any(is_number);
                if has_operator(class, operator)
                    && !is_refused
                    && (operator != "mod" || side == Side::Left)
                {
                    let class = match class {
                        "view" => "set",
                        "types.MappingProxyType" => "dict",
                        class => class,
                    };
                    let is_appended = class == "tuple" && operator == "add" && self.appends_one(at);
                    let result = match is_appended {
                        true => self.make(Object::Container(class, at, Sort::Appended)),
                        false => self.derived_container(class, at),
                    };
                    self.copy_contents(at, item, result, false);
                    if is_appended && side == Side::Right {
                        let [front, last] = [FRONT, LAST].map(|it| self.field(result.object(), it));
                        self.watch(other, at, Rule::Iterate(front));
                        self.flow_in(front, result, Field::Anywhere);
                        self.flow_out(item, Field::Items, last);
                    }
                    if matches!(class, "set" | "frozenset") {
                        self.involve(at, item, Protocol::Equality);
                    }
                    self.add(to, result);
                }
            }
            _ => {
                self.touch(at, item);
                if matches!(self.s[item], Object::Instance(..)) {
                    // An integer enumeration may give a member again.
                    self.add(to, item);
                }
                for index in 0..self.s[other].len() {
                    let partner = self.s[other][index];
                    if matches!(
                        self.s[partner],
                        Object::Container(..) | Object::Function(..) | Object::Bound(..)
                    ) && operator != "mod"
                    {
                        continue;
                    }
                    let [left, right] =
                        if side == Side::Left { [item, partner] } else { [partner, item] };
                    for result in self.combine(at, operator, left, right) {
                        self.give(to, result);
                    }
                }
            }
        }
    }

    /// Whether the operation is `items + (one,)`.
    fn appends_one(&self, at: At) -> bool {
        let Some(code) = &self.s[at.0].code else { return false };
        let (OpKind::Binary(_), &[_, right]) = (&code[at.1].kind, &code[at.1].args[..]) else {
            return false;
        };
        matches!(code[right].kind, OpKind::Display("tuple")) && code[right].args.len() == 1
    }

    /// What two immutable values give.
    fn combine(&self, at: At, operator: Name, left: Ref, right: Ref) -> Vec<Object> {
        let class = |item: Ref| match self.s[item] {
            Object::Plain(_) => Some("plain"),
            _ => self
                .s
                .builtin_class(item.object())
                .filter(|it| it.is_empty() || known::is_immutable_type(it)),
        };
        let is_integer = |class: Name| matches!(class, "int" | "bool");
        vec![match (operator, self.s[left], self.s[right], class(left), class(right)) {
            ("add", Object::Text(a), Object::Text(b), ..) => text_object(&format!("{a}{b}")),
            ("add", Object::Text(prefix) | Object::Prefixed(prefix), ..) => {
                Object::Prefixed(prefix)
            }
            ("mod", _, _, Some(text @ ("str" | "bytes")), _) => self.percent_result(at, text),
            (.., None, _) | (.., None) | (.., Some("None"), _) | (.., Some("None")) => {
                return Vec::new();
            }
            (.., Some(text @ ("str" | "bytes")), _) | (.., Some(text @ ("str" | "bytes"))) => {
                match operator {
                    "add" | "mul" => Object::Scalar(text),
                    _ => Object::ANY,
                }
            }
            ("and" | "or" | "xor", .., Some("bool"), Some("bool")) => Object::BOOL,
            (.., Some(a), Some(b)) if is_integer(a) && is_integer(b) => match operator {
                "truediv" => Object::FLOAT,
                "pow" if !self.is_natural_power(at) => return vec![Object::INT, Object::FLOAT],
                _ => Object::INT,
            },
            (.., Some(a), Some(b)) if [a, b].iter().all(|it| is_integer(it) || *it == "float") => {
                if operator == "pow" {
                    Object::ANY
                } else {
                    Object::FLOAT
                }
            }
            (.., Some(a), Some(b)) if [a, b].iter().all(|it| is_integer(it) || *it == "plain") => {
                let may_be_fraction =
                    operator == "truediv" || operator == "pow" && !self.is_natural_power(at);
                return Vec::from_iter(
                    [Object::PLAIN].into_iter().chain(may_be_fraction.then_some(Object::FLOAT)),
                );
            }
            ("truediv", .., Some("pathlib.Path"), _) => Object::Scalar("pathlib.Path"),
            _ => Object::ANY,
        }]
    }

    fn is_natural_power(&self, at: At) -> bool {
        let operation =
            self.s.op(at).filter(|op| matches!(op.kind, OpKind::Binary(_) | OpKind::InPlace(_)));
        operation.is_some_and(|op| self.least(At(at.0, op.args[1])).is_some_and(|it| it >= 0))
    }

    /// A bound on an integer that is a constant, or is counted by a loop over a `range`.
    fn least(&self, At(body, id): At) -> Option<i64> {
        let code = self.s[body].code.as_ref()?;
        let (op, tree) = (&code[code.origin(id)], &self.s.source(self.s[body].module).tree);
        let constant = |id: OpId| match &code[code.origin(id)].kind {
            OpKind::Constant(Constant::Int(number)) => i64::try_from(number).ok(),
            _ => None,
        };
        match (&op.kind, &op.args[..]) {
            (OpKind::Binary("add"), &[a, b]) => self.least(At(body, a))?.checked_add(constant(b)?),
            (OpKind::Binary("sub"), &[a, b]) => self.least(At(body, a))?.checked_sub(constant(b)?),
            // The variable of a loop at the top of a module.
            (&OpKind::LoadGlobal(name), _) if code.scope == 0 => {
                let source = self.s.source(self.s[body].module);
                let store = &code
                    [*source.stores_of(name).iter().filter(|&&it| it < code.origin(id)).max()?];
                let is_current = matches!(code[store.args[0]].kind, OpKind::Next)
                    && store.loops == op.loops
                    && !source.is_rebound(name);
                self.least(At(body, store.args[0])).filter(|_| is_current)
            }
            (OpKind::Next, &[source, _]) => {
                let (OpKind::Call(slots), [callee, bounds @ ..]) =
                    (&code[source].kind, &code[source].args[..])
                else {
                    return None;
                };
                let is_range = matches!(code[*callee].kind, OpKind::LoadGlobal("range"))
                    && self.s[self.s.node_of(At(body, *callee))]
                        .iter()
                        .all(|&it| self.s[it] == Object::Known("range"))
                    && !tree.scopes[0].locals.contains("range")
                    && slots.iter().all(|it| *it == Slot::Position);
                match *bounds {
                    [_] if is_range => Some(0),
                    [start, _] if is_range => constant(start),
                    _ => None,
                }
            }
            _ => constant(id),
        }
    }

    /// The left side of `%`, if the source spells it out.
    fn template_of(&self, at: At) -> Option<&str> {
        let op = self.s.op(at).filter(|op| matches!(op.kind, OpKind::Binary(_)))?;
        match &self.s.op(At(at.0, op.args[0]))?.kind {
            OpKind::Constant(Constant::Str(text)) => Some(text),
            _ => None,
        }
    }

    /// `"visit_%s" % name` starts as its template does.
    fn percent_result(&self, at: At, class: Name) -> Object {
        let start = self.template_of(at).and_then(|text| text.split('%').next());
        start.map_or(Object::Scalar(class), prefixed)
    }

    /// The left side of `%`.
    pub(super) fn fill_template(&mut self, at: At, template: Ref, values: NodeId) {
        if matches!(self.s[template].scalar_type(), Some("str" | "bytes" | ""))
            || matches!(self.s[template], Object::Plain(_))
        {
            let looks_up = self.template_of(at).is_none_or(|text| text.contains("%("));
            for protocol in
                [Protocol::Text, if looks_up { Protocol::Everything } else { Protocol::Number }]
            {
                self.watch(values, at, Rule::Involve(protocol));
            }
        }
    }

    fn edit_in_place(&mut self, at: At, item: Ref, Operation { other, to, .. }: Operation) {
        let is_container = |it: &Ref| {
            matches!(self.s[*it], Object::Container(..)) && self.s.can_be_edited(it.object())
        };
        let is_number = |it: &Ref| self.s[*it].scalar_type().is_some();
        match self.s[item] {
            Object::Plain(Some(Supply::Parameter(..)))
                if !self.s[other].iter().any(is_container) =>
            {
                return self.watch_with(other, at, Rule::Extend, item);
            }
            Object::Plain(Some(Supply::Member(_)))
                if self.s[other].iter().all(is_number) && !self.s[other].is_empty() =>
            {
                return;
            }
            Object::Lost(_) | Object::Opaque(..) | Object::Plain(Some(_)) => {}
            _ if !self.s.can_be_edited(item.object()) => return,
            _ => {}
        }
        if self.is_mapping(item) {
            self.update(at, item, other);
        } else if self.s[item].is_untyped() {
            self.note(at, Fact::Writes(item, Field::Items, None));
        } else {
            let elements = self.elements(at, other);
            self.edit(at, item, Some(elements));
        }
        self.add(to, item);
    }

    /// A plain argument is a list if a list is added to it in place.
    pub(super) fn extend_plain(&mut self, at: At, plain: Ref, added: Ref) {
        if matches!(self.s[added], Object::Container(..)) && self.s.can_be_edited(added.object()) {
            self.note(at, Fact::Writes(plain, Field::Items, None));
        }
    }

    pub(super) fn unary(&mut self, at: At, item: Ref, operator: Name, to: NodeId) {
        self.touch(at, item);
        match self.s[item] {
            Object::Instance(class, _) => {
                self.special_of(at, item, intern(&format!("__{operator}__")), &[], to);
                if !self.s.defines(class, intern(&format!("__{operator}__"))) {
                    self.add(to, item);
                }
            }
            Object::BOOL => self.give(to, Object::INT),
            Object::Scalar("complex") => self.give(to, Object::ANY),
            Object::Plain(_) => self.give(to, Object::PLAIN),
            Object::Container(class, ..) if !known::is_complete(class) => {
                self.copy(at, item, to, false)
            }
            Object::Container(..) | Object::Function(..) | Object::Bound(..) | Object::NONE => {}
            _ => self.add(to, item),
        }
    }

    pub(super) fn format(&mut self, at: At, template: &str, values: &[NodeId], to: NodeId) {
        values.iter().for_each(|&value| self.watch(value, at, Rule::Involve(Protocol::Format)));
        if template.contains('!') {
            values.iter().for_each(|&value| self.watch(value, at, Rule::Involve(Protocol::Text)));
        }
        if has_outside_field(template) {
            self.note(at, Fact::Outside("locale.format_string"));
        }
        match (template.split_once("{}"), values) {
            (Some((before, after)), [value]) if !before.contains('{') && !after.contains('{') => {
                self.watch(*value, at, Rule::Concatenate(intern(before), intern(after), to))
            }
            _ => self.give(to, prefixed(template.split('{').next().unwrap_or_default())),
        }
    }

    /// The templates and specifications that a call of `format` spells out.
    pub(super) fn check_format_strings(&mut self, at: At) {
        let (Some(code), Some(op)) = (&self.s[at.0].code, self.s.op(at)) else { return };
        let is_method = matches!(op.kind, OpKind::Method(..));
        let text =
            op.args.get(if is_method { 0 } else { 2 }).map(|&arg| &code[code.origin(arg)].kind);
        if matches!(text, Some(OpKind::Constant(Constant::Str(text))) if if is_method { has_outside_field(text) } else { reads_outside(text) })
        {
            self.note(at, Fact::Outside("locale.format_string"));
        }
    }

    pub(super) fn surround(&mut self, before: Name, middle: Ref, after: Name, to: NodeId) {
        let result = match self.s[middle] {
            Object::Text(middle) => text_object(&format!("{before}{middle}{after}")),
            _ => prefixed(before),
        };
        self.give(to, result);
    }
}

/// False only where Python raises `TypeError`.
fn has_operator(class: Name, operator: Name) -> bool {
    match class {
        "tuple" | "list" | "collections.deque" => matches!(operator, "add" | "mul"),
        "set" | "frozenset" | "view" => matches!(operator, "or" | "and" | "sub" | "xor"),
        "dict" | "types.MappingProxyType" => operator == "or",
        _ => !matches!(class, "iterator" | "object") && !known::is_exception(class),
    }
}

fn prefixed(prefix: &str) -> Object {
    match text_object(prefix) {
        Object::Text(prefix) => Object::Prefixed(prefix),
        other => other,
    }
}

fn has_outside_field(template: &str) -> bool {
    let mut fields =
        template.split('{').skip(1).filter_map(|field| field.split('}').next()?.split_once(':'));
    fields.any(|(_, specification)| reads_outside(specification))
}

/// `{:n}` for numbers, and the codes for dates that use the locale or the time zone.
fn reads_outside(specification: &str) -> bool {
    let mut codes = specification.split('%').skip(1);
    specification.ends_with('n')
        || codes.any(|code| {
            code.starts_with(|c: char| c.is_alphabetic() && !"dfHIjmMSuwyYzFT".contains(c))
        })
}
