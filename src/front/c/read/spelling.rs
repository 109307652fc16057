//! Reads a type from the text that clang prints for it, which is all that its JSON gives.

use rustc_hash::FxHashMap;

use super::dump::Spelling;
use crate::front::c::types::{CType, Kind, Record};

/// The typedefs and tags in scope. A tag is kept as `struct name`, an unnamed one as `line:column`.
pub struct TypeScopes {
    scopes: Vec<FxHashMap<String, CType>>,
    char_is_signed: bool,
    memo: FxHashMap<String, CType>,
    /// The names that an inner scope has taken over, each with the depth of that scope.
    shadowed: Vec<(usize, String)>,
}

impl TypeScopes {
    pub fn new(char_is_signed: bool) -> TypeScopes {
        TypeScopes {
            scopes: vec![FxHashMap::default()],
            char_is_signed,
            memo: FxHashMap::default(),
            shadowed: Vec::new(),
        }
    }

    pub fn enter(&mut self) {
        self.scopes.push(FxHashMap::default());
    }

    pub fn leave(&mut self) {
        self.shadowed.retain(|(depth, _)| *depth < self.scopes.len());
        if self.scopes.pop().is_some_and(|scope| !scope.is_empty()) {
            self.memo.clear();
        }
    }

    pub fn define(&mut self, name: String, ty: CType) {
        if self.in_innermost(&name).is_none() && self.lookup(&name).is_some() {
            self.shadowed.push((self.scopes.len(), name.clone()));
        }
        self.memo.clear();
        if let Some(scope) = self.scopes.last_mut() {
            scope.insert(name, ty);
        }
    }

    /// For `typeof`, whose meaning is therefore never remembered.
    pub fn declare_variable(&mut self, name: &str, ty: &CType) {
        if let Some(scope) = self.scopes.last_mut() {
            scope.insert(format!("typeof {name}"), ty.clone());
        }
    }

    pub fn in_innermost(&self, name: &str) -> Option<&CType> {
        self.scopes.last()?.get(name)
    }

    pub fn resolve(&mut self, spelling: &Spelling) -> CType {
        let text = &spelling.qual_type;
        if let Some(ty) = self.memo.get(text) {
            return ty.clone();
        }
        // A name that an inner scope has taken over must not hide what clang says it stands for.
        let is_stable = !self.is_shadowed(text) && !text.contains("typeof");
        if let Some(ty) = self.parse(text).filter(|_| is_stable) {
            self.memo.insert(text.clone(), ty.clone());
            return ty;
        }
        let desugared = spelling.desugared_qual_type.as_ref().and_then(|text| self.parse(text));
        desugared
            .or_else(|| self.parse(text))
            .unwrap_or_else(|| CType::new(Kind::Unknown(text.clone())))
    }

    /// Whether the text may have been written where its names meant other types than they do here.
    pub fn is_ambiguous(&self, spelling: &Spelling) -> bool {
        self.is_shadowed(&spelling.qual_type)
            && spelling.desugared_qual_type.as_ref().is_none_or(|text| self.is_shadowed(text))
    }

