//! The values of a special function on a region.
//!
//! The descriptors' bounds follow the DLMF's with room to spare; they are tested, not proved.

use super::{SingularSet, Special};
use crate::algebra::Evaluable;
use crate::context;
use crate::number::{Ball, BigFloat, Enclosure, Interval, Magnitude, Real, Region, Scalar};
use num_complex::Complex64;
use std::f64::consts::FRAC_PI_2;

/// No asymptotic series is used whose relative remainder is larger.
pub(super) const MAX_REMAINDER: f64 = 0.25;
/// A region no wider than this is a point that was rounded on its way here.
const ROUNDING: f64 = 1e-12;
/// The largest error of a real parameter that the margins of the bounds are taken to cover.
const MAX_INEXACTNESS: f64 = 0.01;
/// A disc is one of many, and is given up if its value takes more work than this.
const WORK_FOR_A_DISC: u64 = 10_000;

impl Special {
    /// From the scaled form, from the asymptotic series, from the value at the centre and a bound
    /// on the logarithmic derivative, or else from a disc that covers the region.
    pub(in crate::algebra) fn on_region(self, arguments: &[&Enclosure]) -> Enclosure {
        if let Some(value) = self.scaled_form(arguments.iter().copied()) {
            return value;
        }
        let (z, parameters) = arguments.split_last().expect("a call has an argument");
        if !parameters.iter().all(|x| is_constant(x)) {
            return self.on_discs(arguments);
        }
        let (is_analytic, is_off_the_cut) = self.regularity(parameters, z);
        let size = z.log_size.width().hypot(z.principal_angle().0.width());
        let asymptotic = self.asymptotic_enclosure(arguments);
        if let Some((value, _)) = asymptotic.filter(|&(_, width)| width < size) {
            return value;
        }
        let spread = self.logarithmic_derivative_bound(arguments) * size / 2.0;
        if is_off_the_cut && z.principal_angle().1 && spread.is_finite() {
            let centre = Ball::<f64>::from_complex(z.centre(), 53);
            let mut value = self.at_central_parameters(parameters, &centre);
            if value.contains_zero() {
                // Large orders leave the range of f64.
                value = self.at_central_parameters(parameters, &centre.to_big());
            }
            let change = Interval::new(-spread, spread);
            let values = Enclosure::of_ball(&value).mul(&Enclosure::sector(change, change));
            return values.provided(is_analytic);
        }
        let disc = z.covering_disc();
        if is_analytic && disc.radius() < Magnitude::ONE {
            // A disc that is too wide to give a value is no sign of a singularity.
            let value = self.at_central_parameters(parameters, &disc);
            if value.is_finite() {
                return Enclosure::of_ball(&value);
            }
        }
        asymptotic.map_or(Enclosure::ANYTHING.provided(is_analytic), |(value, _)| {
            value
        })
    }

    /// The values on a region far from 0, if a scaled form or an asymptotic series tells them.
    pub(in crate::algebra) fn on_far_region<S: Region + Evaluable>(
        self,
        arguments: &[&S],
    ) -> Option<S> {
        self.scaled_form(arguments.iter().copied()).or_else(|| {
            let parameters = &arguments[..arguments.len() - 1];
            parameters
                .iter()
                .all(|x| is_constant(x.values()))
                .then_some(())?;
            Some(self.asymptotic_enclosure(arguments)?.0)
        })
    }

    /// Whether the call is analytic in z on the region, and whether z keeps off the axis of the
    /// singularities.
    fn regularity(self, parameters: &[&Enclosure], z: &Enclosure) -> (bool, bool) {
        let whole = |x: &&Enclosure| nearest_whole(x.centre()).map(|n| n as i64);
        let is_off_the_axis = self.cut_coordinate(z).principal_angle().1;
        match self.singularities(parameters.iter().map(whole)) {
            SingularSet::Empty => (z.analytic, is_off_the_axis),
            SingularSet::Poles | SingularSet::Cut => {
                (z.analytic && is_off_the_axis, is_off_the_axis)
            }
            SingularSet::Unknown => (false, false),
        }
    }

