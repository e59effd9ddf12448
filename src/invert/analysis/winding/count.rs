//! The closed curves on which zeros are counted.
//!
//! They are made of vertical lines, joined at the top and at some rung below. Lengths are in units
//! of about 1/t, and the rungs lie at heights that grow geometrically.

use super::follow::{Follower, Leg, Passage};
use super::sample::Obstruction;
use super::watchlist::{Role, Watchlist};
use crate::context::Budget;
use crate::invert::analysis::sampling::ASSUMED_HEIGHT;
use crate::invert::analysis::search::{WEDGE_HEIGHT, WEDGE_SLOPE, beside, middle};
use crate::number::Interval;
use num_complex::Complex64;
use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

/// Each rung is this many times as high as the one below.
const RUNG_RATIO: f64 = 4.0;
/// The abscissa is found to within this, which costs less than a digit.
const ABSCISSA_RESOLUTION: f64 = 2.0;
/// The share of the budget that one leg may take, where a lower top would do.
const SHARES_FOR_A_HIGH_LEG: u64 = 16;

type Followed = Result<Passage, Obstruction>;

pub(in crate::invert) struct ZeroCount<'a> {
    list: &'a Watchlist,
    unit: f64,
    /// The real part of the line that is tried first.
    anchor: f64,
    /// The number of the highest rung.
    top: i32,
    /// By the bits of the real part, and the rung from which it rises.
    legs: HashMap<(u64, i32), Followed>,
    /// By the bits of the real parts of its ends, and its number.
    rungs: HashMap<(u64, u64, i32), Followed>,
    far_side: Option<Followed>,
    follower: Follower<'a>,
}

/// Rung 0 is the real axis.
fn height_of(rung: i32) -> f64 {
    if rung == 0 {
        0.0
    } else {
        WEDGE_HEIGHT * RUNG_RATIO.powi(rung - 1)
    }
}

fn first_rung_from(height: f64) -> i32 {
    (0..).find(|&rung| height_of(rung) >= height).unwrap_or(0)
}

impl<'a> ZeroCount<'a> {
    /// Looks up to the frequency `reach`, or as near to it as the operands have values. No
    /// singularity left of `least` matters to the abscissa.
    pub fn new(list: &'a Watchlist, unit: f64, least: f64, reach: f64, budget: &'a Budget) -> Self {
        let mut count = Self {
            list,
            unit,
            anchor: beside(least.max(0.0), unit),
            top: first_rung_from(reach / unit),
            legs: HashMap::new(),
            rungs: HashMap::new(),
            far_side: None,
            follower: Follower::new(list, budget),
        };
        let required = first_rung_from(ASSUMED_HEIGHT).min(count.top);
        for rung in required..count.top {
            let before = budget.left();
            let is_unknown = count.leg(count.anchor, rung).err() == Some(Obstruction::NoValue);
            let is_costly =
                list.is_opaque && before - budget.left() > before / SHARES_FOR_A_HIGH_LEG;
            if is_unknown || is_costly {
                count.top = rung;
                break;
            }
        }
        count
    }

    /// The frequency up to which singularities are looked for.
    pub fn ceiling(&self) -> f64 {
        height_of(self.top) * self.unit
    }

    /// A line with no singularity to its right, at most a little right of the first such line from
    /// `least` on. None lies right of `most`.
    pub fn abscissa(&mut self, least: f64, most: f64) -> Result<f64, Obstruction> {
        let unit = self.unit;
        let beside = |re: f64| beside(re, unit);
        let furthest = self.ceiling() / RUNG_RATIO;
        let mut blocked = beside(least.max(-furthest));
        let mut clear = self.anchor.min(beside(most)).max(blocked);
        let mut distance = RUNG_RATIO * unit;
        while clear < beside(most) && !self.is_clear_right_of(clear)? {
            if distance > furthest {
                return Err(Obstruction::Singular);
            }
            blocked = clear;
            clear = beside(most).min(self.anchor + distance);
            distance *= RUNG_RATIO * RUNG_RATIO;
        }
        // Left of a line that is known to be clear, a failure only costs digits.
        let mut trial = if clear <= self.anchor {
            blocked
        } else {
            middle(Interval::new(blocked, clear), unit)
        };
        while clear - blocked > ABSCISSA_RESOLUTION * unit + 1e-11 * clear.abs() {
            match self.is_clear_right_of(trial) {
                Ok(true) => clear = trial,
                Err(Obstruction::Budget) => break,
                _ => blocked = trial,
            }
            trial = middle(Interval::new(blocked, clear), unit);
        }
        Ok(clear)
    }

    fn is_clear_right_of(&mut self, re: f64) -> Result<bool, Obstruction> {
        let passage = self.round_the_right_of(re);
        self.is_unwound(passage, self.list.is_symmetric)
    }

    /// Up the line, and back to the real axis far right. Symmetry gives the rest, or else that
    /// axis.
    fn round_the_right_of(&mut self, re: f64) -> Followed {
        let mut passage = self.line(re, 0.0, self.top)?;
        if re != self.anchor {
            passage = passage.then(&self.rung(re, self.anchor, self.top)?);
        }
        if self.far_side.is_none() {
            self.far_side = Some(self.follow_far_side());
        }
        passage = passage.then(&self.far_side.clone().unwrap_or(Err(Obstruction::NoValue))?);
        if self.list.is_symmetric {
            return Ok(passage);
        }
        let end = (self.anchor + self.ceiling() - re) / self.unit;
        let mut axis = Passage::default();
        for rung in 0..first_rung_from(end) {
            let span = Interval::new(height_of(rung), height_of(rung + 1).min(end));
            let leg = Leg {
                direction: self.unit.into(),
                ..Leg::upwards(re, self.unit, span)
            };
            axis = axis.then(&self.follower.follow(leg)?);
        }
        Ok(passage.then(&axis.reversed()))
    }

