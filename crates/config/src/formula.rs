//! Formulas in scenes.

use exmex::{Express, FlatEx, FloatOpsFactory, MatchLiteral};

use crate::error::{Invalid, choose_from};

const LONGEST: usize = 10_000;
const DEEPEST: i32 = 100;
const MOST_VARIABLES: usize = 8;

/// Numbers with an optional exponent.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Default)]
struct Number;

impl MatchLiteral for Number {
    fn is_literal(text: &str) -> Option<&str> {
        let digits =
            |text: &str| text.bytes().take_while(|byte| byte.is_ascii_digit() || *byte == b'.').count();
        let mantissa = digits(text);
        let exponent = text[mantissa..]
            .strip_prefix(['e', 'E'])
            .map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
        let length = match exponent {
            Some(rest) if digits(rest) > 0 => text.len() - rest.len() + digits(rest),
            _ => mantissa,
        };
        (mantissa > 0).then(|| &text[..length])
    }
}

/// An arithmetic expression in a few named variables.
#[derive(Clone, Debug)]
pub struct Formula {
    expression: FlatEx<f64, FloatOpsFactory<f64>, Number>,
    /// For each name in the expression, its place among the variables, or `None` for `pi`.
    slots: Vec<Option<usize>>,
}

impl Formula {
    /// Reads a formula that may use up to seven `variables`, and `pi`.
    pub fn parse(text: &str, variables: &[&str]) -> Result<Self, Invalid> {
        let cure = format!(
            "write it with {}, numbers, + - * / ^, brackets, and functions such as sin, exp, sqrt, abs, min and max",
            variables.join(", ")
        );
        let step = |depth: &mut i32, letter: char| {
            *depth += i32::from(letter == '(') - i32::from(letter == ')');
            Some(*depth)
        };
        if text.len() > LONGEST || text.chars().scan(0, step).any(|depth| depth > DEEPEST) {
            let cause = format!("the formula has over {LONGEST} characters or {DEEPEST} nested brackets");
            return Err(Invalid::new(cause, "simplify it, or write a plugin"));
        }
        let expression = FlatEx::parse(&with_usual_signs(text)).map_err(|error| {
            Invalid::new(format!("cannot read the formula `{text}`: {}", error.msg()), cure)
        })?;
        let slot = |name: &String| match variables
            .iter()
            .take(MOST_VARIABLES - 1)
            .position(|variable| variable == name)
        {
            None if name != "pi" => Err(Invalid::new(
                format!("unknown name `{name}` in the formula"),
                choose_from(name, variables),
            )),
            slot => Ok(slot),
        };
        Ok(Self { slots: expression.var_names().iter().map(slot).collect::<Result<_, _>>()?, expression })
    }

    /// The value, given the variables in the order that [`Self::parse`] had them.
    pub fn value(&self, variables: &[f64]) -> f64 {
        let mut values = [0.0; MOST_VARIABLES];
        for (value, slot) in values.iter_mut().zip(&self.slots) {
            *value = slot.map_or(std::f64::consts::PI, |slot| variables[slot]);
        }
        self.expression.eval(&values[..self.slots.len()]).unwrap_or(f64::NAN)
    }
}

/// The parser takes `-x^2` as `(-x)^2`. Writing each sign as a factor restores the usual meaning.
fn with_usual_signs(text: &str) -> String {
    let mut written = String::new();
    for letter in text.replace("**", "^").chars() {
        match (letter, written.trim_end().chars().last()) {
            ('-', None | Some('(' | ',' | '*' | '+' | '-')) => written.push_str("(0-1)*"),
            ('-', Some('/')) => written.push_str("(0-1)/"),
            _ => written.push(if letter.is_whitespace() { ' ' } else { letter }),
        }
    }
    written
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_mean_what_they_do_on_paper() {
        let (x, y) = (3.0_f64, 0.5_f64);
        let cases = [
            ("-x^2", -9.0),
            ("exp(-x^2 - y)", (-9.5_f64).exp()),
            ("1/-x**2 * 2", -2.0 / 9.0),
            ("2^-y * 4", 4.0 / 2_f64.sqrt()),
            ("x - -y^2", 3.25),
            ("1e-3 * x + 2.5E2", 250.003),
            ("x / y / 2 - 1 - 1 + 4", 5.0),
            ("min(x, -y) + max(y, 0) * pi", std::f64::consts::PI / 2.0 - 0.5),
            ("1 - max(abs(x) - 1, abs(y) + 4 * y)", -1.5),
            ("sin(x)^2 + cos(x)^2", 1.0),
            ("atan2(y, x)", y.atan2(x)),
        ];
        for (text, expected) in cases {
            let value = Formula::parse(text, &["x", "y"]).unwrap().value(&[x, y]);
            assert!((value - expected).abs() < 1e-12, "{text} gave {value}");
        }
    }

    #[test]
    fn faults_are_named() {
        assert!(Formula::parse("x + z", &["x", "y"]).unwrap_err().cause.contains("`z`"));
        for text in ["", "x +", "(x", "2 x", "1..2", "min(x)", "x, y", "é", ")("] {
            assert!(Formula::parse(text, &["x", "y"]).is_err(), "{text}");
        }
    }
}
