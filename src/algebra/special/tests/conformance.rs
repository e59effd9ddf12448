//! Checks all that each descriptor claims against the function's own values, so that a function is
//! tested by being listed. A claim that is left out is not checked. The values themselves need an
//! independent source, as in the module above.

use crate::algebra::Function;
use crate::algebra::special::prelude::*;
use crate::number::{BigFloat, Interval, Jet, Unbounded, rational, with_tier};
use fastrand::Rng;

type BigBall = Ball<BigFloat>;

const BITS: u32 = 192;
const PARAMETERS: [f64; 11] = [
    0.0, 1.0, 2.0, 5.0, 30.0, 0.3125, 2.5, -0.375, -1.5, -2.0, -8.0,
];

/// A function with values for its parameters.
#[derive(Debug)]
struct Case {
    function: Special,
    parameters: Vec<f64>,
}

/// So many cases for each function, with parameters that it accepts.
fn cases(count: usize, random: &mut Rng) -> Vec<Case> {
    let mut cases = Vec::new();
    for &function in Special::ALL {
        let draw = |_| {
            let names = function.argument_names().skip(1);
            let parameters = names.map(|_| PARAMETERS[random.usize(..PARAMETERS.len())]);
            Case {
                function,
                parameters: parameters.collect(),
            }
        };
        let is_accepted = |case: &Case| function.check(&case.arguments(&number(1))).is_ok();
        let before = cases.len();
        cases.extend((0..100 * count).map(draw).filter(is_accepted).take(count));
        assert_eq!(cases.len(), before + count, "{function:?} refuses too much");
    }
    cases
}

/// The same, but with a tenth as many for the functions that are costly.
fn mostly_cheap_cases(count: usize, random: &mut Rng) -> Vec<Case> {
    let is_kept = |(k, case): &(usize, Case)| case.function.cost() <= 1000 || k % 10 == 0;
    let numbered = cases(count, random).into_iter().enumerate();
    numbered.filter(is_kept).map(|(_, case)| case).collect()
}

impl Case {
    fn arguments(&self, z: &Expr) -> Vec<Expr> {
        let parameters = self.parameters.iter().map(|&x| exact(x.into()));
        parameters.chain([z.clone()]).collect()
    }

    fn call(&self, z: &Expr) -> Expr {
        Expr::apply(Function::Special(self.function), self.arguments(z))
    }

    fn in_scalar<S: Evaluable>(&self, z: &S) -> S {
        let parameters: Vec<S> = self
            .parameters
            .iter()
            .map(|&x| z.constant(&rational(x)))
            .collect();
        let arguments: Vec<&S> = parameters.iter().chain([z]).collect();
        S::call(Function::Special(self.function), &arguments)
    }

    /// From the formula for values alone, with no exact rule.
    fn at(&self, z: Complex64, bits: u32) -> BigBall {
        with_tier!(bits, R => self.in_scalar(&Ball::<R>::from_complex(z, bits)).to_big())
    }

    fn singular_set(&self) -> SingularSet {
        let arguments = self.arguments(&number(1));
        self.function
            .singularities_for(&arguments[..self.parameters.len()])
    }
}

fn exact(z: Complex64) -> Expr {
    Expr::number(rational(z.re)) + Expr::number(rational(z.im)) * Expr::i()
}

fn random_point(random: &mut Rng, least: f64, most: f64) -> Complex64 {
    Complex64::from_polar(
        least * (most / least).powf(random.f64()),
        TAU * random.f64(),
    )
}

/// Whether two values that are both known agree, to within this part of the second.
fn agree(value: &BigBall, truth: &BigBall, tolerance: f64) -> bool {
    let difference = (value - truth).widened(truth.size() * tolerance);
    value.is_finite() && truth.is_finite() && difference.contains_zero()
}

/// For each function, the cases in which it has a value, so that no check passes for want of one.
fn with_points(count: usize, seed: u64) -> Vec<(Case, Complex64, BigBall)> {
    let mut random = Rng::with_seed(seed);
    let mut found = Vec::new();
    for case in cases(count, &mut random) {
        let z = random_point(&mut random, 0.1, 12.0);
        let value = case.at(z, BITS);
        if value.is_finite() && value.radius() <= value.size() * 1e-40 {
            found.push((case, z, value));
        }
    }
    for function in Special::ALL {
        let sharp = found.iter().filter(|(case, ..)| case.function == *function);
        assert!(
            2 * sharp.count() > count,
            "{function:?} has too few sharp values"
        );
    }
    found
}

