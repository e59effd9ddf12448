//! Long and endless sums, and products as the sums of their logarithms.
//!
//! Terms are added until the rest is negligible, or smooth enough for the formula of Euler and
//! Maclaurin, or swings regularly. Enclosures of the rest confirm each of these.

use super::differences::{edge, max_orders, total};
use super::kernel::{BodyProbe, Kernel};
use super::panels::benign_count;
use super::rules::{MAX_NODES, usual_count};
use super::scan::Scanned;
use super::terms::{SeriesPart, TermIntegral};
use super::trouble::{Trouble, Valued};
use super::waves::mean_of_partial_sums;
use super::{BinderKind, Binding};
use crate::algebra::{Expr, Function};
use crate::number::{Ball, Interval, Magnitude, Real, Scalar, charge_for};
use std::f64::consts::{LN_2, TAU};

/// Indices are exact in f64 up to here, and no scan goes further.
const LARGEST_INDEX: f64 = 4e15;

/// No more terms are held than this.
const MAX_TERMS: usize = 1 << 21;

/// The rest is looked at once so many terms in a row are negligible.
const QUIET_TERMS: usize = 3;

/// The rest of a sum differs from its integral by exp(-2πh) times its size at the height h above
/// the axis (Trefethen and Weideman 2014). That factor is to be the rounding unit to this power, so
/// that crude enclosures will do.
const SPARE_HEIGHT: f64 = 1.5;

pub(super) struct Summation {
    limits: Kernel,
    is_endless: bool,
    is_product: bool,
    parts: Vec<SeriesPart>,
}

impl Summation {
    pub fn new(binding: &Binding, inputs: &[Expr]) -> Self {
        let n = &binding.variable;
        let is_endless = !binding.limits[1].is_finite();
        let is_product = binding.kind == BinderKind::Product;
        Self {
            limits: Kernel::new(&binding.limits[..2 - usize::from(is_endless)], n, inputs),
            is_endless,
            is_product,
            parts: SeriesPart::all_of(binding, inputs),
        }
    }

    pub fn value<R: Real>(&self, inputs: &[Ball<R>], bits: u32) -> Valued<Ball<R>> {
        let mut limits = self.limits.in_balls(inputs, bits);
        let limits: Vec<Ball<R>> = limits.outputs(Ball::zero(bits))?.cloned().collect();
        let first = -whole_part(&-&limits[0])?;
        let last = if self.is_endless {
            f64::INFINITY
        } else {
            whole_part(&limits[1])?
        };
        let mut sum = Ball::zero(bits);
        let mut factor = Ball::from_f64(1.0, bits);
        for part in &self.parts {
            let mut run = SeriesRun {
                part,
                inputs,
                probe: part.kernel.probe(inputs, bits),
                factors: part
                    .factor
                    .as_ref()
                    .map(|kernel| kernel.probe(inputs, bits)),
                apart: factor,
                first,
                last,
                terms: Vec::new(),
                mass: Magnitude::of(self.is_product.into()),
            };
            sum = sum + run.sum()?;
            factor = run.apart;
        }
        Ok(if self.is_product {
            sum.exp() * factor
        } else {
            sum
        })
    }
}

/// The greatest whole number that is not above a limit.
fn whole_part<R: Real>(limit: &Ball<R>) -> Valued<f64> {
    let nearest = limit.re().to_f64().round();
    let excess = limit - Ball::from_f64(nearest, limit.bits());
    // A limit that is whole but for its roundings is meant to be whole.
    let is_whole = excess.upper() <= limit.size() * limit.unit() * 8.0;
    match excess.sign() {
        _ if !limit.may_be_real() || nearest.abs() > LARGEST_INDEX => Err(Trouble::Limits),
        Some(sign) if sign.is_lt() => Ok(nearest - 1.0),
        Some(_) => Ok(nearest),
        None if is_whole => Ok(nearest),
        None => Err(Trouble::Limits),
    }
}

/// One evaluation of a sum.
struct SeriesRun<'a, R> {
    part: &'a SeriesPart,
    inputs: &'a [Ball<R>],
    probe: BodyProbe<'a, R>,
    factors: Option<BodyProbe<'a, R>>,
    /// The product of the factors that have no usable logarithm.
    apart: Ball<R>,
    first: f64,
    last: f64,
    terms: Vec<Ball<R>>,
    /// The sum of their sizes.
    mass: Magnitude,
}

