//! Prints expressions and statements in the syntax of the core language.

use std::fmt::{self, Display, Formatter, Write};

use super::{Expr, Op, Procedure, Program, Stmt, StmtKind, Type, Value, Var};

/// Shared nodes are printed at each use, so the text is cut off after this many.
const MAX_NODES: usize = 4000;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Quantifier,
    Implication,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Unary,
    Atom,
}

struct Printer<'a, 'f> {
    out: &'a mut Formatter<'f>,
    nodes_left: usize,
}

impl Display for Expr {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        Printer { out, nodes_left: MAX_NODES }.expr(self, Level::Quantifier)
    }
}

impl Printer<'_, '_> {
    fn expr(&mut self, expr: &Expr, context: Level) -> fmt::Result {
        if self.nodes_left == 0 {
            return self.out.write_str("...");
        }
        self.nodes_left -= 1;
        if level(expr) >= context {
            return self.bare(expr);
        }
        self.out.write_char('(')?;
        self.bare(expr)?;
        self.out.write_char(')')
    }

    fn bare(&mut self, expr: &Expr) -> fmt::Result {
        let args = expr.args();
        match expr.op() {
            Op::Const(value) => self.out.write_str(&value.show(expr.ty())),
            Op::Var(var) => self.out.write_str(var.name()),
            Op::Apply(function) => self.call(function.name(), args),
            Op::Not => match negated_comparison(&args[0]) {
                Some(sign) => self.list(args[0].args(), sign, Level::Sum),
                None => self.prefix("!", &args[0]),
            },
            Op::And => self.list(args, " && ", Level::And),
            Op::Or if is_implication(expr) => {
                self.list(&[args[0].not(), args[1].clone()], " ==> ", Level::Or)
            }
            Op::Or => self.list(args, " || ", Level::Or),
            Op::Ite => {
                for (word, arg) in ["if ", " then ", " else "].into_iter().zip(args) {
                    self.out.write_str(word)?;
                    self.expr(arg, Level::Implication)?;
                }
                Ok(())
            }
            Op::Eq => self.list(args, " == ", Level::Sum),
            Op::Lt => self.list(args, " < ", Level::Sum),
            Op::Le => self.list(args, " <= ", Level::Sum),
            Op::Neg => self.prefix("-", &args[0]),
            Op::BitNot => self.prefix("~", &args[0]),
            Op::Add => self.left_associative(args, " + ", Level::Sum, Level::Product),
            Op::Sub => self.left_associative(args, " - ", Level::Sum, Level::Product),
            Op::Mul => self.left_associative(args, " * ", Level::Product, Level::Unary),
            Op::Div => self.left_associative(args, " / ", Level::Product, Level::Unary),
            Op::Rem => self.left_associative(args, " % ", Level::Product, Level::Unary),
            Op::BitAnd => self.list(args, " & ", Level::Unary),
            Op::BitOr => self.list(args, " | ", Level::Unary),
            Op::BitXor => self.list(args, " ^ ", Level::Unary),
            Op::Shl => self.list(args, " << ", Level::Unary),
            Op::Shr => self.list(args, " >> ", Level::Unary),
            Op::FloatEq => self.call("ieee_equal", args),
            Op::Convert(ty) => self.call(&ty.to_string(), args),
            Op::Reinterpret(ty) => self.call(&format!("bits_as_{ty}"), args),
            Op::Select => self.cell(expr),
            Op::Store => {
                self.expr(&args[0], Level::Atom)?;
                self.out.write_char('[')?;
                self.list(&args[1..], " := ", Level::Implication)?;
                self.out.write_char(']')
            }
            Op::Filled(_) => self.call("all", args),
            Op::Construct(ty, index) if args.is_empty() && ty.constructors().len() > 1 => {
                self.out.write_str(&ty.constructors()[*index].name)
            }
            Op::Construct(..) if let Some(items) = list_items(expr) => self.call("", &items),
            // Among several constructors, one that only tags a scalar says nothing new.
            Op::Construct(ty, _)
                if let [scalar] = args
                    && ty.constructors().len() > 1
                    && scalar.ty().constructors().is_empty() =>
            {
                self.expr(scalar, Level::Atom)
            }
            Op::Construct(ty, index) => self.call(&ty.constructors()[*index].name, args),
            Op::Is(index) => {
                self.expr(&args[0], Level::Sum)?;
                write!(self.out, " is {}", args[0].ty().constructors()[*index].name)
            }
            Op::Field(_, field) => {
                self.expr(&args[0], Level::Atom)?;
                write!(self.out, ".{field}")
            }
            Op::Forall(bound) => self.quantifier("forall", bound, &args[0]),
            Op::Exists(bound) => self.quantifier("exists", bound, &args[0]),
        }
    }

