//! What builtins and the standard library do. A name that is absent here is unknown.
//!
//! The tables beside this file have sections, `[prefix ...]`, and rows, `name ... | word ...`. The words:
//!
//! | Word | Meaning |
//! |---|---|
//! | `class`, `value` | its [`Kind`]; otherwise a function |
//! | `immutable`, `fresh`, `holds`, `alias`, `iterator` | its result's [`Sharing`]; the result's type may follow |
//! | `reads=WHAT`, `writes`, `reflection`, `identity` | its [`Effect`]; otherwise deterministic |
//! | `mutates=`, `iterates=`, `calls=` | [`Parameters`], by position, keyword or `*` |
//! | `special=` | methods that it may call on an argument, or on an argument's elements |
//! | `nests` | its elements may be tuples of what it is given, or elements of that |
//! | `static` | a method that takes no instance |
//! | `transparent` | a decorator that gives back what it is given |
//! | `changes` | it changes files |
//! | `by_value` | equal numbers give it the same result, whatever their types |
//! | `total` | it never raises, given the right number of arguments |
//! | `base=CLASS`, `since=VERSION` | its base class; the first CPython that has it |
//!
//! The name `*` stands for every other member of a module. The type `text` is `str` or `bytes`.

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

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
    pub is_by_value: bool,
    pub nests: bool,
    pub changes_files: bool,
    pub is_static: bool,
    is_transparent: bool,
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
    ReadsOutside(Outside),
    /// It can reach variables and attributes that the source does not name.
    Reflection,
    /// It tells apart objects that are equal.
    Identity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outside {
    Clock,
    Decimal,
    Environment,
    Files,
    Input,
    Locale,
    Network,
    Process,
    Programs,
    Randomness,
    Request,
    TimeZone,
    Unmodelled,
}

/// Each with its word in the tables, and in messages.
const SOURCES: [(&str, Outside, &str); 13] = [
    ("clock", Outside::Clock, "the clock"),
    ("decimal", Outside::Decimal, "the decimal context"),
    ("environment", Outside::Environment, "the environment"),
    ("files", Outside::Files, "the file system"),
    ("input", Outside::Input, "standard input"),
    ("locale", Outside::Locale, "the locale"),
    ("network", Outside::Network, "the network"),
    ("process", Outside::Process, "the state of the process"),
    ("programs", Outside::Programs, "the output of another program"),
    ("randomness", Outside::Randomness, "a source of randomness"),
    ("request", Outside::Request, "the request"),
    ("timezone", Outside::TimeZone, "the local time zone"),
    ("unmodelled", Outside::Unmodelled, "something that the model of a library leaves out"),
];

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

/// The types whose members without underscores all have rows.
const COMPLETE_TYPES: [&str; 12] = [
    "None",
    "bool",
    "int",
    "float",
    "str",
    "bytes",
    "tuple",
    "list",
    "dict",
    "set",
    "frozenset",
    "range",
];
/// What an argument without a type is taken to be, in the order in which a member is sought.
const PLAIN_TYPES: [&str; 10] = [
    "str",
    "bytes",
    "int",
    "float",
    "tuple",
    "frozenset",
    "re.Pattern",
    "re.Match",
    "datetime.datetime",
    "datetime.timedelta",
];
const EDITABLE_TYPES: [&str; 5] =
    ["list", "dict", "set", "collections.deque", "collections.OrderedDict"];
const OBJECT_MEMBERS: [&str; 13] = [
    "__new__",
    "__init__",
    "__setattr__",
    "__delattr__",
    "__getattribute__",
    "__eq__",
    "__ne__",
    "__hash__",
    "__repr__",
    "__str__",
    "__format__",
    "__init_subclass__",
    "__reduce_ex__",
];
const BINARY_OPERATORS: [&str; 19] = [
    "add", "sub", "mul", "matmul", "truediv", "floordiv", "mod", "pow", "lshift", "rshift", "and",
    "or", "xor", "eq", "ne", "lt", "le", "gt", "ge",
];

/// The row for a dotted name, or for all the other members of its module.
pub fn lookup(name: &str) -> Option<&'static Known> {
    exactly(name).or_else(|| {
        let mut modules = name.match_indices('.').rev().map(|(dot, _)| &name[..dot]);
        modules.find_map(|module| TABLE.get(&format!("{module}.*")))
    })
}

pub fn exactly(name: &str) -> Option<&'static Known> {
    let name = name.strip_prefix("builtins.").unwrap_or(name);
    TABLE.get(name)
}

/// Whether some row is about a member of this module.
pub fn has_module(name: &str) -> bool {
    static MODULES: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
        let outer =
            TABLE.keys().flat_map(|name| name.match_indices('.').map(|(dot, _)| &name[..dot]));
        let is_module = |name: &&str| {
            !TABLE.contains_key(*name) && !name.is_empty() && !name.contains(char::is_uppercase)
        };
        outer.filter(is_module).chain(["builtins"]).collect()
    });
    MODULES.contains(name)
}

/// A method or attribute of a class in the table, or of its bases.
pub fn member(class: &str, name: &str) -> Option<&'static Known> {
    static MEMBERS: LazyLock<FxHashMap<(&str, &str), &Known>> = LazyLock::new(|| {
        TABLE.values().filter_map(|row| Some((row.name.rsplit_once('.')?, row))).collect()
    });
    lineage(class).find_map(|class| MEMBERS.get(&(class, name)).copied())
}

/// Whether an instance of a subclass of the builtin inherits the name.
pub fn has_member(class: &str, name: &str) -> bool {
    let is_protocol = name.starts_with("__")
        && !matches!(name, "__missing__" | "__del__" | "__getattr__")
        && (name != "__call__" || class == "type");
    member(class, name).is_some()
        || is_protocol && (class == "type" || !is_exception(class) || is_object_member(name))
        || class == "tuple" && matches!(name, "_replace" | "_asdict")
}

