//! What builtins and the standard library do. A name that is absent here is unknown.
//!
//! The tables in `known/` have sections, `[prefix ...]`, and rows, `name ... | word ...`. The words:
//!
//! | Word | Meaning |
//! |---|---|
//! | `class`, `value` | its [`Kind`]; otherwise a function |
//! | `immutable`, `fresh`, `holds`, `alias`, `iterator` | its result's [`Sharing`]; the result's type may follow |
//! | `reads=WHAT`, `writes`, `reflection`, `identity` | its [`Effect`]; otherwise deterministic |
//! | `mutates=`, `iterates=`, `calls=` | [`Parameters`], by position, keyword or `*` |
//! | `special=` | methods that it may call on an argument, or on an argument's elements |
//! | `total` | it never raises, given the right number of arguments |
//! | `base=CLASS`, `since=VERSION` | its base class; the first CPython that has it |

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

#[derive(Clone, Debug)]
pub struct Known {
    /// Dotted, with no prefix for a builtin.
    pub name: String,
    pub kind: Kind,
    pub effect: Effect,
    pub result: Sharing,
    /// In the syntax of annotations, where it is fixed.
    pub result_type: Option<&'static str>,
    /// The other arguments may end up stored in these.
    pub mutates: Parameters,
    /// An iterator passed here is consumed, at once or as the result is.
    pub iterates: Parameters,
    pub calls: Parameters,
    pub special_methods: Vec<&'static str>,
    pub total: bool,
    base: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Function,
    Class,
    /// A constant or an attribute: read, not called.
    Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// As long as the arguments that it calls and their special methods are.
    Deterministic,
    /// Deterministic, but it also prints, warns or logs.
    WritesOutside,
    /// With what it reads, as a phrase: "the clock".
    ReadsOutside(&'static str),
    /// It can reach variables and attributes that the source does not name.
    Reflection,
    /// It tells apart objects that are equal.
    Identity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    /// At every depth.
    Immutable,
    /// New, and shares nothing mutable.
    Fresh,
    /// New, but it may hold the arguments or their elements.
    Holds,
    /// It may be an argument, a view of one or an element of one.
    Alias,
    /// Lazy and good for one pass. It holds the arguments.
    Iterator,
}

/// Some parameters of a function. A method's receiver is at position 0.
#[derive(Clone, Debug, Default)]
pub struct Parameters(Vec<&'static str>);

pub fn lookup(name: &str) -> Option<&'static Known> {
    TABLE.get(name.strip_prefix("builtins.").unwrap_or(name))
}

/// A method or attribute of a class in the table, or of its bases.
pub fn member(class: &str, name: &str) -> Option<&'static Known> {
    lineage(class).find_map(|class| lookup(&format!("{class}.{name}")))
}

/// What `receiver.name` can be if the receiver is some builtin value.
pub fn members_named(name: &str) -> &'static [&'static Known] {
    static MEMBERS: LazyLock<FxHashMap<&str, Vec<&Known>>> = LazyLock::new(|| {
        let mut members: FxHashMap<&str, Vec<&Known>> = FxHashMap::default();
        for known in TABLE.values() {
            if let Some((owner, member)) = known.name.rsplit_once('.')
                && is_value_type(owner)
            {
                members.entry(member).or_default().push(known);
            }
        }
        members.values_mut().for_each(|all| all.sort_by_key(|known| &known.name));
        members
    });
    MEMBERS.get(name).map_or(&[], Vec::as_slice)
}

/// Also true of a class and itself.
pub fn is_subclass(class: &str, base: &str) -> bool {
    lineage(class).any(|ancestor| ancestor == base)
}

pub fn is_exception(class: &str) -> bool {
    is_subclass(class, "BaseException")
}

/// Whether every value of the type is immutable at every depth, which rules out `tuple`.
pub fn is_immutable_type(class: &str) -> bool {
    matches!(class, "None" | "re.Pattern" | "re.Match")
        || lookup(class)
            .is_some_and(|known| known.kind == Kind::Class && known.result == Sharing::Immutable)
}

impl Parameters {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has_position(&self, position: usize) -> bool {
        self.0.iter().any(|&word| word == "*" || word.parse() == Ok(position))
    }

    pub fn has_keyword(&self, keyword: &str) -> bool {
        self.0.iter().any(|&word| word == "*" || word == keyword)
    }
}

fn lineage(class: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(class), |&class| lookup(class)?.base)
}

fn is_value_type(name: &str) -> bool {
    is_immutable_type(name) || lookup(name).is_some_and(|known| known.kind == Kind::Class)
}

const TABLES: [&str; 3] = [
    include_str!("known/builtins.txt"),
    include_str!("known/computing.txt"),
    include_str!("known/outside.txt"),
];

static TABLE: LazyLock<FxHashMap<String, Known>> = LazyLock::new(|| {
    let entry = |(name, words): (String, _)| (name.clone(), parse_row(name, words));
    rows().into_iter().map(entry).collect()
});

