//! What a caller may ask of a numerical routine.

use super::method::Method;
use super::stop::StopReason;
use crate::error::{Error, ErrorKind, Result, bail};
use crate::number::{Accuracy, Ball, Estimate, Magnitude, Rigor, Shortfall};

const MAX_TERMS: u32 = 100_000;

/// The accuracy wanted, and optionally how to reach it. The default is ten digits by the method
/// that suits best.
///
/// ```
/// use bromwich::{Expr, Method, Options};
///
/// let transform: Expr = "exp(-sqrt(s))".parse()?;
/// assert!(transform.invert(1.0, &Options::default().digits(40))?.is_met());
/// assert!(transform.invert(1.0, &Options::default().atol(1e-6))?.error() <= 1e-6);
///
/// // The textbook Gaver-Stehfest sum in double precision falls short of ten digits, and says so.
/// let textbook = Options::default().method(Method::Stehfest).terms(12).precision(53);
/// assert!(!transform.invert(1.0, &textbook)?.is_met());
/// # Ok::<(), bromwich::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Options {
    pub(crate) accuracy: Accuracy,
    pub(crate) method: Method,
    pub(crate) terms: Option<u32>,
    /// The runs and the seed, if a measure is to be simulated.
    pub(crate) simulation: Option<(usize, u64)>,
    /// Whether the transform is known to have no singularity in the right half-plane.
    pub(crate) is_stable: bool,
    /// Whether `atol` was given a value that is negative or no number.
    pub(crate) has_wrong_atol: bool,
}

impl Options {
    /// A result is met when its error is at most 10^-`digits` times its value.
    pub fn digits(mut self, digits: u32) -> Self {
        self.accuracy.digits = digits;
        self
    }

    /// A result is also met when its error is at most this, however small its value.
    pub fn atol(mut self, atol: f64) -> Self {
        self.has_wrong_atol = atol.is_nan() || atol < 0.0;
        self.accuracy.atol = Some(Magnitude::of(atol));
        self
    }

    /// Pins the working precision, in bits, which otherwise rises as needed.
    pub fn precision(mut self, bits: u32) -> Self {
        self.accuracy.precision = Some(bits);
        self
    }

    /// With [`Rigor::Proved`] the engine works for a proved bound, and a result without one is not
    /// met.
    pub fn rigor(mut self, rigor: Rigor) -> Self {
        self.accuracy.needs_proof = rigor == Rigor::Proved;
        self
    }

    /// Names the method that runs.
    pub fn method(mut self, method: Method) -> Self {
        self.method = method;
        self
    }

    /// Fixes the order of the method, which then runs on the transform just as it is written.
    pub fn terms(mut self, terms: u32) -> Self {
        self.terms = Some(terms);
        self
    }

    /// Simulates a measure of a model or a law, in 100 to 10,000,000 independent runs. The error is
    /// a confidence bound, and the digits only decide whether it is met.
    pub fn simulation(mut self, runs: usize, seed: u64) -> Self {
        self.simulation = Some((runs, seed));
        self
    }

    /// For a transform with no singularity in the right half-plane: an LST, or that of a function
    /// which grows no faster than a power.
    pub(crate) fn for_a_stable_transform(mut self) -> Self {
        self.is_stable = true;
        self
    }

    /// The automatic method, at this accuracy.
    pub(super) fn automatic(accuracy: Accuracy) -> Self {
        Self {
            accuracy,
            ..Self::default()
        }
    }

    /// The result where there is no value to give.
    pub(super) fn failure(&self, cause: Shortfall, reason: &str) -> Estimate {
        let unknown = Estimate::within(Ball::unknown(64), &self.accuracy, self.method.name());
        unknown.short_of(cause, reason)
    }

    /// A [`failure`](Self::failure) for one of the usual reasons.
    pub(super) fn stopped_by(&self, reason: StopReason) -> Estimate {
        self.failure(reason.shortfall(), reason.note())
    }

    /// A [`failure`](Self::failure) for an error in the analysis that concerns only some times.
    pub(super) fn failed_with(&self, error: &Error) -> Estimate {
        let cause = match error.kind() {
            ErrorKind::Limit => Shortfall::Work,
            _ => Shortfall::Analysis,
        };
        self.failure(cause, error.message())
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.simulation.is_some() {
            bail!("only a measure of a model or a law can be simulated");
        }
        match self.terms {
            Some(_) if self.method == Method::Auto => {
                bail!("terms fixes the order of one method; name it with method=")
            }
            Some(terms) if !(1..=MAX_TERMS).contains(&terms) => {
                bail!("terms must be from 1 to {MAX_TERMS}, not {terms}")
            }
            _ => self.check_accuracy(),
        }
    }

    pub(crate) fn check_accuracy(&self) -> Result<()> {
        if self.has_wrong_atol {
            bail!("`atol` must be a number that is not negative");
        }
        self.accuracy.check()
    }
}
