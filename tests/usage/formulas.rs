//! Random formulas, written with as few brackets as the usual precedence allows, against direct evaluation.

use num_complex::Complex64;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use soundwake::plugin::{Formula, Motion, testing};

const TIME: f64 = 0.7;

/// Points on a small circle round [`TIME`], from which Cauchy's formula gives the derivatives.
const RING: usize = 8;
const RADIUS: f64 = 1e-3;

/// Text, how tightly it binds, and its value at the time and on the ring.
#[derive(Clone, Debug)]
struct Term(String, u8, [Complex64; RING + 1]);

fn turn(point: usize) -> Complex64 {
    Complex64::cis(std::f64::consts::TAU * point as f64 / RING as f64)
}

impl Term {
    fn binding(&self, tightness: u8) -> String {
        if self.1 < tightness { format!("({})", self.0) } else { self.0.clone() }
    }

    fn join(&self, operator: &str, other: &Self) -> Self {
        let infix =
            |left, right, own| (format!("{}{operator}{}", self.binding(left), other.binding(right)), own);
        let is_less = self.2[RING].re < other.2[RING].re;
        let ((text, tightness), apply): (_, fn(Complex64, Complex64) -> Complex64) = match operator.trim() {
            "+" => (infix(0, 1, 0), |a, b| a + b),
            "-" => (infix(0, 1, 0), |a, b| a - b),
            "*" => (infix(1, 2, 1), |a, b| a * b),
            "/" => (infix(1, 2, 1), |a, b| a / b),
            "^" | "**" => (infix(4, 2, 3), Complex64::powc),
            name => (
                (format!("{name}({}, {})", self.0, other.0), 4),
                if is_less == (name == "min") { |a, _| a } else { |_, b| b },
            ),
        };
        Self(text, tightness, std::array::from_fn(|point| apply(self.2[point], other.2[point]))).kept_real()
    }

    fn under(&self, name: &str) -> Self {
        let apply = match name {
            "-" => return Self(format!("-{}", self.binding(2)), 2, self.2.map(|value| -value)),
            "sin" => Complex64::sin,
            "exp" => Complex64::exp,
            "sqrt" => Complex64::sqrt,
            _ => Complex64::cos,
        };
        Self(format!("{name}({})", self.0), 4, self.2.map(apply)).kept_real()
    }

    /// A term that leaves the real numbers, or is near a pole or a root, gives way to a plain one.
    fn kept_real(self) -> Self {
        let value = self.2[RING];
        let is_tame = value.im == 0.0
            && (0.01..100.0).contains(&value.re.abs())
            && (self.2[0] - value).norm() < 0.02 * value.norm();
        if is_tame { self } else { Self("2".into(), 4, [2.0.into(); RING + 1]) }
    }
}

fn terms() -> impl Strategy<Value = Term> {
    let time = Term(
        "t".into(),
        4,
        std::array::from_fn(|point| if point < RING { TIME + RADIUS * turn(point) } else { TIME.into() }),
    );
    let number = (1..400)
        .prop_map(|hundredths| f64::from(hundredths) / 100.0 + 0.001)
        .prop_map(|value| Term(value.to_string(), 4, [value.into(); RING + 1]));
    prop_oneof![Just(time), number].prop_recursive(6, 40, 2, |inner| {
        let operators = prop::sample::select(vec![" + ", "+", "-", " - ", "*", " * ", "/", "^", "**", "min", "max"]);
        let functions = prop::sample::select(vec!["-", "-", "sin", "cos", "exp", "sqrt"]);
        prop_oneof![
            2 => (inner.clone(), operators, inner.clone()).prop_map(|(left, operator, right)| left.join(operator, &right)),
            1 => (functions, inner).prop_map(|(name, term)| term.under(name)),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(13), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn formulas_and_their_derivatives_equal_direct_evaluation(Term(text, _, values) in terms()) {
        let value = Formula::parse(&text, &["t"]).unwrap().value(&[TIME]);
        prop_assert!((value / values[RING].re - 1.0).abs() < 1e-7, "{text} gave {value}");
        // A least or greatest may have a kink close by.
        if !text.contains('m') {
            let moving = testing::build::<dyn Motion>(&format!(r#"{{"type": "formula", "x": "{text}"}}"#)).unwrap().at(TIME);
            let [rate, bend] = [1, 2].map(|order| {
                let sum: Complex64 = (0..RING).map(|point| values[point] / (RADIUS * turn(point)).powi(order)).sum();
                f64::from(order) * sum.re / RING as f64
            });
            let scale = value.abs() + rate.abs() + bend.abs();
            prop_assert!((moving.velocity[0] - rate).abs() < 1e-3 * scale, "{text}: {moving:?}, {rate}");
            prop_assert!((moving.acceleration[0] - bend).abs() < 1e-2 * scale, "{text}: {moving:?}, {bend}");
        }
    }

    #[test]
    fn waypoints_never_overshoot(steps in prop::collection::vec((0.05..3.0, prop_oneof![Just(0.0), 0.0..1.0, 0.0..1e-3]), 2..9)) {
        let mut rows = vec![[0.0_f64; 3]];
        for (duration, way) in steps {
            let [time, x, _] = rows[rows.len() - 1];
            rows.push([time + duration + 0.5, x + way, -x - way]);
        }
        let path = testing::build::<dyn Motion>(&format!(r#"{{"type": "waypoints", "points": {rows:?}}}"#)).unwrap();
        for pair in rows.windows(2) {
            for share in (0..=9).map(|ninth| f64::from(ninth) / 9.0) {
                let [x, y] = path.at(pair[0][0] + share * (pair[1][0] - pair[0][0])).offset;
                prop_assert!((pair[0][1] - 1e-12..=pair[1][1] + 1e-12).contains(&x) && x == -y, "{x} in {pair:?}");
            }
            let [before, after] = [-1e-9, 1e-9].map(|side| path.at(pair[0][0] + side).acceleration[0]);
            prop_assert!((before - after).abs() < 1e-5);
        }
    }
}
