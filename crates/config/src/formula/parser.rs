//! A recursive-descent parser. Its methods go from the loosest binding to the tightest.

use super::operation::{NAMES, Operation};
use crate::error::{Invalid, choose_from};

/// Brackets, signs and powers nest no deeper, which bounds the recursion.
const DEEPEST: usize = 250;

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    variables: &'a [&'a str],
    depth: usize,
    program: Vec<Operation>,
}

/// The operations of a formula, in postfix order.
pub fn parse(text: &str, variables: &[&str]) -> Result<Vec<Operation>, Invalid> {
    let mut parser = Parser { text, rest: text.trim_start(), variables, depth: 0, program: Vec::new() };
    parser.expression()?;
    if parser.rest.is_empty() { Ok(parser.program) } else { Err(parser.expected("an operator such as `*`")) }
}

fn meaning(name: &str) -> Option<Operation> {
    NAMES.iter().find(|(own, _)| *own == name).map(|(_, operation)| *operation)
}

impl<'a> Parser<'a> {
    fn expected(&self, what: &str) -> Invalid {
        let place = match self.rest {
            "" => "at its end".into(),
            rest => format!("before `{}`", rest.chars().take(20).collect::<String>()),
        };
        let cure = format!(
            "write it with {}, numbers, + - * / ^, brackets, and functions such as sin, exp, sqrt, abs, min and max",
            self.variables.join(", ")
        );
        let start: String = self.text.chars().take(200).collect();
        Invalid::new(format!("cannot read the formula `{start}`: expected {what} {place}"), cure)
    }

    fn advance(&mut self, bytes: usize) {
        self.rest = self.rest[bytes..].trim_start();
    }

    /// Moves past one of these symbols, if it comes next.
    fn take(&mut self, symbols: &[&str]) -> bool {
        let found = symbols.iter().find(|symbol| self.rest.starts_with(**symbol));
        found.map(|symbol| self.advance(symbol.len())).is_some()
    }

    fn require(&mut self, symbol: &str) -> Result<(), Invalid> {
        if self.take(&[symbol]) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    fn next_word(&self) -> &'a str {
        let end = self.rest.find(|letter: char| !letter.is_alphanumeric() && letter != '_');
        &self.rest[..end.unwrap_or(self.rest.len())]
    }

    /// A function of two arguments may also stand between them, as in `x min y`.
    fn expression(&mut self) -> Result<(), Invalid> {
        self.sum()?;
        while let Some(function @ Operation::Binary(_)) = meaning(self.next_word()) {
            self.advance(self.next_word().len());
            self.sum()?;
            self.program.push(function);
        }
        Ok(())
    }

    fn sum(&mut self) -> Result<(), Invalid> {
        self.chain(Self::product, [(&["+"], |a, b| a + b), (&["-", "−"], |a, b| a - b)])
    }

    fn product(&mut self) -> Result<(), Invalid> {
        self.chain(Self::signed, [(&["*", "×", "·"], |a, b| a * b), (&["/"], |a, b| a / b)])
    }

    /// Operands with operators of one precedence between them, taken from the left.
    fn chain(
        &mut self,
        operand: fn(&mut Self) -> Result<(), Invalid>,
        operators: [Operator; 2],
    ) -> Result<(), Invalid> {
        operand(self)?;
        while let Some((_, apply)) = operators.iter().find(|(symbols, _)| self.take(symbols)) {
            operand(self)?;
            self.program.push(Operation::Binary(*apply));
        }
        Ok(())
    }

    /// A power binds tighter than a sign before it, and powers are taken from the right.
    fn signed(&mut self) -> Result<(), Invalid> {
        self.depth += 1;
        if self.depth > DEEPEST {
            let cause = format!("the formula has over {DEEPEST} nested brackets, signs and powers");
            return Err(Invalid::new(cause, "simplify it, or write a plugin"));
        } else if self.take(&["-", "−"]) {
            self.signed()?;
            self.program.push(Operation::Unary(|value| -value));
        } else if self.take(&["+"]) {
            self.signed()?;
        } else {
            self.operand()?;
            if self.take(&["^", "**"]) {
                self.signed()?;
                self.program.push(Operation::Binary(f64::powf));
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn operand(&mut self) -> Result<(), Invalid> {
        if self.take(&["("]) {
            self.expression()?;
            self.require(")")
        } else if self.take(&["{"]) {
            self.name()?;
            self.require("}")
        } else if self.rest.starts_with(|letter: char| letter.is_ascii_digit() || letter == '.') {
            self.number()
        } else {
            self.name()
        }
    }

    fn number(&mut self) -> Result<(), Invalid> {
        let digits =
            |text: &str| text.bytes().take_while(|byte| byte.is_ascii_digit() || *byte == b'.').count();
        let mantissa = digits(self.rest);
        let exponent = self.rest[mantissa..]
            .strip_prefix(['e', 'E'])
            .map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
        let length = exponent
            .filter(|rest| digits(rest) > 0)
            .map_or(mantissa, |rest| self.rest.len() - rest.len() + digits(rest));
        let value = self.rest[..length].parse().map_err(|_| self.expected("a number"))?;
        self.program.push(Operation::Number(value));
        self.advance(length);
        Ok(())
    }

    fn name(&mut self) -> Result<(), Invalid> {
        let name = self.next_word();
        if name.is_empty() {
            return Err(self.expected("a number, a name or `(`"));
        }
        let variable = self.variables.iter().position(|own| *own == name).map(Operation::Variable);
        let operation = variable.or_else(|| meaning(name)).ok_or_else(|| {
            let names: Vec<&str> =
                self.variables.iter().copied().chain(NAMES.iter().map(|(name, _)| *name)).collect();
            Invalid::new(format!("unknown name `{name}` in the formula"), choose_from(name, &names))
        })?;
        self.advance(name.len());
        match operation {
            Operation::Unary(_) if self.take(&["("]) => {
                self.expression()?;
                self.require(")")?;
            }
            Operation::Unary(_) => self.signed()?,
            Operation::Binary(_) => {
                for symbol in ["(", ","] {
                    self.require(symbol)?;
                    self.expression()?;
                }
                while name != "atan2" && self.take(&[","]) {
                    self.program.push(operation);
                    self.expression()?;
                }
                self.require(")")?;
            }
            Operation::Number(_) | Operation::Variable(_) => {}
        }
        self.program.push(operation);
        Ok(())
    }
}

/// The ways to write an operator, and what it does.
type Operator = (&'static [&'static str], fn(f64, f64) -> f64);
