//! What clients can reach beside the public functions: the functions and state that they are given
//! pointers to, in outcomes and in public variables.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::Lowering;
use super::objects::{Cell, INDEX, ObjectId, Origin, Pointer, PointsTo, Shape, ShapeId, Step};
use super::place::Place;
use crate::front::c::interface::{Offer, Offered, Source, cells};
use crate::front::c::link::{FunctionId, Node};
use crate::front::c::types::CType;
use crate::ir::{Expr, Var};

/// The most ways in which one function is tried with several pointers that clients pass back. It is
/// tried with each one alone, however many there are.
const MAX_HANDLE_COMBINATIONS: usize = 16;
/// A witness follows at most so many pointers from a public variable.
const MAX_OFFER_DEPTH: usize = 2;

/// Where it points, whether it was given as a `void *`, and the type stored there.
type Handle = (ShapeId, bool, CType);

impl Lowering<'_> {
    /// Notes that a client gets such a pointer. One that it finds in a struct it may well pass back
    /// inside that struct, where it is no longer tracked.
    pub(super) fn hand_out(&mut self, to: &PointsTo, pointee: &CType, is_field: bool) {
        for &shape in &to.shapes {
            match self.facts.shape(shape).clone() {
                Shape::Null | Shape::Wild => continue,
                Shape::Function(symbol) => {
                    self.facts.changed |= self.facts.escaped_functions.insert(symbol)
                }
                Shape::At { object, bytes, .. } => {
                    let target = self.facts.object(object);
                    if target.is_local() || target.is_external() {
                        continue;
                    }
                    let is_writable = !target.is_constant();
                    if is_writable && !bytes && (pointee.is_record() || pointee.is_void()) {
                        self.facts.changed |= self.facts.handles.insert((shape, pointee.is_void()));
                    }
                    if is_writable && is_field && !pointee.constant {
                        self.facts.escape_object(object);
                    }
                }
            }
            self.facts.changed |= self.facts.handed_out.insert(shape);
        }
    }

    /// Hands out the public variables that matter, and what pointers in handed-out state lead to.
    pub(super) fn hand_out_variables(&mut self) {
        for index in self.linked.variable_ids() {
            let variable = self.linked.variable(index);
            let matters = self.users.contains(&Node::Variable(index))
                || self.facts.find(&Origin::Static(index)).is_some();
            if matters && variable.defined && (variable.public || variable.has_section) {
                let object = self.static_object(index);
                let whole = Place::whole(object);
                let (place, name) = match variable.ty.as_array() {
                    Some(_) => {
                        (whole.element(super::objects::index(0)), variable.name().to_owned())
                    }
                    None => (whole, format!("&{}", variable.name())),
                };
                let (ty, pointer) = (self.stored(object, &place.path).0, self.pointer_to(&place));
                self.hand_out(&pointer.to, &ty, false);
                let source = Source::Variable(index, name);
                self.offers
                    .extend(self.offered(&pointer.to).map(|offered| Offer { offered, source }));
            }
        }
        for shape in self.facts.handed_out.clone() {
            let Shape::At { object, mut path, .. } = self.facts.shape(shape).clone() else {
                continue;
            };
            // A struct that starts another is a header, which clients may cast to the whole.
            while path.last() == Some(&Step::Field(0)) && self.stored(object, &path).0.is_record() {
                path.pop();
            }
            self.hand_out_contents(object, &path);
        }
        // Whoever defines a variable reads what the library stores there.
        for object in self.facts.object_ids() {
            if let Origin::Static(index) = self.facts.object(object).origin
                && !self.linked.variable(index).defined
            {
                self.hand_out_contents(object, &[]);
            }
        }
    }

    fn hand_out_contents(&mut self, object: ObjectId, path: &[Step]) {
        let leaves = self.facts.object(object).leaves.clone();
        for leaf in self.stored(object, path).1 {
            if let Some(pointee) = leaves[leaf].ty.pointee() {
                self.hand_out(&self.facts.points_to((None, object, leaf)), pointee, false);
            }
        }
    }

    /// The one function or struct that a pointer is to, if the library has set it.
    pub(super) fn offered(&self, to: &PointsTo) -> Option<Offered> {
        let own = |shape: &&ShapeId| **shape > ShapeId::WILD && !self.is_external(**shape);
        let [&shape] = to.shapes.iter().filter(own).collect::<Vec<_>>()[..] else { return None };
        match self.facts.shape(shape) {
            Shape::Function(symbol) => self.linked.find_function(symbol).map(Offered::Function),
            Shape::At { path, .. } if !path.contains(&Step::Element) => {
                Some(Offered::Struct(shape.0))
            }
            Shape::At { .. } | Shape::Null | Shape::Wild => None,
        }
    }

    /// Finds expressions for the pointers that public variables start with and keep.
    pub(super) fn offer_initial_pointers(&mut self) {
        for object in self.facts.object_ids() {
            if let Origin::Static(index) = self.facts.object(object).origin
                && self.linked.variable(index).public
            {
                self.offer_contents(index, object, self.linked.variable(index).name(), 0);
            }
        }
    }

    fn offer_contents(&mut self, root: usize, object: ObjectId, name: &str, depth: usize) {
        let mut writes = self.facts.instances.values().map(|summary| &summary.accesses.writes);
        if depth == MAX_OFFER_DEPTH || writes.any(|written| written.contains(&object)) {
            return;
        }
        let (leaves, initial) =
            (self.facts.object(object).leaves.clone(), self.initial.get(&object).cloned());
        for (leaf, cell) in leaves.iter().zip(initial.iter().flatten()) {
            let Cell::Pointer(pointer) = cell else { continue };
            for (path, indexes) in cells(&leaf.path, &leaf.lengths) {
                let mut tag = pointer.parts[0].clone();
                for position in indexes.into_iter().take(tag.ty().indexes().len()) {
                    tag = tag.select(&Expr::constant(position, &INDEX));
                }
                let Some(&shape) = pointer.to.shapes.iter().find(|shape| shape.tag() == tag) else {
                    continue;
                };
                let text = format!("{name}{path}");
                if let Shape::At { object, path, bytes: false } = self.facts.shape(shape)
                    && path.is_empty()
                    && leaf
                        .ty
                        .pointee()
                        .is_some_and(|it| it.stored_like(&self.facts.object(*object).ty))
                {
                    self.offer_contents(root, *object, &format!("(*{text})"), depth + 1);
                }
                let offered = self.offered(&PointsTo { shapes: [shape].into(), moved: false });
                self.offers.extend(
                    offered.map(|offered| Offer { offered, source: Source::Variable(root, text) }),
                );
            }
        }
    }

    /// The pointers to the library's state that clients may pass back.
    fn handles(&self) -> Vec<Handle> {
        let lasting = self.lasting_objects(|_| true);
        let mut handles = Vec::new();
        for &(shape, is_void) in &self.facts.handles {
            if let Shape::At { object, path, .. } = self.facts.shape(shape)
                && lasting.contains(object)
            {
                handles.push((shape, is_void, self.stored(*object, path).0));
            }
        }
        handles
    }

    /// The private functions that could take a handle, if clients were given their addresses.
    pub(super) fn private_handle_takers(&self) -> Vec<Node> {
        let (linked, handles) = (self.linked, self.handles());
        let may_take = |&id: &FunctionId| {
            let mut parameters = linked.function(id).parameters().iter();
            !linked.function(id).public
                && linked.is_address_taken(id)
                && parameters.any(|parameter| handles.iter().any(|it| fits(it, &parameter.ty)))
        };
        linked.function_ids().filter(may_take).map(Node::Function).collect()
    }

    /// Each function that clients can call with pointers to the library's state, and those pointers.
    pub(super) fn handle_takers(&self) -> Vec<(FunctionId, Vec<Option<ShapeId>>)> {
        let (handles, mut takers) = (self.handles(), Vec::new());
        for id in if handles.is_empty() { IndexSet::new() } else { self.callable_by_clients() } {
            let mut combinations = vec![Vec::new()];
            for parameter in self.linked.function(id).parameters() {
                let fitting = handles.iter().filter(|it| fits(it, &parameter.ty));
                let choices: IndexSet<_> =
                    [None].into_iter().chain(fitting.map(|it| Some(it.0))).collect();
                let extended = combinations.iter().flat_map(|start: &Vec<_>| {
                    choices.iter().map(|&choice| [&start[..], &[choice]].concat())
                });
                let (single, mut several): (Vec<_>, Vec<_>) =
                    extended.partition(|it| it.iter().flatten().count() <= 1);
                several.truncate(MAX_HANDLE_COMBINATIONS);
                combinations = [single, several].concat();
            }
            takers.extend(combinations.into_iter().skip(1).map(|combination| (id, combination)));
        }
        takers
    }

    /// Also the functions in tables that this part of the library has no other reason to look at.
    fn callable_by_clients(&self) -> IndexSet<FunctionId> {
        let linked = self.linked;
        let is_public = |id: &FunctionId| linked.function(*id).public && linked.name(*id) != "main";
        let tables = linked.variable_ids().filter(|&index| linked.variable(index).public);
        let listed = tables.flat_map(|index| &linked.mentions(Node::Variable(index)).nodes);
        let listed = listed.filter_map(|node| match node {
            Node::Function(id) => Some(*id),
            Node::Variable(_) => None,
        });
        linked
            .function_ids()
            .filter(is_public)
            .chain(listed)
            .chain(self.handed_out_functions())
            .collect()
    }

    pub(super) fn handed_out_functions(&self) -> impl Iterator<Item = FunctionId> {
        self.facts.handed_out.iter().filter_map(|&shape| match self.facts.shape(shape) {
            Shape::Function(symbol) => self.linked.find_function(symbol),
            _ => None,
        })
    }

    /// The static variables that pass `wanted`, and all that they hold on to.
    pub(super) fn lasting_objects(&self, wanted: impl Fn(usize) -> bool) -> BTreeSet<ObjectId> {
        let is_root = |&id: &ObjectId| matches!(self.facts.object(id).origin, Origin::Static(index) if wanted(index));
        self.facts.reachable(None, self.facts.object_ids().filter(is_root))
    }

    /// A pointer of this shape, and the new variables that are its indexes.
    pub(super) fn any_pointer_to(&mut self, shape: ShapeId) -> (Pointer, Vec<Var>) {
        let Shape::At { object, path, .. } = self.facts.shape(shape).clone() else {
            return (Pointer::to(shape), Vec::new());
        };
        let elements = path.iter().filter(|&&step| step == Step::Element);
        let indexes: Vec<Var> = elements.map(|_| Var::local("handle", INDEX)).collect();
        let place =
            Place { object, path, indexes: indexes.iter().map(Var::expr).collect(), raw: None };
        (self.pointer_to(&place), indexes)
    }
}

fn fits((_, is_void, ty): &Handle, parameter: &CType) -> bool {
    parameter.pointee().is_some_and(|pointee| {
        let is_alike = pointee.is_record() && pointee.is_named_like(ty);
        (is_alike || *is_void && pointee.is_void()) && (!pointee.constant || ty.holds_pointer())
    })
}
