//! Writes a query in SMT-LIB. A shared term is written once, so the text is linear in the query.

use num_bigint::BigInt;
use num_traits::Signed;
use rustc_hash::{FxHashMap, FxHashSet};

use super::abstraction::{is_conversion_to_float, is_opaque, stand_in};
use super::symbols::Symbols;
use super::{Arithmetic, Query};
use crate::ir::{Expr, Op, Type, Value, Var};

pub struct Script {
    /// Declarations and assertions.
    pub commands: String,
    pub probes: Vec<String>,
    /// Where in `commands` those for the probes begin.
    probes_start: usize,
    pub symbols: Symbols,
}

impl Script {
    pub fn without_probes(&self) -> &str {
        &self.commands[..self.probes_start]
    }
}

struct Encoder<'a> {
    symbols: Symbols,
    arithmetic: Arithmetic,
    /// Terms that have a name in the current scope.
    named: FxHashMap<&'a Expr, String>,
    bound: Vec<&'a Var>,
    /// Present if the query depends on how many cells a map has: the names of its filled maps.
    filled_maps: Option<FxHashMap<(Type, String), String>>,
}

pub fn script(query: &Query) -> Script {
    let roots: Vec<&Expr> = query.assertions.iter().chain(&query.probes).collect();
    let nodes = Expr::nodes(roots.iter().copied());
    let mut encoder = Encoder {
        symbols: Symbols::default(),
        arithmetic: query.arithmetic,
        named: FxHashMap::default(),
        bound: Vec::new(),
        filled_maps: nodes.iter().any(|node| node.counts_cells()).then(FxHashMap::default),
    };
    let (open, shared) = (under_binders(&nodes), shared(&nodes, &roots));
    for &node in &nodes {
        let is_table = matches!(node.op(), Op::Const(Value::Map(_)));
        if is_table && is_opaque(node, query.arithmetic) {
            let name = encoder.symbols.free_var(&Var::local("table", node.ty().clone()));
            encoder.named.insert(node, name);
        } else if !open.contains(node) {
            if is_table || shared.contains(node) {
                encoder.define(node);
            }
            encoder.constrain_stand_in(node);
        }
    }
    for assertion in query.assertions.iter().filter(|assertion| !assertion.is_true()) {
        let term = encoder.scope(assertion);
        encoder.symbols.emit(&format!("(assert {term})"));
    }
    let probes_start = encoder.symbols.commands.len();
    let probes = query.probes.iter().map(|probe| encoder.probe(probe)).collect();
    let mut symbols = encoder.symbols;
    Script { commands: std::mem::take(&mut symbols.commands), probes, probes_start, symbols }
}

/// The nodes that mention a variable which some quantifier binds.
pub(super) fn under_binders<'a>(nodes: &[&'a Expr]) -> FxHashSet<&'a Expr> {
    depending_on(nodes, &nodes.iter().flat_map(|node| node.binders()).collect())
}

/// Those of `nodes`, which come operands first, that mention one of `bound`.
pub(super) fn depending_on<'a>(nodes: &[&'a Expr], bound: &FxHashSet<&Var>) -> FxHashSet<&'a Expr> {
    let mut open = FxHashSet::default();
    for &node in nodes {
        if node.as_var().is_some_and(|var| bound.contains(var))
            || node.args().iter().any(|arg| open.contains(arg))
        {
            open.insert(node);
        }
    }
    open
}

