//! What Python, Maxima, Mathematica and LaTeX call the constants, the functions and the Greek
//! letters.

use super::ast::AstKind;
use crate::algebra::Special;

const GREEK: &str = "alpha α beta β gamma γ delta δ epsilon ε varepsilon ε zeta ζ eta η theta θ \
                     vartheta ϑ iota ι kappa κ lambda λ mu μ nu ν xi ξ pi π rho ρ sigma σ tau τ \
                     upsilon υ phi φ varphi φ chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda \
                     Λ Xi Ξ Sigma Σ Phi Φ Psi Ψ Omega Ω";

/// The built-ins that mean the same wherever they have this name.
const COMMON_FUNCTIONS: &str = "exp log sqrt sin cos tan sinh cosh tanh coth asin acos atan asinh \
                                acosh atanh abs factorial binomial digamma min max linspace \
                                logspace cot sec csc sech csch log10 log2 floor ceil mod sign \
                                real imag";

/// What one statement shows of where it came from. Mathematica's `E` and `I` are also good names
/// for symbols.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    e_is_constant: bool,
    i_is_constant: bool,
}

impl Dialect {
    /// From each name of the statement, with the text that follows it.
    pub(super) fn of<'a>(names: impl Iterator<Item = (&'a str, &'a str)>) -> Self {
        let mut raised_e = false;
        let mut plain_e = false;
        let mut square_call = false;
        for (name, after) in names {
            let after = after.trim_start();
            if name == "E" {
                let is_raised = after.starts_with('^') || after.starts_with("**");
                *if is_raised {
                    &mut raised_e
                } else {
                    &mut plain_e
                } = true;
            }
            square_call |= after.starts_with('[')
                && name.starts_with(char::is_uppercase)
                && function(name).is_some();
        }
        let e_is_constant = raised_e && !plain_e;
        Self {
            e_is_constant,
            i_is_constant: e_is_constant || square_call,
        }
    }

    /// A name that stands on its own, with no arguments.
    pub(super) fn read(self, written: &str) -> AstKind {
        let name = tidy(written);
        let meaning = match name.as_str() {
            "E" if self.e_is_constant => Some("e"),
            "I" if self.i_is_constant => Some("i"),
            _ => constant(&name),
        };
        match meaning {
            Some(meaning) => AstKind::Constant {
                written: name,
                meaning,
            },
            None => AstKind::Name(name),
        }
    }
}

/// The built-in constant that another notation means by a name such as `π`, `%e` or `np.inf`.
pub(crate) fn constant(name: &str) -> Option<&'static str> {
    match (
        name,
        name.strip_prefix('%').or_else(|| without_library(name)),
    ) {
        ("π" | "Pi" | r"\pi", _) | (_, Some("pi")) => Some("pi"),
        ("∞" | "Infinity" | "Inf" | r"\infty", _) | (_, Some("inf" | "oo")) => Some("inf"),
        (_, Some("e" | "E")) => Some("e"),
        (_, Some("i" | "I" | "j")) => Some("i"),
        _ => None,
    }
}

/// A name without its typesetting: `\mathrm{e}` is `e`, `k_{1}` is `k_1`, and the micro sign is a
/// mu.
pub(super) fn tidy(name: &str) -> String {
    let upright = [r"\mathrm{", r"\operatorname{", r"\text{"]
        .iter()
        .find_map(|command| name.strip_prefix(command));
    upright
        .unwrap_or(name)
        .replace(['{', '}'], "")
        .replace('µ', "μ")
}

fn without_library(name: &str) -> Option<&str> {
    name.split_once('.').map(|(_, name)| name)
}

/// The letter that a word such as `lambda` names.
pub(crate) fn greek_letter(word: &str) -> Option<&'static str> {
    let mut entries = GREEK.split(' ');
    entries
        .find(|entry| entry.is_ascii() && *entry == word)
        .and_then(|_| entries.next())
}

/// The built-in that another notation means by a name such as `ln`, `np.arctan`, `\exp` or
/// `BesselK`.
pub(crate) fn function(written: &str) -> Option<&'static str> {
    let name = without_library(written)
        .unwrap_or(written)
        .trim_start_matches('\\')
        .to_lowercase();
    match name.as_str() {
        // The small letter is a symbol; the capital is the function.
        _ if matches!(written, r"\gamma" | "γ") => None,
        "γ" => Some("gamma"),
        "ln" => Some("log"),
        "fabs" => Some("abs"),
        "ceiling" => Some("ceil"),
        "sgn" => Some("sign"),
        "re" => Some("real"),
        "im" => Some("imag"),
        "heaviside" | "heavisidetheta" | "unitstep" => Some("step"),
        alias if let Some(special) = Special::with_alias(alias) => Some(special.name()),
        // SciPy, which is also imported as `sp`, has another function of this name.
        "gammainc" if written.starts_with("mp") => Some("gammainc"),
        _ => {
            let name = name
                .strip_prefix("arc")
                .map_or_else(|| name.clone(), |inverted| format!("a{inverted}"));
            COMMON_FUNCTIONS.split(' ').find(|common| *common == name)
        }
    }
}