#[test]
fn calls_print_and_parse_back() {
    for case in cases(4, &mut Rng::with_seed(1)) {
        let call = case.call(&Expr::symbol("qq"));
        assert_eq!(call.to_string().parse::<Expr>(), Ok(call.clone()));
        // The call may have become a constant.
        if call.is_constant() {
            continue;
        }
        let latex = call.latex();
        assert!(latex.contains("qq"), "{latex}");
        assert_eq!(
            latex.matches('{').count(),
            latex.matches('}').count(),
            "{latex}"
        );
        let arguments = case.arguments(&Expr::symbol("qq"));
        let arguments: Vec<String> = arguments.iter().map(Expr::to_string).collect();
        for alias in case.function.aliases() {
            let foreign = format!("mp.{alias}({})", arguments.join(", "));
            assert_eq!(foreign.parse::<Expr>(), Ok(call.clone()));
        }
    }
}

#[test]
fn values_are_conjugate_symmetric_and_agree_across_the_tiers() {
    for (case, z, truth) in with_points(12, 2) {
        for bits in [53, 100, BITS] {
            let mirrored = match case.singular_set() {
                SingularSet::Unknown => case.at(z, bits),
                _ => case.at(z.conj(), bits).conj(),
            };
            assert!(
                agree(&mirrored, &truth, 0.0),
                "{case:?} at {z}, {bits} bits"
            );
        }
    }
}

#[test]
fn a_ball_holds_the_values_at_its_edge() {
    let mut random = Rng::with_seed(3);
    for (round, case) in cases(30, &mut random).into_iter().enumerate() {
        let z = random_point(&mut random, 0.01, 60.0);
        let blur = [1e-13, 1e-8, 1e-4, 1e-2, 0.3][round % 5];
        let mut nudged = case.arguments(&number(1));
        nudged.iter_mut().for_each(|x| *x = &*x + Expr::ratio(1, 7));
        let blurs_parameters = round % 3 == 0 && case.function.check(&nudged).is_ok();
        let parameters = case.parameters.iter().map(|&x| {
            let radius = if blurs_parameters {
                x.abs() * blur
            } else {
                0.0
            };
            (Complex64::from(x), radius)
        });
        let discs: Vec<_> = parameters.chain([(z, z.norm() * blur)]).collect();
        let on_discs = |discs: &[(Complex64, f64)], bits: u32| {
            with_tier!(bits, R => {
                let ball = |&(x, radius)| {
                    Ball::from_complex(x, bits).widened(Magnitude::of(radius))
                };
                let balls: Vec<Ball<R>> = discs.iter().map(ball).collect();
                case.function.of_balls(&balls.iter().collect::<Vec<_>>()).to_big()
            })
        };
        let edge = |&(x, radius): &(Complex64, f64)| {
            (x + 0.99 * radius * random_point(&mut random, 1.0, 1.0), 0.0)
        };
        let truth = on_discs(&discs.iter().map(edge).collect::<Vec<_>>(), 100);
        let value = on_discs(&discs, [53, 100][round % 2]);
        assert!((&value - &truth).contains_zero(), "{case:?} on {discs:?}");
        let has_rates = case.function.rates(&vec![&truth; discs.len()]).is_some();
        // Off a negative whole order a function may gain a pole at 0, and so change by far more.
        // So it is where two parameters differ by a whole number.
        let is_sensitive = blurs_parameters
            && (case.parameters.len() > 1 || case.parameters.iter().any(|x| *x <= -2.0));
        if has_rates && !is_sensitive && blur < 1e-6 && truth.size().log10().abs() < 250.0 {
            let is_tight = value.radius() < truth.size() * blur * 1e6;
            assert!(is_tight, "{case:?} is loose on {discs:?}");
        }
    }
}