/// Compound terms with several uses. A constant stays in place: cvc5 wants a literal in a filled map.
fn shared<'a>(nodes: &[&'a Expr], roots: &[&'a Expr]) -> FxHashSet<&'a Expr> {
    let mut seen = FxHashSet::default();
    let is_literal = |node: &Expr| {
        matches!(node.op(), Op::Filled(_) | Op::Construct(..))
            && node.args().iter().all(|arg| arg.as_const().is_some())
    };
    let uses = nodes.iter().flat_map(|node| node.args()).chain(roots.iter().copied());
    uses.filter(|&node| !node.args().is_empty() && !is_literal(node) && !seen.insert(node))
        .collect()
}

impl<'a> Encoder<'a> {
    fn define(&mut self, node: &'a Expr) {
        let (term, sort) = (self.term(node), self.symbols.sort(node.ty()));
        let name = self.symbols.fresh("t");
        self.symbols.emit(&format!("(define-fun {name} () {sort} {term})"));
        self.named.insert(node, name);
    }

    /// A formula gets a constant of its own: Z3 would evaluate what the probes share once for each.
    fn probe(&mut self, probe: &'a Expr) -> String {
        let term = self.scope(probe);
        if *probe.ty() != Type::Bool || probe.args().is_empty() {
            return term;
        }
        let name = self.symbols.free_var(&Var::local("probe", Type::Bool));
        self.symbols.emit(&format!("(assert (= {name} {term}))"));
        name
    }

    /// States the cheap facts that an operation loses when it becomes an unknown function.
    fn constrain_stand_in(&mut self, node: &'a Expr) {
        if !is_opaque(node, self.arithmetic) {
            return;
        }
        let is_product = *node.op() == Op::Mul && node.ty().is_integer();
        let is_exact_conversion =
            self.arithmetic == Arithmetic::Exact && is_conversion_to_float(node);
        if !is_product && !is_exact_conversion {
            return;
        }
        for part in node.args().iter().chain([node]) {
            if !part.args().is_empty() && !self.named.contains_key(part) {
                self.define(part);
            }
        }
        let (term, first) = (self.term(node), self.term(&node.args()[0]));
        let fact = if is_product {
            let (product, second) =
                (self.symbols.function(&stand_in(node)), self.term(&node.args()[1]));
            format!("(= {term} ({product} {second} {first}))")
        } else {
            let format = float_format(node.ty());
            let rounded = match node.args()[0].ty() {
                Type::Bits { signed: false, .. } => {
                    format!("((_ to_fp_unsigned {format}) RNE {first})")
                }
                Type::Bits { .. } => format!("((_ to_fp {format}) RNE {first})"),
                from => format!("((_ to_fp {format}) RNE {})", as_float(&first, from)),
            };
            format!("(= {} {rounded})", as_float(&term, node.ty()))
        };
        self.symbols.emit(&format!("(assert {fact})"));
    }

    /// `root` with a `let` for each shared term outside its quantifiers that has no name yet.
    fn scope(&mut self, root: &'a Expr) -> String {
        let mut nodes = Vec::new();
        self.unnamed(root, &mut FxHashSet::default(), &mut nodes);
        let shared = shared(&nodes, &[]);
        nodes.retain(|node| shared.contains(node));
        let mut text = String::new();
        for &node in &nodes {
            let (term, name) = (self.term(node), self.symbols.fresh("t"));
            text += &format!("(let (({name} {term})) ");
            self.named.insert(node, name);
        }
        text += &(self.term(root) + &")".repeat(nodes.len()));
        for node in nodes {
            self.named.remove(node);
        }
        text
    }

    fn unnamed(&self, node: &'a Expr, seen: &mut FxHashSet<&'a Expr>, order: &mut Vec<&'a Expr>) {
        if self.named.contains_key(node) || !seen.insert(node) {
            return;
        }
        if node.binders().is_empty() {
            node.args().iter().for_each(|arg| self.unnamed(arg, seen, order));
        }
        order.push(node);
    }

    fn term(&mut self, node: &'a Expr) -> String {
        if let Some(name) = self.named.get(node) {
            return name.clone();
        }
        match node.op() {
            Op::Const(value) => self.literal(value, node.ty()),
            Op::Var(var) if self.bound.contains(&var) => self.symbols.bound_var(var),
            Op::Var(var) => self.symbols.free_var(var),
            Op::Forall(bound) => self.quantifier("forall", bound, &node.args()[0]),
            Op::Exists(bound) => self.quantifier("exists", bound, &node.args()[0]),
            _ => {
                let args: Vec<String> = node.args().iter().map(|arg| self.term(arg)).collect();
                self.operation(node, &args)
            }
        }
    }

    fn quantifier(&mut self, word: &str, bound: &'a [Var], body: &'a Expr) -> String {
        let mut declare = |var: &Var| {
            format!("({} {})", self.symbols.bound_var(var), self.symbols.sort(var.ty()))
        };
        let declarations: Vec<String> = bound.iter().map(&mut declare).collect();
        // A name given outside stands for the outer meaning of a variable that is bound again here.
        let rebinds = bound.iter().any(|var| self.bound.contains(&var));
        let outer_names = rebinds.then(|| self.named.clone());
        if rebinds {
            self.named.retain(|term, _| !term.vars().any(|var| bound.contains(var)));
        }
        self.bound.extend(bound);
        let body = self.scope(body);
        self.bound.truncate(self.bound.len() - bound.len());
        if let Some(outer_names) = outer_names {
            self.named = outer_names;
        }
        format!("({word} ({}) {body})", declarations.join(" "))
    }

    fn operation(&mut self, node: &Expr, args: &[String]) -> String {
        let operand = node.args().first().map_or(node.ty(), Expr::ty);
        let head = match node.op() {
            _ if is_opaque(node, self.arithmetic) => self.symbols.function(&stand_in(node)),
            Op::Apply(function) => self.symbols.function(function),
            Op::Filled(_) => return self.filled(node.ty(), &args[0]),
            Op::Construct(ty, index) => self.symbols.constructor(ty, *index),
            Op::Is(index) => format!("(_ is {})", self.symbols.constructor(operand, *index)),
            Op::Field(index, field) => self.symbols.selector(operand, *index, *field),
            Op::Reinterpret(_) => return args[0].clone(),
            Op::Convert(to) => return conversion(&args[0], operand, to),
            op @ (Op::FloatEq | Op::Lt | Op::Le | Op::Neg) if !operand.is_integer() => {
                return on_floats(op, args, operand);
            }
            op => operator(op, operand).to_owned(),
        };
        application(&head, args)
    }

    /// Z3 takes a declared sort to be infinite when it compares constant arrays. The cell of a map
    /// with such a key comes from an initial value, so it has no bound variable.
    fn filled(&mut self, ty: &Type, cell: &str) -> String {
        let sort = self.symbols.sort(ty);
        let key = ty.as_map().map(|(key, _)| key).filter(|key| key.has_declared());
        let (Some(key), Some(names)) = (key, &mut self.filled_maps) else {
            return format!("((as const {sort}) {cell})");
        };
        let symbols = &mut self.symbols;
        let declare = || {
            let name = symbols.free_var(&Var::local("all", ty.clone()));
            let (index, key) = (symbols.fresh("k"), symbols.sort(key));
            symbols.emit(&format!(
                "(assert (forall (({index} {key})) (= (select {name} {index}) {cell})))"
            ));
            name
        };
        names.entry((ty.clone(), cell.to_owned())).or_insert_with(declare).clone()
    }

    fn literal(&mut self, value: &Value, ty: &Type) -> String {
        match (value, ty) {
            (Value::Bool(truth), _) => truth.to_string(),
            (Value::Int(number), &Type::Bits { width, .. }) => {
                format!("(_ bv{} {width})", number & ((BigInt::from(1) << width) - 1))
            }
            (Value::Int(number), _) if number.is_negative() => format!("(- {})", -number),
            (Value::Int(number), _) => number.to_string(),
            (Value::Float(bits), Type::Float { width: 32 }) => format!("#x{bits:08x}"),
            (Value::Float(bits), _) => format!("#x{bits:016x}"),
            (Value::Atom(name), Type::Declared(ty)) => self.symbols.element(ty, name),
            (Value::Atom(name), _) => self.symbols.atom(name).to_string(),
            (Value::Data(index, fields), _) => {
                let typed = fields.iter().zip(ty.fields(*index));
                let fields: Vec<String> =
                    typed.map(|(field, ty)| self.literal(field, &ty)).collect();
                application(&self.symbols.constructor(ty, *index), &fields)
            }
            (Value::Map(map), _) => {
                let (key, cell) = ty.as_map().unwrap_or((ty, ty));
                let default = self.literal(map.default(), cell);
                let mut text = "(store ".repeat(map.entries().len()) + &self.filled(ty, &default);
                for (index, value) in map.entries() {
                    text +=
                        &format!(" {} {})", self.literal(index, key), self.literal(value, cell));
                }
                text
            }
        }
    }
}

fn application(head: &str, args: &[String]) -> String {
    if args.is_empty() { head.to_owned() } else { format!("({head} {})", args.join(" ")) }
}

fn operator(op: &Op, operand: &Type) -> &'static str {
    let by_type = |int, signed, unsigned| match operand {
        Type::Bits { signed: true, .. } => signed,
        Type::Bits { signed: false, .. } => unsigned,
        _ => int,
    };
    match op {
        Op::Not => "not",
        Op::And => "and",
        Op::Or => "or",
        Op::Ite => "ite",
        Op::Eq => "=",
        Op::Select => "select",
        Op::Store => "store",
        Op::Lt => by_type("<", "bvslt", "bvult"),
        Op::Le => by_type("<=", "bvsle", "bvule"),
        Op::Neg => by_type("-", "bvneg", "bvneg"),
        Op::Add => by_type("+", "bvadd", "bvadd"),
        Op::Sub => by_type("-", "bvsub", "bvsub"),
        Op::Mul => by_type("*", "bvmul", "bvmul"),
        Op::Div => by_type("div", "bvsdiv", "bvudiv"),
        Op::Rem => by_type("mod", "bvsrem", "bvurem"),
        Op::BitNot => "bvnot",
        Op::BitAnd => "bvand",
        Op::BitOr => "bvor",
        Op::BitXor => "bvxor",
        Op::Shl => "bvshl",
        Op::Shr if matches!(operand, Type::Bits { signed: true, .. }) => "bvashr",
        Op::Shr => "bvlshr",
        other => unreachable!("{other:?} is not written as a plain operator"),
    }
}

