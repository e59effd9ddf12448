//! The integral over 0 < y < 1 of a function that may be singular at 0. Every integral is a sum of
//! such pieces, and y = 0 may stand for infinity.

use std::sync::OnceLock;

use super::kernel::{BodyProbe, Kernel};
use super::panels::Tally;
use super::rules::RuleSum;
use super::scan::{FARTHEST, GROWTH, SECTOR, Scanned, sector};
use super::trouble::{Trouble, Valued};
use super::waves::{mean_of_partial_sums, radians_for, steady_part};
use crate::algebra::Expr;
use crate::number::{Ball, Magnitude, Real, Scalar};

/// A function that is analytic this close around 0 needs no care at that end.
const CLOSE: f64 = 1e-250;

/// The size of the integral is first judged from samples at 2 to minus these powers.
const SAMPLED_OCTAVES: [i32; 11] = [1, 2, 4, 6, 9, 13, 18, 24, 32, 44, 64];

/// Keeps samples off round numbers, where zeros are likely.
const OFF_ROUND: f64 = 0.718_281_828;

/// A function that is far below the tolerance after this factor in y falls exponentially, and a few
/// panels reach its end.
const SOON: f64 = 1.0 / 16_384.0;

/// A tail goes by its waves once an e-fold holds this share of the radians that their mean needs,
/// unless they are negligible after the factor `LASTING` more.
const DENSE: f64 = 0.2;
const LASTING: f64 = 32.0;

/// The tanh-sinh rule is tried so many times, each time nearer to 0.
const MAX_ATTEMPTS: u32 = 12;

pub(super) struct UnitIntegrand {
    function: Expr,
    inputs: Vec<Expr>,
    plain: Kernel,
    /// The integrand over log y. Most pieces need neither this nor the next.
    weighted: OnceLock<Kernel>,
    waves: OnceLock<WavyTail>,
    /// Whether this is the steady part of another.
    is_steady: bool,
}

struct WavyTail {
    /// The integrand over x = 1/y, less the steady part.
    swinging: Kernel,
    steady: Option<Box<UnitIntegrand>>,
}

/// What is done with the end next.
enum EndStep {
    Done,
    /// Panels take over down to here.
    Descend(f64),
}

impl UnitIntegrand {
    pub fn y() -> Expr {
        Expr::symbol("#y")
    }

    pub fn new(function: Expr, inputs: &[Expr]) -> Self {
        Self {
            plain: Kernel::new(std::slice::from_ref(&function), &Self::y(), inputs),
            function,
            inputs: inputs.to_vec(),
            weighted: OnceLock::new(),
            waves: OnceLock::new(),
            is_steady: false,
        }
    }

    fn weighted(&self) -> &Kernel {
        self.weighted.get_or_init(|| {
            let y = Self::y();
            let terms = self.function.terms().iter().map(|term| term * &y);
            Kernel::new(&[Expr::sum(terms)], &y, &self.inputs)
        })
    }

    fn waves(&self) -> &WavyTail {
        self.waves.get_or_init(|| {
            let y = Self::y();
            let reciprocal = |function: &Expr| function.subs(&y, &y.recip()) / y.powi(2);
            let over_x = reciprocal(&self.function);
            let steady = Some(steady_part(&over_x, &y, false))
                .filter(|steady| !steady.is_zero() && !self.is_steady);
            let swinging = steady.iter().fold(over_x, |rest, steady| rest - steady);
            WavyTail {
                swinging: Kernel::new(&[swinging], &y, &self.inputs),
                steady: steady.map(|steady| {
                    Box::new(Self {
                        is_steady: true,
                        ..Self::new(reciprocal(&steady), &self.inputs)
                    })
                }),
            }
        })
    }
}

