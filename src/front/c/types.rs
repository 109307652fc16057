//! C types and their layout on a 64-bit machine.

use std::sync::{Arc, OnceLock};

use crate::ir::Type;

#[derive(Clone)]
pub struct CType {
    kind: Arc<Kind>,
    pub constant: bool,
    pub volatile: bool,
    /// Spelled `char`, as text is, and not `signed char` or `int8_t`.
    pub plain: bool,
}

pub enum Kind {
    Void,
    Bool,
    Integer {
        width: u32,
        signed: bool,
    },
    Float {
        width: u32,
    },
    /// A number whose arithmetic is deterministic but not computed, such as `long double`.
    Exotic(String),
    Pointer(CType),
    Array(CType, Option<u64>),
    Record(Record),
    /// A function with this result.
    Function(CType),
    /// A type that could not be read. Its values are never modelled.
    Unknown(String),
}

#[derive(Default)]
pub struct Record {
    /// How to name the type in a declaration, if it has a name.
    pub spelling: OnceLock<String>,
    pub body: OnceLock<RecordBody>,
}

pub struct RecordBody {
    pub union: bool,
    pub fields: Vec<Field>,
    /// Size and alignment in bytes. Absent if an attribute changes them.
    layout: Option<(u64, u64)>,
}

pub struct Field {
    /// Empty for an anonymous struct or union.
    pub name: String,
    pub ty: CType,
    pub bits: Option<u32>,
    pub offset: u64,
}

impl CType {
    pub fn new(kind: Kind) -> CType {
        CType { kind: Arc::new(kind), constant: false, volatile: false, plain: false }
    }

    pub fn integer(width: u32, signed: bool) -> CType {
        CType::new(Kind::Integer { width, signed })
    }

    pub fn void() -> CType {
        CType::new(Kind::Void)
    }

    pub fn int() -> CType {
        CType::integer(32, true)
    }

    pub fn pointer(&self) -> CType {
        CType::new(Kind::Pointer(self.clone()))
    }

    pub fn array(&self, length: Option<u64>) -> CType {
        CType { kind: Arc::new(Kind::Array(self.clone(), length)), ..*self }
    }

    /// This type with the qualifiers of `outer` added.
    pub fn within(&self, outer: &CType) -> CType {
        CType {
            kind: self.kind.clone(),
            constant: self.constant || outer.constant,
            volatile: self.volatile || outer.volatile,
            plain: self.plain,
        }
    }

    pub fn kind(&self) -> &Kind {
        &self.kind
    }

    pub fn pointee(&self) -> Option<&CType> {
        match self.kind() {
            Kind::Pointer(pointee) => Some(pointee),
            _ => None,
        }
    }

    pub fn as_array(&self) -> Option<(&CType, Option<u64>)> {
        match self.kind() {
            Kind::Array(element, length) => Some((element, *length)),
            _ => None,
        }
    }

    pub fn body(&self) -> Option<&RecordBody> {
        match self.kind() {
            Kind::Record(record) => record.body.get(),
            _ => None,
        }
    }

    /// Empty unless this is a complete struct or union.
    pub fn fields(&self) -> &[Field] {
        self.body().map_or(&[], |body| &body.fields)
    }

    pub fn is_union(&self) -> bool {
        self.body().is_some_and(|body| body.union)
    }

    pub fn is_void(&self) -> bool {
        matches!(self.kind(), Kind::Void)
    }

    pub fn is_char(&self) -> bool {
        matches!(self.kind(), Kind::Integer { width: 8, .. })
    }

    pub fn is_plain_char(&self) -> bool {
        self.is_char() && self.plain
    }

    pub fn is_floating(&self) -> bool {
        matches!(self.kind(), Kind::Float { .. } | Kind::Exotic(_))
    }

    pub fn is_record(&self) -> bool {
        matches!(self.kind(), Kind::Record(_))
    }

    /// A function, or a struct whose fields this file does not know.
    pub fn is_opaque(&self) -> bool {
        self.is_function() || self.is_record() && self.body().is_none()
    }

    pub fn is_function(&self) -> bool {
        matches!(self.kind(), Kind::Function(_))
    }

    /// Whether a value of this type is a pointer or has one inside.
    pub fn holds_pointer(&self) -> bool {
        match self.kind() {
            Kind::Pointer(_) | Kind::Unknown(_) => true,
            Kind::Array(element, _) => element.holds_pointer(),
            _ => self.fields().iter().any(|field| field.ty.holds_pointer()),
        }
    }

    pub fn is_integer(&self) -> bool {
        matches!(self.kind(), Kind::Bool | Kind::Integer { .. })
    }