pub fn is_object_member(name: &str) -> bool {
    OBJECT_MEMBERS.contains(&name)
}

/// What the name means on a value of unknown type, if some immutable builtin has it.
pub fn immutable_member(name: &str) -> Option<&'static Known> {
    PLAIN_TYPES.iter().find_map(|class| member(class, name)).filter(|_| !name.starts_with("__"))
}

/// A method that shows a value of unknown type to be a path.
pub fn outside_member(name: &str) -> Option<&'static Known> {
    member("pathlib.Path", name).filter(|row| row.effect.reads_outside())
}

/// Whether the name is that of a method by which builtin containers are edited.
pub fn is_editing_method(name: &str) -> bool {
    let edits = |class: &&str| member(class, name).is_some_and(|row| row.mutates.has_position(0));
    EDITABLE_TYPES.iter().any(edits)
}

/// Whether the module's functions deal with so many things that two of them have little in common.
pub fn is_broad(module: &str) -> bool {
    matches!(module, "os" | "open" | "pathlib" | "sys")
}

/// Whether strings, lists or dicts have a method of this name.
pub fn is_builtin_method(name: &str) -> bool {
    ["str", "list", "dict"].iter().any(|class| member(class, name).is_some())
}

pub fn is_complete(class: &str) -> bool {
    COMPLETE_TYPES.contains(&class)
}

pub fn is_class(name: &str) -> bool {
    exactly(name).is_some_and(|row| row.kind == Kind::Class)
}

pub fn is_mapping(class: &str) -> bool {
    class == "types.MappingProxyType" || is_subclass(class, "dict")
}

pub fn is_transparent(name: &str) -> bool {
    exactly(name).is_some_and(|row| row.is_transparent)
}

/// The operator that a function of `operator` stands for, and whether it works in place.
pub fn binary_operator(name: &str) -> Option<(&'static str, bool)> {
    let find = |name: &str| BINARY_OPERATORS.into_iter().find(|operator| *operator == name);
    let name = name.replace("concat", "add");
    find(&name).map(|it| (it, false)).or_else(|| Some((find(name.strip_prefix('i')?)?, true)))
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
    matches!(
        class,
        "None" | "re.Pattern" | "re.Match" | "slice" | "logging.Logger" | "_thread.RLock"
    ) || exactly(class)
        .is_some_and(|known| known.kind == Kind::Class && known.result == Sharing::Immutable)
}

impl Known {
    /// Whether it gives the present time, which matters only where it is used.
    pub fn is_clock(&self) -> bool {
        self.effect == Effect::ReadsOutside(Outside::Clock)
            && matches!(self.result_type, Some("float" | "int" | "datetime.datetime"))
    }

    pub fn is_wildcard(&self) -> bool {
        self.name.ends_with('*')
    }

    /// Whether a constant matters by its name rather than its value.
    pub fn is_marker(&self) -> bool {
        self.result_type == Some("type")
            || self.name.starts_with("typing") && self.result_type.is_none()
            || matches!(&*self.name, "NotImplemented" | "Ellipsis" | "sys.modules")
    }
}

impl Effect {
    /// The names by which a library can change what this reads.
    pub fn changed_through(self) -> &'static [&'static str] {
        match self {
            Effect::ReadsOutside(Outside::Environment) => {
                &["environ", "putenv", "unsetenv", "chdir"]
            }
            Effect::ReadsOutside(Outside::Decimal) => &["getcontext", "setcontext"],
            Effect::ReadsOutside(Outside::Locale) => &["setlocale"],
            Effect::ReadsOutside(Outside::TimeZone) => &["tzset"],
            _ => &["chdir"],
        }
    }

    pub fn reads_outside(self) -> bool {
        matches!(self, Effect::ReadsOutside(_))
    }
}

impl Outside {
    pub fn phrase(self) -> &'static str {
        SOURCES.iter().find(|source| source.1 == self).map_or("", |source| source.2)
    }

    /// Whether it can be the same in two histories.
    pub fn may_stand_still(self) -> bool {
        !matches!(self, Outside::Clock | Outside::Randomness | Outside::Input | Outside::Unmodelled)
    }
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
    std::iter::successors(Some(class), |&class| exactly(class)?.base)
}

const TABLES: [&str; 4] = [
    include_str!("defining.txt"),
    include_str!("builtins.txt"),
    include_str!("computing.txt"),
    include_str!("outside.txt"),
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
        is_by_value: false,
        nests: false,
        changes_files: false,
        is_static: false,
        is_transparent: false,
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
            "reads" => known.effect = Effect::ReadsOutside(parse_outside(value)),
            "writes" => known.effect = Effect::WritesOutside,
            "reflection" => known.effect = Effect::Reflection,
            "identity" => known.effect = Effect::Identity,
            "mutates" => known.mutates = Parameters(list()),
            "iterates" => known.iterates = Parameters(list()),
            "calls" => known.calls = Parameters(list()),
            "special" => known.special_methods = list(),
            "total" => known.total = true,
            "by_value" => known.is_by_value = true,
            "nests" => known.nests = true,
            "changes" => known.changes_files = true,
            "static" => known.is_static = true,
            "transparent" => known.is_transparent = true,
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

fn parse_outside(word: &str) -> Outside {
    let source = SOURCES.iter().find(|source| source.0 == word);
    source.unwrap_or_else(|| panic!("the table of known names has the stray source `{word}`")).1
}

#[cfg(test)]
mod tests;
