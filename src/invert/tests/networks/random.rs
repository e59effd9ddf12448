//! Random networks of diffusive, lumped and resonant elements, nested up to four deep, as formulas
//! in several spellings.
//!
//! Each resonator has its own capacitance. So the admittance of any network has a positive
//! imaginary part above the real axis, once |s| exceeds the highest resonance. No singularity lies
//! higher than that, which lets a plain rule give the truth.

use fastrand::Rng;

pub struct Network {
    /// The transfer function, without its delays.
    pub transfer: String,
    pub wiring: Wiring,
    pub time: f64,
    pub highest_resonance: f64,
}

/// How the transfer function H is used. The input is a unit step.
#[derive(Clone, Copy)]
pub enum Wiring {
    Direct,
    /// H·exp(-delay·s).
    DeadTime {
        delay: f64,
    },
    /// L/(1 + L), where L = gain·H·exp(-delay·s) and |H| is at most 1.
    Loop {
        gain: f64,
        delay: f64,
    },
}

impl Network {
    pub fn formula(&self) -> String {
        let transfer = &self.transfer;
        match self.wiring {
            Wiring::Direct => format!("({transfer})/s"),
            Wiring::DeadTime { delay } => format!("({transfer})*exp(-{delay:e}*s)/s"),
            Wiring::Loop { gain, delay } => {
                let open = format!("{gain}*({transfer})*exp(-{delay:e}*s)");
                format!("{open}/(1 + {open})/s")
            }
        }
    }
}

pub fn network(seed: u64) -> Network {
    let mut random = Rng::with_seed(seed);
    let time = between(&mut random, -2.0, 6.0);
    let depth = random.u32(1..=4);
    let mut builder = NetworkBuilder {
        has_resonators: random.bool(),
        random,
        time,
        highest_resonance: 0.0,
    };
    let y = builder.admittance(depth);
    let random = &mut builder.random;
    let wiring = match random.u32(..6) {
        0 => Wiring::DeadTime {
            delay: rounded(time * (0.1 + 0.8 * random.f64())),
        },
        1 => Wiring::Loop {
            gain: rounded(0.1 + 0.6 * random.f64()),
            // The last digit keeps the time off a jump.
            delay: rounded(time / between(random, 0.0, 3.0)) * 1.0001,
        },
        _ => Wiring::Direct,
    };
    let kinds = if matches!(wiring, Wiring::Loop { .. }) {
        2
    } else {
        6
    };
    let transfer = match random.u32(..kinds) {
        0 => format!("1/(1 + {y})"),
        1 => format!("exp(-sqrt({y}))"),
        2 => format!("1/({y})"),
        3 => format!("besselk(0, sqrt({y}))"),
        _ => format!("1/cosh(sqrt({y}))"),
    };
    Network {
        transfer,
        wiring,
        time,
        highest_resonance: builder.highest_resonance,
    }
}

struct NetworkBuilder {
    random: Rng,
    time: f64,
    has_resonators: bool,
    highest_resonance: f64,
}

impl NetworkBuilder {
    fn admittance(&mut self, depth: u32) -> String {
        if depth == 0 {
            return self.lumped();
        }
        let y = self.admittance(depth - 1);
        let other_depth = self.random.u32(..depth);
        let c = between(&mut self.random, -2.0, 2.0);
        let w = format!("sqrt({y})");
        match self.random.u32(..12) {
            0 => format!("({c} + {y})"),
            1 => format!("({y} + {})", self.admittance(other_depth)),
            2 => format!("(1/(1/{y} + 1/{}))", self.admittance(other_depth)),
            3 => format!("(1/({c} + 1/{y}))"),
            4 => format!("({c}*{y}^0.{})", self.random.u32(2..10)),
            5 => format!("({c}*log(1 + {y}))"),
            6 if self.random.bool() => format!("({c}*{w}*sinh({w})/cosh({w}))"),
            6 | 7 => format!("({c}*{w}*tanh({w}))"),
            8 => format!("({c}*{w}*coth({w}))"),
            9 => format!("({c}*{w}*besseli(1, {w})/besseli(0, {w}))"),
            _ => format!("({c}*{w}*besselk(1, {w})/besselk(0, {w}))"),
        }
    }

    /// A capacitor, or one in parallel with a conductance and an inductor.
    fn lumped(&mut self) -> String {
        let random = &mut self.random;
        let capacitance = between(random, -3.0, 3.0);
        if !self.has_resonators || random.u32(..3) == 0 {
            return format!("({capacitance}*s)");
        }
        let frequency = rounded(between(random, -1.0, 2.5) / self.time);
        let quality = between(random, 0.0, 2.5);
        self.highest_resonance = self.highest_resonance.max(frequency);
        // Near its resonance the element is to matter beside the others.
        let size = between(random, -1.0, 1.0);
        format!("({size}*(s/{frequency:e} + 1/{quality} + {frequency:e}/s))")
    }
}

/// A number of two digits between these powers of ten.
fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    rounded(10f64.powf(low + (high - low) * random.f64()))
}

fn rounded(value: f64) -> f64 {
    format!("{value:.1e}").parse().unwrap()
}
