//! The notation of the language itself.

use super::{FormulaNotation, Precedence, Printed};
use crate::algebra::{BinderKind, Function};
use crate::number::Digits;

pub(super) struct PlainText;

impl FormulaNotation for PlainText {
    fn symbol(&self, name: &str) -> String {
        name.into()
    }

    fn pi(&self) -> String {
        "pi".into()
    }

    fn infinity(&self) -> String {
        "inf".into()
    }

    /// Bare digits would be read back as exact.
    fn inexact(&self, number: &Digits) -> String {
        format!("about({number}, {})", number.error_bound(1))
    }

    fn brackets(&self, inner: &str) -> String {
        format!("({inner})")
    }

    fn product(&self, factors: &[String]) -> String {
        factors.join("*")
    }

    fn fraction(&self, above: &[Printed], below: &[Printed]) -> String {
        match below {
            [only] => format!(
                "{}/{}",
                self.factors(above),
                self.operand(only, Precedence::Power)
            ),
            _ => format!("{}/({})", self.factors(above), self.factors(below)),
        }
    }

    fn power(&self, base: &Printed, exponent: &Printed) -> String {
        let base = self.operand(base, Precedence::Atom);
        // A bare `E^` would be read back as Mathematica's exponential.
        let base = if base == "E" {
            self.brackets(&base)
        } else {
            base
        };
        format!("{base}^{}", self.operand(exponent, Precedence::Atom))
    }

    fn sqrt(&self, radicand: &str) -> String {
        format!("sqrt({radicand})")
    }

    fn call(&self, function: Function, arguments: &[String]) -> String {
        if let Function::Special(function) = function
            && let Some(call) = function.text(arguments)
        {
            return call;
        }
        format!("{}({})", function.name(), arguments.join(", "))
    }

    /// A derivative is taken at a stand-in such as `_1`, unless its argument is a name that no
    /// other argument has.
    fn unknown(&self, name: &str, derivatives: &[u32], arguments: &[String]) -> String {
        let mut places = arguments.to_vec();
        let mut closings = Vec::new();
        let mut substitutions = String::new();
        for (index, (&order, argument)) in derivatives
            .iter()
            .zip(arguments)
            .enumerate()
            .filter(|(_, (order, _))| **order > 0)
        {
            if !is_symbol(argument)
                || arguments
                    .iter()
                    .filter(|other| other.contains(argument))
                    .count()
                    > 1
            {
                places[index] = format!("_{}", index + 1);
                substitutions += &format!(", {}={argument}", places[index]);
            }
            let variable = &places[index];
            closings.push(if order == 1 {
                format!(", {variable})")
            } else {
                format!(", {variable}, {order})")
            });
        }
        let derivative = format!(
            "{}{name}({}){}",
            "diff(".repeat(closings.len()),
            places.join(", "),
            closings.concat()
        );
        if substitutions.is_empty() {
            derivative
        } else {
            format!("subs({derivative}{substitutions})")
        }
    }

    fn binding(
        &self,
        kind: BinderKind,
        variable: &str,
        body: &Printed,
        limits: &[String],
    ) -> String {
        let (body, ends) = (&body.text, limits.join(", "));
        match (kind, limits) {
            (BinderKind::Solve, [_]) => format!("solve({body} == 0, {variable}, near={ends})"),
            (BinderKind::Solve, _) => format!("solve({body} == 0, {variable}, between=[{ends}])"),
            _ => format!("{}({body}, {variable}, {ends})", kind.name()),
        }
    }

    fn substitution(&self, formula: &str, values: &[(String, String)]) -> String {
        let values = values
            .iter()
            .map(|(name, value)| format!(", {name}={value}"));
        format!("subs({formula}{})", values.collect::<String>())
    }

    fn root(&self, position: usize, coefficients: &[String]) -> String {
        format!("root([{}], {position})", coefficients.join(", "))
    }
}

fn is_symbol(text: &str) -> bool {
    text.starts_with(char::is_alphabetic)
        && text
            .chars()
            .all(|character| character.is_alphanumeric() || character == '_')
        && !matches!(text, "pi" | "e" | "i")
}
