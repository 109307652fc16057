//! Calls of the C library, by the class that its table gives each function.

use super::Lowering;
use super::arithmetic::{INT, convert, not_a_number};
use super::bytes::reinterpret;
use super::call::{Call, Use};
use super::frame::{arbitrary, temporary};
use super::objects::{Cell, Cells, Origin, Pointer, ShapeId, zero_cells};
use super::place::{Lvalue, Place, nothing};
use crate::front::c::libc::{self, Class};
use crate::front::c::native;
use crate::front::c::syntax::Binary;
use crate::front::c::types::CType;
use crate::ir::{Expr, Op, StmtKind, Type, Value};
use crate::verdict::Reason;

impl Lowering<'_> {
    /// `None` if the function is not in the table, or is not called as the table's one is.
    pub(super) fn call_library(&mut self, name: &str, call: &Call) -> Option<Cells> {
        let (class, name) = (libc::class(name)?, libc::plain_name(name));
        let because = |this: &Self, code, what: &str| {
            this.reason(code, format!("`{name}` {what}")).with_subject(name)
        };
        let reason = match class {
            Class::Locale if self.mentioned.contains(&Class::SetsLocale) => because(
                self,
                "reads-outside-state",
                "depends on the locale, which this library sets",
            ),
            Class::Math if self.mentioned.contains(&Class::SetsRounding) => because(
                self,
                "reads-outside-state",
                "depends on the rounding mode, which this library sets",
            ),
            Class::Sorts | Class::Atomic => {
                let (body, modelled) = self.aside(|this| match class {
                    Class::Sorts => this.sorting_call(name, call),
                    _ => this.atomic_call(name, call),
                });
                if modelled.is_some() {
                    self.frame.body.extend(body);
                }
                let unknown =
                    || self.call_unknown(call, &self.unsupported(&format!("this use of `{name}`")));
                return Some(modelled.unwrap_or_else(unknown));
            }
            Class::Locks => return self.lock_call(name, call),
            Class::Prints if self.mentioned.contains(&Class::RedirectsStream) => {
                return Some(self.call_unknown(
                    call,
                    &self.unsupported("printing to a stream that the library sets up"),
                ));
            }

            Class::Math | Class::Deterministic | Class::Locale | Class::Memory => {
                let (body, modelled) = self.aside(|this| this.modelled_call(name, class, call));
                if modelled.is_some() {
                    self.frame.body.extend(body);
                    return modelled;
                }
                self.unsupported(&format!("this use of `{name}`"))
            }
            Class::CallsBack | Class::RedirectsStream => {
                return Some(self.call_unknown(call, &self.unsupported(&format!("`{name}`"))));
            }
            Class::NoEffect => return Some(zero_cells(call.result)),
            Class::Stops => {
                self.assume(Expr::bool(false));
                return Some(nothing(call.result));
            }
            Class::Prints if call.usage == Use::Discard && !self.may_store_count(name, call) => {
                return Some(nothing(call.result));
            }
            Class::HiddenState => {
                because(self, "hidden-library-state", "keeps state of its own between calls")
            }
            Class::Unmodelled => self.unsupported(&format!("`{name}`")),
            Class::Prints
            | Class::ReadsOutside
            | Class::ChangesOutside
            | Class::SetsLocale
            | Class::SetsRounding => {
                because(self, "reads-outside-state", "depends on the world outside the library")
            }
        };
        Some(self.writes_arguments(call, class, &reason))
    }

    /// Whether the format of a function like `printf` may have `%n`. One that is no literal may, if
    /// any string in the code does or an argument has a type that only `%n` takes.
    fn may_store_count(&self, name: &str, call: &Call) -> bool {
        let position = call.args.iter().position(|it| it.ty.pointee().is_some_and(CType::is_char));
        let has_format = name.contains("printf") || name.starts_with("warn");
        let Some(position) = position.filter(|_| has_format) else { return false };
        let is_counter = |ty: &CType| ty.is_integer() && !ty.constant && !ty.is_plain_char();
        let takes_counter = call.args.iter().any(|it| it.ty.pointee().is_some_and(is_counter));
        call.pointer(position).iter().flat_map(|format| format.cases()).any(|(_, shape)| match self
            .facts
            .object_of(shape)
            .map(|object| &self.facts.object(object).origin)
        {
            Some(Origin::Text(bytes)) => libc::stores_count(bytes),
            _ => takes_counter || self.linked.has_conversion(b'n'),
        })
    }

    /// A function that may write through its arguments, and calls nothing back.
    fn writes_arguments(&mut self, call: &Call, class: Class, reason: &Reason) -> Cells {
        let (value, mut writes) = arbitrary(call.result);
        // It may return or keep a pointer into an argument, as `memchr` and `strtok` do.
        let retains = call.result.pointee().is_some()
            || call
                .args
                .iter()
                .any(|argument| argument.ty.pointee().and_then(CType::pointee).is_some());
        let mut reaches_escaped = class == Class::HiddenState && retains;
        for argument in &call.args {
            let Some(pointee) = argument.ty.pointee() else { continue };
            if retains {
                self.escape_cells(&argument.cells);
            }
            let is_stream = matches!(pointee.kind(), crate::front::c::types::Kind::Record(_))
                && pointee.declare("").is_some_and(|name| name.contains("FILE"));
            for pointer in argument
                .cells
                .iter()
                .filter_map(Cell::as_pointer)
                .filter(|_| !pointee.constant && !is_stream)
            {
                let is_untracked = |&it: &ShapeId| it == ShapeId::WILD || self.is_external(it);
                // Such as a `va_list`, through which only a `%n` writes.
                let may_lead_on = pointee.is_opaque()
                    && (class != Class::Unmodelled || self.linked.has_conversion(b'n'));
                reaches_escaped |= pointer.to.shapes.iter().any(is_untracked)
                    || pointee.holds_pointer()
                    || may_lead_on;
                for object in
                    self.facts.reachable(self.instance(), self.facts.objects_of(&pointer.to))
                {
                    if self.is_visible(object) && !self.facts.object(object).is_constant() {
                        writes.extend(self.expose(object));
                    }
                }
            }
        }
        self.unmodelled(reason, writes);
        if reaches_escaped {
            self.may_write_escaped(reason, &Default::default());
        }
        value
    }

    fn modelled_call(&mut self, name: &str, class: Class, call: &Call) -> Option<Cells> {
        match name {
            "__errno_location" => {
                let mut ty = CType::int();
                ty.volatile = true;
                let errno = self.hidden("errno", ty);
                Some(vec![Cell::Pointer(self.pointer_to(&Place::whole(errno)))])
            }
            "pthread_once" | "call_once" => self.once(call.pointer(0)?, call.pointer(1)?, call),
            "sprintf" | "snprintf" => self.string_call(name, call),
            _ if class != Class::Memory => self.compute(name, call),
            "malloc" | "calloc" | "realloc" | "reallocarray" | "aligned_alloc" | "alloca"
            | "free" => self.heap_call(name, call),
            _ if name.starts_with("str") => self.string_call(name, call),
            _ => self.memory_call(name, call),
        }
    }

    fn once(&mut self, flag: &Pointer, function: &Pointer, call: &Call) -> Option<Cells> {
        let flag = self.dereference(flag, &CType::int());
        let first = self.load(&flag)[0].part(0).equals(&Expr::zero(&INT));
        self.when(first, |this| {
            this.store(&flag, &[Cell::Number(Expr::number(1, &INT))]);
            this.call_through(
                function,
                &Call {
                    site: call.site,
                    args: Vec::new(),
                    result: &CType::void(),
                    usage: Use::Discard,
                },
            );
        });
        Some(zero_cells(call.result))
    }

    /// A function of numbers and strings, which may also store numbers through its arguments.
    fn compute(&mut self, name: &str, call: &Call) -> Option<Cells> {
        if let Some(exact) = self.exactly(name, call) {
            return super::expression::is_modelled(call.result)
                .then(|| vec![Cell::Number(convert(&exact, &call.result.sort()))]);
        }
        let (mut inputs, mut outputs): (Vec<Expr>, Vec<Lvalue>) = (Vec::new(), Vec::new());
        // The pointer for the end of a parsed number may be null.
        let mut wanted = Expr::bool(true);
        for (position, argument) in call.args.iter().enumerate() {
            match (call.pointer(position), argument.ty.pointee()) {
                (Some(pointer), _) if pointer.is_null().is_true() => {}
                (Some(pointer), Some(pointee)) if pointee.is_char() => {
                    inputs.push(self.text_at(pointer, name.starts_with("strn")))
                }
                (Some(pointer), Some(pointee)) if pointee.is_number() => {
                    outputs.push(self.dereference(pointer, pointee))
                }
                (Some(pointer), Some(pointee)) if name.starts_with("strto") => {
                    wanted = self.null_test(pointer).not();
                    outputs.push(self.dereference(pointer, pointee))
                }
                _ => inputs.push(call.number(position)?),
            }
        }
        if name.starts_with("clz") || name.starts_with("ctz") {
            self.assume(native::is_nonzero(inputs.first()?));
        }
        if !outputs.is_empty() {
            inputs = inputs.iter().map(|input| self.pin(input)).collect();
        }
        for (position, output) in outputs.iter().enumerate() {
            let number = |sort: &Type| native::library(name, position + 1, inputs.clone(), sort);
            // The end of a parsed number is a position in the text.
            let cell = match output.ty.pointee() {
                Some(pointee) => {
                    Cell::Pointer(self.advance(call.pointer(0)?, pointee, &number(&super::INDEX)))
                }
                None => Cell::Number(number(&output.ty.sort())),
            };
            self.when(wanted.clone(), |this| this.store(output, &[cell]));
        }
        if call.result.is_void() {
            return Some(Vec::new());
        }
        super::expression::is_modelled(call.result)
            .then(|| vec![Cell::Number(native::library(name, 0, inputs, &call.result.sort()))])
    }

    /// The functions that the IR's own operators express, so that proofs can use what they mean.
    fn exactly(&mut self, name: &str, call: &Call) -> Option<Expr> {
        let result = call.result.sort();
        let float = |number: f64, ty: &Type| Expr::constant(Value::float(number, ty), ty);
        match (name, &result) {
            ("inf" | "inff" | "huge_val" | "huge_valf", Type::Float { .. }) => {
                return Some(float(f64::INFINITY, &result));
            }
            ("nan" | "nanf", Type::Float { .. }) => {
                let payload = self.text_at(call.pointer(0)?, false);
                return (payload == Expr::zero(payload.ty())).then(|| not_a_number(&result));
            }
            ("constant_p", _) => {
                let unit = self.frame.instance.map(|(_, function)| self.linked.unit_of(function));
                let is_constant = call.number(0).map(|value| value.as_const().is_some());
                let optimises = unit.is_some_and(|unit| unit.invocation.optimises());
                return Some(match is_constant {
                    Some(truth) if truth || !optimises => Expr::bool(truth),
                    _ => {
                        let found = temporary(&Type::Bool);
                        self.emit(StmtKind::Havoc(found.clone()));
                        found.expr()
                    }
                });
            }
            _ => {}
        }
        let x = call.number(0)?;
        let zero = Expr::zero(x.ty());
        Some(match (name, x.ty()) {
            ("expect", _) => x,
            ("abs" | "labs" | "llabs" | "imaxabs", Type::Bits { .. }) => {
                x.binary(Op::Lt, &zero).ite(&self.arithmetic(Binary::Subtract, &zero, &x), &x)
            }
            ("add_overflow" | "sub_overflow" | "mul_overflow", Type::Bits { .. }) => {
                let pointee = call.args.get(2)?.ty.pointee()?;
                let (target, wide) = (
                    self.dereference(call.pointer(2)?, pointee),
                    Type::Bits { width: 2 * 128 + 1, signed: true },
                );
                let op = if name.starts_with("add") {
                    Op::Add
                } else if name.starts_with("sub") {
                    Op::Sub
                } else {
                    Op::Mul
                };
                let exact =
                    self.pin(&convert(&x, &wide).binary(op, &convert(&call.number(1)?, &wide)));
                let kept = convert(&exact, &pointee.sort());
                self.store(&target, &[Cell::Number(kept.clone())]);
                convert(&kept, &wide).equals(&exact).not()
            }
            (_, &Type::Float { width }) => {
                let (infinite, ordered) = (
                    |sign: f64| x.equals(&float(sign * f64::INFINITY, x.ty())),
                    |x: &Expr| x.binary(Op::FloatEq, x),
                );
                let other = || call.number(1).filter(|other| other.ty() == x.ty());
                match name {
                    "isnan" => ordered(&x).not(),
                    "isinf" => infinite(1.0).or(&infinite(-1.0)),
                    "isinf_sign" => {
                        infinite(-1.0).ite(&Expr::number(-1, &INT), &convert(&infinite(1.0), &INT))
                    }
                    "isfinite" | "finite" => {
                        ordered(&x).and(&infinite(1.0).or(&infinite(-1.0)).not())
                    }
                    "signbit" | "signbitf" => {
                        let bits = reinterpret(&x, &Type::Bits { width, signed: true });
                        bits.binary(Op::Lt, &Expr::zero(bits.ty()))
                    }
                    "isless" => x.binary(Op::Lt, &other()?),
                    "islessequal" => x.binary(Op::Le, &other()?),
                    "isgreater" => other()?.binary(Op::Lt, &x),
                    "isgreaterequal" => other()?.binary(Op::Le, &x),
                    "isunordered" => ordered(&x).and(&ordered(&other()?)).not(),
                    _ => return None,
                }
            }
            _ => return None,
        })
    }
}