impl<R: Real> SeriesRun<'_, R> {
    fn tolerance(&self) -> Magnitude {
        self.mass * self.apart.unit() + R::UNDERFLOW * Magnitude::pow2(40)
    }

    fn term(&mut self, n: f64) -> Valued<Ball<R>> {
        let n = Ball::from_f64(n, self.probe.bits);
        let Some(factors) = &mut self.factors else {
            return self.probe.finite_at(&n);
        };
        let factor = factors.finite_at(&n)?;
        if factor.contains_zero() || (factor.re().is_negative() && factor.may_be_real()) {
            self.apart = &self.apart * factor;
            return Ok(n.integer(0));
        }
        charge_for(Function::Log.cost(), n.bits())?;
        Ok(factor.ln())
    }

    fn sum(&mut self) -> Valued<Ball<R>> {
        let bits = self.probe.bits;
        let count = self.last - self.first + 1.0;
        // So many terms take the differences of 1/n² below the tolerance.
        let first_checkpoint = (3 * bits as usize).div_ceil(4);
        let mut checkpoint = first_checkpoint;
        // The index up to which enclosures have shown something that must be summed.
        let mut obstacle = f64::NEG_INFINITY;
        let mut quiet = 0;
        let mut mean = None;
        while (self.terms.len() as f64) < count && !self.apart.is_zero() {
            let n = self.first + self.terms.len() as f64;
            let term = self.term(n)?;
            // If terms fall like 1/n² or faster, n times the last bounds the rest.
            let multiple = n.abs().max(self.terms.len() as f64) + 1.0;
            let rest = term.upper() * multiple;
            self.mass += term.lower();
            let is_quiet = term.lower() * multiple <= self.tolerance();
            quiet = if is_quiet { quiet + 1 } else { 0 };
            self.terms.push(term);
            if quiet >= QUIET_TERMS && n >= obstacle {
                match self.scan([n + 1.0, self.last], self.tolerance(), 0.0)? {
                    Scanned::FailsAt(index) => obstacle = index,
                    _ => return Ok(total(&self.terms, bits).widened(rest + self.tolerance())),
                }
            }
            if self.terms.len() < checkpoint {
                continue;
            }
            let is_endless = count.is_infinite();
            if is_endless
                && self.terms.len() == first_checkpoint
                && self.probe.diverges(1.0, 1.0)?
            {
                return Err(Trouble::Diverges);
            }
            checkpoint *= 2;
            if checkpoint > MAX_TERMS {
                return Err(Trouble::Work);
            }
            if count < 8.0 * checkpoint as f64 || self.ends_soon() {
                continue;
            }
            if let Some(sum) = self.by_euler_maclaurin(n < obstacle)? {
                return Ok(sum);
            }
            if is_endless
                && n >= obstacle
                && let Some(sum) = self.by_waves(&mut mean)?
            {
                return Ok(sum);
            }
        }
        Ok(total(&self.terms, bits))
    }

    /// Whether the terms fall so fast that adding them is cheaper than an integral.
    fn ends_soon(&self) -> bool {
        let count = self.terms.len();
        let size_before = |end: usize| self.terms[end - 4..end].iter().map(Ball::size).sum();
        let [halfway, last]: [Magnitude; 2] = [count / 2, count].map(size_before);
        let is_early = count <= 3 * self.probe.bits as usize;
        is_early && last.ln() + 6.0 * (last / halfway).ln() < self.tolerance().ln()
    }

    /// Tests the indices from `from` to `to`. A failure is given as an index.
    fn scan(&mut self, [from, to]: [f64; 2], level: Magnitude, height: f64) -> Valued<Scanned> {
        let origin = self.first - 1.0;
        let range = [from, to.min(LARGEST_INDEX)].map(|n| (n - origin).ln());
        if range[1] <= range[0] {
            return Ok(Scanned::Clear);
        }
        let level_at = |distance: f64| level / Magnitude::of(distance);
        let tolerance = self.tolerance();
        let negligible = |distance: f64| tolerance / Magnitude::of(distance);
        let scanned = self
            .probe
            .scan(range, origin, negligible, |probe, stretch| {
                let Interval { low, high } = stretch.exp();
                let extent = probe.around(origin + low, origin + high, height)?;
                Ok(if height == 0.0 {
                    extent.is_below(level_at(high))
                } else {
                    extent.is_tame(level_at(high))
                })
            })?;
        Ok(match scanned {
            Scanned::FailsAt(place) => Scanned::FailsAt(origin + place.exp()),
            other => other,
        })
    }

    /// Before an obstacle, it is not enough that enclosures find nothing.
    fn by_euler_maclaurin(&mut self, is_before_an_obstacle: bool) -> Valued<Option<Ball<R>>> {
        let bits = self.probe.bits;
        let count = self.terms.len();
        let orders = (count / 3).min(max_orders(bits));
        let Some(mut sum) = edge(&self.terms, orders, self.tolerance())? else {
            return Ok(None);
        };
        let inset = (count - orders) as f64 - 0.5;
        let ends = [self.first + inset, self.last - inset];
        let height = SPARE_HEIGHT * f64::from(bits) * LN_2 / TAU;
        let far_terms = if self.last.is_finite() { count } else { 0 };
        let apart = self.apart.clone();
        let far_terms = (0..far_terms).map(|k| self.term(self.last - k as f64));
        let far_terms = far_terms.collect::<Valued<Vec<_>>>()?;
        let has_only_logarithms = (std::mem::replace(&mut self.apart, apart.clone()) - apart)
            .size()
            .is_zero();
        let mass = self.mass + far_terms.iter().map(Ball::lower).sum();
        let tolerance = self.tolerance().max(mass * sum.unit());
        if !far_terms.is_empty() {
            match edge(&far_terms, orders, tolerance)?.filter(|_| has_only_logarithms) {
                Some(far) => sum = sum + far,
                None => return Ok(None),
            }
        }
        let level = tolerance * Magnitude::exp(TAU * height);
        if !self.is_smooth_between_terms(orders)? {
            return Ok(None);
        }
        match self.scan(ends, level, height)? {
            Scanned::Clear => {}
            Scanned::Faded if !is_before_an_obstacle => {}
            _ => return Ok(None),
        }
        let limits = ends.map(|end| Ball::from_f64(if end.is_finite() { end } else { 0.0 }, bits));
        let inputs = [self.inputs, &limits].concat();
        let TermIntegral {
            integration,
            is_by_parts,
        } = self.part.integral();
        if *is_by_parts {
            sum = sum - self.probe.finite_at(&limits[0])? * &limits[0];
        }
        Ok(Some(
            (sum + integration.value(&inputs, mass, bits)?).widened(tolerance),
        ))
    }

    /// Whether the formula gives one term from the integral around it. It would not for a wave that
    /// the whole numbers cannot see.
    fn is_smooth_between_terms(&mut self, orders: usize) -> Valued<bool> {
        let (count, tolerance) = (self.terms.len(), self.tolerance());
        let stencil = &self.terms[count - 2 * orders - 1..];
        let before = edge(&stencil[..2 * orders], orders, tolerance)?;
        let after = edge(stencil, orders, tolerance)?;
        let (Some(before), Some(after)) = (before, after) else {
            return Ok(false);
        };
        let n = self.first + (count - orders - 1) as f64;
        let nodes = usual_count(benign_count(self.probe.bits) / 2).min(MAX_NODES);
        match self.probe.gauss(n - 0.5, n + 0.5, nodes) {
            Ok(integral) => Ok((before + integral.value - after).lower() <= tolerance * 8.0),
            Err(Trouble::NoValue) => Ok(false),
            Err(other) => Err(other),
        }
    }

    /// `shorter` is the mean of half as many terms.
    fn by_waves(&mut self, shorter: &mut Option<Ball<R>>) -> Valued<Option<Ball<R>>> {
        let mean = mean_of_partial_sums(&self.terms, self.probe.bits)?;
        let change = shorter.replace(mean.clone()).map(|shorter| shorter - &mean);
        let Some(change) = change.filter(|change| change.lower() <= self.tolerance()) else {
            return Ok(None);
        };
        let start = self.first + self.terms.len() as f64 / 2.0;
        if start < 1.0 {
            return Ok(None);
        }
        match self.probe.require_fading(start, self.tolerance(), false) {
            // The terms may yet become negligible.
            Err(Trouble::Slow) => return Ok(None),
            outcome => outcome?,
        }
        let is_clear = !matches!(self.probe.scan_waves(start)?, Scanned::FailsAt(_));
        Ok(is_clear.then(|| mean.widened(change.size() + self.tolerance())))
    }
}
