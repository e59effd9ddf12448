//! Chooses the method of a pass, its two orders, its shift and its precision.
//!
//! Talbot's contour is taken where all singularities lie near the negative axis. Otherwise it is
//! the cheaper of the methods on a vertical line that the transform allows.

use crate::algebra::{ContourRange, Expr};
use crate::invert::analysis::{INFINITE_HEIGHT, SingularityMap, depth_for};
use crate::invert::method::{Method, MethodCost, MethodSettings, first_digits, talbot};
use crate::invert::stop::StopReason;
use crate::number::{Accuracy, Ball, BigFloat, MAX_BITS, Scalar, price_of};
use num_complex::Complex64;

/// Talbot's contour meets the real axis at about this many times the digits. It cannot serve a
/// saddle point beyond that.
const TALBOT_SADDLE_PER_DIGIT: f64 = 0.7;
/// Beyond this many times the digits, a saddle point is so far that the terms do not alternate.
const FAR_SADDLE_PER_DIGIT: f64 = 10.0;

/// What is asked of the next pass, and what earlier ones have shown. Lengths are in units of 1/t.
#[derive(Clone, Copy)]
pub(in crate::invert) struct ContourPlan {
    /// What the user named; `Auto` leaves the choice open.
    pub named: Method,
    pub accuracy: Accuracy,
    /// What the lower order aims at.
    pub digits: f64,
    /// Working digits beyond those that the method needs for itself.
    pub guard_digits: f64,
    /// The least height to go to.
    pub height: f64,
    /// The same, where the remainder has asked for it.
    pub peak: f64,
    /// How far the saddle point lies right of the abscissa, once it has been looked for.
    pub saddle: Option<f64>,
    pub talbot_failed: bool,
}

/// One method at two orders, for G(z) = F(shift + z/t).
#[derive(Clone, Copy)]
pub(in crate::invert) struct Placement {
    pub method: Method,
    /// For the lower order, and for the higher.
    pub orders: [MethodSettings; 2],
    pub shift: f64,
    pub bits: u32,
}

impl Placement {
    fn costs(&self) -> [MethodCost; 2] {
        self.orders.map(|order| self.method.cost(&order))
    }

    /// Those of both orders.
    pub fn evaluations(&self) -> u64 {
        self.costs().iter().map(|cost| cost.evaluations).sum()
    }

    /// Those of both orders, if one evaluation of the transform takes `each`.
    pub fn multiplications(&self, each: u64) -> u64 {
        let [coarse, fine] = self.costs().map(|cost| cost.multiplications(each));
        coarse.saturating_add(fine)
    }
}

/// exp(shift·t)/t, which turns the inverse of G at 1 into that of F at t. It may be far outside the
/// range of the tier.
pub(in crate::invert) fn scale_factor(shift: f64, time: &Expr, bits: u32) -> Ball<BigFloat> {
    let wide = bits.max(64) + 64;
    let time = time.ball(wide);
    (Ball::from_f64(shift, wide) * &time).exp() / time
}

impl ContourPlan {
    pub fn new(named: Method, accuracy: &Accuracy) -> Self {
        Self {
            named,
            accuracy: *accuracy,
            digits: first_digits(accuracy),
            guard_digits: 1.0,
            height: 0.0,
            peak: 0.0,
            saddle: None,
            talbot_failed: false,
        }
    }

    /// The cheapest contour that clears the singularities. One evaluation takes `cost`.
    pub fn place(
        &self,
        map: &SingularityMap,
        time: f64,
        cost: u64,
    ) -> Result<Placement, StopReason> {
        let depth = depth_for(self.digits);
        let highest = |height_of: fn(Complex64) -> f64| {
            let near = map.scaled_obstacles(time).filter(|z| z.re > -depth);
            near.map(height_of).fold(0.0, f64::max)
        };
        let top = highest(|z| z.im);
        if top > INFINITE_HEIGHT {
            return Err(match map.range {
                ContourRange::LineWithDelays => StopReason::PolesAtEveryHeight,
                _ if top.is_infinite() => StopReason::Unlocated,
                _ => StopReason::Budget,
            });
        }
        let line_height = top.max(map.max_frequency * time).max(self.peak);
        let talbot_height = highest(talbot::height_of).max(talbot::height_to_pass(self.peak));
        let offer = |&method: &Method| {
            let height = if method == Method::Talbot {
                talbot_height
            } else {
                line_height
            };
            self.with_method(method, height, map.abscissa, time)
        };
        let offers = self.candidates(map.range, talbot_height).iter().map(offer);
        offers
            .min_by_key(|offer| price_of(offer.multiplications(cost), offer.bits))
            .filter(|cheapest| cheapest.bits < MAX_BITS)
            .ok_or(StopReason::Budget)
    }

    fn candidates(&self, range: ContourRange, talbot_height: f64) -> &[Method] {
        if self.named != Method::Auto {
            return std::slice::from_ref(&self.named);
        }
        let near_saddles = 0.0..TALBOT_SADDLE_PER_DIGIT * self.digits;
        let talbot_suits = !self.talbot_failed
            && talbot_height < self.digits
            && near_saddles.contains(&self.saddle.unwrap_or(0.0));
        match range {
            ContourRange::LeftPlane if talbot_suits => &[Method::Talbot],
            // Beyond a peak the terms may not alternate, which the Euler method needs.
            ContourRange::LeftPlane if self.height.min(self.peak) == 0.0 => {
                &[Method::Euler, Method::Fourier]
            }
            ContourRange::Line if self.height == 0.0 => &[Method::Euler, Method::Fourier],
            _ => &[Method::Fourier],
        }
    }

    fn with_method(&self, method: Method, height: f64, abscissa: f64, time: f64) -> Placement {
        let height = height.max(self.height).max(self.width_of_the_saddle());
        let coarse = MethodSettings {
            is_precision_pinned: self.accuracy.precision.is_some(),
            ..MethodSettings::new(self.digits, height)
        };
        let orders = method.available([coarse, coarse.finer()]);
        let digits_lost = method.cost(&orders[1]).digits_lost;
        let working_digits = self.digits + digits_lost + self.guard_digits + (1.0 + height).log10();
        Placement {
            method,
            orders,
            shift: abscissa + self.lift(method, &orders[0]) / time,
            bits: self.accuracy.bits_for(working_digits),
        }
    }

    /// Around a far saddle point the terms fall off like a Gaussian, and are gone at this height.
    fn width_of_the_saddle(&self) -> f64 {
        let distance = self.saddle.unwrap_or(0.0).abs();
        let far = FAR_SADDLE_PER_DIGIT * self.digits;
        if distance > far {
            (far * distance).sqrt()
        } else {
            0.0
        }
    }

    /// How far a vertical line is moved to the right. That of the first pass runs through the
    /// saddle point. Later ones must move right of it, or their aliasing stays.
    fn lift(&self, method: Method, coarse: &MethodSettings) -> f64 {
        let saddle = self.saddle.unwrap_or(0.0);
        let share = (first_digits(&self.accuracy) / self.digits).min(1.0);
        let lift = saddle - method.cost(coarse).crossing * share;
        let is_on_a_line = matches!(method, Method::Euler | Method::Fourier);
        if is_on_a_line && (lift > 0.0 || saddle < 0.0) {
            lift
        } else {
            0.0
        }
    }
}
