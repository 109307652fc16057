//! The table of what the C library's functions do.

use std::ffi::CString;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

/// A section of `libc.txt`, which says what each means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Math,
    Deterministic,
    Locale,
    Memory,
    Locks,
    Atomic,
    Sorts,
    RedirectsStream,
    NoEffect,
    Prints,
    Stops,
    HiddenState,
    ReadsOutside,
    Unmodelled,
    CallsBack,
    ChangesOutside,
    SetsLocale,
    SetsRounding,
}

const SECTIONS: [(&str, Class); 17] = [
    ("[locks]", Class::Locks),
    ("[sorts]", Class::Sorts),
    ("[redirects-stream]", Class::RedirectsStream),
    ("[math]", Class::Math),
    ("[deterministic]", Class::Deterministic),
    ("[locale]", Class::Locale),
    ("[memory]", Class::Memory),
    ("[no-effect]", Class::NoEffect),
    ("[prints]", Class::Prints),
    ("[stops]", Class::Stops),
    ("[hidden-state]", Class::HiddenState),
    ("[reads-outside]", Class::ReadsOutside),
    ("[unmodelled]", Class::Unmodelled),
    ("[calls-back]", Class::CallsBack),
    ("[changes-outside]", Class::ChangesOutside),
    ("[sets-locale]", Class::SetsLocale),
    ("[sets-rounding]", Class::SetsRounding),
];

static TABLE: LazyLock<FxHashMap<&str, Class>> = LazyLock::new(|| {
    let lines = include_str!("libc.txt").lines().filter(|line| !line.starts_with('#'));
    let (mut table, mut class) = (FxHashMap::default(), Class::Unmodelled);
    for word in lines.flat_map(str::split_whitespace) {
        match SECTIONS.iter().find(|(heading, _)| *heading == word) {
            Some(&(_, next)) => class = next,
            None => drop(table.insert(word, class)),
        }
    }
    table
});

/// The name under which a function is in the table.
pub fn plain_name(name: &str) -> &str {
    name.strip_prefix("__builtin_").unwrap_or(name)
}

pub fn class(name: &str) -> Option<Class> {
    let plain = plain_name(name);
    let of_other_width =
        || TABLE.get(plain.strip_suffix(['f', 'l'])?).filter(|&&class| class == Class::Math);
    let listed = TABLE.get(name).or(TABLE.get(plain)).or_else(of_other_width).copied();
    listed.or(atomic_operation(name).map(|_| Class::Atomic))
}

/// An atomic builtin's name without its family, and without the size that clang adds.
pub fn atomic_operation(name: &str) -> Option<&str> {
    let operation =
        ["__c11_atomic_", "__atomic_", "__sync_"].iter().find_map(|it| name.strip_prefix(it))?;
    Some(operation.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches('_'))
}

/// Whether a function that is not modelled may be the C library's or the compiler's, and so may
/// well read the outside or keep state. It is then no condition to call it deterministic.
pub fn may_be_impure(name: &str) -> bool {
    use Class::*;
    match class(name) {
        Some(Math | Deterministic | Locale | NoEffect | Prints | Stops) => false,
        Some(_) => true,
        None => name.starts_with("__builtin_") || is_in_libc(name),
    }
}

pub fn is_in_libc(name: &str) -> bool {
    // SAFETY: the name is a terminated string, and the address is only compared with null.
    CString::new(name)
        .is_ok_and(|name| !unsafe { ::libc::dlsym(::libc::RTLD_DEFAULT, name.as_ptr()) }.is_null())
}

/// The letter of each conversion in a format of `printf`, and whether it has a precision.
pub fn conversions(mut format: &[u8]) -> impl Iterator<Item = (u8, bool)> {
    std::iter::from_fn(move || {
        let rest = &format[format.iter().position(|&byte| byte == b'%')? + 1..];
        let end = rest.iter().position(|byte| !b"0123456789$+-#'I.* hlLqzZjtw".contains(byte))?;
        format = &rest[end + 1..];
        Some((rest[end], rest[..end].contains(&b'.')))
    })
}

pub fn stores_count(format: &[u8]) -> bool {
    conversions(format).any(|(letter, _)| letter == b'n')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_heading_is_known_and_no_name_is_listed_twice() {
        let lines = include_str!("libc.txt").lines().filter(|line| !line.starts_with('#'));
        let words = lines.flat_map(str::split_whitespace).count();
        assert_eq!(words, TABLE.len() + SECTIONS.len());
        assert!(TABLE.keys().all(|name| !name.starts_with('[')));
    }

    #[test]
    fn a_count_is_stored_in_every_width_and_position() {
        for format in ["%n", "%d%ln", "%hhn", "%2$lln", "%%%zn", "% -5jn"] {
            assert!(stores_count(format.as_bytes()), "{format}");
        }
        assert!(!stores_count(b"100%%n %d\n"));
    }

    #[test]
    fn only_math_has_names_for_other_widths() {
        assert_eq!(class("__builtin_sinf"), Some(Class::Math));
        assert_eq!(class("randl"), None);
    }
}