#[test]
fn extreme_input_ends_with_balls_that_agree() {
    let points = [
        (1e-308, 0.0),
        (1e308, 0.0),
        (-1e308, 1e308),
        (0.0, 1e18),
        (-1e9, 0.5),
        (3e5, -1.0),
        (f64::NAN, 0.0),
    ];
    for &function in Special::ALL {
        let count = function.argument_names().count() - 1;
        for parameter in [0.0, 1e-300, -2.5, 1e300].into_iter().take(1 + 3 * count) {
            let parameters = vec![parameter; count];
            let case = Case {
                function,
                parameters,
            };
            for z in points.map(|(x, y)| Complex64::new(x, y)) {
                let difference = case.at(z, 53) - case.at(z, 128);
                assert!(difference.contains_zero(), "{case:?} at {z}");
            }
        }
    }
}

/// By the mean value property, on circles that the claimed singularities keep well clear of.
#[test]
fn a_function_is_analytic_where_it_is_said_to_be() {
    const NODES: u32 = 24;
    const RADIUS: f64 = 1.0 / 32.0;
    for case in cases(3, &mut Rng::with_seed(4)) {
        let on_the_axis = (-4..=4).map(|k| Complex64::from(f64::from(k) / 2.0));
        for centre in on_the_axis.chain([Complex64::I, 2.0 * Complex64::I]) {
            let position = case.function.cut_coordinate(&exact(centre)).to_complex();
            let is_clear = position.im != 0.0 || position.re > 0.4;
            let node = |k| Complex64::from_polar(RADIUS, TAU * f64::from(k) / f64::from(NODES));
            let is_analytic = match case.singular_set() {
                SingularSet::Empty => true,
                // Clear of the usual places for poles.
                SingularSet::Poles => is_clear || position.re.fract() == -0.5,
                SingularSet::Cut => is_clear,
                SingularSet::Unknown => false,
            };
            let middle = case.at(centre, 53);
            if !is_analytic || (!middle.is_finite() && case.singular_set() == SingularSet::Poles) {
                continue;
            }
            let values: Vec<BigBall> = (0..NODES).map(|k| case.at(centre + node(k), 53)).collect();
            let largest = values
                .iter()
                .map(Ball::size)
                .fold(Magnitude::ZERO, Magnitude::max);
            let mean = Ball::zero(64)
                .add_all(values.into_iter())
                .scale(&ratio(1, NODES.into()));
            let error = (mean - middle).upper();
            // A high order has Taylor terms that the nodes do not cancel.
            let is_steep = case.parameters.iter().any(|x| x.abs() > 20.0);
            assert!(error.is_finite(), "{case:?} about {centre}");
            assert!(
                is_steep || error <= largest * 1e-9,
                "{case:?} about {centre}"
            );
        }
    }
}

/// By the mean value property, about whole and half-whole values, where poles would lie.
#[test]
fn a_function_is_analytic_in_its_parameters_where_it_is_said_to_be() {
    const NODES: u32 = 12;
    const RADIUS: f64 = 1.0 / 64.0;
    let mut checked = 0;
    let mut random = Rng::with_seed(12);
    for case in cases(4, &mut random) {
        let z = random_point(&mut random, 0.3, 0.9);
        let is_clear = |pole: &Expr| pole.to_complex().re > 0.4;
        let poles = case.function.parameter_poles(&case.arguments(&exact(z)));
        if !poles.is_some_and(|poles| poles.iter().all(is_clear)) {
            continue;
        }
        let middle = case.at(z, 53);
        let centres = case.parameters.iter().map(|&x| x.into()).chain([z]);
        let centres: Vec<Complex64> = centres.collect();
        for position in 0..case.parameters.len() {
            let at_node = |k| {
                let mut moved = centres.clone();
                let angle = TAU * f64::from(k) / f64::from(NODES);
                moved[position] += Complex64::from_polar(RADIUS, angle);
                let balls = moved.into_iter().map(|x| Ball::from_complex(x, 53));
                let balls: Vec<Ball<f64>> = balls.collect();
                case.function.of_balls(&balls.iter().collect::<Vec<_>>())
            };
            let values: Vec<Ball<f64>> = (0..NODES).map(at_node).collect();
            let total: Magnitude = values.iter().map(Ball::size).sum();
            let sum = Ball::zero(53).add_all(values.into_iter());
            let error = sum.scale(&ratio(1, NODES.into())).to_big() - &middle;
            assert!(error.upper() <= total * 1e-9, "{case:?} at {z}");
            assert!(error.is_finite(), "{case:?} at {z}");
            checked += 1;
        }
    }
    assert!(checked > 20, "{checked}");
}

