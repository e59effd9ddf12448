//! All that the engine can be told of a special function.

use super::prelude::*;
use crate::error::Result;

/// A function of `N` arguments. The last is the variable z, and the others are its parameters.
///
/// Only the texts and [`value`](Self::value) are required. All else defaults to "not known": a
/// result that would need it is refused, is not met, or states its assumption. A function that
/// tells its singularities must be conjugate symmetric off its cuts, as one is that is real on a
/// part of the real axis.
#[allow(unused_variables)]
pub(super) trait Descriptor<const N: usize> {
    // Names

    /// The name in the language, with those of the arguments: `besselk(nu, z)`. It may end with an
    /// [optional one](Self::with_option), which is not among the `N`: `lambertw(z, k?)`.
    const SIGNATURE: &str;
    const HELP: &str;
    /// A script that calls the function.
    const EXAMPLE: &str;
    /// In small letters, the names that mean this function in Python, Maxima and Mathematica. Each
    /// is read in any case, and after a library's name.
    const ALIASES: &[&str] = &[];

    /// A shorter way to print the call, which must parse back to it.
    fn text(arguments: [&str; N]) -> Option<String> {
        None
    }

    /// The call in LaTeX, if the function has a symbol.
    fn latex(arguments: [&str; N]) -> Option<String> {
        None
    }

    /// Refuses arguments for which the function is not defined.
    fn check(arguments: [&Expr; N]) -> Result<()> {
        Ok(())
    }

    /// The call when its optional argument is given, which may be that of a variant.
    fn with_option(arguments: [&Expr; N], option: &Expr) -> Result<Expr> {
        Ok(Expr::undefined())
    }

    // Values

    /// Roughly how many multiplications a usual value costs, with constant parameters. Series,
    /// recurrences and quadratures are also charged as they run.
    const COST: u64 = 1000;

    /// A ball that holds the principal values on all of the balls, at the precision of z, with
    /// series cut off at `goal` bits. It may be loose, or unknown. A formula that can foresee
    /// cancellation says so, and is tried again at a higher precision.
    fn value<R: Real>(arguments: [&Ball<R>; N], goal: u32) -> Attempt<R>;

    /// For each argument, a generous figure for |f′/f| away from the zeros of f. With these, a
    /// formula that cancels still gives a tight ball for arguments that have errors.
    fn rates<R: Real>(arguments: [&Ball<R>; N]) -> Option<[Magnitude; N]> {
        None
    }

    // Singularities

    /// `whole` has the value of each parameter that is known to be a whole number.
    fn singularities(whole: [Option<i64>; N]) -> SingularSet {
        SingularSet::Unknown
    }

    /// The variable ±z + c, for a real c, on whose negative axis the singularities lie: 1 - z for a
    /// cut from 1 to infinity.
    fn cut_coordinate<S: Scalar>(z: &S) -> S {
        z.clone()
    }

    /// Expressions in the parameters, such that the call is analytic in all its parameters wherever
    /// none of these is real and at most 0, and z keeps off its own singularities.
    fn parameter_poles(arguments: [&Expr; N]) -> Option<Vec<Expr>> {
        None
    }

    // Exact algebra

    /// A simpler form of the call, which then always takes its place: a value, a symmetry in an
    /// argument, or undefined at a pole. The arguments are finite.
    fn exact_value(arguments: [&Expr; N]) -> Option<Expr> {
        None
    }

    /// The limit as z goes along the real axis to the infinity of this sign.
    fn value_at_infinity(arguments: [&Expr; N], sign: Ordering) -> Option<Expr> {
        None
    }

    /// What is certain of the value, given that all the arguments are real.
    fn domain(arguments: [&Expr; N]) -> Domain {
        Domain::Complex
    }

    /// With respect to z.
    fn derivative(arguments: [&Expr; N]) -> Option<Expr> {
        None
    }

    /// With respect to the parameter at `position`.
    fn parameter_derivative(arguments: [&Expr; N], position: usize) -> Option<Expr> {
        None
    }

    /// The same value through other functions, so that a proof has fewer of them to relate.
    fn reduced(arguments: [&Expr; N]) -> Option<Expr> {
        None
    }

    // Telling a value from zero

    /// Whether a value can be too small for the range of the exponents.
    const MAY_UNDERFLOW: bool = true;

    /// How many e-folds lie between the value and the exponentially small term that its asymptotic
    /// series omits. A numerical test of an identity counts only at a precision that spans them.
    fn hidden_range(arguments: [Complex64; N]) -> f64 {
        f64::INFINITY
    }

    // Series. The parameters are constant here, and z stands for the argument's own series.

    /// The expansion as z tends to `centre`, where Taylor's formula fails.
    fn series_at(arguments: [&Expr; N], centre: &Expr, build: &SeriesBuilder) -> Option<Expanded> {
        None
    }

    /// The expansion as z goes to infinity, unless it follows from the scaled form.
    fn asymptotic_series(
        arguments: [&Expr; N],
        direction: Direction,
        build: &SeriesBuilder,
    ) -> Option<Expanded> {
        None
    }

    // Inside a transform

    /// The value as an exponential times a function that varies slowly for large z in the right
    /// half-plane, and so neither overflows nor hides a delay.
    fn scaled_form<S: Evaluable>(arguments: [&S; N]) -> Option<S> {
        None
    }

    /// The call with its exponential taken out, for large s. `growth` gives the sign of c for a
    /// formula that grows like c·s^a. The form need hold only in the half-plane that z grows into.
    fn form_for_large_s(
        arguments: [&Expr; N],
        growth: &dyn Fn(&Expr) -> Option<Ordering>,
    ) -> Option<Expr> {
        growth(arguments[N - 1]).filter(|sign| sign.is_gt())?;
        Self::scaled_form(arguments)
    }

    /// Where a contour may go if z grows like c·s^`power`, with a power above 0 and at most 1.
    /// `is_rightwards` says that c is positive.
    fn contour_range(power: &Rational, is_rightwards: bool) -> Option<ContourRange> {
        None
    }

    // The two bounds below are asked only about parameters that are constant on the region.

    /// A bound on |z·f′/f| on the region; infinite where f may have zeros.
    fn logarithmic_derivative_bound(arguments: [&Enclosure; N]) -> f64 {
        f64::INFINITY
    }

    /// The values on a region far from 0, from the leading term of the asymptotic series, and the
    /// relative width that its remainder gives them.
    fn asymptotic_enclosure<S: Region + Evaluable>(arguments: [&S; N]) -> Option<(S, f64)> {
        None
    }
}

/// Where a function of z may be singular. The axis is that of [`Descriptor::cut_coordinate`], with
/// its end at 0. Near a point of it, the function grows no faster than a power.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SingularSet {
    /// Nowhere: the function is entire.
    Empty,
    /// At most at poles on the negative axis.
    Poles,
    /// On a cut along the negative axis, with a branch point at its end.
    Cut,
    Unknown,
}

impl SingularSet {
    pub fn may_have_cut(self) -> bool {
        matches!(self, Self::Cut | Self::Unknown)
    }
}

/// How far a function of s lets the contour of an inversion go, from the most freedom to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ContourRange {
    /// Into the left half-plane, where the function grows more slowly than any exponential of s.
    LeftPlane,
    /// Along a vertical line only.
    Line,
    /// Along a vertical line only, and the function hides a delay.
    LineWithDelays,
}
