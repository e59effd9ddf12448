//! Talbot's rule at two orders, with all nodes of both in one batch.

use super::lanes::{LANES, Lanes};
use crate::algebra::{ContourRange, Program};
use crate::context::Budget;
use crate::invert::analysis::{CompiledTransform, Frame, SingularityMap, Transform, depth_for};
use crate::invert::contour::{Lines, PathSearch, RemainderQuery, remainder_by_structure};
use crate::invert::driver::plain::{PlainBall, SAFE, UNIT_ROUNDOFF};
use crate::invert::method::{USUAL_DIGITS, talbot};
use crate::invert::summation::{DIFFERENCE_FACTOR, SLOPE_WEIGHT};
use crate::number::{Ball, Interval, Lazy, Magnitude, Memo};
use num_complex::Complex64;
use std::ops::Range;
use std::sync::Arc;

/// The nodes of the two orders. They give 14 and 19 digits, so rounding is all that is left of the
/// second.
const PAIRS: [u32; 2] = [12, 16];
const COARSE: usize = PAIRS[0] as usize;
/// A singularity higher than this is too near the coarse contour, or beyond it.
const MAX_HEIGHT: f64 = 4.0;
/// The remainder may be this share of the transform near the origin, which is about what rounding
/// costs.
const REMAINDER: f64 = 1e-14;
/// The finer contour meets the real axis near here.
const CROSSING: Complex64 = Complex64::new(5.0, 2.5);
/// The bits of an f64 that hold its exponent.
const EXPONENT_BITS: u64 = 0x7ff << 52;

/// The nodes and the weights.
static RULES: Lazy<[Lanes; 2]> = Lazy::new(|| {
    let rules = PAIRS.map(|pairs| talbot::rule::<f64>(pairs, f64::MANTISSA_DIGITS));
    let points: Vec<_> = rules.iter().flat_map(|rule| &rule.0).collect();
    [
        Lanes::from_fn(|k| (points[k].0.to_complex(), points[k].0.radius().to_f64())),
        Lanes::from_fn(|k| (points[k].1.to_complex(), points[k].1.radius().to_f64())),
    ]
});

#[derive(Clone)]
pub(super) struct PlainTalbot<'a> {
    formula: &'a CompiledTransform,
    program: Program<'a, Lanes>,
    /// By the binary exponent of the time; `None` where these rules do not serve.
    octaves: Arc<Memo<u64, Option<Octave>>>,
    latest: Option<(u64, Option<Octave>)>,
}

/// What holds for all times from a power of two up to the next.
#[derive(Clone)]
struct Octave {
    map: Arc<SingularityMap>,
    /// A bound on what the rules leave out.
    remainder: f64,
}

impl Octave {
    fn starting_at(start: f64, formula: &CompiledTransform) -> Option<Self> {
        formula.singularities.range?;
        let map = formula.singularity_map(start, depth_for(USUAL_DIGITS))?;
        if map.is_counted || map.range != ContourRange::LeftPlane || !is_cleared(&map, start) {
            return None;
        }
        let frame = |rate| Frame {
            shift: map.abscissa,
            rate,
        };
        let query = |scale: Magnitude| RemainderQuery {
            frame: frame(Interval::new(0.5 / start, start.recip())),
            covered: talbot::covered_height(PAIRS[1]),
            allowed: scale * REMAINDER,
        };
        let by_structure = || {
            let bits = f64::MANTISSA_DIGITS;
            let crossing = Ball::<f64>::from_complex(map.abscissa + CROSSING / start, bits);
            let scale = formula.evaluator(bits)(&crossing).lower();
            Some(remainder_by_structure(formula, query(scale))?.size)
        };
        let by_boxes = || {
            let mut transform = formula
                .envelope()
                .scaled(frame(Interval::point(start.recip())));
            let [re, im] = [CROSSING.re, CROSSING.im].map(Interval::point);
            let scale = transform
                .log_scale()
                .min(transform.on(re, im).log_size.high + 3.0);
            let budget = Budget::new(formula.envelope().price_of_few_boxes(true));
            let lines = Lines::new(formula, &map, query(Magnitude::exp(scale)), &budget);
            PathSearch::new(&lines, &budget).along_the_usual_path()
        };
        let remainder = match formula.singularities.sectorial {
            Some(_) => by_structure().or_else(by_boxes)?,
            None => by_boxes()?,
        };
        Some(Self {
            map,
            remainder: remainder.to_f64(),
        })
    }
}