#[test]
fn derivatives_match_differences() {
    let step = number(2).powi(-50);
    for (case, z, value) in with_points(8, 5) {
        let arguments = case.arguments(&exact(z));
        for position in 0..arguments.len() {
            let Some(derivative) = case.function.derivative(&arguments, position) else {
                continue;
            };
            let moved = |by: &Expr| {
                let mut moved = arguments.clone();
                moved[position] = &moved[position] + by;
                Expr::apply(Function::Special(case.function), moved)
            };
            let difference = (moved(&step) - moved(&-&step)) / (number(2) * &step);
            let difference = difference.ball(BITS).widened(value.size() * 1e-22);
            assert!(
                agree(&derivative.ball(BITS), &difference, 1e-22),
                "{case:?} at {z}"
            );
        }
    }
}

#[test]
fn other_forms_have_the_same_value() {
    let shift = number(3);
    for (case, z, truth) in with_points(8, 6) {
        // A form may look for a constant term.
        let x = Expr::s();
        let arguments = case.arguments(&(&x + &shift));
        let function = case.function;
        // The argument grows into the half-plane that it is in, and perhaps like a root of s.
        let for_large_s = [false, true].map(|is_like_root| {
            let growth = |formula: &Expr| {
                let is_bounded = is_like_root && !formula.subs(&x, &number(0)).is_finite();
                let value = formula.subs(&x, &(exact(z) - &shift)).to_complex();
                value.re.partial_cmp(&0.0).filter(|_| !is_bounded)
            };
            function.form_for_large_s(&arguments, &growth)
        });
        let forms = [
            function.reduced(&arguments),
            function.scaled_form(&arguments),
        ];
        for form in forms.into_iter().chain(for_large_s).flatten() {
            let value = form.subs(&x, &(exact(z) - &shift)).ball(BITS);
            assert!(agree(&value, &truth, 0.0), "{form} at {z}");
        }
    }
}

#[test]
fn exact_values_and_domains_match_the_numbers() {
    for case in cases(8, &mut Rng::with_seed(7)) {
        for x in [-3.0, -2.5, -1.0, 0.0, 0.5, 1.0, 2.0, 3.5] {
            let call = case.call(&exact(x.into()));
            let truth = case.at(x.into(), 100);
            if !truth.is_finite() {
                continue;
            }
            assert!(
                agree(&call.ball(100), &truth, 0.0),
                "{case:?} at {x} is not {call}"
            );
            assert!(!call.is_real() || truth.may_be_real(), "{call} is not real");
            assert!(
                !call.is_positive() || !truth.re().is_negative(),
                "{call} is not positive"
            );
        }
        for sign in [Ordering::Less, Ordering::Greater] {
            let limit = case.call(&Expr::infinity(sign));
            let [near, far] = [1e3, 1e7].map(|x| case.at((x * f64::from(sign as i8)).into(), 128));
            if limit.is_finite() {
                let gap = (far - limit.ball(128)).upper();
                assert!(
                    gap <= Magnitude::of(1e-3),
                    "{case:?} does not tend to {limit}"
                );
            } else if limit != Expr::undefined() {
                assert!(
                    far.upper() > near.upper(),
                    "{case:?} does not tend to {limit}"
                );
                assert_eq!(far.sign(), limit.sign(), "{case:?}");
            }
        }
    }
}

/// A series of an expansion, at a small h.
fn summed(series: &Jet<Expr>, h: &Expr) -> BigBall {
    let terms = series.terms().iter().map(|(power, c)| c * h.pow(power));
    let sum = Expr::sum(terms).subs(&Expr::large_logarithm(), &-h.ln());
    sum.ball(BITS)
}

