//! What an annotation says an argument can be.

use super::shape::{Kind, Shape, Tag};
use super::state::State;
use super::world::{ClassId, ELEMENTS, FrameId, Origin, SiteClass, VALUES};
use super::{Lowering, Position};
use crate::front::python::known::{self, Effect};
use crate::front::python::syntax::{self, Constant, Expr, ExprKind, Name, StmtKind};

const MAX_DEPTH: usize = 4;

impl Lowering<'_> {
    /// `frame` is that of the module in which the annotation stands.
    pub fn annotated(&mut self, annotation: &Expr, frame: FrameId, depth: usize) -> Shape {
        let (head, parameters) = match &annotation.kind {
            _ if depth > MAX_DEPTH => return Kind::Plain.into(),
            ExprKind::Constant(Constant::None) => return Kind::None.into(),
            ExprKind::Constant(Constant::Str(text)) => {
                let parsed = syntax::annotation(text);
                return parsed
                    .map_or(Kind::Plain.into(), |parsed| self.annotated(&parsed, frame, depth));
            }
            ExprKind::Binary("or", left, right) => {
                return self
                    .annotated(left, frame, depth)
                    .join(&self.annotated(right, frame, depth));
            }
            ExprKind::Subscript(head, index) => match &index.kind {
                ExprKind::Tuple(items) => (&**head, &items[..]),
                _ => (&**head, std::slice::from_ref(&**index)),
            },
            ExprKind::Name(name) if let Some(meaning) = self.alias(name, frame) => {
                return self.annotated(&meaning, frame, depth + 1);
            }
            _ => (annotation, &[][..]),
        };
        let each = |this: &mut Self, depth| {
            parameters.iter().map(|p| this.annotated(p, frame, depth)).collect::<Vec<_>>()
        };
        let class = match head.last_name() {
            Some("Optional") => return Shape::union(&each(self, depth)).with(Kind::None),
            Some("Union") => return Shape::union(&each(self, depth)),
            Some("Annotated" | "Final" | "InitVar") if !parameters.is_empty() => {
                return self.annotated(&parameters[0], frame, depth);
            }
            Some("Literal") => return Shape::new(parameters.iter().map(literal_kind)),
            Some("Sequence" | "Iterable" | "Collection" | "Mapping" | "AbstractSet") => {
                let elements = Shape::union(&each(self, depth + 1));
                let is_number = |kind: &Kind| matches!(kind, Kind::Value("float" | "complex"));
                let may_mix = self.reach(&elements).iter().any(is_number)
                    || elements.has(&Kind::Bool) && elements.has(&Kind::Int);
                if !may_mix {
                    return Kind::Plain.into();
                }
                return self
                    .argument_container("tuple", &elements, &elements, depth)
                    .with(Kind::Plain);
            }
            Some("Any") if depth > 0 => return Kind::Plain.into(),
            Some("object" | "Any" | "Hashable" | "Number" | "Real" | "Complex") => {
                return Shape::new([
                    Kind::None,
                    Kind::Bool,
                    Kind::Int,
                    Kind::Str,
                    Kind::FLOAT,
                    Kind::ANY,
                ]);
            }
            Some("List") => "list",
            Some("Tuple") => "tuple",
            Some("Dict") => "dict",
            Some("Set") => "set",
            Some("FrozenSet") => "frozenset",
            Some("Iterator" | "Generator") => super::world::ITERATOR,
            _ => match self.class_named(head, frame) {
                Some(Kind::Class(class)) => return self.instance_shape(class, depth),
                Some(Kind::Known(class)) if super::classes::is_concrete(class) => class,
                Some(Kind::Known(class))
                    if let Some(Effect::ReadsOutside(what)) =
                        known::lookup(class).map(|row| row.effect) =>
                {
                    return Kind::Unknown(self.reads_outside(class, what)).into();
                }
                Some(Kind::Foreign(class)) if !class.starts_with("typing") => {
                    return Kind::Unknown(self.unknown_call(class)).into();
                }
                Some(Kind::Compound(Tag::Tuple, classes)) => return self.alias_shape(&classes),
                _ => return Kind::Plain.into(),
            },
        };
        let is_variadic = parameters.last().is_none_or(|last| last.last_name() == Some("Ellipsis"));
        let parts = each(self, depth + 1);
        match class {
            "tuple" if !is_variadic => Shape::compound(Tag::Tuple, parts),
            _ => self.builtin_shape(class, &parts, depth),
        }
    }

    /// What `Name = tuple[float, float]` or `Name = NewType("Name", float)` in the module stands for.
    fn alias(&self, name: Name, frame: FrameId) -> Option<Expr> {
        let module = &self.world.module(self.world.frame(frame).scope.0).tree.scopes[0];
        let mut values = syntax::walk(&module.body).filter_map(|stmt| match &stmt.kind {
            StmtKind::Assign(targets, value) => {
                matches!(targets[..], [Expr { kind: ExprKind::Name(it), .. }] if it == name)
                    .then_some(value)
            }
            _ => None,
        });
        let value = values.next().filter(|_| values.next().is_none())?;
        match &value.kind {
            ExprKind::Subscript(..) | ExprKind::Binary("or", ..) => Some(value.clone()),
            ExprKind::Call(callee, arguments) if callee.last_name() == Some("NewType") => {
                arguments.positional.get(1).cloned()
            }
            _ => None,
        }
    }

    fn builtin_shape(&mut self, class: Name, parts: &[Shape], depth: usize) -> Shape {
        match class {
            "bool" => Kind::Bool.into(),
            "int" => Kind::Int.into(),
            "str" => Kind::Str.into(),
            _ if known::is_immutable_type(class) => Kind::Value(class).into(),
            _ => {
                let part = |index: usize| parts.get(index).cloned().unwrap_or(Kind::Plain.into());
                self.argument_container(class, &part(0), &part(1), depth)
            }
        }
    }

    /// An alias such as `Number = int | float`.
    fn alias_shape(&mut self, classes: &[Shape]) -> Shape {
        let each = classes.iter().flat_map(Shape::kinds).map(|kind| match kind {
            Kind::None => Kind::None.into(),
            Kind::Known(class) if super::classes::is_concrete(class) => {
                self.builtin_shape(class, &[], 0)
            }
            Kind::Compound(Tag::Tuple, classes) => self.alias_shape(classes),
            _ => Kind::Plain.into(),
        });
        Shape::union(&each.collect::<Vec<_>>())
    }

    pub fn argument_container(
        &mut self,
        class: Name,
        elements: &Shape,
        values: &Shape,
        depth: usize,
    ) -> Shape {
        let site = self.site_with(SiteClass::Builtin(class), Origin::Argument(depth));
        self.grow(site, ELEMENTS, elements);
        if known::is_subclass(class, "dict") {
            self.grow(site, VALUES, values);
        }
        Kind::Object { site, stored: false }.into()
    }

    /// An object of exactly this class that a client passes.
    pub fn instance_shape(&mut self, id: ClassId, depth: usize) -> Shape {
        let class = self.world.class(id).clone();
        if class.is_enum {
            return Kind::Member(id).into();
        } else if class.is_exception() || class.is_abstract && depth > 0 || depth > MAX_DEPTH {
            return Kind::Plain.into();
        } else if !class.is_record {
            return Kind::Client(id).into();
        }
        let field = |field: &super::classes::Field| {
            let frame =
                self.world.outwards(self.world.class(field.owner).frame).last().unwrap_or_default();
            let module = self.world.frame(frame).scope.0;
            field.annotation.as_ref().map_or(Kind::Plain.into(), |annotation| {
                self.with_position(Position::new(module, annotation.range), |this| {
                    this.annotated(annotation, frame, depth + 1)
                })
            })
        };
        Shape::compound(Tag::Record(id), class.fields.iter().map(field).collect::<Vec<_>>())
    }

    fn class_named(&mut self, name: &Expr, frame: FrameId) -> Option<Kind> {
        name.nodes().all(|node| node.last_name().is_some()).then_some(())?;
        let (outer, state) = (
            std::mem::replace(&mut self.now.frame, frame),
            std::mem::take::<State>(&mut self.now.state),
        );
        let class = self.aside(|this| this.eval(name)).0;
        (self.now.frame, self.now.state) = (outer, state);
        class?.shape.only().cloned()
    }
}

fn literal_kind(literal: &Expr) -> Kind {
    match &literal.kind {
        ExprKind::Constant(Constant::None) => Kind::None,
        ExprKind::Constant(Constant::Bool(_)) => Kind::Bool,
        ExprKind::Constant(Constant::Int(_)) | ExprKind::Unary(..) => Kind::Int,
        ExprKind::Constant(Constant::Str(_)) => Kind::Str,
        _ => Kind::Plain,
    }
}
