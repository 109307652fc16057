//! The values of initialiser lists and string literals.

use std::sync::Arc;

use super::Lowering;
use super::arithmetic::{convert, truncate};
use super::bytes::{reinterpret, unsigned};
use super::objects::{
    Cell, Cells, Object, ObjectId, Origin, index, leaves, nested, spread, union_storage, zero_cells,
};
use crate::front::c::native::value_of;
use crate::front::c::syntax::Expression;
use crate::front::c::types::CType;
use crate::ir::{Expr, Op, Value};

impl Lowering<'_> {
    pub(super) fn list(&mut self, ty: &CType, items: &[(usize, Expression)]) -> Cells {
        let values = self.values(&items.iter().map(|(_, item)| item).collect::<Vec<_>>());
        let mut given = Vec::new();
        for ((position, item), cells) in items.iter().zip(values) {
            let wanted = ty
                .as_array()
                .map(|(element, _)| element)
                .or(ty.fields().get(*position).map(|field| &field.ty));
            given
                .push((*position as u64, self.coerce(cells, &item.ty, wanted.unwrap_or(&item.ty))));
        }
        if ty.as_array().is_some() {
            return array_of(ty, given);
        }
        if ty.is_union() {
            let Some((position, cells)) = given.pop() else { return zero_cells(ty) };
            let field = &ty.fields()[position as usize];
            let words = field.bits.is_none().then(|| as_words(ty, &field.ty, &cells)).flatten();
            return words.unwrap_or_else(|| {
                self.escape_cells(&cells);
                self.unknown_value(ty, &self.unsupported("this initialiser of a union"))
            });
        }
        let mut given = given.into_iter().peekable();
        let fields = ty.fields().iter().zip(0..).flat_map(|(field, position)| {
            match (given.next_if(|(next, _)| *next == position), field.bits) {
                (Some((_, cells)), Some(bits)) => {
                    vec![Cell::Number(truncate(&cells[0].part(0), bits))]
                }
                (Some((_, cells)), None) => cells,
                (None, _) => zero_cells(&field.ty),
            }
        });
        fields.collect()
    }

    pub(super) fn text_object(&mut self, bytes: &Arc<[u8]>, ty: &CType) -> ObjectId {
        let origin = Origin::Text(bytes.clone());
        self.facts.find(&origin).unwrap_or_else(|| {
            let object = self.facts.add(Object::new(
                origin,
                "text".to_owned(),
                ty.clone(),
                &self.frame.span,
                false,
            ));
            self.initialise(object, text_cells(bytes, ty));
            object
        })
    }
}

/// A string literal as the value of a character array.
pub fn text_cells(bytes: &[u8], ty: &CType) -> Cells {
    let sort = ty.as_array().map_or(ty.sort(), |(element, _)| element.sort());
    let items = bytes
        .iter()
        .zip(0..)
        .map(|(&byte, position)| (position, vec![Cell::Number(Expr::number(byte, &sort))]));
    array_of(ty, items.collect())
}

/// An array with these elements, and zero for the others.
pub fn array_of(ty: &CType, items: Vec<(u64, Cells)>) -> Cells {
    let complete = ty.as_array().and_then(|(_, length)| length) == Some(items.len() as u64)
        && !items.is_empty();
    let columns = leaves(ty).into_iter().enumerate().map(|(position, leaf)| {
        // Without a null that is not there, a table of pointers needs no test for one.
        let zero = Cell::zero(&leaf.ty);
        let filler =
            if complete && leaf.ty.pointee().is_some() { &items[0].1[position] } else { &zero };
        let column: Vec<&Cell> =
            [filler].into_iter().chain(items.iter().map(|(_, cells)| &cells[position])).collect();
        Cell::merge(&column, |parts| {
            let mut scalar = parts[0].ty();
            while let Some((_, cell)) = scalar.as_map() {
                scalar = cell;
            }
            let element = nested(scalar.clone(), leaf.lengths.len() - 1);
            let entries = items
                .iter()
                .zip(&parts[1..])
                .map(|((position, _), part)| (*position, spread(part, &element)));
            table(&spread(&parts[0], &element), entries.collect())
        })
    });
    columns.collect()
}

/// One constant where that is possible: a large table must not become a deep expression.
fn table(default: &Expr, entries: Vec<(u64, Expr)>) -> Expr {
    let filled = Expr::filled(&super::objects::INDEX, default.clone());
    let constant = || {
        let mut map = Value::filled(value_of(default)?);
        for (position, entry) in &entries {
            map.store(&[Value::int(*position)], value_of(entry)?);
        }
        Some(Expr::constant(map, filled.ty()))
    };
    constant().unwrap_or_else(|| {
        entries.iter().fold(filled.clone(), |map, (position, entry)| {
            map.with_cell(&[index(*position)], entry)
        })
    })
}

/// The words of a union whose member of type `member` is `cells`.
fn as_words(union: &CType, member: &CType, cells: &[Cell]) -> Option<Cells> {
    let storage = union_storage(union)?;
    let word = storage.as_array().map_or(&storage, |(word, _)| word);
    let (size, sort) = (word.size()?, word.sort());
    let mut words = vec![
        Expr::zero(&sort);
        usize::try_from(union.size()? / size).ok().filter(|&count| count <= 256)?
    ];
    for (offset, value) in numbers(member, cells)? {
        let bytes = super::bytes::size_of(value.ty());
        let bits = convert(
            &reinterpret(&value, &unsigned(Some(bytes).filter(|&bytes| bytes <= size)?)),
            &sort,
        );
        let slot = &mut words[(offset / size) as usize];
        let placed = if offset % size == 0 {
            bits
        } else {
            bits.binary(Op::Shl, &Expr::number(offset % size * 8, &sort))
        };
        *slot = if *slot == Expr::zero(&sort) { placed } else { slot.binary(Op::BitOr, &placed) };
    }
    let mut words: Vec<(u64, Cells)> =
        (0..).zip(words.into_iter().map(|word| vec![Cell::Number(word)])).collect();
    if storage.as_array().is_some() {
        Some(array_of(&storage, words))
    } else {
        words.pop().map(|(_, cells)| cells)
    }
}

/// Each number in a value with its byte offset, if the value holds only plain numbers.
pub fn numbers(ty: &CType, cells: &[Cell]) -> Option<Vec<(u64, Expr)>> {
    ty.size().filter(|&size| size <= super::bytes::MAX_RAW_BYTES)?;
    let mut found = Vec::new();
    let mut take = |start: u64, ty: &CType, cells: &[Cell]| {
        found
            .extend(numbers(ty, cells)?.into_iter().map(|(offset, value)| (start + offset, value)));
        Some(())
    };
    if ty.is_number() {
        return Some(vec![(0, cells.first()?.part(0))]);
    } else if ty.is_union() {
        take(0, &union_storage(ty)?, cells)?;
    } else if let Some((element, length)) = ty.as_array() {
        for position in 0..length? {
            take(
                position * element.size()?,
                element,
                &super::bytes::element_of(ty, cells, position),
            )?;
        }
    } else {
        let mut rest = cells;
        for field in &ty.body()?.fields {
            let (own, others) = rest.split_at(super::objects::leaf_count(&field.ty));
            field.bits.is_none().then(|| take(field.offset, &field.ty, own))??;
            rest = others;
        }
    }
    Some(found)
}
