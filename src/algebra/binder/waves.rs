//! Tails that oscillate, and so converge too slowly to be followed to their end.
//!
//! Their partial sums swing about the limit, and a Gaussian mean of those removes each frequency ω
//! but for exp(-(ωσ)²/4). Nothing is extrapolated: a part that does not swing makes the means of
//! two lengths differ.

use super::kernel::BodyProbe;
use super::scan::{GROWTH, SECTOR, Scanned, sector};
use super::trouble::{Trouble, Valued};
use crate::algebra::{Expr, Function, Node};
use crate::number::{Ball, Enclosure, Interval, Magnitude, Real, Scalar, charge_for};
use std::f64::consts::LN_2;

/// The frequency is read off the growth of the function at this angle from the real axis.
const TILT: f64 = 0.1;

/// Whether waves fade is judged where an e-fold holds so many radians, as rounding blurs them
/// further out. There they must fall to `LEAST_FALL` within `FURTHER` e-folds.
const FAR_RADIANS: f64 = 1e10;
const FURTHER: f64 = 4.0;
const LEAST_FALL: f64 = 0.9;

/// Off the axis, waves may grow by this multiple of what their frequency explains. Enclosures
/// follow them for so many e-folds.
const GROWTH_MARGIN: f64 = 1.2;
const MAX_E_FOLDS: f64 = 250.0;

/// The radians that a mean must span to remove a wave, for this precision.
pub(super) fn radians_for(bits: u32) -> f64 {
    4.0 * e_folds(bits)
}

fn e_folds(bits: u32) -> f64 {
    f64::from(bits + 4) * LN_2
}

/// The mean of the partial sums under a Gaussian that vanishes at the first and the last.
pub(super) fn mean_of_partial_sums<R: Real>(terms: &[Ball<R>], bits: u32) -> Valued<Ball<R>> {
    charge_for(25 * terms.len() as u64, bits)?;
    let middle = terms.len() as f64 / 2.0;
    let steepness = Ball::<R>::from_f64(-e_folds(bits) / (middle * middle), bits);
    // A term counts with the weights of all the partial sums that hold it.
    let mut weights = Ball::<R>::zero(bits);
    let mut sum = Ball::<R>::zero(bits);
    for (k, term) in terms.iter().enumerate().rev() {
        let distance = Ball::from_f64(k as f64 + 0.5 - middle, bits);
        weights = (weights + (distance.powi(2) * &steepness).exp()).centre();
        sum = sum + term * &weights;
    }
    Ok(sum / weights)
}

