//! Strings. A text is an array of `char` that is zero from its terminator on, so that two strings
//! are equal exactly when their texts are.

use num_traits::ToPrimitive;

use super::{BUFFER_LENGTH, Compute, apply, of_runs};
use crate::front::c::lower::INDEX;
use crate::ir::{Expr, Type, Value};

pub const CHAR: Type = Type::Bits { width: 8, signed: std::ffi::c_char::MIN != 0 };
/// The interpreter gives up on longer strings.
const MAX_LENGTH: usize = 1 << 14;

pub fn text_type() -> Type {
    Type::map(INDEX, CHAR)
}

/// The string that starts at `offset` in an array of bytes.
pub fn text(array: &Expr, offset: &Expr) -> Expr {
    apply("text", vec![array.clone(), offset.clone()], text_type(), |args| {
        Some(text_value(&bytes_from(&args[0], args[1].as_int()?.to_i64()?)))
    })
}

pub fn length(text: &Expr) -> Expr {
    apply("strlen", vec![text.clone()], INDEX, |args| Some(Value::int(bytes_of(&args[0]).len())))
}

/// At most the first `count` characters.
pub fn prefix(text: &Expr, count: &Expr) -> Expr {
    apply("prefix", vec![text.clone(), count.clone()], text_type(), |args| {
        let mut bytes = bytes_of(&args[0]);
        bytes.truncate(args[1].as_int()?.to_usize().unwrap_or(usize::MAX));
        Some(text_value(&bytes))
    })
}

/// `array` with the first `count` cells of `text` stored from `offset` on.
pub fn written(array: &Expr, offset: &Expr, text: &Expr, count: &Expr) -> Expr {
    fn compute<const SIGNED: bool>(args: &[Value]) -> Option<Value> {
        let (mut array, offset) = (args[0].clone(), args[1].as_int()?);
        let count = args[3].as_int()?.to_usize().filter(|&count| count <= MAX_LENGTH)?;
        for (position, byte) in
            bytes_of(&args[2]).into_iter().chain(std::iter::repeat(0)).take(count).enumerate()
        {
            array.store(
                &[Value::int(offset + position)],
                Value::wrapped(byte.into(), &Type::Bits { width: 8, signed: SIGNED }),
            );
        }
        Some(array)
    }
    let signed = matches!(array.ty().as_map(), Some((_, Type::Bits { signed: true, .. })));
    let args = [array, offset, text, count].map(Expr::clone).into();
    apply(
        "written",
        args,
        array.ty().clone(),
        if signed { compute::<true> } else { compute::<false> },
    )
}

pub fn in_text(text: &Expr, position: &Expr) -> Expr {
    of_runs("in_text", &[text, position], |args| {
        Some(Value::Bool(
            args[1]
                .as_int()?
                .to_usize()
                .is_some_and(|position| position <= bytes_of(&args[0]).len()),
        ))
    })
}

/// The functions of `string.h` and `stdlib.h` that only read. A search gives a position, or -1.
pub fn function(name: &str) -> Option<Compute> {
    fn found(position: Option<usize>) -> Option<Value> {
        Some(position.map_or(Value::int(-1), Value::int))
    }
    fn difference(a: Vec<u8>, b: Vec<u8>) -> Option<Value> {
        let pairs = a.into_iter().chain([0]).zip(b.into_iter().chain([0]));
        Some(Value::int(
            pairs.map(|(a, b)| i32::from(a) - i32::from(b)).find(|&step| step != 0).unwrap_or(0),
        ))
    }
    fn span(args: &[Value], inside: bool) -> Option<usize> {
        let set = bytes_of(args.get(1)?);
        Some(bytes_of(&args[0]).iter().take_while(|byte| set.contains(byte) == inside).count())
    }
    fn matches(args: &[Value]) -> Option<Vec<bool>> {
        let sought = args.get(1)?.as_int()?.to_i64()? as u8;
        Some(bytes_of(&args[0]).into_iter().chain([0]).map(|byte| byte == sought).collect())
    }
    fn c_string(args: &[Value]) -> Option<std::ffi::CString> {
        std::ffi::CString::new(bytes_of(args.first()?)).ok()
    }
    fn parsed(args: &[Value]) -> Option<(i64, usize)> {
        let (text, mut end) = (c_string(args)?, std::ptr::null_mut());
        let base = args.get(1)?.as_int()?.to_i32().filter(|base| matches!(base, 0 | 2..=36))?;
        // SAFETY: the string is terminated, and `end` is a place for a pointer.
        let number = unsafe { libc::strtoll(text.as_ptr(), &raw mut end, base) };
        Some((number, end.addr() - text.as_ptr().addr()))
    }
    Some(match name {
        "strcmp" | "strcoll" => |args| difference(bytes_of(args.first()?), bytes_of(args.get(1)?)),
        "strcasecmp" => |args| {
            difference(
                bytes_of(args.first()?).to_ascii_lowercase(),
                bytes_of(args.get(1)?).to_ascii_lowercase(),
            )
        },
        "strspn" => |args| span(args, true).map(Value::int),
        "strcspn" => |args| span(args, false).map(Value::int),
        "strpbrk" => {
            |args| found(Some(span(args, false)?).filter(|&end| end < bytes_of(&args[0]).len()))
        }
        "strchr" => |args| found(matches(args)?.iter().position(|&same| same)),
        "strrchr" => |args| found(matches(args)?.iter().rposition(|&same| same)),
        "strstr" => |args| {
            let (whole, part) = (bytes_of(args.first()?), bytes_of(args.get(1)?));
            found((0..=whole.len()).find(|&start| whole[start..].starts_with(&part)))
        },
        // SAFETY: each reads a terminated string.
        "atoi" => |args| Some(Value::int(unsafe { libc::atoi(c_string(args)?.as_ptr()) })),
        "atol" | "atoll" => {
            |args| Some(Value::int(unsafe { libc::atol(c_string(args)?.as_ptr()) }))
        }
        "strtol" | "strtoll" => |args| parsed(args).map(|(number, _)| Value::int(number)),
        "strtol.1" | "strtoll.1" | "strtoul.1" | "strtoull.1" => {
            |args| parsed(args).map(|(_, end)| Value::int(end))
        }
        "atof" | "strtod" => |args| {
            let number = unsafe { libc::atof(c_string(args)?.as_ptr()) };
            (!number.is_nan()).then(|| Value::Float(number.to_bits()))
        },
        _ => return None,
    })
}

pub fn text_value(bytes: &[u8]) -> Value {
    let mut text = Value::filled(Value::int(0));
    for (position, &byte) in bytes.iter().enumerate() {
        text.store(&[Value::int(position)], Value::wrapped(byte.into(), &CHAR));
    }
    text
}

/// The bytes of an array up to its first zero.
pub fn bytes_of(array: &Value) -> Vec<u8> {
    bytes_from(array, 0)
}

/// An array that is never zero stands for a client's buffer, which a witness must end.
fn bytes_from(array: &Value, offset: i64) -> Vec<u8> {
    let (Some(cells), zero) = (array.as_map(), Value::int(0)) else { return Vec::new() };
    let ends = *cells.default() == zero
        || cells
            .entries()
            .range(Value::int(offset)..Value::int(i128::from(offset) + MAX_LENGTH as i128))
            .any(|(_, cell)| *cell == zero);
    let byte = |position: i64| Some(cells.get(&Value::int(position)).as_int()?.to_i64()? as u8);
    let all = (offset..i64::MAX).map_while(byte).take_while(|&byte| byte != 0);
    all.take(if ends { usize::MAX } else { BUFFER_LENGTH - 1 }).collect()
}
