//! The objects of a C program, and what pointers may point to.
//!
//! An object is stored as its leaves: one IR variable for each scalar field, with one map index
//! for each array around it. A pointer is a `Shape`, known when lowering, and the array indexes.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::front::c::link::FunctionId;
use crate::front::c::syntax::Symbol;
use crate::front::c::types::{CType, Kind};
use crate::ir::{Expr, Type};
use crate::source::Span;

pub const INDEX: Type = Type::Bits { width: 64, signed: true };
pub const TAG: Type = Type::Bits { width: 32, signed: false };

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(pub usize);

/// Identifies an expression by its address.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Site(pub usize);

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Origin {
    Static(usize),
    Text(Arc<[u8]>),
    /// The index after the last local is the result. A recursive call that is lent its caller's
    /// locals keeps its own in another generation.
    Local {
        function: FunctionId,
        index: usize,
        generation: usize,
    },
    /// What a client's pointer argument points to, as an array.
    Client {
        function: FunctionId,
        parameter: usize,
    },
    /// All that one call of an allocator returns, as an array of arrays. Behind a wrapper such as
    /// `xmalloc`, each call of the wrapper counts as its own.
    Heap(Site, Option<Site>),
    /// A variable that obspure adds, or that the C library owns.
    Hidden(&'static str),
    /// What pointers inside a client's arguments lead to. A pointer to it is an address, and its
    /// one leaf tells apart the contents that it has had during the call.
    Outside,
    /// The same for what the library may keep and never writes: a client's functions and opaque
    /// structs, streams, and what an undefined function returns.
    Handle,
}

pub struct Object {
    pub origin: Origin,
    pub name: String,
    pub ty: CType,
    pub span: Span,
    pub leaves: Arc<[Leaf]>,
    /// It starts without a value, so each leaf has a flag that says whether it has one.
    pub uninitialised: bool,
}

#[derive(Clone)]
pub struct Leaf {
    /// As C writes it after the object's name, with `[]` for each index: `[].key`.
    pub path: String,
    /// One for each index.
    pub lengths: Vec<Option<u64>>,
    pub ty: CType,
    /// The width of a bit-field.
    pub bits: Option<u32>,
    /// A union is stored as plain words, which C has no name for.
    pub in_union: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Step {
    Field(usize),
    Element,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Shape {
    Null,
    /// Not null, and not tracked. It can only reach objects that have escaped.
    Wild,
    Function(Symbol),
    /// With `bytes`, the pointer's offset counts bytes from the start of what `path` names.
    At {
        object: ObjectId,
        path: Vec<Step>,
        bytes: bool,
    },
}

/// Also the value of a pointer's tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ShapeId(pub usize);

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct PointsTo {
    pub shapes: BTreeSet<ShapeId>,
    /// The offset may be other than zero.
    pub moved: bool,
}

#[derive(Clone, PartialEq)]
pub struct Pointer {
    pub to: PointsTo,
    /// The tag, the offset in the innermost array, then the indexes around that.
    pub parts: Vec<Expr>,
}

/// The value of a leaf. Inside an array it is a map, or a scalar that stands for every element.
#[derive(Clone, PartialEq)]
pub enum Cell {
    Number(Expr),
    Pointer(Pointer),
}

/// One cell for each leaf of the value's type.
pub type Cells = Vec<Cell>;

impl Object {
    pub fn new(
        origin: Origin,
        name: String,
        ty: CType,
        span: &Span,
        uninitialised: bool,
    ) -> Object {
        Object { origin, name, leaves: leaves(&ty).into(), ty, span: span.clone(), uninitialised }
    }

    /// Whether it lives no longer than a call.
    pub fn is_local(&self) -> bool {
        matches!(self.origin, Origin::Local { .. } | Origin::Client { .. } | Origin::Outside)
    }

    pub fn is_heap(&self) -> bool {
        matches!(self.origin, Origin::Heap(..))
    }

    pub fn is_client(&self) -> bool {
        matches!(self.origin, Origin::Client { .. })
    }

    /// Whether it stands for memory whose contents the model does not hold.
    pub fn is_external(&self) -> bool {
        matches!(self.origin, Origin::Outside | Origin::Handle)
    }

    /// Whether writing it is undefined.
    pub fn is_constant(&self) -> bool {
        matches!(self.origin, Origin::Text(_))
            || matches!(self.origin, Origin::Static(_)) && self.ty.constant
    }
}

pub fn leaves(ty: &CType) -> Vec<Leaf> {
    let leaf = |ty: CType, in_union| Leaf {
        path: String::new(),
        lengths: Vec::new(),
        ty,
        bits: None,
        in_union,
    };
    match ty.kind() {
        Kind::Void => Vec::new(),
        Kind::Array(element, length) => {
            let mut inner = leaves(element);
            for leaf in &mut inner {
                leaf.path.insert_str(0, "[]");
                leaf.lengths.insert(0, *length);
            }
            inner
        }
        Kind::Record(_) if ty.is_union() => match union_storage(ty) {
            Some(words) => {
                leaves(&words).into_iter().map(|word| Leaf { in_union: true, ..word }).collect()
            }
            None => vec![leaf(ty.clone(), true)],
        },
        Kind::Record(_) => {
            let of_fields = ty.fields().iter().flat_map(|field| {
                let dot = if field.name.is_empty() { "" } else { "." };
                let named = move |leaf: Leaf| Leaf {
                    path: format!("{dot}{}{}", field.name, leaf.path),
                    bits: leaf.bits.or(field.bits),
                    ty: leaf.ty.within(&field.ty),
                    ..leaf
                };
                leaves(&field.ty).into_iter().map(named)
            });
            of_fields.collect()
        }
        _ => vec![leaf(ty.clone(), false)],
    }
}

pub fn leaf_count(ty: &CType) -> usize {
    match ty.kind() {
        Kind::Void => 0,
        Kind::Array(element, _) => leaf_count(element),
        Kind::Record(_) if !ty.is_union() => {
            ty.fields().iter().map(|field| leaf_count(&field.ty)).sum()
        }
        _ => 1,
    }
}

/// The word, or array of words, that holds a union.
pub fn union_storage(union: &CType) -> Option<CType> {
    let size = union.size().filter(|&size| size > 0)?;
    let word = (1 << size.trailing_zeros()).min(8);
    let ty = CType::integer(word as u32 * 8, false);
    Some(if word == size { ty } else { ty.array(Some(size / word)) })
}

pub fn index(number: u64) -> Expr {
    Expr::number(number, &INDEX)
}

/// `ty` inside this many maps.
pub fn nested(ty: Type, depth: usize) -> Type {
    (0..depth).fold(ty, |cell, _| Type::map(INDEX, cell))
}

/// `value` as every cell of a map of type `ty`, unless it has that type.
pub fn spread(value: &Expr, ty: &Type) -> Expr {
    match ty.as_map() {
        Some((key, cell)) if value.ty() != ty => Expr::filled(key, spread(value, cell)),
        _ => value.clone(),
    }
}

impl ShapeId {
    pub const NULL: ShapeId = ShapeId(0);
    pub const WILD: ShapeId = ShapeId(1);

    pub fn tag(self) -> Expr {
        Expr::number(self.0, &TAG)
    }
}

impl PointsTo {
    /// What a pointer that comes from outside the model may be.
    pub fn anything() -> PointsTo {
        PointsTo { shapes: [ShapeId::NULL, ShapeId::WILD].into(), moved: false }
    }

    /// Whether that changed anything.
    pub fn absorb(&mut self, other: &PointsTo) -> bool {
        let before = (self.shapes.len(), self.moved);
        self.shapes.extend(&other.shapes);
        self.moved |= other.moved;
        before != (self.shapes.len(), self.moved)
    }
}

impl Pointer {
    pub fn to(shape: ShapeId) -> Pointer {
        Pointer { to: PointsTo { shapes: [shape].into(), moved: false }, parts: vec![shape.tag()] }
    }

    /// A part that is left out is zero.
    pub fn part(&self, position: usize) -> Expr {
        self.parts.get(position).cloned().unwrap_or_else(|| index(0))
    }

    pub fn is_null(&self) -> Expr {
        if self.to.shapes.contains(&ShapeId::NULL) {
            self.parts[0].equals(&ShapeId::NULL.tag())
        } else {
            Expr::bool(false)
        }
    }

    /// Each shape but null, with the test for it. Where the pointer is not null, the last holds
    /// if no other does. `Wild` is last, because its tag can be any number.
    pub fn cases(&self) -> Vec<(Expr, ShapeId)> {
        let tracked = self.to.shapes.iter().filter(|&&shape| shape > ShapeId::WILD);
        let shapes = tracked.chain(self.to.shapes.get(&ShapeId::WILD));
        shapes.map(|&shape| (self.parts[0].equals(&shape.tag()), shape)).collect()
    }
}

impl Cell {
    pub fn zero(ty: &CType) -> Cell {
        match ty.kind() {
            Kind::Pointer(_) => Cell::Pointer(Pointer::to(ShapeId::NULL)),
            _ => Cell::Number(Expr::zero(&ty.sort())),
        }
    }

    pub fn parts(&self) -> &[Expr] {
        match self {
            Cell::Number(value) => std::slice::from_ref(value),
            Cell::Pointer(pointer) => &pointer.parts,
        }
    }

    pub fn parts_mut(&mut self) -> &mut [Expr] {
        match self {
            Cell::Number(value) => std::slice::from_mut(value),
            Cell::Pointer(pointer) => &mut pointer.parts,
        }
    }

    pub fn part(&self, position: usize) -> Expr {
        self.parts().get(position).cloned().unwrap_or_else(|| index(0))
    }

    pub fn as_pointer(&self) -> Option<&Pointer> {
        match self {
            Cell::Pointer(pointer) => Some(pointer),
            Cell::Number(_) => None,
        }
    }

    /// A cell that can stand for any of `cells`, whose parts `combine` makes from theirs.
    pub fn merge(cells: &[&Cell], mut combine: impl FnMut(Vec<Expr>) -> Expr) -> Cell {
        let width = cells.iter().map(|cell| cell.parts().len()).max().unwrap_or(1);
        let mut parts = (0..width).map(|position| {
            let column: Vec<Expr> = cells.iter().map(|cell| cell.part(position)).collect();
            let deepest = column.iter().map(Expr::ty).max_by_key(|ty| ty.indexes().len());
            let ty = deepest.cloned().unwrap_or(INDEX);
            combine(column.iter().map(|part| spread(part, &ty)).collect())
        });
        if let Some(Cell::Number(_)) = cells.first() {
            return Cell::Number(parts.next().unwrap_or_else(|| index(0)));
        }
        let mut to = PointsTo::default();
        for pointer in cells.iter().filter_map(|cell| cell.as_pointer()) {
            to.absorb(&pointer.to);
        }
        Cell::Pointer(Pointer { to, parts: parts.collect() })
    }
}

pub fn zero_cells(ty: &CType) -> Cells {
    leaves(ty).iter().map(|leaf| Cell::zero(&leaf.ty)).collect()
}
