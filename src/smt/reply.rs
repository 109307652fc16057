//! Reads the values in a solver's model.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::symbols::Symbols;
use crate::ir::{Type, Value};

const MAX_DEPTH: usize = 500;

#[derive(Clone)]
pub enum Sexp {
    Word(String),
    List(Vec<Sexp>),
}

/// The names that `let` has bound, innermost last.
type Scope<'a> = Vec<(&'a str, &'a Sexp)>;

impl Sexp {
    /// Our own names need no quoting, and we ask for no strings, so neither is handled.
    pub fn parse(text: &str) -> Option<Sexp> {
        let spaced = text.replace('(', " ( ").replace(')', " ) ");
        let mut open = vec![Vec::new()];
        for token in spaced.split_whitespace() {
            let finished = match token {
                "(" if open.len() > MAX_DEPTH => return None,
                "(" => {
                    open.push(Vec::new());
                    continue;
                }
                ")" => Sexp::List(open.pop()?),
                word => Sexp::Word(word.to_owned()),
            };
            open.last_mut()?.push(finished);
        }
        let [mut outermost] = <[Vec<Sexp>; 1]>::try_from(open).ok()?;
        outermost.pop().filter(|_| outermost.is_empty())
    }

    /// The second halves of a reply to `get-value`.
    pub fn into_values(self) -> Option<Vec<Sexp>> {
        self.items().iter().map(|pair| pair.items().get(1).cloned()).collect()
    }

    pub fn to_value(&self, ty: &Type, symbols: &Symbols) -> Option<Value> {
        self.read(ty, symbols, &Scope::new())
    }

    fn read<'a>(&'a self, ty: &Type, symbols: &Symbols, scope: &Scope<'a>) -> Option<Value> {
        if let Some(bound) = scope.iter().rposition(|(name, _)| Some(*name) == self.word()) {
            return scope[bound].1.read(ty, symbols, &scope[..bound].to_vec());
        }
        if let [keyword, bindings, body] = self.items()
            && keyword.word() == Some("let")
        {
            let mut inner = scope.clone();
            for binding in bindings.items() {
                inner.push((binding.items().first()?.word()?, binding.items().get(1)?));
            }
            return body.read(ty, symbols, &inner);
        }
        match ty {
            Type::Bool => self.word()?.parse().ok().map(Value::Bool),
            Type::Int | Type::Bits { .. } => Some(Value::wrapped(self.number()?, ty)),
            Type::Float { .. } => Some(Value::Float(self.number()?.to_u64()?)),
            Type::Opaque(_) => Some(symbols.atom_numbered(&self.number()?)),
            Type::Declared(_) => {
                // Z3 writes `T!val!0`, and cvc5 `(as @T_0 T)`.
                let name = self.word().or_else(|| self.items().get(1)?.word())?;
                let number = name.trim_matches('|').rsplit(['!', '_']).next()?;
                Some(Value::Atom(format!("#{number}").into()))
            }
            Type::Data(_) => {
                let (head, fields) = self.items().split_first().unwrap_or((self, &[]));
                let constructor = symbols.constructor_named(ty, head.word()?)?;
                let types = ty.fields(constructor);
                let read =
                    |(index, ty)| fields.get(index).and_then(|f: &Sexp| f.read(ty, symbols, scope));
                Some(Value::Data(
                    constructor,
                    types.iter().enumerate().map(read).collect::<Option<_>>()?,
                ))
            }
            Type::Map(key, cell) => match self.items() {
                [Sexp::List(_), default] => {
                    Some(Value::filled(default.read(cell, symbols, scope)?))
                }
                [keyword, map, index, value] if keyword.word() == Some("store") => {
                    let mut map = map.read(ty, symbols, scope)?;
                    map.store(
                        &[index.read(key, symbols, scope)?],
                        value.read(cell, symbols, scope)?,
                    );
                    Some(map)
                }
                _ => None,
            },
        }
    }

    fn number(&self) -> Option<BigInt> {
        if let [sign, magnitude] = self.items() {
            return magnitude.number().filter(|_| sign.word() == Some("-")).map(|number| -number);
        }
        let word = self.word()?;
        match word.split_at_checked(2) {
            Some(("#x", digits)) => BigInt::parse_bytes(digits.as_bytes(), 16),
            Some(("#b", digits)) => BigInt::parse_bytes(digits.as_bytes(), 2),
            _ => word.parse().ok(),
        }
    }

    fn word(&self) -> Option<&str> {
        match self {
            Sexp::Word(word) => Some(word),
            Sexp::List(_) => None,
        }
    }

    fn items(&self) -> &[Sexp] {
        match self {
            Sexp::Word(_) => &[],
            Sexp::List(items) => items,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::verdict::InputError;

    #[test]
    fn fuzz_replies() {
        let seeds = [
            "((a (- 3)) (b true) (c #x1f) (d #b101))",
            "((m (let ((a!1 ((as const (Array Int Int)) 0))) (store (store a!1 1 2) 3 (- 4)))))",
        ];
        let (symbols, bits) = (Symbols::default(), Type::Bits { width: 8, signed: true });
        let table = Type::map(Type::Int, Type::Int);
        let types = [Type::Bool, bits, Type::Float { width: 64 }, Type::Opaque("T".into()), table];
        crate::fuzz::fuzz(seeds.map(String::from).into(), |text| {
            let values = Sexp::parse(text).and_then(Sexp::into_values).unwrap_or_default();
            let mut found = Vec::new();
            for value in &values {
                found.extend(types.iter().filter_map(|ty| value.to_value(ty, &symbols)));
            }
            found.pop().map(drop).ok_or_else(|| InputError::in_file("reply", "no value"))
        });
    }
}