    /// With parameters that vary, only the formula itself tells anything. A pole in a parameter
    /// leaves its value unknown.
    fn on_discs(self, arguments: &[&Enclosure]) -> Enclosure {
        let discs: Vec<Ball<f64>> = arguments.iter().map(|x| x.covering_disc()).collect();
        let is_small = |disc: &Ball<f64>| disc.radius() < Magnitude::ONE;
        let (is_analytic, _) = self.regularity(&[], arguments[arguments.len() - 1]);
        if !is_analytic || !discs.iter().all(is_small) {
            return Enclosure::UNEXAMINED;
        }
        let value = context::capped(WORK_FOR_A_DISC, || self.of_balls(&Vec::from_iter(&discs)));
        Enclosure::of_ball(&value.to_big()).provided(arguments.iter().all(|x| x.analytic))
    }

    fn at_central_parameters<R: Real>(
        self,
        parameters: &[&Enclosure],
        z: &Ball<R>,
    ) -> Ball<BigFloat> {
        let centre = |x: &&Enclosure| Ball::from_complex(central_value(*x), z.bits());
        let centres: Vec<Ball<R>> = parameters.iter().map(centre).collect();
        let arguments: Vec<&Ball<R>> = centres.iter().chain([z]).collect();
        self.of_balls(&arguments).to_big()
    }
}

/// Whether a parameter is constant on the region, so that bounds may go by its centre. A narrow one
/// that is real throughout is a number with an error: nothing else that is analytic stays real.
fn is_constant(parameter: &Enclosure) -> bool {
    let width = if parameter.im.distances().1 <= ROUNDING {
        MAX_INEXACTNESS
    } else {
        ROUNDING * parameter.centre().norm().clamp(1.0, 1e6)
    };
    parameter.analytic && parameter.covering_disc().radius() <= Magnitude::of(width)
}

fn nearest_whole(x: Complex64) -> Option<f64> {
    Some(x.re.round()).filter(|whole| (x - whole).norm() < ROUNDING)
}

/// The centre of a parameter, exactly whole if it is so but for rounding.
pub(super) fn central_value<S: Region>(parameter: &S) -> Complex64 {
    let centre = parameter.values().centre();
    nearest_whole(centre).map_or(centre, Complex64::from)
}

/// Whether a central value is real but for rounding.
pub(super) fn is_real(parameter: Complex64) -> bool {
    parameter.im.abs() <= ROUNDING
}

/// A disc around `centre`, with this relative radius.
pub(super) fn nearly<S: Region>(centre: impl Into<Complex64>, remainder: f64) -> S {
    let centre = centre.into();
    S::disc(centre, remainder * centre.norm())
}

/// Where a region of z lies.
pub(super) struct PolarBounds {
    /// Of |z|.
    pub least: f64,
    pub most: f64,
    /// The principal angle.
    pub angle: Interval,
    /// The greatest |arg z|.
    pub turn: f64,
    is_off_the_cut: bool,
}

impl PolarBounds {
    pub fn of<S: Region>(z: &S) -> Self {
        let z = z.values();
        let (angle, is_off_the_cut) = z.principal_angle();
        Self {
            least: z.log_size.low.exp(),
            most: z.log_size.high.exp(),
            angle,
            turn: angle.distances().1,
            is_off_the_cut,
        }
    }

    /// Whether z keeps to the right half-plane, with a margin that the zeros of a function of order
    /// `n` leave. They come closer to the imaginary axis as the order grows.
    pub fn is_on_the_right(&self, n: f64) -> bool {
        self.turn <= FRAC_PI_2 + 0.2 / (1.0 + n)
    }

    /// `coefficient`/|z|, if z is far enough out for the asymptotic series of order `n`.
    pub fn remainder(&self, coefficient: f64, n: f64) -> Option<f64> {
        let remainder = coefficient / self.least;
        let is_far = remainder <= MAX_REMAINDER && self.least >= 4.0 * (n * n + 1.0);
        (self.is_off_the_cut && is_far).then_some(remainder)
    }
}
