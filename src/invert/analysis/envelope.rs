//! A formula, compiled to be enclosed on boxes and on regions that reach to infinity.

use super::exponents::with_cancellation_removed;
use super::search::{self, Rectangle};
use crate::algebra::{Expr, ExprMap, Program, Tape};
use crate::context::limits;
use crate::context::{Budget, Counted};
use crate::number::{Enclosure, Interval, Region, Scalar, Unbounded};

/// The work of one step on an enclosure, in complex multiplications.
const PRICE_OF_A_STEP: u64 = 40;
const FEW_BOXES: u64 = 32;
const LITTLE_WORK: u64 = 1_000_000;
/// Where the size of a transform is looked at. Only the choice of a path rests on it.
const SCALE_HEIGHTS: [f64; 5] = [0.5, 8.0, 128.0, 2048.0, 32768.0];

pub(in crate::invert) struct Envelope {
    tape: Tape,
    constants: ExprMap<Enclosure>,
}

/// The variable z of the methods: s = shift + rate·z, where the rate is 1/t for some range of
/// times.
#[derive(Clone, Copy)]
pub(in crate::invert) struct Frame {
    pub shift: f64,
    pub rate: Interval,
}

/// G(z) = F(shift + rate·z).
pub(in crate::invert) struct Scaled<'a> {
    on_boxes: Program<'a, Enclosure>,
    to_infinity: Program<'a, Unbounded>,
    frame: Frame,
    /// The work of one enclosure.
    pub price: u64,
}

/// The work of running a tape on one box.
pub(super) fn price_of_enclosure(tape: &Tape) -> u64 {
    PRICE_OF_A_STEP * tape.steps() as u64 + tape.cost()
}

impl Envelope {
    /// The transform is in normal form, with linear factors.
    pub fn new(transform: &Expr) -> Self {
        let rewritten = limits::enforced_apart(|| Ok(with_cancellation_removed(transform)));
        let tape = Tape::compile(
            &[rewritten.unwrap_or_else(|_| transform.clone())],
            &[Expr::s()],
        );
        let mut constants = ExprMap::default();
        tape.bind(|constant| {
            *constants
                .entry(constant.clone())
                .or_insert(Enclosure::of_constant(constant))
        });
        Self { tape, constants }
    }

    /// The work that is worth a first try at a remainder. Values are cheaper than more.
    pub fn price_of_few_boxes(&self, are_promising: bool) -> u64 {
        let price = FEW_BOXES * price_of_enclosure(&self.tape);
        if are_promising {
            price.max(LITTLE_WORK)
        } else {
            price
        }
    }

    pub fn scaled(&self, frame: Frame) -> Scaled<'_> {
        Scaled {
            on_boxes: self.tape.bind(|constant| self.constants[constant]),
            to_infinity: self
                .tape
                .bind(|constant| Unbounded::of(self.constants[constant])),
            frame,
            price: price_of_enclosure(&self.tape),
        }
    }
}

impl Frame {
    /// For exactly this time, or for all that an inexact one may be.
    pub fn at(shift: f64, time: &Expr) -> Self {
        Self {
            shift,
            rate: Enclosure::of_constant(time).recip().re,
        }
    }

    fn real_part(&self, re: Interval) -> Interval {
        re.mul(self.rate).shifted(self.shift)
    }
}

impl Scaled<'_> {
    pub fn on(&mut self, re: Interval, im: Interval) -> Enclosure {
        let s = Enclosure::rectangle(self.frame.real_part(re), im.mul(self.frame.rate));
        self.on_boxes.value(&[s])
    }

    /// The logarithm of the largest size seen on a line near the abscissa.
    pub fn log_scale(&mut self) -> f64 {
        let sizes = SCALE_HEIGHTS.map(|height| {
            self.on(Interval::point(2.0), Interval::point(height))
                .log_size
                .high
        });
        sizes
            .into_iter()
            .filter(|&size| size < f64::MAX)
            .reduce(f64::max)
            .unwrap_or(f64::INFINITY)
    }

    /// At ρ times the points of a box, for all ρ from 1 on.
    pub fn on_rays(&mut self, re: Interval, im: Interval) -> Unbounded {
        let Frame { shift, rate } = self.frame;
        let offset = Unbounded::rays_from(Enclosure::rectangle(re.mul(rate), im.mul(rate)));
        let origin = Unbounded::of(Enclosure::real(Interval::point(shift)));
        self.to_infinity.value(&[if shift == 0.0 {
            offset
        } else {
            offset.add(&origin)
        }])
    }

    /// At x + bend·log ρ + i·ρ·height, for x in `re` and all ρ from 1 on. The bend is not positive.
    pub fn upwards(&mut self, re: Interval, bend: Interval, height: f64) -> Unbounded {
        let rate = self.frame.rate;
        let s =
            Unbounded::upwards_from(self.frame.real_part(re), bend.mul(rate), rate.times(height));
        self.to_infinity.value(&[s])
    }

    /// The top of a small part of the box that may hold a singularity; `None` if there is none.
    pub fn singularity_in(
        &mut self,
        re: Interval,
        im: Interval,
        budget: &Budget,
    ) -> Counted<Option<f64>> {
        let price = self.price;
        let is_analytic = |patch: Rectangle| {
            budget
                .spend(price)
                .map(|()| self.on(patch.re, patch.im).analytic)
        };
        let found = search::find(
            Rectangle { re, im },
            1.0,
            search::SearchOrder::LowestFirst,
            is_analytic,
        )?;
        Ok(found.map(|patch| patch.im.high))
    }
}
