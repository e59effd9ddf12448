//! Nested networks against a rule that is told where their singularities are.

mod random;

use super::cases;
use crate::algebra::{Expr, Tape};
use crate::invert::analysis::evaluator_of;
use crate::invert::method::{Method, MethodSettings};
use crate::invert::options::Options;
use crate::number::{Ball, DOUBLE_DOUBLE_BITS as BITS, DoubleDouble, Magnitude, Scalar};
use random::{Network, Wiring, network};
use rayon::prelude::*;

type Value = Ball<DoubleDouble>;

/// Later echoes in a loop are left out once they are this small.
const NEGLIGIBLE_ECHO: f64 = 1e-17;

fn exact(number: f64) -> Value {
    let written: Expr = format!("{number:e}").parse().unwrap();
    Ball::from_big(&written.ball(128), BITS)
}

/// The inverse of H^`power`/s, by Euler's method on the formula as written.
fn step_response(network: &Network, transfer: &Tape, power: i64, time: &Value) -> Value {
    let mut evaluate = evaluator_of::<DoubleDouble>(transfer, BITS);
    let mut scaled = |z: &Value| evaluate(&(z / time)).powi(power) / z;
    let height = 1.2 * network.highest_resonance * time.to_complex().re + 10.0;
    let mut by =
        |digits| Method::Euler.run(&MethodSettings::new(digits, height), BITS, &mut scaled);
    let [coarse, fine] = [by(14.0).value, by(17.0).value];
    let difference = (&fine - coarse).upper();
    fine.widened(difference)
}

fn truth(network: &Network) -> Value {
    let transfer = Tape::compile(&[network.transfer.parse().unwrap()], &[Expr::s()]);
    // The engine takes the time as the f64 that it is, and the constants as they are written.
    let time = Value::from_f64(network.time, BITS);
    let response = |power, time: &Value| step_response(network, &transfer, power, time);
    match network.wiring {
        Wiring::Direct => response(1, &time),
        Wiring::DeadTime { delay } => response(1, &(time - exact(delay))),
        Wiring::Loop { gain, delay } => {
            let echoes = (NEGLIGIBLE_ECHO.ln() / gain.ln()).min(network.time / delay) as i64;
            let echo = |k: i64| {
                let elapsed = &time - exact(delay) * time.integer(k);
                -(-exact(gain)).powi(k) * response(k, &elapsed)
            };
            let sum = Value::zero(BITS).add_all((1..=echoes).map(echo));
            sum.widened(Magnitude::of(10.0 * NEGLIGIBLE_ECHO))
        }
    }
}

/// Whether the value is met, and whether the truth is sharp enough to test all of its digits.
fn check(seed: u64) -> (bool, bool) {
    let network = network(seed);
    let formula = network.formula();
    let context = format!("seed {seed}: invert({formula}, {:e})", network.time);
    let transform: Expr = formula.parse().unwrap();
    let Ok(estimate) = transform.invert(network.time, &Options::default()) else {
        println!("refused: {context}");
        return (false, false);
    };
    let truth = truth(&network).to_big();
    let difference = estimate.ball(128) - &truth;
    assert!(
        difference.contains_zero(),
        "{context}: {estimate}, not {truth:?}"
    );
    if !estimate.is_met() {
        println!("not met: {context}: {:?}", estimate.notes());
    }
    (estimate.is_met(), truth.radius() < truth.size() * 1e-10)
}

#[test]
fn random_networks_are_inverted_truthfully() {
    let total = cases(12);
    let outcomes: Vec<(bool, bool)> = (0..total).into_par_iter().map(check).collect();
    let met = outcomes.iter().filter(|(is_met, _)| *is_met).count() as u64;
    let sharp = outcomes.iter().filter(|(_, is_sharp)| *is_sharp).count() as u64;
    println!("{met} of {total} met; the truth has ten digits for {sharp}");
    assert!(1000 * met >= 995 * total && 10 * sharp >= 8 * total);
}