/// A wrong coefficient of h^k shows as an error far above that of the first term left out.
#[test]
fn series_match_the_values_near_their_centres_and_far_out() {
    let x = Expr::symbol("x");
    let h = number(2).powi(-20);
    let directions = [(1.0, 0.0), (1.0, 0.5), (-0.5, 1.0), (-1.0, -0.5)];
    let directions = directions.map(|(re, im)| exact(Complex64::new(re, im)));
    let mut checked = 0;
    for case in cases(3, &mut Rng::with_seed(8)) {
        let far_out = directions.iter().map(|direction| direction / &x);
        let nearby = [0, -2, 1].map(|centre| number(centre) + &directions[1] * &x);
        for z in far_out.chain(nearby) {
            let Ok(expansion) = case.call(&z).expansion(&x, &number(0), &ratio(3, 1)) else {
                continue;
            };
            let truth = case.at(z.subs(&x, &h).to_complex(), BITS);
            // A generous figure for the first coefficient left out.
            let shares = case.parameters.iter().map(|p| (1.0 + p * p).powi(4));
            let leading = expansion
                .series
                .terms()
                .first()
                .map(|(_, c)| c.subs(&Expr::large_logarithm(), &number(1)));
            let size = leading.map_or(1.0, |c| c.to_complex().norm().max(1.0));
            let next_coefficient = 1e3 * size * shares.product::<f64>();
            let next_power = expansion
                .series
                .order()
                .map(|order| h.pow(order).ball(64).upper());
            let remainder = next_power.unwrap_or(Magnitude::ZERO) * next_coefficient;
            let series = summed(&expansion.series, &h).widened(remainder);
            let value = summed(&expansion.growth, &h).exp() * series;
            assert!(agree(&value, &truth, 1e-40), "{case:?} at {z}");
            checked += 1;
        }
    }
    assert!(checked > 200, "{checked}");
}

fn square_at(corner: Complex64, side: f64) -> Enclosure {
    let [re, im] = [corner.re, corner.im].map(|low| Interval::new(low, low + side));
    Enclosure::rectangle(re, im)
}

#[test]
fn a_box_encloses_the_values_at_its_corners() {
    let mut random = Rng::with_seed(9);
    for case in mostly_cheap_cases(450, &mut random) {
        // Zeros gather near the imaginary axis.
        let angle = if random.bool() {
            TAU * (random.f64() - 0.5)
        } else {
            1.3 + 0.5 * random.f64()
        };
        let corner = Complex64::from_polar(10f64.powf(3.0 * random.f64() - 1.3), angle);
        let side = corner.norm() * 10f64.powf(-3.0 * random.f64());
        let region = case.in_scalar(&square_at(corner, side));
        for z in [corner, corner + side * Complex64::I] {
            let value = Enclosure::of_ball(&case.at(z, 53));
            assert!(region.overlaps(&value), "{case:?} at {z}, side {side}");
        }
    }
}

#[test]
fn asymptotic_enclosures_hold_all_around_the_origin() {
    let mut random = Rng::with_seed(10);
    let mut enclosed = 0;
    for case in mostly_cheap_cases(400, &mut random) {
        let least = 4.0 * (1.0 + case.parameters.iter().map(|x| x * x).sum::<f64>());
        let z = random_point(&mut random, least, 8.0 * least);
        let arguments = case.arguments(&exact(z));
        let regions: Vec<Enclosure> = arguments.iter().map(Enclosure::of_constant).collect();
        let regions: Vec<&Enclosure> = regions.iter().collect();
        let Some((region, _)) = case.function.asymptotic_enclosure(&regions) else {
            continue;
        };
        let value = Enclosure::of_ball(&case.at(z, 128));
        assert!(region.overlaps(&value), "{case:?} at {z}");
        let ray = case.in_scalar(&Unbounded::rays_from(*regions[regions.len() - 1]));
        assert!(ray.values.overlaps(&value), "{case:?} from {z} on");
        enclosed += 1;
    }
    assert!(enclosed > 1800, "{enclosed}");
}

/// On a ray near the negative axis, log |f| over |s| must tend to 0 or less.
#[test]
fn a_function_that_lets_a_contour_go_left_grows_slowly_there() {
    let s = Complex64::from_polar(1e6, 0.9 * PI);
    for case in cases(3, &mut Rng::with_seed(11)) {
        for (power, sign) in [(0.5, 1.0), (0.5, -1.0), (1.0, 1.0), (1.0, -1.0)] {
            let range = case.function.contour_range(&rational(power), sign > 0.0);
            if range == Some(ContourRange::LeftPlane) {
                let growth = case.at(sign * s.powf(power), 128).upper().ln() / s.norm();
                assert!(growth < 0.05, "{case:?} of {sign}*s^{power}");
            }
        }
    }
}