/// Each full name with the words that describe it.
fn rows() -> Vec<(String, &'static str)> {
    let mut rows = Vec::new();
    let mut prefixes = Vec::new();
    let lines = TABLES.iter().flat_map(|table| table.lines());
    for line in lines.filter(|line| !line.is_empty() && !line.starts_with('#')) {
        if let Some(section) = line.strip_prefix('[') {
            prefixes = section.trim_end_matches(']').split(' ').collect();
            continue;
        }
        let (names, words) = line.split_once(" | ").expect("a row has names and words");
        for prefix in &prefixes {
            let dot = if prefix.is_empty() { "" } else { "." };
            rows.extend(names.split(' ').map(|name| (format!("{prefix}{dot}{name}"), words)));
        }
    }
    rows
}

fn parse_row(name: String, words: &'static str) -> Known {
    let mut known = Known {
        name,
        kind: Kind::Function,
        effect: Effect::Deterministic,
        result: Sharing::Alias,
        result_type: None,
        mutates: Parameters::default(),
        iterates: Parameters::default(),
        calls: Parameters::default(),
        special_methods: Vec::new(),
        total: false,
        base: None,
    };
    let mut after_sharing = false;
    for word in words.split(' ') {
        let type_may_follow = std::mem::take(&mut after_sharing);
        let (key, value) = word.split_once('=').unwrap_or((word, ""));
        let list = || value.split(',').collect();
        match key {
            "class" => known.kind = Kind::Class,
            "value" => known.kind = Kind::Value,
            "reads" => known.effect = Effect::ReadsOutside(outside_phrase(value)),
            "writes" => known.effect = Effect::WritesOutside,
            "reflection" => known.effect = Effect::Reflection,
            "identity" => known.effect = Effect::Identity,
            "mutates" => known.mutates = Parameters(list()),
            "iterates" => known.iterates = Parameters(list()),
            "calls" => known.calls = Parameters(list()),
            "special" => known.special_methods = list(),
            "total" => known.total = true,
            "base" => known.base = Some(value),
            "since" => {}
            _ if type_may_follow && value.is_empty() => known.result_type = Some(word),
            _ => (known.result, after_sharing) = (parse_sharing(word), true),
        }
    }
    known
}

fn parse_sharing(word: &str) -> Sharing {
    match word {
        "immutable" => Sharing::Immutable,
        "fresh" => Sharing::Fresh,
        "holds" => Sharing::Holds,
        "alias" => Sharing::Alias,
        "iterator" => Sharing::Iterator,
        _ => panic!("the table of known names has the stray word `{word}`"),
    }
}

fn outside_phrase(word: &str) -> &'static str {
    match word {
        "clock" => "the clock",
        "decimal" => "the decimal context",
        "environment" => "the environment",
        "files" => "the file system",
        "input" => "standard input",
        "locale" => "the locale",
        "network" => "the network",
        "process" => "the state of the process",
        "programs" => "the output of another program",
        "randomness" => "a source of randomness",
        "timezone" => "the local time zone",
        _ => panic!("the table of known names has the stray source `{word}`"),
    }
}

#[cfg(test)]
mod tests {
    use std::time::{Duration, Instant};

    use super::*;
    use crate::process;

    #[test]
    fn the_table_agrees_with_cpython() {
        let describe = |(name, words): (String, &str)| {
            let known = &TABLE[&name];
            let since = words.split(' ').find_map(|word| word.strip_prefix("since="));
            serde_json::json!([name, format!("{:?}", known.kind), known.base, since])
        };
        let rows: Vec<_> = rows().into_iter().map(describe).collect();
        let mut python = process::command("python3");
        python.args(["-c", include_str!("known/compare.py")]);
        let deadline = Instant::now() + Duration::from_secs(60);
        let output = process::run(&mut python, serde_json::to_vec(&rows).unwrap(), deadline);
        let output = output.expect("python3 runs");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }

    #[test]
    fn no_name_has_two_rows() {
        let mut seen = rustc_hash::FxHashSet::default();
        let names = rows().into_iter().map(|(name, _)| name);
        let repeated: Vec<_> = names.filter(|name| !seen.insert(name.clone())).collect();
        assert_eq!(repeated, [""; 0]);
    }

    #[test]
    fn members_are_inherited_unless_overridden() {
        assert_eq!(member("collections.OrderedDict", "get").unwrap().name, "dict.get");
        assert!(member("collections.defaultdict", "__getitem__").unwrap().mutates.has_position(0));
        assert!(member("dict", "__getitem__").unwrap().mutates.is_empty());
        assert!(is_subclass("KeyError", "LookupError") && !is_subclass("KeyError", "ValueError"));
    }

    #[test]
    fn functions_of_modules_are_not_members() {
        let names: Vec<_> = members_named("split").iter().map(|known| &known.name).collect();
        assert_eq!(names, ["bytearray.split", "bytes.split", "re.Pattern.split", "str.split"]);
    }
}