/// Adds the integrals from 0 to `top`, each with the values of its inputs.
pub(super) fn integrate_pieces<R: Real>(
    pieces: &[(&UnitIntegrand, &[Ball<R>])],
    top: f64,
    tally: &mut Tally<R>,
) -> Valued<()> {
    let bits = tally.sum.bits();
    let mut probes = Vec::new();
    let mut intervals = Vec::new();
    let mut ends = Vec::new();
    for (which, &(piece, inputs)) in pieces.iter().enumerate() {
        let mut probe = piece.plain.probe(inputs, bits);
        let sample = probe.at_float(OFF_ROUND * top)?;
        // No rule can be more accurate than its values.
        tally.expect((sample.lower() + sample.radius() / sample.unit() * 0.01) * (top / 4.0));
        let near_zero = probe.around(-CLOSE * top, CLOSE * top, CLOSE * top)?;
        if near_zero.is_analytic() && near_zero.upper().is_finite() && !near_zero.is_guess {
            intervals.push((which, 0.0, top));
        } else {
            ends.push((which, SingularEnd::new(piece, inputs, top, tally)?));
        }
        probes.push(probe);
    }
    for (which, end) in ends {
        let reached = end.integrate(&mut probes[which], tally)?;
        intervals.extend((reached < top).then_some((which, reached, top)));
    }
    tally.integrate(&mut probes, intervals)
}

/// The part of a piece from 0 to `top`.
struct SingularEnd<'a, R> {
    piece: &'a UnitIntegrand,
    inputs: &'a [Ball<R>],
    weighted: BodyProbe<'a, R>,
    top: f64,
    attempts: u32,
}

impl<'a, R: Real> SingularEnd<'a, R> {
    fn new(
        piece: &'a UnitIntegrand,
        inputs: &'a [Ball<R>],
        top: f64,
        tally: &mut Tally<R>,
    ) -> Valued<Self> {
        let mut weighted = piece.weighted().probe(inputs, tally.sum.bits());
        if weighted.diverges(-1.0, 0.0)? {
            return Err(Trouble::Diverges);
        }
        let mut last = Magnitude::ZERO;
        for octave in SAMPLED_OCTAVES {
            let y = OFF_ROUND * top * 0.5f64.powi(octave);
            // Waves may grow far out and still have an integral, which is far smaller than they.
            if weighted.waves_at(y.ln())?.1 > radians_for(weighted.bits) {
                break;
            }
            let size = weighted.at_float(y)?.lower();
            tally.expect(size * 0.25);
            if size < last {
                break;
            }
            last = size;
        }
        Ok(Self {
            piece,
            inputs,
            weighted,
            top,
            attempts: 0,
        })
    }

    /// Adds the integral from 0 to a point, and gives that point.
    fn integrate(mut self, plain: &mut BodyProbe<R>, tally: &mut Tally<R>) -> Valued<f64> {
        while let EndStep::Descend(lower) = self.step(plain, tally)? {
            // A power of two keeps the ends of the panels short.
            self.top = lower.log2().floor().exp2();
            if self.top.ln() < -FARTHEST || self.attempts > MAX_ATTEMPTS {
                return Err(Trouble::Slow);
            }
        }
        Ok(self.top)
    }

