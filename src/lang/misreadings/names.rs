//! Names that have no value, and so are symbols here, but are functions or constants by custom.

use super::writing::unsigned;
use crate::algebra::Expr;
use crate::lang::syntax::ast::{Ast, AstKind, Scaling};
use crate::lang::value::Value;

const STEP: &str = "the unit step is step(x)";

/// Names as they are written, but for underscores, and how to write the function.
const FUNCTIONS: &[(&str, &str)] = &[
    ("θ ϑ Θ theta vartheta Theta", STEP),
    (
        "δ delta dirac Dirac DiracDelta",
        "an impulse at t = a is written as its transform, exp(-a*s)",
    ),
    ("Ai", "the Airy function is airyai(z)"),
    ("Bi", "the Airy function is airybi(z)"),
    ("re Re ℜ", "the real part is real(z)"),
    ("im Im ℑ", "the imaginary part is imag(z)"),
    ("lg", "the logarithm to base 10 is log10(x)"),
    ("lb ld", "the logarithm to base 2 is log2(x)"),
    ("sh", "the hyperbolic sine is sinh(x)"),
    ("ch", "the hyperbolic cosine is cosh(x)"),
    ("th", "the hyperbolic tangent is tanh(x)"),
    ("tg", "the tangent is tan(x)"),
    ("ψ Ψ psi Psi", "the psi function is digamma(z)"),
    ("Φ Phi", "the normal cdf is erfc(-x/sqrt(2))/2"),
    ("Q", "the normal tail is erfc(x/sqrt(2))/2"),
    (
        "W",
        "the well function is expint(1, u), and Lambert's W is lambertw(z)",
    ),
    ("Ei", "the exponential integral is -expint(1, -x) for x < 0"),
    ("Si si", "the sine integral is sinint(z)"),
    ("Ci ci", "the cosine integral is cosint(z)"),
    (
        "Li li sn cn dn ζ zeta",
        "the special function of this name is not built in",
    ),
];

/// These are functions only of one variable, and common as parameters otherwise.
const FUNCTIONS_OF: &[(&str, &str, Option<&str>)] = &[
    ("t", "σ sigma ε epsilon varepsilon", Some(STEP)),
    ("t", "x y", None),
    ("s", "X Y", None),
];

/// How to write the function that books or other tools mean by this name.
pub(in crate::lang) fn customary_function(name: &str) -> Option<String> {
    let plain = name.replace('_', "");
    if let Some((_, advice)) = FUNCTIONS.iter().find(|(names, _)| is_among(names, &plain)) {
        return Some((*advice).into());
    }
    let (letter, index) = letter_and_index(name)?;
    let is_number = !index.is_empty() && index.bytes().all(|byte| byte.is_ascii_digit());
    let order = if is_number {
        Some(index.as_str())
    } else {
        is_among("n v ν nu", &index).then_some("nu")
    };
    // SciPy has these in small letters.
    let is_of_scipy = is_among("i0 i1 iv j0 j1 jn jv k0 k1 kn kv", name);
    let letter = if is_of_scipy {
        letter.to_ascii_uppercase()
    } else {
        letter
    };
    match (letter, order) {
        (letter @ ('I' | 'J' | 'K'), Some(order)) => Some(format!(
            "the Bessel function is bessel{}({order}, z)",
            letter.to_ascii_lowercase()
        )),
        ('Y', Some(_)) => Some("the Bessel function of the second kind is not built in".into()),
        ('E', Some(order)) => Some(format!("the exponential integral is expint({order}, z)")),
        ('u' | 'U' | 'H' | 'θ' | 'Θ', _) if is_number || index.is_empty() || name.contains('_') => {
            Some(STEP.into())
        }
        _ => None,
    }
}

/// `K` and `0` for `K0`, `K_0` and `K₀`.
fn letter_and_index(name: &str) -> Option<(char, String)> {
    let mut characters = name.chars();
    let letter = characters.next()?;
    let digit = |sign: char| match sign {
        '₀'..='₉' => char::from_digit(sign as u32 - '₀' as u32, 10).unwrap_or(sign),
        _ => sign,
    };
    Some((
        letter,
        characters.filter(|&sign| sign != '_').map(digit).collect(),
    ))
}

/// The warning for `name(…)`, where the symbol `name` has been read as a factor of the bracket.
pub(in crate::lang) fn factor_before_bracket(name: &str, bracket: &Value) -> Option<String> {
    let declaration = || format!("a function is declared with `unknown {name}(s)`");
    let has = |variable: &str| match bracket {
        Value::Scalar(inside) => inside.depends_on(&Expr::symbol(variable)),
        _ => false,
    };
    let of_variable = || {
        let (.., advice) = FUNCTIONS_OF
            .iter()
            .find(|(variable, names, _)| is_among(names, name) && has(variable))?;
        Some(advice.map_or_else(declaration, String::from))
    };
    let with_index = || {
        let (letter, index) = letter_and_index(name)?;
        let is_indexed =
            name.contains('_') || index.starts_with(|first: char| first.is_ascii_digit());
        let is_function = "fghFG".contains(letter) && is_indexed && (has("s") || has("t"));
        is_function.then(declaration)
    };
    let impulse =
        || (name.starts_with("delta") || name.starts_with('δ')).then(|| customary_function("δ"))?;
    let advice = customary_function(name)
        .or_else(of_variable)
        .or_else(with_index)
        .or_else(impulse)?;
    Some(format!(
        "`{name}(…)` is read as the product {name}*(…); {advice}"
    ))
}

/// The warning for the `j` of `2j` or `j*omega`, which Python and engineers write for i.
pub(in crate::lang) fn imaginary_unit(
    first: &Ast,
    rest: &[(Scaling, Ast)],
    is_bound: impl Fn(&str) -> bool,
) -> Option<String> {
    fn name(factor: &Ast) -> Option<&str> {
        match factor.head().bare()? {
            AstKind::Name(name) | AstKind::Constant { written: name, .. } => {
                Some(name.trim_start_matches('\\'))
            }
            AstKind::Call { function, .. } => Some(&function.text),
            _ => None,
        }
    }
    let factors = || std::iter::once(first).chain(rest.iter().map(|(_, factor)| factor));
    let unit = factors()
        .filter_map(name)
        .find(|name| matches!(*name, "j" | "J" | "I") && !is_bound(name))?;
    let is_literal = factors().zip(rest).any(|(left, (scaling, right))| {
        let is_number = matches!(unsigned(left).bare(), Some(AstKind::Number(_)));
        is_number && *scaling == Scaling::Beside && name(right) == Some(unit)
    });
    let is_angle = factors()
        .filter_map(name)
        .any(|name| is_among("pi π omega ω", name) || (unit, name) == ("j", "w"));
    let is_constant = factors()
        .any(|factor| matches!(factor.head().kind, AstKind::Constant { meaning: "i", .. }));
    ((is_literal || is_angle && unit != "J") && !is_constant)
        .then(|| format!("`{unit}` is read as a symbol; the imaginary unit is i, as in 2i"))
}

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|known| known == name)
}
