//! Products and powers, among them those that are written like a call: `s(s + 2)^2`.

use super::{AstEvaluator, Definition};
use crate::algebra::Expr;
use crate::error::{Error, Result, bail};
use crate::lang::equivalents::equivalent;
use crate::lang::syntax::ast::{Argument, Ast, AstKind, Identifier, Scaling};
use crate::lang::syntax::spelling;
use crate::lang::value::Value;
use crate::lang::{arithmetic, builtins, misreadings};

/// Short names that stand for a function more often than for a number, in `u(t - 1)` or `J0(2*t)`.
const FUNCTION_LETTERS: &str = "f g h u F G H U Ga Gb I0 I1 J0 J1 K0 K1 Y0 Y1 E1 Ei Si Ci sh ch \
                                th tg delta δ zeta ζ psi ψ Phi Φ";

impl AstEvaluator<'_> {
    /// The factors of a product, with a leading minus and those of a denominator kept apart.
    /// Multiplied on their own, the brackets in `-(a + b)/(2*(c + d))` would be multiplied out, and
    /// the result would not be what was written.
    pub(super) fn factors(&mut self, tree: &Ast) -> Result<Vec<Value>> {
        match &tree.kind {
            AstKind::Negate(operand) => {
                Ok([vec![Expr::from(-1).into()], self.written_factors(operand)?].concat())
            }
            AstKind::Product { first, rest } => {
                let warning = misreadings::imaginary_unit(first, rest, |name| self.is_bound(name));
                self.warnings.extend(warning);
                let mut factors = self.nested(Self::factors, first)?;
                let mut previous = &**first;
                for (scaling, operand) in rest {
                    if *scaling == Scaling::Beside {
                        self.reject_function_without_brackets(previous)?;
                    }
                    self.scale(&mut factors, *scaling, operand)?;
                    previous = operand;
                }
                Ok(factors)
            }
            _ => self.written_factors(tree),
        }
    }

    fn scale(&mut self, factors: &mut Vec<Value>, scaling: Scaling, operand: &Ast) -> Result<()> {
        let divides = matches!(scaling, Scaling::Over | Scaling::ItemOver);
        let more = if divides {
            self.reject_loose_product(operand, "/")?;
            self.nested(Self::factors, operand)?
        } else {
            self.written_factors(operand)?
        };
        let at_operand = |error: Error| error.at(operand.span.clone());
        if matches!(scaling, Scaling::ItemTimes | Scaling::ItemOver)
            && more.iter().any(|x| x.as_list().is_some())
        {
            let left = arithmetic::product(std::mem::take(factors))?;
            let right = arithmetic::product(more)?;
            let exponent = Expr::from(if divides { -1 } else { 1 });
            let scaled = left.zip(&right, &|a, b| {
                Ok(a * arithmetic::scalar_power(b, exponent.clone())?)
            });
            factors.push(scaled.map_err(at_operand)?);
        } else {
            factors.extend(if divides {
                arithmetic::reciprocals(more).map_err(at_operand)?
            } else {
                more
            });
        }
        Ok(())
    }

    pub(super) fn raise(&mut self, base: &Value, exponent: &Ast, by_item: bool) -> Result<Value> {
        self.reject_loose_product(exponent, "^")?;
        let exponent = self.evaluate(exponent)?;
        if by_item {
            base.zip(&exponent, &arithmetic::scalar_power)
        } else {
            arithmetic::power(base, &exponent)
        }
    }

    /// The name and the bracket of `a(…)` or `a(…)^n`, if `a` is no function.
    pub(super) fn leading_factor<'t>(
        &self,
        tree: &'t Ast,
    ) -> Option<(&'t Identifier, &'t [Argument])> {
        let call = if let AstKind::Power { base, .. } = &tree.kind {
            base.bare()?
        } else {
            &tree.kind
        };
        let AstKind::Call {
            function,
            arguments,
        } = call
        else {
            return None;
        };
        let is_defined = matches!(
            self.globals.get(&function.text),
            Some(Definition::Function { .. } | Definition::Unknown { .. })
        );
        (!is_defined && self.builtin(&function.text).is_none()).then_some((function, arguments))
    }

    /// Two factors for `a(…)^n`, where the power belongs to the bracket alone. One for anything
    /// else.
    fn written_factors(&mut self, tree: &Ast) -> Result<Vec<Value>> {
        let Some((name, arguments)) = self.leading_factor(tree) else {
            return Ok(vec![self.evaluate(tree)?]);
        };
        let factor = self
            .factor_before_bracket(&name.text, arguments)
            .map_err(|error| error.at(name.span.clone()))?;
        let mut bracket = self.evaluate(&arguments[0].value)?;
        let symbol = self.greek(&name.text).unwrap_or_else(|| name.text.clone());
        if !self.is_bound(&symbol) {
            self.warnings
                .extend(misreadings::factor_before_bracket(&symbol, &bracket));
        }
        if let AstKind::Power {
            exponent, by_item, ..
        } = &tree.kind
        {
            bracket = self
                .raise(&bracket, exponent, *by_item)
                .map_err(|error| error.at(tree.span.clone()))?;
        }
        Ok(vec![factor, bracket])
    }

    /// The value of `name`, unless the writer may have meant a call.
    fn factor_before_bracket(&self, name: &str, arguments: &[Argument]) -> Result<Value> {
        let name = &self.greek(name).unwrap_or_else(|| name.into());
        let value = match spelling::constant(name) {
            Some(meaning) => self.constant(name, meaning)?,
            None if self.is_bound(name)
                || builtins::constant(name).is_some()
                || self.looks_like_symbol(name) =>
            {
                self.look_up(name)?
            }
            None => return Err(self.not_a_function(name)),
        };
        if value.as_list().is_some() {
            bail!(
                "`{name}` is a list, so `{name}(…)` is ambiguous: write {name}[…] for an item, or \
                 {name}*(…)"
            );
        }
        let [
            Argument {
                name: None,
                value: inside,
            },
        ] = arguments
        else {
            let comma = if arguments.len() == 2 {
                ", and a decimal is written with a point"
            } else {
                ""
            };
            let hint = hidden_builtin(name)
                .or_else(|| equivalent(name))
                .unwrap_or_else(|| comma.into());
            bail!("`{name}` is not a function{hint}");
        };
        let inside = if let AstKind::Negate(operand) = &inside.kind {
            operand
        } else {
            inside
        };
        let is_lone = matches!(
            inside.kind,
            AstKind::Name(_) | AstKind::Number(_) | AstKind::Constant { .. }
        );
        let is_formula = matches!(&value, Value::Scalar(x) if is_formula_in_a_variable(x));
        // Only a sum needs brackets to be a factor, so `k0(2*sqrt(s))` reads as a call.
        let is_symbolic = matches!(&value, Value::Scalar(x) if !x.is_constant());
        let is_parameter = is_symbolic && !Expr::VARIABLES.contains(&name.as_str());
        let reads_as_call =
            is_parameter && !self.is_bound(name) && !matches!(inside.kind, AstKind::Sum(_));
        match (is_lone || is_formula || reads_as_call, self.is_bound(name)) {
            (false, _) => Ok(value),
            (true, true) => bail!(
                "`{name}` is a value, not a function, so `{name}(…)` is ambiguous: write \
                 {name}*(…) for a product, or use `subs`{}",
                hidden_builtin(name).unwrap_or_default()
            ),
            (true, false) => bail!(
                "`{name}(…)` is ambiguous: write {name}*(…) for a product, or declare the unknown \
                 function with `unknown {name}(s)`{}",
                equivalent(name).unwrap_or_default()
            ),
        }
    }

    /// One or two letters, or the name of a Greek one, with any subscript: `a`, `la`, `mu_1`,
    /// `lambda2`.
    pub(super) fn looks_like_symbol(&self, name: &str) -> bool {
        let stem = name
            .split(|character: char| !character.is_alphabetic())
            .next()
            .unwrap_or(name);
        let is_symbol = match stem.chars().count() {
            _ if name.contains('.') => false,
            1 => true,
            2 if self
                .nearest_function(stem, builtins::reserved_names())
                .is_empty() =>
            {
                true
            }
            _ => matches!(stem, "la" | "lam") || spelling::greek_letter(stem).is_some(),
        };
        is_symbol && !FUNCTION_LETTERS.split(' ').any(|letter| letter == name)
    }

    /// Refuses `1/a(b + c)` and `2^a(b + c)`.
    fn reject_loose_product(&self, operand: &Ast, sign: &str) -> Result<()> {
        let head = operand.head();
        let Some((name, arguments)) = self.leading_factor(head).filter(|_| !head.enclosed) else {
            return Ok(());
        };
        let text = &name.text;
        // A misspelt function is the better explanation.
        if !self.is_bound(text) && !self.looks_like_symbol(text) {
            self.factor_before_bracket(text, arguments)
                .map_err(|error| error.at(name.span.clone()))?;
        }
        let readings = format!("`…{sign}({text}*(…))` or `(…{sign}{text})*(…)`");
        let hint = misreadings::customary_function(text)
            .map(|advice| format!("; {advice}"))
            .unwrap_or_default();
        let message = format!(
            "`{sign}{text}(…)` is ambiguous, as `{text}` is not a function: write {readings}{hint}"
        );
        Err(Error::new(message).at(operand.span.clone()))
    }

    /// Refuses `sin s` and `sin^2(s)`. A name that is not reserved stays a symbol, with a warning.
    fn reject_function_without_brackets(&mut self, factor: &Ast) -> Result<()> {
        let Some(AstKind::Name(name)) = factor.head().bare() else {
            return Ok(());
        };
        let readings = || format!("write {name}(…) for the function, or {name}*… for a product");
        match self.builtin(name).filter(|_| !self.is_bound(name)) {
            Some(builtin) if builtin.is_reserved() => {
                let message = format!("`{name}` without brackets is ambiguous: {}", readings());
                Err(Error::new(message).at(factor.head().span.clone()))
            }
            Some(_) => {
                let warning = format!(
                    "`{name}` without brackets is read as a symbol; {}",
                    readings()
                );
                self.warnings.insert(warning);
                Ok(())
            }
            _ => Ok(()),
        }
    }
}

/// A hint to append to a message, for a built-in whose name the user has taken.
fn hidden_builtin(name: &str) -> Option<String> {
    builtins::find(name).map(|_| format!("; your own `{name}` hides the built-in function"))
}

/// After `F = 1/s`, people write `F(s + 1)` for the shifted transform.
fn is_formula_in_a_variable(value: &Expr) -> bool {
    ["s", "t", "v", "w"]
        .map(Expr::symbol)
        .iter()
        .any(|variable| value != variable && value.depends_on(variable))
}