    fn list(&mut self, items: &[Expr], separator: &str, context: Level) -> fmt::Result {
        for (position, item) in items.iter().enumerate() {
            if position > 0 {
                self.out.write_str(separator)?;
            }
            self.expr(item, context)?;
        }
        Ok(())
    }

    fn left_associative(
        &mut self,
        args: &[Expr],
        sign: &str,
        left: Level,
        right: Level,
    ) -> fmt::Result {
        self.expr(&args[0], left)?;
        self.out.write_str(sign)?;
        self.expr(&args[1], right)
    }

    fn prefix(&mut self, sign: &str, operand: &Expr) -> fmt::Result {
        self.out.write_str(sign)?;
        self.expr(operand, Level::Atom)
    }

    fn call(&mut self, name: &str, args: &[Expr]) -> fmt::Result {
        write!(self.out, "{name}(")?;
        self.list(args, ", ", Level::Quantifier)?;
        self.out.write_char(')')
    }

    fn cell(&mut self, expr: &Expr) -> fmt::Result {
        let (map, indexes) = expr.as_cell();
        self.expr(map, Level::Atom)?;
        self.out.write_char('[')?;
        self.list(&indexes, ", ", Level::Quantifier)?;
        self.out.write_char(']')
    }

    fn quantifier(&mut self, word: &str, bound: &[Var], body: &Expr) -> fmt::Result {
        let declare = |var: &Var| match var.ty() {
            Type::Int => var.name().to_owned(),
            ty => format!("{}: {ty}", var.name()),
        };
        write!(self.out, "{word} {} :: ", commas(bound.iter().map(declare)))?;
        self.expr(body, Level::Quantifier)
    }
}

fn level(expr: &Expr) -> Level {
    match expr.op() {
        Op::Forall(_) | Op::Exists(_) | Op::Ite => Level::Quantifier,
        Op::Or if is_implication(expr) => Level::Implication,
        Op::Or => Level::Or,
        Op::And => Level::And,
        Op::Not if negated_comparison(&expr.args()[0]).is_some() => Level::Comparison,
        Op::Eq | Op::Lt | Op::Le | Op::Is(_) => Level::Comparison,
        Op::BitAnd | Op::BitOr | Op::BitXor | Op::Shl | Op::Shr => Level::Comparison,
        Op::Add | Op::Sub => Level::Sum,
        Op::Mul | Op::Div | Op::Rem => Level::Product,
        Op::Not | Op::Neg | Op::BitNot => Level::Unary,
        Op::Const(Value::Int(number)) if *number < 0.into() => Level::Unary,
        _ => Level::Atom,
    }
}

fn is_implication(expr: &Expr) -> bool {
    matches!(expr.args(), [premise, _]
        if *premise.op() == Op::Not && negated_comparison(&premise.args()[0]).is_none())
}

/// NaN makes `!(a < b)` differ from `a >= b`, so floats keep their `!`.
fn negated_comparison(comparison: &Expr) -> Option<&'static str> {
    match comparison.op() {
        Op::Eq => Some(" != "),
        Op::Lt if comparison.args()[0].ty().is_integer() => Some(" >= "),
        Op::Le if comparison.args()[0].ty().is_integer() => Some(" > "),
        _ => None,
    }
}

