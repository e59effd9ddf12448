//! Adaptive quadrature by the rule of Gauss, with errors from enclosures (Petras 2002; Johansson
//! 2018).
//!
//! If a function is analytic around a panel, its largest value there bounds the error of the rule.
//! A pole, a spike or a kink makes that bound fail, however far it lies from the nodes, and the
//! panel is halved. Where there are no useful enclosures, two rules are compared instead.

use std::collections::BinaryHeap;

use super::kernel::BodyProbe;
use super::rules::{MAX_NODES, RuleSum, usual_count};
use super::trouble::{Trouble, Valued};
use crate::number::{Ball, Magnitude, Real};

/// The sum of the half-axes of the ellipse around a panel, in half-widths. Each node gains twice
/// its logarithm.
const ELLIPSE: f64 = 3.5;
const HALF_AXES: [f64; 2] = [
    (ELLIPSE + 1.0 / ELLIPSE) / 2.0,
    (ELLIPSE - 1.0 / ELLIPSE) / 2.0,
];

/// The rule of n nodes errs by this times the largest value on the ellipse, over `ELLIPSE`^(2n)
/// (Trefethen 2008, theorem 4.5).
const ERROR_CONSTANT: f64 = 64.0 / 15.0 * ELLIPSE * ELLIPSE / (ELLIPSE * ELLIPSE - 1.0);

/// Enclosures in f64 cannot resolve a panel that is narrower than this share of its place.
const NARROWEST: f64 = 1e-11;

/// Room on the difference of two rules, for a singularity that makes both converge slowly.
const COMPARISON_MARGIN: f64 = 4.0;

/// An integral that is being gathered.
pub(super) struct Tally<R> {
    pub sum: Ball<R>,
    /// The integral of the absolute value, as far as it has been found.
    mass: Magnitude,
    /// What that is expected to reach.
    expected: Magnitude,
}

impl<R: Real> Tally<R> {
    pub fn new(expected: Magnitude, bits: u32) -> Self {
        Self {
            sum: Ball::zero(bits),
            mass: Magnitude::ZERO,
            expected,
        }
    }

    pub fn scale(&self) -> Magnitude {
        self.mass.max(self.expected)
    }

    /// The error allowed to one part.
    pub fn tolerance(&self) -> Magnitude {
        self.scale() * self.sum.unit() + R::UNDERFLOW * Magnitude::pow2(20)
    }

    pub fn expect(&mut self, size: Magnitude) {
        if size.is_finite() {
            self.expected = self.expected.max(size);
        }
    }

    pub fn add(&mut self, part: RuleSum<R>) {
        self.sum = &self.sum + part.value;
        self.mass += part.mass;
    }

    pub fn neglect(&mut self, size: Magnitude) {
        self.sum = self.sum.clone().widened(size);
    }

    /// Adds the integrals of these functions, each over its interval. The largest panels go first,
    /// so that small ones need few nodes or none.
    pub fn integrate(
        &mut self,
        probes: &mut [BodyProbe<R>],
        intervals: impl IntoIterator<Item = (usize, f64, f64)>,
    ) -> Valued<()> {
        let mut pending = BinaryHeap::new();
        for (which, low, high) in intervals {
            pending.push(GaussPanel::new(&mut probes[which], which, low, high)?);
        }
        while let Some(panel) = pending.pop() {
            let probe = &mut probes[panel.which];
            let [low, high] = panel.ends.map(f64::from_bits);
            if !panel.is_guess && panel.bound() <= self.tolerance() {
                self.neglect(panel.bound());
            } else if high - low < NARROWEST * high || high < f64::MIN_POSITIVE {
                self.by_balls(probe, low, high)?;
            } else if !self.by_a_rule(probe, low, high)? {
                let middle = low.midpoint(high);
                for (low, high) in [(low, middle), (middle, high)] {
                    pending.push(GaussPanel::new(probe, panel.which, low, high)?);
                }
            }
        }
        Ok(())
    }

