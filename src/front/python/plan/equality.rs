//! Instances as keys: when two that are equal behave alike.

use super::*;
use crate::front::python::syntax::{self, CmpOp, Constant, Expr, ExprKind, Scope, Stmt, StmtKind};

/// The fields that are equal wherever an expression is true, or `None` if it never is.
type Implied = Option<Set<Name>>;

impl Plan<'_> {
    /// All the fields of these instances, if they are of one class and two of them are equal only
    /// where each field is.
    pub(super) fn all_compared_fields(&self, refs: &[Ref]) -> Option<Vec<Place>> {
        let (s, class) = (self.s, self.s.class_of(refs.first()?.object())?);
        let is_ordinary = s[class].builtin_base().is_none()
            && s[class].unknown_base().is_none()
            && !["__getattr__", "__getattribute__"].iter().any(|it| s.defines(class, it))
            && refs.iter().all(|it| s.class_of(it.object()) == Some(class))
            && !self.shows_identity(class);
        let compared = compared_fields(self.own_equality(class).filter(|_| is_ordinary)?)?;
        let places = refs
            .iter()
            .flat_map(|it| s.parts(it.object()).iter().map(|&part| Place(it.object(), part)));
        let fields: Vec<Place> = places.filter(|&it| !s.held(it).is_empty()).collect();
        // What the class has under the same name may stand in for the field.
        let is_compared = |place: &Place| {
            matches!(place.1, Field::Attribute(name) if compared.contains(name))
                && s[class].classes().all(|it| s.held(Place(s[it].object, place.1)).is_empty())
                && !self.is_changing(*place)
                && s.held(*place)
                    .iter()
                    .all(|&it| s[it].is_untyped() || !s.can_be_edited(it.object()))
        };
        fields.iter().all(is_compared).then_some(fields)
    }

    /// Whether something that the target runs may tell an instance from another that equals it.
    pub(super) fn shows_identity(&self, class: ClassId) -> bool {
        let s = self.s;
        let may_be_one = |it: &Ref| s.class_of(it.object()) == Some(class) || s[*it].is_untyped();
        let is_equality = |body: BodyId| {
            let method = s.scope_of(body).filter(|it| it.name == "__eq__");
            let is_in = |base: ClassId| {
                s[base].module == s[body].module
                    && method.is_some_and(|it| it.parent == s[base].scope)
            };
            s[class].classes().any(is_in)
        };
        self.bodies().filter(|&body| !is_equality(body)).any(|body| {
            let mut tests = s[body].code.iter().flat_map(|code| &code.ops);
            tests.any(|op| {
                matches!(op.kind, OpKind::Is)
                    && op.args.iter().all(|&arg| s[s.node_of(At(body, arg))].iter().any(may_be_one))
            })
        })
    }

    /// The one function that the class has as its `__eq__`.
    fn own_equality(&self, class: ClassId) -> Option<&Scope> {
        let s = self.s;
        let mut members =
            s[class].classes().map(|it| s.held(Place(s[it].object, Field::Attribute("__eq__"))));
        let [first, others @ ..] = members.find(|it| !it.is_empty())? else { return None };
        let Object::Function(scope, definer) = s[*first] else { return None };
        let source = s.source(s[definer].module);
        let is_certain = others.iter().all(|it| it.object() == first.object())
            && s.has_plain_method(class, "__eq__")
            && !source.tree.scopes[0].locals.contains("NotImplemented");
        is_certain.then(|| &*source.tree.scopes[scope])
    }
}

/// `None` unless the method only tests and returns.
fn compared_fields(method: &Scope) -> Option<Set<Name>> {
    let [own, other] = &method.parameters[..] else { return None };
    let sides = [own.name, other.name];
    let is_simple =
        |it: &Stmt| matches!(it.kind, StmtKind::If(..) | StmtKind::Return(_) | StmtKind::Expr(_));
    let binds_nothing = method.locals.iter().all(|it| sides.contains(it))
        && !method.is_generator
        && !method.is_async
        && syntax::walk(&method.body).all(|it| is_simple(it) && !has_assignment(it));
    returned(&method.body, sides).filter(|_| binds_nothing)
}

fn has_assignment(stmt: &Stmt) -> bool {
    stmt.parts()
        .0
        .into_iter()
        .flat_map(Expr::nodes)
        .any(|it| matches!(it.kind, ExprKind::Named(..)))
}

fn returned(body: &[Stmt], sides: [Name; 2]) -> Implied {
    let ways = body.iter().flat_map(|stmt| match &stmt.kind {
        StmtKind::Return(value) => [implied(value, sides), None],
        // An object behaves as it does itself.
        StmtKind::If(test, _, otherwise) if is_identity(test, sides) => {
            [returned(otherwise, sides), None]
        }
        StmtKind::If(_, then, otherwise) => [returned(then, sides), returned(otherwise, sides)],
        _ => [None, None],
    });
    ways.flatten().reduce(|one, other| &one & &other)
}

fn implied(expr: &Expr, sides: [Name; 2]) -> Implied {
    match &expr.kind {
        ExprKind::Constant(Constant::Bool(false)) | ExprKind::Name("NotImplemented") => None,
        ExprKind::And(all) => {
            all.iter().try_fold(Set::default(), |known, it| Some(&known | &implied(it, sides)?))
        }
        ExprKind::Compare(left, rest) if let [(CmpOp::Eq, right)] = &rest[..] => {
            Some(paired_fields(left, right, sides))
        }
        _ => Some(Set::default()),
    }
}

fn paired_fields(left: &Expr, right: &Expr, sides: [Name; 2]) -> Set<Name> {
    let is_starred = |it: &Expr| matches!(it.kind, ExprKind::Starred(_));
    match (&left.kind, &right.kind) {
        (ExprKind::Tuple(lefts), ExprKind::Tuple(rights))
            if !lefts.iter().chain(rights).any(is_starred) =>
        {
            lefts.iter().zip(rights).flat_map(|(a, b)| paired_fields(a, b, sides)).collect()
        }
        (ExprKind::Attribute(a, name), ExprKind::Attribute(b, same))
            if name == same && are_sides(a, b, sides) =>
        {
            Set::from_iter([*name])
        }
        _ => Set::default(),
    }
}

fn is_identity(test: &Expr, sides: [Name; 2]) -> bool {
    let ExprKind::Compare(left, rest) = &test.kind else { return false };
    matches!(&rest[..], [(CmpOp::Is, right)] if are_sides(left, right, sides))
}

fn are_sides(a: &Expr, b: &Expr, [own, other]: [Name; 2]) -> bool {
    matches!((&a.kind, &b.kind), (&ExprKind::Name(a), &ExprKind::Name(b))
        if [a, b] == [own, other] || [b, a] == [own, other])
}
