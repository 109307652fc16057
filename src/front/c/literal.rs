//! Values as C writes them.

use num_traits::ToPrimitive;

use super::interface::{Parameter, Passing, cells, is_small};
use super::native::{self, BUFFER_LENGTH};
use super::types::{CType, Kind};
use crate::ir::Value;

/// `None` for a value that has no exact literal.
pub fn number(value: &Value, ty: &CType) -> Option<String> {
    Some(match (value, ty.kind()) {
        (Value::Int(tag), Kind::Pointer(_)) => {
            tag.to_u8().filter(|&tag| tag == 0).map(|_| "NULL")?.to_owned()
        }
        (Value::Bool(truth), _) => u8::from(*truth).to_string(),
        // A function without a prototype needs the suffix to get all 64 bits.
        (Value::Int(number), _) => match (number.to_i64(), ty.size()) {
            (Some(i64::MIN), _) => format!("({}L - 1)", i64::MIN + 1),
            (Some(negative @ ..0), Some(8)) => format!("{negative}L"),
            (Some(small), _) => small.to_string(),
            (None, _) => format!("{}UL", number.to_u64()?),
        },
        (Value::Float(_), &Kind::Float { width }) => match value.as_float(&ty.sort())? {
            f64::INFINITY => "INFINITY".to_owned(),
            f64::NEG_INFINITY => "-INFINITY".to_owned(),
            nan if nan.is_nan() => {
                let plain = [(f64::NAN, "NAN"), (-f64::NAN, "-NAN")];
                plain.iter().find(|(nan, _)| *value == Value::float(*nan, &ty.sort()))?.1.to_owned()
            }
            number if width == 32 => format!("{:?}f", number as f32),
            number => format!("{number:?}"),
        },
        (Value::Atom(name), Kind::Exotic(_)) if name.is_empty() => "0.0L".to_owned(),
        (Value::Atom(name), Kind::Exotic(_)) => {
            name.strip_suffix('L')?.parse::<f64>().ok().map(|_| name.to_string())?
        }
        _ => return None,
    })
}

/// As an outcome is shown, which need not be valid C.
pub fn shown(value: &Value, ty: &CType) -> String {
    match (value, number(value, ty)) {
        (Value::Int(number), _) => number.to_string(),
        (_, Some(text)) => text.trim_end_matches('f').to_owned(),
        (Value::Float(bits), None) => format!("NAN ({bits:#x})"),
        _ => String::new(),
    }
}

pub fn string(bytes: &[u8]) -> String {
    let escaped = bytes.iter().map(|&byte| match byte {
        b'"' | b'\\' | b'?' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

/// The initialiser of the value that is passed, or of the variable whose address is.
pub fn initialiser(parameter: &Parameter, args: &[Value]) -> Option<String> {
    if let ([only], false) = (&parameter.inputs[..], parameter.ty.is_aggregate()) {
        return number(&args[only.position], &only.leaf.ty);
    }
    if parameter.passing == Passing::Text {
        let bytes = native::bytes_of(&args[parameter.inputs.first()?.position]);
        return (bytes.len() < BUFFER_LENGTH).then(|| string(&bytes));
    }
    if let Some((element, _)) = parameter.ty.as_array().filter(|(element, _)| element.is_number()) {
        let array = &args[parameter.inputs.first()?.position];
        let mut items: Vec<&Value> = (0..BUFFER_LENGTH)
            .map(|position| array.cell(&[Value::int(position)]))
            .collect::<Option<_>>()?;
        while items.len() > 1 && items.last() == Some(&&Value::zero(&element.sort())) {
            items.pop();
        }
        let printable = |item: &&Value| {
            item.as_int()?.to_u8().filter(|byte| (b' '..=b'~').contains(byte) && element.is_char())
        };
        if let Some(bytes) = items.iter().map(printable).collect::<Option<Vec<u8>>>() {
            return Some(string(&bytes));
        }
        let items: Vec<String> =
            items.iter().map(|item| number(item, element)).collect::<Option<_>>()?;
        return Some(format!("{{{}}}", items.join(", ")));
    }
    let mut items = Vec::new();
    for input in &parameter.inputs {
        let (leaf, value) = (&input.leaf, &args[input.position]);
        let zero =
            if leaf.ty.pointee().is_some() { Value::int(0) } else { Value::zero(&leaf.ty.sort()) };
        if *value == leaf.lengths.iter().fold(zero.clone(), |cell, _| Value::filled(cell)) {
            continue;
        } else if leaf.in_union
            || !is_small(&leaf.lengths)
            || leaf.bits.is_some() && !leaf.lengths.is_empty()
        {
            return None;
        }
        for (path, indexes) in cells(&leaf.path, &leaf.lengths) {
            if let Some(cell) = value.cell(&indexes).filter(|&cell| *cell != zero) {
                items.push(format!("{path} = {}", number(cell, &leaf.ty)?));
            }
        }
    }
    Some(format!("{{{}}}", if items.is_empty() { "0".to_owned() } else { items.join(", ") }))
}