    fn is_shadowed(&self, text: &str) -> bool {
        self.shadowed.iter().any(|(_, name)| {
            let word = name.rsplit(' ').next().unwrap_or(name);
            text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|other| other == word)
        })
    }

    fn lookup(&self, name: &str) -> Option<CType> {
        self.scopes.iter().rev().find_map(|scope| scope.get(name)).cloned()
    }

    fn parse(&self, text: &str) -> Option<CType> {
        let (base, rest) = self.specifiers(text)?;
        declarator(base, rest)
    }

    fn specifiers<'a>(&self, mut text: &'a str) -> Option<(CType, &'a str)> {
        let (mut words, mut named) = (Vec::new(), None);
        let mut qualifiers = CType::int();
        loop {
            let (word, rest) = split_word(text);
            text = rest;
            match word {
                "" => break,
                "const" => qualifiers.constant = true,
                "volatile" => qualifiers.volatile = true,
                "restrict" | "__restrict" => {}
                "struct" | "union" | "enum" => {
                    let (ty, rest) = self.tag(word, text)?;
                    (named, text) = (Some(ty), rest);
                }
                "typeof" | "typeof_unqual" => {
                    let (inside, rest) = split_brackets(text.trim_start())?;
                    let variable =
                        self.lookup(&format!("typeof {}", inside.trim_start_matches('*')));
                    let pointed_to = |ty: CType, _| {
                        ty.pointee().or(ty.as_array().map(|(element, _)| element)).cloned()
                    };
                    let ty = variable.and_then(|ty| inside.matches('*').try_fold(ty, pointed_to));
                    (named, text) = (Some(ty.or_else(|| self.parse(inside))?), rest);
                }
                // Clients call one at a time, so an atomic is an ordinary variable.
                "_Atomic" => {
                    let (inside, rest) = split_brackets(text)?;
                    (named, text) = (Some(self.parse(inside)?), rest);
                }
                _ => match self.lookup(word).filter(|_| words.is_empty()) {
                    Some(ty) => named = Some(ty),
                    None => words.push(word),
                },
            }
        }
        let base = if words.is_empty() { named? } else { self.builtin(&words)? };
        Some((base.within(&qualifiers), text))
    }

    fn tag<'a>(&self, keyword: &str, text: &'a str) -> Option<(CType, &'a str)> {
        let (name, rest) = split_word(text);
        if let Some(inner) = rest.strip_prefix("::") {
            return self.tag(keyword, inner);
        }
        if name.is_empty() {
            let (place, rest) = unnamed_place(rest)?;
            return match rest.strip_prefix("::") {
                Some(inner) => self.tag(keyword, inner),
                None => Some((self.lookup(place)?, rest)),
            };
        }
        // An unnamed tag is printed with the name of its typedef.
        let known = self.lookup(&format!("{keyword} {name}")).or_else(|| self.lookup(name));
        let incomplete =
            || (keyword != "enum").then(|| CType::new(Kind::Record(Record::default())));
        Some((known.or_else(incomplete)?, rest))
    }

    fn builtin(&self, words: &[&str]) -> Option<CType> {
        let sized: Vec<&str> = words
            .iter()
            .copied()
            .filter(|word| !["signed", "unsigned", "int"].contains(word))
            .collect();
        let signed = !words.contains(&"unsigned");
        Some(CType::new(match sized[..] {
            ["void"] => Kind::Void,
            ["_Bool" | "bool"] => Kind::Bool,
            ["char"] if words.len() == 1 => {
                let mut ty = CType::integer(8, self.char_is_signed);
                ty.plain = true;
                return Some(ty);
            }
            ["nullptr_t"] => Kind::Pointer(CType::void()),
            ["char"] => Kind::Integer { width: 8, signed },
            ["short"] => Kind::Integer { width: 16, signed },
            [] => Kind::Integer { width: 32, signed },
            ["long"] | ["long", "long"] => Kind::Integer { width: 64, signed },
            ["__int128"] => Kind::Integer { width: 128, signed },
            ["float"] => Kind::Float { width: 32 },
            ["double"] => Kind::Float { width: 64 },
            ["long", "double"] | ["__float128" | "_Float16"] | ["_Complex", ..] => {
                Kind::Exotic(words.join(" "))
            }
            _ => return None,
        }))
    }
}

/// Applies an abstract declarator such as `*(*)[3]` to the type before it.
fn declarator(mut ty: CType, text: &str) -> Option<CType> {
    let mut text = text.trim_start();
    while let Some(rest) = text.strip_prefix('*') {
        ty = ty.pointer();
        text = rest;
        while let (
            word @ ("const" | "volatile" | "restrict" | "__restrict" | "_Nonnull" | "_Nullable"),
            rest,
        ) = split_word(text)
        {
            ty.constant |= word == "const";
            ty.volatile |= word == "volatile";
            text = rest;
        }
        text = text.trim_start();
    }
    if text.starts_with("(*") || text.starts_with("((") {
        let (inside, rest) = split_brackets(text)?;
        return declarator(suffixes(ty, rest)?, inside);
    }
    suffixes(ty, text)
}

fn suffixes(ty: CType, text: &str) -> Option<CType> {
    let text = text.trim_start();
    if text.is_empty() {
        return Some(ty);
    }
    let (inside, rest) = split_brackets(text)?;
    if text.starts_with('(') {
        return Some(CType::new(Kind::Function(ty)));
    }
    Some(suffixes(ty, rest)?.array(inside.parse().ok()))
}

fn split_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.split_at(
        text.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '$').unwrap_or(text.len()),
    )
}

/// What is inside the brackets that `text` starts with, and what follows them.
fn split_brackets(text: &str) -> Option<(&str, &str)> {
    let mut depth = 0;
    let mut rest = text.starts_with(['(', '[']).then_some(text)?;
    loop {
        if rest.starts_with("(unnamed ") || rest.starts_with("(anonymous ") {
            rest = unnamed_place(rest)?.1;
            continue;
        }
        let mut characters = rest.chars();
        match characters.next()? {
            '(' | '[' => depth += 1,
            ')' | ']' if depth == 1 => {
                return Some((&text[1..text.len() - rest.len()], characters.as_str()));
            }
            ')' | ']' => depth -= 1,
            _ => {}
        }
        rest = characters.as_str();
    }
}

/// Splits `(unnamed struct at PATH:3:8) *` into `3:8` and ` *`. The path may hold any character.
fn unnamed_place(text: &str) -> Option<(&str, &str)> {
    text.match_indices(')').find_map(|(end, _)| {
        let (before, column) = text[..end].rsplit_once(':')?;
        let (path, line) = before.rsplit_once(':')?;
        line.parse::<u32>().ok().and(column.parse::<u32>().ok())?;
        Some((&text[path.len() + 1..end], &text[end + 1..]))
    })
}