fn conversion(term: &str, from: &Type, to: &Type) -> String {
    match (from, to) {
        (&Type::Bits { width: from, signed }, &Type::Bits { width: to, .. }) if to >= from => {
            format!("((_ {}_extend {}) {term})", if signed { "sign" } else { "zero" }, to - from)
        }
        (Type::Bits { .. }, Type::Bits { width, .. }) => {
            format!("((_ extract {} 0) {term})", width - 1)
        }
        (_, Type::Bits { width, .. }) => format!("((_ int2bv {width}) {term})"),
        (&Type::Bits { width, signed: true }, _) => {
            let half = BigInt::from(1) << (width - 1);
            format!("(- (bv2nat (bvxor {term} (_ bv{half} {width}))) {half})")
        }
        _ => format!("(bv2nat {term})"),
    }
}

fn on_floats(op: &Op, args: &[String], ty: &Type) -> String {
    let comparison = match (op, ty) {
        (Op::Neg, Type::Float { width: 32 }) => return format!("(bvxor {} #x80000000)", args[0]),
        (Op::Neg, _) => return format!("(bvxor {} #x8000000000000000)", args[0]),
        (Op::Lt, _) => "fp.lt",
        (Op::Le, _) => "fp.leq",
        _ => "fp.eq",
    };
    format!("({comparison} {} {})", as_float(&args[0], ty), as_float(&args[1], ty))
}

fn as_float(bits: &str, ty: &Type) -> String {
    format!("((_ to_fp {}) {bits})", float_format(ty))
}

fn float_format(ty: &Type) -> &'static str {
    if *ty == (Type::Float { width: 32 }) { "8 24" } else { "11 53" }
}
