//! What `sprintf` writes.

use std::ffi::CString;

use num_traits::ToPrimitive;

use super::apply;
use super::text::{bytes_of, text_type, text_value};
use crate::ir::{Expr, Value};

const MAX_FIELD: usize = 512;

/// `args` are the format's text, then numbers and texts.
pub fn formatted(args: Vec<Expr>) -> Expr {
    apply("sprintf", args, text_type(), |args| {
        let (format, mut values) = (bytes_of(args.first()?), args[1..].iter());
        let (mut rest, mut output) = (&format[..], Vec::new());
        while let Some(start) = rest.iter().position(|&byte| byte == b'%') {
            let end = start
                + 1
                + rest[start + 1..]
                    .iter()
                    .position(|byte| !b"0123456789+-#. hlzjt".contains(byte))?;
            output.extend(&rest[..start]);
            output.extend(if rest[end] == b'%' {
                vec![b'%']
            } else {
                field(&rest[start..=end], values.next()?)?
            });
            rest = &rest[end + 1..];
        }
        output.extend(rest);
        (!output.contains(&0)).then(|| text_value(&output))
    })
}

fn field(directive: &[u8], value: &Value) -> Option<Vec<u8>> {
    let format = CString::new(directive).ok()?;
    let wide = directive.iter().any(|byte| b"lzjt".contains(byte));
    let mut buffer = vec![0u8; MAX_FIELD];
    let (into, format) = (buffer.as_mut_ptr().cast(), format.as_ptr());
    // SAFETY: the format is one directive, its argument has the type that it names, and the
    // buffer has the length that is passed.
    let length = unsafe {
        match (directive.last()?, value, wide) {
            (b'd' | b'i' | b'u' | b'x' | b'X' | b'o', Value::Int(number), true) => {
                libc::snprintf(into, MAX_FIELD, format, number.to_i128()? as i64)
            }
            (b'd' | b'i' | b'u' | b'x' | b'X' | b'o' | b'c', Value::Int(number), false) => {
                libc::snprintf(into, MAX_FIELD, format, number.to_i128()? as i32)
            }
            (b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'a', Value::Float(bits), _)
                if directive.iter().filter(|&&byte| byte == b'l').count() < 2 =>
            {
                libc::snprintf(into, MAX_FIELD, format, f64::from_bits(*bits))
            }
            (b's', Value::Map(_), false) => libc::snprintf(
                into,
                MAX_FIELD,
                format,
                CString::new(bytes_of(value)).ok()?.as_ptr(),
            ),
            _ => return None,
        }
    };
    buffer.truncate(usize::try_from(length).ok().filter(|&length| length < MAX_FIELD)?);
    Some(buffer)
}