    fn step(&mut self, plain: &mut BodyProbe<R>, tally: &mut Tally<R>) -> Valued<EndStep> {
        let top = self.top;
        let range = [top.ln(), -FARTHEST];
        let tolerance = tally.tolerance();
        let negligible = |probe: &mut BodyProbe<R>, stretch| {
            Ok(probe.over(sector(stretch, 0.0))?.is_below(tolerance * 0.25))
        };
        let mut size_at = |y: f64| self.weighted.at_float(y).map(|value| value.size());
        let size = size_at(top)?.max(size_at(OFF_ROUND * top)?);
        if size > tolerance && size_at(SOON * top)? <= tolerance * tally.sum.unit() {
            return Ok(EndStep::Descend(top / 4.0));
        }
        if size <= tolerance {
            match self.weighted.scan(range, 0.0, |_| tolerance, negligible)? {
                Scanned::Clear => {
                    tally.neglect(tolerance * 4.0);
                    return Ok(EndStep::Done);
                }
                Scanned::FailsAt(place) if size > tolerance * 0.01 || place < range[0] - 1.0 => {
                    return Ok(EndStep::Descend(place.exp()));
                }
                _ => {}
            }
        }
        let level = size.max(tolerance) * GROWTH;
        let scanned = self.weighted.scan(
            range,
            0.0,
            |_| level,
            |probe, stretch| {
                let finding = probe.over(sector(stretch, SECTOR))?.is_tame(level);
                finding.or(|| negligible(probe, stretch))
            },
        )?;
        if let Scanned::FailsAt(place) = scanned {
            return self
                .by_waves(tally)?
                .map_or(Ok(EndStep::Descend(place.exp())), Ok);
        }
        // A removable singularity is best kept away from, as the nodes of Gauss do.
        if tally.by_two_rules(plain, 0.0, top).or_else(unless_fatal)? {
            return Ok(EndStep::Done);
        }
        if let Some(sum) = self.weighted.tanh_sinh(top, tolerance)? {
            tally.add(sum);
            return Ok(EndStep::Done);
        }
        self.attempts += 1;
        Ok(EndStep::Descend(top / 16.0))
    }

    /// `None` unless the function swings fast from here on.
    fn by_waves(&mut self, tally: &mut Tally<R>) -> Valued<Option<EndStep>> {
        let bits = self.weighted.bits;
        let (_, radians) = self.weighted.waves_at(self.top.ln())?;
        let (later_size, later_radians) = self.weighted.waves_at((self.top / LASTING).ln())?;
        let is_dense = radians >= DENSE * radians_for(bits) && later_radians.is_finite();
        if !is_dense || later_radians < radians || later_size <= tally.tolerance() {
            return Ok(None);
        }
        let WavyTail { swinging, steady } = self.piece.waves();
        let mut probe = swinging.probe(self.inputs, bits);
        let start = self.top.recip();
        probe.require_fading(start, tally.tolerance(), true)?;
        if let Scanned::FailsAt(place) = probe.scan_waves(start)? {
            return Ok(Some(EndStep::Descend((-place).exp())));
        }
        let mut length = start * radians_for(bits) / radians;
        let mut shorter = mean_of_waves(&mut probe, start, length, tally)?;
        let value = loop {
            length *= 1.5;
            let longer = mean_of_waves(&mut probe, start, length, tally)?;
            let change = shorter - &longer;
            if change.lower() <= tally.tolerance() {
                break longer.widened(change.size());
            }
            shorter = longer;
        };
        tally.add(RuleSum {
            mass: value.lower(),
            value,
        });
        if let Some(steady) = steady {
            integrate_pieces(&[(steady, self.inputs)], self.top, tally)?;
        }
        Ok(Some(EndStep::Done))
    }
}

/// The mean of the integrals from `start` to the ends of equal cells that cover `length`.
fn mean_of_waves<R: Real>(
    probe: &mut BodyProbe<R>,
    start: f64,
    length: f64,
    whole: &Tally<R>,
) -> Valued<Ball<R>> {
    let end = start + length;
    let frequency = probe.waves_at(end.ln())?.1.max(radians_for(probe.bits)) / end;
    if !frequency.is_finite() {
        return Err(Trouble::Slow);
    }
    // A cell holds less than half a period of the fastest wave, which would else pass for a slower.
    let width = (3.0 / frequency).log2().floor().exp2();
    let mut cells = Vec::new();
    for k in 0..(length / width).ceil() as u64 {
        let mut cell = Tally::new(whole.scale(), probe.bits);
        let low = start + k as f64 * width;
        cell.integrate(std::slice::from_mut(probe), [(0, low, low + width)])?;
        cells.push(cell.sum);
    }
    mean_of_partial_sums(&cells, probe.bits)
}

/// A node without a value is no reason not to try another rule.
fn unless_fatal(trouble: Trouble) -> Valued<bool> {
    match trouble {
        Trouble::NoValue => Ok(false),
        fatal => Err(fatal),
    }
}