    fn follow_far_side(&mut self) -> Followed {
        let right = self.anchor + self.ceiling();
        let along_the_top = self.rung(self.anchor, right, self.top)?;
        let down = Leg::between(Complex64::new(right, self.ceiling()), right.into());
        Ok(along_the_top.then(&self.follower.follow(down)?))
    }

    /// The height above which no singularity lies within `depth` left of the abscissa, outside the
    /// wedge that every contour goes around. It is at least `floor`, and infinite if they go on up
    /// to the ceiling.
    pub fn highest(&mut self, abscissa: f64, depth: f64, floor: f64) -> Result<f64, Obstruction> {
        let left = abscissa - depth * self.unit;
        let lowest = (WEDGE_SLOPE * depth).max(floor / self.unit);
        let first = first_rung_from(lowest);
        if first >= self.top {
            return Err(Obstruction::NoValue);
        }
        let mut clear = self.top - 1;
        if !self.is_clear_above(left, abscissa, clear)? {
            return Ok(f64::INFINITY);
        }
        let passage = self.round_the_strip(left, abscissa, [lowest, floor / self.unit], self.top);
        if self.is_unwound(passage, false)? {
            return Ok(floor);
        }
        let mut blocked = first - 1;
        while clear - blocked > 1 {
            let rung = blocked.midpoint(clear);
            match self.is_clear_above(left, abscissa, rung)? {
                true => clear = rung,
                false => blocked = rung,
            }
        }
        self.lowered(left, abscissa, height_of(blocked).max(lowest), clear)
    }

    /// Narrows down the height of the singularities between `blocked` and a rung that is clear.
    fn lowered(
        &mut self,
        left: f64,
        right: f64,
        mut blocked: f64,
        rung: i32,
    ) -> Result<f64, Obstruction> {
        let mut clear = height_of(rung);
        while clear > 1.2 * blocked {
            let height = (clear * blocked).sqrt();
            let passage = self.round_the_strip(left, right, [height; 2], rung);
            match self.is_unwound(passage, false)? {
                true => clear = height,
                false => blocked = height,
            }
        }
        Ok(clear * self.unit)
    }

    fn is_clear_above(&mut self, left: f64, right: f64, rung: i32) -> Result<bool, Obstruction> {
        let passage = self.round_the_strip(left, right, [height_of(rung); 2], self.top);
        self.is_unwound(passage, false)
    }

    /// Round the part of a strip that lies below a rung, and above these heights on its two sides.
    fn round_the_strip(&mut self, left: f64, right: f64, feet: [f64; 2], rung: i32) -> Followed {
        let up = self.line(left, feet[0], rung)?;
        let top = self.rung(left, right, rung)?;
        let down = self.line(right, feet[1], rung)?.reversed();
        let bottom = if feet == [height_of(first_rung_from(feet[0])); 2] {
            self.rung(left, right, first_rung_from(feet[0]))?.reversed()
        } else {
            let [from, to] = [(right, feet[1]), (left, feet[0])]
                .map(|(re, height)| Complex64::new(re, height * self.unit));
            self.follower.follow(Leg::away_from(from, to, from.im))?
        };
        Ok(up.then(&top).then(&down).then(&bottom))
    }

    /// Whether no denominator winds on a closed path, or on one whose ends are real.
    fn is_unwound(&self, passage: Followed, is_half: bool) -> Result<bool, Obstruction> {
        let passage = match passage {
            Err(Obstruction::Singular) => return Ok(false),
            // On its cut a root has no value.
            Err(Obstruction::NoValue) if self.list.has_roots => return Ok(false),
            other => other?,
        };
        let stays = |(&[first, last], &role): (&[f64; 2], &Role)| match role {
            Role::Denominator if is_half => (first / PI).round() == (last / PI).round(),
            Role::Denominator => ((last - first) / TAU).round() == 0.0,
            _ => true,
        };
        Ok(passage.ends.iter().zip(&self.list.roles).all(stays))
    }

    /// From a height up to a rung.
    fn line(&mut self, re: f64, from: f64, to: i32) -> Followed {
        let first = first_rung_from(from);
        let mut passage = Passage::default();
        if from < height_of(first) {
            let heights = Interval::new(from, height_of(first));
            passage = self.follower.follow(Leg::upwards(re, self.unit, heights))?;
        }
        for rung in first..to {
            passage = passage.then(&self.leg(re, rung)?);
        }
        Ok(passage)
    }

    fn leg(&mut self, re: f64, rung: i32) -> Followed {
        let heights = Interval::new(height_of(rung), height_of(rung + 1));
        let leg = Leg::upwards(re, self.unit, heights);
        let known = self.legs.entry((re.to_bits(), rung));
        known.or_insert_with(|| self.follower.follow(leg)).clone()
    }

    fn rung(&mut self, from: f64, to: f64, rung: i32) -> Followed {
        let leg = [from, to].map(|re| Complex64::new(re, height_of(rung) * self.unit));
        let known = self.rungs.entry((from.to_bits(), to.to_bits(), rung));
        known
            .or_insert_with(|| self.follower.follow(Leg::between(leg[0], leg[1])))
            .clone()
    }
}