impl<R: Real> BodyProbe<'_, R> {
    /// The size of the waves at this logarithm of the variable, and their radians in an e-fold.
    pub fn waves_at(&mut self, place: f64) -> Valued<(Magnitude, f64)> {
        let on_the_axis = self.over(sector(Interval::point(place).widened(TILT), 0.0))?;
        let mut growth = 0.0f64;
        for angle in [TILT, -TILT] {
            let point = Enclosure::sector(Interval::point(place), Interval::point(angle));
            let tilted = self.over(point)?.values;
            growth = growth.max(tilted.log_size.high - on_the_axis.values.log_size.high);
        }
        Ok((on_the_axis.upper(), growth / TILT))
    }

    /// An error unless the waves die down beyond `start`, since the mean would give a value to a
    /// divergent tail too. In an integral it is enough that they grow ever faster.
    pub fn require_fading(
        &mut self,
        start: f64,
        tolerance: Magnitude,
        is_integral: bool,
    ) -> Valued<()> {
        let (_, radians) = self.waves_at(start.ln())?;
        let far_out = start.ln() + (FAR_RADIANS / radians.max(1.0)).ln().max(FURTHER);
        let mut swing = |place: f64| -> Valued<Magnitude> {
            let (size, radians) = self.waves_at(place)?;
            let period = Magnitude::exp(place) / Magnitude::of(radians.max(1.0));
            match () {
                () if !size.is_finite() || !radians.is_finite() => Err(Trouble::Slow),
                () if is_integral => Ok(size * period),
                () => Ok(size),
            }
        };
        match [swing(far_out)?, swing(far_out + FURTHER)?] {
            [near, far] if far <= (near * LEAST_FALL).max(tolerance) => Ok(()),
            [near, far] if far >= near * 0.999 && self.is_sharp_at(far_out)? => {
                Err(Trouble::Diverges)
            }
            _ => Err(Trouble::Slow),
        }
    }

    /// Whether the waves at this logarithm of the variable are about as large as their enclosure.
    fn is_sharp_at(&mut self, place: f64) -> Valued<bool> {
        let (size, _) = self.waves_at(place)?;
        let mut largest = Magnitude::ZERO;
        for offset in [0.0, 1.0, 2.0] {
            largest = largest.max(self.at_float(place.exp().round() + offset)?.lower());
        }
        Ok(size <= largest * GROWTH)
    }

    /// Looks beyond `start` for a pole near the axis or a peak, which the mean would miss. What
    /// lies where the waves have grown by the whole precision is too far from the axis to matter.
    pub fn scan_waves(&mut self, start: f64) -> Valued<Scanned> {
        let level = self.along(start, 2.0 * start)?.upper() * GROWTH;
        let e_folds = e_folds(self.bits).min(MAX_E_FOLDS);
        // Near a peak the frequency would seem higher, so it is taken to be a power of the
        // variable.
        let radians = self.waves_at(start.ln())?.1.max(1.0);
        let length = (FAR_RADIANS / radians).ln().max(FURTHER);
        let power = (self.waves_at(start.ln() + length)?.1.max(1.0) / radians).ln() / length;
        self.scan(
            [start.ln(), start.ln() + length],
            0.0,
            |_| level,
            |probe, stretch| {
                let Interval { low, high } = stretch.exp();
                probe.along(low, high)?.is_below(level).and(|| {
                    let frequency = radians * (high / start).powf(power) / high;
                    let height = (e_folds / frequency).min(SECTOR * low);
                    let growth = Magnitude::exp(GROWTH_MARGIN * frequency * height);
                    // The edges bound an analytic function, and their enclosures are far tighter.
                    let mut finding = probe
                        .around(low, high, height)?
                        .is_tame(Magnitude::INFINITY);
                    for edge in [height, -height].map(Interval::point) {
                        let edge = Enclosure::rectangle(Interval::around([low, high]), edge);
                        finding = finding.and(|| Ok(probe.over(edge)?.is_below(level * growth)))?;
                    }
                    Ok(finding)
                })
            },
        )
    }
}

/// The terms that are left of a formula's sines and cosines on average, as 1/2 is of sin(x)². A
/// whole variable cannot tell a whole turn from none.
pub(super) fn steady_part(formula: &Expr, x: &Expr, is_whole: bool) -> Expr {
    let is_wave = |part: &Expr| {
        matches!(part.node(), Node::Call(Function::Sin | Function::Cos, phase)
            if phase[0].linear_in(x).is_some())
    };
    let holds_wave = |part: &Expr| part.parts_with(x).into_iter().any(is_wave);
    if !holds_wave(formula) {
        return Expr::zero();
    }
    // Amplitudes are kept from being multiplied out, which would blur their enclosures.
    let mut amplitudes = Vec::new();
    let in_exponentials = formula.fold(
        |part| holds_wave(part) && !is_wave(part),
        |part, operands: &[&Expr]| match part.node() {
            Node::Call(function, phase) if is_wave(part) => function
                .through_exp_and_log(&phase[0], &Expr::i())
                .unwrap_or_else(Expr::undefined),
            _ if operands.is_empty() && part.depends_on(x) => {
                let name = format!("#amplitude{}", amplitudes.len());
                let symbol = Expr::symbol_in(part.domain(), &name);
                amplitudes.push((symbol.clone(), part.clone()));
                symbol
            }
            _ => part.rebuilt(operands),
        },
    );
    let Ok(expanded) = in_exponentials.expanded() else {
        return Expr::zero();
    };
    let full_turn = Expr::from(2) * Expr::pi() * Expr::i();
    let without_turns = |part: Expr| {
        let line = part
            .exponent_of_e()
            .and_then(|exponent| exponent.linear_in(x));
        match line {
            Some((slope, offset)) if is_whole && (&slope / &full_turn).as_integer().is_some() => {
                offset.exp()
            }
            _ => part,
        }
    };
    let swings = |part: &&Expr| {
        let turns = |exponent: &Expr| exponent.diff(x).has_part(|part| *part == Expr::i());
        part.exponent_of_e().is_some_and(turns)
    };
    let expanded = expanded.rewrite(x, without_turns);
    let is_steady = |term: &&Expr| !term.parts_with(x).iter().any(swings);
    Expr::sum(expanded.terms().iter().filter(is_steady).cloned()).subs_all(&amplitudes)
}
