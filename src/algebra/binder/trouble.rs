//! Why a binder has no value.

use super::BinderKind;
use crate::context::{self, Exhausted};
use crate::number::{Ball, DOUBLE_DOUBLE_BITS, Real, Shortfall};

/// The work allowed for one value at low precision: a second or two.
const ALLOWANCE: f64 = 1.5e8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Trouble {
    Diverges,
    /// Towards an end the body does not fall fast enough to tell.
    Slow,
    /// The body has no value at a point.
    NoValue,
    /// The body is unbounded, or all but so, at a point inside the range.
    Singular,
    /// A limit has no value, or is not of the kind that it must be.
    Limits,
    NoSignChange,
    /// The sign changes only at a pole or a jump.
    NoRoot,
    NewtonFails,
    MultipleRoot,
    BranchLost,
    Work,
}

pub(super) type Valued<T> = Result<T, Trouble>;

/// Runs one evaluation within its allowance, which grows with the precision.
pub(super) fn capped<T>(bits: u32, work: impl FnOnce() -> T) -> T {
    // Short big floats are faster than their price says.
    let tier = if bits > DOUBLE_DOUBLE_BITS { 4.0 } else { 1.0 };
    let allowance = ALLOWANCE * tier * (1.0 + f64::from(bits) / 2500.0).powi(3);
    context::capped(allowance as u64, work)
}

impl From<Exhausted> for Trouble {
    fn from(_: Exhausted) -> Self {
        Self::Work
    }
}

impl Trouble {
    /// Whether the question is at fault, rather than the method.
    pub fn is_wrong_input(self) -> bool {
        matches!(
            self,
            Self::Diverges | Self::NoSignChange | Self::NoRoot | Self::NewtonFails
        )
    }

    /// The value that stands for it.
    pub fn unknown<R: Real>(self, bits: u32) -> Ball<R> {
        if self == Self::Work {
            context::give_up();
        }
        Ball::unknown(bits)
    }

    pub fn shortfall(self) -> Shortfall {
        match self {
            Self::Work => Shortfall::Work,
            _ => Shortfall::Convergence,
        }
    }

    pub fn describe(self, kind: BinderKind) -> String {
        let name = kind.name();
        match self {
            Self::Diverges => format!("the {name} diverges"),
            Self::Slow => format!("the {name} diverges, or converges too slowly"),
            Self::NoValue => format!("the formula in `{name}` has no value at some point"),
            Self::Singular => "the integrand is singular inside the range, so the integral may \
                               diverge; if it does not, split the range at that point"
                .into(),
            Self::Limits => format!("a limit of `{name}` has no usable value"),
            Self::NoSignChange => "the difference of the two sides of the equation does not \
                                   change sign between these ends"
                .into(),
            Self::NoRoot => "the sign changes at a pole or a jump, which is no root".into(),
            Self::NewtonFails => "Newton's method does not converge from this start; the \
                                  equation may have no root"
                .into(),
            Self::MultipleRoot => {
                "the root may be a multiple one, which Newton's method cannot confirm".into()
            }
            Self::BranchLost => "the branch of the root cannot be followed from large s: it meets \
                                 another root, a pole or a cut"
                .into(),
            Self::Work if kind == BinderKind::Solve => "the root takes too much work".into(),
            Self::Work => {
                format!("the {name} takes too much work; it may diverge, or oscillate too fast")
            }
        }
    }
}
