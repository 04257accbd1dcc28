//! `window(width, step, ...)`, and the same written straight after a key.

use super::aggregate::is_aggregate;
use super::magnitude::{MAX_DIGITS, Magnitude};
use super::*;
use crate::parse::Lexical;

/// A number in a window's parentheses.
struct Number {
    spelling: String,
    magnitude: Magnitude,
    span: Span,
}

/// Whether a name after this text would be a step of one path, with no operator or open bracket before it.
fn is_start_of_path(text: &str) -> bool {
    let mut depth = 0;
    let is_in_path = |c: char| {
        depth += i32::from(matches!(c, '[' | '(')) - i32::from(matches!(c, ']' | ')'));
        depth > 0 || c.is_alphanumeric() || "/@:.*-_])".contains(c)
    };
    let text = text.trim_end();
    text.is_empty() || (text.chars().all(is_in_path) && depth == 0 && text.ends_with(['/', '@', ':']))
}

impl Parser<'_> {
    /// Whether the `(` after this name opens a window, as in `by Year(10, 5)`, and not a call. It does only where the
    /// name ends a path that is a whole key or item.
    pub(crate) fn sees_window_after(&mut self, name: &Lexical) -> bool {
        let before = self.term_start.and_then(|start| self.text.get(start..name.span.start as usize));
        self.in_member
            && before.is_some_and(is_start_of_path)
            && name.is_bare()
            && !self.is_function(name)
            && !is_aggregate(name)
            && self.peek(|parser| parser.eat("(") && parser.sees_number() && parser.window_numbers_end_term())
    }

    fn window_numbers_end_term(&mut self) -> bool {
        self.at += self.raw().find(')').map_or(0, |length| length + 1);
        !self.sees_operator()
    }

    /// A window, if one comes next.
    pub(super) fn window(&mut self) -> Result<Option<Window>> {
        if !self.eat_any_case(&["window", "("]) && !self.eat("(") {
            return Ok(None);
        }
        let width = self.window_number("the window's width")?;
        let has_step = self.peek(|parser| parser.eat(",") && parser.word().is_empty());
        let step = (has_step && self.eat(",")).then(|| self.window_number("the window's step")).transpose()?;
        let mut window = Window {
            width: width.spelling.clone(),
            step: step.as_ref().unwrap_or(&width).spelling.clone(),
            from: None,
            cumulative: false,
            active: false,
        };
        while self.eat(",") {
            self.window_option(&mut window)?;
        }
        self.expect(")")?;
        for (what, number) in [("width", &width), ("step", step.as_ref().unwrap_or(&width))] {
            if number.spelling.starts_with('-') || number.magnitude.digits.is_empty() {
                return Err(SyntaxError::plain(number.span, format!("a window's {what} must be more than 0")));
            }
            if window.active && number.magnitude.exponent < 0 {
                let message = format!("an active window counts values, so its {what} must be a whole number");
                return Err(SyntaxError::plain(number.span, message));
            }
        }
        Ok(Some(window))
    }

    fn window_option(&mut self, window: &mut Window) -> Result<()> {
        let wrong = self.expected("`cumulative`, `active` or `from`");
        match self.plain_name("`cumulative`, `active` or `from`")?.to_ascii_lowercase().as_str() {
            "cumulative" | "cummulative" => window.cumulative = true,
            "fixedwidth" => window.cumulative = false,
            "active" => window.active = true,
            "standard" => window.active = false,
            "from" => window.from = Some(self.window_number("the first window's start")?.spelling),
            _ => return Err(wrong),
        }
        Ok(())
    }

    fn window_number(&mut self, what: &str) -> Result<Number> {
        let start = self.start();
        let sign = if !self.eat("+") && self.eat("-") { "-" } else { "" };
        if !self.sees_number() {
            return Err(self.expected(&format!("a number for {what}")));
        }
        let digits = self.start();
        self.number()?;
        let (digits, span) = (&self.text[digits..self.at], self.span_from(start));
        let too_long = || SyntaxError::plain(span, format!("{what} needs more than {MAX_DIGITS} digits"));
        Ok(Number { spelling: format!("{sign}{digits}"), magnitude: Magnitude::of(digits).ok_or_else(too_long)?, span })
    }
}
