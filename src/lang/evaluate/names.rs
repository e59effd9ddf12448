//! What a name stands for: a local, a definition, a built-in under any of its spellings, or a
//! symbol.

use std::cmp::Ordering;

use super::{AstEvaluator, Definition};
use crate::algebra::Expr;
use crate::error::{Error, Result, bail};
use crate::lang::builtins::{self, Builtin};
use crate::lang::equivalents::equivalent;
use crate::lang::suggest::did_you_mean;
use crate::lang::syntax::ast::{Argument, Ast, AstKind};
use crate::lang::syntax::spelling;
use crate::lang::value::Value;

impl AstEvaluator<'_> {
    pub(super) fn look_up(&self, name: &str) -> Result<Value> {
        if let Some(value) = self.local(name) {
            return Ok(value.clone());
        }
        self.inherit_from(name);
        match self.globals.get(name) {
            Some(Definition::Value(value)) => Ok(value.clone()),
            Some(_) => bail!("`{name}` is a function: give it its arguments, as in {name}(s)"),
            None if name.contains(['\\', '%', '.']) => match self.greek(name) {
                Some(name) => self.look_up(&name),
                None if self.builtin(name).is_some() => {
                    bail!("`{name}` needs brackets, as in {name}(s)")
                }
                None => bail!("`{name}` is not a known constant or Greek letter"),
            },
            None => Ok(builtins::constant(name)
                .unwrap_or_else(|| Expr::symbol(name))
                .into()),
        }
    }

    pub(super) fn constant(&self, written: &str, meaning: &str) -> Result<Value> {
        match builtins::constant(meaning) {
            Some(constant) if !self.is_bound(written) => Ok(constant.into()),
            _ => self.look_up(written),
        }
    }

    pub(super) fn is_bound(&self, name: &str) -> bool {
        self.has_global(name) || self.locals.iter().any(|(local, _)| local == name)
    }

    /// LaTeX's `\mu_1` is `mu_1`, unless only `μ_1` is defined.
    pub(super) fn greek(&self, command: &str) -> Option<String> {
        let name = command.strip_prefix('\\')?;
        let (word, subscript) = name.split_at(name.find('_').unwrap_or(name.len()));
        let letter = format!("{}{subscript}", spelling::greek_letter(word)?);
        Some(if self.is_bound(&letter) && !self.is_bound(name) {
            letter
        } else {
            name.into()
        })
    }

    /// The built-in that a call of this name means. A definition or a name of the marking hides it,
    /// unless the name is reserved.
    pub(super) fn builtin(&self, name: &str) -> Option<&'static Builtin> {
        if let Some(builtin) = builtins::find(name) {
            return (builtin.is_reserved() || !self.is_taken(name)).then_some(builtin);
        }
        let builtin = builtins::find(spelling::function(name)?)?;
        let is_hidden = match builtin.is_reserved() {
            true => self.is_bound(name),
            // `Re(x + 1)` is a product.
            false => self.is_taken(name) || self.looks_like_symbol(name),
        };
        (!is_hidden).then_some(builtin)
    }

    fn is_taken(&self, name: &str) -> bool {
        self.is_bound(name) || self.marking_names.iter().any(|known| known == name)
    }

    /// The function in Mathematica's `Exp[x]`.
    pub(super) fn square_bracket_function(
        &self,
        head: &Ast,
        arity: usize,
    ) -> Option<&'static Builtin> {
        let Some(AstKind::Name(name)) = head.bare() else {
            return None;
        };
        match (name.as_str(), arity) {
            _ if self.is_bound(name) => None,
            ("Gamma", 2) => builtins::find("gammainc"),
            ("PolyGamma", 1) => builtins::find("digamma"),
            _ => builtins::find(spelling::function(name)?),
        }
    }

    /// `Exp(2)` is how books write the exponential law, and a number is a law too: a delay of
    /// exp(2).
    pub(super) fn reject_abbreviated_law(
        &mut self,
        name: &str,
        arguments: &[Argument],
    ) -> Result<()> {
        let ("Exp", [rate]) = (name, arguments) else {
            return Ok(());
        };
        let is_rate = |rate: &Expr| {
            rate.sign() == Some(Ordering::Greater)
                && !rate
                    .symbols()
                    .iter()
                    .any(|x| Expr::VARIABLES.contains(&&**x))
        };
        if matches!(self.evaluate(&rate.value)?, Value::Scalar(rate) if is_rate(&rate)) {
            bail!(
                "`Exp(…)` is ambiguous here: write Exponential(…) for the law, or exp(…) for the \
                 function"
            );
        }
        Ok(())
    }

    pub(super) fn not_a_function(&self, name: &str) -> Error {
        let plain = name.rsplit(['.', '\\']).next().unwrap_or(name);
        let mut hint =
            equivalent(plain).unwrap_or_else(|| self.nearest_function(plain, builtins::names()));
        if hint.is_empty() {
            hint =
                format!("; write {name}*(…) for a product, or declare it with `unknown {name}(s)`");
        }
        Error::new(format!("unknown function `{name}`{hint}"))
    }

    /// A did-you-mean hint among these built-ins and the user's functions, or nothing.
    pub(super) fn nearest_function(
        &self,
        name: &str,
        builtins: impl Iterator<Item = &'static str>,
    ) -> String {
        let defined = self
            .globals
            .iter()
            .filter(|(_, definition)| !matches!(definition, Definition::Value(_)));
        did_you_mean(
            name,
            defined
                .map(|(name, _)| name.as_str())
                .chain(builtins.map(|x| x as _)),
        )
    }
}
