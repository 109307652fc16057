//! Calls of functions that have no source. Where nothing speaks against it, such a function is an
//! unknown function of its arguments, and a proof is conditional on that.

use super::arithmetic::uncomputed;
use super::bytes::constant;
use super::call::{Argument, Call, Use};
use super::facts::Trait;
use super::frame::temporary;
use super::objects::{Cell, Cells, INDEX, Origin, Pointer, Shape, ShapeId, Step, index, nested};
use super::place::Place;
use super::storage::Slot;
use super::{Lowering, Mark};
use crate::front::c::libc;
use crate::front::c::syntax::Symbol;
use crate::front::c::types::{CType, Kind};
use crate::ir::{Expr, Type};
use crate::verdict::ConditionKind;

/// How a callee is taken to use a pointer.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lending {
    /// It has no result that could depend on what is there.
    Ignored,
    Text,
    /// It reads the whole array that the value is in. A client's struct may be taken to be alone.
    Read {
        is_array: bool,
    },
    Written {
        is_array: bool,
    },
}

impl Lowering<'_> {
    pub(super) fn call_named(&mut self, symbol: &Symbol, call: &Call) -> Cells {
        let (name, linkage) = (&*symbol.name, self.linked.linkage(symbol));
        let defined = self.linked.find_function(symbol).filter(|_| self.frame.instance.is_some());
        let is_standard = defined.is_none() && self.linked.is_standard(symbol);
        let is_declared = self.linked.declaration(ConditionKind::Deterministic, name).is_some();
        if is_standard && let Some(value) = self.call_library(name, call) {
            return value;
        }
        let has_no_source = defined.is_none()
            && !linkage.is_indirect
            && !self.linked.is_contested(symbol)
            && !libc::may_be_impure(linkage.label.as_deref().unwrap_or(name));
        let foreign = (is_declared || has_no_source)
            .then(|| self.call_foreign(name, Vec::new(), call, is_declared));
        let value = match (foreign.flatten(), defined) {
            (Some(value), _) => value,
            (None, Some(function)) if self.linked.function(function).arity <= call.args.len() => {
                return self.call_defined(function, call);
            }
            (None, _) => {
                let message = format!("`{name}` is not defined here, so it may do anything");
                let help = "name the file that defines it with `--with`, or declare it with an \
                            `obspure: deterministic` comment";
                let reason = self.reason("unknown-call", message).with_help(help);
                self.call_unknown(call, &reason.with_subject(name))
            }
        };
        if linkage.never_returns {
            self.assume(Expr::bool(false));
        }
        value
    }

    /// A call through a pointer that is not known to be to any function of the library.
    pub(super) fn call_unnamed(&mut self, target: &Pointer, shape: ShapeId, call: &Call) -> Cells {
        let text = self.frame.span.excerpt();
        let is_clients = self
            .facts
            .object_of(shape)
            .is_some_and(|id| self.facts.object(id).origin == Origin::Handle);
        let name = text.trim_start_matches(['(', '*']).split(['(', ')']).next().unwrap_or_default();
        let is_declared = self.linked.declaration(ConditionKind::Deterministic, name).is_some();
        let address = vec![target.part(1)];
        let foreign =
            is_clients.then(|| self.call_foreign(name.trim(), address, call, is_declared));
        foreign.flatten().unwrap_or_else(|| {
            let message = format!("obspure cannot tell which function `{text}` calls");
            let reason = self.reason("unknown-call", message).with_subject("a function pointer");
            self.call_unknown(call, &reason)
        })
    }

    /// `None` if the call shows that the callee is given the library's state to write, or is given
    /// what the model cannot make an argument of.
    fn call_foreign(
        &mut self,
        name: &str,
        mut inputs: Vec<Expr>,
        call: &Call,
        is_declared: bool,
    ) -> Option<Cells> {
        let has_effect = call.usage != Use::Discard
            || call.args.iter().any(|it| it.ty.pointee().is_some_and(|pointee| !pointee.constant));
        let lendings = call.args.iter().map(|argument| match argument.ty.pointee() {
            Some(_) if !has_effect && !self.leads_further(argument) => Some(Some(Lending::Ignored)),
            Some(_) => self.lending(argument, call, is_declared).map(Some),
            None => (!argument.ty.holds_pointer()).then_some(None),
        });
        let lendings: Vec<Option<Lending>> = lendings.collect::<Option<_>>()?;
        if call.result.pointee().is_none() && call.result.holds_pointer() {
            return None;
        }
        // A pointer to a function names it by its value, wherever the call is written.
        let symbol =
            if inputs.is_empty() { format!("extern {name}") } else { "extern *".to_owned() };
        let mut lends = false;
        for (argument, lending) in call.args.iter().zip(&lendings) {
            let (Some(lending), Some(pointer)) = (*lending, argument.cells[0].as_pointer()) else {
                inputs.extend(argument.cells.iter().map(|cell| cell.part(0)));
                continue;
            };
            let objects = self.facts.objects_of(&pointer.to);
            lends |= objects.iter().any(|&object| !self.facts.object(object).is_constant());
            // Nothing keeps it from casting the `const` away, now or later.
            if !is_declared {
                self.facts.lent.extend(objects);
            }
            inputs.extend(self.contents(pointer, lending));
        }
        let inputs: Vec<Expr> = inputs.iter().map(|input| self.pin(input)).collect();
        let inputs: Vec<&Expr> = inputs.iter().collect();
        let mark = temporary(&digest_type());
        self.assign(&mark, uncomputed(&symbol, &inputs, mark.ty()));
        self.marks.insert(mark.clone(), Mark::Call { name: name.to_owned(), lends });
        // Each output is a function of the one value that stands for the call.
        let output = |part: String, ty: &Type| uncomputed(&part, &[&mark.expr()], ty);
        for (position, (argument, lending)) in call.args.iter().zip(&lendings).enumerate() {
            if let (Some(Lending::Written { is_array }), Some(pointer)) =
                (*lending, argument.cells[0].as_pointer())
            {
                let stored =
                    |leaf: usize, ty: &Type| output(format!("stored {position}.{leaf}"), ty);
                self.overwrite(pointer, is_array, stored);
            }
        }
        let Some(pointee) = call.result.pointee() else {
            let leaves = super::objects::leaves(call.result).into_iter().enumerate();
            let cells = leaves.map(|(position, leaf)| {
                let ty = nested(leaf.ty.sort(), leaf.lengths.len());
                let value = output(format!("result {position}"), &ty);
                Cell::Number(
                    leaf.bits
                        .map_or(value.clone(), |bits| super::arithmetic::truncate(&value, bits)),
                )
            });
            return Some(cells.collect());
        };
        let address = output("address".to_owned(), &INDEX);
        // A result that can be written, or that may point into an argument, is not followed.
        if !lends && (pointee.constant || pointee.is_opaque()) {
            return Some(vec![Cell::Pointer(self.external_pointer(Origin::Handle, &address))]);
        }
        call.args.iter().for_each(|argument| self.escape_cells(&argument.cells));
        let tag = address.equals(&index(0)).ite(&ShapeId::NULL.tag(), &ShapeId::WILD.tag());
        let to = super::objects::PointsTo::anything();
        Some(vec![Cell::Pointer(Pointer { to, parts: vec![tag] })])
    }

    /// Whether what an argument points to is a function or may hold pointers, and so hands out more.
    fn leads_further(&self, argument: &Argument) -> bool {
        let pointers = argument.cells.iter().filter_map(Cell::as_pointer);
        pointers.flat_map(|pointer| &pointer.to.shapes).any(|&shape| {
            match self.facts.shape(shape) {
                Shape::At { object, .. } => self.facts.object(*object).ty.holds_pointer(),
                Shape::Function(_) => true,
                Shape::Null | Shape::Wild => false,
            }
        })
    }

    fn lending(&self, argument: &Argument, call: &Call, is_declared: bool) -> Option<Lending> {
        let (pointee, pointer) = (argument.ty.pointee()?, argument.cells[0].as_pointer()?);
        let has_count = call.args.iter().any(|other| other.ty.is_integer());
        let is_text = pointee.is_plain_char() && pointee.constant && !has_count;
        let is_array = has_count || !pointee.is_record();
        let mut is_read_only = true;
        for (_, shape) in pointer.cases() {
            let place = self.place_of(pointer, shape)?;
            let object = self.facts.object(place.object);
            if object.is_external() {
                continue;
            }
            let ty = self.stored(place.object, &place.path).0;
            let is_written = !pointee.constant && !object.is_constant();
            is_read_only &= !is_written;
            // How much of a client's memory it uses, and whether it reads first, is anyone's guess.
            let is_unclear = object.is_client()
                && !is_text
                && if pointee.is_record() { has_count } else { is_written || !has_count };
            let is_state = is_written && !object.is_local();
            // The bytes that start at a field may go on into the next.
            let is_size =
                |position| call.number(position).and_then(|it| constant(&it)) == ty.size();
            let may_overrun = pointee.is_void()
                && has_count
                && matches!(place.path.last(), Some(Step::Field(_)))
                && !(0..call.args.len()).any(is_size);
            if place.raw.is_some()
                || may_overrun
                || ty.holds_pointer()
                || ty.volatile
                || (is_state || is_unclear) && !is_declared
            {
                return None;
            }
        }
        Some(match (is_text, is_read_only) {
            (true, _) => Lending::Text,
            (false, true) => Lending::Read { is_array },
            (false, false) => Lending::Written { is_array },
        })
    }

    /// One value for all that a callee can read through a pointer.
    fn contents(&mut self, pointer: &Pointer, lending: Lending) -> Option<Expr> {
        let digest = |parts: &[Expr]| {
            uncomputed("contents", &parts.iter().collect::<Vec<_>>(), &digest_type())
        };
        let (mut places, is_null) = (self.pointed_at(pointer), pointer.is_null());
        places.valid = Expr::bool(true);
        let read = |this: &mut Self| match lending {
            Lending::Ignored => Vec::new(),
            Lending::Text => vec![Cell::Number(digest(&[this.text_at(pointer, false)]))],
            Lending::Read { is_array } | Lending::Written { is_array } => this.each_place(
                &places,
                &CType::new(Kind::Unknown(String::new())),
                |this, place| {
                    let parts = place.map(|place| this.parts_at(place, is_array));
                    vec![Cell::Number(digest(&parts.unwrap_or_default()))]
                },
            ),
        };
        let absent = |_: &mut Self| vec![Cell::Number(Expr::zero(&digest_type()))];
        (lending != Lending::Ignored)
            .then(|| self.conditional(is_null.not(), read, absent)[0].part(0))
    }

    fn parts_at(&mut self, place: &Place, is_array: bool) -> Vec<Expr> {
        if self.facts.object(place.object).is_external() {
            return vec![self.read_external(place, "handle", &INDEX)];
        }
        let (whole, position) = self.extent(place, is_array);
        let mut parts = Vec::from_iter(position);
        if let Some(reason) = self.changes_unseen(place.object, &CType::int()) {
            return vec![self.unknown_number(&INDEX, &reason)];
        }
        for leaf in self.stored(whole.object, &whole.path).1 {
            parts.push(self.read_slot(whole.object, Slot::Part(leaf, 0), &whole.indexes));
        }
        parts
    }

    fn overwrite(
        &mut self,
        pointer: &Pointer,
        is_array: bool,
        stored: impl Fn(usize, &Type) -> Expr,
    ) {
        let mut places = self.pointed_at(pointer);
        places.valid = Expr::bool(true);
        self.when(pointer.is_null().not(), |this| {
            this.each_place(&places, &CType::void(), |this, place| {
                let is_writable = |place: &&Place| {
                    let object = this.facts.object(place.object);
                    !object.is_external() && !object.is_constant()
                };
                if let Some(place) = place.filter(is_writable) {
                    let whole = this.extent(place, is_array).0;
                    let (ty, leaves) = this.stored(whole.object, &whole.path);
                    let cells = super::objects::leaves(&ty).into_iter().enumerate().map(
                        |(position, leaf)| {
                            Cell::Number(stored(
                                position,
                                &nested(leaf.ty.sort(), leaf.lengths.len()),
                            ))
                        },
                    );
                    this.facts.mark(whole.object, Trait::Filled);
                    this.write_leaves(
                        whole.object,
                        leaves.start,
                        &whole.indexes,
                        &cells.collect::<Cells>(),
                    );
                }
                Vec::new()
            });
        });
    }

    /// The array that a place is in and its position there, or else the place itself.
    fn extent(&mut self, place: &Place, is_array: bool) -> (Place, Option<Expr>) {
        let mut whole = place.clone();
        if !place.is_element() || !is_array && self.facts.object(place.object).is_client() {
            return (whole, None);
        }
        whole.path.pop();
        if whole.path.is_empty() && self.facts.object(place.object).is_client() {
            self.facts.mark(place.object, Trait::Indexed);
        }
        let position = whole.indexes.pop();
        (whole, position)
    }
}

/// For a value that stands for any number of others.
fn digest_type() -> Type {
    CType::new(Kind::Unknown(String::new())).sort()
}
