//! The string functions. Each `Assume` here that is not about bounds states a fact about texts,
//! which proofs would otherwise not know.

use super::Lowering;
use super::arithmetic::{INT, add, convert, less};
use super::bytes::unsigned;
use super::call::{Call, Use};
use super::facts::Trait;
use super::objects::{Cell, Cells, INDEX, ObjectId, Origin, Pointer, ShapeId, index};
use super::place::Place;
use super::storage::Slot;
use crate::front::c::types::CType;
use crate::front::c::{libc, native};
use crate::ir::{Expr, Op, Type};

/// An integer parameter with such a word in its name may say how far to read.
const LENGTH_WORDS: [&str; 6] = ["len", "size", "count", "bytes", "num", "sz"];
/// The subject of the reason for such a string.
pub const TEXT_IN_OTHER_TYPE: &str = "a string in a union, or in memory of another type";

impl Lowering<'_> {
    pub(super) fn string_call(&mut self, name: &str, call: &Call) -> Option<Cells> {
        let count = |position| Some(convert(&call.number(position)?, &INDEX));
        let number = |value: Expr| {
            call.result
                .is_integer()
                .then(|| vec![Cell::Number(convert(&value, &call.result.sort()))])
        };
        let pointer = |value: Pointer| call.result.pointee().map(|_| vec![Cell::Pointer(value)]);
        let mut first = call.pointer(0)?.clone();
        match name {
            "strlen" => {
                let text = self.text_at(&first, false);
                number(self.length(&text))
            }
            "strnlen" => {
                let text = self.text_up_to(&first, &count(1)?);
                number(self.length(&text))
            }
            "strcmp" | "strncmp" => {
                let limit = if name == "strncmp" { Some(count(2)?) } else { None };
                let [a, b] = [&first, call.pointer(1)?].map(|string| match &limit {
                    Some(limit) => self.text_up_to(string, limit),
                    None => self.text_at(string, false),
                });
                let (zero, one) = (Expr::zero(&INT), Expr::number(1, &INT));
                let order = native::library("strcmp", 0, vec![a.clone(), b.clone()], &INT);
                let unequal = if call.usage == Use::Truth {
                    one
                } else {
                    order.equals(&zero).ite(&one, &order)
                };
                number(a.equals(&b).ite(&zero, &unequal))
            }
            "strcpy" | "strncpy" | "strcat" => {
                let limit = if name == "strncpy" { Some(count(2)?) } else { None };
                let text = self.text_at(call.pointer(1)?, limit.is_some());
                self.pin_pointer(&mut first);
                let mut target = first.clone();
                if name == "strcat" {
                    let existing = self.text_at(&first, false);
                    let end = self.length(&existing);
                    target = self.advance(&first, &char_type(), &end);
                }
                self.put_text(&target, &text, limit);
                pointer(first)
            }
            "strdup" | "strndup" => {
                let text = if name == "strndup" {
                    self.text_up_to(&first, &count(1)?)
                } else {
                    self.text_at(&first, false)
                };
                let text = self.pin(&text);
                let bytes = add(&self.length(&text), &index(1));
                let copy = self.allocate(call.site, &char_type(), &bytes, false);
                self.put_text(&copy, &text, None);
                pointer(copy)
            }
            "sprintf" | "snprintf" => {
                let room = if name == "snprintf" { Some(count(1)?) } else { None };
                let text = self.formatted(call, 1 + usize::from(room.is_some()))?;
                let length = self.length(&text);
                self.when(
                    room.as_ref().map_or(Expr::bool(true), |room| convert(room, &Type::Bool)),
                    |this| {
                        let kept = room.map_or(text.clone(), |room| {
                            this.cut(&text, &room.binary(Op::Sub, &index(1)))
                        });
                        this.put_text(&first, &kept, None);
                    },
                );
                number(length)
            }
            _ => {
                let sought =
                    call.number(1).or_else(|| Some(self.text_at(call.pointer(1)?, false)))?;
                let position =
                    native::library(name, 0, vec![self.text_at(&first, false), sought], &INDEX);
                let (missing, found) =
                    (less(&position, &index(0)), self.advance(&first, &char_type(), &position));
                let cases = [(missing.clone(), Pointer::to(ShapeId::NULL)), (missing.not(), found)];
                call.result.pointee()?;
                Some(
                    self.choose(
                        cases
                            .map(|(test, value)| (test, Vec::new(), vec![Cell::Pointer(value)]))
                            .into(),
                    ),
                )
            }
        }
    }

    fn formatted(&mut self, call: &Call, format: usize) -> Option<Expr> {
        let mut args = Vec::new();
        for position in format..call.args.len() {
            let is_string = call.args[position].ty.pointee().is_some_and(CType::is_char);
            args.push(if is_string {
                self.text_at(call.pointer(position)?, position > format)
            } else {
                call.number(position)?
            });
        }
        // `%p` prints an address, `%m` reads `errno`, and a precision lets `%s` read a string that
        // has no end.
        let literal = |object: ObjectId| match &self.facts.object(object).origin {
            Origin::Text(bytes) => Some(bytes.clone()),
            _ => None,
        };
        let formats = call
            .pointer(format)?
            .cases()
            .into_iter()
            .map(|(_, shape)| literal(self.facts.object_of(shape)?));
        let formats: Option<Vec<_>> = formats.collect();
        let strings: Vec<&Pointer> =
            (format + 1..call.args.len()).filter_map(|position| call.pointer(position)).collect();
        let mut is_bounded = false;
        for conversion in formats.iter().flatten().flat_map(|text| libc::conversions(text)) {
            match conversion {
                (b'p' | b'n' | b'm', _) => return None,
                found => is_bounded |= found == (b's', true),
            }
        }
        if formats.is_none() && (!strings.is_empty() || self.linked.has_conversion(b'm')) {
            return None;
        }
        for pointer in strings.into_iter().filter(|_| !is_bounded) {
            self.facts
                .objects_of(&pointer.to)
                .into_iter()
                .for_each(|object| self.facts.mark(object, Trait::Text));
        }
        Some(self.pin(&native::formatted(args)))
    }

    fn length(&mut self, text: &Expr) -> Expr {
        let length = native::length(text);
        self.assume(super::arithmetic::within(&length, &index(i32::MAX as u64)));
        length
    }

    fn text_up_to(&mut self, pointer: &Pointer, count: &Expr) -> Expr {
        let text = self.text_at(pointer, true);
        self.cut(&text, count)
    }

    fn cut(&mut self, text: &Expr, count: &Expr) -> Expr {
        let fits =
            convert(&self.length(text), &unsigned(8)).binary(Op::Le, &convert(count, &unsigned(8)));
        let prefix = native::prefix(text, count);
        self.assume(fits.or(&native::length(&prefix).equals(count)));
        fits.ite(text, &prefix)
    }

    /// Whether a client's argument is taken to be a string, with nothing after its terminator.
    pub(super) fn is_client_text(&self, id: ObjectId) -> bool {
        let object = self.facts.object(id);
        let Origin::Client { function, .. } = object.origin else { return false };
        let has_length = self.linked.function(function).parameters().iter().any(|parameter| {
            let name = parameter.name.to_lowercase();
            parameter.ty.is_integer()
                && (parameter.ty.size() == Some(8)
                    || name == "n"
                    || LENGTH_WORDS.iter().any(|word| name.contains(word)))
        });
        let is_chars = matches!(&object.leaves[..], [only] if only.lengths.len() == 1 && only.ty.sort() == native::CHAR);
        is_chars
            && !has_length
            && self.facts.has(id, Trait::Text)
            && self.facts.has(id, Trait::Indexed)
            && !self.facts.has(id, Trait::Written)
    }

    /// The leaf of the character array that a place is an element of.
    fn characters(&mut self, place: Option<&Place>) -> Option<(Place, usize)> {
        let place = place?;
        let place = self.same_address(place).into_iter().find(|near| {
            place.raw.is_none()
                && near.is_element()
                && self.stored(near.object, &near.path).0.is_char()
        })?;
        if self.facts.object(place.object).is_client() && place.path.len() == 1 {
            self.facts.mark(place.object, Trait::Indexed);
        }
        let leaf = self.stored(place.object, &place.path).1.start;
        self.changes_unseen(place.object, &CType::int()).is_none().then_some((place, leaf))
    }

    fn is_in_other_type(&self, place: &Place) -> bool {
        place.raw.is_some() && !self.facts.object(place.object).is_external()
    }

    /// The string at a pointer. If `bounded`, the caller may stop before a terminator.
    pub(super) fn text_at(&mut self, pointer: &Pointer, bounded: bool) -> Expr {
        let (places, ty) = (self.pointed_at(pointer), char_type().array(None));
        let cells = self.each_place(&places, &ty, |this, place| {
            if let Some(place) = place.filter(|it| this.facts.object(it.object).is_external()) {
                return vec![Cell::Number(this.read_external(place, "text", &native::text_type()))];
            } else if place.is_some_and(|it| this.is_in_other_type(it)) {
                return this.unknown_value(&ty, &this.unsupported(TEXT_IN_OTHER_TYPE));
            }
            let Some((mut place, leaf)) = this.characters(place) else {
                return this.unknown_value(&ty, &this.untracked());
            };
            if !bounded {
                this.facts.mark(place.object, Trait::Text);
            }
            let Some((offset, outer)) = place.indexes.split_last() else {
                return this.unknown_value(&ty, &this.untracked());
            };
            let array = this.read_slot(place.object, Slot::Part(leaf, 0), outer);
            if this.is_client_text(place.object) && *offset == index(0) {
                return vec![Cell::Number(array)];
            }
            let shadow =
                (*offset == index(0)).then(|| this.shadow(place.object, leaf, outer)).flatten();
            let text = shadow.unwrap_or_else(|| native::text(&array, offset));
            if !bounded {
                let end = add(offset, &this.length(&text));
                if this.facts.object(place.object).is_client() {
                    this.assume(array.select(&end).equals(&Expr::zero(array.select(&end).ty())));
                }
                place.indexes.splice(outer.len().., [end]);
            }
            this.check_bounds(&place);
            vec![Cell::Number(text)]
        });
        cells[0].part(0)
    }

    /// Stores `count` characters of a text padded with zeros, or else the text and its terminator.
    fn put_text(&mut self, target: &Pointer, text: &Expr, count: Option<Expr>) {
        let length = self.length(text);
        let is_whole = count.is_none();
        let count = count.unwrap_or_else(|| add(&length, &index(1)));
        let places = self.pointed_at(target);
        self.each_place(&places, &CType::void(), |this, given| {
            if let Some(place) = given.filter(|it| this.is_in_other_type(it)) {
                let writes = this.expose(place.object);
                this.unmodelled(&this.unsupported(TEXT_IN_OTHER_TYPE), writes);
                return Vec::new();
            }
            let Some((place, leaf)) = this.characters(given) else {
                this.facts.escape(&target.to);
                given.inspect(|place| this.facts.mark(place.object, Trait::Written));
                this.clobber(&this.untracked());
                return Vec::new();
            };
            let Some((offset, outer)) = place.indexes.split_last() else { return Vec::new() };
            let last = Place {
                indexes: [outer, &[add(offset, &count.binary(Op::Sub, &index(1)))]].concat(),
                ..place.clone()
            };
            this.when(convert(&count, &Type::Bool), |this| this.check_bounds(&last));
            let before = this.read_slot(place.object, Slot::Part(leaf, 0), outer);
            let after = native::written(&before, offset, text, &count);
            let zero = Expr::zero(after.select(offset).ty());
            let terminated = after.with_cell(&[add(offset, &length)], &zero);
            this.assume(less(&length, &count).implies(&native::text(&after, offset).equals(text)));
            if !is_whole {
                this.assume(
                    length.equals(&count).implies(&native::text(&terminated, offset).equals(text)),
                );
            }
            let mut writes =
                vec![this.slot_write(place.object, Slot::Part(leaf, 0), outer, &after)];
            if this.facts.may_be_unwritten(place.object) {
                writes.push(this.slot_write(
                    place.object,
                    Slot::Defined(leaf),
                    outer,
                    &Expr::bool(true),
                ));
            }
            if this.has_shadow(place.object, leaf) {
                let shadow = if is_whole && *offset == index(0) {
                    text.clone()
                } else if *offset == index(0) {
                    less(&length, &count).ite(text, &native::text(&after, &index(0)))
                } else {
                    native::text(&after, &index(0))
                };
                writes.push(this.slot_write(place.object, Slot::Shadow(leaf), outer, &shadow));
            }
            this.write_together(writes);
            Vec::new()
        });
    }

    /// `memcpy` of a client's string, if that is what this is.
    pub(super) fn copy_from_text(
        &mut self,
        target: &Pointer,
        source: &Pointer,
        bytes: &Expr,
    ) -> bool {
        let from_text = !source.to.moved
            && source.cases().iter().all(|&(_, shape)| {
                self.facts.object_of(shape).is_some_and(|object| self.is_client_text(object))
            });
        let places = self.pointed_at(target).places;
        let applies = from_text
            && !source.cases().is_empty()
            && places.iter().all(|(_, place)| self.characters(place.as_ref()).is_some());
        if applies {
            let text = self.text_at(source, false);
            self.when(convert(bytes, &Type::Bool), |this| {
                this.assume(native::in_text(&text, &bytes.binary(Op::Sub, &index(1))))
            });
            self.put_text(target, &text, Some(bytes.clone()));
        }
        applies
    }
}

pub fn char_type() -> CType {
    CType::integer(8, std::ffi::c_char::MIN != 0)
}