    /// Whether a rule served for this panel.
    fn by_a_rule(&mut self, probe: &mut BodyProbe<R>, low: f64, high: f64) -> Valued<bool> {
        let (centre, half_width) = (low.midpoint(high), (high - low) / 2.0);
        let [reach, height] = HALF_AXES.map(|axis| axis * half_width);
        let extent = probe.around(centre - reach, centre + reach, height)?;
        if extent.is_analytic() && extent.upper().is_finite() {
            let size = extent.upper() * (ERROR_CONSTANT * half_width);
            let nodes_for = |error: Magnitude| (size / error).ln() / (2.0 * ELLIPSE.ln());
            let benign = benign_count(probe.bits) as f64;
            let mut needed = nodes_for(self.tolerance());
            if needed > 1.5 * benign {
                let own = probe.at_float(centre)?.lower() * half_width;
                needed = needed.min(nodes_for(own * self.sum.unit()));
            }
            if needed <= (2.0 * benign).min(MAX_NODES as f64) {
                if extent.is_guess {
                    return self.by_two_rules(probe, low, high);
                }
                let count = usual_count(needed.ceil() as usize);
                self.add(probe.gauss(low, high, count)?);
                self.neglect(size * Magnitude::exp(-2.0 * ELLIPSE.ln() * count as f64));
                return Ok(true);
            }
        }
        let level = self.scale() / Magnitude::of(high - low);
        Ok(probe.is_blind(low, high, level)? && self.by_two_rules(probe, low, high)?)
    }

    /// Whether two rules agreed on this panel.
    pub fn by_two_rules(&mut self, probe: &mut BodyProbe<R>, low: f64, high: f64) -> Valued<bool> {
        let count = benign_count(probe.bits).min(MAX_NODES / 2);
        let coarse = probe.gauss(low, high, usual_count(count))?;
        let fine = probe.gauss(low, high, usual_count(count * 3 / 2))?;
        let difference = coarse.value - &fine.value;
        let do_agree = difference.lower() <= self.tolerance();
        if do_agree {
            self.add(fine);
            self.neglect(difference.size() * COMPARISON_MARGIN);
        }
        Ok(do_agree)
    }

    /// For a panel around a jump or a kink: the function on a ball that covers it, times its width.
    /// The half that is known less well is halved again.
    fn by_balls(&mut self, probe: &mut BodyProbe<R>, low: f64, high: f64) -> Valued<()> {
        let [low, high] = [low, high].map(|end| Ball::<R>::from_f64(end, probe.bits));
        let mut centre = (&low + &high).ldexp(-1);
        let mut reach = (high - low).ldexp(-1);
        loop {
            reach = reach.ldexp(-1);
            let mut half = |centre: Ball<R>| -> Valued<_> {
                let values = probe.at(&centre.clone().widened(reach.upper()))?;
                Ok((centre, values * reach.ldexp(1)))
            };
            let mut halves = [half(&centre - &reach)?, half(&centre + &reach)?];
            if halves[0].1.radius() > halves[1].1.radius() {
                halves.swap(0, 1);
            }
            let [(_, better), (rest, worse)] = halves;
            let is_last = worse.radius() <= self.tolerance().max(better.radius() * 4.0)
                || reach.size() <= rest.radius();
            self.sum = &self.sum + better;
            if is_last {
                self.sum = &self.sum + worse;
                return Some(())
                    .filter(|()| self.sum.is_finite())
                    .ok_or(Trouble::Singular);
            }
            centre = rest;
        }
    }
}

/// The nodes that a panel needs if the function is no larger around it than on it.
pub(super) fn benign_count(bits: u32) -> usize {
    (f64::from(bits + 4) / (2.0 * ELLIPSE.log2())).ceil() as usize
}

/// An interval that is not negative. Panels are ordered by their bounds.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct GaussPanel {
    /// The binary logarithm of a bound on the integral, rounded up.
    log_bound: i64,
    /// The bits of floats.
    ends: [u64; 2],
    which: usize,
    is_guess: bool,
}

impl GaussPanel {
    fn new<R: Real>(probe: &mut BodyProbe<R>, which: usize, low: f64, high: f64) -> Valued<Self> {
        let extent = probe.along(low, high)?;
        Ok(Self {
            log_bound: (extent.upper() * (high - low)).log2().ceil() as i64,
            ends: [low, high].map(f64::to_bits),
            which,
            is_guess: extent.is_guess,
        })
    }

    fn bound(&self) -> Magnitude {
        Magnitude::exp2(self.log_bound as f64)
    }
}
