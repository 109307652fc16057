//! libm and `ctype.h`, computed by this machine's own C library, as compiled code would be.

use std::ffi::{c_int, c_long};

use num_traits::ToPrimitive;

use super::Compute;
use crate::ir::Value;

trait Scalar: Sized {
    fn read(value: &Value) -> Option<Self>;
    fn write(self) -> Option<Value>;
}

impl Scalar for f64 {
    fn read(value: &Value) -> Option<f64> {
        if let Value::Float(bits) = value { Some(f64::from_bits(*bits)) } else { None }
    }

    /// The bits of a computed NaN depend on the compiler.
    fn write(self) -> Option<Value> {
        (!self.is_nan()).then(|| Value::Float(self.to_bits()))
    }
}

impl Scalar for f32 {
    fn read(value: &Value) -> Option<f32> {
        if let Value::Float(bits) = value { Some(f32::from_bits(*bits as u32)) } else { None }
    }

    fn write(self) -> Option<Value> {
        (!self.is_nan()).then(|| Value::Float(self.to_bits().into()))
    }
}

macro_rules! integers {
    ($($ty:ty)*) => {$(
        impl Scalar for $ty {
            fn read(value: &Value) -> Option<$ty> {
                <$ty>::try_from(value.as_int()?).ok()
            }

            fn write(self) -> Option<Value> {
                Some(Value::int(self))
            }
        }
    )*};
}

integers!(i32 i64 u16 u32 u64);

/// Returns from `function` with the C function of this signature, if it has the name sought.
macro_rules! from_libc {
    ($sought:ident, $parameters:tt -> $result:ty: $($name:ident)*) => {
        $(from_libc!(@one $sought, $name, $parameters, $result);)*
    };
    (@one $sought:ident, $name:ident, ($($parameter:ident: $ty:ty),*), $result:ty) => {
        if $sought == stringify!($name) {
            unsafe extern "C" {
                // SAFETY: these take and give only numbers, and are defined for all of them.
                safe fn $name($($parameter: $ty),*) -> $result;
            }
            return Some(|args| {
                let [$($parameter),*] = args else { return None };
                $name($(Scalar::read($parameter)?),*).write()
            });
        }
    };
}

pub fn function(name: &str) -> Option<Compute> {
    from_libc!(name, (x: f64) -> f64: acos acosh asin asinh atan atanh cbrt ceil cos cosh erf erfc exp exp2
        expm1 fabs floor j0 j1 lgamma log log10 log1p log2 logb nearbyint rint round sin sinh sqrt tan tanh tgamma trunc);
    from_libc!(name, (x: f32) -> f32: acosf asinf atanf cbrtf ceilf cosf coshf expf exp2f fabsf floorf logf
        log10f log2f rintf roundf sinf sinhf sqrtf tanf tanhf truncf);
    from_libc!(name, (x: f64, y: f64) -> f64: atan2 copysign fdim fmax fmin fmod hypot nextafter pow remainder);
    from_libc!(name, (x: f32, y: f32) -> f32: atan2f copysignf fmaxf fminf fmodf hypotf powf);
    from_libc!(name, (x: f64, y: f64, z: f64) -> f64: fma);
    from_libc!(name, (x: f64, exponent: c_int) -> f64: ldexp scalbn);
    from_libc!(name, (x: f64) -> c_long: lround lrint llround llrint);
    from_libc!(name, (x: f32) -> c_long: lroundf lrintf);
    from_libc!(name, (x: u32) -> u32: htonl ntohl);
    from_libc!(name, (x: u16) -> u16: htons ntohs);
    from_libc!(name, (x: c_int) -> c_int: ffs);
    macro_rules! of_characters {
        ($($function:ident)*) => {$(
            if name == stringify!($function) {
                // SAFETY: each is defined for every `unsigned char`.
                return Some(|args| unsafe { libc::$function(args.first()?.as_int()?.to_u8()?.into()) }.write());
            }
        )*};
    }
    of_characters!(isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit tolower toupper);
    Some(match name {
        "popcount" | "popcountl" | "popcountll" => {
            |args| u64::read(args.first()?)?.count_ones().write()
        }
        "parity" | "parityl" | "parityll" => {
            |args| (u64::read(args.first()?)?.count_ones() % 2).write()
        }
        "ctz" | "ctzl" | "ctzll" => |args| u64::read(args.first()?)?.trailing_zeros().write(),
        "clz" => |args| u32::read(args.first()?)?.leading_zeros().write(),
        "clzl" | "clzll" => |args| u64::read(args.first()?)?.leading_zeros().write(),
        "bswap16" => |args| u16::read(args.first()?)?.swap_bytes().write(),
        "bswap32" => |args| u32::read(args.first()?)?.swap_bytes().write(),
        "bswap64" => |args| u64::read(args.first()?)?.swap_bytes().write(),
        "modf" => |args| f64::read(args.first()?).and_then(|x| x.fract().copysign(x).write()),
        "modf.1" => |args| f64::read(args.first()?)?.trunc().write(),
        "sincos.1" => return function("sin"),
        "sincos.2" => return function("cos"),
        _ => return None,
    })
}