    /// An integer, `float` or `double`.
    pub fn is_number(&self) -> bool {
        self.is_integer() || matches!(self.kind(), Kind::Float { .. })
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self.kind(), Kind::Array(..) | Kind::Record(_))
    }

    /// The IR type of a value that is neither a pointer nor an aggregate.
    pub fn sort(&self) -> Type {
        match self.kind() {
            Kind::Bool => Type::Bool,
            &Kind::Integer { width, signed } => Type::Bits { width, signed },
            &Kind::Float { width } => Type::Float { width },
            Kind::Exotic(name) => Type::Opaque(name.as_str().into()),
            _ => Type::Opaque("unknown".into()),
        }
    }

    pub fn size(&self) -> Option<u64> {
        Some(self.layout()?.0)
    }

    pub fn alignment(&self) -> Option<u64> {
        Some(self.layout()?.1)
    }

    fn layout(&self) -> Option<(u64, u64)> {
        let scalar = |bytes| Some((bytes, bytes));
        match self.kind() {
            Kind::Void | Kind::Bool | Kind::Function(_) => scalar(1),
            Kind::Integer { width, .. } | Kind::Float { width } => scalar(u64::from(width / 8)),
            Kind::Pointer(_) => scalar(8),
            Kind::Array(element, length) => {
                let (size, alignment) = element.layout()?;
                Some((size.checked_mul((*length)?)?, alignment))
            }
            Kind::Record(record) => record.body.get()?.layout,
            Kind::Exotic(name) if name == "long double" && cfg!(target_os = "linux") => scalar(16),
            Kind::Exotic(name) if name == "_Complex double" => Some((16, 8)),
            Kind::Exotic(_) | Kind::Unknown(_) => None,
        }
    }

    /// Whether values of the two types are stored alike, even if different files declare them.
    pub fn stored_like(&self, other: &CType) -> bool {
        Arc::ptr_eq(&self.kind, &other.kind)
            || match (self.kind(), other.kind()) {
                (Kind::Pointer(_), Kind::Pointer(_)) | (Kind::Void, Kind::Void) => true,
                (Kind::Array(a, m), Kind::Array(b, n)) => {
                    a.stored_like(b) && (m == n || m.is_none() || n.is_none())
                }
                (Kind::Record(_), Kind::Record(_)) => {
                    let alike = |(a, b): (&Field, &Field)| {
                        (a.bits, a.offset) == (b.bits, b.offset) && a.ty.stored_like(&b.ty)
                    };
                    (self.is_union(), self.size()) == (other.is_union(), other.size())
                        && self.fields().len() == other.fields().len()
                        && self.fields().iter().zip(other.fields()).all(alike)
                }
                (Kind::Exotic(a), Kind::Exotic(b)) | (Kind::Unknown(a), Kind::Unknown(b)) => a == b,
                _ => self.is_number() && self.sort() == other.sort(),
            }
    }

    /// Whether two structs have one name, even if different files declare them.
    pub fn is_named_like(&self, other: &CType) -> bool {
        self.declare("") == other.declare("") && (self.is_opaque() || self.stored_like(other))
    }

    /// A declaration of `name` with this type, without qualifiers, if C can write one.
    pub fn declare(&self, name: &str) -> Option<String> {
        let base = match self.kind() {
            Kind::Void => "void".to_owned(),
            Kind::Bool => "_Bool".to_owned(),
            &Kind::Integer { width, signed } => integer_name(width, signed),
            Kind::Float { width } => if *width == 32 { "float" } else { "double" }.to_owned(),
            Kind::Exotic(name) => name.clone(),
            Kind::Record(record) => record.spelling.get()?.clone(),
            Kind::Pointer(pointee) => {
                let qualifier = if pointee.constant && !pointee.is_void() { "const " } else { "" };
                let star = match pointee.kind() {
                    Kind::Array(..) | Kind::Function(_) => format!("(*{name})"),
                    _ => format!("*{name}"),
                };
                return Some(format!("{qualifier}{}", pointee.declare(&star)?));
            }
            Kind::Array(element, length) => {
                return element.declare(&format!("{name}[{}]", (*length)?));
            }
            Kind::Function(result) => return result.declare(&format!("{name}()")),
            Kind::Unknown(_) => return None,
        };
        let joined = name.is_empty() || name.starts_with('[');
        Some(format!("{base}{}{name}", if joined { "" } else { " " }))
    }
}

fn integer_name(width: u32, signed: bool) -> String {
    let name = match width {
        8 => "char",
        16 => "short",
        32 => "int",
        64 => "long",
        _ => "__int128",
    };
    match (signed, width) {
        (true, 8) if std::ffi::c_char::MIN == 0 => "signed char".to_owned(),
        (false, 8) if std::ffi::c_char::MIN == 0 => "char".to_owned(),
        (true, _) => name.to_owned(),
        (false, _) => format!("unsigned {name}"),
    }
}

impl RecordBody {
    /// Lays the fields out as the System V ABI does. `plain` is false if an attribute overrides that.
    pub fn new(union: bool, mut fields: Vec<Field>, plain: bool) -> RecordBody {
        let layout = place_fields(union, &mut fields).filter(|_| plain);
        RecordBody { union, fields, layout }
    }
}

fn place_fields(union: bool, fields: &mut [Field]) -> Option<(u64, u64)> {
    let (mut end, mut alignment) = (0u64, 1);
    for field in fields {
        let (size, aligned) = match field.ty.as_array() {
            Some((element, None)) => (0, element.alignment()?),
            _ => field.ty.layout()?,
        };
        let (next, unit) = (if union { 0 } else { end }, aligned * 8);
        let width = field.bits.map_or(size.checked_mul(8), |bits| Some(bits.into()))?;
        let shares_unit = field.bits.is_some() && next % unit + width <= unit;
        let start = if shares_unit { next } else { next.next_multiple_of(unit) };
        field.offset = start / 8;
        end = end.max(start.checked_add(width)?);
        alignment = alignment.max(aligned);
    }
    Some((end.div_ceil(8).next_multiple_of(alignment), alignment))
}
