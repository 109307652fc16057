//! The table of what the C library's functions do.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

/// A section of `libc.txt`, which says what each means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Math,
    Deterministic,
    Locale,
    Memory,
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

const SECTIONS: [(&str, Class); 14] = [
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
    let name = plain_name(name);
    let of_other_width =
        || TABLE.get(name.strip_suffix(['f', 'l'])?).filter(|&&class| class == Class::Math);
    TABLE.get(name).or_else(of_other_width).copied()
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
    fn only_math_has_names_for_other_widths() {
        assert_eq!(class("__builtin_sinf"), Some(Class::Math));
        assert_eq!(class("randl"), None);
    }
}
