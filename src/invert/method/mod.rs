//! The inversion methods, each written once for all tiers of reals.
//!
//! All work at time 1: they get G(z) = F(shift + z/t) and approximate its inverse there, which is t·exp(-shift·t)·f(t).
//! Choosing among them, and checking them, is the business of [`Quadrature`](super::quadrature::Quadrature).

mod euler;
mod fourier;
mod jagerman;
pub(super) mod talbot;

use crate::error::Error;
use crate::number::{Ball, Magnitude, Memo, Real, Scalar};
use std::any::{Any, TypeId};
use std::sync::{Arc, LazyLock};

/// A way to invert a transform numerically.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Chosen from an analysis of the transform.
    #[default]
    Auto,
    /// The trapezoidal rule on Talbot's contour.
    Talbot,
    /// A Fourier series with Euler summation, after Abate and Whitt.
    Euler,
    /// Jagerman's approximants, extrapolated.
    Jagerman,
    /// A Fourier series under a smooth window.
    Fourier,
}

impl Method {
    pub(crate) const ALL: &[Self] = &[Self::Auto, Self::Talbot, Self::Euler, Self::Jagerman, Self::Fourier];

    /// The name in the language, which [`str::parse`] reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Talbot => "talbot",
            Self::Euler => "euler",
            Self::Jagerman => "jagerman",
            Self::Fourier => "fourier",
        }
    }

    /// What one run costs. `Auto` stands for Talbot here.
    pub(super) fn price(self, effort: &Effort) -> Price {
        match self {
            Self::Auto | Self::Talbot => talbot::price(effort),
            Self::Euler => euler::price(effort),
            Self::Jagerman => jagerman::price(effort),
            Self::Fourier => fourier::price(effort),
        }
    }

    pub(super) fn run<R: Real>(self, effort: &Effort, bits: u32, transform: Sampler<R>) -> Outcome<R> {
        match self {
            Self::Auto | Self::Talbot => talbot::run(effort, bits, transform),
            Self::Euler => euler::run(effort, bits, transform),
            Self::Jagerman => jagerman::run(effort, bits, transform),
            Self::Fourier => fourier::run(effort, bits, transform),
        }
    }

    /// Whether the method can be made to pass above singularities at a known height.
    pub(super) fn can_clear_obstacles(self) -> bool {
        matches!(self, Self::Talbot | Self::Euler | Self::Fourier)
    }
}

impl std::str::FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|method| method.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<&str> = Self::ALL.iter().map(|method| method.name()).collect();
            let nearest = names.iter().min_by_key(|known| strsim::damerau_levenshtein(known, name));
            let close = nearest.filter(|known| strsim::damerau_levenshtein(known, name) <= 2);
            let hint = close.map_or_else(
                || format!("the methods are {}", names.join(", ")),
                |known| format!("did you mean {known}?"),
            );
            Error::new(format!("there is no method \"{name}\"; {hint}"))
        })
    }
}

/// The scaled transform G.
pub(super) type Sampler<'a, R> = &'a mut dyn FnMut(&Ball<R>) -> Ball<R>;

/// How hard a method is to try.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    /// The digits it should give on a benign transform.
    pub digits: f64,
    /// G may have singularities up to this imaginary part.
    pub height: f64,
    /// The order, if the user has fixed it.
    pub terms: Option<u32>,
    /// Whether the precision cannot rise, so that evaluations are better spent than digits.
    pub gentle: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Price {
    pub evaluations: u64,
    /// The digits that cancel in the sum.
    pub digits_lost: f64,
    /// Where the nodes meet the real axis.
    pub crossing: f64,
}

pub(super) struct Outcome<R> {
    /// Real. The radius covers rounding only.
    pub value: Ball<R>,
    /// The derivative in time, where the same nodes give it. Two orders that agree by accident in the value are most
    /// unlikely to agree in this as well.
    pub slope: Option<Ball<R>>,
    /// What the method itself can tell of the terms it left out.
    pub unresolved: Magnitude,
}

/// Nodes and weights for the sum Re Σ weight·G(node).
pub(super) struct Rule<R>(pub Vec<(Ball<R>, Ball<R>)>);

impl<R: Real> Rule<R> {
    fn apply(&self, bits: u32, transform: Sampler<R>) -> Outcome<R> {
        let (mut value, mut slope) = (Ball::zero(bits), Ball::zero(bits));
        for (node, weight) in &self.0 {
            let term = transform(node) * weight;
            slope = slope + (&term * node).real_part();
            value = value.add(&term.real_part());
        }
        Outcome { value, slope: Some(slope), unresolved: Magnitude::ZERO }
    }
}

/// A table of weights, which depends on neither the transform nor the time.
fn cached<T: Any + Send + Sync>(method: Method, orders: [u32; 3], bits: u32, compute: impl Fn() -> T) -> Arc<T> {
    type Key = (TypeId, Method, [u32; 3], u32);
    static TABLES: LazyLock<Memo<Key, Arc<dyn Any + Send + Sync>>> = LazyLock::new(Memo::default);
    let table = TABLES.get((TypeId::of::<T>(), method, orders, bits), || Arc::new(compute()));
    table.downcast().unwrap_or_else(|_| Arc::new(compute()))
}
