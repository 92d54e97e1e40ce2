//! Formulas in SMT-LIB, with every number read as a real.

use pgcl_kernel::{Op, Term, Type};

/// The operators whose meaning differs from SMT-LIB's, or that it lacks.
const PRELUDE: &str = "\
(define-fun least ((a Real) (b Real)) Real (ite (<= a b) a b))
(define-fun greatest ((a Real) (b Real)) Real (ite (<= a b) b a))
(define-fun inverse ((a Real)) Real (ite (= a 0.0) 0.0 (/ 1.0 a)))
(define-fun floor ((a Real)) Real (to_real (to_int a)))
";

/// A script that asks whether the formula has a solution, and then forgets it.
pub fn query(variables: &[Term], formula: &Term) -> String {
    let mut script = format!("(push)\n{PRELUDE}");
    for symbol in variables.iter().filter_map(Term::symbol) {
        let sort = if symbol.ty == Type::Real { "Real" } else { "Int" };
        script += &format!("(declare-const {} {sort})\n", symbol.name);
        if symbol.ty == Type::Nat {
            script += &format!("(assert (<= 0 {}))\n", symbol.name);
        }
    }
    script + &format!("(assert {})\n(check-sat)\n(pop)\n", print(formula))
}

fn print(term: &Term) -> String {
    let args: Vec<String> = term.args().iter().map(print).collect();
    let operator = match term.op() {
        Op::Number(number) => {
            let (numerator, denominator) = number.abs().parts();
            let size = format!("(/ {numerator}.0 {denominator}.0)");
            return if number.sign().is_lt() { format!("(- {size})") } else { size };
        }
        Op::Var(symbol) if symbol.ty == Type::Real => return symbol.name.to_string(),
        Op::Var(symbol) => return format!("(to_real {})", symbol.name),
        // The generator's moduli are positive numerals.
        Op::Mod => return format!("(- {0} (* {1} (floor (/ {0} {1}))))", args[0], args[1]),
        Op::Add => "+",
        Op::Mul => "*",
        Op::Min => "least",
        Op::Max => "greatest",
        Op::Inverse => "inverse",
        Op::Floor => "floor",
        Op::Not => "not",
        Op::And => "and",
        Op::Or => "or",
        Op::Implies => "=>",
        Op::Eq => "=",
        Op::Le => "<=",
        Op::Lt => "<",
        Op::If => "ite",
        other => unreachable!("the generator does not use {other:?}"),
    };
    format!("({operator} {})", args.join(" "))
}
