//! Types. Each describes itself, so no table is needed to read one.

use std::sync::Arc;

use internment::ArcIntern;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    /// Unbounded.
    Int,
    /// A machine integer whose arithmetic wraps.
    Bits {
        width: u32,
        signed: bool,
    },
    /// An IEEE bit pattern, 32 or 64 wide.
    Float {
        width: u32,
    },
    /// An endless supply of values that can only be compared.
    Opaque(Arc<str>),
    /// Values that can only be compared. There is at least one, and there may be only a few.
    Declared(Arc<str>),
    /// Tuples, records and tagged unions.
    Data(ArcIntern<DataType>),
    /// A total map. One with several indexes is a map of maps.
    Map(Arc<Type>, Arc<Type>),
}

/// The first constructor must have no `Field::Itself`: it gives the type's zero.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct DataType {
    pub name: String,
    pub constructors: Vec<Constructor>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Constructor {
    pub name: String,
    pub fields: Vec<Field>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Field {
    Itself,
    Of(Type),
}

impl Type {
    pub fn map(key: Type, value: Type) -> Type {
        Type::Map(Arc::new(key), Arc::new(value))
    }

    pub fn data(name: impl Into<String>, constructors: Vec<Constructor>) -> Type {
        Type::Data(ArcIntern::new(DataType { name: name.into(), constructors }))
    }

    pub fn tuple(items: impl IntoIterator<Item = Type>) -> Type {
        let fields = items.into_iter().map(Field::Of).collect();
        Type::data("tuple", vec![Constructor { name: String::new(), fields }])
    }

    /// Empty unless this is a data type.
    pub fn constructors(&self) -> &[Constructor] {
        match self {
            Type::Data(data) => &data.constructors,
            _ => &[],
        }
    }

    pub fn fields(&self, constructor: usize) -> Vec<Type> {
        let resolve = |field: &Field| match field {
            Field::Itself => self.clone(),
            Field::Of(ty) => ty.clone(),
        };
        self.constructors()[constructor].fields.iter().map(resolve).collect()
    }

    /// The key and value types of a map.
    pub fn as_map(&self) -> Option<(&Type, &Type)> {
        match self {
            Type::Map(key, value) => Some((key, value)),
            _ => None,
        }
    }

    /// The index types that lead to a cell that is not a map.
    pub fn indexes(&self) -> Vec<Type> {
        std::iter::successors(self.as_map(), |(_, value)| value.as_map())
            .map(|(key, _)| key.clone())
            .collect()
    }

    /// Whether a `Declared` type is a part of this one, so that its size is not known.
    pub fn has_declared(&self) -> bool {
        let in_field = |field: &Field| matches!(field, Field::Of(ty) if ty.has_declared());
        match self {
            Type::Declared(_) => true,
            Type::Map(key, cell) => key.has_declared() || cell.has_declared(),
            Type::Data(data) => data.constructors.iter().flat_map(|it| &it.fields).any(in_field),
            Type::Bool | Type::Int | Type::Bits { .. } | Type::Float { .. } => false,
            Type::Opaque(_) => false,
        }
    }

    /// Whether this is a map for which a few stores may reach every cell.
    pub fn has_declared_key(&self) -> bool {
        self.indexes().iter().any(Type::has_declared)
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Type::Int | Type::Bits { .. })
    }
}
