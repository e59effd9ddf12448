//! LaTeX, for mathematics mode.

use super::{FormulaNotation, Precedence, Printed};
use crate::algebra::{BinderKind, Function};
use crate::number::Digits;

const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi \
                     rho sigma tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma \
                     Upsilon Phi Psi Omega";
/// The same letters, in the same order.
const GREEK_LETTERS: &str = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ";

pub(super) struct Latex;

impl FormulaNotation for Latex {
    /// Trailing digits, or what follows an underscore, become a subscript.
    fn symbol(&self, name: &str) -> String {
        let digits = name.split_at(
            name.trim_end_matches(|character: char| character.is_ascii_digit())
                .len(),
        );
        match name.split_once('_').unwrap_or(digits) {
            ("", _) | (_, "") => word(name),
            (stem, subscript) => format!("{}_{{{}}}", word(stem), word(subscript)),
        }
    }

    fn pi(&self) -> String {
        r"\pi".into()
    }

    fn infinity(&self) -> String {
        r"\infty".into()
    }

    fn inexact(&self, number: &Digits) -> String {
        let spell = |word: &str| {
            let (size, unit) = word
                .strip_suffix("*i")
                .map_or((word, ""), |size| (size, " i"));
            match size.split_once('e') {
                Some((mantissa, exponent)) => format!(r"{mantissa} \cdot 10^{{{exponent}}}{unit}"),
                None => format!("{size}{unit}"),
            }
        };
        let text = format!(r"{number} \pm {}", number.error_bound(1));
        self.brackets(&text.split(' ').map(spell).collect::<Vec<_>>().join(" "))
    }

    fn brackets(&self, inner: &str) -> String {
        format!(r"\left({inner}\right)")
    }

    fn product(&self, factors: &[String]) -> String {
        let mut text = String::new();
        for factor in factors {
            if !text.is_empty() {
                text += if factor.starts_with(|first: char| first.is_ascii_digit()) {
                    r" \cdot "
                } else {
                    r" \, "
                };
            }
            text += factor;
        }
        text
    }

    fn fraction(&self, above: &[Printed], below: &[Printed]) -> String {
        let side = |pieces: &[Printed]| {
            if let [only] = pieces {
                only.text.clone()
            } else {
                self.factors(pieces)
            }
        };
        format!(r"\frac{{{}}}{{{}}}", side(above), side(below))
    }

    fn power(&self, base: &Printed, exponent: &Printed) -> String {
        // An exponential is a call in text, but here it has a superscript of its own.
        let base = if base.text.starts_with("e^") {
            self.brackets(&base.text)
        } else {
            self.operand(base, Precedence::Atom)
        };
        format!("{base}^{{{}}}", exponent.text)
    }

    fn sqrt(&self, radicand: &str) -> String {
        format!(r"\sqrt{{{radicand}}}")
    }

    fn call(&self, function: Function, arguments: &[String]) -> String {
        use Function::{Abs, Acos, Asin, Atan, Cos, Cosh, Coth, Exp, Log, Sin, Sinh, Tan, Tanh};
        if let Function::Special(function) = function
            && let Some(call) = function.latex(arguments)
        {
            return call;
        }
        let name = function.name();
        let arguments = arguments.join(", ");
        let command = match function {
            Exp => return format!("e^{{{arguments}}}"),
            Abs => return format!(r"\left|{arguments}\right|"),
            Function::Floor => return format!(r"\left\lfloor {arguments}\right\rfloor"),
            Function::Ceil => return format!(r"\left\lceil {arguments}\right\rceil"),
            Function::Sign => r"\operatorname{sgn}".into(),
            Function::RealPart => r"\operatorname{Re}".into(),
            Function::ImaginaryPart => r"\operatorname{Im}".into(),
            Log | Sin | Cos | Tan | Sinh | Cosh | Tanh | Coth => format!(r"\{name}"),
            Asin | Acos | Atan => format!(r"\arc{}", &name[1..]),
            _ => format!(r"\operatorname{{{}}}", name.replace('_', r"\_")),
        };
        command + &self.brackets(&arguments)
    }

    fn unknown(&self, name: &str, derivatives: &[u32], arguments: &[String]) -> String {
        let mark = match derivatives {
            _ if derivatives.iter().all(|&order| order == 0) => String::new(),
            &[order @ ..=2] => "'".repeat(order as usize),
            orders => format!(
                "^{{({})}}",
                orders
                    .iter()
                    .map(u32::to_string)
                    .collect::<Vec<_>>()
                    .join(", ")
            ),
        };
        self.symbol(name) + &mark + &self.brackets(&arguments.join(", "))
    }

    fn binding(
        &self,
        kind: BinderKind,
        variable: &str,
        body: &Printed,
        limits: &[String],
    ) -> String {
        let (from, to) = (&limits[0], &limits[limits.len() - 1]);
        let term = self.operand(body, Precedence::Product);
        let equation = || self.brackets(&format!("{} = 0", body.text));
        // Without brackets, the sign of a sum would reach over the factors that follow.
        let series =
            |sign| self.brackets(&format!(r"{sign}_{{{variable}={from}}}^{{{to}}} {term}"));
        match (kind, limits) {
            (BinderKind::Integral, _) => {
                self.brackets(&format!(r"\int_{{{from}}}^{{{to}}} {term} \, d{variable}"))
            }
            (BinderKind::Sum, _) => series(r"\sum"),
            (BinderKind::Product, _) => series(r"\prod"),
            (BinderKind::Solve, [_]) => {
                format!(
                    r"\operatorname{{root}}_{{{variable} \approx {from}}}{}",
                    equation()
                )
            }
            (BinderKind::Solve, _) => {
                format!(
                    r"\operatorname{{root}}_{{{variable} \in [{from}, {to}]}}{}",
                    equation()
                )
            }
        }
    }

    fn substitution(&self, formula: &str, values: &[(String, String)]) -> String {
        let values = values
            .iter()
            .map(|(name, value)| format!("{name} = {value}"));
        let values = values.collect::<Vec<_>>().join(", ");
        self.brackets(&format!(r"\left.{formula}\right|_{{{values}}}"))
    }

    fn root(&self, position: usize, coefficients: &[String]) -> String {
        format!(
            r"\operatorname{{root}}_{{{position}}}{}",
            self.brackets(&coefficients.join(", "))
        )
    }
}

fn word(word: &str) -> String {
    let is_this = |(name, letter): &(&str, char)| *name == word || word.chars().eq([*letter]);
    match GREEK.split(' ').zip(GREEK_LETTERS.chars()).find(is_this) {
        Some((name, _)) => format!(r"\{name}"),
        None if word.chars().all(char::is_numeric)
            || (word.chars().count() == 1 && word != "_") =>
        {
            word.into()
        }
        None => format!(r"\mathit{{{}}}", word.replace('_', r"\_")),
    }
}
