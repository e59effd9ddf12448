//! Adaptive quadrature by the rule of Gauss, with errors from enclosures (Petras 2002; Johansson
//! 2018).
//!
//! If a function is analytic around a panel, its largest value there bounds the error of the rule.
//! A pole, a spike or a kink makes that bound fail, however far it lies from the nodes, and the
//! panel is halved. Where there are no useful enclosures, two rules are compared instead.

use super::kernel::BodyProbe;
use super::rules::{MAX_NODES, RuleSum, usual_count};
use super::scan::GROWTH;
use super::trouble::{Trouble, Valued};
use crate::number::{Ball, Magnitude, Real, Scalar};
use std::collections::BinaryHeap;

/// The sum of the half-axes of the ellipse around a panel, in half-widths. Each node gains twice
/// its logarithm.
const ELLIPSE: f64 = 3.5;
const HALF_AXES: [f64; 2] = [
    (ELLIPSE + 1.0 / ELLIPSE) / 2.0,
    (ELLIPSE - 1.0 / ELLIPSE) / 2.0,
];

/// The rule of n nodes errs by at most this times the largest value on the ellipse, over
/// `ELLIPSE`^(2n): by Chebyshev's series, 64/15·ρ²/(ρ² - 1) for the sum ρ of the half-axes.
const ERROR_CONSTANT: f64 = 64.0 / 15.0 * ELLIPSE * ELLIPSE / (ELLIPSE * ELLIPSE - 1.0);

/// Enclosures in f64 cannot resolve a panel that is narrower than this share of its place.
const NARROWEST: f64 = 1e-11;

/// Room on the difference of two rules, for a singularity that makes both converge slowly.
const COMPARISON_MARGIN: f64 = 4.0;

/// The same for Simpson's rule next to a singularity.
const SIMPSON_MARGIN: f64 = 16.0;

/// If one rounding of the variable holds more than this share of the integral, that may diverge.
const SHARE_OF_A_POINT: f64 = 1e-5;

/// The intervals that the rule may take there, for each bit of precision.
const HALVINGS_PER_BIT: u32 = 20;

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
            } else if self.by_a_rule(probe, low, high)? {
                continue;
            } else if high - low < NARROWEST * high || high < f64::MIN_POSITIVE {
                self.at_a_point(probe, low, high)?;
            } else {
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

    /// For a panel around a kink, a jump or a singularity that is too narrow for enclosures.
    /// Simpson's rule has nodes at the ends, so it cannot step over any of those.
    fn at_a_point(&mut self, probe: &mut BodyProbe<R>, low: f64, high: f64) -> Valued<()> {
        let extent = probe.around(low, high, high - low)?;
        let size = probe.along(low, high)?.upper();
        // A spike that is narrower still could lie between its nodes.
        if extent.is_analytic() && extent.upper() > size * GROWTH {
            self.neglect(size * (high - low));
            return Ok(());
        }
        let mut pending = vec![[low, high].map(|end| Ball::<R>::from_f64(end, probe.bits))];
        for _ in 0..HALVINGS_PER_BIT * probe.bits {
            let Some([low, high]) = pending.pop() else {
                return Ok(());
            };
            let step = (&high - &low).ldexp(-2);
            let nodes = [0, 1, 2, 3, 4].map(|k| (&low + &step * low.integer(k)).centre());
            let values: Valued<Vec<_>> = nodes.iter().map(|x| probe.at(x)).collect();
            let values = values?;
            let weighted = |weights: [i64; 5]| {
                let terms = values.iter().zip(weights).map(|(y, k)| y * y.integer(k));
                low.integer(0).add_all(terms) * &step / low.integer(3)
            };
            let change = weighted([1, -4, 6, -4, 1]);
            let is_indivisible = step.size() <= high.size() * high.unit() * 16.0;
            if is_indivisible && change.upper() > self.scale() * SHARE_OF_A_POINT {
                return Err(Trouble::Singular);
            } else if is_indivisible || (change.is_finite() && change.lower() <= self.tolerance()) {
                let error = change.upper() * SIMPSON_MARGIN;
                self.sum = &self.sum + weighted([1, 4, 2, 4, 1]).widened(error);
            } else {
                pending.extend([[low, nodes[2].clone()], [nodes[2].clone(), high]]);
            }
        }
        Err(Trouble::Singular)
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