/// Whether the contours go around all singularities.
fn is_cleared(map: &SingularityMap, time: f64) -> bool {
    map.scaled_obstacles(time)
        .all(|obstacle| talbot::height_of(obstacle) <= MAX_HEIGHT)
}

/// The result of one order.
#[derive(Default)]
struct PlainRuleSum {
    value: f64,
    slope: f64,
    /// A bound on the rounding in the value.
    rounding: f64,
}

impl PlainRuleSum {
    /// From the smallest terms up.
    #[inline(always)]
    fn over(lanes: Range<usize>, values: &Lanes, [nodes, weights]: &[Lanes; 2]) -> Self {
        let mut sum = Self::default();
        for k in lanes.rev() {
            let (value, error) = values.get(k);
            let (weight, weight_error) = weights.get(k);
            let term = value * weight;
            let inherited = error * weight.l1_norm() + value.l1_norm() * weight_error;
            let own = (2.0 * term.l1_norm() + sum.value.abs()) * UNIT_ROUNDOFF;
            sum.rounding = sum.rounding + inherited + own;
            sum.value += term.re;
            sum.slope += (term * nodes.get(k).0).re;
        }
        sum
    }
}

impl<'a> PlainTalbot<'a> {
    pub fn new(formula: &'a CompiledTransform) -> Self {
        let program = formula.tape.bind(|constant| {
            let PlainBall { value, error } = PlainBall::of(&constant.accurate_ball());
            Lanes::from_fn(|_| (value, error))
        });
        Self {
            formula,
            program,
            octaves: Arc::default(),
            latest: None,
        }
    }

    /// `None` if the rules do not serve at this time.
    fn octave_of(&mut self, time: f64) -> Option<&Octave> {
        if !SAFE.contains(&time) {
            return None;
        }
        let exponent = time.to_bits() & EXPONENT_BITS;
        if self
            .latest
            .as_ref()
            .is_none_or(|(latest, _)| *latest != exponent)
        {
            let find = || Octave::starting_at(f64::from_bits(exponent), self.formula);
            self.latest = Some((exponent, self.octaves.get(exponent, find)));
        }
        let (_, octave) = self.latest.as_ref()?;
        octave
            .as_ref()
            .filter(|octave| is_cleared(&octave.map, time))
    }

    pub fn at(&mut self, time: PlainBall<f64>) -> Option<PlainBall<f64>> {
        let octave = self.octave_of(time.value)?;
        let shift = octave.map.abscissa;
        let remainder = octave.remainder;
        let rules = &*RULES;
        let nodes = &rules[0];
        let rate = time.value.recip();
        let points = Lanes::from_fn(|k| {
            let offset = nodes.get(k).0 * rate;
            let rounding = (offset.l1_norm() + (offset.re + shift).abs()) * UNIT_ROUNDOFF;
            (offset + shift, nodes.error[k] * rate + rounding)
        });
        let values = self.program.value(&[points]);
        let coarse = PlainRuleSum::over(0..COARSE, &values, rules);
        let fine = PlainRuleSum::over(COARSE..LANES, &values, rules);

        let truncation = DIFFERENCE_FACTOR * (fine.value - coarse.value).abs()
            + SLOPE_WEIGHT * (fine.slope - coarse.slope).abs();
        // The sum is for the time 1/rate, which is not quite the time asked for.
        let sensitivity = fine.slope.abs() + (shift * time.value * fine.value).abs();
        let from_the_time = 2.0 * sensitivity * (time.error * rate + 2.0 * UNIT_ROUNDOFF);
        let factor = (shift * time.value).exp() * rate;
        let from_the_factor = 4.0 * UNIT_ROUNDOFF * fine.value.abs();
        let error = truncation + remainder + fine.rounding + from_the_time + from_the_factor;
        (factor > 1e-280).then_some(PlainBall {
            value: fine.value * factor,
            error: error * factor,
        })
    }
}