fn commas(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl Expr {
    /// Splits `map[i, j]` into `map` and its indexes. Anything else has none.
    pub fn as_cell(&self) -> (&Expr, Vec<Expr>) {
        let (mut map, mut indexes) = (self, Vec::new());
        while *map.op() == Op::Select {
            indexes.insert(0, map.args()[1].clone());
            map = &map.args()[0];
        }
        (map, indexes)
    }
}

impl Value {
    pub fn show(&self, ty: &Type) -> String {
        match self {
            Value::Bool(truth) => truth.to_string(),
            Value::Int(number) => number.to_string(),
            Value::Float(_) => format!("{:?}", self.as_float(ty).unwrap_or(f64::NAN)),
            Value::Atom(name) => name.to_string(),
            Value::Data(..) => Expr::constant(self.clone(), ty).to_string(),
            Value::Map(map) => {
                let Some((key, cell)) = ty.as_map() else { return format!("{self:?}") };
                let entry =
                    |(k, v): (&Value, &Value)| format!("[{} := {}]", k.show(key), v.show(cell));
                let entries: String = map.entries().iter().map(entry).collect();
                format!("all({}){entries}", map.default().show(cell))
            }
        }
    }
}

impl Display for Type {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Type::Bool => out.write_str("bool"),
            Type::Int => out.write_str("int"),
            Type::Bits { width, signed } => {
                write!(out, "{}{width}", if *signed { 'i' } else { 'u' })
            }
            Type::Float { width } => write!(out, "f{width}"),
            Type::Opaque(name) | Type::Declared(name) => out.write_str(name),
            Type::Data(data) => out.write_str(&data.name),
            Type::Map(key, cell) => write!(out, "[{key}]{cell}"),
        }
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        Display::fmt(self, out)
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl Program {
    /// `call` gives the lines that stand for a call statement, or `None` to print the call itself.
    pub fn show_procedure(
        &self,
        procedure: &Procedure,
        call: &dyn Fn(&Stmt) -> Option<Vec<String>>,
    ) -> Vec<String> {
        let names = |vars: &[Var]| commas(vars.iter().map(Var::name));
        let mut header = format!("{}({})", procedure.name, names(&procedure.parameters));
        if !procedure.results.is_empty() {
            header += &format!(" returns ({})", names(&procedure.results));
        }
        self.braces(header, &procedure.body, call)
    }

    fn braces(
        &self,
        header: String,
        body: &[Stmt],
        call: &dyn Fn(&Stmt) -> Option<Vec<String>>,
    ) -> Vec<String> {
        let inside =
            body.iter().flat_map(|stmt| call(stmt).unwrap_or_else(|| self.lines(stmt, call)));
        let indented = inside.map(|line| format!("  {line}"));
        [format!("{header} {{")].into_iter().chain(indented).chain(["}".to_owned()]).collect()
    }

    fn lines(&self, stmt: &Stmt, call: &dyn Fn(&Stmt) -> Option<Vec<String>>) -> Vec<String> {
        let targets = commas(stmt.targets().iter().map(Var::name));
        vec![match &stmt.kind {
            StmtKind::Assign { target, indexes, value } => {
                format!("{} := {value};", target.expr().cell(indexes))
            }
            StmtKind::Havoc(_) => format!("havoc {targets};"),
            StmtKind::Assume(condition) => format!("assume {condition};"),
            StmtKind::If { condition, then, otherwise } => {
                let mut lines = self.braces(format!("if ({condition})"), then, call);
                if !otherwise.is_empty() {
                    lines.pop();
                    lines.extend(self.braces("} else".to_owned(), otherwise, call));
                }
                return lines;
            }
            StmtKind::Block { label, body } => {
                return self.braces(format!("L{}:", label.0), body, call);
            }
            StmtKind::Loop { label, body } => {
                return self.braces(format!("L{}: loop", label.0), body, call);
            }
            StmtKind::Break(label) => format!("break L{};", label.0),
            StmtKind::Return => "return;".to_owned(),
            StmtKind::Call { results, callee, args } => {
                let assigned = if results.is_empty() { String::new() } else { targets + " := " };
                format!("{assigned}{}({});", self[*callee].name, commas(args))
            }
            StmtKind::Unmodelled { reason, .. } => {
                format!("havoc {targets}; // {}", reason.message)
            }
        }]
    }
}

impl Display for Program {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        for global in &self.globals {
            let initial = global.initial.as_ref().map(|initial| format!(" := {initial}"));
            writeln!(
                out,
                "{} {}{};",
                global.var.ty(),
                global.var.name(),
                initial.unwrap_or_default()
            )?;
        }
        for procedure in &self.procedures {
            let visibility = if procedure.public { "" } else { "private " };
            writeln!(out, "{visibility}{}", self.show_procedure(procedure, &|_| None).join("\n"))?;
        }
        Ok(())
    }
}

/// The elements of a chain of `cons` that ends in `nil`.
fn list_items(mut expr: &Expr) -> Option<Vec<Expr>> {
    let mut items = Vec::new();
    loop {
        let Op::Construct(ty, index) = expr.op() else { return None };
        match (ty.constructors()[*index].name.as_str(), expr.args()) {
            ("nil", []) => return Some(items),
            ("cons", [item, rest]) => {
                items.push(item.clone());
                expr = rest;
            }
            _ => return None,
        }
    }
}
